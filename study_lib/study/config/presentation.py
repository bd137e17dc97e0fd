"""Reading all of a config that changes no result: its reports, display units and words."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.fields import Outline
from study_lib.data.units import base_unit, conversion_factor
from study_lib.study.config.document import Place, replaced
from study_lib.study.config.validation import validated
from study_lib.study.report_specs.checks import check_report
from study_lib.study.report_specs.specs import ReportSpec
from study_lib.study.sweep.definition import Sweep

_LONGEST_NAME = 200

_REPORT_KEYS: TypeAdapter[ReportSpec] = TypeAdapter(ReportSpec)


def _check_names(named: list[tuple[str, Place]]) -> None:
    seen = set()
    for name, place in named:
        if not re.fullmatch(r"[\w-]+", name) or len(name.encode()) > _LONGEST_NAME:
            place.fault(
                f"the name {quoted(name)} cannot be a file's; use letters, digits, _ and - only, "
                f"{_LONGEST_NAME} bytes at most"
            )
        elif name.casefold() in seen:
            place.fault(f"the name {quoted(name)} is used twice (letter case does not count); rename one")
        seen.add(name.casefold())


def _read_reports(entries: list[Any], place: Place) -> list[ReportSpec | None]:
    """None for an entry with a fault."""
    reports = []
    for index, entry in enumerate(entries):
        if isinstance(entry, dict) and isinstance(entry.get("kind"), str):
            entry = replaced(entry, ("kind",), entry["kind"].lower())
        report, faulty = validated(_REPORT_KEYS, entry, place / index)
        reports.append(None if faulty else report)
    _check_names([(report.name, place / index / "name") for index, report in enumerate(reports) if report])
    return reports


def _names_used(reports: list[ReportSpec | None], sweep: str) -> set[str] | None:
    if None in reports:
        return None
    return {name for report in reports if report and sweep in report.sweeps for name in report.names_used()}


def _check_report(
    report: ReportSpec, sweeps: Mapping[str, Any], outlines: Mapping[str, Outline], place: Place
) -> None:
    for index, sweep in enumerate(report.sweeps):
        if sweep not in sweeps:
            (place / "sweep" / index).fault(f"there is no sweep {quoted(sweep)}; {suggest(sweep, sweeps)}")
    for path, text in check_report(report, outlines):
        place.within(path).fault(text)


def _check_units(units: Mapping[str, str], sweeps: list[Sweep], all_read: bool, place: Place) -> None:
    columns = [
        (sweep, field)
        for sweep in sweeps
        for fields in (sweep.outline.fields, *sweep.outline.curves.values())
        for field in fields.values()
    ]
    all_known = all_read and not any(sweep.outline.open_ended for sweep in sweeps)
    for name, unit in units.items():
        with (place / name).catching(f"the display unit of {name}"):
            base_unit(unit)
            found = [(sweep, field) for sweep, field in columns if field.name == name]
            if all_known and not found:
                raise StudyError(
                    f"no sweep has this column; {suggest(name, [field.name for _, field in columns])}"
                )
            for sweep, field in found:
                if field.kind not in ("number", "integer"):
                    raise StudyError("the column holds no numbers; remove its unit")
                # A user's bare numbers are taken to be in the base units.
                if field.unit or (field.pure and field not in sweep.users_fields):
                    conversion_factor(unit, field.unit)
