"""A bowed pinned bar held by a brace that cracks and softens, in the units of `flexibility`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.flexibility import under_force
from study_lib.mechanics.numerics.batched_roots import Floats, falling_root


class SofteningBrace(NamedTuple):
    """`flexibility`, where a method takes it, is that of the bar at the brace under the given load."""

    stiffness: Floats
    cracks_at: Floats
    parts_at: Floats
    """The elongations between which the force follows a parabola down to 0."""
    position: Floats
    bow: Floats
    """At the brace."""
    unstressed_at: Floats
    """The bar's deflection at which the brace carries nothing."""

    def force(self, elongation: Floats) -> Floats:
        intact_share = (self.parts_at - elongation) / (self.parts_at - self.cracks_at)
        return self.stiffness * elongation * np.where(elongation <= self.cracks_at, 1, intact_share)

    def reserve(self, load: Floats | float, flexibility: Floats, elongation: Floats) -> Floats:
        """0 in equilibrium, and positive where bar and brace could hold more than the load asks."""
        return (1 - load) * elongation + flexibility * self.force(elongation) - self._demand(load)

    def reserve_at_crack(self, load: Floats | float, flexibility: Floats) -> Floats:
        return (1 - load + flexibility * self.stiffness) * self.cracks_at - self._demand(load)

    def greatest_reserve(self, load: Floats | float, flexibility: Floats) -> Floats:
        """Over the softening range; the load can be carried unless this is negative."""
        return self.reserve(load, flexibility, self._strongest_elongation(load, flexibility))

    def elongation(self, load: Floats | float, flexibility: Floats) -> Floats:
        """In stable equilibrium, under a load that can be carried."""
        demand, spring = self._demand(load), self.stiffness * flexibility
        softening = spring / (self.parts_at - self.cracks_at)
        slope = 1 - load + softening * self.parts_at
        cracked = 2 * demand / (slope + np.sqrt(np.maximum(0, slope**2 - 4 * softening * demand)))
        uncracked = (self.reserve_at_crack(load, flexibility) >= 0) | (self.parts_at == self.cracks_at)
        return np.where(
            uncracked,
            np.minimum(demand / (1 - load + spring), self.cracks_at),
            np.clip(cracked, self.cracks_at, self.parts_at),
        )

    def elongation_under(self, load: Floats) -> Floats:
        return self.elongation(load, self._flexibility(load))

    def elongation_at_limit(self, load: Floats) -> Floats:
        """Under the load at which the greatest reserve is 0.

        Above the Euler load the flexibility is eliminated: it is too steep in the load to be trusted
        when a stiff brace is a hair off midspan.
        """
        snap = self.parts_at / (1 + np.sqrt(1 + (load - 1) * self.parts_at / self._demand(load)))
        return np.where(
            load > 1,
            np.maximum(snap, self.cracks_at),
            self._strongest_elongation(load, self._flexibility(load)),
        )

    def load_that_exhausts(
        self, reserve: Callable[["SofteningBrace", Floats, Floats], Floats], low: Floats | float, high: Floats
    ) -> Floats:
        """The load between two others at which one of the reserves above runs out."""

        def at_load(load: Floats, *columns: Floats) -> Floats:
            brace = SofteningBrace(*columns)
            return reserve(brace, load, brace._flexibility(load))

        return falling_root(at_load, low, high, *self)

    def _flexibility(self, load: Floats) -> Floats:
        # Negative only past the critical load of a rigid brace, where rounding can put a search's upper end.
        return np.maximum(0, under_force(load, self.position, self.position))

    def _demand(self, load: Floats | float) -> Floats:
        return self.bow - self.unstressed_at + load * self.unstressed_at

    def _strongest_elongation(self, load: Floats | float, flexibility: Floats) -> Floats:
        shift = (1 - load) * (self.parts_at - self.cracks_at) / (self.stiffness * flexibility)
        # Unlike `np.clip`, these drop the 0 / 0 of a clean break with no flexibility left.
        return np.fmin(np.fmax((self.parts_at + shift) / 2, self.cracks_at), self.parts_at)
