"""A report's tables: as CSV for programs, and as Markdown, LaTeX and xlsx for people."""

import csv
import math
import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from tabulate import tabulate

from study_lib._errors import StudyError, quoted
from study_lib.report.display import Display
from study_lib.report.rows import Groups, Rows
from study_lib.report.text import one_line, printable
from study_lib.study.report_specs.stacking import name_of

if TYPE_CHECKING:
    from study_lib.report.figures.sheet import Sheet
    from study_lib.report.figures.tooltips import Tooltips
_ROWS_IN_PRINT = 2_000
_CELLS_IN_A_WORKBOOK = 200_000
_ROWS_AT_A_TIME = 100_000
_NAMED_BY_A_NUMBER = re.compile(r"-[0-9.]+(e[+-][0-9]+)?(_-?[\w.]+)*")
# An underscore inside a word is no emphasis.
_MARKDOWN_SIGNS = re.compile(r"[\\|`*\[\]<>&$~]|(?<![^\W_])_|_(?![^\W_])")
_ROWS_FOR_THE_FORMAT = 200
_ROWS_ON_A_PAGE = 40
"""A tabular cannot break, so a long table is a run of short ones."""

_ROW = r"{} \\"
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_SYMBOLS = (
    "ϕphi ϑvartheta ϵepsilon µmu ×times ·cdot ⋅cdot ±pm ≤leq ≥geq ≠neq ≈approx ∞infty √surd ∂partial "
    "→rightarrow ←leftarrow ∝propto ℓell"
)
_MATHS = {
    **{chr(ord("α") + place): "\\" + name for place, name in enumerate(_GREEK.split())},
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
        for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
    },
    **dict(zip("ο−′<>|", ["o", "-", "'", "<", ">", "|"], strict=True)),
    **{pair[0]: "\\" + pair[1:] for pair in _SYMBOLS.split()},
    "°": r"^\circ",
}
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"${command}$" for sign, command in _MATHS.items()},
    **{sign: sign for sign in "ßæÆœŒøØłŁı–—‘’“”…§£€‰"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    # After `\\`, a bracket or a star would be read as its argument.
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))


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

    def head(self, count: int) -> "Table":
        return Table([replace(column, values=column.values.iloc[:count]) for column in self.columns])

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

    def for_page(self, limit: int) -> dict[str, Any]:
        return {
            "spans": self.spans(),
            "headings": [column.display.heading for column in self.columns],
            "numeric": [column.display.numeric for column in self.columns],
            "rows": self.head(limit).text_rows(),
            "size": self.size,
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
    _write_workbook(
        *cut(_CELLS_IN_A_WORKBOOK // len(product.table.columns)), title, stem.with_suffix(".xlsx")
    )


def _write_csv(table: Table, path: Path) -> None:
    columns = [column for column in table.columns if column.name]
    names = [column.name for column in columns]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise StudyError(f"two of the table's columns would be named {quoted(twice)}; rename one of them")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(name if _NAMED_BY_A_NUMBER.fullmatch(name) else _inert(name) for name in names)
        for start in range(0, table.size, _ROWS_AT_A_TIME):
            cells = (column.values.iloc[start : start + _ROWS_AT_A_TIME].tolist() for column in columns)
            writer.writerows(zip(*(map(_inert, own) for own in cells), strict=True))


def _inert(text: str | float) -> str:
    """A cell of the CSV. A spreadsheet would run some texts as formulas."""
    if not isinstance(text, str):
        return "" if math.isnan(text) else name_of(text)
    return "'" + text if text.lstrip("\t\r\n").startswith(("=", "+", "-", "@")) else text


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
    return _MARKDOWN_SIGNS.sub(lambda sign: entities.get(sign[0], "\\" + sign[0]), one_line(text))


def _write_workbook(tables: list[Table], notes: list[str], title: str, path: Path) -> None:
    workbook = Workbook(write_only=True)
    for name, table in zip(("Table", "Summary"), tables, strict=False):
        _fill(workbook.create_sheet(name), table)
    sheet = workbook.create_sheet("Notes")
    for note in (title, *notes):
        sheet.append([_text(sheet, note)])
    workbook.save(path)


def _fill(sheet: Any, table: Table) -> None:
    samples = table.head(_ROWS_FOR_THE_FORMAT).text_columns()
    for number, (column, sample) in enumerate(zip(table.columns, samples, strict=True), start=1):
        width = max(10, len(column.full_heading) * 0.6, *map(len, sample))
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
    if not column.display.numeric:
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
    cell = WriteOnlyCell(sheet, printable(text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    return cell


def _latex_file(tables: list[Table], notes: list[str], title: str) -> str:
    blocks = [tabular for table in tables for tabular in _tabulars(table)]
    blocks.append(r"{\footnotesize " + " ".join(map(escaped, notes)) + r"\par}")
    head = f"% {escaped(title)}\n% Needs the booktabs package.\n"
    return head + "\n\\par\\medskip\n".join(r"\noindent" + block for block in blocks) + "\n"


def escaped(text: str) -> str:
    letters = re.findall(".[\u0300-\u036f]*", unicodedata.normalize("NFC", one_line(text)))
    return "".join(map(_letter, letters)).replace("--", "-{}-")


def _letter(letter: str) -> str:
    if letter in _SIGNS or letter.isascii():
        return _SIGNS.get(letter, letter)
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if accents == ["\u0304"] and base in _MATHS:
        return rf"$\bar{{{_MATHS[base]}}}$"
    if len(accents) == 1 and accents[0] in _ACCENTS and base.isascii() and base.isalpha():
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    form, *codes = unicodedata.decomposition(letter[0]).split() or [""]
    if form in ("<super>", "<sub>"):
        inner = escaped("".join(chr(int(code, 16)) for code in codes))
        return rf"\text{form[1:-1]}script{{{inner}}}"
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop at it.
    stand_in = "".join(f"{{[}}U+{ord(part):04X}{{]}}" for part in letter)
    return rf"\ifdefined\Umathchar {letter if letter.isalpha() else stand_in}\else {stand_in}\fi{{}}"


def _tabulars(table: Table) -> list[str]:
    numeric = [column.display.numeric for column in table.columns]
    head = [
        rf"\begin{{tabular}}{{{''.join('r' if number else 'l' for number in numeric)}}}",
        r"\toprule",
        *_spanning_row(table),
        _ROW.format(" & ".join(escaped(column.display.heading) for column in table.columns)),
        r"\midrule",
    ]
    body = [
        _ROW.format(
            " & ".join(
                _number(cell) if own else escaped(cell) for cell, own in zip(row, numeric, strict=True)
            )
        )
        for row in table.text_rows()
    ]
    return [
        "\n".join([*head, *body[start : start + _ROWS_ON_A_PAGE], r"\bottomrule", r"\end{tabular}"])
        for start in range(0, len(body), _ROWS_ON_A_PAGE)
    ]


def _spanning_row(table: Table) -> list[str]:
    cells, rules, start = [], [], 1
    for heading, width in table.spans():
        cells.append(rf"\multicolumn{{{width}}}{{c}}{{{escaped(heading)}}}")
        if heading:
            rules.append(rf"\cmidrule(lr){{{start}-{start + width - 1}}}")
        start += width
    return [_ROW.format(" & ".join(cells)), "".join(rules)] if cells else []


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"${mantissa}\times10^{{{exponent}}}$"
    return f"${text}$" if text.startswith("-") else text
