"""An axis whose rows lie in a file, for cases that are too many to hold in memory."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from study_lib.data.arrow import from_arrow, from_numpy, to_arrow, to_numpy
from study_lib.data.columns import Column, Integers, Labels, constant
from study_lib.modelling.interface import Cases
from study_lib.study.sweep.axes import Axis

_PROBLEMS = "(problem)"
_ROWS_A_BATCH = 1 << 16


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
    type: pa.DataType
    varies: bool

    def at(self, index: Integers) -> Column:
        rows, positions = (index, None) if np.all(index[1:] > index[:-1]) else np.unique(index, False, True)
        pieces = [pa.nulls(0, self.type)]
        for number, (low, high) in enumerate(pairwise(np.searchsorted(rows, self.file.starts).tolist())):
            if low < high:
                # Mapped for each batch, since pages count as the process's memory until they are unmapped.
                with pa.memory_map(str(self.file.path)) as source:
                    values = pa.ipc.open_file(source).get_batch(number)[self.name]
                    pieces.append(values.take(from_numpy(rows[low:high] - self.file.starts[number])))
        array = pa.concat_arrays(pieces)
        column = (
            from_arrow(array) if self.type == pa.string() else to_numpy(array, self.type.to_pandas_dtype())
        )
        return column if positions is None else column[positions]

    def __getitem__(self, index: Integers) -> Any:
        return self.at(index)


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
    records = _records(batches)
    if (first := next(records, None)) is None:
        return Axis(0, {})
    firsts, varying, has_problems = dict[str, set[str]](), set[str](), False
    with pa.OSFile(str(file.path), "wb") as sink, pa.ipc.new_file(sink, first.schema) as writer:
        for record in filter(len, chain([first], records)):
            writer.write_batch(record)
            file.starts.append(file.starts[-1] + len(record))
            has_problems |= record[_PROBLEMS].null_count < len(record)
            for name in set(record.schema.names) - varying:
                distinct = {str(value) for value in record[name].unique()[:2].to_pylist()}
                if len(distinct) > 1 or firsts.setdefault(name, distinct) != distinct:
                    varying.add(name)
    series = {each.name: Filed(file, each.name, each.type, each.name in varying) for each in first.schema}
    problems = series.pop(_PROBLEMS)
    return Axis(file.starts[-1], series, problems if has_problems else None)


def _records(batches: Iterable[Cases]) -> Iterator[pa.RecordBatch]:
    for cases in batches:
        problems = constant(None, cases.size, "text") if cases.problems is None else cases.problems
        arrays = {
            name: to_arrow(column, "text") if isinstance(column, Labels) else from_numpy(column)
            for name, column in {**cases.columns, _PROBLEMS: problems}.items()
        }
        record = pa.RecordBatch.from_arrays(list(arrays.values()), names=list(arrays))
        yield from (record.slice(start, _ROWS_A_BATCH) for start in range(0, cases.size or 1, _ROWS_A_BATCH))
