"""Python's scalars, lists, arrays and series as columns of cases."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_lib._errors import StudyError
from study_lib.models._columns import Column, column_of, take
from study_lib.models._quantities import Quantity
from study_lib.study.units import QuantityError, conversion_factor, round_significant
from study_lib.study.values import read_value


def broadcast_inputs(
    quantities: Mapping[str, Quantity[Any]], inputs: Mapping[str, Any]
) -> tuple[dict[str, Column], int]:
    """Broadcast as numpy does, and flatten with the last axis running fastest."""
    read = {}
    for name, values in inputs.items():
        try:
            read[name] = _read(quantities[name], values)
        except (ValueError, TypeError, OverflowError) as fault:
            raise StudyError(f"{name}: {fault}") from None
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
    if hasattr(values, "magnitude") and hasattr(values, "units"):
        # numpy would drop the unit of a pint quantity without a word.
        factor = conversion_factor(f"{values.units:C}".replace("dimensionless", ""), quantity.unit)
        values = round_significant(np.asarray(values.magnitude) * factor)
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
        if flat.dtype.kind in "fiu" and quantity.kind in ("number", "integer"):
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
    codes, distinct = pd.factorize(values)
    return codes, list(distinct)


def _read_one(quantity: Quantity[Any], value: Any) -> Any:
    if isinstance(value, str | bool | np.bool_) or quantity.kind in ("text", "boolean"):
        return read_value(quantity, str(value))
    try:
        return float(value)
    except TypeError:
        raise QuantityError(f"a {type(value).__name__} is not a number; give numbers or quantities") from None
