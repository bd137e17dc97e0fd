"""Filled regions over two columns, and each region's share of the area."""

from dataclasses import replace
from itertools import compress, pairwise
from typing import Any, Literal, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.tri import Triangulation

from study_lib._errors import StudyError, counted
from study_lib.data.columns import Floats, Integers
from study_lib.data.units import round_significant
from study_lib.report.display import Display, as_typed, listed, typeset
from study_lib.report.figures.regions import Bands, Origin, Regions, regions_of, visible_area
from study_lib.report.figures.scales import Scale, round_values
from study_lib.report.figures.series import FILLS, meaning_of, palette, study_colours
from study_lib.report.figures.sheet import INK, Sheet, faceted
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, categories, only_value
from study_lib.report.tables import Product, Table, TableColumn, columns_of, key_columns
from study_lib.study.report_specs.checks import needs_levels
from study_lib.study.report_specs.specs import COLOURS, Axis, RegimeMap
from study_lib.study.report_specs.stacking import name_of

_MOST_VERTICES = 16_000
_MOST_BANDS = 12
_MOST_CONTOUR_PIECES = 400
_CONTOUR: dict[str, Any] = {"colors": INK, "linewidths": 0.55, "linestyles": "-"}
_REMEDY = "add {} to `facet`, or choose one value with `where`"
# Paul Tol's "sunset" and "YlOrBr", without the ends that are too dark for contours.
_DIVERGING = LinearSegmentedColormap.from_list(
    "", ["#4a7bb7", "#6ea6cd", "#98cae1", "#c2e4ef", "#eaeccc", "#feda8b", "#fdb366", "#f67e4b", "#dd3d2d"]
)
_RISING = LinearSegmentedColormap.from_list(
    "", ["#fff7bc", "#fee391", "#fec44f", "#fb9a29", "#ec7014", "#cc4c02"]
)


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


