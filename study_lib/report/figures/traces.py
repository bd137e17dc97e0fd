"""Lines in panels: the drawing that `lines` and `curves` share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from study_lib.data.columns import Floats, Integers
from study_lib.report.figures.scales import Limits, Scale, shared
from study_lib.report.figures.series import Look, Series
from study_lib.report.figures.sheet import Sheet
from study_lib.report.tooltips import Tooltips

_MOST_MARKED = 16
"""A line of more points than this reads as a curve, and gets no markers."""
_MOST_AS_VECTORS = 60_000
_MOST_DRAWN_SINGLY = 200


@dataclass(frozen=True)
class Trace:
    """One series in one panel. NaN breaks the line."""

    panel: int
    series: int
    x: Floats
    y: Floats
    points: Integers
    """The row of the report's table behind each position."""


def draw_traces(
    sheet: Sheet, traces: list[Trace], series: Series, x: Scale, y: list[Scale], tooltips: Tooltips
) -> list[str]:
    """`y` has a scale for each panel. Returns notes for the reader."""
    in_panel: list[list[Trace]] = [[] for _ in sheet.panels]
    for trace in traces:
        in_panel[trace.panel].append(trace)
    marked = x.words is not None or np.median([len(trace.x) for trace in traces]) <= _MOST_MARKED
    marked &= len(traces) <= _MOST_DRAWN_SINGLY
    heavy = sum(len(trace.x) for trace in traces) > _MOST_AS_VECTORS
    x_limits = _limits([[trace.x for trace in own] for own in in_panel], [x] * len(y))
    y_limits = _limits([[trace.y for trace in own] for own in in_panel], y)
    for place, (panel, own) in enumerate(zip(sheet.panels, in_panel, strict=True)):
        x.draw(panel, "x", x_limits[place], sheet.panel_width)
        y[place].draw(panel, "y", y_limits[place], sheet.panel_height)
        panel.grid(True)
        if len(own) > _MOST_DRAWN_SINGLY:
            _draw_together(panel, own, series)
        else:
            for trace in own:
                _draw(panel, trace, series.looks[trace.series], marked=bool(marked), heavy=heavy)
        for trace in own:
            tooltips.add(panel, trace.x, trace.y, trace.points)
    notes = series.explain(sheet, lambda look: Line2D([], [], **_style(look, marked=bool(marked))))
    sheet.lay_out()
    return notes


def _limits(positions: list[list[Floats]], scales: list[Scale]) -> list[Limits]:
    joined = [np.concatenate([np.empty(0), *own]) for own in positions]
    limits: dict[int, Limits] = {}
    for scale in dict.fromkeys(scales):
        places = [place for place, own in enumerate(scales) if own is scale]
        whole = scale.limits(np.concatenate([joined[place] for place in places]))
        own_limits = [scale.limits(joined[p]) if np.isfinite(joined[p]).any() else whole for p in places]
        limits.update(zip(places, shared(own_limits, whole, scale), strict=True))
    return [limits[place] for place in range(len(scales))]


def _draw(panel: Axes, trace: Trace, look: Look, *, marked: bool, heavy: bool) -> None:
    drawn = np.pad(np.isfinite(trace.x + trace.y), 1)
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
    style = _style(look, marked=marked or bool(alone.any()))
    lone_points = None if marked else np.flatnonzero(alone).tolist()
    panel.plot(trace.x, trace.y, markevery=lone_points, rasterized=heavy, lw=0.7 if heavy else None, **style)


def _style(look: Look, *, marked: bool) -> dict[str, Any]:
    marker = look.marker if marked else "none"
    return {"color": look.colour, "linestyle": look.dashes, "marker": marker, "markerfacecolor": "white"}


def _draw_together(panel: Axes, traces: list[Trace], series: Series) -> None:
    looks = [series.looks[trace.series] for trace in traces]
    lines = [np.column_stack([trace.x, trace.y]) for trace in traces]
    colours = [look.colour for look in looks]
    dashes = [look.dashes for look in looks]
    together = LineCollection(lines, colors=colours, linestyles=dashes, linewidths=0.6, rasterized=True)
    panel.add_collection(together, autolim=False)
    lone = [place for place, line in enumerate(lines) if len(line) == 1]
    if lone:
        points = np.concatenate([lines[place] for place in lone])
        panel.scatter(
            points[:, 0],
            points[:, 1],
            s=5,
            c=[colours[place] for place in lone],
            linewidths=0,
            rasterized=True,
        )
