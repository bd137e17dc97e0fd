"""A table as CSV for programs, and as Markdown, LaTeX and xlsx for people."""

import csv
import math
import re
from pathlib import Path

from tabulate import tabulate

from study_lib._errors import StudyError, quoted
from study_lib.report.product import Product
from study_lib.report.tables.latex import latex_file
from study_lib.report.tables.table import Table, TableColumn
from study_lib.report.tables.workbook import write_workbook
from study_lib.report.words import one_line

_ROWS_IN_PRINT = 2_000
_CELLS_IN_A_WORKBOOK = 200_000
_ROWS_AT_A_TIME = 100_000
# An underscore inside a word is no emphasis.
_MARKDOWN_SIGNS = re.compile(r"[\\|`*\[\]<>&$~]|(?<![^\W_])_|_(?![^\W_])")


def write_tables(product: Product, title: str, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    _write_csv(product.table, stem.with_suffix(".csv"))
    tables, notes = _cut(product, _ROWS_IN_PRINT, stem)
    stem.with_suffix(".md").write_text(_markdown_file(tables, notes), encoding="utf-8")
    stem.with_suffix(".tex").write_text(latex_file(tables, notes, title), encoding="utf-8")
    tables, notes = _cut(product, _CELLS_IN_A_WORKBOOK // len(product.table.columns), stem)
    write_workbook(tables, [title, *notes], stem.with_suffix(".xlsx"))


def _cut(product: Product, limit: int, stem: Path) -> tuple[list[Table], list[str]]:
    size = product.table.size
    pointer = f"These are the first {limit:,} of {size:,} rows; {stem.name}.csv has them all."
    return [table.head(limit) for table in product.tables], product.notes + [pointer] * (size > limit)


def _write_csv(table: Table, path: Path) -> None:
    columns = [column for column in table.columns if column.name]
    names = [column.name for column in columns]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise StudyError(f"two of the table's columns would be named {quoted(twice)}; rename one of them")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(name if _is_number(name) else _inert(name) for name in names)
        for start in range(0, table.size, _ROWS_AT_A_TIME):
            writer.writerows(zip(*(_csv_cells(column, start) for column in columns), strict=True))


def _csv_cells(column: TableColumn, start: int) -> list[str]:
    values = column.values.iloc[start : start + _ROWS_AT_A_TIME]
    return [
        _inert(value)
        if isinstance(value, str)
        else ""
        if math.isnan(value)
        else repr(value + 0.0).removesuffix(".0")
        for value in values.tolist()
    ]


def _inert(text: str) -> str:
    """A spreadsheet would run such text as a formula."""
    return "'" + text if text.lstrip("\t\r\n").startswith(("=", "+", "-", "@")) else text


def _is_number(name: str) -> bool:
    """Whether a column is named by a number, with or without a plain suffix."""
    return re.fullmatch(r"-[0-9.]+(e[+-][0-9]+)?(_-?[\w.]+)*", name) is not None


def _markdown_file(tables: list[Table], notes: list[str]) -> str:
    return "\n\n".join([*map(_markdown_table, tables), " ".join(map(_escaped, notes))]) + "\n"


def _markdown_table(table: Table) -> str:
    return tabulate(
        [[_escaped(cell) for cell in row] for row in table.text_rows()],
        headers=[_escaped(column.full_heading) for column in table.columns],
        tablefmt="pipe",
        colalign=["right" if column.display.numeric else "left" for column in table.columns],
        disable_numparse=True,
    )


def _escaped(text: str) -> str:
    entities = {"<": "&lt;", ">": "&gt;"}
    return _MARKDOWN_SIGNS.sub(lambda sign: entities.get(sign[0], "\\" + sign[0]), one_line(text))
