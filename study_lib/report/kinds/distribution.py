"""A histogram, with the mean, scatter and fractiles."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from study_lib.data.columns import Floats
from study_lib.report.display import Display, listed
from study_lib.report.figures.scales import Limits, Scale, shared
from study_lib.report.figures.series import DASHES, STROKES, Series
from study_lib.report.figures.sheet import INK, Sheet, faceted
from study_lib.report.rows import Groups, Rows
from study_lib.report.tables import Product, Table, key_columns, measured
from study_lib.study.report_specs.specs import Distribution, Measure

_STATISTICS = ("count", "mean", "sd", "p5", "p50", "p95")
_MEDIAN, _FRACTILE = DASHES[1:3]
_TINT = 0.22
_MOST_BINS = 90
_MOST_OVERLAID = 4
_MOST_SIDE_BY_SIDE = 16
"""With a number of groups between these two, each gets a panel of its own."""


def make(spec: Distribution, rows: Rows) -> Product:
    frame = rows.frame[rows.usable(spec.value.name)]
    values, groups = frame[spec.value.name], Groups(frame, spec.by)
    scale = Scale(rows.display(spec.value.name), values, spec.value)
    rows.notes += _pooled(frame, groups, rows) + scale.unplaced(values)
    columns = {name: measured(Measure(scale.name, name, name), values, groups, rows) for name in _STATISTICS}
    columns["count"] = replace(columns["count"], group="")
    marks = np.column_stack([scale.place(columns[name].values) for name in ("p5", "p50", "p95")])
    sheet = _draw(scale, scale.place(values), groups, marks, rows)
    return Product(Table([*key_columns(groups, rows), *columns.values()]), sheet)


def _pooled(frame: pd.DataFrame, groups: Groups, rows: Rows) -> list[str]:
    """A note if one histogram holds the samples of several points of a sweep."""
    sampled = rows.stack.sampled
    names = [name for name in rows.stack.varying if sampled and name not in sampled]
    most = rows.fetch(names, frame.index).groupby(groups.codes).nunique().max()
    mixed = [rows.display(name).label for name in names if most[name] > 1]
    return [f"Pooled over every value of {listed(mixed)}."] if mixed else []


def _draw(scale: Scale, positions: Floats, groups: Groups, fractiles: Floats, rows: Rows) -> Sheet:
    samples = [own[np.isfinite(own)] for own in (positions[cases] for cases in groups.members())]
    apart = _MOST_OVERLAID < len(groups) <= _MOST_SIDE_BY_SIDE
    histograms = _histograms(scale, samples, apart=apart)
    sheet = faceted(groups, rows, 0.66) if apart else Sheet([""], rows, shape=0.66)
    series = Series(groups.keys, rows)
    for group, histogram in enumerate(histograms):
        panel = sheet.panels[group if apart else 0]
        colour = STROKES[0] if apart else series.looks[group].colour
        panel.stairs(*histogram, color=colour, linewidth=1)
        if len(groups) <= _MOST_SIDE_BY_SIDE:
            panel.stairs(*histogram, fill=True, color=(colour, _TINT), linewidth=0)
            for position, dashes in zip(fractiles[group], (_FRACTILE, _MEDIAN, _FRACTILE), strict=True):
                panel.axvline(position, color=INK if apart or len(groups) == 1 else colour, ls=dashes, lw=0.9)
    height = Scale(Display.number("Share of cases", unit="%"))
    tallest = max(shares.max() for shares, _ in histograms) or 1
    for panel, (_, edges) in zip(sheet.panels, histograms, strict=False):
        scale.draw(panel, "x", _limits(scale, edges), sheet.panel_width)
        height.draw(panel, "y", (0, 1.06 * tallest), sheet.panel_height)
    if not apart:
        series.explain(sheet, lambda look: Patch(fc=(look.colour, _TINT), ec=look.colour))
    if len(groups) <= _MOST_SIDE_BY_SIDE:
        marks = {"Median": _MEDIAN, "5 % and 95 % fractiles": _FRACTILE}
        sheet.add_legend([Line2D([], [], color=INK, ls=own, lw=0.9) for own in marks.values()], marks)
    return sheet


def _limits(scale: Scale, positions: Floats) -> Limits:
    return scale.limits(positions, 0.03, from_zero=False)


def _histograms(scale: Scale, samples: list[Floats], *, apart: bool) -> list[tuple[Floats, Floats]]:
    """Per cent of each group, and its bins. Groups share bins, unless drawn apart and far apart too."""
    whole = _limits(scale, np.concatenate(samples))
    if apart and shared([_limits(scale, own) for own in samples], whole, scale)[0] != whole:
        edges = [_edges(scale, [own]) for own in samples]
    else:
        edges = [_edges(scale, samples)] * len(samples)
    return [
        (100 * np.histogram(own, bins)[0] / max(len(own), 1), bins)
        for own, bins in zip(samples, edges, strict=True)
    ]


def _edges(scale: Scale, samples: list[Floats]) -> Floats:
    """A bin for each of a few whole numbers; otherwise Freedman and Diaconis's width for a typical group."""
    filled = [own for own in samples if len(own)] or [np.ones(1)]
    everything = np.concatenate(filled)
    limits = scale.limits(everything, 0)
    start, end = scale.even(limits)
    if not scale.log and 1 <= end - start <= _MOST_BINS and not (everything % 1).any():
        return np.arange(math.floor(start) - 0.5, end + 1)
    widths = [2 * np.ptp(np.percentile(scale.even(own), [25, 75])) / len(own) ** (1 / 3) for own in filled]
    width = float(np.median(widths)) or end - start
    edges = scale.uneven(np.linspace(start, end, int(np.clip((end - start) / width, 9, _MOST_BINS)) + 1))
    # Round-off must not push the extreme cases out of the outer bins.
    edges[[0, -1]] = limits
    return edges
