"""Units in expressions: the quantities typed in one, and the unit of each of its parts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from study_lib.data.units import (
    DECIMAL,
    QuantityError,
    base_unit,
    combined_unit,
    conversion,
    parse_free_quantity,
)

_KEYWORD = r"(?:if|else|and|or|not|is|for|in)\b"
# Where an operand follows, `in` and `%` are Python's operators.
_INCH = rf"in\b(?!\s*(?:[\[('\"]|(?!{_KEYWORD})[^\W\d]))"
_PERCENT = rf"%(?=\s*(?:$|[])*/,<>=!%]|{_KEYWORD}))"
_FACTOR = rf"(?:{_INCH}|{_PERCENT}|(?!{_KEYWORD}|_)[°˚]?[^\W\d]+|[°‰℃℉])(?:(?:\^|\*\*)[+-]?[0-9]+|[2-9])?"
_TOKEN = re.compile(
    r"""'[^']*'|"[^"]*"|[^\W\d]\w*|0[xXoObB]\w+|"""
    rf"(?P<number>(?<![*/]\*)(?<!/)(?>{DECIMAL})/(?>{DECIMAL})|(?>{DECIMAL}))"
    rf"(?P<unit>(?:\s+1/|\s*/(?=°)|\s*){_FACTOR}(?:(?:[-.*/·⋅×]|\s+){_FACTOR})*)"
    rf"|(?P<remainder>{DECIMAL}\s*%\s*[+-])|{DECIMAL}"
)
_PLACEHOLDER = re.compile(r"(_quantity[0-9]+_) ?")


class Quantities:
    """`source` is an expression as Python can parse it, with a name in place of each quantity."""

    def __init__(self, text: str) -> None:
        self.typed: dict[str, str] = {}
        self.notices: list[str] = []
        self.source = _TOKEN.sub(self._replaced, text)

    def restored(self, source: str) -> str:
        return _PLACEHOLDER.sub(lambda name: self.typed.get(name[1], name[0]), source)

    def _replaced(self, token: re.Match[str]) -> str:
        if token["remainder"]:
            percentage = token[0][:-1].strip()
            self.notices.append(
                f"% in '{token[0]} ...' is a remainder; for a percentage write ({percentage})"
            )
        if not token["unit"]:
            return token[0]
        unit, rest = token["unit"], ""
        try:
            parse_free_quantity(f"1{unit}")
        except QuantityError:
            # A hyphen that joins no moment, as in kN-m, is a minus.
            unit, minus, rest = unit.partition("-")
            rest = minus + rest
        name = f"_quantity{len(self.typed)}_"
        self.typed[name] = token["number"] + unit
        return f"{name} {rest}"


class Measure(NamedTuple):
    """What is known of the unit of an expression, or of a part of one."""

    unit: str | None
    bare: bool = False
    """It is made of bare numbers, which take the unit of what they are added to or compared with."""
    scaled: bool = False
    """A bare number multiplies or divides it. That may have changed the unit, as in `length / 1000`."""
    typed: bool = False
    """It holds a quantity, and so is converted to the unit of what stands beside it."""

    @property
    def certain_unit(self) -> str | None:
        return None if self.bare or self.scaled else self.unit


Conversions = dict[int, tuple[float, float]]
"""The factor and offset for each operand that needs them."""


def measured(
    rule: str, operands: Sequence[Measure], exponent: float | None
) -> tuple[Measure, Conversions, str]:
    """The unit of an operation's result. `exponent` is that of a power, if it is a constant.

    The text names units that are combined as they are stored, though they differ.
    """
    if rule in ("and", "or", "not", "part of"):
        return Measure(""), {}, ""
    # Neither the condition of an `if` nor the places of `round` bear on the unit.
    ignored = {"if": 0, "round": 1}.get(rule)
    sized = {
        place: operand for place, operand in enumerate(operands) if place != ignored and not operand.bare
    }
    scaled, typed = any(each.scaled for each in sized.values()), any(each.typed for each in sized.values())
    units = [operand.unit for operand in operands]
    if rule in ("sum", "choice", "round", "if", "comparison", "null test"):
        unit, conversions, mixed = _common_unit(sized)
        if rule in ("comparison", "null test"):
            return Measure(""), conversions, mixed
        # A sum with a temperature may be a reading, a difference or a reading on another scale.
        unit = None if rule == "sum" and unit in ("°C", "°F", "kelvin", "K") else unit
        return Measure(unit, not sized, scaled, typed), conversions, mixed
    conversions = {}
    if None in units or {"°C", "°F"} & set(units):
        unit = None
    elif rule in ("product", "quotient"):
        left, right = map(str, units)
        if rule == "quotient" and typed and len(sized) == 2 and base_unit(left) == base_unit(right):
            unit, conversions, _ = _common_unit(sized)
            right = left if unit else right
        unit = combined_unit((left, 1), (right, 1 if rule == "product" else -1))
        scaled |= len(sized) == 1
    elif rule == "power" and exponent is not None:
        unit = combined_unit((str(units[0]), exponent))
        scaled |= operands[0].bare
    elif rule == "angle" and typed and units == ["deg"]:
        unit, conversions = "", {0: conversion("deg", "rad")}
    else:
        unit = None if any(units) else ""
    return Measure(unit, not sized, scaled, typed), conversions, ""


def _common_unit(operands: dict[int, Measure]) -> tuple[str | None, Conversions, str]:
    """That of operands which are added or compared: the first column's, to which quantities are converted."""
    known = {position: operand for position, operand in operands.items() if operand.unit is not None}
    leader = min(known.values(), key=lambda operand: operand.typed, default=Measure(""))
    conversions, mixed, agree = {}, "", len(known) == len(operands)
    for position, operand in known.items():
        try:
            change = conversion(str(operand.unit), str(leader.unit))
        except QuantityError:
            change = None
        if change and operand.typed:
            conversions[position] = change
        elif change != (1, 0):
            agree = False
            units = " and ".join(each.unit or "a pure number" for each in (leader, operand))
            mixed = "" if operand.scaled or leader.scaled else units
            if mixed and operand.typed:
                raise QuantityError(f"{mixed} do not go together; give the quantity a unit of the same kind")
    return leader.unit if agree else None, conversions, mixed
