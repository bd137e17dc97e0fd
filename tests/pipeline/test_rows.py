"""What the result files hold."""

import pandas as pd
import pyarrow.parquet as pq

import study_lib

BAR = "fixed: {depth: 100, width: 50}\n"


def test_a_row_is_that_of_the_python_function(lab):
    rows = lab.sweep(BAR + "cases: [{length: 3 m}, {slenderness: 80}, {length: -1}, {}]", "column")
    direct = study_lib.solve(
        "column", depth=100, width=50, length=[3000, None, -1, None], slenderness=[None, 80, None, None]
    )
    pd.testing.assert_frame_equal(rows, direct)
    assert rows.status.tolist() == ["ok", "ok", "invalid", "invalid"]
    assert rows.length[1] == 80 * rows.radius_of_gyration[1]


def test_fields_carry_units_and_keep_their_type_when_null(lab):
    lab.sweep(
        BAR + "grid: {length: [3 m]}\ncomputed: {stress: {value: peak_load / area, unit: MPa}}", "column"
    )
    table = pq.read_table(lab.results / "a.parquet")
    units = {field.name: field.metadata[b"unit"].decode() for field in table.schema}
    assert [units[name] for name in ("length", "peak_load", "capacity", "stress")] == ["mm", "N", "", "MPa"]
    assert [str(table[name].type) for name in ("brace_force", "message")] == ["double", "string"]
    assert table["brace_force"].null_count == 1


def test_a_repeated_case_keeps_its_rows_and_is_solved_once(lab):
    rows = lab.sweep(BAR + "grid: {length: [3 m, 2000, 3000]}\ncurves: [shape]", "column")
    assert rows.length.tolist() == [3000, 2000, 3000]
    assert rows.case_id[0] == rows.case_id[2]
    assert lab.counts() == (2, 1)
    shapes = pd.read_parquet(lab.results / "a.shape.parquet")
    assert shapes.case_id.tolist() == [rows.case_id[0]] * 41 + [rows.case_id[1]] * 41


def test_a_users_name_takes_the_column_from_an_output(lab):
    keys = """
        fixed: {relative_slenderness: 2, method: euler, capacity: 1}
        computed: {u: capacity - model_capacity}
    """
    for counts in ((1, 0), (0, 1)):
        rows = lab.sweep(keys)
        assert lab.counts() == counts
        assert rows.loc[0, ["capacity", "model_capacity", "u"]].tolist() == [1, 0.25, 0.75]
        keys = keys.replace("u: ", "v: 0, u: ")


def test_a_table_row_with_a_bad_cell_is_invalid_and_no_other(lab):
    lab.write("relative_slenderness,end_moment_ratio,Test\n1,,007\n1,oops,008\n", "t.csv")
    rows = lab.sweep("cases: {file: t.csv, keep: [Test]}")
    assert rows.status.tolist() == ["ok", "invalid"]
    assert rows.Test.tolist() == ["007", "008"]
    assert "end_moment_ratio" in rows.message[1]


def test_a_sweep_with_every_case_excluded_is_an_empty_table(lab):
    rows = lab.sweep(
        BAR + "grid: {length: [3 m]}\nexclude: [length > 0]\ncurves: [path]", "column", report=True
    )
    assert rows.empty
    assert "peak_load" in rows


def test_rows_do_not_depend_on_the_shards(lab, monkeypatch):
    keys = """
        grid: {method: [exact, two_term]}
        sample: {method: sobol, count: 300, inputs: {load_ratio: {uniform: [0, 26]}}}
        curves: [path]
    """
    whole, curve = lab.sweep(keys, "elastica"), pd.read_parquet(lab.results / "a.path.parquet")
    monkeypatch.setenv("_STRUTLAB_SHARD_SECONDS", "0.003")
    monkeypatch.setattr("study_lib.pipeline.steps.gather._CASES_A_CHUNK", 100)
    monkeypatch.setattr("study_lib.pipeline.steps.gather._CASES_A_CURVE_CHUNK", 70)
    pd.testing.assert_frame_equal(lab.sweep(keys, "elastica", force=True, cores=3), whole, check_exact=True)
    pd.testing.assert_frame_equal(pd.read_parquet(lab.results / "a.path.parquet"), curve, check_exact=True)
