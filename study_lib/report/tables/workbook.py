"""Tables as an xlsx workbook: display units at full precision, rounded by the cells' format only."""

import math
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from study_lib.report.tables.table import Table, TableColumn
from study_lib.report.words import printable

_ROWS_FOR_THE_FORMAT = 200


def write_workbook(tables: list[Table], notes: list[str], path: Path) -> None:
    workbook = Workbook(write_only=True)
    for name, table in zip(("Table", "Summary"), tables, strict=False):
        _fill(workbook.create_sheet(name), table)
    sheet = workbook.create_sheet("Notes")
    for note in notes:
        sheet.append([_text(sheet, note)])
    workbook.save(path)


def _fill(sheet: Any, table: Table) -> None:
    samples = table.head(_ROWS_FOR_THE_FORMAT).text_columns()
    for number, (column, sample) in enumerate(zip(table.columns, samples, strict=True), start=1):
        width = max(10, len(column.full_heading) * 0.6, *map(len, sample))
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 3, 60)
    sheet.freeze_panes = "A2"
    sheet.append([_heading(sheet, column) for column in table.columns])
    columns = (_cells(sheet, column, sample) for column, sample in zip(table.columns, samples, strict=True))
    for row in zip(*columns, strict=True):
        sheet.append(row)


def _heading(sheet: Any, column: TableColumn) -> Cell:
    cell = _text(sheet, column.full_heading)
    cell.font = Font(name="Calibri", bold=True)
    cell.border = Border(bottom=Side(style="thin"))
    cell.alignment = Alignment("right" if column.display.numeric else "left", wrap_text=True)
    return cell


def _cells(sheet: Any, column: TableColumn, sample: list[str]) -> list[Cell | None]:
    if not column.display.numeric:
        return [_text(sheet, text) if text else None for text in column.display.cells(column.values)]
    places = {len(text.partition(".")[2]) for text in sample if text}
    uniform = len(places) == 1 and not any("e" in text for text in sample)
    pattern = ("0." + "0" * places.pop()).rstrip(".") if uniform else "General"
    values = column.display.scaled(column.values).tolist()
    return [_number(sheet, value, pattern) if math.isfinite(value) else None for value in values]


def _number(sheet: Any, value: float, pattern: str) -> Cell:
    # Given a float, openpyxl would write 16 digits, which is one too few.
    cell = WriteOnlyCell(sheet, repr(value).removesuffix(".0"))
    cell.data_type = "n"
    cell.number_format = pattern
    return cell


def _text(sheet: Any, text: str) -> Cell:
    cell = WriteOnlyCell(sheet, printable(text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    return cell
