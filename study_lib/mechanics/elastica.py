"""Euler's elastica in elliptic functions.

The modulus k is the sine of half the slope at an inflection point. SciPy takes the parameter k².
"""

from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special at first use

from study_lib.data.columns import Floats
from study_lib.mechanics.numerics.batched_roots import falling_root

_RIGHT_ANGLE_MODULUS = np.sqrt(0.5)
# Enough for a load of 25 Euler loads, where the nome is 0.53.
_GREATEST_NOME = 0.55
_THETA_TERMS = 8


class HalfWave(NamedTuple):
    """A buckled pinned bar of unit length. Positions beyond 1 continue into further half waves."""

    modulus: Floats

    @classmethod
    def under(cls, excess_load: Floats) -> "HalfWave":
        """The bar under `1 + excess_load` Euler loads.

        The load is the fourth power of Jacobi's theta function of the nome. Solving for that keeps all the
        digits of a small excess, which would be lost in K(k²) - pi / 2.
        """
        target = np.expm1(np.log1p(excess_load) / 4) / 2
        highest = np.minimum(target, _GREATEST_NOME)
        nome = falling_root(lambda nome, target: target - nome * _theta_sum(nome, 2), 0, highest, target)
        return cls(4 * np.sqrt(nome) * (_theta_sum(nome, 1) / (1 + 2 * target)) ** 2)

    @property
    def quarter_period(self) -> Floats:
        return scipy.special.ellipk(self.modulus**2)

    @property
    def amplitude(self) -> Floats:
        return self.modulus / self.quarter_period

    @property
    def shortening(self) -> Floats:
        return 2 * self.modulus**2 * _quarter_integral(self.modulus) / self.quarter_period

    def deflection(self, position: Floats) -> Floats:
        _, cn, _, _ = scipy.special.ellipj(self.quarter_period * (2 * position - 1), self.modulus**2)
        return self.amplitude * cn

    def axial_position(self, position: Floats) -> Floats:
        from_middle = _integral_of_sn_squared(self.quarter_period * (2 * position - 1), self.modulus)
        return position - self.shortening / 2 - self.modulus**2 * from_middle / self.quarter_period


class Cantilever(NamedTuple):
    """A cantilever of unit length, loaded through a rigid arm. Positions are measured from the clamp."""

    modulus: Floats
    wave_number: Floats
    """sqrt(P / EI), which is pi / 2 at the cantilever's Euler load."""

    @classmethod
    def under(cls, load: Floats, eccentricity: Floats) -> "Cantilever":
        """The state at up to 4 Euler loads; a positive modulus picks the bar that bends towards the arm."""
        wave_number = np.pi / 2 * np.sqrt(load)
        overturned = wave_number > scipy.special.ellipk(0.5)
        # Small-deflection theory overstates the modulus, so it narrows the search below the Euler load.
        linear = np.where(load < 1, wave_number * eccentricity / (2 * np.cos(wave_number)), np.inf)
        low = np.where(overturned, _RIGHT_ANGLE_MODULUS, 0)
        high = np.where(overturned, 1, np.minimum(linear, _RIGHT_ANGLE_MODULUS))
        return cls(falling_root(_tip_moment_excess, low, high, wave_number, eccentricity), wave_number)

    @classmethod
    def with_inflection_at(cls, position: Floats, eccentricity: Floats) -> "Cantilever":
        """The state whose curve, continued past the tip, meets the line of the force at this arc length."""

        def excess(modulus: Floats, position: Floats, eccentricity: Floats) -> Floats:
            return _tip_moment_excess(modulus, scipy.special.ellipk(modulus**2) / position, eccentricity)

        # At the tip itself the answer is known, and rounding would blur it for a short arm.
        lowest = np.where(position == 1, _RIGHT_ANGLE_MODULUS, 0)
        modulus = falling_root(excess, lowest, _RIGHT_ANGLE_MODULUS, position, eccentricity)
        return cls(modulus, scipy.special.ellipk(modulus**2) / position)

    @property
    def inflection_position(self) -> Floats:
        return scipy.special.ellipk(self.modulus**2) / self.wave_number

    @property
    def tip_angle(self) -> Floats:
        sn, _, _, _ = scipy.special.ellipj(self.wave_number, self.modulus**2)
        return 2 * np.arcsin(self.modulus * sn)

    def deflection(self, position: Floats | float) -> Floats:
        _, _, _, phase = scipy.special.ellipj(self.wave_number * position, self.modulus**2)
        return 4 * self.modulus / self.wave_number * np.sin(phase / 2) ** 2

    def shortening(self, position: Floats | float) -> Floats:
        integral = _integral_of_sn_squared(self.wave_number * position, self.modulus)
        return 2 * self.modulus**2 * integral / self.wave_number


def _tip_moment_excess(modulus: Floats, wave_number: Floats, eccentricity: Floats) -> Floats:
    """The arm's moment less the bar's, at the tip, in units of EI times the wave number."""
    sn, cn, _, _ = scipy.special.ellipj(wave_number, modulus**2)
    return wave_number * eccentricity * (1 - 2 * (modulus * sn) ** 2) - 2 * modulus * cn


def _theta_sum(nome: Floats, shift: int) -> Floats:
    """The sum of `nome ** (n * (n + shift))` over n from 0."""
    term, total, square = np.ones_like(nome), np.ones_like(nome), nome * nome
    factor = nome ** (1 + shift)
    for _ in range(_THETA_TERMS):
        term *= factor
        factor *= square
        total += term
    return total


def _integral_of_sn_squared(argument: Floats, modulus: Floats) -> Floats:
    """From 0. Carlson's form keeps the digits of a tiny shortening, which u - E(am u) would lose."""
    _, _, _, phase = scipy.special.ellipj(argument, modulus**2)
    half_turns = np.round(phase / np.pi)
    rest = phase - np.pi * half_turns
    sine = np.sin(rest)
    partial = sine**3 / 3 * scipy.special.elliprd(np.cos(rest) ** 2, 1 - (modulus * sine) ** 2, 1)
    return 2 * half_turns * _quarter_integral(modulus) + partial


def _quarter_integral(modulus: Floats) -> Floats:
    """The integral of sn² over a quarter period."""
    return scipy.special.elliprd(0, 1 - modulus**2, 1) / 3
