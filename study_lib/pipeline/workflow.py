"""What the Snakefile asks: which attempts there are, and what each job waits for."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.pipeline.attempt import ATTEMPT_FILE, ATTEMPT_VARIABLE, WORK, Attempt, SweepJobs


class Studies:
    """Making one writes nothing, since a dry run does it, and so does every job on a cluster."""

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._unwatched = None
        out = Path(str(config.get("out", "results")))
        if not workflow.is_main_process:
            files = [*Path().glob(f"attempt-*/{ATTEMPT_FILE}"), *out.glob(f"*/{WORK}/*/{ATTEMPT_FILE}")]
            attempts = [Attempt.read(file.parent) for file in files]
        elif ATTEMPT_VARIABLE in os.environ:
            attempts = [Attempt.read(Path(os.environ[ATTEMPT_VARIABLE]))]
        else:
            from study_lib.pipeline.sharding import Machine
            from study_lib.pipeline.unwatched import UnwatchedRun

            limits = workflow.resource_settings
            machine = Machine(limits.cores or 1, cluster=limits.nodes is not None)
            with _without_traceback():
                self._unwatched = UnwatchedRun(
                    Path(str(config["study"])) if "study" in config else None, out, machine
                )
            attempts = self._unwatched.attempts
        self._attempts = {str(attempt.folder): attempt for attempt in attempts}

    def begin(self) -> None:
        if self._unwatched:
            with _without_traceback():
                self._unwatched.begin()

    def end(self) -> None:
        if self._unwatched:
            with _without_traceback():
                self._unwatched.end()

    @property
    def targets(self) -> list[str]:
        return [str(attempt.published) for attempt in self._attempts.values()]

    @property
    def solver_rules(self) -> dict[str, dict[str, int | str]]:
        """The resources of each."""
        return {jobs.rule: jobs.resources for attempt in self._attempts.values() for jobs in attempt.sweeps}

    def threads(self, wildcards: Any) -> int:
        return self._jobs(wildcards).threads

    def shards_of_previous_round(self, wildcards: Any) -> list[str]:
        return self._shards(wildcards, int(wildcards.level) - 1)

    def shards_of_last_round(self, wildcards: Any) -> list[str]:
        return self._shards(wildcards, len(self._jobs(wildcards).shards) - 1)

    def merged_sweeps(self, wildcards: Any) -> list[str]:
        attempt = self._attempts[wildcards.attempt]
        return [str(attempt.merged(number)) for number, jobs in enumerate(attempt.sweeps) if not jobs.current]

    def drawn_reports(self, wildcards: Any) -> list[str]:
        attempt = self._attempts[wildcards.attempt]
        return [str(attempt.drawn(job)) for job in range(attempt.drawing_jobs or 0)]

    def _jobs(self, wildcards: Any) -> SweepJobs:
        return self._attempts[wildcards.attempt].sweeps[int(wildcards.sweep)]

    def _shards(self, wildcards: Any, level: int) -> list[str]:
        attempt, count = (
            self._attempts[wildcards.attempt],
            self._jobs(wildcards).shards[level] if level >= 0 else 0,
        )
        return [str(attempt.shard(int(wildcards.sweep), level, shard)) for shard in range(count)]


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except StudyError as fault:
        raise SystemExit(str(fault)) from None
