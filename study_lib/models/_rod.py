"""The inputs and outputs of `plastic_rod`, and what all its methods do alike."""

import numpy as np
from numpy.typing import ArrayLike

from study_lib.modelling import Floats, Integer, Labels, Mask, Number
from study_lib.models._hardening_bar import (
    Buckling,
    ProbedBar,
    bifurcation_load,
    falls_at_once,
    regime_of,
    two_flange_reduced_load,
    yield_ratio_input,
)
from study_lib.models._section_phases import (
    modulus_ratio_input,
    section_input,
)

END_DEFLECTION = 1000.0


class _Member:
    section = section_input()
    modulus_ratio = modulus_ratio_input(0.02, 0.9)
    yield_ratio = yield_ratio_input(0.02)


class Rod(ProbedBar, _Member):
    @property
    def regime(self) -> Labels:
        ratio, solid = self.modulus_ratio, self.section == "rectangle"
        reduced_load = np.where(solid, 4 * ratio / (1 + np.sqrt(ratio)) ** 2, two_flange_reduced_load(ratio))
        stable_bow = 4 / np.pi * np.where(solid, 1.5, 1) * (1 / ratio - 1) * self.yield_ratio
        return regime_of(ratio, reduced_load, self.yield_ratio, self.core_bow_ratio, stable_bow)

    @property
    def bifurcation_load(self) -> Floats:
        return bifurcation_load(self.modulus_ratio, self.yield_ratio, self.core_bow_ratio)

    @property
    def plateau_end(self) -> Floats:
        """How far a straight bar bends while it is elastic."""
        return np.maximum(self.yield_ratio - 1, 0)

    @property
    def is_the_papers(self) -> Mask:
        return (self.section == "two_flange") & (self.core_bow_ratio == 0)


class RodBuckling(Buckling):
    scheme = Integer(
        "the paper's number, 1 to 9, for the pattern of zones at the probe deflection; "
        "null with a bow or a rectangle",
        optional=True,
    )
    inner_zone_end = Number(
        "the paper's a, at the probe deflection: how far from midspan, over the half length, "
        "one flange alone is yielding in compression; null for `exact`",
        optional=True,
    )
    reverse_zone_end = Number(
        "the paper's b: the same for the zone that yields in tension too; null for `exact`", optional=True
    )


def scheme_at_probe(rod: Rod, reverse_deflection: Floats, concave_unloaded: Mask | np.bool_) -> Floats:
    regime, probe = rod.regime, rod.probe_core_deflection_ratio
    reversed_ = probe > reverse_deflection
    rules: list[tuple[Mask, ArrayLike]] = [
        (np.isnan(probe) | ~rod.is_the_papers, np.nan),
        ((regime == "euler") & (probe <= rod.plateau_end + 1e-12), 1),
        (falls_at_once(regime), np.where(reversed_, np.where(concave_unloaded, 9, 3), 2)),
        (regime == "karman", 4 + reversed_),
        (probe == 0, 6),
    ]
    return np.select([cases for cases, _ in rules], [scheme for _, scheme in rules], 7 + reversed_)


def add_path(result: RodBuckling, deflections: Floats, loads: Floats) -> None:
    result.add_curve("path", core_deflection_ratio=deflections, load_ratio=loads, keep=~np.isnan(loads))
