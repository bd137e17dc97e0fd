"""The solver job."""

from contextlib import closing

import numpy as np

from study_lib._errors import RunError
from study_lib.models._columns import scalars
from study_lib.models._solving import BATCH_SIZE, Solved
from study_lib.pipeline.events import announce
from study_lib.pipeline.frozen import FrozenSweep
from study_lib.pipeline.keys import model_fingerprint
from study_lib.pipeline.layout import Attempt
from study_lib.pipeline.parts import PartWriter
from study_lib.pipeline.planning import plan_array
from study_lib.pipeline.sharding import share_of
from study_lib.pipeline.solving import SweepSolver
from study_lib.study.identity import Ids


def solve_shard(attempt: Attempt, number: int, level: int, shard: int, shards: int) -> None:
    frozen = FrozenSweep.load(attempt, number)
    sweep = frozen.sweep
    rows, ids, unsolved = (plan_array(attempt, number, level, name) for name in ("rows", "ids", "unsolved"))
    mine = unsolved[share_of(shard, shards, len(unsolved))]
    # An own model's outputs can differ from batch to batch, so each is a part of its own.
    seconds = 0 if sweep.own_model else frozen.seconds_between_saves
    done, failure_told = 0, False
    with (
        closing(SweepSolver(sweep, frozen.cost)) as solver,
        PartWriter(attempt.parts(number), frozen.fingerprint, seconds) as parts,
    ):
        for start in range(0, len(mine), BATCH_SIZE):
            for solved in solver.solve(sweep.cases(np.asarray(rows[mine[start : start + BATCH_SIZE]]))):
                # Code is loaded as it is needed, and an own model's again after each crash.
                if (sweep.own_model or not done) and model_fingerprint(sweep) != frozen.fingerprint:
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
