"""report.html: one file that needs no network."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup

from study_lib._installation import VERSION
from study_lib.report.context import ReportContext, SweepResults
from study_lib.report.text import in_words, printable, sentence

_STATUSES = ("ok", "invalid", "failed")
_MESSAGES_SHOWN = 5
_LONGEST_MESSAGE = 500


def build_page(context: ReportContext, sections: Sequence[dict[str, Any]], folder: Path) -> None:
    """A section is what `build_report` returned, or `{name, title, fault}` if it could not be made."""
    templates = Environment(
        loader=PackageLoader("study_lib.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["thousands"] = "{:,}".format
    # Without HTML, and without images, which would reach for the network.
    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    sweeps = [_sweep_summary(name, results) for name, results in context.sweeps.items()]
    page = templates.get_template("page.html").render(
        title=context.presentation.title or sentence(in_words(context.presentation.name)),
        description=Markup(markdown.render(context.presentation.description)),
        sections=[own | {"title": own["title"] or sentence(in_words(own["name"]))} for own in sections],
        sweeps=sweeps,
        totals={status: sum(sweep[status] for sweep in sweeps) for status in ("cases", *_STATUSES)},
        version=VERSION,
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "report.html").write_text(printable(page), encoding="utf-8")


def _sweep_summary(name: str, results: SweepResults) -> dict[str, Any]:
    counts = dict.fromkeys(_STATUSES, 0)
    messages: dict[str, Counter[str]] = {"invalid": Counter(), "failed": Counter()}
    with pq.ParquetFile(results.rows) as file:
        for batch in file.iter_batches(1 << 18, columns=["status", "message"]):
            for found in (
                pa.table(batch).group_by(["status", "message"]).aggregate([([], "count_all")]).to_pylist()
            ):
                counts[found["status"]] += found["count_all"]
                if found["status"] in messages:
                    messages[found["status"]][found["message"] or ""] += found["count_all"]
    commonest = [
        {"status": status, "text": text[:_LONGEST_MESSAGE], "count": count}
        for status, own in messages.items()
        for text, count in own.most_common(_MESSAGES_SHOWN)
    ]
    model = results.outline.model
    return {"name": name, "model": model, "cases": sum(counts.values()), "messages": commonest, **counts}
