"""The sizes of a real column that follow from those given, and the combinations that make no column."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from study_lib.mechanics.sections import properties as sections
from study_lib.modelling import Floats, Mask

NEEDED_BY = {
    "depth": ("rectangle", "box", "i_section", "two_flange"),
    "width": ("rectangle", "box", "i_section", "two_flange"),
    "diameter": ("circle", "tube"),
    "thickness": ("tube", "box"),
    "flange_thickness": ("i_section", "two_flange"),
    "web_thickness": ("i_section",),
}
_LENGTH_FACTORS = {
    "pinned_pinned": 1,
    "fixed_pinned": math.pi / 4.493409457909064,
    "fixed_fixed": 0.5,
    "fixed_free": 2,
}
_DEFAULT_BOW_RATIO = 0.001


class Outline(NamedTuple):
    """Every section but the two with flanges is a rectangle with round corners, hollow if it has a wall."""

    depth: Floats
    width: Floats
    thickness: Floats
    corner_radius: Floats


class Geometry(NamedTuple):
    outline: Outline
    properties: sections.Properties
    extreme_fibre: Floats
    radius_of_gyration: Floats
    length: Floats
    slenderness: Floats
    relative_slenderness: Floats
    bow: Floats
    bow_ratio: Floats


def geometry(bar: Any) -> Geometry:
    outline, weak = _outline(bar), bar.axis == "weak"
    in_plane = np.where(weak, outline.width, outline.depth)
    properties = _properties(bar, outline, in_plane, np.where(weak, outline.depth, outline.width))
    radius = np.sqrt(properties.second_moment / properties.area)
    to_relative = bar.supports.pick(_LENGTH_FACTORS) * np.sqrt(bar.yield_stress / bar.elastic_modulus) / np.pi
    slenderness = _given_or(
        bar.slenderness, _given_or(bar.length / radius, bar.relative_slenderness / to_relative)
    )
    length = _given_or(bar.length, slenderness * radius)
    bow_ratio = _given_or(bar.bow_ratio, _given_or(bar.bow / length, _DEFAULT_BOW_RATIO))
    return Geometry(
        outline,
        properties,
        extreme_fibre=in_plane / 2,
        radius_of_gyration=radius,
        length=length,
        slenderness=slenderness,
        relative_slenderness=_given_or(bar.relative_slenderness, slenderness * to_relative),
        bow=_given_or(bar.bow, bow_ratio * length),
        bow_ratio=bow_ratio,
    )


def _given_or(given: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(given), otherwise, given)


def _outline(bar: Any) -> Outline:
    is_round = bar.section.among("circle", "tube")
    wall = np.where(bar.section.among("tube", "box"), bar.thickness, 0.0)
    return Outline(
        depth=np.where(is_round, bar.diameter, bar.depth),
        width=np.where(is_round, bar.diameter, bar.width),
        thickness=np.where(bar.section.among("i_section", "two_flange"), bar.flange_thickness, wall),
        corner_radius=np.where(is_round, bar.diameter / 2, bar.corner_radius * (bar.section == "box")),
    )


def _properties(bar: Any, outline: Outline, in_plane: Floats, across: Floats) -> sections.Properties:
    depth, width, thickness, corner = outline
    i_section, plates = bar.section == "i_section", (depth, width, thickness, bar.web_thickness)
    shapes: tuple[tuple[Mask, Any, tuple[Floats, ...]], ...] = (
        (bar.section == "rectangle", sections.rectangle, (in_plane, across)),
        (bar.section == "circle", sections.rounded_rectangle, (in_plane, across, corner)),
        (bar.section.among("tube", "box"), sections.box, (in_plane, across, thickness, corner)),
        (i_section & (bar.axis == "strong"), sections.i_section_strong, plates),
        (i_section & (bar.axis == "weak"), sections.i_section_weak, plates),
        (bar.section == "two_flange", sections.two_flange, (depth, width * thickness)),
    )
    properties = np.empty((len(sections.Properties._fields), bar.size))
    for cases, formula, sizes in shapes:
        if len(rows := np.flatnonzero(cases)):
            for whole, part in zip(properties, formula(*(size[rows] for size in sizes)), strict=True):
                whole[rows] = part
    return sections.Properties(*properties)


def impossible_sections(bar: Any) -> Iterator[tuple[Mask, str]]:
    for size, shapes in NEEDED_BY.items():
        if (missing := np.isnan(getattr(bar, size)) & bar.section.among(*shapes)).any():
            for shape in shapes:
                yield missing & (bar.section == shape), f"{size} is missing; section {shape} needs it"
    box, i_section = bar.section == "box", bar.section == "i_section"
    least_side = np.minimum(bar.depth, bar.width)
    yield (
        (bar.section == "tube") & (2 * bar.thickness >= bar.diameter),
        "thickness must be less than half the diameter; a solid bar is section circle",
    )
    yield box & (2 * bar.thickness >= least_side), "thickness must be less than half of both depth and width"
    yield (
        box & (2 * bar.corner_radius > least_side),
        "corner_radius must be at most half of depth and of width",
    )
    yield (
        i_section & (2 * bar.flange_thickness >= bar.depth),
        "flange_thickness must be less than half the depth",
    )
    yield i_section & (bar.web_thickness > bar.width), "web_thickness must be at most the width"
    yield (bar.section == "two_flange") & (bar.axis == "weak"), "axis must be strong for section two_flange"


def impossible_proportions(bar: Any) -> Iterator[tuple[Mask, str]]:
    sizes = bar.geometry
    sound = (sizes.radius_of_gyration > 0) & np.isfinite(sizes.radius_of_gyration)
    yield ~sound, "the sizes of the section are too large, too small or too unlike to compute with"
    margin = 1 + 1e-12  # A value typed at the end of a range stays inside it after round-off.
    outside = (sizes.slenderness * margin < 1) | (sizes.slenderness > 1000 * margin)
    yield outside & ~np.isnan(bar.length), "length gives a slenderness L / r outside 1 to 1000; is it in mm?"
    yield outside, "relative_slenderness gives a slenderness L / r outside 1 to 1000"
    greatest_bow = 0.05 * margin * sizes.length
    yield bar.bow > greatest_bow, "bow must be at most 0.05 of the length"
    yield np.abs(bar.second_bow) > greatest_bow, "second_bow must be at most 0.05 of the length in size"
