"""The keys of each kind of report. Every scalar arrives as the text that was typed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from study_lib._errors import quoted, suggest
from study_lib.study.expressions import Expression, ExpressionError

KeyPath = tuple[str | int, ...]
PLAIN_STATISTICS = ("mean", "sd", "cov", "min", "max", "count")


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
    if name in PLAIN_STATISTICS or (re.fullmatch(r"p[0-9]+(\.[0-9]+)?", name) and float(name[1:]) <= 100):
        return name
    remedy = suggest(name, [*PLAIN_STATISTICS, "p5", "p50", "p95"])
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


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        return {key: value for key, value in keys.items() if value is not None or key not in cls.model_fields}


Scalar = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Amount = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Statistic = Annotated[str, AfterValidator(_statistic)]
_one_or_more_words = BeforeValidator(_listed, json_schema_input_type=str | list[str])
Names = Annotated[tuple[str, ...], _one_or_more_words, AfterValidator(_distinct)]
Statistics = Annotated[tuple[Statistic, ...], _one_or_more_words, AfterValidator(_distinct)]


class Axis(_Keys):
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

_BY = "One line, colour or group for each combination of these columns."
_FACET = "One panel for each combination of these columns."


class Measure(NamedTuple):
    """A column, or one statistic of it."""

    value: str
    statistic: str
    suffix: str
    """What tells it from the report's other measures; empty if there are none."""

    @property
    def name(self) -> str:
        return self.suffix or self.value


class Report(_Keys):
    column_keys: ClassVar[tuple[str, ...]]
    """The keys that name columns of the result rows."""

    name: Scalar = Field(description="The stem of the report's files.")
    sweep: Annotated[
        tuple[str, ...],
        BeforeValidator(_listed, json_schema_input_type=Scalar | list[Scalar]),
        AfterValidator(_distinct),
    ] = Field(description="A sweep, or several whose rows are stacked with a `sweep` column.")
    title: Scalar = Field(default="", description="The heading; by default the name in words.")
    where: Scalar | None = Field(
        default=None, description="A condition; only the rows that meet it are used."
    )

    @property
    def sweeps(self) -> tuple[str, ...]:
        return self.sweep

    def mentions(self, *keys: str) -> Iterator[tuple[KeyPath, str]]:
        """Each column that the given keys name, with its place in the entry."""
        for path, entry in self.entries(*keys):
            yield path, getattr(entry, "name", entry)

    def entries(self, *keys: str) -> Iterator[tuple[KeyPath, Any]]:
        for key in keys:
            given = getattr(self, key)
            entries = given if isinstance(given, tuple) else () if given is None else (given,)
            for index, entry in enumerate(entries):
                yield (key, index) if len(entries) > 1 else (key,), entry

    def labels(self) -> dict[str, str]:
        """The names that the entry's axes give to columns of the rows."""
        axes = [entry for _, entry in self.entries(*self.column_keys) if isinstance(entry, Axis)]
        return {axis.name: axis.label for axis in axes if axis.label}

    def names_used(self) -> set[str]:
        names = {name for _, name in self.mentions(*self.column_keys)}
        if self.where is not None:
            with suppress(ExpressionError):
                names.update(Expression(self.where).names)
        return names


class RegimeMap(Report):
    """Filled regions over two inputs, and each region's share of the area."""

    column_keys = ("x", "y", "by", "facet", "contours")
    kind: Literal["regime_map"]
    x: OneAxis = Field(description="The horizontal axis.")
    y: OneAxis = Field(description="The vertical axis.")
    by: str = Field(
        default="regime", description="The column of text, integers or booleans that colours the map."
    )
    facet: Names = Field(default=(), description=_FACET)
    contours: OneAxis | None = Field(
        default=None, description="A column drawn over the map as labelled contours."
    )


class Reducing(Report):
    statistic: Statistics = Field(
        default=(),
        description="Reduces the rows on one point: mean, sd, cov, min, max, count or a percentile (p5).",
    )

    def _measures(self, values: list[str]) -> list[Measure]:
        return [
            Measure(
                value,
                statistic,
                "_".join([value] * (len(values) > 1) + [statistic] * (len(self.statistic) > 1)),
            )
            for value in values
            for statistic in self.statistic or [""]
        ]


class Comparison(Reducing):
    """A table of values side by side, with their errors against a baseline."""

    column_keys = ("rows", "value", "across")
    kind: Literal["comparison"]
    rows: Names = Field(description="The columns whose combinations are the table's rows.")
    value: Names = Field(description="The columns that fill the table.")
    across: Names = Field(default=(), description="One column of the table for each combination of these.")
    baseline: Annotated[Scalar | dict[str, Scalar | None] | None, BeforeValidator(_baseline)] = Field(
        default=None,
        description="The column that errors are taken against: its name, or {NAME: VALUE} of `across`.",
    )

    @property
    def measures(self) -> list[Measure]:
        return self._measures(list(self.value))


class Lines(Reducing):
    """One column against another, the points joined by lines."""

    column_keys = ("x", "y", "by", "facet", "along")
    kind: Literal["lines"]
    x: OneAxis = Field(description="The horizontal axis.")
    y: Axes = Field(description="The column or columns on the vertical axis.")
    by: Names = Field(default=(), description=_BY)
    facet: Names = Field(default=(), description=_FACET)
    along: str | None = Field(
        default=None, description="The column in whose order points are joined; by default x."
    )

    @property
    def measures(self) -> list[Measure]:
        return self._measures([axis.name for axis in self.y])


class Curves(Report):
    """Stored curves, such as load paths and deflected shapes."""

    column_keys = ("by", "facet")
    kind: Literal["curves"]
    curve: str = Field(description="One of the sweep's `curves`.")
    x: OneAxis = Field(description="The curve's column on the horizontal axis.")
    y: OneAxis = Field(description="The curve's column on the vertical axis.")
    by: Names = Field(default=(), description=_BY)
    facet: Names = Field(default=(), description=_FACET)


class Validation(Report):
    """A parity plot, with the mean and scatter of measured over predicted."""

    column_keys = ("measured", "predicted", "by")
    kind: Literal["validation"]
    measured: OneAxis = Field(description="The column of test results.")
    predicted: OneAxis = Field(description="The column that is to predict them.")
    by: Names = Field(default=(), description=_BY)


class Distribution(Report):
    """A histogram, with the mean, scatter and fractiles."""

    column_keys = ("value", "by")
    kind: Literal["distribution"]
    value: OneAxis = Field(description="The column whose scatter is shown.")
    by: Names = Field(default=(), description=_BY)


class Sensitivity(Report):
    """Sobol indices of the inputs of a `saltelli` sample."""

    column_keys = ("value",)
    kind: Literal["sensitivity"]
    value: str = Field(description="The column whose variance is shared out.")


ReportSpec = Annotated[
    RegimeMap | Comparison | Lines | Curves | Validation | Distribution | Sensitivity,
    Field(discriminator="kind"),
]
