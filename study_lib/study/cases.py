"""A batch of cases, and the result rows that it makes with its solutions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from study_lib.models._columns import Column, Integers, Labels, choose, constant, is_null, take
from study_lib.models._declaration import Model
from study_lib.models._screening import Verdicts, with_default
from study_lib.study.fields import output_column


@dataclass(frozen=True)
class Cases:
    size: int
    columns: Mapping[str, Column]
    """Every input, defaults filled in, and the user's other names."""
    problems: Labels | None = None
    """What was unreadable in a case's row of a table."""

    def subset(self, rows: Integers) -> "Cases":
        columns = {name: take(column, rows) for name, column in self.columns.items()}
        return Cases(len(rows), columns, None if self.problems is None else self.problems[rows])

    def between(self, start: int, stop: int) -> "Cases":
        return self.subset(np.arange(start, min(stop, self.size)))

    def verdicts(self) -> Verdicts:
        return Verdicts(self.size, self.problems)


def with_defaults(model: Model, columns: Mapping[str, Column], size: int) -> dict[str, Column]:
    inputs = model.input_quantities
    return {**columns, **{name: with_default(inputs[name], columns.get(name), size) for name in inputs}}


def joined(
    model: Model, cases: Cases, results: Mapping[str, Column], users_names: Collection[str]
) -> dict[str, Column]:
    """Inputs and results under their columns' names. A given input wins over a worked-out one."""
    row = {"regime": constant(None, cases.size, "text"), **cases.columns}
    for name, column in results.items():
        if name in model.input_quantities:
            row[name] = choose(is_null(row[name]), column, row[name])
        else:
            row[output_column(name, users_names)] = column
    return row
