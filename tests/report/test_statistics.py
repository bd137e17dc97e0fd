"""Validation, distribution and sensitivity."""

import numpy as np
import pandas as pd
import pytest

from study_lib import StudyError
from study_lib.data.fields import SampleDesign
from study_lib.report.kinds.sensitivity import sobol_indices

SENSITIVITY = "kind: sensitivity, value: z"


def test_validation_gives_the_mean_and_scatter_of_measured_over_predicted(results):
    cases = pd.DataFrame(
        {
            "family": ["p", "p", "p", "q", "q", "q"],
            "test": [0.9, 2.2, 3.9, 5, None, 1],
            "load": [1000.0, 2000, 3000, 4000, 1000, 0],
        }
    )
    results.add("a", cases, fields={"test": {"unit": "kN"}, "load": {"unit": "N"}})
    table = results.report("kind: validation, measured: test, predicted: load, by: family")
    assert list(table) == ["family", "count", "mean", "cov", "slope", "error_cov"]
    np.testing.assert_allclose(table.iloc[:, 1:4], [[3, 1.1, 0.2 / 1.1], [1, 1.25, np.nan]])
    assert results.sections[0]["tables"][1]["rows"][0][:2] == ("All cases", "4")
    assert "1 with a null value" in results.notes
    assert "1 case with a prediction of 0" in results.notes


def test_a_measured_column_without_a_unit_takes_that_of_the_prediction(results):
    results.context.presentation.units["load"] = "kN"
    results.add("a", pd.DataFrame({"test": [1100.0], "load": [1000.0]}), fields={"load": {"unit": "N"}})
    assert results.report("kind: validation, measured: test, predicted: load")["mean"][0] == pytest.approx(
        1.1
    )
    assert "Test (kN)" in results.text("figures/r.svg")


@pytest.mark.parametrize("groups", [1, 3, 6, 20])
def test_a_distribution_agrees_with_numpy(results, groups):
    values = np.random.default_rng(0).normal(5, 2, (groups, 40))
    results.add("a", pd.DataFrame({"group": np.arange(groups).repeat(40), "z": values.ravel()}))
    table = results.report("kind: distribution, value: z, by: group")
    assert list(table) == ["group", "count", "mean", "sd", "p5", "p50", "p95"]
    expected = [values.mean(axis=1), values.std(axis=1, ddof=1), *np.percentile(values, [5, 50, 95], axis=1)]
    np.testing.assert_allclose(table.iloc[:, 2:].T, expected)


def test_a_distribution_of_one_value_has_no_scatter(results):
    results.add("a", pd.DataFrame({"z": [2.5, 2.5]}))
    assert results.report("kind: distribution, value: z").iloc[0].tolist() == [2, 2.5, 0, 2.5, 2.5, 2.5]


def test_a_distribution_says_when_it_pools_samples(results):
    cases = pd.DataFrame({"length": [1.0, 1, 2, 2], "z": [1.0, 2, 1, 2]})
    results.add("a", cases, ["length", "z"], sample=SampleDesign("lhs", 2, ("z",)))
    results.report("kind: distribution, value: z")
    assert "Pooled over every value of Length" in results.notes


def saltelli(count, seed=0):
    a, b = np.random.default_rng(seed).normal(size=(2, count, 2))
    rows = np.stack([a, b, np.where([True, False], b, a), np.where([False, True], b, a)], axis=1)
    return pd.DataFrame(rows.reshape(-1, 2), columns=["u", "v"]).eval("z = 1000 + u + 2 * v")


def add_sample(results, cases, count, varying=("u", "v")):
    return results.add("a", cases, varying, sample=SampleDesign("saltelli", count, ("u", "v")))


def test_the_confidence_bounds_match_the_scatter_of_repeated_samples():
    repeats = pd.concat(
        sobol_indices(saltelli(500, seed)["z"].to_numpy().reshape(500, 4)) for seed in range(200)
    )
    for order in ("first_order", "total"):
        truth = np.array([0.2, 0.8])[repeats.index]
        covered = (repeats[f"{order}_low"] < truth) & (truth < repeats[f"{order}_high"])
        assert covered.mean() == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda cases: cases.iloc[1:], "incomplete: it needs exactly 40 cases and has 39"),
        (lambda cases: cases.assign(status=["invalid"] + ["ok"] * 39), r"incomplete \(1 invalid"),
        (lambda cases: cases.assign(z=cases["z"].where(cases.index > 1)), r"incomplete \(2 null in 'z'"),
        (lambda cases: cases.assign(z=3.0), "'z' does not vary"),
    ],
)
def test_sobol_indices_are_refused_with_the_reason(results, change, reason):
    with pytest.raises(StudyError, match=reason):
        add_sample(results, change(saltelli(10)), 10).report(SENSITIVITY)


def test_where_chooses_one_of_several_samples(results):
    cases = pd.concat([saltelli(50).assign(length=1.0), saltelli(50).assign(length=2.0).eval("z = u")])
    add_sample(results, cases, 50, ["length", "u", "v"])
    table = results.report(SENSITIVITY + ", where: length == 2").set_index("input")
    assert table.loc["v"].tolist() == [0] * 6
    with pytest.raises(StudyError, match="repeated for each value of 'length'"):
        results.report(SENSITIVITY + ", where: length > 0")


@pytest.mark.parametrize(
    ("count", "statistic", "warned"), [(99, "p95", True), (100, "p95", False), (3, "p50", False)]
)
def test_a_percentile_with_too_few_cases_beyond_it_carries_a_notice(results, count, statistic, warned):
    results.add("a", pd.DataFrame({"x": [1.0] * count + [2.0], "y": np.arange(count + 1.0)}))
    table = results.report(f"kind: comparison, rows: x, value: y, statistic: {statistic}")
    assert table["y"][0] == pytest.approx((count - 1) * float(statistic[1:]) / 100)
    assert ("unreliable in 1 of 2 groups" in results.text("tables/r.md")) == warned
