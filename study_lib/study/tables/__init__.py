"""A sweep's cases from a table: delimited text, xlsx or Parquet, as people save them."""

import errno
import pickle
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

import numpy as np

from study_lib._errors import quoted
from study_lib.data.columns import Column, Labels, as_floats
from study_lib.data.fields import Field
from study_lib.modelling.interface import Cases
from study_lib.study.files import NamedColumn
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.case_file import write_axis
from study_lib.study.tables.cells import CellError, ColumnReader, column_letters, read_number, unit_notices
from study_lib.study.tables.formats import CONVERT, Sheet, open_parquet, open_text
from study_lib.study.tables.layout import Layout, Request, TableError, field_of

__all__ = ["CaseTable", "NamedColumn", "Request", "TableError", "read_cases", "read_columns"]

CELLS_IN_MEMORY = 500_000

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "somme"}
_NOT_TEXT = {
    b"PK\x03\x04": f"is a zip archive or a workbook, not text; name an xlsx workbook *.xlsx, or {CONVERT}",
    b"PAR1\x15": "is Parquet, not text; name it *.parquet",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF-": f"is a PDF; {CONVERT}",
}


@dataclass
class CaseTable:
    axis: Axis
    """Numbers are in their input's unit, or else in base units. An empty cell is null."""
    fields: dict[str, Field]
    """For each column that is no input of the model, or one whose kind its values decide."""
    unused: list[str]
    """The headers that fed nothing."""
    notices: list[str]

    @property
    def columns(self) -> dict[str, Column]:
        """Whole, in memory."""
        return {name: series.at(np.arange(self.axis.size)) for name, series in self.axis.series.items()}


def read_columns(file: Path) -> CaseTable:
    """Every column, under its header less the unit. Raises `TableError`."""
    return read_cases(Request(file, {}, keep_all=True))


def read_cases(request: Request) -> CaseTable:
    """Raises `TableError`.

    The last cell can change how the first is read, so the scanned blocks wait in a spool file.
    """
    size = 0
    try:
        with SpooledTemporaryFile(32 << 20) as spool:
            with _open(request) as sheet:
                layout = Layout(request, sheet.top)
                readers, header = layout.readers, layout.header
                filled = {index for index, text in enumerate(header.cells) if text}
                for rows, cells in (block for block in sheet.body(layout) if len(block[0])):
                    filled.update(i for i in cells if i not in filled and cells[i].filled.any())
                    pickle.dump((rows, [each.scan(cells[each.index], rows) for each in readers]), spool)
                    size += len(rows)
            if not size:
                text = "there are no rows below the header; add one for each case"
                raise request.row_error(header.number, text)
            for reader in readers:
                reader.end_scan()
            unused = sorted(filled - {reader.index for reader in readers})
            below = [row for row in sheet.top if row.number > layout.last_row]
            unused_cells = (row.cell(index) for row in below for index in unused)
            numeric = [each for each in readers if each.numeric]
            layout.notices += sheet.notices
            layout.notices += _find_thousands(request, numeric, unused_cells, sheet.separator)
            layout.notices += [*unit_notices(numeric), *layout.columns_of_units(below)]
            layout.notices += [each.spoiled for each in readers if each.spoiled]
            last_cells = {str(each.shown[-1]).lower().rstrip(":") for each in cells.values()}
            batches = _converted(layout, spool, size, says_total=bool(last_cells & _TOTALS))
            large = size * len(readers) > CELLS_IN_MEMORY
            axis = write_axis(batches) if large else Axis.holding(Cases.stacked(list(batches)))
    except CellError as error:
        raise request.row_error(*error.args) from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            remedy = "set TMPDIR to a folder with more"
            raise request.file_error(f"needs more room in {gettempdir()}; {remedy}") from error
        text = f"cannot be read ({error.strerror}); check its name and permissions"
        raise request.file_error(text) from error
    fields = {each.name: field_of(each) for each in readers if each.quantity is None or each.quantity.untyped}
    names = [header.cell(index) or f"column {column_letters(index)} (no header)" for index in unused]
    return CaseTable(axis, fields, names, layout.notices)


