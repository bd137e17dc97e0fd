from typing import Any

import numpy as np

from benchmarks.samples import _bracing
from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("lateral_force", count, seed)
    bow = draws.over("bow_ratio")
    near_restoring = bow * draws.between(3, 5.2)
    return {
        "load_ratio": _bracing.loads(draws, "load_ratio"),
        "lateral_force_ratio": np.where(draws.chance(0.5), near_restoring, draws.over("lateral_force_ratio")),
        "bow_ratio": bow,
        "force_position": _bracing.positions(draws, "force_position", method),
        "probe_position_ratio": draws.over("probe_position_ratio"),
    }
