"""Dorogov's bar with a spring."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from study_lib import solve
from tests.models.bracing import beam_elements
from tests.models.stored_curves import stored_curve

MODEL = "elastic_brace"


@pytest.mark.parametrize("position", [0.01, 0.3, 0.49, 0.5])
def test_critical_load_against_beam_elements(position):
    stiffnesses = [0, 1.6, 8, 15.9, 16, 100, 1e8]
    rows = solve(MODEL, stiffness_ratio=stiffnesses, brace_position=position)
    expected = [beam_elements.critical_load(stiffness, position) for stiffness in stiffnesses]
    assert_allclose(rows.critical_load_ratio, expected, rtol=1e-7)
    assert rows.rigid_brace_load_ratio[0] == approx(beam_elements.critical_load(1e14, position), rel=1e-7)


@pytest.mark.parametrize("position", [0.3, 0.5])
@pytest.mark.parametrize("load", [0, 1 - 1e-13, 1, 1.003, 2.5])
def test_shape_against_beam_elements(load, position):
    shape = stored_curve(MODEL, "shape", stiffness_ratio=30, brace_position=position, probe_load_ratio=load)
    expected = beam_elements.total_deflections(load, 0.001, position, stiffness=30)
    assert_allclose(shape.total_deflection_ratio, expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize(("stiffness", "position"), [(2, 0.5), (12, 0.5), (40, 0.5), (8, 0.3), (100, 0.8)])
def test_agrees_with_an_elastic_braced_column(stiffness, position):
    length, side, modulus = 4000, 20, 210_000
    euler_load = np.pi**2 * modulus * side**4 / 12 / length**2
    column = solve(
        "column",
        material="elastic",
        elastic_modulus=modulus,
        length=length,
        depth=side,
        width=side,
        bow_ratio=0.002,
        deflection_limit=0.002,
        brace_stiffness=stiffness * euler_load / length,
        brace_position=position,
    ).iloc[0]
    inputs = {
        "stiffness_ratio": stiffness,
        "brace_position": position,
        "brace_fit": "bowed",
        "bow_ratio": 0.002,
        "probe_load_ratio": min(column.max_load_ratio, 4 - 1e-9),
    }
    bar, shape = solve(MODEL, **inputs).iloc[0], stored_curve(MODEL, "shape", **inputs)
    added = shape.total_deflection_ratio - 0.002 * np.sin(np.pi * shape.position_ratio)
    assert column.critical_load / euler_load == approx(bar.critical_load_ratio, rel=1e-9)
    # The column is solved on a mesh.
    assert column.brace_force / euler_load == approx(bar.brace_force_ratio, rel=5e-3)
    assert column.peak_deflection / length == approx(added.abs().max(), rel=5e-3)


def test_the_papers_figure_3_and_the_truth():
    stiffnesses = [1.6, 3.2, 4.8, 6.4, 8]
    printed = solve(MODEL, method="published", stiffness_ratio=stiffnesses)
    true = solve(MODEL, stiffness_ratio=stiffnesses)
    assert_allclose(printed.critical_load_ratio, [1.5194, 2.0635, 2.6424, 3.2744, 4], atol=5e-5)
    assert_allclose(true.critical_load_ratio, [1.3225, 1.6412, 1.9557, 2.2657, 2.5707], atol=5e-5)


def test_the_corrected_line_is_safe_and_within_three_percent():
    stiffnesses = np.linspace(0, 20, 201)
    line = solve(MODEL, method="corrected_linear", stiffness_ratio=stiffnesses).critical_load_ratio
    assert (line / solve(MODEL, stiffness_ratio=stiffnesses).critical_load_ratio).between(0.97, 1).all()


@pytest.mark.parametrize(
    ("method", "position"),
    [
        ("exact", 0.5),
        ("exact", 0.35),
        ("published", 0.5),
        ("published_linear", 0.5),
        ("corrected_linear", 0.5),
    ],
)
def test_the_required_stiffness_gives_back_the_load(method, position):
    bar = {"method": method, "brace_position": position}
    loads = [1, 1.001, 2, 3.4, *([4] if position == 0.5 else [])]
    required = solve(MODEL, stiffness_ratio=0, probe_load_ratio=loads, **bar).required_stiffness_ratio
    assert_allclose(solve(MODEL, stiffness_ratio=required, **bar).critical_load_ratio, loads, rtol=1e-13)


def test_no_spring_reaches_the_load_of_a_rigid_brace_off_midspan():
    bar = {"stiffness_ratio": 1e8, "brace_position": np.linspace(0.01, 0.49, 49)}
    rigid = solve(MODEL, **bar).rigid_brace_load_ratio
    assert solve(MODEL, probe_load_ratio=rigid, **bar).required_stiffness_ratio.isna().all()


def test_a_load_within_rounding_of_the_critical_never_bends_the_bar_backwards():
    bar = {"stiffness_ratio": np.geomspace(1e-15, 1e8, 2000), "brace_position": 0.3}
    just_below = np.nextafter(solve(MODEL, **bar).critical_load_ratio, 0)
    rows = solve(MODEL, probe_load_ratio=just_below, **bar)
    assert set(rows.status) == {"ok"}
    assert rows.total_deflection_ratio.min() > 0


def test_a_brace_a_rounding_error_off_midspan_acts_as_one_at_midspan():
    rows = solve(
        MODEL, stiffness_ratio=32, brace_position=np.nextafter(0.5, [0, 0.5, 1]), probe_load_ratio=3.9
    )
    for name in ("critical_load_ratio", "rigid_brace_load_ratio", "brace_force_ratio"):
        assert_allclose(rows[name], rows[name][1], rtol=1e-13)


def test_brace_force_as_a_fully_braced_bar_buckles():
    row = solve(MODEL, stiffness_ratio=32, brace_fit="bowed", probe_load_ratio=4 - 1e-14).iloc[0]
    assert row.brace_force_ratio == approx(128 * 0.001 / 3, rel=1e-12)


@pytest.mark.parametrize("method", ["exact", "published"])
def test_path_runs_through_solved_states(method):
    paths = stored_curve(MODEL, "path", method=method, stiffness_ratio=[0, 6])
    path = paths[paths.case == 1]
    rows = solve(MODEL, method=method, stiffness_ratio=6, probe_load_ratio=path.load_ratio)
    assert_allclose(path.load_ratio, np.linspace(0, 0.99, 101) * rows.critical_load_ratio)
    assert_allclose(path.total_deflection_ratio, rows.total_deflection_ratio)


def test_curves_are_empty_without_a_state():
    assert stored_curve(MODEL, "shape", stiffness_ratio=6, probe_load_ratio=[np.nan, 3]).empty
    assert stored_curve(MODEL, "path", method="corrected_linear", stiffness_ratio=6).empty
