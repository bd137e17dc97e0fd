"""A user's function as a model, solved so that one bad case takes no other with it."""

import os
import time
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from study_lib._errors import RunError, StudyError, quoted
from study_lib._fingerprints import (
    PACKAGE,
    code_hash,
    data_hash,
    digest,
    file_hash,
    imported_files,
    imported_packages,
)
from study_lib.data.columns import (
    Column,
    Integers,
    Kind,
    Labels,
    choose,
    column_of,
    constant,
    is_null,
    kind_of,
    placed,
    scalars,
    take,
)
from study_lib.data.expressions import CONSTANTS
from study_lib.data.quantities import RESERVED, Flag, Integer, Number, Quantity, Text
from study_lib.data.units import ANY_UNIT, QuantityError, base_unit
from study_lib.modelling.interface import AnyModel, Cases, Points, Solved, Solver, Verdicts
from study_lib.modelling.solving import screen
from study_lib.study.external.processes import Outcome, Worker

# The first release put these hashes of its own code into the fingerprint of a user's function.
_FIRST_RELEASE_INVERSE = "8e29aefdc340b6e8"
_FIRST_RELEASE_SOLVER = "be1d4c9ebd233a19"
_FIRST_RELEASE_MODELS = "79a0f6d82d1cf915bdc4e1b537c4a92339db219751fa6e9ab5a0b1af5edb555c"

_QUANTITIES: dict[str, type[Quantity[Any]]] = {"int": Integer, "str": Text, "bool": Flag}
_KINDS: dict[type, Kind] = {float: "number", str: "text", bool: "boolean"}


class Function(AnyModel):
    open_ended = True
    slow = True

    def __init__(self, file: Path, function: str, files: Sequence[Path]) -> None:
        self.file, self.function = file, function
        with closing(Worker(file, function, quiet=True)) as worker:
            text, parameters, modules, folders = worker.start()
        summary, _, notes = (text or "Your own function.").partition("\n")
        # Only the file's name: a study that is moved keeps its case ids.
        super().__init__(f"{file.name}:{function}", summary, notes.strip())
        self._modules = _with_lazy_imports({file, *modules}, folders)
        self._folders = [file.parent, *folders]
        self._named = list(files)
        self._files = [named for named in self._named if named not in self._modules]
        self.input_quantities = {parameter["name"]: _input(parameter, function) for parameter in parameters}
        self.whole_columns = {parameter["name"] for parameter in parameters if parameter["column"]}

    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        return (_BatchSolver if self.whole_columns else _FunctionSolver)(self, timeout)

    def cost(self, cases: Cases) -> float:
        return 2e-7 if self.whole_columns else 1e-4

    def fingerprint(self) -> str:
        # No absolute path counts, so that a copied study keeps its results.
        files = [(Path(os.path.relpath(f, self.file.parent)).as_posix(), data_hash(f)) for f in self._files]
        modules = [(module.name, code_hash(module)) for module in self._modules]
        return digest(self.function, sorted(modules), sorted(files))

    def earlier_fingerprints(self, *, inverse: bool) -> list[str]:
        if self._files:
            return []  # They may have changed since, unwatched.
        parts = [_FIRST_RELEASE_INVERSE] if inverse else []
        parts += [*map(file_hash, self._modules), _FIRST_RELEASE_SOLVER]
        if any(PACKAGE.name in imported_packages(module) for module in self._modules):
            parts.append(_FIRST_RELEASE_MODELS)
        return [digest(parts)]

    def stored_as(self, attach: Callable[[Path, Path], str]) -> dict[str, Any]:
        # Modules found by PYTHONPATH or an installation are found that way again.
        modules = [module for module in self._modules if any(map(module.is_relative_to, self._folders))]
        top = Path(os.path.commonpath([file.parent for file in (*modules, *self._files)]))
        copies = {file: attach(file, top) for file in (*modules, *self._files)}
        files = {"files": [copies[file] for file in self._named if file in copies]}
        return {"model": f"{copies[self.file]}:{self.function}", **(files if self._named else {})}


