"""Reading the expressions of a sweep: `derived`, `exclude`, `computed` and the aggregates of `per`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Kind, is_null, scalars
from study_lib.data.expressions import CONSTANTS, Expression
from study_lib.data.fields import Field
from study_lib.data.quantities import RESERVED
from study_lib.data.units import ANY_UNIT, QuantityError, base_unit, conversion
from study_lib.modelling.interface import AnyModel, Cases, NoModel
from study_lib.study.config.document import Place
from study_lib.study.config.keys import FormulaKeys
from study_lib.study.config.names import Names
from study_lib.study.sweep.definition import MAIN
from study_lib.study.sweep.derived import Aggregate, Formula, Grouping, premature_inputs

_IN_WORDS = {"number": "a number", "integer": "a number", "text": "text", "boolean": "true or false"}


@dataclass
class Scope:
    """The columns that an expression can see at one stage."""

    names: Names
    open_ended: Mapping[str, bool]
    """For each pass, whether it may give columns that are not known yet."""
    results: Mapping[str, Field]
    inherits: bool = False
    """Whether a name in its own formula means the column of that name among the results."""

    def __post_init__(self) -> None:
        self.unknown_kinds = self.names.unknown_kinds if any(self.open_ended.values()) else set()

    @property
    def fields(self) -> dict[str, Field]:
        return {**self.results, **self.names.fields}

    def may_appear(self, name: str) -> bool:
        """Whether a column that is not known yet may turn out to have this name."""
        entry = name.partition(".")[0] if "." in name else MAIN
        return not self.names.complete or self.open_ended.get(entry, self.open_ended[MAIN])

    def require(self, name: str, place: Place, key: str) -> None:
        """For a column that `key` names."""
        self.names.used.add(name)
        if name not in self.fields and not self.may_appear(name):
            place.error(f"{key}: there is no column {quoted(name)}; {suggest(name, self.fields)}")

    def parse(self, text: str, place: Place) -> Expression:
        expression = Expression(text, self.fields)
        self.names.used |= expression.names
        for name, word in expression.strange_words:
            place.notice(
                f"{name} is never {quoted(word)}; it is one of {', '.join(self.fields[name].meanings)}"
            )
        for notice in expression.notices:
            place.notice(notice)
        if not self.results:
            self.names.read_before_solving.append((expression, place))
        return expression

    def kind(self, expression: Expression) -> Kind | None:
        """None if it cannot be known yet."""
        kinds: dict[str, Kind | None] = {name: field.kind for name, field in self.fields.items()}
        unseen = filter(self.may_appear, expression.names - expression.aggregates.keys() - kinds.keys())
        return expression.kind(kinds | dict.fromkeys([*unseen, *self.unknown_kinds]))

    def formulas(self, given: Mapping[str, str | FormulaKeys | None], place: Place) -> tuple[Formula, ...]:
        """In dependency order. Each becomes a column that later expressions see."""
        keys = {
            name: _as_keys(entry)
            for name, entry in given.items()
            if self.names.claim(name, place / name, self.names.fields.get(name, Field(name, "number")))
        }
        self.unknown_kinds |= keys.keys() - self.names.inputs.keys()
        expressions = {}
        for name, entry in keys.items():
            with (place / name).catching(name):
                expressions[name] = Expression(entry.value, self.fields)
        self.names.complete &= len(expressions) == len(keys)
        formulas = []
        sought = {name for name, at in self.names.places.items() if at.path[2] in ("solve", "fit")}
        for name in _dependency_order(expressions, place, self.results if self.inherits else ()):
            with (place / name).catching(name):
                # Read again, now that the names which it needs have their units.
                expression = self.parse(keys[name].value, place / name)
                formula = self._formula(name, expression, keys[name].unit, place / name)
                sought |= {name} if expression.names & sought else set()
                inputs = expression.names & self.names.inputs.keys() - sought - self.results.keys()
                awaited = tuple(read for read in sorted(inputs) if self.names.inputs[read].worked_out)
                formulas.append(replace(formula, awaited=awaited))
        return tuple(formulas)

    def conditions(self, texts: list[str], place: Place) -> tuple[Expression, ...]:
        conditions = []
        for index, text in enumerate(texts):
            with (place / index).catching(str(place.path[-1])):
                conditions.append(self.parse(text, place / index))
                if self.kind(conditions[-1]) not in ("boolean", None):
                    raise StudyError(f"{quoted(text)} is not a condition; write one like length > 3000")
        return tuple(conditions)

    def _formula(self, name: str, expression: Expression, unit: str, place: Place) -> Formula:
        field = self.names.fields[name]
        if expression.text.lower() in field.meanings and expression.text not in self.fields:
            raise StudyError(
                f"a word in an expression needs quotes of its own; write \"'{expression.text}'\""
            )
        kind = self.kind(expression)
        if name not in self.names.inputs:
            return self._column(name, expression, kind, unit, place)
        quantity = self.names.settled(name, kind or "number")
        if kind and _IN_WORDS[kind] != _IN_WORDS[quantity.kind]:
            raise StudyError(
                f"the expression gives {_IN_WORDS[kind]}; this input takes {_IN_WORDS[quantity.kind]}"
            )
        if unit:
            conversion(unit, quantity.unit)
        yielded = _yielded_unit(expression, kind, unit, self.fields, place)
        if quantity.unit == ANY_UNIT:
            self.names.fields[name] = replace(field, unit=base_unit(yielded or ""))
        try:
            factor, offset = (1, 0.0) if yielded is None else conversion(yielded, quantity.unit)
        except QuantityError:
            text = f"the expression gives {_unit_in_words(yielded)}, not {_unit_in_words(quantity.unit)}"
            if expression.measure.typed:
                raise StudyError(f"{text}; give the quantity a unit of the right kind") from None
            if field.known_unit is not None:
                place.notice(f"{name}: {text}; its number is taken as it is")
            factor, offset = 1, 0.0
        # Under `solve` the factor is part of a case's id, in which 1 and 1.0 differ.
        return Formula(name, expression, quantity.kind, factor if unit or factor != 1 else 1, offset)

    def _column(
        self, name: str, expression: Expression, kind: Kind | None, unit: str, place: Place
    ) -> Formula:
        """One that is no input: it is stored in the stated unit, or else in that of its expression."""
        # The whole of an aggregate keeps what is known of it, such as a choice's words or being whole.
        whole = self.fields.get(expression.text.strip()) if expression.aggregates and not unit else None
        field = replace(whole, name=name) if whole else replace(self.fields[name], kind=kind or "number")
        yielded = _yielded_unit(expression, field.kind, unit, self.fields, place)
        factor, offset = conversion(yielded, unit) if unit and yielded is not None else (1.0, 0.0)
        self.names.fields[name] = replace(field, unit=unit or yielded or "", pure=not unit and yielded == "")
        self.unknown_kinds -= {name} if kind else set()
        return Formula(name, expression, field.kind, factor, offset)


def check_derived(model: AnyModel, formulas: Sequence[Formula], cases: Cases, names: Names) -> None:
    """Tries some cases for expressions that need an input which the model works out and nothing sets."""
    refused = set()
    for formula, awaited, _ in premature_inputs(model, formulas, cases):
        if awaited not in names.places:
            refused.add(awaited)
            ratio = f"{formula.name}_ratio"
            remedy = ratio if ratio in names.inputs else "the names that are set"
            names.places[formula.name].error(
                f"{formula.name} needs {awaited}, which {model.name} works out only when it solves a case; "
                f"set {awaited} itself, or use {remedy} instead"
            )
    for expression, place in names.read_before_solving:
        for name in sorted(expression.names & names.inputs.keys() - names.places.keys() - refused):
            missing = {name: is_null(cases.columns[name])}
            if names.inputs[name].worked_out and expression.depends(cases.columns, cases.size, missing).any():
                place.notice(f"{name} is null here; the model works it out only when it solves a case")


def read_per(
    per: Sequence[str], computed: Mapping[str, str | FormulaKeys | None], rows: Scope, place: Place
) -> Grouping:
    """`rows` is what the aggregates see, and `place` is the sweep's."""
    fields: dict[str, Field] = {}
    for index, name in enumerate(per):
        if name in fields:
            (place / "per" / index).error(f"per: {name} is named twice; name it once")
        rows.require(name, place / "per" / index, "per")
        fields[name] = rows.fields.get(name, Field(name, "number"))
    group = Scope(Names(NoModel()), {MAIN: False}, fields)
    group.unknown_kinds |= {*per} - rows.fields.keys()
    place, aggregates, sound = place / "computed", {}, {}
    for name, entry in computed.items():
        with (place / name).catching(name):
            if name in per or name in RESERVED or name in CONSTANTS:
                raise StudyError(f"the name is {'in per' if name in per else 'reserved'}; choose another")
            fields[name] = Field(name, "number")
            group.unknown_kinds.add(name)
            expression = Expression(_as_keys(entry).value, fields)
            for read in sorted(expression.names & rows.fields.keys() - {*per, *computed.keys() - {name}}):
                raise StudyError(
                    f"{read} may differ within a group; aggregate it, as in mean({read}), or add it to per"
                )
            for text, (function, arguments) in expression.aggregates.items():
                parsed = [_argument(each, text, computed.keys(), rows, place / name) for each in arguments]
                aggregates[text], fields[text], kind = _aggregate(function, parsed, rows, place / name)
                group.unknown_kinds |= set() if kind else {text}
            sound[name] = entry
    formulas = group.formulas(sound, place)
    columns = {name: field for name, field in group.fields.items() if name not in aggregates}
    return Grouping(tuple(per), aggregates, formulas, columns)


