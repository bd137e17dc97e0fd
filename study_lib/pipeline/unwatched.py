"""Under plain `snakemake`, what `strutlab run` does before and after it starts Snakemake."""

from contextlib import ExitStack
from pathlib import Path

from study_lib._errors import StudyError
from study_lib._installation import CONFIGS
from study_lib.pipeline.prepare import Preparation, is_current, read_studies
from study_lib.pipeline.sharding import Machine
from study_lib.pipeline.steps.publish import count_as_reused, interrupted_moves, tidy_after_interruption
from study_lib.pipeline.store.folder import Stored, check_fit_for_cluster, lock
from study_lib.pipeline.store.keys import Keys
from study_lib.pipeline.store.manifest import read_manifest, required_manifest
from study_lib.pipeline.store.parts import clear_work


class UnwatchedRun:
    """Writes nothing until `begin`, which a dry run never calls."""

    def __init__(self, config: Path | None, out: Path, machine: Machine) -> None:
        if {"{", "}"} & set(str(out)):
            raise StudyError(
                f"Snakemake takes the braces in out={out} for a wildcard; use strutlab run --out"
            )
        if machine.cluster:
            for path in filter(None, (out, config, Path())):
                check_fit_for_cluster(path)
        self._locks = ExitStack()
        self._current: list[Stored] = []
        self._preparations: list[Preparation] = []
        for study in read_studies([config] if config else sorted(CONFIGS.glob("*.yaml")), out):
            folder, keys = out / study.name, Keys.of(study)
            stored = Stored.nothing(folder) if interrupted_moves(folder) else Stored.read(folder)
            if is_current(stored, keys, report=True):
                self._current.append(stored)
            else:
                self._preparations.append(
                    Preparation(study, keys, stored, machine, report=True, watched=False)
                )
        self.attempts = [preparation.attempt for preparation in self._preparations]

    def begin(self) -> None:
        for stored in self._current:
            with lock(stored.folder):
                if read_manifest(stored.folder) == stored.manifest:
                    count_as_reused(stored)
        for preparation in self._preparations:
            folder = preparation.attempt.results
            self._locks.enter_context(lock(folder))
            tidy_after_interruption(folder)
            preparation.freeze(Stored.read(folder))

    def end(self) -> None:
        faults = []
        with self._locks:
            for attempt in self.attempts:
                if attempt.published.exists():
                    clear_work(attempt.results)
                    faults += required_manifest(attempt.results).faults
        if faults:
            raise StudyError("\n".join(faults))
