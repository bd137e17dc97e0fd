"""What the machine and the environment must not change."""

import errno
import fcntl
import os
import sys
from unittest import mock

import pytest

from study_lib.pipeline.steps import solve
from study_lib.pipeline.store.folder import is_running

GRID = "grid: {relative_slenderness: [0.5, 1]}"
WITHOUT_POSIX = """
    import os

    def refuse(*_, **__):
        raise OSError("not on this system")

    os.symlink = os.link = os.fork = refuse
    del os.killpg, os.setsid, os.sched_getaffinity
    os.process_cpu_count = os.cpu_count
"""
SPAWNING = """
    import multiprocessing
    import study_lib

    def solve(x):
        study = {"name": f"n{x}", "sweeps": {"a": {"model": "m.py:f", "grid": {"x": [x]}}}}
        rows = study_lib.load(study_lib.run(study, cores=x))
        return rows.y.item() + study_lib.solve("m.py:f", x=x).y.item()

    if __name__ == "__main__":
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.map(solve, [1, 2]))
"""


def test_spawned_processes_without_fork_or_links(lab):
    lab.write(WITHOUT_POSIX, "site/sitecustomize.py")
    lab.write("def f(x): return {'y': 10 * x}", "m.py")
    path = os.pathsep.join([str(lab.folder / "site"), *sys.path])
    finished = lab.command(lab.write(SPAWNING, "script.py"), program=sys.executable, env={"PYTHONPATH": path})
    assert finished.stdout == "[20.0, 40.0]\n", finished


def test_a_home_that_cannot_be_written_and_a_profile_in_the_environment(lab):
    lab.write_sweep("grid: {length: [10 furlong]}", "m.py:f")
    lab.write("def f(length): return {}", "m.py")
    lab.write("executor: none_such", "profile/config.yaml")
    home = str(lab.write("Not a folder, since root could write in a read-only one.", "home"))
    env = {"HOME": home, "XDG_CACHE_HOME": home, "SNAKEMAKE_PROFILE": str(lab.folder / "profile")}
    finished = lab.command("run", "study.yaml", "--", "--retries", "0", env=env)
    assert (finished.returncode, finished.stderr) == (0, ""), finished


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, 524])
def test_a_file_system_without_locks(lab, number):
    with mock.patch.object(fcntl, "flock", side_effect=OSError(number, "no locks")):
        assert len(lab.sweep(GRID)) == 2
        assert not is_running(lab.results)


def test_the_manifest_names_the_processor_that_solved(lab, monkeypatch):
    monkeypatch.setattr(solve, "this_platform", lambda: {"processor": "that of a node"})
    lab.write_sweep(GRID)
    assert lab.run().platform["processor"] == "that of a node"


@pytest.mark.parametrize(
    ("text", "runtime"),
    [("01:00:00", 60), ("0:00:20", 1), ("2-12", 3600), ("1-00:30", 1470), ("90", 90), ("2h", "2h")],
)
def test_a_runtime_as_slurm_writes_it(lab, text, runtime):
    lab.write_sweep(f"{GRID}\nresources: {{runtime: {text}}}")
    assert lab.study().sweeps["a"].resources == {"runtime": runtime}


@pytest.mark.parametrize("text", ["01:30", "soon", "-5"])
def test_an_unclear_runtime(lab, text):
    lab.write_sweep(f"{GRID}\nresources: {{runtime: {text}}}")
    assert lab.errors()[0].startswith(f"5: runtime: '{text}' is no clear time")
