"""Draws that `shanley_column` and `plastic_rod` share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.samples._draws import Draws


def bows(draws: Draws) -> NDArray[np.float64]:
    """Half of them 0, the rest from next to nothing up to the largest."""
    return np.where(draws.chance(0.5), 0, draws.between(1e-5, 10, log=True))


def probes(draws: Draws) -> dict[str, Any]:
    deflection = np.where(draws.chance(0.05), 0, draws.between(1e-3, 1000, log=True))
    return {
        "probe_core_deflection_ratio": np.where(draws.chance(0.1), np.nan, deflection),
        "probe_load_ratio": np.where(draws.chance(0.1), np.nan, draws.over("probe_load_ratio")),
    }
