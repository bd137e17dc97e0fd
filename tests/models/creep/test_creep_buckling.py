"""Equation numbers are those of Romanov (2002). His tower is a round cantilever under its own weight."""

import itertools

import numpy as np
import pytest
from numpy import pi
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.optimize import brentq
from scipy.special import jv

import study_lib
from study_lib.data.columns import constant
from study_lib.data.quantities import with_default
from study_lib.modelling.interface import Cases
from study_lib.models.creep.creep_buckling import model

METHODS = list(model.methods)
SECTIONS = list(model.input_quantities["section"].options)
STRUT = {"creep_exponent": 3, "slenderness": 2, "gyration_bow_ratio": 0.1}  # its hours are dimensionless
CANTILEVER = {"supports": "fixed_free", "slenderness": 1}
TOWER = CANTILEVER | {"creep_exponent": 5, "distributed_fraction": 1, "gyration_bow_ratio": 3.536251}


def solve(**inputs):
    rows = study_lib.solve("creep_buckling", **STRUT | inputs)
    assert set(rows.status) == {"ok"}, set(rows.message)
    return rows


def one(**inputs):
    return solve(**inputs).iloc[0]


def grid(**axes):
    return dict(zip(axes, map(list, zip(*itertools.product(*axes.values()), strict=True)), strict=True))


def with_curves(**inputs):
    given = {name: constant(value, 1) for name, value in (STRUT | inputs).items()}
    columns = {name: with_default(q, given.get(name), 1) for name, q in model.input_quantities.items()}
    solved = model.solver().solve(Cases(1, columns), ["growth", "shape"])
    return solved.columns, solved.curves["growth"].columns, solved.curves["shape"].columns


# Closed forms


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("method", [method for method in METHODS if method != "energy_uniform"])
def test_a_linear_law_grows_a_sine_exponentially(method, section):
    length, stress, modulus, coefficient = 100, 30, 70_000, 1e-7
    row = one(
        method=method,
        section=section,
        creep_exponent=1,
        slenderness=length,
        stress=stress,
        elastic_modulus=modulus,
        creep_coefficient=coefficient,
        growth_factor=7,
    )
    euler_stress = pi**2 * modulus / length**2
    assert row.growth_time == pytest.approx((euler_stress / stress - 1) / (modulus * coefficient) * np.log(7))
    assert row.elastic_amplification == pytest.approx(1 / (1 - stress / euler_stress))
    assert row.regime == "exponential_growth"
    assert np.isnan(row.critical_time)


@pytest.mark.parametrize("time", [0.5, 8, 50])
def test_a_linear_tower_grows_as_a_sum_of_greenhills_modes(time):
    points, weights = np.polynomial.legendre.leggauss(400)
    depth, weights = (1 + points) / 2, weights / 2  # measured from the top
    zeros = [brentq(lambda z: jv(-1 / 3, z), pi * k + 1, pi * k + 3) for k in range(60)]
    amplitude = 1
    for zero in zeros:
        slope = np.sqrt(depth) * jv(-1 / 3, zero * depth**1.5)
        share = (weights * depth * slope) @ (pi / 2 * np.cos(pi * depth / 2)) / ((weights * depth) @ slope**2)
        amplitude += share * (weights @ slope) * np.expm1(time / (1.5 * zero) ** 2)
    row = one(**TOWER | {"creep_exponent": 1, "growth_factor": amplitude})
    assert row.growth_time == pytest.approx(time, rel=1e-7)


def test_collocation_is_romanovs_formula_for_the_fifth_power():
    rows = solve(**TOWER | {"method": "collocation", "gyration_bow_ratio": np.geomspace(1e-4, 10, 11)})
    x, root = 1 / rows.bending_ratio**2, 2 * np.sqrt(5)
    braces = np.log(1 + 10 * x + 5 * x**2) / 5 - np.log((1 + (5 + root) * x) / (1 + (5 - root) * x)) / root
    formula = pi**3 / (16 * (pi - 2)) * rows.flange_ratio**2 * braces  # (4.9)
    assert rows.time_factor.values == pytest.approx(formula.values, rel=1e-6)


def test_galerkin_is_hoffs_solution_for_two_flanges_and_a_cubic_law():
    bow = np.geomspace(1e-4, 100, 7)
    rows = solve(method="galerkin", section="two_flange", gyration_bow_ratio=bow)
    assert rows.time_factor.values == pytest.approx(pi**2 / 24 * np.log1p(4 / bow**2), rel=1e-7)


@pytest.mark.parametrize("section", SECTIONS)
def test_a_tiny_bow_grows_with_the_tangent_viscosity(section):
    rows = solve(section=section, creep_exponent=[1.5, 5, 12], gyration_bow_ratio=1e-4)
    assert rows.growth_time.values == pytest.approx(pi**2 / 4 * np.log(2) / rows.creep_exponent, rel=1e-5)


