"""From a column in N and mm to the scaled, pinned bar that the solver works on."""

import math

from study_lib.mechanics.column.data import (
    ANTISYMMETRIC,
    BILINEAR,
    FIXED_FIXED,
    FIXED_FREE,
    FIXED_PINNED,
    RAMBERG_OSGOOD,
    SYMMETRIC,
    UNSYMMETRIC,
    Bar,
    Column,
    Material,
)
from study_lib.mechanics.column.fibres import describe_section
from study_lib.mechanics.numerics.compiled import lean

_PROOF_STRAIN = 0.002


@lean
def describe_bar(column: Column, bar: Bar) -> None:
    """A clamped column is twice the bar between its inflections; a cantilever is half of a bar."""
    sideways = 1 / column.radius_of_gyration
    yield_strain = column.yield_stress / column.elastic_modulus
    length, bow, bottom = column.length, column.bow, column.eccentricity_bottom
    if column.supports == FIXED_FIXED:
        length, bow = length / 2, bow / 2
    elif column.supports == FIXED_FREE:
        length, bottom = 2 * length, column.eccentricity_top
    bar.supports = column.supports
    bar.euler_load = math.pi**2 / (yield_strain * (length * sideways) ** 2)
    bar.bow = bow * sideways
    bar.second_bow = column.second_bow * sideways
    bar.eccentricity_bottom = bottom * sideways
    bar.eccentricity_top = column.eccentricity_top * sideways
    bar.brace_stiffness = column.brace_stiffness * length / (column.area * column.yield_stress)
    bar.brace_position = column.brace_position
    bar.strain_limit = column.strain_limit / yield_strain
    bar.deflection_limit = column.deflection_limit * column.length * sideways
    bar.symmetry = _symmetry(bar)
    describe_section(column, bar.section)
    _describe_material(column, bar.material, yield_strain)


@lean
def _describe_material(column: Column, material: Material, yield_strain: float) -> None:
    material.kind = column.material
    material.modulus_ratio = column.modulus_ratio if column.material == BILINEAR else 0.0
    material.exponent = column.hardening_exponent
    material.proof_strain = _PROOF_STRAIN / yield_strain if column.material == RAMBERG_OSGOOD else 0.0


@lean
def _symmetry(bar: Bar) -> int:
    if bar.supports == FIXED_PINNED or (bar.brace_stiffness > 0 and bar.brace_position != 0.5):
        return UNSYMMETRIC
    if bar.second_bow == 0 and bar.eccentricity_top == bar.eccentricity_bottom:
        return SYMMETRIC
    if bar.bow == 0 and bar.eccentricity_top == -bar.eccentricity_bottom:
        return ANTISYMMETRIC
    return UNSYMMETRIC
