"""Reading all of a config that changes no result: its reports, display units and words."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.columns import constant, is_null, scalars, take
from study_lib.data.fields import Field
from study_lib.data.units import base_unit, conversion, has_usual_unit
from study_lib.modelling.solving import screen
from study_lib.study.config.document import KeyPath, Place, replaced
from study_lib.study.config.validation import validated
from study_lib.study.report_specs.checks import check_report
from study_lib.study.report_specs.specs import TYPED_FORMULA, ReportSpec
from study_lib.study.report_specs.stacking import Stack
from study_lib.study.sweep.definition import Sweep
from study_lib.study.sweep.passes import Pass

_LONGEST_NAME = 200
_CASES_TRIED = 100_000
_BASE_UNITS = {"N", "mm", "Nmm", "MPa", "h", "deg"}

_REPORT_KEYS: TypeAdapter[ReportSpec] = TypeAdapter(ReportSpec)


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


def _names_used(reports: list[ReportSpec | None], sweep: str) -> set[str] | None:
    if None in reports:
        return None
    return {name for report in reports if report and sweep in report.sweeps for name in report.names_used()}


def _check_report(
    report: ReportSpec, named: Mapping[str, Any], sweeps: Mapping[str, Sweep], place: Place
) -> None:
    """`named` has every sweep of the config, and `sweeps` those that could be read."""
    for index, sweep in enumerate(report.sweeps):
        if sweep not in named:
            (place / "sweep" / index).error(f"there is no sweep {quoted(sweep)}; {suggest(sweep, named)}")
    for path, text in check_report(report, {name: sweep.outline for name, sweep in sweeps.items()}):
        place.within(path).error(text)
    if not place.document.errors and sweeps.keys() >= set(report.sweeps):
        stack = Stack({name: sweeps[name].outline for name in report.sweeps})
        for notice in stack.condition(report.where).notices if report.where else ():
            (place / "where").notice(notice)
        _check_limits(report, [sweeps[name] for name in report.sweeps], stack, place)


def _check_limits(report: ReportSpec, sweeps: list[Sweep], stack: Stack, place: Place) -> None:
    """Refuse a report that the cases alone show to be too large. What solving decides is left until then."""
    size = sum(sweep.size for sweep in sweeps)
    for key, limit, weight in report.limits():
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


class StudyColumns:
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


def read_units(units: Mapping[str, str], columns: StudyColumns, place: Place) -> dict[str, str]:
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


def check_labels(labels: Mapping[str, str], columns: StudyColumns, place: Place) -> None:
    for name, label in labels.items():
        with (place / name).catching(f"the label of {name}"):
            if name != "sweep":
                columns.require(name, place / name)
            for formula in TYPED_FORMULA.finditer(" ".join(label.split())):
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
