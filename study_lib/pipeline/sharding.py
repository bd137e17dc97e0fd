"""How many jobs a round gets, and which cases each of them solves."""

import math
import os
from dataclasses import dataclass

import numpy as np

from study_lib.data.columns import Integers
from study_lib.data.identity import scramble
from study_lib.study.sweep.definition import FIT, Sweep
from study_lib.study.sweep.passes import Pass, passes_of

_OWN_MODEL_JOBS_ON_A_CLUSTER = 100
_COST_OF_UNKNOWN_CASES = 1e-4
_BLOCKS_A_SHARD = 64


@dataclass(frozen=True)
class Machine:
    cores: int
    cluster: bool = False

    @property
    def seconds_a_shard(self) -> float:
        # The variable lets tests and benchmarks show that the rows do not depend on the shard size.
        return float(os.environ.get("_STRUTLAB_SHARD_SECONDS", 60 if self.cluster else 20))

    @property
    def shortest_job(self) -> float:
        """The fewest seconds of work that are worth a job."""
        return min(1.0, self.seconds_a_shard)


def pass_cost(step: Pass) -> float:
    """Rough CPU seconds a row."""
    if step.sweep.read_again:
        return _COST_OF_UNKNOWN_CASES
    return step.cost(step.sweep.cases(step.sweep.scattered_rows(1000)))


def shards_by_round(sweep: Sweep, machine: Machine, most_jobs: int) -> list[int]:
    costs = {step: pass_cost(step) for step in passes_of(sweep)}
    rounds = [(size, step, cost) for size in expected_sizes(sweep) for step, cost in costs.items()]
    counts = []
    for size, step, cost in rounds:
        side_by_side = _OWN_MODEL_JOBS_ON_A_CLUSTER if machine.cluster and step.slow else machine.cores
        # A multiple of the cores, so that none stands idle while the last job ends.
        count = math.ceil(size * cost / machine.seconds_a_shard / side_by_side) * side_by_side
        uncertain = step.slow or step.name == FIT
        worthwhile = size if uncertain else min(size, int(size * cost / machine.shortest_job))
        allowed = max(most_jobs // len(rounds), machine.cores)
        counts.append(max(1, min(count, worthwhile, allowed)) if step.solves else 0)
    return counts


def share_of(shard: int, shards: int, cases: int) -> Integers:
    """The unsolved cases that a shard takes: blocks from all over, since cost varies along an axis."""
    block = max(1, cases // (shards * _BLOCKS_A_SHARD))
    shuffled = np.argsort(scramble(np.arange(math.ceil(cases / block), dtype=np.uint64)))
    positions = (np.sort(shuffled[shard::shards])[:, None] * block + np.arange(block)).ravel()
    return positions[positions < cases]


def expected_sizes(sweep: Sweep) -> list[int]:
    """A round of `refine` adds about three cases for each cell on a boundary twice across the map."""
    if sweep.refinement is None:
        return [sweep.size]
    across, down = (sweep.axes[position].given_size for position in sweep.refinement.axes)
    maps = sweep.size // (across * down)
    return [sweep.size, *(maps * 3 * (across + down) * 2**level for level in range(sweep.refinement.levels))]
