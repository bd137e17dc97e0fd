"""Deciding what a run has to do, and freezing the study for its jobs."""

import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from study_lib._errors import RunError, StudyError
from study_lib._fingerprints import file_hash
from study_lib.pipeline.attempt import WORK, Attempt, SweepJobs
from study_lib.pipeline.frozen import FrozenStudy, FrozenSweep, freeze
from study_lib.pipeline.sharding import Machine, cost_of_a_case, fewest_cases_a_shard, shards_by_round
from study_lib.pipeline.store.atomic import write_json
from study_lib.pipeline.store.folder import STUDY_FILE, STUDY_HEADING, Stored, check_ours
from study_lib.pipeline.store.keys import Keys
from study_lib.pipeline.store.parts import published_sources
from study_lib.study.config.studies import Study, read_study
from study_lib.study.config.yaml_tree import dump_yaml

_MOST_JOBS = 3000
_CASES_WORTH_THREADS = 200_000
_MOST_THREADS = 3


class Preparation:
    """Writes nothing until `freeze`."""

    def __init__(
        self, study: Study, keys: Keys, stored: Stored, machine: Machine, *, report: bool, watched: bool
    ) -> None:
        self._study, self._keys, self._machine = study, keys, machine
        self._costs = {name: cost_of_a_case(sweep) for name, sweep in study.sweeps.items()}
        sweeps = []
        for name, sweep in study.sweeps.items():
            shards = shards_by_round(sweep, self._costs[name], machine, _MOST_JOBS // len(study.sweeps))
            threads = min(machine.cores, _MOST_THREADS) if sweep.size > _CASES_WORTH_THREADS else 1
            current = stored.has_sweep(name, keys.sweeps[name])
            if not current and (missing := sweep.model.unavailable):
                raise StudyError(f"{sweep.place}: {missing}")
            sweeps.append(
                SweepJobs(
                    name,
                    current,
                    [],
                    [] if current else shards,
                    sweep.size,
                    None if sweep.model.slow else sweep.size * self._costs[name],
                    dict(sweep.resources),
                    threads,
                )
            )
        folder = stored.folder / WORK / f"attempt-{os.urandom(6).hex()}"
        drawing_jobs = min(len(study.presentation.reports), machine.cores)
        self.attempt = Attempt(folder, sweeps, drawing_jobs if report else None, watched)

    def freeze(self, stored: Stored) -> None:
        """Call it holding the lock, with the folder as it is then."""
        attempt, keys = self.attempt, self._keys
        for number, (jobs, sweep) in enumerate(zip(attempt.sweeps, self._study.sweeps.values(), strict=True)):
            fingerprint, cost = keys.fingerprints[jobs.name], self._costs[jobs.name]
            frozen = FrozenSweep(
                sweep,
                fingerprint,
                keys.sweeps[jobs.name],
                published_sources(stored, fingerprint, sweep.outline.curves),
                cost,
                fewest_cases_a_shard(sweep, cost, self._machine),
                seconds_between_saves=30 if self._machine.cluster else 2,
            )
            freeze(frozen, attempt.frozen(number))
            if jobs.current:
                if not stored.has_sweep(jobs.name, frozen.key):
                    raise RunError(f"{stored.folder} changed while this run was starting; run it again")
                record = stored.manifest.sweeps[jobs.name]
                write_json(attempt.merged(number), asdict(replace(record, solved=0, reused=record.cases)))
        freeze(FrozenStudy(self._study.presentation, keys, stored), attempt.frozen())
        self._stage_config(attempt.staged)
        attempt.write()

    def _stage_config(self, staged: Path) -> None:
        staged.mkdir()
        (staged / STUDY_FILE).write_text(STUDY_HEADING + dump_yaml(self._study.tree), encoding="utf-8")
        attachments = self._study.attachments
        for name, original in attachments.files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(original, staged / name)
            if file_hash(staged / name) != attachments.hashes[name]:
                raise RunError(f"{original} changed while this run was starting; run it again")


def is_current(stored: Stored, keys: Keys, *, report: bool) -> bool:
    manifest = stored.manifest
    return (
        manifest.key == keys.study
        and stored.intact == manifest.files.keys()
        and all(stored.has_sweep(name, key) for name, key in keys.sweeps.items())
        and (not report or (manifest.page is not None and not manifest.faults))
    )


def read_studies(
    configs: Sequence[Path | Mapping[str, Any]], out: Path, settings: Sequence[str] = ()
) -> list[Study]:
    """All of them or none, with every fault of every config in one `StudyError`."""
    studies: dict[str, Study] = {}
    faults = []
    for config in (each for number, each in enumerate(configs) if each not in configs[:number]):
        try:
            study = read_study(config, settings)
            check_ours(out / study.name, study.file)
            if (namesake := studies.setdefault(study.name.casefold(), study)) is not study:
                raise StudyError(
                    f"{study.file}:1: {namesake.file} is named {study.name!r} too; rename one of them"
                )
        except StudyError as fault:
            faults.append(str(fault))
    if faults:
        raise StudyError("\n".join(faults))
    return list(studies.values())
