"""Handing an attempt's results to the reports, so that an error in one costs nothing else."""

import traceback
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.frozen import FrozenStudy, finished_outline
from study_lib.pipeline.store.atomic import read_json, write_json
from study_lib.pipeline.store.manifest import PAGE, SweepRecord, curve_file, rows_file
from study_lib.report.context import ReportContext, SweepResults
from study_lib.study.report_specs.specs import Presentation, ReportEntry


def draw_reports(attempt: Attempt, share: int) -> None:
    presentation = FrozenStudy.load(attempt).presentation
    context = _context(attempt, presentation)
    for number, entry in list(enumerate(presentation.reports))[share :: attempt.drawing_jobs]:
        write_json(attempt.section(number), _section(entry, context, attempt.staged))


def _section(entry: ReportEntry, context: ReportContext, staged: Path) -> dict[str, Any]:
    from study_lib.report.build import build_report

    spec = entry.spec
    try:
        return build_report(spec, context, staged)
    except OSError:
        raise
    except Exception as error:
        for folder in ("figures", "tables"):
            for unfinished in (staged / folder).glob(f"{spec.name}.*"):
                unfinished.unlink()
        fault = f"{entry.place}: the report {spec.name}: {_in_words(error)}"
        return {"name": spec.name, "title": spec.title or spec.name, "fault": fault}


def write_page(attempt: Attempt) -> str | None:
    """The fault, if the page could not be made."""
    from study_lib.report.page import build_page

    presentation = FrozenStudy.load(attempt).presentation
    sections = [read_json(attempt.section(number)) for number in range(len(presentation.reports))]
    try:
        build_page(_context(attempt, presentation), sections, attempt.staged)
    except OSError:
        raise
    except Exception as error:
        (attempt.staged / PAGE).unlink(missing_ok=True)
        return f"{PAGE}: {_in_words(error)}"
    return None


def _context(attempt: Attempt, presentation: Presentation) -> ReportContext:
    sweeps = {}
    for number, jobs in enumerate(attempt.sweeps):
        record = SweepRecord(**read_json(attempt.merged(number)))
        folder: Path = attempt.results if jobs.current else attempt.staged
        sweeps[jobs.name] = SweepResults(
            finished_outline(attempt, number),
            folder / rows_file(jobs.name),
            {curve: folder / curve_file(jobs.name, curve) for curve in record.curves},
        )
    return ReportContext(presentation, sweeps)


def _in_words(error: Exception) -> str:
    if isinstance(error, StudyError):
        return str(error)
    traceback.print_exception(error)
    return f"it could not be made ({type(error).__name__}: {error}); the traceback is in the log"
