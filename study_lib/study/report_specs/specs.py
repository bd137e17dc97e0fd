"""The keys of each kind of report. Every scalar arrives as the text that was typed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from study_lib._errors import quoted, suggest
from study_lib.data.expressions import Expression, ExpressionError
from study_lib.study.strict_keys import ANY_CASE, Keys, Scalar

_PLAIN_STATISTICS = ("mean", "sd", "cov", "min", "max", "count")
KeyPath = tuple[str | int, ...]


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
By = Annotated[Names, Field(description="One line, colour or group for each combination of these columns.")]
Facet = Annotated[Names, Field(description="One panel for each combination of these columns.")]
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
    scale: Annotated[Literal["linear", "log"] | None, ANY_CASE] = Field(
        None, description="By default, that of the range that made the column."
    )
    min: Amount | None = Field(None, description="The lower end, in the model's unit or with a unit.")
    max: Amount | None = Field(None, description="The upper end, in the model's unit or with a unit.")
    label: Scalar | None = Field(None, description="Replaces the column's readable name.")
    levels: Annotated[
        tuple[Amount, ...] | int | None,
        BeforeValidator(_levels, json_schema_input_type=Amount | list[Amount]),
    ] = Field(None, description="The values of the contours or ticks, or about how many to draw.")


OneAxis = Annotated[Axis, BeforeValidator(_named, json_schema_input_type=str | Axis)]
Axes = Annotated[
    tuple[OneAxis, ...],
    BeforeValidator(_listed, json_schema_input_type=str | Axis | list[str | Axis]),
    AfterValidator(_distinct),
]


class Measure(NamedTuple):
    """A column, or one statistic of it."""

    value: str
    statistic: str
    suffix: str
    """What tells it from the report's other measures; empty if there are none."""

    @property
    def name(self) -> str:
        return self.suffix or self.value


class Report(Keys):
    column_keys: ClassVar[tuple[str, ...]]
    """The keys that name columns of the result rows."""
    distinct_keys: ClassVar[tuple[str, ...]] = ()
    """Those that must not name the same column."""

    name: Scalar = Field(description="The stem of the report's files.")
    sweep: Sweeps = Field(description="A sweep, or several whose rows are stacked with a `sweep` column.")
    title: Scalar = Field("", description="The heading; by default the name in words.")
    where: Scalar | None = Field(None, description="A condition; only the rows that meet it are used.")

    @property
    def sweeps(self) -> tuple[str, ...]:
        return self.sweep

    @property
    def numeric_keys(self) -> tuple[str, ...]:
        """The keys that need columns of numbers."""
        keys = ("contours", "measured", "predicted", "value", *(("x", "y") if hasattr(self, "curve") else ()))
        return tuple(key for key in keys if hasattr(self, key))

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
    distinct_keys = ("x", "y", "facet")
    kind: Literal["regime_map"]
    x: OneAxis = Field(description="The horizontal axis.")
    y: OneAxis = Field(description="The vertical axis.")
    by: str = Field("regime", description="The column of text, integers or booleans that colours the map.")
    facet: Facet = ()
    contours: OneAxis | None = Field(None, description="A column drawn over the map as labelled contours.")


class Reducing(Report):
    value_key: ClassVar[str]
    statistic: Statistics = Field(
        (),
        description="Reduces the rows on one point: mean, sd, cov, min, max, count or a percentile (p5).",
    )

    @property
    def numeric_keys(self) -> tuple[str, ...]:
        needed = set(self.statistic) - {"count"} or (self.value_key == "y" and not self.statistic)
        return (self.value_key,) if needed else ()

    @property
    def measures(self) -> list[Measure]:
        values = [name for _, name in self.mentions(self.value_key)]
        return [
            Measure(value, own, "_".join([value] * (len(values) > 1) + [own] * (len(self.statistic) > 1)))
            for value in values
            for own in self.statistic or [""]
        ]


class Comparison(Reducing):
    """A table of values side by side, with their errors against a baseline."""

    column_keys = distinct_keys = ("rows", "across", "value")
    value_key = "value"
    kind: Literal["comparison"]
    rows: Names = Field(description="The columns whose combinations are the table's rows.")
    value: Names = Field(description="The columns that fill the table.")
    across: Names = Field((), description="One column of the table for each combination of these.")
    baseline: Baseline = Field(
        None,
        description="The column that errors are taken against: its name, or {NAME: VALUE} of `across`.",
    )


class Lines(Reducing):
    """One column against another, the points joined by lines."""

    column_keys = ("x", "y", "by", "facet", "along")
    distinct_keys = ("x", "by", "facet")
    value_key = "y"
    kind: Literal["lines"]
    x: OneAxis = Field(description="The horizontal axis.")
    y: Axes = Field(description="The column or columns on the vertical axis.")
    by: By = ()
    facet: Facet = ()
    along: str | None = Field(None, description="The column in whose order points are joined; by default x.")


class Curves(Report):
    """Stored curves, such as load paths and deflected shapes."""

    column_keys = distinct_keys = ("by", "facet")
    kind: Literal["curves"]
    curve: str = Field(description="One of the sweep's `curves`.")
    x: OneAxis = Field(description="The curve's column on the horizontal axis.")
    y: OneAxis = Field(description="The curve's column on the vertical axis.")
    by: By = ()
    facet: Facet = ()


class Validation(Report):
    """A parity plot, with the mean and scatter of measured over predicted."""

    column_keys = ("measured", "predicted", "by")
    kind: Literal["validation"]
    measured: OneAxis = Field(description="The column of test results.")
    predicted: OneAxis = Field(description="The column that is to predict them.")
    by: By = ()


class Distribution(Report):
    """A histogram, with the mean, scatter and fractiles."""

    column_keys = ("value", "by")
    kind: Literal["distribution"]
    value: OneAxis = Field(description="The column whose scatter is shown.")
    by: By = ()


class Sensitivity(Report):
    """Sobol indices of the inputs of a `saltelli` sample."""

    column_keys = ("value",)
    kind: Literal["sensitivity"]
    value: str = Field(description="The column whose variance is shared out.")


ReportSpec = Annotated[
    RegimeMap | Comparison | Lines | Curves | Validation | Distribution | Sensitivity,
    Field(discriminator="kind"),
]


@dataclass(frozen=True)
class ReportEntry:
    spec: ReportSpec
    place: str
    """FILE:LINE, for an error that shows only after solving."""


@dataclass(frozen=True)
class Presentation:
    """All of a study that changes no result."""

    name: str
    title: str
    description: str
    units: Mapping[str, str]
    reports: tuple[ReportEntry, ...]
