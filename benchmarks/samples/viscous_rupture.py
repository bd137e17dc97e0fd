from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("viscous_rupture", count, seed)
    return {
        "creep_exponent": draws.over("creep_exponent"),
        "creep_coefficient": draws.between(1e-30, 1, log=True),
        "stress": draws.between(0.01, 1000, log=True),
        "time": np.where(draws.chance(0.05), 0, draws.between(1e-6, 1e9, log=True)),
    }
