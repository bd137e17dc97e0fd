"""Reading one sweep, stage by stage, so that each error is found where it stands."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import Discriminator, Tag, TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Labels, scalars
from study_lib.data.fields import CASE_ID, Field, Outline, SampleDesign
from study_lib.data.units import parse_quantity
from study_lib.modelling.interface import AnyModel, NoModel
from study_lib.study.config.carry_over import (
    CompanionKeys,
    FeedKeys,
    Row,
    read_companion,
    read_feed,
    words_in,
)
from study_lib.study.config.case_lists import (
    CatalogueKeys,
    TableKeys,
    read_case_list,
    read_case_table,
    read_catalogue,
)
from study_lib.study.config.document import KeyPath, Place
from study_lib.study.config.formulas import FormulaEntry, Scope, read_per
from study_lib.study.config.goals import (
    FitKeys,
    SolveKeys,
    claim_fit_results,
    declare_fitted,
    read_fit,
    read_search,
)
from study_lib.study.config.grids import RefineKeys, SeriesKeys, read_grid, read_refinement, read_zip
from study_lib.study.config.names import Names, read_fixed
from study_lib.study.config.samples import SampleKeys, read_sample
from study_lib.study.config.used_inputs import Reading, with_added_inputs_settled
from study_lib.study.config.validation import validated
from study_lib.study.external.reading import FileList, ModelValue, read_model
from study_lib.study.files import named_file
from study_lib.study.strict_keys import ONE_IS_A_LIST, Filled, Keys, Scalar
from study_lib.study.sweep.axes import Axis, Listed
from study_lib.study.sweep.definition import MAIN, MOST_CASES, RESIDUAL, Companion, Feed, Sweep
from study_lib.study.sweep.passes import standard_error
from study_lib.study.sweep.rows import result_fields


def _kind_of_cases(value: Any) -> str | None:
    if isinstance(value, dict):
        return next((f"<{key}>" for key in ("file", "sweep", "catalogue") if key in value), "<file>")
    return "<list>" if isinstance(value, list) else None


_CasesKeys = Annotated[
    Annotated[Filled[dict[str, Scalar | None]], Tag("<list>")]
    | Annotated[TableKeys, Tag("<file>")]
    | Annotated[FeedKeys, Tag("<sweep>")]
    | Annotated[CatalogueKeys, Tag("<catalogue>")],
    Discriminator(
        _kind_of_cases,
        custom_error_type="shape",
        custom_error_message="a list of mappings, {file: cases.csv}, {sweep: NAME} or {catalogue: HEB}",
    ),
]


class SweepKeys(Keys):
    model: ModelValue | None = pydantic.Field(
        None, description="A built-in model, FILE.py:FUNCTION, or a program. Without one, it only computes."
    )
    files: FileList = pydantic.Field([], description="Paths or globs of the files that an own model needs.")
    fixed: dict[str, Scalar | None] = pydantic.Field({}, description="Values that every case has.")
    grid: dict[str, SeriesKeys] = pydantic.Field(
        {}, description="Every combination of these; the last runs fastest."
    )
    zip: dict[str, SeriesKeys] = pydantic.Field(
        {}, description="Lists or ranges of one length that advance together."
    )
    cases: _CasesKeys | None = pydantic.Field(None, description="A list, a table, other sweeps or sections.")
    sample: SampleKeys | None = None
    derived: dict[str, FormulaEntry] = pydantic.Field({}, description="Expressions evaluated before solving.")
    computed: dict[str, FormulaEntry] = pydantic.Field(
        {}, description="Expressions that also see the outputs."
    )
    exclude: Annotated[Filled[Scalar], ONE_IS_A_LIST] = pydantic.Field(
        [], description="Conditions that drop a case."
    )
    curves: Annotated[Filled[str], ONE_IS_A_LIST] = pydantic.Field(
        [], description="The model's curves to store."
    )
    refine: RefineKeys | None = None
    solve: SolveKeys | None = None
    fit: FitKeys | None = None
    companions: dict[str, CompanionKeys | None] = pydantic.Field(
        {}, alias="with", description="Other models or inputs, solved for every row."
    )
    per: Annotated[list[Scalar] | None, ONE_IS_A_LIST] = pydantic.Field(
        None, description="Gives one row for each group of rows that agree in these names."
    )
    timeout: Scalar | None = pydantic.Field(None, description="Seconds a case, for own models.")
    resources: dict[str, Scalar] = pydantic.Field(
        {}, description="Snakemake resources of this sweep's solver jobs."
    )

    def names_beside_cases(self) -> set[str]:
        """Those that other keys set, and that a table or an earlier sweep therefore does not."""
        names = {*self.fixed, *self.grid, *self.zip, *self.derived}
        names.update(self.sample.inputs if self.sample else (), self.computed if self.per is None else ())
        names.update([self.solve.sought] if self.solve else ())
        if self.fit:
            names.update(self.fit.sought, map(standard_error, self.fit.sought), [RESIDUAL])
        return names


_SWEEP_KEYS = TypeAdapter(SweepKeys)
_GROUPS_EXPECTED = 10_000


def read_sweep(
    tree: Any, used_by_reports: Collection[str] | None, place: Place, earlier: Mapping[str, Outline]
) -> Reading | None:
    """`earlier` has the sweeps that feed it."""
    keys, unsound = validated(_SWEEP_KEYS, tree, place)
    if keys is None or any(path[0] in ("model", "per") for path in unsound) or not _go_together(keys, place):
        return None
    model = NoModel() if keys.model is None else read_model(keys.model, keys.files, place)
    if model is None or (isinstance(keys.cases, FeedKeys) and earlier.keys() != set(keys.cases.sweep)):
        return None
    read = _Reader(keys, unsound, model, earlier, used_by_reports, place).read
    with (place / "model").catching("model"):
        found = with_added_inputs_settled(read, keys.cases, keys.computed, model, earlier)
        if any(outline.open_ended for outline in earlier.values()):
            again = partial(_read_again, tree, used_by_reports, place)
            return found._replace(sweep=replace(found.sweep, read_again=again))
        return found
    return None


def _read_again(
    tree: Any, used_by_reports: Collection[str] | None, place: Place, earlier: Mapping[str, Outline]
) -> Sweep:
    found = read_sweep(tree, used_by_reports, place, earlier)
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


@dataclass
class _Reader:
    _keys: SweepKeys
    _unsound: Collection[KeyPath]
    _full_model: AnyModel
    _earlier: Mapping[str, Outline]
    _used_by_reports: Collection[str] | None
    _place: Place

    def read(self, users: Collection[str]) -> Reading:
        """`users` are names of inputs that came after the first release, to be read as the user's own."""
        place, errors, reported = self._place, self._place.document.errors, self._used_by_reports or ()
        self._model = self._full_model.without(users)
        self._names = names = Names(self._model)
        with place.document.set_aside() as say:
            before = len(errors)
            for path in self._unsound:
                if len(path) == 2 and path[0] in ("fixed", "grid", "zip") and path[1] in names.inputs:
                    names.claim(str(path[1]), place.within(path))
                elif path[0] not in ("curves", "timeout", "resources"):
                    names.complete = False
            sweep = self._sweep()
            names.check_all_set(place)
            for name in sorted({*users} & names.places.keys() - names.used - {*reported}):
                names.places[name].notice(f"{name} is set, but no case uses it, so it is only a column")
            names.used.update(users, () if self._model.name else names.places)
            names.check_all_used(self._used_by_reports)
            names.complete &= not self._unsound
            found = " ".join(text for _, text in errors[before:]) or " " * bool(self._unsound)
        return Reading(sweep, names, found, say)

    def _sweep(self) -> Sweep:
        keys, names, place = self._keys, self._names, self._place
        feed, axes = self._axes()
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
        before = Scope(names, {MAIN: any(outline.open_ended for outline in self._earlier.values())})
        sweep = Sweep(
            name=str(place.path[-1]),
            model=self._model,
            outline=Outline(self._model.name, {}, size),
            axes=tuple(axes),
            fixed=fixed,
            derived=before.formulas(keys.derived, place / "derived"),
            exclude=before.conditions(keys.exclude, place / "exclude"),
            resources=_resources(keys.resources, place / "resources"),
            place=str(place),
            feed=feed,
        )
        if keys.per is not None:
            return self._grouped(sweep, before)
        sweep, after = self._with_results(sweep)
        if keys.solve:
            sweep = replace(sweep, goal=read_search(keys.solve, sweep, after, place / "solve"))
        elif keys.fit:
            sweep = replace(sweep, goal=read_fit(keys.fit, bounds, sweep, after, place / "fit"))
        fields = self._fields(sweep.companions)
        outline = self._outline(sweep, fields, any(self._open_ended(sweep.companions).values()))
        if keys.refine and names.complete and not too_large:
            if keys.sample:
                (place / "refine").error("refine needs a plain grid; remove either it or sample")
            after.require(keys.refine.by, place / "refine" / "by", "refine")
            sweep = replace(sweep, refinement=read_refinement(keys.refine, axes, names, place / "refine"))
        return replace(sweep, outline=outline, users_fields=names.users_fields, axes=tuple(axes))

    def _axes(self) -> tuple[Feed | None, list[Axis]]:
        keys, names, place, keep_all = self._keys, self._names, self._place, not self._model.name
        feed, cases, at, elsewhere = None, None, place / "cases", keys.names_beside_cases()
        with (at / "file").catching("cases"):
            if isinstance(keys.cases, TableKeys):
                file = named_file(keys.cases.file, (at / "file").folder)
                cases = read_case_table(keys.cases, file, elsewhere, names, at, keep_all=keep_all)
            elif isinstance(keys.cases, FeedKeys):
                words = words_in(place.document.tree["sweeps"][place.path[-1]])
                words.update(self._used_by_reports or ())
                feed, cases = read_feed(keys.cases, self._model, self._earlier, elsewhere, words, names, at)
            elif isinstance(keys.cases, CatalogueKeys):
                cases = read_catalogue(keys.cases, names, at)
            elif keys.cases:
                cases = read_case_list(keys.cases, names, at, keep_all=keep_all)
        names.complete &= cases is not None or keys.cases is None
        return feed, [
            *([cases] if cases else []),
            *read_zip(keys.zip, names, place / "zip"),
            *read_grid(keys.grid, names, place / "grid"),
            *([read_sample(keys.sample, names, place / "sample")] if keys.sample else []),
        ]

    def _with_results(self, sweep: Sweep) -> tuple[Sweep, Scope]:
        """Adds `with` and `computed`. The scope has every column of a row."""
        keys, names, place = self._keys, self._names, self._place
        companions = self._companions()
        if keys.fit:
            claim_fit_results(keys.fit, names, place / "fit")
        for name in keys.computed.keys() & names.inputs.keys() - names.places.keys():
            (place / "computed" / name).error(
                f"{name} is an input; set it under derived, or give the result another name"
            )
        names.used.update(keys.computed)
        results = {name: field for name, field in self._fields(companions).items() if name != CASE_ID.name}
        scope = Scope(names, self._open_ended(companions), results)
        computed = scope.formulas(keys.computed, place / "computed")
        models = [self._model, *(companion.model for companion in companions.values())]
        sweep = replace(sweep, companions=companions, computed=computed, users_fields=names.users_fields)
        timeout = _timeout(keys.timeout, models, place / "timeout")
        return replace(sweep, outline=replace(sweep.outline, given=self._given()), timeout=timeout), scope

    def _companions(self) -> dict[str, Companion]:
        """Each sees those before it."""
        keys, names, unseen = self._keys, self._names, {CASE_ID.name, *self._keys.computed}
        companions: dict[str, Companion] = {}
        for name, entry in keys.companions.items():
            fields = {n: field for n, field in self._fields(companions).items() if n not in unseen}
            open_ended = self._open_ended(companions)
            outline = Outline(self._model.name, fields, 0, open_ended=open_ended[MAIN], given=self._given())
            row, at = Row(outline, open_ended, keys.computed), self._place / "with" / name
            entry = entry or CompanionKeys.model_validate({})
            if companion := read_companion(entry, self._full_model, keys.files, row, names, at):
                companions[name] = companion
            names.complete &= companion is not None
        return companions

    def _fields(self, companions: Mapping[str, Companion]) -> dict[str, Field]:
        """The columns of a row. Computed ones count as numbers until they are read."""
        unread = [Field(name, "number") for name in self._keys.computed if name not in self._names.fields]
        models = {name: companion.model for name, companion in companions.items()}
        return result_fields(self._model, [*self._names.users_fields, *unread], models) | self._names.fields

    def _open_ended(self, companions: Mapping[str, Companion]) -> dict[str, bool]:
        """For each pass, whether it may give columns that are not known yet."""
        fed = any(outline.open_ended for outline in self._earlier.values())
        entries = dict.fromkeys(self._keys.companions, False)
        entries |= {name: companion.model.open_ended for name, companion in companions.items()}
        return entries | {MAIN: fed or self._model.open_ended}

    def _given(self) -> dict[str, str]:
        """The names that count as set, each with the model for which it is."""
        given = {}
        for name, place in self._names.places.items():
            hides_input = name in self._full_model.input_quantities and name not in self._names.inputs
            if self._earlier and not self._model.name and place == self._place / "cases":
                # All columns are kept, but only those that were set count as set.
                if models := {each.given[name] for each in self._earlier.values() if name in each.given}:
                    given[name] = " and ".join(sorted(models))
            elif not (hides_input and {"computed", "keep"}.intersection(place.path[2:4])):
                given[name] = self._model.name
        return given

    def _outline(self, sweep: Sweep, fields: dict[str, Field], open_ended: bool) -> Outline:
        keys, own_axes = self._keys, sweep.axes[bool(sweep.feed) :]
        carried = sweep.feed.kinds if sweep.feed else {}
        varying = [name for outline in self._earlier.values() for name in outline.varying if name in carried]
        varying += [name for axis in own_axes for name in axis.series if _varies(axis, name)]
        sample = keys.sample
        outline = replace(
            sweep.outline,
            fields=fields,
            varying=tuple(dict.fromkeys(["sweep"] * (len(self._earlier) > 1) + varying)),
            grid=tuple(name for name in varying if name in keys.grid),
            open_ended=open_ended,
            curves=_curves(keys.curves, self._model, self._place / "curves"),
            sample=SampleDesign(sample.method, sample.count, tuple(sample.inputs)) if sample else None,
            refined=tuple(keys.refine.axes) if keys.refine else (),
            listed={name: [value] for name, value in sweep.fixed.items()} | _short_lists(own_axes),
        )
        if len(self._earlier) != 1:
            return outline
        (source,) = self._earlier.values()
        same_rows = not (own_axes or keys.exclude or (sweep.feed and sweep.feed.where) or self._model.name)
        return replace(
            outline,
            grid=(*(name for name in source.grid if name in carried), *outline.grid),
            refined=outline.refined or source.refined * all(name in carried for name in source.refined),
            sample=source.sample if same_rows else outline.sample,
        )

    def _grouped(self, sweep: Sweep, rows: Scope) -> Sweep:
        per = self._keys.per or []
        grouping = read_per(per, self._keys.computed, rows, self._place)
        given = dict.fromkeys(grouping.fields, "") | {n: m for n, m in self._given().items() if n in per}
        whole = self._outline(sweep, {}, False)
        outline = Outline(
            model="",
            fields=result_fields(sweep.model, [*grouping.fields.values()]),
            size=min(sweep.size, _GROUPS_EXPECTED) if per else 1,
            varying=tuple(per),
            grid=tuple(name for name in whole.grid if name in per),
            open_ended=not rows.closed,
            refined=whole.refined * all(name in per for name in whole.refined),
            given=given,
        )
        before = [*sweep.exclude, *(formula.expression for formula in sweep.derived)]
        feed = sweep.feed and sweep.feed.only(grouping.needs.union(*(each.names for each in before)))
        return replace(
            sweep, outline=outline, users_fields=(*grouping.fields.values(),), grouping=grouping, feed=feed
        )


def _short_lists(axes: Sequence[Axis]) -> dict[str, list[Any]]:
    series = (entry for axis in axes if axis.size <= 1000 for entry in axis.series.items())
    return {name: scalars(own.values) for name, own in series if isinstance(own, Listed)}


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
    with place.catching("timeout"):
        if text is None:
            return None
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
