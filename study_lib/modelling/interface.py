"""The one interface through which a study meets any model, built in or the user's own."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import numpy as np

from study_lib._errors import RunError, quoted
from study_lib.data.columns import Column, Integers, Kind, Labels, Mask, concatenate, take
from study_lib.data.quantities import OF_KIND, RESERVED, Quantity

STATUSES = ("ok", "invalid", "failed")


class Verdicts:
    """The status and message of each case in a batch. The first problem of a case stands."""

    def __init__(self, size: int, problems: Labels | None = None) -> None:
        self._messages = {} if problems is None else {text: i for i, text in enumerate(problems.options)}
        self._message = np.full(size, -1, np.int32) if problems is None else problems.codes.copy()
        self._status = (self._message >= 0).astype(np.int32)

    def add(self, status: str, cases: Mask | Integers, message: str) -> None:
        if cases.dtype == bool:
            if not cases.any():
                return
            cases = np.flatnonzero(np.broadcast_to(cases, self._status.shape))
        rows = cases[self._status[cases] == 0]
        self._status[rows] = STATUSES.index(status)
        self._message[rows] = self._messages.setdefault(message, len(self._messages))

    @property
    def ok(self) -> Mask:
        return self._status == 0

    @property
    def messages(self) -> Labels:
        return Labels(self._message, [*self._messages])

    @property
    def problems(self) -> Labels | None:
        """The messages, as `Cases` takes them."""
        return self.messages if self._messages else None

    @property
    def columns(self) -> dict[str, Column]:
        return {"status": Labels(self._status, STATUSES), "message": self.messages}


@dataclass(frozen=True)
class Cases:
    size: int
    columns: Mapping[str, Column]
    """Every input, defaults filled in, and the user's other names."""
    problems: Labels | None = None
    """Why a case is invalid before any model has seen it, such as an unreadable cell of a table."""

    @classmethod
    def stacked(cls, parts: Sequence["Cases"]) -> "Cases":
        """The parts have the same columns, and either all or none of them have `problems`."""
        columns = {name: concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
        problems = [part.problems for part in parts if part.problems is not None]
        joined = cast(Labels, concatenate(problems)) if any(each.options for each in problems) else None
        return cls(sum(part.size for part in parts), columns, joined)

    def subset(self, rows: Integers) -> "Cases":
        columns = {name: take(column, rows) for name, column in self.columns.items()}
        return Cases(len(rows), columns, None if self.problems is None else self.problems[rows])

    def between(self, start: int, stop: int) -> "Cases":
        if start == 0 and stop >= self.size:
            return self
        return self.subset(np.arange(start, min(stop, self.size)))

    def verdicts(self) -> Verdicts:
        return Verdicts(self.size, self.problems)


@dataclass(frozen=True)
class Curve:
    meaning: str
    columns: dict[str, Quantity[Any]]


@dataclass
class Points:
    """A curve's points for a whole batch, each with the row number of its case."""

    rows: Integers
    columns: dict[str, Column]


@dataclass
class Solved:
    columns: dict[str, Column]
    """Worked-out inputs, outputs, `status` and `message`."""
    curves: dict[str, Points] = field(default_factory=dict)


class Solver(ABC):
    @abstractmethod
    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
        """The results of one run of cases after another, each after about `seconds` of work."""

    def solve(self, cases: Cases, curves: Collection[str] = ()) -> Solved:
        return next(self.solve_in_parts(cases, curves, math.inf))

    def close(self) -> None:  # noqa: B027 (most solvers hold nothing)
        """End any process that the solver has started."""


class AnyModel(ABC):
    """Inputs, outputs, a cost and a fingerprint; cases in, rows out. Jobs receive it pickled."""

    open_ended = False
    """Whether it may have outputs and curves that show only when it runs."""
    slow = False
    """Whether a case may take hours. Each is then worth a job, can time out, and is kept for good."""
    accuracy = 1e-6
    """The relative change in a result that a new version of its code may bring."""
    sensitive: Collection[str] = ()
    """The outputs that this does not hold for, such as those read off a flat peak."""

    def __init__(self, name: str, summary: str, notes: str = "") -> None:
        self.name = name
        self.summary = summary
        self.notes = notes
        self.input_quantities: dict[str, Quantity[Any]] = {}
        self.output_quantities: dict[str, Quantity[Any]] = {}
        self.curves: dict[str, Curve] = {}

    @abstractmethod
    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        """`folder` is the study's result folder, if there is one."""

    @abstractmethod
    def cost(self, cases: Cases) -> float:
        """Rough CPU seconds for one of these cases."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Changes when stored results no longer stand. It reads the files anew at each call."""

    @property
    def unavailable(self) -> str | None:
        """What must be installed before a case can be solved."""
        return None

    def settle(self, name: str, kind: Kind) -> None:
        """Give an `untyped` input the kind of its values. Any other name stays as it is."""
        if (old := self.input_quantities.get(name)) and old.untyped and kind != "number":
            new, unit = OF_KIND[kind], old.unit if kind == "integer" else ""
            self.input_quantities[name] = new(old.meaning, name=name, unit=unit, optional=old.optional)

    def earlier_fingerprints(self, *, inverse: bool) -> list[str]:
        """Those under which earlier releases stored results that still stand. `inverse` is for `solve`."""
        return []

    def stored_as(self, attach: Callable[[Path, Path], str]) -> dict[str, Any]:
        """The keys of a sweep that change in `study.yaml`, to name copies of the model's files.

        `attach(file, folder)` has a file copied, keeping its path from the folder, and gives the copy's path.
        """
        return {}

    def filled_in(self, cases: Cases) -> dict[str, Column]:
        """The inputs that others imply, such as the sizes of a named section. `derived` sees them."""
        return {}

    def uses(self, name: str, cases: Cases) -> Mask:
        """The cases that do not ignore an input."""
        return np.ones(cases.size, bool)

    def relevant(self, cases: Cases) -> dict[str, Column]:
        """The inputs, with the default wherever a case ignores one that came after the first release."""
        return {name: cases.columns[name] for name in self.input_quantities}

    def notices(self, rows: Cases) -> Iterator[tuple[Mask, str]]:
        """Given result rows: those whose result is right but would surprise, and what to say of them."""
        yield from ()

    def without(self, names: Collection[str]) -> "AnyModel":
        """The model less some inputs that came after the first release, so that the names are the user's."""
        return self

    @property
    def result_quantities(self) -> dict[str, Quantity[Any]]:
        worked_out = {name: given for name, given in self.input_quantities.items() if given.worked_out}
        return worked_out | self.output_quantities

    def check_output(self, name: str, kinds: Collection[Kind]) -> None:
        """For an output that was found by running."""
        output = f"{self.name}: the output {quoted(name)}"
        if name in self.input_quantities:
            raise RunError(f"{output} is named like an input; rename it")
        if name in RESERVED and name != "regime":
            raise RunError(f"{output} has a reserved name; rename it")
        if len(kinds) > 1:
            mixed = " and ".join(sorted(kinds))
            raise RunError(f"{output} is of mixed types ({mixed}); return one type, or None")


class NoModel(AnyModel, Solver):
    """That of a sweep which only computes."""

    def __init__(self) -> None:
        super().__init__("", "")

    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        return self

    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
        yield Solved(cases.verdicts().columns)

    def cost(self, cases: Cases) -> float:
        return 0

    def fingerprint(self) -> str:
        return ""
