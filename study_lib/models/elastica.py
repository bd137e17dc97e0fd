"""A pinned elastic bar beyond its Euler load (Astapov and Kornev)."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from study_lib.modelling import Choice, Floats, Inputs, Integer, Mask, Model, Number, first_of
from study_lib.models import _elastica_formulas as formulas
from study_lib.models._astapov import CURVE_STEPS, JudgedDeflection, Path, Shape, judged

if TYPE_CHECKING:
    from study_lib.mechanics.elastica import HalfWave

# Over the Euler load of one half wave.
GREATEST_DEFLECTION_LOAD = 1.748915788520
ENDS_MEET_LOAD = 2.183379046189

model = Model(
    "elastica",
    "How far does a pinned elastic bar deflect beyond its Euler load, and which formula says so?",
    """The bar is straight, uniform and inextensible, and rotations may be large. The states are
    equilibria: neither their stability nor the contact of a looped bar with itself is examined.""",
)


@model.inputs
class Bar(Inputs):
    load_ratio = Number(
        "axial force over the Euler load; give this or `end_angle_deg`",
        label="Load / Euler load",
        at_least=0,
        at_most=25,
        worked_out=True,
    )
    end_angle_deg = Number(
        "rotation of the exact bar's ends; only `exact` works it out",
        unit="deg",
        label="End angle",
        at_least=0.1,
        at_most=179,
        worked_out=True,
    )
    mode = Integer("number of half waves", at_least=1, at_most=4, default=1)
    series_terms = Integer(
        "terms after the leading 1, for `series`",
        at_least=1,
        at_most=formulas.MOST_SERIES_TERMS,
        default=10,
        used_when=lambda bar: bar.method == "series",
    )
    probe_position_ratio = Number(
        "arc length from one end to a point of interest, over the length",
        label="Probe position / L",
        at_least=0,
        at_most=1,
        optional=True,
        used_when=lambda bar: bar.method.among("exact", "perturbation"),
    )


@model.outputs
class Deflection(JudgedDeflection):
    regime = Choice(
        "the state of the exact bar at this load",
        {
            "straight": "too little load for this mode",
            "buckled": "the deflection grows with the load",
            "receding": "the deflection falls as the load grows",
            "looped": "the ends have passed each other",
        },
    )
    shortening_ratio = Number(
        "approach of the ends over the length; `exact` only", label="Shortening / L", optional=True
    )
    probe_deflection_ratio = Number(
        "deflection at the probe over the length, positive in the first half wave; "
        "`exact` and `perturbation` only",
        label="Deflection at the probe / L",
        optional=True,
    )


model.curve("path")(Path)
model.curve("shape")(Shape)


@model.check
def uncovered(bar: Bar) -> Iterator[tuple[Mask, str]]:
    yield (
        np.isnan(bar.load_ratio) == np.isnan(bar.end_angle_deg),
        "give exactly one of load_ratio and end_angle_deg",
    )


class _State(NamedTuple):
    """Each half wave is a pinned bar, `mode` times shorter than the whole."""

    load: Floats
    excess: Floats
    """The load over the half wave's Euler load, less 1; 0 while the bar is straight."""
    wave: "HalfWave"


def _exact_state(bar: Bar) -> _State:
    from study_lib.mechanics.elastica import HalfWave

    by_angle = np.isnan(bar.load_ratio)
    turned = HalfWave(np.sin(np.radians(bar.end_angle_deg) / 2))
    buckling_load = bar.mode**2
    load = np.where(by_angle, buckling_load * turned.load, bar.load_ratio)
    excess = np.maximum(load - buckling_load, 0) / buckling_load
    loaded = HalfWave.under(np.where(by_angle, 0, excess))
    return _State(load, excess, HalfWave(np.where(by_angle, turned.modulus, loaded.modulus)))


def _result(bar: Bar, state: _State, amplitude: Floats, **outputs: Any) -> Deflection:
    straight, wave_load = state.excess == 0, state.load / bar.mode**2
    regime = first_of(
        "looped",
        straight=straight,
        buckled=wave_load <= GREATEST_DEFLECTION_LOAD,
        receding=wave_load <= ENDS_MEET_LOAD,
    )
    is_exact = straight | (bar.method == "exact")
    return Deflection(
        regime=regime,
        load_ratio=state.load,
        **judged(amplitude / bar.mode, state.wave.amplitude / bar.mode, is_exact=is_exact),
        **{"end_angle_deg": bar.end_angle_deg, **outputs},
    )


