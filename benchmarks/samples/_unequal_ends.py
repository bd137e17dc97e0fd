"""The inputs that the two models of a bar with unequal end eccentricities share."""

from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def eccentric_bars(draws: Draws, method: str) -> dict[str, Any]:
    # Slight hardening and nearly antisymmetric ends are delicate, and an even spread would miss them.
    slight = draws.between(1e-9, 0.1, log=True)
    end_ratio = np.where(draws.chance(0.1), slight - 1, draws.over("end_moment_ratio"))
    modulus_ratio = np.where(draws.chance(0.2), slight, draws.over("modulus_ratio"))
    yield_strain = draws.over("yield_strain", log=True)
    return {
        "core_eccentricity_ratio": draws.over("core_eccentricity_ratio", log=True),
        "end_moment_ratio": 1.0 if method == "jezek" else end_ratio,
        "modulus_ratio": 0.0 if method == "jezek" else modulus_ratio,
        "yield_strain": yield_strain,
        "strain_limit": np.maximum(draws.over("strain_limit", log=True), 1.5 * yield_strain),
    }
