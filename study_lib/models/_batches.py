"""What a method takes and what it returns: a batch of cases, column by column."""

from collections.abc import Collection, Mapping
from typing import Any, Self

import numpy as np

from study_lib.models._columns import Column, Integers, Labels, Mask, take


class Inputs:
    """Valid cases. Each declared input is an attribute; a left-out number is NaN."""

    def __init__(self, columns: Mapping[str, Column], size: int, curves: Collection[str] = ()) -> None:
        self.columns = columns
        self.size = size
        self._curves = curves

    @property
    def method(self) -> Labels:
        method = self.columns["method"]
        assert isinstance(method, Labels)
        return method

    def wants(self, curve: str) -> bool:
        return curve in self._curves

    def subset(self, rows: Integers) -> Self:
        """The cases at some rising row numbers."""
        if len(rows) == self.size:
            return self
        columns = {name: take(column, rows) for name, column in self.columns.items()}
        return type(self)(columns, len(rows), self._curves)


class Outputs:
    """The results of a batch, worked-out inputs included. Scalars stand for every case.

    Null is NaN, or an output left out. A choice is a word, an array of words, `Labels`, or integer codes
    in the order of its options.
    """

    def __init__(self, **columns: Any) -> None:
        self.columns = columns
        self.curves: dict[str, tuple[Any, dict[str, Any]]] = {}
        self.problems: list[tuple[str, Mask, str]] = []

    def add_curve(self, name: str, /, *, keep: Mask | bool = True, **columns: Any) -> None:
        """Columns and `keep` broadcast to (cases, points); only the kept points are stored."""
        self.curves[name] = (keep, columns)

    def refuse(self, cases: Mask, message: str) -> None:
        """Mark cases `invalid` for a reason that shows only in solving."""
        self.problems.append(("invalid", np.asarray(cases), message))

    def fail(self, cases: Mask, message: str) -> None:
        """Mark cases that the method should have solved and could not."""
        self.problems.append(("failed", np.asarray(cases), message))
