"""One marker for each row."""

from dataclasses import replace

from study_lib.report.figures.scales import Scale
from study_lib.report.figures.series import MOST_MARKERS, Series, Trace, draw_traces
from study_lib.report.figures.sheet import faceted
from study_lib.report.figures.tooltips import Tooltips
from study_lib.report.rows import Groups, Rows
from study_lib.report.tables import Product, Table, columns_of
from study_lib.study.report_specs.specs import Scatter


def make(spec: Scatter, rows: Rows) -> Product:
    frame = rows.frame[rows.usable(spec.x.name, spec.y.name)]
    if "label" in rows.stack.fields:
        frame = frame.assign(label=rows.fetch(["label"], frame.index)["label"])
    axes = [spec.x.name, spec.y.name]
    keys = [name for name in (*spec.facet, *spec.by, "label") if name in frame and name not in axes]
    columns = columns_of(frame, dict.fromkeys(keys + axes), rows)
    table = Table([replace(column, is_key=column.name in keys) for column in columns])
    x, y = (Scale(rows.display(axis.name), frame[axis.name], axis) for axis in (spec.x, spec.y))
    across, up = x.place(frame[x.name]), y.place(frame[y.name])
    facets, groups = Groups(frame, spec.facet), Groups(frame, spec.by)
    sheet = faceted(facets, rows)
    traces = [
        Trace(facets.codes[own[0]], groups.codes[own[0]], across[own], up[own], own, joined=False)
        for own in Groups(frame, spec.facet + spec.by).members()
    ]
    sheet.tooltips = Tooltips(rows, table, frame.index)
    rows.notes += x.unplaced(frame[x.name]) + y.unplaced(frame[y.name])
    draw_traces(sheet, traces, Series(groups.keys, rows), [(x, y)] * len(facets))
    return Product(table, sheet, bulk=len(frame) > MOST_MARKERS)
