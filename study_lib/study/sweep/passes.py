"""The passes over a sweep's rows. Each makes a case of every row, and adds its results to the row.

There is one for the sweep's own model, one for each entry of `with`, and one for `fit`. Every pass is
planned, sharded, stored and reused in the same way.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from study_lib._fingerprints import PACKAGE, code_hash, digest
from study_lib.data.columns import Column, Kind, constant, is_null
from study_lib.data.expressions import Value
from study_lib.data.identity import Ids, case_ids
from study_lib.modelling.interface import Cases
from study_lib.study.sweep.definition import FIT, ID_HALVES, MAIN, Fit, Goal, Search, Sweep

SOUGHT = "(sought)"
"""The result that holds the answer of `solve`."""
_VERDICT: dict[str, Kind] = {"status": "text", "message": "text"}
_COST_OF_HANDLING = 1e-6
_COST_OF_A_CURVE = 3e-5


class Pass:
    """That of the sweep's own model."""

    def __init__(self, sweep: Sweep, name: str = MAIN) -> None:
        self.sweep, self.name, self.title, goal = sweep, name, sweep.name, sweep.goal
        self.model = sweep.companions[name].model if name in sweep.companions else sweep.model
        self.curves = tuple(sweep.outline.curves) if name == MAIN else ()
        self.models = [self.model]
        """All that it calls."""
        self.solves = bool(self.model.name)
        self.needs = set(goal.sought if goal and name in goal.trial.moved else ())
        """The columns that its cases take from earlier passes."""
        self.kinds = {name: each.kind for name, each in self.model.result_quantities.items()} | _VERDICT
        """Its results, by the model's own names. An own model adds outputs as it runs."""

    @property
    def slow(self) -> bool:
        return any(model.slow for model in self.models)

    @property
    def published(self) -> bool:
        """Whether the sweep's result file holds its cases and results as they were solved."""
        return self.name == MAIN and self.solves and not isinstance(self.sweep.goal, Fit)

    def column_of(self, result: str) -> str:
        return output_column(result, self.sweep.users_names)

    def cases(self, given: Cases, seen: Mapping[str, Value]) -> Cases:
        """`seen` holds what it needs."""
        goal = self.sweep.goal
        if not goal or self.name not in goal.trial.moved:
            return given
        verdicts, values = given.verdicts(), {}
        for name in goal.sought:
            values[name] = constant(None, given.size) if (found := seen[name]) is None else found
            verdicts.add("invalid", is_null(values[name]), f"no value was found for {name}")
        return self.sweep.at(replace(given, problems=verdicts.problems), values)

    def ids(self, cases: Cases) -> Ids:
        if not self.solves and ID_HALVES[0] in cases.columns:
            first, second = (np.asarray(cases.columns[name]).astype(np.uint64) for name in ID_HALVES)
            return first << np.uint64(32) | second
        identity = self._identity(cases) if self.solves else dict(cases.columns)
        if cases.problems is not None:
            identity["(problem)"] = cases.problems
        defaults = {name: quantity.default for name, quantity in self.model.input_quantities.items()}
        return case_ids(self.model.name, identity, defaults, cases.size)

    def fingerprint(self) -> str:
        return self.model.fingerprint()

    def earlier_fingerprints(self) -> list[str]:
        return self.model.earlier_fingerprints(inverse=False)

    def cost(self, given: Cases) -> float:
        """Rough CPU seconds a row."""
        cases = self.cases(given, dict.fromkeys(self.needs))
        return _COST_OF_HANDLING + self.model.cost(cases) + _COST_OF_A_CURVE * len(self.curves)

    def _identity(self, cases: Cases) -> dict[str, Column]:
        return self.model.relevant(cases)


class CompanionPass(Pass):
    def __init__(self, sweep: Sweep, name: str) -> None:
        super().__init__(sweep, name)
        self.companion, self.title = sweep.companions[name], f"{sweep.name}, with {name}"
        self.needs |= _from_passes(sweep, self.companion.reads)

    def column_of(self, result: str) -> str:
        return f"{self.name}.{result}"

    def cases(self, given: Cases, seen: Mapping[str, Value]) -> Cases:
        cases = super().cases(given, seen)
        return self.companion.cases(cases, {**cases.columns, **seen})


