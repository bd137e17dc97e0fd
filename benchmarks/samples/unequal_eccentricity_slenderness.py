"""Cases over the whole input ranges of `unequal_eccentricity_slenderness`."""

from typing import Any

from benchmarks.samples._draws import Draws
from benchmarks.samples._unequal_ends import eccentric_bars


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("unequal_eccentricity_slenderness", count, seed)
    return {**eccentric_bars(draws, method), "capacity": draws.over("capacity", log=True)}