def test_calladine_drucker_becomes_the_energy_method_in_pure_bending():
    rows = solve(
        method=["energy", "calladine_drucker"], gyration_bow_ratio=100, elastic_modulus=4 / pi**2 * 1.01
    )
    assert rows.time_factor[1] == pytest.approx(rows.time_factor[0], rel=1e-6, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_the_life_is_continuous_as_the_law_becomes_linear(method):
    rows = solve(**TOWER | {"method": method, "creep_exponent": [1, 1 + 1e-12, 1 + 1e-8]})
    assert rows.growth_time.values == pytest.approx(rows.growth_time[0], rel=1e-6)
    scaled = rows.time_factor * (rows.creep_exponent - 1)
    assert scaled[1] == pytest.approx(scaled[2], rel=1e-6)


# Another route to `exact`


def rectangle_law(n):
    """The curvature rate from force and moment, by the closed-form stress integrals of a rectangle."""
    offset = np.sinh(np.linspace(6, 0, 40_001))
    p = 1 + 1 / n
    top, bottom = offset + 1, offset - 1
    force = (top**p - np.abs(bottom) ** p) / (2 * p)
    power = (top ** (p + 1) - np.sign(bottom) * np.abs(bottom) ** (p + 1)) / (2 * p + 2)
    moment = np.sqrt(3) * (power - offset * force)
    angle, factor = np.arctan2(moment, force), 1 / (np.sqrt(3) * moment * np.hypot(force, moment) ** (n - 1))
    return lambda f, m: m * np.hypot(f, m) ** (n - 1) * np.interp(np.arctan2(m, f), angle, factor)


def by_trapezoids(cells, n, fraction, bow, elastic_load, growth):
    """Step the creep curvature through time itself, until the deflection has grown."""
    x = np.linspace(0, 1, cells + 1)
    integral = cumulative_trapezoid(np.eye(cells + 1), x, axis=0, initial=0)
    force, tip = 1 - fraction * x, integral[-1] @ integral
    moments = ((integral[-1] - integral) * force) @ integral
    with_elastic = np.linalg.inv(np.eye(cells + 1) - elastic_load * moments)
    start, law = with_elastic @ (bow * pi**2 / 4 * np.cos(pi * x / 2)), rectangle_law(n)

    def grown(_, curvature):
        return tip @ (curvature - growth * start)

    grown.terminal = True
    path = solve_ivp(
        lambda _, curvature: with_elastic @ law(force, moments @ curvature),
        (0, 1e3),
        start,
        events=grown,
        rtol=1e-9,
        atol=1e-12,
    )
    return path.t[-1], integral @ integral @ path.y[:, -1] / (tip @ path.y[:, -1])


@pytest.mark.parametrize(
    ("n", "fraction", "bow", "elastic_load"), [(1.7, 1, 0.5, 0), (4.3, 0.6, 0.05, 3), (9, 0, 0.2, 0.5)]
)
def test_exact_agrees_with_finite_differences(n, fraction, bow, elastic_load):
    coarse, fine = (by_trapezoids(cells, n, fraction, bow, elastic_load, 20) for cells in (100, 200))
    row, _, shape = with_curves(
        **CANTILEVER,
        section="rectangle",
        creep_exponent=n,
        distributed_fraction=fraction,
        gyration_bow_ratio=bow,
        elastic_modulus=1 / elastic_load if elastic_load else None,
        growth_factor=20,
    )
    assert row["growth_time"] == pytest.approx((4 * fine[0] - coarse[0]) / 3, rel=3e-6)
    assert shape["grown_shape"] == pytest.approx((4 * fine[1][::2] - coarse[1]) / 3, abs=3e-6)


# The paper's figures and claims


def test_the_towers_critical_times():
    """Printed as 1.63e-3 and 2.77e-3, from a flange distance of 0.245 D that should be 0.221 D."""
    rows = solve(**TOWER, method=["collocation", "energy_uniform", "exact", "energy"])
    in_diameters = rows.time_factor.values * (pi / 4) ** 5 / 16
    assert in_diameters == pytest.approx([1.345646e-3, 2.271521e-3, 5.14819e-3, 11.05082e-3], rel=3e-6)
    assert rows.flange_ratio[0] / 4 == pytest.approx(0.221016, abs=1e-6)
    assert rows.growth_fraction[3] == pytest.approx(0.9375)  # printed as 0.95


def test_bending_dominates_the_tower_from_a_bow_of_2_75_flange_distances():
    bow = pi / (pi - 2) * np.array([0.9999, 1.0001])
    rows = solve(**TOWER | {"section": "two_flange", "gyration_bow_ratio": bow})
    assert list(rows.regime) == ["compression_dominated", "bending_dominated"]
    assert rows.neutral_axis_ratio.values == pytest.approx(1)


@pytest.mark.parametrize(("n", "limit"), [(2, 0.37), (3, 1.11), (5, 2.30), (8, 3.58)])
def test_the_shortcut_is_unsafe_below_a_certain_bow(n, limit):
    tower = TOWER | {"creep_exponent": n}
    tower["gyration_bow_ratio"] = one(**tower).flange_ratio * (limit + np.array([-0.01, 0.01]))
    ratio = solve(**tower, method="energy_uniform").time_factor / solve(**tower).time_factor
    assert ratio[0] > 1 > ratio[1]


def test_exact_lies_between_collocation_and_the_balances_of_power():
    cases = CANTILEVER | grid(
        creep_exponent=[1.5, 2, 3, 5, 8, 12],
        section=SECTIONS,
        distributed_fraction=[0, 0.5, 1],
        gyration_bow_ratio=[0.01, 0.1, 1, 10, 100],
    )
    rising = ["collocation", "exact", "calladine_drucker", "energy"]
    times = [solve(**cases, method=method).time_factor for method in rising]
    assert (np.diff(times, axis=0) > 0).all()


# Elasticity and extremes


@pytest.mark.parametrize(("fraction", "load"), [(0, pi**2 / 4), (0.5, 3.791947702), (1, 7.837347439)])
def test_the_bar_buckles_at_its_elastic_critical_load(fraction, load):
    stress = load * np.array([1 - 1e-8, 1 + 1e-8])
    rows = solve(**CANTILEVER, distributed_fraction=fraction, stress=stress, elastic_modulus=1)
    assert list(rows.regime) == ["bending_dominated", "elastic_buckling"]
    assert rows.critical_time[0] > rows.critical_time[1] == rows.growth_time[1] == 0
    assert rows.loc[1, ["growth_fraction", "bending_ratio", "elastic_amplification"]].isna().all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fraction", [0, 1])
def test_the_life_falls_as_a_power_to_the_last_digit_below_the_critical_load(method, fraction):
    bar = CANTILEVER | {"method": method, "distributed_fraction": fraction, "elastic_modulus": 1}
    bar |= {"creep_exponent": 12, "gyration_bow_ratio": 100}
    rows = solve(**bar, stress=(1 - np.array([1e-9, 1e-13, 4e-16])) / one(**bar).load_ratio)
    scaled = (rows.time_factor / (1 - rows.load_ratio) ** 12).values
    assert scaled == pytest.approx(scaled[0], rel=1e-6, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_the_corners_of_the_ranges(method):
    rows = solve(
        **CANTILEVER,
        method=method,
        **grid(
            creep_exponent=[np.nextafter(1, 2), 12],
            section=SECTIONS,
            distributed_fraction=[0, 1],
            gyration_bow_ratio=[1e-4, 100],
            growth_factor=[np.nextafter(1, 2), 1000],
        ),
    )
    assert rows.growth_fraction.between(0, 1, inclusive="right").all()
    assert rows[list(model.output_quantities)].notna().all(axis=None)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"stress": 1e-200}, "too long"),
        ({"stress": 1e200}, "too short"),
        ({"stress": 1e-310, "creep_exponent": 1}, "too long"),
        ({"stress": 1e200, "elastic_modulus": 1e-200}, "elastic_modulus"),
        ({"distributed_fraction": 0.1}, "fixed_free"),
    ],
)
def test_an_invalid_case_names_its_cause(inputs, cause):
    row = study_lib.solve("creep_buckling", **STRUT | inputs).iloc[0]
    assert row.status == "invalid"
    assert cause in row.message


