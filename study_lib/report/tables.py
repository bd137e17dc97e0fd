"""A report's tables: as CSV for programs, and as Markdown, LaTeX and xlsx for people."""

import base64
import json
import math
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.writer.excel import ExcelWriter
from tabulate import tabulate

from study_lib._errors import StudyError, quoted
from study_lib.report.display import Display, sentence, statistic_in_words
from study_lib.report.maths import for_latex, one_line, plain, printable, rewritten
from study_lib.report.rows import Groups, Rows, only_value, statistic_of
from study_lib.study.report_specs.specs import Measure
from study_lib.study.report_specs.stacking import name_of

if TYPE_CHECKING:
    from study_lib.report.figures.sheet import Sheet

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
    def in_full(self) -> Display:
        """For a place without spanning headings."""
        return self.display.named(f"{self.group}: {self.display.label}" if self.group else None)


@dataclass(frozen=True)
class Table:
    columns: list[TableColumn]

    @property
    def size(self) -> int:
        return len(self.columns[0].values)

    def take(self, rows: Any) -> "Table":
        return Table([replace(column, values=column.values.iloc[rows]) for column in self.columns])

    def text_columns(self) -> list[list[str]]:
        """Columns of one quantity are rounded together, so that they can be compared at a glance."""
        alike: dict[Any, list[int]] = {}
        for place, column in enumerate(self.columns):
            display = column.display
            together = not (display.worded(column.values) or column.is_key) and display.places is None
            alike.setdefault((display.field.name, display.factor) if together else place, []).append(place)
        texts: dict[int, list[str]] = {}
        for places in alike.values():
            first, values = self.columns[places[0]], [self.columns[place].values for place in places]
            cells = first.display.cells(pd.concat(values), keys=first.is_key)
            texts |= {place: cells[n * self.size : (n + 1) * self.size] for n, place in enumerate(places)}
        return [texts[place] for place in range(len(self.columns))]

    def spans(self) -> list[tuple[str, int]]:
        """Each spanning heading with its width; nothing if there are none."""
        spans = [(group, len(list(run))) for group, run in groupby(column.group for column in self.columns)]
        return spans if any(group for group, _ in spans) else []

    def for_page(self) -> dict[str, Any]:
        """The first rows as they stand, and the others packed. Of a large table, each column's extremes."""
        held, extremes, width = self, 0, len(self.columns)
        if self.size * width > _CELLS_IN_THE_PAGE and self.size > _ROWS_ON_THE_PAGE:
            extremes = max(1, min(_ROWS_ON_THE_PAGE, _CELLS_IN_THE_PAGE // (2 * width**2)))
            kept = set(range(_ROWS_ON_THE_PAGE))
            for column in (column for column in self.columns if column.display.numeric):
                values = pd.Series(column.display.scaled(column.values))
                kept.update(values.nsmallest(extremes).index, values.nlargest(extremes).index)
            held = self.take(sorted(kept))
        rows = [tuple(map(plain, row)) for row in zip(*held.text_columns(), strict=True)]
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


def packed(content: object) -> str:
    """As the page's script unpacks it."""
    return base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode())).decode()


def columns_of(frame: pd.DataFrame, names: Iterable[str], rows: Rows) -> list[TableColumn]:
    return [TableColumn(name, rows.display(name), frame[name]) for name in names]


def key_columns(groups: Groups, rows: Rows, chosen: Any = slice(None)) -> list[TableColumn]:
    """With a row for each group, or for each of the `chosen` group numbers."""
    return [replace(own, is_key=True) for own in columns_of(groups.keys.iloc[chosen], groups.names, rows)]


def measured(
    measure: Measure, values: pd.Series, groups: Groups, rows: Rows, remedy: str = ""
) -> TableColumn:
    """Each group's statistic, or else its only value."""
    display = rows.display(measure.value).reduced(measure.statistic)
    if not measure.statistic:
        return TableColumn(measure.name, display, only_value(values, groups, rows, remedy))
    heading = sentence(statistic_in_words(measure.statistic))
    reduced = statistic_of(values, groups, measure.statistic, rows)
    return TableColumn(measure.name, display.named(heading), reduced, group=display.label)


class Product(NamedTuple):
    """What a kind of report makes."""

    table: Table
    sheet: "Sheet | None" = None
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
    size, width = product.table.size, len(product.table.columns)
    for suffix, write in {".md": _write_markdown, ".tex": _write_latex, ".xlsx": _write_workbook}.items():
        limit = _CELLS_IN_A_WORKBOOK // width if suffix == ".xlsx" and not product.bulk else _ROWS_IN_PRINT
        pointer = f"These are the first {limit:,} of {size:,} rows; {stem.name}.csv has them all."
        tables = [table.take(slice(limit)) for table in product.tables]
        write(tables, title, notes + [pointer] * (size > limit), stem.with_suffix(suffix))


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


