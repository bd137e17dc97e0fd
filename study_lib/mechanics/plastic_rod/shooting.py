"""The load that holds a rod at a given midspan deflection, by shooting from midspan to a support.

Loads and stresses are over Euler's, deflections over the core radius; the half span is pi / 2 long.
"""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.bilinear_section import UNLOADED, Array, Section, State, commit, respond
from study_lib.mechanics.compiled import compiled

_STATE_SIZE = len(UNLOADED)
_MISS = 1e-8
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


@compiled
def bend_as_cosine(rod: Rod, deflection: float, load: float) -> Point:
    """The trial state of a rod that is still elastic, or still straight."""
    for node in range(len(rod.cosine)):
        rod.deflections[node] = deflection * rod.cosine[node]
        moment = load * (deflection + rod.bow) * rod.cosine[node]
        _store(rod.trial, node, respond(rod.section, rod.slips[node], UNLOADED, load, moment))
    return Point(deflection, load, 0.0, _reserve(rod))


@compiled
def balance(rod: Rod, last: Point, deflection: float) -> Point:
    """The trial state one step on from the committed point `last`; its load is NaN if none is found.

    Newton's method inside a shrinking bracket. The answer does not depend on earlier trials.
    """
    if deflection <= last.deflection:
        return last
    for node in range(len(rod.cosine)):
        _store(rod.trial, node, state_at(rod.committed, node))
    low, high = 0.0, _ABOVE_EULER
    load = min(max(last.load + last.slope * (deflection - last.deflection), last.load / 2), 1.0)
    midspan = max(deflection, _LEAST_DEFLECTION)
    for step in range(_MOST_STEPS):
        miss, per_load, per_deflection = _march(rod, midspan, load)
        if math.isnan(miss):
            break
        low, high = (load, high) if miss > 0 else (low, load)
        if abs(miss) <= _MISS * midspan or high - low <= _LOAD_ROUNDING * load:
            return Point(deflection, load, -per_deflection / per_load, _reserve(rod))
        load -= miss / per_load
        if not low < load < high or (step >= _PLAIN_NEWTON_STEPS and step % 2):
            load = (low + high) / 2
    return Point(deflection, math.nan, math.nan, math.nan)


@compiled
def commit_trial(rod: Rod) -> None:
    for node in range(len(rod.cosine)):
        state = state_at(rod.trial, node)
        commit(rod.section, rod.slips[node], state)
        _store(rod.committed, node, state)


@compiled
def _march(rod: Rod, midspan: float, load: float) -> tuple[float, float, float]:
    """The deflection left at the support, with its rates with the load and with the midspan deflection."""
    section, support = rod.section, len(rod.cosine) - 1
    # In place of the interval squared, this makes a cosine an exact solution, and so the classical loads.
    weight = 4 * math.sin(math.pi / (4 * support)) ** 2
    deflection, per_load, per_midspan = midspan, 0.0, 1.0
    rise = rise_per_load = rise_per_midspan = 0.0
    for node in range(support + 1):
        arm = deflection + rod.bow * rod.cosine[node] if node < support else 0.0
        state = respond(section, rod.slips[node], state_at(rod.trial, node), load, load * arm)
        _store(rod.trial, node, state)
        rod.deflections[node] = deflection if node < support else 0.0
        if node == support:
            break
        turn = weight if node else weight / 2
        bending = state.curvature_per_moment
        rise -= turn * state.curvature
        rise_per_load -= turn * (state.curvature_per_force + bending * (arm + load * per_load))
        rise_per_midspan -= turn * bending * load * per_midspan
        # Once past the axis, go straight on: a curve that came back would offer a higher mode as a root.
        stride = support - node if deflection + rise < 0 else 1
        deflection += stride * rise
        per_load += stride * rise_per_load
        per_midspan += stride * rise_per_midspan
        if stride > 1:
            break
    return deflection, per_load, per_midspan


@compiled
def _reserve(rod: Rod) -> float:
    midspan = state_at(rod.trial, 0)
    return midspan.strain - midspan.curvature - rod.slips[0, 0] + rod.section.yield_stress


@compiled
def state_at(states: Array, node: int) -> State:
    row = states[node]
    return State(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@compiled
def _store(states: Array, node: int, state: State) -> None:
    for field in range(_STATE_SIZE):
        states[node, field] = state[field]
