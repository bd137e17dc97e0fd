"""Measured against predicted: a parity plot, the ratio's statistics, and those of EN 1990, Annex D."""

import numpy as np
import pandas as pd

from study_lib._errors import StudyError, counted
from study_lib.report.display import Display
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.series import Series, Trace, draw_traces
from study_lib.report.figures.sheet import FAINT_INK, INK, Sheet
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, categories, statistic_of
from study_lib.report.tables import Product, Table, TableColumn, columns_of, key_columns
from study_lib.study.report_specs.specs import Axis, Validation

_BAND = 0.1
_RATIO = "Measured / predicted"


def make(spec: Validation, rows: Rows) -> Product:
    measured, *predicted = _scales(spec, rows)
    pairs = pd.concat([_pairs(measured, predicted, number, rows) for number in range(len(predicted))])
    cases = rows.frame.loc[pairs.index]
    rows.notes += measured.unplaced(cases[measured.name][~cases.index.duplicated()])
    by = Groups(cases, spec.by)
    pairs["group"] = by.codes
    labels = {scale.name: scale.display.label for scale in predicted}
    predictor = TableColumn(
        "predicted" if "predicted" not in spec.by else "predictor",
        Display.text("Predictor", labels),
        pd.Series(categories(pairs["predictor"], labels)),
        is_key=True,
    )
    several = [predictor] * (len(predicted) > 1)
    groups = Groups(cases.assign(**{"(predictor)": pairs["predictor"].to_numpy()}), ["(predictor)", *spec.by])
    keys = Table(several).take(groups.first).columns + key_columns(by, rows, by.codes[groups.first])
    table, summary = Table(keys + _statistics(pairs, groups, rows)), None
    if len(groups) > len(wholes := Groups(pairs, ["predictor"])):
        everything = TableColumn("", Display.text("Group"), pd.Series(["All cases"] * len(wholes)))
        keys = [*Table(several).take(wholes.first).columns, everything]
        summary = Table(keys + _statistics(pairs, wholes, rows))
    if (pairs["ratio"] <= 0).any():
        rows.warn("A group with a ratio at or below 0 has no Vδ, which takes its logarithm.")
    label = "Predicted" if several else predicted[0].display.label
    display = Display.number(label, unit=measured.display.unit)
    columns = [
        *several,
        *columns_of(cases, [name for _, name in spec.mentions("by", "x")], rows),
        TableColumn(measured.name, measured.display, cases[measured.name]),
        TableColumn("" if several else predicted[0].name, display, pairs["predicted"]),
        TableColumn("", Display.number(_RATIO), pairs["ratio"]),
    ]
    titles = list(labels.values()) if several else [""]
    sheet = Sheet(titles * (2 if spec.x else 1), rows, len(titles) if 1 < len(titles) <= 4 else 0, shape=0.95)
    sheet.tooltips = Tooltips(rows, Table(columns), pairs.index)
    _draw(sheet, pairs, [measured, *predicted], spec.x, Series(by.keys, rows))
    return Product(table, sheet, summary)


def _scales(spec: Validation, rows: Rows) -> list[Scale]:
    """Measured and then each predictor, in one unit and on one scale."""
    axes = spec.measured, *spec.predicted
    displays = [rows.display(axis.name) for axis in axes]
    lead = min(displays[1:] + displays[:1], key=lambda own: (not rows.context.unit(own.field), not own.unit))
    asked = next((axis.scale for axis in axes[::-1] if axis.scale), None)
    scales = [
        Scale(own.like(lead), rows.frame[axis.name], axis.model_copy(update={"scale": axis.scale or asked}))
        for axis, own in zip(axes, displays, strict=True)
    ]
    log = all(scale.log for scale in scales)
    for scale in scales:
        scale.log = log
    return scales


