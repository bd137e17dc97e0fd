"""Cutting a section into fibres: two in each strip, which keep its area and first two moments exact."""

import math

from study_lib.mechanics.column.data import ECCS, I_SECTION, NO_PATTERN, TWO_FLANGE, Column, Plate, Section
from study_lib.mechanics.numerics.compiled import lean
from study_lib.mechanics.sections.properties import band_of_rounded_rectangle

_band = lean(band_of_rounded_rectangle)

_GAUSS = 0.5 / math.sqrt(3)
# Fibres of no area fill the last block, so that the vector loops have no remainder.
_BLOCK = 8


@lean
def describe_section(column: Column, section: Section) -> None:
    """The edges and the residual stress: all that does not depend on the mesh."""
    section.extreme_fibre = _in_plane_sizes(column)[0] / (2 * column.radius_of_gyration)
    section.tip_compression = 0.0 if column.residual_pattern == NO_PATTERN else column.residual_stress
    section.root_tension = 0.0
    section.root_level = section.extreme_fibre
    if column.section == I_SECTION:
        _describe_plates(column, section)


@lean
def _in_plane_sizes(column: Column) -> tuple[float, float]:
    return (column.width, column.depth) if column.weak_axis else (column.depth, column.width)


@lean
def _describe_plates(column: Column, section: Section) -> None:
    flange, web = section.flange, section.web
    flange.area = column.width * column.thickness / column.area
    web.area = 0.5 - flange.area
    tip = section.tip_compression
    root = tip if column.residual_pattern == ECCS else tip * flange.area / (flange.area + 2 * web.area)
    section.root_tension = root
    flange.first_stress, flange.last_stress = -root, tip
    web.first_stress, web.last_stress = tip if column.residual_pattern == ECCS else -root, -root
    flange.across, web.across = not column.weak_axis, column.weak_axis
    flange.outer_level, web.inner_level = section.extreme_fibre, 0.0
    if column.weak_axis:
        web.outer_level = section.root_level = column.web_thickness / (2 * column.radius_of_gyration)
        flange.inner_level = 0.0
    else:
        web.outer_level = (column.depth / 2 - column.thickness) / column.radius_of_gyration
        flange.inner_level = web.outer_level


@lean
def cut_section(column: Column, section: Section, strips: int) -> None:
    """`strips` are counted from the axis to the edge, and over half a flange for residual stress."""
    section.count = 0
    if column.section == I_SECTION:
        _cut_plate(section, section.flange, strips)
        _cut_plate(section, section.web, strips)
    elif column.section == TWO_FLANGE:
        _add_fibre(section, 1.0, 0.5, 0.0)
    else:
        _cut_outline(column, section, strips)
    while section.count % _BLOCK:
        _add_fibre(section, 0.0, 0.0, 0.0)


@lean
def _add_fibre(section: Section, level: float, area: float, residual_stress: float) -> None:
    section.level[section.count] = level
    section.area[section.count] = area
    section.residual_stress[section.count] = residual_stress
    section.count += 1


@lean
def _strips_in(share: float, strips: int) -> int:
    # The margin keeps round-off from adding a strip to one of two similar sections.
    return max(math.ceil(strips * share - 1e-9), 1)


@lean
def _cut_plate(section: Section, plate: Plate, strips: int) -> None:
    height, rise = plate.outer_level - plate.inner_level, plate.last_stress - plate.first_stress
    layers = _strips_in(height / section.extreme_fibre, strips)
    rows = strips if plate.across and rise != 0 else 1
    area = plate.area / (2 * layers * rows)
    per_layer, per_row = 1 / layers, 1 / rows
    for layer in range(layers):
        for row in range(rows):
            for offset in (-_GAUSS, _GAUSS):
                # Each cell has its fibres on one diagonal, and the next cell on the other.
                up = (layer + 0.5 + (-offset if row % 2 else offset)) * per_layer
                along = (row + 0.5 + offset) * per_row if plate.across else up
                _add_fibre(section, plate.inner_level + height * up, area, plate.first_stress + rise * along)


@lean
def _cut_outline(column: Column, section: Section, strips: int) -> None:
    """A rectangle with round corners, less a hole if it has a wall. Strips end where the outline changes."""
    edge = _in_plane_sizes(column)[0] / 2
    wall, corner = column.thickness, column.corner_radius
    bottom = 0.0
    below = (0.0, 0.0, 0.0)
    for top in (edge - max(wall, corner), edge - min(wall, corner), edge):
        if top - bottom < 1e-9 * edge:
            continue
        count = _strips_in((top - bottom) / edge, strips)
        for strip in range(1, count + 1):
            above = _band_of_outline(column, bottom + (top - bottom) * strip / count)
            area, first, second = above[0] - below[0], above[1] - below[1], above[2] - below[2]
            centre = first / area
            spread = math.sqrt(max(second / area - centre**2, 0.0))
            for level in (centre - spread, centre + spread):
                _add_fibre(section, level / column.radius_of_gyration, area / (4 * column.area), 0.0)
            below = above
        bottom = top


@lean
def _band_of_outline(column: Column, level: float) -> tuple[float, float, float]:
    depth, width = _in_plane_sizes(column)
    wall, corner = column.thickness, column.corner_radius
    whole = _band(depth, width, corner, level)
    if wall == 0:
        return whole
    hole = _band(depth - 2 * wall, width - 2 * wall, max(corner - wall, 0.0), level)
    return whole[0] - hole[0], whole[1] - hole[1], whole[2] - hole[2]
