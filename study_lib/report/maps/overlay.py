"""The column that a map's `contours` names: its levels, and its lines in each panel."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from study_lib.data.columns import Integers
from study_lib.report.figures.scales import Scale, round_values
from study_lib.report.maps.contours import STYLE, contour_lines, draw_contours
from study_lib.report.maps.layout import Regions
from study_lib.report.numbers import as_typed, typeset
from study_lib.report.rows import Rows
from study_lib.study.report_specs.keys import Axis

_USUAL_LEVELS = 9
_MOST_PIECES = 400
"""More pieces than this in a panel are noise, and would hide the map."""


class Panel(NamedTuple):
    axes: Axes
    cases: Integers
    regions: Regions


class Overlay:
    def __init__(self, axis: Axis, cases: pd.DataFrame, rows: Rows) -> None:
        self._scale = Scale(rows.display(axis.name), cases[axis.name], axis)
        self._values = self._scale.place(cases[axis.name].where(cases["status"] == "ok"))

    def legend_entry(self) -> tuple[Line2D, str]:
        return Line2D([], [], **STYLE), f"Contours: {self._scale.display.heading}"

    def draw(self, panels: list[Panel]) -> list[str]:
        """The panels must have their final size. Returns notes for the reader."""
        levels, even = self._levels(), self._scale.even
        texts = [typeset(as_typed(level)) for level in levels]
        notes = []
        for axes, cases, regions in panels:
            if regions.mesh is None:
                continue
            lines = contour_lines(regions.mesh, even(self._values[cases]), even(levels).tolist())
            if sum(map(len, lines)) > _MOST_PIECES:
                notes = ["Contours are left out where they are too ragged to read."]
            else:
                draw_contours(axes, lines, texts, [loop for own in regions.loops.values() for loop in own])
        return notes

    def _levels(self) -> list[float]:
        scale, finite = self._scale, self._values[np.isfinite(self._values)]
        if isinstance(scale.levels, list):
            return sorted({level for level in scale.levels if level > 0 or not scale.log})
        if not len(finite):
            return []
        # The two outer values mostly fall outside the range.
        levels = round_values(scale.limits(finite, 0), (scale.levels or _USUAL_LEVELS) + 2, log=scale.log)
        return [level for level in levels.tolist() if finite.min() < level < finite.max()]
