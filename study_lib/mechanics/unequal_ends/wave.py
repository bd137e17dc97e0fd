"""The bilinear rectangle in closed form, and the periodic wave of moment of which every bent bar is a piece.

Stress depends on the present strain alone.
"""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.numerics.compiled import compiled
from study_lib.mechanics.numerics.roots import find_root

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Within this share of the top's curvature, a difference of two energies would lose its digits.
_NEAR_TOP = 1e-5
# At the squash load there is no linear stage, and a logarithm needs somewhere to stop.
_LEAST_CURVATURE_SHARE = 1e-12


class Section(NamedTuple):
    """A section under a fixed axial load."""

    load: float
    modulus_ratio: float
    linear_stiffness: float
    """While the whole depth is elastic or, above the squash load, has yielded."""
    linear_until: float
    """The curvature at which the depth divides into an elastic and a yielded part."""
    one_sided_until: float
    """The curvature at which the convex face yields in tension."""
    energy_offset: float


class Bending(NamedTuple):
    moment: float
    stiffness: float
    """d moment / d curvature."""
    energy: float
    """Complementary: the integral of curvature d moment."""
    strain: float
    """Of the most compressed fibre."""


@compiled
def section_under(load: float, modulus_ratio: float) -> Section:
    p, s = load, modulus_ratio
    # Two forms of one root of a quadratic, each free of cancellation on its side.
    w = 1 - 2 * s - p
    radical = math.sqrt(w * w + 4 * s * (1 - s))
    one_sided_until = 2 * (1 - s) / (w + radical) if w > 0 else (radical - w) / (2 * s)
    if p <= 1:
        return Section(p, s, 1.0, 1 - p, one_sided_until, 1.5 * (1 - p * p))
    return Section(p, s, s, (p - 1) / s, one_sided_until, -1.5 * (p - 1) * (p - 1 + 2 * s) / s)


@compiled
def bend(section: Section, curvature: float) -> Bending:
    p, s, f = section.load, section.modulus_ratio, curvature
    if f <= section.linear_until:
        stiffness = section.linear_stiffness
        axial_strain = p if p <= 1 else 1 + section.linear_until
        return Bending(stiffness * f, stiffness, stiffness * f * f / 2, axial_strain + f)

    # The material is a linear part (share s) beside a perfectly plastic one. `core` is the elastic share
    # of the depth, `offset` its distance from the centroid over half the depth, and `excess` the
    # centroid's strain beyond yield.
    if f <= section.one_sided_until:
        q = s + (1 - p) / f
        core = q / (s + math.sqrt(s * s + (1 - s) * q))
        offset = 1 - core
        excess = f * (1 - 2 * core)
        plastic_moment = f * core * core * (3 - 2 * core)
        plastic_energy = -f * core * core * (3 - 2 * f * core)
    else:
        core = 1 / f
        offset = p / (s * f + 1 - s)
        excess = offset * f - 1
        plastic_moment = 1.5 * (1 - offset * offset) - core * core / 2
        plastic_energy = -core
    return Bending(
        s * f + (1 - s) * plastic_moment,
        s + (1 - s) * core * (core * core + 3 * s * offset * offset / (s + (1 - s) * core)),
        s * (3 * excess * (excess + 2) + f * f) / 2 + (1 - s) * plastic_energy + section.energy_offset,
        1 + excess + f,
    )


@compiled
def curvature_at_moment(section: Section, moment: float, ceiling: float) -> float:
    """The curvature that carries a moment, or `ceiling` if that is less."""
    if moment <= section.linear_stiffness * section.linear_until:
        return min(moment / section.linear_stiffness, ceiling)
    if bend(section, ceiling).moment <= moment:
        return ceiling
    return find_root(_moment_excess, (section, moment), section.linear_until, ceiling, 0.0)


@compiled
def _moment_excess(curvature: float, goal: tuple[Section, float]) -> float:
    section, moment = goal
    return bend(section, curvature).moment - moment


@compiled
def curvature_at_strain(section: Section, strain: float) -> float:
    """The curvature at which the most compressed fibre has a given strain."""
    linear_curvature = strain - bend(section, 0.0).strain
    if linear_curvature <= section.linear_until:
        return max(linear_curvature, 0.0)
    return find_root(_strain_excess, (section, strain), 0.0, 2 * strain, 0.0)


@compiled
def _strain_excess(curvature: float, goal: tuple[Section, float]) -> float:
    section, strain = goal
    return bend(section, curvature).strain - strain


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
