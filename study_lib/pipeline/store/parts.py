"""Files of solved cases: a published sweep, or a part that a shard saved."""

import os
import shutil
import time
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from study_lib.data.arrow import read_batches, schema_of, table_of
from study_lib.data.columns import Column, Integers, Labels, Mask, kind_of
from study_lib.data.fields import CASE_ID, Field
from study_lib.data.identity import Ids
from study_lib.modelling.interface import Solved
from study_lib.pipeline.attempt import WORK, Attempt, announce
from study_lib.pipeline.store.atomic import replacing
from study_lib.pipeline.store.folder import Stored
from study_lib.pipeline.store.manifest import curve_file, rows_file
from study_lib.study.sweep.passes import Pass

KEPT = ".cases"
"""The folder of the parts that outlast a run."""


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
            all_stand = self.with_failures or "failed" not in status.options
            standing = slice(None) if all_stand else status != "failed"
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


@dataclass(frozen=True)
class Store:
    """Where the solved cases of a pass are found, and where new ones are saved."""

    results: Path
    fingerprint: str
    curves: tuple[str, ...]
    published: list[Source]
    kept: bool
    """Whether its parts outlast the run. Otherwise they last until they are published."""
    folder: Path
    """For new parts."""
    tag: str
    """In the names of new parts. Failures stand only in parts that have it."""

    @classmethod
    def of(cls, step: Pass, stored: Stored, work: Path = Path(), tag: str = "") -> "Store":
        """`work` is the present attempt's folder for the sweep.

        Any published sweep will do, so that renaming or splitting one solves nothing.
        """
        folder, fingerprint, curves = stored.folder.absolute(), step.fingerprint(), step.curves
        standing = [fingerprint, *step.earlier_fingerprints()] if step.published or step.slow else []
        published = [
            Source(
                folder / rows_file(sweep),
                {curve: folder / curve_file(sweep, curve) for curve in curves},
                {name: result["column"] for name, result in record.results.items()},
                frozenset(name for name, result in record.results.items() if result["kind"] is None),
            )
            for sweep, record in stored.manifest.sweeps.items()
            if record.fingerprint in standing
            and record.results
            and stored.intact.issuperset([rows_file(sweep), *(curve_file(sweep, curve) for curve in curves)])
        ]
        kept = step.slow or not step.published
        lasting = folder / KEPT / ("own" if step.slow else f"sweeps/{step.sweep.name}")
        return cls(folder, fingerprint, curves, published, kept, lasting if kept else work / "parts", tag)

    def sources(self, attempt: Attempt | None = None) -> list[Source]:
        """A part that lacks a curve is passed over. So is a damaged one, which an attempt also deletes."""
        folders = [self.folder] if attempt or self.kept else []
        if not self.kept:
            left = sorted(self.results.glob(f"{WORK}/*/*/parts"))
            folders += [each for each in left if not attempt or each.parents[1].name != attempt.folder.name]
        parts: dict[Path, dict[str, Path]] = defaultdict(dict)
        for file in (file for folder in folders for file in self._parts_in(folder)):
            stem, *_, content = file.name.removesuffix(".curve").split(".")
            parts[file.with_name(stem)][content if file.suffix == ".curve" else ""] = file
        sources = []
        for part, files in parts.items():
            wanted = [files.get(content) for content in ("", *self.curves)]
            if bad := [file for file in wanted if file and f".{_checksum(file)}." not in file.name]:
                if attempt:
                    announce(attempt, "notice", text=f"{bad[0]} is damaged; its cases are solved again")
                    bad[0].unlink(missing_ok=True)
            elif None not in wanted:
                names = pq.read_schema(files[""]).names[1:]
                columns, ours = {name: name for name in names}, f"-{self.tag}-" in part.name
                sources.append(Source(files[""], files, columns, frozenset(names), ours))
        return sources + self.published

    def keep_published(self) -> None:
        """The first release kept nothing, and a copy of a folder may have left out what is hidden."""
        if self.kept and not self._parts_in(self.folder):
            for source in self.published:
                with PartWriter(self.folder, f"{self.fingerprint}-published", 60) as parts:
                    for ids, columns in source.read(source.columns):
                        parts.write(ids, Solved(columns))

    def forget(self) -> None:
        for file in self._parts_in(self.folder):
            file.unlink()

    def _parts_in(self, folder: Path) -> list[Path]:
        return sorted(folder.glob(f"{self.fingerprint}-*"))


class PartWriter(ExitStack):
    """A part is a Parquet file of rows and one for each curve. The rows appear last.

    Their names are PREFIX-RANDOM.CHECKSUM.rows and PREFIX-RANDOM.CHECKSUM.CURVE.curve.
    """

    def __init__(self, folder: Path, prefix: str, seconds_between_saves: float) -> None:
        super().__init__()
        self._folder, self._prefix, self._seconds = folder, prefix, seconds_between_saves
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._begin()

    def write(self, ids: Ids, solved: Solved) -> bool:
        """Whether all that was written so far is saved now."""
        self._append("rows", ids, solved.columns)
        for curve, points in solved.curves.items():
            self._append(f"{curve}.curve", ids[points.rows], points.columns)
        if due := time.monotonic() >= self._due:
            self.close()
            self._begin()
        return due

    def _begin(self) -> None:
        self._stem = f"{self._prefix}-{os.urandom(6).hex()}"
        self._due = time.monotonic() + self._seconds
        self._writers.clear()

    def _append(self, suffix: str, ids: Ids, columns: Mapping[str, Column]) -> None:
        fields = [Field(name, kind_of(column)) for name, column in columns.items()]
        schema = schema_of([CASE_ID, *fields])
        if suffix not in self._writers:
            saving = replacing(self._folder / suffix, lambda file: f"{self._stem}.{_checksum(file)}.{suffix}")
            draft = self.enter_context(saving)
            words = [field.name for field in fields if field.kind == "text"]
            writer = pq.ParquetWriter(
                draft, schema, compression="none", use_dictionary=words, write_statistics=False
            )
            self._writers[suffix] = self.enter_context(writer)
        self._writers[suffix].write_table(table_of(schema, ids, columns))


def _checksum(file: Path) -> str:
    checksum = 0
    with file.open("rb") as stream:
        while block := stream.read(2**20):
            checksum = zlib.crc32(block, checksum)
    return f"{checksum:08x}"


def drop_unused_parts(results: Path, sweep: str, used: Collection[Source]) -> None:
    """Of a built-in model, only what the latest run needed is kept."""
    stems = {source.rows.name.partition(".")[0] for source in used}
    for file in (results / KEPT / "sweeps" / sweep).glob("*"):
        if file.name.partition(".")[0] not in stems:
            file.unlink()


def drop_parts_of_other_sweeps(results: Path, sweeps: Collection[str]) -> None:
    for folder in (results / KEPT / "sweeps").glob("*"):
        if folder.name not in sweeps:
            shutil.rmtree(folder)


def clear_work(results: Path) -> None:
    shutil.rmtree(results / WORK, ignore_errors=True)
