"""Delimited text and Parquet, and the form in which every format hands over its rows."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from study_lib._errors import quoted
from study_lib.data.arrow import from_arrow, from_numpy, to_arrow
from study_lib.data.columns import Integers, Labels, as_floats
from study_lib.study.files import text_encoding
from study_lib.study.tables.cells import Cells, matching
from study_lib.study.tables.layout import WORD, Layout, Request, Row, TableError

MAX_BYTES = 500_000_000
MAX_ROWS = 100_000_000
BLOCK_CELLS = 200_000
TOP_ROWS = 100
"""The header is looked for among so many filled rows."""
PADDING = " \t\r\n\v\f\0\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
CONVERT = "save the table as .csv, .xlsx or .parquet, with one header row and one row for each case"

_LONGEST_LINE = 1 << 20
_GUESSED = (
    "the file is not Unicode, and is read as Windows-1252; if its letters come out wrong, "
    "save it as UTF-8 or give `encoding`, such as windows-1251"
)
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_OTHER_TEXT = {
    "JSON": r'\s*(\{\s*["}]|\[\s*([{\[]|\]\s*$))',
    "XML or HTML": r"(?i)\s*<(\?xml|!doctype|html|table)",
}

Block = tuple[Integers, dict[int, Cells]]
"""The numbers of some rows below the header, and their cells in at least the columns that are used."""


class Sheet(NamedTuple):
    top: list[Row]
    """The first filled rows, the header among them."""
    body: Callable[[Layout], Iterator[Block]]
    separator: str = ""
    notices: Sequence[str] = ()


def check_size(request: Request, *, unpacked: int = 0, rows: int = 0) -> None:
    if unpacked > MAX_BYTES:
        raise request.file_error(
            f"holds {-(-unpacked // 10**6):,} MB unpacked, and the limit for a text or xlsx table is "
            f"{MAX_BYTES // 10**6} MB; split it, or save it as Parquet"
        )
    if rows > MAX_ROWS:
        raise request.file_error(
            f"has {rows:,} rows, and the limit for a sweep is {MAX_ROWS:,} cases; split it among sweeps"
        )


def text_array(texts: Sequence[str]) -> pa.Array:
    return pc.utf8_trim(to_arrow(Labels(np.arange(len(texts)), texts), "text"), PADDING)


@contextmanager
def open_text(request: Request) -> Iterator[Sheet]:
    """With the separator that gives the best header."""
    size = request.file.stat().st_size
    check_size(request, unpacked=size)
    if size > 2 * MAX_ROWS:
        with request.file.open("rb") as data:
            lines = sum(part.count(b"\n") for part in iter(partial(data.read, 1 << 20), b""))
        check_size(request, rows=lines - 1)
    encoding = request.encoding or text_encoding(request.file)
    guessed = not request.encoding and encoding == "cp1252"
    try:
        with request.file.open(encoding=encoding, errors="strict" if request.encoding else "replace") as file:
            separator, top = _separator_and_top(request, file.read(_LONGEST_LINE).lstrip("\ufeff"))
            file.seek(0)
            yield Sheet(top, partial(_text_blocks, request, file, separator), separator, [_GUESSED] * guessed)
    except UnicodeError as error:
        text = f"{request.file.name} is not in the encoding {quoted(encoding)} ({error}); name the right one"
        raise TableError([(("encoding",), text)]) from None
    except TableError as error:
        if guessed and not str(error).isascii():
            raise TableError([*error.errors, (("file",), f"{request.file.name}: {_GUESSED}")]) from None
        raise


def _separator_and_top(request: Request, start: str) -> tuple[str, list[Row]]:
    for kind, pattern in _OTHER_TEXT.items():
        if re.match(pattern, start):
            raise request.file_error(f"is {kind}, which `cases` does not read; {CONVERT}")
    if (declared := _SEPARATOR_LINE.match(start)) and declared[1].isascii():
        return declared[1], _top(start, declared[1])[1:]
    # A single column ties for all of them. The comma comes late so that `1,5` is then one cell.
    tops = {separator: _top(start, separator) for separator in ";\t,|"}
    separator, top = max(tops.items(), key=lambda entry: request.rank(*entry[1]))
    # Any title splits into words, so spaces are the last resort and need more proof.
    if not request.rank(*top)[0] and request.rank(*_top(start, " "))[0] > 1:
        return " ", _top(start, " ")
    return separator, top


def _split(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _top(start: str, separator: str) -> list[Row]:
    top: list[Row] = []
    records = enumerate(_split(io.StringIO(start), separator), 1)
    rows = (Row(number, [text.strip(PADDING) for text in cells]) for number, cells in records)
    # The wrong separator can leave a quote open. With the right one, reading the body reports it.
    with suppress(csv.Error):
        top += islice((row for row in rows if any(row.cells)), TOP_ROWS)
    return top


def _text_blocks(request: Request, stream: TextIO, separator: str, layout: Layout) -> Iterator[Block]:
    width, done = len(layout.header.cells), layout.last_row
    records = _records(request, stream, separator, layout)
    while texts := list(chain.from_iterable(islice(records, BLOCK_CELLS // width + 1))):
        cells = text_array(texts)
        kept = np.asarray(Cells(cells).filled.reshape(-1, width).any(axis=1))
        numeric = [reader.index for reader in layout.readers if reader.numeric]
        for at in np.flatnonzero(matching(cells, WORD).reshape(-1, width)[:, numeric].any(axis=1)).tolist():
            kept[at] = not layout.repeats_header(
                Row(done + 1 + at, cells.slice(at * width, width).to_pylist())
            )
        rows = np.flatnonzero(kept)
        yield done + 1 + rows, {i: Cells(cells.take(from_numpy(rows * width + i))) for i in range(width)}
        done += len(texts) // width


def _records(request: Request, stream: TextIO, separator: str, layout: Layout) -> Iterator[list[str]]:
    """The rows below the header, each of its width. A stray quote must not swallow the rows below it."""
    width, number, lines, garbled = len(layout.header.cells), 1, [], False

    def remembered_lines() -> Iterator[str]:
        nonlocal garbled
        while line := stream.readline(_LONGEST_LINE):
            if not garbled and (garbled := "\ufffd" in line):
                layout.notices.append(f"row {number} has unreadable characters; check the file's `encoding`")
            if len(line) == _LONGEST_LINE:
                text = "a line has over a million characters; put one case on each line"
                raise request.row_error(number, text)
            lines.append(line)
            yield line.lstrip("\ufeff")

    try:
        for cells in _split(remembered_lines(), separator):
            if len(lines) > 1:
                next(_split(lines, separator, strict=True))
            lines.clear()
            if number > layout.last_row:
                if len(cells) > width and "".join(cells[width:]).strip(PADDING):
                    remedy = f"add the missing header, or put quotes around a cell that holds {separator!r}"
                    text = f"this row has {len(cells)} cells and the header has {width}; {remedy}"
                    raise request.row_error(number, text)
                # A table copied from a Markdown page brings its closing fence.
                cells = [] if cells == ["```"] else cells
                yield cells if len(cells) == width else (cells + [""] * width)[:width]
            number += 1
    except csv.Error:
        text = 'a quote (") is not closed, or a cell is far too long; close the quote or remove it'
        raise request.row_error(number, text) from None


@contextmanager
def open_parquet(request: Request) -> Iterator[Sheet]:
    def body(layout: Layout) -> Iterator[Block]:
        names, done = {reader.index: schema.names[reader.index] for reader in layout.readers}, 0
        for batch in source.iter_batches(columns=list(names.values()), use_threads=False):
            columns = {index: _parquet_cells(request, name, batch[name]) for index, name in names.items()}
            yield done + 1 + np.arange(len(batch)), columns
            done += len(batch)

    try:
        with request.file.open("rb") as stream:
            source = pq.ParquetFile(stream, pre_buffer=False, buffer_size=1 << 20)
            check_size(request, rows=source.metadata.num_rows)
            schema = source.schema_arrow
            top = [Row(1, [name.strip(PADDING) for name in schema.names])]
            # Result files state each field's unit, which here becomes a row of units.
            units = [(field.metadata or {}).get(b"unit", b"").decode() for field in schema]
            yield Sheet([*top, Row(2, [f"[{unit}]" for unit in units])] if any(units) else top, body)
    except (TableError, MemoryError):
        raise
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise request.file_error(f"cannot be read as Parquet ({quoted(error)}); write it again") from error


def _parquet_cells(request: Request, name: str, array: pa.Array) -> Cells:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_float64(array.type) or pa.types.is_integer(array.type):
        return Cells(array, as_floats(from_arrow(array)))
    try:
        text = pc.cast(array, pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        remedy = "a case takes one number or text from a cell"
        raise request.file_error(f"holds {array.type} in column {quoted(name)}; {remedy}") from None
    if pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        # By way of its shortest text, a float32 0.1 becomes the 0.1 of any other file.
        return Cells(array, np.asarray(from_arrow(pc.cast(text, pa.float64()))))
    return Cells(pc.utf8_trim(text, PADDING))
