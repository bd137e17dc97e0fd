"""The laws as the solver uses them, and curves from coupon tests."""

import numpy as np
import pytest

import study_lib
from tests.models.stored_curves import stored_curve

TUBE = {"section": "tube", "diameter": 168.3, "thickness": 8}
STAINLESS = {"material": "two_stage", "elastic_modulus": 200_000, "yield_stress": 280}
SLENDERNESSES = [0.2, 0.5, 0.9, 1.5]


def two_stage_strain(stress, ultimate=610.0):
    tangent, proof = 200_000 / (1 + 0.002 * 7 * 200_000 / 280), 280 / 200_000 + 0.002
    beyond = np.maximum(stress - 280, 0)
    added = (1 - 280 / ultimate - proof - (ultimate - 280) / tangent) * (beyond / (ultimate - 280)) ** (
        1 + 784 / ultimate
    )
    return np.where(
        stress < 280, stress / 200_000 + 0.002 * (stress / 280) ** 7, proof + beyond / tangent + added
    )


def coupon(seed, *, noise=1.0):
    """Strain in per cent and stress: more readings early on, slack in the grips, and a falling end."""
    random, stresses = np.random.default_rng(seed), np.linspace(0, 610, 5000)
    strain = np.r_[np.linspace(0, 0.01, 1500), np.linspace(0.0101, 0.6, 2500)]
    stress = np.interp(strain, two_stage_strain(stresses), stresses) - 3000 * np.maximum(strain - 0.541, 0)
    return 100 * (strain + 1e-4 + noise * random.normal(0, 3e-6, 4000)), stress + noise * random.normal(
        0, 1, 4000
    )


def table(header, *columns):
    return "\n".join(
        [header, *(",".join(f"{value:.6g}" for value in row) for row in zip(*columns, strict=True))]
    )


def test_the_plotted_two_stage_law_follows_its_formula():
    curve = stored_curve("column", "material", **TUBE, **STAINLESS, ultimate_stress=610, length=3000)
    np.testing.assert_allclose(curve.strain, two_stage_strain(curve.stress), rtol=1e-3)
    assert (curve.strain.iloc[-1], curve.stress.iloc[-1]) == pytest.approx((1 - 280 / 610, 610))


@pytest.mark.parametrize(
    ("law", "points"),
    [
        ({"material": "elastic"}, [(0.001, 200), (0.05, 10_000)]),
        ({"modulus_ratio": 0.1}, [(0.001, 200), (0.05, 1180)]),
        (
            {"material": "quad_linear", "ultimate_stress": 400},
            [(0.001, 200), (0.015, 200), (0.08625, 325), (0.3, 400)],
        ),
        (
            {"material": "tabulated", "stress_strain": "0:0 0.001:70 0.02:90"},
            [(0.001, 70), (0.02, 90), (0.05, 90)],
        ),
    ],
)
def test_a_law_of_straight_lines_is_plotted_by_its_corners(law, points):
    curve = stored_curve(
        "column", "material", **TUBE, **law, length=3000, elastic_modulus=200_000, yield_stress=200
    )
    np.testing.assert_allclose(curve[["strain", "stress"]], [(0, 0), *points])


@pytest.mark.parametrize("exponent", [3, 7.5, 50])
@pytest.mark.parametrize("proof_stress", [40, 300, 9000])
def test_a_perfect_ramberg_osgood_column_has_the_tangent_modulus_of_the_formula(exponent, proof_stress):
    law = {"material": "ramberg_osgood", "yield_stress": proof_stress, "hardening_exponent": exponent}
    rows = study_lib.solve(
        "column", **TUBE, **law, bow=0, relative_slenderness=np.geomspace(0.25, 3, 60), strain_limit=0.2
    )
    rows = rows[rows.regime == "bifurcation"]
    tangent = 1 / (1 + 0.002 * exponent * 210_000 / proof_stress * rows.capacity ** (exponent - 1))
    assert len(rows) > 40
    np.testing.assert_allclose(rows.max_load_ratio, tangent, rtol=0.01)


@pytest.mark.parametrize("temperature", [100.5, 250, 600, 1100])
def test_a_heated_stub_carries_the_stress_of_the_ellipse_at_its_strain_limit(temperature):
    limits = np.array([0.002, 0.004, 0.009, 0.015])
    given = {
        "material": "heated_steel",
        "temperature": temperature,
        "slenderness": 1,
        "bow": 0,
        "strain_limit": limits,
    }
    rows = study_lib.solve("column", **TUBE, **given)
    modulus, strength, limit = (
        rows.effective_modulus,
        rows.effective_yield_stress,
        rows.first_yield_load / rows.area,
    )
    span = 0.02 - limit / modulus
    c = (strength - limit) ** 2 / (span * modulus - 2 * (strength - limit))
    a_squared, b_squared = span * (span + c / modulus), c * span * modulus + c**2
    ellipse = limit - c + np.sqrt(b_squared * (1 - (0.02 - limits) ** 2 / a_squared))
    np.testing.assert_allclose(rows.peak_load / rows.area, ellipse, rtol=1e-3 if temperature < 101 else 1e-4)


def test_a_table_of_one_plateau_is_the_perfectly_plastic_material():
    given = {"designation": "HEB 200", "residual_pattern": "welded", "relative_slenderness": SLENDERNESSES}
    plastic = study_lib.solve("column", **given, elastic_modulus=200_000, yield_stress=300)
    tabulated = study_lib.solve("column", **given, material="tabulated", stress_strain="0.0015:300 0.1:300")
    np.testing.assert_allclose(tabulated.peak_load, plastic.peak_load, rtol=1e-3)


