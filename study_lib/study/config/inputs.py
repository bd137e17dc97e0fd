"""Noticing an input that the config sets and that no case uses, which is often a slip."""

from study_lib.study.config.names import Names
from study_lib.study.sweep.definition import Sweep

_MOST_CASES_TRIED = 50_000


def notice_unused_inputs(sweep: Sweep, names: Names) -> None:
    optional = [
        name
        for name, quantity in names.inputs.items()
        if quantity.used_when and name in names.places and name not in names.used
    ]
    if not optional:
        return
    _, cases = sweep.kept_cases(sweep.scattered_rows(_MOST_CASES_TRIED))
    if search := sweep.search:
        cases = sweep.trial(cases, search.high.evaluate(cases.columns, cases.size))
    for name in optional:
        if cases.size and not sweep.model.uses(name, cases).any():
            names.places[name].notice(f"{name} is set, but no case of the sweep {sweep.name} uses it")
