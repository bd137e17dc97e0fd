import os
import subprocess
import sys
import sysconfig

from tests.lab import ROOT


def test_the_wheel_runs_the_demo_outside_the_checkout(lab, tmp_path_factory):
    built, environment = tmp_path_factory.mktemp("wheel"), tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", built, ROOT], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", environment], check=True)
    python = environment / "bin/python"
    # The libraries are borrowed from the tests' own environment; its link to the checkout is not followed.
    next(environment.glob("lib/*/site-packages")).joinpath("libraries.pth").write_text(
        sysconfig.get_path("purelib")
    )
    install = ["-m", "pip", "install", "--no-deps", "--no-index", "--ignore-installed", *built.glob("*.whl")]
    subprocess.run([python, *install], check=True, cwd=built)
    where = lab.command("-c", "import study_lib; print(study_lib.__file__)", program=python)
    assert where.stdout.startswith(str(environment))

    strutlab = os.fspath(environment / "bin/strutlab")
    assert lab.command("init", "heb200", program=strutlab).returncode == 0
    finished = lab.command("run", "heb200.yaml", program=strutlab)
    assert finished.returncode == 0, finished
    assert (lab.out / "heb200/report.html").stat().st_size > 50_000
