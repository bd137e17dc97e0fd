"""YAML as typed: every scalar stays text, and every entry remembers its line.

YAML 1.1 would read `no` as false, `010` as 8 and `1e-3` as a string, so nothing is converted here.
"""

import itertools
import re
from collections.abc import Iterator, Mapping
from numbers import Number
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from study_lib._errors import StudyError, quoted

MOST_NODES = 1_000_000
DEEPEST_NESTING = 50

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")}
_KINDS = {
    yaml.AliasEvent: "alias",
    yaml.ScalarEvent: "scalar",
    yaml.SequenceStartEvent: "list",
    yaml.MappingStartEvent: "mapping",
}
_NULLS = ("", "~", "null", "Null", "NULL")


class Origin(NamedTuple):
    file: Path
    line: int
    folder: Path
    """That of the file in which the value is written, which an alias may make another than the key's."""


class Block(dict[str, Any]):
    def __init__(self) -> None:
        self.origins: dict[str, Origin] = {}


class Items(list[Any]):
    origins: list[Origin]


class YamlError(Exception):
    def __init__(self, where: Any, text: str) -> None:
        """`where` is a node or an origin."""
        super().__init__(text)
        self.origin = where if isinstance(where, Origin) else origin_of(where)


def origin_of(node: Any, value: Any = None) -> Origin:
    return Origin(node.file, node.start_mark.line + 1, (value or node).file.parent)


def line_of(file: Path, line: int = 1) -> Origin:
    return Origin(file, line, file.parent)


def python_tree(mapping: Mapping[Any, Any]) -> Any:
    """The tree that the same study would have as YAML."""
    nodes = itertools.count(1)

    def tree(value: Any, path: str, depth: int) -> Any:
        if excess := _excess(next(nodes), depth):
            raise StudyError(f"{path}: {excess}")
        if isinstance(value, Mapping):
            return {str(key): tree(inner, f"{path}.{key}", depth + 1) for key, inner in value.items()}
        if isinstance(value, list | tuple | range) or getattr(value, "ndim", None):
            return [tree(item, path, depth + 1) for item in value]
        if value is None or (
            isinstance(value, Number) and value != value
        ):  # numpy and pandas have NaN for a missing value.
            return None
        if isinstance(value, str | Number | PathLike) or hasattr(value, "ndim"):
            return str(value).lower() if np.asarray(value).dtype == bool else str(value)
        raise StudyError(
            f"{path}: a {type(value).__name__} is no value; give text, a number, a list or a dict"
        )

    return tree(mapping, "config", 0)


def dump_yaml(tree: Any) -> str:
    return yaml.dump(
        tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )


def _excess(nodes: int, depth: int) -> str:
    if nodes > MOST_NODES:
        return (
            f"the config has {nodes:,} YAML nodes by this line once aliases are expanded, and the "
            f"limit is {MOST_NODES:,}; use ranges, or put long lists in a table"
        )
    return f"the nesting passes the limit of {DEEPEST_NESTING} levels; flatten it" * (depth > DEEPEST_NESTING)


