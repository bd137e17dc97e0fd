"""Bagdasaryan (1965) against classical limits, direct integration, `column` and the paper's equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import elementwise, minimize_scalar

import study_lib
from benchmarks.samples.unequal_eccentricity import sample
from study_lib.models import find_model
from tests.models.stored_curves import stored_curve

MODEL = "unequal_eccentricity"
WAVE_METHODS = ["exact", "sine"]
NAMES = ["slenderness", "core_eccentricity_ratio", "end_moment_ratio", "modulus_ratio", "yield_strain"]
# One or more of each regime, the last of them above the squash load.
BARS = {
    "one-sided": (80, 0.5, 0.0, 0.0, 0.0012),
    "two-sided": (70, 3.0, -0.5, 0.2, 0.004),
    "strain limit": (50, 3.0, 0.9, 0.2, 0.0012),
    "end section": (15, 2.0, -0.5, 0.1, 0.0012),
    "end section, single curvature": (8, 1.0, 0.3, 0.1, 0.0012),
    "unwinding": (90, 1.0, -1.0, 0.03, 0.0012),
    "elastic unwinding": (200, 0.5, -1.0, 0.0, 0.0012),
    "squashed": (45, 0.1, 0.5, 0.2, 0.0012),
}


def inputs_of(bar):
    return dict(zip(NAMES, bar, strict=True))


def solve(**inputs):
    return study_lib.solve(MODEL, **inputs)


def curve_of(name, **inputs):
    return {column: values.to_numpy() for column, values in stored_curve(MODEL, name, **inputs).items()}


def fibre_section(load, modulus_ratio, greatest_curvature):
    """Curvature against moment, from 2,000 fibres: nothing of the closed forms."""
    levels = (np.arange(2000) + 0.5) / 1000 - 1
    curvatures = greatest_curvature * np.linspace(0, 1, 200) ** 2

    def stresses(axial_strain, curvature):
        strain = axial_strain[:, None] + curvature[:, None] * levels
        return modulus_ratio * strain + (1 - modulus_ratio) * np.clip(strain, -1, 1)

    def spare_force(axial_strain, curvature):
        return stresses(axial_strain, curvature).mean(axis=1) - load

    axial_strains = elementwise.find_root(spare_force, (0.0, 100.0), args=(curvatures,)).x
    moments = 3 * (stresses(axial_strains, curvatures) * levels).mean(axis=1)
    spline = CubicSpline(moments, curvatures)
    return lambda moment: np.sign(moment) * spline(abs(moment))


def shoot(curvature_at, load, moment, slope, distances):
    """The moments along a bar, by Runge-Kutta steps from one end."""

    def rates(_, state):
        return state[1], -load * curvature_at(state[0])

    span = (0, distances[-1])
    return solve_ivp(rates, span, (moment, slope), t_eval=distances, rtol=1e-8, atol=1e-10).y[0]


@pytest.mark.parametrize("bar", BARS.values(), ids=BARS)
def test_the_exact_shape_is_in_equilibrium(bar):
    row = solve(**inputs_of(bar)).iloc[0]
    moments = curve_of("shape", **inputs_of(bar))["moment_ratio"]
    distances = np.linspace(0, np.pi * row.relative_slenderness, 101)
    curvature_at = fibre_section(row.capacity, row.modulus_ratio, 1.2 * row.peak_strain / row.yield_strain)

    def miss(slope):
        return abs(shoot(curvature_at, row.capacity, moments[0], slope, distances) - moments).max()

    step = distances[1]
    slope = (moments[1] - moments[0]) / step + row.capacity * curvature_at(moments[0]) * step / 2
    best = minimize_scalar(miss, bounds=(slope - 0.02, slope + 0.02), options={"xatol": 1e-6})
    assert best.fun < 1e-4 * moments.max()


@pytest.mark.parametrize("method", WAVE_METHODS)
@pytest.mark.parametrize("bar", BARS.values(), ids=BARS)
def test_the_shape_meets_its_pins_and_the_reported_state(bar, method):
    row = solve(method=method, **inputs_of(bar)).iloc[0]
    shape = curve_of("shape", method=method, **inputs_of(bar))
    end_moment = row.capacity * row.core_eccentricity_ratio
    assert_allclose(shape["position_ratio"], np.linspace(0, 1, 101))
    assert_allclose(shape["deflection_ratio"][[0, -1]], 0, atol=1e-9)
    assert_allclose(
        shape["moment_ratio"][[0, -1]], [end_moment, row.end_moment_ratio * end_moment], atol=1e-7
    )
    # Both are read off 101 points.
    assert_allclose(shape["moment_ratio"].max(), row.moment_amplification * end_moment, rtol=1e-3)
    deflection = np.interp(row.critical_position, shape["position_ratio"], shape["deflection_ratio"])
    assert_allclose(deflection, row.deflection_ratio, rtol=1e-3, atol=1e-9)


@pytest.mark.parametrize("method", WAVE_METHODS)
@pytest.mark.parametrize("bar", BARS.values(), ids=BARS)
def test_the_path_is_the_probe_and_its_top_is_the_capacity(bar, method):
    path = curve_of("path", method=method, **inputs_of(bar))
    probed = solve(method=method, **inputs_of(bar), probe_strain=path["strain"][3:])
    assert_allclose(path["strain"], 0.02 * np.linspace(0, 1, 101) ** 2)
    assert path["axial_ratio"][0] == 0
    assert_allclose(path["axial_ratio"][3:], probed.probe_stress_ratio, rtol=1e-12)
    # The points straddle the top, which is a corner where the bar unwinds.
    assert 0.99 < path["axial_ratio"].max() / probed.capacity[0] < 1 + 1e-9


@pytest.mark.parametrize("method", ["jezek", "austin"])
@pytest.mark.parametrize("curve", ["path", "shape"])
def test_the_yardsticks_have_no_curves(method, curve):
    columns = curve_of(curve, method=method, slenderness=60, core_eccentricity_ratio=1)
    assert {len(column) for column in columns.values()} == {0}


@pytest.fixture(scope="module", params=WAVE_METHODS)
def sampled(request):
    rows = solve(method=request.param, **sample(600, 7, request.param))
    assert set(rows.regime) == set(find_model(MODEL).output_quantities["regime"].options)
    return rows


def inputs_in(rows):
    return {name: rows[name].to_numpy() for name in ["method", *NAMES, "strain_limit"]}


def test_the_capacity_lies_between_first_yield_and_the_end_section_and_euler_loads(sampled):
    assert (sampled.first_yield_stress_ratio <= sampled.capacity).all()
    assert (sampled.capacity <= sampled.end_section_stress_ratio).all()
    assert (sampled.max_load_ratio <= 1 + 1e-15).all()


def test_no_probe_exceeds_the_capacity_and_one_at_the_peak_strain_meets_it(sampled):
    assert (sampled.probe_stress_ratio.isna() == sampled.probe_strain.isna()).all()
    assert not (sampled.probe_stress_ratio > sampled.capacity * (1 + 1e-8)).any()
    at_peak = solve(**inputs_in(sampled), probe_strain=sampled.peak_strain.to_numpy())
    assert_allclose(at_peak.probe_stress_ratio, sampled.capacity, rtol=1e-6)


def test_the_equivalent_eccentricity_gives_the_same_capacity(sampled):
    eccentricity = sampled.core_eccentricity_ratio * sampled.equivalent_eccentricity_factor
    rows = sampled.assign(core_eccentricity_ratio=eccentricity, end_moment_ratio=1.0)[eccentricity >= 0.01]
    assert_allclose(solve(**inputs_in(rows)).capacity, rows.capacity, rtol=1e-7)


def test_the_two_models_invert_each_other(sampled):
    rows = sampled[(sampled.regime != "end_section") & sampled.capacity.between(0.01, 3)]
    inputs = inputs_in(rows)
    del inputs["slenderness"]
    back = study_lib.solve(f"{MODEL}_slenderness", **inputs, capacity=rows.capacity.to_numpy())
    assert list(back.regime) == list(rows.regime)
    assert_allclose(back.slenderness, rows.slenderness, rtol=1e-7)
    assert_allclose(back.peak_strain, rows.peak_strain, rtol=1e-4)


@pytest.mark.parametrize("method", WAVE_METHODS)
def test_an_elastic_probe_follows_the_secant_formula(method):
    rows = solve(method=method, slenderness=[20, 90, 250], core_eccentricity_ratio=2, probe_strain=0.0009)
    load = rows.probe_stress_ratio
    secant = 1 / np.cos(np.pi / 2 * rows.relative_slenderness * np.sqrt(load))
    assert_allclose(load * (1 + 2 * secant), 0.0009 / 0.0012, rtol=1e-9)


@pytest.mark.parametrize("method", WAVE_METHODS)
def test_a_bar_that_has_yielded_throughout_unwinds_at_the_tangent_modulus_load(method):
    bar = {"slenderness": 30, "core_eccentricity_ratio": 0.01, "end_moment_ratio": -1, "modulus_ratio": 0.5}
    row = solve(method=method, **bar, strain_limit=0.0108).iloc[0]
    assert (row.regime, row.equivalent_eccentricity_factor) == ("unwinding", 0)
    assert row.max_load_ratio == pytest.approx(0.5, rel=1e-9)


def test_elastic_unwinding_just_short_of_first_yield_is_not_taken_for_a_peak():
    rows = study_lib.solve(
        f"{MODEL}_slenderness",
        capacity=np.linspace(0.9, 0.975, 2000),
        core_eccentricity_ratio=0.024,
        end_moment_ratio=-1,
        modulus_ratio=0.0155,
        yield_strain=0.003,
        strain_limit=0.2,
    )
    assert set(rows.regime) == {"unwinding"}


def test_a_bar_yielded_along_its_whole_length_has_jezeks_exact_slenderness():
    def shortfall(t):
        return -np.sqrt(13.5 * t) * (np.sqrt(1 - t) + t * np.arccosh(1 / np.sqrt(t))) / np.pi

    ratio = -minimize_scalar(shortfall, bounds=(0.01, 0.99), options={"xatol": 1e-9}).fun
    bars = {"capacity": [0.5, 0.6, 0.8, 0.95], "core_eccentricity_ratio": [1, 0.7, 0.3, 0.06]}
    exact, jezek = (study_lib.solve(f"{MODEL}_slenderness", method=m, **bars) for m in ("exact", "jezek"))
    assert set(exact.regime) == {"one_sided_yield"}
    assert_allclose(exact.slenderness / jezek.slenderness, ratio, rtol=1e-8)


def test_a_strain_limit_of_exactly_one_and_a_half_yield_strains_is_valid():
    yield_strains = np.arange(7, 101) / 10_000
    limits = np.round(1.5 * yield_strains, 5)
    rows = solve(slenderness=60, core_eccentricity_ratio=1, yield_strain=yield_strains, strain_limit=limits)
    assert set(rows.status) == {"ok"}


def test_column_agrees_on_a_rectangle():
    """Peaks below 0.7 of the squash load, where the way in which yielded fibres unload does not matter."""
    grid = np.meshgrid([40, 80, 150], [1, 3], [1, 0.5, 0, -0.5], [0, 0.2], [0.0012, 0.004])
    rows = solve(**inputs_of([axis.ravel() for axis in grid]))
    rows = rows[rows.regime.str.endswith("_yield") & (rows.capacity < 0.7)]
    eccentricity = rows.core_eccentricity_ratio.to_numpy() * 120 / 6
    column = study_lib.solve(
        "column",
        depth=120,
        width=50,
        slenderness=rows.slenderness.to_numpy(),
        elastic_modulus=200_000,
        yield_stress=200_000 * rows.yield_strain.to_numpy(),
        modulus_ratio=rows.modulus_ratio.to_numpy(),
        bow=0,
        eccentricity_bottom=eccentricity,
        eccentricity_top=eccentricity * rows.end_moment_ratio.to_numpy(),
        strain_limit=0.02,
        deflection_limit=0.2,
    )
    assert len(rows) > 60
    # `column` looks for first yield at a finite number of sections.
    assert_allclose(column.first_yield_load / column.squash_load, rows.first_yield_stress_ratio, rtol=1e-5)
    # The accuracy that `column` is held to, set by its mesh.
    assert_allclose(column.capacity, rows.capacity, rtol=3e-3)


def paper_variables(row):
    """The paper's phase pi K / 2 from the crest to the more eccentric end, and its ratio n."""
    phase = np.arccos(1 / row.moment_amplification)
    return phase, phase / np.arccos(row.end_moment_ratio * np.cos(phase))


