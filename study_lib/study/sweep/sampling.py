"""Random and quasi-random samples. A point follows from its index, so sharding cannot change it."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from study_lib.data.columns import Floats, Integers
from study_lib.data.identity import Ids, hash_text, scramble
from study_lib.data.units import round_significant

_SOBOL_BITS = 30
# Fewer digits than a float has, so that another processor's exp or log rarely gives another case.
_DIGITS = 12


class Shares(Protocol):
    """One coordinate of a design, strictly between 0 and 1."""

    def at(self, index: Integers) -> Floats: ...


@dataclass(frozen=True)
class Random:
    key: np.uint64

    def at(self, index: Integers) -> Floats:
        return ((_hashed(index.astype(np.uint64), self.key) >> 12) + 0.5) / 2.0**52


@dataclass(frozen=True)
class LatinHypercube:
    key: np.uint64
    count: int

    def at(self, index: Integers) -> Floats:
        stratum = self._shuffled(index.astype(np.uint64))
        while (outside := stratum >= self.count).any():
            stratum[outside] = self._shuffled(stratum[outside])
        return np.minimum((stratum + Random(self.key).at(index)) / self.count, 1 - 2.0**-53)

    def _shuffled(self, index: Ids) -> Ids:
        """A Feistel network permutes all numbers of a bit length; `at` repeats it until one is in range."""
        half = max(2, (self.count.bit_length() + 1) // 2)
        mask = np.uint64(2**half - 1)
        left, right = index >> np.uint64(half), index & mask
        for turn in range(1, 9):
            left, right = right, left ^ (_hashed(right | np.uint64(turn << 32), self.key) & mask)
        return (left << np.uint64(half)) | right


@dataclass(frozen=True)
class Sobol:
    """In Gray-code order, a point is the first one combined with a direction for each set bit."""

    first: int
    directions: tuple[int, ...]

    def at(self, index: Integers) -> Floats:
        gray = index ^ (index >> 1)
        point = np.full(len(index), self.first)
        for bit, direction in enumerate(self.directions):
            point ^= (gray >> bit & 1) * direction
        return (point + 0.5) / 2.0**_SOBOL_BITS


@dataclass(frozen=True)
class Saltelli:
    """The rows of a point are A, B, and then A with each input in turn from B."""

    a: Sobol
    b: Sobol
    position: int
    inputs: int

    def at(self, index: Integers) -> Floats:
        point, row = np.divmod(index, self.inputs + 2)
        return np.where((row == 1) | (row == self.position + 2), self.b.at(point), self.a.at(point))


@dataclass(frozen=True)
class Distribution:
    """Uniform from `low` to `high`, or with `sd` normal and cut off there. With `log`, its logarithm is."""

    low: float
    high: float
    log: bool = False
    mean: float = 0.0
    sd: float | None = None

    @classmethod
    def lognormal(cls, mean: float, sd: float, low: float, high: float) -> "Distribution":
        variance = math.log1p(min(sd / mean, 1e150) ** 2)
        return cls(max(low, 0), high, True, math.log(mean) - variance / 2, math.sqrt(variance))

    def quantile(self, share: Floats) -> Floats:
        with np.errstate(all="ignore"):
            low, high = np.log([self.low, self.high]) if self.log else (self.low, self.high)
            if self.sd is None:
                values = low + (high - low) * share
            elif self.sd == 0:
                values = np.full(len(share), self.mean)
            else:
                values = self.mean + self.sd * _normal(
                    share, (low - self.mean) / self.sd, (high - self.mean) / self.sd
                )
            values = np.exp(values) if self.log else values
        return np.clip(round_significant(values, _DIGITS), self.low, self.high)


@dataclass(frozen=True)
class Sampled:
    shares: Shares
    distribution: Distribution

    def at(self, index: Integers) -> Floats:
        return self.distribution.quantile(self.shares.at(index))


def design(method: str, count: int, seed: int, names: list[str]) -> list[Shares]:
    keys = [hash_text(f"{seed} {name}") for name in names]
    if method == "random":
        return [Random(key) for key in keys]
    if method == "lhs":
        return [LatinHypercube(key, count) for key in keys]
    if method == "sobol":
        return list(_sobol(len(names), count, seed))
    both = _sobol(2 * len(names), count, seed)
    return [Saltelli(both[i], both[len(names) + i], i, len(names)) for i in range(len(names))]


def _sobol(dimensions: int, count: int, seed: int) -> list[Sobol]:
    """SciPy's scrambled sequence can only be stepped through; its points 2^k - 1 reveal the directions."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, bits=_SOBOL_BITS, rng=seed)
    points = [engine.random(1)[0]]
    for bit in range((count - 1).bit_length()):
        points.append(engine.fast_forward(2**bit - 1).random(1)[0])
    whole = (np.array(points) * 2**_SOBOL_BITS).astype(np.int64)
    return [Sobol(int(column[0]), tuple((column[1:] ^ column[0]).tolist())) for column in whole.T]


def _hashed(index: Ids, key: np.uint64) -> Ids:
    return scramble(scramble(index + key) ^ key)


def _normal(share: Floats, low: float, high: float) -> Floats:
    from scipy.special import log_ndtr, ndtri_exp

    # Probabilities are accurate in the lower tail, and as logarithms however far out.
    if low > 0:
        return -_normal(1 - share, -high, -low)
    values: Floats = ndtri_exp(np.logaddexp(log_ndtr(low) + np.log1p(-share), log_ndtr(high) + np.log(share)))
    return values
