"""Reading one sweep, stage by stage, so that each fault is found where it stands."""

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
from study_lib.study.config.carry_over import CompanionKeys, FeedKeys, read_companion, read_feed, words_in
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
from study_lib.study.config.names import Names, allowed_value
from study_lib.study.config.samples import SampleKeys, read_sample
from study_lib.study.config.used_inputs import with_added_inputs_settled
from study_lib.study.config.validation import validated
from study_lib.study.external.reading import FileList, ModelValue, read_model
from study_lib.study.files import named_file
from study_lib.study.strict_keys import ONE_IS_A_LIST, Filled, Keys, Scalar
from study_lib.study.sweep.axes import Axis, Listed, Series
from study_lib.study.sweep.carrying import Companion, Feed
from study_lib.study.sweep.definition import MOST_CASES, RESIDUAL, Goal, Refinement, Sweep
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


_SWEEP_KEYS = TypeAdapter(SweepKeys)
_GROUPS_EXPECTED = 10_000


@dataclass(frozen=True)
class ReadSweep:
    sweep: Sweep
    """Fit to run only if the document has no fault."""
    names: Names


def read_sweep(
    tree: Any, used_by_reports: Collection[str] | None, place: Place, earlier: Mapping[str, Outline]
) -> ReadSweep | None:
    """`earlier` has the sweeps that feed it."""
    keys, faulty = validated(_SWEEP_KEYS, tree, place)
    if keys is None or any(path[0] in ("model", "per") for path in faulty) or not _go_together(keys, place):
        return None
    model = NoModel() if keys.model is None else read_model(keys.model, keys.files, place)
    if model is None or (isinstance(keys.cases, FeedKeys) and earlier.keys() != set(keys.cases.sweep)):
        return None
    read = partial(_Reader, keys, faulty, model, earlier, used_by_reports, place)
    with (place / "model").catching("model"):
        found = with_added_inputs_settled(read, keys.cases, keys.computed, model, earlier)
        if any(outline.open_ended for outline in earlier.values()):
            again = partial(_read_again, tree, used_by_reports, place)
            return ReadSweep(replace(found.sweep, read_again=again), found.names)
        return ReadSweep(found.sweep, found.names)
    return None


def _read_again(
    tree: Any, used_by_reports: Collection[str] | None, place: Place, earlier: Mapping[str, Outline]
) -> Sweep:
    found = read_sweep(tree, used_by_reports, place, earlier)
    place.document.raise_faults()
    assert found
    return found.sweep


def _go_together(keys: SweepKeys, place: Place) -> bool:
    has = {"with": keys.companions, "fit": keys.fit, "solve": keys.solve, "refine": keys.refine}
    clashes = [("fit", other) for other in ("solve", "refine") if keys.fit and has[other]]
    clashes += [("per", other) for other, value in (has | {"model": keys.model}).items() if value]
    clashes = [(key, other) for key, other in clashes if key == "fit" or keys.per is not None]
    for key, other in clashes:
        (place / key).fault(
            f"{key} does not go with {other}; put {key} in a second sweep, "
            f"with cases: {{sweep: {place.path[-1]}}}"
        )
    idle = keys.model is None and keys.per is None and not (keys.cases or keys.computed or keys.companions)
    if idle:
        place.fault(f"{place.path[-1]} lacks the key 'model'; add it, or add computed to use no model")
    return not clashes and not idle


