"""A user's function as a model, solved so that one bad case takes no other with it."""

import math
import os
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

import numpy as np

from study_lib._errors import StudyError, quoted
from study_lib._fingerprints import PACKAGE, digest, file_hash, imported_files
from study_lib.data.columns import Column, Kind, column_of, scalars
from study_lib.data.expressions import CONSTANTS
from study_lib.data.quantities import RESERVED, Flag, Integer, Number, Quantity, Text
from study_lib.data.units import ANY_UNIT
from study_lib.modelling.interface import AnyModel, Cases, Solved, Solver
from study_lib.modelling.solving import screen
from study_lib.models import find_model
from study_lib.study.external.worker import Outcome
from study_lib.study.files import named_file

# The first release put these hashes of its own code into the fingerprint of a user's function.
_FIRST_RELEASE_INVERSE = "8e29aefdc340b6e8"
_FIRST_RELEASE_SOLVER = "be1d4c9ebd233a19"
_FIRST_RELEASE_MODELS = "79a0f6d82d1cf915bdc4e1b537c4a92339db219751fa6e9ab5a0b1af5edb555c"

_QUANTITIES: dict[str, type[Quantity[Any]]] = {"float": Number, "int": Integer, "str": Text, "bool": Flag}
_KINDS: dict[type, Kind] = {float: "number", str: "text", bool: "boolean"}
_CASES_A_MESSAGE = 256
_LONGEST_LOADING = 300


class OwnModel(AnyModel):
    open_ended = True
    slow = True

    def __init__(self, file: Path, function: str) -> None:
        # Only the file's name: a study that is moved keeps its case ids.
        super().__init__(f"{file.name}:{function}", "A user's own function.")
        self.file = file
        self.function = function
        worker = Worker(file, function, quiet=True)
        worker.stop()
        parameters, modules, folders = worker.description
        self.modules = _with_lazy_imports({file, *modules}, folders)
        """The user's files that make the model."""
        self.folders = [file.parent, *folders]
        for name, type_name, required, default in parameters:
            if name in RESERVED or name in CONSTANTS:
                raise StudyError(f"the parameter {quoted(name)} has a reserved name; rename it")
            self.input_quantities[name] = _QUANTITIES[type_name](
                f"a parameter of {function}",
                name=name,
                unit=ANY_UNIT if type_name in ("float", "int") else "",
                default=default,
                optional=not required,
            )

    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        return OwnSolver(self, timeout)

    def cost(self, cases: Cases) -> float:
        return 1e-4

    def fingerprint(self) -> str:
        return digest([file_hash(module) for module in self.modules])

    def earlier_fingerprints(self, *, inverse: bool) -> list[str]:
        parts = [_FIRST_RELEASE_INVERSE] if inverse else []
        parts += [*map(file_hash, self.modules), _FIRST_RELEASE_SOLVER]
        return [digest(parts), digest([*parts, _FIRST_RELEASE_MODELS])]

    def stored_as(self, attach: Callable[[Path, Path], str]) -> dict[str, Any]:
        # Modules found by PYTHONPATH or an installation are found that way again.
        modules = [module for module in self.modules if any(map(module.is_relative_to, self.folders))]
        top = Path(os.path.commonpath([module.parent for module in modules]))
        copies = {module: attach(module, top) for module in modules}
        return {"model": f"{copies[self.file]}:{self.function}"}


def _with_lazy_imports(modules: set[Path], folders: list[Path]) -> list[Path]:
    """An import inside a function has not run yet, and is found by reading the source."""
    waiting = set(modules)
    while waiting:
        found = {file for module in waiting for folder in folders for file in imported_files(module, folder)}
        waiting = {file for file in found - modules if not file.is_relative_to(PACKAGE)}
        modules = modules | waiting
    return sorted(modules)


def any_model(name: str, folder: Path) -> AnyModel:
    """A built-in model, or `FILE.py:FUNCTION` with the path taken from `folder`."""
    if not isinstance(name, str):
        raise StudyError("the model is not text; give a built-in model's name, or 'FILE.py:FUNCTION'")
    file, colon, function = name.rpartition(":")
    if not colon and not name.endswith(".py"):
        return find_model(name)
    if not file.strip().endswith(".py") or not function.strip().isidentifier():
        raise StudyError(f"{quoted(name)} names no function; write an own model as FILE.py:FUNCTION")
    return OwnModel(named_file(file.strip(), folder), function.strip())


class OwnSolver(Solver):
    def __init__(self, model: OwnModel, timeout: float | None = None) -> None:
        self._model = model
        self._timeout = timeout or math.inf
        self._worker: Worker | None = None

    def close(self) -> None:
        if self._worker:
            self._worker.stop()

    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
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
                        outcome = "failed", f"timed out: the case took longer than {self._timeout:g} s"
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


class Worker:
    """With `quiet`, what the user's code prints is dropped; otherwise it goes to standard error."""

    def __init__(self, file: Path, function: str, *, quiet: bool = False) -> None:
        self._connection, theirs = Pipe()
        options = ["-P", "-u", "-B", "-m", "study_lib.study.external.worker"]
        self._process = subprocess.Popen(
            [sys.executable, *options, str(theirs.fileno()), str(file), function],
            cwd=file.parent,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL if quiet else 2,
            stderr=subprocess.DEVNULL if quiet else 2,
            pass_fds=[theirs.fileno()],
        )
        theirs.close()
        late = f"loading {file.name} took over {_LONGEST_LOADING} s; move its work into the function"
        status, answer = self.receive(_LONGEST_LOADING) or ("failed", late)
        if status != "ok":
            self.stop()
            raise StudyError(answer)
        self.description = answer

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    def send(self, cases: list[dict[str, Any]]) -> None:
        # A dead worker shows at the next `receive`.
        with suppress(OSError):
            self._connection.send(cases)

    def receive(self, seconds: float) -> Outcome | None:
        """The next case's outcome, or None if it takes longer."""
        deadline = time.monotonic() + seconds
        try:
            while not self._connection.poll(max(0, min(deadline - time.monotonic(), 0.5))):
                if self._process.poll() is not None:
                    raise EOFError
                if time.monotonic() >= deadline:
                    return None
            received: Outcome = self._connection.recv()
        except (EOFError, OSError):
            return "failed", f"the model's process crashed ({self._ending()})"
        return received

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()

    def _ending(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self.stop()
        code = self._process.returncode
        return f"exit status {code}" if code >= 0 else str(signal.strsignal(-code))