def _converted(layout: Layout, spool: IO[bytes], size: int, says_total: bool) -> Iterator[Cases]:
    sums = {reader.name: 0.0 for reader in layout.readers if reader.numeric and says_total}
    invalid, first_invalid = 0, ""
    spool.seek(0)
    while size:
        rows, scanned = pickle.load(spool)
        size -= len(rows)
        columns: dict[str, Column] = {}
        reasons: dict[int, list[str]] = defaultdict(list)
        for reader, found in zip(layout.readers, scanned, strict=True):
            columns[reader.name], wrong = reader.convert(*found)
            for at, reason in wrong.items():
                reasons[at].append(f"column {quoted(reader.header)}: {reason}")
        with np.errstate(all="ignore"):
            for name in sums:
                values = as_floats(columns[name])
                sums[name] += np.nansum(values if size else values[:-1])
                if not size and abs(sums[name] / values[-1] - 1) < 1e-3:
                    reasons[len(rows) - 1] = ["a row of totals, not a case"]
        texts = [f"row {rows[at]}, {'; '.join(dict.fromkeys(reasons[at]))}" for at in sorted(reasons)]
        codes = np.full(len(rows), -1)
        codes[sorted(reasons)] = np.arange(len(texts))
        invalid, first_invalid = invalid + len(texts), first_invalid or "".join(texts[:1])
        yield Cases(len(rows), columns, Labels(codes, texts))
    if invalid:
        layout.notices.append(f"invalid rows: {invalid:,}; the first: {first_invalid}")


def _open(request: Request) -> AbstractContextManager[Sheet]:
    """As the kind of table that the file's name promises."""
    file = request.file
    with file.open("rb") as stream:
        start = stream.read(8)
    if not start:
        raise request.file_error(f"is empty; {CONVERT}")
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise request.file_error("is an old .xls workbook or has a password; save it as .xlsx without one")
    if request.encoding and file.suffix.lower() in (".xlsx", ".xlsm", ".parquet"):
        raise TableError([(("encoding",), f"{file.name} is not a text file; remove `encoding`")])
    if file.suffix.lower() in (".xlsx", ".xlsm"):
        from study_lib.study.tables.workbook import open_workbook  # openpyxl is slow to import.

        return open_workbook(request)
    if request.sheet is not None:
        raise TableError([(("sheet",), f"{file.name} is no xlsx workbook and has no sheets; remove `sheet`")])
    if file.suffix.lower() == ".parquet":
        return open_parquet(request)
    for signature, text in _NOT_TEXT.items():
        if start.startswith(signature):
            raise request.file_error(text)
    return open_text(request)


def _find_thousands(
    request: Request, readers: list[ColumnReader], unused: Iterator[str], separator: str
) -> list[str]:
    """Decide, from the table's other numbers, whether 1,234 and 1.234 are near one or over a thousand.

    Returns a notice for the first cell of each reading that may surprise.
    """
    proved = [{each.mark for each in reader.spellings if not each.ambiguous} - {""} for reader in readers]
    marks = set[str]().union(*proved)
    if not marks:
        # An unused column may hold anything, so it counts only if the separator agrees with it.
        spellings = (number[1] for number in filter(None, map(read_number, unused)))
        marks = {each.mark for each in spellings if not each.unit and not each.ambiguous}
        marks -= {"", {";": ".", ",": ","}.get(separator, "")}
    errors, notices = [], dict[tuple[str, bool], str]()
    for reader, own in zip(readers, proved, strict=True):
        for mark in ",.":
            cells = [cell for each, cell in reader.spellings.items() if each.ambiguous and each.mark == mark]
            if not cells:
                continue
            row, text = min(cells)
            cell, whole = f"{reader.cell_name(row)}: {quoted(text)}", text.replace(mark, "", 1)
            if (thousands := _separates_thousands(mark, own, marks, separator)) is None:
                end = text.find(mark) + 4
                message = (
                    f"{cell} is ambiguous, since {mark!r} may be the decimal mark or may separate thousands; "
                    f"write {quoted(whole)} or {quoted(f'{text[:end]}0{text[end:]}')}, "
                    "and use one decimal mark throughout"
                )
                errors += request.row_error(row, message).errors
            elif thousands or mark == ",":
                reader.thousands_marks += mark * thousands
                number = whole if thousands else f"{text.replace(mark, '.')} (a decimal)"
                proof = "comma" if (mark == ",") != thousands else "point"
                notices.setdefault(
                    (mark, thousands),
                    f"{cell} is read as {number}, and others likewise, since the table has a decimal "
                    f"{proof}; if that is wrong, use one decimal mark in it",
                )
    if errors:
        raise TableError(errors)
    return list(notices.values())


def _separates_thousands(mark: str, in_column: set[str], in_table: set[str], separator: str) -> bool | None:
    """Given the decimal marks that other cells prove. None if there is no telling."""
    if mark == ",":
        marks = in_column or in_table
        return "." in marks if len(marks) == 1 else None
    if "," not in in_table or "." in in_column:
        return False
    if "." in in_table:
        return None if in_column else False
    # Between commas, one decimal comma is as likely to be a slip as to be the rule.
    return None if separator == "," else True
