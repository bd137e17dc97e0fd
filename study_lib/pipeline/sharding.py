"""How many jobs a round gets, and which cases each of them solves."""

import math
import os
from dataclasses import dataclass

import numpy as np

from study_lib.data.columns import Integers
from study_lib.data.identity import scramble
from study_lib.study.sweep.definition import Sweep

_COST_OF_HANDLING = 1e-6
_COST_OF_A_CURVE = 3e-5
_SOLVES_A_SEARCH = 12
_OWN_MODEL_JOBS_ON_A_CLUSTER = 100
_SHORTEST_JOB = 1.0
_BLOCKS_A_SHARD = 64


@dataclass(frozen=True)
class Machine:
    cores: int
    cluster: bool = False

    @property
    def seconds_a_shard(self) -> float:
        # The variable lets tests and benchmarks show that the rows do not depend on the shard size.
        return float(os.environ.get("_STRUTLAB_SHARD_SECONDS", 60 if self.cluster else 20))


def cost_of_a_case(sweep: Sweep) -> float:
    """Rough CPU seconds."""
    cost = _COST_OF_HANDLING + sweep.model.cost(sweep.cases(sweep.scattered_rows(1000)))
    return cost * (_SOLVES_A_SEARCH if sweep.search else 1) + _COST_OF_A_CURVE * len(sweep.outline.curves)


def fewest_cases_a_shard(sweep: Sweep, cost: float, machine: Machine) -> int:
    """An own model may take hours a case, for all that is known of it."""
    return 1 if sweep.model.slow else math.ceil(min(_SHORTEST_JOB, machine.seconds_a_shard) / cost)


def shards_by_round(sweep: Sweep, cost: float, machine: Machine, most_jobs: int) -> list[int]:
    side_by_side = _OWN_MODEL_JOBS_ON_A_CLUSTER if machine.cluster and sweep.model.slow else machine.cores
    sizes = _expected_sizes(sweep)
    counts = []
    for size in sizes:
        # A multiple of the cores, so that none stands idle while the last job ends.
        count = math.ceil(size * cost / machine.seconds_a_shard / side_by_side) * side_by_side
        worthwhile = size // fewest_cases_a_shard(sweep, cost, machine)
        counts.append(max(1, min(count, worthwhile, max(most_jobs // len(sizes), machine.cores))))
    return counts


def share_of(shard: int, shards: int, cases: int) -> Integers:
    """The unsolved cases that a shard takes: blocks from all over, since cost varies along an axis."""
    block = max(1, cases // (shards * _BLOCKS_A_SHARD))
    shuffled = np.argsort(scramble(np.arange(math.ceil(cases / block), dtype=np.uint64)))
    positions = (np.sort(shuffled[shard::shards])[:, None] * block + np.arange(block)).ravel()
    return positions[positions < cases]


def _expected_sizes(sweep: Sweep) -> list[int]:
    """A round of `refine` adds about three cases for each cell on a boundary twice across the map."""
    if sweep.refinement is None:
        return [sweep.size]
    across, down = (sweep.axes[position].given_size for position in sweep.refinement.axes)
    maps = sweep.size // (across * down)
    return [sweep.size, *(maps * 3 * (across + down) * 2**level for level in range(sweep.refinement.levels))]
