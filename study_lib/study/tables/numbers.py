"""A column of numbers, gathered block by block.

Stored numbers and plain text are converted whole; Python sees only each distinct odd cell.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from study_lib._errors import quoted
from study_lib.data.arrow import to_numpy
from study_lib.data.columns import Floats, Integers, Labels, Mask
from study_lib.data.units import conversion_factor, round_significant
from study_lib.study.tables.cells import (
    Cells,
    any_contains,
    commas_to_points,
    distinct,
    matching,
    offsets_of,
    select,
)
from study_lib.study.tables.spelling import DOUBTFUL, PLAIN, Spelt, read_spelling


@dataclass
class Doubt:
    """The cells of a column that are spelt like 1,234, or those like 1.234."""

    first_text: str
    positions: list[Integers] = field(default_factory=list)


class NumberColumn:
    """Positions count the column's cells from 0."""

    def __init__(self, unit_objection: Callable[[str], str]) -> None:
        self.size = 0
        self.decimal_marks: set[str] = set()
        self.doubts: dict[str, Doubt] = {}
        self.own_units: dict[str, list[Integers]] = defaultdict(list)
        self.unreadable: list[tuple[Integers, Labels]] = []
        """Positions, and what is wrong at each."""
        self._unit_objection = unit_objection
        self._percentages: list[Integers] = []
        # It grows in place, where a list of arrays would need twice the memory in the end.
        self._values = bytearray()

    def add(self, cells: Cells) -> None:
        values = np.full(len(cells.shown), np.nan) if cells.stored is None else cells.stored
        typed = cells.filled & ~np.isfinite(values)
        if typed.all():
            values = self._read_text(cells.text, self.size + np.arange(len(values)))
        elif typed.any():
            values = values.copy()
            values[typed] = self._read_text(select(cells.text, typed), self.size + np.flatnonzero(typed))
        if cells.percent is not None:
            self._percentages.append(self.size + np.flatnonzero(cells.percent))
        self._values += values.data
        self.size += len(values)

    def finish(self, thousands_marks: set[str], unit: str, target: str) -> Floats:
        """The values in `target`, with bare numbers taken to be in `unit`, if there is one."""
        values = np.frombuffer(self._values)
        for mark in thousands_marks:
            positions = np.concatenate(self.doubts[mark].positions)
            values[positions] = np.rint(values[positions] * 1000)
        bare = np.ones(len(values), bool)
        for own_unit, pieces in self.own_units.items():
            positions = np.concatenate(pieces)
            bare[positions] = False
            values[positions] = _converted(values[positions], own_unit, target)
        if unit in ("%", "percent") and self._percentages:
            # A spreadsheet stores 0.002 where it shows 0.2 %.
            bare[np.concatenate(self._percentages)] = False
        if unit:
            values[bare] = _converted(values[bare], unit, target)
        if len(overflowed := np.flatnonzero(np.isinf(values))):
            values[overflowed] = np.nan
            self.unreadable.append((overflowed, Labels.of(["the number is too large"] * len(overflowed))))
        return values

    def _read_text(self, text: pa.Array, positions: Integers) -> Floats:
        has_commas = any_contains(text, ",")
        values = _plain_values(commas_to_points(text) if has_commas else text)
        plain = np.isfinite(values)
        if has_commas:
            self._note_marks(",", select(text, plain), positions[plain])
        # Once a column has proved its decimal point, 1.234 in it is not in doubt.
        if "." not in self.decimal_marks:
            self._note_marks(".", select(text, plain), positions[plain])
        if not plain.all():
            values = values.copy()
            values[~plain] = self._read_odd(distinct(select(text, ~plain)), positions[~plain])
        return values

    def _note_marks(self, mark: str, text: pa.Array, positions: Integers) -> None:
        if not any_contains(text, mark):
            return
        # Only a short cell with three digits after its mark is worth a closer look.
        lengths = np.diff(offsets_of(text))
        mark_at = to_numpy(pc.find_substring(text, mark), np.int32)
        doubtful = (mark_at > 0) & (lengths <= 8) & (lengths - mark_at == 4)
        doubtful[doubtful] = matching(select(text, doubtful), DOUBTFUL.replace("[.,]", f"[{mark}]"))
        if (mark_at[~doubtful] >= 0).any():
            self.decimal_marks.add(mark)
        if doubtful.any():
            self._note_doubt(mark, text[int(doubtful.argmax())].as_py(), positions[doubtful])

    def _note_doubt(self, mark: str, first_text: str, positions: Integers) -> None:
        doubt = self.doubts.setdefault(mark, Doubt(first_text))
        if doubt.positions and positions[0] < doubt.positions[0][0]:
            doubt.first_text = first_text
            doubt.positions.insert(0, positions)
        else:
            doubt.positions.append(positions)

    def _read_odd(self, cells: Labels, positions: Integers) -> Floats:
        readings = [self._read_one(text) for text in cells.options]
        numbers = [reading if isinstance(reading, Spelt) else Spelt(np.nan) for reading in readings]

        def rows_with(per_option: list[bool]) -> Mask:
            return cells.spread(per_option, False)

        self.decimal_marks.update(number.decimal_mark for number in numbers if number.decimal_mark)
        for mark in {number.doubtful_mark for number in numbers} - {""}:
            doubtful = rows_with([number.doubtful_mark == mark for number in numbers])
            self._note_doubt(mark, cells.options[cells.codes[doubtful.argmax()]], positions[doubtful])
        for unit in {number.unit for number in numbers} - {""}:
            self.own_units[unit].append(positions[rows_with([number.unit == unit for number in numbers])])
        wrong = Labels.of(reading if isinstance(reading, str) else None for reading in readings)[cells.codes]
        if wrong.options:
            self.unreadable.append((positions[wrong.codes >= 0], wrong[wrong.codes >= 0]))
        return cells.spread([number.value for number in numbers], np.nan)

    def _read_one(self, text: str) -> Spelt | str:
        """The number, or what is wrong with it."""
        number = read_spelling(text)
        if number is None or not isfinite(number.value):
            return f"{quoted(text)} is not a number"
        if number.unit and (objection := self._unit_objection(number.unit)):
            return f"{quoted(text)} is not a number that fits here: {objection}"
        return number


def _plain_values(text: pa.Array) -> Floats:
    """Not finite where the text is odd. Arrow, like Python, rounds to the nearest float."""
    # A cast is slow to fail, since it makes an error for each bad cell, so a few go first.
    with suppress(pa.ArrowInvalid):
        pc.cast(text[:32], pa.float64())
        return to_numpy(pc.cast(text, pa.float64()), np.float64)
    plain = matching(text, PLAIN)
    values = np.full(len(text), np.nan)
    values[plain] = to_numpy(pc.cast(select(text, plain), pa.float64()), np.float64)
    return values


def _converted(values: Floats, unit: str, target: str) -> Floats:
    factor = conversion_factor(unit, target)
    with np.errstate(all="ignore"):
        return values if factor == 1 else round_significant(values * factor)
