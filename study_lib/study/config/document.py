"""A config file, the places in it, and the errors found there."""

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import ExpressionError
from study_lib.data.units import QuantityError
from study_lib.study.config.yaml_tree import (
    DEEPEST_NESTING,
    Block,
    Origin,
    Parser,
    YamlError,
    line_of,
    origin_of,
    python_tree,
)
from study_lib.study.files import named_file, text_encoding
from study_lib.study.strict_keys import KeyPath

LARGEST_CONFIG = 10_000_000
_MOST_ERRORS_SHOWN = 100

Level = Literal["error", "notice", "remark", "unused column"]


class Message(NamedTuple):
    level: Level
    text: str
    origin: Origin


class Document:
    def __init__(self, config: Path | Mapping[Any, Any], settings: Sequence[str] = ()) -> None:
        self.is_mapping = isinstance(config, Mapping)
        self.file = Path("study") if isinstance(config, Mapping) else config
        """A mapping is read like a file of this name in the current folder."""
        self.messages: list[Message] = []
        self.settings: dict[KeyPath, str] = {}
        self.inlined: dict[KeyPath, str] = {}
        """The values that were read from the files which they name."""
        self.included: dict[Path, tuple[Block, dict[str, Any]]] = {}
        """The keys and the anchors of each included file."""
        self._parser, self._bytes = Parser(), 0
        try:
            if isinstance(config, Mapping):
                own = python_tree(config)
                beneath, _ = self._include(own.get("include"), line_of(self.file), ())
                self.tree: Any = self._merged(own, beneath)
            else:
                self.tree = self._read(config, ())[0]
        except YamlError as error:
            raise StudyError(self._located(error)) from None
        self.messages += [Message("error", self._located(each), each.origin) for each in self._parser.errors]
        for setting in settings:
            self._apply(setting)

    @property
    def errors(self) -> list[Message]:
        return [message for message in self.messages if message.level == "error"]

    def texts(self, level: Level) -> list[str]:
        return list(dict.fromkeys(message.text for message in self.messages if message.level == level))

    def raise_errors(self) -> None:
        in_order = sorted(self.errors, key=lambda error: error.origin[:2])
        errors = list(dict.fromkeys(error.text for error in in_order))
        if len(errors) > _MOST_ERRORS_SHOWN:
            errors[_MOST_ERRORS_SHOWN:] = [f"... and {len(errors) - _MOST_ERRORS_SHOWN:,} more errors"]
        if errors:
            raise StudyError("\n".join(errors))

    def _located(self, error: YamlError) -> str:
        file, line, _ = error.origin
        return (
            f"config.include: {error}" if self.is_mapping and file == self.file else f"{file}:{line}: {error}"
        )

    def _read(self, file: Path, outer: tuple[Path, ...]) -> tuple[Block, dict[str, Any]]:
        """A file's keys and anchors, with those that it includes. `outer` are the files that led to it."""
        text, self._bytes = _read_text(file, self._bytes)
        if text_encoding(file) == "cp1252":
            notice = f"{file}:1: the file is not Unicode, and is read as Windows-1252; save it as UTF-8"
            self.messages.append(Message("notice", notice, line_of(file)))
        root, anchors = self._parser.compose(text, file)
        if root is None and outer:
            return Block(), {}
        if root is None or root.kind != "mapping":
            found = "the file is empty" if root is None else "this is not a study"
            remedy = "a study has a 'sweeps' key, and 'strutlab init' gives examples"
            raise YamlError(line_of(file), f"{found}; {remedy}")
        entry = next((entry for entry in root.value if getattr(entry[0], "value", "") == "include"), None)
        names, origin = (
            (self._parser.value(entry[1]), origin_of(entry[0])) if entry else (None, line_of(file))
        )
        beneath, inherited = self._include(names, origin, (*outer, file))
        self._parser.inherited[file] = inherited
        own = self._parser.value(root)
        if "include" in own and not entry:
            raise YamlError(
                own.origins["include"], "`include` cannot be merged in; write it at the top level"
            )
        return self._merged(own, beneath), inherited | anchors

    def _include(self, names: Any, at: Origin, outer: tuple[Path, ...]) -> tuple[list[Block], dict[str, Any]]:
        blocks, anchors = [], dict[str, Any]()
        for name in names if isinstance(names, list) else [names] * (names is not None):
            try:
                if not isinstance(name, str):
                    raise StudyError("give the path of a YAML file, or a list of paths")
                file = named_file(name, at.folder)
                if any(file.samefile(each) for each in outer):
                    cycle = " -> ".join(each.name for each in (*outer, file))
                    raise StudyError(f"{file.name} includes itself ({cycle}); remove one of these includes")
                if len(outer) > DEEPEST_NESTING:
                    raise StudyError(f"the nesting passes the limit of {DEEPEST_NESTING} files; flatten it")
            except StudyError as error:
                raise YamlError(at, f"include: {error}") from None
            if file not in self.included:
                self.included[file] = self._read(file, outer)
            blocks.append(self.included[file][0])
            anchors |= self.included[file][1]
        return blocks, anchors

    def _merged(self, own: dict[str, Any], beneath: list[Block]) -> Block:
        """A later block's key replaces an earlier one's whole."""
        tree = Block()
        for block in (*beneath, own):
            origins = getattr(block, "origins", {})
            for key in (key for key in block if key != "include" and not key.startswith("x-")):
                if tree.get(key, block[key]) != block[key]:
                    old, new = tree.origins[key], origins.get(key, line_of(self.file)).file.name
                    text = f"{old.file}:{old.line}: `{key}` is not used, since that of {new} replaces it"
                    self.messages.append(
                        Message("notice" if key in ("sweeps", "reports") else "remark", text, old)
                    )
                tree[key] = block[key]
                tree.origins[key] = origins.get(key, line_of(self.file))
        return tree

    def _apply(self, setting: str) -> None:
        dotted, equals, text = setting.partition("=")
        words = dotted.strip().split(".")
        path: KeyPath = ()
        try:
            if not equals or not all(words):
                raise StudyError("write it as PATH=VALUE, for example sweeps.a.fixed.length=4m")
            if words[0].startswith("x-"):
                raise StudyError("anchors have been expanded by now; set the value where it is used")
            if words[0] == "include":
                raise StudyError("the files have been included by now; change `include` in the config")
            path = _keys_along(self.tree, words)
            # Only a list, a mapping or a quoted word is YAML: in anything else, : and # are text.
            is_yaml = re.fullmatch(r"""[\[{].*|'[^']*'|"[^"]*"|null|~|""", text.strip(), re.DOTALL)
            parser = Parser()
            root = parser.compose(text, self.file)[0] if is_yaml else None
            value = root and parser.value(root) if is_yaml else text.strip()
            for error in parser.errors:
                raise error
        except (StudyError, YamlError) as error:
            raise StudyError(f"{Place(self, path)}: --set {quoted(setting)}: {error}") from None
        self.tree = replaced(self.tree, path, value)
        self.settings = {key: text for key, text in self.settings.items() if key[: len(path)] != path}
        self.settings[path] = setting


