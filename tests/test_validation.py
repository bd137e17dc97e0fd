"""The column against outside evidence: public stainless steel tests, and finely meshed OpenSees models."""

import re
import shutil

import pandas as pd
import pytest

import study_lib
from tests.study.tables.samples import DATASETS, ROOT, needs_datasets

DATA = DATASETS / "stainless_column_tests.csv"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stainless")
    shutil.copy(DATA, folder)
    config = shutil.copy(ROOT / "docs/examples/stainless_validation.yaml", folder)
    with pytest.warns(UserWarning, match="are not used"):
        return study_lib.run(config, out=folder / "out", cores=1)


@needs_datasets
def test_the_statistics_are_those_of_an_independent_solver(results):
    table = pd.read_csv(results / "tables/overall.csv", index_col="predicted")
    assert table["count"].tolist() == [225, 225]
    assert table.loc["peak_load", ["mean", "cov"]].tolist() == pytest.approx([1.064, 0.121], abs=0.002)
    assert table.loc["eurocode_load", ["mean", "cov"]].tolist() == pytest.approx([1.097, 0.136], abs=0.001)


@needs_datasets
def test_the_manuals_table(results):
    rows = study_lib.load(results, "tests").query("status == 'ok'")
    manual = (ROOT / "docs/validation.md").read_text("utf-8")
    lines = re.findall(r"^\| (\w+) \| ([\w ]+) \| (\d+) \| (.*) \|$", manual, re.MULTILINE)
    assert len(lines) == 17
    for shape, classes, count, figures in lines:
        lowest, highest = (1, 4) if classes == "all" else (int(classes[0]), int(classes[-1]))
        group = rows[
            rows.tested_class.between(lowest, highest) & ((rows["shape"] == shape) | (shape == "all"))
        ]
        ratios = [group.test_load / group[predicted] for predicted in ("peak_load", "eurocode_load")]
        found = [figure for ratio in ratios for figure in (ratio.mean(), ratio.std() / ratio.mean())]
        assert len(group) == int(count)
        assert found == pytest.approx([float(figure) for figure in figures.split("|")], abs=0.002)


@needs_datasets
def test_the_config_describes_the_columns_as_the_datas_author_does(results):
    data, rows = pd.read_csv(DATA), study_lib.load(results, "tests")
    assert rows.eurocode_load.tolist() == pytest.approx((1000 * data.N_eurocode).tolist())
    # The data's areas have sharp corners, and its slenderness is of the effective area in class 4.
    alike = (rows.corner_radius == 0) & (data.section_class <= 3)
    assert alike.sum() > 80
    assert rows.area[alike].tolist() == pytest.approx(data.A[alike].tolist())
    assert rows.relative_slenderness[alike].tolist() == pytest.approx(data.lambda_bar[alike].tolist())


@pytest.mark.parametrize(
    "workload", ["members", "stainless", "unequal_ends", "one_brace", "ramberg_osgood", "fixed_ends"]
)
def test_a_workload_is_within_half_a_per_cent_of_opensees(workload):
    cases = pd.read_csv(ROOT / f"benchmarks/workloads/{workload}.csv")
    expected = cases.pop("expected_peak_load")
    rows = study_lib.solve("column", **{name: cases[name].to_numpy() for name in cases})
    assert rows.peak_load.tolist() == pytest.approx(expected.tolist(), rel=0.005)