def _write_markdown(tables: list[Table], title: str, notes: list[str], path: Path) -> None:
    blocks = [
        tabulate(
            [[_escaped(cell) for cell in row] for row in zip(*table.text_columns(), strict=True)],
            headers=[_escaped(column.in_full.heading) for column in table.columns],
            tablefmt="pipe",
            colalign=["right" if column.display.numeric else "left" for column in table.columns],
            disable_numparse=True,
        )
        for table in tables
    ]
    path.write_text("\n\n".join([*blocks, " ".join(map(_escaped, notes))]) + "\n", encoding="utf-8")


def _escaped(text: str) -> str:
    entities = {"<": "&lt;", ">": "&gt;"}
    commands = str.maketrans({"<": r"\lt ", ">": r"\gt ", "|": r"\vert "})
    return rewritten(
        one_line(text),
        lambda words: _MARKDOWN_SIGNS.sub(lambda sign: entities.get(sign[0], "\\" + sign[0]), words),
        lambda formula: f"${formula.translate(commands).strip()}$",
    )


def _write_workbook(tables: list[Table], title: str, notes: list[str], path: Path) -> None:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for name, table in zip(("Table", "Summary"), tables, strict=False):
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        samples = table.take(slice(_ROWS_FOR_THE_FORMAT)).text_columns()
        for number, (column, sample) in enumerate(zip(table.columns, samples, strict=True), start=1):
            _fill_column(sheet, number, column, sample)
    sheet = workbook.create_sheet("Notes")
    for row, note in enumerate([title, *notes], start=1):
        _put_text(sheet.cell(row, 1), note)
    # Without the time of writing, equal tables give equal files, and an equal page.
    workbook.properties.created = workbook.properties.modified = datetime(2000, 1, 1)
    ExcelWriter(workbook, ZipFile(dated := BytesIO(), "w")).save()
    with ZipFile(dated) as parts, ZipFile(path, "w") as archive:
        for name in parts.namelist():
            archive.writestr(ZipInfo(name), parts.read(name), ZIP_DEFLATED)


def _fill_column(sheet: Any, number: int, column: TableColumn, sample: list[str]) -> None:
    head, display = sheet.cell(1, number), column.in_full
    _put_text(head, display.heading)
    head.font, head.border = Font(name="Calibri", bold=True), Border(bottom=Side(style="thin"))
    head.alignment = Alignment("right" if display.numeric else "left", wrap_text=True)
    width = max(10, len(head.value) * 0.6, *map(len, sample))
    sheet.column_dimensions[head.column_letter].width = min(width + 3, 60)
    if display.worded(column.values):
        for row, text in enumerate(display.cells(column.values), start=2):
            if text:
                _put_text(sheet.cell(row, number), text)
        return
    places = {len(text.partition(".")[2]) for text in sample if text}
    uniform = len(places) == 1 and not any("e" in text for text in sample)
    pattern = ("0." + "0" * places.pop()).rstrip(".") if uniform else "General"
    for row, value in enumerate(display.scaled(column.values).tolist(), start=2):
        if math.isfinite(value):
            # Given a float, openpyxl would write 16 digits, which is one too few.
            cell = sheet.cell(row, number, repr(value).removesuffix(".0"))
            cell.data_type, cell.number_format = "n", pattern


def _put_text(cell: Any, text: str) -> None:
    cell.value = printable(plain(text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True


def _write_latex(tables: list[Table], title: str, notes: list[str], path: Path) -> None:
    blocks = [tabular for table in tables for tabular in _tabulars(table)]
    blocks.append(r"{\footnotesize " + " ".join(map(for_latex, notes)) + r"\par}")
    body = "\n\\par\\medskip\n".join(r"\noindent" + block for block in blocks)
    path.write_text(f"% {for_latex(title)}\n% Needs the booktabs package.\n{body}\n", encoding="utf-8")


def _tabulars(table: Table) -> list[str]:
    spans, rules, first = [], "", 1
    for heading, width in table.spans():
        spans.append(rf"\multicolumn{{{width}}}{{c}}{{{for_latex(heading)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}" if heading else ""
        first += width
    columns = [
        [for_latex(column.display.heading), *map(_number if column.display.numeric else for_latex, texts)]
        for column, texts in zip(table.columns, table.text_columns(), strict=True)
    ]
    headings, *body = (" & ".join(row) + r" \\" for row in zip(*columns, strict=True))
    alignment = "".join("r" if column.display.numeric else "l" for column in table.columns)
    spanning = [" & ".join(spans) + r" \\", rules] if spans else []
    head = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *spanning, headings, r"\midrule"]
    return [
        "\n".join([*head, *body[start : start + _ROWS_IN_A_TABULAR], r"\bottomrule", r"\end{tabular}"])
        for start in range(0, len(body), _ROWS_IN_A_TABULAR)
    ]


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"${mantissa}\times10^{{{exponent}}}$"
    return f"${text}$" if text.startswith("-") else text
