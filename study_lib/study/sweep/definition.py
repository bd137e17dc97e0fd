"""A validated sweep and its parts. It makes any of its cases from its row number."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from study_lib._errors import StudyError
from study_lib.data.columns import (
    Column,
    Integers,
    Kind,
    Labels,
    Scalar,
    as_floats,
    constant,
    is_null,
    kind_of,
    take,
)
from study_lib.data.expressions import Expression, Value
from study_lib.data.fields import Field, Outline
from study_lib.data.identity import scramble
from study_lib.data.units import convert
from study_lib.modelling.interface import AnyModel, Cases
from study_lib.modelling.solving import BATCH_SIZE, with_defaults
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.derived import Formula, Grouping, derive

MOST_CASES = 100_000_000
RESIDUAL = "residual"
MAIN, FIT = "", "(fit)"
"""Names of passes: that of the sweep's own model, and that of `fit`. An entry of `with` has its own."""
ID_HALVES = ("(id, first half)", "(id, second half)")
"""The columns in which a sweep without a model keeps the `case_id` of an earlier row."""


@dataclass(frozen=True)
class Copy:
    """A column under another name, or in another unit."""

    source: str
    kind: Kind
    units: tuple[str, str] | None = None

    def of(self, columns: Mapping[str, Value], size: int) -> Column:
        column = columns[self.source]
        if column is None or is_null(column).all():
            return constant(None, size, self.kind)
        if kind_of(column).replace("integer", "number") != self.kind.replace("integer", "number"):
            raise StudyError(f"{self.source} is of the kind {kind_of(column)}, not {self.kind}; use derived")
        return convert(as_floats(column), *self.units) if self.units else column


@dataclass(frozen=True)
class Companion:
    """An entry of `with`."""

    model: AnyModel
    fixed: Mapping[str, Scalar]
    derived: tuple[Formula, ...]
    from_given: Mapping[str, Copy]
    """Inputs that the sweep sets. A value that it leaves out is left out here too."""
    from_results: Mapping[str, Copy]
    row_names: frozenset[str]
    """The names in `derived` that mean the row's columns."""

    @property
    def reads(self) -> set[str]:
        """The columns that it takes from the finished row."""
        return {*self.row_names, *self.from_results}

    @property
    def rules(self) -> str:
        """Equal rules make equal cases from equal rows."""
        parts = (self.fixed, self.from_given, self.from_results)
        formulas = [(formula.name, formula.rule) for formula in self.derived]
        return repr([self.model.name, formulas, *(sorted(part.items()) for part in parts)])

    def cases(self, given: Cases, row: Mapping[str, Value]) -> Cases:
        size, inputs = given.size, self.model.input_quantities
        columns = {name: copy.of(given.columns, size) for name, copy in self.from_given.items()}
        columns |= {name: copy.of(row, size) for name, copy in self.from_results.items()}
        for name, value in self.fixed.items():
            columns[name] = constant(value, size, inputs[name].kind if name in inputs else "number")
        verdicts = given.verdicts()
        for name in sorted(self.reads):
            # Without this, an input would fall back on its default.
            entry, dot, _ = name.rpartition(".")
            if isinstance(status := row.get(f"{entry}{dot}status"), Labels):
                missing = (status != "ok") & (True if (seen := row[name]) is None else is_null(seen))
                verdicts.add("invalid", missing, f"it needs {name}, which this row does not have")
        cases = Cases(size, with_defaults(self.model, columns, size), verdicts.problems)
        return derive(self.model, self.derived, cases, {name: row[name] for name in self.row_names})


@dataclass(frozen=True)
class Feed:
    """`cases: {sweep: ...}`."""

    copies: Mapping[str, Mapping[str, Copy]]
    """For each earlier sweep, what each name takes from it."""
    kinds: Mapping[str, Kind]
    where: Mapping[str, Expression]
    """The condition, as read for each earlier sweep."""
    keeps_ids: bool

    def only(self, names: Collection[str]) -> "Feed":
        """The same rows with fewer columns."""
        copies = {
            sweep: {name: copy for name, copy in each.items() if name in names}
            for sweep, each in self.copies.items()
        }
        kinds = {name: kind for name, kind in self.kinds.items() if name in names}
        return replace(self, copies=copies, kinds=kinds, keeps_ids=False)

    def batches(self, files: Mapping[str, Path]) -> Iterator[Cases]:
        from study_lib.data.arrow import read_batches

        for sweep, copies in self.copies.items():
            where = self.where.get(sweep)
            sources = {"status", *(copy.source for copy in copies.values())}
            sources.update(where.names if where else ())
            added = {"sweep"} if len(self.copies) > 1 else set()
            for ids, stored in read_batches(files[sweep], sorted(sources - added)):
                stored |= dict.fromkeys(added, constant(sweep, len(ids)))
                wanted = where.holds(stored, len(ids)) if where else True
                rows = np.flatnonzero((stored["status"] == "ok") & wanted)
                kept = {name: take(column, rows) for name, column in stored.items()}
                columns = {name: constant(None, len(rows), kind) for name, kind in self.kinds.items()}
                columns |= {name: copy.of(kept, len(rows)) for name, copy in copies.items()}
                if self.keeps_ids:
                    halves = np.array(np.divmod(ids[rows], np.uint64(2**32)), float)
                    columns.update(zip(ID_HALVES, halves, strict=True))
                yield Cases(len(rows), columns)


@dataclass(frozen=True)
class Refinement:
    by: str
    axes: tuple[int, int]
    """Positions among the sweep's axes."""
    levels: int


