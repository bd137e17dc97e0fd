"""The column's cross-section: the sizes that a designation fills in, its properties, and impossible sizes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from study_lib.data.columns import Column, is_constant
from study_lib.data.units import round_significant
from study_lib.mechanics.numerics.records import Records, records
from study_lib.mechanics.sections import catalogue
from study_lib.mechanics.sections.data import Shape
from study_lib.modelling import Floats, Labels, Mask, Uncovered, choose

_WITH_WEB = ("i_section", "tee", "channel", "mono_i")
_NEEDED_BY = {
    "depth": ("rectangle", "box", "two_flange", *_WITH_WEB),
    "width": ("rectangle", "box", "two_flange", *_WITH_WEB),
    "diameter": ("circle", "tube"),
    "thickness": ("tube", "box"),
    "flange_thickness": ("two_flange", *_WITH_WEB),
    "web_thickness": _WITH_WEB,
    "second_flange_width": ("mono_i",),
    "second_flange_thickness": ("mono_i",),
}


def given_or(given: Floats, otherwise: Floats | float) -> Floats:
    if is_constant(given):
        return np.broadcast_to(otherwise, given.shape) if np.isnan(given[0]) else given
    return np.where(np.isnan(given), otherwise, given)


def needing(size: str) -> Callable[[Any], Mask]:
    return lambda bar: bar.section.among(*_NEEDED_BY[size])


def lacks_sizes(bar: Any) -> Mask:
    return np.any([np.isnan(getattr(bar, size)) & needing(size)(bar) for size in _NEEDED_BY], axis=0)


def is_unsymmetric(bar: Any) -> Mask:
    return np.where(bar.axis == "weak", bar.section == "channel", bar.section.among("tee", "mono_i"))


def concentric_radius(bar: Any) -> Floats:
    return np.maximum(bar.corner_radius - bar.thickness, 0)


def named_kinds(bar: Any) -> Labels:
    """The kind of section of each known designation."""
    found = map(catalogue.find, bar.designation.options)
    kinds = Labels.of(named and named.section for named in found).recoded(bar.section.options)
    return Labels(bar.designation.spread(kinds.codes.tolist(), -1), kinds.options)


def unknown_designation(name: str) -> str | None:
    return None if catalogue.find(name) else catalogue.unknown(name)


def sizes_by_name(bar: Any) -> dict[str, Column]:
    """What a designation supplies, where the section lacks a size. Given values win."""
    if not bar.designation.options:
        return {}
    kinds = named_kinds(bar)
    # A rectangle is the default, so it may only mean that no section was given.
    agrees = (bar.section == "rectangle") | (kinds.codes == bar.section.codes)
    fills = lacks_sizes(bar) & (kinds.codes >= 0) & agrees
    if not fills.any():
        return {}
    tabulated = [named.sizes if (named := catalogue.find(name)) else {} for name in bar.designation.options]
    given = {size: getattr(bar, size) for size in {size for sizes in tabulated for size in sizes}}
    own_corner = bar.corner_radius != 0
    given["corner_radius"] = np.where(own_corner, bar.corner_radius, np.nan)
    filled = {}
    for size, values in given.items():
        listed = bar.designation.spread([sizes.get(size, np.nan) for sizes in tabulated], np.nan)
        takes = fills & ~own_corner if size == "box_inner_radius" else fills
        filled[size] = np.where(takes & np.isnan(values) & ~np.isnan(listed), listed, getattr(bar, size))
    if (boxes := fills & (kinds == "box")).any():
        inner = filled.get("box_inner_radius", bar.box_inner_radius)
        concentric = round_significant(np.maximum(filled["corner_radius"] - filled["thickness"], 0))
        filled["box_inner_radius"] = np.where(boxes & np.isnan(inner), concentric, inner)
    return {**filled, "section": choose(fills, kinds, bar.section)}


class CrossSection:
    """At the bottom of the member."""

    def __init__(self, bar: Any) -> None:
        from study_lib.mechanics.sections.outline import properties_of

        self.shapes = _shapes(bar)
        found = properties_of(self.shapes)
        self.area, self.second_moment = found["area"].copy(), found["second_moment"].copy()
        self.height, self.centroid_distance = found["height"].copy(), found["centroid_distance"].copy()
        self.plastic_modulus = found["plastic_modulus"].copy()
        self.radius_of_gyration = np.sqrt(self.second_moment / self.area)


def _shapes(bar: Any) -> Records:
    is_round, box, none = bar.section.among("circle", "tube"), bar.section == "box", np.zeros(())
    wall = choose(bar.section.among("tube", "box"), bar.thickness, none)
    fillet = choose(bar.section.among(*_WITH_WEB), given_or(bar.web_fillet_radius, 0.0), none)
    return records(
        Shape,
        bar.size,
        section=bar.section.codes,
        weak_axis=(bar.axis == "weak") & ~is_round,
        depth=choose(is_round, bar.diameter, bar.depth),
        width=choose(is_round, bar.diameter, bar.width),
        thickness=choose(needing("flange_thickness")(bar), bar.flange_thickness, wall),
        web_thickness=bar.web_thickness,
        second_width=bar.second_flange_width,
        second_thickness=bar.second_flange_thickness,
        corner_radius=choose(box, bar.corner_radius, none),
        inner_radius=choose(box, given_or(bar.box_inner_radius, concentric_radius(bar)), fillet),
    )


def outputs(bar: Any) -> dict[str, Floats]:
    section = bar.cross_section
    farther_edge = np.maximum(section.centroid_distance, section.height - section.centroid_distance)
    return {
        "area": section.area,
        "mass_per_length": section.area * bar.member_density / 1e6,
        "second_moment": section.second_moment,
        "radius_of_gyration": section.radius_of_gyration,
        "elastic_section_modulus": section.second_moment / farther_edge,
        "plastic_section_modulus": section.plastic_modulus,
        "centroid_distance": section.centroid_distance,
    }


def mean_area(bar: Any) -> Floats:
    """Along the member. Simpson's rule is exact, since the area is at most quadratic in the depth."""
    from study_lib.mechanics.sections.outline import properties_of

    area, tapered = bar.cross_section.area, bar.top_depth_ratio != 1
    if not tapered.any():
        return area
    middle, top = bar.cross_section.shapes.copy(), bar.cross_section.shapes.copy()
    middle["depth"] *= (1 + bar.top_depth_ratio) / 2
    top["depth"] *= bar.top_depth_ratio
    mean = (area + 4 * properties_of(middle)["area"] + properties_of(top)["area"]) / 6
    return np.where(tapered, mean, area)


