"""Arithmetic on states of the bar, the greatest values along it, and the record of its path."""

from study_lib.mechanics.column.data import FIXED_FIXED, FIXED_FREE, MOST_PATH_POINTS, Bar, State
from study_lib.mechanics.numerics.compiled import lean


@lean
def unload(bar: Bar, state: State) -> None:
    state.load = state.redundant = 0.0
    for i in range(bar.last + 1):
        state.at[i].axial = state.at[i].curvature = state.at[i].deflection = 0.0


@lean
def combine(bar: Bar, result: State, a: float, first: State, b: float, second: State) -> None:
    """result = a first + b second."""
    result.load = a * first.load + b * second.load
    result.redundant = a * first.redundant + b * second.redundant
    for i in range(bar.last + 1):
        mine, one, other = result.at[i], first.at[i], second.at[i]
        mine.axial = a * one.axial + b * other.axial
        mine.curvature = a * one.curvature + b * other.curvature
        mine.deflection = a * one.deflection + b * other.deflection


@lean
def copy(bar: Bar, result: State, source: State) -> None:
    result.load, result.redundant = source.load, source.redundant
    for i in range(bar.last + 1):
        result.at[i] = source.at[i]


@lean
def controlled(bar: Bar, state: State) -> float:
    """The strain that the steps prescribe."""
    control = bar.control
    deformation = state.at[control.station]
    return control.axial * deformation.axial + control.curvature * deformation.curvature


@lean
def strain_at(bar: Bar, state: State, i: int) -> float:
    return abs(state.at[i].axial) + abs(state.at[i].curvature) * bar.section.extreme_fibre


@lean
def greatest_strain(bar: Bar, state: State) -> float:
    greatest = 0.0
    for i in range(bar.last + 1):
        greatest = max(greatest, strain_at(bar, state, i))
    return greatest


@lean
def greatest_deflection(bar: Bar, state: State) -> float:
    """Of the real column: a cantilever's is measured from the middle of the bar."""
    base = state.at[bar.last].deflection if bar.supports == FIXED_FREE else 0.0
    top, greatest = 0, 0.0
    for i in range(bar.last + 1):
        if abs(state.at[i].deflection - base) > greatest:
            top, greatest = i, abs(state.at[i].deflection - base)
    if 0 < top < bar.last:
        before, after = state.at[top - 1].deflection - base, state.at[top + 1].deflection - base
        greatest = _top_near(bar, top, before, state.at[top].deflection - base, after)
    return 2 * greatest if bar.supports == FIXED_FIXED else greatest


@lean
def limit_usage(bar: Bar, state: State) -> float:
    """1 where the first of the two limits is reached."""
    strain, deflection = greatest_strain(bar, state), greatest_deflection(bar, state)
    return max(strain / bar.strain_limit, deflection / bar.deflection_limit)


@lean
def _moment_at(bar: Bar, state: State, i: int) -> float:
    station = bar.stations[i]
    return state.load * (station.lever + state.at[i].deflection) + state.redundant * station.redundant_lever


@lean
def end_moment(bar: Bar, state: State) -> float:
    """The greater of the moments that the eccentricities apply."""
    return state.load * max(abs(bar.eccentricity_bottom), abs(bar.eccentricity_top))


@lean
def greatest_moment(bar: Bar, state: State) -> float:
    greatest = max(abs(_moment_at(bar, state, 0)), abs(_moment_at(bar, state, bar.last)))
    for i in range(1, bar.last):
        moment = _moment_at(bar, state, i)
        if i != bar.brace:
            moment = _top_near(bar, i, _moment_at(bar, state, i - 1), moment, _moment_at(bar, state, i + 1))
        greatest = max(greatest, abs(moment))
    return greatest


@lean
def _top_near(bar: Bar, i: int, before: float, value: float, after: float) -> float:
    """The size of the parabola through three stations at its top, if that lies between them."""
    station = bar.stations[i]
    below, above = station.tie_below, station.tie_above
    rise, fall = (value - before) * below, (value - after) * above
    slope = (rise * below - fall * above) / (below + above)
    bend = (rise + fall) * below * above / (below + above)
    if bend * value > 0 and abs(slope) * max(below, above) < 2 * abs(bend):
        return abs(value + slope**2 / (4 * bend))
    return abs(value)


POINTS_BEFORE_YIELD = 20
# Later points lie no further apart than about this share of the strain.
PATH_SPACING = 0.04


@lean
def record_point(bar: Bar, deflection: float, load: float, strain: float) -> None:
    if bar.path_length == MOST_PATH_POINTS:
        # Make room by dropping every second point.
        for i in range(MOST_PATH_POINTS // 2):
            bar.path[i] = bar.path[2 * i]
        bar.path_length = MOST_PATH_POINTS // 2
    point = bar.path[bar.path_length]
    point.deflection, point.load, point.strain = deflection, load, strain
    bar.path_length += 1


@lean
def record(bar: Bar, state: State) -> None:
    record_point(bar, greatest_deflection(bar, state), state.load, greatest_strain(bar, state))
