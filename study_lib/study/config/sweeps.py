"""Reading one sweep, stage by stage, so that each error is found where it stands."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Column, Labels, Mask, constant, scalars
from study_lib.data.fields import CASE_ID, Field, Outline, SampleDesign
from study_lib.data.quantities import Quantity, Text
from study_lib.data.units import parse_quantity
from study_lib.modelling.interface import AnyModel, Cases, NoModel
from study_lib.modelling.solving import with_defaults
from study_lib.study.config.carry_over import read_companion, read_feed, words_in
from study_lib.study.config.cases import read_axes, read_refinement
from study_lib.study.config.document import Place
from study_lib.study.config.formulas import Scope, check_derived, read_per
from study_lib.study.config.goals import claim_fit_results, declare_fitted, read_fit, read_search
from study_lib.study.config.keys import ColumnChoices, FeedKeys, SweepKeys
from study_lib.study.config.names import Names, read_fixed
from study_lib.study.external.reading import read_model
from study_lib.study.strict_keys import KeyPath, validated
from study_lib.study.sweep.axes import Axis, Listed
from study_lib.study.sweep.definition import MAIN, MOST_CASES, Companion, Feed, Sweep
from study_lib.study.sweep.rows import result_fields

_SWEEP_KEYS = TypeAdapter(SweepKeys)
_GROUPS_EXPECTED = 10_000
_MOST_CASES_TRIED = 50_000


def read_sweep(
    tree: Any, reported: Collection[str] | None, place: Place, earlier: Mapping[str, Outline]
) -> "Reading | None":
    """`reported` are the names that reports use, unless an error hides them. `earlier` sweeps feed it."""
    keys, unsound = validated(_SWEEP_KEYS, tree, place)
    if keys is None or any(path[0] in ("model", "per") for path in unsound) or not _go_together(keys, place):
        return None
    model = NoModel() if keys.model is None else read_model(keys.model, keys.files, place)
    if model is None or (isinstance(keys.cases, FeedKeys) and earlier.keys() != set(keys.cases.sweep)):
        return None
    with (place / "model").catching("model"):
        read = partial(Reading, keys, unsound, model, earlier, reported, place)
        found = _with_added_inputs_settled(read, keys, model, earlier)
        place.document.messages += found.messages
        if any(outline.open_ended for outline in earlier.values()):
            found.sweep = replace(found.sweep, read_again=partial(_read_again, tree, reported, place))
        return found
    return None


def _read_again(
    tree: Any, reported: Collection[str] | None, place: Place, earlier: Mapping[str, Outline]
) -> Sweep:
    found = read_sweep(tree, reported, place, earlier)
    place.document.raise_errors()
    assert found
    return found.sweep


def _go_together(keys: SweepKeys, place: Place) -> bool:
    has = {"with": keys.companions, "fit": keys.fit, "solve": keys.solve, "refine": keys.refine}
    clashes = [("fit", other) for other in ("solve", "refine") if keys.fit and has[other]]
    if keys.per is not None:
        clashes += [("per", other) for other, value in (has | {"model": keys.model}).items() if value]
    for key, other in clashes:
        (place / key).error(
            f"{key} does not go with {other}; put {key} in a second sweep, "
            f"with cases: {{sweep: {place.path[-1]}}}"
        )
    idle = keys.model is None and keys.per is None and not (keys.cases or keys.computed or keys.companions)
    if idle:
        place.error(f"{place.path[-1]} lacks the key 'model'; add it, or add computed to use no model")
    return not clashes and not idle


class Reading:
    """One way to read a sweep. It is fit to run only if the document has no error.

    `users` are names of inputs that came after the first release, to be read as the user's own.
    """

    def __init__(
        self,
        keys: SweepKeys,
        unsound: Collection[KeyPath],
        model: AnyModel,
        earlier: Mapping[str, Outline],
        reported: Collection[str] | None,
        place: Place,
        users: set[str],
    ) -> None:
        self._keys, self._full_model, self._earlier, self._place = keys, model, earlier, place
        self._companions: dict[str, Companion] = {}
        self._open_ended = {MAIN: any(outline.open_ended for outline in earlier.values())}
        self.names = names = Names(model.without(users))
        start = len(place.document.messages)
        for path in unsound:
            if len(path) == 2 and path[0] in ("fixed", "grid", "zip") and path[1] in names.inputs:
                names.claim(str(path[1]), place / path)
            elif path[0] not in ("curves", "timeout", "resources"):
                names.complete = False
        self.sweep = self._read(*self._axes(reported or ()))
        if names.complete:
            names.check_all_set(place / "model", "; set it in fixed, grid, zip, cases, sample or derived")
        self.only_columns = users & names.places.keys() - names.used
        names.used.update(users, () if model.name else names.places)
        names.check_all_used(reported)
        names.complete &= not unsound
        self.messages = place.document.messages[start:]
        """They are withheld from the document until this reading is chosen."""
        del place.document.messages[start:]
        self.errors = [message.text for message in self.messages if message.level == "error"]
        self.sound = not self.errors and not unsound

    def _axes(self, reported: Collection[str]) -> tuple[Feed | None, list[Axis]]:
        keys, names, place = self._keys, self.names, self._place
        if not isinstance(keys.cases, FeedKeys):
            return None, read_axes(keys, names, place)
        words, elsewhere = words_in(place.document.tree["sweeps"][place.path[-1]]), keys.names_beside_cases()
        feed, rows = read_feed(
            keys.cases, self._earlier, elsewhere, {*words, *reported}, names, place / "cases"
        )
        return feed, [rows, *read_axes(keys, names, place)]

    def _read(self, feed: Feed | None, axes: list[Axis]) -> Sweep:
        keys, names, place = self._keys, self.names, self._place
        size = math.prod(axis.size for axis in axes)
        if too_large := size > MOST_CASES and not feed:
            figure = f"{size:,}" if size < 10**30 else "over 10^30"
            place.error(
                f"the sweep has {figure} cases, and the limit is {MOST_CASES:,} (100 million); "
                "make it smaller"
            )
        fixed = read_fixed(keys.fixed, names, place / "fixed")
        if keys.solve:
            names.declare(keys.solve.sought, place / "solve" / "for", keys.solve.between, numeric=True)
        bounds = declare_fitted(keys.fit, names, place / "fit") if keys.fit else []
        before = Scope(names, dict(self._open_ended), {})
        sweep = Sweep(
            name=str(place.path[-1]),
            model=names.model,
            outline=Outline(names.model.name, {}, size),
            axes=tuple(axes),
            fixed=fixed,
            derived=before.formulas(keys.derived, place / "derived"),
            exclude=before.conditions(keys.exclude, place / "exclude"),
            resources=_resources(keys.resources, place / "resources"),
            place=str(place),
            feed=feed,
        )
        if keys.per is not None:
            return self._grouped(sweep, keys.per, before)
        sweep, after = self._with_results(sweep)
        if keys.solve:
            sweep = replace(sweep, goal=read_search(keys.solve, sweep, after, place / "solve"))
        elif keys.fit:
            sweep = replace(sweep, goal=read_fit(keys.fit, bounds, sweep, after, place / "fit"))
        outline = self._outline(sweep)
        if keys.refine and names.complete and not too_large:
            if keys.sample:
                (place / "refine").error("refine needs a plain grid; remove either it or sample")
            after.require(keys.refine.by, place / "refine" / "by", "refine")
            sweep = replace(sweep, refinement=read_refinement(keys.refine, axes, names, place / "refine"))
        return replace(sweep, outline=outline, users_fields=names.users_fields, axes=tuple(axes))

    def _with_results(self, sweep: Sweep) -> tuple[Sweep, Scope]:
        """Adds `with`, whose entries see those before them, and `computed`. The scope has a whole row."""
        keys, names, place, open_ended = self._keys, self.names, self._place, self._open_ended
        open_ended |= dict.fromkeys(keys.companions, False) | {
            MAIN: open_ended[MAIN] or names.model.open_ended
        }
        for name in keys.companions:
            fields = self._fields(without={CASE_ID.name, *keys.computed})
            row = Outline(names.model.name, fields, 0, open_ended=open_ended[MAIN], given=self._given())
            seen = Scope(names, open_ended, fields)
            if companion := read_companion(keys, self._full_model, row, seen, place / "with" / name):
                self._companions[name], open_ended[name] = companion, companion.model.open_ended
            names.complete &= companion is not None
        if keys.fit:
            claim_fit_results(keys.fit, names, place / "fit")
        for name in keys.computed.keys() & names.inputs.keys() - names.places.keys():
            (place / "computed" / name).error(
                f"{name} is an input; set it under derived, or give the result another name"
            )
        names.used.update(keys.computed)
        scope = Scope(names, open_ended, self._fields(without={CASE_ID.name}))
        computed = scope.formulas(keys.computed, place / "computed")
        models = [names.model, *(companion.model for companion in self._companions.values())]
        sweep = replace(
            sweep, companions=self._companions, computed=computed, users_fields=names.users_fields
        )
        timeout = _timeout(keys.timeout, models, place / "timeout")
        return replace(sweep, outline=replace(sweep.outline, given=self._given()), timeout=timeout), scope

    def _fields(self, without: Collection[str] = ()) -> dict[str, Field]:
        """The columns of a row. Computed ones count as numbers until they are read."""
        names, models = self.names, {name: companion.model for name, companion in self._companions.items()}
        unread = [Field(name, "number") for name in self._keys.computed if name not in names.fields]
        fields = result_fields(names.model, [*names.users_fields, *unread], models) | names.fields
        return {name: field for name, field in fields.items() if name not in without}

    def _given(self) -> dict[str, str]:
        """The names that count as set, each with the model for which it is."""
        given = {}
        for name, place in self.names.places.items():
            hides_input = name in self._full_model.input_quantities and name not in self.names.inputs
            if self._earlier and not self.names.model.name and place == self._place / "cases":
                # All columns are kept, but only those that were set count as set.
                if models := {each.given[name] for each in self._earlier.values() if name in each.given}:
                    given[name] = " and ".join(sorted(models))
            elif not (hides_input and {"computed", "keep"}.intersection(place.path[2:4])):
                given[name] = self.names.model.name
        return given

    def _outline(self, sweep: Sweep) -> Outline:
        keys, own_axes = self._keys, sweep.axes[bool(sweep.feed) :]
        carried = sweep.feed.kinds if sweep.feed else {}
        varying = [name for outline in self._earlier.values() for name in outline.varying if name in carried]
        varying += [name for axis in own_axes for name in axis.series if _varies(axis, name)]
        sample = keys.sample
        short = (entry for axis in own_axes if axis.size <= 1000 for entry in axis.series.items())
        listed = {name: scalars(series.values) for name, series in short if isinstance(series, Listed)}
        outline = replace(
            sweep.outline,
            fields=self._fields(),
            varying=tuple(dict.fromkeys(["sweep"] * (len(self._earlier) > 1) + varying)),
            entries=tuple(sweep.companions),
            open_ended=any(self._open_ended.values()),
            curves=_curves(keys.curves, sweep.model, self._place / "curves"),
            sample=SampleDesign(sample.method, sample.count, tuple(sample.inputs)) if sample else None,
            refined=tuple(keys.refine.axes) if keys.refine else (),
            listed={name: [value] for name, value in sweep.fixed.items()} | listed,
        )
        if len(self._earlier) != 1:
            return outline
        (source,) = self._earlier.values()
        same_rows = not (own_axes or keys.exclude or (sweep.feed and sweep.feed.where) or sweep.model.name)
        return replace(
            outline,
            refined=outline.refined or source.refined * all(name in carried for name in source.refined),
            sample=source.sample if same_rows else outline.sample,
        )

    def _grouped(self, sweep: Sweep, per: list[str], rows: Scope) -> Sweep:
        grouping = read_per(per, self._keys.computed, rows, self._place)
        fields, whole = tuple(grouping.fields.values()), self._outline(sweep)
        outline = Outline(
            model="",
            fields=result_fields(sweep.model, fields),
            size=min(sweep.size, _GROUPS_EXPECTED) if per else 1,
            varying=tuple(per),
            open_ended=whole.open_ended or not self.names.complete,
            refined=whole.refined * all(name in per for name in whole.refined),
            given=dict.fromkeys(grouping.fields, "") | {n: m for n, m in self._given().items() if n in per},
        )
        before = [*sweep.exclude, *(formula.expression for formula in sweep.derived)]
        feed = sweep.feed and sweep.feed.only(grouping.needs.union(*(each.names for each in before)))
        return replace(sweep, outline=outline, users_fields=fields, grouping=grouping, feed=feed)


def check_some_cases(reading: Reading, compared: set[str]) -> None:
    """For what shows only in the values. Call it when the config has no other error.

    `compared` are the names in reports of several sweeps, which may be set only to match another's rows.
    """
    sweep, names, model = reading.sweep, reading.names, reading.sweep.model
    for name in sorted(reading.only_columns - compared):
        names.places[name].notice(f"{name} is set, but no case uses it, so it is only a column")
    conditional = [name for name, known in names.inputs.items() if known.used_when and name in names.places]
    conditional = [] if sweep.feed else conditional
    if not model.name or sweep.read_again or not (conditional or names.read_before_solving):
        return
    _, cases = sweep.kept_cases(sweep.scattered_rows(_MOST_CASES_TRIED))
    check_derived(model, sweep.derived, cases, names)
    if not conditional or not cases.size:
        return
    cases = sweep.at_a_guess(cases)
    for name in conditional:
        uses = model.uses(name, cases)
        if not uses.any() and name not in names.used | compared:
            names.places[name].notice(f"{name} is set, but no case of the sweep {sweep.name} uses it")
        _check_texts(names.inputs[name], cases.columns[name], uses, names.places[name])
    for rows, text in model.notices(cases):
        if rows.any():
            names.places[conditional[0]].notice(text, "remark")


def _check_texts(quantity: Quantity[Any], column: Column, uses: Mask, place: Place) -> None:
    """A text that the model will refuse is an error if it spoils every case, and a notice if only some."""
    if isinstance(quantity, Text) and quantity.objection and place.path[2] in ("fixed", "grid", "zip"):
        for text in filter(None, dict.fromkeys(scalars(column[uses]))):
            if objection := quantity.objection(text):
                say = place.error if place.path[2] == "fixed" and uses.all() else place.notice
                say(objection)


def _with_added_inputs_settled(
    read: Callable[[set[str]], Reading], keys: SweepKeys, model: AnyModel, earlier: Mapping[str, Outline]
) -> Reading:
    """An older config may have a column of its own that is named like an input which came later.

    The name stays the user's under `computed` and `keep`, and wherever no case would use the input.
    """
    carried = {name for outline in earlier.values() for name in outline.given}
    named = keys.cases.named() if isinstance(keys.cases, ColumnChoices) else []
    kept = {name for path, name, column, _ in named if path[0] == "keep" and name not in carried & {column}}
    users = {*kept, *keys.computed} & model.input_quantities.keys()
    first = read(users)
    if earlier:
        return first
    added = {name for name, known in first.names.inputs.items() if known.added and name in first.names.places}
    if first.sound:
        idle = _unused(first.sweep, first.sweep.model, added)
    else:
        idle = {name for name in added if re.search(rf"\b{name}\b", " ".join(first.errors))}
    while idle and (second := read(users | idle)).sound:
        still_idle = _unused(second.sweep, model.without(users), idle)
        if still_idle == idle:
            return second
        idle = still_idle
    return first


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


def _varies(axis: Axis, name: str) -> bool:
    series = axis.series[name]
    if not isinstance(series, Listed) or axis.size < 2:
        return getattr(series, "varies", axis.size > 1)
    values = series.values.codes if isinstance(series.values, Labels) else series.values
    return not np.array_equal(values[1:], values[:-1], equal_nan=True)


def _curves(wanted: list[str], model: AnyModel, place: Place) -> dict[str, dict[str, Field]]:
    curves = {}
    for index, name in enumerate(wanted):
        if curve := model.curves.get(name.lower()):
            curves[name.lower()] = {column: Field.of(quantity) for column, quantity in curve.columns.items()}
        elif model.open_ended and re.fullmatch(r"[\w-]{1,40}", name):
            curves[name] = {}
        else:
            (place / index).error(
                f"{model.name or 'the sweep'} has no curve {quoted(name)}; {suggest(name, model.curves)}"
            )
    return curves


def _timeout(text: str | None, models: list[AnyModel], place: Place) -> float | None:
    if text is None:
        return None
    with place.catching("timeout"):
        seconds = parse_quantity(text, "s")
        if seconds <= 0:
            raise StudyError("no case can end in no time; give seconds above 0")
        if not any(model.slow for model in models):
            place.notice("timeout is not used: it applies to own models only")
        return seconds
    return None


def _resources(given: Mapping[str, str], place: Place) -> dict[str, int | str]:
    resources: dict[str, int | str] = {}
    for name, text in given.items():
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            (place / name).error(
                f"{quoted(name)} is no resource; give one such as mem_mb, runtime or slurm_partition"
            )
        is_whole = re.fullmatch(r"0|[1-9][0-9]{0,17}", text)
        if name.endswith(("_mb", "_mib")) and not is_whole:
            (place / name).error(
                f"{name}: {quoted(text)} is not a whole number; give megabytes, such as 2000"
            )
        resources[name] = int(text) if is_whole else text
        padded = text + ":00" * (2 - text.count(":")) * ("-" in text)  # Slurm's DAYS-HOURS[:MINUTES].
        if name == "runtime" and (clock := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)", padded)):
            days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            resources[name] = max((days * 24 + hours) * 60 + minutes + (seconds > 0), 1)
        elif name == "runtime" and not re.fullmatch(
            r"\d+|[\d.]+ ?(?i:[smhdw]|sec|min|hour|day|week)\w*", text
        ):
            (place / name).error(
                f"runtime: {quoted(text)} is no clear time; give minutes, or write 2h or 01:30:00"
            )
    return resources
