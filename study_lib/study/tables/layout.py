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
            if _NUMBER_START.match(value) and heading(text).key in request.keys:
                return row
    return None


def find_units_row(top: Sequence[Row], header: Row, feeds: Sequence[Feed]) -> Row | None:
    """The row below the header, if it holds units and cannot be a case."""
    below = next((row for row in top if row.number > header.number), None)
    if below is None:
        return None
    # A header that is merged down over the units shows in both rows.
    row = Row(below.number, ["" if text == header.cell(at) else text for at, text in enumerate(below.cells)])
    if any(_NUMBER_START.match(text) and not re.fullmatch(r"1(/\D.*)?", text) for text in row.cells):
        return None
    under_numbers = [row.cell(feed.index) for feed in feeds if feed.is_number_input]
    if any(_states_unit(text) for text in under_numbers):
        return row
    under_text = [row.cell(feed.index) for feed in feeds if feed.is_label or feed.quantity]
    if "1" in row.cells or not all(names_no_unit(text) or _is_bracketed(text) for text in under_text):
        return None
    # Dimensionless inputs alone, or only kept columns: a dash or a bracket has to show what the row is.
    marked = any(under_numbers) or any(map(_is_bracketed, row.cells))
    return row if marked or (under_numbers and any(map(_states_unit, row.cells))) else None


def _is_bracketed(text: str) -> bool:
    return bool(text) and not heading(text).name


def _states_unit(text: str) -> bool:
    unit = heading(text).bracket if _is_bracketed(text) else text
    return not names_no_unit(unit) and is_unit(unit)
