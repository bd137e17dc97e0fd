"""Every shipped study runs, and gives numbers whose origin each test states.

"The reference" is `tests/reference`, whose values two independent routes agree on. Drawing all the figures
takes minutes, so only the reports' checks run here. The CalculiX study is tested with the other programs.
"""

import sys
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import brentq, least_squares
from scipy.special import ellipk
from scipy.stats import norm

import study_lib
from study_lib.cli.examples import copy_example
from study_lib.models import model_names
from study_lib.study.config.document import Document
from tests.lab import ROOT
from tests.models.column.plain_column import peak_load

CONFIGS = ROOT / "configs"
NAMES = sorted(config.stem for config in CONFIGS.glob("*.yaml"))
FIRST_RELEASE = """
    brace_needed brace_rules brittle_brace_failure code_column_curves code_member_or_end column_brace
    column_fractile column_scatter creep_strut_life creep_tower creep_warning elastic_brace_position
    elastic_brace_stiffness elastica_formulas elastica_successive_loading elastica_tables heb200
    lateral_force_balance own_timber plastic_link_error plastic_peak_loads plastic_schemes
    plastic_section_phases plastic_theories section_table tube_end_moments unequal_ends_charts
    unequal_ends_failure unequal_ends_hardening unequal_ends_methods unequal_ends_unwinding w8x31
"""
COLUMN_ACCURACY = 0.005


@pytest.fixture
def shipped(lab, request):
    """Runs the study that the test is named after, and gives a way to pick rows of a sweep."""
    name = request.node.name.removeprefix("test_")
    lab.config, lab.results = CONFIGS / f"{name}.yaml", lab.out / name

    def pick(sweep, **values):
        rows = lab.rows(sweep)
        for column, value in values.items():
            rows = rows[rows[column] == value]
        assert len(rows)
        return rows

    def run(*settings, some_invalid=()):
        for sweep, record in lab.run(*settings).sweeps.items():
            assert (record.failed, record.invalid > 0) == (0, sweep in some_invalid), sweep
        return pick

    return run


def perry(slenderness, factor, plateau=0.2):
    """EN 1993-1-1, (6.49)."""
    phi = (1 + factor * np.maximum(slenderness - plateau, 0) + slenderness**2) / 2
    return 1 / (phi + np.sqrt(phi**2 - slenderness**2))


def test_every_study_is_listed_and_tested_and_every_model_is_used():
    questions = tomllib.loads((CONFIGS / "examples.toml").read_text(encoding="utf-8"))
    assert sorted(name for studies in questions.values() for name in studies) == NAMES
    assert [name for name in NAMES if f"test_{name}" not in globals()] == ["calculix_bar"]
    sweeps = [s for name in NAMES for s in Document(CONFIGS / f"{name}.yaml").tree["sweeps"].values()]
    used = [entry.get("model") for sweep in sweeps for entry in (sweep, *sweep.get("with", {}).values())]
    assert [model for model in model_names() if model not in used] == []


def test_every_name_of_the_first_release_gives_a_study_of_that_name(lab):
    for name in FIRST_RELEASE.split():
        assert copy_example(name, lab.folder)[0] == lab.folder / f"{name}.yaml"
    lab.config = lab.folder / "elastica_tables.yaml"
    assert lab.study().name == "elastica_tables"


def test_plain_snakemake_plans_every_study(lab):
    finished = lab.command("-m", "snakemake", "-n", "-s", ROOT / "Snakefile", program=sys.executable)
    assert finished.returncode == 0, finished.stderr[-3000:]
    assert [name for name in NAMES if f"results/{name}/" not in finished.stdout] in ([], ["calculix_bar"])


def test_heb200(shipped):
    """The reference, and the two standards' formulas."""
    rows = shipped("sweeps.eccentric.grid.eccentricity_top.count=3")
    strong = {"axis": "strong", "relative_slenderness": 1}
    assert rows("GMNIA", **strong).capacity.item() == approx(0.648704, COLUMN_ACCURACY)
    weak = rows("GMNIA", axis="weak", relative_slenderness=0.7)
    assert weak.capacity.item() == approx(0.713782, COLUMN_ACCURACY)
    assert rows("Eurocode_3", **strong).capacity.item() == approx(perry(1, 0.34))
    assert rows("AISC_360", **strong).capacity.item() == approx(0.658)


