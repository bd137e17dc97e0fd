"""What it costs to run a program's case, and a million cases of a batch function.

Usage: python -m benchmarks.own_models
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from tabulate import tabulate

from benchmarks._measuring import STRUTLAB, command_usage, cpu_seconds, exit_on_misses

CASES = 5000
REPEATS = 3
PROGRAM = """
sweeps:
  a:
    model:
      command: [cat, deck.inp]
      templates: {{deck.inp: deck.template}}
      outputs: {{load: {{pattern: 'P = (\\S+)', unit: kN}}}}
    grid: {{x: {{from: 1, to: {count}, step: 1}}}}
    timeout: 60
"""
MILLION = """
sweeps:
  a:
    model: {model}
    grid:
      relative_eccentricity: {{from: 0.001, to: 1, step: 0.001}}
      relative_slenderness: {{from: 0.1, to: 3, count: 1000}}
"""
BATCH = """
import numpy as np

def perry(relative_slenderness: np.ndarray, relative_eccentricity: np.ndarray):
    phi = (1 + relative_eccentricity + relative_slenderness**2) / 2
    capacity = 1 / (phi + np.sqrt(phi**2 - relative_slenderness**2))
    return {"capacity": capacity, "regime": np.where(relative_slenderness < 1, "stocky", "slender")}
"""


def run(folder: Path, config: str) -> tuple[float, float]:
    """CPU and wall seconds, from nothing stored."""
    (folder / "study.yaml").write_text(config)
    command = [STRUTLAB, "run", folder / "study.yaml", "--out", folder / "out", "--cores", "1", "--no-report"]
    usage = command_usage(*command)
    shutil.rmtree(folder / "out")
    return usage.cpu, usage.wall


def run_bare(folder: Path) -> None:
    for case in range(CASES):
        with tempfile.TemporaryDirectory(dir=folder) as fresh:
            Path(fresh, "deck.inp").write_text(f"P = {case}\n")
            subprocess.run(["cat", "deck.inp"], cwd=fresh, capture_output=True, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "deck.template").write_text("P = {{ x }}\n")
        (folder / "batch.py").write_text(BATCH)
        configs = [PROGRAM.format(count=count) for count in (CASES + 2, 2)]
        configs += [MILLION.format(model=model) for model in ("batch.py:perry", "design_code")]
        # In turns, so that a change in the machine's load meets them all.
        times = [[run(folder, config) for config in configs] for _ in range(REPEATS)]
        bare = min(cpu_seconds(lambda: run_bare(folder))[0] for _ in range(REPEATS))
    # The difference of the first two leaves out what a run costs before its first case.
    (many, _), (few, _), batch, built_in = np.min(times, axis=0)
    rows = [
        ("a program's case, CPU ms", 1e3 * (many - few) / CASES, "subprocess.run", 1e3 * bare / CASES, 3),
        ("a million cases of a batch function, CPU s", batch[0], "design_code", built_in[0], 1.5),
        ("the same, wall s", batch[1], "design_code", built_in[1], 1.5),
    ]
    table = [(what, ours, other, theirs, ours / theirs, most) for what, ours, other, theirs, most in rows]
    print(tabulate(table, ["", "time", "against", "time", "ratio", "at most"], "github", floatfmt=".2f"))
    exit_on_misses({what: ratio <= most for what, *_, ratio, most in table})


if __name__ == "__main__":
    main()
