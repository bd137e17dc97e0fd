"""YAML as typed: every scalar stays text, and every entry remembers its line.

YAML 1.1 would read `no` as false, `010` as 8 and `1e-3` as a string, so nothing is converted here.
"""

import itertools
import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from study_lib._errors import quoted

MOST_NODES = 1_000_000
DEEPEST_NESTING = 50

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")}


class Block(dict[str, Any]):
    lines: dict[str, int]


class Items(list[Any]):
    lines: list[int]


class YamlFault(Exception):
    def __init__(self, line: int, text: str) -> None:
        super().__init__(text)
        self.line = line


@dataclass
class _Open:
    """A mapping or list whose end has not been read yet."""

    start: Any
    nodes_before: int
    entries: list[tuple[Any, Any]] = field(default_factory=list)
    """Each value, with the event that began it."""
    height: int = 1


def parse_yaml(text: str) -> tuple[Any, list[YamlFault]]:
    """The tree, and the faults that did not stop the reading. Any other is raised."""
    builder = _Builder()
    try:
        for event in yaml.parse(text, _Loader):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise _syntax_fault(error, text) from None
    except (yaml.YAMLError, UnicodeError):
        strange = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, strange.start()) + 1 if strange else 1
        raise YamlFault(
            line, "a control character cannot stand in YAML; save the file as plain text"
        ) from None
    return builder.root, builder.faults


def dump_yaml(tree: Any) -> str:
    return yaml.dump(
        tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )


class _Builder:
    """Works from events, not recursively, so that no nesting or aliasing can exhaust the machine."""

    def __init__(self) -> None:
        self.root: Any = None
        self.faults: list[YamlFault] = []
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._nodes = 0

    def take(self, event: Any) -> None:
        if isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
            if event.tag not in (None, "!") and event.tag not in _PLAIN_TAGS:
                raise YamlFault(_line(event), f"the tag {quoted(event.tag)} means nothing here; remove it")
            if self.root is not None:
                raise YamlFault(_line(event), "a second document begins; keep one study in a file")
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in _NULLS and not str(event.tag).endswith(":str")
            self._nodes += 1
            self._add(None if is_null else event.value, event, 1, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._open.append(_Open(event, self._nodes))
            self._nodes += 1
            self._check_limits(event, 0)
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            value = self._block(done) if isinstance(event, yaml.MappingEndEvent) else self._items(done)
            self._add(value, done.start, self._nodes - done.nodes_before, done.height)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise YamlFault(
                    _line(event), f"*{event.anchor} has no anchor; define &{event.anchor} above it"
                )
            value, nodes, height = self._anchors[event.anchor]
            self._nodes += nodes
            self._add(value, event, nodes, height)

    def _add(self, value: Any, event: Any, nodes: int, height: int) -> None:
        self._check_limits(event, height)
        if event.anchor:
            self._anchors[event.anchor] = (value, nodes, height)
        if self._open:
            self._open[-1].entries.append((value, event))
            self._open[-1].height = max(self._open[-1].height, height + 1)
        else:
            self.root = value

    def _check_limits(self, event: Any, height: int) -> None:
        if self._nodes > MOST_NODES:
            raise YamlFault(
                _line(event),
                f"the config has {self._nodes:,} YAML nodes by this line once aliases are expanded, and the "
                f"limit is {MOST_NODES:,}; use ranges, or put long lists in a table",
            )
        if len(self._open) + height > DEEPEST_NESTING:
            raise YamlFault(
                _line(event), f"the nesting passes the limit of {DEEPEST_NESTING} levels; flatten it"
            )

    def _items(self, done: _Open) -> Items:
        items = Items(value for value, _ in done.entries)
        items.lines = [_line(event) for _, event in done.entries]
        if done.start.flow_style and (typed := _decimal_comma([event for _, event in done.entries])):
            remedy = "write a point for a decimal, or a space after the comma for two values"
            self.faults.append(YamlFault(_line(done.start), f"{quoted(typed)} is ambiguous; {remedy}"))
        return items

    def _block(self, done: _Open) -> Block:
        pairs: list[tuple[str, Any, int]] = []
        own: dict[str, int] = {}
        for (_, key), (value, _) in zip(done.entries[::2], done.entries[1::2], strict=True):
            if not isinstance(key, yaml.ScalarEvent):
                raise YamlFault(
                    _line(key), "a key must be a word; put text that begins with { or [ in quotes"
                )
            if key.value in own:
                remedy = f"it is already on line {own[key.value]}, so remove one of them"
                self.faults.append(YamlFault(_line(key), f"duplicate key {quoted(key.value)}; {remedy}"))
            own.setdefault(key.value, _line(key))
            pairs.append((key.value, value, _line(key)))
        if done.start.flow_style and (typed := _split_value([event for _, event in done.entries])):
            remedy = "use a point for decimals and nothing between thousands"
            raise YamlFault(_line(done.start), f"{quoted(typed)} is not a number; {remedy}")
        block = Block()
        block.lines = {}
        for name, value, line in pairs:
            if name != "<<":
                block[name], block.lines[name] = value, line
                continue
            for merged in value if isinstance(value, list) else [value]:
                if not isinstance(merged, Block):
                    raise YamlFault(line, "only mappings can be merged; write <<: *anchor or <<: [*a, *b]")
                for inherited in [key for key in merged if key not in block]:
                    block[inherited], block.lines[inherited] = merged[inherited], merged.lines[inherited]
        return block


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _joined_by_comma(first: Any, second: Any) -> bool:
    """Whether two scalars are digits with a bare comma between them, as in 1,5."""
    return (
        second.start_mark.index == first.end_mark.index + 1
        and isinstance(first, yaml.ScalarEvent)
        and isinstance(second, yaml.ScalarEvent)
        and not first.style
        and not second.style
        and bool(re.fullmatch(r"[-+]?[0-9]+", first.value) and re.match(r"[0-9]", second.value))
    )


def _decimal_comma(events: list[Any]) -> str:
    """The pair in `[1,5 m]` or `[1, 1,5, 2]` that YAML takes for two values; none in `[1,2,3]`."""
    neighbours = list(itertools.pairwise(events))
    spaced = any(
        b.start_mark.line == a.end_mark.line and b.start_mark.index > a.end_mark.index + 1
        for a, b in neighbours
    )
    for first, second in neighbours:
        digits = _joined_by_comma(first, second) and re.fullmatch(r"[0-9]+\s*([^0-9eE./\s].*)?", second.value)
        if digits and (spaced or digits[1]):
            return f"{first.value},{second.value}"
    return ""


def _split_value(events: list[Any]) -> str:
    """The `1,5 m` in `{length: 1,5 m}`, which YAML takes for a value and a further key."""
    pairs = zip(events[1::2], events[2::2], strict=False)
    return next((f"{value.value},{key.value}" for value, key in pairs if _joined_by_comma(value, key)), "")


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> YamlFault:
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    if re.match(r"[ -]*\t", lines[line]):
        return YamlFault(line + 1, "a tab cannot indent YAML; use spaces")
    begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
    remedy = "check the indentation and brackets, and put text that holds : or # in quotes"
    return YamlFault(line + 1, f"this is not valid YAML: {error.problem}{begun}; {remedy}")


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
