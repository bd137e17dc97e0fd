"""A validated sweep, which makes any of its cases from its row number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from study_lib.data.columns import Column, Integers, Scalar, constant
from study_lib.data.expressions import Expression
from study_lib.data.fields import Field, Outline
from study_lib.data.identity import Ids, case_ids, scramble
from study_lib.modelling.interface import AnyModel, Cases
from study_lib.modelling.solving import with_defaults
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.derived import Formula, derive

MOST_CASES = 100_000_000


@dataclass(frozen=True)
class Refinement:
    by: str
    axes: tuple[int, int]
    """Positions among the sweep's axes."""
    levels: int


@dataclass(frozen=True)
class Search:
    """The `solve` key."""

    sought: str
    output: str
    target: Expression
    low: Expression
    high: Expression
    dependents: tuple[Formula, ...]
    """The derived names that change with the one sought."""

    @property
    def moving(self) -> set[str]:
        return {self.sought, *(formula.name for formula in self.dependents)}


@dataclass(frozen=True)
class Sweep:
    name: str
    model: AnyModel
    outline: Outline
    users_fields: tuple[Field, ...]
    """The columns that are neither inputs nor outputs."""
    axes: tuple[Axis, ...]
    fixed: Mapping[str, Scalar]
    derived: tuple[Formula, ...]
    exclude: tuple[Expression, ...]
    computed: tuple[Formula, ...]
    refinement: Refinement | None
    search: Search | None
    timeout: float | None
    resources: Mapping[str, int | str]
    place: str
    """FILE:LINE, for a fault that shows only after solving."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes) or (1,)

    @property
    def size(self) -> int:
        """Cases before `exclude` and `refine`."""
        return math.prod(axis.given_size for axis in self.axes)

    def given_rows(self, numbers: Integers) -> Integers:
        """The row numbers of the config's own cases. With `refine`, rows count on the finest grid."""
        if self.refinement is None:
            return numbers
        indices = np.unravel_index(numbers, [axis.given_size for axis in self.axes])
        fine = [
            i if axis.unrefined is None else axis.unrefined[i]
            for axis, i in zip(self.axes, indices, strict=True)
        ]
        return np.asarray(np.ravel_multi_index(fine, self.shape))

    def scattered_rows(self, count: int) -> Integers:
        """Up to `count` rows from all over the config's own cases, the same each time."""
        numbers = np.arange(min(count, self.size))
        if count < self.size:
            numbers = (scramble(numbers.astype(np.uint64)) % self.size).astype(np.int64)
        return self.given_rows(numbers)

    def cases(self, rows: Integers) -> Cases:
        size, model = len(rows), self.model
        columns = {
            name: constant(value, size, self.outline.fields[name].kind) for name, value in self.fixed.items()
        }
        problems = None
        for axis in reversed(self.axes):
            outer = rows // axis.size
            rows, index = outer, rows - outer * axis.size
            columns |= {name: series.at(index) for name, series in axis.series.items()}
            problems = problems if axis.problems is None else axis.problems[index]
        columns = with_defaults(model, columns, size)
        if self.search:
            columns[self.search.sought] = constant(None, size)
        return derive(model, self.derived, Cases(size, columns, problems))

    def trial(self, cases: Cases, sought: Column) -> Cases:
        """The cases with a value for the input that `solve` seeks."""
        assert self.search
        columns = {**cases.columns, self.search.sought: sought}
        return derive(self.model, self.search.dependents, replace(cases, columns=columns))

    def kept_cases(self, rows: Integers) -> tuple[Integers, Cases]:
        """Those of the rows that `exclude` leaves, and their cases."""
        cases = self.cases(rows)
        if not self.exclude:
            return rows, cases
        dropped = np.any([condition.holds(cases.columns, cases.size) for condition in self.exclude], axis=0)
        kept = np.flatnonzero(~dropped)
        return rows[kept], cases.subset(kept)

    def ids(self, cases: Cases) -> Ids:
        model = self.model
        identity = model.relevant(cases)
        if cases.problems is not None:
            identity["(problem)"] = cases.problems
        if self.search:
            for name in self.search.moving:
                identity.pop(name, None)
            identity |= self._question(self.search, cases)
        defaults = {name: quantity.default for name, quantity in model.input_quantities.items()}
        return case_ids(model.name, identity, defaults, cases.size)

    def _question(self, search: Search, cases: Cases) -> dict[str, Column]:
        """What stands for the sought input in a case's id. No input's name has brackets."""
        parts = {search.output: search.target, "(low)": search.low, "(high)": search.high}
        question = {
            f"(solve) {search.sought} {part}": expression.evaluate(cases.columns, cases.size)
            for part, expression in parts.items()
        }
        for formula in search.dependents:
            question[f"(rule) {formula.name}"] = constant(
                f"{formula.factor} {formula.expression.text}", cases.size
            )
            question |= {
                f"(uses) {name}": cases.columns[name] for name in formula.expression.names - search.moving
            }
        return question
