import numpy as np
import pytest

from study_lib.mechanics.sections import properties as sections


def by_points(inside, depth, width, count=2000):
    middles = (np.arange(count) + 0.5) / count - 0.5
    levels = middles * depth
    areas = inside(np.abs(levels)[:, None], np.abs(middles * width)).mean(axis=1) * width * depth / count
    return areas.sum(), areas @ np.abs(levels), areas @ levels**2


def rounded(depth, width, radius):
    def inside(y, z):
        return (
            np.hypot(np.maximum(y - depth / 2 + radius, 0), np.maximum(z - width / 2 + radius, 0)) <= radius
        )

    return inside


def test_a_circle_has_its_textbook_properties():
    assert sections.rounded_rectangle(2, 2, 1) == pytest.approx((np.pi, 4 / 3, np.pi / 4))


@pytest.mark.parametrize("radius", [0, 4, 25, 40])
def test_a_box_agrees_with_a_grid_of_points(radius):
    outer, hole = rounded(120, 80, radius), rounded(108, 68, max(radius - 6, 0))
    expected = by_points(lambda y, z: outer(y, z) & ~hole(y, z), 120, 80)
    assert sections.box(120, 80, 6, radius) == pytest.approx(expected, rel=5e-4)


def test_an_i_section_agrees_with_a_grid_of_points_about_both_axes():
    def inside(along_web, along_flange):
        return (along_web > 85) | (along_flange < 5)

    assert sections.i_section_strong(200, 100, 15, 10) == pytest.approx(by_points(inside, 200, 100), rel=1e-5)
    weak = by_points(lambda y, z: inside(z, y), 100, 200)
    assert sections.i_section_weak(200, 100, 15, 10) == pytest.approx(weak, rel=1e-5)