def _argument(text: str, aggregate: str, computed: Collection[str], rows: Scope, place: Place) -> Expression:
    argument = rows.parse(text, place)
    for name in sorted(argument.aggregates.keys() | (argument.names - rows.fields.keys()) & {*computed}):
        raise StudyError(
            f"{quoted(aggregate)} holds {quoted(name)}, which is itself worked out from the whole group; "
            "an aggregate takes only the rows' own columns"
        )
    return argument


def _aggregate(
    function: str, arguments: list[Expression], rows: Scope, place: Place
) -> tuple[Aggregate, Field, Kind | None]:
    """With the column that it gives, and its kind if that is known yet."""
    kinds, picks = [rows.kind(argument) for argument in arguments], function.startswith("at_")
    for position, argument in enumerate(arguments):
        if kinds[position] == "text" and function != "count" and not (picks and position == 0):
            raise StudyError(
                f"{function} needs numbers, and {quoted(argument.text)} is text; to pick a text, write "
                "at_min(TEXT, KEY), and to count one, sum(TEXT == 'word')"
            )
    if function == "count" and kinds == ["boolean"]:
        place.notice("count takes every row that is not null; to count where a condition holds, use sum")
    if function == "quantile" and not arguments[1].names:
        (share,) = scalars(arguments[1].evaluate({}, 1))
        if share is None or not 0 <= share <= 1:
            raise StudyError(f"{quoted(arguments[1].text)} is no probability; give one like 0.05 or 5 %")
    field = Field("", "integer" if function == "count" else "number", pure=True)
    if function not in ("count", "cov"):
        unit = arguments[0].measure.certain_unit
        # A spread of temperatures is not a temperature.
        unit = None if function in ("sd", "standard_error", "sum") and unit in ("°C", "°F") else unit
        field = Field("", (picks and kinds[0]) or "number", unit or "", pure=unit == "")
        _notice_other_units(arguments[0], rows.fields, place)
    if picks and arguments[0].text in rows.fields:
        field = replace(rows.fields[arguments[0].text], label="")
    return Aggregate(function, tuple(arguments), field.kind), field, kinds[0] if picks else "number"


