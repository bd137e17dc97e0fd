"""The real column against published values, classical limits, other models and a second solver."""

from pathlib import Path

import numpy as np
import pytest

import study_lib
from benchmarks.samples import column as samples
from study_lib.models import find_model, model_names
from tests.models.column import plain_column

SQUARE = {"depth": 100, "width": 100, "elastic_modulus": 200_000, "yield_stress": 250}
HEB_200 = {"section": "i_section", "depth": 200, "width": 200, "flange_thickness": 15, "web_thickness": 9}
TUBE = {"section": "tube", "diameter": 168.3, "thickness": 8}
SUPPORTS = ["pinned_pinned", "fixed_pinned", "fixed_fixed", "fixed_free"]


def solve(**inputs):
    rows = study_lib.solve("column", **inputs)
    assert list(rows.message[rows.status != "ok"]) == []
    return rows


def test_the_workload_is_within_half_a_per_cent_of_opensees(lab):
    workload = Path(samples.__file__).parents[1] / "workload.csv"
    rows = lab.sweep(f"cases: {{file: '{workload}', keep: [expected_peak_load]}}", model="column")
    assert len(rows) == 200
    np.testing.assert_allclose(rows.peak_load, rows.expected_peak_load, rtol=0.005)


def test_w8x31_agrees_with_denavit():
    rows = solve(
        section="i_section",
        depth="8 in",
        width="8 in",
        flange_thickness="0.435 in",
        web_thickness="0.285 in",
        elastic_modulus="29000 ksi",
        yield_stress="36 ksi",
        residual_pattern="lehigh",
        axis=["strong", "strong", "weak", "weak"],
        slenderness=[80, 120, 80, 120],
    )
    np.testing.assert_allclose(rows.capacity, [0.7306, 0.4606, 0.6508, 0.4193], rtol=0.01)


@pytest.mark.parametrize(
    "case",
    [
        SQUARE | {"slenderness": 70, "eccentricity_top": 30, "eccentricity_bottom": -20, "bow_ratio": 0.004},
        SQUARE | {"slenderness": 30, "modulus_ratio": 0.02, "bow_ratio": 0.002},
        SQUARE | {"slenderness": 120, "supports": "fixed_pinned", "eccentricity_top": -8},
        HEB_200 | {"slenderness": 45, "residual_pattern": "eccs", "residual_stress": 0.8, "axis": "weak"},
        HEB_200 | {"slenderness": 90, "residual_pattern": "lehigh", "eccentricity_top": -120},
        HEB_200
        | {"length": 16_000, "residual_pattern": "eccs", "brace_stiffness": 600, "brace_position": 0.7},
        TUBE | {"length": 8000, "brace_stiffness": 3000, "second_bow": -4, "eccentricity_bottom": 10},
        TUBE | {"slenderness": 35, "material": "ramberg_osgood", "hardening_exponent": 40},
        TUBE | {"slenderness": 110, "material": "ramberg_osgood", "supports": "fixed_pinned"},
    ],
)
def test_a_plain_second_solver_finds_the_same_peak(case):
    row = solve(**case).iloc[0]
    assert row.peak_load == pytest.approx(plain_column.peak_load(row), rel=0.003)


def test_a_straight_rectangular_bar_agrees_with_the_quadrature_of_unequal_eccentricity():
    slenderness, ratio = np.array([40, 80, 120, 160]), np.array([1, 0.5, 0, -0.5])
    rows = solve(
        **SQUARE, slenderness=slenderness, bow=0, eccentricity_top=20, eccentricity_bottom=20 * ratio
    )
    other = study_lib.solve(
        "unequal_eccentricity",
        slenderness=slenderness,
        core_eccentricity_ratio=1.2,
        end_moment_ratio=ratio,
        yield_strain=0.00125,
    )
    np.testing.assert_allclose(rows.capacity, other.capacity, rtol=0.002)


@pytest.mark.parametrize("supports", SUPPORTS)
def test_an_elastic_bow_grows_by_the_amplification_factor(supports):
    rows = solve(
        **SQUARE, material="elastic", supports=supports, relative_slenderness=3, deflection_limit=0.004
    )
    assert rows.regime[0] == "deflection_limit"
    assert rows.peak_deflection[0] == pytest.approx(0.004 * rows.length[0], rel=1e-6)
    assert rows.max_load_ratio[0] == pytest.approx(0.004 / (0.004 + 0.001), rel=1e-4)


