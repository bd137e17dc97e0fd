"""`strutlab check`: a sweep's cases, and how many of them are stored, without writing anything."""

from dataclasses import dataclass

import numpy as np

from study_lib.data.columns import Scalar, scalars
from study_lib.pipeline.steps.plan import identified
from study_lib.pipeline.store.folder import Stored
from study_lib.pipeline.store.parts import CaseIndex, Store
from study_lib.study.sweep.definition import MAIN, Sweep
from study_lib.study.sweep.passes import passes_of

_CASES_SHOWN = 5


@dataclass(frozen=True)
class Preview:
    cases: int
    """Before `refine` and `per`."""
    stored: int
    first: dict[str, list[Scalar]]
    """The first few cases, by the names that vary or are derived."""


def preview(sweep: Sweep, stored: Stored, key: str) -> Preview:
    """Not for a sweep that is fed by others. `key` is that of the sweep."""
    (step,) = (step for step in passes_of(sweep) if step.name == MAIN)
    sources = Store.of(step, stored).sources() if step.solves and not step.needs else []
    size, known = sweep.size, 0
    rows = sweep.given_rows(np.arange(min(size, _CASES_SHOWN)))
    if sources or sweep.exclude:
        rows, ids = identified(step, step.ids)
        size, rows = len(rows), rows[:_CASES_SHOWN]
        known = int(CaseIndex(ids).in_sources(sources).sum()) if sources else 0
    columns = sweep.cases(rows).columns
    names = [*(sweep.outline.varying or [*(n for axis in sweep.axes for n in axis.series), *sweep.fixed])]
    names += [formula.name for formula in sweep.derived]
    first = {name: scalars(columns[name]) for name in names}
    return Preview(size, size if stored.has_sweep(sweep.name, key) else known, first)
