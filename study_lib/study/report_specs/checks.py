"""The faults in a report's entry that show in the sweeps' columns, without their values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from study_lib._errors import quoted, suggest
from study_lib.data.expressions import ExpressionError
from study_lib.data.fields import Field, Outline
from study_lib.data.units import QuantityError
from study_lib.study.report_specs.baselines import baseline_faults
from study_lib.study.report_specs.keys import Axis
from study_lib.study.report_specs.specs import (
    Comparison,
    Curves,
    Distribution,
    KeyPath,
    Lines,
    RegimeMap,
    Report,
    ReportSpec,
    Sensitivity,
    Validation,
)
from study_lib.study.report_specs.stacking import NUMERIC, Stack, convertible

Faults = Iterator[tuple[KeyPath, str]]
_KIND_IN_WORDS = {"number": "numbers", "integer": "numbers", "text": "text", "boolean": "true or false"}


def check_report(spec: ReportSpec, outlines: Mapping[str, Outline]) -> Faults:
    """Each fault, with the path of keys to it inside the entry."""
    if any(sweep not in outlines for sweep in spec.sweeps):
        return
    stack = Stack({sweep: outlines[sweep] for sweep in spec.sweeps})
    for path, name in spec.mentions(*spec.column_keys):
        yield from _column(path, name, stack)
    yield from _condition(spec.where, stack)
    yield from _BY_KIND[spec.kind](spec, stack)


def _column(path: KeyPath, name: str, stack: Stack) -> Faults:
    if name not in stack.fields:
        if not stack.open_ended:
            yield path, f"there is no column {quoted(name)}; {suggest(name, stack.fields)}"
        return
    holders = stack.holders(name)
    if len(holders) < 2:
        return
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


def _condition(text: str | None, stack: Stack) -> Faults:
    if text is None:
        return
    try:
        condition = stack.condition(text)
        for name in sorted(condition.names):
            yield from _column(("where",), name, stack)
        for name, word in condition.strange_words:
            yield ("where",), f"'{name}' is never {quoted(word)}; {suggest(word, stack.words(name))}"
        if all(name in stack.fields for name in condition.names):
            kind = condition.kind({name: field.kind for name, field in stack.fields.items()})
            if kind != "boolean":
                yield (
                    ("where",),
                    f"{quoted(text)} is no condition; write a comparison, such as capacity > 0.5",
                )
    except ExpressionError as error:
        yield ("where",), str(error)


def _numbers(spec: Report, stack: Stack, *keys: str) -> Faults:
    for path, name in spec.mentions(*keys):
        field = stack.fields.get(name)
        if field and field.kind not in NUMERIC:
            yield path, f"'{name}' holds {_KIND_IN_WORDS[field.kind]}; `{path[0]}` needs a column of numbers"


def _in_every_sweep(spec: Report, stack: Stack, *keys: str) -> Faults:
    """A sweep with none of the columns that a key names would add nothing to the report."""
    for key in keys:
        names = [name for _, name in spec.mentions(key)]
        if "sweep" in names or any(name not in stack.fields for name in names):
            continue
        for sweep, fields in stack.parts.items():
            if not stack.outlines[sweep].open_ended and not any(name in fields for name in names):
                lack = f"sweep '{sweep}' has no column '{names[0]}', so none of its rows would show"
                yield (key,), f"{lack}; add it there with `derived` or `computed`, or leave the sweep out"


def _different(spec: Report, *keys: str) -> Faults:
    first_use: dict[str, str | int] = {}
    for path, name in spec.mentions(*keys):
        if first_use.setdefault(name, path[0]) != path[0]:
            yield path, f"'{name}' is both `{first_use[name]}` and `{path[0]}`; use it for one of them"


def _axes(spec: Report, stack: Stack, *keys: str) -> Faults:
    for path, axis in spec.entries(*keys):
        if axis.name in stack.fields:
            yield from (((*path, key), fault) for key, fault in _axis(axis, stack.fields[axis.name]))


def _axis(axis: Axis, field: Field) -> Iterator[tuple[str, str]]:
    settings = {key: value for key in ("scale", "min", "max", "levels") if (value := getattr(axis, key))}
    if field.kind not in NUMERIC:
        yield from (
            (key, f"'{field.name}' is no number, so it takes no `{key}`; remove it") for key in settings
        )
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


def _regime_map(spec: RegimeMap, stack: Stack) -> Faults:
    yield from _different(spec, "x", "y", "facet")
    yield from _axes(spec, stack, "x", "y", "contours")
    yield from _numbers(spec, stack, "contours")
    yield from _in_every_sweep(spec, stack, "x", "y")
    by = stack.fields.get(spec.by)
    # A user's own column may hold whole numbers, which shows only in its values.
    if by and by.kind == "number" and stack.known_units(spec.by):
        remedy = "use `contours` for it, or colour by a `computed` condition on it"
        yield ("by",), f"'{spec.by}' is a real number, and `by` takes text, integers or booleans; {remedy}"
    for _, name in spec.mentions("x", "y"):
        if spec.contours and name in stack.fields and stack.fields[name].kind not in NUMERIC:
            yield ("contours",), f"contours need numbers on both axes, unlike '{name}'; make it a `facet`"


def _comparison(spec: Comparison, stack: Stack) -> Faults:
    yield from _different(spec, "rows", "across", "value")
    yield from _in_every_sweep(spec, stack, "value")
    if set(spec.statistic) - {"count"}:
        yield from _numbers(spec, stack, "value")
    yield from baseline_faults(spec, stack)
    values = [stack.fields.get(name) for name in spec.value]
    counted = "count" in spec.statistic
    if spec.baseline is not None and not counted and all(f and f.kind not in NUMERIC for f in values):
        yield ("baseline",), f"'{spec.value[0]}' is no number, so it has no error; remove `baseline`"


def _lines(spec: Lines, stack: Stack) -> Faults:
    yield from _different(spec, "x", "by", "facet")
    yield from _axes(spec, stack, "x", "y")
    yield from _in_every_sweep(spec, stack, "x", "y")
    if spec.statistic != ("count",):
        yield from _numbers(spec, stack, "y")


def _curves(spec: Curves, stack: Stack) -> Faults:
    yield from _different(spec, "by", "facet")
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
            yield (
                path,
                f"the curve '{spec.curve}' has no column {quoted(name)}; {suggest(name, points.fields)}",
            )
    yield from _numbers(spec, points, "x", "y")
    yield from _axes(spec, points, "x", "y")
    yield from _in_every_sweep(spec, points, "x", "y")


def _validation(spec: Validation, stack: Stack) -> Faults:
    yield from _numbers(spec, stack, "measured", "predicted")
    yield from _axes(spec, stack, "measured", "predicted")
    yield from _in_every_sweep(spec, stack, "measured", "predicted")
    units = {name: unit for _, name in spec.mentions("measured", "predicted") for unit in _units(name, stack)}
    if not convertible(units.values()):
        held = " but ".join(f"'{name}' is {_in_unit(unit)}" for name, unit in units.items())
        yield ("predicted",), f"{held}; give two columns of one dimension"


def _units(name: str, stack: Stack) -> list[str]:
    return list(stack.known_units(name).values())


def _distribution(spec: Distribution, stack: Stack) -> Faults:
    yield from _numbers(spec, stack, "value")
    yield from _axes(spec, stack, "value")
    yield from _in_every_sweep(spec, stack, "value")


def _sensitivity(spec: Sensitivity, stack: Stack) -> Faults:
    yield from _numbers(spec, stack, "value")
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


_BY_KIND: dict[str, Callable[[Any, Stack], Faults]] = {
    "regime_map": _regime_map,
    "comparison": _comparison,
    "lines": _lines,
    "curves": _curves,
    "validation": _validation,
    "distribution": _distribution,
    "sensitivity": _sensitivity,
}
