"""Solving a batch of columns, one after another in the same scratch space."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.column.curves import describe_shape, record_descent
from study_lib.mechanics.column.data import (
    MOST_INTERVALS,
    MOST_PATH_POINTS,
    MOST_STRIPS,
    RAMBERG_OSGOOD,
    SHAPE_POINTS,
    TOP,
    Bar,
    Column,
    PathPoint,
    Peak,
    ShapePoint,
)
from study_lib.mechanics.column.elastic import critical_load, first_yield_load
from study_lib.mechanics.column.fibres import cut_section
from study_lib.mechanics.column.meshes import FINE, Mesh, first_mesh, next_mesh
from study_lib.mechanics.column.path import follow_path
from study_lib.mechanics.column.perfect import is_perfect, squeeze_straight
from study_lib.mechanics.column.ramberg_osgood import tabulate_curve
from study_lib.mechanics.column.regimes import regime
from study_lib.mechanics.column.scaling import describe_bar
from study_lib.mechanics.column.states import greatest_deflection, greatest_moment, unload
from study_lib.mechanics.column.stations import has_redundant, place_stations
from study_lib.mechanics.numerics.compiled import kernel, lean
from study_lib.mechanics.numerics.records import records


class Solution(NamedTuple):
    """Records of `Peak`, and rows of `PathPoint` and `ShapePoint` records if those were asked for."""

    peaks: NDArray[Any]
    paths: NDArray[Any]
    shapes: NDArray[Any]


def solve_columns(
    columns: NDArray[Any], *, path: bool = False, shape: bool = False, mesh: Mesh | None = None
) -> Solution:
    """`columns` holds `Column` records. A `mesh` overrides the solver's own choice, to measure its error."""
    if mesh and (2 * mesh.intervals > MOST_INTERVALS or mesh.strips > MOST_STRIPS):
        raise ValueError("the scratch space has no room for a mesh finer than FINE")
    count = len(columns)
    solution = Solution(
        records(Peak, count),
        records(PathPoint, count * MOST_PATH_POINTS * path, load=np.nan).reshape(-1, MOST_PATH_POINTS),
        records(ShapePoint, count * SHAPE_POINTS * shape).reshape(-1, SHAPE_POINTS),
    )
    column_solver(columns, records(Bar, 1, wants_path=path), mesh or FINE, mesh is None, *solution)
    return solution


@kernel
def column_solver(
    columns: NDArray[Any],
    scratch: NDArray[Any],
    mesh: Mesh,
    choose_mesh: bool,
    peaks: NDArray[Any],
    paths: NDArray[Any],
    shapes: NDArray[Any],
) -> None:
    bar = scratch[0]
    for case in range(len(columns)):
        column = columns[case]
        event = _analyse(column, bar, mesh, choose_mesh)
        _report_peak(column, bar, event, peaks[case])
        if len(shapes):
            for i in range(SHAPE_POINTS):
                _report_shape_point(column, bar, i, shapes[case, i])
        if len(paths):
            if event == TOP:
                record_descent(bar)
            for i in range(bar.path_length):
                _report_path_point(column, bar, i, paths[case, i])


@lean
def _analyse(column: Column, bar: Bar, mesh: Mesh, choose_mesh: bool) -> int:
    """Leave the state at the peak in `bar.peak`, and return the event that ended the path."""
    describe_bar(column, bar)
    bar.critical_load = critical_load(bar, 1.0)
    bar.first_yield_load = first_yield_load(bar)
    if is_perfect(bar):
        place_stations(bar, FINE.intervals, FINE.end_hinges)
        unload(bar, bar.peak)
        bar.peak.load, event = squeeze_straight(bar)
        return event
    if bar.material.kind == RAMBERG_OSGOOD:
        tabulate_curve(bar.material, 2 * bar.strain_limit)
    if choose_mesh:
        mesh = first_mesh(bar)
    while True:
        cut_section(column, bar.section, mesh.strips)
        place_stations(bar, 2 * mesh.intervals if has_redundant(bar) else mesh.intervals, mesh.end_hinges)
        event = follow_path(bar, mesh)
        finer = next_mesh(bar, mesh, event) if choose_mesh else mesh
        if finer.intervals == mesh.intervals:
            return event
        mesh = finer


@lean
def _report_peak(column: Column, bar: Bar, event: int, peak: Peak) -> None:
    squash_load, radius = column.area * column.yield_stress, column.radius_of_gyration
    moment = greatest_moment(bar, bar.peak)
    peak.regime = regime(bar, event, moment)
    peak.load = squash_load * min(bar.peak.load, bar.critical_load)
    peak.deflection = radius * greatest_deflection(bar, bar.peak)
    peak.moment = squash_load * radius * moment
    peak.brace_force = squash_load * radius / column.length * abs(bar.peak.redundant)
    peak.critical_load = squash_load * bar.critical_load
    peak.first_yield_load = squash_load * bar.first_yield_load


@lean
def _report_shape_point(column: Column, bar: Bar, i: int, point: ShapePoint) -> None:
    describe_shape(bar, i / (SHAPE_POINTS - 1), point)
    point.position *= column.length
    point.initial *= column.radius_of_gyration
    point.deflection *= column.radius_of_gyration
    point.moment *= column.area * column.yield_stress * column.radius_of_gyration


@lean
def _report_path_point(column: Column, bar: Bar, i: int, point: PathPoint) -> None:
    scaled = bar.path[i]
    point.deflection = column.radius_of_gyration * scaled.deflection
    point.load = column.area * column.yield_stress * min(scaled.load, bar.peak.load, bar.critical_load)
    point.strain = column.yield_stress / column.elastic_modulus * scaled.strain
