"""A sweep's cases to their results, with whichever model it has, a second or so at a time."""

import time
from collections.abc import Iterator

from study_lib.models._solving import BATCH_SIZE, BATCH_SIZE_WITH_CURVES, Solved, solve_batch
from study_lib.study.cases import Cases
from study_lib.study.own.solving import OwnSolver
from study_lib.study.sweep import Sweep

_SECONDS_A_BATCH = 1.5


class SweepSolver:
    def __init__(self, sweep: Sweep, cost: float) -> None:
        self._sweep, self._model = sweep, sweep.model
        self._own = sweep.own_model and OwnSolver(sweep.own_model, sweep.timeout)
        self._largest_batch = BATCH_SIZE_WITH_CURVES if sweep.outline.curves else BATCH_SIZE
        self._batch = 1 if self._own else max(1, min(self._largest_batch, int(_SECONDS_A_BATCH / cost)))

    def close(self) -> None:
        if self._own:
            self._own.close()

    def solve(self, cases: Cases) -> Iterator[Solved]:
        """The results of one run of cases after another."""
        if self._own and not self._sweep.search:
            yield from self._own.solve_in_parts(cases, _SECONDS_A_BATCH)
            return
        start = 0
        while start < cases.size:
            batch, began = cases.between(start, start + self._batch), time.monotonic()
            solved = self._search(batch) if self._sweep.search else self._solve(batch, True)
            if self._own:
                fitting = int(batch.size * _SECONDS_A_BATCH / (time.monotonic() - began))
                self._batch = max(1, min(fitting, 4 * self._batch, self._largest_batch))
            start += batch.size
            yield solved

    def _search(self, cases: Cases) -> Solved:
        from study_lib.pipeline.searching import search

        return search(self._sweep, cases, self._solve)

    def _solve(self, cases: Cases, with_curves: bool) -> Solved:
        if self._own:
            return self._own.solve(cases)
        curves = list(self._sweep.outline.curves) if with_curves else []
        return solve_batch(self._model, cases.columns, cases.verdicts(), curves)
