"""Astapov and Kornev's cantilever."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import solve_ivp

from study_lib import solve
from study_lib.models.elastica.eccentric_elastica import RIGHT_ANGLE_LOAD
from tests.models.stored_curves import stored_curve

MODEL = "eccentric_elastica"
METHODS = ["exact", "successive_loading", "successive_loading_amplitude"]


@pytest.mark.parametrize("eccentricity", [1e-6, 0.01, 1])
@pytest.mark.parametrize("load", [0.1, 1, 1.39, 1.4, 4])
def test_shape_solves_the_differential_equation_and_balances_the_arm(load, eccentricity):
    force = np.pi**2 / 4 * load

    def slopes(_, state):
        angle, curvature = state[:2]
        return curvature, -force * np.sin(angle), np.cos(angle), np.sin(angle)

    inputs = {"load_ratio": load, "eccentricity_ratio": eccentricity}
    row, shape = solve(MODEL, **inputs).iloc[0], stored_curve(MODEL, "shape", **inputs)
    angle, curvature, axial, lateral = solve_ivp(
        slopes,
        (0, 1),
        [0, row.base_moment_ratio, 0, 0],
        "DOP853",
        shape.position_ratio,
        rtol=1e-12,
        atol=1e-17,
    ).y
    assert curvature[-1] == approx(force * eccentricity * np.cos(angle[-1]), abs=1e-10 * curvature[0])
    assert_allclose(shape.axial_position_ratio, axial, atol=1e-10)
    assert_allclose(shape.deflection_ratio, lateral, rtol=1e-8)
    assert row.end_angle_deg == approx(np.degrees(angle[-1]), rel=1e-9)
    assert row.shortening_ratio == approx(1 - axial[-1], abs=1e-10)


def test_a_vanishing_eccentricity_gives_half_of_the_pinned_elastica():
    loads = np.linspace(1.05, 4, 60)
    pinned = solve("elastica", load_ratio=loads)
    for eccentricity in (1e-4, 1e-6):
        cantilever = solve(MODEL, load_ratio=loads, eccentricity_ratio=eccentricity)
        assert_allclose(cantilever.deflection_ratio, 2 * pinned.deflection_ratio, atol=20 * eccentricity)
        assert_allclose(cantilever.shortening_ratio, pinned.shortening_ratio, atol=20 * eccentricity)


@pytest.mark.parametrize("method", METHODS)
def test_small_deflections_follow_the_secant_formula(method):
    loads = np.array([1e-4, 0.3, 0.9])
    rows = solve(MODEL, method=method, load_ratio=loads, eccentricity_ratio=1e-6)
    assert_allclose(rows.deflection_ratio, 1e-6 * (1 / np.cos(np.pi / 2 * np.sqrt(loads)) - 1), rtol=1e-8)


def test_a_tiny_shortening_keeps_its_digits():
    # The curvature is nearly uniform, and the shortening a sixth of its square.
    row = solve(MODEL, load_ratio=1e-4, eccentricity_ratio=1e-6).iloc[0]
    assert_allclose(row.shortening_ratio, row.base_moment_ratio**2 / 6, rtol=1e-4)


def test_all_eccentricities_share_the_state_at_a_right_angle():
    eccentricities = np.geomspace(1e-6, 1, 200)
    for state in ({"fictitious_length_ratio": 1}, {"load_ratio": RIGHT_ANGLE_LOAD}):
        rows = solve(MODEL, eccentricity_ratio=eccentricities, **state)
        assert set(rows.regime) == {"above_euler"}
        assert_allclose(rows.end_angle_deg, 90, rtol=1e-11)


@pytest.mark.parametrize("method", METHODS)
def test_load_and_fictitious_length_choose_the_same_state(method):
    lengths, eccentricities = (a.ravel() for a in np.meshgrid([1, 1.000001, 1.01, 1.5, 90], [1e-6, 0.01, 1]))
    inputs = {"method": method, "eccentricity_ratio": eccentricities}
    by_length = solve(MODEL, fictitious_length_ratio=lengths, **inputs)
    by_load = solve(MODEL, load_ratio=by_length.load_ratio, **inputs)
    assert_allclose(by_load.fictitious_length_ratio, lengths, rtol=1e-12)
    assert_allclose(by_load.deflection_ratio, by_length.deflection_ratio, rtol=1e-8)


def test_tables_2_and_3():
    rows = solve(
        MODEL,
        method=["successive_loading"] * 9 + ["exact"] * 9,
        fictitious_length_ratio=[1.2, 1.1, 1.06, 1.03, 1.02, 1.01, 1, 1.1, 1.1] * 2,
        eccentricity_ratio=([0.1] * 7 + [0.01, 0.001]) * 2,
    )[["load_ratio", "deflection_ratio"]].to_numpy()
    approximate = [
        [0.7140, 0.8913, 1.0032, 1.1044, 1.1375, 1.1679, 1.1942, 0.82748, 0.82646],
        [0.2615, 0.4441, 0.5589, 0.6423, 0.6630, 0.6775, 0.6846, 0.06001, 0.00603],
    ]
    interpolated = [
        [0.7141, 0.8946, 1.0209, 1.1683, 1.2330, 1.3076, 1.3932, 0.82741, 0.82657],
        [0.2618, 0.4472, 0.5707, 0.6750, 0.7076, 0.7372, 0.7628, 0.05999, 0.00604],
    ]
    assert_allclose(rows[:9].T, approximate, atol=5e-5)
    # The paper's exact values were interpolated in printed tables, and are off by up to 0.0003.
    assert_allclose(rows[9:].T, interpolated, atol=3.5e-4)


@pytest.mark.parametrize(
    ("eccentricity", "percent"), [(0.001, 6.3), (0.01, 5.2), (0.1, 1.1), (0.3, -4.2), (1, -6.6)]
)
def test_the_papers_one_percent_holds_for_its_own_eccentricity_only(eccentricity, percent):
    lengths = 1 + np.append(0, np.geomspace(1e-6, 10, 2000))
    errors = solve(
        MODEL, method="successive_loading", eccentricity_ratio=eccentricity, fictitious_length_ratio=lengths
    ).relative_error
    assert 100 * errors[errors.abs().idxmax()] == approx(percent, abs=0.05)


@pytest.mark.parametrize(
    ("method", "end"),
    [("exact", 2), ("successive_loading", 1.194151948), ("successive_loading_amplitude", 1.190791755)],
)
def test_path_runs_from_the_origin_as_far_as_the_method_reaches(method, end):
    paths = stored_curve(MODEL, "path", method=method, load_ratio=[0.5, 2], eccentricity_ratio=[1, 0.01])
    path = paths[paths.case == 1]
    assert_allclose(path.load_ratio, np.linspace(0, end, 101), rtol=1e-9)
    rows = solve(MODEL, method=method, load_ratio=path.load_ratio[1:], eccentricity_ratio=0.01)
    assert_allclose(path.deflection_ratio, [0, *rows.deflection_ratio], equal_nan=False)
