"""Deciding what a run has to do, and freezing the study for its jobs."""

import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from study_lib._errors import RunError, StudyError
from study_lib._fingerprints import data_hash, digest
from study_lib.pipeline.attempt import WORK, Attempt, SweepJobs
from study_lib.pipeline.frozen import FrozenStudy, FrozenSweep, freeze
from study_lib.pipeline.sharding import Machine, expected_sizes, shards_by_round
from study_lib.pipeline.store.atomic import write_json
from study_lib.pipeline.store.folder import STUDY_FILE, STUDY_HEADING, Keys, Stored, check_ours
from study_lib.pipeline.store.parts import Store
from study_lib.study.config.studies import Study, read_study
from study_lib.study.config.yaml_tree import dump_yaml
from study_lib.study.sweep.passes import passes_of

_MOST_JOBS = 3000
_CASES_WORTH_THREADS = 200_000
_MOST_THREADS = 3


class Preparation:
    """Writes nothing until `freeze`."""

    def __init__(
        self, study: Study, keys: Keys, stored: Stored, machine: Machine, *, report: bool, watched: bool
    ) -> None:
        self._study, self._keys, self._machine = study, keys, machine
        jobs: dict[str, SweepJobs] = {}
        latest_user: dict[str, int] = {}
        numbers = {name: number for number, name in enumerate(study.sweeps)}
        for sweep in study.in_order:
            current = stored.has_sweep(sweep.name, keys.sweeps[sweep.name])
            current &= all(jobs[earlier].current for earlier in sweep.fed_by)
            after = {numbers[earlier] for earlier in sweep.fed_by}
            for step in () if current else passes_of(sweep):
                for missing in filter(None, (model.unavailable for model in step.models)):
                    raise StudyError(f"{sweep.place}: {missing}")
                # Sweeps of one own model take turns, so that a case which they share is solved once.
                if step.slow:
                    after.add(latest_user.get(fingerprint := step.fingerprint(), numbers[sweep.name]))
                    latest_user[fingerprint] = numbers[sweep.name]
            jobs[sweep.name] = SweepJobs(
                sweep.name,
                current,
                sorted(after - {numbers[sweep.name]}),
                [] if current else shards_by_round(sweep, machine, _MOST_JOBS // len(study.sweeps)),
                sweep.size,
                dict(sweep.resources),
                min(machine.cores, _MOST_THREADS) if sweep.size > _CASES_WORTH_THREADS else 1,
                max([sum(expected_sizes(sweep)), *(jobs[earlier].most_rows for earlier in sweep.fed_by)]),
            )
        sweeps = [jobs[name] for name in study.sweeps]
        folder = stored.folder / WORK / f"attempt-{os.urandom(6).hex()}"
        queued = machine.cluster and sum(sweep.most_rows for sweep in sweeps) > _CASES_WORTH_THREADS
        drawing_jobs = min(len(study.presentation.reports), _MOST_JOBS if queued else machine.cores)
        self.attempt = Attempt(folder, sweeps, drawing_jobs if report else None, watched, keys.study, queued)

    def freeze(self, stored: Stored, *, force: bool = False) -> None:
        """Call it holding the lock, with the folder as it is then."""
        attempt, study = self.attempt, self._study
        own_curves: dict[str, list[str]] = {}
        for step in (step for sweep in study.sweeps.values() for step in passes_of(sweep) if step.slow):
            wanted = own_curves.setdefault(step.fingerprint(), [])
            wanted += [curve for curve in step.curves if curve not in wanted]
        for number, (name, sweep) in enumerate(study.sweeps.items()):
            # A failed case is not tried again in the same attempt, unless with another time limit.
            tag = digest(attempt.folder.name, sweep.timeout)[:8]
            work, stores = attempt.folder.absolute() / str(number), {}
            for step in passes_of(sweep):
                store = stores[step.name] = Store.of(step, stored, work, tag)
                if force:
                    store.forget()
                elif step.slow:
                    store.keep_published()
            record, key = stored.manifest.sweeps.get(name), self._keys.sweeps[name]
            processors = record.processors if record else []
            frozen = FrozenSweep(sweep, key, stores, own_curves, self._machine, processors)
            freeze(frozen, attempt.frozen(number))
            if attempt.sweeps[number].current:
                if not record or not stored.has_sweep(name, key):
                    raise RunError(f"{stored.folder} changed while this run was starting; run it again")
                write_json(attempt.merged(number), asdict(record.as_reused()))
        attached = study.attachments
        freeze(FrozenStudy(study.presentation, self._keys, stored, attached.hashes), attempt.frozen())
        attempt.staged.mkdir()
        (attempt.staged / STUDY_FILE).write_text(STUDY_HEADING + dump_yaml(study.tree), encoding="utf-8")
        for name, original in attached.files.items():
            (attempt.staged / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(original, attempt.staged / name)
            if data_hash(original) != attached.hashes[name]:
                raise RunError(f"{original} changed while this run was starting; run it again")
        attempt.write()


def read_studies(
    configs: Sequence[Path | Mapping[str, Any]], out: Path, settings: Sequence[str] = ()
) -> list[Study]:
    """All of them or none, with every error of every config in one `StudyError`."""
    studies: dict[str, Study] = {}
    errors = []
    for config in (each for number, each in enumerate(configs) if each not in configs[:number]):
        try:
            study = read_study(config, settings)
            check_ours(out / study.name, study.file)
            if (namesake := studies.setdefault(study.name.casefold(), study)) is not study:
                raise StudyError(
                    f"{study.file}:1: {namesake.file} is named {study.name!r} too; rename one of them"
                )
        except StudyError as error:
            errors.append(str(error))
    if errors:
        raise StudyError("\n".join(errors))
    return list(studies.values())
