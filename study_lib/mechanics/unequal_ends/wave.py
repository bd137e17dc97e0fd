"""Distances along the periodic wave of moment of which every bent bar is a piece."""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.numerics.compiled import compiled
from study_lib.mechanics.numerics.roots import find_root
from study_lib.mechanics.unequal_ends.section import Bending, Section, bend

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Within this share of the top's curvature, a difference of two energies would lose its digits.
_NEAR_TOP = 1e-5
# At the squash load there is no linear stage, and a logarithm needs somewhere to stop.
_LEAST_CURVATURE_SHARE = 1e-12


class Wave(NamedTuple):
    """The moment along a bar, fixed by the state at its top: the section that is bent most."""

    section: Section
    curvature: float
    top: Bending
    shear: float
    """The moment's slope at the top: 0 at a crest, more where the bar ends short of one."""
    sinusoidal: bool
    """Whether to assume a cosine that has the true curvature at the top."""


@compiled
def wave_from(section: Section, curvature: float, shear: float, sinusoidal: bool) -> Wave:
    return Wave(section, curvature, bend(section, curvature), shear, sinusoidal)


@compiled
def span(wave: Wave, low: float, high: float) -> float:
    """The distance between the sections of two curvatures, on the way from an inflection to the top."""
    if low >= high:
        return 0.0
    if wave.sinusoidal:
        return _cosine_span(wave, low, high)
    first, second = wave.section.linear_until, wave.section.one_sided_until
    return (
        _linear_span(wave, low, min(high, first))
        + _yielding_span(wave, max(low, first), min(high, second))
        + _yielding_span(wave, max(low, second), high)
    )


@compiled
def moment_at(wave: Wave, distance: float) -> float:
    """The moment at a distance from the top, up to the next crest on the other side."""
    to_inflection = span(wave, 0.0, wave.curvature)
    sign = 1.0
    if distance > to_inflection:
        sign, distance = -1.0, max(2 * to_inflection - distance, 0.0)
    curvature = find_root(_overshoot, (wave, distance), 0.0, wave.curvature, 1e-13 * wave.curvature)
    return sign * bend(wave.section, curvature).moment


@compiled
def _overshoot(curvature: float, goal: tuple[Wave, float]) -> float:
    wave, distance = goal
    return span(wave, curvature, wave.curvature) - distance


@compiled
def _cosine_span(wave: Wave, low: float, high: float) -> float:
    radian = math.sqrt(wave.top.moment / (wave.section.load * wave.curvature))
    amplitude = math.hypot(wave.top.moment, radian * wave.shear)
    low_phase = math.acos(min(bend(wave.section, low).moment / amplitude, 1.0))
    high_phase = math.acos(min(bend(wave.section, high).moment / amplitude, 1.0))
    return radian * (low_phase - high_phase)


@compiled
def _linear_span(wave: Wave, low: float, high: float) -> float:
    """Where the stiffness is constant the wave is a true sinusoid."""
    if low >= high:
        return 0.0
    load, stiffness = wave.section.load, wave.section.linear_stiffness
    shear = _shear_at(wave, wave.curvature - high, stiffness * high * high / 2)
    reach = shear * shear / (load * stiffness)
    high_phase = math.atan2(high, math.sqrt(reach))
    low_phase = math.atan2(low, math.sqrt(reach + (high - low) * (high + low)))
    return math.sqrt(stiffness / load) * (high_phase - low_phase)


@compiled
def _yielding_span(wave: Wave, low: float, high: float) -> float:
    """The integral of d moment / shear, within one stage of yield.

    It runs over t, with curvature = top curvature * exp(-t^2): that removes the singularity at a crest
    and spreads the points over curvatures that differ a thousandfold.
    """
    low = max(low, _LEAST_CURVATURE_SHARE * wave.curvature)
    if low >= high:
        return 0.0
    start = math.sqrt(math.log1p((wave.curvature - high) / high))
    half_width = (math.sqrt(math.log1p((wave.curvature - low) / low)) - start) / 2
    total = 0.0
    for point in range(len(_NODES)):
        t = start + half_width * (1 + _NODES[point])
        curvature = wave.curvature * math.exp(-t * t)
        gap = wave.curvature - curvature if t * t > _NEAR_TOP else -wave.curvature * math.expm1(-t * t)
        bending = bend(wave.section, curvature)
        shear = _shear_at(wave, gap, bending.energy)
        if shear > 0:
            total += _WEIGHTS[point] * bending.stiffness * 2 * t * curvature / shear
    return half_width * total


@compiled
def _shear_at(wave: Wave, gap: float, energy: float) -> float:
    """The moment's slope where the curvature is `gap` below the top's: equilibrium's first integral."""
    drop = wave.top.energy - energy
    if gap < _NEAR_TOP * wave.curvature:
        middle = wave.curvature - gap / 2
        drop = gap * middle * bend(wave.section, middle).stiffness
    return math.sqrt(wave.shear * wave.shear + 2 * wave.section.load * max(drop, 0.0))
