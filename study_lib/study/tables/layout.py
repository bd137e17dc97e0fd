"""Where a table begins: its header among the title rows, and a row of units below it."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from study_lib.study.tables.cells import Row
from study_lib.study.tables.column_units import is_unit, names_no_unit
from study_lib.study.tables.headers import Feed, Request, heading
from study_lib.study.tables.records import Fault, row_fault
from study_lib.study.tables.spelling import read_spelling

_NUMBER_START = re.compile(r"[+\-−]?[.,]?\d")


class Rank(NamedTuple):
    """How much a row looks like the header."""

    known: int
    """Names that the sweep is looking for."""
    words: int


def rank(row: Row, request: Request) -> Rank:
    known = {heading(text).key for text in set(row.cells)} & request.keys
    return Rank(len(known), sum(1 for text in row.cells if text and not _NUMBER_START.match(text)))


def best_rank(top: Sequence[Row], request: Request) -> Rank:
    return max((rank(row, request) for row in top), default=Rank(0, 0))


def find_header(file: Path, top: Sequence[Row], request: Request, faults: list[Fault]) -> Row:
    header = max(top, key=lambda row: rank(row, request))
    # What stands above the header is passed over, which must not happen to cases.
    if earlier := first_table(top[: top.index(header)], request):
        text = f"rows {earlier.number} and {header.number} both begin a table; keep one to a file or sheet"
        faults.append(row_fault(file, earlier.number, text))
    return header


def first_table(rows: Sequence[Row], request: Request) -> Row | None:
    """The first row with a known name that has a number below it."""
    for row, below in pairwise(rows):
        for text, value in zip(row.cells, below.cells, strict=False):
            if heading(text).key in request.keys and _is_number(value):
                return row
    return None


def find_units_row(top: Sequence[Row], header: Row, feeds: Sequence[Feed]) -> Row | None:
    """The row below the header, if it holds units and cannot be a case."""
    blank = Row(0, [])
    first, second, *_ = [*(row for row in top if row.number > header.number), blank, blank]
    # A header that is merged down over the units shows in both rows.
    row = Row(first.number, ["" if text == header.cell(at) else text for at, text in enumerate(first.cells)])
    under_numbers = [row.cell(feed.index) for feed in feeds if feed.is_number_input]
    if any(_states_unit(text) for text in under_numbers):
        return None if any(_is_number(text) and text != "1" for text in under_numbers) else row

    # No input has a unit here, so the row must hold nothing that could be a case's value.
    under_inputs = [row.cell(feed.index) for feed in feeds if feed.quantity]
    if any(map(_is_number, row.cells)) or not all(map(_is_unit_like, under_inputs)):
        return None
    if any(
        _states_unit(unit) and _is_number(below) for unit, below in zip(row.cells, second.cells, strict=False)
    ):
        return row
    marked = any(under_numbers) or any(map(_is_bracketed, row.cells))
    return row if marked and all(map(_is_unit_like, row.cells)) else None


def _is_number(text: str) -> bool:
    number = read_spelling(text)
    return number is not None and (not number.unit or is_unit(number.unit.strip()))


def _is_unit_like(text: str) -> bool:
    return names_no_unit(text) or _is_bracketed(text)


def _is_bracketed(text: str) -> bool:
    return bool(text) and not heading(text).name


def _states_unit(text: str) -> bool:
    unit = heading(text).bracket if _is_bracketed(text) else text
    return not names_no_unit(unit) and is_unit(unit)
