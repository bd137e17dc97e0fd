"""From a file to a table of cases: find the header, match its columns, gather them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from study_lib._errors import quoted
from study_lib.data.columns import Column, Integers, Labels
from study_lib.study.tables.cells import Block, Row, Sheet, column_letters
from study_lib.study.tables.collectors import Collector
from study_lib.study.tables.column_units import column_unit
from study_lib.study.tables.decimal_marks import Convention, how_to_settle
from study_lib.study.tables.formats import open_table
from study_lib.study.tables.headers import Request, match_headers
from study_lib.study.tables.layout import find_header, find_units_row
from study_lib.study.tables.records import CaseTable, Fault, TableError, file_error, row_fault

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "somme"}


def read_table(file: Path, sheet_name: str | None, request: Request) -> CaseTable:
    try:
        with open_table(file, sheet_name, request) as sheet:
            reading = Reading.begin(file, sheet, request)
            wanted = {collector.feed.index for collector in reading.collectors}
            for block in sheet.body(reading.header, reading.last_heading_row, wanted):
                reading.add(block)
            return reading.finish()
    except OSError as error:
        raise file_error(
            file, f"cannot be read ({error.strerror}); check its name and permissions"
        ) from error


@dataclass
class Reading:
    file: Path
    sheet: Sheet
    header: Row
    last_heading_row: int
    collectors: list[Collector]
    row_numbers: list[Integers] = field(default_factory=list)
    filled_columns: set[int] = field(default_factory=set)
    last_block: Block | None = None

    @classmethod
    def begin(cls, file: Path, sheet: Sheet, request: Request) -> "Reading":
        if not sheet.top:
            raise file_error(file, "has no header; give it a row of names, and a row for each case")
        faults: list[Fault] = []
        header = find_header(file, sheet.top, request, faults)
        feeds = match_headers(file, header, request, faults)
        if not feeds and not faults:
            found = ", ".join(quoted(text) for text in [*filter(None, header.cells)][:12])
            text = (
                f"no header feeds an input (found {found}); use the inputs' names, or map them in `columns`"
            )
            faults.append(row_fault(file, header.number, text))
        units_row = find_units_row(sheet.top, header, feeds)
        units = [column_unit(file, feed, header, units_row, faults) for feed in feeds]
        if faults:
            raise TableError(faults)
        return cls(file, sheet, header, (units_row or header).number, list(map(Collector, feeds, units)))

    def add(self, block: Block) -> None:
        if not len(block.rows):
            return
        for collector in self.collectors:
            collector.add(block.columns[collector.feed.index])
        self.row_numbers.append(block.rows)
        self.filled_columns.update(index for index, cells in block.columns.items() if cells.filled.any())
        self.last_block = block

    def finish(self) -> CaseTable:
        if not self.row_numbers:
            text = "there are no rows below the header; add one for each case"
            raise TableError([row_fault(self.file, self.header.number, text)])
        rows = np.concatenate(self.row_numbers)
        for collector in self.collectors:
            collector.settle_kind()
        thousands = self._thousands_marks(rows)
        columns = {each.feed.name: each.finish(thousands[each.feed.name]) for each in self.collectors}
        fields = {each.feed.name: each.field for each in self.collectors if each.feed.quantity is None}
        return CaseTable(len(rows), columns, fields, self._problems(rows, columns), self._unused_headers())

    def _thousands_marks(self, rows: Integers) -> dict[str, set[str]]:
        """For each name, the marks that set off thousands where a cell could be read either way."""
        numeric = [(collector.feed, collector.numbers) for collector in self.collectors if collector.numbers]
        convention = Convention.of(
            [numbers for _, numbers in numeric], self._unused_cells(), self.sheet.separator
        )
        marks: dict[str, set[str]] = defaultdict(set)
        faults: list[Fault] = []
        for feed, numbers in numeric:
            for mark, doubt in numbers.doubts.items():
                thousands = convention.sets_off_thousands(mark, numbers)
                if thousands is None:
                    row = int(rows[doubt.positions[0][0]])
                    cell = f"cell {column_letters(feed.index)}{row} (column {quoted(feed.header)})"
                    faults.append(
                        row_fault(self.file, row, f"{cell}: {how_to_settle(doubt.first_text, mark)}")
                    )
                elif thousands:
                    marks[feed.name].add(mark)
        if faults:
            raise TableError(dict.fromkeys(faults))
        return marks

    def _problems(self, rows: Integers, columns: dict[str, Column]) -> Labels:
        reasons: dict[int, list[str]] = defaultdict(list)
        for collector in self.collectors:
            place = f"column {quoted(collector.feed.header)}"
            for positions, wrong in collector.unreadable:
                for position, reason in zip(positions.tolist(), wrong.tolist(), strict=True):
                    reasons[position].append(f"{place}: {reason}")
        if self._ends_in_totals(columns):
            reasons[len(rows) - 1] = ["a row of totals, not a case"]
        if not reasons:
            return Labels(np.broadcast_to(np.int32(-1), len(rows)), [])
        codes = np.full(len(rows), -1, np.int32)
        codes[list(reasons)] = np.arange(len(reasons))
        return Labels(
            codes, [f"row {rows[at]}, {'; '.join(dict.fromkeys(why))}" for at, why in reasons.items()]
        )

    def _ends_in_totals(self, columns: dict[str, Column]) -> bool:
        """The last row says so, and some column does add up to it."""
        assert self.last_block is not None
        last_cells = (cells.shown[-1].as_py() for cells in self.last_block.columns.values())
        if not any(str(cell).lower().rstrip(":") in _TOTALS for cell in last_cells):
            return False
        numbers = (np.asarray(columns[each.feed.name]) for each in self.collectors if each.numbers)
        with np.errstate(all="ignore"):
            return any(abs(np.nansum(values[:-1]) / values[-1] - 1) < 1e-3 for values in numbers)

    def _unused_indices(self) -> list[int]:
        named = {index for index, text in enumerate(self.header.cells) if text}
        return sorted((named | self.filled_columns) - {collector.feed.index for collector in self.collectors})

    def _unused_headers(self) -> list[str]:
        return [
            self.header.cell(at) or f"column {column_letters(at)} (no header)"
            for at in self._unused_indices()
        ]

    def _unused_cells(self) -> Iterator[str]:
        """From the first rows only."""
        indices = self._unused_indices()
        for row in self.sheet.top:
            if row.number > self.last_heading_row:
                yield from map(row.cell, indices)
