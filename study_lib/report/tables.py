"""A report's tables: as CSV for programs, and as Markdown, LaTeX and xlsx for people."""

import math
import re
from dataclasses import dataclass, replace
from datetime import datetime
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter
from tabulate import tabulate

from study_lib._errors import StudyError, quoted
from study_lib.report.display import Display
from study_lib.report.maths import for_latex, plain, rewritten
from study_lib.report.rows import Groups, Rows
from study_lib.report.text import one_line, packed, printable
from study_lib.study.report_specs.stacking import name_of

if TYPE_CHECKING:
    from study_lib.report.figures.sheet import Sheet
    from study_lib.report.figures.tooltips import Tooltips
_ROWS_ON_THE_PAGE = 200
_CELLS_IN_THE_PAGE = 200_000
_ROWS_IN_PRINT = 2_000
_CELLS_IN_A_WORKBOOK = 200_000
_ROWS_AT_A_TIME = 100_000
_NAMED_BY_A_NUMBER = re.compile(r"-[0-9.]+(e[+-][0-9]+)?(_-?[\w.]+)*")
# An underscore inside a word is no emphasis.
_MARKDOWN_SIGNS = re.compile(r"[\\|`*\[\]<>&$~]|(?<![^\W_])_|_(?![^\W_])")
_ROWS_FOR_THE_FORMAT = 200
_ROWS_IN_A_TABULAR = 40
"""A tabular cannot break, so a long table is a run of short ones."""

_ROW = r"{} \\"


@dataclass(frozen=True)
class TableColumn:
    name: str
    """In the CSV; a column without one is for people only."""
    display: Display
    values: pd.Series
    """In the model's units."""
    is_key: bool = False
    group: str = ""
    """A heading that spans this column and its like neighbours."""

    @property
    def full_label(self) -> str:
        return f"{self.group}: {self.display.label}" if self.group else self.display.label

    @property
    def full_heading(self) -> str:
        return self.display.named(self.full_label).heading


