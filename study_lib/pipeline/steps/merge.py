"""Merging a sweep: every case with its results, in the config's order, as the public Parquet files."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from study_lib.data.arrow import schema_of, table_of
from study_lib.data.columns import Column, Labels
from study_lib.data.fields import CASE_ID
from study_lib.modelling.interface import STATUSES
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.frozen import FrozenSweep
from study_lib.pipeline.steps.gather import Chunk, Gathered
from study_lib.pipeline.steps.plan import Planned, in_order
from study_lib.pipeline.store.atomic import read_json, replacing, write_json
from study_lib.pipeline.store.manifest import SweepRecord, curve_file, rows_file
from study_lib.pipeline.store.parts import CaseIndex

_MESSAGES_KEPT = 5
_MESSAGES_COUNTED = 10_000


class _Tally:
    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self._messages: Counter[tuple[str, str]] = Counter()

    def counting(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            self._count(chunk[1])
            yield chunk

    def _count(self, results: Mapping[str, Column]) -> None:
        messages = results["message"]
        assert isinstance(messages, Labels)
        for status in STATUSES:
            codes = messages.codes[results["status"] == status]
            self.statuses[status] += len(codes)
            for code, count in zip(*np.unique(codes[codes >= 0], return_counts=True), strict=True):
                self._messages[status, messages.options[code]] += int(count)
        # Messages that hold a case's own figures are all different, and none of them is common.
        if len(self._messages) > 2 * _MESSAGES_COUNTED:
            self._messages = Counter(dict(self._messages.most_common(_MESSAGES_COUNTED)))

    def commonest(self) -> list[tuple[str, str, int]]:
        ranked = sorted(self._messages.items(), key=lambda item: (-item[1], item[0]))
        return [
            (status, text, count)
            for wanted in STATUSES
            for (status, text), count in [item for item in ranked if item[0][0] == wanted][:_MESSAGES_KEPT]
        ]


def merge_sweep(attempt: Attempt, number: int) -> None:
    frozen, jobs = FrozenSweep.load(attempt, number), attempt.sweeps[number]
    sweep, levels = frozen.sweep, range(len(jobs.shards))
    planned = Planned.load(attempt, number, levels)
    gathered = Gathered(sweep, CaseIndex(planned.ids), frozen.sources(attempt, number), attempt.folder)
    maker, tally = gathered.row_maker, _Tally()
    schema = schema_of(maker.outline.fields.values())

    def result_rows(chunk: Chunk) -> pa.Table:
        positions, results = chunk
        return table_of(schema, planned.ids[positions], maker.columns(planned.rows[positions], results))

    tables = in_order(result_rows, tally.counting(gathered.chunks()), jobs.threads)
    _write(attempt.staged / rows_file(sweep.name), schema, tables)
    for curve, fields in sweep.outline.curves.items():
        curve_schema = schema_of([CASE_ID, *fields.values()])
        points = (
            table_of(curve_schema, planned.ids[at], columns) for at, columns in gathered.curve_chunks(curve)
        )
        _write(attempt.staged / curve_file(sweep.name, curve), curve_schema, points)
    solved = sum(read_json(attempt.plan(number, level))["unsolved"] for level in levels)
    record = SweepRecord(
        model=sweep.model.name,
        fingerprint=frozen.fingerprint,
        key=frozen.key,
        cases=len(planned.ids),
        solved=solved,
        reused=len(planned.ids) - solved,
        ok=tally.statuses["ok"],
        invalid=tally.statuses["invalid"],
        failed=tally.statuses["failed"],
        messages=tally.commonest(),
        results={
            name: {"column": maker.column_of(name), "kind": kind} for name, kind in gathered.kinds.items()
        },
        curves=list(sweep.outline.curves),
    )
    write_json(attempt.merged(number), asdict(record))


def _write(file: Path, schema: pa.Schema, tables: Iterator[pa.Table]) -> None:
    first = next(tables, None)
    if first is None:
        first = pa.Table.from_batches([], schema)
    # A dictionary of values that never repeat takes as long to give up on as the rest takes to write.
    repeating = [name for name in schema.names if len(first[name][:4096].unique()) <= 3000]
    with replacing(file) as draft, pq.ParquetWriter(draft, schema, use_dictionary=repeating) as writer:
        for table in chain([first], tables):
            writer.write_table(table)
