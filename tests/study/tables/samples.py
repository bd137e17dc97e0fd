"""A small model's inputs, and short ways to save and read a table."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from study_lib.data.columns import Labels, scalars
from study_lib.data.quantities import Choice, Flag, Integer, Number
from study_lib.data.units import ANY_UNIT
from study_lib.study.tables import NamedColumn, Request, TableError, read_cases

ROOT = Path(__file__).resolve().parents[3]
DATASETS = ROOT.parent / "shared" / "datasets"
needs_datasets = pytest.mark.skipif(not DATASETS.is_dir(), reason="the public data sets are not in ../shared")

INPUTS = {
    "length": Number("", unit="mm"),
    "depth": Number("", unit="mm"),
    "yield_stress": Number("", unit="MPa"),
    "strain_limit": Number(""),
    "section": Choice("", {"tube": "", "box": ""}),
    "elements": Integer(""),
    "braced": Flag(""),
    "span": Number("", unit=ANY_UNIT),
}


def as_tuple(source):
    return (source,) if isinstance(source, str) else source


def read(file, *, sheet=None, columns=None, keep=(), inputs=INPUTS, set_elsewhere=(), **options):
    """A source is a header, or a header and a unit."""
    named = [
        NamedColumn((key, step), step if isinstance(step, str) else source, *as_tuple(source))
        for key, entries in (("columns", columns or {}), ("keep", keep))
        for step, source in (entries.items() if isinstance(entries, dict) else enumerate(entries))
    ]
    table = read_cases(Request(file, inputs, named, set_elsewhere, sheet, **options))
    table.size, problems = table.axis.size, table.axis.problems
    table.problems = (
        Labels.of([None] * table.size) if problems is None else problems.at(np.arange(table.size))
    )
    return table


def values(table):
    return {name: scalars(column) for name, column in table.columns.items()}


def errors(file, **options):
    with pytest.raises(TableError) as caught:
        read(file, **options)
    return caught.value.errors


def only_error(file, **options):
    [(path, text)] = errors(file, **options)
    return path, text.removeprefix(str(file))


def save_text(folder, content, name="cases.csv"):
    file = folder / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return file


def save_workbook(folder, adjust=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(book)
    book.save(folder / "cases.xlsx")
    return folder / "cases.xlsx"
