"""The study as it was when the attempt began, so that an edit meanwhile changes nothing."""

import copyreg
import io
import mmap
import pickle
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow.parquet as pq

from study_lib._fingerprints import digest
from study_lib.data.arrow import kind_of_type
from study_lib.data.fields import CASE_ID, Field, Outline
from study_lib.pipeline.attempt import Attempt, announce
from study_lib.pipeline.store.manifest import curve_file, rows_file
from study_lib.pipeline.store.parts import Source, Store
from study_lib.study.sweep.case_file import CaseFile
from study_lib.study.sweep.definition import Sweep
from study_lib.study.sweep.passes import Pass

if TYPE_CHECKING:
    from study_lib.pipeline.store.folder import Stored
    from study_lib.pipeline.store.keys import Keys
    from study_lib.study.report_specs.specs import Presentation


@dataclass(frozen=True)
class FrozenPass:
    store: Store
    cost: float
    """Seconds a row."""
    curves: tuple[str, ...]
    """To ask the model for. Another sweep may want some that this one does not."""


@dataclass(frozen=True)
class FrozenSweep:
    sweep: Sweep
    key: str
    passes: dict[str, FrozenPass]
    shortest_job: float
    """The fewest seconds of work that are worth a job."""
    seconds_between_saves: float
    processors: list[str]
    """Those that solved what is stored of it."""
    notices: tuple[str, ...] = ()

    @classmethod
    def load(cls, attempt: Attempt, number: int) -> "FrozenSweep":
        listed = attempt.listed(number)
        frozen: FrozenSweep = thaw(listed if listed.exists() else attempt.frozen(number))
        return frozen

    def tag(self, attempt: Attempt) -> str:
        """A failed case is not tried again in the same attempt, unless with another time limit."""
        return digest(attempt.folder.name, self.sweep.timeout)[:8]

    def sources(self, attempt: Attempt, number: int, step: Pass) -> list[Source]:
        def discard(part: Path) -> None:
            announce(attempt, "notice", text=f"{part} is damaged; its cases are solved again")
            part.unlink(missing_ok=True)

        return self.passes[step.name].store.sources(attempt.parts(number), self.tag(attempt), discard)


@dataclass(frozen=True)
class FrozenStudy:
    presentation: "Presentation"
    keys: "Keys"
    stored: "Stored"

    @classmethod
    def load(cls, attempt: Attempt) -> "FrozenStudy":
        frozen: FrozenStudy = thaw(attempt.frozen())
        return frozen


def finished_outline(attempt: Attempt, number: int) -> Outline:
    """That of a merged sweep."""
    sweep = FrozenSweep.load(attempt, number).sweep
    return stored_outline(sweep, attempt.results if attempt.sweeps[number].current else attempt.staged)


def stored_outline(sweep: Sweep, folder: Path) -> Outline:
    """With the outputs that its models turned out to have."""

    def fields(file: str, known: Mapping[str, Field]) -> dict[str, Field]:
        return {
            column.name: replace(
                known.get(column.name, Field(column.name, "number")),
                kind=kind_of_type(column.type),
                unit=(column.metadata or {}).get(b"unit", b"").decode(),
            )
            for column in pq.read_schema(folder / file)
        }

    outline = sweep.outline
    curves = {name: fields(curve_file(sweep.name, name), known) for name, known in outline.curves.items()}
    for columns in curves.values():
        del columns[CASE_ID.name]
    rows = fields(rows_file(sweep.name), outline.fields)
    return replace(outline, fields=rows, curves=curves, open_ended=False)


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
