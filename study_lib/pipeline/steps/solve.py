"""The solver job."""

from collections.abc import Collection, Generator, Iterable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from study_lib._errors import RunError
from study_lib.data.columns import Integers, scalars
from study_lib.data.identity import Ids
from study_lib.modelling.interface import Cases, Solved
from study_lib.modelling.solving import BATCH_SIZE
from study_lib.pipeline.attempt import Attempt, announce
from study_lib.pipeline.frozen import FrozenSweep, Round
from study_lib.pipeline.sharding import share_of
from study_lib.pipeline.steps.plan import cases_of
from study_lib.pipeline.store.manifest import this_platform
from study_lib.pipeline.store.parts import CaseIndex, PartWriter
from study_lib.study.sweep.passes import FitPass, Pass, SearchPass, passes_of

_SECONDS_A_BATCH = 1.5


def solve(attempt: Attempt, number: int, turn: int, shard: int) -> None:
    frozen, planned = FrozenSweep.load(attempt, number), Round.load(attempt, number, turn)
    passes = passes_of(frozen.sweep)
    step = passes[turn % len(passes)]
    store, ids = frozen.stores[step.name], planned.ids
    mine = planned.unsolved[share_of(shard, planned.shards, len(planned.unsolved))]
    started = attempt.shard(number, turn, shard).with_suffix(".started")
    if started.exists():
        # The scheduler has started this job again.
        mine = mine[~CaseIndex(ids[mine]).in_sources(store.sources(attempt))]
    started.parent.mkdir(parents=True, exist_ok=True)
    started.write_text(this_platform()["processor"], "utf-8")
    batches = _batches(step, ids, mine)
    cases = (cases_of(step, frozen.sweep.cases(planned.rows[at]), planned.seen, at) for at in batches)
    curves = frozen.own_curves.get(store.fingerprint, step.curves)
    # An own model's outputs can differ from batch to batch, so each is a part of its own.
    seconds = 0 if step.slow else 30 if frozen.machine.cluster else 2
    done, failure_told, unsaved = 0, False, np.zeros(2, np.int64)
    with (
        closing(solve_pass(step, cases, curves, attempt.results)) as results,
        PartWriter(store.folder, f"{store.fingerprint}-{store.tag}", seconds) as parts,
        started.with_suffix(".saved").open("a", 1, "utf-8") as tally,
    ):
        for solved in results:
            # Code is loaded as it is needed, and an own model's again after each crash.
            if (step.slow or not done) and step.fingerprint() != store.fingerprint:
                raise RunError(f"the code of {step.model.name} was edited during the run; run it again")
            count = len(solved.columns["status"])
            solved_ids = ids[mine[done : done + count]]
            done += count
            failed = np.flatnonzero(solved.columns["status"] == "failed")
            unsaved += count - len(failed), len(failed)
            if parts.write(solved_ids, solved) or done == len(mine):
                tally.write("{} {}\n".format(*unsaved))  # For `strutlab status`.
                unsaved[:] = 0
            announce(attempt, "solved", sweep=step.title, cases=count)
            if len(failed) and not failure_told:
                (message,) = scalars(solved.columns["message"][failed[:1]])
                announce(
                    attempt, "failed", sweep=step.title, case=f"{solved_ids[failed[0]]:016x}", message=message
                )
                failure_told = True


def _batches(step: Pass, ids: Ids, mine: Integers) -> Iterator[Integers]:
    """Positions in the plan. A batch of `fit` is all the rows of one group, which share an id."""
    if not isinstance(step, FitPass):
        return (mine[start : start + BATCH_SIZE] for start in range(0, len(mine), BATCH_SIZE))
    order = np.argsort(ids, kind="stable")
    starts, stops = (np.searchsorted(ids[order], ids[mine], side) for side in ("left", "right"))
    return (order[start:stop] for start, stop in zip(starts, stops, strict=True))


def solve_pass(
    step: Pass, batches: Iterable[Cases], curves: Collection[str], folder: Path | None
) -> Generator[Solved, None, None]:
    """The results of one run of cases after another. For `fit`, each batch is a group and gives one row."""
    if isinstance(step, FitPass):
        from study_lib.analysis.fit import fit

        yield from fit(step, batches, folder)
    elif isinstance(step, SearchPass):
        from study_lib.analysis.search import search

        yield from search(step, batches, curves, _SECONDS_A_BATCH, folder)
    else:
        with closing(step.model.solver(step.sweep.timeout, folder)) as solver:
            for cases in batches:
                yield from solver.solve_in_parts(cases, curves, _SECONDS_A_BATCH)
