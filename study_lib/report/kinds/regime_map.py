"""Filled regions over two columns, and each region's share of the area."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.tri import Triangulation

from study_lib._errors import StudyError
from study_lib.data.columns import Floats, Integers, Mask
from study_lib.report.display import Display
from study_lib.report.figures.regions import Origin, Regions, regions_of
from study_lib.report.figures.scales import Scale, round_values
from study_lib.report.figures.series import meaning_of, study_colours
from study_lib.report.figures.sheet import FILLS, INK, Sheet, faceted, palette
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, only_value
from study_lib.report.tables import Product, Table, TableColumn, key_columns
from study_lib.report.text import as_typed, counted, typeset
from study_lib.study.report_specs.specs import Axis, RegimeMap

_MOST_VERTICES = 16_000
_MOST_BANDS = 12
_MOST_CONTOUR_PIECES = 400
_REMEDY = "add {} to `facet`, or choose one value with `where`"
_MOST_COLOURS = 40


class Entry(NamedTuple):
    value: str | float
    words: str
    """In the table."""
    meaning: str
    """In the legend."""
    colour: str = "white"
    hatch: str | None = None

    @property
    def paint(self) -> dict[str, Any]:
        return {"facecolor": self.colour, "hatch": self.hatch, "edgecolor": "#3d3d3d", "linewidth": 0.9}


_UNSOLVED = (
    Entry("invalid", "Invalid", "Invalid: outside the model's range", hatch="////"),
    Entry("failed", "Failed", "Failed: no solution found", hatch="xxxx"),
)


class Panel(NamedTuple):
    axes: Axes
    cases: Integers
    regions: Regions


def make(spec: RegimeMap, rows: Rows) -> Product:
    x, y = (_scale(axis, rows, contoured=spec.contours is not None) for axis in (spec.x, spec.y))
    frame, labels, entries = _cases(spec, rows, x, y)
    facets = Groups(frame, spec.facet)
    sheet = faceted(facets, rows, 0.86)
    names = dict.fromkeys(name for _, name in spec.mentions("facet", "x", "y", "by", "contours"))
    columns = [TableColumn(name, rows.display(name), frame[name]) for name in names]
    tooltips = Tooltips(rows, columns, frame.index.to_numpy())
    panels = []
    origin: Origin = "given" if {x.name, y.name} <= set(rows.stack.varying) else "worked out"
    if any(refined := [set(outline.refined) for outline in rows.stack.outlines.values()]):
        origin = "refined" if all(own == {x.name, y.name} for own in refined) else "reshaped"
    for axes, cases in zip(sheet.panels, facets.members(), strict=True):
        across, up = x.place(frame[x.name].iloc[cases]), y.place(frame[y.name].iloc[cases])
        tooltips.add(axes, across, up, cases)
        shares = _frame(axes, "x", x, across, sheet, rows), _frame(axes, "y", y, up, sheet, rows)
        widths = (1 / len(x.words) if x.words else 0, 1 / len(y.words) if y.words else 0)
        regions = regions_of(*shares, labels[cases], widths, origin, _MOST_VERTICES // len(facets))
        _fill(axes, regions, entries)
        panels.append(Panel(axes, cases, regions))
    if any(panel.regions.coarsened for panel in panels):
        rows.notes.append("The regions are too finely mixed to draw every case; an even sample is shown.")
    legend: list[tuple[Artist, str]] = [(Patch(**entry.paint), entry.meaning) for entry in entries]
    if spec.contours:
        legend.append(
            (Line2D([], [], color=INK, lw=0.55), f"Contours: {rows.display(spec.contours.name).heading}")
        )
    sheet.add_legend(legend)
    sheet.lay_out()
    if spec.contours:
        _draw_contours(spec.contours, frame, panels, rows)
    table = _shares(spec, panels, labels, entries, facets, rows)
    return Product(table, sheet, tooltips)


def _scale(axis: Axis, rows: Rows, *, contoured: bool) -> Scale:
    """A few whole numbers, or a lone number, stand in bands as words do."""
    values, display = rows.frame[axis.name], rows.display(axis.name)
    plain = axis.min is None and axis.max is None and axis.scale is None
    few = _MOST_BANDS if display.field.kind == "integer" and not contoured else 1
    return Scale(display, values, axis, as_words=plain and values.nunique() <= few)


def _frame(
    axes: Axes, which: Literal["x", "y"], scale: Scale, positions: Floats, sheet: Sheet, rows: Rows
) -> Floats:
    """Draw an axis, and return each case's share of the way along it.

    A sample stops just short of its round ends; its outermost cases are moved out to them.
    """
    low, high = scale.limits(positions, 0)
    if scale.name in rows.stack.sampled and scale.words is None:
        near = round_values(scale.limits(positions, 0.01, from_zero=False), 10, log=scale.log)
        low, high = near.min(initial=low), near.max(initial=high)
        if scale.low is None:
            positions = np.where(positions == positions.min(), low, positions)
        if scale.high is None:
            positions = np.where(positions == positions.max(), high, positions)
    scale.draw(axes, which, (low, high), sheet.panel_width if which == "x" else sheet.panel_height)
    return scale.fractions(positions, (low, high))


def _cases(spec: RegimeMap, rows: Rows, x: Scale, y: Scale) -> tuple[pd.DataFrame, Integers, list[Entry]]:
    """One case for each point of the map, its label, and what the labels stand for."""
    frame = rows.frame
    lost = x.unplaced(frame[x.name]) + y.unplaced(frame[y.name])
    placed = np.isfinite(x.place(frame[x.name]) + y.place(frame[y.name]))
    unsolved = (frame["status"] != "ok").to_numpy()
    placed &= ~unsolved | frame[list(spec.facet)].notna().all(axis=1).to_numpy()
    if not placed.any():
        raise StudyError(
            f"there is nothing to show: no case has both '{x.name}' and '{y.name}'; choose other axes"
        )
    rows.notes += [_account(frame["status"], placed), *lost]
    frame = frame if placed.all() else frame[placed]
    labels, entries = _label_cases(frame, spec.by, rows)
    points = Groups(frame, [*spec.facet, x.name, y.name])
    if len(points) == len(frame):
        return frame, labels, entries
    words = pd.Categorical.from_codes(labels, pd.Index([entry.value for entry in entries], dtype=object))
    only_value(pd.Series(words, frame.index, name=spec.by), points, rows, _REMEDY)
    if spec.contours:
        only_value(frame[spec.contours.name], points, rows, _REMEDY)
    first = np.sort(points.first)
    return frame.iloc[first], labels[first], entries


def _account(status: pd.Series, placed: Mask) -> str:
    hatched = {word: int(((status == word) & placed).sum()) for word in ("invalid", "failed")}
    parts = [f"{count:,} {word} (hatched)" for word, count in hatched.items() if count]
    missing = len(status) - int(placed.sum())
    parts.append(f"{missing:,} left out with a null or no place on an axis" if missing else "none left out")
    return ", ".join([counted(len(status), "case"), *parts]) + "."


def _fill(axes: Axes, regions: Regions, entries: list[Entry]) -> None:
    for label, loops in regions.loops.items():
        path = Path.make_compound_path(*(Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops))
        patch = PathPatch(
            path, transform=axes.transAxes, joinstyle="round", snap=False, **entries[label].paint
        )
        axes.add_artist(patch).set_in_layout(False)


def _draw_contours(axis: Axis, cases: pd.DataFrame, panels: list[Panel], rows: Rows) -> None:
    """The panels must have their final size. No line crosses a case that lacks the value."""
    scale = Scale(rows.display(axis.name), cases[axis.name], axis)
    values = scale.place(cases[axis.name].where(cases["status"] == "ok"))
    if isinstance(scale.levels, list):
        levels = sorted({level for level in scale.levels if level > 0 or not scale.log})
    else:
        levels = round_values(scale.limits(values, 0), (scale.levels or 9) + 2, log=scale.log).tolist()
    texts = {float(scale.even(level)): typeset(as_typed(level)) for level in levels}
    for axes, own, (_, mesh, _) in panels:
        if mesh is None:
            continue
        heights = np.where(mesh.exact >= 0, scale.even(values[own])[mesh.exact], np.nan)
        triangles = mesh.triangles[np.isfinite(heights[mesh.triangles]).all(axis=1)]
        if not len(triangles):
            continue
        surface = Triangulation(mesh.points[:, 0], mesh.points[:, 1], triangles)
        paint: dict[str, Any] = {
            "colors": INK,
            "linewidths": 0.55,
            "linestyles": "-",
            "transform": axes.transAxes,
        }
        lines = axes.tricontour(surface, np.nan_to_num(heights), levels=list(texts), **paint)
        if sum(map(len, lines.allsegs)) > _MOST_CONTOUR_PIECES:
            lines.remove()
            rows.notes.append("Contours are left out where they are too ragged to read.")
        else:
            axes.clabel(lines, fmt=texts, fontsize=8, inline_spacing=4)


def _shares(
    spec: RegimeMap, panels: list[Panel], labels: Integers, entries: list[Entry], facets: Groups, rows: Rows
) -> Table:
    records = []
    for facet, panel in enumerate(panels):
        areas, counts = panel.regions.areas(), np.bincount(labels[panel.cases])
        painted = sum(areas.values()) or np.nan
        for label in np.flatnonzero(counts).tolist():
            records.append((facet, entries[label].value, areas.get(label, 0) / painted, float(counts[label])))
    shares = pd.DataFrame(records, columns=["facet", "by", "share", "cases"])
    keys = key_columns(facets, rows, shares["facet"])
    wording = {entry.value: entry.words for entry in entries}
    return Table(
        [
            *(key for key in keys if key.name != spec.by),
            TableColumn(spec.by, Display.text(rows.display(spec.by).heading, wording), shares["by"]),
            TableColumn("share", Display.number("Share of area", 1, "%", 100), shares["share"]),
            TableColumn("cases", Display.number("Cases", 0), shares["cases"]),
        ]
    )


def _label_cases(frame: pd.DataFrame, by: str, rows: Rows) -> tuple[Integers, list[Entry]]:
    """The entries that occur, and the number of each case's entry."""
    solved = (frame["status"] == "ok").to_numpy()
    codes, values = pd.factorize(frame[by].where(solved))
    colours = _colours(list(values), by, rows)
    display = rows.display(by)
    entries = [
        Entry(value, display.word(value), meaning_of(value, display), own) for value, own in colours.items()
    ]
    entries += [Entry("", "None", f"{rows.display(by).label}: none", "#f4f4f4"), *_UNSOLVED]
    labels = np.array([*map(list(colours).index, values), len(colours)])[codes]
    for place, entry in enumerate(_UNSOLVED, start=len(colours) + 1):
        labels[(frame["status"] == entry.value).to_numpy()] = place
    occurring = np.flatnonzero(np.bincount(labels))
    return np.searchsorted(occurring, labels), [entries[label] for label in occurring]


def _colours(values: list[Any], by: str, rows: Rows) -> dict[Any, str]:
    display = rows.display(by)
    if display.numeric and any(value % 1 for value in values):
        raise StudyError(
            f"'{by}' holds real numbers, and `by` takes text, integers or booleans; "
            "use `contours` for it, or colour by a `computed` condition on it"
        )
    if len(values) > _MOST_COLOURS:
        raise StudyError(
            f"'{by}' has {len(values):,} values, and a map tells {_MOST_COLOURS} apart; "
            "gather them into classes with `computed`"
        )
    if display.field.kind == "boolean":
        return {"true": FILLS[0], "false": FILLS[1]}
    colours = {} if display.numeric else study_colours(by, rows.context)
    if colours.keys() >= set(values) and (by == "regime" or len(colours) <= len(FILLS)):
        return colours
    return dict(zip(sorted(values), palette(len(values), FILLS), strict=True))
