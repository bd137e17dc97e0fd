"""After any interruption, the same command finishes the study."""

import json
import os
import random
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from unittest import mock

import pandas as pd
import psutil
import pytest

import study_lib
from study_lib.pipeline.attempt import Listener
from study_lib.pipeline.preview import Tally, preview
from study_lib.pipeline.preview import status as status_of
from study_lib.pipeline.run import Options, run_study
from study_lib.pipeline.steps import publish as publishing
from study_lib.pipeline.steps.merge import merge
from study_lib.pipeline.store.folder import Stored
from tests.lab import ROOT, STRUTLAB

RUN = [STRUTLAB, "run", "study.yaml", "--no-report", "--cores", "2"]
IN_ONE_PROCESS = [*RUN[:-1], "1"]
PLAIN = [
    sys.executable,
    "-m",
    "snakemake",
    "-c2",
    "-s",
    str(ROOT / "Snakefile"),
    "--config",
    "study=study.yaml",
]
GATED = """
    import os, pathlib, time

    def f(x):
        with open("calls", "a") as calls:
            print(x, file=calls)
        while x == 9 and not os.path.exists("open"):
            pathlib.Path("waiting").touch()
            time.sleep(0.05)
        return {"y": 2 * x}
"""


def as_in_a_terminal():
    # A shell starts background programs, such as these tests perhaps, with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.setsid()


def start(lab, command=RUN):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, cwd=lab.folder, preexec_fn=as_in_a_terminal, **quiet)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def kill_group(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def start_and_hold(lab, command=RUN):
    """A run that has solved and saved nine cases, and hangs in the tenth."""
    lab.write(GATED, "m.py")
    lab.write_sweep("grid: {x: {from: 0, to: 9, step: 1}}", "m.py:f")
    process = start(lab, command)
    saved = lambda: sum(len(pd.read_parquet(part)) for part in lab.results.glob(".cases/own/*.rows"))  # noqa: E731
    wait_until(lambda: (lab.folder / "waiting").exists() and saved() == 9)
    return process


def is_running(file):
    return any(str(file) in (process.info["cmdline"] or ()) for process in psutil.process_iter(["cmdline"]))


def kill_jobs(process):
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if "study_lib.jobs" in child.cmdline():
                child.kill()


@pytest.mark.parametrize(
    ("command", "interrupt", "status"),
    [
        (RUN, lambda process: os.killpg(process.pid, signal.SIGINT), 1),
        (RUN, lambda process: process.terminate(), 1),
        (RUN, kill_jobs, 1),
        (RUN, lambda process: process.kill(), -9),
        (IN_ONE_PROCESS, lambda process: process.terminate(), 1),
        (RUN, kill_group, -9),
        (PLAIN, kill_group, -9),
    ],
    ids=[
        "ctrl-c",
        "sigterm",
        "killed job",
        "kill -9 of strutlab alone",
        "no Snakemake",
        "kill -9",
        "kill -9 of plain snakemake",
    ],
)
def test_an_interrupted_run_keeps_what_it_solved(lab, command, interrupt, status):
    process = start_and_hold(lab, command)
    interrupt(process)
    assert process.wait(120) == status
    wait_until(lambda: not is_running(lab.folder / "m.py"))
    checked = preview(lab.study().sweeps["a"], Stored.reusable(lab.results), key="")
    assert (checked.cases, checked.stored) == (10, 9)
    assert status_of(lab.results, None) == (False, {"a": Tally(10, 9, 0, mock.ANY)})
    lab.write("", "open")
    if command == PLAIN:
        assert start(lab, PLAIN).wait(600) == 0
    else:
        lab.run()
    assert lab.rows().y.tolist() == list(range(0, 20, 2))
    assert lab.counts() == (1, 9)
    assert len((lab.folder / "calls").read_text().split()) == 11
    assert not (lab.results / ".work").exists()


def test_a_running_study_tells_its_status_and_refuses_a_second_run(lab):
    process = start_and_hold(lab, IN_ONE_PROCESS)
    try:
        assert re.search(
            r"running\n.*\na +10 +9 +0 +1 +0:\d\d:\d\d\n", lab.command("status", "study.yaml").stdout
        )
        with pytest.raises(study_lib.StudyError, match="first run has not finished"):
            study_lib.load(lab.results)
        second = lab.command(*RUN[1:])
        assert (second.returncode, "another run" in second.stderr) == (1, True)
        assert lab.run("name=other", "sweeps.a.grid.x=[-1]").sweeps["a"].ok == 1
        lab.write("", "open")
        assert process.wait(600) == 0
        status = json.loads(lab.command("status", lab.results, "--json").stdout)
        assert status == {"running": False, "sweeps": {"a": {"cases": 10, "stored": 10, "failed": 0}}}
    finally:
        kill_group(process)


def test_kills_at_random_moments(lab):
    keys = """
        grid: {load_ratio: {from: 0.5, to: 3, count: COUNT}, mode: [1, 2]}
        curves: [shape]
    """
    lab.write_sweep(keys.replace("COUNT", "2001"), "elastica")
    began = time.monotonic()
    assert lab.command(*RUN[1:], "--out", "undisturbed").returncode == 0
    duration = time.monotonic() - began
    moments = random.Random(6)
    for _ in range(5):
        earlier = lab.sweep(keys.replace("COUNT", "101"), "elastica")
        lab.write_sweep(keys.replace("COUNT", "2001"), "elastica")
        process = start(lab)
        time.sleep(moments.uniform(0.1, 1) * duration)
        kill_group(process)
        assert len(lab.rows()) in (len(earlier), 4002)
        lab.run()
        for name in ("a.parquet", "a.shape.parquet"):
            expected = pd.read_parquet(lab.folder / "undisturbed/study" / name)
            pd.testing.assert_frame_equal(pd.read_parquet(lab.results / name), expected, check_exact=True)


@pytest.mark.parametrize("moves", [0, 1, 2])
def test_a_move_into_place_that_was_cut_short_is_finished(lab, monkeypatch, moves):
    lab.sweep("grid: {relative_slenderness: [1]}")
    allowed, replace = iter(range(moves)), Path.replace

    def dying_replace(source, target):
        if Path(target).parent == lab.results and next(allowed, None) is None:
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(Path, "replace", dying_replace)
        lab.sweep("grid: {relative_slenderness: [1, 2]}")
    assert publishing.interrupted_moves(lab.results)
    assert len(lab.sweep("grid: {relative_slenderness: [1, 2]}")) == 2
    assert lab.counts() == (0, 2)


def test_a_disk_that_takes_no_more_leaves_the_earlier_results_whole(lab):
    earlier = lab.sweep("grid: {relative_slenderness: [1]}")
    lab.write_sweep("grid: {relative_slenderness: {from: 0, to: 2, count: 20001}}")
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))  # noqa: E731
    finished = lab.command(*RUN[1:], preexec_fn=limit)
    assert (finished.returncode, "File too large" in finished.stderr) == (1, True), finished
    assert "Traceback" not in finished.stderr
    pd.testing.assert_frame_equal(study_lib.load(lab.results, "a"), earlier)
    assert lab.command(*RUN[1:]).returncode == 0
    assert lab.counts() == (20_000, 1)


