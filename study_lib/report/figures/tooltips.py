"""What the page shows when the reader points at a figure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from study_lib.data.columns import Floats, Integers
from study_lib.report.display import significant
from study_lib.report.maths import plain
from study_lib.report.rows import Rows
from study_lib.report.tables import Table, TableColumn, columns_of, packed

NO_CASE = -1
_MOST_POINTS = 24_000
_MOST_BYTES = 700_000
_MOST_FURTHER_COLUMNS = 16
_MOST_WITH_IDS = 3_000
_STEPS = 4_000
"""Positions are whole numbers, from 0 to this across the figure."""


class Tooltips:
    """`table` has a row for each point, and `cases` its place in `rows`, or NO_CASE for a statistic.

    On a map, `regions` has the number of the region that each point lies in.
    """

    def __init__(self, rows: Rows, table: Table, cases: ArrayLike, regions: Integers | None = None) -> None:
        self._rows, self._table, self._cases, self._regions = rows, table, np.asarray(cases), regions
        self._added: list[tuple[Axes, Floats, Integers]] = []

    def add(self, panel: Axes, x: Floats, y: Floats, points: Integers) -> None:
        """The panel must have its limits by now."""
        (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
        inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
        self._added.append((panel, np.column_stack([x[inside], y[inside]]), points[inside]))

    def packed(self) -> dict[str, Any]:
        """Of too many points, only those far enough apart on the figure are kept."""
        shares = [(own.transData - own.figure.transFigure).transform(xy) for own, xy, _ in self._added]
        spots = (np.concatenate(shares) * _STEPS).astype(np.int32)
        points = np.concatenate([points for *_, points in self._added])
        limit, kinds = _MOST_POINTS, None if self._regions is None else self._regions[points]
        while True:
            kept = thinned(spots[:, 0], spots[:, 1], limit, _STEPS / 2, kinds)
            data = packed(self._content(spots[kept], points[kept]))
            if len(data) <= _MOST_BYTES:
                return {"data": data, "kept": len(kept), "of": len(points)}
            limit = int(len(kept) * 0.9 * _MOST_BYTES / len(data))

    def _content(self, spots: Integers, points: Integers) -> dict[str, Any]:
        shown = self._table.take(points).columns
        if (self._cases[points] != NO_CASE).any():
            shown += self._further(self._cases[points], [column.name for column in shown])
        shown.sort(key=lambda column: column.name != "label")
        corners = np.array([panel.get_position().extents for panel, *_ in self._added]) * _STEPS
        return {
            "steps": _STEPS,
            "area": [*corners[:, :2].min(axis=0).tolist(), *corners[:, 2:].max(axis=0).tolist()],
            "x": spots[:, 0].tolist(),
            "y": spots[:, 1].tolist(),
            "regions": None if self._regions is None else self._regions[points].tolist(),
            "columns": [
                {"label": plain(own.in_full.label), "unit": own.display.unit, "values": _texts(own)}
                for own in shown
            ],
        }

    def _further(self, places: Integers, known: list[str]) -> list[TableColumn]:
        """The case's other columns, as far as they differ from one case to the next."""
        rows, distinct = self._rows, np.unique(places[places != NO_CASE])
        always, fields = ["label", *rows.stack.varying, "regime"], rows.stack.fields
        passed_over = {*known, "status", "message", "case_id"}
        names = [name for name in dict.fromkeys([*always, *fields]) if name in fields.keys() - passed_over]
        ids = ["case_id"] * (len(distinct) <= _MOST_WITH_IDS)
        cases = rows.without_ignored(rows.fetch([*names, "status", "message", *ids], distinct))
        names = [name for name in names if name in always or cases[name].nunique() > 1]
        verdict = ["status", "message"] if (cases["status"] != "ok").any() else []
        names = [name for name in (*names[:_MOST_FURTHER_COLUMNS], *verdict, *ids) if name not in known]
        return columns_of(cases[names].reindex(places), names, rows)


def _texts(column: TableColumn) -> list[str]:
    display, values = column.display, column.values
    if display.worded(values):
        return [plain(text) for text in display.cells(values)]
    return ["" if value != value else significant(value) for value in display.scaled(values).tolist()]


def thinned(
    x: np.ndarray, y: np.ndarray, limit: int, squares: float, kinds: Integers | None = None
) -> Integers:
    """At most `limit` of the points: one of a kind in each square of a grid, at first so many each way."""
    kept = np.arange(len(x))
    while len(kept) > limit:
        across, up = (np.round((own[kept] - own.min()) / (np.ptp(own) or 1) * squares) for own in (x, y))
        kept = kept[~pd.Index(across * 1e6 + up + (0 if kinds is None else kinds[kept] * 1e12)).duplicated()]
        squares *= 0.8
    return kept
