"""An elastic cantilever under an eccentric force, at large deflections (Astapov and Kornev)."""

import numpy as np

from study_lib.mechanics.elastica import Cantilever
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.modelling import Choice, Floats, Inputs, Labels, Model, Number, first_of
from study_lib.models import elastica as shared
from study_lib.models.elastica import CURVE_STEPS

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
        within=(1e-6, 1),
        default=0.1,
    )
    load_ratio = Number(
        "axial force over the Euler load; give this or `fictitious_length_ratio`",
        label="Load / Euler load",
        within=(1e-4, 4),
        worked_out=True,
    )
    fictitious_length_ratio = Number(
        "arc length from the clamp to where the bar, continued, would meet the force's line, over the length",
        label="Fictitious length L₁ / L",
        within=(1, 100),
        worked_out=True,
    )
    probe_position_ratio = shared.probe_position_ratio(
        "arc length from the clamp to a point of interest, over the length"
    )


@model.outputs
class Deflection(shared.JudgedDeflection):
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
    probe_deflection_ratio = shared.probe_deflection_ratio("deflection at the probe over the length")


model.curve("path")(shared.Path)
model.curve("shape")(shared.Shape)
model.alternatives("load_ratio", "fictitious_length_ratio", required=True)


def _regime(load: Floats) -> Labels:
    return first_of("overturned", below_euler=load <= 1, above_euler=load <= RIGHT_ANGLE_LOAD)


@model.method(cost=8e-6)
def exact(bar: Bar) -> Deflection:
    """The solution in elliptic functions."""
    by_load = ~np.isnan(bar.load_ratio)
    loaded = Cantilever.under(bar.load_ratio, bar.eccentricity_ratio)
    continued = Cantilever.with_inflection_at(bar.fictitious_length_ratio, bar.eccentricity_ratio)
    state = Cantilever(*np.where(by_load, loaded, continued))
    load = np.where(by_load, bar.load_ratio, (2 / np.pi * state.wave_number) ** 2)
    deflection = state.deflection(1)
    result = Deflection.judged(
        deflection,
        deflection,
        is_exact=True,
        regime=_regime(load),
        load_ratio=load,
        fictitious_length_ratio=np.where(by_load, state.inflection_position, bar.fictitious_length_ratio),
        end_angle_deg=np.degrees(state.tip_angle),
        shortening_ratio=state.shortening(1),
        base_moment_ratio=2 * state.modulus * state.wave_number,
        probe_deflection_ratio=state.deflection(bar.probe_position_ratio),
    )
    if bar.wants("path"):
        loads = load * CURVE_STEPS
        deflections = Cantilever.under(loads, bar.eccentricity_ratio).deflection(1)
        result.trace("path", load_ratio=loads, deflection_ratio=np.where(loads > 0, deflections, 0))
    if bar.wants("shape"):
        along, across = CURVE_STEPS - state.shortening(CURVE_STEPS), state.deflection(CURVE_STEPS)
        result.trace("shape", position_ratio=CURVE_STEPS, axial_position_ratio=along, deflection_ratio=across)
    return result


@model.variants(successive_loading=8e-6, successive_loading_amplitude=8e-6)
def by_successive_loading(bar: Bar, method: str) -> Deflection:
    """
    successive_loading: The paper's method as in its tables, with the load from (1.11); it ends at 1.194 Euler
        loads.
    successive_loading_amplitude: The same with the load from (1.8), which the paper also allows; it ends at
        1.191 Euler loads.
    """
    # The cantilever is a part of a longer pinned bar, whose half is `length` times as long.
    by_load, eccentricity = ~np.isnan(bar.load_ratio), bar.eccentricity_ratio

    def load_at(length: Floats | float, eccentricity: Floats) -> Floats:
        """By (1.10) put into (1.11), or by (1.8)."""
        mu = _mu(length, eccentricity)
        square, factor = (mu * (1 + mu / 64) ** 2, 19) if method == "successive_loading" else (mu, 21)
        return (1 + square / 8 + factor / 512 * square**2) / length**2

    def length_under(load: Floats) -> Floats:
        longest = np.where(load <= greatest_load, 1.2 / np.sqrt(load), np.nan)
        return falling_root(lambda length, load, e: load_at(length, e) - load, 1, longest, load, eccentricity)

    greatest_load = load_at(1, eccentricity)
    length = np.where(by_load, length_under(bar.load_ratio), bar.fictitious_length_ratio)
    load = np.where(by_load, bar.load_ratio, load_at(length, eccentricity))
    result = Deflection.judged(
        _two_harmonics(length, eccentricity),
        Cantilever.under(load, eccentricity).deflection(1),
        is_exact=False,
        regime=_regime(load),
        load_ratio=load,
        fictitious_length_ratio=length,
        probe_deflection_ratio=_two_harmonics(length, eccentricity, bar.probe_position_ratio),
    )
    if bar.wants("path"):
        loads = np.minimum(load, greatest_load) * CURVE_STEPS
        deflections = _two_harmonics(length_under(loads), eccentricity)
        result.trace("path", load_ratio=loads, deflection_ratio=np.where(loads > 0, deflections, 0))
    return result


def _two_harmonics(length: Floats, eccentricity: Floats, position: Floats | float = 1) -> Floats:
    mu, phase = _mu(length, eccentricity), np.pi / (2 * length)
    half = phase * position / 2
    return np.sqrt(mu) / phase * (2 * np.sin(half) ** 2 + mu / 32 * np.sin(3 * half) ** 2)


def _mu(length: Floats | float, eccentricity: Floats) -> Floats:
    """(pi * first harmonic / length)², by (2.1) with the root in the denominator, where it cannot cancel."""
    phase = np.pi / (2 * length)
    b, c, d = (eccentricity * phase) ** 2, np.sin(phase) ** 2, np.cos(phase) ** 2
    discriminant = d**2 + b * d * (1 + 12 * c) / 8 + b**2 * c * (9 - 4 * c) / 8
    return 2 * b / (d + b * c + np.sqrt(discriminant))
