"""The names of a comparison's columns, and the one that its `baseline` means."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.fields import Field
from study_lib.data.units import QuantityError
from study_lib.study.report_specs.specs import Comparison, KeyPath
from study_lib.study.report_specs.stacking import NUMERIC, Stack

_MOST_COMBINATIONS = 10_000


def name_of(*values: Any) -> str:
    """Numbers have the fewest digits that read back as the same number."""
    return "_".join(map(_one_name, values))


def _one_name(value: Any) -> str:
    if value is None or value != value:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else repr(float(value) + 0.0).removesuffix(".0")


def value_meant(text: str, field: Field, values: Iterable[Any]) -> Any:
    """The one of a column's values that the text stands for, in any letter case or unit."""
    known = {name_of(value): value for value in values}
    spellings = [text, *(name for name in known if name.lower() == text.lower())]
    if field.kind in NUMERIC:
        with suppress(QuantityError):
            number = field.amount(text)
            spellings += [name for name in known if name != "null" and math.isclose(known[name], number)]
    for spelling in spellings:
        if spelling in known:
            return known[spelling]
    raise StudyError(f"'{field.name}' is never {quoted(text)}; {suggest(text, known)}")


def baseline_faults(spec: Comparison, stack: Stack) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(spec.baseline, dict):
        for name, text in spec.baseline.items():
            if name not in spec.across:
                yield ("baseline", name), f"{quoted(name)} is not in `across`; {suggest(name, spec.across)}"
            elif fault := _value_fault(text or "null", name, stack):
                yield ("baseline", name), fault
    elif spec.baseline is not None and (fault := _name_fault(spec.baseline, spec, stack)):
        yield ("baseline",), fault


def _name_fault(baseline: str, spec: Comparison, stack: Stack) -> str | None:
    suffixes = [measure.suffix for measure in spec.measures if measure.suffix]
    if not spec.across and not suffixes:
        return "there is nothing to compare with the baseline; add `across`, such as method"
    if len(spec.across) == 1 and not any(baseline.endswith(f"_{suffix}") for suffix in suffixes):
        return _value_fault(baseline, spec.across[0], stack)
    choices: list[Sequence[Any]] = [stack.possible_values(name) for name in spec.across]
    if not 0 < math.prod(map(len, choices)) <= _MOST_COMBINATIONS:
        return None
    names = [name_of(*values) for values in product(*choices) if values]
    names += [name_of(*values) for values in product(*choices, suffixes)]
    return (
        None
        if baseline in names
        else f"the table has no column {quoted(baseline)}; {suggest(baseline, names)}"
    )


def _value_fault(text: str, name: str, stack: Stack) -> str | None:
    if name not in stack.fields or text == "null":
        return None
    field, values = stack.fields[name], stack.possible_values(name)
    try:
        if values:
            value_meant(text, field, values)
        elif field.kind in NUMERIC:
            field.amount(text)
    except (StudyError, QuantityError) as error:
        return str(error)
    return None
