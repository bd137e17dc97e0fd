"""`strutlab verify`: are the files those that were written, and do their cases still solve the same?"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from study_lib._errors import StudyError
from study_lib.data.arrow import read_batches
from study_lib.data.columns import Column, Integers, Labels, Scalar, scalars
from study_lib.data.fields import CASE_ID
from study_lib.modelling.interface import Cases
from study_lib.pipeline.frozen import Finished
from study_lib.pipeline.steps.plan import identified, listed
from study_lib.pipeline.steps.solve import solve_pass
from study_lib.pipeline.store.folder import STUDY_FILE, Stored, has_stored_config
from study_lib.pipeline.store.manifest import (
    MANIFEST,
    SweepRecord,
    read_manifest,
    required_manifest,
    rows_file,
    this_platform,
)
from study_lib.study.config.studies import read_study
from study_lib.study.sweep.definition import FIT, MAIN, Fit, Sweep, scattered
from study_lib.study.sweep.passes import Pass, passes_of

_SAMPLE = 200
_SAMPLE_OF_AN_OWN_MODEL = 20
_TOLERANCE = 1e-6
# Another processor sums in another order, which can tip an adaptive solver into other steps.
_TOLERANCE_ELSEWHERE = 3e-3
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Comparison:
    title: str
    cases: int
    difference: float
    """The largest, relative; infinite where a word or a null differs."""
    where: str
    tolerance: float
    code_changed: bool


@dataclass
class Verification:
    files: int
    damaged: list[str]
    comparisons: list[Comparison] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.damaged and all(found.difference <= found.tolerance for found in self.comparisons)


def verify(folder: Path) -> Verification:
    if has_stored_config(folder) and read_manifest(folder) is None:
        return Verification(0, [f"{MANIFEST} is missing or damaged"])
    manifest, intact = required_manifest(folder), Stored.read(folder).intact
    damaged = [
        f"{name} {'does not match its SHA-256 in the manifest' if (folder / name).exists() else 'is missing'}"
        for name in manifest.files
        if name not in intact
    ]
    verification = Verification(len(manifest.files), damaged)
    if damaged:
        return verification
    try:
        study = read_study(folder / STUDY_FILE)
    except StudyError as error:
        return Verification(len(manifest.files), [f"{STUDY_FILE} cannot be run:\n{error}"])
    earlier: dict[str, Finished] = {}
    with TemporaryDirectory() as scratch:
        for sweep in study.in_order:
            file, record = folder / rows_file(sweep.name), manifest.sweeps[sweep.name]
            if sweep.feed or sweep.grouping:
                sweep, _ = listed(sweep, {n: earlier[n] for n in sweep.fed_by}, Path(scratch, sweep.name))
            earlier[sweep.name] = Finished.of(sweep, record, folder.joinpath)
            processors = record.processors or [manifest.platform.get("processor", "")]
            elsewhere = processors != [this_platform()["processor"]]
            verification.comparisons += _compare(sweep, record, file, _TOLERANCE_ELSEWHERE * elsewhere)
    return verification


def _compare(sweep: Sweep, record: SweepRecord, file: Path, least_tolerance: float) -> Iterator[Comparison]:
    """Each pass takes what it needs from the stored rows. A fit is taken as it is stored."""
    passes = passes_of(sweep)
    kept = identified(passes[0])[0] if sweep.exclude else None
    count = _SAMPLE_OF_AN_OWN_MODEL if any(step.slow for step in passes) else _SAMPLE
    positions = np.unique(scattered(count, sweep.size if kept is None else len(kept)))
    rows = sweep.given_rows(positions) if kept is None else kept[positions]
    stored = _stored_rows(file, positions)
    if stored.size < len(positions):
        yield Comparison(sweep.name, 0, math.inf, "some cases are not stored", _TOLERANCE, False)
        return
    for step in (step for step in passes if step.name != FIT):
        status = stored.columns.get(step.column_of("status"), Labels.of([]))
        # A failure may have had a passing cause, and a fit that fails overrules the model's status.
        overruled = step.name == MAIN and isinstance(sweep.goal, Fit)
        chosen = np.flatnonzero((status == "ok") if overruled else (status != "failed"))
        was = record.others[step.name]["fingerprint"] if step.name else record.fingerprint
        changed = was not in (step.fingerprint(), *step.earlier_fingerprints())
        skipped = step.model.sensitive if changed else ()
        differences = _differences(step, rows[chosen], stored.subset(chosen), skipped) if len(chosen) else []
        difference, where = max(differences, default=(0.0, ""))
        tolerance = max(_TOLERANCE, least_tolerance, *(model.accuracy * changed for model in step.models))
        yield Comparison(step.title, len(chosen), difference, where, tolerance, changed)


def _differences(
    step: Pass, rows: Integers, stored: Cases, skipped: Collection[str]
) -> Iterator[tuple[float, str]]:
    """Solves the rows again, and gives the difference in each of their results."""
    cases = step.cases(step.sweep.cases(rows), {name: stored.columns.get(name) for name in step.needs})
    ids = np.asarray(stored.columns[CASE_ID.name])
    if step.published and not step.needs and (strange := ids[step.ids(cases) != ids]).size:
        yield math.inf, f"case {strange[0]:016x} is not one of the config's"
        return
    solved = solve_pass(step, [cases], (), None)
    fresh = [row for part in solved for row in _as_dicts(part.columns)]
    results = {name for row in fresh for name in row} - {"message", *skipped}
    worked_out = results & step.model.input_quantities.keys()
    fitted = step.sweep.goal.moving if step.sweep.goal else ()
    given_rows = _as_dicts(cases.columns) or [{}] * cases.size
    for given, new, old in zip(given_rows, fresh, _as_dicts(stored.columns), strict=True):
        expected = {step.column_of(name): new.get(name) for name in results}
        if not step.solves:
            expected |= {name: value for name, value in given.items() if name not in fitted}
        elif step.name == MAIN:
            # The row holds an input that was given, and not what the model made of it.
            expected |= {name: given[name] for name in worked_out if given[name] is not None}
        for column, value in expected.items():
            # A built-in model may have gained an output since.
            if column in old or step.model.open_ended:
                yield _difference(value, old.get(column)), f"{column} of case {old[CASE_ID.name]:016x}"


def _stored_rows(file: Path, positions: Integers) -> Cases:
    start, pieces = 0, []
    for ids, columns in read_batches(file, pq.read_schema(file).names[1:]):
        inside = positions[(start <= positions) & (positions < start + len(ids))] - start
        pieces.append(Cases(len(ids), {CASE_ID.name: ids, **columns}).subset(inside))
        start += len(ids)
    return Cases.stacked(pieces) if pieces else Cases(0, {})


def _as_dicts(columns: Mapping[str, Column]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(scalars, columns.values()), strict=True)]


def _difference(fresh: Scalar, stored: Scalar) -> float:
    if fresh == stored:
        return 0.0
    if not isinstance(fresh, float) or not isinstance(stored, float) or not math.isfinite(fresh - stored):
        return math.inf
    return abs(fresh - stored) / max(abs(fresh), abs(stored), _NEGLIGIBLE / _TOLERANCE)
