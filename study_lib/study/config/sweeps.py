"""Reading one sweep, stage by stage, so that each fault is found where it stands."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import Tag, TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import Labels, scalars
from study_lib.data.fields import CASE_ID, Field, Outline, SampleDesign
from study_lib.data.units import parse_quantity
from study_lib.modelling.interface import AnyModel
from study_lib.study.config.case_lists import TableKeys, read_case_list, read_case_table
from study_lib.study.config.document import Place
from study_lib.study.config.formulas import FormulaEntry, Scope, check_derived
from study_lib.study.config.grids import RefineKeys, SeriesKeys, read_grid, read_refinement, read_zip
from study_lib.study.config.names import Names, allowed_value
from study_lib.study.config.samples import SampleKeys, read_sample
from study_lib.study.config.searches import SolveKeys, read_search
from study_lib.study.config.validation import validated
from study_lib.study.external.reading import FileList, ModelValue, read_model
from study_lib.study.files import named_file
from study_lib.study.strict_keys import ONE_IS_A_LIST, Filled, Keys, Scalar, either
from study_lib.study.sweep.axes import Axis, Listed, Series
from study_lib.study.sweep.definition import MOST_CASES, Refinement, Sweep
from study_lib.study.sweep.derived import Formula
from study_lib.study.sweep.rows import result_fields


class SweepKeys(Keys):
    model: ModelValue = pydantic.Field(description="A built-in model, FILE.py:FUNCTION, or a program.")
    files: FileList = pydantic.Field([], description="Paths or globs of the files that an own model needs.")
    fixed: dict[str, Scalar | None] = pydantic.Field({}, description="Values that every case has.")
    grid: dict[str, SeriesKeys] = pydantic.Field(
        {}, description="Every combination of these; the last runs fastest."
    )
    zip: dict[str, SeriesKeys] = pydantic.Field(
        {}, description="Lists or ranges of one length that advance together."
    )
    cases: (
        Annotated[
            Annotated[Filled[dict[str, Scalar | None]], Tag("<list>")]
            | Annotated[TableKeys, Tag("<mapping>")],
            either("a list of mappings, or a table such as {file: cases.csv}"),
        ]
        | None
    ) = pydantic.Field(None, description="Cases one by one, or from a table.")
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
    timeout: Scalar | None = pydantic.Field(None, description="Seconds a case, for own models.")
    resources: dict[str, Scalar] = pydantic.Field(
        {}, description="Snakemake resources of this sweep's solver jobs."
    )


_SWEEP_KEYS = TypeAdapter(SweepKeys)
_MOST_CASES_TRIED = 50_000


@dataclass(frozen=True)
class ReadSweep:
    sweep: Sweep
    """Fit to run only if the document has no fault."""
    names: Names


def read_sweep(tree: Any, used_by_reports: Collection[str] | None, place: Place) -> ReadSweep | None:
    keys, faulty = validated(_SWEEP_KEYS, tree, place)
    if keys is not None and (model := read_model(keys.model, keys.files, place)):
        with (place / "model").catching("model"):
            names = Names(model)
            for path in faulty:
                if len(path) == 2 and path[0] in ("fixed", "grid", "zip") and path[1] in names.inputs:
                    names.claim(str(path[1]), place.within(path))
                elif path[0] not in ("curves", "timeout", "resources"):
                    names.complete = False
            sweep = _read(keys, model, names, place)
            names.check_all_set(place)
            names.check_all_used(used_by_reports)
            names.complete &= not faulty
            return ReadSweep(sweep, names)
    return None


def _read(keys: SweepKeys, model: AnyModel, names: Names, place: Place) -> Sweep:
    axes = _axes(keys, names, place)
    varying = tuple(name for axis in axes for name, series in axis.series.items() if _varies(axis, series))
    size = math.prod(axis.size for axis in axes)
    if size > MOST_CASES:
        figure = f"{size:,}" if size < 10**30 else "over 10^30"
        place.fault(
            f"the sweep has {figure} cases, and the limit is {MOST_CASES:,} (100 million); make it smaller"
        )
    fixed = {
        name: allowed_value(names.declare(name, place / "fixed" / name, [text]), text, place / "fixed" / name)
        for name, text in keys.fixed.items()
    }
    if keys.solve:
        names.declare(keys.solve.sought, place / "solve" / "for", keys.solve.between, numeric=True)
    before = Scope(names)
    derived = before.formulas(keys.derived, place / "derived")
    exclude = before.conditions(keys.exclude, place / "exclude")
    search = read_search(keys.solve, model, derived, before, place / "solve") if keys.solve else None
    for index, condition in enumerate(exclude):
        if search and condition.names & search.moving:
            (place / "exclude" / index).fault(
                f"exclude comes before {search.sought} is found; use other names"
            )
    computed = _computed(keys, model, names, place / "computed")
    fields = result_fields(model, names.users_fields) | names.fields
    refinement = (
        _refinement(keys, axes, fields, model.open_ended, names, place) if size <= MOST_CASES else None
    )
    sample = keys.sample
    outline = Outline(
        model=model.name,
        fields=fields,
        size=size,
        varying=varying,
        grid=tuple(name for name in varying if name in keys.grid),
        open_ended=model.open_ended,
        curves=_curves(keys.curves, model, place / "curves"),
        sample=SampleDesign(sample.method, sample.count, tuple(sample.inputs)) if sample else None,
        refined=tuple(keys.refine.axes) if keys.refine else (),
        listed={name: [value] for name, value in fixed.items()} | _short_lists(axes),
    )
    return Sweep(
        name=str(place.path[-1]),
        model=model,
        outline=outline,
        users_fields=names.users_fields,
        axes=tuple(axes),
        fixed=fixed,
        derived=derived,
        exclude=exclude,
        computed=computed,
        refinement=refinement,
        search=search,
        timeout=_timeout(keys.timeout, model, place / "timeout"),
        resources=_resources(keys.resources, place / "resources"),
        place=str(place),
    )


def _axes(keys: SweepKeys, names: Names, place: Place) -> list[Axis]:
    cases = None
    if isinstance(keys.cases, TableKeys):
        elsewhere = {*keys.fixed, *keys.grid, *keys.zip, *keys.derived, *keys.computed}
        elsewhere |= {
            *(keys.sample.inputs if keys.sample else ()),
            *([keys.solve.sought] if keys.solve else ()),
        }
        with (place / "cases" / "file").catching("cases"):
            file = named_file(keys.cases.file, (place / "cases" / "file").folder)
            cases = read_case_table(keys.cases, file, elsewhere, names, place / "cases")
        names.complete &= cases is not None
    elif keys.cases:
        cases = read_case_list(keys.cases, names, place / "cases")
    return [
        *([cases] if cases else []),
        *read_zip(keys.zip, names, place / "zip"),
        *read_grid(keys.grid, names, place / "grid"),
        *([read_sample(keys.sample, names, place / "sample")] if keys.sample else []),
    ]


def _short_lists(axes: list[Axis]) -> dict[str, list[Any]]:
    series = (entry for axis in axes if axis.size <= 1000 for entry in axis.series.items())
    return {name: scalars(own.values) for name, own in series if isinstance(own, Listed)}


def _varies(axis: Axis, series: Series) -> bool:
    if not isinstance(series, Listed) or axis.size < 2:
        return getattr(series, "varies", axis.size > 1)
    values = series.values.codes if isinstance(series.values, Labels) else series.values
    return not np.array_equal(values[1:], values[:-1], equal_nan=True)


def _computed(keys: SweepKeys, model: AnyModel, names: Names, place: Place) -> tuple[Formula, ...]:
    for name in keys.computed.keys() & names.inputs.keys() - names.places.keys():
        (place / name).fault(f"{name} is an input; set it under derived, or give the result another name")
    names.used.update(keys.computed)
    users = [*names.users_fields, *(Field(name, "number") for name in keys.computed)]
    results = result_fields(model, users)
    del results[CASE_ID.name]
    return Scope(names, results, model.open_ended).formulas(keys.computed, place)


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
        else:
            (place / index).fault(f"{model.name} has no curve {quoted(name)}; {suggest(name, model.curves)}")
    return curves


def _timeout(text: str | None, model: AnyModel, place: Place) -> float | None:
    with place.catching("timeout"):
        if text is None:
            return None
        seconds = parse_quantity(text, "s")
        if seconds <= 0:
            raise StudyError("no case can end in no time; give seconds above 0")
        if not model.slow:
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
    return resources


def notice_unused_inputs(sweep: Sweep, names: Names) -> None:
    optional = [
        name
        for name, quantity in names.inputs.items()
        if quantity.used_when and name in names.places and name not in names.used
    ]
    if not optional and not names.read_before_solving:
        return
    _, cases = sweep.kept_cases(sweep.scattered_rows(_MOST_CASES_TRIED))
    check_derived(sweep.model, sweep.derived, cases, names)
    if search := sweep.search:
        cases = sweep.trial(cases, search.high.evaluate(cases.columns, cases.size))
    for name in optional:
        if cases.size and not sweep.model.uses(name, cases).any():
            names.places[name].notice(f"{name} is set, but no case of the sweep {sweep.name} uses it")
