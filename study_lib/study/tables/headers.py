"""What a header says, and which column feeds which name."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from study_lib._errors import quoted, suggest
from study_lib.data.quantities import Quantity
from study_lib.study.tables.cells import Row, column_letters
from study_lib.study.tables.records import ColumnSource, ConfigPath, Fault, row_fault

LABEL = "label"
_PLAIN_BRACKETS = str.maketrans("[]{}（）［］【】", "()" * 5)
_LAST_BRACKET = re.compile(r"\(((?:[^()]|\([^()]*\)){0,60})\)$")


class Heading(NamedTuple):
    name: str
    bracket: str
    """What stands in brackets at the end, usually a unit."""

    @property
    def key(self) -> str:
        """The name without regard to letter case and spacing. numpy writes `#` before a header."""
        name = unicodedata.normalize("NFKC", self.name).casefold().lstrip("#")
        return re.sub(r"[\s_-]+", "_", name).strip("_")


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    found = _LAST_BRACKET.search(text.translate(_PLAIN_BRACKETS))
    return Heading(text[: found.start()].strip(), found[1].strip()) if found else Heading(text, "")


class Asked(NamedTuple):
    """One entry of `columns` or `keep`."""

    name: str
    source: ColumnSource
    path: ConfigPath


@dataclass(frozen=True)
class Request:
    """What a sweep wants of a table."""

    asked: list[Asked]
    inputs: Mapping[str, Quantity[Any]]
    set_elsewhere: Collection[str]

    @classmethod
    def of(
        cls,
        columns: Mapping[str, ColumnSource],
        keep: Mapping[str, ColumnSource] | Sequence[str],
        inputs: Mapping[str, Quantity[Any]],
        set_elsewhere: Collection[str],
    ) -> "Request":
        asked = [Asked(name, source, ("columns", name)) for name, source in columns.items()]
        if isinstance(keep, Mapping):
            asked += [Asked(name, source, ("keep", name)) for name, source in keep.items()]
        else:
            asked += [Asked(name, ColumnSource(name), ("keep", place)) for place, name in enumerate(keep)]
        return cls(asked, inputs, set_elsewhere)

    @cached_property
    def own_names(self) -> list[str]:
        """Those that a header feeds merely by matching them."""
        return list(dict.fromkeys([*self.inputs, LABEL]))

    @cached_property
    def keys(self) -> set[str]:
        """The keys by which the header row is recognised."""
        headers = [*self.own_names, *(asked.source.column.strip() for asked in self.asked)]
        return {heading(text).key for text in headers} - {""}


@dataclass(frozen=True)
class Feed:
    """A column of the file, and the name that takes its values."""

    name: str
    index: int
    header: str
    quantity: Quantity[Any] | None
    """None if the name is no input."""
    asked: Asked | None = None
    """None for a header's own match."""

    @property
    def is_label(self) -> bool:
        return self.quantity is None and heading(self.name).key == LABEL

    @property
    def is_number_input(self) -> bool:
        return self.quantity is not None and self.quantity.kind in ("number", "integer")


def match_headers(file: Path, header: Row, request: Request, faults: list[Fault]) -> list[Feed]:
    """The feeds in the file's order."""
    feeds: dict[str, Feed] = {}

    def add(name: str, indices: list[int], asked: Asked | None) -> None:
        if len(indices) > 1:
            faults.append(row_fault(file, header.number, _rivals(name, indices, header)))
        feed = Feed(name, indices[0], header.cells[indices[0]], request.inputs.get(name), asked)
        if feeds.setdefault(name, feed).index != feed.index and asked:
            faults.append(
                (asked.path, f"{quoted(name)} is in both `columns` and `keep`; give one another name")
            )

    for asked in request.asked:
        if indices := _find(asked.source.column.strip(), header):
            add(asked.name, indices, asked)
        else:
            remedy = suggest(asked.source.column, filter(None, header.cells))
            faults.append((asked.path, f"{file.name} has no column {quoted(asked.source.column)}; {remedy}"))

    taken = {*request.set_elsewhere, *(asked.name for asked in request.asked)}
    claimed = {feed.index for feed in feeds.values()}
    for name, indices in _own_matches(header, request.own_names, claimed).items():
        if name not in taken:
            add(name, indices, None)
    return sorted(feeds.values(), key=lambda feed: feed.index)


def _find(wanted: str, header: Row) -> list[int]:
    """The closest spelling wins, so that `Iy` and `iy` stay apart."""
    asked = heading(wanted)
    likenesses: list[Callable[[str], bool]] = [
        lambda text: text == wanted,
        lambda text: heading(text) == asked or heading(text).name == wanted,
        lambda text: (
            heading(text).key == asked.key and heading(text).bracket.lower() == asked.bracket.lower()
        ),
        lambda text: heading(text).key == asked.key and not asked.bracket,
    ]
    for alike in likenesses:
        if indices := [index for index, text in enumerate(header.cells) if text and alike(text)]:
            return indices
    return []


def _own_matches(header: Row, names: list[str], claimed: Collection[int]) -> dict[str, list[int]]:
    by_key = {heading(name).key: name for name in names}
    matches: dict[str, list[int]] = {}
    for index, text in enumerate(header.cells):
        found = heading(text)
        # An own model may have both `E` and `e`.
        name = found.name if found.name in names else by_key.get(found.key)
        if name and text and index not in claimed:
            matches.setdefault(name, []).append(index)
    return matches


def _rivals(name: str, indices: list[int], header: Row) -> str:
    cells = [f"{quoted(header.cells[index])} (column {column_letters(index)})" for index in indices[:5]]
    spelt_apart = len({header.cells[index] for index in indices}) > 1
    remedy = "rename or remove all but one" + (", or name one exactly in `columns`" if spelt_apart else "")
    return f"the columns {' and '.join(cells)} would each feed {quoted(name)}; {remedy}"
