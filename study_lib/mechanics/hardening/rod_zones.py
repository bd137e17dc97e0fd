"""The straight two-flange rod in closed form, as zones of constant phase joined end to end.

In each zone the axis is a piece of a sinusoid. Given the angle through which the middle one turns, the load
that makes the pieces fill the span is explicit, so every question needs a single root. `stiffness` is
Young's modulus over the tangent modulus, and `start` the stress at which the concave flange yields or from
which the convex flange unloads.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from study_lib.mechanics.hardening.section import Array
from study_lib.mechanics.numerics.compiled import compiled, kernel
from study_lib.mechanics.numerics.roots import find_root

_RIGHT_ANGLE = math.pi / 2
_KARMAN_REVERSE_YIELD = 2.0


class _Bar(NamedTuple):
    stiffness: float
    yield_stress: float
    start: float
    rising: bool
    """Pflueger's case: the ends are plastic throughout, not elastic."""
    level: bool
    """Kármán's case: one zone fills the span, and the load stays where it is."""


class Point(NamedTuple):
    deflection: Any
    load: Any
    inner_end: Any
    reverse_end: Any


_NO_POINT = Point(math.nan, math.nan, math.nan, math.nan)


@kernel
def plastic_rod_zones(
    modulus_ratio: Array, yield_stress: Array, rising: bool, level: Array, loads: Array, deflections: Array
) -> Array:
    """Points of the path by row, field of `Point` and case; NaN where there is none.

    The rows are reverse yield, the fall through `loads`, and then those of `deflections`.
    """
    points = np.empty((2 + len(deflections), len(_NO_POINT), len(loads)))
    for case, stress in enumerate(yield_stress):
        bar = _Bar(1 / modulus_ratio[case], stress, max(stress, modulus_ratio[case]), rising, level[case])
        reverse = Point(_KARMAN_REVERSE_YIELD, stress, 1.0, math.nan)
        if not bar.level:
            reverse = _two_zones(bar, find_root(_convex_reserve, bar, 0.0, _RIGHT_ANGLE, 0.0))
        points[0, :, case], points[1, :, case] = reverse, _at_load(bar, loads[case], reverse)
        for row in range(len(deflections)):
            points[2 + row, :, case] = _at_deflection(bar, deflections[row, case], reverse)
    return points


@compiled
def _at_deflection(bar: _Bar, deflection: float, reverse: Point) -> Point:
    search = (bar, deflection)
    if deflection == reverse.deflection or (bar.level and deflection < reverse.deflection):
        return reverse
    if deflection < reverse.deflection:
        # There is no root while the bar is still elastic.
        return _two_zones(bar, np.fmax(find_root(_deflection_miss, search, 0.0, _RIGHT_ANGLE, 0.0), 0.0))
    if bar.rising or bar.level or math.isnan(deflection):
        return _NO_POINT
    # The least load that the middle zone could bear at this deflection; it then has no length.
    least = max(1 / bar.stiffness, bar.yield_stress / (deflection - 1))
    # Only rounding, next to reverse yield, can leave the bracket without a root.
    load = np.fmin(find_root(_load_miss_at_deflection, search, least, reverse.load, 0.0), reverse.load)
    return _three_zones(bar, load, _middle_angle(bar, load, deflection))


@compiled
def _at_load(bar: _Bar, load: float, reverse: Point) -> Point:
    search = (bar, load)
    if bar.rising or bar.level or not load > 1 / bar.stiffness:
        return _NO_POINT
    if load >= reverse.load:
        return _two_zones(bar, find_root(_two_zone_load_miss, search, 0.0, _RIGHT_ANGLE, 0.0))
    angle = 0.0
    if _three_zone_load_miss(0.0, search) > 0:
        angle = find_root(_three_zone_load_miss, search, 0.0, _RIGHT_ANGLE, 0.0)
    return _three_zones(bar, load, angle)


@compiled
def _two_zones(bar: _Bar, angle: float) -> Point:
    """One flange plastic in the middle; at the ends neither or, if the load is rising, both."""
    n = bar.stiffness
    inner, outer = math.sqrt((n + 1) / 2), math.sqrt(n) if bar.rising else 1.0
    wave_number = angle / inner + math.atan2(inner * math.cos(angle), outer * math.sin(angle)) / outer
    load = (wave_number / _RIGHT_ANGLE) ** 2
    lever = n - 1 + (-2 * n if bar.rising else 2) / math.cos(angle)
    deflection = (bar.start / load - 1) * lever / (n + 1)
    return Point(deflection, load, angle / inner / wave_number, math.nan)


@compiled
def _three_zones(bar: _Bar, load: float, angle: float) -> Point:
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
    deflection = ((n - 1) * squash + (squash + n) / math.cos(angle)) / n
    inner_end, reverse_end = 1 - outer_angle / wave_number, angle / middle / wave_number
    return Point(deflection, (wave_number / _RIGHT_ANGLE) ** 2, inner_end, reverse_end)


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
