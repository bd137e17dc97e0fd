"""Reading a whole config: its sweeps, its reports, and the files that it names."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from study_lib._errors import StudyError, quoted, suggest
from study_lib.study.config.document import Document, Place, replaced
from study_lib.study.config.keys import StudyKeys
from study_lib.study.config.sweeps import read_sweep
from study_lib.study.config.unused import notice_unused_inputs
from study_lib.study.config.validation import validated
from study_lib.study.fields import Outline
from study_lib.study.files import Attachments, named_file
from study_lib.study.reports.checks import check_report
from study_lib.study.reports.specs import ReportSpec
from study_lib.study.study import Presentation, ReportEntry, Study
from study_lib.study.sweep import Sweep
from study_lib.study.units import base_unit, conversion_factor

_LONGEST_NAME = 200
_STUDY_KEYS = TypeAdapter(StudyKeys)
_REPORT_KEYS: TypeAdapter[ReportSpec] = TypeAdapter(ReportSpec)


def read_study(file: Path, settings: Sequence[str] = ()) -> Study:
    """Raises one `StudyError` with every fault found."""
    document = Document(file, settings)
    top = Place(document)
    keys, _ = validated(_STUDY_KEYS, document.tree, top)
    if keys is None:
        document.raise_faults()
    assert keys
    name = keys.name if keys.name is not None else re.sub(r"[^\w-]", "_", file.stem)[:50]
    _check_names([(name, top / "name")])
    _check_names([(sweep, top / "sweeps" / sweep) for sweep in keys.sweeps])
    reports = _read_reports(keys.reports, top / "reports")
    read = {
        sweep: read_sweep(tree, _names_used(reports, sweep), top / "sweeps" / sweep)
        for sweep, tree in keys.sweeps.items()
    }
    sweeps = {sweep: found.sweep for sweep, found in read.items() if found and found.names.complete}
    outlines = {sweep.name: sweep.outline for sweep in sweeps.values()}
    for index, report in enumerate(reports):
        if report:
            _check_report(report, keys.sweeps, outlines, top / "reports" / index)
    _check_units(keys.units, list(sweeps.values()), len(sweeps) == len(read), top / "units")
    document.raise_faults()
    for found in filter(None, read.values()):
        notice_unused_inputs(found.sweep, found.names)
    tree, attachments = _self_contained(document, name, sweeps)
    entries = tuple(ReportEntry(spec, str(top / "reports" / i)) for i, spec in enumerate(reports) if spec)
    presentation = Presentation(name, keys.title or name, keys.description, keys.units, entries)
    return Study(file, sweeps, presentation, tree, attachments, list(dict.fromkeys(document.notices)))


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
    if outlines.keys() >= set(report.sweeps):
        for path, text in check_report(report, outlines):
            place.within(path).fault(text)


def _check_units(units: Mapping[str, str], sweeps: list[Sweep], all_read: bool, place: Place) -> None:
    columns = [
        (sweep, field)
        for sweep in sweeps
        for fields in (sweep.outline.fields, *sweep.outline.curves.values())
        for field in fields.values()
    ]
    all_known = all_read and not any(sweep.own_model for sweep in sweeps)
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


def _self_contained(
    document: Document, name: str, sweeps: Mapping[str, Sweep]
) -> tuple[dict[str, Any], Attachments]:
    """The config as it is stored with its results, naming copies of its files."""
    tree: dict[str, Any] = {"name": name} | {
        key: value for key, value in document.tree.items() if key != "name"
    }
    attachments = Attachments()
    for sweep in sweeps.values():
        if own := sweep.own_model:
            # Modules found by PYTHONPATH or an installation are found that way again.
            modules = [module for module in own.modules if any(map(module.is_relative_to, own.folders))]
            top = Path(os.path.commonpath([module.parent for module in modules]))
            copies = {module: attachments.add(module, top) for module in modules}
            model = f"{copies[own.file]}:{own.function}"
            tree = replaced(tree, ("sweeps", sweep.name, "model"), model)
        if isinstance(cases := tree["sweeps"][sweep.name].get("cases"), dict):
            table = named_file(cases["file"], document.file.parent)
            tree = replaced(
                tree, ("sweeps", sweep.name, "cases", "file"), attachments.add(table, table.parent)
            )
    return tree, attachments
