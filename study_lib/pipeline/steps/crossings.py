"""Finding, for each case of a batch, where a function crosses zero on [0, 1].

The function may have no value (NaN) in places, at either end too.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from study_lib.data.columns import Floats, Integers, Mask

Function = Callable[[Floats, Integers], Floats]
"""Takes a place for each of some cases, and their row numbers."""

_TOLERANCE = 1e-8
_FINEST_TOLERANCE = 1e-15
_MOST_HOLES = 3
# Where to look for a value when neither end has one: ever finer, then close to each end.
_PROBES = [
    *(odd / 2**depth for depth in range(1, 6) for odd in range(1, 2**depth, 2)),
    *(place for power in range(2, 8) for place in (10.0**-power, 1 - 10.0**-power)),
]


class Points:
    """A place for each case, and the function's value there."""

    def __init__(self, place: float, value: Floats) -> None:
        self.place = np.full(len(value), place)
        self.value = value

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.value)

    def move(self, rows: Integers, place: Floats | float, value: Floats | float) -> None:
        self.place[rows], self.value[rows] = place, value


class Brackets:
    """The ends of each case's search, moved inwards where the function has no value."""

    def __init__(self, function: Function, size: int) -> None:
        self._function = function
        self.low, self.high = (
            Points(end, function(np.full(size, end), np.arange(size))) for end in (0.0, 1.0)
        )
        lost = np.flatnonzero(~self.low.known & ~self.high.known)
        self._probe(lost)
        self._approach(self.low, self.high, np.flatnonzero(~self.low.known & self.high.known))
        # Where the part below a probe holds no crossing, the part above it may.
        self.high.move(lost[~self.crossing[lost]], 1.0, np.nan)
        self._approach(self.high, self.low, np.flatnonzero(~self.high.known & self.low.known))

    @property
    def crossing(self) -> Mask:
        crossing: Mask = np.sign(self.low.value) * np.sign(self.high.value) <= 0
        return crossing

    def roots(self, small_enough: Floats) -> Points:
        """Without a value where there is no crossing, or it lies where the function has no value."""
        roots = Points(np.nan, np.full(len(small_enough), np.nan))
        self._narrow(roots, np.flatnonzero(self.crossing), _TOLERANCE)
        for _ in range(_MOST_HOLES):
            rows = np.flatnonzero(self.crossing & ~roots.known)
            self._avoid_holes(rows, roots.place[rows])
            self._narrow(roots, rows, _TOLERANCE)
        # In a very wide bracket a steep function looks like a jump until it is narrowed further.
        self._narrow(roots, np.flatnonzero(abs(roots.value) > small_enough), _FINEST_TOLERANCE)
        return roots

    def _probe(self, rows: Integers) -> None:
        for place in _PROBES:
            if len(rows):
                value = self._function(np.full(len(rows), place), rows)
                self.high.move(rows, place, value)
                rows = rows[np.isnan(value)]

    def _approach(self, end: Points, anchor: Points, rows: Integers) -> None:
        """Bisect from the anchor towards an end without a value, until zero is crossed or the edge is met."""
        outside = end.place.copy()
        end.move(rows, anchor.place[rows], anchor.value[rows])
        while len(rows := rows[~self.crossing[rows] & (abs(outside[rows] - end.place[rows]) > _TOLERANCE)]):
            place = (outside[rows] + end.place[rows]) / 2
            value = self._function(place, rows)
            known = ~np.isnan(value)
            end.move(rows[known], place[known], value[known])
            outside[rows[~known]] = place[~known]

    def _avoid_holes(self, rows: Integers, holes: Floats) -> None:
        """Shrink each bracket to whichever side of its hole has the crossing; keep it if neither has."""
        for end, anchor in ((self.high, self.low), (self.low, self.high)):
            place, value = end.place[rows], end.value[rows]
            end.place[rows] = holes
            self._approach(end, anchor, rows)
            unchanged = ~self.crossing[rows]
            rows, holes = rows[unchanged], holes[unchanged]
            end.move(rows, place[unchanged], value[unchanged])

    def _narrow(self, roots: Points, rows: Integers, tolerance: float) -> None:
        """A search that meets a hole ends there."""
        if not len(rows):
            return
        low, high = self.low, self.high
        # An end at zero may lie on a plateau, such as full strength. Counting zero as beyond the crossing
        # leads to where the plateau begins.
        on_plateau = (low.value == 0) | (high.value == 0)
        nudge = 1e-300 * -np.sign(low.value + high.value) * on_plateau
        in_hole = np.zeros(len(nudge), bool)

        def nudged(place: Floats, which: Integers) -> Floats:
            value = np.where(place == low.place[which], low.value[which], high.value[which])
            inside = (place != low.place[which]) & (place != high.place[which])
            if inside.any():
                value[inside] = self._function(place[inside], which[inside])
            in_hole[which[np.isnan(value)]] = True
            return np.where(np.isnan(value), 0, np.where(value == 0, nudge[which], value))

        tolerances = {"xatol": tolerance, "xrtol": 0, "fatol": 0}
        found = find_root(nudged, (low.place[rows], high.place[rows]), args=(rows,), tolerances=tolerances)
        roots.move(rows, found.x, np.where(in_hole[rows], np.nan, found.f_x))