class GoalPass(Pass):
    """Its case is a question: all that the trials read, and the rules by which they go."""

    trials: int
    """Roughly, for each name that is sought."""
    algorithm: str
    """The file of its code."""

    def __init__(self, sweep: Sweep, goal: Goal, name: str) -> None:
        super().__init__(sweep, name)
        self.goal, self.solves = goal, True
        self.tried = [step for step in _model_passes(sweep) if step.name in goal.trial.solved]
        """The passes that each trial solves."""
        self.models = [step.model for step in self.tried]
        self.needs = _from_passes(sweep, goal.trial.reads)

    def cases(self, given: Cases, seen: Mapping[str, Value]) -> Cases:
        known = {name: constant(None, given.size) if value is None else value for name, value in seen.items()}
        return replace(given, columns={**given.columns, **known})

    def fingerprint(self) -> str:
        # An own model's results must outlast our releases.
        algorithm = self.algorithm if self.slow else code_hash(PACKAGE / self.algorithm)
        return digest([model.fingerprint() for model in self.models], algorithm)

    def earlier_fingerprints(self) -> list[str]:
        is_plain_search = self.name == MAIN and self.models == [self.model]
        return self.model.earlier_fingerprints(inverse=True) if is_plain_search else []

    def cost(self, given: Cases) -> float:
        one = _COST_OF_HANDLING + sum(step.cost(given) for step in self.tried)
        return one * self.trials * len(self.goal.sought)

    def _identity(self, cases: Cases) -> dict[str, Column]:
        """No input's name has brackets."""
        goal, trial = self.goal, self.goal.trial
        identity = {}
        if MAIN in trial.solved:
            guessed = self.sweep.at_a_guess(cases).columns
            columns = {**cases.columns, **{name: guessed[name] for name in goal.moving}}
            inputs = self.model.relevant(replace(cases, columns=columns))
            identity = {name: column for name, column in inputs.items() if name not in goal.moving}
        for formula in trial.derived:
            identity[f"(rule) {formula.name}"] = constant(formula.rule, cases.size)
            identity |= {f"(uses) {n}": cases.columns[n] for n in formula.expression.names - goal.moving}
        if self.name == FIT or trial.solved != {MAIN} or trial.computed or trial.target_moves:
            rules = [(formula.name, formula.rule) for formula in (*trial.computed, goal.target)]
            rules += [(n, entry.rules) for n, entry in self.sweep.companions.items() if n in trial.solved]
            identity["(rules)"] = constant(repr([goal.column, rules]), cases.size)
            identity |= {f"(uses) {name}": cases.columns[name] for name in trial.reads}
        return identity


class SearchPass(GoalPass):
    """Takes the place of the model's own pass, and gives its results at the answer."""

    goal: Search
    trials = 12
    algorithm = "analysis/search.py"

    def __init__(self, sweep: Sweep, goal: Search) -> None:
        super().__init__(sweep, goal, MAIN)
        self.kinds[SOUGHT] = "number"

    def column_of(self, result: str) -> str:
        return self.goal.sought[0] if result == SOUGHT else super().column_of(result)

    def _identity(self, cases: Cases) -> dict[str, Column]:
        goal = self.goal
        parts = dict(zip(("(low)", "(high)"), goal.ends(cases)[0], strict=True))
        if not goal.trial.target_moves:
            parts[goal.output] = goal.target.evaluate(cases.columns, cases.size)
        return super()._identity(cases) | {f"(solve) {goal.sought[0]} {part}": parts[part] for part in parts}


class FitPass(GoalPass):
    """All rows of a group share one case. `ids` gives what each row adds to the id of its group."""

    goal: Fit
    trials = 100
    algorithm = "analysis/fit.py"

    def __init__(self, sweep: Sweep, goal: Fit) -> None:
        super().__init__(sweep, goal, FIT)
        self.title = f"{sweep.name}, fit"
        self.kinds = dict.fromkeys([*goal.sought, *map(standard_error, goal.sought)], "number")
        self.kinds |= _VERDICT

    def column_of(self, result: str) -> str:
        return f"{FIT}.{result}" if result in _VERDICT else result

    def groups(self, cases: Cases) -> Ids:
        return case_ids(FIT, {name: cases.columns[name] for name in self.goal.per}, {}, cases.size)

    def _identity(self, cases: Cases) -> dict[str, Column]:
        bounds = constant(repr([self.goal.sought, self.goal.bounds]), cases.size)
        return super()._identity(cases) | {"(bounds)": bounds}


def passes_of(sweep: Sweep) -> list[Pass]:
    """In the order of solving. What a goal does not move comes before it, since the goal may read it."""
    passes, goal = _model_passes(sweep), sweep.goal
    if goal is None:
        return passes
    before = [step for step in passes if step.name not in goal.trial.moved]
    after = [step for step in passes if step.name in goal.trial.moved]
    if isinstance(goal, Search):
        return [*before, SearchPass(sweep, goal), *after[1:]]
    assert isinstance(goal, Fit)
    return [*before, FitPass(sweep, goal), *after]


def standard_error(name: str) -> str:
    return f"{name}_standard_error"


def output_column(output: str, taken: Collection[str]) -> str:
    """A user's name wins over an output's, so that a new output never breaks a study."""
    while output in taken and output != "regime":
        output = f"model_{output}"
    return output


def _model_passes(sweep: Sweep) -> list[Pass]:
    return [Pass(sweep), *(CompanionPass(sweep, name) for name in sweep.companions)]


def _from_passes(sweep: Sweep, columns: Collection[str]) -> set[str]:
    """Those of the columns that are results, and the status that goes with each."""
    givers = {column: giver for column in columns if (giver := sweep.pass_giving(column)) is not None}
    return {*givers, *(f"{giver}.status".removeprefix(".") for giver in givers.values())}
