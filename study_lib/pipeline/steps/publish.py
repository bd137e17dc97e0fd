"""Moving an attempt's files into place, the manifest last.

The staged manifest is the point of no return: once it exists, the move is finished, by this run or the next.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from study_lib._fingerprints import digest
from study_lib.pipeline.attempt import WORK, Attempt
from study_lib.pipeline.steps.draw import Reports
from study_lib.pipeline.store.folder import STUDY_FILE, Stored, files_named_by_study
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
from study_lib.pipeline.store.parts import clear_work, drop_parts_of_other_sweeps


def publish(attempt: Attempt) -> None:
    drawn = Reports(attempt)
    frozen = drawn.frozen
    sweeps = {jobs.name: SweepRecord.read(attempt.merged(n)) for n, jobs in enumerate(attempt.sweeps)}
    reports = {entry.spec.name: record for entry in drawn.entries if (record := drawn.record(entry))}
    kept = [file for name, record in sweeps.items() for file in record.files(name)]
    key = digest(frozen.keys.study, [drawn.file_hash(file) for file in kept])
    page = frozen.stored.manifest.page
    if attempt.drawing_jobs is not None:
        error = drawn.write_page(reports)
        page = ReportRecord(key, [] if error else [PAGE], error)
    elif page and (page.key != key or PAGE not in frozen.stored.intact or len(reports) < len(drawn.entries)):
        page = None
    kept += [file for record in (*reports.values(), page) if record for file in record.files]
    # By name, since the staged folder may also hold a draft of a job that was killed and tried again.
    hashes = {name: drawn.file_hash(name) for name in (STUDY_FILE, *kept)}
    files = dict(sorted({**hashes, **frozen.attached}.items()))
    for name in files:
        # After a power cut, a renamed file that was never flushed can be empty. Windows flushes only a file
        # that is open for writing, which a user's read-only one cannot be.
        with suppress(FileNotFoundError, PermissionError), (attempt.staged / name).open("r+b") as stream:
            os.fsync(stream.fileno())
    # On a cluster, this machine has solved nothing.
    solved_on = ", ".join(sorted({name for record in sweeps.values() for name in record.processors}))
    platform = this_platform() | ({"processor": solved_on} if solved_on else {})
    Manifest(frozen.keys.study, sweeps, reports, page, files, versions(), platform).write(attempt.staged)
    _move_into_place(attempt.staged, attempt.results)
    drop_parts_of_other_sweeps(attempt.results, sweeps)


def count_as_reused(stored: Stored) -> Manifest:
    """All that a run of a current study does."""
    manifest = stored.manifest
    manifest.sweeps = {name: record.as_reused() for name, record in manifest.sweeps.items()}
    manifest.write(stored.folder)
    clear_work(stored.folder)
    return manifest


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
