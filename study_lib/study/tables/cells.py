"""How numbers, units and text may be written in cells, and the reading of one column."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from study_lib._errors import quoted
from study_lib.data.arrow import from_arrow, from_numpy, to_numpy
from study_lib.data.columns import EXACT_IN_FLOAT, Column, Floats, Integers, Labels, Mask, widened
from study_lib.data.quantities import Integer, Quantity, exact_whole
from study_lib.data.units import (
    ANY_UNIT,
    AmbiguousUnit,
    QuantityError,
    base_unit,
    check_one_scale,
    check_unambiguous,
    conversion,
    convert,
    is_new_spelling,
    parse_free_quantity,
    parse_quantity,
)

_PLAIN = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
# As in 1,234 and 1.234, whose mark may be the decimal one or may separate thousands.
_AMBIGUOUS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
# Digits that a float would lose: zeros in front, or more than it holds.
_IDENTIFIER = r"0[0-9]+|[0-9]{17,}"
_PARTS = re.compile(
    r"(?P<digits>[+-]?[0-9.,]+(?:[\s'’][0-9]{3}[0-9.,]*)*)(?P<exponent>[eE][+-]?[0-9]+)?"
    r"(?:\s*/\s*(?P<divisor>[0-9]+(?:\.[0-9]+)?))?(?P<unit>\s*[^\s0-9.,+_-].*|\s+1/.+)?"
)
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([\s'’.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")
# Typographic minus signs and full-width characters. Not NFKC, which would make 102 of 10².
_TO_ASCII = str.maketrans("−–‐‑‒﹣", "-" * 6) | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_TRUTHS = {"true": 1, "yes": 1, "y": 1, "1": 1, "1.0": 1, "false": 0, "no": 0, "n": 0, "0": 0, "0.0": 0}
_MECHANICAL = {"", "N", "mm", "MPa", "h", "N mm", "N/mm", "mm^2", "mm^3", "mm^4", "1/h", "deg"}
_ADDED_DIMENSIONS = {"N mm^2", "N/mm^3", "N mm/deg", "mm^6", "1/mm", "°C"}
"""The first release left kept columns of these as they were."""
_USUAL_UNITS = "mm cm m in ft h hours deg N kN kip kips lbf Nmm kNm Pa kPa MPa GPa psi ksi"
_USUAL_CASE = {unit.lower(): unit for unit in _USUAL_UNITS.split()}


class Spelling(NamedTuple):
    """How a number was written."""

    unit: str = ""
    """With any space before it."""
    mark: str = ""
    """The decimal mark."""
    ambiguous: bool = False
    """The mark may separate thousands instead."""


def read_number(text: str) -> tuple[float, Spelling] | None:
    """None if the text is no number. Its unit is not checked."""
    parts = _PARTS.fullmatch(text.translate(_TO_ASCII)) if len(text) <= 400 else None
    if parts is None:
        return None
    digits, exponent, divisor, unit = parts.groups("")
    ambiguous = not divisor and bool(re.fullmatch(_AMBIGUOUS, digits + exponent))
    if re.fullmatch(_PLAIN, digits):
        mark = digits.strip("+-0123456789")
        digits = digits.replace(",", ".") + exponent
    elif grouped := _GROUPED.fullmatch(digits):
        whole, separator, mark, decimals = grouped.groups("")
        mark = mark or {",": ".", ".": ","}.get(separator, "")
        digits = f"{whole.replace(separator, '')}.{decimals}{exponent}"
    else:
        return None
    try:
        value = parse_quantity(f"{digits}/{divisor}", "") if divisor else float(digits)
    except QuantityError:
        return None
    return (value, Spelling(unit, mark, ambiguous)) if isfinite(value) else None


def in_usual_case(unit: str) -> str:
    """A header in capitals has `MM` for millimetres, and one in title case `Mm`."""
    return re.sub("[A-Za-z]+", lambda word: _USUAL_CASE.get(word[0].lower(), word[0]), unit.rstrip("."))


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Nearly every letter is the symbol of some unit, so only those of mechanics count."""
    unit = in_usual_case(text.strip())
    try:
        return base_unit(unit) in _MECHANICAL | _ADDED_DIMENSIONS and (
            len(unit) > 1 or unit in set("mNhs%‰°")
        )
    except QuantityError:
        return False