def test_more_points_on_the_same_lines_change_nothing():
    """Up to 31 points are looked up in the processor's registers where it can, and more in memory."""
    strain, stress = [0.0014, 0.002, 0.004, 0.01, 0.05], [280, 330, 360, 400, 500]
    many = np.unique(np.r_[strain, np.geomspace(0.0015, 0.049, 60)])
    texts = [
        " ".join(f"{x:.17g}:{np.interp(x, strain, stress):.17g}" for x in points) for points in (strain, many)
    ]
    given = TUBE | {"material": "tabulated", "relative_slenderness": SLENDERNESSES}
    few, more = (study_lib.solve("column", **given, stress_strain=text).peak_load for text in texts)
    np.testing.assert_allclose(more, few, rtol=1e-9)


def test_a_tapered_member_buckles_locally_at_its_own_most_slender_section():
    given = STAINLESS | {
        "section": "box",
        "width": 100,
        "thickness": 3,
        "local_buckling": "csm",
        "length": 500,
    }
    growing = study_lib.solve("column", **given, depth=100, top_depth_ratio=2).iloc[0]
    shrinking = study_lib.solve("column", **given, depth=200, top_depth_ratio=0.5).iloc[0]
    assert growing.regime == shrinking.regime == "local_buckling"
    assert growing.local_strain_limit > 1.5 * shrinking.local_strain_limit
    assert growing.peak_load == pytest.approx(shrinking.peak_load, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("0.1:200 0.5:300 2:350", "percentages"),
        ("0.1:200 0.5:300 0.9:350", "percentages"),
        ("0.001:200 0.01:300 0.02:290", "must not fall"),
        ("0.001:200 0.001:250 0.02:290", "must rise"),
        ("0.001:100 0.002:300 0.02:390", "no later slope"),
        ("0.001:200 0.002:300", "proof stress"),
        ("0.001 200 0.01 300", "no pair"),
        (None, "missing"),
    ],
)
def test_an_unusable_curve_says_what_to_change(text, remedy):
    row = study_lib.solve("column", **TUBE, length=3000, material="tabulated", stress_strain=text).iloc[0]
    assert row.status == "invalid"
    assert row.message.startswith("stress_strain")
    assert remedy in row.message


@pytest.mark.parametrize(
    ("seed", "noise", "tolerance"), [(0, 0, 0.01), (1, 1, 0.015), (2, 1, 0.015), (3, 3, 0.05)]
)
@pytest.mark.filterwarnings("ignore:coupon.csv. converted")
def test_a_noisy_coupon_gives_the_columns_of_its_law(lab, seed, noise, tolerance):
    """Each MPa of noise gives the modulus a standard error of 0.6 %."""
    strain, stress = coupon(seed, noise=noise)
    file = lab.write(
        table("Time (s),Tensile stress (MPa),Strain 1 (%)", range(4000), stress, strain), "coupon.csv"
    )
    given = TUBE | {"length": np.array(SLENDERNESSES) * 4800}
    tested = study_lib.solve("column", **given, material="tabulated", stress_strain=str(file))
    exact = study_lib.solve("column", **given, **STAINLESS, ultimate_stress=610)
    assert len(tested.stress_strain[0].split()) < 60
    for name in ("effective_modulus", "effective_yield_stress", "peak_load"):
        np.testing.assert_allclose(tested[name], exact[name], rtol=tolerance)


def test_an_upper_yield_point_does_not_lift_the_plateau(lab):
    strain = np.linspace(0, 0.2, 5000)
    stress = np.interp(strain, [0, 0.0019, 0.0021, 0.02, 0.16, 0.2], [0, 385, 355, 355, 490, 400])
    file = lab.write(table("strain,stress", strain, stress), "coupon.csv")
    row = study_lib.solve("column", **TUBE, length=900, material="tabulated", stress_strain=str(file)).iloc[0]
    assert row.effective_yield_stress == pytest.approx(355, rel=0.004)


def test_a_study_repeats_without_its_coupon_file(lab):
    file = lab.write(
        "strain,stress (ksi)\n0,0\n0.001,29\n0.002,58\n0.03,60\n0.1,70\n0.12,50", "data/coupon.csv"
    )
    keys = """
        fixed: {designation: CHS 100x5, length: 2 m, material: tabulated}
        grid: {stress_strain: [data/coupon.csv]}
    """
    row = lab.sweep(keys, model="column").iloc[0]
    assert row.effective_modulus == pytest.approx(199_948, rel=1e-5)
    assert row.stress_strain.split()[-1].startswith("0.1:482.6")
    file.unlink()
    lab.write((lab.results / "study.yaml").read_text())
    lab.run()
    assert lab.counts() == (0, 1)


@pytest.mark.parametrize(
    ("contents", "remedy"),
    [
        (table("strain,stress", *coupon(4)), "strain (%)"),
        (table("strain,stress", *(column[:1400] for column in coupon(4))), "strain (%)"),
        ("time,load,extension\n1,2,3", "one column 'strain'"),
        ("strain,stress\n0.001,200\n0.01,broke", "holds text"),
    ],
    ids=["per cent", "small per cent", "other columns", "text"],
)
def test_an_unusable_coupon_file_is_an_error_of_the_config(lab, contents, remedy):
    lab.write(contents, "coupon.csv")
    lab.write_sweep(
        "fixed: {depth: 9, width: 9, length: 99, material: tabulated, stress_strain: coupon.csv}",
        model="column",
    )
    with pytest.raises(study_lib.StudyError, match=r"study\.yaml:4: stress_strain: coupon\.csv") as raised:
        lab.study()
    assert remedy in str(raised.value)
