"""How `strutlab run --no-report` scales with cases and cores. Takes some minutes, on an idle machine.

Usage: python -m benchmarks.scale [size] [cores] [stages] [start]
"""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

from tabulate import tabulate

from benchmarks._measuring import STRUTLAB, Usage, command_usage, exit_on_misses

CODE_GRID = """
sweeps:
  a:
    model: design_code
    grid:
      relative_eccentricity: {{from: 0.001, to: {to}, step: 0.001}}
      relative_slenderness: {{from: 0.1, to: 3, count: {count}}}
"""
BRACED = {
    "section": "i_section",
    "depth": 200,
    "width": 200,
    "flange_thickness": 15,
    "web_thickness": 9,
    "axis": "weak",
    "residual_pattern": "eccs",
    "brace_stiffness": 2000,
    "second_bow": 2,
}
COLUMNS = """
sweeps:
  a: {{model: column, fixed: {fixed}, grid: {{length: {{from: 4000, to: 12000, count: {count}}}}}}}
"""
BARE = """
import sys, time, numpy, study_lib
study_lib.solve("column", **{fixed}, length=5000)
start = time.monotonic()
study_lib.solve("column", **{fixed}, length=numpy.linspace(4000, 12000, {count}))
print(time.monotonic() - start)
"""
SECONDS_OF_COLUMNS = 60
BARS = """
sweeps:
  bars:
    model: column
    fixed: {depth: 60, width: 100}
    grid:
      bow_ratio: {from: 0.0005, to: 0.005, count: 10}
      relative_slenderness: {from: 0.2, to: 2.5, count: 100000}
"""
WITH = "    with: {code: {model: design_code, derived: {relative_eccentricity: 100 * bow_ratio}}}\n"
CODE_APART = """
sweeps:
  code:
    model: design_code
    grid:
      relative_eccentricity: {from: 0.05, to: 0.5, count: 10}
      relative_slenderness: {from: 0.2, to: 2.5, count: 100000}
"""
PER = """
  groups:
    cases: {sweep: a}
    per: relative_slenderness
    computed: {mean: mean(capacity), sd: sd(capacity), low: "quantile(capacity, 5 %)"}
"""


def run(folder: Path, name: str, config: str, *options: str, shard_seconds: float | None = None) -> Usage:
    file = folder / f"{name}.yaml"
    file.write_text(config)
    env = {"_STRUTLAB_SHARD_SECONDS": str(shard_seconds)} if shard_seconds else {}
    return command_usage(STRUTLAB, "run", file, "--no-report", "--out", folder, *options, env=env)


def size(folder: Path) -> dict[str, bool]:
    ten = CODE_GRID.format(to=0.001, count=10)
    run(folder, "warm", ten)
    runs = {
        # Any argument for Snakemake makes even small work go through it.
        "10 cases": run(folder, "ten", ten, "--", "--quiet", "rules"),
        "the same again": run(folder, "ten", ten),
        "1 million": run(folder, "million", CODE_GRID.format(to=1, count=1000)),
        "10 million": run(folder, "large", CODE_GRID.format(to=10, count=1000)),
        "one axis grown by 10 %": run(folder, "large", CODE_GRID.format(to=11, count=1000)),
    }
    first, again, million, large, _ = (usage.wall for usage in runs.values())
    rows = [[name, usage.wall, usage.wall / first, usage.megabytes] for name, usage in runs.items()]
    heads = ["`design_code`", "wall time, s", "over 10 cases", "largest process, MB"]
    print(tabulate(rows, heads, "github", floatfmt=("", ".1f", ".2f", ".0f")))
    print(f"\nTen million take {large / million:.1f} times as long as one million.\n")
    return {
        "a million within 3 times ten": million <= 3 * first,
        "ten million within 12 times a million": large <= 12 * million,
        "no process over 1 GB": max(usage.megabytes for usage in runs.values()) <= 1000,
        "a rerun in under half of a first run": again < first / 2,
    }


def bare_seconds(count: int, processes: int) -> float:
    """The time that so many processes, side by side, take to solve `count` columns each."""
    command = [sys.executable, "-c", BARE.format(fixed=BRACED, count=count)]
    started = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(processes)]
    return max(float(process.communicate()[0]) for process in started)


def cores(folder: Path) -> dict[str, bool]:
    count = int(SECONDS_OF_COLUMNS * 20_000 / bare_seconds(20_000, 1))
    config = COLUMNS.format(fixed=BRACED, count=count)
    bare = 2 * bare_seconds(count // 3, 1) / bare_seconds(count // 3, 2)
    one, two = (run(folder, f"on_{n}", config, "--cores", n).wall for n in "12")
    run(folder, "small_shards", config, shard_seconds=2)
    files = {hashlib.sha256(file.read_bytes()).digest() for file in folder.glob("*/a.parquet")}
    print(
        f"{count:,} braced columns take {one:.1f} s on one core and {two:.1f} s on two: {one / two:.2f} to 1."
    )
    print(f"Two bare processes gain {bare:.2f}, so the run has {one / two / bare:.0%} of their speed-up.")
    print(
        f"One core, two cores and smaller shards give {'the same' if len(files) == 1 else 'different'} bytes."
    )
    return {"85 % of the bare speed-up": one / two >= 0.85 * bare, "identical rows": len(files) == 1}


def stages(folder: Path) -> dict[str, bool]:
    run(folder, "warm", BARS.replace("100000", "10"))
    apart = run(folder, "bars", BARS).cpu + run(folder, "code", CODE_APART).cpu
    together = run(folder, "both", BARS + WITH).cpu
    print(f"A million columns with a code rule take {together / apart:.2f} times the CPU of the two apart.")
    large = CODE_GRID.format(to=10, count=1000)
    sweep, per = run(folder, "large", large), run(folder, "large", large + PER.lstrip("\n"))
    print(
        f"`per` over ten million rows takes {per.cpu / sweep.cpu:.2f} times the CPU of their sweep, "
        f"in {per.megabytes:.0f} MB."
    )
    return {
        "with within 20 % of the two apart": together <= 1.2 * apart,
        "per quicker than its sweep, in under 1 GB": per.cpu < sweep.cpu and per.megabytes < 1000,
    }


def start(folder: Path) -> dict[str, bool]:
    ten, imports = CODE_GRID.format(to=0.001, count=10), "import numpy, pyarrow, pydantic, yaml"
    pairs = [
        (run(folder, f"ten_{n}", ten).cpu, command_usage(sys.executable, "-c", imports).cpu) for n in range(7)
    ]
    ours, theirs = map(min, zip(*pairs, strict=True))
    print(f"Ten cases take {ours:.2f} s of CPU, {ours / theirs:.1f} times as much as `{imports}`.")
    return {"ten cases within 7 times the imports": ours <= 7 * theirs}


def main() -> None:
    targets: dict[str, bool] = {}
    for part in (size, cores, stages, start):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as folder:
                targets |= part(Path(folder))
    exit_on_misses(targets)


if __name__ == "__main__":
    main()