def column_letters(index: int) -> str:
    """A, B, ... AA, as a spreadsheet names its columns."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


class Cells(NamedTuple):
    """Some rows of one column."""

    shown: pa.Array
    """Text without padding; or numbers, where the file has a type for the whole column."""
    stored: Floats | None = None
    """The cells that the file holds as numbers; NaN for the others."""
    percent: Mask | None = None
    """Those of `stored` that a spreadsheet displays as percentages."""

    @property
    def filled(self) -> Mask:
        if self.shown.type != pa.string():
            return np.asarray(from_arrow(pc.is_null(self.shown, nan_is_null=True).cast(pa.int8()))) == 0
        return np.asarray(from_arrow(pc.binary_length(self.shown))) > 0


class Numbers(NamedTuple):
    """Some rows of one column as written, before the whole table has shown its decimal mark."""

    values: Floats
    spellings: Integers
    """Positions in `ColumnReader.spellings`; -1 where there is no number."""
    problems: dict[int, str]
    exact: dict[int, int]
    """The whole numbers that a float would round."""


@dataclass
class ColumnReader:
    """Goes through a column twice: `scan` learns how it is written, and `convert` gives its values."""

    name: str
    index: int
    header: str
    quantity: Quantity[Any] | None
    """None if the name is no input."""
    numeric: bool
    """A kept column is numeric until a cell proves otherwise."""
    may_be_text: bool
    unit: str = ""
    """That of the bare numbers."""
    spellings: dict[Spelling, tuple[int, str]] = field(default_factory=dict)
    """The row and text of the first cell that has each."""
    thousands_marks: str = ""
    unit_from_config: bool = False
    unread_unit: str = ""
    """What the file gives in a unit's place, if it was not taken as one."""
    spoiled: str = ""
    """A notice on the cell that made text of what seems a column of numbers."""
    wide: bool = False
    """Whole numbers, some with more digits than a float holds."""
    has_fractions: bool = False

    @property
    def units(self) -> list[str]:
        """Those that some cell is converted from."""
        return [*filter(None, dict.fromkeys(each.unit.strip() or self.unit for each in self.spellings))]

    @property
    def target(self) -> str:
        """The unit of the converted values."""
        if self.quantity:
            return self.quantity.unit
        unit = self.unit or next((spelling.unit.strip() for spelling in self.spellings), "")
        return base_unit(unit) if unit else ANY_UNIT

    def cell_name(self, row: int) -> str:
        return f"cell {column_letters(self.index)}{row} (column {quoted(self.header)})"

    def scan(self, cells: Cells, rows: Integers) -> tuple[Cells | None, Numbers | None]:
        """What `convert` may need."""
        numbers = self._numbers(cells, rows)
        return Cells(cells.shown) if self.may_be_text or not self.numeric else None, numbers

    def _numbers(self, cells: Cells, rows: Integers) -> Numbers | None:
        if self.may_be_text and cells.stored is None and self.numeric:
            self.numeric = not matching(cells.shown, f"^(?:{_IDENTIFIER})$").any()
        if not self.numeric:
            return None
        values = np.full(len(rows), np.nan) if cells.stored is None else cells.stored.copy()
        numbers = Numbers(values, np.full(len(rows), -1, np.int32), {}, {})

        def note(spelling: Spelling, where: Any) -> None:
            for first in where[:1]:
                self.spellings.setdefault(spelling, (int(rows[first]), str(cells.shown[first])))
                numbers.spellings[where] = list(self.spellings).index(spelling)

        note(Spelling(), np.flatnonzero(np.isfinite(values)))
        if cells.percent is not None and self.unit in ("%", "percent"):
            # A spreadsheet stores 0.002 where it shows 0.2 %.
            note(Spelling("1"), np.flatnonzero(cells.percent))
        if len(typed := np.flatnonzero(cells.filled & ~np.isfinite(values))):
            plain = typed[matching(_take(cells.shown, typed), f"^{_PLAIN}$")]
            text = _take(cells.shown, plain)
            values[plain] = to_numpy(pc.cast(pc.replace_substring(text, ",", "."), pa.float64()), np.float64)
            ambiguous = matching(text, f"^{_AMBIGUOUS}$")
            marked, comma = matching(text, "[.,]"), matching(text, ",")
            note(Spelling(), plain[~marked])
            for mark, has_mark in ((".", marked & ~comma), (",", comma)):
                note(Spelling("", mark), plain[has_mark & ~ambiguous])
                note(Spelling("", mark, True), plain[has_mark & ambiguous])
        # Python sees only the cells that Arrow cannot read.
        odd = typed[~np.isfinite(values[typed])]
        for at, cell in zip(odd.tolist(), _take(cells.shown, odd).to_pylist(), strict=True):
            try:
                values[at], spelling = self._read_cell(cell)
                note(spelling, [at])
            except QuantityError as error:
                if self.may_be_text:
                    if self.unit or 2 * len(odd) < cells.filled.sum():
                        self.spoiled = (
                            f"{self.cell_name(rows[at])}: {error}, so the column is text; "
                            "correct the cell, or give the column a `unit` to make only that row invalid"
                        )
                    self.numeric = False
                    return None
                values[at], numbers.problems[at] = np.nan, str(error)
        self._keep_digits(cells, rows, numbers)
        return numbers

    def _keep_digits(self, cells: Cells, rows: Integers, numbers: Numbers) -> None:
        # In an input with a greatest value, such a number is only out of range.
        unbounded = isinstance(self.quantity, Integer) and self.quantity.at_most is None
        if not unbounded and (self.unit or not self.may_be_text):
            return
        self.has_fractions |= bool((np.floor(numbers.values) < numbers.values).any())
        large = np.flatnonzero(np.abs(numbers.values) >= EXACT_IN_FLOAT)
        for at, text in zip(large.tolist(), _take(cells.shown, large).to_pylist(), strict=True):
            digits = text.translate(_TO_ASCII)
            if (grouped := _GROUPED.fullmatch(digits)) and not grouped[3]:
                digits = digits.replace(grouped[2], "")
            in_full = digits.lstrip("+-").isdecimal()
            if not unbounded and not in_full:
                self.has_fractions = True
                continue
            try:
                stored = cells.stored is not None and np.isfinite(cells.stored[at])
                if (whole := exact_whole(digits.replace(",", "."))) is None or (stored and not in_full):
                    raise QuantityError(f"{quoted(text)} may have lost digits; store all of them, as text")
                numbers.exact[at], self.wide = whole, True
            except QuantityError as error:
                if unbounded:
                    raise CellError(rows[at], f"{self.cell_name(rows[at])}: {error}") from None
                self.numeric = False

    def _read_cell(self, text: str) -> tuple[float, Spelling]:
        if (number := read_number(text)) is None:
            raise QuantityError(f"{quoted(text)} is not a number")
        if (unit := number[1].unit) and number[1] not in self.spellings:
            try:
                conversion(unit.strip(), base_unit(self.unit) if self.unit else self.target)
                if self.may_be_text and not self.unit:
                    parse_free_quantity(f"1{unit}")
                    if not is_unit(unit):
                        raise QuantityError("it may be a name")
            except QuantityError as error:
                raise QuantityError(f"{quoted(text)} is not a number that fits here: {error}") from None
        return number

    def end_scan(self) -> None:
        # With no unit for a kept column, either all of its cells have one or none has.
        if self.may_be_text and not self.unit and len({bool(each.unit) for each in self.spellings}) > 1:
            self.numeric = False
        self.wide &= self.numeric and not self.units and not (self.may_be_text and self.has_fractions)
        if self.numeric and (self.quantity is None or self.quantity.unit == ANY_UNIT):
            units = []
            for spelling, (row, _) in sorted(self.spellings.items(), key=lambda entry: entry[1]):
                units.append(spelling.unit.strip() or self.unit)
                try:
                    check_one_scale(units)
                except QuantityError as error:
                    raise CellError(row, f"{self.cell_name(row)}: {error}") from None

    def convert(self, cells: Cells | None, numbers: Numbers | None) -> tuple[Column, dict[int, str]]:
        """The values, and what is wrong with the cells that have none."""
        if numbers and self.numeric:
            return self._converted(numbers)
        assert cells is not None
        text = from_arrow(pc.cast(cells.shown, pa.string()))
        assert isinstance(text, Labels)
        # macOS stores an accent apart from its letter, which would make two labels of one.
        words = Labels.of([*(unicodedata.normalize("NFC", word) or None for word in text.options), None])
        text = words[np.where(cells.filled, text.codes, -1)]
        if self.quantity is None or self.quantity.kind != "boolean":
            return text, {}
        truths = text.spread([_TRUTHS.get(word.lower(), -1) for word in text.options], -1, np.int8)
        wrong = np.flatnonzero((truths < 0) & (text.codes >= 0)).tolist()
        return truths, {
            at: f"{quoted(text.options[text.codes[at]])} is neither true nor false" for at in wrong
        }

    def _converted(self, numbers: Numbers) -> tuple[Column, dict[int, str]]:
        values = numbers.values
        for position, spelling in enumerate(self.spellings):
            where = numbers.spellings == position
            if spelling.ambiguous and spelling.mark in self.thousands_marks:
                values[where] = np.rint(values[where] * 1000)
            if unit := spelling.unit.strip() or self.unit:
                values[where] = convert(values[where], unit, self.target)
        problems = numbers.problems
        problems |= dict.fromkeys(np.flatnonzero(np.isinf(values)).tolist(), "the number is too large")
        values[list(problems)] = np.nan
        if not self.wide:
            return values, problems
        for at in np.flatnonzero(np.floor(values) < values).tolist():
            problems[at] = f"{values[at]} is not a whole number"
        values[[*problems, *numbers.exact]] = np.nan
        whole = np.asarray(widened(values))
        whole[list(numbers.exact)] = list(numbers.exact.values())
        return whole, problems


