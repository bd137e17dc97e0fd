import numpy as np
import pandas as pd
import pint
import pytest

import study_lib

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
    assert study_lib.solve("design_code", relative_slenderness=[]).shape == (0, 24)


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
def test_faults(inputs, complaint):
    with pytest.raises(study_lib.StudyError, match=complaint):
        study_lib.solve("column", **inputs)
