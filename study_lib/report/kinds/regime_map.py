"""Filled regions over two columns, and each region's share of the area."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from study_lib._errors import StudyError
from study_lib.data.columns import Floats, Integers, Mask
from study_lib.report import numbers
from study_lib.report.context import ReportContext
from study_lib.report.display import Display
from study_lib.report.figures.scales import Scale, round_values
from study_lib.report.figures.sheet import Sheet, facet_columns, facet_titles
from study_lib.report.groups import Groups, only_value
from study_lib.report.maps.key import Entry, label_cases
from study_lib.report.maps.layout import Origin, Regions, regions_of
from study_lib.report.maps.overlay import Overlay, Panel
from study_lib.report.product import Product
from study_lib.report.rows import Rows
from study_lib.report.tables.table import Table, TableColumn
from study_lib.report.tooltips import Tooltips
from study_lib.study.report_specs.keys import Axis
from study_lib.study.report_specs.specs import RegimeMap

_MOST_VERTICES = 16_000
_MOST_BANDS = 12
_REMEDY = "add {} to `facet`, or choose one value with `where`"


def make(spec: RegimeMap, context: ReportContext) -> Product:
    rows = Rows(spec, context)
    x, y = (_scale(axis, rows, contoured=spec.contours is not None) for axis in (spec.x, spec.y))
    frame, labels, entries = _cases(spec, rows, x, y)
    facets = Groups(frame, spec.facet)
    sheet = Sheet(facet_titles(facets, rows), facet_columns(facets), shape=0.86)
    names = dict.fromkeys(name for _, name in spec.mentions("facet", "x", "y", "by", "contours"))
    columns = [TableColumn(name, rows.display(name), frame[name]) for name in names]
    tooltips = Tooltips(rows, columns, frame.index.to_numpy())
    panels = []
    for axes, cases in zip(sheet.panels, facets.members(), strict=True):
        across, up = x.place(frame[x.name].iloc[cases]), y.place(frame[y.name].iloc[cases])
        tooltips.add(axes, across, up, cases)
        shares = _frame(axes, "x", x, across, sheet, rows), _frame(axes, "y", y, up, sheet, rows)
        widths = (1 / len(x.words) if x.words else 0, 1 / len(y.words) if y.words else 0)
        regions = regions_of(
            *shares, labels[cases], widths, _origin(spec, rows), _MOST_VERTICES // len(facets)
        )
        _fill(axes, regions, entries)
        panels.append(Panel(axes, cases, regions))
    if any(panel.regions.coarsened for panel in panels):
        rows.notes.append(
            "The regions are too finely mixed to draw every case; an even choice of them is shown."
        )
    overlay = Overlay(spec.contours, frame, rows) if spec.contours else None
    legend: list[tuple[Artist, str]] = [(Patch(**entry.paint), entry.meaning) for entry in entries]
    sheet.add_legend(legend + ([overlay.legend_entry()] if overlay else []))
    sheet.lay_out()
    if overlay:
        rows.notes += overlay.draw(panels)
    table = _shares(spec, panels, labels, entries, facets, rows)
    return Product(table, rows.notes, sheet=sheet, tooltips=tooltips)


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
    labels, entries = label_cases(frame, spec.by, rows)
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
    return ", ".join([numbers.counted(len(status), "case"), *parts]) + "."


def _origin(spec: RegimeMap, rows: Rows) -> Origin:
    axes, outlines = {spec.x.name, spec.y.name}, rows.stack.outlines.values()
    if any(outline.refined for outline in outlines):
        return "refined" if all(set(outline.refined) == axes for outline in outlines) else "reshaped"
    return "given" if axes <= set(rows.stack.varying) else "worked out"


def _fill(axes: Axes, regions: Regions, entries: list[Entry]) -> None:
    for label, loops in regions.loops.items():
        path = Path.make_compound_path(*(Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops))
        patch = PathPatch(
            path, transform=axes.transAxes, joinstyle="round", snap=False, **entries[label].paint
        )
        axes.add_artist(patch).set_in_layout(False)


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
    keys = facets.keys.iloc[shares["facet"]]
    wording = {entry.value: entry.words for entry in entries}
    return Table(
        [
            *(
                TableColumn(name, rows.display(name), keys[name], True)
                for name in spec.facet
                if name != spec.by
            ),
            TableColumn(spec.by, Display.text(rows.display(spec.by).heading, wording), shares["by"]),
            TableColumn("share", Display.number("Share of area", 1, "%", 100), shares["share"]),
            TableColumn("cases", Display.number("Cases", 0), shares["cases"]),
        ]
    )
