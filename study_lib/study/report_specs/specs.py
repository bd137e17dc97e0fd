"""The keys of each kind of report. Every scalar arrives as the text that was typed."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, WrapValidator

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import Expression, ExpressionError
from study_lib.data.units import parse_quantity
from study_lib.study.strict_keys import ANY_CASE, KeyPath, Keys, Scalar

_PLAIN_STATISTICS = ("mean", "sd", "cov", "min", "max", "count")
TYPED_FORMULA = re.compile(r"(?<!\\)\$((?:[^$\\]|\\.)+)\$")


class Limit(NamedTuple):
    most: int
    message: str

    def error(self, count: int, least: str = "") -> str:
        return self.message.format(count=f"{least}{count:,}", most=f"{self.most:,}")

    def check(self, count: int) -> None:
        if count > self.most:
            raise StudyError(self.error(count))


PANELS = Limit(
    36,
    "the figure would have {count} panels, and the limit is {most}; "
    "use `by` instead of `facet`, or narrow the cases with `where`",
)
CURVES = Limit(20_000, "there are {count} curves, and the limit is {most}; choose some with `where`")
COLOURS = Limit(
    40, "`by` has {count} values, and a map tells {most} apart; gather them with `levels` or `computed`"
)
COLUMNS = Limit(
    1_000,
    "the table would have {count} columns, and the limit is {most}; "
    "move a name from `across` to `rows`, or narrow the cases with `where`",
)


def _listed(value: Any) -> Any:
    if value == []:
        raise ValueError("the list is empty; give at least one entry")
    return value if isinstance(value, list | tuple) else [value]


def _one_or_more(entry: Any) -> WrapValidator:
    """A list without repeats, or its only entry. `entry` is the type of what may be typed for one."""

    def validate(value: Any, read: Callable[[Any], tuple[Any, ...]]) -> tuple[Any, ...]:
        entries = read(_listed(value))
        for name, count in Counter(getattr(each, "name", each) for each in entries).items():
            if count > 1:
                raise ValueError(f"{quoted(name)} is in the list twice; name it once")
        return entries

    return WrapValidator(validate, json_schema_input_type=entry | list[entry])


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


def _length(text: Any) -> float:
    millimetres = parse_quantity(str(text), "mm")
    if not 25 <= millimetres <= 1000:
        raise ValueError(f"{quoted(text)} is not between 25 mm and 1 m; give a size such as 90 mm or 3.5 in")
    return millimetres


def _points(text: Any) -> float:
    size = re.fullmatch(r"([0-9]+(?:\.[0-9]*)?)\s*(?:pt)?", str(text).strip())
    if not size or not 4 <= float(size[1]) <= 40:
        raise ValueError(f"{quoted(text)} is not between 4 and 40 points; give a size such as 8 or 8 pt")
    return float(size[1])


Amount = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Names = Annotated[tuple[str, ...], _one_or_more(str)]
By = Annotated[Names, Field(description="One line, colour or group for each combination of these columns.")]
Facet = Annotated[Names, Field(description="One panel for each combination of these columns.")]
Statistics = Annotated[tuple[Annotated[str, AfterValidator(_statistic)], ...], _one_or_more(str)]
Baseline = Annotated[Scalar | dict[str, Scalar | None] | None, BeforeValidator(_baseline)]
Length = Annotated[float | None, BeforeValidator(_length, json_schema_input_type=Amount)]
Points = Annotated[float | None, BeforeValidator(_points, json_schema_input_type=Amount)]


class Style(Keys):
    """The size and the font of a figure."""

    width: Length = Field(default=None, description="Of the whole figure, such as 90 mm.")
    height: Length = Field(default=None, description="Of the whole figure, with its legends.")
    font_size: Points = Field(default=None, description="In points.")
    font: Scalar | None = Field(default=None, description="An installed font's name, serif or sans-serif.")

    def over(self, other: "Style") -> "Style":
        return other.model_copy(update={key: value for key, value in self if value is not None})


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
Axes = Annotated[tuple[OneAxis, ...], _one_or_more(str | Axis)]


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
    sweeps: Annotated[tuple[str, ...], _one_or_more(Scalar)] = Field(
        alias="sweep", description="A sweep, or several whose rows are stacked with a `sweep` column."
    )
    title: Scalar = Field("", description="The heading; by default the name in words.")
    where: Scalar | None = Field(None, description="A condition; only the rows that meet it are used.")
    style: Style = Field(default_factory=Style, description="Goes before the study's `style`, key by key.")

    def mentions(self, *keys: str) -> Iterator[tuple[KeyPath, str]]:
        """Each column that the keys name, with its place in the entry. A key of another kind names none."""
        for path, entry in self.entries(*keys):
            yield path, getattr(entry, "name", entry)

    def entries(self, *keys: str) -> Iterator[tuple[KeyPath, Any]]:
        for key in keys:
            given = getattr(self, key, None)
            entries = given if isinstance(given, tuple) else () if given is None else (given,)
            for index, entry in enumerate(entries):
                yield (key, index) if len(entries) > 1 else (key,), entry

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
    by: OneAxis = Field(
        "regime",
        validate_default=True,
        description="The column that colours the map: text, integers, booleans, or numbers cut at `levels`.",
    )
    facet: Facet = ()
    contours: OneAxis | None = Field(None, description="A column drawn over the map as labelled contours.")


class Reducing(Report):
    value_key: ClassVar[str]
    statistic: Statistics = Field(
        (),
        description="Reduces the rows on one point: mean, sd, cov, min, max, count or a percentile (p5).",
    )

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

    column_keys = ("x", "y", "by", "facet", "along", "points")
    distinct_keys = ("x", "by", "facet")
    value_key = "y"
    kind: Literal["lines"]
    x: OneAxis = Field(description="The horizontal axis.")
    y: Axes = Field(description="The column or columns on the vertical axis.")
    by: By = ()
    facet: Facet = ()
    along: str | None = Field(None, description="The column in whose order points are joined; by default x.")
    points: OneAxis | None = Field(None, description="A column drawn as markers behind the lines.")


class Scatter(Report):
    """One marker for each row."""

    column_keys = ("x", "y", "by", "facet")
    distinct_keys = ("x", "y", "facet")
    kind: Literal["scatter"]
    x: OneAxis = Field(description="The horizontal axis.")
    y: OneAxis = Field(description="The vertical axis.")
    by: By = ()
    facet: Facet = ()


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

    column_keys = ("measured", "predicted", "by", "x")
    kind: Literal["validation"]
    measured: OneAxis = Field(description="The column of test results.")
    predicted: Axes = Field(description="The column or columns that are to predict them.")
    x: OneAxis | None = Field(None, description="Adds measured / predicted against this column.")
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
    RegimeMap | Comparison | Lines | Scatter | Curves | Validation | Distribution | Sensitivity,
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
    """By a column's name, or by a base unit in brackets."""
    reports: tuple[ReportEntry, ...]
    labels: Mapping[str, str] = field(default_factory=dict)
    style: Style = field(default_factory=Style)
