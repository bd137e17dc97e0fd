"""`strutlab verify`: are the files those that were written, and do their cases still solve the same?"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow.parquet as pq

from study_lib._errors import StudyError
from study_lib.data.arrow import read_batches
from study_lib.data.columns import Column, Integers, Labels, Scalar, concatenate, scalars, take
from study_lib.data.fields import Outline
from study_lib.data.identity import Ids, scramble
from study_lib.pipeline.frozen import stored_outline
from study_lib.pipeline.sharding import pass_cost
from study_lib.pipeline.steps.listing import listed
from study_lib.pipeline.steps.plan import identified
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
from study_lib.study.sweep.definition import FIT, MAIN, Sweep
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
    earlier: dict[str, tuple[Outline, Path, SweepRecord]] = {}
    with TemporaryDirectory() as scratch:
        for sweep in study.in_order:
            file, record = folder / rows_file(sweep.name), manifest.sweeps[sweep.name]
            if sweep.feed or sweep.grouping:
                sweep, _ = listed(sweep, {n: earlier[n] for n in sweep.fed_by}, Path(scratch, sweep.name))
            earlier[sweep.name] = stored_outline(sweep, folder), file, record
            processors = record.processors or [manifest.platform.get("processor", "")]
            elsewhere = processors != [this_platform()["processor"]]
            verification.comparisons += _compare(sweep, record, file, _TOLERANCE_ELSEWHERE * elsewhere)
    return verification


def _compare(sweep: Sweep, record: SweepRecord, file: Path, least_tolerance: float) -> Iterator[Comparison]:
    """Each pass takes what it needs from the stored rows. A fit is taken as it is stored."""
    passes = passes_of(sweep)
    rows = identified(passes[0], passes[0].ids)[0] if sweep.exclude else None
    size = sweep.size if rows is None else len(rows)
    count = _SAMPLE_OF_AN_OWN_MODEL if any(step.slow for step in passes) else _SAMPLE
    positions = np.arange(min(size, count))
    if size > count:
        positions = np.unique(scramble(positions.astype(np.uint64)) % size).astype(np.int64)
    ids, stored = _stored_rows(file, positions)
    if len(ids) < len(positions):
        yield Comparison(sweep.name, 0, math.inf, "some cases are not stored", _TOLERANCE, False)
        return
    rows = sweep.given_rows(positions) if rows is None else rows[positions]
    for step in (step for step in passes if step.name != FIT):
        # A failure may have had a passing cause, and a fit that fails overrules the model's status.
        unfitted = sweep.goal and step.name == MAIN and not step.published
        status = stored[step.column_of("status")] if len(ids) else Labels.of([])
        chosen = np.flatnonzero((status == "ok") if unfitted else (status != "failed"))
        row = {name: take(column, chosen) for name, column in stored.items()}
        differences = _differences(step, rows[chosen], ids[chosen], row) if len(chosen) else []
        difference, where = max(differences, default=(0.0, ""))
        was = record.others[step.name]["fingerprint"] if step.name else record.fingerprint
        changed = was not in (step.fingerprint(), *step.earlier_fingerprints())
        tolerance = max(_TOLERANCE, least_tolerance, *(model.accuracy * changed for model in step.models))
        yield Comparison(step.title, len(chosen), difference, where, tolerance, changed)


def _differences(
    step: Pass, rows: Integers, ids: Ids, stored: Mapping[str, Column]
) -> list[tuple[float, str]]:
    cases = step.cases(step.sweep.cases(rows), {name: stored.get(name) for name in step.needs})
    if step.published and not step.needs and (strange := ids[step.ids(cases) != ids]).size:
        return [(math.inf, f"case {strange[0]:016x} is not one of the config's")]
    fresh = [
        row
        for solved in solve_pass(step, [cases], (), pass_cost(step), None)
        for row in _as_dicts(solved.columns)
    ]
    compared = {name: step.column_of(name) for row in fresh for name in row if name != "message"}
    if not step.solves:
        fresh = [own | row for own, row in zip(_as_dicts(cases.columns), fresh, strict=True)]
        compared |= {name: name for name in cases.columns if name in stored}
    # Where an input was given, the row holds that and not what the model made of it.
    given = {
        n: scalars(cases.columns[n]) for n in step.model.input_quantities if n in compared and not step.name
    }
    return [
        (_difference(new.get(name), old.get(column)), f"{column} of case {ids[n]:016x}")
        for n, (new, old) in enumerate(zip(fresh, _as_dicts(stored), strict=True))
        for name, column in compared.items()
        # A model may have gained an output since.
        if (column in stored or step.model.open_ended) and (name not in given or given[name][n] is None)
    ]


def _stored_rows(file: Path, positions: Integers) -> tuple[Ids, dict[str, Column]]:
    names, start, pieces = pq.read_schema(file).names[1:], 0, []
    for ids, columns in read_batches(file, names):
        inside = positions[(start <= positions) & (positions < start + len(ids))] - start
        pieces.append((ids[inside], {name: take(column, inside) for name, column in columns.items()}))
        start += len(ids)
    if not pieces:
        return np.empty(0, np.uint64), {}
    return np.concatenate([ids for ids, _ in pieces]), {
        n: concatenate([p[n] for _, p in pieces]) for n in names
    }


def _as_dicts(columns: Mapping[str, Column]) -> list[dict[str, Scalar]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(scalars, columns.values()), strict=True)]


def _difference(fresh: Scalar, stored: Scalar) -> float:
    if fresh == stored:
        return 0.0
    if not isinstance(fresh, float) or not isinstance(stored, float) or not math.isfinite(fresh - stored):
        return math.inf
    return abs(fresh - stored) / max(abs(fresh), abs(stored), _NEGLIGIBLE / _TOLERANCE)