def test_an_elastic_column_that_is_all_but_perfect_reaches_its_deflection_limit():
    rows = solve(**SQUARE, material="elastic", slenderness=300, bow_ratio=[1e-5, 1e-7, 1e-9])
    assert set(rows.regime) == {"deflection_limit"}
    np.testing.assert_allclose(rows.max_load_ratio, 0.1 / (0.1 + rows.bow_ratio), rtol=1e-5)


def test_an_elastic_column_never_yields_however_small_its_bow():
    rows = solve(**SQUARE, material="elastic", slenderness=300, bow_ratio=[1e-12, 1e-16])
    assert set(rows.regime) <= {"bifurcation", "deflection_limit"}
    np.testing.assert_allclose(rows.max_load_ratio, 1, rtol=1e-5)


def test_first_yield_of_a_straight_bar_follows_the_secant_formula():
    rows = solve(**SQUARE, slenderness=[20, 100, 300], bow=0, eccentricity_top=-15, eccentricity_bottom=-15)
    load = rows.first_yield_load
    moment = load * 15 / np.cos(np.pi / 2 * np.sqrt(load / rows.critical_load))
    np.testing.assert_allclose(load / rows.area + moment / rows.elastic_section_modulus, 250, rtol=1e-5)


def test_an_elastic_column_stopped_at_the_yield_strain_carries_its_first_yield_load():
    """The closed form of first yield against the stations, for every support and brace."""
    cases = samples.practical(600, seed=3) | {"material": "elastic", "residual_pattern": "none"}
    rows = solve(**cases, strain_limit=np.maximum(cases["yield_stress"] / cases["elastic_modulus"], 0.001))
    rows = rows[rows.regime.isin(["strain_limit", "end_section"])]
    assert len(rows) > 500
    np.testing.assert_allclose(rows.peak_load, rows.first_yield_load, rtol=0.002)


def test_two_perfectly_plastic_flanges_peak_at_first_yield():
    rows = solve(
        section="two_flange",
        depth=200,
        width=150,
        flange_thickness=10,
        slenderness=np.repeat([20, 60, 150], 3),
        eccentricity_top=40,
        eccentricity_bottom=[40, 0, -40] * 3,
    )
    np.testing.assert_allclose(rows.peak_load, rows.first_yield_load, rtol=0.001)


def test_hardening_flanges_carry_on_after_an_end_has_yielded():
    """Every step fails at the corner until the end's own strain is the one prescribed."""
    flanges = {"section": "two_flange", "depth": 200, "width": 150, "flange_thickness": 10}
    rows = solve(
        **flanges, slenderness=45, modulus_ratio=0.012, eccentricity_top=250, eccentricity_bottom=110
    )
    assert rows.peak_load[0] > 1.015 * rows.first_yield_load[0]


def test_a_short_end_section_reaches_the_plastic_interaction_curve():
    rows = solve(**SQUARE, slenderness=5, bow=0, eccentricity_top=[25, 100, 1000], strain_limit=0.2)
    assert set(rows.regime) == {"end_section"}
    np.testing.assert_allclose(rows.peak_moment, rows.peak_load * rows.eccentricity_top)
    plastic_moment = 250 * rows.plastic_section_modulus
    np.testing.assert_allclose(rows.peak_moment / plastic_moment + rows.capacity**2, 1, rtol=0.002)


def test_a_perfect_column_stops_at_its_tangent_modulus_load():
    rows = solve(**SQUARE, bow=0, modulus_ratio=0.2, slenderness=[15, 30, 60, 120], strain_limit=0.02)
    by_formula = np.minimum(rows.critical_load, np.maximum(rows.squash_load, 0.2 * rows.critical_load))
    at_limit = rows.area * (250 + 0.2 * (0.02 * 200_000 - 250))
    np.testing.assert_allclose(rows.peak_load, np.minimum(by_formula, at_limit), rtol=1e-12)
    assert list(rows.regime) == ["strain_limit", "bifurcation", "bifurcation", "bifurcation"]


