"""The commands, each in a real process."""

import json
import os
import pty
import resource
import subprocess
import sys

import jsonschema
import pandas as pd
import pytest
import yaml

import study_lib
from study_lib._installation import VERSION
from study_lib.cli.progress import Progress
from tests.lab import ROOT, STRUTLAB

GRID = "grid: {relative_slenderness: [0.5, 1]}"


def test_run_writes_the_result_folder_and_a_rerun_starts_nothing(lab):
    lab.write_sweep("cases: [{relative_slenderness: 1}, {relative_slenderness: -1}]")
    out = lab.folder / 'it\'s {a} "папка" $HOME'
    finished = lab.command("run", lab.config, "--out", out, "--set", "title=Mine", "--", "--retries", "0")
    assert finished.returncode == 0, finished
    assert "2 cases: 1 ok, 1 invalid, 0 failed; 2 solved, 0 reused" in finished.stdout
    assert "1 invalid  relative_slenderness must be from 0 to 20" in finished.stdout
    assert finished.stdout.endswith(f"Report: {out / 'study/report.html'}\n")
    names = {file.name for file in (out / "study").iterdir()}
    assert names == {"a.parquet", "report.html", "study.yaml", "manifest.json", ".run.log", ".lock"}
    assert set(lab.folder.iterdir()) == {lab.config, out}
    (out / "study/.run.log").unlink()
    assert "0 solved, 2 reused" in lab.command("run", lab.config, "--out", out, "--set", "title=Mine").stdout
    assert not (out / "study/.run.log").exists()
    assert "2 cases; 2 stored" in lab.command("check", lab.config, "--out", out).stdout


def test_plain_snakemake_and_python_run_the_same_workflow(lab):
    lab.write_sweep(GRID)
    plain = ["-m", "snakemake", "-c2", "-s", ROOT / "Snakefile", "--config", f"study={lab.config}", "out=a b"]
    assert lab.command(*plain, "-n", program=sys.executable).returncode == 0
    assert not (lab.folder / "a b").exists()
    assert lab.command(*plain, program=sys.executable).returncode == 0
    assert "rule solve" not in lab.command(*plain, program=sys.executable).stderr
    assert json.loads((lab.folder / "a b/study/manifest.json").read_text())["sweeps"]["a"]["reused"] == 2
    folder = study_lib.run(lab.config, out=lab.out, cores=1)
    pd.testing.assert_frame_equal(study_lib.load(folder, "a"), study_lib.load(lab.folder / "a b/study", "a"))
    with pytest.raises(study_lib.StudyError, match="no sweep 'b'"):
        study_lib.load(folder, "b")


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ("fixed: {lenght: 3 m}", "did you mean 'length'"),
        ("fixed: {length: 1, length: 2}", "remove one"),
        ("fixed: {length: -1}", "must be above 0 mm"),
        ("fixed: {length: 3 kN}", "such as mm"),
        ("cases: {file: none.csv}", "from the config's folder"),
    ],
)
def test_a_bad_config_gives_status_2_and_writes_nothing(lab, keys, remedy):
    lab.write_sweep(keys, "column")
    finished = lab.command("run", "study.yaml")
    assert (finished.returncode, finished.stdout) == (2, "")
    assert finished.stderr.startswith("study.yaml:4: ")
    assert remedy in finished.stderr
    assert list(lab.folder.iterdir()) == [lab.config]


def test_failed_cases_give_3_and_a_late_error_of_a_report_outranks_it(lab):
    lab.write("def f(x): return {'y': 1 / x}", "m.py")
    lab.write("""
        sweeps: {a: {model: 'm.py:f', grid: {x: [0, 1]}}}
        reports:
          - {kind: comparison, name: good, sweep: a, rows: x, value: y}
          - {kind: comparison, name: bad, sweep: a, rows: x, value: z}
    """)
    finished = lab.command("run", "study.yaml", "--no-report", "--cores", "1")
    assert finished.returncode == 3
    assert "failed: ZeroDivisionError" in finished.stdout
    assert "Traceback" not in finished.stdout + finished.stderr
    assert "Traceback" in (lab.results / ".run.log").read_text()
    finished = lab.command("run", "study.yaml")
    assert finished.returncode == 1
    assert finished.stderr.startswith("study.yaml:4: the report bad")
    assert {file.stem for file in lab.results.glob("tables/*")} == {"good"}
    assert (lab.results / "report.html").exists()


def test_a_path_that_would_reach_a_clusters_shell_is_refused(lab):
    lab.write_sweep(GRID)
    finished = lab.command("run", "study.yaml", "--profile", ROOT / "profiles/slurm", "--out", "my $HOME")
    assert (finished.returncode, "cannot take the '$'" in finished.stderr) == (2, True)
    assert list(lab.folder.iterdir()) == [lab.config]


