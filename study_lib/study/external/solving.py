"""Solving cases with a user's function, so that one bad case takes no other with it."""

import math
import time
from collections import deque
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from study_lib.data.columns import Column, Kind, column_of, scalars
from study_lib.modelling.interface import Cases, Solved, Solver
from study_lib.modelling.solving import screen
from study_lib.study.external.model import OwnModel
from study_lib.study.external.process import Worker
from study_lib.study.external.worker import Outcome

_KINDS: dict[type, Kind] = {float: "number", str: "text", bool: "boolean"}
_CASES_A_MESSAGE = 256


class OwnSolver(Solver):
    def __init__(self, model: OwnModel, timeout: float | None = None) -> None:
        self._model = model
        self._timeout = timeout or math.inf
        self._worker: Worker | None = None

    def close(self) -> None:
        if self._worker:
            self._worker.stop()

    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
        """The results of one run of cases after another, none held back for much longer than `seconds`."""
        done: list[Outcome] = []
        due = time.monotonic() + seconds
        for outcome in self._outcomes(cases):
            if done and time.monotonic() > due:
                yield self._as_columns(done)
                done, due = [], time.monotonic() + seconds
            if outcome:
                done.append(outcome)
        if done or not cases.size:
            yield self._as_columns(done)

    def _outcomes(self, cases: Cases) -> Iterator[Outcome | None]:
        """In the cases' order, with a None for each second spent waiting."""
        verdicts = cases.verdicts()
        screen(self._model.input_quantities, cases.columns, verdicts)
        refusals = scalars(verdicts.columns["message"])
        answers = self._answers(deque(self._arguments(cases.subset(np.flatnonzero(verdicts.ok)))))
        for refusal in refusals:
            while (outcome := next(answers) if refusal is None else ("invalid", refusal)) is None:
                yield None
            yield outcome

    def _arguments(self, cases: Cases) -> Iterator[dict[str, Any]]:
        values = {}
        for name, quantity in self._model.input_quantities.items():
            values[name] = scalars(cases.columns[name])
            if quantity.kind == "integer":
                values[name] = [None if value is None else int(value) for value in values[name]]
        return ({name: column[row] for name, column in values.items()} for row in range(cases.size))

    def _answers(self, waiting: deque[dict[str, Any]]) -> Iterator[Outcome | None]:
        while waiting:
            if not (self._worker and self._worker.alive):
                self._worker = Worker(self._model.file, self._model.function)
            worker = self._worker
            sent = [waiting[index] for index in range(min(len(waiting), _CASES_A_MESSAGE))]
            worker.send(sent)
            for _ in sent:
                deadline = time.monotonic() + self._timeout
                while (outcome := worker.receive(min(1, deadline - time.monotonic()))) is None:
                    if time.monotonic() >= deadline:
                        worker.stop()
                        outcome = (
                            "failed",
                            f"timed out: the case took longer than the timeout of {self._timeout:g} s",
                        )
                        break
                    yield None
                waiting.popleft()
                yield outcome
                if not worker.alive:
                    break

    def _as_columns(self, outcomes: list[Outcome]) -> Solved:
        rows: list[Mapping[str, Any]] = [result if status == "ok" else {} for status, result in outcomes]
        columns: dict[str, Column] = {}
        for name in dict.fromkeys(name for row in rows for name in row):
            values = [row.get(name) for row in rows]
            kinds = {_KINDS[type(value)] for value in values if value is not None}
            self._model.check_output(name, kinds)
            columns[name] = column_of(values, kinds.pop() if kinds else "number")
        columns["status"] = column_of([status for status, _ in outcomes], "text")
        columns["message"] = column_of(
            [None if status == "ok" else text for status, text in outcomes], "text"
        )
        return Solved(columns)
