from typing import Any

import numpy as np

from benchmarks.samples import _bracing
from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("brittle_brace", count, seed)
    ductility = draws.over("ductility_ratio", log=True)
    return {
        **{
            name: draws.over(name, log=True)
            for name in ("stiffness_ratio", "crack_elongation_ratio", "bow_ratio")
        },
        "ductility_ratio": ductility if method == "exact" else np.maximum(ductility, 1.001),
        **_bracing.bracing(draws, method),
    }
