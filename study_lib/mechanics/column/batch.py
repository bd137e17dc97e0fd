"""Solving a batch of columns: each on the coarsest mesh that suits it, with its regime and curves."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.column import data, elastic, scaling, states
from study_lib.mechanics.column.data import Bar, Column, Mesh, PathPoint, Peak, ShapePoint
from study_lib.mechanics.column.fibres import cut_section
from study_lib.mechanics.column.response import tabulate_curve
from study_lib.mechanics.column.steps import accept, follow_path, try_step
from study_lib.mechanics.numerics.compiled import kernel, lean
from study_lib.mechanics.numerics.records import records

_SPARSE_SYMMETRIC = Mesh(6, 6, 0.35, 0.1, 1.5e-3, end_hinges=False)
_SPARSE = _SPARSE_SYMMETRIC._replace(intervals=8)
_COARSE = Mesh(12, 8, 0.25, 0.05, 5e-4, end_hinges=False)
_SHARP_TOP = Mesh(14, 14, 0.2, 0.01, 5e-5, end_hinges=False)
_MEDIUM = Mesh(24, 10, 0.15, 0.02, 3e-4, end_hinges=True)
FINE = Mesh(48, 16, 0.05, 1e-4, 1e-5, end_hinges=True)

# Bow and eccentricity, over the radius of gyration, below which the path has a sharp knee.
_NEARLY_PERFECT = 0.0037


@lean
def first_mesh(bar: Bar) -> Mesh:
    if bar.symmetry == data.ANTISYMMETRIC or (bar.symmetry == data.SYMMETRIC and scaling.has_redundant(bar)):
        return FINE  # A bifurcation turns on the stiffness of a short yielded length.
    if abs(bar.bow + (bar.eccentricity_bottom + bar.eccentricity_top) / 2) < _NEARLY_PERFECT:
        return FINE
    if scaling.has_redundant(bar) or bar.material.kind == data.ELASTIC:
        return _MEDIUM
    if bar.section.extreme_fibre < 1.05:
        # With all its area at the edges, a bar loses its stiffness abruptly, at a place between stations.
        return _MEDIUM
    if 0.15 <= bar.section.tip_compression <= 0.6:
        # Residual stress makes yield set in gently and over a long stretch; too much leaves a thin core.
        return _SPARSE_SYMMETRIC if bar.symmetry == data.SYMMETRIC else _SPARSE
    return _COARSE


@lean
def next_mesh(bar: Bar, mesh: Mesh, event: int) -> Mesh:
    """The same mesh if the peak that was found on it can be trusted."""
    if mesh.end_hinges:
        return FINE if event == data.LOST or _has_hinge(bar) else mesh
    margin = 1.0 if bar.symmetry == data.SYMMETRIC else 0.9
    fails_in_span = states.end_moment(bar, bar.peak) < margin * states.greatest_moment(bar, bar.peak)
    if event != data.TOP or not fails_in_span:
        return _MEDIUM
    # The top is flat, so its strains are far less sure than its load, and they decide the regime.
    if abs(greatest_tension(bar) - 1) >= 0.08:
        return mesh
    return _MEDIUM if mesh.intervals == _COARSE.intervals else _SHARP_TOP


@lean
def _has_hinge(bar: Bar) -> bool:
    """Whether plastic strain has gathered at one station, other than at a pinned end."""
    first = 0 if bar.supports == data.FIXED_PINNED else 1
    last = bar.last - 1 if bar.symmetry == data.UNSYMMETRIC else bar.last
    for i in range(first, last + 1):
        beside = min(
            states.strain_at(bar, bar.peak, abs(i - 1)), states.strain_at(bar, bar.peak, min(i + 1, bar.last))
        )
        if states.strain_at(bar, bar.peak, i) > 2 * max(beside, 1.0):
            return True
    return False


class Solution(NamedTuple):
    """Records of `Peak`, and rows of `PathPoint` and `ShapePoint` records if those were asked for."""

    peaks: NDArray[Any]
    paths: NDArray[Any]
    shapes: NDArray[Any]


def solve_columns(
    columns: NDArray[Any], *, path: bool = False, shape: bool = False, mesh: Mesh | None = None
) -> Solution:
    """`columns` holds `Column` records. A `mesh` overrides the solver's own choice, to measure its error."""
    if mesh and (2 * mesh.intervals > data.MOST_INTERVALS or mesh.strips > data.MOST_STRIPS):
        raise ValueError("the scratch space has no room for a mesh finer than FINE")
    count = len(columns)
    solution = Solution(
        records(Peak, count),
        records(PathPoint, count * data.MOST_PATH_POINTS * path, load=np.nan).reshape(
            -1, data.MOST_PATH_POINTS
        ),
        records(ShapePoint, count * data.SHAPE_POINTS * shape).reshape(-1, data.SHAPE_POINTS),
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
            for i in range(data.SHAPE_POINTS):
                _describe_shape(column, bar, i / (data.SHAPE_POINTS - 1), shapes[case, i])
        if len(paths):
            if event == data.TOP:
                record_descent(bar)
            for i in range(bar.path_length):
                _report_path_point(column, bar, i, paths[case, i])


@lean
def _analyse(column: Column, bar: Bar, mesh: Mesh, choose_mesh: bool) -> int:
    """Leave the state at the peak in `bar.peak`, and return the event that ended the path."""
    scaling.describe_bar(column, bar)
    bar.critical_load = elastic.critical_load(bar, 1.0)
    bar.first_yield_load = elastic.first_yield_load(bar)
    if elastic.is_perfect(bar):
        scaling.place_stations(bar, FINE.intervals, FINE.end_hinges)
        states.unload(bar, bar.peak)
        bar.peak.load, event = elastic.squeeze_straight(bar)
        return event
    if bar.material.kind == data.RAMBERG_OSGOOD:
        tabulate_curve(bar.material, 2 * bar.strain_limit)
    if choose_mesh:
        mesh = first_mesh(bar)
    while True:
        cut_section(column, bar.section, mesh.strips)
        scaling.place_stations(
            bar, 2 * mesh.intervals if scaling.has_redundant(bar) else mesh.intervals, mesh.end_hinges
        )
        event = follow_path(bar, mesh)
        finer = next_mesh(bar, mesh, event) if choose_mesh else mesh
        if finer.intervals == mesh.intervals:
            return event
        mesh = finer


@lean
def _report_peak(column: Column, bar: Bar, event: int, peak: Peak) -> None:
    squash_load, radius = column.area * column.yield_stress, column.radius_of_gyration
    moment = states.greatest_moment(bar, bar.peak)
    peak.regime = regime(bar, event, moment)
    peak.load = squash_load * min(bar.peak.load, bar.critical_load)
    peak.deflection = radius * states.greatest_deflection(bar, bar.peak)
    peak.moment = squash_load * radius * moment
    peak.brace_force = squash_load * radius / column.length * abs(bar.peak.redundant)
    peak.critical_load = squash_load * bar.critical_load
    peak.first_yield_load = squash_load * bar.first_yield_load


@lean
def _report_path_point(column: Column, bar: Bar, i: int, point: PathPoint) -> None:
    scaled = bar.path[i]
    point.deflection = column.radius_of_gyration * scaled.deflection
    point.load = column.area * column.yield_stress * min(scaled.load, bar.peak.load, bar.critical_load)
    point.strain = column.yield_stress / column.elastic_modulus * scaled.strain


@lean
def regime(bar: Bar, event: int, greatest_moment: float) -> int:
    yield_strain = 1 + bar.material.proof_strain
    if event in (data.BIFURCATION, data.DEFLECTION_LIMIT, data.LOST):
        return event
    if event == data.TOP and bar.material.kind == data.ELASTIC:
        return (
            data.BIFURCATION
        )  # An elastic path has no top; this bar was too nearly perfect to tell from one.
    if states.end_moment(bar, bar.peak) > (1 - 1e-6) * greatest_moment:
        return data.END_SECTION
    if event == data.STRAIN_LIMIT:
        return event
    if bar.material.kind == data.RAMBERG_OSGOOD and states.greatest_strain(bar, bar.peak) < yield_strain:
        return data.BELOW_PROOF
    return data.TWO_SIDED if greatest_tension(bar) >= yield_strain else data.ONE_SIDED


@lean
def greatest_tension(bar: Bar) -> float:
    """The tensile strain at the peak, residual strain included, at the flange tips or at their root."""
    section, greatest = bar.section, 0.0
    for i in range(bar.last + 1):
        bending, axial = abs(bar.peak.at[i].curvature), bar.peak.at[i].axial
        tip = bending * section.extreme_fibre - section.tip_compression
        root = bending * section.root_level + section.root_tension
        greatest = max(greatest, max(tip, root) - axial)
    return greatest


_MOST_STEPS = 200
_LAST_LOAD = 0.8


@lean
def record_descent(bar: Bar) -> None:
    """Go on from the last accepted state until the load has fallen by a fifth, or the path ends."""
    top = states.controlled(bar, bar.peak)
    share = states.PATH_SPACING / 4
    for _ in range(min(_MOST_STEPS, data.MOST_PATH_POINTS - bar.path_length)):
        if not try_step(bar, share * states.controlled(bar, bar.accepted), 1e-3, 1e-4):
            share /= 2
            continue
        past_peak = states.controlled(bar, bar.trial) > top
        if states.limit_usage(bar, bar.trial) > 1 or (past_peak and bar.trial.load > 1.005 * bar.peak.load):
            return
        accept(bar)
        share = min(2 * share, states.PATH_SPACING)
        if past_peak and bar.trial.load < bar.peak.load:
            states.record(bar, bar.trial)
            if bar.trial.load < _LAST_LOAD * bar.peak.load:
                return


@lean
def _describe_shape(column: Column, bar: Bar, height: float, point: ShapePoint) -> None:
    """The real column at a share of its height."""
    position, sign = height, 1.0
    if bar.supports == data.FIXED_FREE:
        position, sign = (1 - height) / 2, -1.0
    elif bar.supports == data.FIXED_FIXED:
        # The quarters next to the clamps are halves of the bar, turned over.
        from_inflection = 2 * min(height, 1 - height) - 0.5
        position, sign = abs(from_inflection), 1.0 if from_inflection > 0 else -1.0
    deflection = _deflection_at(bar, position)
    moment = bar.peak.load * (scaling.lever(bar, position) + deflection)
    moment += bar.peak.redundant * scaling.redundant_lever(bar, position)
    initial, deflection = sign * elastic.initial_deflection(bar, position), sign * deflection
    if bar.supports in (data.FIXED_FREE, data.FIXED_FIXED):
        initial, deflection = initial + bar.bow, deflection + _deflection_at(bar, 0.5)
    radius = column.radius_of_gyration
    point.position, point.initial, point.deflection = (
        height * column.length,
        initial * radius,
        deflection * radius,
    )
    point.moment = sign * moment * (column.area * column.yield_stress * radius)


@lean
def _deflection_at(bar: Bar, position: float) -> float:
    """By the cubic through the four nearest stations."""
    sign = 1.0
    if bar.symmetry != data.UNSYMMETRIC and position > 0.5:
        position, sign = 1 - position, -1.0 if bar.symmetry == data.ANTISYMMETRIC else 1.0
    first = 0
    while first + 3 < bar.last and bar.stations[first + 2].position < position:
        first += 1
    total = 0.0
    for i in range(first, first + 4):
        term = bar.peak.at[i].deflection
        for j in range(first, first + 4):
            if j != i:
                other = bar.stations[j].position
                term *= (position - other) / (bar.stations[i].position - other)
        total += term
    return sign * total
