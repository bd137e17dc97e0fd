"""The distributions and correlations of `sample`, against SciPy's."""

import json
import pickle

import jsonschema
import numpy as np
import pytest
import yaml
from scipy import stats

from study_lib.study.json_schema import config_schema

COUNT = 4096


def write(lab, inputs, more="", method="sobol"):
    names = " + ".join(yaml.safe_load(f"{{{inputs}}}"))
    lab.write_sweep(
        f"fixed: {{relative_slenderness: 1}}\ncomputed: {{total: {names}}}\n"
        f"sample:\n  method: {method}\n  count: {COUNT}\n  inputs: {{{inputs}}}\n  {more}"
    )


def drawn(lab, inputs, more="", method="sobol"):
    write(lab, inputs, more, method)
    return pickle.loads(pickle.dumps(lab.study().sweeps["a"])).cases(np.arange(COUNT)).columns


def gumbel(mean, sd):
    scale = sd / stats.gumbel_r.std()
    return stats.gumbel_r(mean - scale * stats.gumbel_r.mean(), scale)


WEIBULL = stats.weibull_min(2.5, scale=40)
MOMENTS = f"[{WEIBULL.mean()}, {WEIBULL.std()}]"


@pytest.mark.parametrize(
    ("keys", "reference", "low", "high"),
    [
        ("normal: {mean: -2 m, cov: 10 %}", stats.norm(-2000, 200), -np.inf, np.inf),
        ("normal: {mean: 68 °F, sd: 9 °F}", stats.norm(20, 5), -np.inf, np.inf),
        ("lognormal: {mean: 5, cov: 0.75}", stats.lognorm(np.log(1.5625) ** 0.5, scale=4), 0, np.inf),
        ("gumbel: [100, 20]", gumbel(100, 20), -np.inf, np.inf),
        ("gumbel: {mean: 100, cov: 0.2}, min: 90, max: 150", gumbel(100, 20), 90, 150),
        (f"weibull: {MOMENTS}", WEIBULL, 0, np.inf),
        (f"weibull: {MOMENTS}, min: 20, max: 45", WEIBULL, 20, 45),
        ("weibull: {mean: 3, cov: 1}", stats.expon(scale=3), 0, np.inf),
        ("triangular: [1, 2, 5]", stats.triang(0.25, 1, 4), 1, 5),
        ("triangular: [1, 1, 5]", stats.triang(0, 1, 4), 1, 5),
    ],
)
def test_each_distribution_has_scipys_quantiles(lab, keys, reference, low, high):
    shares = drawn(lab, "x: {uniform: [0, 1]}")["x"]
    expected = reference.ppf(reference.cdf(low) + shares * (reference.cdf(high) - reference.cdf(low)))
    # The shares have 12 digits, of which the upper tail loses 4.
    assert drawn(lab, f"x: {{{keys}}}")["x"] == pytest.approx(expected, rel=1e-8)


THREE = "a: {lognormal: [400, 30]}, b: {gumbel: [10, 3]}, c: {uniform: [0, 1]}, d: {uniform: [0, 1]}"


@pytest.mark.parametrize("method", ["sobol", "lhs", "random"])
def test_correlation_joins_the_underlying_normals_and_keeps_the_margins(lab, method):
    alone = drawn(lab, THREE, method=method)
    joined = drawn(lab, THREE, "correlation: [[a, b, 0.8], [c, b, -0.4]]", method)
    normals = [stats.norm.ppf(stats.rankdata(joined[name]) / (COUNT + 1)) for name in "abc"]
    within = 3 / COUNT**0.5
    assert np.corrcoef(normals) == pytest.approx(
        np.array([[1, 0.8, 0], [0.8, 1, -0.4], [0, -0.4, 1]]), abs=within
    )
    assert stats.kstest(joined["b"], gumbel(10, 3).cdf).pvalue > 0.01
    assert all((joined[name] == alone[name]).all() for name in "ad")
    jsonschema.validate(yaml.safe_load(lab.config.read_text()), json.loads(json.dumps(config_schema())))


@pytest.mark.parametrize(
    ("correlation", "method", "complaint"),
    [
        ("[a, b, 0.9], [b, c, 0.9]", "lhs", "not positive definite"),
        ("[a, b, 0.5]", "saltelli", "need independent inputs"),
        ("[a, e, 0.5]", "lhs", "'e' is not sampled"),
        ("[a, b, 0.5], [b, a, 0.4]", "lhs", "each pair of two inputs once"),
        ("[a, b, 1]", "lhs", "or derive b from a"),
    ],
)
def test_an_impossible_correlation_is_an_error(lab, correlation, method, complaint):
    write(lab, THREE, f"correlation: [{correlation}]", method)
    (error,) = lab.errors()
    assert error.startswith("10: correlation") and complaint in error


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("normal: {mean: 1}", "exactly one of sd and cov"),
        ("normal: {mean: 0, cov: 0.1}", "a mean of 0 has no cov"),
        ("normal: {mean: 1 m, cov: 2 mm}", "pure number"),
        ("weibull: [-1, 1]", "is positive"),
        ("triangular: [1, 5, 2]", "[low, mode, high]"),
    ],
)
def test_a_bad_distribution_is_an_error(lab, keys, complaint):
    write(lab, f"x: {{{keys}}}")
    (error,) = lab.errors()
    assert error.startswith("9: x") and complaint in error
