from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws

_DRAWN_EVENLY = (
    "curve",
    "stainless_curve",
    "aluminium_class",
    "ssrc_curve",
    "sp16_curve",
    "robertson_constant",
    "end_moment_ratio",
    "section_class",
    "axis",
    "web_area_ratio",
)


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("design_code", count, seed)
    bent = draws.chance(0.7 if method in ("en1993_1_1", "aisc360") else 0)
    return {
        **{name: draws.over(name) for name in _DRAWN_EVENLY},
        "relative_slenderness": np.where(
            draws.chance(0.7), draws.between(0, 3), draws.over("relative_slenderness")
        ),
        "yield_strain": draws.between(1e-6, 0.05, log=True),
        "relative_eccentricity": np.where(bent, draws.between(1e-6, 1000, log=True), 0),
        "imperfection_factor": draws.over("imperfection_factor"),
        "plateau_slenderness": draws.over("plateau_slenderness"),
    }
