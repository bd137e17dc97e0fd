"""The CPU time of `column` against OpenSees, in one run. Needs the `bench` extra.

Usage: python -m benchmarks.column_speed [--million 1000000]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from tabulate import tabulate

import study_lib
from benchmarks import opensees_peer as peer
from benchmarks._measuring import STRUTLAB, command_usage, cpu_seconds, exit_on_misses
from benchmarks.samples import column as samples

WORKLOAD = Path(__file__).with_name("workload.csv")
BATCH = 100_000
ROUNDS = 5


def opensees(preset: peer.Preset, passes: int = 1) -> tuple[float, list[float]]:
    """CPU seconds a column, and the workload's peak loads."""
    cases = peer.read_cases(WORKLOAD)
    seconds, loads = cpu_seconds(lambda: [peer.peak_load(case, preset) for case in cases * passes])
    return seconds / len(loads), loads[: len(cases)]


def pipeline_seconds(count: int) -> float:
    """A whole `strutlab run` on a Parquet table of different columns, for each column."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pd.DataFrame(samples.rolled(count, seed=2)).to_parquet(folder / "columns.parquet")
        (folder / "many.yaml").write_text("sweeps: {all: {model: column, cases: {file: columns.parquet}}}")
        seconds = command_usage(
            STRUTLAB, "run", folder / "many.yaml", "--no-report", "--out", folder / "out"
        ).cpu
        statuses = study_lib.load(folder / "out" / "many", "all").status
    if len(statuses) != count or (statuses != "ok").any():
        sys.exit("The run did not solve every column.")
    return seconds / count


def start_up_ratio() -> float:
    solve = (STRUTLAB, "solve", "column", "depth=100", "width=100", "length=3000")
    imports = (sys.executable, "-c", "import numpy, numba, pyarrow")
    ours, theirs = np.min(
        [(command_usage(*solve).cpu, command_usage(*imports).cpu) for _ in range(ROUNDS)], axis=0
    )
    return float(ours / theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", type=int, default=1_000_000, help="columns in the whole run")
    options = parser.parse_args()
    peer.silence()
    workload = pd.read_csv(WORKLOAD)
    expected = workload.pop("expected_peak_load").to_numpy()
    loads = study_lib.solve("column", **{str(name): workload[name].to_numpy() for name in workload}).peak_load

    # The two take turns of about equal length and keep their best, so a busy machine slows both alike.
    batch = samples.rolled(BATCH, seed=1)
    fast = ours = np.inf
    for _ in range(ROUNDS):
        seconds, fast_loads = opensees(peer.FAST, passes=5)
        fast = min(fast, seconds)
        ours = min(ours, cpu_seconds(lambda: study_lib.solve("column", **batch))[0] / BATCH)
    whole_run = pipeline_seconds(options.million)

    rows = []
    for name, (seconds, found) in {
        "OpenSees, fast": (fast, fast_loads),
        "OpenSees, typical": opensees(peer.TYPICAL),
        f"study_lib.solve, {BATCH:,} columns": (ours, loads),
        f"strutlab run, {options.million:,} columns": (whole_run, loads),
    }.items():
        errors = 100 * np.abs(np.asarray(found) / expected - 1)
        rows.append([name, seconds * 1e6, fast / seconds, np.median(errors), errors.max()])
    heads = ["solver", "CPU µs a column", "times as fast as `fast`", "median error, %", "largest error, %"]
    print(tabulate(rows, heads, "github", floatfmt=("", ".1f", ".3g", ".2f", ".2f")))
    start_up = start_up_ratio()
    print(
        f"\n`strutlab solve column` takes {start_up:.2f} times as long as importing numpy, numba and pyarrow."
    )

    targets = {
        "every load within 0.5 %": np.abs(loads / expected - 1).max() <= 0.005,
        "50 times as fast in a batch": fast / ours >= 50,
        "15 times as fast in a whole run": fast / whole_run >= 15,
        "start-up at most twice the imports": start_up <= 2,
    }
    exit_on_misses(targets)


if __name__ == "__main__":
    main()
