"""Springs, sway, braces, taper and bending loads: closed forms, and what must hold for every member."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

import study_lib
from benchmarks.samples import column as samples

SQUARE = {"depth": 100, "width": 100, "elastic_modulus": 200_000, "yield_stress": 250}
STIFFNESS = 200_000 * 100**4 / 12
TEE = {"section": "tee", "flange_thickness": 10, "web_thickness": 8}
MESH_ERROR = 0.005


def solve(**inputs):
    rows = study_lib.solve("column", **inputs)
    assert list(rows.message[rows.status != "ok"]) == []
    return rows


@cache
def sampled():
    cases = samples.members(400, seed=5)
    return cases, study_lib.solve("column", **cases)


@pytest.mark.parametrize("name", ["column", "column_members", "column_materials"])
def test_the_reference_cases_through_a_run(lab, name):
    cases = yaml.safe_load((Path(__file__).parents[2] / "reference" / f"{name}.yaml").read_text())
    listed = [case["inputs"] | {"label": str(number)} for number, case in enumerate(cases)]
    lab.write(yaml.safe_dump({"sweeps": {"a": {"model": "column", "cases": listed}}}))
    assert lab.command("run", lab.config, "--no-report", "--out", lab.out).returncode == 0
    for case, (_, row) in zip(cases, lab.rows().iterrows(), strict=True):
        for key, value in ({"status": "ok"} | case["expect"]).items():
            number = np.nan if value is None else value
            close = (
                value if isinstance(value, str) else pytest.approx(number, case["rtol"], case["atol"], True)
            )
            assert row[key] == close, (case["inputs"], key)


def test_the_length_factor_solves_the_equations_of_the_alignment_charts():
    bottom, top = np.meshgrid([1e-3, 0.4, 3, 1e4], [0.02, 1, 1e5])
    given = SQUARE | {"length": 4000, "g_factor_bottom": bottom, "g_factor_top": top}
    product, total = (bottom * top).ravel(), (bottom + top).ravel()
    x = np.pi / solve(**given, supports="sway").effective_length_factor
    np.testing.assert_allclose((product * x**2 - 36) / (6 * total), x / np.tan(x), rtol=1e-6)
    x = np.pi / solve(**given, supports="non_sway").effective_length_factor
    np.testing.assert_allclose(
        product / 4 * x**2 + total / 2 * (1 - x / np.tan(x)), 1 - 2 * np.tan(x / 2) / x, rtol=1e-6
    )


def test_a_pinned_member_on_a_sway_spring_tips_over_or_buckles():
    springs = np.array([1e-6, 50, 1e6])
    rows = solve(**SQUARE, length=4000, supports="sway", sway_spring=springs)
    np.testing.assert_allclose(rows.critical_load, np.minimum(springs * 4000, np.pi**2 * STIFFNESS / 4000**2))


def test_the_critical_load_on_a_foundation_is_the_least_over_the_waves():
    foundation, waves = np.geomspace(1e-3, 1e3, 13), np.arange(1, 60)[:, None] * np.pi / 9000
    rows = solve(**SQUARE, length=9000, continuous_brace_stiffness=foundation)
    np.testing.assert_allclose(
        rows.critical_load, (STIFFNESS * waves**2 + foundation / waves**2).min(axis=0), rtol=2e-4
    )


def test_first_order_moments_are_those_of_beam_tables():
    supports = ["pinned_pinned", "fixed_pinned", "fixed_fixed", "fixed_free"]
    line = solve(**SQUARE, length=2000, supports=supports, transverse_line_load=2)
    np.testing.assert_allclose(
        line.first_order_moment / (2 * 2000**2), [1 / 8, 1 / 8, 1 / 12, 1 / 2], rtol=1e-3
    )
    point = solve(**SQUARE, length=2000, supports=supports, transverse_point_load=-900)
    np.testing.assert_allclose(
        point.first_order_moment / (900 * 2000), [1 / 4, 3 / 16, 1 / 8, 1 / 2], rtol=1e-3
    )


@pytest.mark.parametrize(
    "stiffer",
    [
        {"brace_stiffness": 2, "continuous_brace_stiffness": 2},
        {"rotation_spring_bottom": 2, "rotation_spring_top": 2, "sway_spring": 2},
        {"g_factor_bottom": 0.5, "g_factor_top": 0.5},
    ],
)
def test_a_stiffer_spring_or_brace_never_lowers_the_critical_load(stiffer):
    cases, rows = sampled()
    changed = study_lib.solve(
        "column", **cases | {name: factor * cases[name] for name, factor in stiffer.items()}
    )
    gain = (changed.critical_load / rows.critical_load - 1).dropna()
    assert gain.min() > -MESH_ERROR / 5
    assert (gain > 0.01).sum() > 30


@pytest.mark.parametrize(
    ("supports", "springs"),
    [
        (
            "fixed_fixed",
            {"supports": "non_sway", "rotation_spring_bottom": 1e18, "rotation_spring_top": 1e18},
        ),
        ("fixed_pinned", {"supports": "non_sway", "rotation_spring_bottom": 1e18}),
        ("fixed_free", {"supports": "sway", "rotation_spring_bottom": 1e18, "out_of_plumb_ratio": 0}),
    ],
)
def test_very_stiff_springs_give_the_clamped_column(supports, springs):
    """Without a bow, whose shape differs between the two."""
    given = SQUARE | {"slenderness": [30, 90, 200], "bow": 0, "transverse_line_load": 0.3}
    clamped, sprung = solve(**given, supports=supports), solve(**given, **springs)
    for name in ("peak_load", "critical_load", "first_yield_load", "effective_length_factor"):
        np.testing.assert_allclose(sprung[name], clamped[name], rtol=1e-5)


def test_a_member_turned_upside_down_carries_the_same_load():
    cases = sampled()[0] | {"supports": "non_sway", "top_depth_ratio": 1}
    turned = {
        f"{name}_{end}": cases[f"{name}_{other}"]
        for name in ("eccentricity", "applied_moment", "rotation_spring", "g_factor")
        for end, other in (("top", "bottom"), ("bottom", "top"))
    }
    turned |= {name: np.round(1 - cases[name], 15) for name in ("brace_position", "transverse_load_position")}
    turned["second_bow"] = cases["second_bow"] * (-1) ** cases["equal_brace_count"]
    upright, upside_down = (study_lib.solve("column", **inputs) for inputs in (cases, cases | turned))
    assert (upright.status == "ok").sum() > 350
    for name in ("peak_load", "load_factor", "critical_load", "first_yield_load"):
        np.testing.assert_allclose(upside_down[name], upright[name], rtol=MESH_ERROR / 5)


def test_a_taper_turned_upside_down_carries_the_same_load():
    given = SQUARE | {"length": [2000, 6000], "transverse_line_load": 1}
    growing, shrinking = (
        solve(**given, top_depth_ratio=2),
        solve(**given | {"depth": 200}, top_depth_ratio=0.5),
    )
    for name in ("peak_load", "critical_load", "member_mass"):
        np.testing.assert_allclose(growing[name], shrinking[name], rtol=MESH_ERROR / 5)


def test_many_weak_braces_approach_the_foundation():
    given, counts = SQUARE | {"length": 9000, "second_bow": 4, "second_bow_waves": 2}, np.array([2, 5, 20])
    foundation = solve(**given, continuous_brace_stiffness=0.3).iloc[0]
    braced = solve(**given, equal_brace_count=counts, brace_stiffness=0.3 * 9000 / (counts + 1))
    for name in ("peak_load", "critical_load"):
        gaps = abs(braced[name] / foundation[name] - 1)
        assert gaps[0] > 0.01 > MESH_ERROR / 5 > gaps[2]


def test_the_share_of_the_held_load_that_is_carried_is_named():
    strength = solve(**SQUARE, length=3000).peak_load[0]
    row = study_lib.solve(
        "column", **SQUARE, length=3000, held_axial_load=2 * strength, applied_moment_top=1
    ).iloc[0]
    assert (row.status, row.message) == (
        "invalid",
        "the held loads are not carried; the member takes 0.5 of them",
    )


@pytest.mark.parametrize(
    ("case", "named"),
    [
        (TEE | {"web_fillet_radius": 47}, "web_fillet_radius"),
        (TEE | {"top_depth_ratio": 2}, "top_depth_ratio"),
        (TEE | {"section": "i_section", "top_depth_ratio": 0.2}, "top_depth_ratio"),
        (TEE | {"section": "mono_i"}, "second_flange_width"),
        (TEE | {"residual_pattern": "eccs"}, "residual_pattern"),
        ({"section": "box", "thickness": 5, "corner_radius": 20, "box_inner_radius": 5}, "box_inner_radius"),
        ({"supports": "sway", "g_factor_top": 1, "rotation_spring_top": 1e9}, "g_factor_top"),
        ({"supports": "non_sway", "g_factor_top": 0, "applied_moment_top": 1}, "applied_moment_top"),
        ({"held_axial_load": 1, "reference_axial_load": 1, "transverse_line_load": 1}, "only one"),
        (
            {"held_axial_load": 1, "transverse_point_load": 1, "transverse_load_position": 1},
            "held_axial_load",
        ),
        ({"continuous_brace_stiffness": 1e12}, "continuous_brace_stiffness"),
    ],
)
def test_an_invalid_member_names_its_input(case, named):
    row = study_lib.solve("column", **SQUARE, length=3000, **case).iloc[0]
    assert row.status == "invalid"
    assert named in row.message


def test_inputs_that_a_case_does_not_use_leave_its_released_id():
    unused = {
        "temperature": 1500,
        "ultimate_stress": 1,
        "local_buckling": "csm",
        "g_factor_top": -1,
        "designation": "C1",
    }
    for given in ({}, unused):
        assert solve(depth=100, width=100, length=3000, **given).case_id[0] == "2f60eacd634c57d0"


def test_a_run_suggests_a_second_bow_where_a_braced_column_bifurcates(lab):
    lab.write_sweep("fixed: {depth: 100, width: 100, length: 8 m, brace_stiffness: 2000}", model="column")
    finished = lab.command("run", lab.config, "--no-report", "--out", lab.out)
    assert "give a second_bow" in " ".join((finished.stdout + finished.stderr).split())
