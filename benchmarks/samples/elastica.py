from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("elastica", count, seed)
    mode, by_load = draws.over("mode"), draws.chance(0.6)
    just_buckled = np.minimum(25, mode**2 * (1 + draws.between(1e-12, 2, log=True)))
    load = np.where(draws.chance(0.5), just_buckled, draws.over("load_ratio"))
    return {
        "load_ratio": np.where(by_load, load, np.nan),
        "end_angle_deg": np.where(by_load, np.nan, draws.over("end_angle_deg")),
        "mode": mode,
        "series_terms": draws.over("series_terms"),
        "probe_position_ratio": np.where(draws.chance(0.5), draws.over("probe_position_ratio"), np.nan),
    }
