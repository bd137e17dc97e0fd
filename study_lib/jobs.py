"""What the Snakefile's rules call: `python -m study_lib.jobs JOB ATTEMPT [NUMBER...]`.

Each job imports only what it needs, since a study can have thousands of them.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from study_lib._errors import StudyError
from study_lib._starting import start_quickly
from study_lib.pipeline.attempt import LOG, Attempt, announce
from study_lib.pipeline.store.atomic import read_json


def plan(attempt: Attempt, sweep: int, level: int) -> None:
    from study_lib.pipeline.steps.plan import plan_round

    plan_round(attempt, sweep, level)


def solve(attempt: Attempt, sweep: int, level: int, shard: int) -> None:
    shards = read_json(attempt.plan(sweep, level))["shards"]
    if shard < shards:
        from study_lib.pipeline.steps.solve import solve_shard

        solve_shard(attempt, sweep, level, shard, shards)
    attempt.shard(sweep, level, shard).touch()


def merge(attempt: Attempt, sweep: int) -> None:
    from study_lib.pipeline.steps.merge import merge_sweep

    merge_sweep(attempt, sweep)


def draw(attempt: Attempt, job: int) -> None:
    from study_lib._reporting import write_reports

    write_reports(attempt, job)
    attempt.drawn(job).touch()


def publish(attempt: Attempt) -> None:
    from study_lib._reporting import write_page
    from study_lib.pipeline.steps import publish as publishing

    publishing.publish(attempt, None if attempt.drawing_jobs is None else write_page(attempt))
    attempt.published.touch()


_JOBS: dict[str, Callable[..., None]] = {job.__name__: job for job in (plan, solve, merge, draw, publish)}


def main(job: str, folder: str, *numbers: str) -> int:
    attempt = Attempt.read(Path(folder).absolute())
    if attempt.watched:
        # On a cluster, a job's output would otherwise stay in a file of the scheduler's.
        with (attempt.results / LOG).open("ab") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
    try:
        _JOBS[job](attempt, *map(int, numbers))
    except (StudyError, OSError) as fault:
        text = str(fault)
        if isinstance(fault, OSError):
            text = f"{attempt.results}: {fault}; once that is mended, the same command goes on from here"
        announce(attempt, "fault", text=text)
        print(text, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    start_quickly()
    sys.exit(main(*sys.argv[1:]))
