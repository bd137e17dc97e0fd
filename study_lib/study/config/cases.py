"""Reading the keys whose product is a sweep's cases: `cases`, `zip`, `grid` and `sample`; and `refine`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from functools import partial

import numpy as np

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import column_of
from study_lib.data.fields import Field
from study_lib.data.units import parse_quantity
from study_lib.study.config.document import Place
from study_lib.study.config.keys import (
    CatalogueKeys,
    DistributionKeys,
    MomentKeys,
    RefineKeys,
    SampleKeys,
    SeriesKeys,
    SweepKeys,
    TableKeys,
)
from study_lib.study.config.names import Names, allowed_value, check_range, typed_value
from study_lib.study.files import named_file
from study_lib.study.sweep.axes import (
    Axis,
    Counted,
    Distribution,
    Listed,
    Sampled,
    Shares,
    Spaced,
    Subdivided,
    as_decimal,
    correlated,
    design,
)
from study_lib.study.sweep.definition import MOST_CASES, Refinement

_LANDS_WITHIN = Fraction(1, 10**9)
_BY_MOMENTS = ("normal", "lognormal", "gumbel", "weibull")
_SHAPES = ("uniform", "loguniform", "triangular", *_BY_MOMENTS)
_MOST_INPUTS = 10_000


def read_axes(keys: SweepKeys, names: Names, place: Place) -> list[Axis]:
    """In the order of their product, but for the rows of earlier sweeps, which come before all others."""
    axes, at = [], place / "cases"
    with (at / "file").catching("cases"):
        if isinstance(keys.cases, TableKeys):
            axes += _read_table(keys.cases, keys.names_beside_cases(), names, at)
        elif isinstance(keys.cases, CatalogueKeys):
            axes.append(_read_catalogue(keys.cases, names, at))
        elif isinstance(keys.cases, list):
            axes.append(_read_list(keys.cases, names, at))
    if isinstance(keys.cases, TableKeys | CatalogueKeys) and not axes:
        names.complete = False
    if keys.zip:
        axes.append(_read_zip(keys.zip, names, place / "zip"))
    axes += [_read_series(name, given, names, place / "grid" / name) for name, given in keys.grid.items()]
    if keys.sample:
        axes.append(_read_sample(keys.sample, names, place / "sample"))
    return axes


def _read_catalogue(keys: CatalogueKeys, names: Names, place: Place) -> Axis:
    from study_lib.mechanics.sections.catalogue import designations

    try:
        listed = designations(keys.catalogue)
    except ValueError as error:
        raise StudyError(str(error)) from None
    names.claim("designation", place, names.fields.get("designation", Field("designation", "text")))
    names.used.add("designation")
    return Axis(len(listed), {"designation": Listed(column_of(listed, "text"))})


def _read_list(cases: list[dict[str, str | None]], names: Names, place: Place) -> Axis:
    series = {}
    for name in dict.fromkeys(name for case in cases for name in case):
        row = next(row for row, case in enumerate(cases) if name in case)
        texts = [case.get(name) for case in cases]
        quantity = names.declare(name, place / row / name, texts)
        values = [text and typed_value(quantity, text, place / i / name) for i, text in enumerate(texts)]
        series[name] = Listed(column_of([None if value == "" else value for value in values], quantity.kind))
    return Axis(len(cases), series)


def _read_table(keys: TableKeys, set_elsewhere: set[str], names: Names, place: Place) -> list[Axis]:
    """Its one axis, or none after an error."""
    # This imports pyarrow, which a study without a table does not wait for.
    from study_lib.study.tables import Request, TableError, read_cases
    from study_lib.study.tables.layout import heading

    at = place / "file"
    file = named_file(keys.file, at.folder)
    keep_all = not names.model.name
    request = Request(file, names.inputs, keys.named(), set_elsewhere, keys.sheet, keep_all, keys.encoding)
    try:
        table = read_cases(request)
    except TableError as error:
        for path, text in error.errors:
            if path is None:
                at.say("error", text)
            else:
                (place / path).error(text)
        return []
    for name in table.axis.series:
        key = "columns" if name in keys.columns else "keep" if name not in names.inputs else "file"
        field = table.fields.get(name)
        if field and name in names.inputs:
            names.settled(name, field.kind)
        names.claim(name, place / key / name, None if name in names.inputs else field)
        if key == "keep":
            names.used.add(name)
    for notice in table.notices:
        at.notice(f"{file.name}: {notice}")
    if table.unused:
        at.notice(f"columns of {file.name} that are not used: {', '.join(table.unused)}", "remark")
    unset = names.inputs.keys() - names.places.keys() - set_elsewhere
    for header in table.unused:
        at.say("unused column", header)
        for name in get_close_matches(heading(header).key, unset, n=1, cutoff=0.85):
            at.notice(f"{file.name}: column {quoted(header)} is not used; did you mean {name}?")
    return [table.axis]


def _read_zip(zipped: Mapping[str, SeriesKeys], names: Names, place: Place) -> Axis:
    errors_before = len(place.document.errors)
    axes = {name: _read_series(name, given, names, place / name) for name, given in zipped.items()}
    first = next(iter(axes))
    size, all_read = axes[first].size, len(place.document.errors) == errors_before
    for name, axis in axes.items():
        if all_read and axis.size != size:
            (place / name).error(
                f"{name} has {axis.size:,} values and {first} has {size:,}; give a zip lists of one length"
            )
    return Axis(size, {name: axis.series[name] for name, axis in axes.items()})


def _read_series(name: str, given: SeriesKeys, names: Names, place: Place) -> Axis:
    if isinstance(given, list):
        quantity = names.declare(name, place, given)
        values = [allowed_value(quantity, text, place / index) for index, text in enumerate(given)]
        return Axis(len(values), {name: Listed(column_of(values, quantity.kind))})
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
                return Axis(spaced.count, {name: Counted(int(spaced.first), int(stride))})
            if quantity.kind == "integer" and spaced.count <= MOST_CASES:
                check_range(quantity, spaced.at(np.arange(min(spaced.count, 1000))), place)
            return Axis(spaced.count, {name: spaced})
    return Axis(1, {name: Listed(column_of([None], quantity.kind))})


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


def _read_sample(keys: SampleKeys, names: Names, place: Place) -> Axis:
    distributions = {}
    for name, given in keys.inputs.items():
        with (place / "inputs" / name).catching(name):
            distributions[name] = _distribution(name, given, names, place / "inputs" / name)
    size = keys.count * (len(keys.inputs) + 2 if keys.method == "saltelli" else 1)
    if len(distributions) > _MOST_INPUTS:
        place.error(f"the sample has {len(distributions):,} inputs, and the limit is {_MOST_INPUTS:,}")
    if size > MOST_CASES or not 0 < len(distributions) <= _MOST_INPUTS:
        return Axis(size, {})
    shares = design(keys.method, keys.count, keys.seed, [*distributions])
    coordinates = dict(zip(distributions, shares, strict=True))
    with (place / "correlation").catching("correlation"):
        if keys.correlation and len(distributions) == len(keys.inputs):
            coordinates |= _correlated(keys, coordinates, place / "correlation")
    return Axis(size, {name: Sampled(coordinates[name], distributions[name]) for name in distributions})


def _correlated(keys: SampleKeys, independent: dict[str, Shares], place: Place) -> dict[str, Shares]:
    if keys.method == "saltelli":
        raise StudyError("Sobol indices need independent inputs; remove it, or use another method")
    names = [name for name in independent if any(name in entry[:2] for entry in keys.correlation)]
    matrix, seen = np.eye(len(names)), set()
    for index, (first, second, text) in enumerate(keys.correlation):
        with (place / index).catching("correlation"):
            for name in (first, second):
                if name not in names:
                    raise StudyError(f"{quoted(name)} is not sampled; {suggest(name, independent)}")
            if first == second or (first, second) in seen:
                raise StudyError(f"{first} and {second} are no new pair; give each pair of two inputs once")
            if not -1 < (rho := parse_quantity(text, "")) < 1:
                raise StudyError(
                    f"rho is {text}; give one above -1 and below 1, or derive {second} from {first}"
                )
            seen |= {(first, second), (second, first)}
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = rho
    try:
        factor = np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise StudyError(
            "the matrix is not positive definite, so no variables can have these correlations; weaken them, "
            "or add the missing pairs, which count as 0"
        ) from None
    # Rounded, so that another processor's library gives the same cases.
    terms = [
        [(w, independent[n]) for w, n in zip(row, names, strict=True) if w]
        for row in factor.round(14).tolist()
    ]
    return {name: partial(correlated, own) for name, own in zip(names, terms, strict=True) if len(own) > 1}


def _distribution(name: str, keys: DistributionKeys, names: Names, place: Place) -> Distribution:
    shapes = {shape: given for shape in _SHAPES if (given := getattr(keys, shape))}
    shape, given = next(iter(shapes.items()), ("", []))
    if shape in _BY_MOMENTS and isinstance(given, list):
        given = MomentKeys(mean=given[0], sd=given[1], cov=None)
    texts = given if isinstance(given, list) else [given.mean, given.sd]
    quantity = names.declare(name, place, texts, numeric=True, scale="log" if keys.loguniform else "linear")
    if len(shapes) != 1:
        raise StudyError(f"give exactly one of {', '.join(_SHAPES)}")
    if quantity.kind != "number":
        raise StudyError("only real numbers can be sampled; sample another name and derive this one from it")
    read = partial(parse_quantity, unit=quantity.unit)
    if isinstance(given, list):
        if keys.min is not None or keys.max is not None:
            raise StudyError(
                f"min and max only truncate a {' or '.join(_BY_MOMENTS)} distribution; remove them"
            )
        points = [*map(read, given)]
        if points != sorted(points):
            order = DistributionKeys.model_fields[shape].description
            raise StudyError(f"the values are in the wrong order; give {order}")
        if shape == "loguniform" and points[0] <= 0:
            raise StudyError("a loguniform variable is positive; give ends above 0")
        return Distribution.between(shape, *points)
    if (given.sd is None) == (given.cov is None):
        raise StudyError("give the mean with exactly one of sd and cov")
    mean = read(given.mean)
    if given.cov is not None and mean == 0:
        raise StudyError("a mean of 0 has no cov; give sd")
    sd = abs(mean) * parse_quantity(given.cov, "") if given.sd is None else read(given.sd, difference=True)
    if given.cov is not None and "%" not in given.cov and (cov := sd / abs(mean)) >= 1:
        meant = f"if you mean {cov:g} %, write that; if not, write {100 * cov:g} %"
        place.notice(f"{name}: cov is a fraction, so {given.cov} is read as {100 * cov:g} %; {meant}")
    low = -math.inf if keys.min is None else read(keys.min)
    high = math.inf if keys.max is None else read(keys.max)
    if sd < 0:
        raise StudyError("the standard deviation is negative; give an sd or cov of 0 or more")
    if low >= high:
        raise StudyError("nothing lies between min and max; give a min below max")
    if shape in ("lognormal", "weibull") and (mean <= 0 or high <= 0):
        raise StudyError(f"a {shape} variable is positive; give a mean and a max above 0")
    return Distribution.with_moments(shape, mean, sd, low, high)


def read_refinement(keys: RefineKeys, axes: list[Axis], names: Names, place: Place) -> Refinement | None:
    """Replaces the two axes in the list by their finest forms."""
    in_grid = {name for name, at in names.places.items() if at.path[2] == "grid"}
    grid = {name: position for position, axis in enumerate(axes) for name in axis.series if name in in_grid}
    errors_before = len(place.document.errors)
    for index, name in enumerate(keys.axes):
        with (place / "axes" / index).catching("refine"):
            if name in in_grid - grid.keys():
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