def make(spec: RegimeMap, rows: Rows) -> Product:
    x, y = (_scale(axis, rows, contoured=spec.contours is not None) for axis in (spec.x, spec.y))
    frame, labels, entries, bands = _cases(spec, rows, x, y)
    facets = Groups(frame, spec.facet)
    sheet = faceted(facets, rows, 0.86)
    names = dict.fromkeys(name for _, name in spec.mentions("facet", "x", "y", "by", "contours"))
    columns = columns_of(frame, names, rows)
    columns += [_entry_column("", "Band", labels, entries)] if bands else []
    # Each panel's regions have numbers of their own, by which the page finds the one under the pointer.
    sheet.tooltips = Tooltips(rows, Table(columns), frame.index, facets.codes * len(entries) + labels)
    panels: list[Regions] = []
    origin: Origin = "given" if {x.name, y.name} <= set(rows.stack.varying) else "worked out"
    if any(refined := [set(outline.refined) for outline in rows.stack.outlines.values()]):
        origin = "refined" if all(own == {x.name, y.name} for own in refined) else "reshaped"
    for axes, cases in zip(sheet.panels, facets.members(), strict=True):
        across, up = x.place(frame[x.name].iloc[cases]), y.place(frame[y.name].iloc[cases])
        shares = _frame(axes, "x", x, across, sheet), _frame(axes, "y", y, up, sheet)
        sheet.tooltips.add(axes, across, up, cases)
        widths = (1 / len(x.words) if x.words else 0, 1 / len(y.words) if y.words else 0)
        own = bands and Bands(bands.values[cases], bands.levels)
        regions = regions_of(*shares, labels[cases], widths, origin, _MOST_VERTICES // len(facets), own)
        _fill(axes, regions, entries, len(panels) * len(entries))
        panels.append(regions)
    if any(panel.coarsened for panel in panels):
        rows.notes.append("The regions are too finely mixed to draw every case; an even sample is shown.")
    samples: list[Artist] = [Patch(**entry.paint) for entry in entries]
    words = [entry.meaning for entry in entries]
    contours, texts = (
        _draw_contours(spec.contours, frame, facets, panels, sheet) if spec.contours else ([], {})
    )
    if spec.contours and contours:
        samples.append(Line2D([], [], color=INK, lw=0.55))
        words.append(f"Contours: {rows.display(spec.contours.name).heading}")
    sheet.add_legend(samples, words, rows.display(spec.by.name).label if bands else "")
    # The gap that a label leaves in its contour depends on the panel's size.
    sheet.lay_out()
    size = 0.9 * mpl.rcParams["xtick.labelsize"]
    # On its own ground, a minus sign cannot be taken for the end of a line.
    ground = {"boxstyle": "round,pad=0.15", "facecolor": (1, 1, 1, 0.85), "linewidth": 0}
    signed = any(text.startswith("−") for text in texts.values())
    for lines in contours:
        for text in lines.clabel(fmt=texts, fontsize=size, inline_spacing=size if signed else size / 2):
            text.set(bbox=ground if signed else None, clip_on=False)
    return Product(_shares(spec.by, panels, labels, entries, facets, rows), sheet)


def _entry_column(name: str, heading: str, labels: Any, entries: list[Entry]) -> TableColumn:
    wording = {entry.value: entry.words for entry in entries}
    values = pd.Series(categories(labels, wording))
    return TableColumn(name, Display.text(heading, wording), values, is_key=True)


def _scale(axis: Axis, rows: Rows, *, contoured: bool) -> Scale:
    """A few whole numbers, or a lone number, stand in bands as words do."""
    values, display = rows.frame[axis.name], rows.display(axis.name)
    plain = axis.min is None and axis.max is None and axis.scale is None
    few = _MOST_BANDS if display.field.kind == "integer" and not contoured else 1
    return Scale(display, values, axis, as_words=plain and values.nunique() <= few)


def _frame(axes: Axes, which: Literal["x", "y"], scale: Scale, positions: Floats, sheet: Sheet) -> Floats:
    """Draw an axis, and return each case's share of the way along it.

    A sample stops just short of its round ends; its outermost cases are moved out to them.
    """
    low, high = scale.limits(positions, 0)
    if scale.name in sheet.rows.stack.sampled and scale.words is None:
        near = round_values(scale.limits(positions, 0.01, from_zero=False), 10, log=scale.log)
        low, high = near.min(initial=low), near.max(initial=high)
        if scale.low is None:
            positions = np.where(positions == positions.min(), low, positions)
        if scale.high is None:
            positions = np.where(positions == positions.max(), high, positions)
    scale.draw(axes, which, (low, high), sheet.panel_width if which == "x" else sheet.panel_height)
    return scale.fractions(positions, (low, high))


def _cases(
    spec: RegimeMap, rows: Rows, x: Scale, y: Scale
) -> tuple[pd.DataFrame, Integers, list[Entry], Bands | None]:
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
    hatched = {word: ((frame["status"] == word) & placed).sum() for word in ("invalid", "failed")}
    parts = [counted(len(frame), "case"), *(f"{n:,} {word} (hatched)" for word, n in hatched.items() if n)]
    missing = (~placed).sum()
    parts.append(f"{missing:,} left out with a null or no place on an axis" if missing else "none left out")
    rows.notes += [", ".join(parts) + ".", *lost]
    frame = frame if placed.all() else frame[placed]
    labels, entries, bands = _label_cases(frame, spec.by, rows)
    points = Groups(frame, [*spec.facet, x.name, y.name])
    if len(points) == len(frame):
        return frame, labels, entries, bands
    values = categories(labels, [entry.value for entry in entries])
    only_value(pd.Series(values, frame.index, name=spec.by.name), points, rows, _REMEDY)
    if spec.contours:
        only_value(frame[spec.contours.name], points, rows, _REMEDY)
    first = np.sort(points.first)
    return frame.iloc[first], labels[first], entries, bands and Bands(bands.values[first], bands.levels)


def _fill(axes: Axes, regions: Regions, entries: list[Entry], first_number: int) -> None:
    for label, loops in regions.loops.items():
        path = Path.make_compound_path(*(Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops))
        patch = PathPatch(path, joinstyle="round", snap=False, in_layout=False, **entries[label].paint)
        axes.add_artist(patch).set(gid=f"region-{first_number + label}", transform=axes.transAxes)


def _draw_contours(
    axis: Axis, cases: pd.DataFrame, facets: Groups, panels: list[Regions], sheet: Sheet
) -> tuple[list[ContourSet], dict[float, str]]:
    """The panels' contours, and the label of each level. No line crosses a case that lacks the value."""
    scale = Scale(sheet.rows.display(axis.name), cases[axis.name], axis)
    values = round_significant(scale.place(cases[axis.name].where(cases["status"] == "ok")), 12)
    if isinstance(scale.levels, list):
        levels = sorted({level for level in scale.levels if level > 0 or not scale.log})
    else:
        levels = round_values(scale.limits(values, 0), (scale.levels or 9) + 2, log=scale.log).tolist()
    texts = {float(scale.even(level)): typeset(as_typed(level)) for level in levels}
    drawn: list[ContourSet] = []
    met: set[float] = set()
    for axes, own, (_, mesh, _) in zip(sheet.panels, facets.members(), panels, strict=True):
        if mesh is None or not texts or pd.Series(values[own]).nunique() < 2:
            continue
        heights = np.where(mesh.exact >= 0, scale.even(values[own])[mesh.exact], np.nan)
        triangles = mesh.triangles[np.isfinite(heights[mesh.triangles]).all(axis=1)]
        if not len(triangles):
            continue
        surface = Triangulation(mesh.points[:, 0], mesh.points[:, 1], triangles)
        lines = axes.tricontour(surface, heights, list(texts), transform=axes.transAxes, **_CONTOUR)
        pieces = [sum(len(piece) > 1 for piece in level) for level in lines.allsegs]
        met.update(compress(texts, pieces))
        if sum(pieces) > _MOST_CONTOUR_PIECES:
            lines.remove()
            sheet.rows.warn("Contours are left out where they are too ragged to read.")
        elif any(pieces):
            drawn.append(lines)
    unmet = [text for level, text in texts.items() if level not in met] * isinstance(scale.levels, list)
    if unmet or not met:
        found = pd.Series(values).dropna().agg(["min", "max"]).dropna().unique()
        ends = " to ".join(typeset(as_typed(end)) for end in found)
        reach = ["has no value", f"is {ends} throughout", f"runs from {ends}"][len(found)]
        at = f" at {listed(unmet)}" if unmet else ""
        sheet.rows.warn(f"No contour is drawn{at}: {scale.display.heading} {reach}.")
    return drawn, texts


def _shares(
    by: Axis, panels: list[Regions], labels: Integers, entries: list[Entry], facets: Groups, rows: Rows
) -> Table:
    records = []
    for facet, (regions, cases) in enumerate(zip(panels, facets.members(), strict=True)):
        areas = [sum(map(visible_area, regions.loops.get(label, ()))) for label in range(len(entries))]
        for label, count in enumerate(np.bincount(labels[cases], minlength=len(entries))):
            if count or areas[label] > 1e-4:
                records.append((facet, label, areas[label] / (sum(areas) or np.nan), float(count)))
    shares = pd.DataFrame(records, columns=["facet", "by", "share", "cases"])
    display = rows.display(by.name)
    heading = display.label if by.levels else display.heading
    columns = [
        *(key for key in key_columns(facets, rows, shares["facet"]) if key.name != by.name),
        _entry_column(by.name, heading, shares["by"], entries),
        TableColumn("share", Display.number("Share of area", 1, "%", 100), shares["share"]),
        TableColumn("cases", Display.number("Cases", 0), shares["cases"]),
    ]
    return Table(columns)


def _label_cases(frame: pd.DataFrame, by: Axis, rows: Rows) -> tuple[Integers, list[Entry], Bands | None]:
    """The number of each case's entry, and the entries that occur."""
    column, display, bands = frame[by.name].where(frame["status"] == "ok"), rows.display(by.name), None
    if by.levels is None:
        codes, values = pd.factorize(column)
        colours = _colours(list(values), by.name, rows)
        entries = [Entry(own, display.word(own), meaning_of(own, display), colours[own]) for own in colours]
        labels = np.array([*map(list(colours).index, values), len(colours)])[codes]
    else:
        bands, entries = _bands(column, by, display)
        labels = np.where(column.isna(), len(entries), np.searchsorted(bands.levels, bands.values, "right"))
    entries += [Entry("", "None", f"{display.label}: none", "#f4f4f4"), *_UNSOLVED]
    for place, entry in enumerate(_UNSOLVED, start=len(entries) - len(_UNSOLVED)):
        labels[(frame["status"] == entry.value).to_numpy()] = place
    occurring = np.unique(labels)
    if bands and column.notna().any():
        lowest, highest = np.percentile(labels[column.notna()], [0, 100]).astype(int)
        occurring = np.union1d(occurring, range(lowest, highest + 1))
        bands = Bands(bands.values, bands.levels[lowest:highest])
    else:
        bands = None
    return np.searchsorted(occurring, labels), [entries[label] for label in occurring], bands


def _bands(column: pd.Series, by: Axis, display: Display) -> tuple[Bands, list[Entry]]:
    """A value on a level belongs to the band above it."""
    values = round_significant(column.to_numpy(float), 13)
    if isinstance(by.levels, tuple):
        levels = np.unique([display.field.amount(text) for text in by.levels])
        if not display.unit and any(text.endswith("%") for text in by.levels):
            display = replace(display, unit="%", factor=100)
    else:
        scale = Scale(display, column, by)
        limits = scale.limits(scale.place(column), 0)
        levels = round_values(limits, (by.levels or 0) + 1, log=scale.log)
        levels = levels[(levels > limits[0]) & (levels < limits[1])] if len(levels) > 2 else levels
        levels = round_significant((levels - display.offset) / display.factor, 13)
    if levels[0] <= 0 <= levels[-1] and (levels[0] < 0 or (values < 0).any()):
        # Steps from 0: the band that holds it has none, and those that touch it a half.
        steps = np.arange(len(levels) + 1) - ((levels < 0).sum() + (levels <= 0).sum()) / 2
        colours = _DIVERGING(0.5 + 0.45 * steps / max(np.abs(steps).max(), 1.5))
    else:
        colours = _RISING(np.linspace(0, 1, len(levels) + 1))
    ends = [f"{display.word(level)} {display.unit}".strip() for level in levels]
    between = (f"{display.word(low)} to {end}" for low, end in zip(levels, ends[1:], strict=False))
    words = [f"Below {ends[0]}", *between, f"{ends[-1]} and above"]
    names = [f"[{name_of(low)}, {name_of(high)})" for low, high in pairwise([*levels, np.inf])]
    entries = list(map(Entry, [f"(-inf, {name_of(levels[0])})", *names], words, words, map(to_hex, colours)))
    return Bands(values, levels), entries


def _colours(values: list[Any], by: str, rows: Rows) -> dict[Any, str]:
    display = rows.display(by)
    if display.numeric and any(value % 1 for value in values):
        raise StudyError(needs_levels(by))
    COLOURS.check(len(values))
    if display.field.ordered and display.field.meanings.keys() >= set(values):
        ranked = display.field.meanings
        return dict(zip(ranked, map(to_hex, _RISING(np.linspace(1, 0, len(ranked)))), strict=True))
    if display.field.kind == "boolean":
        return {"true": FILLS[0], "false": FILLS[1]}
    colours = {} if display.numeric else study_colours(by, rows.context)
    if colours.keys() >= set(values) and (display.is_regime or len(colours) <= len(FILLS)):
        return colours
    return dict(zip(sorted(values), palette(len(values), FILLS), strict=True))