def _with_lazy_imports(modules: set[Path], folders: list[Path]) -> list[Path]:
    """An import inside a function has not run yet, and is found by reading the source."""
    waiting = set(modules)
    while waiting:
        found = {file for module in waiting for folder in folders for file in imported_files(module, folder)}
        waiting = {file for file in found - modules if not file.is_relative_to(PACKAGE)}
        modules = modules | waiting
    return sorted(modules)


def check_input_name(name: str) -> None:
    if name in RESERVED or name in CONSTANTS:
        raise StudyError(f"the input {quoted(name)} has a reserved name; rename it")


def _input(parameter: Mapping[str, Any], function: str) -> Quantity[Any]:
    name, type_name = parameter["name"], parameter["type"]
    check_input_name(name)
    meaning, unit = f"a parameter of {function}", "" if type_name in ("str", "bool") else ANY_UNIT
    for text in filter(str.strip, parameter["texts"] if unit else ()):
        try:
            base_unit(text)
            unit = text.strip() if unit == ANY_UNIT else unit
        except QuantityError:
            meaning = text
    return _QUANTITIES.get(type_name, Number)(
        meaning,
        name=name,
        unit=unit,
        default=parameter["default"],
        optional=not parameter["required"],
        untyped=type_name == "any" and unit == ANY_UNIT,
    )


class CaseSolver(Solver):
    """Solves one case after another."""

    def __init__(self, model: AnyModel, outputs: Sequence[str] = ()) -> None:
        self._model, self._outputs = model, outputs

    @abstractmethod
    def _outcomes(self, cases: Cases, curves: Collection[str]) -> Iterator[Outcome | None]:
        """For valid cases, in their order, with a None for each tick spent waiting."""

    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
        verdicts = _screened(self._model, cases)
        outcomes = self._outcomes(cases.subset(np.flatnonzero(verdicts.ok)), curves)
        done: list[Outcome] = []
        due = time.monotonic() + seconds
        for refusal in scalars(verdicts.messages):
            outcome = None
            while outcome is None:
                if done and time.monotonic() > due:
                    yield self._as_columns(done, curves)
                    done, due = [], time.monotonic() + seconds
                outcome = next(outcomes) if refusal is None else ("invalid", refusal)
            done.append(outcome)
        yield self._as_columns(done, curves)

    def _as_columns(self, outcomes: list[Outcome], curves: Collection[str]) -> Solved:
        rows: list[dict[str, Any]] = [result if status == "ok" else {} for status, result in outcomes]
        answers = [([row], outputs) for row, outputs in enumerate(rows)]
        points = {curve: _taken_points(self._model, answers, curve) for curve in curves}
        declared = self._model.output_quantities
        columns: dict[str, Column] = {}
        for name in dict.fromkeys([*self._outputs, *(name for row in rows for name in row)]):
            values = [row.get(name) for row in rows]
            kinds = {_KINDS[type(value)] for value in values if value is not None}
            self._model.check_output(name, kinds)
            columns[name] = column_of(
                values, declared[name].kind if name in declared else (*kinds, "number")[0]
            )
        columns["status"] = Labels.of(status for status, _ in outcomes)
        columns["message"] = Labels.of(None if status == "ok" else text for status, text in outcomes)
        return Solved(columns, points)


def case_values(model: AnyModel, cases: Cases) -> Iterator[dict[str, Any]]:
    """The inputs of each case, as Python's own types."""
    values = {name: scalars(cases.columns[name]) for name in model.input_quantities}
    for name, quantity in model.input_quantities.items():
        if quantity.kind == "integer":
            values[name] = [None if value is None else int(value) for value in values[name]]
    return ({name: column[row] for name, column in values.items()} for row in range(cases.size))


class _FunctionSolver(CaseSolver):
    def __init__(self, model: Function, timeout: float | None) -> None:
        super().__init__(model)
        self._worker = Worker(model.file, model.function, timeout)

    def close(self) -> None:
        self._worker.close()

    def _outcomes(self, cases: Cases, curves: Collection[str]) -> Iterator[Outcome | None]:
        return self._worker.call(case_values(self._model, cases), curves)


