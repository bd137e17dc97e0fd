"""A bar's lengths of equilibrium under a given load, and from them the loads of a bar of given length."""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.numerics.compiled import compiled
from study_lib.mechanics.numerics.roots import find_maximum, find_root
from study_lib.mechanics.unequal_ends.wave import (
    Section,
    curvature_at_moment,
    curvature_at_strain,
    section_load,
    section_under,
    span,
    wave_from,
)

_SCAN_STEPS = 16
_PEAK_TOLERANCE = 1e-6
_ANGLE_TOLERANCE = 1e-11
_LEAST_FACTOR = 1e-7
# Lengths that differ by less than this share are told apart by rounding alone.
_SAME_LENGTH = 1e-9


class Bar(NamedTuple):
    """All of a case but its length and its load."""

    eccentricity: float
    end_ratio: float
    modulus_ratio: float
    strain_limit: float
    end_load: float
    """The load at which the more eccentric end reaches the strain limit."""
    sinusoidal: bool


class LoadedBar(NamedTuple):
    """A bar under a load. Its crest may have any curvature from `near_end` to `limit`."""

    bar: Bar
    section: Section
    near_end: float
    """The curvature at the more eccentric end."""
    far_end: float
    """The size of the curvature at the other."""
    limit: float
    """The curvature at the strain limit."""


@compiled
def bar_with(
    eccentricity: float, end_ratio: float, modulus_ratio: float, strain_limit: float, sinusoidal: bool
) -> Bar:
    end_load = section_load(eccentricity, modulus_ratio, strain_limit)
    return Bar(eccentricity, end_ratio, modulus_ratio, strain_limit, end_load, sinusoidal)


@compiled
def under_load(bar: Bar, load: float) -> LoadedBar:
    section = section_under(load, bar.modulus_ratio)
    limit = curvature_at_strain(section, bar.strain_limit)
    moment, far_share = load * bar.eccentricity, abs(bar.end_ratio)
    # Distances grow as the square root of a difference in curvature, so equal ones must be equal exactly.
    near_end = limit if load >= bar.end_load else curvature_at_moment(section, moment, limit)
    far_end = near_end if far_share == 1 else curvature_at_moment(section, far_share * moment, near_end)
    return LoadedBar(bar, section, near_end, far_end, limit)


@compiled
def length_with(loaded: LoadedBar, top: float, shear: float) -> float:
    """The length of the bar whose most bent section has the curvature `top` and the given shear."""
    wave = wave_from(loaded.section, top, shear, loaded.bar.sinusoidal)
    length = 2 * span(wave, loaded.near_end, top) + span(wave, loaded.far_end, loaded.near_end)
    if loaded.bar.end_ratio < 0:
        length += 2 * span(wave, 0.0, loaded.far_end)
    return length


@compiled
def longest(loaded: LoadedBar) -> tuple[float, float]:
    """The crest's curvature and the length of the longest bar that carries the load."""
    lengths = np.empty(_SCAN_STEPS + 1)
    for step in range(_SCAN_STEPS + 1):
        lengths[step] = _length_at_share(step / _SCAN_STEPS, loaded)

    # Hardening can give two peaks, and the scan alone cannot tell which is higher.
    best_share, best = 1.0, lengths[-1]
    for step in range(_SCAN_STEPS + 1):
        before, after = max(step - 1, 0), min(step + 1, _SCAN_STEPS)
        if (step == 0 or lengths[step] > lengths[before]) and lengths[step] >= lengths[after]:
            low, high = before / _SCAN_STEPS, after / _SCAN_STEPS
            share, length = find_maximum(_length_at_share, loaded, low, high, _PEAK_TOLERANCE)
            if length > best * (1 + _SAME_LENGTH):
                best_share, best = share, length

    if loaded.bar.end_ratio == -1 and lengths[0] * (1 + _SAME_LENGTH) >= best:
        return loaded.near_end, lengths[0]
    return _crest_at_share(best_share, loaded), best


@compiled
def _length_at_share(share: float, loaded: LoadedBar) -> float:
    return length_with(loaded, _crest_at_share(share, loaded), 0.0)