class _Reader:
    """`users` are names of inputs that came after the first release, to be read as the user's own."""

    def __init__(
        self,
        keys: SweepKeys,
        faulty: Collection[KeyPath],
        full_model: AnyModel,
        earlier: Mapping[str, Outline],
        used_by_reports: Collection[str] | None,
        place: Place,
        users: Collection[str],
    ) -> None:
        self._keys, self._earlier, self._place = keys, earlier, place
        self._full_model, self._model = full_model, full_model.without(users)
        self._mentioned = {*(used_by_reports or ()), *words_in(place.document.tree["sweeps"][place.path[-1]])}
        self.names = names = Names(self._model)
        errors = place.document.faults
        with place.document.set_aside() as self.say:
            before = len(errors)
            for path in faulty:
                if len(path) == 2 and path[0] in ("fixed", "grid", "zip") and path[1] in names.inputs:
                    names.claim(str(path[1]), place.within(path))
                elif path[0] not in ("curves", "timeout", "resources"):
                    names.complete = False
            self.sweep = self._read()
            names.check_all_set(place)
            for name in sorted({*users} & names.places.keys() - names.used - {*(used_by_reports or ())}):
                names.places[name].notice(f"{name} is set, but no case uses it, so it is only a column")
            names.used.update(users, () if self._model.name else names.places)
            names.check_all_used(used_by_reports)
            names.complete &= not faulty
            self.errors = " ".join(text for _, text in errors[before:]) or " " * bool(faulty)

    def _read(self) -> Sweep:
        keys, model, names, place = self._keys, self._model, self.names, self._place
        feed, axes = self._axes()
        size = math.prod(axis.size for axis in axes)
        if size > MOST_CASES and not feed:
            figure = f"{size:,}" if size < 10**30 else "over 10^30"
            place.fault(
                f"the sweep has {figure} cases, and the limit is {MOST_CASES:,} (100 million); "
                "make it smaller"
            )
        fixed = {
            name: allowed_value(
                names.declare(name, place / "fixed" / name, [text]), text, place / "fixed" / name
            )
            for name, text in keys.fixed.items()
        }
        if keys.solve:
            names.declare(keys.solve.sought, place / "solve" / "for", keys.solve.between, numeric=True)
        bounds = declare_fitted(keys.fit, names, place / "fit") if keys.fit else []
        unknown = any(outline.open_ended for outline in self._earlier.values())
        before = Scope(names, open_ended=unknown)
        sweep = Sweep(
            name=str(place.path[-1]),
            model=model,
            outline=Outline(model.name, {}, size),
            users_fields=(),
            axes=tuple(axes),
            fixed=fixed,
            derived=before.formulas(keys.derived, place / "derived"),
            exclude=before.conditions(keys.exclude, place / "exclude"),
            companions={},
            computed=(),
            timeout=None,
            resources=_resources(keys.resources, place / "resources"),
            place=str(place),
            feed=feed,
        )
        if keys.per is not None:
            return self._grouped(sweep, before)
        companions, open_ended = self._companions(model.open_ended or unknown)
        others = {name: companion.model for name, companion in companions.items()}
        if keys.fit:
            claim_fit_results(keys.fit, names, place / "fit")
        for name in keys.computed.keys() & names.inputs.keys() - names.places.keys():
            (place / "computed" / name).fault(
                f"{name} is an input; set it under derived, or give the result another name"
            )
        names.used.update(keys.computed)
        users = [*names.users_fields, *(Field(name, "number") for name in keys.computed)]
        results = result_fields(model, users, others)
        del results[CASE_ID.name]
        after = Scope(names, results, open_ended)
        sweep = replace(
            sweep,
            computed=after.formulas(keys.computed, place / "computed"),
            companions=companions,
            users_fields=names.users_fields,
            outline=replace(sweep.outline, given=self._given()),
            timeout=_timeout(keys.timeout, [model, *others.values()], place / "timeout"),
        )
        goal: Goal | None = None
        if keys.solve:
            goal = read_search(keys.solve, sweep, after, place / "solve")
        elif keys.fit:
            goal = read_fit(keys.fit, bounds, sweep, after, place / "fit")
        fields = result_fields(model, names.users_fields, others) | names.fields
        outline = self._outline(sweep, fields, open_ended)
        refinement = _refinement(keys, axes, fields, open_ended, names, place) if size <= MOST_CASES else None
        return replace(
            sweep,
            outline=outline,
            users_fields=names.users_fields,
            axes=tuple(axes),
            goal=goal,
            refinement=refinement,
        )

    def _axes(self) -> tuple[Feed | None, list[Axis]]:
        keys, names, place, keep_all = self._keys, self.names, self._place, not self._model.name
        elsewhere = {*keys.fixed, *keys.grid, *keys.zip, *keys.derived}
        elsewhere |= {
            *(keys.sample.inputs if keys.sample else ()),
            *(keys.computed if keys.per is None else ()),
        }
        elsewhere |= {keys.solve.sought} if keys.solve else set()
        if keys.fit:
            elsewhere |= {*keys.fit.sought, *map(standard_error, keys.fit.sought), RESIDUAL}
        feed, cases, at = None, None, place / "cases"
        with (at / "file").catching("cases"):
            if isinstance(keys.cases, TableKeys):
                file = named_file(keys.cases.file, (at / "file").folder)
                cases = read_case_table(keys.cases, file, elsewhere, names, at, keep_all=keep_all)
            elif isinstance(keys.cases, FeedKeys):
                feed, cases = read_feed(
                    keys.cases, self._model, self._earlier, elsewhere, self._mentioned, names, at
                )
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

    def _companions(self, open_ended: bool) -> tuple[dict[str, Companion], bool]:
        """And whether the row may then have columns that are not known yet. Each sees those before it."""
        keys, names = self._keys, self.names
        companions: dict[str, Companion] = {}
        for name, entry in keys.companions.items():
            others = {earlier: companion.model for earlier, companion in companions.items()}
            users = [*names.users_fields, *(Field(computed, "number") for computed in keys.computed)]
            fields = result_fields(self._model, users, others) | names.fields
            fields = {n: field for n, field in fields.items() if n not in (CASE_ID.name, *keys.computed)}
            row = Outline(self._model.name, fields, 0, open_ended=open_ended, given=self._given())
            at = self._place / "with" / name
            if any(column.startswith(f"{name}.") for column in names.fields):
                at.fault(f"the cases have columns that begin with {name}. already; choose another name")
            if companion := read_companion(
                entry or CompanionKeys.model_validate({}), self._full_model, keys.files, row, names, at
            ):
                companions[name] = companion
                open_ended |= companion.model.open_ended
            names.complete &= companion is not None
        return companions, open_ended

    def _given(self) -> dict[str, str]:
        given = dict.fromkeys(self.names.places, self._model.name)
        if not self._model.name:
            # All columns are kept, but only those that were set count as set.
            for outline in self._earlier.values():
                copied = [
                    name for name in outline.fields if self.names.places.get(name) == self._place / "cases"
                ]
                given = {name: model for name, model in given.items() if name not in copied}
                given |= {name: outline.given[name] for name in copied if name in outline.given}
        return given

    def _outline(self, sweep: Sweep, fields: dict[str, Field], open_ended: bool) -> Outline:
        keys, own_axes = self._keys, sweep.axes[bool(sweep.feed) :]
        carried = sweep.feed.kinds if sweep.feed else {}
        varying = [name for outline in self._earlier.values() for name in outline.varying if name in carried]
        varying += [
            name for axis in own_axes for name, series in axis.series.items() if _varies(axis, series)
        ]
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
        feed = sweep.feed and sweep.feed.only(grouping.needs | self._mentioned)
        return replace(
            sweep, outline=outline, users_fields=(*grouping.fields.values(),), grouping=grouping, feed=feed
        )


