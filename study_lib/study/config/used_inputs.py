"""Which of the inputs that a sweep sets its cases use. That shows only in their values."""

import re
from collections.abc import Callable, Collection, Mapping
from itertools import chain
from typing import NamedTuple

from study_lib.data.columns import constant
from study_lib.data.fields import Outline
from study_lib.modelling.interface import AnyModel, Cases
from study_lib.modelling.solving import with_defaults
from study_lib.study.config.case_lists import ColumnChoices, named_columns
from study_lib.study.config.formulas import check_derived
from study_lib.study.config.names import Names
from study_lib.study.sweep.definition import Sweep

_MOST_CASES_TRIED = 50_000


class Reading(NamedTuple):
    """One way to read a sweep. It is fit to run only if the document has no error."""

    sweep: Sweep
    names: Names
    errors: str
    say: Callable[[], None]
    """Its errors and notices are withheld until this is called."""


def check_some_cases(sweep: Sweep, names: Names) -> None:
    """For what shows only in the values. Call it when the config has no other error."""
    optional = [
        name
        for name, quantity in names.inputs.items()
        if quantity.used_when and name in names.places and name not in names.used and not sweep.feed
    ]
    if not sweep.model.name or sweep.read_again or (not optional and not names.read_before_solving):
        return
    _, cases = sweep.kept_cases(sweep.scattered_rows(_MOST_CASES_TRIED))
    check_derived(sweep.model, sweep.derived, cases, names)
    cases = sweep.at_a_guess(cases)
    for name in optional:
        if cases.size and not sweep.model.uses(name, cases).any():
            names.places[name].notice(f"{name} is set, but no case of the sweep {sweep.name} uses it")
    for rows, text in sweep.model.notices(cases) if optional else ():
        if rows.any():
            names.places[optional[0]].remark(text)


def with_added_inputs_settled(
    read: Callable[[Collection[str]], Reading],
    cases: object,
    computed: Collection[str],
    model: AnyModel,
    earlier: Mapping[str, Outline],
) -> Reading:
    """An older config may have a column of its own that is named like an input which came later.

    The name stays the user's under `computed` and `keep`, and wherever no case would use the input.
    """
    named = named_columns(cases) if isinstance(cases, ColumnChoices) else []
    carried = {name for outline in earlier.values() for name in outline.given}
    users = {
        name
        for path, name, column, _ in named
        if path[0] == "keep" and not (name == column and name in carried)
    }
    users = {name for name in (*users, *computed) if name in model.input_quantities}
    chosen = read(users)
    names, errors = chosen.names, chosen.errors
    added = [name for name, known in names.inputs.items() if known.added and name in names.places]
    if earlier:
        idle = set()
    elif errors:
        idle = {name for name in added if re.search(rf"\b{name}\b", errors)}
    else:
        idle = _unused(chosen.sweep, chosen.sweep.model, added)
    while idle and not (second := read(users | idle)).errors:
        still_idle = _unused(second.sweep, model.without(users), idle)
        if still_idle == idle:
            chosen = second
            break
        idle = still_idle
    chosen.say()
    return chosen


def _unused(sweep: Sweep, model: AnyModel, names: Collection[str]) -> set[str]:
    """The inputs that no case uses. Where the sweep takes one for the user's, none would if it were given."""
    unused, inputs = set(names), model.input_quantities
    if not unused:
        return unused
    _, some = sweep.kept_cases(sweep.scattered_rows(_MOST_CASES_TRIED))
    for cases in map(sweep.at_a_guess, chain([some], sweep.batches())):
        probes = {
            name: constant("?" if inputs[name].kind == "text" else 2.0, cases.size)
            for name in {*names} - sweep.model.input_quantities.keys()
        }
        known = {name: cases.columns[name] for name in sweep.model.input_quantities}
        probed = Cases(cases.size, with_defaults(model, known | probes, cases.size))
        unused = {name for name in unused if not model.uses(name, probed).any()}
        if not unused:
            break
    return unused
