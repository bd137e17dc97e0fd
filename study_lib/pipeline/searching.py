"""The `solve` key: for a whole batch of cases, the input at which an output meets its target."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize.elementwise import find_root

from study_lib.models._columns import Floats, Integers, Labels, Mask, choose, kind_of, scalars
from study_lib.models._screening import Verdicts
from study_lib.models._solving import Solved
from study_lib.study.cases import Cases
from study_lib.study.rows import SOUGHT
from study_lib.study.sweep import Sweep

Solver = Callable[[Cases, bool], Solved]
"""Takes cases, and whether their curves are wanted."""

_TOLERANCE = 1e-8
_LARGEST_MISS = 1e-3
_ROUNDING = 1e-12
_ATTEMPTS = 4
# Where to look for a valid case when neither end is one: ever finer, then close to each end.
_PROBES = [
    *(odd / 2**depth for depth in range(1, 6) for odd in range(1, 2**depth, 2)),
    *(share for power in range(2, 8) for share in (10.0**-power, 1 - 10.0**-power)),
]


class _Point:
    """For each case, a share of the way along its bracket and the output's miss there; NaN if it has none."""

    def __init__(self, share: float, miss: Floats) -> None:
        self.share = np.full(len(miss), share)
        self.miss = miss

    def move(self, rows: Integers, share: Floats | float, miss: Floats) -> None:
        self.share[rows], self.miss[rows] = share, miss


