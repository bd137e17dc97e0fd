"""One report: its files, and its section of the page."""

from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.report.context import ReportContext
from study_lib.report.maths import plain
from study_lib.report.rows import Rows
from study_lib.report.tables import Product, write_tables
from study_lib.report.text import in_words, sentence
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
    # A comparison has no figure, and need not wait for matplotlib.
    with (
        nullcontext()
        if spec.kind == "comparison"
        else import_module("study_lib.report.figures.sheet").journal_style(rows)
    ):
        product: Product = import_module(f"study_lib.report.kinds.{spec.kind}").make(spec, rows)
        section: dict[str, Any] = {"name": spec.name, "title": title}
        if product.sheet:
            section["figure"] = product.sheet.save(folder / "figures" / spec.name, title, rows)
        if product.tooltips:
            section["tooltips"] = product.tooltips.packed()
    write_tables(product, title, rows.notes, folder / "tables" / spec.name)
    return section | {
        "tables": [table.for_page() for table in product.tables],
        "notes": [plain(note) for note in rows.notes],
        "notices": [plain(notice) for notice in rows.notices],
    }
