"""An elastic cantilever under an eccentric force, at large deflections (Astapov and Kornev)."""

from typing import Any, NamedTuple

import numpy as np

from study_lib.mechanics.elastica import Cantilever
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.modelling import Choice, Floats, Inputs, Labels, Model, Number, first_of
from study_lib.models.elastica import (
    CURVE_STEPS,
    JudgedDeflection,
    Path,
    Shape,
    judged,
    probe_deflection_ratio,
    probe_position_ratio,
)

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
    probe_position_ratio = probe_position_ratio(
        "arc length from the clamp to a point of interest, over the length"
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
    probe_deflection_ratio = probe_deflection_ratio("deflection at the probe over the length")


model.curve("path")(Path)
model.curve("shape")(Shape)
model.exactly_one_of("load_ratio", "fictitious_length_ratio")


def _regime(load: Floats) -> Labels:
    return first_of("overturned", below_euler=load <= 1, above_euler=load <= RIGHT_ANGLE_LOAD)


def _path(loads: Floats, deflections: Floats) -> dict[str, Any]:
    """The curve's columns, from one row for each point after the origin."""
    origin = ((1, 0), (0, 0))
    return {"load_ratio": np.pad(loads, origin).T, "deflection_ratio": np.pad(deflections, origin).T}


@model.method(cost=8e-6)
def exact(bar: Bar) -> Deflection:
    """The solution in elliptic functions."""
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


@model.variants(successive_loading=8e-6, successive_loading_amplitude=8e-6)
def by_successive_loading(bar: Bar, method: str) -> Deflection:
    """
    successive_loading: The paper's method as in its tables, with the load from (1.11); it ends at 1.194 Euler
        loads.
    successive_loading_amplitude: The same with the load from (1.8), which the paper also allows; it ends at
        1.191 Euler loads.
    """
    formula = _SuccessiveLoading(from_amplitude=method == "successive_loading_amplitude")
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


class _SuccessiveLoading(NamedTuple):
    """The cantilever as a part of a longer pinned bar, whose half is `length` times as long."""

    from_amplitude: bool

    def load(self, length: Floats | float, eccentricity: Floats) -> Floats:
        """By (1.8), or by (1.10) put into (1.11). `mu` is the paper's (pi * first harmonic / length)²."""
        mu = self._mu(length, eccentricity)
        square, coefficient = (mu, 21 / 512) if self.from_amplitude else (mu * (1 + mu / 64) ** 2, 19 / 512)
        return (1 + square / 8 + coefficient * square**2) / length**2

    def length(self, load: Floats, eccentricity: Floats) -> Floats:
        """NaN above the greatest load, which comes at a length of 1."""
        length = falling_root(
            lambda length, load, eccentricity: self.load(length, eccentricity) - load,
            1,
            1.2 / np.sqrt(load),
            load,
            eccentricity,
        )
        return np.where(load <= self.load(1, eccentricity), length, np.nan)

    def deflection(self, length: Floats, eccentricity: Floats, position: Floats | float = 1) -> Floats:
        mu, phase = self._mu(length, eccentricity), np.pi / (2 * length)
        half = phase * position / 2
        return np.sqrt(mu) / phase * (2 * np.sin(half) ** 2 + mu / 32 * np.sin(3 * half) ** 2)

    @staticmethod
    def _mu(length: Floats | float, eccentricity: Floats) -> Floats:
        """(2.1) with the root in the denominator, where it does not cancel."""
        phase = np.pi / (2 * length)
        b, c, d = (eccentricity * phase) ** 2, np.sin(phase) ** 2, np.cos(phase) ** 2
        discriminant = d**2 + b * d * (1 + 12 * c) / 8 + b**2 * c * (9 - 4 * c) / 8
        return 2 * b / (d + b * c + np.sqrt(discriminant))
