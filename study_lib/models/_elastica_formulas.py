"""The calculator formulas of Astapov and Kornev, by the paper's equation numbers.

For the pinned bar each takes `excess`, the load over the Euler load less 1, and gives the greatest
deflection over the length, or NaN if it has none. `mu` is the paper's (pi * first harmonic / length)².
"""

import functools
from collections.abc import Callable

import numpy as np

from study_lib.mechanics.numerics.batched_roots import falling_root
from study_lib.modelling import Floats, Integers

MOST_SERIES_TERMS = 40


def perturbation(excess: Floats, position: Floats | float = 0.5) -> Floats:
    """(1.8) solved for mu, in the shape (1.9)."""
    mu = 16 * excess / (1 + np.sqrt(1 + 10.5 * excess))
    return np.sqrt(mu) / np.pi * (np.sin(np.pi * position) - mu / 64 * np.sin(3 * np.pi * position))


def biquadratic(excess: Floats) -> Floats:
    """(1.12), rearranged so that it does not cancel."""
    return np.sqrt(16 * excess / (1 + np.sqrt(1 + 9.5 * excess))) / np.pi


def two_terms(excess: Floats, coefficient: float) -> Floats:
    """(1.13) and (1.14), which differ in the second term's coefficient."""
    return np.where(
        excess < 1 / coefficient, np.sqrt(8 * excess) * (1 - coefficient * excess) / np.pi, np.nan
    )


def series(excess: Floats, terms: Integers) -> Floats:
    """(1.18), cut off after some terms and solved for the deflection."""
    coefficients = series_coefficients()[: terms.max()]

    def unbalanced(square: Floats, excess: Floats, terms: Integers) -> Floats:
        total = np.zeros_like(square)
        for power in range(len(coefficients), 0, -1):
            total += coefficients[power - 1] * (power <= terms)
            total *= square
        return excess - total

    # No term is negative, so a shorter sum bounds the root from above.
    highest = np.where(terms == 1, 8 * excess, (np.pi * biquadratic(excess)) ** 2)
    return np.sqrt(falling_root(unbalanced, 0, highest, excess, terms)) / np.pi


@functools.cache
def series_coefficients() -> Floats:
    """Of the load in powers of (pi * deflection)², from the first power, by Lagrange's inversion."""
    orders = np.arange(1, MOST_SERIES_TERMS + 1)
    elliptic_integral = np.cumprod([1, *((1 - 0.5 / orders) ** 2)])
    load = np.convolve(elliptic_integral, elliptic_integral)[: MOST_SERIES_TERMS + 1]
    power, coefficients = load, []
    for order in orders:
        power = np.convolve(power, load)[: MOST_SERIES_TERMS + 1]
        coefficients.append(power[order] / ((order + 1) * 4.0**order))
    return np.array(coefficients)


def load_from_amplitude(mu: Floats) -> Floats:
    """(1.8), over the Euler load."""
    return 1 + mu / 8 + 21 / 512 * mu**2


def load_from_deflection(mu: Floats) -> Floats:
    """(1.10) put into (1.11), over the Euler load."""
    square = mu * (1 + mu / 64) ** 2
    return 1 + square / 8 + 19 / 512 * square**2


class SuccessiveLoading:
    """The cantilever as a part of a longer pinned bar, whose half is `length` times as long."""

    def __init__(self, pinned_load: Callable[[Floats], Floats]) -> None:
        self._pinned_load = pinned_load

    def load(self, length: Floats | float, eccentricity: Floats) -> Floats:
        return self._pinned_load(self._mu(length, eccentricity)) / length**2

    def length(self, load: Floats, eccentricity: Floats) -> Floats:
        """NaN above the greatest load, which comes at a length of 1."""
        length = falling_root(
            lambda length, load, eccentricity: self.load(length, eccentricity) - load,
            1,
            1.2 / np.sqrt(load),
            load,
            eccentricity,
        )
        return np.where(load <= self.load(1, eccentricity), length, np.nan)

    def deflection(self, length: Floats, eccentricity: Floats, position: Floats | float = 1) -> Floats:
        mu, phase = self._mu(length, eccentricity), np.pi / (2 * length)
        half = phase * position / 2
        return np.sqrt(mu) / phase * (2 * np.sin(half) ** 2 + mu / 32 * np.sin(3 * half) ** 2)

    @staticmethod
    def _mu(length: Floats | float, eccentricity: Floats) -> Floats:
        """(2.1) with the root in the denominator, where it does not cancel."""
        phase = np.pi / (2 * length)
        b, c, d = (eccentricity * phase) ** 2, np.sin(phase) ** 2, np.cos(phase) ** 2
        discriminant = d**2 + b * d * (1 + 12 * c) / 8 + b**2 * c * (9 - 4 * c) / 8
        return 2 * b / (d + b * c + np.sqrt(discriminant))
