"""What a model says about each of its inputs, outputs and curve columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, InitVar, dataclass, field
from decimal import Decimal
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.data import columns
from study_lib.data.columns import Column, Floats, Integers, Kind, Labels, Mask, Scalar
from study_lib.data.units import DECIMAL, QuantityError, parse_quantity

Values = TypeVar("Values")

RESERVED = ("case_id", "status", "message", "regime", "sweep")


@dataclass
class Quantity(Generic[Values]):
    """One named value of a case. Read from a batch of inputs, it gives the whole column."""

    kind: ClassVar[Kind]
    meaning: str
    _: KW_ONLY
    label: str = ""
    """For axes and table heads; by default the name in words."""
    unit: str = ""
    unit_known: bool = True
    """False where an empty `unit` does not mean a pure number."""
    default: Scalar = None
    optional: bool = False
    """An input that may be left out, or an output that may be null."""
    worked_out: bool = False
    """An optional input that the methods return, so that the row holds it when it was left out."""
    used_when: Callable[[Any], Mask] | None = None
    """Given the inputs, the cases that do not ignore this one."""
    added: bool = False
    """Came after the first release. In a case that ignores it, it is only a column of the user's."""
    counts_when: Callable[[Any], Mask] | None = None
    """The cases in which an added input tells one case from another, if fewer than use it."""
    group: str = ""
    """Inputs of one group are alternatives: setting one displaces the others that a sweep carries over."""
    untyped: bool = False
    """An own model's input that is a number until the values given to it show otherwise."""
    name: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, batch: Any, owner: type) -> Values:
        return batch.columns[self.name]

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional and not self.worked_out


@dataclass(kw_only=True)
class Bounded(Quantity[Values]):
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    within: InitVar[tuple[float, float] | None] = None
    """`at_least` and `at_most` together."""

    def __post_init__(self, within: tuple[float, float] | None) -> None:
        self.at_least, self.at_most = within or (self.at_least, self.at_most)

    def allows(self, values: Floats) -> Mask:
        """Null is allowed here; whether it may be missing is another question."""
        outside = np.isinf(values)
        bounds = (self.above, self.at_least, self.below, self.at_most)
        for bound, breaks in zip(bounds, (np.less_equal, np.less, np.greater_equal, np.greater), strict=True):
            if bound is not None:
                outside |= breaks(values, bound)
        if self.kind == "integer":
            outside |= (np.floor(values) < values) | (not columns.is_wide(values)) & (abs(values) >= 2.0**63)
        return ~outside | columns.is_null(values) if columns.is_wide(values) else ~outside

    @property
    def range(self) -> str:
        if self.at_least is not None and self.at_most is not None:
            return f"{self.at_least:.10g} to {self.at_most:.10g}"
        words = ("above", "at least", "below", "at most")
        bounds = zip(words, (self.above, self.at_least, self.below, self.at_most), strict=True)
        return " and ".join(f"{word} {bound:.10g}" for word, bound in bounds if bound is not None)


class Number(Bounded[Floats]):
    kind = "number"


class Integer(Bounded[Integers]):
    """As an output that may be null, return it as floats with NaN."""

    kind = "integer"

    def __get__(self, batch: Any, owner: type) -> Integers:
        return super().__get__(batch, owner).astype(np.int64)


@dataclass
class Choice(Quantity[Labels]):
    """One of a few words, each with its meaning. Codes follow the order of `options`."""

    kind = "text"
    options: Mapping[str, str] = field(default_factory=dict)
    ordered: bool = field(default=False, kw_only=True)
    """Whether the options are a ranking, which a map shows by shades of one colour."""


@dataclass(kw_only=True)
class Text(Quantity[Labels]):
    kind = "text"
    from_table: Callable[[Mapping[str, Column]], str] | None = None
    """Makes the text from a table's columns, where a file is named instead. It may raise ValueError."""
    objection: Callable[[str], str | None] | None = None
    """Given a text, why a case that uses it is invalid, if it is."""


class Flag(Quantity[Any]):
    kind = "boolean"


OF_KIND: dict[Kind, type[Quantity[Any]]] = {each.kind: each for each in (Number, Integer, Text, Flag)}


def with_default(quantity: Quantity[Any], column: Column | None, size: int) -> Column:
    """The input as a model takes it. A choice's codes follow its options; unknown words come after them."""
    default = columns.constant(quantity.default, size, quantity.kind)
    if column is None:
        column = default
    elif quantity.default is not None:
        column = columns.choose(columns.is_null(column), default, column)
    if isinstance(quantity, Choice) and isinstance(column, Labels):
        words = [spelling(quantity, word) for word in column.options]
        options = list(dict.fromkeys([*quantity.options, *words]))
        code_of = {word: code for code, word in enumerate(options)}
        shown = column[:1] if columns.is_constant(column) else column
        codes = shown.spread([code_of[word] for word in words], -1, np.int32)
        return Labels(np.broadcast_to(codes, size), options)
    return column


def spelling(choice: Choice, word: str) -> str:
    """The option that a word means, in any letter case; an unknown word stays as it is."""
    return next((option for option in choice.options if option.lower() == word.strip().lower()), word)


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


def exact_whole(text: str) -> int | None:
    """A whole number that has too many digits for a float; None for any other text."""
    if not re.fullmatch(rf"\s*[+-]?{DECIMAL}\s*", text) or abs(float(text)) < columns.EXACT_IN_FLOAT:
        return None
    if abs(float(text)) > 2.0**63 or abs(number := Decimal(text)) >= 2**63:
        raise QuantityError(f"{quoted(text)} is too large; a whole number is at most {2**63 - 1:,} (64 bits)")
    if number != int(number):
        raise QuantityError(f"{quoted(text)} is not a whole number; remove its decimals")
    return int(number)


def read_value(quantity: Quantity[Any], text: str | None, *, difference: bool = False) -> Scalar:
    """A typed value, as the quantity needs it."""
    if text is None or quantity.kind == "text":
        return text
    if quantity.kind == "integer" and (whole := exact_whole(text)) is not None:
        return whole
    if quantity.kind != "boolean":
        return parse_quantity(text, quantity.unit, difference=difference)
    word = text.strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise QuantityError(f"{quoted(text)} is not a truth value; write true or false")
    return word in ("true", "yes", "on", "1")
