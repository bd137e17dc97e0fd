"""What the page shows when the reader points at a figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from study_lib.data.columns import Floats, Integers
from study_lib.report.display import Display
from study_lib.report.figures.mesh import NO_CASE, thinned
from study_lib.report.maths import plain
from study_lib.report.rows import Rows
from study_lib.report.tables import TableColumn
from study_lib.report.text import packed, significant

_MOST_POINTS = 24_000
_MOST_BYTES = 700_000
_MOST_FURTHER_COLUMNS = 16
_MOST_WITH_IDS = 3_000
_STEPS = 4_000
"""Positions are whole numbers, from 0 to this across the figure."""


class Tooltips:
    """`columns` has a value for each point, and `cases` its place in `rows`, or NO_CASE for a statistic.

    On a map, `regions` has the number of the region that each point lies in.
    """

    def __init__(
        self, rows: Rows, columns: Sequence[TableColumn], cases: Integers, regions: Integers | None = None
    ) -> None:
        self._rows, self._columns, self._cases, self._regions = rows, columns, cases, regions
        self._added: list[tuple[Axes, Floats, Floats, Integers]] = []

    def add(self, panel: Axes, x: Floats, y: Floats, points: Integers) -> None:
        self._added.append((panel, x, y, points))

    def packed(self) -> dict[str, Any]:
        """Of too many points, only those far enough apart on the figure are kept."""
        spots, points = self._spots()
        limit, kinds = _MOST_POINTS, None if self._regions is None else self._regions[points]
        while True:
            kept = thinned(spots[:, 0], spots[:, 1], limit, _STEPS / 2, kinds)
            data = packed(self._content(spots[kept], points[kept]))
            if len(data) <= _MOST_BYTES:
                return {"data": data, "kept": len(kept), "of": len(points)}
            limit = int(len(kept) * 0.9 * _MOST_BYTES / len(data))

    def _spots(self) -> tuple[Integers, Integers]:
        spots, points = [], []
        for panel, x, y, own in self._added:
            (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
            inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
            to_figure = panel.transData - panel.figure.transFigure
            spots.append(to_figure.transform(np.column_stack([x[inside], y[inside]])) * _STEPS)
            points.append(own[inside])
        return np.concatenate(spots).astype(np.int32), np.concatenate(points)

    def _content(self, spots: Integers, points: Integers) -> dict[str, Any]:
        shown = [
            (own.name, own.display.named(own.full_label), own.values.iloc[points]) for own in self._columns
        ]
        if (self._cases[points] != NO_CASE).any():
            shown += self._further(self._cases[points], [column.name for column in self._columns])
        shown.sort(key=lambda column: column[0] != "label")
        corners = np.array([panel.get_position().extents for panel, *_ in self._added]) * _STEPS
        return {
            "steps": _STEPS,
            "area": [*corners[:, :2].min(axis=0).tolist(), *corners[:, 2:].max(axis=0).tolist()],
            "x": spots[:, 0].tolist(),
            "y": spots[:, 1].tolist(),
            "regions": None if self._regions is None else self._regions[points].tolist(),
            "columns": [
                {"label": plain(display.label), "unit": display.unit, "values": _texts(display, values)}
                for _, display, values in shown
            ],
        }

    def _further(self, places: Integers, known: list[str]) -> list[tuple[str, Display, pd.Series]]:
        """The case's other columns, as far as they differ from one case to the next."""
        stack = self._rows.stack
        distinct = np.unique(places[places != NO_CASE])
        names = [
            name
            for name in dict.fromkeys(["label", *stack.varying, "regime", *stack.fields])
            if name in stack.fields and name not in known
        ]
        last: list[str] = [name for name in ("status", "message") if name in names]
        names = [name for name in names if name not in ("case_id", *last)]
        cases = self._rows.fetch([*names, *last, "status"], distinct)
        for name, ignored in self._rows.ignored(distinct).items():
            if name in names:
                cases[name] = cases[name].mask(ignored)
        telling = [
            name for name in names if name in ("label", "regime", *stack.varying) or cases[name].nunique() > 1
        ]
        telling = telling[:_MOST_FURTHER_COLUMNS] + [name for name in last if (cases["status"] != "ok").any()]
        shown = [(name, self._rows.display(name), cases[name].reindex(places)) for name in telling]
        if len(distinct) <= _MOST_WITH_IDS and "case_id" not in known:
            ids = self._rows.fetch(["case_id"], distinct)["case_id"]
            shown.append(("case_id", Display.text("Case"), ids.reindex(places)))
        return shown


def _texts(display: Display, values: pd.Series) -> list[str]:
    if not display.numeric or isinstance(values.dtype, pd.CategoricalDtype):
        return [plain(text) for text in display.cells(values)]
    return ["" if value != value else significant(value) for value in display.scaled(values).tolist()]