def _pairs(measured: Scale, predicted: list[Scale], number: int, rows: Rows) -> pd.DataFrame:
    """All the cases that one predictor can predict, whatever the others lack, in the display unit."""
    scale, begin = predicted[number], len(rows.notes)
    frame = rows.frame[rows.usable(measured.name, scale.name)]
    if zeros := int((frame[scale.name] == 0).sum()):
        if zeros == len(frame):
            raise StudyError(f"'{scale.name}' is always 0, so there is no ratio; choose another")
        rows.notes.append(f"Also left out: {counted(zeros, 'case')} with a prediction of 0.")
    frame = frame[frame[scale.name] != 0]
    rows.notes += scale.unplaced(frame[scale.name])
    if len(predicted) > 1:
        rows.notes[begin] = f"{scale.display.label}: {rows.notes[begin]}"
    up, across = (own.display.scaled(frame[own.name]) for own in (measured, scale))
    pairs = pd.DataFrame({"predictor": number, "measured": up, "predicted": across}, frame.index)
    return pairs.assign(ratio=pairs["measured"] / pairs["predicted"])


def _statistics(pairs: pd.DataFrame, groups: Groups, rows: Rows) -> list[TableColumn]:
    ratio, codes = pairs["ratio"], groups.codes
    products = (pairs["measured"] * pairs["predicted"]).groupby(codes).sum()
    slope = products / (pairs["predicted"] ** 2).groupby(codes).sum()
    # The errors of Annex D are the ratios over the slope, which the variance of logarithms drops.
    variance = ratio.where(ratio > 0).transform("log").groupby(codes).var()
    error_cov = pd.Series(np.sqrt(np.expm1(variance))).where((ratio > 0).groupby(codes).all())
    count, mean, cov = (statistic_of(ratio, groups, name, rows) for name in ("count", "mean", "cov"))
    return [
        TableColumn("count", Display.number("Count", 0), count, group=_RATIO),
        TableColumn("mean", Display.number("Mean", 3), mean, group=_RATIO),
        TableColumn("cov", Display.number("CoV", 3), cov, group=_RATIO),
        TableColumn("slope", Display.number("Slope b", 3), slope, group="EN 1990, Annex D"),
        TableColumn("error_cov", Display.number("Vδ", 3), error_cov, group="EN 1990, Annex D"),
    ]


def _draw(sheet: Sheet, pairs: pd.DataFrame, axes: list[Scale], against: Axis | None, series: Series) -> None:
    """A parity plot for each predictor, and then its ratio against another column."""
    measured, *predicted = axes
    count, rows = len(predicted), sheet.rows
    both = pairs[["predicted", "measured"]]
    across, up = (both.where(both > 0) if measured.log else both).to_numpy().T
    for scale in axes:
        scale.low, scale.high = scale.limits(np.concatenate([across, up]))
        if count > 1 and scale is not measured:
            scale.display = scale.display.named("Predicted")
    scales, plots = [(scale, measured) for scale in predicted], [(across, up)]
    if against:
        values = rows.frame[against.name].loc[pairs.index]
        x, ratio = Scale(rows.display(against.name), values, against), Scale(Display.number(_RATIO))
        ratio.low, ratio.high = ratio.limits(np.append(pairs["ratio"], [1 - _BAND, 1 + _BAND]))
        scales += [(x, ratio)] * count
        plots.append((x.place(values), pairs["ratio"].to_numpy()))
        values = values[~values.index.duplicated()]
        rows.notes += x.unplaced(values)
        if values.hasnans:
            rows.notes.append(f"Not drawn against {x.display.label}: {counted(values.isna().sum(), 'case')}.")
    predictor, group = pairs["predictor"].to_numpy(), pairs["group"].to_numpy()
    traces = [
        Trace(row * count + predictor[own[0]], group[own[0]], x[own], y[own], own, joined=False)
        for own in Groups(pairs, ["predictor", "group"]).members()
        for row, (x, y) in enumerate(plots)
    ]
    draw_traces(sheet, traces, series, scales)
    for place, panel in enumerate(sheet.panels):
        ends = np.array(panel.get_xlim())
        heights = ends if place < count else np.ones(2)
        guides = panel.plot(ends, heights, color=INK, linewidth=0.8, zorder=1.8)
        for share in (1 - _BAND, 1 + _BAND):
            guides += panel.plot(ends, share * heights, color=FAINT_INK, lw=0.6, dashes=(6, 3), zorder=1.8)
    sheet.add_legend(guides[:2], ["Measured = predicted", f"± {100 * _BAND:g} %"])
