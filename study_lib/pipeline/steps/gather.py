"""Bringing stored results into a sweep's order, in bounded memory.

Sources are read once, and each batch is dealt into the chunks of rows where it belongs. The pieces wait
in a scratch file, so the cost is the same however the sweep was reordered since they were stored.
"""

import pickle
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np
import pyarrow.parquet as pq

from study_lib._errors import RunError
from study_lib.data.arrow import read_batches
from study_lib.data.columns import (
    Column,
    Integers,
    Kind,
    Labels,
    concatenate,
    constant,
    is_null,
    kind_of,
    take,
)
from study_lib.data.fields import Field
from study_lib.data.identity import Ids
from study_lib.modelling.interface import AnyModel
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.frozen import FrozenSweep, Round
from study_lib.pipeline.store.parts import CaseIndex, Source
from study_lib.study.sweep.definition import FIT
from study_lib.study.sweep.passes import GoalPass, Pass, passes_of
from study_lib.study.sweep.rows import Results, RowMaker, kind_or_default

_CASES_A_CHUNK = 2**17
_CASES_A_CURVE_CHUNK = 2**12
_SCRATCH_IN_MEMORY = 32_000_000

Chunk = tuple[Integers, dict[str, Column]]


class Sorter:
    """Takes rows in any order, and gives them back by row number; those of one number keep their order."""

    def __init__(self, scratch: Path, rows_a_chunk: int) -> None:
        self._file = SpooledTemporaryFile(_SCRATCH_IN_MEMORY, dir=str(scratch))  # noqa: SIM115 (closed by `chunks`)
        self._rows_a_chunk = rows_a_chunk
        self._offsets: dict[int, list[int]] = defaultdict(list)

    def add(self, rows: Integers, which: Integers, columns: Mapping[str, Column]) -> None:
        """Entry `which[i]` of the columns belongs in row `rows[i]`."""
        order = np.argsort(rows << 32 | which)
        rows, which = rows[order], which[order]
        starts = np.flatnonzero(np.diff(rows // self._rows_a_chunk, prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
            piece, entries = {}, which[start:stop]
            adjacent = np.all(np.diff(entries) == 1)
            for name, whole in columns.items():
                column = whole[entries[0] : entries[-1] + 1] if adjacent else take(whole, entries)
                # What is null throughout is left out: many outputs are, and an own model's then has no kind.
                if not is_null(column).all():
                    piece[name] = column
                    if isinstance(column, Labels) and len(column.options) >= 64:
                        piece[name] = column.compacted()
            self._offsets[rows[start] // self._rows_a_chunk].append(self._file.tell())
            pickle.dump((rows[start:stop], piece), self._file, pickle.HIGHEST_PROTOCOL)

    def chunks(self, kinds: Mapping[str, Kind]) -> Iterator[Chunk]:
        with self._file:
            for _, offsets in sorted(self._offsets.items()):
                pieces = [self._piece(offset) for offset in offsets]
                rows = np.concatenate([rows for rows, _ in pieces])
                columns = {name: _joined(pieces, name, kind) for name, kind in kinds.items()}
                if np.any(rows[1:] < rows[:-1]):
                    order = np.argsort(rows, kind="stable")
                    rows, columns = (
                        rows[order],
                        {name: take(column, order) for name, column in columns.items()},
                    )
                yield rows, columns

    def _piece(self, offset: int) -> Chunk:
        self._file.seek(offset)
        return pickle.load(self._file)


class _Discovered:
    """The outputs of an own model, or the columns of one of its curves, as they turn up."""

    def __init__(self, model: AnyModel, declared: Mapping[str, Kind], suffix: str = "") -> None:
        self._model, self._declared, self._suffix = model, declared, suffix
        self._kinds: dict[str, set[Kind]] = defaultdict(set)
        self._order: dict[str, tuple[float, int]] = {}

    def note(
        self, rows: Integers, which: Integers, columns: Mapping[str, Column], null: Collection[str]
    ) -> None:
        """Takes what `Sorter.add` does. Those in `null` are outputs even if they have no value."""
        for position, name in enumerate(name for name in columns if name not in self._declared):
            filled = rows[~is_null(columns[name])[which]]
            if len(filled) or name in null:
                self._kinds[name].update([kind_of(columns[name])] if len(filled) else [])
                first = (filled.min() if len(filled) else np.inf, position)
                self._order[name] = min(self._order.get(name, first), first)

    def kinds(self) -> dict[str, Kind | None]:
        """In the order in which they first appear, which no sharding changes. None if null throughout."""
        for name, kinds in self._kinds.items():
            self._model.check_output(name + self._suffix, kinds)
        names = sorted(self._kinds, key=self._order.__getitem__)
        return {**{name: next(iter(self._kinds[name]), None) for name in names}, **self._declared}


class Gathered:
    """The results of a pass for every row, each from the first source that has its case.

    With `columns`, only the results that go into those.
    """

    def __init__(
        self, step: Pass, ids: Ids, sources: Sequence[Source], scratch: Path, columns: Collection[str] | None
    ) -> None:
        def wanted(result: str) -> bool:
            always = isinstance(step, GoalPass) or result in ("status", "message")
            return columns is None or always or step.column_of(result) in columns

        self._step, self._index, self._scratch = step, CaseIndex(ids), scratch
        self._rows = Sorter(scratch, _CASES_A_CHUNK)
        self._giver = np.full(len(ids), -1, np.int32)
        self.any_ok = False
        self.used: dict[int, Source] = {}
        found = _Discovered(step.model, {name: kind for name, kind in step.kinds.items() if wanted(name)})
        for number, source in enumerate(sources):
            for stored_ids, results in source.read(list(filter(wanted, source.columns))):
                which, rows = self._index.all_rows(stored_ids)
                new = self._giver[rows] < 0
                if not new.any():
                    continue
                which, rows = which[new], rows[new]
                self._giver[rows] = number
                self._rows.add(rows, which, results)
                self.used[number] = source
                if step.model.open_ended and step.name != FIT:
                    self.any_ok |= bool(np.any(results["status"][which] == "ok"))
                    found.note(rows, which, results, source.always_null)
        if (self._giver < 0).any():
            raise RunError(
                f"results of the sweep {step.sweep.name} went missing during the run; run it again"
            )
        self.kinds = found.kinds()

    def chunks(self) -> Iterator[Chunk]:
        return self._rows.chunks({name: kind_or_default(name, kind) for name, kind in self.kinds.items()})

    def curve(self, curve: str) -> tuple[list[Field], Iterator[Chunk]]:
        """Its columns, and the points of each case once, at the case's first row."""
        declared = self._step.sweep.outline.curves[curve]
        found = _Discovered(self._step.model, {n: field.kind for n, field in declared.items()}, " of a curve")
        points = Sorter(self._scratch, _CASES_A_CURVE_CHUNK)
        for number, source in self.used.items():
            names = pq.read_schema(source.curves[curve]).names[1:]
            for ids, columns in read_batches(source.curves[curve], names):
                which, rows = self._index.first_rows(ids)
                given = self._giver[rows] == number
                points.add(rows[given], which[given], columns)
                if self._step.model.open_ended and given.any():
                    found.note(rows[given], which[given], columns, names)
        kinds: dict[str, Kind] = {name: kind or "number" for name, kind in found.kinds().items()}
        return [declared.get(name, Field(name, kind)) for name, kind in kinds.items()], points.chunks(kinds)


class GatheredRows:
    """The results of some passes, at some levels of `refine`, in the order of the result rows."""

    def __init__(
        self,
        attempt: Attempt,
        number: int,
        frozen: FrozenSweep,
        levels: range,
        passes: Sequence[Pass],
        columns: Collection[str] | None = None,
    ) -> None:
        self._sweep, order = frozen.sweep, [step.name for step in passes_of(frozen.sweep)]

        def rounds(position: int) -> list[Round]:
            return [Round.load(attempt, number, level * len(order) + position) for level in levels]

        self.rows: Integers = np.asarray(concatenate([each.rows for each in rounds(0)]))
        self.ids: dict[str, Ids] = {}
        self.passes: dict[str, Gathered] = {}
        for step in passes:
            ids = np.asarray(concatenate([each.ids for each in rounds(order.index(step.name))]))
            self.ids[step.name] = ids
            if step.solves:
                sources = frozen.stores[step.name].sources(attempt)
                self.passes[step.name] = Gathered(step, ids, sources, attempt.folder, columns)
        self.unsolved = [name for name, gathered in self.passes.items() if not gathered.any_ok]
        """The passes that have not shown their outputs."""

    def row_maker(self) -> RowMaker:
        kinds = {name: found.kinds for name, found in self.passes.items()}
        return RowMaker(self._sweep, kinds, self.unsolved)

    def chunks(self) -> Iterator[tuple[Integers, Results]]:
        starts = range(0, len(self.rows), _CASES_A_CHUNK)
        for start, *chunks in zip(starts, *(found.chunks() for found in self.passes.values()), strict=True):
            positions = np.arange(start, min(start + _CASES_A_CHUNK, len(self.rows)))
            yield positions, {name: chunk[1] for name, chunk in zip(self.passes, chunks, strict=True)}


def _joined(pieces: list[Chunk], name: str, kind: Kind) -> Column:
    if not any(name in piece for _, piece in pieces):
        return constant(None, sum(len(rows) for rows, _ in pieces), kind)
    return concatenate([piece.get(name, constant(None, len(rows), kind)) for rows, piece in pieces])
