"""Link models that are plain, bowed or pressed beforehand."""

from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws
from benchmarks.samples._hardening_bars import bows, probes


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("shanley_column", count, seed)
    yields = draws.chance(0.97)
    bow = np.where(yields & (method == "exact"), bows(draws), 0)
    return {
        "modulus_ratio": draws.over("modulus_ratio", log=True),
        "yield_ratio": np.where(yields, draws.between(1e-3, 20, log=True), 0),
        "core_bow_ratio": bow,
        "precompression": np.where(yields & (bow == 0) & draws.chance(0.5), draws.over("precompression"), 0),
        "precompression_mode": draws.over("precompression_mode"),
        **probes(draws),
    }
