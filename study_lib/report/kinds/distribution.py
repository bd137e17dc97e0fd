"""A histogram, with the mean, scatter and fractiles."""

import math

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from study_lib.models._columns import Floats
from study_lib.report.context import ReportContext
from study_lib.report.display import Display, statistic_in_words
from study_lib.report.figures.scales import Limits, Scale, shared
from study_lib.report.figures.series import Look, Series
from study_lib.report.figures.sheet import Sheet, facet_titles
from study_lib.report.figures.style import DASHES, INK, STROKES
from study_lib.report.groups import Groups, statistic_of
from study_lib.report.product import Product
from study_lib.report.rows import Rows
from study_lib.report.tables.table import Table, TableColumn, key_columns
from study_lib.report.words import listed, sentence
from study_lib.study.reports.specs import Axis, Distribution

_STATISTICS = ("count", "mean", "sd", "p5", "p50", "p95")
_MOST_OVERLAID = 4
_MOST_SIDE_BY_SIDE = 16
"""With a number of groups between these two, each gets a panel of its own."""


def make(spec: Distribution, context: ReportContext) -> Product:
    rows = Rows(spec, context)
    frame = rows.frame[rows.usable(spec.value.name)]
    values, groups = frame[spec.value.name], Groups(frame, spec.by)
    scale = Scale(spec.value, rows.display(spec.value.name), values)
    rows.notes += _pooled(frame, groups, rows) + scale.unplaced(values)
    statistics = {name: statistic_of(values, groups, name) for name in _STATISTICS}
    columns = [
        TableColumn(
            name, _display(scale.display, name), own, group="" if name == "count" else scale.display.label
        )
        for name, own in statistics.items()
    ]
    marks = np.column_stack([scale.place(statistics[name]) for name in ("p5", "p50", "p95")])
    sheet = _draw(scale, scale.place(values), groups, marks, rows)
    return Product(Table(key_columns(groups, rows) + columns), rows.notes, sheet=sheet)


def _display(value: Display, statistic: str) -> Display:
    return value.reduced(statistic).named(sentence(statistic_in_words(statistic)))


def _pooled(frame: pd.DataFrame, groups: Groups, rows: Rows) -> list[str]:
    """A note if one histogram holds the samples of several points of a sweep."""
    samples = [outline.sample for outline in rows.stack.outlines.values() if outline.sample]
    sampled = {name for sample in samples for name in sample.inputs}
    names = [name for name in rows.stack.varying if samples and name not in sampled]
    others = rows.fetch(names, frame.index.to_numpy())
    mixed = [name for name in names if others[name].groupby(groups.codes).nunique().max() > 1]
    return [f"Pooled over every value of {listed([rows.display(name).label for name in mixed])}."] * bool(
        mixed
    )


def _draw(scale: Scale, positions: Floats, groups: Groups, marks: Floats, rows: Rows) -> Sheet:
    samples = [own[np.isfinite(own)] for own in (positions[cases] for cases in groups.members())]
    apart = _MOST_OVERLAID < len(groups) <= _MOST_SIDE_BY_SIDE
    sheet = Sheet(facet_titles(groups, rows) if apart else [""], shape=0.66)
    series = Series(groups.keys, rows)
    looks = [Look(STROKES[0])] * len(groups) if apart else series.looks
    whole = _limits(scale, positions)
    limits = (
        shared([_limits(scale, own) for own in samples], whole, scale) if apart else [whole] * len(groups)
    )
    edges = {
        ends: _bins(scale, [own for own, its in zip(samples, limits, strict=True) if its == ends])
        for ends in limits
    }
    shares = [
        100 * np.histogram(own, edges[ends])[0] / max(len(own), 1)
        for own, ends in zip(samples, limits, strict=True)
    ]
    height = Scale(Axis(name="share"), Display.number("Share of cases", unit="%"), [])
    for group, look in enumerate(looks):
        panel, bins = sheet.panels[group * apart], edges[limits[group]]
        if len(groups) <= _MOST_SIDE_BY_SIDE:
            panel.stairs(shares[group], bins, fill=True, color=(look.colour, 0.22), linewidth=0)
        panel.stairs(shares[group], bins, color=look.colour, linewidth=1)
        if apart or len(groups) <= _MOST_OVERLAID:
            colour = INK if apart or len(groups) == 1 else look.colour
            for mark, dashes in zip(marks[group], (DASHES[2], DASHES[1], DASHES[2]), strict=True):
                panel.axvline(mark, color=colour, linestyle=dashes, linewidth=0.9)
    for panel, ends in zip(sheet.panels, limits, strict=False):
        scale.draw(panel, "x", _limits(scale, edges[ends]), sheet.panel_width)
        height.draw(panel, "y", (0, 1.06 * max(own.max() for own in shares) or 1), sheet.panel_height)
    if not apart:
        rows.notes += series.explain(sheet, lambda look: Patch(fc=(look.colour, 0.22), ec=look.colour))
    if len(groups) <= _MOST_SIDE_BY_SIDE:
        words = {1: "Median", 2: "5 % and 95 % fractiles"}
        sheet.add_legend(
            [(Line2D([], [], color=INK, ls=DASHES[n], lw=0.9), text) for n, text in words.items()]
        )
    sheet.lay_out()
    return sheet


def _limits(scale: Scale, positions: Floats) -> Limits:
    return scale.limits(positions, 0.03, from_zero=False)


def _bins(scale: Scale, samples: list[Floats]) -> Floats:
    """Edges that the groups share: Freedman and Diaconis's width for a typical group, within bounds."""
    filled = [own for own in samples if len(own)] or [np.ones(1)]
    everything = np.concatenate(filled)
    start, end = scale.even(scale.limits(everything, 0))
    if not scale.log and end - start <= 60 and np.ptp(everything) > 0 and not (everything % 1).any():
        return np.arange(math.ceil(start) - 0.5, end + 1)
    widths = [2 * np.ptp(np.percentile(scale.even(own), [25, 75])) / len(own) ** (1 / 3) for own in filled]
    count = np.clip(
        (end - start) / max(float(np.median(widths)), (end - start) / 1e3), 9, 61 + 20 * (len(filled) > 1)
    )
    edges = scale.uneven(np.linspace(start, end, int(count) + 1))
    # Round-off must not push the extreme cases out of the outer bins.
    edges[[0, -1]] = scale.limits(everything, 0)
    return edges
