"""Cases over the whole input ranges of `unequal_eccentricity`."""

from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws
from benchmarks.samples._unequal_ends import eccentric_bars


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("unequal_eccentricity", count, seed)
    bars = eccentric_bars(draws, method)
    # Spread evenly in the logarithm alone, most bars would be stubs whose end section governs.
    slenderness = np.where(draws.chance(0.5), draws.over("slenderness"), draws.over("slenderness", log=True))
    probe = np.minimum(draws.over("probe_strain", log=True), bars["strain_limit"])
    return {**bars, "slenderness": slenderness, "probe_strain": np.where(draws.chance(0.5), probe, np.nan)}
