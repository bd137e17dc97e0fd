"""Reading a whole config: its sweeps, its reports, and the files that it names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, TypeAdapter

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
from study_lib.study.config.sweeps import notice_unused_inputs, read_sweep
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
    def name(self) -> str:
        return self.presentation.name


_STUDY_KEYS = TypeAdapter(StudyKeys)


def read_study(config: Path | Mapping[str, Any], settings: Sequence[str] = ()) -> Study:
    """Raises one `StudyError` with every fault found."""
    document = Document(config, settings)
    file, top = document.file, Place(document)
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
    for index, report in enumerate(reports):
        if report:
            _check_report(report, keys.sweeps, sweeps, top / "reports" / index)
    columns = StudyColumns(list(sweeps.values()), all_read=len(sweeps) == len(read))
    units = read_units(keys.units, columns, top / "units")
    check_labels(keys.labels, columns, top / "labels")
    document.raise_faults()
    for found in filter(None, read.values()):
        notice_unused_inputs(found.sweep, found.names)
    document.raise_faults()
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


def _self_contained(
    document: Document, name: str, sweeps: Mapping[str, Sweep]
) -> tuple[dict[str, Any], Attachments]:
    """The config as it is stored with its results, naming copies of its files."""
    tree: dict[str, Any] = {"name": name} | {
        key: value for key, value in document.tree.items() if key != "name"
    }
    attachments = Attachments()
    for sweep in sweeps.values():
        for key, value in sweep.model.stored_as(attachments.add).items():
            tree = replaced(tree, ("sweeps", sweep.name, key), value)
        if isinstance(cases := tree["sweeps"][sweep.name].get("cases"), dict):
            table = named_file(cases["file"], Place(document, ("sweeps", sweep.name, "cases", "file")).folder)
            tree = replaced(
                tree, ("sweeps", sweep.name, "cases", "file"), attachments.add(table, table.parent)
            )
    return tree, attachments
