"""The names that a sweep sets: each in one place, and each read as its kind and unit need."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, Literal

import numpy as np

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Floats, Kind, Scalar
from study_lib.data.expressions import CONSTANTS, Expression
from study_lib.data.fields import Field
from study_lib.data.quantities import (
    OF_KIND,
    RESERVED,
    Bounded,
    Choice,
    Quantity,
    limits,
    read_value,
    spelling,
    unknown_choice,
)
from study_lib.data.units import (
    ANY_UNIT,
    AmbiguousUnit,
    QuantityError,
    check_one_scale,
    check_unambiguous,
    has_usual_unit,
    parse_free_quantity,
    unit_of,
)
from study_lib.modelling.interface import AnyModel
from study_lib.study.config.document import Place
from study_lib.study.files import inlined


class Names:
    def __init__(self, model: AnyModel) -> None:
        self.inputs = model.input_quantities
        self.fields = {name: Field.of(quantity) for name, quantity in self.inputs.items()}
        self.places: dict[str, Place] = {}
        self.used: set[str] = {"label"}
        """Those that the sweep reads, or that are wanted in the results for their own sake."""
        self.unknown_kinds: set[str] = set()
        """Those that depend on what an own model will return."""
        self.complete = True
        """False once an error has hidden some names; what would only follow from that is not reported."""
        self.read_before_solving: list[tuple[Expression, Place]] = []
        self.model = model

    @property
    def users_fields(self) -> tuple[Field, ...]:
        return tuple(field for name, field in self.fields.items() if name not in self.inputs)

    def claim(self, name: str, place: Place, field: Field | None = None) -> bool:
        """Note where a name is set; False if it cannot be set there."""
        if name in RESERVED or name in CONSTANTS:
            place.error(f"the name {quoted(name)} is reserved; choose another")
        elif name in self.places:
            first, second = sorted([self.places[name], place], key=lambda place: place.origin.line)
            second.error(
                f"{quoted(name)} is set in two places, in '{second.path[2]}' here and in '{first.path[2]}' "
                f"on line {first.origin.line}; keep one of them"
            )
        else:
            self.places[name] = place
            if field:
                self.fields[name] = field
            return True
        return False

    def declare(
        self,
        name: str,
        place: Place,
        texts: Iterable[str | None],
        *,
        numeric: bool = False,
        scale: Literal["linear", "log"] = "linear",
    ) -> Quantity[Any]:
        """Claim a name that is given typed values, and say how to read them."""
        quantity = self.inputs.get(name)
        if quantity is None or quantity.unit == ANY_UNIT:
            given = [text for text in texts if text is not None]
            kind, unit = infer_kind(given)
            units = {unit_of(text) for text in given} if numeric or kind == "number" else set()
            with place.catching(name):
                check_one_scale(units)
            for text in sorted(units) if "kg" in unit else ():
                try:
                    check_unambiguous(text)
                except AmbiguousUnit as doubt:
                    place.notice(f"{name} is read as a mass, but {doubt}")
            if quantity and quantity.untyped and (kind == "integer" or (kind != "number" and not numeric)):
                quantity = self.settled(name, kind)
            elif quantity:
                quantity = replace(quantity, unit=unit or ANY_UNIT)
            else:
                kind = "text" if name == "label" else kind
                kind = "number" if numeric and kind != "integer" else kind
                known = bool(units) and "" not in units
                unit = unit if kind == "number" else ""
                quantity = OF_KIND[kind]("", name=name, unit=unit, unit_known=known, optional=True)
        if numeric and not isinstance(quantity, Bounded):
            place.error(f"{name} is not a number; list its values, as in [a, b]")
        self.claim(name, place, replace(Field.of(quantity), scale=scale))
        return quantity

    def settled(self, name: str, kind: Kind) -> Quantity[Any]:
        """An input, now with this kind if its model left that open."""
        if self.inputs[name].untyped:
            self.model.settle(name, kind)
            self.fields[name] = Field.of(self.inputs[name])
        return self.inputs[name]

    def check_all_set(self, place: Place, remedy: str) -> None:
        for name, quantity in self.inputs.items():
            if quantity.required and name not in self.places:
                place.error(f"{self.model.name} needs the input {quoted(name)} ({quantity.meaning}){remedy}")

    def check_all_used(self, by_reports: Collection[str] | None) -> None:
        """`by_reports` is None if an error hides what they use."""
        certain = self.complete and by_reports is not None
        unset = [name for name in self.inputs if name not in self.places]
        for name, place in self.places.items():
            if name in self.inputs or name in self.used or name in (by_reports or ()):
                continue
            looks_misspelt = get_close_matches(name.lower(), unset, n=1, cutoff=0.8)
            # A derived name may be wanted only as a column, so there it takes a likeness to make an error.
            if looks_misspelt or (certain and place.path[2] != "derived"):
                place.error(
                    f"{quoted(name)} is no input of {self.model.name}, and no expression or report uses it; "
                    f"{suggest(name, looks_misspelt or self.inputs)}"
                )
            else:
                place.notice(f"{name} is no input of {self.model.name}, and is only made a column")


def typed_value(
    quantity: Quantity[Any], text: str | None, place: Place, *, difference: bool = False
) -> Scalar:
    """Null after an error."""
    try:
        if (contents := inlined(quantity, text, place.folder, place.notice)) != text:
            text = place.document.inlined[place.path] = contents or ""
        value = read_value(quantity, text, difference=difference)
    except (QuantityError, StudyError) as error:
        place.error(f"{quantity.name}: {error}")
        return None
    if quantity.kind == "number" and quantity.unit == ANY_UNIT and _loses_digits(text or ""):
        place.notice(f"{quantity.name} is a float, which loses digits of {text}; annotate it as int")
    return spelling(quantity, value) if isinstance(quantity, Choice) and isinstance(value, str) else value


def allowed_value(quantity: Quantity[Any], text: str | None, place: Place) -> Scalar:
    """As `typed_value`, where a value out of range is an error of the config."""
    value = typed_value(quantity, text, place)
    if text is None and quantity.required:
        place.error(f"{quantity.name} has no value and no default; give it one")
    elif isinstance(quantity, Choice) and isinstance(value, str) and value not in quantity.options:
        place.error(unknown_choice(quantity, value))
    elif isinstance(value, float | int):
        check_range(quantity, np.array([value]), place)
    return value


def read_fixed(texts: Mapping[str, str | None], names: Names, place: Place) -> dict[str, Scalar]:
    return {
        name: allowed_value(names.declare(name, place / name, [text]), text, place / name)
        for name, text in texts.items()
    }


def check_range(quantity: Quantity[Any], values: Floats, place: Place) -> None:
    if isinstance(quantity, Bounded):
        unit = Field.of(quantity).unit
        for value in values[~quantity.allows(values)][:1]:
            given = f"{value:.15g} {unit}".strip()
            place.error(f"{quantity.name} is {given}, which is out of range; it must be {limits(quantity)}")


def infer_kind(texts: Sequence[str]) -> tuple[Kind, str]:
    """The kind and unit of a name that is no input, from all the values that it is given.

    They are numbers if all can be, or if all are plainly meant to be; reading a mistyped one then fails.
    """
    if texts and all(text.lower() in ("true", "false") for text in texts):
        return "boolean", ""
    if all(re.fullmatch(r"[+-]?(?:0|[1-9][0-9]{0,99})", text) for text in texts) and any(
        map(_loses_digits, texts)
    ):
        return "integer", ""
    units = [_unit_if_quantity(text) for text in dict.fromkeys(texts)]
    unit = next(filter(None, units), "")
    consistent = None not in units and set(units) <= {"", unit}
    if consistent or (
        any(map(has_usual_unit, texts)) and all(re.match(r"[-+−.]?[0-9]", text) for text in texts)
    ):
        return "number", unit
    return "text", ""


def _loses_digits(text: str) -> bool:
    """Whether it is a whole number that no float holds. A round one, such as 10^30 in full, is a float."""
    digits = re.fullmatch(r"[+-]?([0-9]{16,100})", text)
    return digits is not None and int(text) != float(text) and len(digits[1].strip("0")) > 15


def _unit_if_quantity(text: str) -> str | None:
    # Nobody writes a number as 007.
    if re.fullmatch(r"0[0-9]+", text):
        return None
    try:
        return parse_free_quantity(text)[1]
    except QuantityError:
        return None
