"""Sobol indices, by the estimators of Saltelli et al. (2010) for the first order and Jansen for the total."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from study_lib._errors import StudyError, counted
from study_lib.data.columns import Floats
from study_lib.data.fields import SampleDesign
from study_lib.report.display import Display
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.series import FILLS, STROKES
from study_lib.report.figures.sheet import INK, Sheet, wrapped
from study_lib.report.rows import Rows, differing
from study_lib.report.tables import Product, Table, TableColumn
from study_lib.study.report_specs.specs import Sensitivity

_STANDARD_ERRORS = 1.96
_ORDERS = {"first_order": "First order", "total": "Total"}


def make(spec: Sensitivity, rows: Rows) -> Product:
    design, values = _complete_design(spec.value, rows)
    if np.ptp(values[:, :2]) <= 1e-12 * np.abs(values).max():
        raise StudyError(
            f"'{spec.value}' does not vary over the sample, so it has no Sobol indices; "
            "choose an output that depends on the sampled inputs"
        )
    indices = sobol_indices(values)
    labels = {name: rows.display(name).label for name in design.inputs}
    columns = [TableColumn("input", Display.text("Input", labels), pd.Series(design.inputs))]
    for order, heading in _ORDERS.items():
        parts = {order: "Index", f"{order}_low": "Low", f"{order}_high": "High"}
        columns += [
            TableColumn(name, Display.number(part, 3), indices[name], group=heading)
            for name, part in parts.items()
        ]
    rows.notes.append(
        f"Low and high bound a 95 % confidence interval, from {counted(design.count, 'sample point')}."
    )
    return Product(Table(columns), _draw(indices, list(labels.values()), spec.value, rows))


def _complete_design(value: str, rows: Rows) -> tuple[SampleDesign, Floats]:
    """The values with a row for each point of the sample: at A, at B, and at A with each input from B."""
    places = rows.frame.index
    design = rows.stack.outlines[rows.fetch(["sweep"], places[:1])["sweep"].iloc[0]].sample
    assert design is not None
    size = design.count * (len(design.inputs) + 2)
    others = rows.fetch([name for name in rows.stack.varying if name not in design.inputs], places)
    if varying := differing(others):
        raise StudyError(f"the sample is repeated for each value of '{varying[0]}'; choose one with `where`")
    if len(places) != size:
        raise StudyError(
            f"the Saltelli design is incomplete: it needs exactly {size:,} cases and has {len(places):,}; "
            "let neither `exclude` nor `where` cut into the sample"
        )
    if reasons := rows.lacking(rows.frame[value].notna().to_numpy(), f"null in '{value}'"):
        raise StudyError(
            f"the Saltelli design is incomplete ({reasons}, of {size:,} cases), which would bias the Sobol "
            "indices; narrow the distributions, or cut them off with `min` and `max`, until every case is ok"
        )
    rows.notes.append(f"{counted(size, 'case')}, none left out.")
    return design, rows.frame[value].to_numpy().reshape(design.count, -1)


def sobol_indices(values: Floats) -> pd.DataFrame:
    """Each index is a ratio of two means, so its standard error follows from the delta method."""
    centred = (values - values[:, :2].mean()) / np.ptp(values[:, :2])
    a, b, mixed = centred[:, :1], centred[:, 1:2], centred[:, 2:]
    variance = (a**2 + b**2) / 2
    indices: dict[str, Floats] = {}
    for order, terms in zip(_ORDERS, (b * (mixed - a), (mixed - a) ** 2 / 2), strict=True):
        index = terms.mean(axis=0) / variance.mean()
        margin = _STANDARD_ERRORS * (terms - index * variance).std(axis=0) / (variance.mean() * len(a) ** 0.5)
        indices |= {order: index, f"{order}_low": index - margin, f"{order}_high": index + margin}
    return pd.DataFrame(indices)


def _draw(indices: pd.DataFrame, labels: list[str], value: str, rows: Rows) -> Sheet:
    sheet = Sheet([rows.display(value).label], rows, shape=0.08 + 0.1 * max(len(labels), 3))
    (panel,) = sheet.panels
    ranked = indices.sort_values("total", kind="stable")
    places = np.arange(len(ranked))
    errors = {"ecolor": INK, "elinewidth": 0.7, "capsize": 2, "capthick": 0.7}
    samples = []
    for order, colour, offset in zip(_ORDERS, (STROKES[0], FILLS[5]), (0.18, -0.18), strict=True):
        heights, margins = places + offset, ranked[f"{order}_high"] - ranked[order]
        bars = panel.barh(
            heights, ranked[order], 0.36, xerr=margins, error_kw=errors, fc=colour, ec=INK, lw=0.5
        )
        samples.append(bars[0])
    sheet.add_legend([*samples, Line2D([], [], color=INK, lw=0.7)], [*_ORDERS.values(), "95 % confidence"])
    scale = Scale(Display.number("Sobol index: share of the variance"))
    scale.draw(panel, "x", scale.limits(np.append(indices.to_numpy(), 0)), sheet.panel_width - 0.6)
    panel.set_yticks(places, [wrapped(labels[place], 1.5, 2) for place in ranked.index])
    panel.tick_params(axis="y", length=0)
    panel.grid(True, axis="x")
    panel.axvline(0, color=INK, linewidth=0.7)
    return sheet
