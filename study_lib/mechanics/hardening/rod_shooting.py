"""The load that holds a rod at a given midspan deflection, by shooting from midspan to a support.

Loads and stresses are over Euler's, deflections over the core radius; the half span is pi / 2 long.
"""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.hardening.section import UNLOADED, Array, Section, State, commit, respond
from study_lib.mechanics.numerics.compiled import compiled, lean

_STATE_SIZE = len(UNLOADED)
_MISS = 1e-7
"""The deflection that may be left at the support, over that at midspan."""
_LOAD_ROUNDING = 1e-13
_PLAIN_NEWTON_STEPS = 6
_MOST_STEPS = 150
_ABOVE_EULER = 1.001
_LEAST_DEFLECTION = 1e-10
"""Below this, bending is lost in the rounding of the axial strain."""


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


@compiled
def unloaded_rod(section: Section, bow: float, intervals: int) -> Rod:
    nodes = intervals + 1
    cosine = np.empty(nodes)
    for node in range(nodes):
        cosine[node] = math.sin(math.pi / 2 * (1 - node / intervals))
    slips = np.zeros((nodes, len(section.levels)))
    committed, trial = np.zeros((nodes, _STATE_SIZE)), np.zeros((nodes, _STATE_SIZE))
    return Rod(section, bow, cosine, slips, committed, trial, np.zeros(nodes))


@lean
def bend_as_cosine(rod: Rod, deflection: float, load: float) -> Point:
    """The trial state of a rod that is still elastic, or still straight."""
    for node in range(len(rod.cosine)):
        rod.deflections[node] = deflection * rod.cosine[node]
        _load_node(rod, node, load, load * (deflection + rod.bow) * rod.cosine[node])
    return Point(deflection, load, 0.0, 0.0, _reserve(rod))


@lean
def balance(rod: Rod, last: Point, deflection: float) -> Point:
    """The trial state one step on from the committed point `last`; its load is NaN if none is found.

    Newton's method inside a shrinking bracket. The answer does not depend on earlier trials.
    """
    if deflection <= last.deflection:
        return last
    for node in range(len(rod.cosine)):
        _store(rod.trial, node, state_at(rod.committed, node))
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
            slope = -per_deflection / per_load
            return Point(
                deflection, min(max(better, low), high), slope, (slope - last.slope) / length, _reserve(rod)
            )
        load = better
        if not low < load < high or (step >= _PLAIN_NEWTON_STEPS and step % 2):
            load = (low + high) / 2
    return Point(deflection, math.nan, math.nan, math.nan, math.nan)


@lean
def commit_trial(rod: Rod) -> None:
    for node in range(len(rod.cosine)):
        state = state_at(rod.trial, node)
        commit(rod.section, rod.slips[node], state)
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
        state = respond(section, rod.slips[node], state_at(rod.trial, node), load, load * arm)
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
            return (
                deflection + left * rise,
                per_load + left * rise_per_load,
                per_midspan + left * rise_per_midspan,
            )
    _load_node(rod, support, load, 0.0)
    return deflection, per_load, per_midspan


@lean
def _load_node(rod: Rod, node: int, load: float, moment: float) -> None:
    """Set one node's trial state with no first guess."""
    _store(rod.trial, node, respond(rod.section, rod.slips[node], UNLOADED, load, moment))


@lean
def _reserve(rod: Rod) -> float:
    midspan = state_at(rod.trial, 0)
    return midspan.strain - midspan.curvature - rod.slips[0, 0] + rod.section.yield_stress


@lean
def state_at(states: Array, node: int) -> State:
    row = states[node]
    return State(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@lean
def _store(states: Array, node: int, state: State) -> None:
    for field in range(_STATE_SIZE):
        states[node, field] = state[field]
