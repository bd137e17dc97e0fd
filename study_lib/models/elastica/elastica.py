"""A pinned elastic bar beyond its Euler load (Astapov and Kornev; the equation numbers are theirs).

A formula takes `excess`, the load over the Euler load less 1, and gives the greatest deflection over the
length, or NaN if it has none. `mu` is the paper's (pi * first harmonic / length)².
"""

import functools
from collections.abc import Callable

import numpy as np

from study_lib.mechanics.elastica import HalfWave
from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.modelling import Choice, Floats, Inputs, Integer, Integers, Model, Number, by_method, first_of
from study_lib.models import elastica as shared
from study_lib.models.elastica import CURVE_STEPS

# Over the Euler load of one half wave.
GREATEST_DEFLECTION_LOAD = 1.748915788520
ENDS_MEET_LOAD = 2.183379046189
MOST_SERIES_TERMS = 40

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
        within=(0, 25),
        worked_out=True,
    )
    end_angle_deg = Number(
        "rotation of the exact bar's ends; only `exact` works it out",
        unit="deg",
        label="End angle",
        within=(0.1, 179),
        worked_out=True,
    )
    mode = Integer("number of half waves", within=(1, 4), default=1)
    series_terms = Integer(
        "terms after the leading 1, for `series`",
        within=(1, MOST_SERIES_TERMS),
        default=10,
        used_when=by_method("series"),
    )
    probe_position_ratio = shared.probe_position_ratio(
        "arc length from one end to a point of interest, over the length",
        used_when=by_method("exact", "perturbation"),
    )


@model.outputs
class Deflection(shared.JudgedDeflection):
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
    probe_deflection_ratio = shared.probe_deflection_ratio(
        "deflection at the probe over the length, positive in the first half wave; "
        "`exact` and `perturbation` only"
    )


model.curve("path")(shared.Path)
model.curve("shape")(shared.Shape)
model.alternatives("load_ratio", "end_angle_deg", required=True)


@model.variants(exact=3e-6, perturbation=1e-6, biquadratic=1e-6, two_term=1e-6, timoshenko=1e-6, series=3e-6)
def deflect(bar: Bar, method: str) -> Deflection:
    """
    exact: Euler's solution in elliptic functions.
    perturbation: The paper's two harmonics, (1.8) to (1.10); within 1 % up to 1.056 Euler loads.
    biquadratic: The load to the fourth power of the deflection, (1.11) and (1.12); within 1 % up to 1.061.
    two_term: Two terms of the deflection's expansion in the load, (1.13); within 1 % up to 1.086.
    timoshenko: The textbook formula (1.14), whose second term is wrong; within 1 % only up to 1.009.
    series: The load as a power series in the deflection, (1.18); it converges up to 1.7489 Euler loads.
    """
    formulas: dict[str, Callable[[Floats], Floats]] = {
        "exact": lambda excess: HalfWave.under(excess).amplitude,
        "perturbation": _perturbation,
        "biquadratic": _biquadratic,
        "two_term": lambda excess: _two_terms(excess, 19 / 16),
        "timoshenko": lambda excess: _two_terms(excess, 1 / 8),
        "series": lambda excess: _series(excess, bar.series_terms),
    }
    # Each half wave is a pinned bar, `mode` times shorter than the whole.
    mode, by_angle = bar.mode, np.isnan(bar.load_ratio)
    turned = HalfWave(np.sin(np.radians(bar.end_angle_deg) / 2))
    load = np.where(by_angle, mode**2 * (2 / np.pi * turned.quarter_period) ** 2, bar.load_ratio)
    excess = np.maximum(load - mode**2, 0) / mode**2
    wave = HalfWave(np.where(by_angle, turned.modulus, HalfWave.under(np.where(by_angle, 0, excess)).modulus))
    result = Deflection.judged(
        (wave.amplitude if method == "exact" else formulas[method](excess)) / mode,
        wave.amplitude / mode,
        is_exact=(excess == 0) | (method == "exact"),
        regime=first_of(
            "looped",
            straight=excess == 0,
            buckled=load / mode**2 <= GREATEST_DEFLECTION_LOAD,
            receding=load / mode**2 <= ENDS_MEET_LOAD,
        ),
        load_ratio=load,
        end_angle_deg=bar.end_angle_deg,
    )
    if method in ("exact", "perturbation"):
        shape = wave.deflection if method == "exact" else functools.partial(_perturbation, excess)
        # Adding 0 turns a straight bar's -0 into 0.
        result.columns["probe_deflection_ratio"] = shape(mode * bar.probe_position_ratio) / mode + 0.0
    if method == "exact":
        end_angle = np.degrees(2 * np.arcsin(wave.modulus))
        result.columns["end_angle_deg"] = np.where(by_angle, bar.end_angle_deg, end_angle)
        result.columns["shortening_ratio"] = wave.shortening
    if bar.wants("path"):
        deflections = formulas[method](excess * CURVE_STEPS**2) / mode
        loads, keep = mode**2 + (load - mode**2) * CURVE_STEPS**2, (excess > 0) & ~np.isnan(deflections)
        result.trace("path", deflection_ratio=deflections, load_ratio=loads, keep=keep)
    if bar.wants("shape") and method == "exact":
        result.trace(
            "shape",
            position_ratio=CURVE_STEPS,
            axial_position_ratio=wave.axial_position(mode * CURVE_STEPS) / mode,
            deflection_ratio=wave.deflection(mode * CURVE_STEPS) / mode,
            keep=excess > 0,
        )
    return result


