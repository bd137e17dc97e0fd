"""Merging a sweep: every case with its results, in the config's order, as the public Parquet files."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from study_lib.data.arrow import schema_of, table_of
from study_lib.data.columns import Column, Integers, Labels, Mask
from study_lib.data.fields import CASE_ID
from study_lib.modelling.interface import STATUSES, Cases
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.frozen import FrozenSweep
from study_lib.pipeline.steps.gather import GatheredRows
from study_lib.pipeline.steps.plan import in_order
from study_lib.pipeline.store.atomic import read_json, replacing, write_json
from study_lib.pipeline.store.manifest import SweepRecord, curve_file, rows_file
from study_lib.pipeline.store.parts import drop_unused_parts
from study_lib.study.sweep.definition import FIT, MAIN, Fit, Sweep
from study_lib.study.sweep.passes import passes_of
from study_lib.study.sweep.rows import Results

_MESSAGES_KEPT = 5
_MESSAGES_COUNTED = 10_000


class _Tally:
    def __init__(self) -> None:
        self._statuses: Counter[str] = Counter()
        self._messages: Counter[tuple[str, str]] = Counter()

    def count(self, results: Mapping[str, Column]) -> None:
        messages = results["message"]
        assert isinstance(messages, Labels)
        for status in STATUSES:
            codes = messages.codes[results["status"] == status]
            self._statuses[status] += len(codes)
            for code, count in zip(*np.unique(codes[codes >= 0], return_counts=True), strict=True):
                self._messages[status, messages.options[code]] += int(count)
        # Messages that hold a case's own figures are all different, and none of them is common.
        if len(self._messages) > 2 * _MESSAGES_COUNTED:
            self._messages = Counter(dict(self._messages.most_common(_MESSAGES_COUNTED)))

    def counts(self) -> dict[str, Any]:
        ranked = sorted(self._messages.items(), key=lambda item: (-item[1], item[0]))
        commonest = [
            (status, text, count)
            for wanted in STATUSES
            for (status, text), count in [item for item in ranked if item[0][0] == wanted][:_MESSAGES_KEPT]
        ]
        return {status: self._statuses[status] for status in STATUSES} | {"messages": commonest}


def merge(attempt: Attempt, number: int) -> None:
    frozen, jobs = FrozenSweep.load(attempt, number), attempt.sweeps[number]
    sweep, passes = frozen.sweep, {step.name: step for step in passes_of(frozen.sweep)}
    gathered = GatheredRows(
        attempt, number, frozen, range(len(jobs.shards) // len(passes)), [*passes.values()]
    )
    maker, ids = gathered.row_maker(), gathered.ids[MAIN]
    schema = schema_of(maker.fields.values())
    tallies, notices = {name: _Tally() for name in passes}, Counter[str]()

    def result_rows(chunk: tuple[Integers, Results]) -> tuple[pa.Table, Results]:
        positions, results = chunk
        columns = maker.columns(sweep.cases(gathered.rows[positions]), results)
        return table_of(schema, ids[positions], columns), {**results, MAIN: columns}

    def tables() -> Iterator[pa.Table]:
        for table, results in in_order(result_rows, gathered.chunks(), jobs.threads):
            for name, tally in tallies.items():
                tally.count(results[name])
            for rows, text in _notices(sweep, Cases(len(table), results[MAIN]), results):
                notices[text] += int(rows.sum())
            yield table

    _write(attempt.staged / rows_file(sweep.name), schema, tables())
    for curve in sweep.outline.curves:
        fields, points = gathered.passes[MAIN].curve(curve)
        curve_schema = schema_of([CASE_ID, *fields])
        curve_tables = (table_of(curve_schema, ids[at], columns) for at, columns in points)
        _write(attempt.staged / curve_file(sweep.name, curve), curve_schema, curve_tables)
    plans = [read_json(attempt.plan(number, turn)) for turn in range(len(jobs.shards))]
    counts = {
        name: {
            "fingerprint": frozen.stores[name].fingerprint,
            "solved": sum(plan["unsolved"] for plan in plans[position :: len(passes)]),
            **tallies[name].counts(),
        }
        for position, name in enumerate(passes)
    }
    used = [source for found in gathered.passes.values() for source in found.used.values()]
    reused = any(not source.with_failures for source in used)
    solved_on = [file.read_text("utf-8") for file in attempt.merged(number).parent.glob("*/*/*.started")]
    own, kinds = counts.pop(MAIN), gathered.passes[MAIN].kinds if passes[MAIN].published else {}
    record = SweepRecord(
        model=sweep.model.name,
        key=frozen.key,
        cases=len(ids),
        reused=len(ids) - own["solved"],
        results={
            name: {"column": passes[MAIN].column_of(name), "kind": kind} for name, kind in kinds.items()
        },
        curves=list(sweep.outline.curves),
        others=counts,
        notices=[*frozen.notices, *(f"{text} ({n:,} of its rows)" for text, n in notices.items() if n)],
        processors=sorted({*solved_on, *(frozen.processors if reused else ())}),
        **own,
    )
    drop_unused_parts(attempt.results, sweep.name, used)
    write_json(attempt.merged(number), asdict(record))


def _notices(sweep: Sweep, rows: Cases, results: Results) -> Iterator[tuple[Mask, str]]:
    yield from sweep.model.notices(rows)
    if isinstance(fit := sweep.goal, Fit):
        for name, bounds in zip(fit.sought, fit.bounds, strict=True):
            for bound in bounds:
                ended = np.asarray(rows.columns[name]) == bound
                yield ended, f"{fit.place}: the fit ends on the bound {name} = {bound:g}; widen it if you can"
        reasons = results[FIT]["message"]
        assert isinstance(reasons, Labels)
        yield from ((reasons == text, f"{fit.place}: {text}") for text in reasons.options[:_MESSAGES_KEPT])


def _write(file: Path, schema: pa.Schema, tables: Iterator[pa.Table]) -> None:
    first = next(tables, pa.Table.from_batches([], schema))
    # A dictionary of values that never repeat takes as long to give up on as the rest takes to write.
    repeating = [name for name in schema.names if len(first[name][:16_384].unique()) <= 4096]
    # Ids hardly shrink, and the least and greatest value of each page would take a third of the time.
    codecs = dict.fromkeys(schema.names, "snappy") | {CASE_ID.name: "none"}
    options = {"use_dictionary": repeating, "compression": codecs, "write_statistics": False}
    with replacing(file) as draft, pq.ParquetWriter(draft, schema, **options) as writer:
        for table in chain([first], tables):
            writer.write_table(table)
