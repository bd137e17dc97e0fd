"""The study as it was when the attempt began, so that an edit meanwhile changes nothing."""

import copyreg
import io
import mmap
import pickle
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow.parquet as pq

from study_lib.data.arrow import kind_of_type
from study_lib.data.columns import Integers
from study_lib.data.fields import CASE_ID, Field, Outline
from study_lib.data.identity import Ids
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.sharding import Machine
from study_lib.pipeline.store.folder import Keys, Stored
from study_lib.pipeline.store.manifest import SweepRecord, curve_file, rows_file
from study_lib.pipeline.store.parts import Store
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.case_file import CaseFile
from study_lib.study.sweep.definition import Sweep

if TYPE_CHECKING:
    from study_lib.study.report_specs.specs import Presentation


@dataclass(frozen=True)
class FrozenSweep:
    sweep: Sweep
    key: str
    stores: dict[str, Store]
    """By pass."""
    own_curves: dict[str, list[str]]
    """To ask an own model for, by its fingerprint. Another sweep may want some that this one does not."""
    machine: Machine
    processors: list[str]
    """Those that solved what is stored of it."""
    notices: tuple[str, ...] = ()

    @classmethod
    def load(cls, attempt: Attempt, number: int) -> "FrozenSweep":
        listed = attempt.listed(number)
        return thaw(listed if listed.exists() else attempt.frozen(number))


@dataclass(frozen=True)
class Round:
    """What a plan leaves for the jobs after it."""

    rows: Integers
    ids: Ids
    seen: Axis | None
    """What the pass needs of earlier ones, for each of the rows."""
    unsolved: Integers
    """Positions among the rows."""
    shards: int

    @classmethod
    def load(cls, attempt: Attempt, number: int, turn: int) -> "Round":
        return thaw(attempt.plan(number, turn).with_name("round"))


@dataclass(frozen=True)
class FrozenStudy:
    presentation: "Presentation"
    keys: Keys
    stored: Stored
    attached: Mapping[str, str]
    """The SHA-256 of each copy of a user's file."""


class Finished(NamedTuple):
    """A merged sweep."""

    outline: Outline
    """With the outputs that its models turned out to have."""
    rows: Path
    record: SweepRecord

    @classmethod
    def load(cls, attempt: Attempt, number: int) -> "Finished":
        sweep = FrozenSweep.load(attempt, number).sweep
        return cls.of(sweep, SweepRecord.read(attempt.merged(number)), attempt.newest)

    @classmethod
    def of(cls, sweep: Sweep, record: SweepRecord, find: Callable[[str], Path]) -> "Finished":
        """`find` gives the path of a public file."""
        outline, rows = sweep.outline, find(rows_file(sweep.name))
        curves = {n: _fields(find(curve_file(sweep.name, n)), known) for n, known in outline.curves.items()}
        for columns in curves.values():
            del columns[CASE_ID.name]
        fields = _fields(rows, outline.fields)
        return cls(replace(outline, fields=fields, curves=curves, open_ended=False), rows, record)


def _fields(file: Path, known: Mapping[str, Field]) -> dict[str, Field]:
    return {
        column.name: replace(
            known.get(column.name, Field(column.name, "number")),
            kind=kind_of_type(column.type),
            unit=(column.metadata or {}).get(b"unit", b"").decode(),
        )
        for column in pq.read_schema(file)
    }


def freeze(content: Any, file: Path) -> None:
    """Arrays go beside the pickle, so that a job reads only its own rows of a large table."""

    def copied(cases: CaseFile) -> tuple[Any, ...]:
        # A job on another machine cannot see this one's temporary folder.
        path = shutil.copyfile(cases.path, file.with_name(cases.path.name)) if cases.temporary else cases.path
        return CaseFile, (path.absolute(), cases.starts)

    buffers: list[pickle.PickleBuffer] = []
    file.parent.mkdir(parents=True, exist_ok=True)
    pickler = pickle.Pickler(body := io.BytesIO(), 5, buffer_callback=buffers.append)
    pickler.dispatch_table = {**copyreg.dispatch_table, CaseFile: copied}
    pickler.dump(content)
    spans = []
    with file.with_suffix(".arrays").open("wb") as arrays:
        for buffer in buffers:
            spans.append((arrays.tell(), arrays.write(buffer.raw())))
            arrays.write(bytes(-arrays.tell() % 64))
        arrays.write(b"\0")  # An empty file cannot be mapped.
    file.write_bytes(pickle.dumps((spans, body.getvalue())))


def thaw(file: Path) -> Any:
    spans, body = pickle.loads(file.read_bytes())
    with file.with_suffix(".arrays").open("rb") as arrays:
        mapped = memoryview(mmap.mmap(arrays.fileno(), 0, access=mmap.ACCESS_READ))
    return pickle.loads(body, buffers=[mapped[start : start + size] for start, size in spans])
