"""Every section as three plates and four groups of round corners, and the exact integrals over them."""

import math

from study_lib.mechanics.numerics.compiled import kernel, lean
from study_lib.mechanics.numerics.records import Records, records
from study_lib.mechanics.sections import data
from study_lib.mechanics.sections.data import Corners, Outline, Plate, Properties, Shape

Moments = tuple[float, float, float]
"""The integrals of 1, y and y^2 over an area."""


@lean
def draw(shape: Shape, depth_ratio: float, outline: Outline) -> None:
    """The outline of a section whose depth, or diameter, is a multiple of that of `shape`."""
    kind, depth, width, wall = shape.section, depth_ratio * shape.depth, shape.width, shape.thickness
    outer, inner = shape.corner_radius, shape.inner_radius
    if kind == data.CIRCLE or kind == data.TUBE:
        width, outer, inner = depth, depth / 2, depth / 2 - wall if kind == data.TUBE else 0.0
    height, breadth = (width, depth) if shape.weak_axis else (depth, width)
    edge, web, fillets = height / 2, shape.web_thickness, 1.0 if kind == data.CHANNEL else 2.0
    # The upper flange, which a solid section and a tee lack, and the lower one.
    upper_width, upper, lower = breadth, wall, wall
    if kind <= data.BOX:
        web = 2 * wall if wall > 0 else breadth
    elif kind == data.TEE:
        upper = 0.0
    elif kind == data.MONO_I:
        upper_width, upper = shape.second_width, shape.second_thickness
    plates, corners = outline.plates, outline.corners
    outline.height = height
    if kind == data.TWO_FLANGE:
        outline.symmetric = True
        _set_plate(plates[0], edge, edge, width * wall, True)
        _set_plate(plates[1], 0.0, 0.0, 0.0, False)
        _set_plate(plates[2], -edge, -edge, width * wall, True)
    elif kind <= data.BOX or not shape.weak_axis:
        outline.symmetric = kind != data.TEE and kind != data.MONO_I
        _set_plate(plates[0], edge - upper, edge, upper_width * upper, True)
        _set_plate(plates[1], lower - edge, edge - upper, web * (height - upper - lower), False)
        _set_plate(plates[2], -edge, lower - edge, breadth * lower, True)
    else:
        outline.symmetric = kind != data.CHANNEL
        back, second = -edge if kind == data.CHANNEL else -web / 2, 0.0
        flanges = width * (lower + upper)
        if kind == data.MONO_I:
            flanges, second = width * lower, upper_width * upper
            outline.height = max(width, upper_width)
        _set_plate(plates[0], -edge, edge, flanges, False)
        _set_plate(plates[1], back, back + web, web * (depth - upper - lower), True)
        _set_plate(plates[2], -upper_width / 2, upper_width / 2, second, False)
    _set_corners(corners[0], edge, -1.0, outer, -2.0)
    _set_corners(corners[1], -edge, 1.0, outer, -2.0)
    if kind <= data.BOX or not shape.weak_axis:
        _set_corners(corners[2], plates[1].high, -1.0, inner if upper > 0 else 0.0, fillets)
        _set_corners(corners[3], plates[1].low, 1.0, inner, fillets)
    else:
        fillets = 1.0 if kind == data.TEE else 2.0
        _set_corners(corners[2], plates[1].high, 1.0, inner, fillets)
        _set_corners(corners[3], plates[1].low, -1.0, inner if outline.symmetric else 0.0, fillets)


@lean
def _set_plate(plate: Plate, low: float, high: float, area: float, across: bool) -> None:
    plate.low, plate.high, plate.area, plate.across = low, high, area, across


@lean
def _set_corners(corners: Corners, base: float, direction: float, radius: float, count: float) -> None:
    corners.base, corners.direction, corners.radius, corners.count = base, direction, radius, count


@lean
def corners_up_to(corners: Corners, level: float) -> Moments:
    """From their base, so that the part between two levels is a difference."""
    radius, direction = corners.radius, corners.direction
    rise = min(direction * (level - corners.base), radius)
    if not rise > 0:
        return 0.0, 0.0, 0.0
    # First about the circle's centre, with distances towards the base.
    gap = radius - rise
    chord = math.sqrt(rise * (radius + gap))
    sector = radius * radius * (math.atan2(chord, gap) if gap > 0 else math.pi / 2)
    area = radius * rise - (sector - gap * chord) / 2
    first = chord * chord * (radius / 2 - chord / 3)
    second = radius * (radius * radius * radius - gap * gap * gap) / 3
    second -= (radius * radius * sector - gap * chord * (gap * gap - chord * chord)) / 8
    centre, count = corners.base + direction * radius, direction * corners.count
    return (
        count * area,
        count * (centre * area - direction * first),
        count * (centre * (centre * area - 2 * direction * first) + second),
    )


@lean
def band(outline: Outline, low: float, high: float) -> Moments:
    """The part of the section between two levels."""
    area = first = second = 0.0
    for i in range(3):
        plate = outline.plates[i]
        start, end = max(low, plate.low), min(high, plate.high)
        if end >= start:
            part = plate.area * ((end - start) / (plate.high - plate.low) if plate.high > plate.low else 1.0)
            area += part
            first += part * (start + end) / 2
            second += part * (start * start + start * end + end * end) / 3
    for i in range(4):
        corners = outline.corners[i]
        tip = corners.base + corners.direction * corners.radius
        if corners.radius > 0 and low < max(corners.base, tip) and high > min(corners.base, tip):
            above, below = corners_up_to(corners, high), corners_up_to(corners, low)
            area += above[0] - below[0]
            first += above[1] - below[1]
            second += above[2] - below[2]
    return area, first, second


@lean
def elastic_properties(outline: Outline) -> tuple[float, float, float]:
    """The area, the level of the centroid, and the second moment about it."""
    area, first, second = band(outline, -outline.height, outline.height)
    centroid = 0.0 if outline.symmetric else first / area
    return area, centroid, second - area * centroid * centroid


def properties_of(shapes: Records) -> Records:
    """`Properties` records for `Shape` records."""
    found = records(Properties, len(shapes))
    section_properties(len(shapes), shapes, records(Outline, 1), found)
    return found


@kernel
def section_properties(
    count: int, shapes: list[Shape], scratch: list[Outline], found: list[Properties]
) -> None:
    outline = scratch[0]
    for case in range(count):
        result = found[case]
        draw(shapes[case], 1.0, outline)
        area, centroid, result.second_moment = elastic_properties(outline)
        result.area, result.height = area, outline.height
        result.centroid_distance = outline.height / 2 + centroid
        # Bisect for the level that halves the area. The modulus is stationary there.
        level, reach = 0.0, 0.0 if outline.symmetric else outline.height / 4
        above = band(outline, level, outline.height)
        while reach > 1e-9 * outline.height:
            level, reach = level + (reach if 2 * above[0] > area else -reach), reach / 2
            above = band(outline, level, outline.height)
        result.plastic_modulus = 2 * (above[1] - level * above[0]) - area * (centroid - level)
