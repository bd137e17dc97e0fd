"""The `fit` key: for one group of rows, the values that bring a column nearest to its target."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from study_lib.analysis.trials import Trials
from study_lib.data.columns import Floats, constant, scalars
from study_lib.modelling.interface import Cases, Solved
from study_lib.study.sweep.definition import Fit
from study_lib.study.sweep.passes import FitPass, standard_error

_MOST_STEPS = 200


class _NoFit(Exception):
    """Its text says why, and what to do."""


def fit(step: FitPass, groups: Iterable[Cases], folder: Path | None) -> Iterator[Solved]:
    """For each group one row of results, which all of its rows get."""
    with Trials(step, folder) as trials:
        yield from (_LeastSquares(step.goal, trials, group).result() for group in groups)


class _LeastSquares:
    def __init__(self, goal: Fit, trials: Trials, cases: Cases) -> None:
        self._names, self._trials, self._cases = goal.sought, trials, cases
        self._low, self._high = np.array(goal.bounds).T
        self._span = self._high - self._low
        # A numerical model's results are noisy in their last digits, so its differences need long steps.
        self._step, self._tolerance = (1e-5, 1e-12) if trials.smooth else (1e-3, 1e-7)
        self._failure: str | None = None

    def result(self) -> Solved:
        names, status, message = [*self._names, *map(standard_error, self._names)], "ok", None
        try:
            with np.errstate(all="ignore"):
                numbers = np.concatenate(self._solution())
        except _NoFit as reason:
            numbers, status, message = np.full(len(names), np.nan), "invalid", str(reason)
        columns = {name: constant(float(number), 1) for name, number in zip(names, numbers, strict=True)}
        if self._failure:
            # Marked so, the next run fits again.
            status, message = "failed", f"the fit met a failed case: {self._failure}"
        return Solved(columns | {"status": constant(status, 1), "message": constant(message, 1, "text")})

    def _solution(self) -> tuple[Floats, Floats]:
        """The values, and their standard errors."""
        starts, count = self._starts(), len(self._names)
        size = np.linalg.norm(self._residuals(starts[0])) or 1.0
        descend = partial(
            least_squares,
            lambda values: self._residuals(values) / size,
            jac=lambda values: self._jacobian(values) / size,
            bounds=(self._low, self._high),
            x_scale="jac",
            ftol=self._tolerance,
            xtol=self._tolerance,
            gtol=1e-15,
            max_nfev=_MOST_STEPS * count,
        )
        best = min(map(descend, starts), key=lambda found: found.cost)
        if not best.success:
            raise _NoFit("the fit does not converge; narrow the bounds, or fit fewer names")
        values = self._moved_onto_bounds(best.x)
        variance = np.sum(self._residuals(values) ** 2) / (self._cases.size - count)
        return values, np.sqrt(variance * self._inverse_diagonal(best.jac * size))

    def _residuals(self, values: Floats) -> Floats:
        size = self._cases.size
        columns = {name: constant(float(x), size) for name, x in zip(self._names, values, strict=True)}
        tried = self._trials.at(self._cases, columns)
        for row in np.flatnonzero(tried.status == "failed")[:1]:
            self._failure = self._failure or scalars(tried.message[[row]])[0]
        return tried.value - tried.target

    def _starts(self) -> list[Floats]:
        """The best of some points all over the bounds. Rows without a value at the first are dropped."""
        count = len(self._names)
        sequence = qmc.Halton(count, scramble=False).fast_forward(1)
        spread = sequence.random((16 if self._trials.smooth else 4) * count)
        # Bounds are often far wider than the answer, on the high side.
        points = self._low + self._span * np.array([np.full(count, 0.5), *spread, *spread[:3] ** 6])
        scores = [(np.isnan(r).sum(), np.nansum(r**2)) for r in map(self._residuals, points)]
        order = sorted(range(len(points)), key=scores.__getitem__)
        self._cases = self._cases.subset(np.flatnonzero(~np.isnan(self._residuals(points[order[0]]))))
        if self._cases.size <= count:
            raise _NoFit(
                f"a fit of {', '.join(self._names)} needs more than {count} usable rows, and the group has "
                f"{self._cases.size}; give more rows, or fewer names under per"
            )
        starts = points[order[: 3 if self._trials.smooth else 1]]
        return [starts[0], *(start for start in starts[1:] if np.isfinite(self._residuals(start)).all())]

    def _jacobian(self, values: Floats) -> Floats:
        """By central differences; by one-sided ones at a bound, or where a row has no value on one side."""
        steps = self._step * np.maximum(abs(values), 50 * self._step * self._span)
        columns = []
        for position, step in enumerate(np.diag(steps)):
            ends = [np.clip(values + side * step, self._low, self._high) for side in (-1, 1)]
            sides = [(end, self._residuals(end)) for end in ends]
            (left, below), (right, above) = (
                side if np.isfinite(side[1]).all() else (values, self._residuals(values)) for side in sides
            )
            columns.append(np.nan_to_num((above - below) / (right - left)[position]))
        return np.array(columns).T

    def _moved_onto_bounds(self, values: Floats) -> Floats:
        """The optimiser stays just inside."""
        least = np.sum(self._residuals(values) ** 2) * (1 + 100 * self._tolerance)
        for bounds in (self._low, self._high):
            for position in np.flatnonzero(abs(values - bounds) < 1e-4 * self._span):
                moved = np.where(np.arange(len(values)) == position, bounds, values)
                nearly_there = abs(values - bounds)[position] < 1e-9 * self._span[position]
                if np.sum(self._residuals(moved) ** 2) <= (np.inf if nearly_there else least):
                    values = moved
        return values

    def _inverse_diagonal(self, jacobian: Floats) -> Floats:
        """That of JᵀJ."""
        sizes = np.linalg.norm(jacobian, axis=0)
        for position in np.flatnonzero(sizes == 0):
            raise _NoFit(
                f"the target does not change with {self._names[position]} near the best values; "
                "narrow its bounds, or fix it"
            )
        _, singular, directions = np.linalg.svd(jacobian / sizes, full_matrices=False)
        if singular[-1] < singular[0] * 100 * self._step**2:
            tied = [name for name, share in zip(self._names, directions[-1], strict=True) if abs(share) > 0.1]
            raise _NoFit(f"the rows cannot tell {' from '.join(tied)}; fix one of them")
        return np.sum((directions / singular[:, None]) ** 2, axis=0) / sizes**2
