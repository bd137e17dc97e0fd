"""Reading `solve` and `fit`."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import Expression, ExpressionError
from study_lib.data.fields import Field
from study_lib.data.units import ANY_UNIT, QuantityError, parse_quantity
from study_lib.study.config.document import Place
from study_lib.study.config.formulas import Scope
from study_lib.study.config.keys import FitKeys, SolveKeys
from study_lib.study.config.names import Names, typed_value
from study_lib.study.sweep.definition import MAIN, RESIDUAL, Fit, Search, Sweep, Trial
from study_lib.study.sweep.derived import Formula
from study_lib.study.sweep.passes import output_column, standard_error


def declare_fitted(keys: FitKeys, names: Names, place: Place) -> list[tuple[float, float]]:
    """Before the expressions are read, which may use the names. Gives the bounds."""
    bounds = []
    for name, texts in keys.sought.items():
        at = place / "for" / name
        quantity = names.declare(name, at, texts, numeric=True)
        low, high = (typed_value(quantity, text, at) for text in texts)
        if quantity.kind == "integer":
            at.error(f"{name} is a whole number; fit a real one")
        elif isinstance(low, float) and isinstance(high, float):
            bounds.append((min(low, high), max(low, high)))
            if low == high:
                at.error(f"the two bounds of {name} are equal; give [low, high]")
    return bounds


def claim_fit_results(keys: FitKeys, names: Names, place: Place) -> None:
    """Before `computed` is read, which may use them."""
    for name in [name for name in keys.sought if name in names.fields]:
        field, error = names.fields[name], standard_error(name)
        label = field.label and f"{field.label}, standard error"
        names.claim(error, place / "for" / name, replace(field, name=error, label=label))
    names.claim(RESIDUAL, place, Field(RESIDUAL, "number"))
    names.used.update(map(standard_error, keys.sought), [RESIDUAL])


def read_search(keys: SolveKeys, sweep: Sweep, scope: Scope, place: Place) -> Search | None:
    """The sought name has been declared already. `scope` has every column of a row."""
    sought = scope.names.fields.get(keys.sought)
    if sought is None:
        return None
    if sought.kind != "number":
        (place / "for").error(f"{keys.sought} is not a real number; solve for an input that is")
    ((output, target),) = keys.target.items()
    parts = []
    with (place / "target" / output).catching("target"):
        output, field = _target_column(output, sweep, scope, outputs_first=True)
        parts.append(_amount(target, field, scope, place / "target"))
    for index, end in enumerate(keys.between):
        with (place / "between" / index).catching("between"):
            parts.append(_amount(end, sought, scope, place / "between"))
    if len(parts) < 3:
        return None
    aim, low, high = parts
    if low.expression.text == high.expression.text:
        (place / "between").error("between: the two ends are equal; give [low, high]")
    influence = _Influence(sweep, [keys.sought], solves_main=True)
    ends = low.expression.names | high.expression.names
    influence.require_steady(ends, place / "between")
    trial = influence.trial(aim, {field.name, *ends})
    return Search((keys.sought,), field.name, aim, trial, str(place), output, low, high)


def read_fit(
    keys: FitKeys, bounds: list[tuple[float, float]], sweep: Sweep, scope: Scope, place: Place
) -> Fit | None:
    ((output, target),) = keys.target.items()
    for index, name in enumerate(keys.per):
        scope.require(name, place / "per" / index, "per")
    with (place / "target" / output).catching("target"):
        _, field = _target_column(output, sweep, scope, outputs_first=False)
        aim = _amount(target, field, scope, place / "target")
        influence = _Influence(sweep, keys.sought, solves_main=False)
        influence.require_steady(keys.per, place / "per")
        if not any(map(influence.changes, {field.name, *aim.expression.names})):
            raise StudyError(f"it does not depend on {' or '.join(keys.sought)}; use them in it")
        trial = influence.trial(aim, {field.name, *keys.per})
        for name in trial.reads & {RESIDUAL, *map(standard_error, keys.sought)}:
            raise StudyError(f"{name} is not known until the fit has ended; use other names")
        scope.names.fields[RESIDUAL] = Field(RESIDUAL, "number", field.unit, pure=field.pure)
        return Fit(tuple(keys.sought), field.name, aim, trial, str(place), tuple(bounds), tuple(keys.per))
    return None


def _target_column(name: str, sweep: Sweep, scope: Scope, *, outputs_first: bool) -> tuple[str, Field]:
    """The model's own name for it, and its column. A user's name may be that of an output too."""
    model, users = sweep.model, sweep.users_names
    computed = {formula.name for formula in sweep.computed}
    renamed = any(f"model_{name}" in formula.expression.names for formula in sweep.computed)
    hides_output = name in model.result_quantities or (model.open_ended and renamed)
    if name in computed and not (outputs_first and hides_output):
        own, field = name, scope.fields[name]
    elif sweep.pass_giving(name) not in (MAIN, None):
        own, field = name, scope.fields.get(name, Field(name, "number" if scope.may_appear(name) else "text"))
    elif model.open_ended and name not in model.input_quantities:
        own, field = name, Field(output_column(name, users), "number")
        field = scope.fields.get(field.name, field)
    else:
        own = name if name in model.result_quantities else name.removeprefix("model_")
        column = own if own in model.input_quantities else output_column(own, users)
        field = scope.fields[column] if own in model.result_quantities else Field(name, "text")
    if field.kind != "number":
        results = [
            n for n, f in scope.fields.items() if f.kind == "number" and sweep.pass_giving(n) is not None
        ]
        raise StudyError(
            f"{quoted(name)} is no real-valued output of {model.name or 'a model'}, nor a computed number; "
            f"{suggest(name, [*results, *computed])}"
        )
    scope.names.used.add(field.name)
    return own, field


def _amount(text: str, field: Field, scope: Scope, place: Place) -> Formula:
    """A quantity or an expression, in a column's unit. `2/h` is an expression only where `h` is a column."""
    unit = ANY_UNIT if field.known_unit is None else field.known_unit
    names: frozenset[str] | None = None
    with suppress(ExpressionError):
        names = Expression(text).names
    if not (names and names <= scope.fields.keys()):
        try:
            return Formula("", Expression(repr(parse_quantity(text, unit))))
        except QuantityError:
            if names is None:
                raise
    expression = scope.parse(text, place)
    if scope.kind(expression) not in ("number", None):
        raise StudyError(f"{quoted(text)} does not give a number; write a quantity or arithmetic")
    expression.convert_to(unit)
    return Formula("", expression)


