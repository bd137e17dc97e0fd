"""Noticing an input that the config sets and that no case uses, which is often a slip."""

import numpy as np

from study_lib.study.config.names import Names
from study_lib.study.sweep import Sweep

_MOST_CASES_TRIED = 50_000


def notice_unused_inputs(sweep: Sweep, names: Names) -> None:
    conditions = {
        name: used_when
        for name, quantity in names.inputs.items()
        if (used_when := quantity.used_when) and name in names.places and name not in names.used
    }
    if not conditions:
        return
    _, cases = sweep.kept_cases(sweep.scattered_rows(_MOST_CASES_TRIED))
    if search := sweep.search:
        cases = sweep.trial(cases, search.high.evaluate(cases.columns, cases.size))
    batch = sweep.model.input_class(cases.columns, cases.size)
    for name, used_when in conditions.items():
        with np.errstate(all="ignore"):
            if cases.size and not np.any(used_when(batch)):
                names.places[name].notice(f"{name} is set, but no case of the sweep {sweep.name} uses it")