class _BatchSolver(Solver):
    """A batch that raises, hangs or crashes is split until the cases that cause it stand alone."""

    def __init__(self, model: Function, timeout: float | None) -> None:
        self._model = model
        self._worker = Worker(model.file, model.function, timeout)

    def close(self) -> None:
        self._worker.close()

    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
        verdicts = _screened(self._model, cases)
        waiting = self._batches(cases, np.flatnonzero(verdicts.ok))
        answers = []
        while waiting:
            rows = waiting.pop()
            calls = self._worker.call([self._arguments(cases.subset(rows))], curves, len(rows))
            status, answer = next(filter(None, calls))
            if status == "ok":
                answers.append((rows, answer))
            elif len(rows) == 1:
                verdicts.add(status, rows, answer)
            else:
                waiting += reversed(np.array_split(rows, min(8, len(rows))))
        for rows, outputs in answers:
            for name, column in outputs.items():
                if isinstance(column, np.ndarray):
                    verdicts.add("failed", rows[np.isnan(column)], f"the output {name} is NaN")
        points = {}
        for curve in curves:
            every = _taken_points(self._model, answers, curve)
            kept = np.flatnonzero(verdicts.ok[every.rows])
            points[curve] = Points(every.rows[kept], {n: take(c, kept) for n, c in every.columns.items()})
        columns = {
            name: choose(verdicts.ok, column, constant(None, cases.size, kind_of(column)))
            for name, column in _united(self._model, answers, cases.size).items()
        }
        yield Solved(columns | verdicts.columns, points)

    def _batches(self, cases: Cases, rows: Integers) -> list[Integers]:
        """In one call, a parameter that is no column has one value, and one that is None is so throughout."""
        keys = []
        for name in self._model.input_quantities:
            column = take(cases.columns[name], rows)
            key = is_null(column) if name in self._model.whole_columns else column
            key = key.codes if isinstance(key, Labels) else key
            if (key != key[:1]).any():
                keys.append(np.unique(key, return_inverse=True)[1])
        if not keys:
            return [rows] if len(rows) else []
        order = np.lexsort(keys)
        return np.split(rows[order], np.flatnonzero(np.diff(np.array(keys)[:, order]).any(axis=0)) + 1)

    def _arguments(self, cases: Cases) -> dict[str, Any]:
        arguments = next(case_values(self._model, cases.between(0, 1)))
        for name in self._model.whole_columns:
            column, kind = cases.columns[name], self._model.input_quantities[name].kind
            if arguments[name] is not None:
                arguments[name] = (
                    column.spread(column.options, "")
                    if isinstance(column, Labels)
                    else column.astype({"integer": np.int64, "boolean": np.bool_}.get(kind, np.float64))
                )
        return arguments


def _screened(model: AnyModel, cases: Cases) -> Verdicts:
    verdicts = cases.verdicts()
    screen(model.input_quantities, cases.columns, verdicts)
    return verdicts


def _taken_points(model: AnyModel, answers: Sequence[tuple[Any, dict[str, Any]]], curve: str) -> Points:
    """Takes a curve's flat columns out of the outputs that each call gave for its rows."""
    rows, pieces, size = [np.empty(0, np.int64)], [], 0
    for cases, outputs in answers:
        if isinstance(columns := outputs.pop(curve, None), dict):
            count = len(next(iter(columns.values())))
            rows.append(np.repeat(cases, count // len(cases)))
            pieces.append((np.arange(size, size + count), columns))
            size += count
        elif columns is not None:
            raise RunError(f"the output {quoted(curve)} is no curve; return it as a dict of lists")
    return Points(np.concatenate(rows), _united(model, pieces, size, " of a curve"))


def _united(
    model: AnyModel, pieces: list[tuple[Integers, dict[str, Column]]], size: int, suffix: str = ""
) -> dict[str, Column]:
    """Every column that a piece has, null in the rows of the pieces that lack it."""
    by_name: dict[str, list[tuple[Integers, Column]]] = {}
    for rows, columns in pieces:
        for name, column in columns.items():
            by_name.setdefault(name, []).extend([] if is_null(column).all() else [(rows, column)])
    united = {}
    for name, filled in by_name.items():
        kinds = {kind_of(column) for _, column in filled}
        model.check_output(name + suffix, kinds)
        united[name] = placed(filled, size, (*kinds, "number")[0])
    return united
