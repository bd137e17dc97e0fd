"""What a model says about each of its inputs, outputs and curve columns."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from study_lib.models._columns import Floats, Integers, Kind, Labels, Mask, Scalar

Values = TypeVar("Values")


@dataclass
class Quantity(Generic[Values]):
    """One named value of a case. Read from a batch of inputs, it gives the whole column."""

    kind: ClassVar[Kind]
    meaning: str
    _: KW_ONLY
    label: str = ""
    """For axes and table heads; by default the name in words."""
    unit: str = ""
    default: Scalar = None
    optional: bool = False
    """An input that may be left out, or an output that may be null."""
    worked_out: bool = False
    """An optional input that the methods return, so that the row holds it when it was left out."""
    used_when: Callable[[Any], Mask] | None = None
    """Given the inputs, the cases that do not ignore this one."""
    name: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, batch: Any, owner: type) -> Values:
        values: Values = self._for_methods(batch.columns[self.name])
        return values

    def _for_methods(self, column: Any) -> Any:
        return column

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional and not self.worked_out


@dataclass(kw_only=True)
class Bounded(Quantity[Values]):
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def allows(self, values: Floats) -> Mask:
        """Null is allowed here; whether it may be missing is another question."""
        outside = np.isinf(values)
        for bound, breaks in (
            (self.above, np.less_equal),
            (self.at_least, np.less),
            (self.below, np.greater_equal),
            (self.at_most, np.greater),
        ):
            if bound is not None:
                outside |= breaks(values, bound)
        if self.kind == "integer":
            outside |= np.floor(values) < values
        return ~outside

    @property
    def range(self) -> str:
        if self.at_least is not None and self.at_most is not None:
            return f"{self.at_least:.10g} to {self.at_most:.10g}"
        bounds = {
            "above": self.above,
            "at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        return " and ".join(f"{word} {bound:.10g}" for word, bound in bounds.items() if bound is not None)


class Number(Bounded[Floats]):
    kind = "number"


class Integer(Bounded[Integers]):
    """As an output that may be null, return it as floats with NaN."""

    kind = "integer"

    def _for_methods(self, column: Any) -> Any:
        return column.astype(np.int64)


@dataclass
class Choice(Quantity[Labels]):
    """One of a few words, each with its meaning. Codes follow the order of `options`."""

    kind = "text"
    options: Mapping[str, str] = field(default_factory=dict)


class Text(Quantity[Labels]):
    kind = "text"


class Flag(Quantity[Any]):
    kind = "boolean"
