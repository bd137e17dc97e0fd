"""Reading `sample`."""

import math
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.units import parse_quantity
from study_lib.study.config.document import Place
from study_lib.study.config.names import Names
from study_lib.study.strict_keys import ANY_CASE, Keys, Pair, Scalar, Whole, either
from study_lib.study.sweep.axes import (
    AnyDistribution,
    Axis,
    Distribution,
    Extreme,
    Sampled,
    Shares,
    Triangular,
    correlated,
    design,
)
from study_lib.study.sweep.definition import MOST_CASES

_BY_MOMENTS = ("normal", "lognormal", "gumbel", "weibull")
_SHAPES = ("uniform", "loguniform", "triangular", *_BY_MOMENTS)
_MOST_INPUTS = 10_000


class MomentKeys(Keys):
    """Those of the variable itself. Give `sd` or `cov`."""

    mean: Scalar
    sd: Scalar | None = Field(None, description="The standard deviation.")
    cov: Scalar | None = Field(None, description="The standard deviation over the mean.")


Moments = Annotated[
    Annotated[Pair, Tag("<list>")] | Annotated[MomentKeys, Tag("<mapping>")],
    either("[mean, sd], {mean: ..., sd: ...} or {mean: ..., cov: ...}"),
]
Triple = Annotated[list[Scalar], Field(min_length=3, max_length=3)]


class DistributionKeys(Keys):
    """Give exactly one distribution."""

    uniform: Pair | None = Field(None, description="[low, high]")
    loguniform: Pair | None = Field(None, description="[low, high]")
    triangular: Triple | None = Field(None, description="[low, mode, high]")
    normal: Moments | None = Field(None, description="[mean, sd]")
    lognormal: Moments | None = Field(None, description="[mean, sd] of the variable itself")
    gumbel: Moments | None = Field(None, description="[mean, sd]; the distribution of maxima")
    weibull: Moments | None = Field(None, description="[mean, sd]; with two parameters")
    min: Scalar | None = Field(None, description="Truncates a distribution that is given by its mean.")
    max: Scalar | None = Field(None, description="Truncates a distribution that is given by its mean.")


class SampleKeys(Keys):
    """Every point of the other axes gets this same sample."""

    method: Annotated[Literal["lhs", "sobol", "random", "saltelli"], ANY_CASE]
    count: Whole = Field(ge=1, description="Points; saltelli solves count * (inputs + 2) cases.")
    seed: Whole = Field(0, ge=0)
    inputs: dict[str, DistributionKeys] = Field(min_length=1)
    correlation: list[Triple] = Field(
        [], description="[a, b, rho] for each pair; rho of the underlying normals."
    )


def read_sample(keys: SampleKeys, names: Names, place: Place) -> Axis:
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


def _distribution(name: str, keys: DistributionKeys, names: Names, place: Place) -> AnyDistribution:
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
        return _between(shape, [*map(read, given)])
    if (given.sd is None) == (given.cov is None):
        raise StudyError("give the mean with exactly one of sd and cov")
    mean = read(given.mean)
    if given.cov is not None and mean == 0:
        raise StudyError("a mean of 0 has no cov; give sd")
    sd = abs(mean) * parse_quantity(given.cov, "") if given.sd is None else read(given.sd, difference=True)
    low = -math.inf if keys.min is None else read(keys.min)
    high = math.inf if keys.max is None else read(keys.max)
    if sd < 0:
        raise StudyError("the standard deviation is negative; give an sd or cov of 0 or more")
    if low >= high:
        raise StudyError("nothing lies between min and max; give a min below max")
    if shape in ("lognormal", "weibull") and (mean <= 0 or high <= 0):
        raise StudyError(f"a {shape} variable is positive; give a mean and a max above 0")
    if shape == "lognormal":
        return Distribution.lognormal(mean, sd, low, high)
    if shape == "normal" or sd == 0:
        return Distribution(low, high, mean=mean, sd=sd)
    return Extreme.of(shape, mean, sd, low, high)


def _between(shape: str, points: list[float]) -> AnyDistribution:
    if points != sorted(points):
        order = "[low, mode, high]" if shape == "triangular" else "[low, high]"
        raise StudyError(f"the values are in the wrong order; give {order}")
    if shape == "triangular":
        return Triangular(*points)
    if shape == "loguniform" and points[0] <= 0:
        raise StudyError("a loguniform variable is positive; give ends above 0")
    return Distribution(points[0], points[1], shape == "loguniform")
