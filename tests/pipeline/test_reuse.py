"""A rerun solves what is new, and nothing stale is served."""

import compileall
import json
import os
import shutil
import sys

import pandas as pd
import pytest

from study_lib import StudyError
from tests.lab import ROOT

GRID = "grid: {curve: [a, b], relative_slenderness: [1, 2]}"
REPORTED = """
    sweeps:
      a: {model: design_code, grid: {relative_slenderness: [1, 2]}}
      b: {model: design_code, grid: {relative_slenderness: [3]}}
    reports:
      - {kind: comparison, name: of_a, sweep: a, rows: relative_slenderness, value: capacity}
      - {kind: comparison, name: of_b, sweep: b, rows: relative_slenderness, value: capacity}
"""


@pytest.mark.parametrize(
    ("edited", "counts"),
    [
        (GRID, (0, 4)),
        (GRID.replace("[1, 2]", "[0.5, 1, 2]"), (2, 4)),
        ("grid: {relative_slenderness: [200 %, 1], curve: [B, a]}", (0, 4)),
        (GRID + "\ncomputed: {u: capacity * 2}", (0, 4)),
        (GRID + "\nfixed: {axis: strong}", (0, 4)),
        (GRID + "\nfixed: {axis: weak}", (4, 0)),
    ],
)
def test_only_new_cases_are_solved(lab, edited, counts):
    lab.sweep(GRID)
    rows = lab.sweep(edited)
    assert lab.counts() == counts
    pd.testing.assert_frame_equal(rows, lab.sweep(edited, force=True), check_exact=True)
    assert lab.counts() == (len(rows), 0)


def test_a_case_counts_as_stored_only_with_its_curves(lab):
    keys = "grid: {load_ratio: [0.5, 1.1]}\n"
    lab.sweep(keys, "elastica")
    lab.sweep(keys + "curves: [path, shape]", "elastica")
    assert lab.counts() == (2, 0)
    lab.sweep(keys.replace("1.1", "1.2, 1.1") + "curves: [shape]", "elastica")
    assert lab.counts() == (1, 2)
    assert len(pd.read_parquet(lab.results / "a.shape.parquet")) == 202
    assert not (lab.results / "a.path.parquet").exists()


def test_editing_a_table_solves_its_changed_rows(lab):
    lab.write("relative_slenderness\n1\n2\n", "t.csv")
    lab.sweep("cases: {file: t.csv}")
    lab.write("relative_slenderness\n1\n3\n", "t.csv")
    assert lab.sweep("cases: {file: t.csv}").relative_slenderness.tolist() == [1, 3]
    assert lab.counts() == (1, 1)


def test_editing_a_module_that_an_own_model_imports_lazily(lab):
    lab.write("def f(x):\n    from laws.steel import K\n    return {'y': K * x}", "m.py")
    lab.write("from .constants import K", "laws/steel.py")
    for factor in (2, 3):
        lab.write(f"K = {factor}", "laws/constants.py")
        assert lab.sweep("grid: {x: [1]}", "m.py:f").y[0] == factor


def test_editing_what_a_compiled_model_imports(lab):
    """numba's own cache would go on serving the old machine code."""
    for name in ("study_lib", "profiles"):
        shutil.copytree(ROOT / name, lab.folder / "checkout" / name)
    shutil.copy(ROOT / "Snakefile", lab.folder / "checkout")
    lab.write(TOY_MODEL, "checkout/study_lib/models/toy.py")
    lab.write(TOY_KERNEL, "checkout/study_lib/mechanics/toy.py")
    lab.write_sweep("grid: {x: [1]}", "toy")
    env = {"PYTHONPATH": str(lab.folder / "checkout"), "NUMBA_CACHE_DIR": str(lab.folder / "cache")}
    for factor in (2, 3):
        lab.write(TOY_LAW.format(factor=factor), "checkout/study_lib/mechanics/toy_law.py")
        finished = lab.command("run", lab.config, "--no-report", env=env)
        assert finished.stdout.count("compiling") == 1, finished
        assert lab.rows().y[0] == factor
    lab.write(TOY_LAW.format(factor=4), "checkout/study_lib/mechanics/toy_law.py")
    plain = ["-m", "snakemake", "-c1", "-s", "checkout/Snakefile", "--config", f"study={lab.config}"]
    assert lab.command(*plain, program=sys.executable, env=env).returncode == 0
    assert lab.rows().y[0] == 4


