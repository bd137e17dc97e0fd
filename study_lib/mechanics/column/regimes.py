"""Naming the way in which a column fails, from its state at the peak."""

from study_lib.mechanics.column.data import (
    BELOW_PROOF,
    BIFURCATION,
    DEFLECTION_LIMIT,
    ELASTIC,
    END_SECTION,
    LOST,
    ONE_SIDED,
    RAMBERG_OSGOOD,
    STRAIN_LIMIT,
    TOP,
    TWO_SIDED,
    Bar,
)
from study_lib.mechanics.column.states import end_moment, greatest_strain
from study_lib.mechanics.numerics.compiled import lean


@lean
def regime(bar: Bar, event: int, greatest_moment: float) -> int:
    yield_strain = 1 + bar.material.proof_strain
    if event in (BIFURCATION, DEFLECTION_LIMIT, LOST):
        return event
    if event == TOP and bar.material.kind == ELASTIC:
        return BIFURCATION  # An elastic path has no top; this bar was too nearly perfect to tell from one.
    if end_moment(bar, bar.peak) > (1 - 1e-6) * greatest_moment:
        return END_SECTION
    if event == STRAIN_LIMIT:
        return event
    if bar.material.kind == RAMBERG_OSGOOD and greatest_strain(bar, bar.peak) < yield_strain:
        return BELOW_PROOF
    return TWO_SIDED if greatest_tension(bar) >= yield_strain else ONE_SIDED


@lean
def greatest_tension(bar: Bar) -> float:
    """The tensile strain at the peak, residual strain included, at the flange tips or at their root."""
    section, greatest = bar.section, 0.0
    for i in range(bar.last + 1):
        bending, axial = abs(bar.peak.at[i].curvature), bar.peak.at[i].axial
        tip = bending * section.extreme_fibre - section.tip_compression
        root = bending * section.root_level + section.root_tension
        greatest = max(greatest, max(tip, root) - axial)
    return greatest
