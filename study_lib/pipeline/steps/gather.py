"""Bringing stored results into a sweep's order, in bounded memory.

Sources are read once, and each batch is dealt into the chunks of rows where it belongs. The pieces wait
in a scratch file, so the cost is the same however the sweep was reordered since they were stored.
"""

import pickle
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np

from study_lib._errors import RunError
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
from study_lib.pipeline.store.parts import CaseIndex, Source, read_batches
from study_lib.study.sweep.definition import Sweep
from study_lib.study.sweep.rows import RowMaker, kind_or_default, result_kinds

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
            piece = {name: _compact(take(column, which[start:stop])) for name, column in columns.items()}
            self._offsets[rows[start] // self._rows_a_chunk].append(self._file.tell())
            pickle.dump((rows[start:stop], piece), self._file, pickle.HIGHEST_PROTOCOL)

    def chunks(self, kinds: Mapping[str, Kind]) -> Iterator[Chunk]:
        with self._file:
            for _, offsets in sorted(self._offsets.items()):
                pieces = [self._piece(offset) for offset in offsets]
                rows = np.concatenate([rows for rows, _ in pieces])
                order = np.argsort(rows, kind="stable")
                yield (
                    rows[order],
                    {name: take(_joined(pieces, name, kind), order) for name, kind in kinds.items()},
                )

    def _piece(self, offset: int) -> Chunk:
        self._file.seek(offset)
        piece: Chunk = pickle.load(self._file)
        return piece


class Gathered:
    """The results of every row in the index, each from the first source that has its case."""

    def __init__(self, sweep: Sweep, index: CaseIndex, sources: Sequence[Source], scratch: Path) -> None:
        self._sweep = sweep
        self._rows = Sorter(scratch, _CASES_A_CHUNK)
        self._curves = {curve: Sorter(scratch, _CASES_A_CURVE_CHUNK) for curve in sweep.outline.curves}
        self._declared = result_kinds(sweep)
        self._own_kinds: dict[str, set[Kind]] = {}
        self._own_order: dict[str, tuple[float, int]] = {}
        self.any_ok = False
        self._giver = np.full(index.size, -1, np.int32)
        for number, source in enumerate(sources):
            self._take_rows(index, source, number)
        if (self._giver < 0).any():
            raise RunError(f"results of the sweep {sweep.name} went missing during the run; run it again")
        self._index, self._sources = index, sources
        self.kinds: dict[str, Kind | None] = {**self._own_outputs(), **self._declared}
        """None for an own model's output that is null throughout."""
        self.row_maker = RowMaker(sweep, self.kinds, any_ok=self.any_ok)

    def chunks(self) -> Iterator[Chunk]:
        return self._rows.chunks({name: kind_or_default(name, kind) for name, kind in self.kinds.items()})

    def curve_chunks(self, curve: str) -> Iterator[Chunk]:
        """The points of each case once, at the case's first row."""
        kinds = {name: field.kind for name, field in self._sweep.outline.curves[curve].items()}
        for number in np.unique(self._giver):
            for ids, columns in read_batches(self._sources[number].curves[curve], list(kinds)):
                which, rows = self._index.first_rows(ids)
                given = self._giver[rows] == number
                self._curves[curve].add(rows[given], which[given], columns)
        return self._curves[curve].chunks(kinds)

    def _take_rows(self, index: CaseIndex, source: Source, number: int) -> None:
        for ids, columns in source.read(source.columns):
            which, rows = index.all_rows(ids)
            new = self._giver[rows] < 0
            which, rows = which[new], rows[new]
            self._giver[rows] = number
            self._rows.add(rows, which, columns)
            if self._sweep.model.open_ended and len(rows):
                self._note_outputs(
                    source, rows, {name: take(column, which) for name, column in columns.items()}
                )

    def _note_outputs(self, source: Source, rows: Integers, columns: Mapping[str, Column]) -> None:
        self.any_ok |= bool(np.any(columns["status"] == "ok"))
        for position, name in enumerate(name for name in columns if name not in self._declared):
            filled = rows[~is_null(columns[name])]
            if len(filled) or name in source.always_null:
                self._own_kinds.setdefault(name, set()).update(
                    [kind_of(columns[name])] if len(filled) else []
                )
                first = (filled.min() if len(filled) else np.inf, position)
                self._own_order[name] = min(self._own_order.get(name, first), first)

    def _own_outputs(self) -> dict[str, Kind | None]:
        """In the order in which they first appear, which no sharding changes."""
        for name, kinds in self._own_kinds.items():
            self._sweep.model.check_output(name, kinds)
        names = sorted(self._own_kinds, key=self._own_order.__getitem__)
        return {name: next(iter(self._own_kinds[name]), None) for name in names}


def _joined(pieces: list[Chunk], name: str, kind: Kind) -> Column:
    """A piece in which an own model's output is null throughout may lack it, or hold it as another kind."""
    stored = "number" if kind == "integer" else kind
    return concatenate(
        [
            piece[name]
            if name in piece and kind_of(piece[name]) == stored
            else constant(None, len(rows), kind)
            for rows, piece in pieces
        ]
    )


def _compact(column: Column) -> Column:
    """Text without the words that it does not hold, where those could be many."""
    if not isinstance(column, Labels) or len(column.options) < 64:
        return column
    return column.recoded([column.options[code] for code in np.unique(column.codes) if code >= 0])
