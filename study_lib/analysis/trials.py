"""Trying values for the names that `solve` or `fit` seeks."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from study_lib._errors import RunError
from study_lib.data.columns import Column, Floats, choose, is_null, kind_of
from study_lib.data.expressions import ExpressionError, Value
from study_lib.modelling.interface import Cases
from study_lib.study.sweep.definition import MAIN
from study_lib.study.sweep.passes import CompanionPass, GoalPass
from study_lib.study.sweep.rows import joined


@dataclass(frozen=True)
class Tried:
    value: Floats
    target: Floats
    status: Column
    message: Column
    """With the status, that of the first model which did not solve the case."""


class Trials(ExitStack):
    """Holds a solver for each model that the target depends on."""

    def __init__(self, step: GoalPass, folder: Path | None) -> None:
        super().__init__()
        self.sweep, self._goal, self._passes = step.sweep, step.goal, step.tried
        self.solvers = {
            each.name: self.enter_context(closing(each.model.solver(self.sweep.timeout, folder)))
            for each in self._passes
        }
        self.smooth = not step.slow and all(model.accuracy <= 1e-6 for model in step.models)
        """Whether a very small step changes the value by more than the noise of a solver."""
        formulas = (*self._goal.trial.computed, self._goal.target)
        names = [self._goal.column, *(name for formula in formulas for name in formula.expression.names)]
        names += [
            name for each in self._passes if isinstance(each, CompanionPass) for name in each.companion.reads
        ]
        self._unseen: dict[str, Value] = dict.fromkeys(names)

    def at(self, cases: Cases, values: Mapping[str, Column]) -> Tried:
        cases, goal = self.sweep.at(cases, values), self._goal
        row: dict[str, Value] = {**self._unseen, **cases.columns}
        verdict = cases.verdicts().columns
        row["status"] = cases.columns.get("status", verdict["status"])
        for step in self._passes:
            own = step.companion.cases(cases, row) if isinstance(step, CompanionPass) else cases
            results = self.solvers[step.name].solve(own).columns
            stands = verdict["status"] != "ok"
            verdict = {name: choose(stands, column, results[name]) for name, column in verdict.items()}
            # The kind of an own model's output is not known while it is null.
            results = {n: c for n, c in results.items() if n in step.kinds or not is_null(c).all()}
            if step.name == MAIN:
                row |= joined(step.model, cases, results, self.sweep.users_names)
            else:
                row |= {step.column_of(name): column for name, column in results.items()}
        try:
            for formula in goal.trial.computed:
                row[formula.name] = formula.evaluate(row, cases.size)
            sides = row[goal.column], goal.target.evaluate(row, cases.size)
        except ExpressionError as error:
            raise RunError(f"{goal.place}: {error}") from None
        nulls = np.full(cases.size, np.nan)
        value, target = (np.asarray(x) if x is not None and kind_of(x) == "number" else nulls for x in sides)
        # A computed name may have a value in a row that is not ok.
        return Tried(
            np.where(row["status"] == "ok", value, np.nan), target, verdict["status"], verdict["message"]
        )