@dataclass(frozen=True)
class Place:
    """A key or an item of a config. `place / "grid" / name` goes further in."""

    document: Document
    path: KeyPath = ()

    def __truediv__(self, keys: str | int | KeyPath) -> "Place":
        return Place(self.document, self.path + (keys if isinstance(keys, tuple) else (keys,)))

    @property
    def origin(self) -> Origin:
        """That of the innermost key that a file has."""
        document = self.document
        node, origin = document.tree, line_of(document.file)
        for depth, key in enumerate(self.path):
            if self.path[:depth] in document.settings:
                break
            try:
                node, origin = node[key], node.origins[key]
            except (LookupError, TypeError, AttributeError):
                break
        return origin

    @property
    def folder(self) -> Path:
        """Where a path written here starts from."""
        return self.document.file.parent if self._setting else self.origin.folder

    def __str__(self) -> str:
        file, line, _ = self.origin
        if self.document.is_mapping and file == self.document.file:
            return ".".join(map(str, ("config", *self.path)))
        return f"{file}:{line}"

    def say(self, level: Level, text: str) -> None:
        """Keep a message just as it is given."""
        self.document.messages.append(Message(level, text, self.origin))

    def error(self, text: str) -> None:
        source = f" (from --set {self._setting})" if self._setting else ""
        self.say("error", f"{self}: {text}{source}")

    def notice(self, text: str, level: Level = "notice") -> None:
        """A warning that `run` and `check` both show, or a remark that only `check` does."""
        sweep = f"sweep {self.path[1]}" if self.path[:1] == ("sweeps",) and self.path[1:] else ""
        is_named = not sweep or f"{sweep} " in f"{text} "
        self.say(level, f"{self}: {text}" if is_named else f"{self}: {text} ({sweep})")

    @contextmanager
    def catching(self, about: str) -> Iterator[None]:
        """Note an error raised inside as one of this place, and go on after the block."""
        try:
            yield
        except (QuantityError, ExpressionError, StudyError) as error:
            self.error(f"{about}: {error}")

    @property
    def _setting(self) -> str:
        """The last `--set` that gave this place its value."""
        settings = reversed(self.document.settings.items())
        return next((text for path, text in settings if self.path[: len(path)] == path), "")


def replaced(node: Any, path: KeyPath, value: Any) -> Any:
    """A tree with one entry set. Copies on the way down, since an anchor may share the nodes."""
    if not path or (isinstance(node, str) and path == (0,)):  # One value may stand for a list.
        return value
    changed: Any = {} if node is None else copy.copy(node)
    inner = changed.get(path[0]) if isinstance(changed, dict) else changed[path[0]]
    changed[path[0]] = replaced(inner, path[1:], value)
    return changed


def _keys_along(node: Any, words: list[str]) -> KeyPath:
    path: list[str | int] = []
    for word in words:
        if isinstance(node, list):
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


def _read_text(file: Path, before: int) -> tuple[str, int]:
    """The text, and the bytes of the whole config so far."""
    try:
        size = file.stat().st_size
        with file.open("rb") as stream:
            data = stream.read(LARGEST_CONFIG + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise YamlError(
            line_of(file), f"the config cannot be read: {reason}; give the path of a YAML file"
        ) from None
    if (size := before + max(size, len(data))) > LARGEST_CONFIG:
        raise YamlError(
            line_of(file),
            f"the config has {size:,} bytes ({size / 1e6:.1f} MB), and the limit is "
            f"{LARGEST_CONFIG // 10**6} MB; put long lists in a table",
        )
    text = data.decode(text_encoding(file), errors="replace").lstrip("\ufeff")
    # Text pasted from a web page is indented and spaced with no-break spaces, which YAML takes for letters.
    if "\xa0" in text:
        text = re.sub(r"(?m)(?:^|(?<=[-:,]))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)
    return text, size