def limit_equation(row, softening):
    """Equation (2), with `softening` for 2 (y / r) dr/dy."""
    phase, n = paper_variables(row)
    return np.tan(phase) * (softening * phase / 2 * (n + 1) / n + 1 / np.tan(phase / n)) + 1


@pytest.mark.parametrize(
    "bar", [(100, 1, 1, 0, 0.0012), (60, 0.5, -0.5, 0.2, 0.004), (90, 0.5, 0.3, 0.1, 0.002)]
)
def test_sine_solves_the_corrected_equations_7_to_9(bar):
    row = solve(method="sine", **inputs_of(bar)).iloc[0]
    assert row.regime == "one_sided_yield"
    p, s, (phase, n) = row.capacity, row.modulus_ratio, paper_variables(row)

    def w(x):
        return (1 - 2 * x / 3) * (1 - s) + s / (3 * x**2)

    def v(x):
        return s * (1 - 1 / (2 * x)) + x * (1 - s) / 2

    def equation_8(x):
        return 1.5 * (1 - p) / p * x * w(x) * np.cos(phase) - row.core_eccentricity_ratio * v(x)

    x = elementwise.find_root(equation_8, (0.01, 1.0)).x
    assert phase * (n + 1) / n * x * np.sqrt(3 * w(x) / p) == pytest.approx(np.pi * row.relative_slenderness)
    divisor = v(x) * (1 - 2 * x / 3 * (1 - s + s / x**3) / w(x)) - x / 2 * (1 - s + s / x**2)
    assert limit_equation(row, 1 + (s + x * (1 - s)) / divisor) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("bar", [(60, 5, 1, 0, 0.0012), (50, 3, 0.9, 0.2, 0.004), (70, 3, -0.5, 0.2, 0.004)])
