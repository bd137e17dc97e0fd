"""The loads of a bar of given length: at first yield, at a given strain, and at failure."""

import math

from study_lib.mechanics.numerics.compiled import compiled
from study_lib.mechanics.numerics.roots import find_root
from study_lib.mechanics.unequal_ends.length import Bar, bar_with, length_with, longest, under_load

_ANGLE_TOLERANCE = 1e-11
_LEAST_FACTOR = 1e-7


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
