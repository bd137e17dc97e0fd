from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("eccentric_elastica", count, seed)
    by_load = draws.chance(0.6)
    load = np.where(draws.chance(0.7), draws.over("load_ratio"), draws.over("load_ratio", log=True))
    length = np.where(
        draws.chance(0.7),
        draws.over("fictitious_length_ratio", log=True),
        1 + draws.between(1e-9, 1, log=True),
    )
    return {
        "eccentricity_ratio": draws.over("eccentricity_ratio", log=True),
        "load_ratio": np.where(by_load, load, np.nan),
        "fictitious_length_ratio": np.where(by_load, np.nan, length),
        "probe_position_ratio": np.where(draws.chance(0.5), draws.over("probe_position_ratio"), np.nan),
    }