def test_sine_solves_the_corrected_equations_14_to_19(bar):
    row = solve(method="sine", **inputs_of(bar)).iloc[0]
    assert row.regime == "two_sided_yield"
    p, s, (phase, n) = row.capacity, row.modulus_ratio, paper_variables(row)

    def crest(x):
        """Equation (14), over the depth."""
        z = x * (1 - p) / 2 + (1 - s) * (1 - x) ** 2 / 2 - 1 / 2
        zone = z / ((1 - s) * (1 - x) - 1)
        bracket = (1 - x) ** 3 / 6 - zone * ((1 - x) ** 2 / 2 + x * zone / 2)
        return ((1 - p) / 2 + 2 * (1 - s) / x * bracket - (1 / 3 - zone) / x) / p

    def equation_18(x):
        return 6 * crest(x) * np.cos(phase) - row.core_eccentricity_ratio

    x = elementwise.find_root(equation_18, (0.01, 1.0)).x
    length = 2 * phase * (n + 1) / n * np.sqrt(3 * x * crest(x) / 2)
    assert length == pytest.approx(np.pi * row.relative_slenderness)
    slope = (crest(x + 1e-6) - crest(x - 1e-6)) / 2e-6
    assert limit_equation(row, 1 + crest(x) / (x * slope)) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(("method", "yield_strain"), [("sine", 0.00355), ("exact", 0.00402)])
def test_the_papers_gain_of_ten_per_cent_needs_a_duralumin(method, yield_strain):
    bar = {"method": method, "slenderness": 50, "core_eccentricity_ratio": 3, "end_moment_ratio": 0.9}
    plastic, hardening = (
        solve(**bar, modulus_ratio=ratio, yield_strain=[yield_strain, 0.0012]).capacity for ratio in (0, 0.2)
    )
    duralumin, mild_steel = hardening / plastic - 1
    assert duralumin == pytest.approx(0.1, abs=3e-4)
    assert mild_steel > 0.55
