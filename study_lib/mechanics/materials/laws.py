"""Curves of first loading, each as rows of `CurvePoint` records. Stresses are in MPa.

A smooth law is sampled closely enough for cubics between the points to give its stress to 1e-4 and its slope
to 1 %. The solver is fastest with at most 31 points.

An argument has a value for each material, and the result a row.
"""

import numpy as np

from study_lib.data.columns import Floats
from study_lib.mechanics.numerics.records import Records, layout

PROOF_STRAIN = 0.002

_BEYOND_ANY_LIMIT = 0.3
# Points run down and materials across, which gives numpy long loops.
_UP_TO_PROOF = np.r_[2e-8, 1.5e-7, 6e-7, PROOF_STRAIN * 1.68 ** np.arange(-14.0, 1)][:, None]
_BEYOND_PROOF = np.geomspace(PROOF_STRAIN, _BEYOND_ANY_LIMIT, 12)[1:, None]
_SHARES_OF_SECOND_STAGE = 1.85 ** np.r_[-13.2, -11.8, -10.4, -9:1][:, None]

# EN 1993-1-2:2005, Table 3.1: the shares of yield stress, proportional limit and modulus.
_TEMPERATURES = (20, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100)
_HEAT_FACTORS = (
    (1, 1, 1, 1, 1, 0.78, 0.47, 0.23, 0.11, 0.06, 0.04, 0.02),
    (1, 1, 0.807, 0.613, 0.42, 0.36, 0.18, 0.075, 0.05, 0.0375, 0.025, 0.0125),
    (1, 1, 0.9, 0.8, 0.7, 0.6, 0.31, 0.13, 0.09, 0.0675, 0.045, 0.0225),
)
HOT_YIELD_STRAIN = 0.02


class CurvePoint:
    """The first point of a curve ends its elastic range, and the curve is level after the last."""

    strain: float
    stress: float
    slope_below: float
    slope_above: float


def _points(strain: Floats, stress: Floats, slope_below: Floats, slope_above: Floats) -> Records:
    points = np.empty(strain.shape[::-1], layout(CurvePoint))
    points["strain"], points["stress"] = strain.T, stress.T
    points["slope_below"], points["slope_above"] = slope_below.T, slope_above.T
    return points


def straight_lines(strain: Floats, stress: Floats) -> Records:
    """From the origin through the points of each column."""
    slope = np.diff(stress, axis=0, prepend=0) / np.diff(strain, axis=0, prepend=0)
    return _points(strain, stress, slope, np.roll(slope, -1, axis=0))


def _first_stage(plastic: Floats, modulus: Floats, proof: Floats, exponent: Floats) -> tuple[Floats, ...]:
    stress = proof * np.exp(np.log(plastic / PROOF_STRAIN) / exponent)
    elastic, plastic = stress / modulus, plastic * (plastic > plastic[0])
    return elastic + plastic, stress, stress / (elastic + exponent * plastic)


def ramberg_osgood(modulus: Floats, proof: Floats, exponent: Floats) -> Records:
    strain, stress, slope = _first_stage(np.r_[_UP_TO_PROOF, _BEYOND_PROOF], modulus, proof, exponent)
    return _points(strain, stress, slope, slope)


def second_stage_strain(
    modulus: Floats, proof: Floats, exponent: Floats, strain: Floats, stress: Floats
) -> Floats:
    """What a point of the second stage has beyond the tangent at the proof stress."""
    return strain - stress / modulus - PROOF_STRAIN * (1 + exponent * (stress / proof - 1))


def two_stage(
    modulus: Floats,
    proof: Floats,
    exponent: Floats,
    second_exponent: Floats,
    strain: Floats,
    stress: Floats,
    ends: Floats,
) -> Records:
    """Mirambell and Real (2000). The second stage passes through a point, and `ends` there or not."""
    strains, stresses, slopes = _first_stage(_UP_TO_PROOF, modulus, proof, exponent)
    at_point = second_stage_strain(modulus, proof, exponent, strain, stress)
    last = np.where(ends, at_point, _BEYOND_ANY_LIMIT)
    log_shares = np.log(_SHARES_OF_SECOND_STAGE) + np.log(last / at_point)
    rise = (stress - proof) * np.exp(log_shares / second_exponent)
    along_tangent, added = rise / slopes[-1], last * _SHARES_OF_SECOND_STAGE
    strains = np.vstack([strains, strains[-1] + along_tangent + added])
    stresses = np.vstack([stresses, proof + rise])
    slopes = np.vstack([slopes, rise / (along_tangent + second_exponent * added)])
    return _points(strains, stresses, slopes, slopes)


def hardening_strain(yield_stress: Floats, ultimate_stress: Floats) -> Floats:
    """Where the plateau of hot-rolled steel ends, after Yun and Gardner (2017)."""
    return np.clip(0.1 * yield_stress / ultimate_stress - 0.055, 0.015, 0.03)


def quad_linear(
    modulus: Floats, yield_stress: Floats, ultimate_stress: Floats, ultimate_strain: Floats
) -> Records:
    """Yun and Gardner (2017)."""
    hardens = hardening_strain(yield_stress, ultimate_stress)
    knee = hardens + 0.25 * (ultimate_strain - hardens)
    stresses = yield_stress + (ultimate_stress - yield_stress) * np.c_[[0, 0, 0.625, 1]]
    return straight_lines(np.vstack([yield_stress / modulus, hardens, knee, ultimate_strain]), stresses)


def heat_factors(temperature: Floats) -> list[Floats]:
    """The shares of yield stress, proportional limit and modulus that carbon steel keeps."""
    return [np.interp(temperature, _TEMPERATURES, factors) for factors in _HEAT_FACTORS]


def heated_steel(modulus: Floats, proportional: Floats, yield_stress: Floats) -> Records:
    """EN 1993-1-2:2005, Figure 3.1: an ellipse up to a strain of 2 %. The arguments are the hot values."""
    span, gain = HOT_YIELD_STRAIN - proportional / modulus, yield_stress - proportional
    offset = gain**2 / (span * modulus - 2 * gain)
    width, height = np.sqrt(span * (span + offset / modulus)), np.sqrt(offset * (span * modulus + offset))
    # The points close up towards the steep end of the ellipse.
    near = np.maximum(offset / modulus / 2, 1e-8)
    past = near * np.expm1(np.log1p(span / near) * np.linspace(0, 1, 26)[:, None])
    root = np.sqrt(span * offset / modulus + past * (2 * span - past))
    stress = proportional - offset + height / width * root
    slope = height / width * np.maximum(span - past, 0) / root
    stress[0], slope[0] = proportional, modulus
    return _points(proportional / modulus + past, stress, slope, slope)
