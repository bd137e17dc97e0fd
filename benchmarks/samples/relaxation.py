from typing import Any

from benchmarks.samples import viscous_rupture
from benchmarks.samples._draws import Draws


def sample(count: int, seed: int, method: str) -> dict[str, Any]:
    elastic_modulus = Draws("relaxation", count, seed + 1).between(1, 1e6, log=True)
    return viscous_rupture.sample(count, seed, method) | {"elastic_modulus": elastic_modulus}
