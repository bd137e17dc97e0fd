"""`strutlab check`: a sweep's cases, and how many of them are stored, without writing anything."""

from dataclasses import dataclass

import numpy as np

from study_lib.data.columns import Scalar, scalars
from study_lib.pipeline.steps.plan import Planned
from study_lib.pipeline.store.folder import Stored
from study_lib.pipeline.store.keys import model_fingerprint
from study_lib.pipeline.store.parts import CaseIndex, leftover_sources, published_sources
from study_lib.study.sweep.definition import Sweep

_CASES_SHOWN = 5


@dataclass(frozen=True)
class Preview:
    cases: int
    """Before `refine`."""
    stored: int
    first: dict[str, list[Scalar]]
    """The first few cases, by the names that vary or are derived."""


def preview(sweep: Sweep, stored: Stored) -> Preview:
    fingerprint, curves = model_fingerprint(sweep), sweep.outline.curves
    sources = published_sources(stored, fingerprint, curves) + leftover_sources(
        stored.folder, fingerprint, curves
    )
    size, known = sweep.size, 0
    rows = sweep.given_rows(np.arange(min(size, _CASES_SHOWN)))
    if sources or sweep.exclude:
        planned = Planned.of(sweep)
        size, rows = len(planned.rows), planned.rows[:_CASES_SHOWN]
        known = int(CaseIndex(planned.ids).in_sources(sources).sum()) if sources else 0
    columns = sweep.cases(rows).columns
    names = [*(sweep.outline.varying or [*(n for axis in sweep.axes for n in axis.series), *sweep.fixed])]
    names += [formula.name for formula in sweep.derived]
    return Preview(size, known, {name: scalars(columns[name]) for name in names})