class CellError(Exception):
    """Stops the run. Its arguments are the row and what is wrong."""


def unit_notices(readers: list[ColumnReader]) -> Iterator[str]:
    """What was taken as a unit and changed numbers, and what was not taken as one."""
    taken = []
    for reader in readers:
        column, unread = quoted(reader.header), "" if reader.units else reader.unread_unit
        entry = f"{{column: {column}, unit: ...}} under `keep` or `columns`"
        outcome = "its numbers are left as they are" if unread else "its unit is read as a mass"
        # The dimension of a model's input leaves no doubt about a unit that fits it.
        unchecked = reader.quantity is None or reader.quantity.unit == ANY_UNIT
        try:
            for unit in [unread.lower() if unread[1:] else unread, *reader.units] * unchecked:
                check_unambiguous(unit)
            if unread:
                yield (
                    f"column {column}: {outcome}, since {quoted(unread)} is no known unit of mechanics; "
                    f"write {entry}, with `unit: none` if that is right"
                )
        except AmbiguousUnit as error:
            yield f"column {column}: {outcome}, but {error}, in the file or as {entry}"
        for unit in reader.units:
            target = base_unit(unit) if reader.target == ANY_UNIT else reader.target
            from_file = not reader.unit_from_config if unit == reader.unit else unchecked
            if not from_file or conversion(unit, target) == (1, 0):
                continue
            taken.append(f"{column} from {unit} to {target or 'a pure number'}")
            if reader.quantity is None and (is_new_spelling(unit) or target in _ADDED_DIMENSIONS):
                yield (
                    f"column {column} is converted from {unit} to {target}, which the first release did "
                    "not do; remove any factor that you apply to it yourself"
                )
    if taken:
        remedy = "; where that is no unit, give the column `unit: none`"
        doubtful = any(each.units and (not each.quantity or each.target == ANY_UNIT) for each in readers)
        yield f"converted by the units in the file: {', '.join(taken)}{remedy * doubtful}"


def matching(text: pa.Array, pattern: str) -> Mask:
    return np.asarray(from_arrow(pc.match_substring_regex(text, pattern))) > 0


def _take(cells: pa.Array, positions: Integers) -> pa.Array:
    """As text."""
    return pc.cast(cells if len(positions) == len(cells) else cells.take(from_numpy(positions)), pa.string())
