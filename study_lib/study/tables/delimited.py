"""Delimited text in any common encoding, with any common separator.

It is read in chunks. pyarrow splits those that are regular, and Python's `csv` the rest.
"""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from study_lib.study.tables.cells import PADDING, TOP_ROWS, Block, Cells, Row, select, text_array, trim
from study_lib.study.tables.headers import Request
from study_lib.study.tables.layout import best_rank
from study_lib.study.tables.limits import MAX_ROWS, check_bytes, check_rows
from study_lib.study.tables.records import TableError, row_fault

CHUNK_CHARACTERS = 1 << 21
LONGEST_LINE = 1 << 20
# A single column ties for all of them. The comma comes late so that `1,5` is then one cell.
_SEPARATORS = ";\t,|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("as_windows_1252", _as_windows_1252)


def open_text(file: Path) -> TextIO:
    """With every line end read as LF. Bytes that are not UTF-8 are taken as Windows-1252."""
    with file.open("rb") as stream:
        start = stream.read(200)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return file.open(encoding=encoding, errors="replace")
    for high_bytes, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if high_bytes.count(0) > len(start) / 4:
            return file.open(encoding=encoding, errors="replace")
    return file.open(encoding="utf-8-sig", errors="as_windows_1252")


def open_delimited(file: Path, request: Request) -> "DelimitedText":
    """With the separator that gives the best header."""
    _check_size(file)
    with open_text(file) as stream:
        start = stream.read(LONGEST_LINE)
    declared = _SEPARATOR_LINE.match(start)
    if declared and declared[1].isascii():
        return DelimitedText(file, declared[1], _top(start, declared[1])[1:])
    candidates = [DelimitedText(file, separator, _top(start, separator)) for separator in _SEPARATORS]
    best = max(candidates, key=lambda text: best_rank(text.top, request))
    if not best_rank(best.top, request).known:
        # Any title splits into words, so spaces are the last resort and need more proof.
        spaced = DelimitedText(file, " ", _top(start, " "))
        if best_rank(spaced.top, request).known > 1:
            return spaced
    return best


def _check_size(file: Path) -> None:
    size = file.stat().st_size
    check_bytes(file, size)
    if size > 2 * MAX_ROWS:
        with file.open("rb") as stream:
            chunks = iter(lambda: stream.read(CHUNK_CHARACTERS), b"")
            check_rows(file, sum(map(_count_lines, chunks)) - 1)


def _count_lines(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _split(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _top(start: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    # The wrong separator can leave a quote open. With the right one, reading the body reports it.
    with suppress(csv.Error):
        for number, cells in enumerate(_split(io.StringIO(start), separator), 1):
            row = Row(number, [text.strip(PADDING) for text in cells])
            if any(row.cells):
                rows.append(row)
            if len(rows) == TOP_ROWS:
                break
    return rows


def _block(columns: list[pa.Array], first_row: int) -> Block:
    """Without padding and blank rows."""
    trimmed = [Cells(trim(text)) for text in columns]
    filled = np.any([cells.filled for cells in trimmed], axis=0)
    if not filled.all():
        trimmed = [Cells(select(cells.shown, filled)) for cells in trimmed]
    return Block(first_row + np.flatnonzero(filled), dict(enumerate(trimmed)))


@dataclass
class DelimitedText:
    file: Path
    separator: str
    top: list[Row]

    def body(self, header: Row, after: int, wanted: Collection[int]) -> Iterator[Block]:
        with open_text(self.file) as stream:
            done = sum(1 for _ in islice(self._records(stream, 1), after))
            while chunk := stream.read(CHUNK_CHARACTERS):
                end_of_line = stream.readline(LONGEST_LINE)
                if len(end_of_line) == LONGEST_LINE:
                    problem = "a line has over a million characters; put one case on each line"
                    raise self._error(done + 1 + chunk.count("\n"), problem)
                chunk += end_of_line
                columns = self._split_regular(chunk, len(header.cells))
                columns = columns or self._split_irregular(chunk, stream, header, done + 1)
                yield _block(columns, done + 1)
                done += len(columns[0])

    def _split_regular(self, chunk: str, width: int) -> list[pa.Array] | None:
        """None unless each line is one row of the header's width."""
        has_quotes = '"' in chunk
        if self.separator == " " or (has_quotes and " " in chunk and ' "' in chunk):
            return None
        names = [str(index) for index in range(width)]
        data = (chunk if chunk.endswith("\n") else chunk + "\n").encode()
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        if has_quotes and (len(table) != _count_lines(data) or table[-1][-1].as_py().endswith("\n")):
            return None
        return [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table]

    def _split_irregular(self, chunk: str, rest: TextIO, header: Row, first: int) -> list[pa.Array]:
        """Reads on into `rest` if the chunk ends within quotes."""
        width = len(header.cells)
        lines = io.StringIO(chunk)
        rows: list[list[str]] = []
        for cells in self._records(chain(lines, rest), first):
            if len(cells) > width and "".join(cells[width:]).strip(PADDING):
                raise self._error(
                    first + len(rows),
                    f"this row has {len(cells)} cells and the header has {width}; add the missing header, "
                    f"or put quotes around a cell that holds {self.separator!r}",
                )
            # A table copied from a Markdown page brings its closing fence.
            rows.append([] if cells == ["```"] else cells[:width])
            if lines.tell() == len(chunk):
                break
        columns = [text_array(column) for column in zip_longest(*rows, fillvalue="")]
        return columns + [text_array([""] * len(rows))] * (width - len(columns))

    def _records(self, lines: Iterable[str], first: int) -> Iterator[list[str]]:
        """Lenient within a line, but a stray quote must not swallow the rows below it."""
        consumed: list[str] = []

        def remembered() -> Iterator[str]:
            for line in lines:
                consumed.append(line)
                yield line

        number = first
        try:
            for cells in _split(remembered(), self.separator):
                if len(consumed) > 1:
                    next(_split(consumed, self.separator, strict=True))
                consumed.clear()
                yield cells
                number += 1
        except csv.Error:
            problem = 'a quote (") is not closed, or a cell is far too long; close the quote or remove it'
            raise self._error(number, problem) from None

    def _error(self, row: int, text: str) -> TableError:
        return TableError([row_fault(self.file, row, text)])
