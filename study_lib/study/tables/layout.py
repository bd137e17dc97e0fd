"""Where a table begins, which of its columns feeds which name, and in what unit."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import CONSTANTS
from study_lib.data.fields import Field
from study_lib.data.quantities import RESERVED, Quantity
from study_lib.data.units import ANY_UNIT, QuantityError, conversion
from study_lib.study.files import NamedColumn
from study_lib.study.strict_keys import KeyPath
from study_lib.study.tables.cells import ColumnReader, column_letters, in_usual_case, is_unit, read_number

_PLAIN_BRACKETS = str.maketrans("[]{}（）［］【】", "()" * 5)
_LAST_BRACKET = re.compile(r"\(((?:[^()]|\([^()]*\)){0,60})\)$")
_NO_UNIT = {"", "-", "--", "–", "—", "−", "/", "1", "none", "dimensionless", "unitless"}
WORD = r"^[^-+0-9.,]"
"""The start of a cell that is no number."""


class TableError(StudyError):
    """Each error has its path in the config's `cases`, or None if its text begins with FILE:ROW."""

    def __init__(self, errors: Iterable[tuple[KeyPath | None, str]]) -> None:
        self.errors = list(dict.fromkeys(errors))
        super().__init__("\n".join(text for _, text in self.errors))


class Row(NamedTuple):
    number: int
    """As the user sees it: counted from 1, blank rows included."""
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class Heading(NamedTuple):
    name: str
    bracket: str
    """What stands in brackets at the end, usually a unit."""
    key: str
    """The name without regard to letter case and spacing."""


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    found = _LAST_BRACKET.search(text.translate(_PLAIN_BRACKETS))
    name, bracket = (text[: found.start()].strip(), found[1].strip()) if found else (text, "")
    # numpy writes `#` before a header.
    key = re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).casefold().lstrip("#"))
    return Heading(name, bracket, key.strip("_"))


@dataclass(frozen=True)
class Request:
    """What a sweep wants of a table."""

    file: Path
    inputs: Mapping[str, Quantity[Any]]
    named: Sequence[NamedColumn] = ()
    set_elsewhere: Collection[str] = ()
    """No header feeds these names merely by matching them."""
    sheet: str | None = None
    keep_all: bool = False
    """Every other header is kept too."""
    encoding: str | None = None

    @cached_property
    def keys(self) -> set[str]:
        """Those by which the header row is recognised."""
        headers = [*self.inputs, "label", *(column.header.strip() for column in self.named)]
        return {heading(text).key for text in headers} - {""}

    def rank(self, *rows: Row) -> tuple[int, int]:
        """How much the best of the rows looks like the header: its known names, then its words."""
        known = (len({heading(text).key for text in row.cells} & self.keys) for row in rows)
        words = (sum(not re.match(r"$|[+\-−]?[.,]?\d", text) for text in row.cells) for row in rows)
        return max(zip(known, words, strict=True), default=(0, 0))

    def first_table(self, rows: Sequence[Row]) -> Row | None:
        """The first row with a known name that has a number below it."""
        for row, below in pairwise(rows):
            for text, value in zip(row.cells, below.cells, strict=False):
                if heading(text).key in self.keys and _is_number(value):
                    return row
        return None

    def file_error(self, text: str) -> TableError:
        """`text` continues a sentence that begins with the file's name."""
        return TableError([(("file",), f"{self.file} {text}")])

    def row_error(self, row: int, text: str) -> TableError:
        return TableError([(None, f"{self.file}:{row}: {text}")])


