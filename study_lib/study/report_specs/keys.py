"""The forms that the keys of a report take. Every scalar arrives as the text that was typed."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    WithJsonSchema,
)

from study_lib._errors import quoted, suggest
from study_lib.study.strict_keys import Keys, Scalar

_PLAIN_STATISTICS = ("mean", "sd", "cov", "min", "max", "count")


def _listed(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return [value]
    if not value:
        raise ValueError("the list is empty; give at least one entry")
    return value


def _distinct(entries: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for name in (getattr(entry, "name", entry) for entry in entries):
        if name in seen:
            raise ValueError(f"{quoted(name)} is in the list twice; name it once")
        seen.add(name)
    return entries


def _named(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError("a list cannot stand here; give one name, or {name, scale, min, max, label, levels}")
    return {"name": value} if isinstance(value, str) else value


def _lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _statistic(text: str) -> str:
    name = text.strip().lower()
    if name in _PLAIN_STATISTICS or (re.fullmatch(r"p[0-9]+(\.[0-9]+)?", name) and float(name[1:]) <= 100):
        return name
    remedy = suggest(name, [*_PLAIN_STATISTICS, "p5", "p50", "p95"])
    raise ValueError(f"{quoted(text)} is no statistic, nor a percentile from p0 to p100; {remedy}")


def _levels(value: Any) -> Any:
    """A lone whole number is a count, and any other lone value is the only level."""
    if re.fullmatch(r"[0-9]{1,9}", str(value)):
        if not 1 <= int(value) <= 100:
            raise ValueError(
                f"a count of levels runs from 1 to 100; for one level at {value}, write [{value}]"
            )
        return int(value)
    levels = _listed(value)
    if any(level is None or isinstance(level, list | dict) for level in levels):
        raise ValueError("give the levels as a list of numbers, or as their count")
    return tuple(str(level) for level in levels)


def _baseline(value: Any) -> Any:
    parts = list(value.values()) if isinstance(value, dict) else [value]
    if not parts or any(isinstance(part, list | dict) for part in parts):
        raise ValueError("give the baseline as the name of one of the table's columns, or as {NAME: VALUE}")
    return value


Amount = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Statistic = Annotated[str, AfterValidator(_statistic)]
_one_or_more_words = BeforeValidator(_listed, json_schema_input_type=str | list[str])
Names = Annotated[tuple[str, ...], _one_or_more_words, AfterValidator(_distinct)]
Statistics = Annotated[tuple[Statistic, ...], _one_or_more_words, AfterValidator(_distinct)]
Sweeps = Annotated[
    tuple[str, ...],
    BeforeValidator(_listed, json_schema_input_type=Scalar | list[Scalar]),
    AfterValidator(_distinct),
]
Baseline = Annotated[Scalar | dict[str, Scalar | None] | None, BeforeValidator(_baseline)]


class Axis(Keys):
    """A column, and how it is drawn."""

    name: str = Field(description="The column.")
    scale: Annotated[Literal["linear", "log"] | None, BeforeValidator(_lower_case)] = Field(
        default=None, description="By default, that of the range that made the column."
    )
    min: Amount | None = Field(default=None, description="The lower end, in the model's unit or with a unit.")
    max: Amount | None = Field(default=None, description="The upper end, in the model's unit or with a unit.")
    label: Scalar | None = Field(default=None, description="Replaces the column's readable name.")
    levels: Annotated[
        tuple[Amount, ...] | int | None,
        BeforeValidator(_levels, json_schema_input_type=Amount | list[Amount]),
    ] = Field(default=None, description="The values of the contours or ticks, or about how many to draw.")


OneAxis = Annotated[Axis, BeforeValidator(_named, json_schema_input_type=str | Axis)]
Axes = Annotated[
    tuple[OneAxis, ...],
    BeforeValidator(_listed, json_schema_input_type=str | Axis | list[str | Axis]),
    AfterValidator(_distinct),
]
