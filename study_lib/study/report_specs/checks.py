"""The errors in a report's entry that show in the sweeps' columns, without their values."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import ExpressionError
from study_lib.data.fields import Field, Outline
from study_lib.data.units import QuantityError
from study_lib.study.report_specs.specs import (
    COLOURS,
    Axis,
    Comparison,
    Curves,
    Lines,
    Reducing,
    RegimeMap,
    Report,
    ReportSpec,
    Sensitivity,
)
from study_lib.study.report_specs.stacking import NUMERIC, Stack, convertible, name_of, value_meant
from study_lib.study.strict_keys import KeyPath

Errors = Iterator[tuple[KeyPath, str]]
_KIND_IN_WORDS = {"number": "numbers", "integer": "numbers", "text": "text", "boolean": "true or false"}
_PLOTTED = ("x", "y", "value", "measured", "predicted")
_MOST_COMBINATIONS = 10_000


def check_report(spec: ReportSpec, outlines: Mapping[str, Outline]) -> Errors:
    """Each error, with the path of keys to it inside the entry."""
    if any(sweep not in outlines for sweep in spec.sweeps):
        return
    stack = Stack({sweep: outlines[sweep] for sweep in spec.sweeps})
    for path, name in spec.mentions(*spec.column_keys):
        yield from _column(path, name, stack)
    if spec.where is not None:
        yield from _condition(spec.where, stack)
    yield from _different(spec, *spec.distinct_keys)
    if not isinstance(spec, Curves):
        yield from _plotted(spec, stack)
    if spec.kind in _BY_KIND:
        yield from _BY_KIND[spec.kind](spec, stack)


def _plotted(spec: Report, stack: Stack) -> Errors:
    numeric = ["contours", "measured", "predicted", "value"]
    if isinstance(spec, Reducing):
        needs_numbers = set(spec.statistic) - {"count"} or (isinstance(spec, Lines) and not spec.statistic)
        numeric = [spec.value_key, "points"] if needs_numbers else ["points"]
    for path, name in spec.mentions(*numeric, *(("x", "y") if isinstance(spec, Curves) else ())):
        field = stack.fields.get(name)
        if field and field.kind not in NUMERIC:
            yield path, f"'{name}' holds {_KIND_IN_WORDS[field.kind]}; `{path[0]}` needs a column of numbers"
    for path, axis in spec.entries(*type(spec).model_fields):
        if isinstance(axis, Axis) and axis.name in stack.fields:
            yield from (((*path, key), error) for key, error in _axis(axis, stack.fields[axis.name]))
    # A sweep with none of the columns that a key names would add nothing to the report.
    for key in _PLOTTED:
        names = [name for _, name in spec.mentions(key, *(["points"] if key == "y" else []))]
        if not names or "sweep" in names or any(name not in stack.fields for name in names):
            continue
        for sweep, fields in stack.parts.items():
            if not stack.outlines[sweep].open_ended and not any(name in fields for name in names):
                lack = f"sweep '{sweep}' has no column '{names[0]}', so none of its rows would show"
                yield (key,), f"{lack}; add it there with `derived` or `computed`, or leave the sweep out"


def _column(path: KeyPath, name: str, stack: Stack) -> Errors:
    if name not in stack.fields:
        if not stack.open_ended:
            yield path, f"there is no column {quoted(name)}; {suggest(name, stack.fields)}"
        return
    holders = stack.holders(name)
    remedy = "so the sweeps cannot be stacked; give one of the two another name"
    kinds = {sweep: _KIND_IN_WORDS[field.kind] for sweep, field in holders.items()}
    units = stack.known_units(name)
    if len(set(kinds.values())) > 1:
        held = " but ".join(f"{kind} in '{sweep}'" for sweep, kind in kinds.items())
        yield path, f"'{name}' holds {held}, {remedy}"
    elif not convertible(units.values()):
        held = " but ".join(f"{_in_unit(unit)} in '{sweep}'" for sweep, unit in units.items())
        yield path, f"'{name}' is {held}: different dimensions, {remedy}"


def _in_unit(unit: str) -> str:
    return f"in {unit}" if unit else "a pure number"


def _condition(text: str, stack: Stack) -> Errors:
    try:
        condition = stack.condition(text)
        for name in sorted(condition.names):
            yield from _column(("where",), name, stack)
        for name, word in condition.strange_words:
            yield ("where",), f"'{name}' is never {quoted(word)}; {suggest(word, stack.words(name))}"
        if all(name in stack.fields for name in condition.names):
            kind = condition.kind({name: field.kind for name, field in stack.fields.items()})
            if kind != "boolean":
                yield ("where",), f"{quoted(text)} is no condition; write a comparison, as in capacity > 0.5"
    except ExpressionError as error:
        yield ("where",), str(error)


def _different(spec: Report, *keys: str) -> Errors:
    first_use: dict[str, str | int] = {}
    for path, name in spec.mentions(*keys):
        if first_use.setdefault(name, path[0]) != path[0]:
            yield path, f"'{name}' is both `{first_use[name]}` and `{path[0]}`; use it for one of them"


def _axis(axis: Axis, field: Field) -> Iterator[tuple[str, str]]:
    if field.kind not in NUMERIC:
        for key in ("scale", "min", "max", "levels"):
            if getattr(axis, key):
                yield key, f"'{field.name}' is no number, so it takes no `{key}`; remove it"
        return
    levels = axis.levels if isinstance(axis.levels, tuple) else ()
    values = {}
    for key, text in [("min", axis.min), ("max", axis.max), *(("levels", level) for level in levels)]:
        if text is None:
            continue
        try:
            values[key] = field.amount(text)
        except QuantityError as error:
            yield key, str(error)
            continue
        if axis.scale == "log" and values[key] <= 0:
            yield key, f"a logarithmic scale cannot reach {text}; give a value above 0, or `scale: linear`"
    if "min" in values and "max" in values and values["min"] >= values["max"]:
        yield "max", f"the axis runs from {axis.min} to {axis.max}; `max` must be above `min`"


def needs_levels(name: str) -> str:
    remedy = f"cut it into bands with `by: {{name: {name}, levels: [...]}}`, or use `contours` for it"
    return f"'{name}' holds real numbers, and `by` takes text, integers or booleans; {remedy}"


def _regime_map(spec: RegimeMap, stack: Stack) -> Errors:
    name, levels = spec.by.name, spec.by.levels
    by = stack.fields.get(name)
    # A user's own column may hold whole numbers, which shows only in its values.
    if by and by.kind == "number" and levels is None and stack.known_units(name):
        yield ("by",), needs_levels(name)
    if (bands := len(levels) + 1 if isinstance(levels, tuple) else levels or 0) > COLOURS.most:
        error = f"there would be {bands} bands, and a map tells {COLOURS.most} apart; give fewer"
        yield ("by", "levels"), error
    for _, name in spec.mentions("x", "y"):
        if spec.contours and name in stack.fields and stack.fields[name].kind not in NUMERIC:
            yield ("contours",), f"contours need numbers on both axes, unlike '{name}'; make it a `facet`"


def _comparison(spec: Comparison, stack: Stack) -> Errors:
    if isinstance(spec.baseline, str):
        yield from _baseline_column(spec.baseline, spec, stack)
    for name, text in spec.baseline.items() if isinstance(spec.baseline, dict) else ():
        if name in spec.across:
            yield from _baseline_value(("baseline", name), text or "null", name, stack)
        else:
            yield ("baseline", name), f"{quoted(name)} is not in `across`; {suggest(name, spec.across)}"
    values = [stack.fields.get(name) for name in spec.value]
    counted = "count" in spec.statistic
    if spec.baseline is not None and not counted and all(f and f.kind not in NUMERIC for f in values):
        yield ("baseline",), f"'{spec.value[0]}' is no number, so it has no error; remove `baseline`"


def _baseline_column(baseline: str, spec: Comparison, stack: Stack) -> Errors:
    suffixes = [measure.suffix for measure in spec.measures if measure.suffix]
    choices: list[Sequence[Any]] = [stack.possible_values(name) for name in spec.across]
    if not spec.across and not suffixes:
        yield ("baseline",), "there is nothing to compare with the baseline; add `across`, such as method"
    elif len(spec.across) == 1 and not any(baseline.endswith(f"_{suffix}") for suffix in suffixes):
        yield from _baseline_value(("baseline",), baseline, spec.across[0], stack)
    elif 0 < math.prod(map(len, choices)) <= _MOST_COMBINATIONS:
        names = [name_of(*values) for values in (*product(*choices), *product(*choices, suffixes)) if values]
        if baseline not in names:
            yield ("baseline",), f"the table has no column {quoted(baseline)}; {suggest(baseline, names)}"


def _baseline_value(path: KeyPath, text: str, name: str, stack: Stack) -> Errors:
    if name not in stack.fields or text == "null":
        return
    try:
        if values := stack.possible_values(name):
            value_meant(text, stack.fields[name], values)
        elif stack.fields[name].kind in NUMERIC:
            stack.fields[name].amount(text)
    except (StudyError, QuantityError) as error:
        yield path, str(error)


def _curves(spec: Curves, stack: Stack) -> Errors:
    yield from _different(spec, "x", "y")
    lacking = {
        sweep: outline for sweep, outline in stack.outlines.items() if spec.curve not in outline.curves
    }
    for sweep, outline in lacking.items():
        remedy = suggest(spec.curve, outline.curves) if outline.curves else "name it in the sweep's `curves`"
        yield ("curve",), f"sweep '{sweep}' stores no curve {quoted(spec.curve)}; {remedy}"
    if lacking:
        return
    points = Stack(stack.outlines, spec.curve)
    for path, name in spec.mentions("x", "y"):
        if name in points.fields:
            yield from _column(path, name, points)
        else:
            remedy = suggest(name, points.fields)
            yield path, f"the curve '{spec.curve}' has no column {quoted(name)}; {remedy}"
    yield from _plotted(spec, points)


def _one_dimension(spec: Report, stack: Stack, first: str, second: str) -> Errors:
    """Each column under the second key has the dimension of some column under the first."""
    for path, name in spec.mentions(second):
        pairs = [
            {own: unit for own in (other, name) for unit in stack.known_units(own).values()}
            for _, other in spec.mentions(first)
        ]
        if not any(convertible(units.values()) for units in pairs):
            held = " but ".join(f"'{own}' is {_in_unit(unit)}" for own, unit in pairs[0].items())
            yield path, f"{held}; give two columns of one dimension"


def _sensitivity(spec: Sensitivity, stack: Stack) -> Errors:
    if len(spec.sweeps) > 1 and spec.where is None:
        yield ("sweep",), "Sobol indices come from one sample; name one sweep, and make a report for each"
    for sweep, outline in stack.outlines.items():
        sample = outline.sample
        if sample is None or sample.method != "saltelli":
            lack = f"Sobol indices need a saltelli sample, and sweep '{sweep}' has none"
            yield ("sweep",), f"{lack}; give it `sample: {{method: saltelli, ...}}`"
        elif spec.where is None and (others := [n for n in outline.varying if n not in sample.inputs]):
            repeated = f"sweep '{sweep}' repeats its sample for each value of '{others[0]}'"
            yield ("sweep",), f"{repeated}; choose one of them with `where`"


_BY_KIND: dict[str, Callable[[Any, Stack], Errors]] = {
    "regime_map": _regime_map,
    "comparison": _comparison,
    "curves": _curves,
    "lines": partial(_one_dimension, first="y", second="points"),
    "validation": partial(_one_dimension, first="measured", second="predicted"),
    "sensitivity": _sensitivity,
}
