"""From a column in N and mm to the scaled, pinned bar, with stations weighted by Numerov's rule."""

import math

from study_lib.mechanics.column import data
from study_lib.mechanics.column.data import Bar, Column
from study_lib.mechanics.column.elastic import initial_deflection
from study_lib.mechanics.column.fibres import describe_section
from study_lib.mechanics.numerics.compiled import lean

_PROOF_STRAIN = 0.002


@lean
def describe_bar(column: Column, bar: Bar) -> None:
    """A clamped column is twice the bar between its inflections; a cantilever is half of a bar."""
    sideways = 1 / column.radius_of_gyration
    yield_strain = column.yield_stress / column.elastic_modulus
    length, bow, bottom = column.length, column.bow, column.eccentricity_bottom
    if column.supports == data.FIXED_FIXED:
        length, bow = length / 2, bow / 2
    elif column.supports == data.FIXED_FREE:
        length, bottom = 2 * length, column.eccentricity_top
    bar.supports = column.supports
    bar.euler_load = math.pi**2 / (yield_strain * (length * sideways) ** 2)
    bar.bow = bow * sideways
    bar.second_bow = column.second_bow * sideways
    bar.eccentricity_bottom = bottom * sideways
    bar.eccentricity_top = column.eccentricity_top * sideways
    bar.brace_stiffness = column.brace_stiffness * length / (column.area * column.yield_stress)
    bar.brace_position = column.brace_position
    bar.strain_limit = column.strain_limit / yield_strain
    bar.deflection_limit = column.deflection_limit * column.length * sideways
    bar.symmetry = _symmetry(bar)
    describe_section(column, bar.section)
    material = bar.material
    material.kind = column.material
    material.modulus_ratio = column.modulus_ratio if column.material == data.BILINEAR else 0.0
    material.exponent = column.hardening_exponent
    material.proof_strain = _PROOF_STRAIN / yield_strain if column.material == data.RAMBERG_OSGOOD else 0.0


@lean
def _symmetry(bar: Bar) -> int:
    if bar.supports == data.FIXED_PINNED or (bar.brace_stiffness > 0 and bar.brace_position != 0.5):
        return data.UNSYMMETRIC
    if bar.second_bow == 0 and bar.eccentricity_top == bar.eccentricity_bottom:
        return data.SYMMETRIC
    if bar.bow == 0 and bar.eccentricity_top == -bar.eccentricity_bottom:
        return data.ANTISYMMETRIC
    return data.UNSYMMETRIC


@lean
def has_redundant(bar: Bar) -> bool:
    return bar.supports == data.FIXED_PINNED or bar.brace_stiffness > 0


@lean
def lever(bar: Bar, position: float) -> float:
    """The distance of the unloaded axis from the line of the load."""
    eccentricity = bar.eccentricity_bottom * (1 - position) + bar.eccentricity_top * position
    return eccentricity + initial_deflection(bar, position) if 0 < position < 1 else eccentricity


@lean
def redundant_lever(bar: Bar, position: float) -> float:
    """The moment of a unit redundant: the clamp's moment or the brace's force."""
    if bar.supports == data.FIXED_PINNED:
        return 1 - position
    return -min(position * (1 - bar.brace_position), bar.brace_position * (1 - position))


@lean
def place_stations(bar: Bar, intervals: int, end_hinges: bool) -> None:
    """An even number of `intervals` spans the bar; only the lower half of a symmetric one is kept."""
    bar.last = intervals if bar.symmetry == data.UNSYMMETRIC else intervals // 2
    bar.brace = -1
    lower = upper = 1 / intervals  # The spacings on either side of the brace.
    if bar.brace_stiffness > 0:
        bar.brace = min(max(int(intervals * bar.brace_position + 0.5), 2), intervals - 2)
        lower, upper = bar.brace_position / bar.brace, (1 - bar.brace_position) / (intervals - bar.brace)
    for i in range(bar.last + 1):
        station = bar.stations[i]
        station.position = i * lower if i <= max(bar.brace, 0) else 1 - (intervals - i) * upper
        station.lever = lever(bar, station.position)
        station.redundant_lever = redundant_lever(bar, station.position)
        station.has_history = False
        station.never_bends = i in (0, intervals) and station.lever == 0 and bar.supports != data.FIXED_PINNED
        beside_pin = i == intervals - 1 or (i == 1 and bar.supports != data.FIXED_PINNED)
        below, above = lower if i <= bar.brace else upper, lower if i < bar.brace else upper
        _weigh(bar, i, below, above, end_hinges and beside_pin)
    if bar.symmetry != data.UNSYMMETRIC:
        middle = bar.stations[bar.last]
        middle.tie_below, middle.tie_above = 2 * middle.tie_below, 0.0
        middle.weight_below, middle.weight_above = 2 * middle.weight_below, 0.0


@lean
def _weigh(bar: Bar, i: int, below: float, above: float, beside_hinge: bool) -> None:
    station = bar.stations[i]
    station.tie_below, station.tie_above = 1 / below, 1 / above
    if i == bar.brace or i == 0:
        # The moment has a corner at a brace. The first station's weights serve the clamp, if any.
        weights = (below / 6, (below + above) / 3 if i else above / 3, above / 6)
    elif beside_hinge:
        # A yielding end has a great curvature over almost no length, which must not bend the bar.
        weights = (0.0, below, 0.0)
    else:
        weights = (below / 12, 10 * below / 12, below / 12)
    scale = math.pi**2 / bar.euler_load
    station.weight_below = scale * weights[0]
    station.weight = scale * weights[1]
    station.weight_above = scale * weights[2]
