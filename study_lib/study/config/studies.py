"""Reading a whole config: its sweeps, its reports, and the files that it names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from pydantic import Field, TypeAdapter

from study_lib._errors import quoted, suggest
from study_lib.study.config.document import Document, Place, replaced
from study_lib.study.config.presentation import (
    StudyColumns,
    _check_names,
    _check_report,
    _names_used,
    _read_reports,
    check_labels,
    read_units,
)
from study_lib.study.config.sweeps import read_sweep
from study_lib.study.config.used_inputs import Reading, check_some_cases
from study_lib.study.config.validation import validated
from study_lib.study.files import Attachments, named_file
from study_lib.study.report_specs.specs import Presentation, ReportEntry, Style
from study_lib.study.strict_keys import Keys, Scalar
from study_lib.study.sweep.definition import Sweep


class StudyKeys(Keys):
    name: Scalar | None = Field(None, description="The result folder's name; by default the file's stem.")
    title: Scalar = ""
    description: Scalar = Field("", description="Markdown, shown at the top of the report.")
    units: dict[str, str] = Field(
        {}, description="The display unit of a column, or of all that have a base unit."
    )
    labels: dict[str, Scalar] = Field({}, description="A column's name in reports; $...$ is mathematics.")
    style: Style = Field(default_factory=Style, description="The size and the font of every figure.")
    include: list[str] | str = Field([], description="Files whose keys and anchors this one can use.")
    sweeps: dict[str, Any] = Field(min_length=1)
    reports: list[Any] = Field([])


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


_STUDY_KEYS = TypeAdapter(StudyKeys)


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
        read[sweep] = read_sweep(
            keys.sweeps[sweep], _names_used(reports, sweep), top / "sweeps" / sweep, earlier
        )
    sweeps = {sweep: found.sweep for sweep, found in read.items() if found and found.names.complete}
    for index, report in enumerate(reports):
        if report:
            _check_report(report, keys.sweeps, sweeps, top / "reports" / index)
    columns = StudyColumns(list(sweeps.values()), all_read=len(sweeps) == len(read))
    units = read_units(keys.units, columns, top / "units")
    check_labels(keys.labels, columns, top / "labels")
    document.raise_errors()
    for found in filter(None, read.values()):
        check_some_cases(found.sweep, found.names)
    document.raise_errors()
    tree, attachments = _self_contained(document, name, sweeps)
    for key in {key for key, _ in columns.foreign if isinstance(key, str)}:
        tree[key] = {own: text for own, text in tree[key].items() if (key, own) not in columns.foreign}
    entries = tuple(ReportEntry(spec, str(top / "reports" / i)) for i, spec in enumerate(reports) if spec)
    presentation = Presentation(
        name, keys.title or name, keys.description, units, entries, keys.labels, keys.style
    )
    said = (
        list(dict.fromkeys(each)) for each in (document.notices, document.remarks, document.unused_columns)
    )
    return Study(file, sweeps, presentation, tree, attachments, *said)


def _feeding_order(sweeps: Mapping[str, Any], place: Place) -> dict[str, list[str]]:
    """For each sweep those that feed it, which come before it."""
    feeding: dict[str, list[str]] = {name: [] for name in sweeps}
    for name, tree in sweeps.items():
        cases = tree.get("cases") if isinstance(tree, dict) else None
        named = cases.get("sweep") if isinstance(cases, dict) else None
        for other in [
            each for each in (named if isinstance(named, list) else [named]) if isinstance(each, str)
        ]:
            if other not in sweeps or other in feeding[name]:
                cause = (
                    "is named twice; name it once"
                    if other in sweeps
                    else f"is no sweep; {suggest(other, sweeps)}"
                )
                (place / name / "cases" / "sweep").error(f"{quoted(other)} {cause}")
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


def _self_contained(
    document: Document, name: str, sweeps: Mapping[str, Sweep]
) -> tuple[dict[str, Any], Attachments]:
    """The config as it is stored with its results, naming copies of its files."""
    tree: dict[str, Any] = {"name": name} | {
        key: value for key, value in document.tree.items() if key != "name"
    }
    for path, text in document.inlined.items():
        tree = replaced(tree, path, text)
    attachments = Attachments()
    for sweep in sweeps.values():
        for key, value in sweep.model.stored_as(attachments.add).items():
            tree = replaced(tree, ("sweeps", sweep.name, key), value)
        for entry, companion in sweep.companions.items():
            named = (tree["sweeps"][sweep.name]["with"][entry] or {}).get("model")
            for key, value in companion.model.stored_as(attachments.add).items() if named else ():
                tree = replaced(tree, ("sweeps", sweep.name, "with", entry, key), value)
        if not sweep.model.slow and "files" in tree["sweeps"][sweep.name]:
            tree = replaced(tree, ("sweeps", sweep.name, "files"), [])
        if isinstance(cases := tree["sweeps"][sweep.name].get("cases"), dict) and "file" in cases:
            table = named_file(cases["file"], Place(document, ("sweeps", sweep.name, "cases", "file")).folder)
            tree = replaced(
                tree, ("sweeps", sweep.name, "cases", "file"), attachments.add(table, table.parent)
            )
    return tree, attachments
