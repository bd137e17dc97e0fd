"""The axes whose product is a sweep: lists, ranges and samples.

A value follows from its index alone, so sharding cannot change it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache, partial
from typing import Protocol, TypeAlias

import numpy as np

from study_lib.data.columns import Column, Floats, Integers, take
from study_lib.data.identity import Ids, hash_text, scramble
from study_lib.data.units import round_significant
from study_lib.modelling.interface import Cases

_SOBOL_BITS = 30
_MOST_VALUES_KEPT = 2**17
# Fewer digits than a float has, so that another processor's exp or log rarely gives another case.
_SAMPLED_DIGITS = 12


Shares: TypeAlias = Callable[[Integers], Floats]
"""One coordinate of a sample's points, strictly between 0 and 1."""


class Series(Protocol):
    def at(self, index: Integers) -> Column: ...


@dataclass(frozen=True)
class Listed:
    values: Column

    def at(self, index: Integers) -> Column:
        return take(self.values, index)


@dataclass(frozen=True)
class Counted:
    """Whole numbers with more digits than `Spaced` keeps."""

    first: int
    step: int

    def at(self, index: Integers) -> Integers:
        # A step may not fit 64 bits though every value does; unsigned sums wrap round to the right one.
        step, first = np.uint64(self.step % 2**64), np.uint64(self.first % 2**64)
        return (index.astype(np.uint64) * step + first).view(np.int64)


@dataclass(frozen=True)
class Spaced:
    """Evenly spaced between two decimals, free of noise: a third of the way from 0 to 0.3 is 0.1."""

    first: Fraction
    last: Fraction
    count: int
    log: bool = False

    def at(self, index: Integers) -> Floats:
        return _all_values(self).take(index) if self.count <= _MOST_VALUES_KEPT else self.worked_out(index)

    def worked_out(self, index: Integers) -> Floats:
        starts, moves = _starts_and_moves(self)
        block, offset = np.divmod(index, moves.shape[1])
        (start, start_rest), (move, move_rest) = starts.take(block, axis=1), moves.take(offset, axis=1)
        if self.log:
            return round_significant(start * move + (start * move_rest + start_rest * (move + move_rest)))
        return round_significant((start + move) + (start_rest + move_rest))


@lru_cache(maxsize=16)
def _all_values(spaced: Spaced) -> Floats:
    return spaced.worked_out(np.arange(spaced.count))


