"""The `solve` key: for a whole batch of cases, the input at which an output meets its target."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from study_lib.data.columns import Floats, Integers, Labels, choose, kind_of, scalars
from study_lib.modelling.interface import Cases, Solved
from study_lib.pipeline.steps.crossings import Brackets
from study_lib.study.sweep.definition import Sweep
from study_lib.study.sweep.rows import SOUGHT

Solver = Callable[[Cases, bool], Solved]
"""Takes cases, and whether their curves are wanted."""

_LARGEST_MISS = 1e-3
_ROUNDING = 1e-12


def search(sweep: Sweep, cases: Cases, solver: Solver) -> Solved:
    with np.errstate(all="ignore"):
        return _Question(sweep, cases, solver).answer()


class _Question:
    def __init__(self, sweep: Sweep, cases: Cases, solver: Solver) -> None:
        assert sweep.search
        self._sweep, self._search, self._cases, self._solver = sweep, sweep.search, cases, solver
        self._target, self._start, self._stop = (
            np.asarray(expression.evaluate(cases.columns, cases.size))
            for expression in (self._search.target, self._search.low, self._search.high)
        )
        self._refusals: dict[int, tuple[str, str]] = {}
        """The status and message of a trial that gave no output, by case."""

    def answer(self) -> Solved:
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
        solved = self._solver(replace(self._sweep.trial(self._cases, sought), problems=messages), True)
        status = choose(found, solved.columns["status"], statuses)
        return Solved(solved.columns | {"status": status, SOUGHT: sought}, solved.curves)

    def _input(self, place: Floats, rows: Integers | int) -> Floats:
        start, stop = self._start[rows], self._stop[rows]
        return np.where(place == 1, stop, start + place * (stop - start))

    def _miss(self, place: Floats, rows: Integers) -> Floats:
        sought, target = self._input(place, rows), self._target[rows]
        results = self._solver(self._sweep.trial(self._cases.subset(rows), sought), False).columns
        output = results.get(self._search.output)
        value = np.asarray(output) if output is not None and kind_of(output) == "number" else np.nan
        miss = np.where(np.isfinite(value) & np.isfinite(sought), value - target, np.nan)
        lost = np.flatnonzero(np.isnan(miss))
        verdicts = zip(scalars(results["status"][lost]), scalars(results["message"][lost]), strict=True)
        for row, (status, message) in zip(rows[lost].tolist(), verdicts, strict=True):
            if status == "failed" or row not in self._refusals:
                self._refusals[row] = (
                    status,
                    message or f"the model gives no number named {self._search.output}",
                )
        return np.where(abs(miss) <= _ROUNDING * abs(target), 0, miss)

    def _why_not(self, row: int, brackets: Brackets, crossing: bool, jumped: bool) -> tuple[str, str]:
        search, target = self._search, self._target[row]
        status, refusal = self._refusals.get(row, ("invalid", ""))
        unreadable = self._cases.problems is not None and self._cases.problems.codes[row] >= 0
        if np.isnan(target + self._start[row] + self._stop[row]) and not unreadable:
            return "invalid", "the target or an end of the bracket is null"
        if np.isnan(brackets.low.value[row]):
            return "failed" if status == "failed" else "invalid", refusal
        ends = " and ".join(
            f"{end.value[row] + target:.6g} at {search.sought} = {self._input(end.place[row], row):.6g}"
            for end in (brackets.low, brackets.high)
        )
        if crossing and not jumped:
            message = (
                f"{search.output} has no value where it would meet {target:.6g} ({refusal}): it is {ends}"
            )
            return "failed" if status == "failed" else "invalid", message
        verb = "jumps across" if jumped else "does not cross"
        return "invalid", f"{search.output} {verb} the target {target:.6g}: it is {ends}"
