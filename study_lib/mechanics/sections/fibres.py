"""Residual stress, and cutting a section into strips of two fibres, which keep its area and moments exact."""

import math
from typing import NamedTuple

from study_lib.mechanics.numerics.compiled import lean
from study_lib.mechanics.numerics.views import assign
from study_lib.mechanics.sections import data
from study_lib.mechanics.sections.data import Fibres, Outline, Plate
from study_lib.mechanics.sections.outline import Moments, band, corners_up_to

_GAUSS = 0.5 / math.sqrt(3)
_MOST_LAYERS_ACROSS = 3

# As shares of a plate's width: the band in tension and the ramp beside it, in a flange and then in a web.
# ECCS; Yuan and others (2014); Gardner, Bu and Theofanous (2016).
_WELD_BANDS = ((0.05, 0.15, 0.075, 0.05), (0.225, 0.05, 0.025, 0.225), (0.1, 0.075, 0.025, 0.05))


class Profile(NamedTuple):
    """The residual stress in a plate, from its middle (0) to its edge (1): level, a ramp, and level again."""

    middle: float
    edge: float
    ramp_start: float
    ramp_end: float


@lean
def residual_stresses(outline: Outline, is_box: bool, pattern: int, size: float) -> tuple[Profile, Profile]:
    """In a flange and in the web. `size` is the tips' compression, or a weld's tension."""
    if pattern == data.NO_PATTERN:
        return Profile(0.0, 0.0, 1.0, 1.0), Profile(0.0, 0.0, 1.0, 1.0)
    if pattern == data.ECCS:
        return Profile(-size, size, 0.0, 1.0), Profile(size, -size, 0.0, 1.0)
    if pattern == data.LEHIGH:
        flanges = outline.plates[0].area + outline.plates[2].area
        root = size * flanges / (flanges + 2 * outline.plates[1].area)
        return Profile(-root, size, 0.0, 1.0), Profile(-root, -root, 1.0, 1.0)
    middle, ramp, edge, edge_ramp = _WELD_BANDS[pattern - data.WELDED]
    in_flange, in_web = middle + ramp, 2 * edge + edge_ramp
    web = Profile(size * in_web / (1 - in_web), -size, 1 - 2 * (edge + edge_ramp), 1 - 2 * edge)
    if is_box:
        return web, web
    return Profile(-size, size * in_flange / (1 - in_flange), middle, middle + 2 * ramp), web


@lean
def cut(outline: Outline, flange: Profile, web: Profile, strips: int, fibres: Fibres) -> None:
    """A section's fibres, in mm from mid-height: those of the upper half if it is symmetric.

    `strips` span half its height, or half a flange.
    """
    fibres.count, edge = 0, outline.height / 2
    bottom = 0.0 if outline.symmetric else -edge
    if outline.corners[0].radius > 0:
        _cut_rounded(outline, strips, fibres)
    else:
        for i in range(3):
            if outline.plates[i].area > 0 and outline.plates[i].high > bottom:
                # A web has less area than the flanges, and less of a lever.
                count = 0.6 * strips if i == 1 and outline.plates[0].area > 0 else 1.0 * strips
                _cut_plate(outline.plates[i], web if i == 1 else flange, bottom, count, edge, fibres)
        for i in range(2, 3 if outline.symmetric else 4):
            fillets = outline.corners[i]
            pieces = _strips_in(0.6 * strips * fillets.radius / edge) if fillets.radius > 0 else 0
            below = (0.0, 0.0, 0.0)
            for piece in range(1, pieces + 1):
                sign = fillets.direction
                above = corners_up_to(fillets, fillets.base + sign * fillets.radius * piece / pieces)
                moments = (above[0] - below[0], above[1] - below[1], above[2] - below[2])
                _add_strip(fibres, moments)
                below = above


@lean
def mirror(fibres: Fibres) -> None:
    """Add the lower half of a symmetric section."""
    for i in range(fibres.count):
        assign(fibres.at[fibres.count + i], fibres.at[i])
        fibres.at[fibres.count + i].level *= -1
    fibres.count *= 2


@lean
def _add_fibre(fibres: Fibres, level: float, area: float, residual_stress: float) -> None:
    fibre = fibres.at[fibres.count]
    fibre.level, fibre.area, fibre.residual_stress = level, area, residual_stress
    fibres.count += 1


@lean
def _add_strip(fibres: Fibres, moments: Moments) -> None:
    centre = moments[1] / moments[0]
    spread = math.sqrt(max(moments[2] / moments[0] - centre * centre, 0.0))
    _add_fibre(fibres, centre - spread, abs(moments[0]) / 2, 0.0)
    _add_fibre(fibres, centre + spread, abs(moments[0]) / 2, 0.0)


@lean
def _strips_in(share: float) -> int:
    # The margin keeps round-off from adding a strip to one of two similar sections.
    return max(math.ceil(share - 1e-9), 1)


@lean
def _cut_plate(
    plate: Plate, profile: Profile, bottom: float, strips: float, edge: float, fibres: Fibres
) -> None:
    """The part above `bottom`, which is the plate's middle if it has residual stress and reaches below."""
    low = max(plate.low, bottom)
    height = plate.high - low
    area = plate.area if low == plate.low else plate.area * height / (plate.high - plate.low)
    marks = (0.0, profile.ramp_start, profile.ramp_end, 1.0)
    for zone in range(3):
        start, share = marks[zone], marks[zone + 1] - marks[zone]
        if share == 0:
            continue
        stress = profile.edge if zone == 2 else profile.middle
        rise = profile.edge - profile.middle if zone == 1 else 0.0
        # A narrow ramp yields little by little, as a wide one does.
        weight = math.sqrt(share) if zone == 1 else share
        if plate.across:
            rows, layers = _strips_in(strips * weight) if rise else 1, _strips_in(strips * height / edge)
            if rise:
                layers = min(_strips_in(strips * height / edge / 2), _MOST_LAYERS_ACROSS)
            base, span = low, height
        else:
            rows, layers = 1, _strips_in(strips * weight * height / edge)
            base, span = low + start * height, share * height
        per_row, per_layer = 1 / rows, 1 / layers
        part = area * share * per_row * per_layer / 2
        for layer in range(layers):
            for row in range(rows):
                for side in range(2):
                    # Each cell has its fibres on one diagonal, and the next cell on the other.
                    offset = _GAUSS if side else -_GAUSS
                    up = (layer + 0.5 + (-offset if row & 1 else offset)) * per_layer
                    along = (row + 0.5 + offset) * per_row if plate.across else up
                    _add_fibre(fibres, base + span * up, part, stress + rise * along)


@lean
def _cut_rounded(outline: Outline, strips: int, fibres: Fibres) -> None:
    """The upper half of a section with round outer corners. Strips end where the outline changes."""
    edge, wall = outline.height / 2, outline.plates[0].low
    straight = min(edge - outline.corners[0].radius, wall - outline.corners[2].radius)
    marks = (0.0, max(straight, 0.0), wall, edge)
    for zone in range(3):
        low, height = marks[zone], marks[zone + 1] - marks[zone]
        if height > 1e-9 * edge:
            count = _strips_in(strips * height / edge)
            for strip in range(count):
                _add_strip(
                    fibres, band(outline, low + height * strip / count, low + height * (strip + 1) / count)
                )
