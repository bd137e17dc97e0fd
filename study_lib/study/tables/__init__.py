"""A sweep's cases from a table: delimited text, xlsx or Parquet, as people save them."""

import errno
import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

import numpy as np

from study_lib._errors import quoted
from study_lib.data.arrow import from_numpy
from study_lib.data.columns import Column, Labels, as_floats
from study_lib.data.fields import Field
from study_lib.data.units import (
    ANY_UNIT,
    AmbiguousUnit,
    base_unit,
    check_unambiguous,
    conversion,
    is_new_spelling,
)
from study_lib.modelling.interface import Cases
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.case_file import write_axis
from study_lib.study.tables.cells import ADDED_DIMENSIONS, CellError, ColumnReader, is_unit, read_number
from study_lib.study.tables.formats import CONVERT, Block, Sheet, open_parquet, open_text
from study_lib.study.tables.layout import (
    Layout,
    NamedColumn,
    Request,
    Row,
    TableError,
    cell_name,
    column_letters,
    heading,
)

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
                blocks = sheet.body(layout)
                if request.file.suffix.lower() != ".parquet":
                    blocks = (_without_headers(block, layout) for block in blocks)
                for block in (block for block in blocks if len(block.rows)):
                    cells = block.columns
                    filled.update(i for i in cells if i not in filled and cells[i].filled.any())
                    scanned = [each.scan(cells[each.index], block.rows) for each in readers]
                    last_cells = (str(each.shown[-1]).lower().rstrip(":") for each in cells.values())
                    says_total = not _TOTALS.isdisjoint(last_cells)
                    pickle.dump((block.rows, scanned), spool)
                    size += len(block.rows)
            if not size:
                raise request.row_error(
                    header.number, "there are no rows below the header; add one for each case"
                )
            for reader in readers:
                reader.end_scan()
            unused = sorted(filled - {reader.index for reader in readers})
            below = [row for row in sheet.top if row.number > layout.last_row]
            unused_cells = (row.cell(index) for row in below for index in unused)
            numeric = [each for each in readers if each.numeric]
            _find_thousands(request, numeric, unused_cells, sheet.separator)
            layout.notices += [*sheet.notices, *_mark_notices(numeric), *_unit_notices(numeric)]
            layout.notices += layout.columns_of_units(below)
            layout.notices += [
                f"{cell_name(each, each.spoiled[0])}: {each.spoiled[1]}, so the column is text; "
                "correct the cell, or give the column a `unit` to make only that row invalid"
                for each in readers
                if each.spoiled
            ]
            batches = _converted(layout, spool, size, says_total)
            large = size * len(readers) > CELLS_IN_MEMORY
            axis = write_axis(batches) if large else Axis.holding(Cases.stacked(list(batches)))
    except CellError as error:
        row, reader, text = error.args
        raise request.row_error(row, f"{cell_name(reader, row)}: {text}") from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            remedy = "set TMPDIR to a folder with more"
            raise request.file_error(f"needs more room in {gettempdir()}; {remedy}") from error
        raise request.file_error(
            f"cannot be read ({error.strerror}); check its name and permissions"
        ) from error
    fields = {each.name: _field(each) for each in readers if each.quantity is None or each.quantity.untyped}
    names = [header.cell(index) or f"column {column_letters(index)} (no header)" for index in unused]
    return CaseTable(axis, fields, names, layout.notices)


def _without_headers(block: Block, layout: Layout) -> Block:
    """Tables that were joined repeat their header, which shows as a word among numbers."""
    worded = np.zeros(len(block.rows), bool)
    for reader in layout.readers:
        worded |= reader.numeric and block.columns[reader.index].words
    if not worded.any():
        return block
    suspects = np.flatnonzero(worded)
    texts = [cells.shown.take(from_numpy(suspects)).to_pylist() for cells in block.columns.values()]
    rows = (Row(number, cells) for number, *cells in zip(block.rows[suspects].tolist(), *texts, strict=True))
    kept = np.delete(np.arange(len(block.rows)), suspects[[layout.repeats_header(row) for row in rows]])
    return Block(block.rows[kept], {index: cells.subset(kept) for index, cells in block.columns.items()})


