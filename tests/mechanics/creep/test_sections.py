import numpy as np
import pytest
from scipy.integrate import quad

from study_lib.mechanics.creep import bars, sections


def curvature_rate(section, n, moment):
    """Under a unit force, read from the first instant of a bar that is matched at its clamp."""
    growth = 1 + 2**-40
    problem = (0.0, 0.0, moment, growth, float(n), sections.SPREADS[section])
    history = bars.march(bars.Problems(*np.array(problem)[:, None]), 2, "collocation", sections.real_laws)
    return np.pi**2 / 4 * moment * np.log(growth) / history.times[0, -1]


def mean(function, spread, kink):
    """Over the area, with the depth as the sine of an angle."""

    def integral(of):
        return quad(
            lambda angle: of(np.sin(angle)) * np.cos(angle) ** (2 * spread + 1),
            -np.pi / 2,
            np.pi / 2,
            points=[np.arcsin(max(kink, -1))],
            epsabs=1e-11,
            epsrel=1e-11,
            limit=200,
        )[0]

    return integral(function) / integral(lambda _: 1)


@pytest.mark.parametrize("section", ["circle", "rectangle", "thin_tube"])
@pytest.mark.parametrize("n", [1, 1.4, 5, 12])
def test_the_law_returns_the_strain_rate_that_gave_the_stresses(section, n):
    spread = sections.SPREADS[section]
    half_depth = np.sqrt(2 * spread + 3)
    for offset in (0.003, 0.4, 0.97, 1.002, 2.5, 300):

        def stress(u, offset=offset):
            return np.sign(offset + u) * abs(offset + u) ** (1 / n)

        force, moment = (
            mean(stress, spread, -offset),
            half_depth * mean(lambda u: u * stress(u), spread, -offset),
        )
        rate = curvature_rate(section, n, moment / force) * force**n
        assert rate == pytest.approx(1 / half_depth, rel=1e-5), offset


def test_the_flanges_of_a_rectangle():
    n = np.array([1, 2, 7.5])
    expected = np.sqrt(3) * (n / (2 * n + 1)) ** (n / (n + 1))
    assert sections.flange_ratio(np.zeros(3), n) == pytest.approx(expected, rel=1e-13)


def test_the_neutral_axis_keeps_its_digits_at_both_extremes():
    ratio = sections.neutral_axis_ratio(np.array([1e-15, 0.5, 2, 1e15]), np.array(3.0))
    assert ratio == pytest.approx([1e15 / 3, 14 / 13, 13 / 14, 3e-15], rel=1e-13, abs=0)
