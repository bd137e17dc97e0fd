"""The three Python functions."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from study_lib._errors import RunError, StudyError, quoted, suggest
from study_lib.data.arrow import schema_of, table_of
from study_lib.data.columns import as_floats
from study_lib.pipeline.store.manifest import required_manifest, rows_file
from study_lib.study.direct import DirectCases, broadcast_inputs


def solve(model: str, /, **inputs: Any) -> pd.DataFrame:
    """Solve cases in this process, and return one result row for each.

    Inputs are scalars, arrays or quantities such as "3 m", broadcast against each other. None or NaN takes
    the default. A value out of range gives a row with the status `invalid`.
    """
    cases = DirectCases(model, inputs)
    given, size = broadcast_inputs(cases.quantities, inputs)
    tables: list[pa.Table] = []
    for rows in cases.solve(given, size):
        # Numbers are copied once, into the block that the frame keeps. The rest take Arrow's types.
        names = [name for name, field in rows.fields.items() if field.kind == "number"]
        if not tables:
            numbers = np.empty((len(names), size))
        for row, name in zip(numbers[:, sum(map(len, tables)) :], names, strict=True):
            row[: len(rows.ids)] = as_floats(rows.columns[name])
        others = schema_of(field for field in rows.fields.values() if field.kind != "number")
        tables.append(table_of(others, rows.ids, rows.columns))
    parts = [pd.DataFrame(numbers.T, columns=names, copy=False), pa.concat_tables(tables).to_pandas()]
    places = {name: place for place, name in enumerate([*names, *others.names])}
    frame = pd.concat(parts, axis=1).iloc[:, [places[name] for name in rows.fields]]
    frame.attrs["units"] = {name: field.unit for name, field in rows.fields.items()}
    return frame


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = "results",
    cores: int | None = None,
) -> Path:
    """Run a study as `strutlab run` does, and return its result folder. Failed cases raise nothing."""
    from study_lib.pipeline.attempt import Listener
    from study_lib.pipeline.prepare import read_studies
    from study_lib.pipeline.run import Options, run_study

    if cores is not None and cores < 1:
        raise StudyError(f"cores is {cores}; give 1 or more")
    (study,) = read_studies([config if isinstance(config, Mapping) else Path(config)], Path(out))
    for notice in study.warnings:
        warnings.warn(notice, stacklevel=2)
    folder = Path(out) / study.name
    manifest = run_study(study, folder, Options(cores), Listener())
    if manifest and manifest.errors:
        raise RunError("\n".join(manifest.errors))
    return folder


def load(folder: str | os.PathLike[str], sweep: str | None = None) -> pd.DataFrame:
    """Read a sweep's result rows from a study's result folder. The only sweep of a study needs no name."""
    manifest = required_manifest(Path(folder))
    if sweep is None:
        sweep, *others = manifest.sweeps
        if others:
            raise StudyError(f"{folder} has several sweeps; name one of: {', '.join(manifest.sweeps)}")
    file = rows_file(sweep)
    if file not in manifest.files:
        raise StudyError(f"{folder} has no sweep {quoted(sweep)}; {suggest(sweep, manifest.sweeps)}")
    try:
        with Path(folder, file).open("rb") as stream:
            table = pq.read_table(stream)
    except (OSError, pa.ArrowException) as error:
        raise StudyError(f"{Path(folder, file)} cannot be read ({error}); run the study again") from None
    frame: pd.DataFrame = table.to_pandas()
    frame.attrs["units"] = {
        field.name: (field.metadata or {}).get(b"unit", b"").decode() for field in table.schema
    }
    return frame
