"""Reading `sample`."""

import math
from typing import Annotated, Literal

from pydantic import Field

from study_lib._errors import StudyError
from study_lib.data.quantities import read_value
from study_lib.study.config.document import Place
from study_lib.study.config.names import Names
from study_lib.study.strict_keys import ANY_CASE, Keys, Pair, Scalar, Whole
from study_lib.study.sweep.axes import Axis, Distribution, Sampled, Series, design
from study_lib.study.sweep.definition import MOST_CASES

_SHAPES = ("uniform", "loguniform", "normal", "lognormal")
_MOST_INPUTS = 10_000


class DistributionKeys(Keys):
    """Give exactly one distribution."""

    uniform: Pair | None = Field(None, description="[low, high]")
    loguniform: Pair | None = Field(None, description="[low, high]")
    normal: Pair | None = Field(None, description="[mean, sd]")
    lognormal: Pair | None = Field(None, description="[mean, sd] of the variable itself")
    min: Scalar | None = Field(None, description="Truncates a normal or lognormal distribution.")
    max: Scalar | None = Field(None, description="Truncates a normal or lognormal distribution.")


class SampleKeys(Keys):
    """Every point of the other axes gets this same sample."""

    method: Annotated[Literal["lhs", "sobol", "random", "saltelli"], ANY_CASE]
    count: Whole = Field(ge=1, description="Points; saltelli solves count * (inputs + 2) cases.")
    seed: Whole = Field(0, ge=0)
    inputs: dict[str, DistributionKeys] = Field(min_length=1)


def read_sample(keys: SampleKeys, names: Names, place: Place) -> Axis:
    distributions = {}
    for name, given in keys.inputs.items():
        with (place / "inputs" / name).catching(name):
            distributions[name] = _distribution(name, given, names, place / "inputs" / name)
    size = keys.count * (len(keys.inputs) + 2 if keys.method == "saltelli" else 1)
    if len(distributions) > _MOST_INPUTS:
        place.fault(f"the sample has {len(distributions):,} inputs, and the limit is {_MOST_INPUTS:,}")
    if size > MOST_CASES or not 0 < len(distributions) <= _MOST_INPUTS:
        return Axis(size, {})
    coordinates = design(keys.method, keys.count, keys.seed, list(distributions))
    series: dict[str, Series] = {
        name: Sampled(shares, distributions[name])
        for name, shares in zip(distributions, coordinates, strict=True)
    }
    return Axis(size, series)


def _distribution(name: str, keys: DistributionKeys, names: Names, place: Place) -> Distribution:
    shapes = {shape: pair for shape in _SHAPES if (pair := getattr(keys, shape))}
    texts = [text for pair in shapes.values() for text in pair]
    quantity = names.declare(name, place, texts, numeric=True, scale="log" if keys.loguniform else "linear")
    if len(shapes) != 1:
        raise StudyError(f"give exactly one of {', '.join(_SHAPES)}")
    if quantity.kind != "number":
        raise StudyError("only real numbers can be sampled; sample another name and derive this one from it")
    first, second, least, most = (read_value(quantity, text) for text in (*texts, keys.min, keys.max))
    assert isinstance(first, float) and isinstance(second, float)
    if keys.uniform or keys.loguniform:
        if least is not None or most is not None:
            raise StudyError("min and max only truncate a normal or lognormal distribution; remove them")
        return _uniform(first, second, log=bool(keys.loguniform))
    low, high = -math.inf if least is None else float(least), math.inf if most is None else float(most)
    if second < 0:
        raise StudyError("the standard deviation is negative; give [mean, sd] with sd of 0 or more")
    if low >= high:
        raise StudyError("nothing lies between min and max; give a min below max")
    if keys.normal:
        return Distribution(low, high, mean=first, sd=second)
    if first <= 0 or high <= 0:
        raise StudyError("a lognormal variable is positive; give a mean and a max above 0")
    return Distribution.lognormal(first, second, low, high)


def _uniform(low: float, high: float, *, log: bool) -> Distribution:
    if low > high:
        raise StudyError("the ends are in the wrong order; give [low, high]")
    if log and low <= 0:
        raise StudyError("a loguniform variable is positive; give ends above 0")
    return Distribution(low, high, log)
