"""What is known about a sweep's columns before anything is solved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from study_lib.data.columns import Kind, Scalar
from study_lib.data.quantities import Choice, Quantity
from study_lib.data.units import ANY_UNIT, parse_quantity


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    unit: str = ""
    """The unit of the stored values; empty for a pure number, or where it is not known."""
    label: str = ""
    """A readable name; empty where the name in words will do."""
    scale: Literal["linear", "log"] = "linear"
    """That of the range or distribution that made the column."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """For a choice or a regime, each word that it can hold, in the model's order."""
    pure: bool = False
    """Known to have no unit. Expressions and own models work in the base units without saying so."""
    ordered: bool = False
    """Whether the order of `meanings` is a ranking."""

    @classmethod
    def of(cls, quantity: Quantity[Any]) -> "Field":
        meanings = quantity.options if isinstance(quantity, Choice) else {}
        unit = "" if quantity.unit == ANY_UNIT else quantity.unit
        pure = quantity.unit_known and not quantity.unit
        ordered = isinstance(quantity, Choice) and quantity.ordered
        return cls(
            quantity.name, quantity.kind, unit, quantity.label, meanings=meanings, pure=pure, ordered=ordered
        )

    @property
    def known_unit(self) -> str | None:
        return self.unit or ("" if self.pure or self.kind == "boolean" else None)

    def amount(self, text: str) -> float:
        """A typed quantity in the unit of the stored values."""
        return parse_quantity(text, self.unit or ("" if self.pure else ANY_UNIT))


@dataclass(frozen=True)
class SampleDesign:
    """The sample runs fastest of all axes.

    A `saltelli` sample has `len(inputs) + 2` rows for each of its `count` points: A, B, and then A with
    each input in turn taken from B.
    """

    method: str
    count: int
    inputs: tuple[str, ...]


@dataclass(frozen=True)
class Outline:
    """A sweep as its reports see it."""

    model: str
    fields: Mapping[str, Field]
    """The result's columns, in order."""
    size: int
    """Cases before `exclude` and `refine`."""
    varying: tuple[str, ...] = ()
    """The names to which `cases`, `zip`, `grid` and `sample` give more than one value, in that order."""
    entries: tuple[str, ...] = ()
    """The names under its own `with`."""
    open_ended: bool = False
    """An own model before it has run: its outputs, and the kinds of computed columns, are not known."""
    curves: Mapping[str, Mapping[str, Field]] = field(default_factory=dict)
    """The columns of each stored curve."""
    sample: SampleDesign | None = None
    refined: tuple[str, ...] = ()
    """The two axes of `refine`, if any."""
    listed: Mapping[str, Sequence[Scalar]] = field(default_factory=dict)
    """The values that the config gives to a name, where they are few. A null one is filled in later."""
    given: Mapping[str, str] = field(default_factory=dict)
    """The names that the config sets, each with the model for which it does."""


CASE_ID = Field("case_id", "text", label="Case")
VERDICT = (Field("status", "text"), Field("message", "text"))
