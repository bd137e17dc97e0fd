"""Exact properties of cross-sections that are symmetric about their axis of bending.

Plain numpy, for numbers or whole arrays. `depth` lies in the plane of bending.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Size: TypeAlias = Any
"""A number or an array of numbers."""


class Properties(NamedTuple):
    area: Size
    plastic_modulus: Size
    second_moment: Size

    def plus(self, other: "Properties") -> "Properties":
        return Properties(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def minus(self, other: "Properties") -> "Properties":
        return Properties(*(mine - theirs for mine, theirs in zip(self, other, strict=True)))


def rectangle(depth: Size, width: Size) -> Properties:
    area = depth * width
    return Properties(area, area * depth / 4, area * depth**2 / 12)


def rounded_rectangle(depth: Size, width: Size, radius: Size) -> Properties:
    """With corners of half its size, this is a circle."""
    return Properties(*band_of_rounded_rectangle(depth, width, radius, depth / 2))


def band_of_rounded_rectangle(depth: Size, width: Size, radius: Size, level: Size) -> tuple[Size, Size, Size]:
    """The integrals of 1, |y| and y^2 over the part within `level` of the axis. numba can compile this."""
    level = np.minimum(level, depth / 2)
    straight = np.minimum(level, depth / 2 - radius)
    # Above the straight sides, two corners together are a slice of a circle.
    rise = np.minimum(level - straight, radius)
    half_chord = np.sqrt((radius - rise) * (radius + rise))
    sector = radius**2 * np.arctan2(rise, half_chord)
    area = sector + rise * half_chord
    first = 2 / 3 * (radius**3 - half_chord**3)
    second = (radius**2 * sector + rise * half_chord * (rise**2 - half_chord**2)) / 4
    flat = width - 2 * radius
    return (
        2 * (flat * level + 2 * radius * straight + area),
        flat * level**2 + 2 * (radius * straight**2 + first + straight * area),
        2
        * (
            (flat * level**3 + 2 * radius * straight**3) / 3
            + second
            + straight * (2 * first + straight * area)
        ),
    )


def box(depth: Size, width: Size, thickness: Size, radius: Size) -> Properties:
    """`radius` is that of the outer corners. With corners of half its size, this is a tube."""
    hole = rounded_rectangle(depth - 2 * thickness, width - 2 * thickness, np.maximum(radius - thickness, 0))
    return rounded_rectangle(depth, width, radius).minus(hole)


def i_section_strong(depth: Size, width: Size, flange_thickness: Size, web_thickness: Size) -> Properties:
    return rectangle(depth, width).minus(rectangle(depth - 2 * flange_thickness, width - web_thickness))


def i_section_weak(depth: Size, width: Size, flange_thickness: Size, web_thickness: Size) -> Properties:
    """Here `depth` is still measured along the web, so bending is in the plane of `width`."""
    return rectangle(width, 2 * flange_thickness).plus(rectangle(web_thickness, depth - 2 * flange_thickness))


def two_flange(depth: Size, flange_area: Size) -> Properties:
    """Two points, `depth` apart."""
    return Properties(2 * flange_area, flange_area * depth, flange_area * depth**2 / 2)