def _add_path(result: Deflection, bar: Bar, state: _State, amplitude: Callable[[Floats], Floats]) -> None:
    """`amplitude` gets one row for each point and one column for each case."""
    if bar.wants("path"):
        share = CURVE_STEPS[:, None] ** 2
        deflection = amplitude(state.excess * share) / bar.mode
        load = bar.mode**2 + (state.load - bar.mode**2) * share
        keep = (state.excess > 0) & ~np.isnan(deflection)
        result.add_curve("path", deflection_ratio=deflection.T, load_ratio=load.T, keep=keep.T)


def _by_formula(bar: Bar, formula: Callable[[Floats], Floats]) -> Deflection:
    state = _exact_state(bar)
    result = _result(bar, state, formula(state.excess))
    _add_path(result, bar, state, formula)
    return result


@model.method(cost=3e-6)
def exact(bar: Bar) -> Deflection:
    """Euler's solution in elliptic functions."""
    from study_lib.mechanics.elastica import HalfWave

    state = _exact_state(bar)
    wave = state.wave
    result = _result(
        bar,
        state,
        wave.amplitude,
        end_angle_deg=np.where(np.isnan(bar.end_angle_deg), np.degrees(wave.end_angle), bar.end_angle_deg),
        shortening_ratio=wave.shortening,
        probe_deflection_ratio=_at_probe(bar, wave.deflection),
    )
    _add_path(result, bar, state, lambda excess: HalfWave.under(excess).amplitude)
    if bar.wants("shape"):
        positions = CURVE_STEPS[:, None] * bar.mode
        result.add_curve(
            "shape",
            position_ratio=CURVE_STEPS,
            axial_position_ratio=(wave.axial_position(positions) / bar.mode).T,
            deflection_ratio=(wave.deflection(positions) / bar.mode).T,
            keep=(state.excess > 0)[:, None],
        )
    return result


def _at_probe(bar: Bar, shape: Callable[[Floats], Floats]) -> Floats:
    # Adding 0 turns a straight bar's -0 into 0.
    return shape(bar.mode * bar.probe_position_ratio) / bar.mode + 0.0


@model.method(cost=1e-6)
def perturbation(bar: Bar) -> Deflection:
    """The paper's two harmonics, (1.8) to (1.10); within 1 % up to 1.056 Euler loads."""
    state = _exact_state(bar)
    probe = _at_probe(bar, lambda position: formulas.perturbation(state.excess, position))
    result = _result(bar, state, formulas.perturbation(state.excess), probe_deflection_ratio=probe)
    _add_path(result, bar, state, formulas.perturbation)
    return result


@model.method(cost=1e-6)
def biquadratic(bar: Bar) -> Deflection:
    """The load to the fourth power of the deflection, (1.11) and (1.12); within 1 % up to 1.061."""
    return _by_formula(bar, formulas.biquadratic)


@model.method(cost=1e-6)
def two_term(bar: Bar) -> Deflection:
    """Two terms of the deflection's expansion in the load, (1.13); within 1 % up to 1.086."""
    return _by_formula(bar, lambda excess: formulas.two_terms(excess, 19 / 16))


@model.method(cost=1e-6)
def timoshenko(bar: Bar) -> Deflection:
    """The textbook formula (1.14), whose second term is wrong; within 1 % only up to 1.009."""
    return _by_formula(bar, lambda excess: formulas.two_terms(excess, 1 / 8))


@model.method(cost=3e-6)
def series(bar: Bar) -> Deflection:
    """The load as a power series in the deflection, (1.18); it converges up to 1.7489 Euler loads."""

    def amplitude(excess: Floats) -> Floats:
        converges = excess <= GREATEST_DEFLECTION_LOAD - 1
        return formulas.series(np.where(converges, excess, np.nan), bar.series_terms)

    return _by_formula(bar, amplitude)
