"""The straight two-flange rod in closed form, as zones of constant phase joined end to end.

In each zone the axis is a piece of a sinusoid. Given the angle through which the middle one turns, the load
that makes the pieces fill the span is explicit, so every question needs a single root. `stiffness` is
Young's modulus over the tangent modulus, and `start` the stress at which the concave flange yields or from
which the convex flange unloads.
"""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.hardening.section import Array
from study_lib.mechanics.numerics.compiled import compiled, kernel
from study_lib.mechanics.numerics.roots import find_root

_RIGHT_ANGLE = math.pi / 2
_POINT = np.dtype([("deflection", "f8"), ("load", "f8"), ("inner_end", "f8"), ("reverse_end", "f8")])

REVERSE_YIELD, DEFLECTION, LOAD = range(3)
"""What may be given to pick a point of the path."""


class _Bar(NamedTuple):
    stiffness: float
    yield_stress: float
    start: float
    rising: bool
    """Pflueger's case: the ends are plastic throughout, not elastic."""


class _Point(NamedTuple):
    deflection: float
    load: float
    inner_end: float
    reverse_end: float


def find_points(
    modulus_ratio: Array, yield_stress: Array, given: int, values: Array, *, rising: bool
) -> Array:
    """Records of the points with the `given` values, a row for each case; NaN where there is none."""
    points = np.full(values.shape, np.nan, _POINT)
    plastic_rod_zones(modulus_ratio, yield_stress, rising, given, values, points)
    return points


@kernel
def plastic_rod_zones(
    modulus_ratio: Array, yield_stress: Array, rising: bool, given: int, values: Array, points: Array
) -> None:
    for case in range(len(values)):
        start = max(yield_stress[case], modulus_ratio[case])
        bar = _Bar(1 / modulus_ratio[case], yield_stress[case], start, rising)
        reverse = _reverse_yield(bar)
        for column in range(values.shape[1]):
            value, point = values[case, column], reverse
            if given != REVERSE_YIELD and math.isnan(value):
                continue
            if given == DEFLECTION and value != reverse.deflection:
                point = _at_deflection(bar, value, reverse)
            elif given == LOAD:
                point = _at_load(bar, value, reverse)
            record = points[case, column]
            record.deflection, record.load, record.inner_end, record.reverse_end = point


@compiled
def _reverse_yield(bar: _Bar) -> _Point:
    return _two_zones(bar, find_root(_convex_reserve, bar, 0.0, _RIGHT_ANGLE, 0.0))


@compiled
def _at_deflection(bar: _Bar, deflection: float, reverse: _Point) -> _Point:
    search = (bar, deflection)
    if deflection < reverse.deflection:
        angle = 0.0
        if _deflection_miss(0.0, search) < 0:
            angle = find_root(_deflection_miss, search, 0.0, _RIGHT_ANGLE, 0.0)
        return _two_zones(bar, angle)
    if bar.rising:
        return _Point(math.nan, math.nan, math.nan, math.nan)
    # The least load that the middle zone could bear at this deflection; it then has no length.
    least = max(1 / bar.stiffness, bar.yield_stress / (deflection - 1))
    load = find_root(_load_miss_at_deflection, search, least, reverse.load, 0.0)
    # Only rounding, next to reverse yield, can leave the bracket without a root.
    load = reverse.load if math.isnan(load) else load
    return _three_zones(bar, load, _middle_angle(bar, load, deflection))


@compiled
def _at_load(bar: _Bar, load: float, reverse: _Point) -> _Point:
    search = (bar, load)
    if load >= reverse.load:
        return _two_zones(bar, find_root(_two_zone_load_miss, search, 0.0, _RIGHT_ANGLE, 0.0))
    angle = 0.0
    if _three_zone_load_miss(0.0, search) > 0:
        angle = find_root(_three_zone_load_miss, search, 0.0, _RIGHT_ANGLE, 0.0)
    return _three_zones(bar, load, angle)


@compiled
def _two_zones(bar: _Bar, angle: float) -> _Point:
    """One flange plastic in the middle; at the ends neither or, if the load is rising, both."""
    n = bar.stiffness
    inner, outer = math.sqrt((n + 1) / 2), math.sqrt(n) if bar.rising else 1.0
    wave_number = angle / inner + math.atan2(inner * math.cos(angle), outer * math.sin(angle)) / outer
    load = (wave_number / _RIGHT_ANGLE) ** 2
    if bar.rising:
        deflection = (1 - bar.start / load) * (2 * n / math.cos(angle) - n + 1) / (n + 1)
    else:
        deflection = (bar.start / load - 1) * (2 / math.cos(angle) + n - 1) / (n + 1)
    return _Point(deflection, load, angle / inner / wave_number, math.nan)


@compiled
def _three_zones(bar: _Bar, load: float, angle: float) -> _Point:
    """Both flanges plastic in the middle, then one, then neither.

    The load returned is the one whose wave fits the span; on the path it is the load given.
    """
    n, squash = bar.stiffness, bar.yield_stress / load
    inner, middle = math.sqrt((n + 1) / 2), math.sqrt(n)
    # The second zone's sinusoid, as its height and slope at each end.
    first_height, last_height = 2 * (squash + n) / (n + 1), 2 * (squash - 1) / (n + 1)
    first_slope = (squash + n) * math.tan(angle) / (middle * inner)
    last_slope = math.sqrt(first_slope**2 + first_height**2 - last_height**2)
    inner_angle = math.atan2(first_height, first_slope) - math.atan2(last_height, last_slope)
    outer_angle = math.atan2(squash - 1, inner * last_slope)
    wave_number = angle / middle + inner_angle / inner + outer_angle
    return _Point(
        ((n - 1) * squash + (squash + n) / math.cos(angle)) / n,
        (wave_number / _RIGHT_ANGLE) ** 2,
        1 - outer_angle / wave_number,
        angle / middle / wave_number,
    )


@compiled
def _middle_angle(bar: _Bar, load: float, deflection: float) -> float:
    n, squash = bar.stiffness, bar.yield_stress / load
    return math.acos(min((squash + n) / (n * deflection - (n - 1) * squash), 1.0))


@compiled
def _convex_reserve(angle: float, bar: _Bar) -> float:
    point = _two_zones(bar, angle)
    return (2 * bar.yield_stress - bar.start - point.load * (point.deflection - 1)) * math.cos(angle)


@compiled
def _deflection_miss(angle: float, search: tuple[_Bar, float]) -> float:
    bar, deflection = search
    return (_two_zones(bar, angle).deflection - deflection) * math.cos(angle)


@compiled
def _two_zone_load_miss(angle: float, search: tuple[_Bar, float]) -> float:
    bar, load = search
    return _two_zones(bar, angle).load - load


@compiled
def _three_zone_load_miss(angle: float, search: tuple[_Bar, float]) -> float:
    bar, load = search
    return _three_zones(bar, load, angle).load - load


@compiled
def _load_miss_at_deflection(load: float, search: tuple[_Bar, float]) -> float:
    bar, deflection = search
    return _three_zones(bar, load, _middle_angle(bar, load, deflection)).load - load