def _short_lists(axes: Sequence[Axis]) -> dict[str, list[Any]]:
    series = (entry for axis in axes if axis.size <= 1000 for entry in axis.series.items())
    return {name: scalars(own.values) for name, own in series if isinstance(own, Listed)}


def _varies(axis: Axis, series: Series) -> bool:
    if not isinstance(series, Listed) or axis.size < 2:
        return getattr(series, "varies", axis.size > 1)
    values = series.values.codes if isinstance(series.values, Labels) else series.values
    return not np.array_equal(values[1:], values[:-1], equal_nan=True)


def _refinement(
    keys: SweepKeys,
    axes: list[Axis],
    fields: Mapping[str, Field],
    open_ended: bool,
    names: Names,
    place: Place,
) -> Refinement | None:
    if keys.refine is None or not names.complete:
        return None
    names.used.add(keys.refine.by)
    if keys.sample:
        (place / "refine").fault("refine needs a plain grid; remove either it or sample")
    known = fields.keys() - {CASE_ID.name}
    if keys.refine.by not in known and not open_ended:
        (place / "refine" / "by").fault(
            f"there is no column {quoted(keys.refine.by)}; {suggest(keys.refine.by, known)}"
        )
    return read_refinement(keys.refine, axes, names, place / "refine")


def _curves(wanted: list[str], model: AnyModel, place: Place) -> dict[str, dict[str, Field]]:
    curves = {}
    for index, name in enumerate(wanted):
        if curve := model.curves.get(name.lower()):
            curves[name.lower()] = {column: Field.of(quantity) for column, quantity in curve.columns.items()}
        elif model.open_ended and re.fullmatch(r"[\w-]{1,40}", name):
            curves[name] = {}
        else:
            (place / index).fault(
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
            (place / name).fault(
                f"{quoted(name)} is no resource; give one such as mem_mb, runtime or slurm_partition"
            )
        is_whole = re.fullmatch(r"0|[1-9][0-9]{0,17}", text)
        if name.endswith(("_mb", "_mib")) and not is_whole:
            (place / name).fault(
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
            (place / name).fault(
                f"runtime: {quoted(text)} is no clear time; give minutes, or write 2h or 01:30:00"
            )
    return resources
