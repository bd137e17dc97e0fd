"""Reading a whole config: its sweeps, reports, units and labels, and the files that it names."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import constant, is_null, scalars, take
from study_lib.data.fields import Field
from study_lib.data.units import base_unit, conversion, has_usual_unit
from study_lib.modelling.solving import screen
from study_lib.study.config.document import Document, Place, replaced
from study_lib.study.config.keys import StudyKeys
from study_lib.study.config.sweeps import Reading, check_some_cases, read_sweep
from study_lib.study.files import Attachments, named_file
from study_lib.study.report_specs import specs
from study_lib.study.report_specs.checks import check_report
from study_lib.study.report_specs.specs import Presentation, ReportEntry, ReportSpec
from study_lib.study.report_specs.stacking import Stack
from study_lib.study.strict_keys import KeyPath, validated
from study_lib.study.sweep.definition import Sweep
from study_lib.study.sweep.passes import Pass

_LONGEST_NAME = 200
_CASES_TRIED = 100_000
_BASE_UNITS = {"N", "mm", "Nmm", "MPa", "h", "deg"}
_STUDY_KEYS = TypeAdapter(StudyKeys)
_REPORT_KEYS: TypeAdapter[ReportSpec] = TypeAdapter(ReportSpec)


@dataclass(frozen=True)
class Study:
    file: Path
    sweeps: Mapping[str, Sweep]
    presentation: Presentation
    tree: dict[str, Any]
    """The config with its name filled in, `--set` applied, and its paths pointing at the attachments."""
    attachments: Attachments
    notices: list[str]
    remarks: list[str]
    """For `check` alone."""
    unused_columns: list[str]

    @property
    def warnings(self) -> list[str]:
        """What a run prints before it begins."""
        unused = self.unused_columns
        names = ", ".join(unused[:5]) + (f" and {len(unused) - 5} more" if unused[5:] else "")
        line = f"Some columns of tables are not used ({names}); `strutlab check` lists them by sweep"
        return [*self.notices, line] if unused else self.notices

    @property
    def in_order(self) -> list[Sweep]:
        """Each after those that feed it."""
        feeding = {name: sweep.fed_by for name, sweep in self.sweeps.items()}
        return [self.sweeps[name] for name in TopologicalSorter(feeding).static_order()]

    @property
    def name(self) -> str:
        return self.presentation.name


def read_study(config: Path | Mapping[str, Any], settings: Sequence[str] = ()) -> Study:
    """Raises one `StudyError` with every error found."""
    document = Document(config, settings)
    file, top = document.file, Place(document)
    keys, _ = validated(_STUDY_KEYS, document.tree, top)
    if keys is None:
        document.raise_errors()
    assert keys
    name = keys.name if keys.name is not None else re.sub(r"[^\w-]", "_", file.stem)[:50]
    _check_names([(name, top / "name")])
    _check_names([(sweep, top / "sweeps" / sweep) for sweep in keys.sweeps])
    reports = _read_reports(keys.reports, top / "reports")
    read: dict[str, Reading | None] = dict.fromkeys(keys.sweeps)
    for sweep, feeding in _feeding_order(keys.sweeps, top / "sweeps").items():
        earlier = {n: found.sweep.outline for n in feeding if (found := read[n]) and found.names.complete}
        reported = _names_in(reports, sweep) if all(reports) else None
        read[sweep] = read_sweep(keys.sweeps[sweep], reported, top / "sweeps" / sweep, earlier)
    sweeps = {sweep: found.sweep for sweep, found in read.items() if found and found.names.complete}
    for index, report in enumerate(reports):
        if report:
            _check_report(report, keys.sweeps, sweeps, top / "reports" / index)
    columns = _Columns(list(sweeps.values()), all_read=len(sweeps) == len(read))
    units = _read_units(keys.units, columns, top / "units")
    _check_labels(keys.labels, columns, top / "labels")
    document.raise_errors()
    stacked = [report for report in reports if report and report.sweeps[1:]]
    for found in filter(None, read.values()):
        check_some_cases(found, _names_in(stacked, found.sweep.name))
    document.raise_errors()
    attachments = Attachments()
    tree = {"name": name} | _self_contained(document, sweeps, attachments) | {"name": name}
    for key in {key for key, _ in columns.foreign if isinstance(key, str)}:
        tree[key] = {own: text for own, text in tree[key].items() if (key, own) not in columns.foreign}
    entries = tuple(ReportEntry(spec, str(top / "reports" / i)) for i, spec in enumerate(reports) if spec)
    presentation = Presentation(
        name, keys.title or name, keys.description, units, entries, keys.labels, keys.style
    )
    said = document.texts("notice"), document.texts("remark"), document.texts("unused column")
    return Study(file, sweeps, presentation, tree, attachments, *said)


def _names_in(reports: Sequence[ReportSpec | None], sweep: str) -> set[str]:
    return {name for each in reports if each and sweep in each.sweeps for name in each.names_used()}


def _feeding_order(sweeps: Mapping[str, Any], place: Place) -> dict[str, list[str]]:
    """For each sweep those that feed it, which come before it."""
    feeding: dict[str, list[str]] = {name: [] for name in sweeps}
    for name, tree in sweeps.items():
        cases = tree.get("cases") if isinstance(tree, dict) else None
        named = cases.get("sweep") if isinstance(cases, dict) else None
        for other in named if isinstance(named, list) else [named]:
            at = place / name / "cases" / "sweep"
            if not isinstance(other, str):
                continue
            if other not in sweeps:
                at.error(f"{quoted(other)} is no sweep; {suggest(other, sweeps)}")
            elif other in feeding[name]:
                at.error(f"{quoted(other)} is named twice; name it once")
            else:
                feeding[name].append(other)
    while True:
        try:
            return {name: feeding[name] for name in TopologicalSorter(feeding).static_order()}
        except CycleError as error:
            cycle = error.args[1][::-1]
            (place / cycle[0] / "cases" / "sweep").error(
                f"{' takes its cases from '.join(cycle)}, which is a cycle; give one of them other cases"
            )
            feeding[cycle[0]].remove(cycle[1])


def _self_contained(document: Document, sweeps: Mapping[str, Sweep], attachments: Attachments) -> Any:
    """The config as it is stored with its results, naming copies of its files."""
    changes: dict[KeyPath, Any] = dict(document.inlined)
    for name, sweep in sweeps.items():
        typed, at = document.tree["sweeps"][name], ("sweeps", name)
        changes |= {(*at, key): value for key, value in sweep.model.stored_as(attachments.add).items()}
        for entry, companion in sweep.companions.items():
            if (typed["with"][entry] or {}).get("model"):
                stored = companion.model.stored_as(attachments.add)
                changes |= {(*at, "with", entry, key): value for key, value in stored.items()}
        if not sweep.model.slow and "files" in typed:
            changes[*at, "files"] = []
        if isinstance(typed.get("cases"), dict) and "file" in typed["cases"]:
            table = named_file(typed["cases"]["file"], Place(document, (*at, "cases", "file")).folder)
            changes[*at, "cases", "file"] = attachments.add(table, table.parent)
    tree = document.tree
    for path, value in changes.items():
        tree = replaced(tree, path, value)
    return tree


def _check_names(named: list[tuple[str, Place]]) -> None:
    seen = set()
    for name, place in named:
        if not re.fullmatch(r"[\w-]+", name) or len(name.encode()) > _LONGEST_NAME:
            place.error(
                f"the name {quoted(name)} cannot be a file's; use letters, digits, _ and - only, "
                f"{_LONGEST_NAME} bytes at most"
            )
        elif name.casefold() in seen:
            place.error(f"the name {quoted(name)} is used twice (letter case does not count); rename one")
        seen.add(name.casefold())


def _read_reports(entries: list[Any], place: Place) -> list[ReportSpec | None]:
    """None for an entry with an error."""
    reports = []
    for index, entry in enumerate(entries):
        if isinstance(entry, dict) and isinstance(entry.get("kind"), str):
            entry = replaced(entry, ("kind",), entry["kind"].lower())
        report, unsound = validated(_REPORT_KEYS, entry, place / index)
        reports.append(None if unsound else report)
    _check_names([(report.name, place / index / "name") for index, report in enumerate(reports) if report])
    return reports


def _check_report(
    report: ReportSpec, named: Mapping[str, Any], sweeps: Mapping[str, Sweep], place: Place
) -> None:
    """`named` has every sweep of the config, and `sweeps` those that could be read."""
    for index, sweep in enumerate(report.sweeps):
        if sweep not in named:
            (place / "sweep" / index).error(f"there is no sweep {quoted(sweep)}; {suggest(sweep, named)}")
    for path, text in check_report(report, {name: sweep.outline for name, sweep in sweeps.items()}):
        (place / path).error(text)
    if not place.document.errors and sweeps.keys() >= set(report.sweeps):
        stack = Stack({name: sweeps[name].outline for name in report.sweeps})
        for notice in stack.condition(report.where).notices if report.where else ():
            (place / "where").notice(notice)
        _check_limits(report, [sweeps[name] for name in report.sweeps], stack, place)


def _check_limits(report: ReportSpec, sweeps: list[Sweep], stack: Stack, place: Place) -> None:
    """Refuse a report that the cases alone show to be too large. What solving decides is left until then."""
    size = sum(sweep.size for sweep in sweeps)
    limits = {"facet": specs.PANELS, "across": specs.COLUMNS, "curve": specs.CURVES}
    if report.kind == "regime_map" and report.by.levels is None:
        limits["by"] = specs.COLOURS
    weight = len(report.measures) if report.kind == "comparison" else 1
    for key, limit in ((key, limit) for key, limit in limits.items() if hasattr(report, key)):
        names = ["sweep", "case_id"] if key == "curve" else [name for _, name in report.mentions(key)]
        bound = math.prod(len(set(stack.possible_values(name))) or size for name in names)
        if min(size, bound) * weight > limit.most:
            found = {own for sweep in sweeps for own in _combinations(sweep, names, report.where, stack)}
            if len(found) * weight > limit.most:
                least = "at least " * any(sweep.size > _CASES_TRIED for sweep in sweeps)
                (place / key).error(limit.error(len(found) * weight, least))


def _combinations(sweep: Sweep, names: list[str], where: str | None, stack: Stack) -> set[tuple[Any, ...]]:
    """The values of some columns among the valid cases, as far as they are known before solving."""
    if sweep.feed or sweep.grouping or (sweep.goal and "case_id" in names):
        return set()
    condition = stack.condition(where or "1 > 0")
    _, cases = sweep.kept_cases(sweep.scattered_rows(_CASES_TRIED))
    columns = {**cases.columns, "sweep": constant(sweep.name, cases.size)}
    needed = {*names, *condition.names} - {"case_id"}
    if not needed <= columns.keys():
        return set()
    verdicts = cases.verdicts()
    screen(sweep.model.input_quantities, cases.columns, verdicts)
    known = ~np.any([is_null(columns[name]) for name in needed], axis=0)
    kept = np.flatnonzero(verdicts.ok & known & condition.holds(columns, cases.size))
    values = [
        Pass(sweep).ids(cases)[kept].tolist() if name == "case_id" else scalars(take(columns[name], kept))
        for name in names
    ]
    # One number reached by two routes is one key.
    keys = ([f"{value:.13g}" if isinstance(value, float) else value for value in own] for own in values)
    return set(zip(*keys, strict=True))


class _Columns:
    """All the columns of a study, for the keys that apply to every report."""

    def __init__(self, sweeps: list[Sweep], *, all_read: bool) -> None:
        self._columns = [
            (sweep, field)
            for sweep in sweeps
            for fields in (sweep.outline.fields, *sweep.outline.curves.values())
            for field in fields.values()
        ]
        self.foreign: set[KeyPath] = set()
        """The entries of included files that are for other studies' columns."""
        self.all_known = all_read and not any(sweep.outline.open_ended for sweep in sweeps)

    def named(self, name: str) -> list[tuple[Sweep, Field]]:
        """`capacity` names `code.capacity` too."""
        return [own for own in self._columns if name in (own[1].name, own[1].name.rpartition(".")[2])]

    def require(self, name: str, place: Place) -> None:
        if self.all_known and not self.named(name):
            if place.origin.file == place.document.file:
                known = [field.name for _, field in self._columns]
                raise StudyError(f"no sweep has this column; {suggest(name, known)}")
            self.foreign.add(place.path)