class _Search:
    def __init__(self, sweep: Sweep, cases: Cases, solver: Solver) -> None:
        assert sweep.search
        self._sweep, self._search, self._cases, self._solver = sweep, sweep.search, cases, solver
        self._target, self._start, self._stop = (
            np.asarray(expression.evaluate(cases.columns, cases.size))
            for expression in (self._search.target, self._search.low, self._search.high)
        )
        self._hole = np.full(cases.size, np.nan)
        self._refusals: dict[int, tuple[str, str]] = {}
        everyone = np.arange(cases.size)
        self._low, self._high = (
            _Point(end, self._miss(np.full(cases.size, end), everyone)) for end in (0.0, 1.0)
        )

    def solved(self) -> Solved:
        self._move_ends_inwards()
        low, high = self._low, self._high
        scale = np.where(self._target == 0, np.fmax(abs(low.miss), abs(high.miss)), abs(self._target))
        share, miss = np.full((2, self._cases.size), np.nan)
        # A second attempt is finer, and gets round a place without a result if the first one met any.
        for attempt in range(_ATTEMPTS):
            rows = np.flatnonzero(self._crossing() & ~(abs(miss) <= _LARGEST_MISS * scale))
            rows = rows[np.isnan(miss[rows])] if attempt > 1 else rows
            self._avoid_holes(rows[~np.isnan(self._hole[rows])] if attempt else rows[:0])
            rows = rows[self._crossing()[rows]]
            if len(rows):
                share[rows], miss[rows] = self._narrow(rows, 1e-15 if attempt else _TOLERANCE)
        return self._at(np.where(abs(miss) <= _LARGEST_MISS * scale, share, np.nan), jumped=~np.isnan(miss))

    def _value(self, share: Floats, rows: Integers) -> Floats:
        return np.where(
            share == 1, self._stop[rows], self._start[rows] + share * (self._stop[rows] - self._start[rows])
        )

    def _miss(self, share: Floats, rows: Integers) -> Floats:
        if not len(rows):
            return np.empty(0)
        value = self._value(share, rows)
        results = self._solver(self._sweep.trial(self._cases.subset(rows), value), False).columns
        output = results.get(self._search.output)
        found = np.asarray(output) if output is not None and kind_of(output) == "number" else np.nan
        miss = np.where(np.isfinite(found) & np.isfinite(value), found - self._target[rows], np.nan)
        lost = np.flatnonzero(np.isnan(miss))
        self._hole[rows[lost]] = share[lost]
        for row, status, text in zip(
            rows[lost], *(scalars(results[n][lost]) for n in ("status", "message")), strict=True
        ):
            if self._refusals.get(row, ("", ""))[0] != "failed":
                self._refusals[row] = (status, text or f"the model gives no number for {self._search.output}")
        return np.where(abs(miss) <= _ROUNDING * abs(self._target[rows]), 0, miss)

    def _crossing(self) -> Mask:
        crossing: Mask = np.sign(self._low.miss) * np.sign(self._high.miss) <= 0
        return crossing

    def _move_ends_inwards(self) -> None:
        low, high = self._low, self._high
        unknown = np.isnan(self._target + self._start + self._stop)
        lost = rows = np.flatnonzero(np.isnan(low.miss) & np.isnan(high.miss) & ~unknown)
        for share in _PROBES:
            miss = self._miss(np.full(len(rows), share), rows)
            high.move(rows[~np.isnan(miss)], share, miss[~np.isnan(miss)])
            rows = rows[np.isnan(miss)]
        self._approach(low, high, np.flatnonzero(np.isnan(low.miss) & ~np.isnan(high.miss)))
        # Where the part below a probe holds no crossing, the part above it may.
        high.move(lost[~self._crossing()[lost]], 1.0, np.full(1, np.nan))
        self._approach(high, low, np.flatnonzero(np.isnan(high.miss) & ~np.isnan(low.miss)))
        self._hole[:] = np.nan

    def _approach(self, end: _Point, anchor: _Point, rows: Integers) -> None:
        """Bisect between an end without a result and the other, until the target is crossed or the edge found."""
        outside = end.share.copy()
        end.move(rows, anchor.share[rows], anchor.miss[rows])
        while len(
            rows := rows[~self._crossing()[rows] & (abs(outside[rows] - end.share[rows]) > _TOLERANCE)]
        ):
            share = (outside[rows] + end.share[rows]) / 2
            miss = self._miss(share, rows)
            valid = ~np.isnan(miss)
            end.move(rows[valid], share[valid], miss[valid])
            outside[rows[~valid]] = share[~valid]

    def _avoid_holes(self, rows: Integers) -> None:
        """Shrink each bracket to whichever side of its hole has the crossing; keep it if neither has."""
        for end, anchor in ((self._high, self._low), (self._low, self._high)):
            share, miss = end.share.copy(), end.miss.copy()
            end.share[rows] = self._hole[rows]
            self._approach(end, anchor, rows)
            rows = rows[~self._crossing()[rows]]
            end.move(rows, share[rows], miss[rows])

    def _narrow(self, rows: Integers, tolerance: float) -> tuple[Floats, Floats]:
        low, high = self._low, self._high
        # An end that meets the target may lie on a plateau, such as full strength. Counting zero as beyond
        # the target leads to where the plateau begins.
        nudge = np.finfo(float).tiny * -np.sign(low.miss + high.miss) * ((low.miss == 0) | (high.miss == 0))

        def miss_at(share: Floats, which: Integers) -> Floats:
            miss = np.where(share == low.share[which], low.miss[which], high.miss[which])
            inside = (share != low.share[which]) & (share != high.share[which])
            miss[inside] = self._miss(share[inside], which[inside])
            lost[which[np.isnan(miss)]] = True
            # Zero ends the search of a case that has met a hole.
            return np.where(np.isnan(miss), 0, np.where(miss == 0, nudge[which], miss))

        lost = np.zeros(self._cases.size, bool)
        self._hole[rows] = np.nan
        tolerances = {"xatol": tolerance, "xrtol": 0, "fatol": 0}
        root = find_root(miss_at, (low.share[rows], high.share[rows]), args=(rows,), tolerances=tolerances)
        return root.x, np.where(lost[rows], np.nan, root.f_x)

    def _at(self, share: Floats, jumped: Mask) -> Solved:
        found = ~np.isnan(share)
        verdicts = Verdicts(len(share))
        for row in np.flatnonzero(~found):
            status, message = self._why_not(row, jumped[row])
            verdicts.add(status, np.array([row]), message)
        value = self._value(share, np.arange(len(share)))
        # Cases that come with a problem reach no model.
        problems = verdicts.columns["message"]
        assert isinstance(problems, Labels)
        solved = self._solver(replace(self._sweep.trial(self._cases, value), problems=problems), True)
        status = choose(found, solved.columns["status"], verdicts.columns["status"])
        return Solved(solved.columns | {"status": status, SOUGHT: value}, solved.curves)

    def _why_not(self, row: int, jumped: bool) -> tuple[str, str]:
        search, rows = self._search, np.array([row])
        status, refusal = self._refusals.get(row, ("invalid", ""))
        status = "failed" if status == "failed" and not jumped else "invalid"
        if (
            np.isnan(self._target[row] + self._start[row] + self._stop[row])
            and self._cases.verdicts().ok[row]
        ):
            return "invalid", "solve: the target or an end of the bracket is null"
        if np.isnan(self._low.miss[row]):
            return status, refusal
        ends = " and ".join(
            f"{end.miss[row] + self._target[row]:.6g} at {search.sought} = {self._value(end.share[rows], rows)[0]:.6g}"
            for end in (self._low, self._high)
        )
        what = (
            "jumps across"
            if jumped
            else "has no value where it would cross"
            if self._crossing()[row]
            else "does not cross"
        )
        cause = f" ({refusal})" if status == "failed" or (self._crossing()[row] and not jumped) else ""
        return status, f"{search.output} {what} the target {self._target[row]:.6g}: it is {ends}{cause}"


def search(sweep: Sweep, cases: Cases, solver: Solver) -> Solved:
    with np.errstate(all="ignore"):
        return _Search(sweep, cases, solver).solved()
