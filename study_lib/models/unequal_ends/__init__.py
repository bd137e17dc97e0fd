"""A hardening bar with unequal end eccentricities (Bagdasaryan 1965): what the two models share."""

from typing import TYPE_CHECKING, Any

import numpy as np

from study_lib.modelling import Choice, Floats, Inputs, Labels, Mask, Number, Uncovered, first_of

if TYPE_CHECKING:
    from study_lib.mechanics.unequal_ends import Failures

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
        "larger end eccentricity over the core radius h / 6",
        label="Eccentricity 6 e₁ / h",
        at_least=0.01,
        at_most=20,
    )
    end_moment_ratio = Number(
        "smaller end eccentricity over the larger: 1 is uniform bending, negative is double curvature",
        label="End ratio e₂ / e₁",
        at_least=-1,
        at_most=1,
        default=1,
    )
    modulus_ratio = Number(
        "slope after yield over the elastic modulus", label="Eₜ / E", at_least=0, at_most=0.5, default=0
    )
    yield_strain = Number(
        "yield stress over the elastic modulus", at_least=0.0005, at_most=0.01, default=0.0012
    )
    strain_limit = Number("greatest compressive strain allowed", at_least=0.001, at_most=0.2, default=0.02)

    def uncovered(self) -> Uncovered:
        # The margin admits a limit of exactly 1.5 yield strains, however the product rounds.
        yield (
            self.strain_limit < (1.5 - 1e-12) * self.yield_strain,
            "strain_limit must be at least 1.5 times yield_strain",
        )
        jezek = self.method == "jezek"
        yield jezek & (self.end_moment_ratio != 1), "jezek needs an end_moment_ratio of 1; use exact or sine"
        yield jezek & (self.modulus_ratio != 0), "jezek needs a modulus_ratio of 0; use exact or sine"

    @property
    def austin_factor(self) -> Floats:
        return np.maximum(0.4, 0.6 + 0.4 * self.end_moment_ratio)

    def scaled(self, *, as_uniform: bool = False) -> Floats:
        """The rows that the kernels take; `as_uniform` gives the equivalent bars of Austin's rule."""
        eccentricity, end_ratio = self.core_eccentricity_ratio, self.end_moment_ratio
        if as_uniform:
            eccentricity, end_ratio = self.austin_factor * eccentricity, np.ones(self.size)
        limit = self.strain_limit / self.yield_strain
        return np.column_stack([eccentricity, end_ratio, self.modulus_ratio, limit])


def regimes(failures: "Failures", end_governs: Mask | bool = False) -> Labels:
    """The kernels number the regimes in the order of their declaration."""
    names = list(REGIME.options)
    return Labels(np.where(end_governs, names.index("end_section"), failures.regime), names)


def euler_ratios(load: Floats, length: Floats) -> dict[str, Floats]:
    relative_slenderness = length / np.pi
    return {"relative_slenderness": relative_slenderness, "max_load_ratio": load * relative_slenderness**2}


def critical_state(bar: EccentricBar, failures: "Failures") -> dict[str, Any]:
    """The outputs that describe the most bent section at the capacity."""
    strain = failures.strain * bar.yield_strain
    return {
        "critical_position": failures.position,
        "moment_amplification": failures.amplification,
        "deflection_ratio": deflection_ratio(bar, failures.length, failures.position, failures.amplification),
        # Rounding must not carry it past the limit, where it would be refused as a probe.
        "peak_strain": np.minimum(strain, bar.strain_limit),
    }


def deflection_ratio(bar: EccentricBar, length: Floats, position: Floats, amplification: Floats) -> Floats:
    """The deflection from the chord over L, where the moment is `amplification` times P e1."""
    over_eccentricity = amplification - 1 + (1 - bar.end_moment_ratio) * position
    return over_eccentricity * bar.core_eccentricity_ratio * np.sqrt(bar.yield_strain / 3) / length


def plastic_load(eccentricity: Floats) -> Floats:
    """The eccentric load under which a perfectly plastic rectangle has yielded throughout."""
    return 1 / (np.hypot(1, eccentricity / 3) + eccentricity / 3)


def jezek_regime(load: Floats, eccentricity: Floats) -> Labels:
    return first_of(
        "two_sided_yield",
        end_section=load >= plastic_load(eccentricity),
        one_sided_yield=eccentricity <= 3 * (1 - load),
    )


def jezek_load_ratio(load: Floats, eccentricity: Floats) -> Floats:
    """The load over the Euler load of the longest bar that carries it; 0 from the plastic load on."""
    elastic_share = np.where(
        eccentricity <= 3 * (1 - load),
        1 - load * eccentricity / (3 * (1 - load)),
        np.sqrt(np.maximum(1 - load * load - 2 * load * eccentricity / 3, 0)),
    )
    return elastic_share * elastic_share * elastic_share
