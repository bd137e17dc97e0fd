"""The manual's example of a table, and its figures for the stainless steel tests."""

import re
import shutil

import pandas as pd
import pytest

import study_lib
from tests.study.tables.samples import DATASETS, ROOT, needs_datasets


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


@pytest.fixture(scope="module")
def stainless_results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stainless")
    shutil.copy(DATASETS / "stainless_column_tests.csv", folder)
    config = shutil.copy(ROOT / "docs/examples/stainless_validation.yaml", folder)
    with pytest.warns(UserWarning, match="are not used"):
        return study_lib.run(config, out=folder / "out", cores=1)


@needs_datasets
def test_the_validation_gives_the_manuals_figures(stainless_results):
    manual = (ROOT / "docs/validation.md").read_text("utf-8")

    def figures(report):
        overall = pd.read_csv(stainless_results / f"tables/{report}.csv").assign(shape="all")
        by_shape = pd.read_csv(stainless_results / f"tables/{report}_by_shape.csv")
        return pd.concat([overall, by_shape]).set_index(["shape", "count"])

    table = pd.concat([figures("analysis"), figures("eurocode")], axis="columns")
    assert len(table) == 5
    for (shape, count), row in table.iterrows():
        assert f"| {shape} | {count} | {' | '.join(f'{value:.3f}' for value in row)} |" in manual

    stocky = study_lib.load(stainless_results, "analysis").query("relative_slenderness <= 0.4")
    assert f"the {len(stocky)} with" in manual
    assert f"a mean of {(stocky.test_load / stocky.peak_load).mean():.2f}." in manual


@needs_datasets
def test_the_config_describes_the_columns_as_the_datas_author_does(stainless_results):
    data = pd.read_csv(DATASETS / "stainless_column_tests.csv").query("section_class <= 3")
    analysis, eurocode = (study_lib.load(stainless_results, sweep) for sweep in ("analysis", "eurocode"))
    assert analysis.area.tolist() == pytest.approx(data.A.tolist())
    assert analysis.relative_slenderness.tolist() == pytest.approx(data.lambda_bar.tolist())
    assert eurocode.eurocode_load.tolist() == pytest.approx((1000 * data.N_eurocode).tolist())
