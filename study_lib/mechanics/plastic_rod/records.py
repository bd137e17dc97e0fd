"""What is written down along a rod's load path."""

from typing import Any, NamedTuple

import numpy as np

from study_lib.mechanics.numerics.compiled import lean
from study_lib.mechanics.plastic_rod.shooting import Point, Rod, state_at
from study_lib.mechanics.sections.bilinear import EDGES, Array, read_edges

_RESULT_FIELDS = (
    "reached",
    "max_load",
    "deflection_at_max",
    "reverse_deflection",
    "reverse_load",
    "load_at_probe",
    "deflection_at_probe",
    "concave_unloaded",
)
_RESULT = np.dtype([(name, "f8") for name in _RESULT_FIELDS])
_STEP = np.dtype([("deflection", "f8"), ("load", "f8")])
_NODE = np.dtype([("position", "f8"), ("deflection", "f8"), ("curvature", "f8"), *EDGES.descr])

_ELASTIC_POINTS = 24
MOST_POINTS = 640


class Paths(NamedTuple):
    """Records, with NaN where there is nothing to say."""

    results: Array
    steps: Array
    shapes: Array
    """At the probe deflection."""


def blank_paths(cases: int, nodes: int, *, steps: bool, shapes: bool) -> Paths:
    """Steps or shapes that are not wanted share one row of scratch."""
    return Paths(
        np.full(cases, np.nan, _RESULT),
        np.full((cases if steps else 1, MOST_POINTS), np.nan, _STEP),
        np.full((cases if shapes else 1, nodes), np.nan, _NODE),
    )


@lean
def concave_edge_has_unloaded(rod: Rod) -> bool:
    """Anywhere in the trial state. An edge that has merely touched yield does not count."""
    for node in range(len(rod.cosine)):
        state, slip = state_at(rod.trial, node), rod.slips[node, -1]
        if slip > 1e-9 and state.strain + state.curvature - slip < rod.section.yield_stress * (1 - 1e-6):
            return True
    return False


@lean
def early_load(case: Any, deflection: float) -> float:
    return deflection / (deflection + case.bow) if case.bow > 0 else case.start_load


@lean
def record_early_steps(case: Any, steps: Array) -> int:
    """The path up to its start, closer together where a bowed bar's load climbs fast."""
    steps[0].deflection, steps[0].load, count = 0.0, early_load(case, 0.0), 1
    for point in range(1, _ELASTIC_POINTS + 1):
        last = steps[count - 1].deflection
        deflection = case.start_deflection * (point / _ELASTIC_POINTS) ** 3
        if last < case.probe_deflection < deflection:
            count = record_step(steps, count, case.probe_deflection, early_load(case, case.probe_deflection))
        if last < deflection:
            count = record_step(steps, count, deflection, early_load(case, deflection))
    return count


@lean
def record_step(steps: Array, count: int, deflection: float, load: float) -> int:
    steps[count].deflection, steps[count].load = deflection, load
    return count + 1


@lean
def record_probe(rod: Rod, probe: Point, result: Any, shape: Array) -> None:
    result.load_at_probe = probe.load
    if concave_edge_has_unloaded(rod):
        result.concave_unloaded = 1.0
    intervals = len(rod.cosine) - 1
    for node in range(intervals + 1):
        state, record = state_at(rod.trial, node), shape[node]
        record.position = (1 + node / intervals) / 2
        record.deflection, record.curvature = rod.deflections[node], state.curvature
        read_edges(rod.section, rod.slips[node], state, record)
