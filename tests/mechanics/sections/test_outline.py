"""Exact properties against a grid of points."""

import numpy as np
import pytest

import study_lib

PLATES = {"depth": 200, "width": 100, "flange_thickness": 15, "web_thickness": 10, "web_fillet_radius": 12}
BOX = {"section": "box", "depth": 120, "width": 80, "thickness": 6}


def rounded(y, z, depth, width, radius):
    return (
        np.hypot(np.maximum(abs(y) - depth / 2 + radius, 0), np.maximum(abs(z) - width / 2 + radius, 0))
        <= radius
    )


def fillet(from_flange, from_web):
    near = (from_flange > 0) & (from_flange < 12) & (from_web > 0) & (from_web < 12)
    return near & (np.hypot(12 - from_flange, 12 - from_web) > 12)


def tee(y, z):
    return (y < -85) | (abs(z) < 5) | fillet(y + 85, abs(z) - 5)


SECTIONS = [
    (BOX, lambda y, z: ~rounded(y, z, 108, 68, 0)),
    (BOX | {"corner_radius": 4}, lambda y, z: rounded(y, z, 120, 80, 4) & ~rounded(y, z, 108, 68, 0)),
    (BOX | {"corner_radius": 40}, lambda y, z: rounded(y, z, 120, 80, 40) & ~rounded(y, z, 108, 68, 34)),
    (
        BOX | {"corner_radius": 9, "box_inner_radius": 20},
        lambda y, z: rounded(y, z, 120, 80, 9) & ~rounded(y, z, 108, 68, 20),
    ),
    (PLATES | {"section": "i_section"}, lambda y, z: tee(-abs(y), z)),
    (PLATES | {"section": "tee"}, tee),
    (PLATES | {"section": "channel"}, lambda y, z: (abs(y) > 85) | (z < -40) | fillet(85 - abs(y), z + 40)),
    (
        PLATES | {"section": "mono_i", "second_flange_width": 60, "second_flange_thickness": 25},
        lambda y, z: tee(y, z) | ((y > 75) & (abs(z) < 30)) | fillet(75 - y, abs(z) - 5),
    ),
]


@pytest.mark.parametrize("axis", ["strong", "weak"])
@pytest.mark.parametrize(("sizes", "inside"), SECTIONS)
def test_properties_agree_with_a_grid_of_points(sizes, inside, axis):
    y, z = (np.arange(0.05, sizes[name], 0.1) - sizes[name] / 2 for name in ("depth", "width"))
    levels, areas = y if axis == "strong" else z, inside(y[:, None], z).sum(axis=int(axis == "strong")) / 100
    centroid = areas @ levels / areas.sum()
    halving = levels[np.searchsorted(np.cumsum(areas), areas.sum() / 2)]
    second_moment = areas @ (levels - centroid) ** 2
    expected = {
        "area": areas.sum(),
        "centroid_distance": centroid + levels[-1] + 0.05,
        "second_moment": second_moment,
        "elastic_section_modulus": second_moment / (levels[-1] + 0.05 + abs(centroid)),
        "plastic_section_modulus": areas @ abs(levels - halving),
    }
    row = study_lib.solve("column", **sizes, axis=axis, slenderness=50).iloc[0]
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=5e-4)


def test_a_circle_has_its_textbook_properties():
    row = study_lib.solve("column", section="circle", diameter=2, slenderness=50).iloc[0]
    assert (row.area, row.plastic_section_modulus, row.second_moment) == pytest.approx(
        (np.pi, 4 / 3, np.pi / 4)
    )
