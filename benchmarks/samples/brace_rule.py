from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("brace_rule", count, seed)
    stiffness = np.where(draws.chance(0.7), draws.between(0, 20), draws.between(1e-3, 1e6, log=True))
    return {
        **{name: draws.over(name) for name in ("brace_type", "offset_ratio", "design_basis")},
        "braces": draws.over("braces", log=True),
        "provided_stiffness": np.where(draws.chance(0.8), stiffness, np.nan),
    }