def test_beam_column(shipped):
    """The plain solver, which knows no fillets, and AISC's H1-1a from the plates' sizes."""
    rows = shipped("sweeps.GMNIA.fixed.web_fillet_radius=0")
    case = {"axis": "strong", "relative_slenderness": 1}
    analysis, rule = (rows(sweep, **case).iloc[20] for sweep in ("GMNIA", "AISC_360"))
    assert analysis.peak_load == approx(peak_load(analysis), COLUMN_ACCURACY)
    area, modulus = 2 * 8 * 0.435 + 7.13 * 0.285, 8 * 0.435 * 7.565 + 0.285 * 7.13**2 / 4
    moment = rule.capacity * rule.eccentricity_top / 25.4 * area / modulus
    assert rule.capacity / 0.658 + 8 / 9 * moment / (1 - rule.capacity) == approx(1, 1e-4)
    assert analysis.moment_capacity / analysis.capacity == approx(rule.moment_capacity / rule.capacity, 1e-3)


def test_restrained_columns(shipped):
    """The alignment chart's equations for equal ends, and the reference."""
    rows = shipped()
    for row in rows("columns", length=9000).itertuples():
        g = row.g_factor_top
        if row.supports == "sway":
            half_angle = brentq(lambda x, g=g: np.tan(x) - 3 / (g * x), 0.01, np.pi / 2)
        else:
            half_angle = brentq(lambda x, g=g: np.tan(x) + g * x, np.pi / 2 + 1e-9, np.pi)
        assert row.effective_length_factor == approx(np.pi / 2 / half_angle)
    column = rows("columns", supports="non_sway", length=9000, g_factor_top=1)
    assert column.peak_load.item() == approx(1712440, COLUMN_ACCURACY)
    assert column["code.capacity"].item() == approx(perry(1.06579, 0.34), 1e-4)


def test_lightest_section(shipped):
    """The reference, the makers' tables for the mass, and pandas for the choice."""
    rows = shipped()
    candidates = rows("candidates", length=4000).set_index("designation")
    assert candidates.peak_load["HEB 200"] == approx(1477620, COLUMN_ACCURACY)
    for row in rows("lightest", length=4000).itertuples():
        assert row.choice == candidates.mass_per_length[candidates.peak_load >= row.load].idxmin()
    chosen = rows("lightest", length=4000, load=1.6e6).iloc[0]
    assert (chosen.choice, chosen.least_mass) == ("HEA 240", approx(60.3, abs=0.05))


def test_fire_column(shipped):
    """The reference carries 774.46 kN at 500 °C; EN 1993-1-2, table 4.1, has 585 °C at half the load."""
    rows = shipped()
    heated = rows("heated", length=4000)
    assert np.interp(774460, heated.peak_load, heated.temperature) == approx(500, abs=5)
    assert rows("rule", utilisation=0.5).temperature.item() == approx(585, abs=0.5)


def test_stainless_boxes(shipped):
    """The reference. Slender walls in a stub buckle at the method's share of the squash load."""
    rows = shipped()
    column = rows("boxes", label="Austenitic", relative_slenderness=1.2, wall_ratio=20).iloc[0]
    assert (column.peak_load, column["mode"]) == (approx(236279, COLUMN_ACCURACY), "Overall buckling")
    stub = rows("boxes", label="Duplex", relative_slenderness=0.2, wall_ratio=60).iloc[0]
    slenderness = 59 * np.sqrt(530 * 10.92 / (4 * np.pi**2 * 200000))
    share = (1 - 0.222 / slenderness**1.05) / slenderness**1.05
    # The bow of L / 1000 adds 1.6 % to the stress at the edge.
    assert (stub.capacity, stub["mode"]) == (approx(share / 1.016, 0.01), "Local buckling")


def test_code_column_curves(shipped):
    """Each rule worked by hand at a relative slenderness of 1."""
    rows = shipped()
    capacity = rows("curves", relative_slenderness=1).set_index("method").capacity
    by_hand = {"en1993_1_1": 0.5970, "en1993_1_4": 0.5852, "aisc360": 0.658, "ssrc": 0.611, "johnson": 0.75}
    assert capacity[list(by_hand)].to_dict() == approx(by_hand, abs=1e-4)
    assert set(rows("members", end_moment_ratio=1).regime) == {"member"}


