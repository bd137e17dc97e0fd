"""Planning a round: its cases, also those from earlier sweeps or `refine`, and which are not stored yet."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from study_lib._errors import RunError, StudyError, quoted, suggest
from study_lib.data.columns import Column, Integers, Labels, concatenate, constant, is_null
from study_lib.data.expressions import ExpressionError
from study_lib.data.identity import Ids, scramble
from study_lib.modelling.interface import Cases
from study_lib.pipeline.attempt import Attempt, announce
from study_lib.pipeline.frozen import Finished, FrozenSweep, Round, freeze
from study_lib.pipeline.sharding import pass_cost
from study_lib.pipeline.steps.gather import GatheredRows
from study_lib.pipeline.store.atomic import write_json
from study_lib.pipeline.store.parts import CaseIndex
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.case_file import write_axis
from study_lib.study.sweep.definition import MOST_CASES, Sweep
from study_lib.study.sweep.passes import FitPass, Pass, passes_of
from study_lib.study.sweep.rows import assemble

_CASES_A_CHUNK = 2**16
_SECONDS_A_FIT = 0.1
Item = TypeVar("Item")
Result = TypeVar("Result")

# Of a cell that `refine` halves.
_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
_MIDPOINTS = np.array([(1, 0), (0, 1), (1, 1), (2, 1), (1, 2)])
_NULL = -1


def plan(attempt: Attempt, number: int, turn: int) -> None:
    """`turn` counts the rounds of the sweep."""
    frozen, jobs, file = FrozenSweep.load(attempt, number), attempt.sweeps[number], attempt.plan(number, turn)
    if frozen.sweep.feed or frozen.sweep.grouping:
        frozen = _with_listed_cases(attempt, number, frozen)
    passes = passes_of(frozen.sweep)
    level, position = divmod(turn, len(passes))
    step, rows, seen = passes[position], None, None
    if position:
        rows = Round.load(attempt, number, turn - position).rows
    elif level:
        rows = _refined_rows(attempt, number, level, frozen)
    if step.needs:
        file.parent.mkdir(parents=True, exist_ok=True)
        needed = _needed_results(attempt, number, level, frozen, passes[:position], step)
        seen = write_axis(needed, file.with_name("seen.arrow"))
    rows, ids = identified(step, rows, seen, jobs.threads)
    unsolved, seconds = np.empty(0, np.int64), 0.0
    if step.solves:
        index, cost = CaseIndex(ids), pass_cost(step)
        missing = ~index.in_sources(frozen.stores[step.name].sources(attempt))
        unsolved = np.flatnonzero(missing & ~index.repeats())
        seconds = len(unsolved) * cost
        if isinstance(step, FitPass):
            seconds = int(missing.sum()) * cost + len(unsolved) * _SECONDS_A_FIT
        announce(attempt, "planned", sweep=step.title, level=level, cases=len(ids), unsolved=len(unsolved))
    # The other jobs of the round end at once.
    shards = min(jobs.shards[turn], len(unsolved))
    shards = shards if step.slow else min(shards, max(int(seconds / frozen.machine.shortest_job), 1))
    freeze(Round(rows, ids, seen, unsolved, shards), file.with_name("round"))
    counts = {"cases": len(ids), "unsolved": len(unsolved), "shards": shards}
    write_json(file, {"title": step.title, **counts, "seconds": None if step.slow else seconds})


def identified(
    step: Pass, rows: Integers | None = None, seen: Axis | None = None, threads: int = 1
) -> tuple[Integers, Ids]:
    """The given rows, or else the config's own, less those that are excluded; and the ids of their cases."""
    sweep, hashes = step.sweep, [step.ids, step.groups] if isinstance(step, FitPass) else [step.ids]
    size = sweep.size if rows is None else len(rows)
    kept, ids, count = np.empty(size, np.int64), np.empty((len(hashes), size), np.uint64), 0

    def chunk_at(start: int) -> tuple[Integers, list[Ids]]:
        positions = np.arange(start, min(start + _CASES_A_CHUNK, size))
        chunk, given = sweep.kept_cases(sweep.given_rows(positions) if rows is None else rows[positions])
        try:
            cases = cases_of(step, given, seen, positions)
            return chunk, [identify(cases) for identify in hashes]
        except (ExpressionError, StudyError) as error:
            # The kind of an own model's output was not known when the config was read.
            raise RunError(f"{sweep.place}: {step.title}: {error}") from None

    for chunk, chunk_ids in in_order(chunk_at, range(0, size, _CASES_A_CHUNK), threads):
        kept[count : count + len(chunk)], ids[:, count : count + len(chunk)] = chunk, chunk_ids
        count += len(chunk)
    if not isinstance(step, FitPass):
        return kept[:count], ids[0, :count]
    # The rows of a group share one case, whose id is a hash of them all.
    sums, group = np.unique(ids[1, :count], return_inverse=True)
    np.add.at(sums, group, ids[0, :count])
    return kept[:count], scramble(sums)[group]


