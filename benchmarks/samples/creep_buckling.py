from typing import Any

import numpy as np

from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    draws = Draws("creep_buckling", count, seed)
    supports, slenderness = draws.over("supports"), draws.over("slenderness", log=True)
    stress = draws.between(0.01, 1000, log=True)
    cantilever = supports == "fixed_free"
    distributed_fraction = np.where(cantilever, draws.over("distributed_fraction"), 0)
    # Near enough to the critical load to spread the cases on both sides of it.
    buckling_strain = np.pi**2 / (np.where(cantilever, 2, 1) * slenderness) ** 2
    elastic_modulus = stress * (1 - 0.69 * distributed_fraction) / buckling_strain / draws.between(1e-6, 1.1)
    return {
        "creep_exponent": draws.over("creep_exponent"),
        "creep_coefficient": draws.between(1e-30, 1, log=True),
        "slenderness": slenderness,
        "gyration_bow_ratio": draws.over("gyration_bow_ratio", log=True),
        "section": draws.over("section"),
        "supports": supports,
        "distributed_fraction": distributed_fraction,
        "stress": stress,
        "elastic_modulus": np.where(draws.chance(0.5), elastic_modulus, np.nan),
        "growth_factor": draws.between(np.nextafter(1, 2), 1000, log=True),
    }
