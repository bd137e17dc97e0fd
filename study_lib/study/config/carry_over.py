"""Reading `with` and `cases: {sweep: ...}`, and deciding which inputs carry over."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import constant
from study_lib.data.fields import CASE_ID, Field, Outline
from study_lib.data.units import ANY_UNIT, base_unit, conversion
from study_lib.modelling.interface import AnyModel, NoModel
from study_lib.study.config.document import Place
from study_lib.study.config.formulas import Scope
from study_lib.study.config.keys import CompanionKeys, FeedKeys, SweepKeys
from study_lib.study.config.names import Names, read_fixed
from study_lib.study.external.reading import read_model
from study_lib.study.sweep.axes import Axis, Listed
from study_lib.study.sweep.definition import MAIN, Companion, Copy, Feed
from study_lib.study.sweep.passes import output_column

_NEVER_CARRIED = {CASE_ID.name, "status", "message"}


def read_companion(
    sweep: SweepKeys, own_model: AnyModel, row: Outline, seen: Scope, place: Place
) -> Companion | None:
    """`row` and `seen` are the sweep as far as the entry at `place` sees it."""
    entry, outer = str(place.path[-1]), seen.names
    keys = sweep.companions[entry] or CompanionKeys.model_validate({})
    if not entry.isidentifier() or entry in outer.fields:
        place.error(f"{quoted(entry)} cannot begin a column's name; use a new word of letters, digits and _")
    if any(column.startswith(f"{entry}.") for column in outer.fields):
        place.error(f"the cases have columns that begin with {entry}. already; choose another name")
    model = own_model if keys.model is None else read_model(keys.model, keys.files or sweep.files, place)
    if model is None or not model.name:
        if model:
            place.error(f"{entry} needs a model, since the sweep has none; give one")
        return None
    names, fields, set_here = Names(model), row.fields, {*keys.fixed, *keys.derived}
    fixed = read_fixed(keys.fixed, names, place / "fixed")
    from_given: dict[str, Copy] = {}
    from_results: dict[str, Copy] = {}
    for name in _carried_inputs(model, set_here, row, solved=False):
        # Where the cases choose among alternatives, only the solved rows all hold a required one.
        is_given = name in row.given and not (names.inputs[name].required and _has_rival(name, outer))
        with place.catching(f"carrying {name} over"):
            copy = _copy(name, fields.get(name), _carried_field(names, name, fields.get(name)))
            (from_given if is_given else from_results)[name] = copy
        names.places[name] = place
    names.fields |= {name: fields[name] for name in names.fields.keys() & fields.keys() - fixed.keys()}
    open_ended = {name: is_open or not outer.complete for name, is_open in seen.open_ended.items()}
    derived = Scope(names, open_ended, fields, inherits=True).formulas(keys.derived, place / "derived")
    if outer.complete:
        remedy = f", and the row has no such column; set it in the fixed or derived of {entry}"
        names.check_all_set(place, remedy)
    for name in (set_here & names.places.keys()) - names.inputs.keys() - names.used:
        names.places[name].error(f"{quoted(name)} is no input of {model.name}; {suggest(name, names.inputs)}")
    row_names = {
        name
        for formula in derived
        for name in formula.expression.names - (set_here - {formula.name})
        if name in fields or name not in names.inputs
    }
    for name in sorted({*row_names, *from_results}.intersection(sweep.computed)):
        (place / "derived").error(f"{name} is computed after with; repeat its expression here")
    outer.used |= {*row_names, *from_given, *from_results}
    return Companion(model, fixed, derived, from_given, from_results, frozenset(row_names))


def _has_rival(name: str, names: Names) -> bool:
    """Whether the sweep also sets an alternative to this input."""
    groups = {other: names.inputs[other].group for other in names.inputs.keys() & names.places.keys()}
    return bool(groups.get(name)) and [*groups.values()].count(groups[name]) > 1


def read_feed(
    keys: FeedKeys,
    earlier: Mapping[str, Outline],
    set_elsewhere: Collection[str],
    mentioned: Collection[str],
    names: Names,
    place: Place,
) -> tuple[Feed, Axis]:
    """With an axis of nulls that stands in for the rows. `mentioned` has every word that may be a name."""
    stacking = {"sweep": Field("sweep", "text")} if keys.sweep[1:] else {}
    chosen = [entry for entry in keys.named() if not (stacking and entry.name == entry.header == "sweep")]
    paths = {name: path for path, name, _, _ in chosen}
    model, taken = names.model, {*set_elsewhere, *paths}
    as_they_are = {name for _, name, column, _ in chosen if name == column}
    copies: dict[str, dict[str, Copy]] = {sweep: {} for sweep in keys.sweep}
    fields: dict[str, Field] = {}
    conditions = {}
    for sweep in keys.sweep:
        outline = replace(earlier[sweep], fields={**earlier[sweep].fields, **stacking})
        if model.name:
            wanted = {name: name for name in (*_carried_names(model, taken, outline, mentioned), *stacking)}
        else:
            kept = [name for name in outline.fields if name not in {*_NEVER_CARRIED, *as_they_are}]
            wanted = {output_column(n, {*taken, *kept}) if n in taken else n: n for n in kept}
        carried = [((), name, column, None) for name, column in wanted.items()]
        for path, name, column, unit in (*carried, *chosen):
            with (place / path).catching(f"taking {name} from {sweep}"):
                source = _source_field(outline, column, unit)
                if source is None and name not in names.inputs:
                    names.unknown_kinds.add(name)
                field = _carried_field(names, name, source, in_base_units=bool(path))
                first = fields.setdefault(name, field)
                fields[name] = replace(first, meanings={**first.meanings, **field.meanings})
                copies[sweep][name] = _copy(column, source, first, is_input=name in names.inputs)
        if keys.where is not None:
            scope = Scope(Names(NoModel()), {MAIN: outline.open_ended}, outline.fields)
            for where in scope.conditions([keys.where], place / "where"):
                conditions[sweep] = where
    for name, field in fields.items():
        if name in paths:
            names.claim(name, place / paths[name], field)
        else:
            names.places[name], names.fields[name] = place, field
    names.used |= fields.keys() - names.inputs.keys()
    names.complete &= fields.keys() >= paths.keys()
    kinds = {name: field.kind for name, field in fields.items()}
    size = sum(earlier[sweep].size for sweep in keys.sweep)
    nulls = Axis(size, {name: Listed(constant(None, 1, kind)) for name, kind in kinds.items()})
    return Feed(copies, kinds, conditions, keeps_ids=not model.name), nulls


def words_in(tree: Any) -> set[str]:
    """Those in the values of a part of a config."""
    if isinstance(tree, dict | list):
        return set().union(*map(words_in, tree.values() if isinstance(tree, dict) else tree))
    return {tree, *re.findall(r"\w+", tree)} if isinstance(tree, str) else set()


def _carried_names(
    model: AnyModel, set_here: Collection[str], source: Outline, mentioned: Collection[str]
) -> list[str]:
    """The inputs that an earlier sweep hands on, and those of the user's names that are wanted here."""
    users = source.given.keys() - {*model.input_quantities, *model.output_quantities, *set_here}
    wanted = [name for name in source.fields if name in users and name in {"label", *mentioned}]
    return _carried_inputs(model, set_here, source, solved=True) + wanted