def _perturbation(excess: Floats, position: Floats | float = 0.5) -> Floats:
    """(1.8) solved for mu, in the shape (1.9)."""
    mu = 16 * excess / (1 + np.sqrt(1 + 10.5 * excess))
    return np.sqrt(mu) / np.pi * (np.sin(np.pi * position) - mu / 64 * np.sin(3 * np.pi * position))


def _biquadratic(excess: Floats) -> Floats:
    """(1.12), rearranged so that it does not cancel."""
    return np.sqrt(16 * excess / (1 + np.sqrt(1 + 9.5 * excess))) / np.pi


def _two_terms(excess: Floats, coefficient: float) -> Floats:
    deflection = np.sqrt(8 * excess) * (1 - coefficient * excess) / np.pi
    return np.where(excess < 1 / coefficient, deflection, np.nan)


def _series(excess: Floats, terms: Integers) -> Floats:
    """(1.18), cut off after some terms and solved for the deflection."""
    excess = np.where(excess <= GREATEST_DEFLECTION_LOAD - 1, excess, np.nan)
    coefficients = series_coefficients()[: terms.max()]

    def unbalanced(square: Floats, excess: Floats, terms: Integers) -> Floats:
        total = np.zeros_like(square)
        for power in range(len(coefficients), 0, -1):
            total += coefficients[power - 1] * (power <= terms)
            total *= square
        return excess - total

    # No term is negative, so a shorter sum bounds the root from above.
    highest = np.where(terms == 1, 8 * excess, (np.pi * _biquadratic(excess)) ** 2)
    return np.sqrt(falling_root(unbalanced, 0, highest, excess, terms)) / np.pi


@functools.cache
def series_coefficients() -> Floats:
    """Of the load in powers of (pi * deflection)², from the first power, by Lagrange's inversion."""
    orders = np.arange(1, MOST_SERIES_TERMS + 1)
    elliptic_integral = np.cumprod([1, *((1 - 0.5 / orders) ** 2)])
    load = np.convolve(elliptic_integral, elliptic_integral)[: MOST_SERIES_TERMS + 1]
    power, coefficients = load, []
    for order in orders:
        power = np.convolve(power, load)[: MOST_SERIES_TERMS + 1]
        coefficients.append(power[order] / ((order + 1) * 4.0**order))
    return np.array(coefficients)
