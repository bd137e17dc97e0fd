import numpy as np
import pytest
from pytest import approx

from study_lib import solve


@pytest.mark.parametrize("braces", [1, 2, 3, 8, 40])
def test_winter_against_the_equilibrium_of_the_chain(braces):
    kinks = 2 * np.eye(braces) - np.eye(braces, k=1) - np.eye(braces, k=-1)
    stiffnesses, modes = np.linalg.eigh(kinks)
    offsets = 0.002 * modes[:, -1] / np.abs(modes[:, -1]).max()
    movements = np.linalg.solve(5 * np.eye(braces) - kinks, kinks @ offsets)
    row = solve("brace_rule", braces=braces, provided_stiffness=5).iloc[0]
    assert row.ideal_stiffness == approx(stiffnesses[-1])
    assert row.brace_deflection == approx(np.abs(movements).max())
    assert row.brace_force_fraction == approx(5 * np.abs(movements).max())


@pytest.mark.parametrize("method", ["winter", "aisc360_commentary"])
def test_round_stiffnesses_fall_on_the_right_side_of_each_boundary(method):
    rows = solve("brace_rule", method=method, braces=[1, 1, 2, 2], provided_stiffness=[2, 4, 3, 6])
    assert list(rows.regime) == ["below_ideal", "adequate"] * 2
    assert list(rows.brace_force_fraction.isna()) == [True, False] * 2


def test_a_stiffness_left_out_is_the_required_one():
    rows = solve("brace_rule", method=["winter", "aisc360", "aisc360_commentary"], design_basis="asd")
    assert list(rows.provided_stiffness) == list(rows.required_stiffness) == [4, 16, 8]
    assert list(rows.brace_force_fraction) == approx([0.008, 0.01, 0.01])


def test_one_ideal_brace_is_the_full_bracing_of_the_elastic_bar():
    # The force is 4 Euler loads, and a bay is half the bar.
    ideal = solve("brace_rule", braces=1).ideal_stiffness[0] * 4 / 0.5
    assert solve("elastic_brace", stiffness_ratio=1).full_bracing_stiffness_ratio[0] == ideal