TOY_MODEL = """
    from study_lib.modelling.declaration import Inputs, Outputs
    from study_lib.modelling.declaration import Model
    from study_lib.data.quantities import Number

    model = Model("toy", "A model is one new file.")

    @model.inputs
    class Given(Inputs):
        x = Number("anything")

    @model.outputs
    class Found(Outputs):
        y = Number("a multiple of it")

    @model.method(cost=1e-6)
    def exact(given):
        from study_lib.mechanics.toy import multiply
        return Found(y=multiply(given.x))
"""
TOY_KERNEL = """
    from study_lib.mechanics.numerics.compiled import kernel
    from study_lib.mechanics.toy_law import factor

    @kernel
    def multiply(x):
        return factor() * x
"""
TOY_LAW = """
    from study_lib.mechanics.numerics.compiled import compiled

    @compiled
    def factor():
        return {factor}
"""


def test_failed_cases_are_tried_again(lab):
    lab.write("import os\ndef f(x): return {'y': x and os.stat('licence').st_size}", "m.py")
    assert lab.sweep("grid: {x: [0, 1]}", "m.py:f").status.tolist() == ["ok", "failed"]
    lab.write("", "licence")
    assert lab.sweep("grid: {x: [0, 1]}", "m.py:f").status.tolist() == ["ok", "ok"]
    assert lab.counts() == (1, 1)


def test_files_that_left_the_study_go_and_the_users_stay(lab):
    lab.write(REPORTED)
    lab.run(report=True)
    lab.write("mine", "results/study/tables/notes.csv")
    lab.write(REPORTED.replace("b: {", "c: {").replace("of_b, sweep: b", "of_c, sweep: c"))
    lab.run(report=True)
    assert lab.counts("c") == (0, 1)
    assert {file.stem for file in lab.results.glob("*.parquet")} == {"a", "c"}
    assert {file.stem for file in lab.results.glob("tables/*")} == {"of_a", "of_c", "notes"}


def test_no_report_removes_only_the_reports_that_are_outdated(lab):
    lab.write(REPORTED)
    lab.run(report=True)
    lab.run()
    assert (lab.results / "report.html").exists()
    lab.run("sweeps.b.grid.relative_slenderness=[4]")
    assert {file.stem for file in lab.results.glob("tables/*")} == {"of_a"}
    assert not (lab.results / "report.html").exists()
    lab.run("sweeps.b.grid.relative_slenderness=[4]", report=True)
    assert (lab.results / "tables/of_b.csv").exists()


@pytest.mark.parametrize(
    "name", ["a.parquet", "tables/of_a.csv", "report.html", "study.yaml", "manifest.json"]
)
@pytest.mark.parametrize("damage", ["cut", "deleted"])
def test_a_damaged_file_is_made_again(lab, name, damage):
    lab.write(REPORTED)
    lab.run(report=True)
    file = lab.results / name
    size = file.stat().st_size
    file.write_bytes(file.read_bytes()[: size // 2])
    if damage == "deleted":
        file.unlink()
    lab.run(report=True)
    assert file.stat().st_size == pytest.approx(size, rel=0.05)


def test_a_folder_of_a_newer_format_is_refused_untouched(lab):
    lab.write_sweep(GRID)
    manifest = lab.write(json.dumps({"format_version": 2}), "results/study/manifest.json")
    with pytest.raises(StudyError, match="format version 2"):
        lab.run(force=True)
    assert list(lab.results.iterdir()) == [manifest]


def test_a_users_own_study_file_is_never_overwritten(lab):
    lab.write_sweep(GRID)
    lab.write("sweeps: mine", "results/study/study.yaml")
    assert "would overwrite" in lab.errors()[0]


def test_a_module_found_through_sys_path_is_watched_and_copied_and_never_stale(lab):
    lab.write("import sys\nsys.path.append('../lib')\nimport law\ndef f(x): return {'y': law.K}", "code/m.py")
    for factor in (2, 3):
        law = lab.write(f"K = {factor}", "lib/law.py")
        os.utime(law, (1e9, 1e9))
        compileall.compile_file(law, quiet=1)  # The second time, the old bytecode still looks current.
        assert lab.sweep("grid: {x: [1]}", "code/m.py:f").y[0] == factor
    assert (lab.results / "inputs/lib/law.py").read_text() == "K = 3"


def test_outdated_files_go_even_if_the_manifest_is_lost(lab):
    lab.write(REPORTED)
    lab.run(report=True)
    (lab.results / "manifest.json").unlink()
    lab.sweep(GRID)
    assert {file.name for file in lab.results.glob("[!.]*")} == {"a.parquet", "study.yaml", "manifest.json"}
