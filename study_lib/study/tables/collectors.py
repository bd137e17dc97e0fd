"""Gathers one column of the file into what its name needs: numbers, text or truth values."""

import unicodedata
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from study_lib._errors import quoted
from study_lib.data.columns import Column, Integers, Labels
from study_lib.data.fields import Field
from study_lib.data.units import ANY_UNIT, QuantityError, base_unit, conversion_factor, parse_free_quantity
from study_lib.study.tables.cells import Cells, distinct, matching
from study_lib.study.tables.column_units import is_unit
from study_lib.study.tables.headers import Feed, heading
from study_lib.study.tables.numbers import NumberColumn

_TRUTHS = dict.fromkeys(["true", "yes", "y", "1", "1.0"], 1) | dict.fromkeys(
    ["false", "no", "n", "0", "0.0"], 0
)
# Digits that a float would lose: zeros in front, or more than it holds.
_IDENTIFIER = r"0[0-9]+|[0-9]{17,}"


class Collector:
    def __init__(self, feed: Feed, unit: str) -> None:
        self.feed = feed
        self.unreadable: list[tuple[Integers, Labels]] = []
        """Positions, and what is wrong at each."""
        self._unit = unit
        self._target = feed.quantity.unit if feed.quantity else base_unit(unit) if unit else ANY_UNIT
        self._blocks: list[Cells] = []
        self._promised_numbers = feed.is_number_input or bool(unit and feed.asked and feed.asked.source.unit)
        self.numbers = NumberColumn(cache(self._objection)) if self._promised_numbers else None

    def add(self, cells: Cells) -> None:
        if self.numbers:
            self.numbers.add(cells)
        else:
            self._blocks.append(cells)

    def settle_kind(self) -> None:
        """A kept column turns out to be numbers if every filled cell is one."""
        if self._promised_numbers or self.feed.quantity or self.feed.is_label:
            return
        numbers = NumberColumn(cache(self._objection))
        for cells in self._blocks:
            if cells.stored is None and matching(cells.text, _IDENTIFIER).any():
                return
            numbers.add(cells)
            if numbers.unreadable:
                return
        if numbers.own_units and not self._unit:
            # With no unit for the column, all cells must bring theirs, and of one dimension.
            targets = {base_unit(unit) for unit in numbers.own_units}
            with_unit = sum(len(piece) for pieces in numbers.own_units.values() for piece in pieces)
            if len(targets) > 1 or with_unit < sum(int(cells.filled.sum()) for cells in self._blocks):
                return
            self._target = targets.pop()
        self.numbers = numbers
        self._blocks.clear()

    def finish(self, thousands_marks: set[str]) -> Column:
        if self.numbers:
            self.unreadable = self.numbers.unreadable
            return self.numbers.finish(thousands_marks, self._unit, self._target)
        text = _labels(self._blocks)
        self._blocks.clear()
        return self._truths(text) if self.feed.quantity and self.feed.quantity.kind == "boolean" else text

    @property
    def field(self) -> Field:
        name = self.feed.name
        if self.numbers is None:
            return Field(name, "text")
        # `Load (kN)` holds newtons by now, so its label leaves the bracket out.
        label = heading(name).name if self._unit and is_unit(heading(name).bracket) else ""
        return Field(name, "number", "" if self._target == ANY_UNIT else self._target, label)

    def _objection(self, unit: str) -> str:
        """Why a cell cannot have this unit of its own; empty if it can."""
        target = base_unit(self._unit) if self._unit else self._target
        try:
            conversion_factor(unit.strip(), target)
            if target == ANY_UNIT and not self.feed.quantity:
                parse_free_quantity(f"1{unit}")
                return "" if is_unit(unit.strip()) else "it may be a name"
        except QuantityError as error:
            return str(error)
        return ""

    def _truths(self, text: Labels) -> Column:
        truths = text.spread([_TRUTHS.get(word.lower(), -1) for word in text.options], -1, np.int8)
        wrong = np.flatnonzero((truths < 0) & (text.codes >= 0))
        reasons = [f"{quoted(word)} is neither true nor false" for word in text.options]
        self.unreadable = [(wrong, Labels(text.codes[wrong], reasons))]
        return truths


def _labels(blocks: list[Cells]) -> Labels:
    text = distinct(pa.concat_arrays([pc.cast(cells.text, pa.large_string()) for cells in blocks]))
    if "" not in text.options and all(map(str.isascii, text.options)):
        return text
    # macOS stores an accent apart from its letter, which would make two labels of one.
    return Labels.of(unicodedata.normalize("NFC", option) or None for option in text.options)[text.codes]
