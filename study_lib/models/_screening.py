"""Defaults, ranges and the state of each case: what happens around any model's methods."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.models._columns import Column, Integers, Labels, Mask, choose, constant, is_constant, is_null
from study_lib.models._quantities import Bounded, Choice, Quantity

STATUSES = ("ok", "invalid", "failed")


class Verdicts:
    """The status and message of each case in a batch. The first problem of a case stands."""

    def __init__(self, size: int, problems: Labels | None = None) -> None:
        self._messages = {} if problems is None else {text: i for i, text in enumerate(problems.options)}
        self._message = np.full(size, -1, np.int32) if problems is None else problems.codes.copy()
        self._status = (self._message >= 0).astype(np.int32)

    def add(self, status: str, cases: Mask | Integers, message: str) -> None:
        if cases.dtype == bool:
            if not cases.any():
                return
            cases = np.flatnonzero(np.broadcast_to(cases, self._status.shape))
        rows = cases[self._status[cases] == 0]
        self._status[rows] = STATUSES.index(status)
        self._message[rows] = self._messages.setdefault(message, len(self._messages))

    @property
    def ok(self) -> Mask:
        mask: Mask = self._status == 0
        return mask

    @property
    def columns(self) -> dict[str, Column]:
        return {"status": Labels(self._status, STATUSES), "message": Labels(self._message, [*self._messages])}


def with_default(quantity: Quantity[Any], column: Column | None, size: int) -> Column:
    """The input as a model takes it. A choice's codes follow its options; unknown words come after them."""
    default = constant(quantity.default, size, quantity.kind)
    column = default if column is None else column
    if quantity.default is not None:
        column = choose(is_null(column), default, column)
    if isinstance(quantity, Choice) and isinstance(column, Labels):
        words = [spelling(quantity, word) for word in column.options]
        options = list(dict.fromkeys([*quantity.options, *words]))
        code_of = {word: code for code, word in enumerate(options)}
        shown = column[:1] if is_constant(column) else column
        codes = shown.spread([code_of[word] for word in words], -1, np.int32)
        return Labels(np.broadcast_to(codes, size), options)
    return column


def spelling(choice: Choice, word: str) -> str:
    """The option that a word means, in any letter case; an unknown word stays as it is."""
    return next((option for option in choice.options if option.lower() == word.strip().lower()), word)


def screen(inputs: Mapping[str, Quantity[Any]], columns: Mapping[str, Column], verdicts: Verdicts) -> None:
    """Mark the cases with an input that is missing, unknown or out of range."""
    for name, quantity in inputs.items():
        column = columns[name][:1] if is_constant(columns[name]) else columns[name]
        if quantity.required:
            verdicts.add("invalid", is_null(column), f"{name} is missing; it has no default")
        if isinstance(quantity, Bounded):
            verdicts.add(
                "invalid", ~quantity.allows(np.asarray(column)), f"{name} must be {limits(quantity)}"
            )
        elif isinstance(quantity, Choice) and isinstance(column, Labels):
            for code in np.unique(column.codes[column.codes >= len(quantity.options)]):
                verdicts.add("invalid", column.codes == code, unknown_choice(quantity, column.options[code]))


def limits(quantity: Bounded[Any]) -> str:
    """Completes "x must be ..."."""
    bounds = quantity.range
    if " to " in bounds:
        bounds = f"from {bounds}"
    if quantity.kind == "integer":
        return f"a whole number {bounds}".strip()
    return f"{bounds} {quantity.unit}".strip() if bounds else "a finite number"


def unknown_choice(choice: Choice, word: str) -> str:
    remedy = suggest(word, choice.options)
    if remedy.endswith("?"):
        remedy += f" (the choices: {', '.join(choice.options)})"
    return f"unknown {choice.name} {quoted(word)}; {remedy}"
