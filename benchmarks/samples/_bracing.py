"""Draws that the bracing models share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.samples._draws import Draws


def positions(draws: Draws, name: str, method: str) -> NDArray[Any]:
    """Only `exact` leaves midspan."""
    return np.where(draws.chance(0.6 if method == "exact" else 0), draws.over(name), 0.5)


def loads(draws: Draws, name: str) -> NDArray[Any]:
    """The whole range, with more of the loads where the closed forms are 0 / 0."""
    near_euler = 1 + draws.between(0, 1) ** 10 * draws.random.choice([-1, 1], draws.count)
    return np.where(draws.chance(0.3), near_euler, draws.over(name))


def bracing(draws: Draws, method: str) -> dict[str, Any]:
    return {
        "brace_position": positions(draws, "brace_position", method),
        "brace_fit": draws.over("brace_fit") if method == "exact" else "straight",
        "probe_load_ratio": np.where(draws.chance(0.8), loads(draws, "probe_load_ratio"), np.nan),
    }
