"""The columns of one sweep, or of several whose rows are stacked, as one report sees them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from study_lib.data.columns import Scalar
from study_lib.data.expressions import Expression
from study_lib.data.fields import Field, Outline
from study_lib.data.units import QuantityError, conversion_factor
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
        return Expression(text, {name: self.words(name) for name in self.fields})

    def unit_if_known(self, name: str, sweep: str) -> str | None:
        """No unit means a pure number on a built-in model's column, and nothing at all on a user's."""
        outline, unit = self.outlines[sweep], self.parts[sweep][name].unit
        if unit or outline.model not in model_names() or f"model_{name}" in outline.fields:
            return unit or None
        model = find_model(outline.model)
        declared = name in model.input_quantities or name in model.output_quantities
        return "" if declared or name not in outline.fields else None

    def known_units(self, name: str) -> dict[str, str]:
        units = {sweep: self.unit_if_known(name, sweep) for sweep in self.holders(name)}
        return {sweep: unit for sweep, unit in units.items() if unit is not None}


def convertible(units: Iterable[str]) -> bool:
    """Whether the units are all of one dimension."""
    distinct = list(set(units))
    try:
        for unit in distinct[1:]:
            conversion_factor(unit, distinct[0])
    except QuantityError:
        return False
    return True


def _merged(fields: list[Field]) -> Field:
    meanings: dict[str, str] = {}
    for field in fields:
        for word, meaning in field.meanings.items():
            meanings.setdefault(word, meaning)
    return replace(
        fields[0],
        kind="number" if {field.kind for field in fields} == set(NUMERIC) else fields[0].kind,
        unit=next((field.unit for field in fields if field.unit), ""),
        label=next((field.label for field in fields if field.label), ""),
        scale="log" if any(field.scale == "log" for field in fields) else "linear",
        meanings=meanings,
    )
