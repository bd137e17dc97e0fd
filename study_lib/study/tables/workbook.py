"""One sheet of an xlsx workbook."""

import datetime
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

from study_lib._errors import quoted, suggest
from study_lib.study.tables.cells import PADDING, TOP_ROWS, Block, Cells, Row, column_letters, text_array
from study_lib.study.tables.headers import Request
from study_lib.study.tables.layout import best_rank, first_table
from study_lib.study.tables.limits import check_bytes
from study_lib.study.tables.records import Fault, TableError, file_error, row_fault

_BLOCK_ROWS = 4096
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+):([A-Z]+\d+)""")


class Cell(NamedTuple):
    text: str = ""
    number: float = np.nan
    percent: bool = False


_EMPTY = Cell()
_UNCOMPUTED = Cell("=")
"""A formula whose result the file does not hold."""


@contextmanager
def open_workbook(file: Path, name: str | None, request: Request) -> Iterator["Worksheet"]:
    """The named sheet, or else the first visible one that holds a table of cases."""
    with ExitStack() as resources, warnings.catch_warnings():
        # openpyxl warns of every feature that it could not write back.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _blaming(file):
            book = Workbook(file, resources)
            sheet = book.first_with_cases(request) if name is None else book.named(name)
            _ = sheet.top
        yield sheet


@contextmanager
def _blaming(file: Path) -> Iterator[None]:
    """openpyxl meets a damaged file with exceptions of any type."""
    try:
        yield
    except (TableError, MemoryError):
        raise
    except Exception as error:
        text = f"cannot be read as an xlsx workbook ({quoted(error)}); save it again as .xlsx or .csv"
        raise file_error(file, text) from error


class Workbook:
    def __init__(self, file: Path, resources: ExitStack) -> None:
        self.file = file
        self._resources = resources
        # zipfile never unpacks more than an entry declares, so the sum cannot be cheated.
        self.archive = resources.enter_context(zipfile.ZipFile(file))
        check_bytes(file, sum(entry.file_size for entry in self.archive.infolist()))
        self.formulas = self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        stream = self._resources.enter_context(self.file.open("rb"))
        book = openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs state them wrongly.
        return self._resources.enter_context(closing(book))

    @cached_property
    def results(self) -> Any:
        """openpyxl gives either the formulas or their stored results, so those take a second reading."""
        return self._load(data_only=True)

    @cached_property
    def never_calculated(self) -> bool:
        """Libraries that write formulas store 0 for each, and ask the spreadsheet to recalculate."""
        parts = (name for name in self.archive.namelist() if name.endswith("workbook.xml"))
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', self.archive.read(name)) for name in parts)

    def named(self, name: str) -> "Worksheet":
        titles = [sheet.title for sheet in self.formulas.worksheets]
        alike = [title for title in titles if title.strip().casefold() == name.strip().casefold()]
        if not alike:
            text = f"{self.file.name} has no sheet {quoted(name)}; {suggest(name, titles)}"
            raise TableError([(("sheet",), text)])
        return Worksheet(self, name if name in alike else alike[0])

    def first_with_cases(self, request: Request) -> "Worksheet":
        visible = [sheet for sheet in self.formulas.worksheets if sheet.sheet_state == "visible"]
        sheets = [Worksheet(self, sheet.title) for sheet in visible or self.formulas.worksheets]
        for sheet in sheets:
            if best_rank(sheet.top, request).known > 1 or first_table(sheet.top, request):
                return sheet
        return max(sheets, key=lambda sheet: best_rank(sheet.top, request))


class Worksheet:
    separator = ""

    def __init__(self, book: Workbook, title: str) -> None:
        self._book = book
        self._title = title

    @cached_property
    def top(self) -> list[Row]:
        rows = islice(self._filled_rows(), TOP_ROWS)
        return [Row(number, [cell.text for cell in cells]) for number, cells in rows]

    def body(self, header: Row, after: int, wanted: Collection[int]) -> Iterator[Block]:
        rows = ((number, cells) for number, cells in self._filled_rows() if number > after)
        faults: dict[int, Fault] = {}
        while batch := list(islice(rows, _BLOCK_ROWS)):
            columns = {}
            for index in range(max(len(header.cells), *(len(cells) for _, cells in batch))):
                column = [cells[index] if index < len(cells) else _EMPTY for _, cells in batch]
                if index in wanted and index not in faults and any(cell is _UNCOMPUTED for cell in column):
                    number = next(
                        row[0] for row, cell in zip(batch, column, strict=True) if cell is _UNCOMPUTED
                    )
                    faults[index] = self._uncomputed(number, index, header)
                texts, numbers, percent = zip(*column, strict=True)
                columns[index] = Cells(text_array(texts), np.array(numbers), np.array(percent))
            yield Block(np.array([number for number, _ in batch]), columns)
        if faults:
            raise TableError(faults.values())

    def _uncomputed(self, row: int, index: int, header: Row) -> Fault:
        return row_fault(
            self._book.file,
            row,
            f"cell {column_letters(index)}{row} (column {quoted(header.cell(index))}) is a formula without a "
            "stored value; recalculate and save the file in a spreadsheet program, or type the value",
        )

    def _filled_rows(self) -> Iterator[tuple[int, list[Cell]]]:
        with _blaming(self._book.file):
            above: list[Cell] = []
            for number, cells in enumerate(self._all_rows(), 1):
                for index in self._merged_down(number):
                    if index < len(above):
                        cells += [_EMPTY] * (index + 1 - len(cells))
                        cells[index] = above[index]
                while cells and not cells[-1].text:
                    cells.pop()
                if cells:
                    yield number, cells
                above = cells

    def _all_rows(self) -> Iterator[list[Cell]]:
        results = None
        for number, row in enumerate(self._book.formulas[self._title].iter_rows(), 1):
            if results is None and any(cell.data_type == "f" for cell in row):
                results = self._book.results[self._title].iter_rows(min_row=number)
            yield [
                self._result(stored) if cell.data_type == "f" else _read_cell(cell)
                for cell, stored in zip(row, next(results) if results else row, strict=True)
            ]

    def _result(self, cell: Any) -> Cell:
        missing = cell.value is None and cell.data_type != "str"
        placeholder = cell.value == 0 and cell.data_type == "n" and self._book.never_calculated
        return _UNCOMPUTED if missing or placeholder else _read_cell(cell)

    def _merged_down(self, row: int) -> list[int]:
        """The columns in which this row continues a merged cell from above."""
        return [index for index, spans in self._merged.items() if row in spans]

    @cached_property
    def _merged(self) -> dict[int, set[int]]:
        """openpyxl does not report merged cells when it streams a sheet."""
        rows_by_column: dict[int, set[int]] = defaultdict(set)
        with self._book.formulas[self._title]._get_source() as source:
            tail = b""
            while chunk := source.read(1 << 20):
                for corners in _MERGED_RANGE.findall(tail + chunk):
                    (first, column), (last, _) = (coordinate_to_tuple(corner.decode()) for corner in corners)
                    rows_by_column[column - 1].update(range(first + 1, min(last, 1 << 20) + 1))
                tail = chunk[-64:]
        return rows_by_column


def _read_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return _EMPTY
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, int | float):
        shape = cell.number_format
        if isinstance(value, int) and re.fullmatch("00+", shape):
            return Cell(f"{value:0{len(shape)}d}", float(value))
        return Cell(repr(value), float(value), "%" in shape and "%" in re.sub(r'"[^"]*"|[\\_].', "", shape))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Cell(str(value).strip(PADDING))
