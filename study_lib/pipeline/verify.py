"""`strutlab verify`: are the files those that were written, and do their cases still solve the same?"""

import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from study_lib._errors import StudyError
from study_lib.data.columns import Column, Scalar, scalars
from study_lib.data.identity import Ids
from study_lib.pipeline.sharding import cost_of_a_case
from study_lib.pipeline.steps.solve import SweepSolver
from study_lib.pipeline.store.folder import STUDY_FILE, Stored, has_stored_config
from study_lib.pipeline.store.keys import model_fingerprint
from study_lib.pipeline.store.manifest import (
    MANIFEST,
    SweepRecord,
    read_manifest,
    required_manifest,
    rows_file,
    this_platform,
)
from study_lib.pipeline.store.parts import CaseIndex, read_batches
from study_lib.study.config.studies import read_study
from study_lib.study.sweep.definition import Sweep

_SAMPLE = 200
_SAMPLE_OF_AN_OWN_MODEL = 20
_TOLERANCE = 1e-6
# Another processor sums in another order, which can tip an adaptive solver into other steps.
_TOLERANCE_ELSEWHERE = 3e-3
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Comparison:
    sweep: str
    cases: int
    difference: float
    """The largest, relative; infinite where a word or a null differs."""
    where: str
    code_changed: bool


@dataclass
class Verification:
    files: int
    tolerance: float
    damaged: list[str]
    comparisons: list[Comparison] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.damaged and all(found.difference <= self.tolerance for found in self.comparisons)


def verify(folder: Path) -> Verification:
    if has_stored_config(folder) and read_manifest(folder) is None:
        return Verification(0, _TOLERANCE, [f"{MANIFEST} is missing or damaged"])
    manifest, intact = required_manifest(folder), Stored.read(folder).intact
    same_processor = manifest.platform.get("processor") == this_platform()["processor"]
    damaged = [
        f"{name} {'does not match its SHA-256 in the manifest' if (folder / name).exists() else 'is missing'}"
        for name in manifest.files
        if name not in intact
    ]
    verification = Verification(
        len(manifest.files), _TOLERANCE if same_processor else _TOLERANCE_ELSEWHERE, damaged
    )
    if not damaged:
        try:
            study = read_study(folder / STUDY_FILE)
        except StudyError as fault:
            verification.damaged.append(f"{STUDY_FILE} cannot be run:\n{fault}")
        else:
            verification.comparisons += [
                _compare(sweep, manifest.sweeps[name], folder / rows_file(name))
                for name, sweep in study.sweeps.items()
            ]
    return verification


def _compare(sweep: Sweep, record: SweepRecord, file: Path) -> Comparison:
    count = _SAMPLE_OF_AN_OWN_MODEL if sweep.model.slow else _SAMPLE
    _, cases = sweep.kept_cases(sweep.scattered_rows(100 * count))
    ids, first = np.unique(sweep.ids(cases), return_index=True)
    ids, first = ids[:count], first[:count]
    columns = {name: result["column"] for name, result in record.results.items() if name != "message"}
    stored = _stored_rows(file, ids, list(columns.values()))
    differences = [
        (math.inf, f"case {ids[n]:016x} is not stored") for n in range(len(ids)) if n not in stored
    ]
    chosen = [n for n in sorted(stored) if stored[n]["status"] != "failed"]
    cases = cases.subset(first[chosen])
    with closing(SweepSolver(sweep, cost_of_a_case(sweep))) as solver:
        fresh = [row for solved in solver.solve(cases) for row in _as_dicts(solved.columns)] if chosen else []
    for name, column in columns.items():
        # Where an input was given, the row holds that and not what the model made of it.
        given = scalars(cases.columns[name]) if name in sweep.model.input_quantities else [None] * len(chosen)
        differences += [
            (_difference(row.get(name), stored[n][column]), f"{column} of case {ids[n]:016x}")
            for n, row, value in zip(chosen, fresh, given, strict=True)
            if value is None
        ]
    difference, where = max(differences, default=(0.0, ""))
    return Comparison(
        sweep.name, len(chosen), difference, where, model_fingerprint(sweep) != record.fingerprint
    )


def _stored_rows(file: Path, ids: Ids, names: list[str]) -> dict[int, dict[str, Scalar]]:
    """By position among the ids."""
    index = CaseIndex(ids)
    found: dict[int, dict[str, Scalar]] = {}
    for stored_ids, columns in read_batches(file, names):
        which, rows = index.all_rows(stored_ids)
        found |= zip(rows.tolist(), _as_dicts({name: columns[name][which] for name in names}), strict=True)
    return found


def _as_dicts(columns: Mapping[str, Column]) -> list[dict[str, Scalar]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(scalars, columns.values()), strict=True)]


def _difference(fresh: Scalar, stored: Scalar) -> float:
    if fresh == stored:
        return 0.0
    if not isinstance(fresh, float) or not isinstance(stored, float) or not math.isfinite(fresh - stored):
        return math.inf
    return abs(fresh - stored) / max(abs(fresh), abs(stored), _NEGLIGIBLE / _TOLERANCE)
