"""Follow a rod's load path in steps of midspan deflection, and land on its corners and peaks.

Loads and stresses are over Euler's, deflections over the core radius; the half span is pi / 2 long.
The probes are side trips from the last committed step, so they do not alter the other results.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from study_lib.mechanics.hardening import section as sections
from study_lib.mechanics.hardening.section import UNLOADED, Array, Section, State, respond
from study_lib.mechanics.numerics.compiled import compiled, kernel, lean
from study_lib.mechanics.numerics.records import records
from study_lib.mechanics.numerics.roots import find_maximum, find_root

_NODE = np.dtype([("position", "f8"), ("deflection", "f8"), ("curvature", "f8"), ("phase", "f8")])
_STEP = np.dtype([("deflection", "f8"), ("load", "f8")])
_MOST_POINTS = 640
_FINE_GROWTH, _GROWTH, _TAIL_GROWTH = 0.015, 0.07, 0.15
"""Steps, as shares of the deflection since the start."""
_LEVEL = 1e-9
"""A path with less slope than this neither rises nor falls."""
_STATE_SIZE = len(UNLOADED)
_MISS = 1e-7
"""The deflection that may be left at the support, over that at midspan."""
_LOAD_ROUNDING = 1e-13
_PLAIN_NEWTON_STEPS = 6
_MOST_STEPS = 150
_ABOVE_EULER = 1.001
_LEAST_DEFLECTION = 1e-10
"""Below this, bending is lost in the rounding of the axial strain."""


class Case:
    """Up to the start the rod is elastic or straight. The fields from `finished` on are the results."""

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
    finished: bool
    max_load: float
    deflection_at_max: float
    reverse_deflection: float
    reverse_load: float
    load_at_probe: float
    deflection_at_probe: float
    concave_unloaded: bool


class Rod(NamedTuple):
    """Half of the bar. Each array has a row for each node, from midspan to the support."""

    section: Section
    bow: float
    cosine: Array
    slips: Array
    committed: Array
    trial: Array
    deflections: Array


class Point(NamedTuple):
    """A point of the load path."""

    deflection: float
    load: float
    slope: float
    slope_rate: float
    reserve: float
    """The strain that the convex edge at midspan has left before it yields in tension."""


def follow_paths(count: int, *, steps: bool, shapes: bool, **fields: Any) -> tuple[Array, Array, Array]:
    """Records of each `Case`, of its steps after the start, and of its shape at the probe; NaN is null.

    Steps or shapes that are not wanted share one row of scratch.
    """
    cases = records(Case, count, **fields)
    path = np.full((count if steps else 1, _MOST_POINTS), np.nan, _STEP)
    shape = np.full((count if shapes else 1, cases["intervals"].max() + 1), np.nan, _NODE)
    plastic_rod_path(cases, path, shape)
    return cases, path, shape


@kernel
def plastic_rod_path(cases: Array, steps: Array, shapes: Array) -> None:
    for row in range(len(cases)):
        _follow(cases[row], steps[row % len(steps)], shapes[row % len(shapes)])


@compiled
def _follow(case: Case, steps: Array, shape: Array) -> None:
    rod, probe = _unloaded_rod(case), case.probe_deflection
    case.reverse_deflection = case.reverse_load = case.load_at_probe = case.deflection_at_probe = math.nan
    if probe <= case.start_deflection:
        load = probe / (probe + case.bow) if case.bow > 0 else case.start_load
        _record_probe(rod, _bend_as_cosine(rod, probe, load), case, shape)
    last = _bend_as_cosine(rod, case.start_deflection, case.start_load)
    _commit_trial(rod)
    case.max_load, case.deflection_at_max = last.load, last.deflection

    for step in steps:
        point = _advance(rod, last, case)
        if math.isnan(point.load):
            break
        if last.deflection < probe <= point.deflection:
            _record_probe(rod, _balance(rod, last, probe), case, shape)
            _balance(rod, last, point.deflection)
        # The last fall through the probe load is the one that counts.
        if point.load > case.probe_load:
            case.deflection_at_probe = math.nan
        elif last.load > case.probe_load:
            case.deflection_at_probe = _root(rod, last, point.deflection, case.probe_load)
            _balance(rod, last, point.deflection)
        if point.deflection < probe:
            case.concave_unloaded |= _concave_edge_has_unloaded(rod)
        if point.load > case.max_load:
            case.max_load, case.deflection_at_max = point.load, point.deflection
        _commit_trial(rod)
        step.deflection, step.load, last = point.deflection, point.load, point
        if last.deflection >= case.end_deflection:
            case.finished = True
            break


@lean
def _advance(rod: Rod, last: Point, case: Case) -> Point:
    """The next point, left as the rod's trial state: a whole step on, or reverse yield or a peak before."""
    length = _step_length(case, last.deflection)
    point = _balance(rod, last, min(last.deflection + length, case.end_deflection))
    reverses = math.isnan(case.reverse_deflection) and point.reserve <= 0
    if reverses:
        point = _balance(rod, last, _root(rod, last, point.deflection, math.nan))
    rising = last.slope > _LEVEL or (case.bow > 0 and last.deflection == case.start_deflection)
    if rising and point.slope < -_LEVEL:
        near, far = last.deflection, point.deflection
        place, load = find_maximum(_excess, (rod, last, 0.0), near, far, 1e-3 * length)
        if load > max(last.load, point.load):
            return Point(place, load, 0.0, 0.0, _balance(rod, last, place).reserve)
        _balance(rod, last, point.deflection)
    if reverses:
        case.reverse_deflection, case.reverse_load = point.deflection, point.load
    return point


