"""A sweep's cases from a table: delimited text, xlsx or Parquet, as people save them."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from study_lib.data.quantities import Quantity
from study_lib.study.tables.records import CaseTable, ColumnSource, TableError

__all__ = ["CaseTable", "ColumnSource", "TableError", "read_cases"]


def read_cases(
    file: Path,
    *,
    sheet: str | None,
    columns: Mapping[str, ColumnSource],
    keep: Mapping[str, ColumnSource] | Sequence[str],
    inputs: Mapping[str, Quantity[Any]],
    set_elsewhere: Collection[str],
) -> CaseTable:
    """Read the columns that feed `inputs`, and those that `columns` and `keep` name.

    No header feeds a name in `set_elsewhere` merely by matching it. Raises `TableError`.
    """
    # These import pyarrow, which a study without a table does not wait for.
    from study_lib.study.tables.headers import Request
    from study_lib.study.tables.reading import read_table

    return read_table(file, sheet, Request.of(columns, keep, inputs, set_elsewhere))
