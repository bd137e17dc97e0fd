"""A compressed pinned bar under side forces and braces, at small deflections and up to 4 Euler loads.

Lengths are over the bar's length and forces over its Euler load. The flexibility is infinite at the Euler
load, and that pole cancels in nearly every result, so a `Flexibility` is the deflection times (1 - load).
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyval

from study_lib.data.columns import Floats

Flexibility: TypeAlias = Callable[[Floats | float, Floats | float, Floats | float], Floats]
"""Of the axial load, the position of the deflection and the position of the unit force."""

SECOND_MODE_LOAD = 4.0

_SMALL_LOAD = 0.01
_SINE_TAIL = [(-1) ** n / math.factorial(2 * n + 3) for n in range(5)]
_ROUNDING_OF_PI = math.sin(math.pi)
_AROUND_EULER_LOAD = (0.992, 0.996, 1.004, 1.008)


def under_force(load: Floats | float, position: Floats | float, force_position: Floats | float) -> Floats:
    left, right = np.minimum(position, force_position), 1 - np.maximum(position, force_position)
    return left * right * _amplification(load, left, right)


def under_end_couple(
    load: Floats | float, position: Floats | float, force_position: Floats | float
) -> Floats:
    """If the moment of the first support's reaction went on growing past the force, to the far end."""
    lever = np.where(np.less(position, 1), position, 0)
    return lever * (1 - force_position) * _amplification(load, lever, 0)


def half_sine(position: Floats | float) -> Floats:
    """Exactly 0 at both ends."""
    return np.sin(np.pi * np.minimum(position, 1 - position))


def higher_harmonics(
    flexibility: Flexibility, load: Floats, position: Floats, force_position: Floats
) -> Floats:
    """The deflection under a unit force, less its half sine; this is smooth at the Euler load."""

    def directly(load: Floats | float, position: Floats, force_position: Floats) -> Floats:
        first = flexibility(1, position, force_position)
        return (flexibility(load, position, force_position) - first) / (1 - load)

    # The difference cancels next to the Euler load, so a cubic bridges the gap.
    near = (load > _AROUND_EULER_LOAD[1]) & (load < _AROUND_EULER_LOAD[2])
    result = directly(np.where(near, np.nan, load), position, force_position)
    near = np.broadcast_to(near, result.shape)
    load, position, force_position = (a[near] for a in np.broadcast_arrays(load, position, force_position))
    result[near] = sum(
        directly(node, position, force_position)
        * math.prod((load - other) / (node - other) for other in _AROUND_EULER_LOAD if other != node)
        for node in _AROUND_EULER_LOAD
    )
    return result


def _amplification(load: Floats | float, left: Floats | float, right: Floats | float) -> Floats:
    """(1 - p) (sinc(u left) sinc(u right) / sinc(u) - 1) / p, for the load p and u = pi sqrt(p).

    The sine of a float is never quite 0, and is exact for that float. So the quotients that are 0 / 0 at
    1 and at 4 Euler loads keep their digits, as long as the other factor is exact for the same float.
    """
    wave = np.pi * np.sqrt(load)
    to_euler = (np.pi - wave + _ROUNDING_OF_PI) * (np.pi + wave) / np.pi**2
    growth = _sinc(wave * left) * _sinc(wave * right) / _sinc(wave) - 1
    result = np.asarray(to_euler * growth / np.maximum(load, _SMALL_LOAD))
    small = np.less(load, _SMALL_LOAD)
    if small.any():
        small = np.broadcast_to(small, result.shape)
        result[small] = _under_small_load(*(a[small] for a in np.broadcast_arrays(load, left, right)))
    return result


def _under_small_load(load: Floats, left: Floats, right: Floats) -> Floats:
    """The same, with sinc(z) written as 1 - z² tail(z²) and the leading terms cancelled on paper."""
    square = np.pi**2 * load
    whole = polyval(square, _SINE_TAIL)
    of_left, of_right = (part**2 * polyval(square * part**2, _SINE_TAIL) for part in (left, right))
    difference = whole - of_left - of_right + square * of_left * of_right
    return (1 - load) * np.pi**2 * difference / (1 - square * whole)


def _sinc(angle: Floats) -> Floats:
    # `np.sinc` multiplies by pi itself, which would round the angle a second time.
    angle = np.maximum(angle, 1e-20)
    return np.sin(angle) / angle


class SofteningBrace(NamedTuple):
    """A brace that cracks and softens.

    A reserve is 0 in equilibrium, and positive where bar and brace could hold more than the load asks.
    """

    stiffness: Floats
    cracks_at: Floats
    parts_at: Floats
    """The elongations between which the force follows a parabola down to 0."""
    position: Floats
    bow: Floats
    """At the brace."""
    unstressed_at: Floats
    """The bar's deflection at which the brace carries nothing."""

    def flexibility(self, load: Floats) -> Floats:
        """The bar's, at the brace."""
        # Negative only past the critical load of a rigid brace, where rounding can put a search's upper end.
        return np.maximum(0, under_force(load, self.position, self.position))

    def force(self, elongation: Floats) -> Floats:
        intact_share = (self.parts_at - elongation) / (self.parts_at - self.cracks_at)
        return self.stiffness * elongation * np.where(elongation <= self.cracks_at, 1, intact_share)

    def reserve_at_crack(self, load: Floats) -> Floats:
        return (1 - load + self.flexibility(load) * self.stiffness) * self.cracks_at - self._demand(load)

    def greatest_reserve(self, load: Floats) -> Floats:
        """Over the softening range; the load can be carried unless this is negative."""
        flexibility = self.flexibility(load)
        elongation = self._strongest_elongation(load, flexibility)
        return (1 - load) * elongation + flexibility * self.force(elongation) - self._demand(load)

    def elongation(self, load: Floats) -> Floats:
        """In stable equilibrium, under a load that can be carried."""
        demand, spring = self._demand(load), self.stiffness * self.flexibility(load)
        softening = spring / (self.parts_at - self.cracks_at)
        slope = 1 - load + softening * self.parts_at
        cracked = 2 * demand / (slope + np.sqrt(np.maximum(0, slope**2 - 4 * softening * demand)))
        holds = ((1 - load + spring) * self.cracks_at >= demand) | (self.parts_at == self.cracks_at)
        uncracked = np.minimum(demand / (1 - load + spring), self.cracks_at)
        return np.where(holds, uncracked, np.clip(cracked, self.cracks_at, self.parts_at))

    def elongation_at_limit(self, load: Floats) -> Floats:
        """Under the load at which the greatest reserve is 0.

        Above the Euler load the flexibility is eliminated: it is too steep in the load to be trusted
        when a stiff brace is a hair off midspan.
        """
        snap = self.parts_at / (1 + np.sqrt(1 + (load - 1) * self.parts_at / self._demand(load)))
        below_euler = self._strongest_elongation(load, self.flexibility(load))
        return np.where(load > 1, np.maximum(snap, self.cracks_at), below_euler)

    def _demand(self, load: Floats) -> Floats:
        return self.bow - self.unstressed_at + load * self.unstressed_at

    def _strongest_elongation(self, load: Floats, flexibility: Floats) -> Floats:
        shift = (1 - load) * (self.parts_at - self.cracks_at) / (self.stiffness * flexibility)
        # Unlike `np.clip`, these drop the 0 / 0 of a clean break with no flexibility left.
        return np.fmin(np.fmax((self.parts_at + shift) / 2, self.cracks_at), self.parts_at)
