"""Rods of every regime; each formula gets those on its own side of the reduced-modulus load."""

from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws
from benchmarks.samples._hardening_bars import bows, probes


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("plastic_rod", count, seed)
    modulus_ratio = draws.over("modulus_ratio", log=True)
    shared = {"modulus_ratio": modulus_ratio, **probes(draws)}
    if method == "exact":
        return shared | {
            "section": draws.over("section"),
            "yield_ratio": draws.over("yield_ratio", log=True),
            "core_bow_ratio": bows(draws),
        }
    reduced_load = 2 * modulus_ratio / (1 + modulus_ratio)
    low, high = (reduced_load, 20) if method == "closed_form" else (0.02, reduced_load * (1 - 1e-8))
    return shared | {"yield_ratio": np.clip(low * (high / low) ** draws.between(0, 1), low, high)}
