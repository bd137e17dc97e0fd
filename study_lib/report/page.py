"""report.html: one file that needs no network."""

import base64
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup

from study_lib._installation import VERSION
from study_lib.report.context import ReportContext, SweepResults
from study_lib.report.display import as_typed, counted, in_words, sentence
from study_lib.report.maths import printable

_STATUSES = ("ok", "invalid", "failed")
_MESSAGES_SHOWN = 20
_CASES_NAMED = 10
_LONGEST_MESSAGE = 500
_LARGEST_EMBEDDED = 150_000
_MEDIA_TYPES = {
    ".svg": "image/svg+xml",
    ".pdf": "application/pdf",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".yaml": "application/yaml",
}


def build_page(
    context: ReportContext, sections: Sequence[dict[str, Any]], files: Mapping[str, Path], page: Path
) -> None:
    """A section is what `build_report` returned, or `{name, title, error}` if it could not be made.

    `files` says where each file of the result folder is at present.
    """

    def embedded(name: str) -> str | None:
        """Small files go inside the page, so that they come with it when it is sent on its own."""
        media_type = _MEDIA_TYPES.get(Path(name).suffix)
        if media_type and name in files and files[name].stat().st_size <= _LARGEST_EMBEDDED:
            return f"data:{media_type};base64,{base64.b64encode(files[name].read_bytes()).decode()}"
        return None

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
    templates.globals["embedded"] = embedded
    text = templates.get_template("page.html").render(
        name=context.presentation.name,
        title=context.presentation.title or sentence(in_words(context.presentation.name)),
        description=Markup(markdown.render(context.presentation.description)),
        sections=[own | {"title": own["title"] or sentence(in_words(own["name"]))} for own in sections],
        sweeps=sweeps,
        totals={status: sum(sweep[status] for sweep in sweeps) for status in ("cases", *_STATUSES)},
        version=VERSION,
    )
    page.write_text(printable(text), encoding="utf-8")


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
    listed: list[dict[str, Any]] = []
    for status, own in messages.items():
        commonest = dict(own.most_common(_MESSAGES_SHOWN))
        for text, cases in _cases_with(status, commonest, results).items():
            listed.append(
                {"status": status, "text": text[:_LONGEST_MESSAGE], "count": own[text], "cases": cases}
            )
        if others := len(own) - len(commonest):
            text = f"… and {counted(others, 'more message')}; see the `message` column of the results"
            listed.append(
                {"status": status, "text": text, "count": own.total() - sum(commonest.values()), "cases": []}
            )
    model = results.outline.model
    return {"name": name, "model": model, "cases": sum(counts.values()), "messages": listed, **counts}


def _cases_with(status: str, messages: Mapping[str, int], results: SweepResults) -> dict[str, list[str]]:
    """The first cases that have each message, by their label or by the names that vary."""
    fields = results.outline.fields
    names = (
        ["label"] if "label" in fields else [name for name in results.outline.varying if name in fields][:4]
    )
    most = _CASES_NAMED if names == ["label"] else 3

    def worded(name: str, value: Any) -> str:
        text = as_typed(value) if isinstance(value, float) else str(value)
        return text if name == "label" else f"{name} = {text} {fields[name].unit}".strip()

    found: dict[str, list[str]] = {text: [] for text in messages}
    with pq.ParquetFile(results.rows) as file:
        for batch in (
            file.iter_batches(1 << 18, columns=["status", "message", *names]) if names and found else ()
        ):
            batch = batch.filter(pc.equal(batch["status"], status))
            for text, cases in found.items():
                if len(cases) < min(most, messages[text]):
                    rows = (
                        batch.filter(pc.equal(batch["message"], text)).slice(0, most - len(cases)).to_pylist()
                    )
                    cases += [
                        ", ".join(worded(n, row[n]) for n in names if row[n] is not None) for row in rows
                    ]
    return {text: list(filter(None, cases)) for text, cases in found.items()}