@compiled
def _crest_at_share(share: float, loaded: LoadedBar) -> float:
    """Spreads 0 to 1 over the curvatures at which the length can be greatest.

    The length never falls while the whole wave is linear, so they start no lower than where that ends.
    The share is squared because the peak crowds against the start as the end ratio nears -1.
    """
    start = max(loaded.near_end, loaded.section.linear_until)
    if share == 1 or start >= loaded.limit:
        return loaded.limit
    return min(start * math.pow(loaded.limit / start, share * share), loaded.limit)


@compiled
def first_yield_load(eccentricity: float, end_ratio: float, length: float) -> float:
    """The load at which the elastic bar yields, or the Euler load if it buckles first."""
    ceiling = min(1 / (1 + eccentricity), (math.pi / length) ** 2)
    case = (eccentricity, end_ratio, length)
    if _elastic_reserve(ceiling, case) >= 0:
        return ceiling
    return find_root(_elastic_reserve, case, 0.0, ceiling, 0.0)


@compiled
def _elastic_reserve(load: float, case: tuple[float, float, float]) -> float:
    eccentricity, end_ratio, length = case
    phase = min(length * math.sqrt(load), math.pi)
    rise = end_ratio - math.cos(phase)
    amplification = math.hypot(1.0, rise / math.sin(phase)) if rise > 0 else 1.0
    return 1 / (1 + eccentricity * amplification) - load


@compiled
def load_at_limit(bar: Bar, length: float) -> float:
    """The load, before or after the peak, at which the greatest strain is the bar's limit."""
    if _end_governs(bar, length):
        return bar.end_load
    return _load_at_angle(find_root(_spare_at_limit, (bar, length), 0.0, math.pi / 2, _ANGLE_TOLERANCE), bar)


@compiled
def capacity(bar: Bar, length: float) -> tuple[float, float]:
    """The greatest load up to the strain limit, and the greatest curvature under it."""
    if _end_governs(bar, length):
        return bar.end_load, under_load(bar, bar.end_load).limit
    euler_load = (math.pi / length) ** 2
    if bar.end_ratio == -1 and euler_load * (1 + bar.eccentricity) <= 1:
        return euler_load, under_load(bar, euler_load).near_end
    load = _load_at_angle(find_root(_spare_at_peak, (bar, length), 0.0, math.pi / 2, _ANGLE_TOLERANCE), bar)
    # With ends all but antisymmetric, these two bounds are closer together than the search can resolve.
    load = min(max(load, first_yield_load(bar.eccentricity, bar.end_ratio, length)), euler_load)
    return load, longest(under_load(bar, load))[0]


@compiled
def _end_governs(bar: Bar, length: float) -> bool:
    return _spare_at_limit(0.0, (bar, length)) >= 0


@compiled
def _load_at_angle(angle: float, bar: Bar) -> float:
    """Lengths behave as sqrt(end load - load) and as 1 / sqrt(load); length * sqrt(load) is smooth in this.

    In floating point the cosine of a right angle is just above 0, and so is the load.
    """
    return bar.end_load * math.cos(angle) ** 2


@compiled
def _spare_at_limit(angle: float, goal: tuple[Bar, float]) -> float:
    bar, length = goal
    loaded = under_load(bar, _load_at_angle(angle, bar))
    return (length_with(loaded, loaded.limit, 0.0) - length) * math.cos(angle)


@compiled
def _spare_at_peak(angle: float, goal: tuple[Bar, float]) -> float:
    bar, length = goal
    return (longest(under_load(bar, _load_at_angle(angle, bar)))[1] - length) * math.cos(angle)


@compiled
def equivalent_factor(bar: Bar, length: float, load: float) -> float:
    """The share of the eccentricity that, at both ends, makes `load` the capacity; 0 if none does."""
    if bar.end_ratio == 1:
        return 1.0
    goal = (bar, length, load)
    factor = find_root(_spare_when_uniform, goal, _LEAST_FACTOR, 1.0, 1e-9)
    if math.isnan(factor):
        return 1.0 if _spare_when_uniform(1.0, goal) > 0 else 0.0
    return factor


@compiled
def _spare_when_uniform(factor: float, goal: tuple[Bar, float, float]) -> float:
    bar, length, load = goal
    uniform = bar_with(factor * bar.eccentricity, 1.0, bar.modulus_ratio, bar.strain_limit, bar.sinusoidal)
    # Squares, because the length falls to 0 as a square root when the ends near their limit.
    return longest(under_load(uniform, load))[1] ** 2 - length**2
