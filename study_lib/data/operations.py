"""What the operators and functions of an expression do to whole columns. `None` is a null of no kind."""

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from study_lib.data.columns import Column, Floats, Labels, Mask, choose, constant, is_null, kind_of

Value: TypeAlias = Column | None

_KIND_IN_WORDS = {"number": "a number", "text": "text", "boolean": "a condition"}


class ExpressionError(ValueError):
    pass


def _round(values: Floats, places: Floats | float = 0.0) -> Floats:
    scale = 10.0 ** np.abs(np.floor(places))
    return np.where(np.less(places, 0), np.round(values / scale) * scale, np.round(values * scale) / scale)


# Each with the least and the greatest number of arguments.
FUNCTIONS: dict[str, tuple[Callable[..., Floats], int, float]] = {
    **{
        name: (getattr(np, name), 1, 1)
        for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "abs", "floor", "ceil")
    },
    "min": (lambda *values: reduce(np.minimum, values), 2, np.inf),
    "max": (lambda *values: reduce(np.maximum, values), 2, np.inf),
    "round": (_round, 1, 2),
}


def arithmetic(function: Callable[..., Floats], operands: list[Value], size: int) -> Floats:
    # Contiguous copies: numpy's vector and scalar loops can differ in the last digit.
    numbers = [np.ascontiguousarray(_numbers(operand, size)) for operand in operands]
    result = function(*numbers)
    known = reduce(np.logical_and, [~np.isnan(number) for number in numbers], np.isfinite(result))
    return np.where(known, result, np.nan)


def compare(test: Callable[[Any, Any], Mask], left: Value, right: Value, size: int) -> Mask:
    """False wherever either side is null."""
    if left is None or right is None:
        return np.zeros(size, bool)
    known = ~is_null(left) & ~is_null(right)
    if not isinstance(left, Labels) and not isinstance(right, Labels):
        return known & test(left, right)
    if not isinstance(left, Labels) or not isinstance(right, Labels):
        raise ExpressionError(
            "text is compared with a number; put quotes around words, and none around numbers"
        )
    if test not in (np.equal, np.not_equal):
        raise ExpressionError("text has no order; compare it with ==, != or in")
    return known & test(left.recoded(right.options).codes, right.codes)


def missing(value: Value, size: int) -> Mask:
    return np.ones(size, bool) if value is None else is_null(value)


def truth(value: Value, size: int) -> Mask:
    if value is None:
        return np.zeros(size, bool)
    if kind_of(value) != "boolean":
        found = _KIND_IN_WORDS[kind_of(value)]
        raise ExpressionError(f"{found} stands where a condition is needed; compare it, as in x > 0")
    return np.asarray(value) > 0


def branch(condition: Mask, chosen: Value, otherwise: Value, size: int) -> Value:
    kinds = sorted({kind_of(value) for value in (chosen, otherwise) if value is not None})
    if not kinds:
        return None
    if len(kinds) > 1:
        found = " and ".join(_KIND_IN_WORDS[kind] for kind in kinds)
        raise ExpressionError(f"the branches of an 'if' give {found}; make them of one kind")
    null = constant(None, size, kinds[0])
    return choose(condition, null if chosen is None else chosen, null if otherwise is None else otherwise)


def _numbers(value: Value, size: int) -> Floats:
    if value is None:
        return np.full(size, np.nan)
    if isinstance(value, Labels):
        raise ExpressionError("text is used in arithmetic; only numbers can be")
    return np.where(value < 0, np.nan, value) if value.dtype == np.int8 else value
