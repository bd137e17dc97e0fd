"""An elastic cantilever under an eccentric force, at large deflections (Astapov and Kornev)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from study_lib.modelling import Choice, Floats, Inputs, Labels, Mask, Model, Number, first_of
from study_lib.models import _elastica_formulas as formulas
from study_lib.models._astapov import CURVE_STEPS, JudgedDeflection, Path, Shape, judged

# Rounded up, so that a state solved at a right angle never counts as overturned.
RIGHT_ANGLE_LOAD = 1.393203929686

model = Model(
    "eccentric_elastica",
    "How far does an elastic cantilever deflect under a force on a rigid arm at its tip?",
    """The Euler load is the cantilever's, pi² EI / (4 L²). The force keeps its direction and the arm turns
    with the tip. Only the states reached from the unloaded bar are followed. Without an arm, use
    `elastica` and double its deflection.""",
)


@model.inputs
class Bar(Inputs):
    eccentricity_ratio = Number(
        "length of the arm over the length of the bar",
        label="Eccentricity e / L",
        at_least=1e-6,
        at_most=1,
        default=0.1,
    )
    load_ratio = Number(
        "axial force over the Euler load; give this or `fictitious_length_ratio`",
        label="Load / Euler load",
        at_least=1e-4,
        at_most=4,
        worked_out=True,
    )
    fictitious_length_ratio = Number(
        "arc length from the clamp to where the bar, continued, would meet the force's line, over the length",
        label="Fictitious length L₁ / L",
        at_least=1,
        at_most=100,
        worked_out=True,
    )
    probe_position_ratio = Number(
        "arc length from the clamp to a point of interest, over the length",
        label="Probe position / L",
        at_least=0,
        at_most=1,
        optional=True,
    )


@model.outputs
class Deflection(JudgedDeflection):
    regime = Choice(
        "the state of the exact bar at this load",
        {
            "below_euler": "bent by the eccentricity alone",
            "above_euler": "the tip has turned by 90° at most",
            "overturned": "the tip has turned past 90°",
        },
    )
    end_angle_deg = Number("rotation of the tip; `exact` only", unit="deg", label="End angle", optional=True)
    shortening_ratio = Number(
        "axial movement of the tip over the length; `exact` only", label="Shortening / L", optional=True
    )
    base_moment_ratio = Number(
        "moment at the clamp times L / EI; `exact` only", label="Base moment M L / EI", optional=True
    )
    probe_deflection_ratio = Number(
        "deflection at the probe over the length", label="Deflection at the probe / L", optional=True
    )


model.curve("path")(Path)
model.curve("shape")(Shape)


@model.check
def uncovered(bar: Bar) -> Iterator[tuple[Mask, str]]:
    yield (
        np.isnan(bar.load_ratio) == np.isnan(bar.fictitious_length_ratio),
        "give exactly one of load_ratio and fictitious_length_ratio",
    )


def _regime(load: Floats) -> Labels:
    return first_of("overturned", below_euler=load <= 1, above_euler=load <= RIGHT_ANGLE_LOAD)


def _path(loads: Floats, deflections: Floats) -> dict[str, Any]:
    """The curve's columns, from one row for each point after the origin."""
    origin = ((1, 0), (0, 0))
    return {"load_ratio": np.pad(loads, origin).T, "deflection_ratio": np.pad(deflections, origin).T}


@model.method(cost=8e-6)
def exact(bar: Bar) -> Deflection:
    """The solution in elliptic functions."""
    from study_lib.mechanics.elastica import Cantilever

    by_load = ~np.isnan(bar.load_ratio)
    loaded = Cantilever.under(bar.load_ratio, bar.eccentricity_ratio)
    continued = Cantilever.with_inflection_at(bar.fictitious_length_ratio, bar.eccentricity_ratio)
    state = Cantilever(*np.where(by_load, loaded, continued))
    load, deflection = np.where(by_load, bar.load_ratio, state.load), state.deflection(1)
    result = Deflection(
        regime=_regime(load),
        load_ratio=load,
        fictitious_length_ratio=np.where(by_load, state.inflection_position, bar.fictitious_length_ratio),
        end_angle_deg=np.degrees(state.tip_angle),
        shortening_ratio=state.shortening(1),
        base_moment_ratio=state.base_moment,
        probe_deflection_ratio=state.deflection(bar.probe_position_ratio),
        **judged(deflection, deflection, is_exact=True),
    )
    if bar.wants("path"):
        loads = load * CURVE_STEPS[1:, None]
        result.add_curve(
            "path", **_path(loads, Cantilever.under(loads, bar.eccentricity_ratio).deflection(1))
        )
    if bar.wants("shape"):
        positions = CURVE_STEPS[:, None]
        result.add_curve(
            "shape",
            position_ratio=CURVE_STEPS,
            axial_position_ratio=(positions - state.shortening(positions)).T,
            deflection_ratio=state.deflection(positions).T,
        )
    return result


def _by_successive_loading(bar: Bar, formula: formulas.SuccessiveLoading) -> Deflection:
    from study_lib.mechanics.elastica import Cantilever

    by_load, eccentricity = ~np.isnan(bar.load_ratio), bar.eccentricity_ratio
    length = np.where(by_load, formula.length(bar.load_ratio, eccentricity), bar.fictitious_length_ratio)
    load = np.where(by_load, bar.load_ratio, formula.load(length, eccentricity))
    exact_deflection = Cantilever.under(load, eccentricity).deflection(1)
    result = Deflection(
        regime=_regime(load),
        load_ratio=load,
        fictitious_length_ratio=length,
        probe_deflection_ratio=formula.deflection(length, eccentricity, bar.probe_position_ratio),
        **judged(formula.deflection(length, eccentricity), exact_deflection, is_exact=False),
    )
    if bar.wants("path"):
        loads = np.minimum(load, formula.load(1, eccentricity)) * CURVE_STEPS[1:, None]
        deflections = formula.deflection(formula.length(loads, eccentricity), eccentricity)
        result.add_curve("path", **_path(loads, deflections))
    return result


@model.method(cost=8e-6)
def successive_loading(bar: Bar) -> Deflection:
    """The paper's method as in its tables, with the load from (1.11); it ends at 1.194 Euler loads."""
    return _by_successive_loading(bar, formulas.SuccessiveLoading(formulas.load_from_deflection))


@model.method(cost=8e-6)
def successive_loading_amplitude(bar: Bar) -> Deflection:
    """The same with the load from (1.8), which the paper also allows; it ends at 1.191 Euler loads."""
    return _by_successive_loading(bar, formulas.SuccessiveLoading(formulas.load_from_amplitude))
