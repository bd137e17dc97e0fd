"""Sections under force and moment, most of them near the boundaries between the phases."""

from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("section_phase", count, seed)
    scale = np.where(draws.chance(0.5), 0.25, 1)
    force, moment = scale * draws.over("axial_ratio"), scale * draws.over("moment_ratio")
    return {
        "section": "two_flange" if method == "closed_form" else draws.over("section"),
        "modulus_ratio": draws.over("modulus_ratio", log=True),
        "axial_ratio": force,
        "moment_ratio": moment,
        "preload_ratio": np.minimum(scale * draws.over("preload_ratio"), np.maximum(force + moment, 1)),
    }