def interrupt_before(step, lab, **options):
    stopping = mock.patch(f"study_lib.pipeline.steps.{step}", side_effect=KeyboardInterrupt)
    with stopping, pytest.raises(KeyboardInterrupt):
        lab.run(**options)


def test_a_draft_that_a_killed_job_left_is_not_published(lab, monkeypatch):
    def retried(attempt, number):
        (attempt.staged / ".0123456789ab.draft").write_text("half a file")
        merge(attempt, number)

    monkeypatch.setattr("study_lib.pipeline.steps.merge.merge", retried)
    lab.write_sweep("grid: {relative_slenderness: [1]}")
    assert list(lab.run().files) == ["a.parquet", "study.yaml"]
    assert not list(lab.results.glob(".*.draft"))


@pytest.mark.parametrize("rows", [1, 60_000])
def test_a_table_that_changes_while_the_run_starts(lab, rows):
    lab.write("relative_slenderness\n" + "1\n" * rows, "t.csv")
    lab.write_sweep("cases: {file: t.csv}")
    study = lab.study()
    lab.write("relative_slenderness\n" + "2\n" * rows, "t.csv")
    with pytest.raises(study_lib.StudyError, match="changed while this run was starting"):
        run_study(study, lab.results, Options(), Listener())


@pytest.mark.parametrize("place", ["numbers", "footer"])
def test_a_damaged_part_is_solved_again(lab, place):
    lab.write_sweep("grid: {relative_slenderness: {from: 0, to: 2, count: 5001}}")
    interrupt_before("merge.merge", lab)
    (part,) = lab.results.rglob("*.rows")
    with part.open("r+b") as file:
        file.seek(part.stat().st_size // 2 if place == "numbers" else part.stat().st_size - 4096)
        file.write(bytes(4096))
    lab.run()
    assert lab.counts() == (5001, 0)
    assert f"{part.name} is damaged" in (lab.results / ".run.log").read_text()
    expected = study_lib.solve("design_code", relative_slenderness=lab.rows().relative_slenderness)
    pd.testing.assert_frame_equal(lab.rows(), expected, check_exact=True)


@pytest.mark.parametrize(("step", "counts"), [("solve.solve", (2, 0)), ("merge.merge", (0, 2))])
def test_an_interrupted_forced_run_resumes_without_the_old_numbers(lab, monkeypatch, step, counts):
    lab.write("import os\ndef f(x): return {'y': x * float(os.environ['FACTOR'])}", "m.py")
    monkeypatch.setenv("FACTOR", "1")
    lab.sweep("grid: {x: [1, 2]}", "m.py:f")
    monkeypatch.setenv("FACTOR", "10")
    interrupt_before(step, lab, force=True)
    assert status_of(lab.results, lab.study()) == (False, {"a": Tally(2, counts[1])})
    lab.run()
    assert (lab.rows().y.tolist(), lab.counts()) == ([10, 20], counts)


def test_status_follows_the_config_and_counts_failures_apart(lab):
    lab.write("def f(x): return {'y': 1 / x}", "m.py")
    lab.write_sweep("grid: {x: [0, 1, 2]}", "m.py:f")
    assert status_of(lab.results, lab.study()) == (False, {"a": Tally(3)})
    assert not lab.out.exists()
    interrupt_before("merge.merge", lab)
    assert status_of(lab.results, None) == (False, {"a": Tally(3, 2, 1)})
    lab.run()
    assert status_of(lab.results, lab.study()) == (False, {"a": Tally(3, 2, 1)})
    assert status_of(lab.results, lab.study("sweeps.a.grid.x=[2, 3]")) == (False, {"a": Tally(2, 1)})


def test_a_retried_job_skips_what_it_had_saved(lab):
    process = start_and_hold(lab, [*IN_ONE_PROCESS, "--", "--retries", "1"])
    try:
        kill_jobs(process)
        lab.write("", "open")
        assert process.wait(600) == 0
    finally:
        kill_group(process)
    assert lab.rows().y.tolist() == list(range(0, 20, 2))
    assert [x for x in (lab.folder / "calls").read_text().split() if x != "9.0"] == [
        f"{x}.0" for x in range(9)
    ]
