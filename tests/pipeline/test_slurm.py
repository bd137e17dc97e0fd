"""Against a real one-node Slurm."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest

import study_lib
from tests.lab import ROOT, STRUTLAB
from tests.pipeline.test_interruptions import as_in_a_terminal, kill_group, wait_until

SCRIPT = str(Path(__file__).with_name("local_slurm.sh"))
RUN = [STRUTLAB, "run", "study.yaml", "--profile", "slurm", "--no-report", "--cores", "2"]
IMPATIENT = ["--seconds-between-status-checks", "1"]
# A site that takes one job of ours at a time, and whose squeue forgets ended jobs and is sometimes down.
AWKWARD_SITE = {
    "sbatch": """
        [ -n "$SLURM_CONF" ] && [ -z "$SLURM_JOB_ID" ] || exit 1
        case "$*" in *" -A "*) exit 1;; esac
        if [ -n "$($REAL/squeue -h)" ]; then echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; fi
        exec $REAL/sbatch "$@"
    """,
    "squeue": """
        mkdir $SITE/was-down 2>/dev/null && exit 1
        exec $REAL/squeue "$@" --states=pending,running
    """,
    "sacct": "echo an_account_of_last_year",
}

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
        # Each job starts Snakemake twice, and a quarter of that is the search for garbage.
        Path(folder, "sitecustomize.py").write_text(
            "import atexit, gc; gc.disable(); atexit.register(gc.freeze)"
        )
        yield {
            "SLURM_CONF": f"{folder}/slurm.conf",
            "PATH": f"{folder}/bin:{os.environ['PATH']}",
            "PYTHONPATH": f"{folder}:{ROOT}",
        }
        subprocess.run(["bash", SCRIPT, "stop", folder], check=True)


def queue(lab, cluster, *options):
    return lab.command("-h", "-o", "%k %m %l", *options, program="squeue", env=cluster).stdout.splitlines()


def test_a_run_survives_an_awkward_site_from_inside_an_allocation(lab, cluster):
    lab.write("""
        sweeps:
          a: {model: 'm.py:f', grid: {x: [1]}, resources: {mem_mb: 777, runtime: '01:07:00'}}
          b:
            model: {command: [printenv, '{{ name }}'], outputs: {job: {pattern: '[0-9]+'}}}
            fixed: {name: SLURM_JOB_ID}
    """)
    lab.write("import os\ndef f(x): return {'job': int(os.environ['SLURM_JOB_ID'])}", "m.py")
    for name, script in AWKWARD_SITE.items():
        lab.write(f"#!/bin/sh\n{script}", f"site/{name}").chmod(0o755)
    site, real = lab.folder / "site", cluster["PATH"].partition(":")[0]
    env = cluster | {"PATH": f"{site}:{cluster['PATH']}", "SITE": site, "REAL": real, "SLURM_JOB_ID": "99"}
    command = [*RUN, "--", "--retries", "0", *IMPATIENT]
    finished = lab.command("-s", "KILL", "400", *command, program="timeout", env=env)
    assert finished.returncode == 0, finished
    assert "waiting for room" in finished.stdout
    assert {lab.rows("a").job[0], lab.rows("b").job[0]} == {1, 2}
    requests = sorted(job.partition(" ")[2] for job in queue(lab, cluster, "-t", "all"))
    assert requests == ["1500M 1:00:00", "777M 1:07:00"]


def test_a_large_study_is_planned_merged_and_drawn_in_the_queue(lab, cluster):
    lab.write("""
        sweeps:
          a:
            model: design_code
            sample: {method: lhs, count: 210000, inputs: {relative_slenderness: {uniform: [0, 3]}}}
        reports: [{kind: distribution, name: spread, sweep: a, value: capacity}]
    """)
    shutil.copytree(ROOT / "profiles/slurm", lab.folder / "mine")
    plain = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--profile", "mine", *IMPATIENT]
    finished = lab.command(
        "-s", "KILL", "800", *plain, "-C", "study=study.yaml", program="timeout", env=cluster
    )
    assert finished.returncode == 0, finished
    memory = {job.split("_")[1]: int(job.split()[1][:-1]) for job in queue(lab, cluster, "-t", "all")}
    assert memory.pop("solve") == 1500 < min(memory.values())
    assert memory.keys() == {"plan", "merge", "draw"}
    assert (lab.results / "figures/spread.png").exists()
    on_cluster = lab.rows()
    lab.run(force=True)
    pd.testing.assert_frame_equal(on_cluster, study_lib.load(lab.results, "a"), check_exact=True)


def test_status_during_a_run_and_an_empty_queue_after_ctrl_c(lab, cluster):
    lab.write_sweep("grid: {x: {from: 1, to: 14, step: 1}}", "m.py:f")
    lab.write("import time\ndef f(x): time.sleep(600)", "m.py")
    process = subprocess.Popen(RUN, cwd=lab.folder, env=os.environ | cluster, preexec_fn=as_in_a_terminal)
    try:
        wait_until(lambda: len(queue(lab, cluster)) > 3)
        status = json.loads(lab.command("status", lab.results, "--json").stdout)
        assert status == {"running": True, "sweeps": {"a": {"cases": 14, "stored": 0, "failed": 0}}}
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(120) == 1
        assert not queue(lab, cluster, "-t", "pending,running")
    finally:
        kill_group(process)
