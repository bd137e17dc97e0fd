"""The solver job."""

import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from study_lib._errors import RunError
from study_lib.data.columns import scalars
from study_lib.data.identity import Ids
from study_lib.modelling.interface import Cases, Solved
from study_lib.modelling.solving import BATCH_SIZE
from study_lib.pipeline.attempt import Attempt, announce
from study_lib.pipeline.frozen import FrozenSweep
from study_lib.pipeline.sharding import share_of
from study_lib.pipeline.steps.plan import plan_array
from study_lib.pipeline.store.keys import model_fingerprint
from study_lib.pipeline.store.parts import PartWriter
from study_lib.study.sweep.definition import Sweep


def solve_shard(attempt: Attempt, number: int, level: int, shard: int, shards: int) -> None:
    frozen = FrozenSweep.load(attempt, number)
    sweep = frozen.sweep
    rows, ids, unsolved = (plan_array(attempt, number, level, name) for name in ("rows", "ids", "unsolved"))
    mine = unsolved[share_of(shard, shards, len(unsolved))]
    # An own model's outputs can differ from batch to batch, so each is a part of its own.
    seconds = 0 if sweep.model.slow else frozen.seconds_between_saves
    done, failure_told = 0, False
    with (
        closing(SweepSolver(sweep, frozen.cost)) as solver,
        PartWriter(attempt.parts(number), frozen.fingerprint, seconds) as parts,
    ):
        for start in range(0, len(mine), BATCH_SIZE):
            for solved in solver.solve(sweep.cases(np.asarray(rows[mine[start : start + BATCH_SIZE]]))):
                # Code is loaded as it is needed, and an own model's again after each crash.
                if (sweep.model.slow or not done) and model_fingerprint(sweep) != frozen.fingerprint:
                    raise RunError(f"the code of {sweep.model.name} was edited during the run; run it again")
                count = len(solved.columns["status"])
                solved_ids = np.asarray(ids[mine[done : done + count]])
                parts.write(solved_ids, solved)
                done += count
                announce(attempt, "solved", sweep=sweep.name, cases=count)
                failure_told = failure_told or _tell_failure(attempt, sweep.name, solved_ids, solved)


def _tell_failure(attempt: Attempt, sweep: str, ids: Ids, solved: Solved) -> bool:
    first = np.flatnonzero(solved.columns["status"] == "failed")[:1]
    for message in scalars(solved.columns["message"][first]):
        announce(attempt, "failed", sweep=sweep, case=f"{ids[first[0]]:016x}", message=message)
    return bool(len(first))


_SECONDS_A_BATCH = 1.5


class SweepSolver:
    def __init__(self, sweep: Sweep, cost: float) -> None:
        self._sweep, self._solver = sweep, sweep.model.solver(sweep.timeout)
        self._batch = 1 if sweep.model.slow else max(1, min(2048, int(_SECONDS_A_BATCH / cost)))

    def close(self) -> None:
        self._solver.close()

    def solve(self, cases: Cases) -> Iterator[Solved]:
        """The results of one run of cases after another."""
        curves = list(self._sweep.outline.curves)
        if not self._sweep.search:
            yield from self._solver.solve_in_parts(cases, curves, _SECONDS_A_BATCH)
            return
        from study_lib.pipeline.steps.inverse import search

        start = 0
        while start < cases.size:
            batch, began = cases.between(start, start + self._batch), time.monotonic()
            solved = search(
                self._sweep, batch, lambda c, final: self._solver.solve(c, curves if final else ())
            )
            fitting = int(batch.size * _SECONDS_A_BATCH / (time.monotonic() - began))
            self._batch = max(1, min(fitting, 4 * self._batch, 2048))
            start += batch.size
            yield solved