def test_curve_calibration(shipped):
    """scipy on the same strengths, one of which the plain solver confirms."""
    rows = shipped()
    column = rows("gmnia", designation="HEB 200", axis="weak", relative_slenderness=1).iloc[0]
    assert column.peak_load == approx(peak_load(column), COLUMN_ACCURACY)
    for axis, about in (("strong", 0.12), ("weak", 0.21)):
        points = rows("gmnia", axis=axis)
        best = least_squares(
            lambda x, p=points: perry(p.relative_slenderness, *x) / p.capacity - 1, [0.3, 0.1], bounds=(0, 1)
        ).x
        fitted = rows("free_plateau", axis=axis).iloc[0]
        assert_allclose([fitted.imperfection_factor, fitted.plateau_slenderness], best, atol=1e-4)
        assert fitted.imperfection_factor == approx(about, abs=0.005)


def test_partial_factor(shipped):
    """numpy's quantile. A stub carries about A fy, whose fractile follows from its mean and scatter."""
    rows = shipped("sweeps.nominal.grid.relative_slenderness=[0.2, 1.1]")
    columns, factors = rows("columns", nominal_slenderness=1.1), rows("factors").iloc
    nominal = perry(1.1, 0.49) * 7530 * 355
    assert factors[1].partial_factor == approx(nominal / np.quantile(columns.peak_load, norm.cdf(-3.04)))
    assert factors[1].lower_bound < factors[1].partial_factor < factors[1].upper_bound
    assert columns.peak_load[:1].item() == approx(peak_load(columns.iloc[0]), COLUMN_ACCURACY)
    flange, web, width = 0.8 * 0.025, 0.2 * 0.025, 0.8 * 0.009
    variance = 0.05**2 + flange**2 + web**2 + width**2 + 2 * 0.5 * flange * web - 2 * 0.3 * 0.05 * flange
    mean = 426 / 355 * (2 * 200 * 14.7 + 170.6 * 9) / 7530
    # Even a stub loses 1 % to its bow.
    assert factors[0].partial_factor == approx(np.exp(3.04 * variance**0.5) / mean / 0.99, 0.01)


def test_validation(shipped):
    """Curve a from the tubes' sizes. The synthetic loads were made with an error whose CoV is 4 %."""
    tests = shipped()("tests")
    inner = tests.diameter - 2 * tests.thickness
    gyration, area = np.hypot(tests.diameter, inner) / 4, np.pi / 4 * (tests.diameter**2 - inner**2)
    slenderness = tests.length / gyration / np.pi * np.sqrt(tests.yield_stress / 210000)
    assert_allclose(tests.code_load, perry(slenderness, 0.21) * area * tests.yield_stress)
    stocky = tests[tests.range == "stocky"]
    assert (stocky.test_load / stocky.peak_load).mean() == approx(1, abs=3 * 0.04 / len(stocky) ** 0.5)


def test_unequal_ends_methods(shipped):
    """Austin's rule is exact for equal ends; `column`, a separate solver, gives its worst error."""
    rows = shipped("sweeps.bars.grid.yield_strain=[0.0012]")
    assert_allclose(rows("map", end_moment_ratio=1).error, 0, atol=1e-9)
    worst = rows("map", core_eccentricity_ratio=3, end_moment_ratio=-0.8, slenderness=162).iloc[0]
    bar = {"depth": 60, "width": 60, "yield_stress": 252, "slenderness": 162, "bow": 0, "strain_limit": 0.02}
    real, uniform = study_lib.solve(
        "column", eccentricity_top=[30, 12], eccentricity_bottom=[-24, 12], **bar
    ).capacity
    assert worst.error == approx(uniform / real - 1, abs=2 * COLUMN_ACCURACY)


def test_brace_needed(shipped):
    """The reference for one brace of 3 kN/mm, and Winter's (1958) stiffnesses."""
    rows = shipped()
    one, needed = rows("springs", equal_brace_count=1), rows("needed")
    assert np.interp(3000, one.brace_stiffness, one.peak_load) == approx(1446970, COLUMN_ACCURACY)
    assert_allclose(needed["winter.ideal_stiffness"][:4], [2, 3, 3.41, 3.62], atol=0.005)
    assert_allclose(needed.peak_load, 0.98 * needed.bay_strength, rtol=1e-3)


