"""From a sweep's cases and their stored results to its result rows."""

from collections.abc import Mapping
from dataclasses import replace

from study_lib._errors import RunError
from study_lib.models._columns import Column, Integers, Kind
from study_lib.models._solving import result_quantities
from study_lib.study.cases import joined
from study_lib.study.expressions import ExpressionError
from study_lib.study.fields import VERDICT, Field, Outline, output_column, result_fields
from study_lib.study.operations import Value
from study_lib.study.sweep import Sweep


def result_kinds(sweep: Sweep) -> dict[str, Kind]:
    """What solving gives, by the model's own names. An own model adds outputs as it runs."""
    kinds = {name: quantity.kind for name, quantity in result_quantities(sweep.model).items()}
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
            columns[formula.name] = formula.expression.evaluate(
                columns | self._unseen, len(rows), formula.kind
            )
        return columns
