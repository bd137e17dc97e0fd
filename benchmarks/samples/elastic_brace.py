from typing import Any

import numpy as np

from benchmarks.samples import _bracing
from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("elastic_brace", count, seed)
    return {
        "stiffness_ratio": np.where(
            draws.chance(0.6), draws.between(0, 20), draws.between(1e-6, 1e8, log=True)
        ),
        "bow_ratio": draws.over("bow_ratio"),
        "probe_position_ratio": draws.over("probe_position_ratio"),
        **_bracing.bracing(draws, method),
    }