@lru_cache(maxsize=64)
def _starts_and_moves(spaced: Spaced) -> tuple[Floats, Floats]:
    """A value is the start of its block plus (or times) a move, so few need slow decimal arithmetic.

    Each is split into 26 leading bits, which add and multiply without rounding, and the rest.
    """
    length, intervals = math.isqrt(spaced.count), max(spaced.count - 1, 1)
    blocks = range(-(-spaced.count // length))
    with localcontext(Context(prec=60)):
        first, last = (Decimal(end.numerator) / end.denominator for end in (spaced.first, spaced.last))
        if spaced.log:
            ratio = ((last / first).ln() / intervals).exp()
            exact = [first * ratio ** (length * i) for i in blocks] + [ratio**i for i in range(length)]
        else:
            exact = [first + (last - first) * length * i / intervals for i in blocks]
            exact += [(last - first) * i / intervals for i in range(length)]
        mantissas, exponents = np.frexp(np.array(exact, float))
        leading = np.ldexp(np.trunc(mantissas * 2**26), exponents - 26)
        rest = [float(value - Decimal(lead)) for value, lead in zip(exact, leading, strict=True)]
    parts = np.array([leading, rest])
    return parts[:, :-length].copy(), parts[:, -length:].copy()


@dataclass(frozen=True)
class Subdivided:
    """Rising values, with each gap between them cut into equal parts."""

    values: Floats
    parts: int

    def at(self, index: Integers) -> Floats:
        gap, part = np.divmod(index, self.parts)
        result = self.values[gap]
        for number in np.unique(gap[part > 0]):
            inside = (gap == number) & (part > 0)
            low, high = map(as_decimal, self.values[number : number + 2])
            result[inside] = Spaced(low, high, self.parts + 1).at(part[inside])
        return result


@dataclass(frozen=True)
class Axis:
    """Names whose values advance together."""

    size: int
    series: Mapping[str, Series]
    problems: Series | None = None
    """For a table, why a row cannot be solved."""
    unrefined: Integers | None = None
    """For an axis of `refine`, which is as fine as its last level: the indices of the config's own values."""

    @classmethod
    def holding(cls, cases: Cases) -> "Axis":
        """In memory."""
        series = {name: Listed(column) for name, column in cases.columns.items()}
        return cls(cases.size, series, None if cases.problems is None else Listed(cases.problems))

    @property
    def given_size(self) -> int:
        return self.size if self.unrefined is None else len(self.unrefined)


def as_decimal(value: float) -> Fraction:
    """0.1 as one tenth, not as the binary number nearest to it."""
    return Fraction(value if isinstance(value, int) else repr(float(value)))


@dataclass(frozen=True)
class Distribution:
    """A variable that lies between `low` and `high`. With `log`, `function` is that of its logarithm."""

    function: Callable[[Floats, float, float], Floats]
    """The quantiles at some shares, given the two ends."""
    low: float
    high: float
    log: bool = False

    @classmethod
    def between(cls, shape: str, *points: float) -> "Distribution":
        function = partial(_triangular, points[1]) if shape == "triangular" else _uniform
        return cls(function, points[0], points[-1], log=shape == "loguniform")

    @classmethod
    def with_moments(cls, shape: str, mean: float, sd: float, low: float, high: float) -> "Distribution":
        """The mean and sd are those before it is cut off."""
        if shape == "lognormal":
            variance = math.log1p(min(sd / mean, 1e150) ** 2)
            function = partial(_normal, math.log(mean) - variance / 2, math.sqrt(variance))
            return cls(function, max(low, 0), high, log=True)
        if shape == "normal" or sd == 0:
            return cls(partial(_normal, mean, sd), low, high)
        if shape == "gumbel":
            scale = sd * math.sqrt(6) / math.pi
            return cls(partial(_gumbel, mean - np.euler_gamma * scale, scale), low, high)
        from scipy.optimize import brentq

        # `scale` is the reciprocal of Weibull's shape, which the coefficient of variation alone fixes.
        spread = math.log1p(min(sd / mean, 1e20) ** 2)
        scale = sd / mean * math.sqrt(6) / math.pi
        if scale > 1e-5:
            scale = brentq(
                lambda s: math.lgamma(1 + 2 * s) - 2 * math.lgamma(1 + s) - spread, 1e-6, 100, xtol=1e-16
            )
        function = partial(_gumbel, math.lgamma(1 + scale) - math.log(mean), scale, sign=-1)
        return cls(function, max(low, 0), high, log=True)

    def quantile(self, share: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if self.log:
                values = np.exp(self.function(share, *np.log([self.low, self.high])))
            else:
                values = self.function(share, self.low, self.high)
        return np.clip(round_significant(values, _SAMPLED_DIGITS), self.low, self.high)


def _uniform(share: Floats, low: float, high: float) -> Floats:
    return low + (high - low) * share


def _triangular(mode: float, share: Floats, low: float, high: float) -> Floats:
    width, rise, fall = high - low, mode - low, high - mode
    rising = low + np.sqrt(share * width * rise)
    falling = high - np.sqrt((1 - share) * width * fall)
    return np.where(share * width < rise, rising, falling)


def _normal(mean: float, sd: float, share: Floats, low: float, high: float) -> Floats:
    from scipy.special import log_ndtr, ndtri_exp

    if sd == 0:
        return np.full(len(share), mean)
    low, high = (low - mean) / sd, (high - mean) / sd
    # Probabilities are accurate in the lower tail, and as logarithms however far out.
    if low > 0:
        sd, share, low, high = -sd, 1 - share, -high, -low
    return mean + sd * ndtri_exp(
        np.logaddexp(log_ndtr(low) + np.log1p(-share), log_ndtr(high) + np.log(share))
    )


def _gumbel(mode: float, scale: float, share: Floats, low: float, high: float, sign: int = 1) -> Floats:
    """That of maxima. With a `sign` of -1 its mirror image, which the logarithm of a Weibull variable has."""
    low, high = -np.exp((mode - sign * np.array([low, high])) / scale)
    log_share = np.logaddexp(low + np.log1p(-share), high + np.log(share))
    return sign * (mode - scale * np.log(np.maximum(-log_share, 1e-300)))


@dataclass(frozen=True)
class Sampled:
    shares: Shares
    distribution: Distribution

    def at(self, index: Integers) -> Floats:
        return self.distribution.quantile(self.shares(index))


def design(method: str, count: int, seed: int, names: list[str]) -> list[Shares]:
    keys = [hash_text(f"{seed} {name}") for name in names]
    if method == "random":
        return [partial(_random, key) for key in keys]
    if method == "lhs":
        return [partial(_latin_hypercube, key, count) for key in keys]
    inputs = len(names)
    if method == "sobol":
        return _sobol_coordinates(inputs, count, seed)
    both = _sobol_coordinates(2 * inputs, count, seed)
    return [partial(_saltelli, both[i], both[inputs + i], i, inputs) for i in range(inputs)]


def correlated(terms: list[tuple[float, Shares]], index: Integers) -> Floats:
    """One coordinate of a Gaussian copula. The weights are a row of the correlations' Cholesky factor."""
    from scipy.special import ndtr, ndtri

    shares: Floats = ndtr(sum(weight * ndtri(independent(index)) for weight, independent in terms))
    return np.clip(shares, 2.0**-53, 1 - 2.0**-53)


def _random(key: np.uint64, index: Integers) -> Floats:
    return ((_hashed(index.astype(np.uint64), key) >> 12) + 0.5) / 2.0**52


def _latin_hypercube(key: np.uint64, count: int, index: Integers) -> Floats:
    """A Feistel network permutes all numbers of a bit length; it is repeated until one is in range."""
    half = max(2, (count.bit_length() + 1) // 2)
    mask = np.uint64(2**half - 1)
    stratum, outside = index.astype(np.uint64), np.arange(len(index))
    while len(outside):
        left, right = stratum[outside] >> np.uint64(half), stratum[outside] & mask
        for turn in range(1, 9):
            left, right = right, left ^ (_hashed(right | np.uint64(turn << 32), key) & mask)
        stratum[outside] = (left << np.uint64(half)) | right
        outside = outside[stratum[outside] >= count]
    return np.minimum((stratum + _random(key, index)) / count, 1 - 2.0**-53)


def _sobol_coordinates(dimensions: int, count: int, seed: int) -> list[Shares]:
    """SciPy's scrambled sequence can only be stepped through; its points 2^k - 1 reveal the directions."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, bits=_SOBOL_BITS, rng=seed)
    points = [engine.random(1)[0]]
    for bit in range((count - 1).bit_length()):
        points.append(engine.fast_forward(2**bit - 1).random(1)[0])
    whole = (np.array(points) * 2**_SOBOL_BITS).astype(np.int64)
    return [partial(_sobol, int(column[0]), (column[1:] ^ column[0]).tolist()) for column in whole.T]


def _sobol(first: int, directions: list[int], index: Integers) -> Floats:
    """In Gray-code order, a point is the first one combined with a direction for each set bit."""
    gray = index ^ (index >> 1)
    point = np.full(len(index), first)
    for bit, direction in enumerate(directions):
        point ^= (gray >> bit & 1) * direction
    return (point + 0.5) / 2.0**_SOBOL_BITS


def _saltelli(a: Shares, b: Shares, position: int, inputs: int, index: Integers) -> Floats:
    """The rows of a point are A, B, and then A with each input in turn from B."""
    point, row = np.divmod(index, inputs + 2)
    return np.where((row == 1) | (row == position + 2), b(point), a(point))


def _hashed(index: Ids, key: np.uint64) -> Ids:
    return scramble(scramble(index + key) ^ key)
