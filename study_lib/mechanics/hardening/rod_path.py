"""Follow a rod's load path in steps of midspan deflection, and land on its corners and peaks.

The probes are side trips from the last committed step, so they do not alter the other results.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from study_lib.mechanics.hardening.rod_shooting import (
    Point,
    Rod,
    balance,
    bend_as_cosine,
    commit_trial,
    state_at,
    unloaded_rod,
)
from study_lib.mechanics.hardening.section import EDGES, Array, layered_section, read_edges
from study_lib.mechanics.numerics.compiled import compiled, kernel, lean
from study_lib.mechanics.numerics.records import records
from study_lib.mechanics.numerics.roots import find_maximum, find_root

_RESULT_FIELDS = ("reached", "max_load", "deflection_at_max", "reverse_deflection", "reverse_load")
_PROBE_FIELDS = ("load_at_probe", "deflection_at_probe", "concave_unloaded")
_RESULT = np.dtype([(name, "f8") for name in _RESULT_FIELDS + _PROBE_FIELDS])
_STEP = np.dtype([("deflection", "f8"), ("load", "f8")])
_NODE = np.dtype([("position", "f8"), ("deflection", "f8"), ("curvature", "f8"), *EDGES.descr])

_ELASTIC_POINTS = 24
_MOST_POINTS = 640
_FINE_GROWTH, _GROWTH, _TAIL_GROWTH = 0.015, 0.07, 0.15
"""Steps, as shares of the deflection since the start."""
_LEVEL = 1e-9
"""A path with less slope than this neither rises nor falls."""


class Case:
    """Up to the start the rod is elastic or straight."""

    intervals: int
    layers: int
    modulus_ratio: float
    yield_stress: float
    bow: float
    start_deflection: float
    start_load: float
    end_deflection: float
    probe_deflection: float
    probe_load: float


class _Step(NamedTuple):
    rod: Rod
    last: Point


def follow_paths(count: int, *, steps: bool, shapes: bool, **fields: Any) -> tuple[Array, Array, Array]:
    """Records of the results, steps and shapes at the probe, from the fields of `Case`; NaN is null.

    Steps or shapes that are not wanted share one row of scratch.
    """
    cases = records(Case, count, **fields)
    paths = (
        np.full(count, np.nan, _RESULT),
        np.full((count if steps else 1, _MOST_POINTS), np.nan, _STEP),
        np.full((count if shapes else 1, cases["intervals"].max() + 1), np.nan, _NODE),
    )
    plastic_rod_path(cases, *paths)
    return paths


@kernel
def plastic_rod_path(cases: Array, results: Array, steps: Array, shapes: Array) -> None:
    for row in range(len(cases)):
        _follow(cases[row], results[row], steps[row % len(steps)], shapes[row % len(shapes)])


@compiled
def _follow(case: Case, result: Any, steps: Array, shape: Array) -> None:
    section = layered_section(case.layers, case.modulus_ratio, case.yield_stress)
    rod = unloaded_rod(section, case.bow, case.intervals)
    result.concave_unloaded = 0.0
    if case.probe_deflection <= case.start_deflection:
        probe = bend_as_cosine(rod, case.probe_deflection, _early_load(case, case.probe_deflection))
        _record_probe(rod, probe, result, shape)
    count = _record_early_steps(case, steps)
    last = bend_as_cosine(rod, case.start_deflection, case.start_load)
    commit_trial(rod)
    result.max_load, result.deflection_at_max = last.load, last.deflection

    while last.deflection < case.end_deflection and count < _MOST_POINTS - 1:
        step = _Step(rod, last)
        point = _advance(step, case, result)
        if math.isnan(point.load):
            break
        if last.deflection < case.probe_deflection <= point.deflection:
            _record_probe(rod, balance(rod, last, case.probe_deflection), result, shape)
            balance(rod, last, point.deflection)
            if case.probe_deflection < point.deflection:
                count = _record_step(steps, count, case.probe_deflection, result.load_at_probe)
        _seek_probe_load(step, point, case.probe_load, result)
        if point.deflection < case.probe_deflection and _concave_edge_has_unloaded(rod):
            result.concave_unloaded = 1.0
        if point.load > result.max_load:
            result.max_load, result.deflection_at_max = point.load, point.deflection
        commit_trial(rod)
        count = _record_step(steps, count, point.deflection, point.load)
        last = point
    result.reached = last.deflection


@lean
def _advance(step: _Step, case: Case, result: Any) -> Point:
    """The next point, left as the rod's trial state: a whole step on, or reverse yield or a peak before."""
    rod, last = step.rod, step.last
    length = _step_length(case, last.deflection, result.reverse_deflection)
    point = balance(rod, last, min(last.deflection + length, case.end_deflection))
    reverses = math.isnan(result.reverse_deflection) and point.reserve <= 0
    if reverses:
        point = balance(rod, last, _root(step, point.deflection, math.nan))
    rising = last.slope > _LEVEL or (case.bow > 0 and last.deflection == case.start_deflection)
    if rising and point.slope < -_LEVEL:
        place, load = find_maximum(_load_at, step, last.deflection, point.deflection, 1e-3 * length)
        if load > max(last.load, point.load):
            peak = balance(rod, last, place)
            return Point(place, load, 0.0, 0.0, peak.reserve)
        balance(rod, last, point.deflection)
    if reverses:
        result.reverse_deflection, result.reverse_load = point.deflection, point.load
    return point


