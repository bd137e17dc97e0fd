"""Reading `with` and `cases: {sweep: ...}`, and deciding which inputs carry over."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Annotated, Any

import pydantic

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import constant
from study_lib.data.fields import CASE_ID, Field, Outline
from study_lib.data.units import ANY_UNIT, base_unit, conversion
from study_lib.modelling.interface import AnyModel, NoModel
from study_lib.study.config.case_lists import ColumnChoices, named_columns
from study_lib.study.config.document import Place
from study_lib.study.config.formulas import FormulaEntry, Scope
from study_lib.study.config.names import Names, allowed_value
from study_lib.study.external.reading import FileList, ModelValue, read_model
from study_lib.study.strict_keys import ONE_IS_A_LIST, Filled, Keys, Scalar
from study_lib.study.sweep.axes import Axis, Listed
from study_lib.study.sweep.carrying import Companion, Copy, Feed
from study_lib.study.sweep.passes import output_column

_NEVER_CARRIED = {CASE_ID.name, "status", "message"}


class CompanionKeys(Keys):
    """Another answer for every row."""

    model: ModelValue | None = pydantic.Field(None, description="By default, the sweep's.")
    files: FileList = pydantic.Field([], description="The files that an own model needs.")
    fixed: dict[str, Scalar | None] = pydantic.Field({}, description="Values that replace the sweep's.")
    derived: dict[str, FormulaEntry] = pydantic.Field(
        {}, description="Expressions that see the row's outputs."
    )


class FeedKeys(ColumnChoices):
    """Cases from the ok rows of other sweeps."""

    sweep: Annotated[Filled[Scalar], ONE_IS_A_LIST] = pydantic.Field(description="One, or several to stack.")
    where: Scalar | None = pydantic.Field(None, description="A condition that a row has to meet.")


def read_companion(
    keys: CompanionKeys, own_model: AnyModel, files: FileList, row: Outline, outer: Names, place: Place
) -> Companion | None:
    """`row` is the sweep as far as this entry sees it, and `outer` its names."""
    if not (entry := str(place.path[-1])).isidentifier() or entry in outer.fields:
        place.fault(f"{quoted(entry)} cannot begin a column's name; use a new word of letters, digits and _")
    model = own_model if keys.model is None else read_model(keys.model, keys.files or files, place)
    if model is None or not model.name:
        if model:
            place.fault(f"{entry} needs a model, since the sweep has none; give one")
        return None
    names = Names(model)
    fixed = {
        name: allowed_value(names.declare(name, place / "fixed" / name, [text]), text, place / "fixed" / name)
        for name, text in keys.fixed.items()
    }
    copies: tuple[dict[str, Copy], dict[str, Copy]] = {}, {}
    for name, was_set in _carried_inputs(model, {*keys.fixed, *keys.derived}, row).items():
        with place.catching(f"carrying {name} over"):
            copies[not was_set][name] = _copy_into(names, name, row.fields.get(name), name)
        names.places[name] = place
    names.fields |= {
        name: row.fields[name] for name in names.fields.keys() & row.fields.keys() - {*keys.fixed}
    }
    scope = Scope(names, row.fields, row.open_ended or not outer.complete, inherits=True)
    derived = scope.formulas(keys.derived, place / "derived")
    for name, quantity in names.inputs.items():
        if quantity.required and name not in names.places and outer.complete:
            place.fault(
                f"{model.name} needs the input {quoted(name)} ({quantity.meaning}), and the row has no such "
                f"column; set it in the fixed or derived of {entry}"
            )
    for name in {*keys.fixed, *keys.derived} - names.inputs.keys() - names.used:
        if name in names.places:
            names.places[name].fault(
                f"{quoted(name)} is no input of {model.name}; {suggest(name, names.inputs)}"
            )
    row_names = {
        name
        for formula in derived
        for name in formula.expression.names - {*keys.fixed, *keys.derived.keys() - {formula.name}}
        if name in row.fields or name not in names.inputs
    }
    outer.used |= {*row_names, *copies[0], *copies[1]}
    return Companion(model, fixed, derived, *copies, frozenset(row_names))


def read_feed(
    keys: FeedKeys,
    model: AnyModel,
    earlier: Mapping[str, Outline],
    set_elsewhere: Collection[str],
    mentioned: Collection[str],
    names: Names,
    place: Place,
) -> tuple[Feed, Axis]:
    """With an axis of nulls that stands in for the rows. `mentioned` has every word that may be a name."""
    copies: dict[str, dict[str, Copy]] = {}
    fields: dict[str, Field] = {}
    conditions, chosen = {}, named_columns(keys)
    for sweep in keys.sweep:
        outline, taken = earlier[sweep], {*set_elsewhere, *(name for _, name, _, _ in chosen)}
        if model.name:
            wanted: dict[str, str] = {}
            inputs = names.inputs
            for name in _carried_inputs(model, taken, outline):
                # A solved row holds all of a group's alternatives, of which one is enough.
                group = outline.given.get(name) and inputs[name].group
                if not group or all(inputs[other].group != group for other in wanted):
                    wanted[name] = name
            others = outline.given.keys() - names.inputs.keys() - model.output_quantities.keys() - taken
            wanted |= {
                name: name for name in outline.fields if name in others and name in {"label", *mentioned}
            }
        else:
            kept = [name for name in outline.fields if name not in _NEVER_CARRIED]
            wanted = {output_column(n, {*taken, *kept}) if n in taken else n: n for n in kept}
            wanted = {name: column for name, column in wanted.items() if not _is_chosen(column, chosen)}
        entries = [((), name, column, None) for name, column in wanted.items()] + chosen
        copies[sweep] = {}
        for path, name, column, unit in entries:
            with place.within(path).catching(f"taking {name} from {sweep}"):
                if name != "sweep" or len(keys.sweep) == 1:
                    source = _source_field(outline, column, unit)
                    if outline.open_ended and (
                        not source or (source.kind, source.known_unit) == ("number", None)
                    ):
                        source = None
                        names.unknown_kinds |= {name} - names.inputs.keys()
                    copies[sweep][name] = _copy_into(names, name, source, column, fields, base=bool(path))
        if keys.where is not None:
            stacking = {"sweep": Field("sweep", "text")} if keys.sweep[1:] else {}
            scope = Scope(Names(NoModel()), {**outline.fields, **stacking}, outline.open_ended)
            for where in scope.conditions([keys.where], place / "where"):
                conditions[sweep] = where
    if keys.sweep[1:]:
        fields["sweep"] = Field("sweep", "text")
    paths = {name: path for path, name, _, _ in chosen}
    for name, field in fields.items():
        if name in paths:
            names.claim(name, place.within(paths[name]), field)
        else:
            names.places[name], names.fields[name] = place, field
    names.used |= fields.keys() - names.inputs.keys()
    names.complete &= fields.keys() >= paths.keys() - {"sweep"}
    kinds = {name: field.kind for name, field in fields.items()}
    size = sum(earlier[sweep].size for sweep in keys.sweep)
    feed = Feed(copies, kinds, conditions, stacked=bool(keys.sweep[1:]), keeps_ids=not model.name)
    return feed, Axis(size, {name: Listed(constant(None, 1, kind)) for name, kind in kinds.items()})


def words_in(tree: Any) -> set[str]:
    """Those in the values of a part of a config."""
    if isinstance(tree, dict | list):
        return set().union(*map(words_in, tree.values() if isinstance(tree, dict) else tree))
    return {tree, *re.findall(r"\w+", tree)} if isinstance(tree, str) else set()


def _is_chosen(column: str, chosen: list[Any]) -> bool:
    return any(column == name == header for _, name, header, _ in chosen)


def _carried_inputs(model: AnyModel, set_here: Collection[str], source: Outline) -> dict[str, bool]:
    """The inputs to take from a row: True for one that its config set, False for a result."""
    inputs = model.input_quantities
    settled = {inputs[name].group for name in set_here if name in inputs} - {""}
    free = {
        name: known for name, known in inputs.items() if name not in set_here and known.group not in settled
    }
    carried = {name: True for name in free if name in source.given}
    if source.given.get("method") not in ("", model.name):
        carried.pop("method", None)
    settled = {inputs[name].group for name in carried} - {""}
    for name, known in free.items():
        one_is_needed = known.group and not all(o.optional for o in free.values() if o.group == known.group)
        present = name in source.fields or (source.open_ended and known.required)
        if (
            (known.required or one_is_needed)
            and present
            and name not in carried
            and known.group not in settled
        ):
            carried[name] = False
            settled |= {known.group} - {""}
    return carried


def _source_field(outline: Outline, column: str, unit: str | None) -> Field | None:
    """None for an own model's output, of which nothing is known yet."""
    field = outline.fields.get(column)
    if column == CASE_ID.name or (field is None and not outline.open_ended):
        raise StudyError(f"it has no such column as {quoted(column)}; {suggest(column, outline.fields)}")
    if field and unit and field.unit and conversion(field.unit, unit) != (1, 0):
        raise StudyError(f"{column} is in {field.unit}, and is converted by itself; remove the unit")
    return replace(field or Field(column, "number"), unit=unit, pure=False) if unit else field


