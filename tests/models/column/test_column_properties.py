"""What holds for every column, on seeded samples."""

from functools import cache

import numpy as np
import pytest

import study_lib
from benchmarks.column_accuracy import errors_against_fine_mesh, solver_input_for
from benchmarks.samples import column as samples
from study_lib.mechanics.beam.batch import solve_members
from study_lib.mechanics.beam.data import END_SECTION

LENGTHS = (
    *("depth", "width", "diameter", "thickness", "flange_thickness", "web_thickness", "corner_radius"),
    *("second_bow", "eccentricity_top", "eccentricity_bottom"),
)


@cache
def sampled():
    cases = samples.textbook(600, seed=7)
    return cases, study_lib.solve("column", **cases)


def test_the_solver_finds_no_peak_above_the_critical_load():
    """Before the model clips the mesh's error."""
    cases, rows = sampled()
    assert set(rows.status) <= {"ok", "invalid"}
    peaks = solve_members(solver_input_for(cases)).peaks
    ratios = peaks["load"] / peaks["critical_load"]
    assert len(ratios) > 550
    assert ratios.min() > 0
    assert 0.999 < ratios.max() < 1.0005


def test_the_fast_path_agrees_with_the_general_equations():
    """A foundation too weak to matter sends a column down the general path."""
    cases = samples.rolled(200, seed=6) | {"material": np.resize(["bilinear", "two_stage"], 200)}
    fast, general = (
        solve_members(solver_input_for(cases | {"continuous_brace_stiffness": stiffness}), fine=True).peaks
        for stiffness in (0, 1e-30)
    )
    assert (fast["load"] != general["load"]).any()
    for name in ("load", "first_yield_load", "first_order_moment"):
        np.testing.assert_allclose(fast[name], general[name], rtol=1e-4)


def test_scaling_all_lengths_leaves_the_capacity_unchanged():
    cases, rows = sampled()
    scaled = {name: 3.7 * cases[name] for name in (*LENGTHS, "brace_stiffness")}
    np.testing.assert_allclose(study_lib.solve("column", **cases | scaled).capacity, rows.capacity, rtol=1e-6)


def test_the_order_of_a_batch_changes_no_row():
    cases, rows = sampled()
    backwards = study_lib.solve("column", **{name: values[::-1] for name, values in cases.items()})
    numbers = rows.select_dtypes("number").columns
    np.testing.assert_array_equal(backwards[numbers][::-1], rows[numbers])


def test_turning_a_pinned_column_upside_down_changes_nothing():
    cases = samples.practical(300, seed=8) | {"supports": "pinned_pinned"}
    turned = {
        "eccentricity_top": cases["eccentricity_bottom"],
        "eccentricity_bottom": cases["eccentricity_top"],
        "second_bow": -cases["second_bow"],
        "brace_position": np.round(1 - cases["brace_position"], 15),
    }
    upright, upside_down = (study_lib.solve("column", **inputs) for inputs in (cases, cases | turned))
    for name in ("peak_load", "critical_load", "first_yield_load"):
        np.testing.assert_allclose(upside_down[name], upright[name], rtol=1e-4)


def test_a_larger_bow_never_helps_a_concentric_pinned_column():
    centric = ("eccentricity_top", "eccentricity_bottom", "brace_stiffness", "second_bow")
    cases = samples.practical(300, seed=9) | dict.fromkeys(centric, 0) | {"supports": "pinned_pinned"}
    bows = (0.0005, 0.001, 0.002, 0.005, 0.02)
    capacities = [study_lib.solve("column", **cases | {"bow_ratio": bow}).capacity for bow in bows]
    assert (np.diff(capacities, axis=0) < 0).all()


@pytest.mark.parametrize(("draw", "count"), [(samples.rolled, 3000), (samples.practical, 400)])
def test_the_chosen_mesh_agrees_with_a_fine_one(draw, count):
    errors, _ = errors_against_fine_mesh(solver_input_for(draw(count, seed=10)))
    assert np.mean(errors < 0.003) >= 0.995
    assert errors.max() < (0.003 if draw is samples.rolled else 0.015)


def test_an_end_section_governs_where_it_does_on_a_fine_mesh():
    cases = samples.rolled(150, seed=3)
    cases |= {
        "length": cases["length"] / 4,
        "eccentricity_top": cases["depth"] / 3,
        "eccentricity_bottom": 0 * cases["depth"],
    }
    batch = solver_input_for(cases)
    chosen, fine = (solve_members(batch, fine=fine).peaks["regime"] == END_SECTION for fine in (False, True))
    assert 10 < fine.sum() < 140
    assert (chosen != fine).sum() <= 1


@pytest.mark.parametrize("draw", [samples.members, samples.materials])
def test_the_mesh_of_a_real_member_agrees_with_a_fine_one(draw):
    errors, _ = errors_against_fine_mesh(solver_input_for(draw(200, seed=10)))
    assert np.sum(errors > 0.005) <= 4  # One in a hundred may miss; the benchmark counts thousands.
