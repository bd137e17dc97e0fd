import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import study_lib
from study_lib.pipeline.verify import verify
from tests.lab import Lab

FORMAT_1 = Path(__file__).with_name("format_1")


@pytest.fixture
def finished(lab):
    lab.write("from law import K\ndef f(x, label: str): return {'y': K * x}", "code/m.py")
    lab.write("K = 3", "code/law.py")
    lab.write("label;x\n007;1,5\nno;2,5\n", "data/my cases.csv")
    lab.write("""
        sweeps:
          a: {model: 'code/m.py:f', cases: {file: data/my cases.csv}}
          b: {model: column, fixed: {depth: 100, width: 50},
              cases: [{label: 010, length: 3 m}, {slenderness: 50}]}
    """)
    lab.run("sweeps.b.fixed.width=6 cm")
    return lab


def test_the_manifest_lists_every_file_with_its_hash(finished):
    manifest = json.loads((finished.results / "manifest.json").read_text())
    files = [file for file in finished.results.rglob("[!.]*.*") if file.name != "manifest.json"]
    files = [file for file in files if ".cases" not in file.parts]
    hashes = {str(f.relative_to(finished.results)): hashlib.sha256(f.read_bytes()).hexdigest() for f in files}
    assert (manifest["format_version"], manifest["files"]) == (1, hashes)
    assert manifest["versions"]["pandas"] == pd.__version__


def test_a_copied_result_folder_repeats_the_study(finished, tmp_path_factory):
    elsewhere = Lab(tmp_path_factory.mktemp("elsewhere") / "copy")
    shutil.copytree(finished.results, elsewhere.folder)
    for folder in ("code", "data"):
        shutil.rmtree(finished.folder / folder)
    elsewhere.run()
    for sweep in "ab":
        pd.testing.assert_frame_equal(elsewhere.rows(sweep), finished.rows(sweep), check_exact=True)
    assert elsewhere.counts() == (2, 0)
    assert (elsewhere.results / "study.yaml").read_text() == elsewhere.config.read_text()


def test_verify_passes_and_then_notices_a_changed_file(finished):
    passed = finished.command("verify", finished.results)
    assert (passed.returncode, "largest difference 0" in passed.stdout) == (0, True)
    finished.write("K = 4", "results/study/inputs/law.py")
    failed = finished.command("verify", finished.results)
    assert (failed.returncode, "inputs/law.py" in failed.stderr) == (1, True)
    assert finished.command("verify", finished.folder).returncode == 2
    finished.write("{", "results/study/manifest.json")
    assert finished.command("verify", finished.results).returncode == 1


def test_verify_notices_wrong_numbers_under_a_right_hash(finished):
    file, manifest = finished.results / "b.parquet", finished.results / "manifest.json"
    before = hashlib.sha256(file.read_bytes()).hexdigest()
    finished.rows("b").eval("peak_load = peak_load * 1.001").to_parquet(file)
    manifest.write_text(manifest.read_text().replace(before, hashlib.sha256(file.read_bytes()).hexdigest()))
    verification = verify(finished.results)
    assert not verification.passed
    assert verification.comparisons[1].difference == pytest.approx(1e-3, rel=0.01)
    assert verification.comparisons[1].where.startswith("peak_load")


def test_results_of_format_1_open_verify_and_rerun(lab):
    shutil.copytree(FORMAT_1, lab.out / "format_1")
    rows = study_lib.load(lab.out / "format_1", "bar")
    assert rows.status.tolist() == ["ok", "ok", "invalid"]
    assert rows.deflection_ratio[0] == pytest.approx(0.254267079145)
    assert verify(lab.out / "format_1").passed
    lab.config = lab.out / "format_1/study.yaml"
    lab.run()
    again = study_lib.load(lab.out / "format_1", "bar")
    pd.testing.assert_frame_equal(again[list(rows)].drop(columns="message"), rows.drop(columns="message"))