@lean
def _step_length(case: Case, deflection: float) -> float:
    """Only a fibre that turns back inside a step makes an error, and few do far beyond reverse yield."""
    growth = _GROWTH
    if deflection > 4 * case.reverse_deflection:
        growth = _TAIL_GROWTH
    elif deflection < 1.4 * case.reverse_deflection and case.layers == 0:
        # A concave flange starts to unload here if at all, and that decides the scheme.
        growth = _FINE_GROWTH
    usual = growth * (deflection - 0.95 * case.start_deflection + 0.02)
    # A slightly bowed bar can peak at a deflection as small as its bow.
    return min(usual, (deflection + (1e-8 if case.bow > 0 else 1e-3)) / 4)


@lean
def _root(rod: Rod, last: Point, far: float, load: float) -> float:
    """The deflection, within a step, at which the path meets a load or, given NaN, reverse yield."""
    near = last.deflection
    tolerance = 1e-6 * (far - near)
    return max(find_root(_excess, (rod, last, load), near, far, tolerance), near + tolerance)


@lean
def _excess(deflection: float, search: tuple[Rod, Point, float]) -> float:
    rod, last, load = search
    point = _balance(rod, last, deflection)
    return point.reserve if math.isnan(load) else point.load - load


@lean
def _concave_edge_has_unloaded(rod: Rod) -> bool:
    """Anywhere in the trial state. An edge that has merely touched yield does not count."""
    for node in range(len(rod.cosine)):
        state, slip = _state_at(rod.trial, node), rod.slips[node, -1]
        if slip > 1e-9 and state.strain + state.curvature - slip < rod.section.yield_stress * (1 - 1e-6):
            return True
    return False


@lean
def _record_probe(rod: Rod, probe: Point, case: Case, shape: Array) -> None:
    case.load_at_probe = probe.load
    case.concave_unloaded |= _concave_edge_has_unloaded(rod)
    for node in range(case.intervals + 1):
        state, record = _state_at(rod.trial, node), shape[node]
        record.position, record.deflection = (1 + node / case.intervals) / 2, rod.deflections[node]
        record.curvature, record.phase = state.curvature, sections.phase(rod.section, rod.slips[node], state)


# The load that holds the rod at a given midspan deflection, by shooting from midspan to a support.


@compiled
def _unloaded_rod(case: Case) -> Rod:
    section = sections.layered_section(case.layers, case.modulus_ratio, case.yield_stress)
    nodes = case.intervals + 1
    cosine = np.empty(nodes)
    for node in range(nodes):
        cosine[node] = math.sin(math.pi / 2 * (1 - node / case.intervals))
    slips = np.zeros((nodes, len(section.levels)))
    committed, trial = np.zeros((nodes, _STATE_SIZE)), np.zeros((nodes, _STATE_SIZE))
    return Rod(section, case.bow, cosine, slips, committed, trial, np.zeros(nodes))


