"""The unit of a column's bare numbers: from the config, the header or a row of units."""

import re
from functools import lru_cache
from pathlib import Path

from study_lib._errors import quoted
from study_lib.data.units import ANY_UNIT, QuantityError, base_unit, conversion_factor
from study_lib.study.tables.cells import Row
from study_lib.study.tables.headers import Feed, heading
from study_lib.study.tables.records import Fault, row_fault

_NO_UNIT = {"", "-", "--", "–", "—", "−", "/", "1", "none", "dimensionless", "unitless"}
_MECHANICAL = {"", "N", "mm", "MPa", "h", "N mm", "N/mm", "mm^2", "mm^3", "mm^4", "1/h", "deg"}
_USUAL_CASE = {
    unit.lower(): unit
    for units in (
        ("mm", "cm", "m", "in", "ft", "h", "hours", "deg"),
        ("N", "kN", "kip", "kips", "lbf", "Nmm", "kNm"),
        ("Pa", "kPa", "MPa", "GPa", "psi", "ksi"),
    )
    for unit in units
}


def names_no_unit(text: str) -> bool:
    return text.lower() in _NO_UNIT


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Nearly every letter is the symbol of some unit, so only those of mechanics count."""
    unit = _respelt(text)
    try:
        return base_unit(unit) in _MECHANICAL and (len(unit) > 1 or unit in set("mNhs%‰°"))
    except QuantityError:
        return False


def _respelt(unit: str) -> str:
    """A header in capitals has `MM` for millimetres, and one in title case `Mm`."""
    return re.sub("[A-Za-z]+", lambda word: _USUAL_CASE.get(word[0].lower(), word[0]), unit.rstrip("."))


def column_unit(file: Path, feed: Feed, header: Row, units: Row | None, faults: list[Fault]) -> str:
    """Empty if none is stated."""
    if feed.asked and feed.asked.source.unit is not None:
        unit = "" if names_no_unit(feed.asked.source.unit) else feed.asked.source.unit
        if objection := unit and _objection(unit, feed):
            faults.append((feed.asked.path, objection))
        return unit
    if feed.is_label or (feed.quantity and not feed.is_number_input):
        return ""

    stated = {header.number: heading(feed.header).bracket}
    if units:
        below = heading(units.cell(feed.index))
        stated[units.number] = units.cell(feed.index) if below.name else below.bracket
    stated = {row: _respelt(unit) for row, unit in stated.items() if _is_meant_as_unit(unit, feed)}

    for row, unit in stated.items():
        if objection := _objection(unit, feed):
            remedy = f"or say in `columns`: {feed.name}: {{column: {quoted(feed.header)}, unit: ...}}"
            faults.append(row_fault(file, row, f"column {quoted(feed.header)}: {objection}, {remedy}"))
            return ""
    if units and len(stated) == 2 and not _same_unit(*stated.values()):
        text = f"column {quoted(feed.header)} has {quoted(stated[units.number])} below it; state one unit"
        faults.append(row_fault(file, units.number, text))
    return next(iter(stated.values()), "")


def _is_meant_as_unit(text: str, feed: Feed) -> bool:
    """Brackets may be part of a name, as in `P(crl)`, but a misspelt unit of an input must not pass."""
    if names_no_unit(text):
        return False
    if feed.quantity and (feed.asked is None or feed.quantity.unit not in ("", ANY_UNIT)):
        return True
    return is_unit(text)


def _objection(unit: str, feed: Feed) -> str:
    if feed.is_label or (feed.quantity and not feed.is_number_input):
        return f"{quoted(feed.name)} is not a number; remove its unit"
    try:
        conversion_factor(unit, feed.quantity.unit if feed.quantity else ANY_UNIT)
    except QuantityError as error:
        return str(error)
    return ""


def _same_unit(one: str, other: str) -> bool:
    try:
        return abs(conversion_factor(one, other) - 1) < 1e-12
    except QuantityError:
        return False
