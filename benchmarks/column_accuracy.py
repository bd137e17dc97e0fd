"""Whether `column` solves every valid case, and its error against the same solver on a fine mesh.

Usage: python -m benchmarks.column_accuracy [--count 5000] [--extremes 20000] [--seed 2024]
"""

import argparse
import time
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tabulate import tabulate

import study_lib
from benchmarks._measuring import exit_on_misses
from benchmarks.samples import column as samples
from study_lib.data.columns import Labels
from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.batch import Batch, solve_members
from study_lib.modelling.interface import Cases
from study_lib.modelling.solving import with_defaults
from study_lib.models.column import _member, column

# The least share of each sample that must lie within 0.5 %.
PRACTICAL = {
    "rolled": (samples.rolled, 1.0),
    "stainless": (samples.stainless, 0.995),
    "textbook": (samples.practical, 0.995),
    "members": (samples.members, 0.99),
    "materials": (samples.materials, 0.99),
}
EXTREME = {
    "members": partial(samples.members, extreme=True),
    "materials": partial(samples.materials, extreme=True),
}


def solver_input_for(cases: dict[str, Any]) -> Batch:
    """The valid cases of a sample, as the mechanics takes them."""
    valid = (study_lib.solve("column", **cases).status != "invalid").to_numpy()
    size = int(valid.sum())
    kept = {name: np.broadcast_to(values, valid.shape)[valid] for name, values in cases.items()}
    given = {
        name: Labels.of(v.tolist()) if v.dtype.kind == "U" else v.astype(float) for name, v in kept.items()
    }
    inputs = column.model.relevant(Cases(size, with_defaults(column.model, given, size)))
    with np.errstate(all="ignore"):
        return _member.solver_input(column.Column(inputs, size))


def errors_against_fine_mesh(batch: Batch) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Of the loads that grow, infinite where either finds no peak; and whether the regimes differ."""
    peaks, fine = solve_members(batch).peaks, solve_members(batch, fine=True).peaks
    found = (peaks["regime"] < data.TOP) & (fine["regime"] < data.TOP)
    return np.where(found, np.abs(peaks["factor"] / fine["factor"] - 1), np.inf), peaks["regime"] != fine[
        "regime"
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000, help="cases in each practical sample")
    parser.add_argument(
        "--extremes", type=int, default=20_000, help="cases in each sample of the whole ranges"
    )
    parser.add_argument("--seed", type=int, default=2024)
    options = parser.parse_args()
    rows, targets = [], {}
    for name, (draw, least_share) in PRACTICAL.items():
        batch = solver_input_for(draw(options.count, options.seed))
        start = time.process_time()
        solve_members(batch)
        each = (time.process_time() - start) / len(batch.members)
        errors, other_regime = errors_against_fine_mesh(batch)
        targets[f"{least_share:.1%} of {name} within 0.5 %"] = np.mean(errors <= 0.005) >= least_share
        shares = [
            np.median(errors),
            errors.max(),
            *np.mean([errors <= 0.003, errors <= 0.005, other_regime], axis=1),
        ]
        rows.append([name, len(errors), each * 1e6, *(100 * share for share in shares)])
    heads = [
        "sample",
        "valid",
        "CPU µs each",
        "median error, %",
        "largest, %",
        "within 0.3 %",
        "within 0.5 %",
    ]
    print(tabulate(rows, [*heads, "other regime, %"], "github", floatfmt=".4g"), end="\n\n", flush=True)
    for name, draw in EXTREME.items():
        statuses = study_lib.solve("column", **draw(options.extremes, options.seed)).status
        print(f"{name}, whole ranges: {statuses.value_counts().to_dict()}", flush=True)
        targets[f"no failure among {name}"] = not (statuses == "failed").any()
    exit_on_misses(targets)


if __name__ == "__main__":
    main()