def test_a_time_survives_a_power_of_the_stress_that_overflows():
    row = one(stress=1e150, creep_coefficient=1e-300)
    assert row.critical_time == pytest.approx(row.time_factor * 1e-150, rel=1e-11, abs=0)


# Curves


@pytest.mark.parametrize("method", METHODS)
def test_the_growth_curve_passes_through_each_growth_time(method):
    tower = TOWER | {"method": method, "gyration_bow_ratio": 0.3, "elastic_modulus": 0.5}
    row, growth, _ = with_curves(**tower, growth_factor=30)
    assert growth["amplitude_ratio"] == pytest.approx(np.geomspace(1, 30, 101))
    assert growth["time"][0] == 0
    assert growth["time"][-1] == row["growth_time"] == one(**tower, growth_factor=30).growth_time
    others = solve(**tower, growth_factor=growth["amplitude_ratio"][10::30])
    assert growth["time"][10::30] == pytest.approx(others.growth_time.values)
    assert growth["neutral_axis_ratio"][0] == row["neutral_axis_ratio"] > 1 > growth["neutral_axis_ratio"][-1]


@pytest.mark.parametrize("method", METHODS)
def test_only_exact_leaves_the_sine(method):
    _, _, shape = with_curves(method=method, growth_factor=100)
    assert shape["position_ratio"] == pytest.approx(np.linspace(0.5, 1, 101))
    sine = 1 - np.sin(pi * shape["position_ratio"])
    assert shape["initial_shape"] == pytest.approx(sine, abs=1e-12)
    assert (np.abs(shape["grown_shape"] - sine).max() > 0.01) == (method == "exact")


def test_a_bar_that_buckles_on_loading_has_no_curves():
    _, growth, shape = with_curves(elastic_modulus=0.1)
    assert len(growth["time"]) == len(shape["position_ratio"]) == 0
