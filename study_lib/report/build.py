"""One report: its files, and its section of the page."""

from importlib import import_module
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.report.context import ReportContext
from study_lib.report.display import in_words, sentence
from study_lib.report.maths import plain
from study_lib.report.rows import Rows
from study_lib.report.tables import write_tables
from study_lib.study.report_specs.checks import check_report
from study_lib.study.report_specs.specs import ReportSpec


def build_report(spec: ReportSpec, context: ReportContext, folder: Path) -> dict[str, Any]:
    """Write `figures/<name>.*` and `tables/<name>.*`, and return the section as plain data."""
    # An own model's outputs were not known when the config was checked.
    outlines = {name: sweep.outline for name, sweep in context.sweeps.items()}
    for _, error in check_report(spec, outlines):
        raise StudyError(error)
    title = spec.title or sentence(in_words(spec.name))
    rows = Rows(spec, context)
    make = import_module(f"study_lib.report.kinds.{spec.kind}").make
    section: dict[str, Any] = {"name": spec.name, "title": title}
    # A comparison has no figure, and need not wait for matplotlib.
    if spec.kind == "comparison":
        product = make(spec, rows)
    else:
        from study_lib.report.figures.sheet import journal_style

        with journal_style(rows):
            product = make(spec, rows)
            section |= product.sheet.save(folder / "figures" / spec.name, title)
    write_tables(product, title, rows.notes, folder / "tables" / spec.name)
    return section | {
        "tables": [table.for_page() for table in product.tables],
        "notes": [plain(note) for note in rows.notes],
        "notices": [plain(notice) for notice in rows.notices],
    }