def _carried_inputs(
    model: AnyModel, set_here: Collection[str], source: Outline, *, solved: bool
) -> list[str]:
    """Those that the source's config set, then the required ones among its results.

    `solved` says whether what it set is read from its solved rows.
    """
    inputs, carried = model.input_quantities, list[str]()

    def is_settled(name: str, by: Collection[str]) -> bool:
        groups = {inputs[other].group for other in by if other in inputs} - {""}
        return name in by or inputs[name].group in groups

    free = [name for name in inputs if not is_settled(name, set_here)]
    for name in (name for name in free if name in source.given):
        set_for = source.given[name]
        other_method = name == "method" and set_for not in ("", model.name)
        # A solved row holds all of a group's alternatives, of which one is enough.
        surplus = set_for and (solved or set_for != source.model) and is_settled(name, carried)
        if not other_method and not surplus:
            carried.append(name)
    for name in free:
        required, group = inputs[name].required, inputs[name].group
        one_is_needed = group and not all(inputs[n].optional for n in free if inputs[n].group == group)
        present = name in source.fields or (source.open_ended and required)
        if (required or one_is_needed) and present and not is_settled(name, carried):
            carried.append(name)
    return carried


def _source_field(outline: Outline, column: str, unit: str | None) -> Field | None:
    """None for an own model's output, or what may be computed from one: nothing is known of it yet."""
    field = outline.fields.get(column)
    if column == CASE_ID.name or (field is None and not outline.open_ended):
        raise StudyError(f"it has no such column as {quoted(column)}; {suggest(column, outline.fields)}")
    if field and unit and field.unit and conversion(field.unit, unit) != (1, 0):
        raise StudyError(f"{column} is in {field.unit}, and is converted by itself; remove the unit")
    if unit:
        return replace(field or Field(column, "number"), unit=unit, pure=False)
    unknown = field and outline.open_ended and (field.kind, field.known_unit) == ("number", None)
    return None if unknown else field


def _carried_field(names: Names, name: str, source: Field | None, *, in_base_units: bool = False) -> Field:
    """The column that a copy of `source` makes under this name."""
    quantity = names.settled(name, source.kind if source else "number") if name in names.inputs else None
    if quantity and quantity.unit != ANY_UNIT:
        return replace(Field.of(quantity), scale=source.scale if source else "linear")
    if source is None:
        return Field(name, quantity.kind if quantity else "number")
    unit = base_unit(source.unit) if in_base_units or quantity else source.unit
    label = source.label if name == source.name else ""
    return replace(source, name=name, kind=(quantity or source).kind, unit=unit, label=label)


def _copy(column: str, source: Field | None, field: Field, *, is_input: bool = True) -> Copy:
    """A number of no known unit is in the base units, except that an input takes it as a bare number."""
    if source is None:
        return Copy(column, field.kind)
    if source.kind != field.kind and {source.kind, field.kind} != {"number", "integer"}:
        raise StudyError(f"it is {source.kind} there and {field.kind} here; give it another name, or set it")
    old, new = (ANY_UNIT if each.known_unit is None else each.known_unit for each in (source, field))
    unchanged = (is_input and not source.unit) or conversion(old, new) == (1, 0)
    return Copy(column, field.kind, None if unchanged else (old, new))
