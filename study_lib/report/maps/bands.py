"""The regions of a map that has words on an axis: each word is a band, cut where the label changes."""

from itertools import pairwise

import numpy as np
import pandas as pd

from study_lib.data.columns import Floats, Integers
from study_lib.report.maps.mesh import NO_CASE


def band_outlines(
    across: Floats,
    along: Floats,
    labels: Integers,
    widths: tuple[float, float],
    finest: int,
    *,
    gridded: bool,
) -> dict[int, list[Floats]]:
    """Rectangles in (across, along). `widths` are those of a word on each axis, and 0 for numbers.

    With `gridded`, a band is blank at a value that only other bands have.
    """
    loops: dict[int, list[Floats]] = {}
    everywhere = np.unique(along)
    for middle, cases in pd.Series(np.arange(len(across))).groupby(across):
        order = cases.to_numpy()[np.argsort(along[cases], kind="stable")]
        positions, own = along[order], labels[order]
        if gridded:
            own = np.full(len(everywhere), NO_CASE)
            own[np.searchsorted(everywhere, positions)] = labels[order]
            positions = everywhere
        if np.count_nonzero(np.diff(own)) > finest:
            kept = np.linspace(0, len(own) - 1, finest).round().astype(int)
            positions, own = positions[kept], own[kept]
        ends = [everywhere[0] - widths[1] / 2], [everywhere[-1] + widths[1] / 2]
        edges = np.concatenate([ends[0], (positions[1:] + positions[:-1]) / 2, ends[1]])
        changes = np.flatnonzero(np.diff(own, prepend=-2, append=-2))
        left, right = np.asarray(middle, float) + np.array([-0.5, 0.5]) * widths[0]
        for first, last in pairwise(changes):
            low, high = edges[first], edges[last]
            corners = [(left, low), (right, low), (right, high), (left, high), (left, low)]
            loops.setdefault(int(own[first]), []).append(np.array(corners))
    loops.pop(NO_CASE, None)
    return loops
