"""What the Snakefile asks: which attempts there are, and what each job waits for."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study_lib._errors import RunError, StudyError
from study_lib._shipped_files import CONFIGS
from study_lib.pipeline.layout import ATTEMPT_FILE, ATTEMPT_VARIABLE, WORK, Attempt, SweepJobs

if TYPE_CHECKING:
    from study_lib.pipeline.preparing import Preparation


class Studies:
    """Making one writes nothing, since a dry run does it, and so does every job on a cluster."""

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._preparations: list[Preparation] = []
        self._locks = ExitStack()
        out = Path(str(config.get("out", "results")))
        if workflow.is_main_process and ATTEMPT_VARIABLE in os.environ:
            attempts = [Attempt.read(Path(os.environ[ATTEMPT_VARIABLE]))]
        elif workflow.is_main_process:
            try:
                self._prepare(config.get("study"), out, workflow.resource_settings)
            except StudyError as fault:
                raise SystemExit(str(fault)) from None
            attempts = [preparation.attempt for preparation in self._preparations]
        else:
            files = [*Path().glob(f"attempt-*/{ATTEMPT_FILE}"), *out.glob(f"*/{WORK}/*/{ATTEMPT_FILE}")]
            attempts = [Attempt.read(file.parent) for file in files]
        self._attempts = {str(attempt.folder): attempt for attempt in attempts}

    def _prepare(self, config: Any, out: Path, settings: Any) -> None:
        from study_lib.pipeline.folder import Stored
        from study_lib.pipeline.keys import Keys
        from study_lib.pipeline.preparing import Preparation, is_current, read_studies
        from study_lib.pipeline.publishing import interrupted_moves
        from study_lib.pipeline.sharding import Machine

        if {"{", "}"} & set(str(out)):
            raise StudyError(
                f"Snakemake takes the braces in out={out} for a wildcard; use strutlab run --out"
            )
        machine = Machine(settings.cores or 1, cluster=settings.nodes is not None)
        for study in read_studies([Path(str(config))] if config else sorted(CONFIGS.glob("*.yaml")), out):
            folder, keys = out / study.name, Keys.of(study)
            stored = Stored.nothing(folder) if interrupted_moves(folder) else Stored.read(folder)
            if not is_current(stored, keys, report=True):
                self._preparations.append(
                    Preparation(study, keys, stored, machine, report=True, watched=False)
                )

    def begin(self) -> None:
        """Under plain `snakemake`, do what `strutlab run` does before it starts Snakemake."""
        for preparation in self._preparations:
            from study_lib.pipeline.folder import Stored, lock
            from study_lib.pipeline.publishing import tidy_after_interruption

            folder = preparation.attempt.results
            try:
                self._locks.enter_context(lock(folder))
                tidy_after_interruption(folder)
                preparation.freeze(Stored.read(folder))
            except RunError as fault:
                raise SystemExit(str(fault)) from None

    def end(self) -> None:
        faults = []
        for attempt in (preparation.attempt for preparation in self._preparations):
            from study_lib.pipeline.manifest import required_manifest
            from study_lib.pipeline.publishing import clear_work

            if attempt.published.exists():
                clear_work(attempt.results)
                faults += required_manifest(attempt.results).faults
        self._locks.close()
        if faults:
            raise SystemExit("\n".join(faults))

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
        return [str(attempt.merged(number)) for number, jobs in enumerate(attempt.sweeps) if jobs.shards]

    def sections(self, wildcards: Any) -> list[str]:
        attempt = self._attempts[wildcards.attempt]
        return [str(attempt.section(number)) for number in range(attempt.reports or 0)]

    def _jobs(self, wildcards: Any) -> SweepJobs:
        return self._attempts[wildcards.attempt].sweeps[int(wildcards.sweep)]

    def _shards(self, wildcards: Any, level: int) -> list[str]:
        attempt, count = (
            self._attempts[wildcards.attempt],
            self._jobs(wildcards).shards[level] if level >= 0 else 0,
        )
        return [str(attempt.shard(int(wildcards.sweep), level, shard)) for shard in range(count)]
