"""A parity plot, with the mean and scatter of measured over predicted."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from study_lib._errors import StudyError
from study_lib.data.units import conversion_factor
from study_lib.report.display import Display
from study_lib.report.figures.scales import Limits, Scale
from study_lib.report.figures.series import Look, Series
from study_lib.report.figures.sheet import FAINT_INK, INK, Sheet
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, statistic_of
from study_lib.report.tables import Product, Table, TableColumn, key_columns
from study_lib.report.text import counted
from study_lib.study.report_specs.specs import Validation

_BAND = 0.1
_MOST_AS_VECTORS = 5_000
_RATIO = "Measured / predicted"


def make(spec: Validation, rows: Rows) -> Product:
    frame = rows.frame[rows.usable(spec.measured.name, spec.predicted.name)]
    if zeros := int((frame[spec.predicted.name] == 0).sum()):
        if zeros == len(frame):
            raise StudyError(f"'{spec.predicted.name}' is always 0, so there is no ratio; choose another")
        rows.notes.append(f"Also left out: {counted(zeros, 'case')} with a prediction of 0.")
        frame = frame[frame[spec.predicted.name] != 0]
    x, y = _scales(spec, frame, rows)
    ratio = frame[y.name] * y.display.factor / (frame[x.name] * x.display.factor)
    groups = Groups(frame, spec.by)
    columns = [TableColumn(name, rows.display(name), frame[name]) for name in spec.by]
    columns += [TableColumn(scale.name, scale.display, frame[scale.name]) for scale in (y, x)]
    tooltips = Tooltips(
        rows, [*columns, TableColumn("", Display.number(_RATIO), ratio)], frame.index.to_numpy()
    )
    sheet = _draw(frame, x, y, groups, rows, tooltips)
    table = Table(key_columns(groups, rows) + _statistics(ratio, groups))
    everything = TableColumn("", Display.text("Group"), pd.Series(["All cases"]))
    summary = Table([everything, *_statistics(ratio, Groups(frame, []))]) if len(groups) > 1 else None
    return Product(table, sheet, tooltips, summary)


def _statistics(ratio: pd.Series, groups: Groups) -> list[TableColumn]:
    displays = {"count": ("Count", 0), "mean": ("Mean", 3), "cov": ("CoV", 3)}
    return [
        TableColumn(name, Display.number(*display), statistic_of(ratio, groups, name), group=_RATIO)
        for name, display in displays.items()
    ]


def _scales(spec: Validation, frame: pd.DataFrame, rows: Rows) -> list[Scale]:
    """Both axes in one unit and on one scale. A column without a unit is taken to have the other's."""
    axes = spec.predicted, spec.measured
    displays = [rows.display(axis.name) for axis in axes]
    lead = max(
        displays,
        key=lambda display: (display.field.name in rows.context.presentation.units, bool(display.unit)),
    )
    stored = lead.field.unit or next((display.field.unit for display in displays if display.field.unit), "")
    scales = []
    for axis, display in zip(axes, displays, strict=True):
        field = replace(display.field, unit=display.field.unit or stored)
        factor = lead.factor * (conversion_factor(field.unit, stored) if field.unit != stored else 1)
        own = axis.model_copy(update={"scale": axis.scale or spec.predicted.scale or spec.measured.scale})
        scales.append(
            Scale(replace(display, field=field, unit=lead.unit, factor=factor), frame[axis.name], own)
        )
    scales[0].log = scales[1].log = scales[0].log and scales[1].log
    return scales


def _draw(frame: pd.DataFrame, x: Scale, y: Scale, groups: Groups, rows: Rows, tooltips: Tooltips) -> Sheet:
    sheet = Sheet([""], shape=0.95)
    (panel,) = sheet.panels
    rows.notes += x.unplaced(frame[x.name]) + y.unplaced(frame[y.name])
    across, up = x.place(frame[x.name]), y.place(frame[y.name])
    both = np.concatenate([across, up])
    x.draw(panel, "x", x.limits(both), sheet.panel_width)
    y.draw(panel, "y", y.limits(both), sheet.panel_width)
    panel.grid(True)
    series = Series(groups.keys, rows)
    many = len(frame) > _MOST_AS_VECTORS
    size = 1.2 if many else 3.2 if len(frame) > 150 else 4.5
    for look, cases in zip(series.looks, groups.members(), strict=True):
        panel.plot(across[cases], up[cases], rasterized=many, **_markers(look, size))
    tooltips.add(panel, across, up, np.arange(len(frame)))
    rows.notes += series.explain(sheet, lambda look: Line2D([], [], **_markers(look, 4.5)))
    sheet.add_legend(_draw_parity(panel, x.limits(both)))
    sheet.lay_out()
    return sheet


def _markers(look: Look, size: float) -> dict[str, Any]:
    paint = {"markeredgecolor": look.colour, "markerfacecolor": (look.colour, 0.2)}
    return {"linestyle": "none", "marker": look.marker, "markersize": size, **paint}


def _draw_parity(panel: Axes, limits: Limits) -> list[tuple[Line2D, str]]:
    ends = np.array(limits)
    (equal,) = panel.plot(ends, ends, color=INK, linewidth=0.8, zorder=1.8)
    for share in (1 - _BAND, 1 + _BAND):
        (band,) = panel.plot(ends, share * ends, color=FAINT_INK, linewidth=0.6, dashes=(6, 3), zorder=1.8)
    return [(equal, "Measured = predicted"), (band, f"± {100 * _BAND:g} %")]
