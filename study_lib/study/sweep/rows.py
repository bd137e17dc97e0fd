"""From a sweep's cases and the results of its passes to its result rows."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from study_lib._errors import RunError
from study_lib.data.columns import Column, Kind, as_floats, choose, constant, is_null
from study_lib.data.expressions import ExpressionError, Value
from study_lib.data.fields import CASE_ID, VERDICT, Field
from study_lib.data.quantities import Quantity
from study_lib.modelling.interface import AnyModel, Cases
from study_lib.study.sweep.definition import FIT, MAIN, RESIDUAL, Fit, Sweep
from study_lib.study.sweep.derived import Formula
from study_lib.study.sweep.passes import SOUGHT, output_column, passes_of

Results = Mapping[str, Mapping[str, Column]]
"""By pass, and then by the model's own names."""


def kind_or_default(name: str, kind: Kind | None) -> Kind:
    """The kind in which to store an own model's output that is null throughout."""
    return kind or ("text" if name == "regime" else "number")


def assemble(sweep: Sweep, cases: Cases, results: Results) -> dict[str, Column]:
    """The rows as far as these results go, without computed columns."""
    fit = dict(results.get(FIT, {}))
    own = dict(results.get(MAIN) or cases.verdicts().columns)
    if sweep.goal and (fit or SOUGHT in own):
        found = fit or {sweep.goal.sought[0]: own.pop(SOUGHT)}
        cases = sweep.at(cases, {name: found[name] for name in sweep.goal.sought})
    row = joined(sweep.model, cases, own, sweep.users_names)
    for entry in results.keys() & sweep.companions.keys():
        row[f"{entry}.regime"] = constant(None, cases.size, "text")
        row |= {f"{entry}.{name}": column for name, column in results[entry].items()}
    if fit and sweep.goal:
        unfitted = is_null(row[sweep.goal.sought[0]]) & (row["status"] != "failed")
        if cases.problems is not None:
            unfitted &= is_null(cases.problems)
        row["status"] = choose(unfitted, fit.pop("status"), row["status"])
        row["message"] = choose(unfitted, fit.pop("message"), row["message"])
        row |= fit
    return row


class RowMaker:
    """`found` holds the kind of each pass's results; None for an own model's output that is always null.

    In a pass that is among `unsolved`, no case was ok, so its outputs cannot be told from misspellings.
    """

    def __init__(
        self, sweep: Sweep, found: Mapping[str, Mapping[str, Kind | None]], unsolved: Collection[str]
    ) -> None:
        self._sweep = sweep
        discovered: dict[str, list[Field]] = {}
        nulls = []
        for step in passes_of(sweep):
            kinds = {name: kind for name, kind in found.get(step.name, {}).items() if name not in step.kinds}
            discovered[step.name] = [Field(name, kind_or_default(name, kind)) for name, kind in kinds.items()]
            nulls += [step.column_of(name) for name, kind in kinds.items() if kind is None]
        companions = {name: companion.model for name, companion in sweep.companions.items()}
        fields = result_fields(sweep.model, sweep.users_fields, companions, discovered)
        fields |= {name: sweep.outline.fields[name] for name in sweep.model.input_quantities}
        formulas = [*sweep.computed, *([sweep.goal.target] if sweep.goal else [])]
        named = {name for formula in formulas for name in formula.expression.names} - fields.keys()
        nulls += [name for name in named if sweep.pass_giving(name) in unsolved]
        self._unseen: dict[str, Value] = dict.fromkeys(nulls)
        self._computed = []
        for formula in sweep.computed:
            kinds = {name: field.kind for name, field in fields.items()}
            try:
                kind = formula.expression.kind(kinds | dict.fromkeys(self._unseen)) or "number"
            except ExpressionError as error:
                raise RunError(f"{sweep.place}: computed {formula.name}: {error}") from None
            fields[formula.name] = replace(fields[formula.name], kind=kind)
            self._computed.append(replace(formula, kind=kind))
        self.fields = fields

    def columns(self, cases: Cases, results: Results) -> dict[str, Column]:
        columns = assemble(self._sweep, cases, results)
        goal, late = self._sweep.goal, self._computed

        def add(formulas: Iterable[Formula]) -> None:
            for formula in formulas:
                columns[formula.name] = formula.evaluate(columns | self._unseen, cases.size)

        if isinstance(goal, Fit):
            early = {formula.name for formula in goal.trial.computed}
            add(formula for formula in late if formula.name in early)
            value = columns.get(goal.column, constant(None, cases.size))
            target = goal.target.evaluate(columns | self._unseen, cases.size)
            columns[RESIDUAL] = as_floats(value) - as_floats(target)
            late = [formula for formula in late if formula.name not in early]
        add(late)
        return columns


def joined(
    model: AnyModel, cases: Cases, results: Mapping[str, Column], users_names: Collection[str]
) -> dict[str, Column]:
    """Inputs and results under their columns' names. A given input wins over a worked-out one."""
    row = {"regime": constant(None, cases.size, "text"), **cases.columns}
    for name, column in results.items():
        if name in model.input_quantities:
            row[name] = choose(is_null(row[name]), column, row[name])
        else:
            row[output_column(name, users_names)] = column
    return row


def result_fields(
    model: AnyModel,
    users: Sequence[Field],
    companions: Mapping[str, AnyModel] | None = None,
    discovered: Mapping[str, Sequence[Field]] | None = None,
) -> dict[str, Field]:
    """The columns of a result row, in order. `discovered` has, by pass, the outputs of an own model."""
    discovered, taken = discovered or {}, {field.name for field in users}
    outputs = _outputs(model.output_quantities.values(), discovered.get(MAIN, ())) if model.name else []
    fields = [
        CASE_ID,
        *map(Field.of, model.input_quantities.values()),
        *(replace(field, name=output_column(field.name, taken)) for field in outputs),
    ]
    for entry, other in (companions or {}).items():
        for field in (*_outputs(other.result_quantities.values(), discovered.get(entry, ())), *VERDICT):
            fields.append(replace(field, name=f"{entry}.{field.name}"))
    return {field.name: field for field in (*fields, *users, *VERDICT)}


def _outputs(declared: Iterable[Quantity[Any]], discovered: Sequence[Field]) -> list[Field]:
    found = {field.name: field for field in (*map(Field.of, declared), *discovered)}
    regime = found.pop("regime", Field("regime", "text"))
    return [*found.values(), regime]