@lean
def _bend_as_cosine(rod: Rod, deflection: float, load: float) -> Point:
    """The trial state of a rod that is still elastic, or still straight."""
    for node in range(len(rod.cosine)):
        rod.deflections[node] = deflection * rod.cosine[node]
        _load_node(rod, node, load, load * (deflection + rod.bow) * rod.cosine[node])
    return Point(deflection, load, 0.0, 0.0, _reserve(rod))


@lean
def _balance(rod: Rod, last: Point, deflection: float) -> Point:
    """The trial state one step on from the committed point `last`; its load is NaN if none is found.

    Newton's method inside a shrinking bracket. The answer does not depend on earlier trials.
    """
    if deflection <= last.deflection:
        return last
    for node in range(len(rod.cosine)):
        _store(rod.trial, node, _state_at(rod.committed, node))
    low, high = 0.0, _ABOVE_EULER
    length = deflection - last.deflection
    load = min(max(last.load + length * (last.slope + length * last.slope_rate / 2), last.load / 2), 1.0)
    midspan = max(deflection, _LEAST_DEFLECTION)
    for step in range(_MOST_STEPS):
        miss, per_load, per_deflection = _march(rod, midspan, load)
        if math.isnan(miss):
            break
        low, high = (load, high) if miss > 0 else (low, load)
        better = load - miss / per_load
        if abs(miss) <= _MISS * midspan or high - low <= _LOAD_ROUNDING * load:
            load, slope = min(max(better, low), high), -per_deflection / per_load
            return Point(deflection, load, slope, (slope - last.slope) / length, _reserve(rod))
        load = better
        if not low < load < high or (step >= _PLAIN_NEWTON_STEPS and step % 2):
            load = (low + high) / 2
    return Point(deflection, math.nan, math.nan, math.nan, math.nan)


@lean
def _commit_trial(rod: Rod) -> None:
    for node in range(len(rod.cosine)):
        state = _state_at(rod.trial, node)
        sections.commit(rod.section, rod.slips[node], state)
        _store(rod.committed, node, state)


@lean
def _march(rod: Rod, midspan: float, load: float) -> tuple[float, float, float]:
    """The deflection left at the support, with its rates with the load and with the midspan deflection."""
    section, support = rod.section, len(rod.cosine) - 1
    # In place of the interval squared, this makes a cosine an exact solution, and so the classical loads.
    weight = 4 * math.sin(math.pi / (4 * support)) ** 2
    deflection, per_load, per_midspan = midspan, 0.0, 1.0
    rise = rise_per_load = rise_per_midspan = 0.0
    for node in range(support):
        arm = deflection + rod.bow * rod.cosine[node]
        state = respond(section, rod.slips[node], _state_at(rod.trial, node), load, load * arm)
        _store(rod.trial, node, state)
        rod.deflections[node] = deflection
        turn = weight if node else weight / 2
        bending = state.curvature_per_moment
        rise -= turn * state.curvature
        rise_per_load -= turn * (state.curvature_per_force + bending * (arm + load * per_load))
        rise_per_midspan -= turn * bending * load * per_midspan
        deflection += rise
        per_load += rise_per_load
        per_midspan += rise_per_midspan
        left = support - node - 1
        if deflection < 0 and left:
            # Go straight on: a curve that came back to the axis would offer a higher mode as a root.
            miss = deflection + left * rise
            return miss, per_load + left * rise_per_load, per_midspan + left * rise_per_midspan
    _load_node(rod, support, load, 0.0)
    return deflection, per_load, per_midspan


@lean
def _load_node(rod: Rod, node: int, load: float, moment: float) -> None:
    """Set one node's trial state with no first guess."""
    _store(rod.trial, node, respond(rod.section, rod.slips[node], UNLOADED, load, moment))


@lean
def _reserve(rod: Rod) -> float:
    midspan = _state_at(rod.trial, 0)
    return midspan.strain - midspan.curvature - rod.slips[0, 0] + rod.section.yield_stress


@lean
def _state_at(states: Array, node: int) -> State:
    row = states[node]
    return State(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@lean
def _store(states: Array, node: int, state: State) -> None:
    for field in range(_STATE_SIZE):
        states[node, field] = state[field]
