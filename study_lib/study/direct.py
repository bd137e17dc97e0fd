"""Cases given directly, as `strutlab solve` and `study_lib.solve` take them: no config and no files."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Column, column_of, kind_of, take
from study_lib.data.fields import Field
from study_lib.data.identity import Ids, case_ids
from study_lib.data.quantities import Quantity, Text, read_value
from study_lib.data.units import QuantityError, convert, round_significant
from study_lib.modelling.interface import Cases
from study_lib.modelling.solving import BATCH_SIZE, with_defaults
from study_lib.study.config.names import infer_kind
from study_lib.study.external.reading import any_model
from study_lib.study.files import inlined
from study_lib.study.sweep.definition import MAIN
from study_lib.study.sweep.derived import derive
from study_lib.study.sweep.rows import joined, result_fields

_LABEL = Text("free text", name="label", optional=True)


@dataclass(frozen=True)
class Rows:
    fields: Mapping[str, Field]
    ids: Ids
    columns: Mapping[str, Column]


class DirectCases:
    def __init__(self, model: str, given: Mapping[str, Any]) -> None:
        self._model = any_model(model, Path.cwd())
        inputs = self._model.input_quantities
        for name, quantity in inputs.items():
            if quantity.untyped and (values := np.ravel(given.get(name, []))).dtype.kind != "f":
                import pandas as pd

                texts = [str(value) for value in pd.unique(values)[:1000] if pd.notna(value) and value != ""]
                self._model.settle(name, infer_kind(texts)[0])
        self.quantities: dict[str, Quantity[Any]] = {"label": _LABEL, **inputs}
        errors = [
            f"{quoted(name)} is no input of {model}; {suggest(name, inputs)}"
            for name in given
            if name not in self.quantities
        ] or [
            f"{model} needs the input {quoted(name)} ({quantity.meaning}); give it a value"
            for name, quantity in inputs.items()
            if quantity.required and name not in given
        ]
        if errors:
            raise StudyError("\n".join(errors))

    def solve(self, given: Mapping[str, Column], size: int) -> Iterator[Rows]:
        """In batches, all with the same fields."""
        model = self._model
        labels = [Field.of(_LABEL)] if "label" in given.keys() - model.input_quantities.keys() else []
        defaults = {name: quantity.default for name, quantity in model.input_quantities.items()}
        step = max(size, 1) if model.open_ended else BATCH_SIZE
        with closing(model.solver()) as solver:
            for start in range(0, max(size, 1), step):
                count = min(step, size - start)
                rows = {name: column[start : start + count] for name, column in given.items()}
                cases = derive(model, (), Cases(count, with_defaults(model, rows, count)))
                results = solver.solve(cases).columns
                found = [
                    name for name in results if name not in (*model.result_quantities, "status", "message")
                ]
                yield Rows(
                    result_fields(model, labels, {}, {MAIN: [Field(n, kind_of(results[n])) for n in found]}),
                    case_ids(model.name, model.relevant(cases), defaults, count),
                    joined(model, cases, results, [field.name for field in labels]),
                )


def solve_typed(model: str, texts: Mapping[str, str]) -> Rows:
    """One case from the command line. An empty value takes the default."""
    cases = DirectCases(model, texts)
    given, errors = {}, []
    for name, text in texts.items():
        quantity = cases.quantities[name]
        try:
            given[name] = column_of(
                [None if text in ("", "null") else _read_one(quantity, text)], quantity.kind
            )
        except QuantityError as error:
            errors.append(f"{name}: {error}")
    if errors:
        raise StudyError("\n".join(errors))
    return next(cases.solve(given, 1))


def broadcast_inputs(
    quantities: Mapping[str, Quantity[Any]], inputs: Mapping[str, Any]
) -> tuple[dict[str, Column], int]:
    """Broadcast as numpy does, and flatten with the last axis running fastest."""
    read = {}
    for name, values in inputs.items():
        try:
            read[name] = _read(quantities[name], values)
        except (ValueError, TypeError, OverflowError) as error:
            raise StudyError(f"{name}: {error}") from None
    try:
        shape = np.broadcast_shapes(*(own_shape for _, own_shape in read.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {own_shape}" for name, (_, own_shape) in read.items() if own_shape)
        raise StudyError(
            f"the shapes do not match: {shapes}; give arrays of one length, or scalars"
        ) from None
    columns = {}
    for name, (column, own_shape) in read.items():
        source = (
            np.broadcast_to(np.arange(len(column)).reshape(own_shape), shape) if own_shape != shape else None
        )
        columns[name] = column if source is None else take(column, source.reshape(-1))
    return columns, int(np.prod(shape))


def _read(quantity: Quantity[Any], values: Any) -> tuple[Column, tuple[int, ...]]:
    import pandas as pd  # Here, since it would add half to the time of `strutlab solve`.

    if hasattr(values, "magnitude") and hasattr(values, "units"):
        # numpy would drop the unit of a pint quantity without a word.
        unit = f"{values.units:C}".replace("dimensionless", "")
        values = round_significant(convert(np.asarray(values.magnitude), unit, quantity.unit))
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    flat: Any
    if isinstance(values, pd.Series) and not pd.api.types.is_numeric_dtype(values):
        flat, shape = values, values.shape
    else:
        # In a list, numpy would turn the numbers and NaNs beside a string into strings.
        array = np.asarray(values, object if isinstance(values, list | tuple) else None)
        flat, shape = array.reshape(-1), array.shape
        if array.dtype == object and pd.api.types.infer_dtype(flat) in ("floating", "mixed-integer-float"):
            flat = pd.to_numeric(flat)
        wide = quantity.kind == "integer" and flat.dtype.kind in "iu"
        if flat.dtype.kind in "fiu" and not wide and quantity.kind in ("number", "integer"):
            return flat.astype(np.float64, copy=False), shape
    codes, distinct = _distinct(flat)
    column = column_of([*(_read_one(quantity, value) for value in distinct), None], quantity.kind)
    return column[codes], shape


def _distinct(values: Any) -> tuple[NDArray[Any], list[Any]]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "U" and len(values):
        # Comparing with the few words of a choice is far faster than making a Python string of each.
        words = np.unique(values[:256]).tolist()[:16]
        matches = np.select([values == word for word in words], list(range(len(words))), -1)
        if matches.min() >= 0:
            return matches, words
    from pandas import factorize

    codes, distinct = factorize(values)
    return codes, list(distinct)


def _read_one(quantity: Quantity[Any], value: Any) -> Any:
    if isinstance(value, str | bool | np.bool_) or quantity.kind in ("text", "boolean"):
        return read_value(quantity, inlined(quantity, str(value), Path(), warnings.warn))
    try:
        return read_value(quantity, str(value)) if isinstance(value, int | np.integer) else float(value)
    except TypeError:
        raise QuantityError(f"a {type(value).__name__} is not a number; give numbers or quantities") from None
