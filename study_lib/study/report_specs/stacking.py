"""The columns of one sweep, or of several whose rows are stacked, as one report sees them."""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Scalar
from study_lib.data.expressions import Expression
from study_lib.data.fields import Field, Outline
from study_lib.data.units import QuantityError, conversion
from study_lib.models import find_model, model_names

NUMERIC = ("number", "integer")


class Stack:
    """A column that a sweep lacks is null in that sweep's rows."""

    def __init__(self, outlines: Mapping[str, Outline], curve: str | None = None) -> None:
        self.outlines = outlines
        self.parts = {
            sweep: outline.fields if curve is None else outline.curves.get(curve, {})
            for sweep, outline in outlines.items()
        }
        names = dict.fromkeys(name for fields in self.parts.values() for name in fields)
        self.fields = {name: _merged(list(self.holders(name).values())) for name in names}
        if curve is None:
            self.fields["sweep"] = Field("sweep", "text", meanings=dict.fromkeys(outlines, ""))
        self.open_ended = any(outline.open_ended for outline in outlines.values())

    def holders(self, name: str) -> dict[str, Field]:
        return {sweep: fields[name] for sweep, fields in self.parts.items() if name in fields}

    @property
    def varying(self) -> list[str]:
        """The names that tell one case from another."""
        names = dict.fromkeys(name for outline in self.outlines.values() for name in outline.varying)
        return [*(["sweep"] if len(self.outlines) > 1 else []), *(n for n in names if n in self.fields)]

    @property
    def sampled(self) -> set[str]:
        return {
            name for outline in self.outlines.values() if outline.sample for name in outline.sample.inputs
        }

    def words(self, name: str) -> list[str]:
        """All that a choice can hold; nothing if it is free text in some sweep, or may be."""
        closed = all(field.meanings for field in self.holders(name).values())
        return list(self.fields[name].meanings) if name == "sweep" or (closed and not self.open_ended) else []

    def possible_values(self, name: str) -> Sequence[Scalar]:
        """All that a column can hold, if the config or the model says; otherwise nothing."""
        if name not in self.fields:
            return []
        values: list[Scalar] = []
        for sweep, outline in self.outlines.items():
            field, listed = self.parts[sweep].get(name), outline.listed.get(name, [None])
            if field is None and name != "sweep" and not outline.open_ended:
                values.append(None)
            elif (
                None in listed or name in outline.refined or (field and field.unit != self.fields[name].unit)
            ):
                return self.words(name)
            else:
                values += listed
        return values

    def condition(self, text: str) -> Expression:
        words = {name: dict.fromkeys(self.words(name), "") for name in self.fields}
        return Expression(text, {name: replace(self.fields[name], meanings=words[name]) for name in words})

    def known_units(self, name: str) -> dict[str, str]:
        """By sweep. No unit means a pure number on a built-in model's column, and nothing on a user's."""
        units = {}
        for sweep, field in self.holders(name).items():
            outline = self.outlines[sweep]
            if outline.model in model_names() and f"model_{name}" not in outline.fields:
                model = find_model(outline.model)
                if name in model.input_quantities | model.output_quantities or name not in outline.fields:
                    units[sweep] = field.unit
            if field.unit or (field.pure and "." in name):
                units[sweep] = field.unit
        return units


def convertible(units: Iterable[str]) -> bool:
    """Whether the units are all of one dimension."""
    distinct = list(set(units))
    try:
        for unit in distinct[1:]:
            conversion(unit, distinct[0])
    except QuantityError:
        return False
    return True


def _merged(fields: list[Field]) -> Field:
    words = {word: "" for field in fields for word in field.meanings}
    return replace(
        fields[0],
        kind="number" if {field.kind for field in fields} == set(NUMERIC) else fields[0].kind,
        unit=next((field.unit for field in fields if field.unit), ""),
        label=next((field.label for field in fields if field.label), ""),
        ordered=all(field.ordered for field in fields),
        scale="log" if any(field.scale == "log" for field in fields) else "linear",
        meanings=words | dict(ChainMap(*(dict(field.meanings) for field in fields))),
    )


def name_of(*values: Any) -> str:
    """Numbers have the fewest digits that read back as the same number."""
    return "_".join(map(_one_name, values))


def _one_name(value: Any) -> str:
    if value is None or value != value:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, str | int) else repr(float(value) + 0.0).removesuffix(".0")


def value_meant(text: str, field: Field, values: Iterable[Any]) -> Any:
    """The one of a column's values that the text stands for, in any letter case or unit."""
    known = {name_of(value): value for value in values}
    spellings = [text, *(name for name in known if name.lower() == text.lower())]
    if field.kind in NUMERIC:
        with suppress(QuantityError):
            number = field.amount(text)
            spellings += [name for name in known if name != "null" and math.isclose(known[name], number)]
    for spelling in spellings:
        if spelling in known:
            return known[spelling]
    raise StudyError(f"'{field.name}' is never {quoted(text)}; {suggest(text, known)}")