class Layout:
    """Found from the first filled rows. Raises one `TableError` with every error in them."""

    def __init__(self, request: Request, top: Sequence[Row]) -> None:
        if not top:
            raise request.file_error("has no header; give it a row of names, and a row for each case")
        self._request = request
        self._errors: list[tuple[KeyPath | None, str]] = []
        self.notices: list[str] = []
        self.header = header = max(top, key=request.rank)
        # What stands above the header is skipped, which must not happen to cases.
        if earlier := request.first_table(top[: top.index(header)]):
            both = f"rows {earlier.number} and {header.number} both begin a table"
            self._error(earlier, f"{both}; keep one to a file or sheet")
        if request.keep_all and header is not top[0] and not request.rank(header)[0]:
            self.notices.append(
                f"row {header.number} is taken as the header, and the rows above it are skipped"
            )
        self.readers = self._match_headers()
        if not self.readers and not self._errors:
            found = ", ".join(quoted(text) for text in [*filter(None, header.cells)][:12])
            remedy = "use the inputs' names, or map them in `columns`"
            self._error(header, f"no header feeds an input (found {found}); {remedy}")
        self._units = units = self._units_row(top[top.index(header) + 1 :])
        self.last_row = (units or header).number
        """The cases begin below it."""
        for reader in self.readers:
            self._find_unit(reader, units)
        if self._errors:
            raise TableError(self._errors)

    def repeats_header(self, row: Row) -> bool:
        """Whether a later row says again what the header or its units say. Raises if it says otherwise.

        Tables that were joined repeat their header, which shows as a word among numbers.
        """
        if not any(each.numeric and re.match(WORD, row.cell(each.index)) for each in self.readers):
            return False
        for first in filter(None, (self.header, self._units)):
            columns = range(max(len(row.cells), len(first.cells)))
            if all(_meaning(row.cell(index)) == _meaning(first.cell(index)) for index in columns):
                return True
        if any(_is_number(text) and text != self.header.cell(i) for i, text in enumerate(row.cells)):
            return False
        keys = self._request.keys | {heading(text).key for text in self.header.cells} - {""}
        needed = min(2, sum(map(bool, self.header.cells)))
        names = sum(heading(text).key in keys for text in row.cells)
        sure = [each for each in self.readers if each.numeric and (each.unit or not each.may_be_text)]
        cells = [row.cell(each.index) for each in sure]
        misplaced = sum(map(bool, row.cells)) >= needed and any(heading(text).key in keys for text in cells)
        if (
            names >= needed
            or misplaced
            or any(map(_fits, (heading(own).bracket or own for own in cells), sure))
        ):
            found = ", ".join(quoted(text) for text in [*filter(None, row.cells)][:6])
            raise self._request.row_error(
                row.number,
                f"a second header ({found}) differs from the one in row {self.header.number}; "
                "give all rows the same columns and units, or keep one table to a file or sheet",
            )
        return False

    def columns_of_units(self, below: Sequence[Row]) -> Iterator[str]:
        """A notice for each column that seems to hold the units of another."""
        for index, header in enumerate(self.header.cells):
            key = heading(header).key
            rest = re.sub("(^|_)(units?|uom)(_of)?(_|$)", "", key)
            cells = {row.cell(index) for row in below} - {""}
            for reader in (each for each in self.readers if each.numeric and each.index != index):
                fitting = (_fits(text, reader) for text in cells)
                beside = reader.index == index - 1 and ((key and not rest) or (cells and all(fitting)))
                if beside or (rest != key and rest == heading(reader.header).key):
                    unit = reader.unit or reader.target.replace(ANY_UNIT, "")
                    taken = f"in {unit}" if unit else "as they stand"
                    if not reader.unit_from_config or len(cells) > 1:
                        yield (
                            f"column {quoted(header)} seems to hold units, which are not read: the "
                            f"numbers of {quoted(reader.header)} are taken {taken}; write the unit in each "
                            "cell (3 m), in the header's bracket, or under `columns`"
                        )

    def _error(self, row: Row, text: str) -> None:
        self._errors += self._request.row_error(row.number, text).errors

    def _match_headers(self) -> list[ColumnReader]:
        request, cells = self._request, self.header.cells
        matches: dict[str, list[int]] = {}
        for path, name, wanted, _ in request.named:
            if not (indices := _find(wanted.strip(), cells)):
                remedy = suggest(wanted, filter(None, cells))
                self._errors.append((path, f"{request.file.name} has no column {quoted(wanted)}; {remedy}"))
            elif matches.setdefault(name, indices) != indices:
                self._errors.append((path, f"{quoted(name)} is in both `columns` and `keep`; rename one"))
        claimed = {indices[0] for indices in matches.values()}
        taken = {*request.set_elsewhere, *(column.name for column in request.named)}
        names = [*request.inputs, "label"]
        by_key = {heading(name).key: name for name in names}
        for index, text in enumerate(cells):
            # An own model may have both `E` and `e`.
            own = heading(text).name if heading(text).name in names else by_key.get(heading(text).key)
            if request.keep_all and text and not own and index not in claimed:
                own = self._kept_name(text)
            if own and text and own not in taken and index not in claimed:
                matches.setdefault(own, []).append(index)
        readers = []
        for name, indices in sorted(matches.items(), key=lambda match: match[1][0]):
            if len(indices) > 1:
                rivals = " and ".join(f"{quoted(cells[i])} (column {column_letters(i)})" for i in indices[:5])
                remedy = "rename or remove all but one"
                if len({cells[index] for index in indices}) > 1:
                    remedy += ", or name one exactly in `columns`"
                self._error(self.header, f"the columns {rivals} would each feed {quoted(name)}; {remedy}")
            quantity = request.inputs.get(name)
            kept = quantity.untyped if quantity else heading(name).key != "label"
            numeric = quantity.kind in ("number", "integer") if quantity else kept
            readers.append(ColumnReader(name, indices[0], cells[indices[0]], quantity, numeric, kept))
        return readers

    def _kept_name(self, text: str) -> str:
        """`Load (kN)` will hold newtons, so it is named `Load` unless another header begins like that."""
        name, bracket, _ = heading(text)
        alike = sum(heading(other).name == name for other in self.header.cells)
        name = name if name and alike == 1 and (bracket.lower() in _NO_UNIT or is_unit(bracket)) else text
        if name not in (*RESERVED, *CONSTANTS):
            return name
        self.notices.append(f"the name {quoted(name)} is reserved, so that column is named table_{name}")
        return f"table_{name}"

    def _units_row(self, below: Sequence[Row]) -> Row | None:
        """The row below the header, if it holds units and cannot be a case."""
        first, second, *_ = [*below, Row(0, []), Row(0, [])]
        # A header that is merged down over the units shows in both rows.
        row = Row(
            first.number, ["" if text == self.header.cell(i) else text for i, text in enumerate(first.cells)]
        )
        inputs = [reader for reader in self.readers if reader.quantity]
        under_numbers = [row.cell(reader.index) for reader in inputs if reader.numeric]
        if any(map(_states_unit, under_numbers)):
            return None if any(_is_number(text) and text != "1" for text in under_numbers) else row
        # No input has a unit here, so the row must hold nothing that could be a case's value.
        if any(map(_is_number, row.cells)) or not all(_is_unit_like(row.cell(each.index)) for each in inputs):
            return None
        if any(_states_unit(text) and _is_number(second.cell(i)) for i, text in enumerate(row.cells)):
            return row
        marked = any(under_numbers) or any(text and not heading(text).name for text in row.cells)
        return row if marked and all(map(_is_unit_like, row.cells)) else None

    def _find_unit(self, reader: ColumnReader, units: Row | None) -> None:
        """From the config, the header or the row of units."""
        named = next((column for column in self._request.named if column.name == reader.name), None)
        if named and named.unit is not None:
            reader.unit_from_config = True
            if named.unit.lower() not in _NO_UNIT:
                reader.unit, reader.may_be_text = named.unit, False
                if objection := _objection(named.unit, reader):
                    self._errors.append((named.path, objection))
            return
        # Brackets may be part of a name, as in `P(crl)`, but a misspelt unit of an input must not pass.
        expected = reader.quantity and (named is None or reader.quantity.unit not in ("", ANY_UNIT))
        stated = [(self.header, heading(reader.header).bracket)]
        stated += [(units, _without_brackets(units.cell(reader.index)))] if units else []
        for row, text in stated:
            if not reader.numeric or text.lower() in _NO_UNIT:
                continue
            if not (expected or is_unit(text)):
                reader.unread_unit = text
                continue
            unit, column = in_usual_case(text), f"column {quoted(reader.header)}"
            if objection := _objection(unit, reader):
                remedy = f"or say in `columns`: {reader.name}: {{column: {quoted(reader.header)}, unit: ...}}"
                self._error(row, f"{column}: {objection}, {remedy}")
                return
            if reader.unit and not _same_unit(reader.unit, unit):
                self._error(row, f"{column} has {quoted(unit)} below it; state one unit")
            reader.unit = reader.unit or unit


