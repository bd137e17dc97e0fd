"""Dorogov's bar under a side force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from study_lib import solve
from tests.models.bracing import beam_elements
from tests.models.stored_curves import stored_curve

MODEL = "lateral_force"


@pytest.mark.parametrize("position", [0.01, 0.3, 0.5])
@pytest.mark.parametrize("load", [0, 0.005, 0.9, 2.5])
def test_shape_against_beam_elements(load, position):
    shape = stored_curve(MODEL, "shape", load_ratio=load, lateral_force_ratio=0.02, force_position=position)
    expected = beam_elements.total_deflections(load, 0.001, position, force=0.02)
    assert_allclose(shape.total_deflection_ratio, expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize(("method", "divisor"), [("exact", 48), ("published", 32)])
def test_only_exact_gives_the_deflection_of_a_simple_beam(method, divisor):
    row = solve(MODEL, method=method, load_ratio=0, lateral_force_ratio=1, bow_ratio=0).iloc[0]
    assert row.total_deflection_ratio == approx(-(np.pi**2) / divisor)


@pytest.mark.parametrize(
    ("method", "initial", "critical", "balanced"),
    [
        ("published", 32 / np.pi**2, np.pi, (np.pi - 3) / 4),
        ("exact", 48 / np.pi**2, np.pi**2 / 2, -0.0162994),
    ],
)
def test_the_papers_numbers(method, initial, critical, balanced):
    row = solve(MODEL, method=method, load_ratio=1, bow_ratio=0.01).iloc[0]
    assert row.initial_restoring_force_ratio == approx(0.01 * initial)
    assert row.critical_restoring_force_ratio == approx(0.01 * critical)
    assert row.balanced_total_deflection_ratio == approx(0.01 * balanced, rel=5e-6)


@pytest.mark.parametrize(("method", "position"), [("exact", 0.2), ("published", 0.5)])
def test_the_named_forces_do_what_they_say(method, position):
    bar = {"method": method, "force_position": position, "load_ratio": [0, 0.7, 2]}
    named = solve(MODEL, **bar)

    def deflections(force):
        return solve(MODEL, lateral_force_ratio=force, **bar).total_deflection_ratio

    assert deflections(named.initial_restoring_force_ratio)[0] == approx(0, abs=1e-17)
    assert_allclose(deflections(named.holding_force_ratio), 0.001 * np.sin(np.pi * position))
    assert_allclose(
        deflections(named.critical_restoring_force_ratio), named.balanced_total_deflection_ratio, rtol=1e-9
    )


@pytest.mark.parametrize(
    ("method", "force", "regime", "sides"),
    [
        ("exact", 0.0048, "with_bow", [1, 1]),
        ("exact", 0.0049, "reverses_to_bow", [-1, 1]),
        ("exact", 0.005, "against_bow", [-1, -1]),
        ("published", 0.0032, "reverses_from_bow", [1, -1]),
    ],
)
def test_the_regime_tells_where_the_path_starts_and_ends(method, force, regime, sides):
    inputs = {"method": method, "load_ratio": 0.5, "lateral_force_ratio": force}
    path = stored_curve(MODEL, "path", **inputs)
    assert solve(MODEL, **inputs).regime[0] == regime
    assert list(np.sign(path.total_deflection_ratio[[0, 100]])) == sides
    assert_allclose(path.load_ratio, np.linspace(0, 0.99, 101))


@pytest.mark.parametrize("method", ["exact", "published"])
def test_shape_is_pinned_and_is_empty_at_the_euler_load(method):
    shape = stored_curve(MODEL, "shape", method=method, load_ratio=[1, 0.5], lateral_force_ratio=0.01)
    assert list(shape.case) == [1] * 101
    assert list(shape.total_deflection_ratio[[0, 100]]) == [0, 0]
