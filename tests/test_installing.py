import ast
import os
import subprocess
import sys
import sysconfig
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.lab import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = map(Requirement, [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["slurm"]])
DECLARED = {required.name: required for required in REQUIRED}


def test_every_imported_package_is_declared():
    imported = set()
    for file in (ROOT / "study_lib").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    needed = {
        canonicalize_name(providers[name][0]) for name in imported - {"study_lib", *sys.stdlib_module_names}
    }
    assert needed - DECLARED.keys() == set()


@pytest.mark.parametrize("package", ["numba", "snakemake", "snakemake-executor-plugin-slurm"])
def test_a_package_whose_private_names_are_used_has_a_cap(package):
    """The names themselves are exercised by test_compiled.py, and by the runs of plain Snakemake."""
    assert "<" in {bound.operator for bound in DECLARED[package].specifier}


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
