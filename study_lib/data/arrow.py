"""Columns to Arrow arrays and back.

All goes through buffers: pyarrow's own converters import pandas, half a second in every job.
"""

import binascii
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from study_lib.data.columns import (
    EXACT_IN_FLOAT,
    WIDE_NULL,
    Column,
    Kind,
    Labels,
    Mask,
    as_floats,
    is_constant,
    is_null,
    is_wide,
)
from study_lib.data.fields import Field
from study_lib.data.identity import Ids

_TYPES = {"number": pa.float64(), "integer": pa.int64(), "text": pa.string(), "boolean": pa.bool_()}


def to_arrow(column: Column, kind: Kind) -> pa.Array:
    if is_constant(column) and is_null(column[:1])[0]:
        return pa.nulls(len(column), _TYPES[kind])
    missing = is_null(column)
    if missing.all():
        return pa.nulls(len(column), _TYPES[kind])
    if isinstance(column, Labels):
        if is_constant(column):
            return pa.repeat(_strings(column.options)[int(column.codes[0])], len(column))
        return _strings(column.options).take(from_numpy(column.codes, missing))
    if kind == "boolean":
        return pa.Array.from_buffers(pa.bool_(), len(column), [_bits(~missing), _bits(column > 0)])
    if is_wide(column):
        return from_numpy(column if kind == "integer" else as_floats(column), missing)
    if kind == "integer":
        # An invalid case may hold 2.5 where a whole number belongs.
        missing = (np.floor(column) != column) | (np.abs(column) >= 2.0**63)
        return from_numpy(np.where(missing, 0, column).astype(np.int64), missing)
    return from_numpy(column, missing)


def from_numpy(values: NDArray[Any], missing: Mask | None = None) -> pa.Array:
    validity = _bits(~missing) if missing is not None and missing.any() else None
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def from_arrow(array: pa.Array | pa.ChunkedArray) -> Column:
    array = _in_one_piece(array)
    if kind_of_type(array.type) == "text":
        encoded = array if pa.types.is_dictionary(array.type) else array.dictionary_encode()
        return Labels(_filled(encoded.indices.cast(pa.int32()), np.int32, -1), encoded.dictionary.to_pylist())
    if pa.types.is_boolean(array.type):
        return _filled(array.cast(pa.int8()), np.int8, -1)
    if array.type == pa.int64():
        whole = _filled(array, np.int64, WIDE_NULL)
        if (np.abs(whole) >= EXACT_IN_FLOAT).any():
            return whole
    if array.type != pa.float64():
        array = array.cast(pa.float64(), safe=False)
    return _filled(array, np.float64, np.nan)


def to_numpy(array: pa.Array | pa.ChunkedArray, dtype: type[np.generic]) -> NDArray[Any]:
    """The values as they lie in memory, whether null or not."""
    array = _in_one_piece(array)
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * np.dtype(dtype).itemsize)


def ids_to_arrow(ids: Ids) -> pa.Array:
    offsets = np.arange(0, 16 * len(ids) + 1, 16, dtype=np.int32)
    digits = binascii.hexlify(ids.astype(">u8").tobytes())
    return pa.Array.from_buffers(pa.string(), len(ids), [None, pa.py_buffer(offsets), pa.py_buffer(digits)])


def ids_from_arrow(array: pa.Array | pa.ChunkedArray) -> Ids:
    array = _in_one_piece(array)
    if not len(array):
        return np.empty(0, np.uint64)
    start = int(to_numpy(array, np.int32)[0])
    digits = array.buffers()[2].slice(start, 16 * len(array))
    return np.frombuffer(binascii.unhexlify(digits), ">u8").astype(np.uint64)


def kind_of_type(arrow_type: pa.DataType) -> Kind:
    if pa.types.is_dictionary(arrow_type) or arrow_type in (pa.string(), pa.large_string()):
        return "text"
    if pa.types.is_boolean(arrow_type):
        return "boolean"
    return "integer" if pa.types.is_integer(arrow_type) else "number"


def schema_of(fields: Iterable[Field]) -> pa.Schema:
    return pa.schema(
        [pa.field(field.name, _TYPES[field.kind], metadata={"unit": field.unit}) for field in fields]
    )


def table_of(schema: pa.Schema, ids: Ids, columns: Mapping[str, Column]) -> pa.Table:
    """A table whose first column is `case_id`."""
    arrays = [_compactly(columns[field.name], kind_of_type(field.type)) for field in list(schema)[1:]]
    return pa.Table.from_arrays([ids_to_arrow(ids), *arrays], schema=schema)


def read_batches(file: Path, names: list[str]) -> Iterator[tuple[Ids, dict[str, Column]]]:
    import pyarrow.parquet as pq

    schema = pq.read_schema(file)
    others = [name for name in names if name != "case_id"]
    words = [name for name in others if schema.field(name).type == pa.string()]
    with pq.ParquetFile(file, read_dictionary=words, pre_buffer=False) as parquet:
        # Group by group: a reader that is given them all holds on to what it has passed.
        for group in range(parquet.num_row_groups):
            for batch in parquet.iter_batches(2**18, [group], ["case_id", *others], use_threads=False):
                yield ids_from_arrow(batch["case_id"]), {name: from_arrow(batch[name]) for name in names}


def _compactly(column: Column, kind: Kind) -> pa.Array | pa.ChunkedArray:
    """A constant is one short array many times over, so that it takes no memory here either."""
    if not is_constant(column):
        return to_arrow(column, kind)
    piece = to_arrow(column[:8192], kind)
    count, rest = divmod(len(column), len(piece))
    return pa.chunked_array([*[piece] * count, piece[:rest]])


def _strings(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def _bits(mask: Mask) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _in_one_piece(array: pa.Array | pa.ChunkedArray) -> pa.Array:
    if not isinstance(array, pa.ChunkedArray):
        return array
    if array.num_chunks == 0:
        return pa.nulls(0, array.type)
    return array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()


def _filled(array: pa.Array, dtype: type[np.generic], null: float) -> NDArray[Any]:
    values = to_numpy(array, dtype)
    if not array.null_count:
        return values
    valid = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little").view(bool)
    return np.where(valid[array.offset : array.offset + len(array)], values, null).astype(dtype, copy=False)
