"""How a column is shown to people: its readable name, its display unit, and its values in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from study_lib._errors import StudyError
from study_lib.data.columns import Floats
from study_lib.data.fields import Field
from study_lib.data.units import ANY_UNIT, QuantityError, conversion
from study_lib.report.context import ReportContext
from study_lib.report.maths import marked, without_markers
from study_lib.report.text import (
    as_typed,
    fixed,
    in_words,
    one_line,
    rounded,
    sentence,
    told_apart,
    typeset,
    unit_in_print,
)
from study_lib.study.report_specs.stacking import NUMERIC

_STATISTICS = {
    "mean": "mean",
    "sd": "standard deviation",
    "cov": "coefficient of variation",
    "min": "least",
    "max": "greatest",
    "count": "count",
    "p50": "median",
}
_SELF_EXPLAINING = ("sweep", "label", "method", "regime")


@dataclass(frozen=True)
class Display:
    field: Field
    label: str
    unit: str = ""
    factor: float = 1.0
    """From the stored values to `unit`."""
    places: int | None = None
    """Decimals in a table; by default they follow from the values."""
    wording: Mapping[Any, str] | None = None
    """What people see for each value, where the report has its own words."""
    offset: float = 0.0
    """Added after the factor, between scales of temperature."""
    unit_chosen: bool = False
    """Whether `units` has an entry for it."""

    @classmethod
    def of(cls, field: Field, context: ReportContext) -> "Display":
        entry, _, name = field.name.rpartition(".")
        label = marked(context.label(field) or "") or field.label or sentence(in_words(name))
        if entry and field.name not in context.presentation.labels:
            label = f"{label}, {in_words(entry)}"
        unit = context.unit(field)
        if unit is None or field.kind not in NUMERIC:
            return cls(field, label, unit_in_print(field.unit))
        try:
            factor, offset = conversion(field.unit, unit)
        except QuantityError as error:
            if field.unit:
                raise StudyError(f"'{field.name}' cannot be shown in {unit}: {error}") from None
            # Expressions and own models work in the base units, whether or not they say so.
            factor, offset = conversion(ANY_UNIT, unit)
        return cls(field, label, unit_in_print(unit), factor, offset=offset, unit_chosen=True)

    @classmethod
    def number(cls, label: str, places: int | None = None, unit: str = "", factor: float = 1) -> "Display":
        """For a column that a report works out; a count has no decimal places."""
        return cls(Field(label, "integer" if places == 0 else "number"), label, unit, factor, places)

    @classmethod
    def text(cls, label: str, wording: Mapping[Any, str] | None = None) -> "Display":
        return cls(Field("", "text"), label, wording=wording)

    @property
    def numeric(self) -> bool:
        return self.field.kind in NUMERIC

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def named(self, label: str | None) -> "Display":
        return self if label is None else replace(self, label=label)

    def like(self, lead: "Display") -> "Display":
        """In another column's display unit. A column without a unit is taken to have the other's."""
        own, other = self.field.unit, lead.field.unit
        factor, offset = conversion(own, other) if own and other else (1, 0)
        field = replace(self.field, unit=own or other)
        return replace(
            self, field=field, unit=lead.unit, factor=lead.factor * factor, offset=float(lead.scaled(offset))
        )

    @property
    def is_regime(self) -> bool:
        return self.field.name.rpartition(".")[2] == "regime"

    def reduced(self, statistic: str) -> "Display":
        """The display of a statistic of this column, under the same label."""
        if statistic in ("count", "cov"):
            return Display.number(self.label, 0 if statistic == "count" else None)
        offset = 0 if statistic == "sd" else self.offset
        return replace(self, field=replace(self.field, kind="number"), offset=offset) if statistic else self

    def scaled(self, values: Any) -> Floats:
        return np.asarray(values, float) * self.factor + self.offset

    def cells(self, values: pd.Series, *, keys: bool = False) -> list[str]:
        """Text for each value, empty for null. Keys that differ never read the same."""
        if not self.numeric or isinstance(values.dtype, pd.CategoricalDtype):
            words = {value: self.word(value) for value in values.dropna().unique()}
            return [words.get(value, "") for value in values]
        if self.places is not None:
            return fixed(self.scaled(values), self.places)
        return (told_apart if keys else rounded)(self.scaled(values))

    def word(self, value: Any) -> str:
        """One value on its own, without the unit."""
        if pd.isna(value):
            return "none"
        if self.numeric:
            return (
                str(value)
                if isinstance(value, int) and abs(value) > 2**53
                else typeset(as_typed(float(self.scaled(value))))
            )
        return sentence(self._in_a_phrase(value)) if self._holds_identifiers else self._in_a_phrase(value)

    def phrase(self, value: Any, *, brief: bool = False, first: bool = True) -> str:
        """One value with what it is a value of.

        `brief` leaves the name out where the word says enough. Only the `first` of a list gets a capital.
        """
        if pd.isna(value):
            return f"{self.label}: none"
        if self.numeric:
            return f"{self.label} = {self.word(value)} {self.unit}".rstrip()
        telling = brief and self.field.kind == "text" and len(value) > 2 and value != "none"
        if telling or self.field.name in _SELF_EXPLAINING:
            return self.word(value) if first else self._in_a_phrase(value)
        return f"{self.label}: {self._in_a_phrase(value)}"

    @property
    def _holds_identifiers(self) -> bool:
        """Free text, such as a label, stays as it was typed."""
        return bool(self.field.meanings) or self.field.name == "sweep" or self.is_regime

    def _in_a_phrase(self, value: str) -> str:
        if self.wording:
            return self.wording[value]
        if self.field.kind == "boolean":
            return {"true": "yes", "false": "no"}.get(value, value)
        value = without_markers(value)
        if self._holds_identifiers:
            return one_line(in_words(value, self.field.meanings.get(value, "")))
        return one_line(value)


def statistic_in_words(statistic: str) -> str:
    return _STATISTICS.get(statistic) or f"{statistic[1:]} % fractile"
