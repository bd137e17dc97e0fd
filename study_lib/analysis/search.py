"""The `solve` key: for a whole batch of cases, the input at which an output meets its target."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize.elementwise import find_root

from study_lib.analysis.trials import Trials
from study_lib.data.columns import Floats, Integers, Labels, Mask, choose, scalars
from study_lib.modelling.interface import Cases, Solved
from study_lib.study.sweep.definition import MAIN, Search
from study_lib.study.sweep.passes import SOUGHT, SearchPass

_MOST_AT_ONCE = 2048
_LARGEST_MISS = 1e-3
_ROUNDING = 1e-12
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
    """The ends of each case's search on [0, 1], moved inwards where the function has no value (NaN)."""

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
        return np.sign(self.low.value) * np.sign(self.high.value) <= 0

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


def search(
    step: SearchPass, batches: Iterable[Cases], curves: Collection[str], seconds: float, folder: Path | None
) -> Iterator[Solved]:
    """The answers for as many cases at a time as take about `seconds`."""
    size = 1 if step.slow else 0
    with Trials(step, folder) as trials:
        for cases in batches:
            start, size = 0, size or int(seconds / step.cost(cases.between(0, _MOST_AT_ONCE)))
            while start < cases.size:
                batch = cases.between(start, start + max(1, min(size, _MOST_AT_ONCE)))
                began = time.perf_counter()
                with np.errstate(all="ignore"):
                    solved = _Question(step.goal, trials, batch).answer(curves)
                size = max(1, min(int(batch.size * seconds / (time.perf_counter() - began)), 4 * size))
                start += batch.size
                yield solved


class _Question:
    def __init__(self, goal: Search, trials: Trials, cases: Cases) -> None:
        self._trials, self._cases, self._sought = trials, cases, goal.sought[0]
        ((self._start, self._stop),) = goal.ends(cases)
        if goal.trial.target_moves:
            # It is then the difference that has to be zero.
            self._output = f"{goal.output} - ({goal.target.expression.text})"
            self._target = np.zeros(cases.size)
        else:
            self._output = goal.output
            self._target = np.asarray(goal.target.evaluate(cases.columns, cases.size))
        self._refusals: dict[int, tuple[str, str]] = {}
        """The status and message of a trial that gave no output, by case."""

    def answer(self, curves: Collection[str]) -> Solved:
        size = self._cases.size
        brackets = Brackets(self._miss, size)
        # A target of zero has no size of its own to go by, so the end that is nearer to it stands in.
        nearer, further = np.sort(np.abs([brackets.low.value, brackets.high.value]), axis=0)
        allowed = _LARGEST_MISS * np.where(self._target == 0, nearer + 1e-9 * further, abs(self._target))
        roots = brackets.roots(allowed)
        found, jumped = abs(roots.value) <= allowed, roots.known
        crossing = brackets.crossing
        reasons = [
            (None, None) if found[row] else self._why_not(row, brackets, crossing[row], jumped[row])
            for row in range(size)
        ]
        statuses, messages = (Labels.of(texts) for texts in zip(*reasons, strict=True))
        sought = np.where(found, self._input(roots.place, np.arange(size)), np.nan)
        # A case that comes with a problem reaches no model.
        answered = self._trials.sweep.at(self._cases, {self._sought: sought})
        solved = self._trials.solvers[MAIN].solve(replace(answered, problems=messages), curves)
        status = choose(found, solved.columns["status"], statuses)
        return Solved(solved.columns | {"status": status, SOUGHT: sought}, solved.curves)

    def _input(self, place: Floats, rows: Integers | int) -> Floats:
        start, stop = self._start[rows], self._stop[rows]
        return np.where(place == 1, stop, start + place * (stop - start))

    def _miss(self, place: Floats, rows: Integers) -> Floats:
        sought = self._input(place, rows)
        tried = self._trials.at(self._cases.subset(rows), {self._sought: sought})
        miss = np.where(np.isfinite(tried.value) & np.isfinite(sought), tried.value - tried.target, np.nan)
        lost = np.flatnonzero(np.isnan(miss))
        verdicts = zip(scalars(tried.status[lost]), scalars(tried.message[lost]), strict=True)
        for row, (status, message) in zip(rows[lost].tolist(), verdicts, strict=True):
            if status == "failed" or row not in self._refusals:
                self._refusals[row] = status, message or f"the model gives no number named {self._output}"
        return np.where(abs(miss) <= _ROUNDING * abs(tried.target), 0, miss)

    def _why_not(self, row: int, brackets: Brackets, crossing: bool, jumped: bool) -> tuple[str, str]:
        target = self._target[row]
        status, refusal = self._refusals.get(row, ("invalid", ""))
        status = "failed" if status == "failed" else "invalid"
        unreadable = self._cases.problems is not None and self._cases.problems.codes[row] >= 0
        if np.isnan(target + self._start[row] + self._stop[row]) and not unreadable:
            return "invalid", "the target or an end of the bracket is null"
        if np.isnan(brackets.low.value[row]):
            return status, refusal
        ends = " and ".join(
            f"{end.value[row] + target:.6g} at {self._sought} = {self._input(end.place[row], row):.6g}"
            for end in (brackets.low, brackets.high)
        )
        if crossing and not jumped:
            where = f"where it would meet {target:.6g}"
            return status, f"{self._output} has no value {where} ({refusal}): it is {ends}"
        verb = "jumps across" if jumped else "does not cross"
        return "invalid", f"{self._output} {verb} the target {target:.6g}: it is {ends}"
