from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from study_lib.study.sweep.axes import Distribution, Spaced, design

EVEN = (np.arange(20_000) + 0.5) / 20_000


def points(method, count, seed=0, rows=None):
    index = np.arange(rows or count)
    return np.column_stack([shares(index) for shares in design(method, count, seed, ["u", "v", "w"])])


@pytest.mark.parametrize("count", [1, 2, 7, 1000])
def test_a_latin_hypercube_has_one_point_in_each_stratum(count):
    strata = np.floor(points("lhs", count) * count)
    assert (np.sort(strata, axis=0) == np.arange(count)[:, None]).all()


def test_sobol_points_are_scipys():
    assert points("sobol", 100, 5) == pytest.approx(stats.qmc.Sobol(3, rng=5).random(128)[:100], abs=1e-9)


@pytest.mark.parametrize("method", ["lhs", "random"])
def test_coordinates_are_uniform_and_independent(method):
    sample = points(method, 20_000)
    assert all(stats.kstest(column, "uniform").pvalue > 0.01 for column in sample.T)
    with_index = np.column_stack([sample, np.roll(sample[:, 0], 1), EVEN])
    assert np.abs(np.corrcoef(with_index.T) - np.eye(5)).max() < 0.03
    assert not np.array_equal(sample, points(method, 20_000, seed=1))


def test_saltelli_rows_are_a_then_b_then_a_with_each_input_from_b():
    for a, b, *mixed in points("saltelli", 4, rows=20).reshape(4, 5, 3):
        assert (a != b).all()
        assert (np.array(mixed) == np.where(np.eye(3), b, a)).all()


def test_a_lognormal_has_the_mean_and_sd_given():
    values = Distribution.with_moments("lognormal", 400, 30, -np.inf, np.inf).quantile(EVEN)
    assert (values.mean(), values.std()) == pytest.approx((400, 30), rel=1e-3)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (0.5, np.inf), (40, 41), (-np.inf, -45)])
def test_truncation_reshapes_the_distribution_and_does_not_clip_it(low, high):
    values = Distribution.with_moments("normal", 10, 2, 10 + 2 * low, 10 + 2 * high).quantile(EVEN[::100])
    assert values == pytest.approx(stats.truncnorm(low, high, 10, 2).ppf(EVEN[::100]), rel=1e-9)


def test_every_point_of_the_other_axes_gets_the_same_sample(lab):
    rows = lab.sweep("""
        grid: {curve: [a, b]}
        sample: {method: lhs, count: 50, inputs: {relative_slenderness: {loguniform: [1, 100]}}}
    """)
    first, second = rows.relative_slenderness.to_numpy().reshape(2, 50)
    assert (first == second).all()
    assert (first < 10).sum() == 25
    assert ((rows.status == "invalid") == (rows.relative_slenderness > 20)).all()


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("count", [2, 7, 1000, 99_999_999])
def test_a_range_holds_the_exact_values_to_15_digits(log, count):
    first, last = Decimal("248.211262554061"), Decimal("0.003")
    index = np.unique(np.linspace(0, count - 1, 200).astype(int))
    shares = [Decimal(int(i)) / (count - 1) for i in index]
    exact = [first * (last / first) ** share if log else first + (last - first) * share for share in shares]
    values = Spaced(Fraction(first), Fraction(last), count, log).at(index)
    assert values.tolist() == [float(f"{float(value):.15g}") for value in exact]


def test_a_range_passes_through_zero_exactly():
    assert Spaced(Fraction("-0.7"), Fraction("0.2"), 28).at(np.array([20, 21])).tolist() == [
        -0.0333333333333333,
        0,
    ]
