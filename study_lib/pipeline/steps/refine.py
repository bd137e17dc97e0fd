"""`refine`: which points the next level adds.

A point is its row number on the finest grid, so a step along an axis is a fixed stride, and a cell is
the row number of its lowest corner.
"""

import math

import numpy as np

from study_lib.data.columns import Column, Integers, Labels, is_null
from study_lib.study.sweep.definition import Sweep

_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
_MIDPOINTS = np.array([(1, 0), (0, 1), (1, 1), (2, 1), (1, 2)])
_NULL = -1


def added_rows(sweep: Sweep, rows: Integers, values: Column, level: int) -> Integers:
    """`values` is the `by` column at the `rows` of all earlier levels. An excluded point counts as null."""
    assert sweep.refinement
    strides = np.array([math.prod(sweep.shape[axis + 1 :]) for axis in sweep.refinement.axes])
    order = np.argsort(rows)
    known, codes = rows[order], _codes(values)[order]

    def code_at(points: Integers) -> Integers:
        places = np.minimum(np.searchsorted(known, points), len(known) - 1)
        return np.where(known[places] == points, codes[places], _NULL)

    cells = sweep.given_rows(np.arange(sweep.size))
    for axis, stride in zip(sweep.refinement.axes, strides, strict=True):
        cells = cells[cells // stride % sweep.shape[axis] < sweep.shape[axis] - 1]
    side = 2**sweep.refinement.levels
    for earlier_level in range(level):
        if earlier_level:
            cells = (cells[:, None] + side * _CORNERS @ strides).ravel()
        corners = code_at(cells[:, None] + side * _CORNERS @ strides)
        cells = cells[(corners != corners[:, :1]).any(axis=1)]
        side //= 2
    return np.unique(cells[:, None] + side * _MIDPOINTS @ strides)


def _codes(values: Column) -> Integers:
    codes = values.codes if isinstance(values, Labels) else np.unique(values, return_inverse=True)[1]
    return np.where(is_null(values), _NULL, codes).astype(np.int64)
