"""An axis whose rows lie in a file, for cases that are too many to hold in memory."""

import mmap
import os
import tempfile
import weakref
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from study_lib.data.arrow import from_arrow, from_numpy, to_arrow, to_numpy
from study_lib.data.columns import Column, Integers, Labels, concatenate, constant
from study_lib.modelling.interface import Cases
from study_lib.study.sweep.axes import Axis

_PROBLEMS = "(problem)"
_ROWS = 1 << 16


@dataclass
class CaseFile:
    """An uncompressed Arrow file. Freezing a study copies a temporary one to where its jobs can read it."""

    path: Path
    starts: list[int]
    """The first row of each batch, and then the number of rows."""
    temporary: bool = False


@dataclass(frozen=True)
class Filed:
    """One column of a `CaseFile`."""

    file: CaseFile
    name: str
    types: list[Any]
    """For each batch, its numpy type, or None for text. Whole numbers may be wide in some batches only."""
    varies: bool

    def at(self, index: Integers) -> Column:
        rows, positions = (index, None) if np.all(index[1:] > index[:-1]) else np.unique(index, False, True)
        pieces = []
        for number, (low, high) in enumerate(pairwise(np.searchsorted(rows, self.file.starts).tolist())):
            if low < high or not (number or len(rows)):
                # Mapped for each batch, since pages count as the process's memory until they are unmapped.
                # Arrow's own mapping would fetch every column of the batch.
                with self.file.path.open("rb") as stream:
                    mapped = pa.py_buffer(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
                values = pa.ipc.open_file(mapped).get_batch(number)[self.name]
                if high - low < len(values):
                    values = values.take(from_numpy(rows[low:high] - self.file.starts[number]))
                numpy_type = self.types[number]
                pieces.append(to_numpy(values, numpy_type) if numpy_type else from_arrow(values))
        column = concatenate(pieces)
        return column if positions is None else column[positions]


def write_axis(batches: Iterable[Cases], path: Path | None = None) -> Axis:
    """The batches must have the same columns, of the same kinds.

    Without a path, the file is temporary, and lasts as long as the axis.
    """
    file = CaseFile(path.absolute() if path else Path(), [0], temporary=path is None)
    if file.temporary:
        handle, name = tempfile.mkstemp(".arrow", "strutlab-")
        os.close(handle)
        file.path = Path(name)
        weakref.finalize(file, file.path.unlink, missing_ok=True)
    parts = (cases.between(at, at + _ROWS) for cases in batches for at in range(0, cases.size or 1, _ROWS))
    if (first := next(parts, None)) is None:
        return Axis(0, {})
    schema, has_problems = _record(first).schema, False
    types: dict[str, list[Any]] = {name: [] for name in schema.names}
    seen: dict[str, set[Any]] = {name: set() for name in schema.names}
    with pa.OSFile(str(file.path), "wb") as sink, pa.ipc.new_file(sink, schema) as writer:
        for cases in chain([first], parts):
            writer.write_batch(record := _record(cases))
            file.starts.append(file.starts[-1] + cases.size)
            has_problems |= record[_PROBLEMS].null_count < cases.size
            for name in schema.names:
                column = cases.columns.get(name)
                types[name].append(column.dtype.type if isinstance(column, np.ndarray) else None)
                if len(seen[name]) < 2:
                    seen[name].update(record[name].unique()[:2].to_pylist())
    series = {name: Filed(file, name, types[name], len(seen[name]) > 1) for name in schema.names}
    problems = series.pop(_PROBLEMS)
    return Axis(file.starts[-1], series, problems if has_problems else None)


def _record(cases: Cases) -> pa.RecordBatch:
    """Numbers are stored as their bits, so that one schema fits both float64 and int64."""
    problems = constant(None, cases.size, "text") if cases.problems is None else cases.problems
    arrays = {
        name: to_arrow(each, "text")
        if isinstance(each, Labels)
        else from_numpy(each.view(f"i{each.itemsize}"))
        for name, each in {**cases.columns, _PROBLEMS: problems}.items()
    }
    return pa.RecordBatch.from_arrays(list(arrays.values()), names=list(arrays))
