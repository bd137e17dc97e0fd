"""Solving a batch: screen the cases, hand each method its own, and gather what comes back."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from study_lib.data.columns import (
    Column,
    Integers,
    Labels,
    choose,
    concatenate,
    is_constant,
    is_null,
    placed,
)
from study_lib.data.quantities import Bounded, Choice, Quantity, limits, unknown_choice, with_default
from study_lib.modelling.declaration import Inputs, Model, Outputs
from study_lib.modelling.interface import AnyModel, Cases, Points, Solved, Solver, Verdicts

BATCH_SIZE = 65_536
_BATCH_SIZE_WITH_CURVES = 2_048


class MethodSolver(Solver):
    def __init__(self, model: Model) -> None:
        self._model = model

    def solve_in_parts(self, cases: Cases, curves: Collection[str], seconds: float) -> Iterator[Solved]:
        step = max(cases.size, 1)
        if seconds < math.inf:
            fitting = seconds / max(self._model.cost(cases.between(0, 4096)), 1e-9)
            step = max(1, int(min(_BATCH_SIZE_WITH_CURVES if curves else BATCH_SIZE, fitting)))
        for start in range(0, max(cases.size, 1), step):
            yield _solve_batch(self._model, cases.between(start, start + step), curves)


def _solve_batch(model: Model, cases: Cases, curves: Collection[str]) -> Solved:
    size, verdicts, quantities = cases.size, cases.verdicts(), model.result_quantities
    batch = model.batch(Cases(size, model.relevant(cases)), curves)
    pieces: dict[str, list[tuple[Integers, Column]]] = defaultdict(list)
    points: dict[str, list[Points]] = defaultdict(list)
    with np.errstate(all="ignore"):
        _refuse_uncovered(model, batch, verdicts)
        for name, method in model.methods.items():
            rows = np.flatnonzero(verdicts.ok & (batch.method == name))
            if not len(rows):
                continue
            outputs = method.solve(batch.subset(rows))
            for status, marked, message in outputs.problems:
                verdicts.add(status, rows[np.broadcast_to(marked, len(rows))], message)
            for output, values in outputs.columns.items():
                pieces[output].append((rows, _as_column(quantities[output], values, (len(rows),))))
            for curve in outputs.curves.keys() & set(curves):
                points[curve].append(_points(model, curve, outputs, rows))
    results = {name: placed(pieces[name], size, quantity.kind) for name, quantity in quantities.items()}
    _fail_unfinished(quantities, results, verdicts)
    if not (ok := verdicts.ok).all():
        results = {
            name: choose(ok, results[name], placed([], size, q.kind)) for name, q in quantities.items()
        }
    stored = {curve: _points_of_ok_cases(model, curve, points[curve], verdicts) for curve in curves}
    return Solved(results | verdicts.columns, stored)


def _refuse_uncovered(model: Model, batch: Inputs, verdicts: Verdicts) -> None:
    screen(model.input_quantities, batch.columns, verdicts)
    if len(rows := np.flatnonzero(verdicts.ok)):
        in_range = batch.subset(rows)
        for check in model.checks:
            for cases, message in check(in_range):
                if np.any(cases):
                    verdicts.add("invalid", rows[np.broadcast_to(cases, len(rows))], message)


def _fail_unfinished(
    quantities: Mapping[str, Quantity[Any]], results: Mapping[str, Column], verdicts: Verdicts
) -> None:
    for name, quantity in quantities.items():
        column = results[name][:1] if is_constant(results[name]) else results[name]
        if not isinstance(column, Labels):
            verdicts.add("failed", np.isinf(column), f"{name} came out infinite")
        if quantity.required:
            verdicts.add("failed", is_null(column), f"the solver found no {name}")


def _as_column(quantity: Quantity[Any], values: Any, shape: tuple[int, ...]) -> Column:
    if quantity.kind == "text" and not isinstance(quantity, Choice):
        words = values if isinstance(values, Labels) else Labels.of([values])
        return Labels(np.broadcast_to(words.codes, shape), words.options)
    if not isinstance(quantity, Choice):
        numbers = np.asarray(np.nan if values is None else values, np.float64)
        if quantity.kind == "boolean":
            return np.broadcast_to(np.where(np.isnan(numbers), -1, numbers != 0).astype(np.int8), shape)
        return np.broadcast_to(numbers, shape)
    options = list(quantity.options)
    if isinstance(values, Labels):
        codes = values.recoded(options).codes
    elif np.asarray(values).dtype.kind in "iu":
        codes = np.asarray(values)
    else:
        codes = np.select([np.asarray(values) == option for option in options], list(range(len(options))), -1)
    return Labels(np.broadcast_to(codes, shape), options)


def _points(model: Model, curve: str, outputs: Outputs, rows: Integers) -> Points:
    keep, given = outputs.curves[curve]
    shapes = [np.shape(values.codes if isinstance(values, Labels) else values) for values in given.values()]
    shape = np.broadcast_shapes((len(rows), 1), np.shape(keep), *shapes)
    keep = np.broadcast_to(keep, shape)
    columns = {
        name: _as_column(quantity, given.get(name), shape)[keep]
        for name, quantity in model.curves[curve].columns.items()
    }
    return Points(np.repeat(rows, keep.sum(axis=1)), columns)


def _points_of_ok_cases(model: Model, curve: str, parts: list[Points], verdicts: Verdicts) -> Points:
    declared = model.curves[curve].columns
    if not parts:
        return Points(np.empty(0, np.int64), {name: placed([], 0, q.kind) for name, q in declared.items()})
    rows = np.concatenate([part.rows for part in parts])
    keep = verdicts.ok[rows]
    columns = {name: concatenate([part.columns[name] for part in parts])[keep] for name in declared}
    return Points(rows[keep], columns)


def screen(inputs: Mapping[str, Quantity[Any]], columns: Mapping[str, Column], verdicts: Verdicts) -> None:
    """Mark the cases with an input that is missing, unknown or out of range."""
    for name, quantity in inputs.items():
        column = columns[name][:1] if is_constant(columns[name]) else columns[name]
        if quantity.required:
            verdicts.add("invalid", is_null(column), f"{name} is missing; it has no default")
        if isinstance(quantity, Bounded):
            outside = ~quantity.allows(np.asarray(column))
            verdicts.add("invalid", outside, f"{name} must be {limits(quantity)}")
        elif isinstance(quantity, Choice) and isinstance(column, Labels):
            for code in np.unique(column.codes[column.codes >= len(quantity.options)]):
                verdicts.add("invalid", column.codes == code, unknown_choice(quantity, column.options[code]))


def with_defaults(model: AnyModel, columns: Mapping[str, Column], size: int) -> dict[str, Column]:
    inputs = model.input_quantities
    return {**columns, **{name: with_default(inputs[name], columns.get(name), size) for name in inputs}}