def test_single_brace(shipped):
    """The reference; the side force that cancels a half-sine bow a / L is pi² a / (2 L) Euler loads."""
    rows = shipped()
    springs = rows("springs", method="exact", brace_position=0.5).set_index("stiffness_ratio")
    assert_allclose(springs.critical_load_ratio[[0, 8, 16]], [1, 2.57065164, 4])
    assert_allclose(rows("forces", method="exact").critical_restoring_force_ratio, np.pi**2 / 2000)
    assert rows("brittle", regime="two_half_waves").stiffness_ratio.min() >= 16


def test_elastica_formulas(shipped):
    """Euler's elliptic integral, and the tables of Astapov and Kornev."""
    rows = shipped()
    exact = rows("pinned", method="exact")
    modulus = np.sin(np.radians(exact.end_angle_deg) / 2)
    assert_allclose(exact.deflection_ratio, modulus / ellipk(modulus**2))
    printed = rows("cantilever", method="successive_loading")
    assert_allclose(printed.deflection_ratio, printed.printed_deflection, atol=1e-4)


def test_unequal_ends_failure(shipped):
    """The reference for Bagdasaryan's (1965) bar, to which hardening adds 10 %."""
    rows = shipped("sweeps.bars.refine.levels=1")
    assert_allclose(rows("hardening", yield_strain=0.004).capacity, [0.262978003, 0.289446217], rtol=1e-5)
    assert set(rows("bars", regime="unwinding").end_moment_ratio) == {-1}


def test_plastic_theories(shipped):
    """Dikovich (1975): the links' (2.1), and an error of up to 22 % in their deflection."""
    rows = shipped()
    links, rod = rows("links"), rows("rod")
    assert rows("links", yield_ratio=0.75, probe_load_ratio=0.3).deflection_at_load.item() == approx(11.25)
    assert (1 - links.deflection_at_load / rod.deflection_at_load).max() == approx(0.22, abs=0.005)


def test_plastic_schemes(shipped):
    """Dikovich (1975): the order of a slender rod's schemes. Two yielded flanges bend with Et = E / 4."""
    rows = shipped("sweeps.rods.grid.yield_ratio=[1.5, 2]", some_invalid=["sections"])
    slender = rows("rods", yield_ratio=1.5).sort_values("probe_core_deflection_ratio")
    assert list(slender.scheme.unique()) == [1, 2, 3]
    yielded = rows("sections", regime="fully_compressed")
    assert_allclose(yielded.curvature_ratio, 4 * yielded.moment_ratio)


def test_creep_strut_life(shipped):
    """Euler's load, and the closed forms for a tie and for relaxation."""
    rows = shipped("sweeps.struts.refine.levels=1")
    struts, bar = rows("struts"), rows("stresses", stress=50).iloc[0]
    assert list(struts.regime == "elastic_buckling") == list(struts.slenderness > np.pi * (160e3 / 50) ** 0.5)
    assert bar.critical_time == approx(10000, 1e-5)
    assert bar["tie.rupture_time"] == approx(1 / (5 * 1e-16 * 50**5))
    assert bar["held.half_time"] == approx((2**4 - 1) / (4 * 160e3 * 1e-16 * 50**4))


def test_creep_tower(shipped):
    """The reference for Romanov's (2002) tower, and his (3.1) for the share of the life."""
    rows = shipped()
    example = rows("chosen_bows", bow_over_h=4).set_index("method")
    assert_allclose(example.time_factor[["collocation", "galerkin"]], [0.07204222, 0.18351853], rtol=1e-3)
    assert_allclose(rows("all_bows", method="energy").growth_fraction, 1 - 2**-4)


def test_own_timber(shipped):
    """EN 1995-1-1, (6.25), is Perry's formula with a factor of 0.2 and a plateau of 0.3."""
    sized = shipped()("sizing")
    slenderness = sized.length * 12**0.5 / sized.side / np.pi * (21 / 7400) ** 0.5
    assert_allclose(perry(slenderness, 0.2, 0.3) * 21 * sized.side**2, sized.load, rtol=1e-6)