def cases_of(step: Pass, given: Cases, seen: Axis | None, positions: Integers) -> Cases:
    """`seen` has what the pass needs of earlier ones, by position in the plan."""
    columns = {name: series.at(positions) for name, series in seen.series.items()} if seen else {}
    return step.cases(given, dict.fromkeys(step.needs) | columns)


def _with_listed_cases(attempt: Attempt, number: int, frozen: FrozenSweep) -> FrozenSweep:
    fed_by = frozen.sweep.fed_by
    earlier = {
        jobs.name: Finished.load(attempt, n) for n, jobs in enumerate(attempt.sweeps) if jobs.name in fed_by
    }
    sweep, notices = listed(frozen.sweep, earlier, attempt.listed(number).with_suffix(".arrow"))
    frozen = replace(frozen, sweep=sweep, notices=tuple(notices))
    freeze(frozen, attempt.listed(number))
    return frozen


def listed(sweep: Sweep, earlier: Mapping[str, Finished], scratch: Path) -> tuple[Sweep, list[str]]:
    """A fed or grouped sweep as one that makes its cases from their row numbers, and what to say of it."""
    if sweep.read_again:
        try:
            sweep = sweep.read_again({name: finished.outline for name, finished in earlier.items()})
        except StudyError as error:
            causes = [
                f"no row of {name} is ok, so its outputs are not known; the commonest message: {text}"
                for name, (_, _, record) in earlier.items()
                for _, text, _ in ([] if record.ok else record.messages[:1])
            ]
            raise RunError("\n".join([str(error), *causes])) from None
    notices = [
        f"{record.cases - record.ok:,} of the {record.cases:,} rows of {name} are not ok, and are left out"
        for name, (_, _, record) in earlier.items()
        if record.ok < record.cases
    ]
    files = {name: file for name, (_, file, _) in earlier.items()}
    if sweep.grouping:
        from study_lib.analysis.per import aggregate

        groups, said = aggregate(sweep.grouping, _rows_to_group(sweep, files))
        notices += said
        sweep = replace(sweep, axes=(Axis.holding(groups),), fixed={}, derived=(), exclude=(), grouping=None)
    elif sweep.feed:
        axis = write_axis(sweep.feed.batches(files), scratch)
        nothing = Cases(0, {name: constant(None, 0, kind) for name, kind in sweep.feed.kinds.items()})
        sweep = replace(sweep, axes=(axis if axis.size else Axis.holding(nothing), *sweep.axes[1:]))
    if sweep.size > MOST_CASES:
        raise RunError(
            f"{sweep.place}: the sweep has {sweep.size:,} cases, and the limit is {MOST_CASES:,} "
            "(100 million); take fewer rows with where"
        )
    if not sweep.size:
        notices.append("no row is left to make a case of")
    outline = replace(sweep.outline, size=sweep.size)
    return replace(sweep, feed=None, read_again=None, outline=outline), notices