def field_of(reader: ColumnReader) -> Field:
    if not reader.numeric:
        return Field(reader.name, "text")
    # `Load (kN)` holds newtons by now, so its label leaves the bracket out.
    label = heading(reader.name).name if reader.unit and is_unit(heading(reader.name).bracket) else ""
    unit = "" if reader.target == ANY_UNIT else reader.target
    return Field(reader.name, "integer" if reader.wide else "number", unit, label)


def _find(wanted: str, cells: Sequence[str]) -> list[int]:
    """The closest spelling wins, so that `Iy` and `iy` stay apart."""
    asked = heading(wanted)
    likenesses: list[Callable[[str], bool]] = [
        lambda text: text == wanted,
        lambda text: heading(text) == asked or heading(text).name == wanted,
        lambda text: (
            heading(text).key == asked.key and heading(text).bracket.lower() == asked.bracket.lower()
        ),
        lambda text: heading(text).key == asked.key and not asked.bracket,
    ]
    found = ([index for index, text in enumerate(cells) if text and alike(text)] for alike in likenesses)
    return next(filter(None, found), [])


def _objection(unit: str, reader: ColumnReader) -> str:
    """Why the column cannot have this unit; empty if it can."""
    if not reader.numeric:
        return f"{quoted(reader.name)} is not a number; remove its unit"
    try:
        conversion(unit, reader.quantity.unit if reader.quantity else ANY_UNIT)
    except QuantityError as error:
        return str(error)
    return ""


def _fits(text: str, reader: ColumnReader) -> bool:
    """Whether a cell holds a unit that the column could have."""
    return _states_unit(text) and not _objection(in_usual_case(text), reader)


def _same_unit(one: str, other: str) -> bool:
    try:
        factor, offset = conversion(one, other)
    except QuantityError:
        return False
    return abs(factor - 1) < 1e-12 and not offset


def _meaning(text: str) -> tuple[str, str]:
    name, bracket, key = heading(text)
    return in_usual_case(name) if _states_unit(name) else key, in_usual_case(bracket)


def _is_number(text: str) -> bool:
    number = read_number(text)
    return number is not None and (not number[1].unit or is_unit(number[1].unit))


def _without_brackets(text: str) -> str:
    return text if heading(text).name else heading(text).bracket


def _is_unit_like(text: str) -> bool:
    return text.lower() in _NO_UNIT or not heading(text).name


def _states_unit(text: str) -> bool:
    return _without_brackets(text).lower() not in _NO_UNIT and is_unit(_without_brackets(text))