@dataclass(frozen=True)
class Table:
    columns: list[TableColumn]

    @property
    def size(self) -> int:
        return len(self.columns[0].values)

    def take(self, rows: Any) -> "Table":
        return Table([replace(column, values=column.values.iloc[rows]) for column in self.columns])

    def head(self, count: int) -> "Table":
        return self.take(slice(count))

    def text_columns(self) -> list[list[str]]:
        """Columns of one quantity are rounded together, so that they can be compared at a glance."""
        alike: dict[Any, list[int]] = {}
        for place, column in enumerate(self.columns):
            display = column.display
            together = display.numeric and not column.is_key and display.places is None
            alike.setdefault((display.field.name, display.factor) if together else place, []).append(place)
        texts: dict[int, list[str]] = {}
        for places in alike.values():
            first, values = self.columns[places[0]], [self.columns[place].values for place in places]
            cells = first.display.cells(pd.concat(values), keys=first.is_key)
            texts |= {place: cells[n * self.size : (n + 1) * self.size] for n, place in enumerate(places)}
        return [texts[place] for place in range(len(self.columns))]

    def text_rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.text_columns(), strict=True))

    def spans(self) -> list[tuple[str, int]]:
        """Each spanning heading with its width; nothing if there are none."""
        spans = [(group, len(list(run))) for group, run in groupby(column.group for column in self.columns)]
        return spans if any(group for group, _ in spans) else []

    def for_page(self) -> dict[str, Any]:
        """The first rows as they stand, and the others packed. Of a large table, each column's extremes."""
        held, extremes, width = self, 0, len(self.columns)
        if self.size * width > _CELLS_IN_THE_PAGE and self.size > _ROWS_ON_THE_PAGE:
            extremes = max(1, min(_ROWS_ON_THE_PAGE, _CELLS_IN_THE_PAGE // (2 * width**2)))
            kept = [np.arange(_ROWS_ON_THE_PAGE)]
            for column in (column for column in self.columns if column.display.numeric):
                values = pd.Series(column.display.scaled(column.values))
                kept += [
                    values.nsmallest(extremes).index.to_numpy(),
                    values.nlargest(extremes).index.to_numpy(),
                ]
            held = self.take(np.unique(np.concatenate(kept)))
        rows = [tuple(map(plain, row)) for row in held.text_rows()]
        return {
            "spans": [(plain(text), width) for text, width in self.spans()],
            "headings": [plain(column.display.heading) for column in self.columns],
            "numeric": [column.display.numeric for column in self.columns],
            "keys": [column.is_key for column in self.columns],
            "rows": rows[:_ROWS_ON_THE_PAGE],
            "further": packed(rows[_ROWS_ON_THE_PAGE:]) if held.size > _ROWS_ON_THE_PAGE else "",
            "size": self.size,
            "held": held.size,
            "extremes": extremes,
        }


def key_columns(groups: Groups, rows: Rows, chosen: Any = slice(None)) -> list[TableColumn]:
    """With a row for each group, or for each of the `chosen` group numbers."""
    keys = groups.keys.iloc[chosen]
    return [TableColumn(name, rows.display(name), keys[name], is_key=True) for name in groups.names]


class Product(NamedTuple):
    """What a kind of report makes."""

    table: Table
    sheet: "Sheet | None" = None
    tooltips: "Tooltips | None" = None
    summary: Table | None = None
    """For people only: it is not in the CSV."""
    bulk: bool = False
    """Whether the rows are too many for anyone to read, so that the workbook gets only the first few."""

    @property
    def tables(self) -> list[Table]:
        return [self.table, *filter(None, [self.summary])]


def write_tables(product: Product, title: str, notes: list[str], stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    _write_csv(product.table, stem.with_suffix(".csv"))

    def cut(limit: int) -> tuple[list[Table], list[str]]:
        pointer = (
            f"These are the first {limit:,} of {product.table.size:,} rows; {stem.name}.csv has them all."
        )
        return [table.head(limit) for table in product.tables], notes + [pointer] * (
            product.table.size > limit
        )

    stem.with_suffix(".md").write_text(_markdown_file(*cut(_ROWS_IN_PRINT)), encoding="utf-8")
    stem.with_suffix(".tex").write_text(_latex_file(*cut(_ROWS_IN_PRINT), title), encoding="utf-8")
    in_workbook = _ROWS_IN_PRINT if product.bulk else _CELLS_IN_A_WORKBOOK // len(product.table.columns)
    _write_workbook(*cut(in_workbook), title, stem.with_suffix(".xlsx"))


def _write_csv(table: Table, path: Path) -> None:
    columns = [column for column in table.columns if column.name]
    names = [column.name for column in columns]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise StudyError(f"two of the table's columns would be named {quoted(twice)}; rename one of them")
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(
            ",".join(name if _NAMED_BY_A_NUMBER.fullmatch(name) else _csv_cell(name) for name in names)
        )
        for start in range(0, table.size, _ROWS_AT_A_TIME):
            cells = (column.values.iloc[start : start + _ROWS_AT_A_TIME].tolist() for column in columns)
            rows = zip(*(map(_csv_cell, own) for own in cells), strict=True)
            file.writelines("\n" + ",".join(row) for row in rows)
        file.write("\n")


def _csv_cell(value: str | float) -> str:
    """Text that a spreadsheet would run as a formula is disarmed.

    The csv module would leave a carriage return unquoted, unless its lines ended in one.
    """
    if not isinstance(value, str):
        return "" if value != value else name_of(value)
    text = "'" + value if value.lstrip("\t\r\n").startswith(("=", "+", "-", "@")) else value
    return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text


def _markdown_file(tables: list[Table], notes: list[str]) -> str:
    blocks = [
        tabulate(
            [[_escaped(cell) for cell in row] for row in table.text_rows()],
            headers=[_escaped(column.full_heading) for column in table.columns],
            tablefmt="pipe",
            colalign=["right" if column.display.numeric else "left" for column in table.columns],
            disable_numparse=True,
        )
        for table in tables
    ]
    return "\n\n".join([*blocks, " ".join(map(_escaped, notes))]) + "\n"


def _escaped(text: str) -> str:
    entities = {"<": "&lt;", ">": "&gt;"}
    commands = str.maketrans({"<": r"\lt ", ">": r"\gt ", "|": r"\vert "})
    return rewritten(
        one_line(text),
        lambda words: _MARKDOWN_SIGNS.sub(lambda sign: entities.get(sign[0], "\\" + sign[0]), words),
        lambda formula: f"${formula.translate(commands).strip()}$",
    )


def _write_workbook(tables: list[Table], notes: list[str], title: str, path: Path) -> None:
    workbook = Workbook(write_only=True)
    for name, table in zip(("Table", "Summary"), tables, strict=False):
        _fill(workbook.create_sheet(name), table)
    sheet = workbook.create_sheet("Notes")
    for note in (title, *notes):
        sheet.append([_text(sheet, note)])
    # Without the time of writing, equal tables give equal files, and an equal page.
    workbook.properties.created = workbook.properties.modified = datetime(2000, 1, 1)
    ExcelWriter(workbook, ZipFile(dated := BytesIO(), "w")).save()
    with ZipFile(dated) as parts, ZipFile(path, "w") as archive:
        for name in parts.namelist():
            archive.writestr(ZipInfo(name), parts.read(name), ZIP_DEFLATED)


def _fill(sheet: Any, table: Table) -> None:
    samples = table.head(_ROWS_FOR_THE_FORMAT).text_columns()
    for number, (column, sample) in enumerate(zip(table.columns, samples, strict=True), start=1):
        width = max(10, len(plain(column.full_heading)) * 0.6, *map(len, sample))
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 3, 60)
    sheet.freeze_panes = "A2"
    headings = [_text(sheet, column.full_heading) for column in table.columns]
    for cell, column in zip(headings, table.columns, strict=True):
        cell.font, cell.border = Font(name="Calibri", bold=True), Border(bottom=Side(style="thin"))
        cell.alignment = Alignment("right" if column.display.numeric else "left", wrap_text=True)
    sheet.append(headings)
    columns = (_cells(sheet, column, sample) for column, sample in zip(table.columns, samples, strict=True))
    for row in zip(*columns, strict=True):
        sheet.append(row)


def _cells(sheet: Any, column: TableColumn, sample: list[str]) -> list[Cell | None]:
    if not column.display.numeric or isinstance(column.values.dtype, pd.CategoricalDtype):
        return [_text(sheet, text) if text else None for text in column.display.cells(column.values)]
    places = {len(text.partition(".")[2]) for text in sample if text}
    uniform = len(places) == 1 and not any("e" in text for text in sample)
    pattern = ("0." + "0" * places.pop()).rstrip(".") if uniform else "General"
    values = column.display.scaled(column.values).tolist()
    return [_number_cell(sheet, value, pattern) if math.isfinite(value) else None for value in values]


def _number_cell(sheet: Any, value: float, pattern: str) -> Cell:
    # Given a float, openpyxl would write 16 digits, which is one too few.
    cell = WriteOnlyCell(sheet, repr(value).removesuffix(".0"))
    cell.data_type = "n"
    cell.number_format = pattern
    return cell


def _text(sheet: Any, text: str) -> Cell:
    cell = WriteOnlyCell(sheet, printable(plain(text)))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    return cell


def _latex_file(tables: list[Table], notes: list[str], title: str) -> str:
    blocks = [tabular for table in tables for tabular in _tabulars(table)]
    blocks.append(r"{\footnotesize " + " ".join(map(for_latex, notes)) + r"\par}")
    head = f"% {for_latex(title)}\n% Needs the booktabs package.\n"
    return head + "\n\\par\\medskip\n".join(r"\noindent" + block for block in blocks) + "\n"


def _tabulars(table: Table) -> list[str]:
    numeric = [column.display.numeric for column in table.columns]
    head = [
        rf"\begin{{tabular}}{{{''.join('r' if number else 'l' for number in numeric)}}}",
        r"\toprule",
        *_spanning_row(table),
        _ROW.format(" & ".join(for_latex(column.display.heading) for column in table.columns)),
        r"\midrule",
    ]
    body = [
        _ROW.format(
            " & ".join(
                _number(cell) if own else for_latex(cell) for cell, own in zip(row, numeric, strict=True)
            )
        )
        for row in table.text_rows()
    ]
    return [
        "\n".join([*head, *body[start : start + _ROWS_IN_A_TABULAR], r"\bottomrule", r"\end{tabular}"])
        for start in range(0, len(body), _ROWS_IN_A_TABULAR)
    ]


def _spanning_row(table: Table) -> list[str]:
    cells, rules, start = [], [], 1
    for heading, width in table.spans():
        cells.append(rf"\multicolumn{{{width}}}{{c}}{{{for_latex(heading)}}}")
        if heading:
            rules.append(rf"\cmidrule(lr){{{start}-{start + width - 1}}}")
        start += width
    return [_ROW.format(" & ".join(cells)), "".join(rules)] if cells else []


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"${mantissa}\times10^{{{exponent}}}$"
    return f"${text}$" if text.startswith("-") else text
