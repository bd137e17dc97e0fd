"""The axes whose product is a sweep. Any of their values can be had from its index alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from study_lib.data.columns import Column, Floats, Integers, Labels, take
from study_lib.data.units import round_significant


class Series(Protocol):
    def at(self, index: Integers) -> Column: ...


@dataclass(frozen=True)
class Listed:
    values: Column

    def at(self, index: Integers) -> Column:
        return take(self.values, index)


@dataclass(frozen=True)
class Spaced:
    """Evenly spaced between two decimals, free of noise: a third of the way from 0 to 0.3 is 0.1."""

    first: Fraction
    last: Fraction
    count: int
    log: bool = False

    def at(self, index: Integers) -> Floats:
        if len(index) > self.count:
            return self.at(np.arange(self.count)).take(index)
        # Over a common denominator the sums are whole, and so exact even where they pass through zero.
        denominator = math.lcm(self.first.denominator, self.last.denominator)
        first, last = (np.longdouble(int(end * denominator)) for end in (self.first, self.last))
        steps, intervals = index.astype(np.longdouble), max(self.count - 1, 1)
        values: NDArray[Any]
        if self.log:
            values = first * (last / first) ** (steps / intervals)
        else:
            values = (first * (intervals - steps) + last * steps) / intervals
        return round_significant((values / np.longdouble(denominator)).astype(np.float64))


@dataclass(frozen=True)
class Subdivided:
    """Rising values, with each gap between them cut into equal parts."""

    values: Floats
    parts: int

    def at(self, index: Integers) -> Floats:
        gap, part = np.divmod(index, self.parts)
        result = self.values[gap]
        for number in np.unique(gap[part > 0]):
            inside = (gap == number) & (part > 0)
            low, high = map(as_decimal, self.values[number : number + 2])
            result[inside] = Spaced(low, high, self.parts + 1).at(part[inside])
        return result


@dataclass(frozen=True)
class Axis:
    """Names whose values advance together."""

    size: int
    series: Mapping[str, Series]
    problems: Labels | None = None
    """For a table, why a row cannot be solved."""
    unrefined: Integers | None = None
    """For an axis of `refine`, which is as fine as its last level: the indices of the config's own values."""

    @property
    def given_size(self) -> int:
        return self.size if self.unrefined is None else len(self.unrefined)


def as_decimal(value: float) -> Fraction:
    """0.1 as one tenth, not as the binary number nearest to it."""
    return Fraction(repr(float(value)))
