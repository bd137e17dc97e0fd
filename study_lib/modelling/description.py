"""A model's declaration as tables of text, for `strutlab models` and for the manual."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from study_lib.data.fields import Field
from study_lib.data.quantities import Bounded, Choice, Quantity
from study_lib.modelling.interface import AnyModel


@dataclass(frozen=True)
class Listing:
    """The first column holds names."""

    heads: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def describe(model: AnyModel) -> list[Listing]:
    inputs, outputs = model.input_quantities, model.output_quantities
    input_rows = [(n, q.meaning, Field.of(q).unit, _range(q), _default(q)) for n, q in inputs.items()]
    listings = [
        Listing(("input", "meaning", "unit", "range", "default"), input_rows),
        Listing(("output", "meaning", "unit"), [(n, q.meaning, q.unit) for n, q in outputs.items()]),
    ]
    for name, choice in (inputs | outputs).items():
        if isinstance(choice, Choice):
            listings.append(Listing((name, "meaning"), list(choice.options.items())))
    curves = [
        (name, curve.meaning, ", ".join(f"{n} ({q.unit})" if q.unit else n for n, q in curve.columns.items()))
        for name, curve in model.curves.items()
    ]
    listings.append(Listing(("curve", "meaning", "columns"), curves))
    return [listing for listing in listings if listing.rows]


def _range(quantity: Quantity[Any]) -> str:
    if isinstance(quantity, Choice):
        return ", ".join(quantity.options)
    if not isinstance(quantity, Bounded):
        return quantity.kind
    return (quantity.range or "any") + (", whole" if quantity.kind == "integer" else "")


def _default(quantity: Quantity[Any]) -> str:
    if quantity.default is None:
        return "required" if quantity.required else "worked out" if quantity.worked_out else "none"
    return f"{quantity.default:.10g}" if isinstance(quantity.default, float) else str(quantity.default)
