"""A hardening bar with unequal end eccentricities (Bagdasaryan 1965): what the two models share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.modelling import Choice, Floats, Inputs, Number, Uncovered

NOTES = """
    The bar is straight, pinned and of solid rectangular section, and bends in one plane through small
    rotations. The material is bilinear, and a fibre that unloads returns along the same diagram. The
    capacity is the greatest load before the greatest compressive strain reaches `strain_limit`.
"""

REGIME = Choice(
    "what ends the loading",
    {
        "one_sided_yield": "peak, yielded in compression only",
        "two_sided_yield": "peak, yielded on both faces",
        "strain_limit": "strain limit within the span",
        "end_section": "strain limit at the end",
        "unwinding": "S shape unwinds into one bow",
    },
)
"""In the order of their numbers in `mechanics.unequal_ends.bar`."""
RELATIVE_SLENDERNESS = Number("square root of the squash load over the Euler load")
MAX_LOAD_RATIO = Number("capacity over the Euler load", label="Capacity over Euler load")
END_SECTION_STRESS_RATIO = Number(
    "load at which the more eccentric end reaches the strain limit, over the squash load",
    label="End-section load P / (A fy)",
)
CRITICAL_POSITION = Number(
    "distance from the more eccentric end to the greatest moment at the capacity, over L",
    label="Critical position x / L",
    optional=True,
)
MOMENT_AMPLIFICATION = Number("greatest moment at the capacity over P e₁", optional=True)
DEFLECTION_RATIO = Number(
    "deflection from the chord at the critical position, over L", label="Deflection w / L", optional=True
)
PEAK_STRAIN = Number("greatest compressive strain at the capacity", optional=True)


class EccentricBar(Inputs):
    core_eccentricity_ratio = Number(
        "larger end eccentricity over the core radius h / 6", label="Eccentricity 6 e₁ / h", within=(0.01, 20)
    )
    end_moment_ratio = Number(
        "smaller end eccentricity over the larger: 1 is uniform bending, negative is double curvature",
        label="End ratio e₂ / e₁",
        within=(-1, 1),
        default=1,
    )
    modulus_ratio = Number(
        "slope after yield over the elastic modulus", label="Eₜ / E", within=(0, 0.5), default=0
    )
    yield_strain = Number("yield stress over the elastic modulus", within=(0.0005, 0.01), default=0.0012)
    strain_limit = Number("greatest compressive strain allowed", within=(0.001, 0.2), default=0.02)

    def uncovered(self) -> Uncovered:
        # The margin admits a limit of exactly 1.5 yield strains, however the product rounds.
        too_low = self.strain_limit < (1.5 - 1e-12) * self.yield_strain
        yield too_low, "strain_limit must be at least 1.5 times yield_strain"
        jezek = self.method == "jezek"
        yield jezek & (self.end_moment_ratio != 1), "jezek needs an end_moment_ratio of 1; use exact or sine"
        yield jezek & (self.modulus_ratio != 0), "jezek needs a modulus_ratio of 0; use exact or sine"

    def failures(self, method: str, given: str, values: Floats) -> NDArray[Any]:
        """Records of `BAR` at failure, `given` their "length" or their "load"."""
        from study_lib.mechanics.unequal_ends import bar, find_failures

        bars = np.full(self.size, np.nan, bar.BAR)
        bars["eccentricity"], bars["end_ratio"] = self.core_eccentricity_ratio, self.end_moment_ratio
        bars["modulus_ratio"], bars[given] = self.modulus_ratio, values
        bars["strain_limit"] = self.strain_limit / self.yield_strain
        find_failures(bars, method)
        return bars

    def common_outputs(self, failed: NDArray[Any]) -> dict[str, Any]:
        length = failed["length"]
        return {
            "regime": failed["regime"].astype(int),
            "relative_slenderness": length / np.pi,
            "max_load_ratio": failed["load"] * (length / np.pi) ** 2,
            "end_section_stress_ratio": failed["end_load"],
            "critical_position": failed["position"],
            "moment_amplification": failed["amplification"],
            "deflection_ratio": self.deflection_ratio(length, failed["position"], failed["amplification"]),
            # Rounding must not carry it past the limit, where it would be refused as a probe.
            "peak_strain": np.minimum(failed["strain"] * self.yield_strain, self.strain_limit),
        }

    def deflection_ratio(self, length: Floats, position: Floats, amplification: Floats) -> Floats:
        """The deflection from the chord over L, where the moment is `amplification` times P e1."""
        over_eccentricity = amplification - 1 + (1 - self.end_moment_ratio) * position
        return over_eccentricity * self.core_eccentricity_ratio * np.sqrt(self.yield_strain / 3) / length
