"""A Parquet file, of which only the wanted columns are read."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from study_lib._errors import quoted
from study_lib.data.arrow import to_numpy
from study_lib.study.tables.cells import PADDING, Block, Cells, Row, blank_nulls, mask_of, trim
from study_lib.study.tables.limits import check_rows
from study_lib.study.tables.records import file_error


@contextmanager
def open_parquet(file: Path) -> Iterator["ParquetTable"]:
    try:
        with file.open("rb") as stream:
            source = pq.ParquetFile(stream, pre_buffer=False)
            check_rows(file, source.metadata.num_rows)
            yield ParquetTable(file, source)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise file_error(file, f"cannot be read as Parquet ({quoted(error)}); write it again") from error


class ParquetTable:
    separator = ""

    def __init__(self, file: Path, source: pq.ParquetFile) -> None:
        self._file = file
        self._source = source
        schema = source.schema_arrow
        self._names: list[str] = schema.names
        self.top = [Row(1, [name.strip(PADDING) for name in self._names])]
        # Result files state each field's unit, which here becomes a row of units.
        units = [(field.metadata or {}).get(b"unit", b"").decode() for field in schema]
        if any(units):
            self.top.append(Row(2, [f"[{unit}]" for unit in units]))

    def body(self, header: Row, after: int, wanted: Collection[int]) -> Iterator[Block]:
        names = {index: self._names[index] for index in wanted}
        done = 0
        for batch in self._source.iter_batches(columns=list(names.values()), use_threads=False):
            rows = np.arange(done + 1, done + 1 + len(batch))
            done += len(batch)
            yield Block(rows, {index: self._cells(name, batch[name]) for index, name in names.items()})

    def _cells(self, name: str, array: pa.Array) -> Cells:
        if pa.types.is_dictionary(array.type):
            array = array.dictionary_decode()
        null = mask_of(array.is_null())
        if pa.types.is_float64(array.type) or pa.types.is_integer(array.type):
            numbers = pc.cast(array, pa.float64(), safe=False)
        elif pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
            # By way of its shortest text, a float32 0.1 becomes the 0.1 of any other file.
            numbers = pc.cast(pc.cast(array, pa.string()), pa.float64())
        else:
            return Cells(trim(blank_nulls(self._as_text(name, array), null)))
        values = to_numpy(numbers, np.float64)
        return Cells(array, np.where(null, np.nan, values) if array.null_count else values)

    def _as_text(self, name: str, array: pa.Array) -> pa.Array:
        try:
            return pc.cast(array, pa.string())
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            text = f"holds {array.type} in column {quoted(name)}; a case takes one number or text from a cell"
            raise file_error(self._file, text) from None
