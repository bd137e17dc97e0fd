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

from study_lib._installation import VERSION
from study_lib.data.fields import Outline
from study_lib.report.context import ReportContext, SweepResults
from study_lib.report.display import as_typed, counted, in_words, sentence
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
    # Without HTML, and without images, which would reach for the network.
    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    tallies = [
        {"sweep": name, **_tally(results, prefix)}
        for name, results in context.sweeps.items()
        for prefix in ("", *_entries(results.outline, context))
    ]
    templates.globals["embedded"] = embedded
    text = templates.get_template("page.html").render(
        name=context.presentation.name,
        title=context.presentation.title or sentence(in_words(context.presentation.name)),
        description=Markup(markdown.render(context.presentation.description)),
        sections=[own | {"title": own["title"] or sentence(in_words(own["name"]))} for own in sections],
        tallies=tallies,
        version=VERSION,
    )
    page.write_text(printable(text), encoding="utf-8")


def _entries(outline: Outline, context: ReportContext) -> list[str]:
    """The prefixes of a sweep's `with`. One without a model also holds those of the sweeps that feed it."""
    others = [] if outline.model else [own.outline for own in context.sweeps.values() if own.outline.model]
    names = [name for name in outline.fields if not any(name in other.fields for other in others)]
    prefixes = [name.removesuffix("status") for name in names if name.endswith(".status")]
    return [prefix for prefix in prefixes if f"{prefix}message" in names]


def _tally(results: SweepResults, prefix: str) -> dict[str, Any]:
    """The cases by status, and the commonest messages. For an entry of `with`, `prefix` is like `code.`."""
    rows, columns = ds.dataset(results.rows), [f"{prefix}status", f"{prefix}message"]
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
            text = (
                f"… and {counted(len(others), 'more message')}; see the `{columns[1]}` column of the results"
            )
            messages.append((status, sum(count for _, count in others), text, []))
    counts = {status: own.total() for status, own in found.items()}
    names = {"entry": prefix.removesuffix("."), "model": results.outline.model}
    return {**names, **counts, "cases": sum(counts.values()), "messages": messages}


def _first_cases(rows: ds.Dataset, outline: Outline) -> list[str]:
    """By their label, or by the names that vary."""
    fields = outline.fields
    if "label" in fields:
        return [
            str(own) for own in rows.head(_CASES_BY_LABEL, columns=["label"])["label"].drop_null().to_pylist()
        ]

    def worded(name: str, value: Any) -> str:
        return (
            f"{name} = {as_typed(value) if isinstance(value, float) else value} {fields[name].unit}".strip()
        )

    names = [name for name in outline.varying if name in fields][:4]
    cases = rows.head(_CASES_BY_VALUES, columns=names).to_pylist()
    texts = (", ".join(worded(*pair) for pair in case.items() if pair[1] is not None) for case in cases)
    return list(filter(None, texts))