def test_a_terminal_gets_a_progress_bar(lab):
    lab.write_sweep(GRID)
    ours, theirs = pty.openpty()
    command = [STRUTLAB, "run", "study.yaml", "--no-report"]
    process = subprocess.Popen(command, cwd=lab.folder, stdout=theirs, env={**os.environ, "TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with pytest.raises(OSError, match="Input/output"):
        while True:
            shown += os.read(ours, 65536)
    assert process.wait() == 0
    assert "━" in shown.decode()


def test_progress_counts_fits_and_does_not_take_the_end_of_a_sweep_for_that_of_the_run(capsys, monkeypatch):
    monkeypatch.setattr("study_lib.cli.progress._SECONDS_BETWEEN_LINES", -1)
    progress = Progress()
    progress.planned("a", 0, 10, 10)
    progress.solved("a", 10)
    progress.planned("b, fit", 0, 10, 1)
    lines = ["a: 10 cases, 10 to solve", "solved 10 of 10 planned", "b: 10 cases, 1 fit to solve"]
    assert capsys.readouterr().out.splitlines() == lines


BOMB = "x-0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"x-{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 10)}]\n" for level in range(1, 12)
)
MILLION = "{from: 0, to: 1, count: 1e6}"
SWEEP = "sweeps: {a: {model: design_code, KEYS}}"
BEYOND_LIMITS = {
    "1,000,000;": BOMB,
    "10 MB": "# " + "x" * 10_000_000,
    "1,000,000,000,000 cases": SWEEP.replace(
        "KEYS", f"grid: {{relative_slenderness: {MILLION}, web_area_ratio: {MILLION}}}"
    ),
    "1,000,000,000,001 cases": SWEEP.replace(
        "KEYS", "grid: {relative_slenderness: {from: 0, to: 1, step: 1e-12}}"
    ),
    "3,000,000,000 cases": SWEEP.replace(
        "KEYS", "sample: {method: saltelli, count: 1e9, inputs: {relative_slenderness: {uniform: [0, 1]}}}"
    ),
    "1,001 characters": SWEEP.replace("KEYS", "derived: {relative_slenderness: 1" + "+1" * 500 + "}"),
}


@pytest.mark.parametrize("figure", BEYOND_LIMITS)
def test_limits_are_refused_within_2_gb(lab, figure):
    lab.write(BEYOND_LIMITS[figure])
    finished = lab.command(
        "run", "study.yaml", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30,) * 2)
    )
    assert finished.returncode == 2
    assert figure in finished.stderr
    assert "limit" in finished.stderr


def test_solve_prints_the_row(lab):
    case = ("design_code", "method=Euler", "relative_slenderness=200 %")
    finished = lab.command("solve", *case, "--json", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert ("numpy" in finished.stderr, "pandas" in finished.stderr) == (True, False)
    row = json.loads(finished.stdout)
    assert list(row) == list(study_lib.solve("design_code", relative_slenderness=1))
    assert [row[name] for name in ("method", "capacity", "moment_factor", "ssrc_curve")] == [
        "euler",
        0.25,
        None,
        2,
    ]
    assert "invalid" in lab.command("solve", "design_code", "relative_slenderness=-1").stdout
    for wrong in (["slenderness=1"], ["relative_slenderness=one"], ["1"], []):
        assert lab.command("solve", "design_code", *wrong).returncode == 2


def test_solve_prints_a_long_whole_number_in_full(lab):
    lab.write("def f(seed: int):\n    return {'y': 1.0}", "own.py")
    finished = lab.command("solve", "own.py:f", f"seed={2**53 + 1}", "--json")
    assert json.loads(finished.stdout)["seed"] == 2**53 + 1


def test_init_lists_copies_and_never_overwrites(lab):
    assert "heb200" in lab.command("init").stdout
    assert lab.command("init", "own_timber").returncode == 0
    assert {file.name for file in lab.folder.iterdir()} == {"own_timber.yaml", "own_timber.py"}
    mine = lab.write("mine", "own_timber.yaml")
    assert lab.command("init", "own_timber").returncode == 2
    assert mine.read_text() == "mine"


def test_the_schema_takes_every_shipped_study_and_knows_the_inputs(lab):
    validator = jsonschema.Draft202012Validator(json.loads(lab.command("schema").stdout))
    validator.check_schema(validator.schema)
    for config in (ROOT / "configs").glob("*.yaml"):
        validator.validate(yaml.safe_load(config.read_text(encoding="utf-8")))
    for keys in (
        {"fixed": {"length": -1}},
        {"grid": {"axis": ["stronk"]}},
        {"gird": {}},
        {"curves": ["pth"]},
    ):
        assert not validator.is_valid({"sweeps": {"a": {"model": "column", **keys}}})


@pytest.mark.parametrize(
    "arguments", [["--help"], ["models"], ["models", "column"], ["check", ROOT / "configs/heb200.yaml"]]
)
def test_light_commands_import_nothing_heavy(lab, arguments):
    finished = lab.command(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert (finished.returncode, "typer" in imported) == (0, True)
    assert not imported & {"numba", "matplotlib", "snakemake", "pandas"}
    assert not list(lab.folder.iterdir())


def test_version(lab):
    assert lab.command("--version").stdout == f"strutlab {VERSION}\n"
