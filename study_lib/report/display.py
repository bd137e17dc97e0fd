"""How columns, names and numbers are shown to people: in words, in display units, and rounded."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from study_lib._errors import StudyError
from study_lib.data.columns import EXACT_IN_FLOAT, Floats
from study_lib.data.fields import Field
from study_lib.data.units import ANY_UNIT, QuantityError, conversion
from study_lib.report.context import ReportContext
from study_lib.report.maths import MARKERS, marked, one_line, superscript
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
_COMPOUNDS = re.compile(r"\b(i section|(pinned|fixed) (pinned|fixed|free)|(one|two) (sided|flange|term))\b")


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

    @classmethod
    def of(cls, field: Field, context: ReportContext) -> "Display":
        entry, _, name = field.name.rpartition(".")
        label = marked(context.label(field) or "") or field.label or sentence(in_words(name))
        if entry and field.name not in context.presentation.labels:
            label = f"{label}, {in_words(entry)}"
        unit = context.unit(field)
        if unit is None or field.kind not in NUMERIC:
            return cls(field, label, _in_print(field.unit))
        try:
            factor, offset = conversion(field.unit, unit)
        except QuantityError as error:
            if field.unit:
                raise StudyError(f"'{field.name}' cannot be shown in {unit}: {error}") from None
            # Expressions and own models work in the base units, whether or not they say so.
            factor, offset = conversion(ANY_UNIT, unit)
        return cls(field, label, _in_print(unit), factor, offset=offset)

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
        if statistic in ("", "min", "max"):
            return self
        offset = 0 if statistic == "sd" else self.offset
        return replace(self, field=replace(self.field, kind="number"), offset=offset)

    def scaled(self, values: Any) -> Floats:
        return np.asarray(values, float) * self.factor + self.offset

    def worded(self, values: Any) -> bool:
        """Whether a series is shown word by word: text, or whole numbers that a float would round."""
        return not self.numeric or values.dtype.kind == "O"

    def cells(self, values: Any, *, keys: bool = False) -> list[str]:
        """Text for each value of a series, empty for null. Keys that differ never read the same."""
        if self.worded(values):
            words = {value: self.word(value) for value in values.dropna().unique()}
            return [words.get(value, "") for value in values]
        numbers = self.scaled(values)
        if self.places is not None:
            return _fixed(numbers, self.places)
        if self.field.kind == "integer" and not ((numbers % 1 > 0) | (abs(numbers) > EXACT_IN_FLOAT)).any():
            return _fixed(numbers, 0, EXACT_IN_FLOAT)
        return (told_apart if keys else rounded)(numbers)

    def word(self, value: Any) -> str:
        """One value on its own, without the unit."""
        if value != value:
            return "none"
        if isinstance(value, int) and (self.factor, self.offset) == (1, 0):
            return str(value)
        if self.numeric:
            return typeset(as_typed(float(self.scaled(value))))
        return sentence(self._in_a_phrase(value)) if self._holds_identifiers else self._in_a_phrase(value)

    def phrase(self, value: Any, *, brief: bool = False, first: bool = True) -> str:
        """One value with what it is a value of.

        `brief` leaves the name out where the word says enough. Only the `first` of a list gets a capital.
        """
        if value != value:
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
        # Text from a table must not pass for a formula.
        value = re.sub(f"[{MARKERS}]", "", value)
        if self._holds_identifiers:
            return one_line(in_words(value, self.field.meanings.get(value, "")))
        return one_line(value)


def statistic_in_words(statistic: str) -> str:
    return _STATISTICS.get(statistic) or f"{statistic[1:]} % fractile"


def in_words(identifier: str, meaning: str = "") -> str:
    """`en1993_1_1` is EN 1993-1-1. A word takes the capitals that it has in `meaning`."""
    if standard := re.fullmatch(r"(aisc|[a-z]{2,3})([0-9]{2,}(?:_[0-9]+)*)(_[a-z]\w*)?", identifier):
        rest = in_words(standard[3], meaning) if standard[3] else ""
        return f"{standard[1].upper()} {standard[2].replace('_', '-')} {rest}".rstrip()
    words = re.split(r"(?<![0-9])_+|_+(?![0-9])", identifier)
    text = " ".join(_cased(word, meaning) for word in words if word) or identifier
    return _COMPOUNDS.sub(lambda found: found[0].replace(" ", "-").replace("i-", "I-"), text)


def _cased(word: str, meaning: str) -> str:
    if re.fullmatch(r"[b-df-hj-np-tv-xz]{3,}", word):
        return word.upper()
    for found in re.finditer(rf"\b{re.escape(word)}\b", meaning, re.IGNORECASE):
        # A capital that only begins the sentence says nothing about the word.
        if found.start() > 0 or found[0][1:].isupper() or meaning[found.end() :].startswith("'s"):
            return found[0]
    return word


def sentence(text: str) -> str:
    """With a capital, unless the text begins with a symbol such as `x` or λ."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2}", text) else text


def _in_print(unit: str) -> str:
    powers = {"^2": "²", "^3": "³", "^4": "⁴", "*": " "}
    return re.sub(r"\^[234](?![0-9])|\*", lambda found: powers[found[0]], unit.replace("**", "^"))


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def significant(value: float, digits: int = 4) -> str:
    """Without trailing zeros, and with an exponent only where the number is very large or small."""
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def as_typed(value: float) -> str:
    """In full if it is short enough for someone to have typed it, and rounded if not."""
    text = significant(value, 7)
    return text if math.isclose(float(text), value, rel_tol=1e-12) else significant(value)


def rounded(values: Floats, digits: int = 4) -> list[str]:
    """A column with the same decimals throughout, unless its sizes differ too much. Null is empty."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return _fixed(values, 0)
    least, most = math.floor(math.log10(sizes.min())), math.ceil(math.log10(sizes.max())) - 1
    if most - least > 3 or most >= 9 or least < -5:
        return ["" if math.isnan(value) else significant(value, digits) for value in values.tolist()]
    limit = max(digits - 1 - most, digits - 2 - least, 0)
    enough = (places for places in range(limit) if np.allclose(sizes.round(places), sizes, 1e-12, 0))
    return _fixed(values, next(enough, limit))


def told_apart(values: Floats) -> list[str]:
    """Rounded, but never so far that two different values read the same."""
    distinct = len(np.unique(values))
    for digits in (4, 6, 9, 12):
        texts = rounded(values, digits)
        if len(set(texts)) == distinct:
            break
    return texts


def _fixed(values: Floats, places: int, limit: float = 1e9) -> list[str]:
    return [
        "" if math.isnan(value) else f"{value:z.{places}f}" if abs(value) < limit else significant(value)
        for value in values.tolist()
    ]


def typeset(number: str) -> str:
    """For a figure: a true minus sign, and a power of ten for an exponent."""
    mantissa, _, exponent = number.replace("-", "−").partition("e")
    if not exponent:
        return mantissa
    power = "10" + superscript(exponent.replace("−", "-"))
    return power if mantissa == "1" else f"{mantissa}×{power}"
