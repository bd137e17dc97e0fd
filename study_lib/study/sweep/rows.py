"""From a sweep's cases and their stored results to its result rows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from study_lib._errors import RunError
from study_lib.data.columns import Column, Integers, Kind, choose, constant, is_null
from study_lib.data.expressions import ExpressionError, Value
from study_lib.data.fields import CASE_ID, VERDICT, Field, Outline
from study_lib.modelling.interface import AnyModel, Cases
from study_lib.study.sweep.definition import Sweep


def result_kinds(sweep: Sweep) -> dict[str, Kind]:
    """What solving gives, by the model's own names. An own model adds outputs as it runs."""
    kinds = {name: quantity.kind for name, quantity in sweep.model.result_quantities.items()}
    if sweep.search:
        kinds[SOUGHT] = "number"
    return kinds | {field.name: field.kind for field in VERDICT}


SOUGHT = "(sought)"
"""The result that holds the answer of `solve`."""


def kind_or_default(name: str, kind: Kind | None) -> Kind:
    """The kind in which to store an own model's output that is null throughout."""
    return kind or ("text" if name == "regime" else "number")


class RowMaker:
    """`found` holds the kind of each result, None for an own model's output that is null throughout."""

    def __init__(self, sweep: Sweep, found: Mapping[str, Kind | None], *, any_ok: bool) -> None:
        self._sweep = sweep
        self._users_names = [field.name for field in sweep.users_fields]
        declared = result_kinds(sweep)
        own = [
            Field(name, kind_or_default(name, kind)) for name, kind in found.items() if name not in declared
        ]
        fields = result_fields(sweep.model, sweep.users_fields, own)
        fields |= {name: sweep.outline.fields[name] for name in sweep.model.input_quantities}
        # With no case solved there is no telling an own model's output from a misspelling.
        named = {name for formula in sweep.computed for name in formula.expression.names if not any_ok}
        nulls = [
            *(named - fields.keys()),
            *(self.column_of(name) for name, kind in found.items() if not kind),
        ]
        self._unseen: dict[str, Value] = dict.fromkeys(nulls)
        self._computed = []
        for formula in sweep.computed:
            kinds: dict[str, Kind | None] = {name: field.kind for name, field in fields.items()}
            try:
                kind = formula.expression.kind_if_known(kinds | dict.fromkeys(self._unseen)) or "number"
            except ExpressionError as fault:
                raise RunError(f"{sweep.place}: computed {formula.name}: {fault}") from None
            fields[formula.name] = replace(fields[formula.name], kind=kind)
            self._computed.append(replace(formula, kind=kind))
        self.outline: Outline = replace(sweep.outline, fields=fields, open_ended=False)

    def column_of(self, result: str) -> str:
        """The column of the result rows that holds a result."""
        if self._sweep.search and result == SOUGHT:
            return self._sweep.search.sought
        return output_column(result, self._users_names)

    def columns(self, rows: Integers, results: Mapping[str, Column]) -> dict[str, Column]:
        cases, results = self._sweep.cases(rows), dict(results)
        if self._sweep.search:
            cases = self._sweep.trial(cases, results.pop(SOUGHT))
        columns = joined(self._sweep.model, cases, results, self._users_names)
        for formula in self._computed:
            columns[formula.name] = formula.evaluate(columns | self._unseen, len(rows))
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


def output_column(output: str, taken: Collection[str]) -> str:
    """A user's name wins over an output's, so that a new output never breaks a study."""
    while output in taken:
        output = f"model_{output}"
    return output


def result_fields(model: AnyModel, users: Sequence[Field], outputs: Sequence[Field] = ()) -> dict[str, Field]:
    """The columns of a result row, in order. `outputs` are those that an own model was found to have."""
    found = {field.name: field for field in [*map(Field.of, model.output_quantities.values()), *outputs]}
    regime = found.pop("regime", Field("regime", "text"))
    taken = {field.name for field in users}
    fields = [
        CASE_ID,
        *map(Field.of, model.input_quantities.values()),
        *(replace(field, name=output_column(name, taken)) for name, field in found.items()),
        regime,
        *users,
        *VERDICT,
    ]
    return {field.name: field for field in fields}