def _unit_notices(readers: list[ColumnReader]) -> Iterator[str]:
    """What was taken as a unit and changed numbers, and what was not taken as one."""
    taken = []
    for reader in readers:
        column, unread = quoted(reader.header), "" if reader.units else reader.unread_unit
        entry = f"{{column: {column}, unit: ...}} under `keep` or `columns`"
        outcome = "its numbers are left as they are" if unread else "its unit is read as a mass"
        # The dimension of a model's input leaves no doubt about a unit that fits it.
        unchecked = reader.quantity is None or reader.quantity.unit == ANY_UNIT
        try:
            for unit in [unread.lower() if unread[1:] else unread, *reader.units] * unchecked:
                check_unambiguous(unit)
            if unread:
                yield (
                    f"column {column}: {outcome}, since {quoted(unread)} is no known unit of mechanics; "
                    f"write {entry}, with `unit: none` if that is right"
                )
        except AmbiguousUnit as error:
            yield f"column {column}: {outcome}, but {error}, in the file or as {entry}"
        for unit in reader.units:
            target = base_unit(unit) if reader.target == ANY_UNIT else reader.target
            from_file = not reader.unit_from_config if unit == reader.unit else unchecked
            if not from_file or conversion(unit, target) == (1, 0):
                continue
            taken.append(f"{column} from {unit} to {target or 'a pure number'}")
            if reader.quantity is None and (is_new_spelling(unit) or target in ADDED_DIMENSIONS):
                yield (
                    f"column {column} is converted from {unit} to {target}, which the first release did "
                    "not do; remove any factor that you apply to it yourself"
                )
    if taken:
        remedy = "; where that is no unit, give the column `unit: none`"
        doubtful = any(each.units and (not each.quantity or each.target == ANY_UNIT) for each in readers)
        yield f"converted by the units in the file: {', '.join(taken)}{remedy * doubtful}"


def _mark_notices(readers: list[ColumnReader]) -> Iterable[str]:
    """For each way in which other cells decided what 1.250 or 1,250 means, its first cell."""
    notices: dict[tuple[str, bool], str] = {}
    for reader in readers:
        for (_, mark, ambiguous), (_, row, text) in reader.spellings.items():
            thousands = mark in reader.thousands_marks
            if ambiguous and (thousands or mark == ","):
                number = text.replace(mark, "") if thousands else f"{text.replace(mark, '.')} (a decimal)"
                proof = "comma" if (mark == ",") != thousands else "point"
                notices.setdefault(
                    (mark, thousands),
                    f"{cell_name(reader, row)}: {quoted(text)} is read as {number}, and others likewise, "
                    f"since the table has a decimal {proof}; if that is wrong, use one decimal mark in it",
                )
    return notices.values()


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
) -> None:
    """Decide, from the table's other numbers, whether 1,234 and 1.234 are near one or over a thousand."""
    proved = [{each.mark for each in reader.spellings if not each.ambiguous} - {""} for reader in readers]
    marks = set[str]().union(*proved)
    if not marks:
        # An unused column may hold anything, so it counts only if the separator agrees with it.
        spellings = (number[1] for number in filter(None, map(read_number, unused)))
        marks = {each.mark for each in spellings if not each.unit and not each.ambiguous}
        marks -= {"", {";": ".", ",": ","}.get(separator, "")}
    errors = []
    for reader, own in zip(readers, proved, strict=True):
        for mark in ",.":
            cells = [
                (row, text) for each, (_, row, text) in reader.spellings.items() if each[1:] == (mark, True)
            ]
            thousands = _separates_thousands(mark, own, marks, separator)
            if thousands:
                reader.thousands_marks.add(mark)
            elif cells and thousands is None:
                row, text = min(cells)
                end = text.find(mark) + 4
                whole, decimal = text.replace(mark, "", 1), f"{text[:end]}0{text[end:]}"
                message = (
                    f"{cell_name(reader, row)}: {quoted(text)} is ambiguous, since {mark!r} may be the "
                    f"decimal mark or may separate thousands; write {quoted(whole)} or {quoted(decimal)}, "
                    "and use one decimal mark throughout"
                )
                errors += request.row_error(row, message).errors
    if errors:
        raise TableError(errors)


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


def _field(reader: ColumnReader) -> Field:
    if not reader.numeric:
        return Field(reader.name, "text")
    # `Load (kN)` holds newtons by now, so its label leaves the bracket out.
    label = heading(reader.name).name if reader.unit and is_unit(heading(reader.name).bracket) else ""
    unit = "" if reader.target == ANY_UNIT else reader.target
    return Field(reader.name, "integer" if reader.wide else "number", unit, label)
