import json
from collections import defaultdict

import numpy as np
import pandas as pd
import pint
import pyarrow.parquet as pq
import pytest

import study_lib
from study_lib.cli import _app
from study_lib.models import find_model, model_names
from tests.models.test_reference import CASES

BAR = {"depth": 100, "width": 50}


def test_the_public_names():
    assert dir(study_lib) == ["StudyError", "load", "run", "solve"]


def test_arrays_broadcast_with_the_last_axis_fastest():
    rows = study_lib.solve("design_code", relative_slenderness=[[1], [2]], curve=np.array(["a", "B", "c"]))
    assert rows.relative_slenderness.tolist() == [1, 1, 1, 2, 2, 2]
    assert rows.curve.tolist() == ["a", "b", "c"] * 2


@pytest.mark.parametrize(
    "lengths",
    [
        ["3 m", 4000],
        np.array(["3 m", "4e3"]),
        pd.Series([3000, 4000], index=[7, 3], dtype="Int64"),
        pd.Series(["3 m", "400 cm"], dtype="category"),
        range(3000, 5000, 1000),
        pint.UnitRegistry().Quantity([3, 4], "m"),
    ],
    ids=["list", "strings", "nullable", "category", "range", "pint"],
)
def test_lengths_in_any_form(lengths):
    assert study_lib.solve("column", **BAR, length=lengths).length.tolist() == [3000, 4000]


def test_a_missing_value_takes_the_default():
    rows = study_lib.solve(
        "column", **BAR, length=3000, yield_stress=[None, np.nan, 235], axis=[None, np.nan, "weak"]
    )
    assert rows.yield_stress.tolist() == [355, 355, 235]
    assert rows.axis.tolist() == ["strong", "strong", "weak"]


def test_bad_values_make_invalid_rows():
    rows = study_lib.solve(
        "design_code", relative_slenderness=[np.inf, 1, 1], ssrc_curve=[1, 2.5, 1], curve=["a", "a", "z"]
    )
    assert rows.status.tolist() == ["invalid"] * 3
    assert [
        name in text for name, text in zip(["slenderness", "whole", "'z'"], rows.message, strict=True)
    ] == [True] * 3


def test_no_cases_give_no_rows():
    columns = study_lib.solve("design_code", relative_slenderness=1).shape[1]
    assert study_lib.solve("design_code", relative_slenderness=[]).shape == (0, columns)


@pytest.mark.parametrize(
    ("inputs", "complaint"),
    [
        ({"lenght": 1}, "did you mean 'length'"),
        ({"length": "1,5 m"}, "length: '1,5 m' is not a number"),
        ({"length": "3 kN"}, "wrong kind of unit"),
        ({"length": {}}, "length"),
        ({"length": [1, 2], "bow": [1, 2, 3]}, "shapes do not match"),
    ],
)
def test_errors(inputs, complaint):
    with pytest.raises(study_lib.StudyError, match=complaint):
        study_lib.solve("column", **inputs)


def test_a_mapping_is_run_and_its_only_sweep_loaded_with_units(tmp_path):
    sweep = {"model": "design_code", "grid": {"relative_slenderness": [1, 2]}}
    sweep["computed"] = {"load": "capacity * 2 kN"}
    rows = study_lib.load(study_lib.run({"name": "one", "sweeps": {"a": sweep}}, tmp_path))
    assert (rows.attrs["units"]["load"], rows.attrs["units"]["capacity"]) == ("N", "")
    assert study_lib.solve("column", **BAR, length=[]).attrs["units"]["length"] == "mm"
    with pytest.raises(study_lib.StudyError, match="several sweeps; name one of: a, b"):
        study_lib.load(study_lib.run({"name": "two", "sweeps": {"a": sweep, "b": sweep}}, tmp_path))


def typed(row):
    return [(name, None) if pd.isna(value) else (name, type(value), value) for name, value in row.items()]


@pytest.mark.parametrize("model", model_names())
def test_run_solve_and_json_give_the_same_rows_and_types(lab, capsys, model):
    """A reference case with each method in turn, which may make it invalid, and the first case of each."""
    by_method = defaultdict(list)
    for case in CASES.values():
        if case["model"] == model:
            by_method[case["inputs"].get("method")].append(case["inputs"])
    cases = [inputs[0] for inputs in by_method.values()]
    if choice := find_model(model).input_quantities.get("method"):
        cases += [cases[0] | {"method": method} for method in choice.options if method not in by_method]
        cases += [cases[0] | {"method": "none_such"}]
    lab.write(json.dumps({"sweeps": {"a": {"model": model, "cases": cases}}}))
    lab.run()
    for inputs, row in zip(cases, pq.read_table(lab.results / "a.parquet").to_pylist(), strict=True):
        (solved,) = study_lib.solve(model, **inputs).to_dict("records")
        _app(
            ["solve", model, "--json", *(f"{name}={inputs[name]}" for name in inputs)], standalone_mode=False
        )
        for other in (solved, json.loads(capsys.readouterr().out)):
            assert typed(other) == typed(row)
