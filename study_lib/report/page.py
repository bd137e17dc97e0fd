"""report.html: one file that needs no network."""

import base64
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.dataset as ds
from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup

from study_lib._errors import counted
from study_lib._installation import VERSION
from study_lib.data.fields import Outline
from study_lib.report.context import ReportContext, SweepResults
from study_lib.report.display import as_typed, in_words, sentence
from study_lib.report.maths import printable

_MESSAGES_SHOWN = 20
_CASES_BY_LABEL = 10
_CASES_BY_VALUES = 3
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
    templates.globals["embedded"] = embedded
    # Without HTML, and without images, which would reach for the network.
    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    text = templates.get_template("page.html").render(
        name=context.presentation.name,
        title=context.presentation.title,
        description=Markup(markdown.render(context.presentation.description)),
        sections=[own | {"title": own["title"] or sentence(in_words(own["name"]))} for own in sections],
        tallies=[
            {"sweep": name, "entry": entry, "model": results.outline.model, **_tally(results, entry)}
            for name, results in context.sweeps.items()
            for entry in ("", *results.outline.entries)
        ],
        version=VERSION,
    )
    page.write_text(printable(text), encoding="utf-8")


def _tally(results: SweepResults, entry: str) -> dict[str, Any]:
    """The cases by status, and the commonest messages: the sweep's own, or those of an entry of `with`."""
    rows = ds.dataset(results.rows)
    columns = [f"{entry}.{name}" if entry else name for name in ("status", "message")]
    found: dict[str, Counter[str]] = {"ok": Counter(), "invalid": Counter(), "failed": Counter()}
    for batch in rows.filter(ds.field(columns[0]).is_valid()).to_batches(columns=columns, use_threads=False):
        for group in pa.table(batch).group_by(columns).aggregate([([], "count_all")]).to_pylist():
            found[group[columns[0]]][group[columns[1]] or ""] += group["count_all"]
    messages: list[tuple[str, int, str, list[str]]] = []
    for status in ("invalid", "failed"):
        ranked = found[status].most_common()
        for text, count in ranked[:_MESSAGES_SHOWN]:
            having = rows.filter((ds.field(columns[0]) == status) & (ds.field(columns[1]) == text))
            messages.append((status, count, text[:_LONGEST_MESSAGE], _first_cases(having, results.outline)))
        if others := ranked[_MESSAGES_SHOWN:]:
            more = counted(len(others), "more message")
            text = f"… and {more}; see the `{columns[1]}` column of the results"
            messages.append((status, sum(count for _, count in others), text, []))
    counts = {status: own.total() for status, own in found.items()}
    return {**counts, "cases": sum(counts.values()), "messages": messages}


def _first_cases(rows: ds.Dataset, outline: Outline) -> list[str]:
    """By their label, or by the names that vary."""
    fields = outline.fields
    if "label" in fields:
        labels = rows.head(_CASES_BY_LABEL, columns=["label"])["label"]
        return [*map(str, labels.drop_null().to_pylist())]

    def worded(name: str, value: Any) -> str:
        text = as_typed(value) if isinstance(value, float) else value
        return f"{name} = {text} {fields[name].unit}".strip()

    names = [name for name in outline.varying if name in fields][:4]
    cases = rows.head(_CASES_BY_VALUES, columns=names).to_pylist()
    texts = (", ".join(worded(*pair) for pair in case.items() if pair[1] is not None) for case in cases)
    return list(filter(None, texts))
