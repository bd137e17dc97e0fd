"""The CPU time of `column` against OpenSees tuned for each workload, in one run. Needs the `bench` extra.

Usage: python -m benchmarks.column_speed [PART ...]
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tabulate import tabulate

import study_lib
from benchmarks import opensees_peer
from benchmarks._measuring import STRUTLAB, command_usage, cpu_seconds, exit_on_misses
from benchmarks.opensees_peer import Case
from benchmarks.opensees_tuning import BAR, read_workload, tuned_peer
from benchmarks.samples import column, workloads

ROUNDS, PAIRS = 5, 9
# The least ratio of CPU times, and the number of different columns that strutlab is timed on.
IN_THE_LIBRARY = {
    "rolled": (100, 100_000),
    "members": (40, 5_000),
    "stainless": (40, 50_000),
    "unequal_ends": (20, 5_000),
    "one_brace": (20, 5_000),
    "ramberg_osgood": (20, 5_000),
    "fixed_ends": (20, 5_000),
}
WHOLE_RUNS = {"million": (30, 1_000_000), "five_million": (50, 5_000_000)}
PARTS = [*IN_THE_LIBRARY, *WHOLE_RUNS, "typical", "start_up"]


@dataclass(frozen=True)
class Workload:
    cases: list[Case]
    peer: Callable[[Case], float]
    draw: Callable[..., dict[str, Any]]

    @classmethod
    def named(cls, name: str) -> "Workload":
        if name == "rolled":
            cases = opensees_peer.read_cases(Path(__file__).with_name("workload.csv"))
            return cls(cases, opensees_peer.peak_load, column.rolled)
        return cls(read_workload(name), tuned_peer(name), getattr(workloads, name))

    def errors(self, loads: Any) -> Any:
        return np.abs(np.asarray(loads) / [case["expected_peak_load"] for case in self.cases] - 1)

    def our_errors(self) -> Any:
        inputs = pd.DataFrame(self.cases).drop(columns="expected_peak_load")
        rows = study_lib.solve("column", **{name: inputs[name].to_numpy() for name in inputs})
        return self.errors(rows.peak_load)

    def time_peer(self, at_least: int = 400) -> tuple[float, Any]:
        """CPU seconds a column over whole passes through the workload, and its errors."""
        cases = self.cases * -(-at_least // len(self.cases))
        seconds, loads = cpu_seconds(lambda: [self.peer(case) for case in cases])
        return seconds / len(cases), self.errors(loads[: len(self.cases)])


def in_the_library(workload: Workload, count: int) -> tuple[float, float, Any]:
    """The two take turns, so a busy machine slows both alike. The pair with the median ratio counts."""
    batch, pairs = workload.draw(count, seed=1), []
    for _ in range(PAIRS):
        theirs, errors = workload.time_peer()
        seconds, rows = cpu_seconds(lambda: study_lib.solve("column", **batch))
        pairs.append((seconds / count, theirs))
    require_solved(rows.status, count)
    ours, theirs = sorted(pairs, key=lambda pair: pair[1] / pair[0])[PAIRS // 2]
    return ours, theirs, errors


def whole_run(workload: Workload, count: int) -> tuple[float, float, Any]:
    """One `strutlab run` on a Parquet table, against the median of the peer's turns before and after it."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pd.DataFrame(workload.draw(count, seed=2)).to_parquet(folder / "columns.parquet")
        (folder / "many.yaml").write_text("sweeps: {all: {model: column, cases: {file: columns.parquet}}}")
        turns = [workload.time_peer() for _ in range(ROUNDS)]
        used = command_usage(STRUTLAB, "run", folder / "many.yaml", "--no-report", "--out", folder / "out")
        turns += [workload.time_peer() for _ in range(ROUNDS)]
        require_solved(study_lib.load(folder / "out" / "many", "all").status, count)
    return used.cpu / count, float(np.median([seconds for seconds, _ in turns])), turns[0][1]


def require_solved(statuses: Any, count: int) -> None:
    if (solved := (statuses == "ok").sum()) != count:
        sys.exit(f"Only {solved:,} of {count:,} columns were solved.")


def print_typical() -> None:
    tuned = Workload.named("rolled")
    untuned = Workload(tuned.cases, partial(tuned.peer, preset=opensees_peer.TYPICAL), tuned.draw)
    seconds, errors = untuned.time_peer(at_least=1)
    print(
        f"Untuned OpenSees takes {seconds / tuned.time_peer()[0]:.0f} times as long as the tuned one "
        f"on `rolled`, with errors of {spread(errors)} %."
    )


def start_up_ratio() -> float:
    solve = (STRUTLAB, "solve", "column", "depth=100", "width=100", "length=3000")
    imports = (sys.executable, "-c", "import numpy, numba, pyarrow")
    ours, theirs = np.min(
        [(command_usage(*solve).cpu, command_usage(*imports).cpu) for _ in range(ROUNDS)], axis=0
    )
    return float(ours / theirs)


def spread(errors: Any) -> str:
    return f"{100 * np.median(errors):.2f} / {100 * errors.max():.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    opensees_peer.silence()
    rows, targets = [], {}
    for part, (target, count) in (IN_THE_LIBRARY | WHOLE_RUNS).items():
        if part not in parts:
            continue
        workload = Workload.named("rolled" if part in WHOLE_RUNS else part)
        our_errors = workload.our_errors()
        ours, theirs, their_errors = (whole_run if part in WHOLE_RUNS else in_the_library)(workload, count)
        rows.append(
            [part, 1e6 * ours, 1e6 * theirs, theirs / ours, target, spread(our_errors), spread(their_errors)]
        )
        targets[f"{part} {target} times as fast"] = theirs / ours >= target
        targets[f"{part} within 0.5 %"] = our_errors.max() <= BAR
        targets[f"{part} within 0.5 % in OpenSees"] = their_errors.max() <= BAR
    if rows:
        heads = [
            "part",
            "strutlab, µs",
            "OpenSees, µs",
            "ratio",
            "target",
            "strutlab's error",
            "OpenSees's error",
        ]
        print(tabulate(rows, heads, "github", floatfmt=("", ".1f", ".0f", ".0f")))
        print("\nTimes are CPU time a column. Errors are the median / the largest, in per cent.")
    if "typical" in parts:
        print_typical()
    if "start_up" in parts:
        ratio = start_up_ratio()
        print(
            f"`strutlab solve column` takes {ratio:.2f} times as long as importing numpy, numba and pyarrow."
        )
        targets["start-up at most twice the imports"] = ratio <= 2
    exit_on_misses(targets)


if __name__ == "__main__":
    main()
