"""Against a real one-node Slurm."""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest

import study_lib
from tests.lab import ROOT, STRUTLAB

SCRIPT = str(Path(__file__).with_name("local_slurm.sh"))
STUDY = """
    sweeps:
      a:
        model: column
        fixed: {depth: 100, width: 50}
        sample: {method: lhs, count: 400, inputs: {length: {uniform: [1 m, 6 m]}}}
        resources: {mem_mb: 777, runtime: 7, slurm_partition: local}
      b: {model: 'm.py:f', grid: {x: [1]}}
      c:
        model: {command: [printenv, '{{ name }}'], outputs: {job: {pattern: '[0-9]+'}}}
        fixed: {name: SLURM_JOB_ID}
        resources: {mem_mb: 555}
"""

pytestmark = pytest.mark.skipif(
    os.geteuid() != 0
    or not shutil.which("slurmctld", path="/usr/sbin")
    or not find_spec("snakemake_executor_plugin_slurm"),
    reason="needs root, the slurm extra, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2",
)


@pytest.fixture
def cluster():
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        subprocess.run(["bash", SCRIPT, "start", folder], check=True, stdout=subprocess.DEVNULL)
        yield {"SLURM_CONF": f"{folder}/slurm.conf", "PATH": f"{folder}/bin:{os.environ['PATH']}"}
        subprocess.run(["bash", SCRIPT, "stop", folder], check=True)


@pytest.mark.parametrize(
    "command",
    [
        [STRUTLAB, "run", "study.yaml", "--profile", "slurm", "--no-report"],
        [
            sys.executable,
            "-m",
            "snakemake",
            "-s",
            ROOT / "Snakefile",
            "--profile",
            "mine",
            "-C",
            "study=study.yaml",
        ],
    ],
    ids=["shipped profile", "plain snakemake and an own profile"],
)
def test_the_rows_are_those_of_a_local_run(lab, cluster, command):
    lab.write(STUDY)
    lab.write("import os\ndef f(x): return {'job': os.environ.get('SLURM_JOB_ID', 'none')}", "m.py")
    shutil.copytree(ROOT / "profiles/slurm", lab.folder / "mine")
    env = cluster | {"_STRUTLAB_SHARD_SECONDS": "0.001"}
    finished = lab.command("-s", "KILL", "800", *command, program="timeout", env=env)
    assert finished.returncode == 0, finished
    assert lab.rows("b").job[0].isdigit()
    assert lab.rows("c").job[0] > 0
    jobs = lab.command("-h", "-t", "all", "-o", "%m %l", program="squeue", env=cluster).stdout.splitlines()
    assert jobs.count("777M 7:00") > 1
    assert jobs.count("1500M 1:00:00") == 1
    assert jobs.count("555M 1:00:00") == 1
    on_cluster = lab.rows()
    lab.run(force=True)
    pd.testing.assert_frame_equal(on_cluster, study_lib.load(lab.results, "a"), check_exact=True)
