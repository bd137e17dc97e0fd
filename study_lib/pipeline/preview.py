"""`strutlab check` and `status`: a sweep's cases, and how many are stored, without writing anything."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from study_lib.data.columns import Scalar, scalars
from study_lib.pipeline.attempt import ATTEMPT_FILE, WORK, Attempt
from study_lib.pipeline.steps.plan import identified
from study_lib.pipeline.store.atomic import read_json
from study_lib.pipeline.store.folder import Keys, Stored, is_running
from study_lib.pipeline.store.manifest import SweepRecord, read_manifest, required_manifest
from study_lib.pipeline.store.parts import CaseIndex, Store
from study_lib.study.config.studies import Study
from study_lib.study.sweep.definition import MAIN, Sweep
from study_lib.study.sweep.passes import passes_of

_CASES_SHOWN = 5


@dataclass(frozen=True)
class Preview:
    cases: int
    """Before `refine` and `per`."""
    stored: int
    first: dict[str, list[Scalar]]
    """The first few cases, by the names that vary or are derived."""


def preview(sweep: Sweep, stored: Stored, key: str) -> Preview:
    """Not for a sweep that is fed by others. `key` is that of the sweep."""
    (step,) = (step for step in passes_of(sweep) if step.name == MAIN)
    sources = Store.of(step, stored).sources() if step.solves and not step.needs else []
    size, known = sweep.size, 0
    rows = sweep.given_rows(np.arange(min(size, _CASES_SHOWN)))
    if sources or sweep.exclude:
        rows, ids = identified(step)
        size, rows = len(rows), rows[:_CASES_SHOWN]
        known = int(CaseIndex(ids).in_sources(sources).sum()) if sources else 0
    columns = sweep.cases(rows).columns
    names = [*(sweep.outline.varying or [*(n for axis in sweep.axes for n in axis.series), *sweep.fixed])]
    names += [formula.name for formula in sweep.derived]
    first = {name: scalars(columns[name]) for name in names}
    return Preview(size, size if stored.has_sweep(sweep.name, key) else known, first)


@dataclass
class Tally:
    cases: int = 0
    stored: int = 0
    """Without the failed ones, which the next run tries again."""
    failed: int = 0
    seconds_left: float | None = None
    planned: bool = True
    """If not, the number of cases is an estimate."""

    @classmethod
    def of(cls, record: SweepRecord) -> "Tally":
        return cls(record.cases, record.cases - record.failed, record.failed)


def status(folder: Path, study: Study | None) -> tuple[bool, dict[str, Tally]]:
    """Whether a run is going on, and a tally by the title of each pass. That of the main one is its sweep."""
    running, keys = is_running(folder), Keys.of(study) if study else None
    try:
        for file in folder.glob(f"{WORK}/*/{ATTEMPT_FILE}"):
            attempt = Attempt.read(file.parent)
            if running or keys is None or keys.study == attempt.key:
                numbers = range(len(attempt.sweeps))
                return running, {
                    title: tally for n in numbers for title, tally in _tallies(attempt, n).items()
                }
    except FileNotFoundError:
        pass  # The run has just ended, and is clearing its files away.
    if study is None or keys is None:
        records = {} if running and not read_manifest(folder) else required_manifest(folder).sweeps
        return running, {name: Tally.of(record) for name, record in records.items()}
    stored, tallies = Stored.reusable(folder), {}
    for name, sweep in study.sweeps.items():
        record = stored.manifest.sweeps.get(name)
        if record and record.key == keys.sweeps[name] and stored.intact.issuperset(record.files(name)):
            tallies[name] = Tally.of(record)
        elif sweep.feed:
            tallies[name] = Tally(sweep.size, planned=False)
        else:
            found = preview(sweep, stored, keys.sweeps[name])
            tallies[name] = Tally(found.cases, found.stored)
    return running, tallies


def _tallies(attempt: Attempt, number: int) -> dict[str, Tally]:
    """From the plans and the jobs' own counts, so that it is quick at any size."""
    jobs, tallies = attempt.sweeps[number], dict[str, Tally]()
    if attempt.merged(number).exists():
        return {jobs.name: Tally.of(SweepRecord.read(attempt.merged(number)))}
    for file in filter(Path.exists, (attempt.plan(number, turn) for turn in range(len(jobs.shards)))):
        plan = read_json(file)
        lines = [
            line for saved in file.parent.glob("*/*.saved") for line in saved.read_bytes().split(b"\n")[:-1]
        ]
        stored, failed = (sum(int(line.split()[place]) for line in lines) for place in (0, 1))
        tally = tallies.setdefault(plan["title"], Tally())
        tally.cases += plan["cases"]
        tally.stored += plan["cases"] - plan["unsolved"] + stored
        tally.failed += failed
        if 0 < stored + failed < plan["unsolved"]:
            began = min(started.stat().st_mtime for started in file.parent.glob("*/*.started"))
            tally.seconds_left = (time.time() - began) * (plan["unsolved"] / (stored + failed) - 1)
    return {jobs.name: Tally(jobs.cases, planned=False)} | tallies