def _rows_to_group(sweep: Sweep, files: Mapping[str, Path]) -> Iterator[Cases]:
    """Straight from the earlier files, so that any number of rows passes in bounded memory."""
    if sweep.feed is None:
        yield from sweep.batches()
        return
    for cases in sweep.feed.batches(files):
        yield from replace(sweep, axes=(Axis.holding(cases), *sweep.axes[1:])).batches()


def _needed_results(
    attempt: Attempt, number: int, level: int, frozen: FrozenSweep, earlier: list[Pass], step: Pass
) -> Iterator[Cases]:
    sweep, needs = frozen.sweep, step.needs
    givers = [other for other in earlier if needs.intersection(map(other.column_of, other.kinds))]
    gathered = GatheredRows(attempt, number, frozen, range(level, level + 1), givers, needs)
    for positions, results in gathered.chunks():
        row = assemble(sweep, sweep.cases(gathered.rows[positions]), results)
        for name in sorted(needs - row.keys()):
            if sweep.pass_giving(name) not in gathered.unsolved:
                raise RunError(f"{sweep.place}: {step.title}: there is no column {quoted(name)} in the rows")
        yield Cases(len(positions), {name: row[name] for name in sorted(needs & row.keys())})


def _refined_rows(attempt: Attempt, number: int, level: int, frozen: FrozenSweep) -> Integers:
    sweep = frozen.sweep
    assert sweep.refinement
    by = sweep.refinement.by
    earlier = GatheredRows(attempt, number, frozen, range(level), passes_of(sweep))
    maker = earlier.row_maker()
    if by not in maker.fields and sweep.pass_giving(by) not in earlier.unsolved:
        raise RunError(f"{sweep.place}: refine: there is no column {quoted(by)}; {suggest(by, maker.fields)}")
    if by not in maker.fields or not len(earlier.rows):
        return np.empty(0, np.int64)
    values = [maker.columns(sweep.cases(earlier.rows[at]), results)[by] for at, results in earlier.chunks()]
    rows = added_rows(sweep, earlier.rows, concatenate(values), level)
    if (total := len(earlier.rows) + len(rows)) > MOST_CASES:
        raise RunError(
            f"{sweep.place}: level {level} of refine brings the sweep to {total:,} cases, and the limit is "
            f"{MOST_CASES:,}; give fewer levels"
        )
    return rows


def added_rows(sweep: Sweep, rows: Integers, values: Column, level: int) -> Integers:
    """`values` is the `by` column at the `rows` of all earlier levels. An excluded point counts as null.

    A point is its row number on the finest grid, so a step along an axis is a fixed stride, and a cell is
    the row number of its lowest corner.
    """
    assert sweep.refinement
    strides = np.array([math.prod(sweep.shape[axis + 1 :]) for axis in sweep.refinement.axes])
    codes = values.codes if isinstance(values, Labels) else np.unique(values, return_inverse=True)[1]
    order = np.argsort(rows)
    known, codes = rows[order], np.where(is_null(values), _NULL, codes)[order]

    def code_at(points: Integers) -> Integers:
        places = np.minimum(np.searchsorted(known, points), len(known) - 1)
        return np.where(known[places] == points, codes[places], _NULL)

    cells = sweep.given_rows(np.arange(sweep.size))
    for axis, stride in zip(sweep.refinement.axes, strides, strict=True):
        cells = cells[cells // stride % sweep.shape[axis] < sweep.shape[axis] - 1]
    side = 2**sweep.refinement.levels
    for earlier_level in range(level):
        if earlier_level:
            cells = (cells[:, None] + side * _CORNERS @ strides).ravel()
        corners = code_at(cells[:, None] + side * _CORNERS @ strides)
        cells = cells[(corners != corners[:, :1]).any(axis=1)]
        side //= 2
    return np.unique(cells[:, None] + side * _MIDPOINTS @ strides)


def in_order(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """Like `map`, on threads (array work releases the GIL), and only a few items ahead."""
    if threads == 1:
        yield from map(function, items)
        return
    ahead: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            ahead.append(pool.submit(function, item))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