def _copy_into(
    names: Names,
    name: str,
    source: Field | None,
    column: str,
    fields: dict[str, Field] | None = None,
    *,
    base: bool = False,
) -> Copy:
    """Also notes in `fields` the column that it makes. With `base`, one that is no input is in base units."""
    quantity = names.settled(name, source.kind if source else "number") if name in names.inputs else None
    if quantity and quantity.unit != ANY_UNIT:
        field = replace(Field.of(quantity), scale=source.scale if source else "linear")
    elif source is None:
        field = Field(name, quantity.kind if quantity else "number")
    else:
        unit = base_unit(source.unit) if base or quantity else source.unit
        label = source.label if name == column else ""
        field = replace(
            source, name=name, kind=quantity.kind if quantity else source.kind, unit=unit, label=label
        )
    if fields is not None:
        first = fields.setdefault(name, field)
        field = fields[name] = replace(first, meanings={**first.meanings, **field.meanings})
    if source and source.kind != field.kind and {source.kind, field.kind} != {"number", "integer"}:
        raise StudyError(f"it is {source.kind} there and {field.kind} here; give it another name, or set it")
    units = (
        (source.unit, field.unit) if source and source.unit and (field.unit or field.pure or base) else None
    )
    return Copy(column, field.kind, units if units and conversion(*units) != (1, 0) else None)