def impossible_sections(bar: Any) -> Uncovered:
    if bar.designation.options:
        yield from _unusable_designations(bar)
    for size, kinds in _NEEDED_BY.items():
        if (missing := np.isnan(getattr(bar, size)) & bar.section.among(*kinds)).any():
            for kind in kinds:
                yield missing & (bar.section == kind), f"{size} is missing; section {kind} needs it"
    yield (bar.section == "two_flange") & (bar.axis == "weak"), "axis must be strong for section two_flange"
    yield from clashing_sizes(bar, 1.0)
    if (tapered := bar.top_depth_ratio != 1).any():
        lopsided = tapered & is_unsymmetric(bar)
        yield lopsided, "top_depth_ratio must be 1 where the section is unsymmetric about the axis of bending"
        for cases, message in clashing_sizes(bar, bar.top_depth_ratio):
            yield cases, f"top_depth_ratio leaves too small a section at the top, where {message}"
    radius = bar.cross_section.radius_of_gyration
    computable = (radius > 0) & np.isfinite(radius)
    yield ~computable, "the sizes of the section are too large, too small or too unlike to compute with"


def _unusable_designations(bar: Any) -> Uncovered:
    """Only those that were needed and could not be used reach the model."""
    for code in np.unique(bar.designation.codes[bar.designation.codes >= 0]):
        name, cases = bar.designation.options[code], bar.designation.codes == code
        if named := catalogue.find(name):
            yield cases, f"designation {named.designation} has section {named.section}; leave section out"
        else:
            yield cases, catalogue.unknown(name)


def clashing_sizes(bar: Any, depth_ratio: Floats | float) -> Uncovered:
    depth, width, wall, flange = depth_ratio * bar.depth, bar.width, bar.thickness, bar.flange_thickness
    if (tube := bar.section == "tube").any():
        solid = 2 * wall >= depth_ratio * bar.diameter
        yield tube & solid, "thickness must be less than half the diameter; a solid bar is section circle"
    if (box := bar.section == "box").any():
        half, inner, margin = np.minimum(depth, width) / 2, bar.box_inner_radius, 1e-12 * width
        yield box & (wall >= half), "thickness must be less than half of both depth and width"
        yield box & (bar.corner_radius > half), "corner_radius must be at most half of depth and of width"
        yield (
            box & ((inner < bar.corner_radius - wall - margin) | (inner > half - wall + margin)),
            "box_inner_radius must be from corner_radius less thickness to half the hole's smaller side",
        )
    fillet, web = given_or(bar.web_fillet_radius, 0.0), bar.web_thickness
    if (flanged := bar.section.among("i_section", "channel")).any():
        yield flanged & (2 * flange >= depth), "flange_thickness must be less than half the depth"
        no_web = 2 * (flange + fillet) >= depth
        yield flanged & no_web, "flange_thickness plus web_fillet_radius must be less than half the depth"
    if (centred := bar.section.among("i_section", "tee", "mono_i")).any():
        yield centred & (web > width), "web_thickness must be at most the width"
        overhangs = web + 2 * fillet > width
        yield centred & overhangs, "web_thickness plus twice web_fillet_radius must be at most the width"
    if (channel := bar.section == "channel").any():
        no_flange = web + fillet >= width
        yield channel & no_flange, "web_thickness plus web_fillet_radius must be less than the width"
    if (tee := bar.section == "tee").any():
        no_stem = flange + fillet >= depth
        yield tee & no_stem, "flange_thickness plus web_fillet_radius must be less than the depth"
    if (mono := bar.section == "mono_i").any():
        yield (
            mono & (flange + bar.second_flange_thickness + 2 * fillet >= depth),
            "depth must exceed flange_thickness, second_flange_thickness and twice web_fillet_radius",
        )
        overhangs = mono & (web + 2 * fillet > bar.second_flange_width)
        yield overhangs, "web_thickness plus twice web_fillet_radius must be at most second_flange_width"
