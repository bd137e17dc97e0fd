"""One column against another, the points joined in order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from study_lib._errors import StudyError
from study_lib.report.display import statistic_in_words
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.series import Series, Trace, draw_traces
from study_lib.report.figures.sheet import Sheet, faceted
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, only_value, statistic_of
from study_lib.report.tables import Product, Table, TableColumn, key_columns
from study_lib.report.text import common_label, listed, sentence
from study_lib.study.report_specs.specs import Axis, Lines, Measure

_REMEDY = "add {} to `by` or `facet`, choose one value with `where`, or reduce the cases with `statistic`"
_REMEDY_FOR_X = "add {} to `by` or `facet`, choose one value with `where`, or remove `along`"
_UNLIKE_THE_COLUMN = ("sd", "cov", "count")
_Band = tuple[Scale, list[Measure]]
"""A vertical axis, and the measures on it."""


def make(spec: Lines, rows: Rows) -> Product:
    points = _Points(spec, rows)
    columns = points.keys + list(points.measured.values())
    tooltips = Tooltips(rows, columns, points.cases)
    sheet = _draw(spec, points, rows, tooltips)
    table = Table([replace(column, values=column.values[points.filled]) for column in columns])
    return Product(table, sheet, tooltips)


class _Points:
    """The points of all lines, in the order in which they are joined. A null one is a break."""

    def __init__(self, spec: Lines, rows: Rows) -> None:
        along, frame = spec.along or spec.x.name, rows.frame
        names = [axis.name for axis in spec.y]
        complete = frame[[along, spec.x.name]].notna().all(axis=1) & frame[names].notna().any(axis=1)
        used = rows.accounted(complete.to_numpy(), listed([f"'{name}'" for name in (spec.x.name, *names)]))
        series = Groups(frame, spec.facet + spec.by)
        kept = frame[along].notna().to_numpy() & np.isin(series.codes, np.unique(series.codes[used]))
        frame, used = frame[kept], used[kept]
        groups = Groups(frame, [*spec.facet, *spec.by, along])
        self.keys = key_columns(groups, rows)
        self.frame = groups.keys
        if spec.x.name not in groups.names:
            self.frame[spec.x.name] = only_value(frame[spec.x.name].where(used), groups, rows, _REMEDY_FOR_X)
            self.keys.append(TableColumn(spec.x.name, rows.display(spec.x.name), self.frame[spec.x.name]))
        self.measured = {
            measure: _column(measure, frame[measure.value].where(used), groups, rows)
            for measure in spec.measures
        }
        self.keys = [key for key in self.keys if all(key.name != own.name for own in self.measured.values())]
        self.counts = np.bincount(groups.codes[used], minlength=len(groups))
        self.filled = self.counts > 0
        witnesses = groups.first.copy()
        witnesses[groups.codes[used][::-1]] = np.flatnonzero(used)[::-1]
        self.cases = None if spec.statistic else frame.index.to_numpy()[witnesses]

    def values_of(self, measures: list[Measure]) -> pd.Series:
        return pd.concat([self.measured[measure].values for measure in measures])


def _column(measure: Measure, values: pd.Series, groups: Groups, rows: Rows) -> TableColumn:
    display = rows.display(measure.value).reduced(measure.statistic)
    if not measure.statistic:
        return TableColumn(measure.name, display, only_value(values, groups, rows, _REMEDY))
    reduced = statistic_of(values, groups, measure.statistic)
    heading = sentence(statistic_in_words(measure.statistic))
    return TableColumn(measure.name, display.named(heading), reduced, group=display.label)


def _draw(spec: Lines, points: _Points, rows: Rows, tooltips: Tooltips) -> Sheet:
    facets, bands = Groups(points.frame, spec.facet), _bands(spec, points, rows)
    sheet = faceted(facets, rows, repeats=len(bands))
    x = Scale(rows.display(spec.x.name), points.frame[spec.x.name], spec.x)
    rows.notes += x.unplaced(points.frame[spec.x.name])
    for scale, measures in bands:
        rows.notes += scale.unplaced(points.values_of(measures))
    traces, series = _traces(spec, points, x, bands, rows)
    scales = [scale for scale, _ in bands for _ in range(len(facets))]
    rows.notes += draw_traces(sheet, traces, series, x, scales, tooltips)
    return sheet


def _traces(
    spec: Lines, points: _Points, x: Scale, bands: list[_Band], rows: Rows
) -> tuple[list[Trace], Series]:
    facets, groups = Groups(points.frame, spec.facet), Groups(points.frame, spec.by)
    lines = list(Groups(points.frame, spec.facet + spec.by).members())
    across = x.place(points.frame[spec.x.name])
    most_cases = pd.Series(points.counts).groupby(groups.codes).max()
    traces = []
    series: dict[tuple[int, str], int] = {}
    for band, (scale, measures) in enumerate(bands):
        heights = {measure: scale.place(points.measured[measure].values) for measure in measures}
        for line in lines:
            group, panel = groups.codes[line[0]], band * len(facets) + facets.codes[line[0]]
            for words, measure in _distinct(measures, rows, alone=most_cases[group] == 1).items():
                if np.isfinite(heights[measure][line]).any():
                    number = series.setdefault((group, words), len(series))
                    traces.append(Trace(panel, number, across[line], heights[measure][line], line))
    if not traces:
        raise StudyError("no point has a scatter, which takes two cases or more; choose another `statistic`")
    keys = groups.keys.iloc[[group for group, _ in series]]
    return traces, Series(keys, rows, [words for _, words in series])


def _distinct(measures: list[Measure], rows: Rows, *, alone: bool) -> dict[str, Measure]:
    """The measures by their words in the legend. Of single cases, every mean or fractile is the same line."""
    several = len({measure.value for measure in measures}) > 1
    distinct: dict[str, Measure] = {}
    for measure in measures:
        plain = not measure.statistic or (alone and measure.statistic not in _UNLIKE_THE_COLUMN)
        label = rows.display(measure.value).label if several else ""
        extra = ", ".join(filter(None, [label, "" if plain else statistic_in_words(measure.statistic)]))
        taken = extra in distinct and distinct[extra].value != measure.value
        distinct.setdefault(f"{extra} ({measure.value})" if taken else extra, measure)
    return distinct


def _bands(spec: Lines, points: _Points, rows: Rows) -> list[_Band]:
    """Measures in one unit share an axis, and each further unit gets panels of its own."""
    by_unit: dict[tuple[str, float, bool], list[Measure]] = {}
    for measure, column in points.measured.items():
        unit = measure.statistic if measure.statistic in ("cov", "count") else column.display.unit
        by_unit.setdefault((unit, column.display.factor, measure.statistic == "sd"), []).append(measure)
    return [(_scale(spec, measures, points, rows), measures) for measures in by_unit.values()]


def _scale(spec: Lines, measures: list[Measure], points: _Points, rows: Rows) -> Scale:
    axes = [axis for axis in spec.y if any(measure.value == axis.name for measure in measures)]
    display = rows.display(axes[0].name).reduced(measures[0].statistic)
    settings = {key: value for axis in reversed(axes) for key, value in axis if value is not None}
    if len(axes) > 1:
        settings["label"] = common_label([rows.display(axis.name).label for axis in axes])
    if measures[0].statistic in _UNLIKE_THE_COLUMN:
        label = f"{settings.get('label', display.label)}: {statistic_in_words(measures[0].statistic)}"
        # Beside other statistics, the config's ends and ticks are meant for those.
        settings = settings if len(measures) == len(spec.measures) else {"name": axes[0].name}
        settings["label"] = label
    return Scale(display, points.values_of(measures), Axis.model_construct(**settings))
