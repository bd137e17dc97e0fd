"""One sheet of an xlsx workbook."""

import datetime
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple

from study_lib._errors import quoted, suggest
from study_lib.study.tables.cells import Cells
from study_lib.study.tables.formats import PADDING, TOP_ROWS, Block, Sheet, check_size, text_array
from study_lib.study.tables.layout import Layout, Request, Row, TableError

_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+):([A-Z]+\d+)""")


class _Number(str):
    """The text of a cell that the file holds as a number."""

    value: float
    percent: bool


class _Uncomputed(str):
    """A formula whose result the file does not hold."""


@contextmanager
def open_workbook(request: Request) -> Iterator[Sheet]:
    with ExitStack() as streams, warnings.catch_warnings():
        # openpyxl warns of every feature that it could not write back.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _reporting_damage(request):
            sheet = _Workbook(request, streams).chosen_sheet()
        yield sheet


@contextmanager
def _reporting_damage(request: Request) -> Iterator[None]:
    """openpyxl meets a damaged file with exceptions of any type."""
    try:
        yield
    except (TableError, MemoryError):
        raise
    except Exception as error:
        text = f"cannot be read as an xlsx workbook ({quoted(error)}); save it again as .xlsx or .csv"
        raise request.file_error(text) from error


class _Workbook:
    def __init__(self, request: Request, streams: ExitStack) -> None:
        self._request = request
        # openpyxl gives either the formulas or their stored results, so the file is opened twice.
        self._formulas, self._results = (
            ExcelReader(streams.enter_context(request.file.open("rb")), True, False, data_only, False)
            for data_only in (False, True)
        )
        archive = self._formulas.archive
        # zipfile never unpacks more than an entry declares, so the sum is safe.
        check_size(request, unpacked=sum(entry.file_size for entry in archive.infolist()))
        self._formulas.read()
        # Libraries that write formulas store 0 for each, and ask the spreadsheet to recalculate.
        parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        self._never_calculated = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)

    def chosen_sheet(self) -> Sheet:
        """The named one, or else the first visible one that holds a table of cases."""
        request, worksheets = self._request, self._formulas.wb.worksheets
        titles = [sheet.title for sheet in worksheets]
        if (name := request.sheet) is None:
            titles = [sheet.title for sheet in worksheets if sheet.sheet_state == "visible"] or titles
        elif alike := [title for title in titles if title.strip().casefold() == name.strip().casefold()]:
            titles = [name if name in alike else alike[0]]
        else:
            text = f"{request.file.name} has no sheet {quoted(name)}; {suggest(name, titles)}"
            raise TableError([(("sheet",), text)])
        sheets = []
        for title in titles:
            top = list(islice(self._rows(title), TOP_ROWS))
            sheets.append(Sheet(top, partial(self._body, title)))
            if request.rank(*top)[0] > 1 or request.first_table(top):
                return sheets[-1]
        return max(sheets, key=lambda sheet: request.rank(*sheet.top))

    def _body(self, title: str, layout: Layout) -> Iterator[Block]:
        rows = (row for row in self._rows(title) if row.number > layout.last_row)
        rows = (row for row in rows if not layout.repeats_header(row))
        while batch := list(islice(rows, 4096)):
            self._check_computed(batch, layout)
            columns = {}
            for index in range(max(len(row.cells) for row in [layout.header, *batch])):
                cells = [row.cell(index) for row in batch]
                values = np.array([getattr(cell, "value", np.nan) for cell in cells])
                percent = np.array([getattr(cell, "percent", False) for cell in cells])
                columns[index] = Cells(text_array(cells), values, percent)
            yield np.array([row.number for row in batch]), columns

    def _check_computed(self, rows: list[Row], layout: Layout) -> None:
        errors = []
        for reader in layout.readers:
            for row in [row for row in rows if isinstance(row.cell(reader.index), _Uncomputed)][:1]:
                remedy = "recalculate and save the file in a spreadsheet program, or type the value"
                text = f"{reader.cell_name(row.number)} is a formula without a stored value; {remedy}"
                errors += self._request.row_error(row.number, text).errors
        if errors:
            raise TableError(errors)

    def _rows(self, title: str) -> Iterator[Row]:
        """The filled ones."""
        with _reporting_damage(self._request):
            merged, results, above = self._merged_down(title), None, Row(0, [])
            for number, row in enumerate(_all_rows(self._formulas, title), 1):
                if results is None and any(cell.data_type == "f" for cell in row):
                    self._results.read()
                    results = _all_rows(self._results, title, number)
                cells = [
                    self._result(stored) if cell.data_type == "f" else _cell_text(cell)
                    for cell, stored in zip(row, next(results) if results else row, strict=True)
                ]
                for index in [index for index, rows in merged.items() if number in rows]:
                    cells += [""] * (index + 1 - len(cells))
                    cells[index] = above.cell(index)
                while cells and not cells[-1]:
                    cells.pop()
                above = Row(number, cells)
                if cells:
                    yield above

    def _result(self, cell: Any) -> str:
        missing = cell.value is None and cell.data_type != "str"
        placeholder = cell.value == 0 and cell.data_type == "n" and self._never_calculated
        return _Uncomputed("=") if missing or placeholder else _cell_text(cell)

    def _merged_down(self, title: str) -> dict[int, set[int]]:
        """By column, the rows that continue a merged cell. openpyxl omits them when it streams a sheet."""
        part = next(link.target for sheet, link in self._formulas.parser.find_sheets() if sheet.name == title)
        rows: dict[int, set[int]] = defaultdict(set)
        with self._formulas.archive.open(part) as source:
            tail = b""
            while chunk := source.read(1 << 20):
                for corners in _MERGED_RANGE.findall(tail + chunk):
                    (first, column), (last, _) = (coordinate_to_tuple(corner.decode()) for corner in corners)
                    rows[column - 1].update(range(first + 1, min(last, 1 << 20) + 1))
                tail = chunk[-64:]
        return rows


def _all_rows(reader: Any, title: str, first: int = 1) -> Any:
    reader.wb[title].reset_dimensions()  # Some programs state them wrongly.
    return reader.wb[title].iter_rows(min_row=first)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        shape = cell.number_format
        zero_padded = isinstance(value, int) and re.fullmatch("00+", shape)
        number = _Number(f"{value:0{len(shape)}d}" if zero_padded else repr(value))
        number.value = float(value)
        number.percent = "%" in shape and "%" in re.sub(r'"[^"]*"|[\\_].', "", shape)
        return number
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value).strip(PADDING)
