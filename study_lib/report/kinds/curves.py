"""Stored curves: one line for each case."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from study_lib._errors import StudyError, counted
from study_lib.data.arrow import ids_from_arrow
from study_lib.report.display import Display
from study_lib.report.figures.scales import Scale
from study_lib.report.figures.series import Series, Trace, draw_traces
from study_lib.report.figures.sheet import faceted
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows, differing, read_column
from study_lib.report.tables import Product, Table, TableColumn, columns_of, key_columns
from study_lib.study.report_specs.specs import CURVES, Curves
from study_lib.study.report_specs.stacking import Stack

_MOST_NAMED_UNASKED = 12


def make(spec: Curves, rows: Rows) -> Product:
    cases, by = _cases(spec, rows)
    stack = Stack(rows.stack.outlines, spec.curve)
    points = _points(spec, cases, stack, rows)
    owners, lines = points.index.to_numpy(), Groups(cases, [*spec.facet, *by])
    keys = key_columns(lines, rows, lines.codes[owners])
    if len(lines) < len(cases):
        keys += columns_of(cases.iloc[owners], ["case_id"], rows)
    x, y = (
        Scale(Display.of(stack.fields[axis.name], rows.context), points[axis.name], axis)
        for axis in (spec.x, spec.y)
    )
    taken = [key.name for key in keys]
    names = {own: f"{spec.curve}_{own.name}" if own.name in taken else own.name for own in (x, y)}
    table = Table(keys + [TableColumn(name, own.display, points[own.name]) for own, name in names.items()])
    facets, groups = Groups(cases, spec.facet), Groups(cases, by)
    across, up = x.place(points[x.name]), y.place(points[y.name])
    traces = [
        Trace(facets.codes[owners[own[0]]], groups.codes[owners[own[0]]], across[own], up[own], own)
        for own in np.split(np.arange(len(owners)), np.flatnonzero(np.diff(owners)) + 1)
    ]
    sheet = faceted(facets, rows)
    rows.notes += x.unplaced(points[x.name]) + y.unplaced(points[y.name])
    sheet.tooltips = Tooltips(rows, table, cases.index[owners])
    draw_traces(sheet, traces, Series(groups.keys, rows), [(x, y)] * len(facets))
    return Product(table, sheet)


def _cases(spec: Curves, rows: Rows) -> tuple[pd.DataFrame, list[str]]:
    """The cases to draw, and the names that tell them apart: a few cases get a legend even without `by`."""
    solved = rows.frame.index[rows.usable("status")]
    CURVES.check(len(solved))
    unasked = not spec.by and len(solved) <= _MOST_NAMED_UNASKED * len(Groups(rows.frame, spec.facet))
    by = [name for name in rows.stack.varying if name not in spec.facet] if unasked else list(spec.by)
    cases = rows.fetch([*spec.facet, *by, "sweep", "case_id"], solved)
    if unasked:
        by = ["label"] if "label" in by else differing(cases[by])
    cases = cases.drop_duplicates()
    return cases.iloc[np.argsort(Groups(cases, [*spec.facet, *by]).codes, kind="stable")], by


def _points(spec: Curves, cases: pd.DataFrame, stack: Stack, rows: Rows) -> pd.DataFrame:
    """Each case's points in their stored order, indexed by the number of the case."""
    names, pieces = (spec.x.name, spec.y.name), []
    for sweep in cases["sweep"].unique():
        path, fields = rows.context.sweeps[sweep].curves[spec.curve], stack.parts[sweep]
        own = np.flatnonzero(cases["sweep"] == sweep)
        wanted = np.array([int(text, 16) for text in cases["case_id"].iloc[own]], np.uint64)
        stored = ids_from_arrow(pq.read_table(path, columns=["case_id"])["case_id"])
        places = np.flatnonzero(np.isin(stored, wanted))
        found = pd.DataFrame({"id": stored[places], "place": places})
        pairs = pd.DataFrame({"id": wanted, "case": own}).merge(found)
        chosen = pairs["place"].to_numpy()
        columns = {name: read_column(path, fields[name], stack.fields, chosen) for name in names}
        pieces.append(pd.DataFrame(columns, pairs["case"]))
    points = pd.concat(pieces).sort_index(kind="stable")
    if points.empty:
        raise StudyError(
            f"none of the cases has the curve '{spec.curve}'; see which methods of the model give it"
        )
    if lacking := len(cases) - points.index.nunique():
        rows.notes.append(f"Not drawn: {counted(lacking, 'case')} without this curve.")
    return points