class _Influence:
    """What changes with the names that are sought, and so what each trial has to work out again."""

    def __init__(self, sweep: Sweep, sought: Collection[str], *, solves_main: bool) -> None:
        self._sweep, self._computed = sweep, {formula.name for formula in sweep.computed}
        self._names, self._passes = set(sought), set[str]()
        for formula in sweep.derived:
            if formula.expression.names & self._names:
                self._names.add(formula.name)
        if solves_main or self._names & sweep.model.input_quantities.keys():
            self._passes.add(MAIN)
        for entry, companion in sweep.companions.items():
            if self._names & companion.from_given.keys() or any(map(self._reaches, companion.reads)):
                self._passes.add(entry)
        for formula in sweep.computed:
            if any(map(self._reaches, formula.expression.names)):
                self._names.add(formula.name)

    def _reaches(self, name: str) -> bool:
        return name in self._names or self._sweep.pass_giving(name) in self._passes

    def changes(self, name: str) -> bool:
        """An input that is set stays as it is set, though the model could work it out."""
        return name in self._names or (self._reaches(name) and name not in self._sweep.outline.given)

    def require_steady(self, names: Collection[str], place: Place) -> None:
        """These names, written at `place`, and those in `exclude` have to be the same in every trial."""
        for name in sorted(name for name in names if self.changes(name) or name in self._computed):
            place.error(
                f"{place.path[-1]}: {name} is not known beforehand; use names that are set or derived"
            )
        for index, condition in enumerate(self._sweep.exclude):
            for name in sorted(condition.names & self._names):
                at = Place(place.document, (*place.path[:2], "exclude", index))
                at.error(f"exclude comes before {name} is found; use other names")

    def trial(self, target: Formula, columns: Collection[str]) -> Trial:
        """That which gives the target, these columns, and the status that says whether a row counts."""
        sweep, wanted = self._sweep, {*columns, *target.expression.names}
        if sweep.model.name:
            wanted.add("status")
        for formula in reversed(sweep.computed):
            if formula.name in wanted:
                wanted |= formula.expression.names
        solved = self._passes & {MAIN}
        for entry, companion in reversed(list(sweep.companions.items())):
            if entry in self._passes and entry in map(sweep.pass_giving, wanted):
                solved.add(entry)
                wanted |= {*companion.reads, *companion.from_given}
        return Trial(
            derived=tuple(formula for formula in sweep.derived if formula.name in self._names),
            moved=frozenset(self._passes),
            solved=frozenset(solved),
            computed=tuple(formula for formula in sweep.computed if formula.name in wanted),
            reads=frozenset(name for name in wanted - self._computed if not self._reaches(name)),
            target_moves=any(self.changes(n) or n in self._computed for n in target.expression.names),
        )
