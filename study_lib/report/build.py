"""One report: its files, and its section of the page."""

from importlib import import_module
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError
from study_lib.report.context import ReportContext
from study_lib.report.product import Product
from study_lib.report.tables.files import write_tables
from study_lib.report.words import in_words, sentence
from study_lib.study.report_specs.checks import check_report
from study_lib.study.report_specs.specs import ReportSpec

_ROWS_ON_THE_PAGE = 200


def build_report(spec: ReportSpec, context: ReportContext, folder: Path) -> dict[str, Any]:
    """Write `figures/<name>.*` and `tables/<name>.*`, and return the section as plain data."""
    # An own model's outputs were not known when the config was checked.
    outlines = {name: sweep.outline for name, sweep in context.sweeps.items()}
    for _, fault in check_report(spec, outlines):
        raise StudyError(fault)
    if spec.kind == "comparison":
        return _build(spec, context, folder)
    from study_lib.report.figures.style import journal_style

    with journal_style():
        return _build(spec, context, folder)


def _build(spec: ReportSpec, context: ReportContext, folder: Path) -> dict[str, Any]:
    product: Product = import_module(f"study_lib.report.kinds.{spec.kind}").make(spec, context)
    title = spec.title or sentence(in_words(spec.name))
    write_tables(product, title, folder / "tables" / spec.name)
    section: dict[str, Any] = {
        "name": spec.name,
        "title": title,
        "notes": product.notes,
        "tables": [table.for_page(_ROWS_ON_THE_PAGE) for table in product.tables],
    }
    if product.sheet:
        section["figure"] = product.sheet.save(folder / "figures" / spec.name, title)
    if product.tooltips:
        section["tooltips"] = product.tooltips.packed()
    return section