@pytest.mark.parametrize("pattern", ["eccs", "lehigh"])
@pytest.mark.parametrize("axis", ["strong", "weak"])
def test_the_elastic_core_of_a_perfect_i_section_matches_its_fibres(pattern, axis, monkeypatch):
    monkeypatch.setattr(plain_column, "LAYERS", 4000)
    row = solve(**HEB_200, residual_pattern=pattern, axis=axis, bow=0, relative_slenderness=0.8).iloc[0]
    level, area, residual = plain_column.fibres(row)
    stress = np.minimum(np.linspace(0, 2, 1500)[:, None] * row.yield_stress + residual, row.yield_stress)
    critical = row.critical_load * ((stress < row.yield_stress) @ (area * level**2)) / row.second_moment
    assert row.peak_load == pytest.approx((stress @ area)[np.argmax(stress @ area >= critical)], rel=0.002)


def test_the_critical_load_rises_to_four_euler_loads_at_the_ideal_brace_stiffness():
    euler = np.pi**2 * 200_000 * 100**4 / 12 / 8000**2
    shares = np.array([1e-12, 0.5, 0.999, 1, 1e12])
    rows = solve(**SQUARE, length=8000, bow=0, brace_stiffness=shares * 16 * euler / 8000)
    np.testing.assert_allclose(rows.critical_load / euler, [1, 2.5707, 3.9973, 4, 4], rtol=1e-4)


@pytest.mark.parametrize(
    ("case", "named"),
    [
        ({"length": None}, "exactly one of length"),
        ({"length": 20}, "length gives a slenderness"),
        ({"length": None, "relative_slenderness": 10, "supports": "fixed_fixed"}, "relative_slenderness"),
        ({"bow": 151}, "bow must"),
        ({"second_bow": -151}, "second_bow"),
        ({"elastic_modulus": 200}, "GPa"),
        ({"section": "circle"}, "diameter is missing"),
        ({"section": "box", "thickness": 50}, "thickness"),
        ({"section": "box", "thickness": 5, "corner_radius": 51}, "corner_radius"),
        (HEB_200 | {"flange_thickness": 100}, "flange_thickness"),
        (HEB_200 | {"web_thickness": 201}, "web_thickness"),
        (HEB_200 | {"section": "two_flange", "axis": "weak"}, "axis"),
        (HEB_200 | {"residual_pattern": "eccs", "material": "ramberg_osgood"}, "residual_pattern"),
        ({"supports": "fixed_fixed", "eccentricity_top": 1}, "eccentricity_top"),
        ({"supports": "fixed_pinned", "brace_stiffness": 1}, "brace_stiffness"),
        ({"supports": "fixed_free", "second_bow": 1}, "second_bow"),
        ({"depth": 1e200}, "sizes"),
    ],
)
def test_an_invalid_case_names_its_input(case, named):
    inputs = {name: value for name, value in (SQUARE | {"length": 3000} | case).items() if value is not None}
    row = study_lib.solve("column", **inputs).iloc[0]
    assert row.status == "invalid"
    assert named in row.message


def test_a_hinge_beside_the_controlled_station_is_not_taken_for_the_top():
    """A long step can end far down the falling branch, at a load just above the last accepted one."""
    steel = {"residual_pattern": "eccs", "residual_stress": 0.5}
    rows = solve(**HEB_200, **steel, relative_slenderness=0.425, eccentricity_top=np.arange(1500, 2100) / 100)
    assert rows.capacity[341] == pytest.approx(0.8143, rel=0.003)  # On the finest mesh.
    assert rows.capacity.diff().abs().max() < 0.003


@pytest.mark.parametrize(
    ("steel", "noticed"),
    [
        ("yield_stress: 50, elastic_modulus: 29000", True),
        ("yield_stress: 50 ksi, elastic_modulus: 29000 ksi", False),
        ("yield_stress: 50, elastic_modulus: 70000", False),
    ],
)
def test_ksi_typed_without_the_unit_gets_a_notice(lab, steel, noticed):
    lab.write_sweep(f"fixed: {{designation: W14x90, length: 20 ft, {steel}}}", model="column")
    for said in (lab.study().remarks, lab.run().sweeps["a"].notices):
        assert any("29000 ksi" in text for text in said) == noticed


def test_capacity_has_one_label_in_all_models():
    quantities = [find_model(name).output_quantities.get("capacity") for name in model_names()]
    assert {quantity.label for quantity in quantities if quantity} == {"Capacity P / (A fy)"}
