import json
import shutil
import sys

from tests.lab import ROOT

CONFIGS = [
    c for c in sorted((ROOT / "configs").glob("*.yaml")) if "calculix" not in c.name or shutil.which("ccx")
]


def test_plain_snakemake_runs_every_shipped_study(lab):
    arguments = ["-m", "snakemake", "--cores", "2", "-s", ROOT / "Snakefile"]
    finished = lab.command(*arguments, program=sys.executable, timeout=3600)
    assert finished.returncode == 0, finished.stderr[-3000:]
    for config in CONFIGS:
        manifest = json.loads((lab.out / config.stem / "manifest.json").read_text())
        assert "report.html" in manifest["files"]
        assert all(sweep["ok"] and not sweep["failed"] for sweep in manifest["sweeps"].values()), config.name
