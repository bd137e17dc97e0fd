"""Moving an attempt's files into place, the manifest last.

The staged manifest is the point of no return: once it exists, the move is finished, by this run or the next.
"""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from study_lib._fingerprints import digest, file_hash
from study_lib.pipeline.attempt import WORK, Attempt
from study_lib.pipeline.frozen import FrozenStudy
from study_lib.pipeline.steps.draw import write_page
from study_lib.pipeline.store.atomic import read_json
from study_lib.pipeline.store.folder import Stored, files_named_by_study
from study_lib.pipeline.store.manifest import (
    MANIFEST,
    PAGE,
    Manifest,
    ReportRecord,
    SweepRecord,
    read_manifest,
    this_platform,
    versions,
)
from study_lib.pipeline.store.parts import clear_work


def publish(attempt: Attempt) -> None:
    page_error = None if attempt.drawing_jobs is None else write_page(attempt)
    frozen = FrozenStudy.load(attempt)
    stored = frozen.stored
    sweeps = {jobs.name: SweepRecord(**read_json(attempt.merged(n))) for n, jobs in enumerate(attempt.sweeps)}
    staged = {
        file.relative_to(attempt.staged).as_posix(): file
        for file in sorted(attempt.staged.rglob("*"))
        if file.is_file()
    }
    hashes = stored.manifest.files | {name: file_hash(file) for name, file in staged.items()}

    def key_with_results(key: str, names: Iterable[str]) -> str:
        return digest(key, [hashes[file] for name in names for file in sweeps[name].files(name)])

    reports = {}
    for number, entry in enumerate(frozen.presentation.reports):
        name = entry.spec.name
        key = key_with_results(frozen.keys.reports[name], entry.spec.sweeps)
        if attempt.drawing_jobs is not None:
            reports[name] = ReportRecord(
                key, _report_files(staged, name), read_json(attempt.section(number)).get("fault")
            )
        elif earlier := _still_standing(stored.manifest.reports.get(name), key, stored):
            reports[name] = earlier
    key = key_with_results(frozen.keys.study, sweeps)
    page: ReportRecord | None = ReportRecord(key, [PAGE] if PAGE in staged else [], page_error)
    if attempt.drawing_jobs is None:
        whole = len(reports) == len(frozen.presentation.reports)
        page = _still_standing(stored.manifest.page, key, stored) if whole else None
    kept = [file for name, record in sweeps.items() for file in record.files(name)]
    kept += [file for record in (*reports.values(), page) if record for file in record.files]
    files = {name: hashes[name] for name in sorted({*staged, *kept})}
    for file in staged.values():
        _flush(file)
    Manifest(frozen.keys.study, sweeps, reports, page, files, versions(), this_platform()).write(
        attempt.staged
    )
    _move_into_place(attempt.staged, attempt.results)


def count_as_reused(stored: Stored) -> Manifest:
    """All that a run of a current study does."""
    manifest = stored.manifest
    for record in manifest.sweeps.values():
        record.solved, record.reused = 0, record.cases
    manifest.write(stored.folder)
    clear_work(stored.folder)
    return manifest


def _report_files(names: Iterable[str], report: str) -> list[str]:
    return [name for name in names if name.startswith((f"figures/{report}.", f"tables/{report}."))]


def interrupted_moves(results: Path) -> list[Path]:
    return [manifest.parent for manifest in (results / WORK).glob(f"*/staged/{MANIFEST}")]


def tidy_after_interruption(results: Path) -> None:
    """Finish a move that had begun, and free the space of all that earlier attempts left but their parts."""
    for staged in interrupted_moves(results):
        _move_into_place(staged, results)
    for attempt in (results / WORK).glob("attempt-*"):
        shutil.rmtree(attempt / "staged", ignore_errors=True)
        for file in [file for file in attempt.rglob("*") if file.suffix not in (".rows", ".curve")]:
            with suppress(OSError):
                file.unlink()


def _still_standing(record: ReportRecord | None, key: str, stored: Stored) -> ReportRecord | None:
    stands = record and record.key == key and not record.fault and stored.intact.issuperset(record.files)
    return record if stands else None


def _move_into_place(staged: Path, results: Path) -> None:
    new, old = read_manifest(staged), read_manifest(results)
    if new is None:
        return
    # Outdated files go first: where letter case does not count, one may be a new file's namesake.
    for name in set(old.files if old else files_named_by_study(results)) - new.files.keys():
        (results / name).unlink(missing_ok=True)
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):
                (results / folder).rmdir()
    for name in [*new.files, MANIFEST]:
        if (staged / name).exists():
            (results / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).replace(results / name)


def _flush(file: Path) -> None:
    """After a power cut, a renamed file that was never flushed can be empty."""
    with file.open("rb") as stream:
        os.fsync(stream.fileno())
