"""Reading `grid`, `zip` and `refine`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import column_of
from study_lib.study.config.document import Place
from study_lib.study.config.names import Names, allowed_value, check_range, typed_value
from study_lib.study.strict_keys import ANY_CASE, Filled, Keys, Scalar, Whole, either
from study_lib.study.sweep.axes import Axis, Counted, Listed, Series, Spaced, Subdivided, as_decimal
from study_lib.study.sweep.definition import MOST_CASES, Refinement

_LANDS_WITHIN = Fraction(1, 10**9)


class RangeKeys(Keys):
    """Evenly spaced values, both ends included. Give `count` or `step`."""

    start: Scalar = Field(alias="from")
    to: Scalar
    count: Annotated[Whole, Field(ge=1)] | None = None
    step: Scalar | None = None
    scale: Annotated[Literal["linear", "log"], ANY_CASE] = "linear"


SeriesKeys = Annotated[
    Annotated[Filled[Scalar | None], Tag("<list>")] | Annotated[RangeKeys, Tag("<mapping>")],
    either("a list such as [1, 2] or a range such as {from: 1, to: 2, count: 5}"),
]


class RefineKeys(Keys):
    """Halves the grid cells whose corners differ."""

    by: str = "regime"
    axes: Annotated[list[str], Field(min_length=2, max_length=2)]
    levels: Whole = Field(ge=0, le=16)


Given = list[str | None] | RangeKeys


def read_grid(grid: Mapping[str, Given], names: Names, place: Place) -> list[Axis]:
    read = {name: _read_series(name, given, names, place / name) for name, given in grid.items()}
    return [Axis(size, {name: series}) for name, (size, series) in read.items()]


def read_zip(zipped: Mapping[str, Given], names: Names, place: Place) -> list[Axis]:
    errors_before = len(place.document.errors)
    read = {name: _read_series(name, given, names, place / name) for name, given in zipped.items()}
    sizes = {name: size for name, (size, _) in read.items()}
    if not sizes:
        return []
    first, size = next(iter(sizes.items()))
    for name in sizes if len(place.document.errors) == errors_before else ():
        if sizes[name] != size:
            (place / name).error(
                f"{name} has {sizes[name]:,} values and {first} has {size:,}; give a zip lists of one length"
            )
    return [Axis(size, {name: series for name, (_, series) in read.items()})]


def _read_series(name: str, given: Given, names: Names, place: Place) -> tuple[int, Series]:
    if isinstance(given, list):
        quantity = names.declare(name, place, given)
        values = [allowed_value(quantity, text, place / index) for index, text in enumerate(given)]
        return len(values), Listed(column_of(values, quantity.kind))
    quantity = names.declare(name, place, [given.start, given.to], numeric=True, scale=given.scale)
    first, last, step = (
        typed_value(quantity, text, place / key, difference=key == "step")
        for key, text in (("from", given.start), ("to", given.to), ("step", given.step))
    )
    if (given.count is None) == (given.step is None):
        place.error(f"{name}: a range needs exactly one of count and step")
    elif (
        isinstance(first, int | float) and isinstance(last, int | float) and (given.count or step is not None)
    ):
        with place.catching(name):
            spaced = _spaced(
                first, last, given.count, 0 if isinstance(step, str) else step or 0, given.scale == "log"
            )
            check_range(quantity, np.array([float(spaced.first), float(spaced.last)]), place)
            if quantity.kind == "integer" and max(abs(first), abs(last)) >= 10**15 and not spaced.log:
                stride = (spaced.last - spaced.first) / max(spaced.count - 1, 1)
                if stride.denominator > 1 or spaced.first.denominator > 1:
                    raise StudyError("the values are not whole numbers; give a whole step")
                return spaced.count, Counted(int(spaced.first), int(stride))
            if quantity.kind == "integer" and spaced.count <= MOST_CASES:
                check_range(quantity, spaced.at(np.arange(min(spaced.count, 1000))), place)
            return spaced.count, spaced
    return 1, Listed(column_of([None], quantity.kind))


def _spaced(start: float, stop: float, count: int | None, step: float, log: bool) -> Spaced:
    first, last = as_decimal(start), as_decimal(stop)
    if log and count is None:
        raise StudyError("a logarithmic range has no even step; give count instead")
    if log and min(first, last) <= 0:
        raise StudyError("a logarithmic range cannot reach 0 or below; give ends above 0")
    if count == 1 and first != last:
        raise StudyError("one value cannot include both ends; give a count of 2 or more")
    if count is not None:
        return Spaced(first, last, count, log)
    if step == 0:
        raise StudyError("the step is zero; give the distance between two values")
    stride = abs(as_decimal(step)) * (1 if last >= first else -1)
    # A step such as 1/3 has lost its last digits, and still lands on the end.
    steps = (last - first) / stride
    whole = math.floor(steps + _LANDS_WITHIN)
    lands = whole > 0 and abs(steps - whole) <= _LANDS_WITHIN
    return Spaced(first, last if lands else first + whole * stride, whole + 1)


def read_refinement(keys: RefineKeys, axes: list[Axis], names: Names, place: Place) -> Refinement | None:
    """Replaces the two axes in the list by their finest forms."""
    grid = {
        name: position
        for position, axis in enumerate(axes)
        for name in axis.series
        if name in names.places and names.places[name].path[2] == "grid"
    }
    errors_before = len(place.document.errors)
    for index, name in enumerate(keys.axes):
        with (place / "axes" / index).catching("refine"):
            if name not in grid and name in names.places and names.places[name].path[2] == "grid":
                return None  # That axis has an error of its own.
            if name not in grid:
                raise StudyError(f"{quoted(name)} is no axis of the grid; {suggest(name, grid)}")
            if name in keys.axes[:index]:
                raise StudyError(f"{name} is named twice; give two different axes")
            if names.fields[name].kind != "number" or axes[grid[name]].size < 2:
                raise StudyError(f"{name} cannot be halved; refine an axis of two or more real numbers")
            axes[grid[name]] = _finest(name, axes[grid[name]], 2**keys.levels)
    if len(place.document.errors) > errors_before:
        return None
    if math.prod(axis.size for axis in axes) >= 2**62:
        (place / "levels").error("the finest grid has too many points to number; give fewer levels")
    return Refinement(keys.by, (grid[keys.axes[0]], grid[keys.axes[1]]), keys.levels)


def _finest(name: str, axis: Axis, parts: int) -> Axis:
    series = axis.series[name]
    size = (axis.size - 1) * parts + 1
    if isinstance(series, Spaced) and series.first != series.last:
        return Axis(size, {name: replace(series, count=size)}, unrefined=np.arange(axis.size) * parts)
    rising, position = np.unique(np.asarray(series.at(np.arange(axis.size))), return_inverse=True)
    if len(rising) < axis.size or np.isnan(rising).any():
        raise StudyError(f"{name} has a repeated or empty value; list each value once")
    return Axis(size, {name: Subdivided(rising, parts)}, unrefined=position * parts)