@dataclass(frozen=True)
class Trial:
    """What has to be worked out again for each value that `solve` or `fit` tries."""

    derived: tuple[Formula, ...]
    moved: frozenset[str]
    """The passes whose cases change with the values."""
    solved: frozenset[str]
    """Those of them that the target depends on."""
    computed: tuple[Formula, ...]
    reads: frozenset[str]
    """The columns that it reads and that stay the same."""
    target_moves: bool


@dataclass(frozen=True)
class Goal:
    """Names to find, so that a column meets a target."""

    sought: tuple[str, ...]
    column: str
    target: Formula
    trial: Trial
    place: str

    @property
    def moving(self) -> set[str]:
        return {*self.sought, *(formula.name for formula in self.trial.derived)}

    def ends(self, cases: Cases) -> Sequence[tuple[Any, Any]]:
        """For each name that is sought, those of its range: two numbers, or two columns."""
        raise NotImplementedError


@dataclass(frozen=True)
class Search(Goal):
    """The `solve` key."""

    output: str
    """The column's name, or the model's own name for it."""
    low: Formula
    high: Formula

    def ends(self, cases: Cases) -> Sequence[tuple[Any, Any]]:
        seen = dict.fromkeys(self.trial.reads) | dict(cases.columns)
        return [(self.low.evaluate(seen, cases.size), self.high.evaluate(seen, cases.size))]


@dataclass(frozen=True)
class Fit(Goal):
    """The `fit` key."""

    bounds: tuple[tuple[float, float], ...]
    per: tuple[str, ...]

    def ends(self, cases: Cases) -> Sequence[tuple[Any, Any]]:
        return self.bounds


@dataclass(frozen=True)
class Sweep:
    name: str
    model: AnyModel
    outline: Outline
    axes: tuple[Axis, ...]
    fixed: Mapping[str, Scalar]
    derived: tuple[Formula, ...]
    exclude: tuple[Expression, ...]
    resources: Mapping[str, int | str]
    place: str
    """FILE:LINE, for an error that shows only after solving."""
    users_fields: tuple[Field, ...] = ()
    """The columns that are neither inputs nor outputs."""
    companions: Mapping[str, Companion] = field(default_factory=dict)
    computed: tuple[Formula, ...] = ()
    timeout: float | None = None
    refinement: Refinement | None = None
    goal: Goal | None = None
    feed: Feed | None = None
    """While there is one, the first axis only stands in for the rows of the earlier sweeps."""
    grouping: Grouping | None = None
    read_again: Callable[[Mapping[str, Outline]], "Sweep"] | None = None
    """Where the columns of an earlier sweep show only when it has run: takes its finished outline."""

    @property
    def fed_by(self) -> list[str]:
        return list(self.feed.copies) if self.feed else []

    @property
    def users_names(self) -> list[str]:
        return [field.name for field in self.users_fields]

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
        return self.given_rows(scattered(count, self.size))

    def cases(self, rows: Integers) -> Cases:
        size, model = len(rows), self.model
        kinds = {name: field.kind for name, field in self.outline.fields.items()}
        columns = {
            name: constant(value, size, kinds.get(name, "number")) for name, value in self.fixed.items()
        }
        problems = None
        for axis in reversed(self.axes):
            outer = rows // axis.size
            rows, index = outer, rows - outer * axis.size
            columns |= {name: series.at(index) for name, series in axis.series.items()}
            problems = problems if axis.problems is None else cast(Labels, axis.problems.at(index))
        columns = with_defaults(model, columns, size)
        columns |= {name: constant(None, size) for name in (self.goal.sought if self.goal else ())}
        return derive(model, self.derived, Cases(size, columns, problems))

    def at(self, cases: Cases, values: Mapping[str, Column]) -> Cases:
        """The cases with values for the names that `solve` or `fit` seeks."""
        assert self.goal
        columns = {**cases.columns, **values}
        return derive(self.model, self.goal.trial.derived, replace(cases, columns=columns))

    def at_a_guess(self, cases: Cases) -> Cases:
        """With any sought names inside their bounds, since which inputs a case uses may depend on them."""
        if self.goal is None:
            return cases
        ends = zip(self.goal.sought, self.goal.ends(cases), strict=True)
        # Not the middle, which is often zero.
        return self.at(
            cases, {name: np.full(cases.size, 0.382 * low + 0.618 * high) for name, (low, high) in ends}
        )

    def kept_cases(self, rows: Integers) -> tuple[Integers, Cases]:
        """Those of the rows that `exclude` leaves, and their cases."""
        cases = self.cases(rows)
        if not self.exclude:
            return rows, cases
        dropped = np.any([condition.holds(cases.columns, cases.size) for condition in self.exclude], axis=0)
        kept = np.flatnonzero(~dropped)
        return rows[kept], cases.subset(kept)

    def batches(self) -> Iterator[Cases]:
        """All of the config's own cases that `exclude` leaves."""
        for start in range(0, self.size, BATCH_SIZE):
            yield self.kept_cases(self.given_rows(np.arange(start, min(start + BATCH_SIZE, self.size))))[1]

    def pass_giving(self, column: str) -> str | None:
        """The pass whose result a column is. None for one that the config sets or computes."""
        entry, dot, _ = column.partition(".")
        if dot and entry in self.companions:
            return entry
        if quantity := self.model.input_quantities.get(column):
            return MAIN if quantity.worked_out else None
        is_result = column not in self.users_names if self.model.name else column in ("status", "message")
        return MAIN if is_result else None


def scattered(count: int, size: int) -> Integers:
    """Up to `count` numbers from all over those below `size`, the same each time."""
    numbers = np.arange(min(count, size))
    return (scramble(numbers.astype(np.uint64)) % size).astype(np.int64) if count < size else numbers
