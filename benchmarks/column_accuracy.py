"""The error of `column` against the same solver on a fine mesh, and what each family of columns costs.

Usage: python -m benchmarks.column_accuracy [--count 5000] [--seed 2024]
"""

import argparse
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tabulate import tabulate

import study_lib
from benchmarks.samples import column as samples
from study_lib.data.columns import Labels
from study_lib.data.quantities import with_default
from study_lib.mechanics.column import data
from study_lib.mechanics.column.batch import FINE, solve_columns
from study_lib.models.column import column

# The least shares of each sample that must lie within 0.3 % and within 1.5 %.
TARGETS = {
    "rolled": (samples.rolled, 0.995, 1.0),
    "practical": (samples.practical, 0.995, 0.999),
    "whole ranges": (samples.sample, 0.99, 0.998),
}


def solver_input_for(cases: dict[str, Any]) -> NDArray[Any]:
    """The valid cases of a sample, as the mechanics takes them."""
    valid = (study_lib.solve("column", **cases).status == "ok").to_numpy()
    size, columns = int(valid.sum()), {}
    for name, quantity in column.model.input_quantities.items():
        given: Any = np.broadcast_to(cases[name], valid.shape)[valid] if name in cases else None
        if given is not None:
            given = Labels.of(given.tolist()) if quantity.kind == "text" else given.astype(float)
        columns[name] = with_default(quantity, given, size)
    return column.solver_input(column.Column(columns, size))


def errors_against_fine_mesh(cases: dict[str, Any]) -> NDArray[np.float64]:
    """Infinite where a peak load is not between zero and the critical load."""
    columns = solver_input_for(cases)
    peaks, fine = solve_columns(columns).peaks, solve_columns(columns, mesh=FINE).peaks
    sound = (peaks["load"] > 0) & (peaks["load"] <= peaks["critical_load"])
    return np.where(sound, np.abs(peaks["load"] / fine["load"] - 1), np.inf)


def families(columns: NDArray[Any]) -> dict[str, NDArray[np.bool_]]:
    braced, clamped = columns["brace_stiffness"] > 0, columns["supports"] == data.FIXED_PINNED
    equal_ends = (columns["eccentricity_top"] == columns["eccentricity_bottom"]) & (
        columns["second_bow"] == 0
    )
    symmetric = equal_ends | (columns["supports"] == data.FIXED_FREE)
    may_bifurcate = braced & symmetric & (columns["brace_position"] == 0.5)
    return {
        "symmetric": symmetric & ~braced & ~clamped,
        "unequal ends": ~symmetric & ~braced & ~clamped,
        "fixed_pinned": clamped,
        "braced": braced & ~may_bifurcate,
        "braced, symmetric": may_bifurcate,
    }


def microseconds_each(columns: NDArray[Any]) -> float:
    start = time.process_time()
    solve_columns(columns)
    return (time.process_time() - start) / max(len(columns), 1) * 1e6


def cost_table(columns: NDArray[Any]) -> str:
    bilinear, residual = columns["material"] == data.BILINEAR, columns["residual_pattern"] != data.NO_PATTERN
    materials = {
        "elastic": columns["material"] == data.ELASTIC,
        "bilinear": bilinear & ~residual,
        "with residual stress": bilinear & residual,
        "ramberg_osgood": columns["material"] == data.RAMBERG_OSGOOD,
    }
    rows = [
        [name, *(microseconds_each(columns[family & material]) for material in materials.values())]
        for name, family in families(columns).items()
    ]
    return tabulate(rows, ["CPU µs a practical column", *materials], "github", floatfmt=".0f")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=2024)
    options = parser.parse_args()
    rows, met = [], True
    for name, (draw, close_share, near_share) in TARGETS.items():
        errors = errors_against_fine_mesh(draw(options.count, options.seed))
        close, near = np.mean(errors <= 0.003), np.mean(errors <= 0.015)
        met &= bool(close >= close_share and near >= near_share and np.isfinite(errors).all())
        rows.append([name, len(errors), *(100 * np.array([np.median(errors), errors.max(), close, near]))])
    heads = ["sample", "valid", "median error, %", "largest, %", "within 0.3 %, %", "within 1.5 %, %"]
    print(tabulate(rows, heads, "github", floatfmt=".3f"), end="\n\n")
    print(cost_table(solver_input_for(samples.practical(options.count, options.seed))))
    sys.exit(0 if met else "An accuracy target was missed.")


if __name__ == "__main__":
    main()
