"""One column against another, the points joined in order."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from study_lib._errors import StudyError
from study_lib.data.columns import Integers
from study_lib.report.display import listed, sentence, statistic_in_words
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.series import Look, Series, Trace, draw_traces, style_of
from study_lib.report.figures.sheet import FAINT_INK, Sheet, faceted
from study_lib.report.figures.tooltips import NO_CASE, Tooltips
from study_lib.report.rows import Groups, Rows, only_value
from study_lib.report.tables import Product, Table, TableColumn, columns_of, key_columns, measured
from study_lib.study.report_specs.specs import Axis, Lines, Measure
from study_lib.study.report_specs.stacking import convertible

_REMEDY = "add {} to `by` or `facet`, choose one value with `where`, or reduce the cases with `statistic`"
_REMEDY_FOR_X = "add {} to `by` or `facet`, choose one value with `where`, or remove `along`"
_UNLIKE_THE_COLUMN = ("sd", "cov", "count")
_Band = tuple[Scale, list[Measure]]
"""A vertical axis, and the measures on it."""


def make(spec: Lines, rows: Rows) -> Product:
    points = _Points(spec, rows)
    listed_rows = np.flatnonzero(points.counts)
    if spec.points and not spec.statistic:
        # A point with markers is listed once for each of them.
        bare, markers = np.setdiff1d(listed_rows, points.on_point), np.arange(len(points.marks))
        order = np.argsort(np.append(bare, points.on_point), kind="stable")
        table = points.with_markers.take(np.append(bare, len(points.frame) + markers)[order])
    else:
        table = points.table.take(listed_rows)
    return Product(table, _draw(spec, points, rows))


class _Points:
    """The points of all lines, in the order in which they are joined. A null one is a break."""

    def __init__(self, spec: Lines, rows: Rows) -> None:
        along, frame = spec.along or spec.x.name, rows.frame
        names = [axis.name for axis in spec.y]
        complete = frame[[along, spec.x.name]].notna().all(axis=1) & frame[names].notna().any(axis=1)
        marked = np.zeros(len(frame), bool)
        if spec.points:
            marked = frame[[along, spec.x.name, spec.points.name]].notna().all(axis=1).to_numpy()
        needed = listed([f"'{name}'" for name in (spec.x.name, *names)])
        shown = rows.accounted(complete.to_numpy() | marked, needed)
        used, marked = shown & complete.to_numpy(), shown & marked
        if spec.points and not marked.any():
            rows.warn(
                f"No case has a value of {rows.display(spec.points.name).label}, so there are no markers."
            )
        series = Groups(frame, spec.facet + spec.by)
        kept = frame[along].notna().to_numpy() & np.isin(series.codes, np.unique(series.codes[shown]))
        self.marks = frame[marked]
        # A case with a marker alone is no break in the line.
        kept &= used | ~marked
        frame, used = frame[kept], used[kept]
        if not used.any():
            raise StudyError(f"there is no line to draw: no case is ok and has {needed}; use `kind: scatter`")
        groups = Groups(frame, [*spec.facet, *spec.by, along])
        self.on_point = pd.Series(groups.codes, frame.index).reindex(self.marks.index, fill_value=len(groups))
        self.frame, keys = groups.keys, key_columns(groups, rows)
        if spec.x.name not in groups.names:
            self.frame[spec.x.name] = only_value(frame[spec.x.name].where(used), groups, rows, _REMEDY_FOR_X)
            keys += columns_of(self.frame, [spec.x.name], rows)
        self.measured = {
            own: measured(own, frame[own.value].where(used), groups, rows, _REMEDY) for own in spec.measures
        }
        keys = [key for key in keys if all(key.name != own.name for own in spec.measures)]
        self.table = Table([*keys, *self.measured.values()])
        self.with_markers = self._with_markers(spec.points.name, rows) if spec.points else self.table
        self.counts = np.bincount(groups.codes[used], minlength=len(groups))
        witnesses = groups.first.copy()
        witnesses[groups.codes[used][::-1]] = np.flatnonzero(used)[::-1]
        self.cases = np.full(len(groups), NO_CASE) if spec.statistic else frame.index.to_numpy()[witnesses]

    def values_of(self, measures: list[Measure]) -> pd.Series:
        return pd.concat([self.measured[measure].values for measure in measures])

    def _with_markers(self, name: str, rows: Rows) -> Table:
        """Below the points, each marker with the keys of its own case and the line's values at its point."""
        columns, of_the_line = list(self.table.columns), [measure.name for measure in self.measured]
        if all(column.name != name for column in columns):
            columns.append(TableColumn(name, rows.display(name), pd.Series(np.nan, self.frame.index)))
        for place, column in enumerate(columns):
            above = column.values
            below = above.reindex(self.on_point) if column.name in of_the_line else self.marks[column.name]
            columns[place] = replace(column, values=pd.concat([above, below]))
        return Table(columns)


