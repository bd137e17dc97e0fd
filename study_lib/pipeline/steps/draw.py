"""Handing an attempt's results to the reports, so that an error in one costs nothing else.

A report's part of the page is stored beside its files, so that it need not be drawn for a new page.
"""

import traceback
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

from study_lib._errors import StudyError
from study_lib._fingerprints import digest, file_hash
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.frozen import Finished, FrozenStudy, thaw
from study_lib.pipeline.store.atomic import read_json, write_json
from study_lib.pipeline.store.folder import STUDY_FILE
from study_lib.pipeline.store.manifest import PAGE, ReportRecord, curve_file, rows_file
from study_lib.report.context import ReportContext, SweepResults
from study_lib.study.report_specs.specs import ReportEntry, ReportSpec

_SECTIONS = ".sections"


class Reports:
    """Those of an attempt whose sweeps are all merged."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self.frozen: FrozenStudy = thaw(attempt.frozen())
        self._stored, self.entries = self.frozen.stored, self.frozen.presentation.reports
        self.file_hash = cache(self._file_hash)

    def standing(self, spec: ReportSpec) -> ReportRecord | None:
        """The stored report, if nothing that it depends on has changed."""
        record = self._stored.manifest.reports.get(spec.name)
        whole = record and not record.fault and self._stored.intact.issuperset(record.files)
        return record if record and whole and record.key == self.key(spec) else None

    def key(self, spec: ReportSpec) -> str:
        context, style = self._context, spec.style.over(self.frozen.presentation.style)
        parts: list[Any] = [self.frozen.keys.reports[spec.name], repr(style)]
        for name in spec.sweeps:
            outline, _, curves = context.sweeps[name]
            fields = [field for own in (outline.fields, *outline.curves.values()) for field in own.values()]
            parts += [repr(outline), [(context.label(field), context.unit(field)) for field in fields]]
            parts += map(self.file_hash, [rows_file(name), *(curve_file(name, curve) for curve in curves)])
        # A word has one colour in the whole study, so another sweep's words can change it.
        by = [name for _, name in spec.mentions("by")] if hasattr(spec, "by") else []
        coloured = [name for name in by if spec.kind == "regime_map" or name.endswith("regime")]
        return digest(
            parts, context.presentation.labels.get("sweep"), [*map(context.colour_numbers, coloured)]
        )

    def draw(self, entry: ReportEntry) -> None:
        from study_lib.report.build import build_report

        spec, staged = entry.spec, self._attempt.staged
        try:
            section = build_report(spec, self._context, staged)
        except OSError:
            raise
        except Exception as error:
            for folder in ("figures", "tables"):
                for unfinished in (staged / folder).glob(f"{spec.name}.*"):
                    unfinished.unlink()
            reason = f"{entry.place}: the report {spec.name}: {_in_words(error)}"
            section = {"name": spec.name, "title": spec.title, "error": reason}
        write_json(staged / _section_file(spec), section)

    def record(self, entry: ReportEntry) -> ReportRecord | None:
        """Of the report as it was just drawn, or else as it stands."""
        spec, staged = entry.spec, self._attempt.staged
        if not (staged / _section_file(spec)).exists():
            return self.standing(spec)
        section = read_json(staged / _section_file(spec))
        files = [file.relative_to(staged) for file in sorted(staged.glob(f"*/{spec.name}.*"))]
        names = [file.as_posix() for file in files if file.parent.name in ("figures", "tables", _SECTIONS)]
        notices = [f"report {spec.name}: {text}" for text in section.get("notices", ())]
        return ReportRecord(self.key(spec), names, section.get("error"), notices)

    def write_page(self, records: Mapping[str, ReportRecord]) -> str | None:
        """The error, if the page could not be made."""
        from study_lib.report.page import build_page

        names = [STUDY_FILE, *(name for record in records.values() for name in record.files)]
        files, page = {name: self._attempt.newest(name) for name in names}, self._attempt.staged / PAGE
        sections = [read_json(files[_section_file(entry.spec)]) for entry in self.entries]
        try:
            build_page(self._context, sections, files, page)
        except OSError:
            raise
        except Exception as error:
            page.unlink(missing_ok=True)
            return f"{PAGE}: {_in_words(error)}"
        return None

    def _file_hash(self, name: str) -> str:
        staged = self._attempt.staged / name
        return file_hash(staged) if staged.exists() else self._stored.manifest.files[name]

    @cached_property
    def _context(self) -> ReportContext:
        sweeps = {}
        for number, jobs in enumerate(self._attempt.sweeps):
            outline, rows, record = Finished.load(self._attempt, number)
            curves = {curve: self._attempt.newest(curve_file(jobs.name, curve)) for curve in record.curves}
            sweeps[jobs.name] = SweepResults(outline, rows, curves)
        return ReportContext(self.frozen.presentation, sweeps)

    def outdated(self) -> list[ReportEntry]:
        return [entry for entry in self.entries if not self.standing(entry.spec)]


def draw(attempt: Attempt, share: int) -> None:
    reports = Reports(attempt)
    for entry in reports.outdated()[share :: attempt.drawing_jobs]:
        reports.draw(entry)


def _section_file(spec: ReportSpec) -> str:
    return f"{_SECTIONS}/{spec.name}.json"


def _in_words(error: Exception) -> str:
    if isinstance(error, StudyError):
        return str(error)
    traceback.print_exception(error)
    return f"it could not be made ({type(error).__name__}: {error}); the traceback is in the log"
