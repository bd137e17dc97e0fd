"""Files of solved cases: a published sweep, or a part that a shard saved."""

import os
import shutil
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from study_lib.data.arrow import from_arrow, ids_from_arrow, schema_of, table_of
from study_lib.data.columns import Column, Integers, Labels, Mask, kind_of
from study_lib.data.fields import CASE_ID, Field
from study_lib.data.identity import Ids
from study_lib.modelling.interface import Solved
from study_lib.pipeline.attempt import WORK
from study_lib.pipeline.store.atomic import replacing
from study_lib.pipeline.store.folder import Stored
from study_lib.pipeline.store.manifest import curve_file, rows_file

_BATCH = 2**18


@dataclass(frozen=True)
class Source:
    rows: Path
    curves: Mapping[str, Path]
    columns: Mapping[str, str]
    """The column that holds each result."""
    always_null: frozenset[str] = frozenset()
    """Outputs that an own model returns without ever giving them a value."""
    with_failures: bool = False
    """Only the present attempt's failures stand; earlier ones are tried again."""

    def read(self, results: Collection[str]) -> Iterator[tuple[Ids, dict[str, Column]]]:
        wanted = {name: self.columns[name] for name in (*results, "status")}
        for ids, columns in read_batches(self.rows, list(wanted.values())):
            status = columns["status"]
            assert isinstance(status, Labels)
            standing = (
                slice(None) if self.with_failures or "failed" not in status.options else status != "failed"
            )
            yield ids[standing], {name: columns[column][standing] for name, column in wanted.items()}


class CaseIndex:
    """Finds a sweep's rows by case id. Twelve bytes a case: the only thing that grows with a sweep."""

    def __init__(self, ids: Ids) -> None:
        self.size = len(ids)
        self._ids = np.sort(ids)
        self._has_repeats = bool(np.any(self._ids[1:] == self._ids[:-1]))
        self._rows = np.argsort(ids, kind="stable" if self._has_repeats else None).astype(np.int32)

    def first_rows(self, ids: Ids) -> tuple[Integers, Integers]:
        """Which of the ids are here, and the first row of each."""
        which, places = self._search(ids)
        return which, self._rows[places].astype(np.int64)

    def all_rows(self, ids: Ids) -> tuple[Integers, Integers]:
        """Each row that has one of the ids, once, and which of them it has."""
        which, places = self._search(ids)
        distinct = np.diff(places, prepend=-1) > 0
        which, places = which[distinct], places[distinct]
        if self._has_repeats:
            counts = np.searchsorted(self._ids, ids[which], side="right") - places
            which = np.repeat(which, counts)
            places = np.repeat(places - (np.cumsum(counts) - counts), counts) + np.arange(len(which))
        return which, self._rows[places].astype(np.int64)

    def in_sources(self, sources: Iterable[Source]) -> Mask:
        """For each row, whether its case is stored."""
        found = np.zeros(self.size, bool)
        for source in sources:
            for ids, _ in source.read([]):
                found[self.all_rows(ids)[1]] = True
        return found

    def repeats(self) -> Mask:
        """For each row, whether an earlier one has the same case."""
        repeated = np.zeros(self.size, bool)
        if self._has_repeats:
            repeated[self._rows[1:]] = self._ids[1:] == self._ids[:-1]
        return repeated

    def _search(self, ids: Ids) -> tuple[Integers, Integers]:
        if not self.size:
            return np.empty(0, np.int64), np.empty(0, np.int64)
        # In rising order the searches run through memory once, several times faster.
        order = np.argsort(ids)
        rising = ids[order]
        places = np.minimum(np.searchsorted(self._ids, rising), self.size - 1)
        found = self._ids[places] == rising
        return order[found], places[found]


def read_batches(file: Path, names: list[str]) -> Iterator[tuple[Ids, dict[str, Column]]]:
    schema = pq.read_schema(file)
    words = [name for name in names if schema.field(name).type == pa.string()]
    with pq.ParquetFile(file, read_dictionary=words, pre_buffer=False) as parquet:
        # Group by group: a reader that is given them all holds on to what it has passed.
        for group in range(parquet.num_row_groups):
            for batch in parquet.iter_batches(_BATCH, [group], ["case_id", *names], use_threads=False):
                yield ids_from_arrow(batch["case_id"]), {name: from_arrow(batch[name]) for name in names}


def published_sources(stored: Stored, fingerprint: str, curves: Collection[str]) -> list[Source]:
    """Any sweep of the study will do, so that renaming or splitting one solves nothing."""
    folder = stored.folder.absolute()
    return [
        Source(
            folder / rows_file(sweep),
            {curve: folder / curve_file(sweep, curve) for curve in curves},
            {name: result["column"] for name, result in record.results.items()},
            frozenset(name for name, result in record.results.items() if result["kind"] is None),
        )
        for sweep, record in stored.manifest.sweeps.items()
        if record.fingerprint == fingerprint
        and stored.intact.issuperset([rows_file(sweep), *(curve_file(sweep, curve) for curve in curves)])
    ]


def part_sources(
    folder: Path, fingerprint: str, curves: Collection[str], *, with_failures: bool
) -> list[Source]:
    """A part that is cut short, or lacks a curve, is passed over."""
    sources = []
    for rows in sorted(folder.glob(f"{fingerprint}-*.rows")):
        curve_files = {curve: rows.with_suffix(f".{curve}.curve") for curve in curves}
        try:
            names, *_ = (pq.read_schema(file).names[1:] for file in (rows, *curve_files.values()))
        except (OSError, pa.ArrowException):
            continue
        sources.append(
            Source(rows, curve_files, {name: name for name in names}, frozenset(names), with_failures)
        )
    return sources


def leftover_sources(results: Path, fingerprint: str, curves: Collection[str], but: str = "") -> list[Source]:
    """What interrupted attempts solved; `but` names the present one."""
    folders = [parts for parts in sorted((results / WORK).glob("*/*/parts")) if parts.parents[1].name != but]
    return [
        source
        for parts in folders
        for source in part_sources(parts, fingerprint, curves, with_failures=False)
    ]


class PartWriter(ExitStack):
    """A part is a Parquet file of rows and one for each curve. The rows appear last."""

    def __init__(self, folder: Path, fingerprint: str, seconds_between_saves: float) -> None:
        super().__init__()
        self._folder, self._fingerprint, self._seconds = folder, fingerprint, seconds_between_saves
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._begin()

    def write(self, ids: Ids, solved: Solved) -> None:
        self._append("rows", ids, solved.columns)
        for curve, points in solved.curves.items():
            self._append(f"{curve}.curve", ids[points.rows], points.columns)
        if time.monotonic() >= self._due:
            self.close()
            self._begin()

    def _begin(self) -> None:
        self._stem = f"{self._fingerprint}-{os.urandom(8).hex()}"
        self._due = time.monotonic() + self._seconds
        self._writers.clear()

    def _append(self, suffix: str, ids: Ids, columns: Mapping[str, Column]) -> None:
        fields = [Field(name, kind_of(column)) for name, column in columns.items()]
        schema = schema_of([CASE_ID, *fields])
        if suffix not in self._writers:
            draft = self.enter_context(replacing(self._folder / f"{self._stem}.{suffix}"))
            words = [field.name for field in fields if field.kind == "text"]
            writer = pq.ParquetWriter(
                draft, schema, compression="none", use_dictionary=words, write_statistics=False
            )
            self._writers[suffix] = self.enter_context(writer)
        self._writers[suffix].write_table(table_of(schema, ids, columns))


def clear_work(results: Path) -> None:
    shutil.rmtree(results / WORK, ignore_errors=True)