def _draw(spec: Lines, points: _Points, rows: Rows) -> Sheet:
    keys, count = _drawn_keys(spec, points), len(points.frame)
    facets, groups, bands = Groups(keys, spec.facet), Groups(keys, spec.by), _bands(spec, points, rows)
    sheet = faceted(facets, rows, repeats=len(bands))
    sheet.tooltips = Tooltips(rows, points.with_markers, np.append(points.cases, points.marks.index))
    x = Scale(rows.display(spec.x.name), keys[spec.x.name], spec.x)
    rows.notes += x.unplaced(points.frame[spec.x.name])
    across, members = x.place(keys[spec.x.name]), Groups(keys, spec.facet + spec.by).members()
    most_cases = pd.Series(points.counts).groupby(groups.codes[:count]).max()
    traces = []
    numbers: dict[tuple[int, str], int] = {}
    for band, (scale, measures) in enumerate(bands):
        rows.notes += scale.unplaced(points.values_of(measures))
        heights = {measure: scale.place(points.measured[measure].values) for measure in measures}
        for line in (own[own < count] for own in members if own[0] < count):
            group, panel = groups.codes[line[0]], band * len(facets) + facets.codes[line[0]]
            for words, measure in _distinct(measures, rows, alone=most_cases[group] == 1).items():
                if np.isfinite(heights[measure][line]).any():
                    number = numbers.setdefault((group, words), len(numbers))
                    traces.append(Trace(panel, number, across[line], heights[measure][line], line))
    if not traces:
        raise StudyError("no point has a scatter, which takes two cases or more; choose another `statistic`")
    series, owners = _series(list(numbers), groups, groups.codes[count:], rows)
    if spec.points:
        band, up = _marker_heights(spec.points, points.marks[spec.points.name], bands, rows)
        for marks in (own[own >= count] for own in members if own[-1] >= count):
            group, panel = groups.codes[marks[0]], band * len(facets) + facets.codes[marks[0]]
            places = keys.index.to_numpy()[marks]
            traces.append(Trace(panel, owners.get(group), across[marks], up[places - count], places, False))
    draw_traces(sheet, traces, series, [(x, scale) for scale, _ in bands for _ in range(len(facets))])
    if spec.points and len(points.marks):
        colour = series.looks[0].colour if len(set(owners.values())) == 1 else FAINT_INK
        marker = Look(colour if len(owners) == len(groups) else FAINT_INK, joined=False)
        samples = {rows.display(spec.points.name).label: marker}
        if len(spec.measures) == 1:
            samples.setdefault(points.measured[spec.measures[0]].in_full.label, Look(colour))
        sheet.add_legend([Line2D([], [], **style_of(look)) for look in samples.values()], samples)
    return sheet


def _drawn_keys(spec: Lines, points: _Points) -> pd.DataFrame:
    """Those of the points and then of the markers, indexed by their row of `with_markers`.

    A marker from a sweep without a `facet` column is repeated in every panel that it matches.
    """
    keys = pd.concat([points.frame, points.marks[list(points.frame)]], ignore_index=True)
    loose = keys[list(spec.facet)].isna().any(axis=1).to_numpy()
    loose = loose & np.append(np.zeros(len(points.frame), bool), points.on_point == len(points.frame))
    facets, pieces = Groups(keys, spec.facet), [keys[~loose]]
    for facet in np.unique(facets.codes[loose]):
        panels = np.intersect1d(facets.matching(facet), facets.codes[~loose]).tolist() or [facet]
        pieces += [keys[loose & (facets.codes == facet)].assign(**facets.key(panel)) for panel in panels]
    return pd.concat(pieces)


def _series(
    lines: list[tuple[int, str]], groups: Groups, marked: Integers, rows: Rows
) -> tuple[Series, dict[int, int]]:
    """The series of the lines, each a group and its words; and the series that colours each group's markers.

    Markers that match no line are a series of their own. Those that lack the first `by` column, or match
    lines of several colours, belong to none.
    """
    with_lines, named = {group for group, _ in lines}, groups.keys.iloc[:, :1].notna().all(axis=1)
    matches = {own: groups.matching(own) for own in np.setdiff1d(marked, [*with_lines]) if named[own]}
    entries = lines + [(own, lines[0][1]) for own in matches if with_lines.isdisjoint(matches[own])]
    series = Series(groups.keys.iloc[[group for group, _ in entries]], rows, [words for _, words in entries])
    owners = {group: number for number, (group, _) in reversed(list(enumerate(entries)))}
    for group in matches.keys() - owners.keys():
        numbers = [owners[own] for own in matches[group] if own in with_lines]
        if len({series.looks[number].colour for number in numbers}) == 1:
            owners[group] = numbers[0]
    return series, owners


def _marker_heights(axis: Axis, values: pd.Series, bands: list[_Band], rows: Rows) -> tuple[int, np.ndarray]:
    """The markers go on the first vertical axis of their dimension."""
    display = rows.display(axis.name)
    fits = [convertible([own.display.field.unit, display.field.unit]) for own, _ in bands]
    band = int(np.argmax(fits))
    scale = Scale(display.like(bands[band][0].display))
    scale.log = bands[band][0].log
    rows.notes += scale.unplaced(values)
    return band, scale.place(values)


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
        settings["label"] = _common_label([rows.display(own.name).named(own.label).label for own in axes])
    elif spec.points and "label" not in settings:
        shared = _common_label([display.label, rows.display(spec.points.name).label])
        settings["label"] = shared if len(shared) < len(display.label) else display.label
    if measures[0].statistic in _UNLIKE_THE_COLUMN:
        label = f"{settings.get('label', display.label)}: {statistic_in_words(measures[0].statistic)}"
        # Beside other statistics, the config's ends and ticks are meant for those.
        settings = settings if len(measures) == len(spec.measures) else {"name": axes[0].name}
        settings["label"] = label
    return Scale(display, points.values_of(measures), Axis.model_construct(**settings))


def _common_label(labels: list[str]) -> str:
    """For an axis that several columns share: "Load" for "Peak load" and "Squash load", or else them all."""
    shortest = min(labels, key=len)
    for stem in (shortest, shortest.rpartition(", ")[0]):
        if stem and all(f"{label}, ".startswith(f"{stem}, ") for label in labels):
            return stem
    words = [[word.lower() if word.isascii() else word for word in label.split()] for label in labels]
    shared = [word for word in words[0] if len(word) > 3 and all(word in own for own in words)]
    return sentence(" ".join(shared)) or ", ".join(labels)