def _read_units(units: Mapping[str, str], columns: _Columns, place: Place) -> dict[str, str]:
    """A key that is a base unit is added in brackets, in its standard spelling."""
    read = dict(units)
    for name, unit in units.items():
        with (place / name).catching(f"the display unit of {name}"):
            base, found = base_unit(unit), columns.named(name)
            words = set(re.findall(r"[^\W\d]+", name))
            no_column = not found and (columns.all_known or not name.isidentifier())
            if name == base or (no_column and words <= _BASE_UNITS):
                conversion(name, unit)
                read[f"[{base}]"] = unit
            elif no_column and has_usual_unit(f"1 {name}") and base_unit(name) == base:
                raise StudyError(
                    f"a unit that stands for its columns must be a base unit; write {base}: {unit}"
                )
            else:
                columns.require(name, place / name)
            for sweep, field in found:
                if field.kind not in ("number", "integer"):
                    raise StudyError("the column holds no numbers; remove its unit")
                # A user's bare numbers are taken to be in the base units.
                if field.unit or (field.pure and field not in sweep.users_fields):
                    conversion(unit, field.unit)
    return read


def _check_labels(labels: Mapping[str, str], columns: _Columns, place: Place) -> None:
    for name, label in labels.items():
        with (place / name).catching(f"the label of {name}"):
            if name != "sweep":
                columns.require(name, place / name)
            for formula in specs.TYPED_FORMULA.finditer(" ".join(label.split())):
                _check_formula(formula[0])


def _check_formula(formula: str) -> None:
    """It also keeps all but plain mathematics out of the LaTeX tables."""
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(formula)
    except (ValueError, RecursionError) as error:
        reason = re.sub(r"^\w+: |\s*\(at char.*", "", str(error).strip().splitlines()[-1])
        remedy = "in YAML, put it in single quotes, and write \\$ for a dollar sign"
        raise StudyError(f"{quoted(formula)} is not a formula ({reason}); {remedy}") from None
