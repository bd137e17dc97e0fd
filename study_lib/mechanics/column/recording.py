"""Keeping the points of the load path, when they are asked for."""

from study_lib.mechanics.column.data import MOST_PATH_POINTS, Bar, State
from study_lib.mechanics.column.states import greatest_deflection, greatest_strain
from study_lib.mechanics.numerics.compiled import lean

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
