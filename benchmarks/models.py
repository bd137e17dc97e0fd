"""The CPU time a case of every model and method, over its whole input range. Needs the `bench` extra.

Usage: python -m benchmarks.models
"""

import tempfile
from importlib import import_module
from pathlib import Path

from tabulate import tabulate

import study_lib
from benchmarks import opensees_peer as peer
from benchmarks._measuring import STRUTLAB, command_usage, cpu_seconds, exit_on_misses
from study_lib.models import find_model, model_names

ELASTIC = ("elastica", "eccentric_elastica", "lateral_force", "elastic_brace", "brittle_brace", "brace_rule")
MOST_CASES = 100_000
SECONDS_A_METHOD = 3


def seconds_a_case(model: str, method: str) -> float:
    count = min(MOST_CASES, int(SECONDS_A_METHOD / find_model(model).methods[method].cost))
    sample = import_module(f"benchmarks.samples.{model}").sample
    study_lib.solve(model, method=method, **sample(50, 0, method))  # Compiles and imports.
    inputs = sample(count, 1, method)
    return cpu_seconds(lambda: study_lib.solve(model, method=method, **inputs))[0] / count


def start_up_seconds() -> float:
    """A whole `strutlab run` of one case."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "one.yaml")
        config.write_text("sweeps: {a: {model: design_code, fixed: {relative_slenderness: 1}}}")
        return command_usage(STRUTLAB, "run", config, "--no-report", "--out", folder).cpu


def typical_opensees_seconds() -> float:
    peer.silence()
    cases = peer.read_cases(Path(__file__).with_name("workload.csv"))[::4]
    return cpu_seconds(lambda: [peer.peak_load(case, peer.TYPICAL) for case in cases])[0] / len(cases)


def main() -> None:
    typical, start_up = typical_opensees_seconds(), start_up_seconds()
    costs = {
        (model, method): seconds_a_case(model, method)
        for model in model_names()
        for method in find_model(model).methods
    }
    rows = [[*names, cost * 1e6, cost / typical, cost * 100_000 / start_up] for names, cost in costs.items()]
    heads = ["model", "method", "CPU µs a case", "over `typical`", "100,000 cases over a start-up"]
    print(tabulate(rows, heads, "github", floatfmt=("", "", ".1f", ".2g", ".2g")))
    print(f"\nOpenSees `typical`: {typical * 1e3:.0f} ms a column. A run of one case: {start_up:.1f} s.")
    slowest_elastic = max(cost for (model, _), cost in costs.items() if model in ELASTIC)
    exit_on_misses(
        {
            "no method slower than a column in OpenSees": max(costs.values()) <= typical,
            "100,000 elastic cases within a start-up": slowest_elastic * 100_000 <= start_up,
        }
    )


if __name__ == "__main__":
    main()
