"""Astapov and Kornev's pinned bar."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.special import ellipe, ellipk

from study_lib import solve
from study_lib.models.elastica.elastica import ENDS_MEET_LOAD, GREATEST_DEFLECTION_LOAD, series_coefficients
from tests.models.stored_curves import stored_curve

FORMULAS = ["perturbation", "biquadratic", "two_term", "timoshenko", "series"]


@pytest.mark.parametrize(("load", "mode"), [(1.01, 1), (1.7, 1), (6, 1), (5, 2), (20, 3), (25, 4)])
def test_shape_solves_the_differential_equation(load, mode):
    def slopes(_, state):
        angle, curvature = state[:2]
        return curvature, -(np.pi**2) * load * np.sin(angle), np.cos(angle), np.sin(angle)

    row = solve("elastica", load_ratio=load, mode=mode, probe_position_ratio=0.37).iloc[0]
    shape = stored_curve("elastica", "shape", load_ratio=load, mode=mode)
    start = [np.radians(row.end_angle_deg), 0, 0, 0]
    _, curvature, axial, lateral = solve_ivp(
        slopes, (0, 1), start, "DOP853", shape.position_ratio, rtol=1e-12, atol=1e-13
    ).y
    assert curvature[-1] == approx(0, abs=1e-8)
    assert_allclose(shape.axial_position_ratio, axial, atol=1e-9)
    assert_allclose(shape.deflection_ratio, lateral, atol=1e-9)
    assert (row.shortening_ratio, row.probe_deflection_ratio) == approx(
        (1 - axial[-1], lateral[37]), abs=1e-9
    )


def test_load_and_angle_choose_the_same_state():
    by_angle = solve("elastica", end_angle_deg=np.linspace(0.1, 179, 50))
    by_load = solve("elastica", load_ratio=by_angle.load_ratio)
    assert_allclose(by_load.end_angle_deg, by_angle.end_angle_deg, rtol=1e-9)


@pytest.mark.parametrize("method", ["exact", *FORMULAS])
def test_every_method_keeps_its_digits_just_past_buckling(method):
    load = 1 + np.array([2.0**-52, 1e-14, 1e-12])
    rows = solve("elastica", method=method, load_ratio=load)
    assert_allclose(rows.deflection_ratio, np.sqrt(8 * (load - 1)) / np.pi, rtol=1e-11)
    assert_allclose(rows.relative_error, 0, atol=1e-11)


def test_regimes_change_where_the_deflection_peaks_and_where_the_ends_meet():
    peak, loop = solve("elastica", load_ratio=[GREATEST_DEFLECTION_LOAD, ENDS_MEET_LOAD]).itertuples()
    parameter = np.sin(np.radians(peak.end_angle_deg) / 2) ** 2
    assert ellipe(parameter) == approx(2 * (1 - parameter) * ellipk(parameter), rel=1e-11)
    assert loop.shortening_ratio == approx(1, rel=1e-11)
    assert (peak.regime, loop.regime) == ("buckled", "receding")


@pytest.mark.parametrize(
    ("method", "one_percent", "five_percent"),
    [
        ("timoshenko", 1.0094, 1.0472),
        ("perturbation", 1.0568, 1.1518),
        ("biquadratic", 1.0613, 1.1636),
        ("two_term", 1.0869, 1.1933),
        ("series", 1.4110, 1.6984),
    ],
)
def test_loads_up_to_which_a_formula_can_be_trusted(method, one_percent, five_percent):
    loads = np.add.outer([one_percent, five_percent], [-5e-5, 5e-5]).ravel()
    accuracy = solve("elastica", method=method, load_ratio=loads).accuracy
    assert list(accuracy) == ["within_1_percent", "within_5_percent", "within_5_percent", "poor"]


def test_series_coefficients():
    expected = [1 / 8, 19 / 512, 0.01416015625, 0.00610876083374, 9.586392164754e-12]
    assert_allclose(series_coefficients()[[0, 1, 2, 3, 39]], expected, rtol=1e-11)


def test_series_converges_beyond_the_papers_limit_and_up_to_the_greatest_deflection():
    errors = solve("elastica", method="series", load_ratio=1.7, series_terms=np.arange(1, 41)).relative_error
    assert (np.diff(errors) < 0).all()
    assert (errors[9], errors[39]) == approx((0.050, 0.009), abs=5e-4)
    assert solve("elastica", method="series", load_ratio=1.749).accuracy[0] == "no_solution"


@pytest.mark.parametrize(
    ("method", "printed"),
    [
        ("exact", [0.0554, 0.1097, 0.1620, 0.2111, 0.2966, 0.3313, 0.3597]),
        ("biquadratic", [0.0554, 0.1098, 0.1625, 0.2134, 0.3098, 0.3562, 0.4021]),
        # The paper rounds 0.109672 down to 0.1096.
        ("two_term", [0.0554, 0.1097, 0.1617, 0.2100, 0.2875, 0.3108, 0.3177]),
    ],
)
def test_table_1(method, printed):
    rows = solve("elastica", method=method, end_angle_deg=[10, 20, 30, 40, 60, 70, 80])
    assert_allclose(rows.load_ratio, [1.0038, 1.0154, 1.0351, 1.0637, 1.1517, 1.2147, 1.2939], atol=5e-5)
    # 0.16194997 is printed as 0.1620: rounded twice.
    assert_allclose(rows.deflection_ratio, printed, atol=5.01e-5)


@pytest.mark.parametrize("method", ["exact", *FORMULAS])
def test_path_runs_from_the_bifurcation_through_solved_states(method):
    path = stored_curve("elastica", "path", method=method, load_ratio=[6, 3], mode=2, series_terms=[5, 30])
    assert list(path.case) == [0] * 101
    assert_allclose(np.sqrt(path.load_ratio / 4 - 1), np.linspace(0, np.sqrt(0.5), 101), atol=1e-13)
    rows = solve("elastica", method=method, load_ratio=path.load_ratio, mode=2, series_terms=5)
    assert_allclose(path.deflection_ratio, rows.deflection_ratio, rtol=1e-10)


def test_path_ends_where_the_formula_does():
    path = stored_curve("elastica", "path", method="two_term", load_ratio=2)
    assert path.load_ratio.max() == approx(1 + 0.91**2)
    assert path.deflection_ratio.notna().all()


def test_no_shape_for_a_straight_bar_or_a_formula():
    assert stored_curve("elastica", "shape", load_ratio=1).empty
    assert stored_curve("elastica", "shape", method="perturbation", load_ratio=1.1).empty
