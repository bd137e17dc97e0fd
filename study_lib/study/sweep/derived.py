"""Derived and computed names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from study_lib.data.columns import Column, Kind
from study_lib.data.expressions import Expression, Value
from study_lib.data.quantities import with_default
from study_lib.data.units import round_significant
from study_lib.modelling.interface import AnyModel, Cases


@dataclass(frozen=True)
class Formula:
    name: str
    expression: Expression
    kind: Kind = "number"
    factor: float = 1.0
    """From the unit that the expression yields to that of the column."""

    def evaluate(self, columns: Mapping[str, Value], size: int) -> Column:
        column = self.expression.evaluate(columns, size, self.kind)
        return column if self.factor == 1 else round_significant(np.asarray(column) * self.factor)


def derive(model: AnyModel, formulas: Sequence[Formula], cases: Cases) -> Cases:
    """The cases with their derived names, and with the inputs that the model fills in."""
    derived = _evaluated(model, formulas, cases)
    # What the formulas give counts as given; then they are evaluated again, to see what was filled in.
    filled = model.filled_in(derived)
    if not filled:
        return derived
    again = _evaluated(model, formulas, replace(cases, columns={**cases.columns, **filled}))
    return replace(again, columns={**again.columns, **model.filled_in(again)}) if formulas else again


def _evaluated(model: AnyModel, formulas: Sequence[Formula], cases: Cases) -> Cases:
    inputs = model.input_quantities
    columns = dict(cases.columns)
    for formula in formulas:
        column = formula.evaluate(columns, cases.size)
        if formula.name in inputs:
            column = with_default(inputs[formula.name], column, cases.size)
        columns[formula.name] = column
    return replace(cases, columns=columns)
