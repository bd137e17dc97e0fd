"""Derived and computed names, and the aggregates of `per`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from study_lib.data.columns import Column, Kind, Mask, choose, constant, is_null, kind_of
from study_lib.data.expressions import Expression, Value
from study_lib.data.fields import Field
from study_lib.data.quantities import with_default
from study_lib.data.units import rescaled
from study_lib.modelling.interface import AnyModel, Cases


@dataclass(frozen=True)
class Formula:
    name: str
    expression: Expression
    kind: Kind = "number"
    factor: float = 1.0
    """From the unit that the expression yields to that of the column."""
    offset: float = 0.0
    awaited: tuple[str, ...] = ()
    """The inputs that it reads which, where they are null, the model works out only when it solves."""

    @property
    def rule(self) -> str:
        """As it enters the id of a case."""
        return f"{self.factor} {self.expression.text}{f' {self.offset}' if self.offset else ''}"

    def evaluate(self, columns: Mapping[str, Value], size: int) -> Column:
        column = self.expression.evaluate(columns, size, self.kind)
        if (self.factor, self.offset) == (1, 0) or kind_of(column) != "number":
            return column
        return rescaled(np.asarray(column), self.factor, self.offset)


@dataclass(frozen=True)
class Aggregate:
    function: str
    arguments: tuple[Expression, ...]
    kind: Kind = "number"


@dataclass(frozen=True)
class Grouping:
    """The `per` key, with the `computed` beside it."""

    per: tuple[str, ...]
    aggregates: Mapping[str, Aggregate]
    """By their text, which is their name in the formulas."""
    formulas: tuple[Formula, ...]
    fields: Mapping[str, Field]
    """The columns of a group's row: the `per` names, then the computed ones as they were written."""

    @property
    def needs(self) -> frozenset[str]:
        """The columns that it reads of the rows."""
        arguments = [argument for each in self.aggregates.values() for argument in each.arguments]
        return frozenset(self.per).union(*(argument.names for argument in arguments))


def derive(
    model: AnyModel, formulas: Sequence[Formula], cases: Cases, outer: Mapping[str, Value] | None = None
) -> Cases:
    """The cases with their derived names, and with the inputs that the model fills in.

    The formulas see the columns of `outer` before those of the cases.
    """
    outer = outer or {}
    derived = _evaluated(model, formulas, cases, outer)
    # What the formulas give counts as given; then they are evaluated again, to see what was filled in.
    if filled := model.filled_in(derived):
        hidden = filled.keys() - {formula.name for formula in formulas}
        still_seen = {name: column for name, column in outer.items() if name not in hidden}
        derived = _evaluated(model, formulas, replace(cases, columns={**cases.columns, **filled}), still_seen)
        if formulas:
            # Numbers are filled in anew, since one may follow from a derived one, as an inner radius does.
            given = {name: cases.columns[name] for name in hidden if kind_of(filled[name]) == "number"}
            refilled = model.filled_in(replace(derived, columns={**derived.columns, **given}))
            derived = replace(derived, columns={**derived.columns, **refilled})
    for formula, awaited, rows in list(premature_inputs(model, formulas, derived, outer)):
        verdicts, name = derived.verdicts(), formula.name
        verdicts.add("invalid", rows, f"{name} is derived from {awaited}, which this case does not give")
        column = choose(rows, constant(None, cases.size, formula.kind), derived.columns[name])
        derived = replace(derived, columns={**derived.columns, name: column}, problems=verdicts.messages)
    return derived


def premature_inputs(
    model: AnyModel, formulas: Sequence[Formula], cases: Cases, outer: Mapping[str, Value] | None = None
) -> Iterator[tuple[Formula, str, Mask]]:
    """Each derived input that needs a value which the model has yet to work out, that value, and the rows."""
    seen = {**(outer or {}), **cases.columns}
    for awaited in dict.fromkeys(name for formula in formulas for name in formula.awaited):
        missing = {awaited: is_null(cases.columns[awaited])}
        for formula in formulas if missing[awaited].any() else ():
            if formula.expression.names & missing.keys():
                missing[formula.name] = formula.expression.depends(seen, cases.size, missing)
                if formula.name in model.input_quantities and missing[formula.name].any():
                    yield formula, awaited, missing[formula.name]


def _evaluated(
    model: AnyModel, formulas: Sequence[Formula], cases: Cases, outer: Mapping[str, Value]
) -> Cases:
    inputs = model.input_quantities
    columns, seen = dict(cases.columns), {**cases.columns, **outer}
    for formula in formulas:
        column = formula.evaluate(seen, cases.size)
        if formula.name in inputs:
            column = with_default(inputs[formula.name], column, cases.size)
        columns[formula.name] = seen[formula.name] = column
    return replace(cases, columns=columns)
