"""Dorogov's bar with a brace that cracks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from benchmarks.samples.brittle_brace import sample
from study_lib import solve
from tests.models.bracing import beam_elements
from tests.models.stored_curves import stored_curve

MODEL = "brittle_brace"


def brace(stiffness, crack, ductility, **more):
    return {
        "stiffness_ratio": stiffness,
        "crack_elongation_ratio": crack,
        "ductility_ratio": ductility,
        **more,
    }


def load_at(elongation, stiffness, crack, ductility, position):
    """By beam elements, with the brace as a spring of its secant stiffness."""
    secant = stiffness * (ductility * crack - elongation) / ((ductility - 1) * crack)

    def gap(load):
        deflections = beam_elements.total_deflections(load, 0.001, position, stiffness=secant)
        return deflections[round(position * beam_elements.ELEMENTS)] - elongation

    return brentq(gap, -50, beam_elements.critical_load(secant, position) - 1e-4)


@pytest.mark.parametrize(
    ("stiffness", "crack", "ductility", "position", "regime"),
    [
        (4, 0.001, 6, 0.5, "snap_while_softening"),
        (10, 0.0005, 8, 0.3, "snap_while_softening"),
        (6, 0.002, 1.2, 0.5, "snap_at_first_crack"),
        (0.3, 0.0008, 4, 0.5, "gradual_rupture"),
    ],
)
def test_the_limit_is_the_top_of_a_path_traced_by_elongation(stiffness, crack, ductility, position, regime):
    row = solve(MODEL, **brace(stiffness, crack, ductility, brace_position=position)).iloc[0]
    top = minimize_scalar(
        lambda times: -load_at(times * crack, stiffness, crack, ductility, position),
        bounds=(1, ductility),
        options={"xatol": 1e-6},
    )
    assert row.regime == regime
    assert row.limit_load_ratio == approx(-top.fun, rel=1e-5)
    # The top is flat, so its place is less certain than its height.
    assert row.limit_total_deflection_ratio == approx(top.x * crack, rel=1e-3)


def test_loads_and_forces_keep_their_order_over_the_whole_range():
    rows = solve(MODEL, **sample(5000, 3, "exact"))
    assert not (rows.crack_load_ratio > rows.limit_load_ratio).any()
    assert (rows.limit_load_ratio <= rows.critical_load_ratio).all()
    assert not (rows.limit_brace_force_ratio > rows.brace_strength_ratio * (1 + 1e-15)).any()
    faded = rows[rows.regime == "gradual_rupture"]
    assert (faded.limit_brace_force_ratio == 0).all()
    bow = faded.bow_ratio * np.sin(np.pi * faded.brace_position)
    assert_allclose(faded.limit_load_ratio, 1 - bow / faded.limit_total_deflection_ratio, atol=1e-12)


@pytest.mark.parametrize(("position", "fit"), [(0.5, "straight"), (0.25, "bowed")])
def test_an_uncracked_brace_is_an_elastic_one(position, fit):
    bar = {
        "stiffness_ratio": 10,
        "brace_position": position,
        "brace_fit": fit,
        "probe_load_ratio": [0, 1, 1.8],
    }
    names = ["critical_load_ratio", "total_deflection_ratio", "brace_force_ratio"]
    assert_allclose(
        solve(MODEL, crack_elongation_ratio=0.1, **bar)[names], solve("elastic_brace", **bar)[names]
    )


def test_a_clean_break_leaves_the_bare_bar():
    row = solve(MODEL, **brace(1, 0.001, 1, probe_load_ratio=0.9)).iloc[0]
    assert row.regime == "snap_at_first_crack"
    assert row.limit_load_ratio == approx(row.crack_load_ratio)
    assert (row.max_load_ratio, row.total_deflection_ratio, row.brace_force_ratio) == approx((1, 0.01, 0))


def test_the_limit_state_is_steady_as_a_stiff_brace_nears_midspan():
    # The second mode takes the brace along, however slightly it is misplaced.
    rows = solve(MODEL, **brace(40, 0.002, 20, brace_position=0.5 + np.geomspace(2e-16, 1e-5, 30)))
    assert set(rows.regime) == {"snap_while_softening"}
    assert_allclose(rows.limit_load_ratio, 4, rtol=1e-7)
    assert_allclose(rows.limit_total_deflection_ratio, 0.04 / (1 + np.sqrt(1 + 3 * 40)), rtol=1e-7)


@pytest.mark.parametrize(
    ("method", "limits"),
    [
        ("exact", [2.4683, 1.1658, 1.7008]),
        ("published", [3.0916, 1.4434, 4]),
        ("published_literal", [4, 2.2784, 4]),
    ],
)
def test_the_paper_overstates_the_limit(method, limits):
    rows = solve(MODEL, method=method, **brace([10, 4, 6], [0.002, 0.001, 0.002], [4, 6, 1.2]))
    assert_allclose(rows.limit_load_ratio, limits, atol=5e-5)


@pytest.mark.parametrize(
    "inputs", [brace(4, 0.001, 6), brace(40, 0.00018, 8), brace(3, 0.001, 1, brace_fit="bowed")]
)
def test_path_runs_through_solved_states_to_the_limit(inputs):
    path = stored_curve(MODEL, "path", **inputs)
    rows = solve(MODEL, probe_load_ratio=path.load_ratio[:-1], **inputs)
    assert_allclose(path.load_ratio, np.linspace(0, rows.limit_load_ratio[0], 101))
    for name in ("total_deflection_ratio", "brace_force_ratio"):
        assert_allclose(path[name], [*rows[name], rows[f"limit_{name}"][0]], equal_nan=False)


def test_no_path_for_a_broken_brace_or_the_papers_methods():
    assert stored_curve(MODEL, "path", **brace(1, 1e-5, 3)).empty
    assert stored_curve(MODEL, "path", method="published", **brace(4, 0.001, 6)).empty
