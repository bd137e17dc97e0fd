"""The keys of each kind of report."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import (
    Field,
)

from study_lib.data.expressions import Expression, ExpressionError
from study_lib.study.report_specs.keys import Axes, Axis, Baseline, Names, OneAxis, Statistics, Sweeps
from study_lib.study.strict_keys import Keys, Scalar

KeyPath = tuple[str | int, ...]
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


class Report(Keys):
    column_keys: ClassVar[tuple[str, ...]]
    """The keys that name columns of the result rows."""

    name: Scalar = Field(description="The stem of the report's files.")
    sweep: Sweeps = Field(description="A sweep, or several whose rows are stacked with a `sweep` column.")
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
    baseline: Baseline = Field(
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


@dataclass(frozen=True)
class ReportEntry:
    spec: ReportSpec
    place: str
    """FILE:LINE, for a fault that shows only after solving."""


@dataclass(frozen=True)
class Presentation:
    """All of a study that changes no result."""

    name: str
    title: str
    description: str
    units: Mapping[str, str]
    reports: tuple[ReportEntry, ...]
