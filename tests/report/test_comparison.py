import numpy as np
import pandas as pd
import pytest

from study_lib import StudyError
from tests.report.studies import grid

KIND = "kind: comparison, "


@pytest.fixture
def loads(results):
    cases = grid(length=[3000.0, 1000.0], method=["exact", "rough"], bow=[0.5, 2.0])
    cases["load"] = cases["length"] * np.where(cases["method"] == "rough", 1.1, 1) / cases["bow"]
    cases["sway"] = cases["bow"] * 3
    return results.add("a", cases, ["length", "method", "bow"], {"bow": {"unit": "mm"}})


@pytest.mark.parametrize(
    ("keys", "columns"),
    [
        ("rows: [length, method, bow], value: [load, sway]", "length method bow load sway"),
        ("rows: [length, bow], across: method, value: load", "length bow exact rough"),
        ("rows: length, across: [method, bow], value: load", "length exact_0.5 exact_2 rough_0.5 rough_2"),
        (
            "rows: [length, method], across: bow, value: [load, sway]",
            "length method 0.5_load 0.5_sway 2_load 2_sway",
        ),
        ("rows: length, across: method, value: load, statistic: p5", "length exact rough"),
        (
            "rows: bow, across: length, value: load, statistic: [min, sd]",
            "bow 3000_min 3000_sd 1000_min 1000_sd",
        ),
        ("rows: bow, value: load, statistic: mean", "bow load"),
        ("rows: bow, value: load, statistic: [mean, count]", "bow mean count"),
        ("rows: bow, value: [load, sway], statistic: [min, max]", "bow load_min load_max sway_min sway_max"),
        (
            "rows: [length, bow], across: method, value: load, baseline: Exact",
            "length bow exact rough rough_error_pct",
        ),
        (
            "rows: [length, method], across: bow, value: load, baseline: 0.2 cm",
            "length method 0.5 2 0.5_error_pct",
        ),
        ("rows: bow, value: load, statistic: [min, max], baseline: min", "bow min max max_error_pct"),
    ],
)
def test_columns_are_named_by_rule(loads, keys, columns):
    assert list(loads.report(KIND + keys)) == columns.split()


def test_rows_keep_the_configs_order_within_their_first_name(loads):
    table = loads.report(KIND + "rows: [bow, length], across: method, value: load")
    assert table[["bow", "length", "exact"]].to_numpy().tolist() == [
        [0.5, 3000, 6000],
        [0.5, 1000, 2000],
        [2, 3000, 1500],
        [2, 1000, 500],
    ]


def test_a_partial_baseline_matches_the_other_names(loads):
    table = loads.report(KIND + "rows: length, across: [method, bow], value: load, baseline: {method: exact}")
    errors = table.filter(like="_error_pct")
    assert list(errors) == ["rough_0.5_error_pct", "rough_2_error_pct"]
    np.testing.assert_allclose(errors, 10)


def test_each_value_is_compared_with_its_own_baseline(loads):
    table = loads.report(KIND + "rows: [length, bow], across: method, value: [load, sway], baseline: exact")
    np.testing.assert_allclose(table[["rough_load_error_pct", "rough_sway_error_pct"]], [[10, 0]] * 4)


def test_a_zero_or_missing_baseline_gives_an_empty_cell_and_the_summary_skips_it(results):
    cases = grid(x=[1, 2, 3, 4], method=["exact", "rough"])
    cases["load"] = [0, 1, None, 1, 2, 3, 2, 1.5]
    cases["status"] = ["ok", "ok", "invalid", *["ok"] * 5]
    table = results.add("a", cases).report(KIND + "rows: x, across: method, value: load, baseline: exact")
    np.testing.assert_array_equal(table["rough_error_pct"], [np.nan, np.nan, 50, -25])
    assert results.sections[0]["tables"][1]["rows"] == [("rough", "2", "-25.00", "50.00", "12.50")]
    assert results.notes == "Left out of 8 cases: 1 invalid."


def test_a_baseline_that_never_occurs_is_an_error(loads):
    with pytest.raises(StudyError, match=r"'bow' is never '3'; use one of: 0\.5, 2"):
        loads.report(KIND + "rows: [length, method], across: bow, value: load, baseline: 3")


def test_different_values_in_one_cell_name_the_input_that_varies(loads):
    with pytest.raises(
        StudyError, match=r"at length = 3000, method = 'exact', because 'bow' varies.*statistic"
    ):
        loads.report(KIND + "rows: length, across: method, value: load")


def test_every_input_that_varies_in_the_cell_is_named(loads):
    with pytest.raises(StudyError, match="because 'bow' and 'method' vary; add them to `rows`"):
        loads.report(KIND + "rows: length, value: load")


def test_equal_values_may_share_a_cell(loads):
    assert loads.report(KIND + "rows: bow, value: sway")["sway"].tolist() == [1.5, 6]


def test_statistics_agree_with_numpy_and_leave_out_what_is_not_ok(results):
    values = np.random.default_rng(1).lognormal(size=50)
    cases = pd.DataFrame({"x": 1, "y": [*values, 99, None], "status": ["ok"] * 50 + ["failed", "ok"]})
    keys = "rows: x, value: y, statistic: [mean, sd, cov, min, max, count, p2.5]"
    row = results.add("a", cases).report(KIND + keys).iloc[0, 1:]
    mean, sd = values.mean(), values.std(ddof=1)
    np.testing.assert_allclose(
        row, [mean, sd, sd / mean, min(values), max(values), 50, np.percentile(values, 2.5)]
    )
    assert results.sections[-1]["notes"][0] == "Left out of 52 cases: 1 failed and 1 with a null value."


def test_stacked_sweeps_meet_in_one_unit_and_may_lack_a_column(results):
    results.add("a", pd.DataFrame({"x": [1], "load": [2000.0], "curve": "b"}), fields={"load": {"unit": "N"}})
    results.add("b", pd.DataFrame({"x": [1], "load": [3.0]}), fields={"load": {"unit": "kN"}})
    keys = "sweep: [a, b], rows: x, across: sweep, value: load, where: \"curve == 'b' or sweep == 'b'\""
    assert results.report(KIND + keys).to_numpy().tolist() == [[1, 2000, 3000]]


def test_a_listing_of_statuses_keeps_the_unsolved_cases(results):
    cases = pd.DataFrame({"x": [1, 2], "y": [5, None], "status": ["ok", "invalid"]})
    results.add("a", cases)
    assert results.report(KIND + "rows: x, value: [y, status]")["status"].tolist() == ["ok", "invalid"]
    assert results.report(KIND + "rows: x, value: y")["x"].tolist() == [1]


def test_a_condition_that_no_case_meets_is_an_error(loads):
    with pytest.raises(StudyError, match="no case meets 'length < 4'"):
        loads.report(KIND + "rows: bow, value: sway, where: length < 4")


def test_a_number_reached_by_two_routes_is_one_row(results):
    results.add("a", pd.DataFrame({"x": [0.1 + 0.2, 0.3], "method": ["p", "q"], "y": [1.0, 2.0]}))
    assert results.report(KIND + "rows: x, across: method, value: y")[["p", "q"]].to_numpy().tolist() == [
        [1, 2]
    ]
