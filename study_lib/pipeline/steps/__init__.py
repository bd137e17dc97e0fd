"""The one list of an attempt's jobs. Snakemake runs it, and so does `strutlab run` when the work is small."""

from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

from study_lib._errors import RunError, StudyError
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.store.atomic import read_json


@dataclass(frozen=True)
class Job:
    step: str
    """The name of its module, and of the function to call there."""
    numbers: tuple[int, ...]
    """Which sweep, round and shard, as far as the step has them; or which share of the reports."""
    needs: list[Path]
    output: Path


def jobs_of(attempt: Attempt) -> Iterator[Job]:
    """Each job comes after those that it needs."""
    merged = {n: attempt.merged(n) for n, sweep in enumerate(attempt.sweeps) if not sweep.current}
    after = {n: [earlier for earlier in attempt.sweeps[n].after if earlier in merged] for n in merged}
    for sweep in TopologicalSorter(after).static_order():
        needs = [merged[earlier] for earlier in after[sweep]]
        for level, shards in enumerate(attempt.sweeps[sweep].shards):
            plan = attempt.plan(sweep, level)
            yield Job("plan", (sweep, level), needs, plan)
            needs = [attempt.shard(sweep, level, shard) for shard in range(shards)]
            for shard, done in enumerate(needs):
                yield Job("solve", (sweep, level, shard), [plan], done)
            needs = needs or [plan]
        yield Job("merge", (sweep,), needs, merged[sweep])
    drawn = [attempt.drawn(share) for share in range(attempt.drawing_jobs or 0)]
    for share, done in enumerate(drawn):
        yield Job("draw", (share,), [*merged.values()], done)
    yield Job("publish", (), [*merged.values(), *drawn], attempt.published)


def run_job(attempt: Attempt, job: Job) -> None:
    """A step is imported only when it has work to do, since a study can have thousands of jobs."""
    try:
        if job.step != "solve" or job.numbers[2] < read_json(job.needs[0])["shards"]:
            getattr(import_module(f"{__name__}.{job.step}"), job.step)(attempt, *job.numbers)
        job.output.parent.mkdir(parents=True, exist_ok=True)
        job.output.touch()
    except StudyError as error:
        raise RunError(str(error)) from None
    except OSError as error:
        raise RunError(
            f"{attempt.results}: {error}; once that is fixed, the same command continues from here"
        ) from error