@lean
def _step_length(case: Case, deflection: float, reverse_deflection: float) -> float:
    """Only a fibre that turns back inside a step makes an error, and few do far beyond reverse yield."""
    growth = _GROWTH
    if deflection > 4 * reverse_deflection:
        growth = _TAIL_GROWTH
    elif deflection < 1.4 * reverse_deflection and case.layers == 0:
        # A concave flange starts to unload here if at all, and that decides the scheme.
        growth = _FINE_GROWTH
    usual = growth * (deflection - 0.95 * case.start_deflection + 0.02)
    # A slightly bowed bar can peak at a deflection as small as its bow.
    return min(usual, (deflection + (1e-8 if case.bow > 0 else 1e-3)) / 4)


@lean
def _seek_probe_load(step: _Step, point: Point, probe_load: float, result: Any) -> None:
    """Keep the last fall through the probe load, and leave `point` as the trial state."""
    if point.load > probe_load:
        result.deflection_at_probe = math.nan
    elif step.last.load > probe_load:
        result.deflection_at_probe = _root(step, point.deflection, probe_load)
        balance(step.rod, step.last, point.deflection)


@lean
def _root(step: _Step, far: float, load: float) -> float:
    """The deflection, within a step, at which the path meets a load or, given NaN, reverse yield."""
    near = step.last.deflection
    tolerance = 1e-6 * (far - near)
    return max(find_root(_miss_at, (step, load), near, far, tolerance), near + tolerance)


@lean
def _miss_at(deflection: float, search: tuple[_Step, float]) -> float:
    step, load = search
    point = balance(step.rod, step.last, deflection)
    return point.reserve if math.isnan(load) else point.load - load


@lean
def _load_at(deflection: float, step: _Step) -> float:
    return balance(step.rod, step.last, deflection).load


@lean
def _concave_edge_has_unloaded(rod: Rod) -> bool:
    """Anywhere in the trial state. An edge that has merely touched yield does not count."""
    for node in range(len(rod.cosine)):
        state, slip = state_at(rod.trial, node), rod.slips[node, -1]
        if slip > 1e-9 and state.strain + state.curvature - slip < rod.section.yield_stress * (1 - 1e-6):
            return True
    return False


@lean
def _early_load(case: Case, deflection: float) -> float:
    return deflection / (deflection + case.bow) if case.bow > 0 else case.start_load


@lean
def _record_early_steps(case: Case, steps: Array) -> int:
    """The path up to its start, closer together where a bowed bar's load climbs fast."""
    steps[0].deflection, steps[0].load, count = 0.0, _early_load(case, 0.0), 1
    for point in range(1, _ELASTIC_POINTS + 1):
        last = steps[count - 1].deflection
        deflection = case.start_deflection * (point / _ELASTIC_POINTS) ** 3
        if last < case.probe_deflection < deflection:
            count = _record_step(
                steps, count, case.probe_deflection, _early_load(case, case.probe_deflection)
            )
        if last < deflection:
            count = _record_step(steps, count, deflection, _early_load(case, deflection))
    return count


@lean
def _record_step(steps: Array, count: int, deflection: float, load: float) -> int:
    steps[count].deflection, steps[count].load = deflection, load
    return count + 1


@lean
def _record_probe(rod: Rod, probe: Point, result: Any, shape: Array) -> None:
    result.load_at_probe = probe.load
    if _concave_edge_has_unloaded(rod):
        result.concave_unloaded = 1.0
    intervals = len(rod.cosine) - 1
    for node in range(intervals + 1):
        state, record = state_at(rod.trial, node), shape[node]
        record.position = (1 + node / intervals) / 2
        record.deflection, record.curvature = rod.deflections[node], state.curvature
        read_edges(rod.section, rod.slips[node], state, record)
