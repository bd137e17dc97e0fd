"""Every published or independently computed value in tests/reference."""

import math
from pathlib import Path

import pandas as pd
import pytest
import yaml

import study_lib
from study_lib.models import model_names

CASES = {
    f"{file.stem}-{number}": case
    for file in sorted((Path(__file__).parents[1] / "reference").glob("*.yaml"))
    for number, case in enumerate(yaml.safe_load(file.read_text(encoding="utf-8")), 1)
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_reference_case(case):
    row = study_lib.solve(case["model"], **case["inputs"]).iloc[0]
    for name, expected in {"status": "ok", **case["expect"]}.items():
        if expected is None:
            assert pd.isna(row[name]), name
        elif isinstance(expected, str):
            assert row[name] == expected, (name, row["message"])
        else:
            close = math.isclose(row[name], expected, rel_tol=case["rtol"], abs_tol=case["atol"])
            assert close, f"{name} is {row[name]}, not {expected}"


def test_every_model_has_reference_cases():
    assert {case["model"] for case in CASES.values()} == set(model_names())