def _as_keys(entry: str | FormulaKeys | None) -> FormulaKeys:
    return entry if isinstance(entry, FormulaKeys) else FormulaKeys(value="null" if entry is None else entry)


def _yielded_unit(
    expression: Expression, kind: Kind | None, stated: str, seen: Mapping[str, Field], place: Place
) -> str | None:
    """That of the expression's own numbers: as its names show, or else as stated."""
    measure, _ = expression.measure, base_unit(stated)
    if kind in ("text", "boolean") or measure.bare:
        return stated or None
    _notice_other_units(expression, seen, place)
    if not stated or measure.unit is None:
        return stated or measure.certain_unit
    try:
        differs = conversion(measure.unit, stated) != (1, 0)
    except QuantityError:
        if measure.scaled:
            return stated
        raise StudyError(
            f"the expression gives {_unit_in_words(measure.unit)}, which cannot be converted to {stated}; "
            "state a unit of that kind, or none"
        ) from None
    if measure.scaled and differs:
        place.notice(
            f"{place.path[-1]} is taken to be in {stated} already, and is not converted from "
            f"{_unit_in_words(measure.unit)}, since a bare number multiplies or divides it; to have it "
            "converted, write the number as a percentage, as in 90 % * peak_load"
        )
    return stated if measure.scaled else measure.unit


def _notice_other_units(expression: Expression, seen: Mapping[str, Field], place: Place) -> None:
    """A column of no known unit is taken to be in the base units."""
    for name in sorted(expression.names & seen.keys()) if expression.measure.certain_unit is None else ():
        if (unit := seen[name].unit) and conversion(unit, ANY_UNIT) != (1, 0):
            place.notice(f"the expression sees {name} in {unit}, not in {base_unit(unit) or 'fractions'}")


def _unit_in_words(unit: str | None) -> str:
    return unit or "a pure number"


def _dependency_order(
    expressions: Mapping[str, Expression], place: Place, inherited: Collection[str] = ()
) -> list[str]:
    needs = {
        name: sorted(expression.names & expressions.keys() - ({name} if name in inherited else set()))
        for name, expression in expressions.items()
    }
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        remedy = f"; an output of that name is now model_{cycle[0]}" if place.path[-1] == "computed" else ""
        (place / cycle[0]).error(f"{' needs '.join(reversed(cycle))}, a circle; use other names{remedy}")
        return []