class Parser:
    """Reads the files of one config, which share the limit on nodes.

    A node is the event that begins it, with its `file` and `kind`. The `value` of a list holds its nodes,
    and that of a mapping their pairs. PyYAML's composer has no limits, and libyaml's crashes on deep nesting.
    """

    def __init__(self) -> None:
        self.errors: list[YamlError] = []
        """Those that did not stop the reading. Any other is raised."""
        self.inherited: dict[Path, dict[str, Any]] = {}
        """For each file, the anchors of those that it includes."""
        self._nodes = self._composed = 0

    def compose(self, text: str, file: Path) -> tuple[Any, dict[str, Any]]:
        """The root node, or None, and the anchors."""
        root, anchors = None, dict[str, Any]()
        event: Any
        try:
            for event in (events := yaml.parse(text, _SafeLoader)):
                if type(event) in _KINDS:
                    if root:
                        where = line_of(file, event.start_mark.line + 1)
                        raise YamlError(where, "a second document begins; keep one study in a file")
                    root = self._node(event, events, file, anchors, 0)
        except yaml.MarkedYAMLError as error:
            line, problem = _syntax_error(error, text)
            raise YamlError(line_of(file, line), problem) from None
        except (yaml.YAMLError, UnicodeError):
            strange = re.search(
                r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text
            )
            where = line_of(file, text.count("\n", 0, strange.start()) + 1 if strange else 1)
            raise YamlError(
                where, "a control character cannot stand in YAML; save the file as plain text"
            ) from None
        return root, anchors

    def _node(self, node: Any, events: Iterator[Any], file: Path, anchors: dict[str, Any], depth: int) -> Any:
        node.file, node.kind = file, _KINDS[type(node)]
        self._composed += 1
        if excess := _excess(self._composed, depth):
            raise YamlError(node, excess)
        if node.kind == "alias":
            return anchors.get(node.anchor, node)  # An included file may yet define it.
        if node.tag not in (None, "!", *_PLAIN_TAGS):
            raise YamlError(node, f"the tag {quoted(node.tag)} means nothing here; remove it")
        if node.anchor:
            anchors[node.anchor] = node
        if node.kind != "scalar":
            inner = []
            while not isinstance(event := next(events), yaml.CollectionEndEvent):
                inner.append(self._node(event, events, file, anchors, depth + 1))
            node.value, node.end_mark = inner, event.end_mark
        if node.kind == "mapping":
            node.value = list(zip(inner[::2], inner[1::2], strict=True))
        return node

    def _resolved(self, node: Any) -> Any:
        if node.kind != "alias":
            return node
        if node.anchor not in self.inherited.get(node.file, ()):
            remedy = f"define &{node.anchor} above it, or `include` the file that does"
            raise YamlError(node, f"*{node.anchor} has no anchor; {remedy}")
        return self.inherited[node.file][node.anchor]

    def value(self, node: Any, depth: int = 0) -> Any:
        node = self._resolved(node)
        self._nodes += 1
        if excess := _excess(self._nodes, depth):
            raise YamlError(node, excess)
        if node.kind == "scalar":
            is_null = node.value in _NULLS if node.implicit[0] else str(node.tag).endswith(":null")
            return None if is_null else node.value
        if node.kind == "mapping":
            return self._block(node, depth)
        items = Items(self.value(item, depth + 1) for item in node.value)
        items.origins = [origin_of(self._resolved(item)) for item in node.value]
        if node.flow_style and (typed := _decimal_comma(node.value)):
            remedy = "write a point for a decimal, or a space after the comma for two values"
            self.errors.append(YamlError(node, f"{quoted(typed)} is ambiguous; {remedy}"))
        return items

    def _block(self, node: Any, depth: int) -> Block:
        block, own = Block(), dict[str, int]()
        for (_, before), (key, _) in itertools.pairwise(node.value):
            # YAML takes the `1,5 m` in `{length: 1,5 m}` for a value and a further key.
            if node.flow_style and _joined_by_comma(before, key):
                remedy = "use a point for decimals and nothing between thousands"
                raise YamlError(node, f"{quoted(f'{before.value},{key.value}')} is not a number; {remedy}")
        for key, inner in node.value:
            key = self._resolved(key)
            origin = origin_of(key, self._resolved(inner))
            if key.kind != "scalar":
                raise YamlError(key, "a key must be a word; put text that begins with { or [ in quotes")
            if key.value in own:
                remedy = f"it is already on line {own[key.value]}, so remove one of them"
                remedy = "remove one of them" if own[key.value] == origin.line else remedy
                self.errors.append(YamlError(key, f"duplicate key {quoted(key.value)}; {remedy}"))
            own.setdefault(key.value, origin.line)
            self._nodes += 1
            value = self.value(inner, depth + 1)
            if key.value != "<<":
                block[key.value], block.origins[key.value] = value, origin
                continue
            for merged in value if isinstance(value, list) else [value]:
                if not isinstance(merged, Block):
                    raise YamlError(key, "only mappings can be merged; write <<: *anchor or <<: [*a, *b]")
                for name in [name for name in merged if name not in block]:
                    block[name], block.origins[name] = merged[name], merged.origins[name]
        return block


def _joined_by_comma(first: Any, second: Any) -> bool:
    """Whether two scalars are digits with a bare comma between them, as in 1,5."""
    return (
        second.start_mark.index == first.end_mark.index + 1
        and first.kind == second.kind == "scalar"
        and not first.style
        and not second.style
        and bool(re.fullmatch(r"[-+]?[0-9]+", first.value) and re.match(r"[0-9]", second.value))
    )


def _decimal_comma(nodes: list[Any]) -> str:
    """The pair in `[1,5 m]` or `[1, 1,5, 2]` that YAML takes for two values; none in `[1,2,3]`."""
    neighbours = list(itertools.pairwise(nodes))
    spaced = any(
        b.start_mark.line == a.end_mark.line and b.start_mark.index > a.end_mark.index + 1
        for a, b in neighbours
    )
    for first, second in neighbours:
        digits = _joined_by_comma(first, second) and re.fullmatch(r"[0-9]+\s*([^0-9eE./\s].*)?", second.value)
        if digits and (spaced or digits[1]):
            return f"{first.value},{second.value}"
    return ""


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str]:
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    if re.match(r"[ -]*\t", lines[line]):
        return line + 1, "a tab cannot indent YAML; use spaces"
    if lines[line].startswith("```"):
        return line + 1, "the ``` of a Markdown page is not YAML; remove such lines"
    begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
    remedy = "check the indentation and brackets, and put text that holds : or # in quotes"
    return line + 1, f"this is not valid YAML: {error.problem}{begun}; {remedy}"


class _Dumper(yaml.SafeDumper):
    """Writes numbers as they were typed, without the quotes that would mark them as text."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        tag = self.resolve(yaml.ScalarNode, text, (True, False))
        if not tag.endswith((":int", ":float")) or re.search(r"^0[0-9]|[_:\s]", text):
            tag = "tag:yaml.org,2002:str"
        return self.represent_scalar(tag, text, style="|" if "\n" in text else None)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_multi_representer(dict, _Dumper.represent_dict)
_Dumper.add_multi_representer(list, _Dumper.represent_list)
