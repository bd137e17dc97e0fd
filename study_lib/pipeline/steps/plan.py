"""Planning a round: its cases, and which of them are not stored yet."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from study_lib._errors import RunError, quoted, suggest
from study_lib.data.columns import Integers, concatenate
from study_lib.data.identity import Ids
from study_lib.pipeline.attempt import Attempt, announce
from study_lib.pipeline.frozen import FrozenSweep
from study_lib.pipeline.steps.refine import added_rows
from study_lib.pipeline.store.atomic import replacing, write_json
from study_lib.pipeline.store.parts import CaseIndex
from study_lib.study.sweep.definition import MOST_CASES, Sweep

_CASES_A_CHUNK = 2**16
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Planned:
    """Cases in the order of the result rows."""

    rows: Integers
    ids: Ids

    @classmethod
    def of(cls, sweep: Sweep, rows: Integers | None = None, threads: int = 1) -> "Planned":
        """The given rows, or else the config's own, less those that are excluded."""
        size = sweep.size if rows is None else len(rows)
        kept, ids, count = np.empty(size, np.int64), np.empty(size, np.uint64), 0

        def identify(start: int) -> tuple[Integers, Ids]:
            numbers = np.arange(start, min(start + _CASES_A_CHUNK, size))
            chunk, cases = sweep.kept_cases(sweep.given_rows(numbers) if rows is None else rows[numbers])
            return chunk, sweep.ids(cases)

        for chunk, chunk_ids in in_order(identify, range(0, size, _CASES_A_CHUNK), threads):
            kept[count : count + len(chunk)], ids[count : count + len(chunk)] = chunk, chunk_ids
            count += len(chunk)
        return cls(kept[:count], ids[:count])

    @classmethod
    def load(cls, attempt: Attempt, sweep: int, levels: range) -> "Planned":
        def whole(name: str) -> NDArray[Any]:
            return np.asarray(concatenate([plan_array(attempt, sweep, level, name) for level in levels]))

        return cls(whole("rows"), whole("ids"))


def plan_array(attempt: Attempt, sweep: int, level: int, name: str) -> NDArray[Any]:
    array: NDArray[Any] = np.load(attempt.plan(sweep, level).with_name(f"{name}.npy"), mmap_mode="r")
    return array


def plan_round(attempt: Attempt, number: int, level: int) -> None:
    frozen, jobs = FrozenSweep.load(attempt, number), attempt.sweeps[number]
    planned = Planned.of(
        frozen.sweep, _refined_rows(attempt, number, level, frozen) if level else None, jobs.threads
    )
    index = CaseIndex(planned.ids)
    unsolved = np.flatnonzero(~(index.repeats() | index.in_sources(frozen.sources(attempt, number))))
    for name, array in {"rows": planned.rows, "ids": planned.ids, "unsolved": unsolved}.items():
        with (
            replacing(attempt.plan(number, level).with_name(f"{name}.npy")) as draft,
            draft.open("wb") as file,
        ):
            np.save(file, array)
    # The other jobs of the round end at once.
    shards = min(jobs.shards[level], max(len(unsolved) // frozen.cases_a_shard, min(len(unsolved), 1)))
    seconds = None if frozen.sweep.model.slow else len(unsolved) * frozen.cost
    write_json(attempt.plan(number, level), {"unsolved": len(unsolved), "shards": shards, "seconds": seconds})
    announce(attempt, "planned", sweep=jobs.name, level=level, cases=index.size, unsolved=len(unsolved))


def _refined_rows(attempt: Attempt, number: int, level: int, frozen: FrozenSweep) -> Integers:
    from study_lib.pipeline.steps.gather import Gathered

    sweep, earlier = frozen.sweep, Planned.load(attempt, number, range(level))
    assert sweep.refinement
    by = sweep.refinement.by
    gathered = Gathered(sweep, CaseIndex(earlier.ids), frozen.sources(attempt, number), attempt.folder)
    fields = gathered.row_maker.outline.fields
    if by not in fields and gathered.any_ok:
        raise RunError(f"{sweep.place}: refine: there is no column {quoted(by)}; {suggest(by, fields)}")
    if by not in fields or not len(earlier.rows):
        return np.empty(0, np.int64)
    values = [gathered.row_maker.columns(earlier.rows[at], results)[by] for at, results in gathered.chunks()]
    rows = added_rows(sweep, earlier.rows, concatenate(values), level)
    if (total := len(earlier.rows) + len(rows)) > MOST_CASES:
        raise RunError(
            f"{sweep.place}: level {level} of refine brings the sweep to {total:,} cases, and the limit is "
            f"{MOST_CASES:,}; give fewer levels"
        )
    return rows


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
