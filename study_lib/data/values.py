"""Reading a typed value as what its place needs."""

import re
from collections.abc import Sequence
from typing import Any

from study_lib._errors import quoted
from study_lib.data.columns import Kind, Scalar
from study_lib.data.quantities import Quantity
from study_lib.data.units import QuantityError, has_usual_unit, parse_free_quantity, parse_quantity

_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def read_value(quantity: Quantity[Any], text: str | None) -> Scalar:
    if text is None or quantity.kind == "text":
        return text
    if quantity.kind != "boolean":
        return parse_quantity(text, quantity.unit)
    if text.strip().lower() not in _TRUTH:
        raise QuantityError(f"{quoted(text)} is not a truth value; write true or false")
    return _TRUTH[text.strip().lower()]


def infer_kind(texts: Sequence[str]) -> tuple[Kind, str]:
    """The kind and unit of a name that is no input, from all the values that it is given.

    They are numbers if all can be, or if all are plainly meant to be; reading a mistyped one then fails.
    """
    if texts and all(text.lower() in ("true", "false") for text in texts):
        return "boolean", ""
    units = [_unit_if_quantity(text) for text in dict.fromkeys(texts)]
    unit = next(filter(None, units), "")
    consistent = None not in units and set(units) <= {"", unit}
    if consistent or (
        any(map(has_usual_unit, texts)) and all(re.match(r"[-+−.]?[0-9]", text) for text in texts)
    ):
        return "number", unit
    return "text", ""


def _unit_if_quantity(text: str) -> str | None:
    # Nobody writes a number as 007.
    if re.fullmatch(r"0[0-9]+", text):
        return None
    try:
        return parse_free_quantity(text)[1]
    except QuantityError:
        return None
