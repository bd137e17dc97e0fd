"""Saving a shard's results as it goes, so that an interruption loses seconds of work."""

import os
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import pyarrow.parquet as pq

from study_lib.models._columns import Column, kind_of
from study_lib.models._solving import Solved
from study_lib.pipeline.atomic import replacing
from study_lib.study.arrow import schema_of, table_of
from study_lib.study.fields import CASE_ID, Field
from study_lib.study.identity import Ids


class PartWriter(ExitStack):
    """A part is a Parquet file of rows and one for each curve. The rows appear last."""

    def __init__(self, folder: Path, fingerprint: str, seconds_between_saves: float) -> None:
        super().__init__()
        self._folder, self._fingerprint, self._seconds = folder, fingerprint, seconds_between_saves
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._begin()

    def write(self, ids: Ids, solved: Solved) -> None:
        self._append("rows", ids, solved.columns)
        for curve, points in solved.curves.items():
            self._append(f"{curve}.curve", ids[points.rows], points.columns)
        if time.monotonic() >= self._due:
            self.close()
            self._begin()

    def _begin(self) -> None:
        self._stem = f"{self._fingerprint}-{os.urandom(8).hex()}"
        self._due = time.monotonic() + self._seconds
        self._writers.clear()

    def _append(self, suffix: str, ids: Ids, columns: Mapping[str, Column]) -> None:
        fields = [Field(name, kind_of(column)) for name, column in columns.items()]
        schema = schema_of([CASE_ID, *fields])
        if suffix not in self._writers:
            draft = self.enter_context(replacing(self._folder / f"{self._stem}.{suffix}"))
            words = [field.name for field in fields if field.kind == "text"]
            writer = pq.ParquetWriter(
                draft, schema, compression="none", use_dictionary=words, write_statistics=False
            )
            self._writers[suffix] = self.enter_context(writer)
        self._writers[suffix].write_table(table_of(schema, ids, columns))
