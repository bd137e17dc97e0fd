"""The manual's example of a table."""

import re

import pytest

import study_lib
from tests.study.tables.samples import ROOT


def test_the_example_of_a_table(tmp_path):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tables.md").read_text("utf-8"), re.DOTALL))
    (tmp_path / "series_b.csv").write_text(blocks["csv"])
    (tmp_path / "study.yaml").write_text(blocks["yaml"])
    with pytest.warns(UserWarning, match="from kN to N"):
        rows = study_lib.load(study_lib.run(tmp_path / "study.yaml", out=tmp_path / "out", cores=1), "tests")
    assert rows[["label", "length", "diameter", "measured_load", "status"]].to_numpy().tolist() == [
        ["B1", 2400, 88.9, 248_500, "ok"],
        ["B2", 3600, 88.9, 141_000, "ok"],
    ]
