"""Reading the expressions of a sweep: `derived`, `exclude` and `computed`."""

from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Annotated

import pydantic
from pydantic import Tag

from study_lib._errors import StudyError, quoted
from study_lib.data.columns import Kind
from study_lib.data.expressions import Expression
from study_lib.data.fields import Field
from study_lib.data.units import ANY_UNIT, base_unit, conversion_factor
from study_lib.study.config.document import Place
from study_lib.study.config.names import Names
from study_lib.study.strict_keys import Keys, Scalar, either
from study_lib.study.sweep.derived import Formula

_IN_WORDS = {"number": "a number", "integer": "a number", "text": "text", "boolean": "true or false"}


class FormulaKeys(Keys):
    value: Scalar = pydantic.Field(description="An expression.")
    unit: str = pydantic.Field(default="", description="The unit that it yields.")


FormulaEntry = Annotated[
    Annotated[Scalar | None, Tag("<scalar>")] | Annotated[FormulaKeys, Tag("<mapping>")],
    either("an expression, or {value: EXPRESSION, unit: UNIT}"),
]


class Scope:
    """The columns that an expression can see at one stage. With `open_ended`, there may be more."""

    def __init__(
        self, names: Names, results: Mapping[str, Field] | None = None, open_ended: bool = False
    ) -> None:
        self.names = names
        self._results = results or {}
        self._open_ended = open_ended
        self._unknown_kinds: set[str] = set()

    @property
    def fields(self) -> dict[str, Field]:
        return {**self._results, **self.names.fields}

    def parse(self, text: str, place: Place) -> Expression:
        expression = Expression(text, {name: field.meanings for name, field in self.fields.items()})
        self.names.used |= expression.names
        for name, word in expression.strange_words:
            place.notice(
                f"{name} is never {quoted(word)}; it is one of {', '.join(self.fields[name].meanings)}"
            )
        for name in sorted(expression.names & self.names.inputs.keys() - self.names.places.keys()):
            if self.names.inputs[name].worked_out and not self._results:
                place.notice(f"{name} is null here; the model works it out only when it solves a case")
        return expression

    def kind(self, expression: Expression) -> Kind | None:
        """None if it cannot be known yet."""
        kinds: dict[str, Kind | None] = {name: field.kind for name, field in self.fields.items()}
        if self._open_ended or not self.names.complete:
            kinds = dict.fromkeys(expression.names) | kinds
        return expression.kind_if_known(kinds | dict.fromkeys(self._unknown_kinds))

    def formulas(self, given: Mapping[str, str | FormulaKeys | None], place: Place) -> tuple[Formula, ...]:
        """In dependency order. Each becomes a column that later expressions see."""
        keys = {
            name: entry
            if isinstance(entry, FormulaKeys)
            else FormulaKeys(value="null" if entry is None else entry)
            for name, entry in given.items()
            if self.names.claim(name, place / name, self.names.fields.get(name, Field(name, "number")))
        }
        self._unknown_kinds |= keys.keys() - self.names.inputs.keys()
        expressions = {}
        for name, entry in keys.items():
            with (place / name).catching(name):
                expressions[name] = self.parse(entry.value, place / name)
        self.names.complete &= len(expressions) == len(keys)
        formulas = []
        for name in _dependency_order(expressions, place):
            with (place / name).catching(name):
                formulas.append(self._formula(name, expressions[name], keys[name].unit))
                unit = self.names.fields[name].unit
                read = any(name in expression.names for expression in expressions.values())
                if read and unit and conversion_factor(unit, ANY_UNIT) != 1:
                    (place / name).notice(f"other expressions see {name} in {unit}, not in {base_unit(unit)}")
        return tuple(formulas)

    def conditions(self, texts: list[str], place: Place) -> tuple[Expression, ...]:
        conditions = []
        for index, text in enumerate(texts):
            with (place / index).catching(str(place.path[-1])):
                conditions.append(self.parse(text, place / index))
                if self.kind(conditions[-1]) not in ("boolean", None):
                    raise StudyError(f"{quoted(text)} is not a condition; write one like length > 3000")
        return tuple(conditions)

    def _formula(self, name: str, expression: Expression, unit: str) -> Formula:
        field = self.names.fields[name]
        if expression.text.lower() in field.meanings and expression.text not in self.fields:
            raise StudyError(
                f"a word in an expression needs quotes of its own; write \"'{expression.text}'\""
            )
        kind = self.kind(expression)
        stored_unit = base_unit(unit)
        quantity = self.names.inputs.get(name)
        if quantity is None:
            self.names.fields[name] = replace(field, kind=kind or "number", unit=unit)
            self._unknown_kinds -= {name} if kind else set()
            return Formula(name, expression, kind or "number")
        quantity = self.names.settled(name, kind or "number")
        if kind and _IN_WORDS[kind] != _IN_WORDS[quantity.kind]:
            raise StudyError(
                f"the expression gives {_IN_WORDS[kind]}; this input takes {_IN_WORDS[quantity.kind]}"
            )
        if quantity.unit == ANY_UNIT:
            self.names.fields[name] = replace(field, unit=stored_unit)
        return Formula(name, expression, quantity.kind, conversion_factor(unit, quantity.unit) if unit else 1)


def _dependency_order(expressions: Mapping[str, Expression], place: Place) -> list[str]:
    needs = {name: sorted(expression.names & expressions.keys()) for name, expression in expressions.items()}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        remedy = f"; an output of that name is now model_{cycle[0]}" if place.path[-1] == "computed" else ""
        (place / cycle[0]).fault(f"{' needs '.join(reversed(cycle))}, a circle; use other names{remedy}")
        return []
