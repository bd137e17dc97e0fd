"""A config file, the places in it, and the faults found there."""

import copy
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import ExpressionError
from study_lib.data.units import QuantityError
from study_lib.study.config.yaml_tree import Block, Items, YamlFault, parse_yaml
from study_lib.study.files import text_encoding

LARGEST_CONFIG = 10_000_000
_MOST_FAULTS_SHOWN = 100

KeyPath = tuple[str | int, ...]


class Document:
    def __init__(self, file: Path, settings: Sequence[str] = ()) -> None:
        self.file = file
        self.faults: list[tuple[int, str]] = []
        self.notices: list[str] = []
        self.settings: dict[KeyPath, str] = {}
        try:
            self.tree, faults = parse_yaml(_read_text(file))
            if not isinstance(self.tree, Block):
                found = "the file is empty" if self.tree is None else "this is not a study"
                raise YamlFault(1, f"{found}; a study has a 'sweeps' key, and 'strutlab init' gives examples")
        except YamlFault as fault:
            raise StudyError(f"{file}:{fault.line}: {fault}") from None
        self.faults += [(fault.line, f"{file}:{fault.line}: {fault}") for fault in faults]
        for anchors in [key for key in self.tree if key.startswith("x-")]:
            del self.tree[anchors]
        for setting in settings:
            self._apply(setting)

    def raise_faults(self) -> None:
        faults = [text for _, text in sorted(dict.fromkeys(self.faults), key=lambda fault: fault[0])]
        if len(faults) > _MOST_FAULTS_SHOWN:
            faults[_MOST_FAULTS_SHOWN:] = [f"... and {len(faults) - _MOST_FAULTS_SHOWN:,} more faults"]
        if faults:
            raise StudyError("\n".join(faults))

    def _apply(self, setting: str) -> None:
        dotted, equals, text = setting.partition("=")
        words = dotted.strip().split(".")
        try:
            if not equals or not all(words):
                raise StudyError("write it as PATH=VALUE, for example sweeps.a.fixed.length=4m")
            if words[0].startswith("x-"):
                raise StudyError("anchors have been expanded by now; set the value where it is used")
            # Only a list, a mapping or a quoted word is YAML: in anything else, : and # are text.
            is_yaml = re.fullmatch(r"""[\[{].*|'[^']*'|"[^"]*"|null|~|""", text.strip(), re.DOTALL)
            value, faults = parse_yaml(text) if is_yaml else (text.strip(), [])
            for fault in faults:
                raise fault
            path = _keys_along(self.tree, words)
        except (StudyError, YamlFault) as fault:
            raise StudyError(f"{self.file}:1: --set {quoted(setting)}: {fault}") from None
        self.tree = replaced(self.tree, path, value)
        self.settings[path] = setting


@dataclass(frozen=True)
class Place:
    """A key or an item of a config. `place / "grid" / name` goes further in."""

    document: Document
    path: KeyPath = ()

    def __truediv__(self, key: str | int) -> "Place":
        return Place(self.document, (*self.path, key))

    def within(self, keys: Sequence[str | int]) -> "Place":
        return Place(self.document, (*self.path, *keys))

    @property
    def line(self) -> int:
        """That of the innermost key that the file has."""
        node, line = self.document.tree, 1
        for key in self.path:
            if self._setting(exactly=self.path[: self.path.index(key)]):
                break
            try:
                node, line = node[key], node.lines[key]
            except (LookupError, TypeError, AttributeError):
                break
        return line

    def __str__(self) -> str:
        return f"{self.document.file}:{self.line}"

    def fault(self, text: str) -> None:
        setting = next(filter(None, (self._setting(self.path[: n + 1]) for n in range(len(self.path)))), "")
        origin = f" (from --set {setting})" if setting else ""
        self.document.faults.append((self.line, f"{self}: {text}{origin}"))

    def notice(self, text: str) -> None:
        self.document.notices.append(f"{self}: {text}")

    @contextmanager
    def catching(self, about: str) -> Iterator[None]:
        """Note a fault raised inside as one of this place, and go on after the block."""
        try:
            yield
        except (QuantityError, ExpressionError, StudyError) as fault:
            self.fault(f"{about}: {fault}")

    def _setting(self, exactly: KeyPath) -> str:
        return self.document.settings.get(exactly, "")


def replaced(node: Any, path: KeyPath, value: Any) -> Any:
    """A tree with one entry set. Copies on the way down, since an anchor may share the nodes."""
    if not path:
        return value
    changed: Any = {} if node is None else copy.copy(node)
    inner = changed.get(path[0]) if isinstance(changed, dict) else changed[path[0]]
    changed[path[0]] = replaced(inner, path[1:], value)
    return changed


def _keys_along(node: Any, words: list[str]) -> KeyPath:
    path: list[str | int] = []
    for word in words:
        if isinstance(node, Items):
            names = [item.get("name") if isinstance(item, dict) else None for item in node]
            numbers = [str(number) for number in range(len(node))]
            if word not in names and word not in numbers:
                raise StudyError(f"the list has no item {quoted(word)}; count from 0, or give an item's name")
            path.append((numbers if word in numbers else names).index(word))
            node = node[int(path[-1])]
        elif isinstance(node, str):
            raise StudyError(f"{quoted(path[-1])} holds a single value; end the path there")
        elif path == ["sweeps"] and node and word not in node and len(words) > 2:
            raise StudyError(f"there is no sweep {quoted(word)}; {suggest(word, node)}")
        else:
            path.append(word)
            node = (node or {}).get(word)
    return tuple(path)


def _read_text(file: Path) -> str:
    try:
        size = file.stat().st_size
        with file.open("rb") as stream:
            data = stream.read(LARGEST_CONFIG + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise YamlFault(1, f"the config cannot be read: {reason}; give the path of a YAML file") from None
    if len(data) > LARGEST_CONFIG:
        raise YamlFault(
            1,
            f"the config has {max(size, len(data)):,} bytes ({size / 1e6:.1f} MB), and the limit is "
            f"{LARGEST_CONFIG // 10**6} MB; put long lists in a table",
        )
    text = data.decode(text_encoding(file), errors="replace").lstrip("\ufeff")
    # Text pasted from a web page is indented and spaced with no-break spaces, which YAML takes for letters.
    return (
        re.sub(r"(?m)(?:^|(?<=[-:,]))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)
        if "\xa0" in text
        else text
    )
