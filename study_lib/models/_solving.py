"""Solving a batch: screen the cases, hand each method its own, and gather what comes back."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from study_lib.models._batches import Inputs, Outputs
from study_lib.models._columns import Column, Integers, Labels, choose, concatenate, is_null, placed
from study_lib.models._declaration import Model
from study_lib.models._quantities import Choice, Quantity
from study_lib.models._screening import Verdicts, screen

BATCH_SIZE = 65_536
BATCH_SIZE_WITH_CURVES = 2_048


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


def result_quantities(model: Model) -> dict[str, Quantity[Any]]:
    worked_out = {name: quantity for name, quantity in model.input_quantities.items() if quantity.worked_out}
    return worked_out | model.output_quantities


def solve_batch(
    model: Model, columns: Mapping[str, Column], verdicts: Verdicts, curves: Collection[str] = ()
) -> Solved:
    """`columns` holds every input, defaults filled in."""
    size = len(verdicts.ok)
    batch = model.input_class({name: columns[name] for name in model.input_quantities}, size, curves)
    quantities = result_quantities(model)
    pieces: dict[str, list[tuple[Integers, Column]]] = defaultdict(list)
    points: dict[str, list[Points]] = defaultdict(list)
    with np.errstate(all="ignore"):
        _refuse_uncovered(model, batch, verdicts)
        for name, method in model.methods.items():
            rows = np.flatnonzero(verdicts.ok & (batch.method == name))
            if not len(rows):
                continue
            outputs = method.solve(batch.subset(rows))
            for status, cases, message in outputs.problems:
                verdicts.add(status, rows[np.broadcast_to(cases, len(rows))], message)
            for output, values in outputs.columns.items():
                pieces[output].append((rows, _as_column(quantities[output], values, (len(rows),))))
            for curve in outputs.curves.keys() & set(curves):
                points[curve].append(_points(model, curve, outputs, rows))
    results = {name: placed(pieces[name], size, quantity.kind) for name, quantity in quantities.items()}
    _fail_unfinished(quantities, results, verdicts)
    for name, quantity in quantities.items():
        results[name] = choose(verdicts.ok, results[name], placed([], size, quantity.kind))
    stored = {curve: _points_of_ok_cases(model, curve, points[curve], verdicts) for curve in curves}
    return Solved(results | verdicts.columns, stored)


def _refuse_uncovered(model: Model, batch: Inputs, verdicts: Verdicts) -> None:
    screen(model.input_quantities, batch.columns, verdicts)
    rows = np.flatnonzero(verdicts.ok)
    if len(rows):
        for check in model.checks:
            for cases, message in check(batch.subset(rows)):
                if np.any(cases):
                    verdicts.add("invalid", rows[np.broadcast_to(cases, len(rows))], message)


def _fail_unfinished(
    quantities: Mapping[str, Quantity[Any]], results: Mapping[str, Column], verdicts: Verdicts
) -> None:
    for name, quantity in quantities.items():
        column = results[name]
        if not isinstance(column, Labels):
            verdicts.add("failed", np.isinf(column), f"{name} came out infinite")
        if quantity.required:
            verdicts.add("failed", is_null(column), f"the solver found no {name}")


def _as_column(quantity: Quantity[Any], values: Any, shape: tuple[int, ...]) -> Column:
    if not isinstance(quantity, Choice):
        return np.broadcast_to(np.asarray(np.nan if values is None else values, np.float64), shape)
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
