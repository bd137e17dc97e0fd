"""YAML as typed: every scalar stays text, and every entry remembers its line.

YAML 1.1 would read `no` as false, `010` as 8 and `1e-3` as a string, so nothing is converted here.
"""

import itertools
import re
from typing import Any

import yaml
from yaml.composer import Composer

from study_lib._errors import quoted

MOST_NODES = 1_000_000
DEEPEST_NESTING = 50

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")}


class Block(dict[str, Any]):
    lines: dict[str, int]


class Items(list[Any]):
    lines: list[int]


class YamlFault(Exception):
    def __init__(self, line: int, text: str) -> None:
        super().__init__(text)
        self.line = line


def parse_yaml(text: str) -> tuple[Any, list[YamlFault]]:
    """The tree, and the errors that did not stop the reading. Any other is raised."""
    builder = _Builder()
    try:
        root = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise _syntax_fault(error, text) from None
    except (yaml.YAMLError, UnicodeError):
        strange = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, strange.start()) + 1 if strange else 1
        raise YamlFault(
            line, "a control character cannot stand in YAML; save the file as plain text"
        ) from None
    return root and builder.value(root, 0), builder.faults


def dump_yaml(tree: Any) -> str:
    return yaml.dump(
        tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )


class _Loader(_SafeLoader, Composer):
    """Composes in Python, where the limits can stop it: libyaml's composer crashes on deep nesting."""

    get_single_node = Composer.get_single_node

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.anchors = {}
        self._nodes = self._depth = 0

    def compose_document(self) -> Any:
        root = super().compose_document()
        if not self.check_event(yaml.StreamEndEvent):
            self.get_event()
            raise YamlFault(_line(self.peek_event()), "a second document begins; keep one study in a file")
        return root

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if not isinstance(event, yaml.AliasEvent):
            self.anchors.pop(event.anchor, None)  # YAML lets an anchor be defined again.
            if event.tag not in (None, "!") and event.tag not in _PLAIN_TAGS:
                raise YamlFault(_line(event), f"the tag {quoted(event.tag)} means nothing here; remove it")
        elif event.anchor not in self.anchors:
            raise YamlFault(_line(event), f"*{event.anchor} has no anchor; define &{event.anchor} above it")
        self._nodes, self._depth = self._nodes + 1, self._depth + 1
        _check_limits(event, self._nodes, self._depth - 1)
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node


def _check_limits(where: Any, nodes: int, depth: int) -> None:
    if nodes > MOST_NODES:
        raise YamlFault(
            _line(where),
            f"the config has {nodes:,} YAML nodes by this line once aliases are expanded, and the "
            f"limit is {MOST_NODES:,}; use ranges, or put long lists in a table",
        )
    if depth > DEEPEST_NESTING:
        raise YamlFault(_line(where), f"the nesting passes the limit of {DEEPEST_NESTING} levels; flatten it")


class _Builder:
    def __init__(self) -> None:
        self.faults: list[YamlFault] = []
        self._nodes = 0

    def value(self, node: Any, depth: int) -> Any:
        self._nodes += 1
        _check_limits(node, self._nodes, depth)
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.MappingNode):
            return self._block(node, depth)
        items = Items(self.value(item, depth + 1) for item in node.value)
        items.lines = [_line(item) for item in node.value]
        if node.flow_style and (typed := _decimal_comma(node.value)):
            remedy = "write a point for a decimal, or a space after the comma for two values"
            self.faults.append(YamlFault(_line(node), f"{quoted(typed)} is ambiguous; {remedy}"))
        return items

    def _block(self, node: Any, depth: int) -> Block:
        block, own = Block(), dict[str, int]()
        block.lines = {}
        for (_, before), (key, _) in itertools.pairwise(node.value):
            # YAML takes the `1,5 m` in `{length: 1,5 m}` for a value and a further key.
            if node.flow_style and _joined_by_comma(before, key):
                remedy = "use a point for decimals and nothing between thousands"
                raise YamlFault(
                    _line(node), f"{quoted(f'{before.value},{key.value}')} is not a number; {remedy}"
                )
        for key, inner in node.value:
            line = _line(key)
            if not isinstance(key, yaml.ScalarNode):
                raise YamlFault(line, "a key must be a word; put text that begins with { or [ in quotes")
            if key.value in own:
                remedy = f"it is already on line {own[key.value]}, so remove one of them"
                self.faults.append(YamlFault(line, f"duplicate key {quoted(key.value)}; {remedy}"))
            own.setdefault(key.value, line)
            self._nodes += 1
            value = self.value(inner, depth + 1)
            if key.value != "<<":
                block[key.value], block.lines[key.value] = value, line
                continue
            for merged in value if isinstance(value, list) else [value]:
                if not isinstance(merged, Block):
                    raise YamlFault(line, "only mappings can be merged; write <<: *anchor or <<: [*a, *b]")
                for name in [name for name in merged if name not in block]:
                    block[name], block.lines[name] = merged[name], merged.lines[name]
        return block


def _line(node: Any) -> int:
    return int(node.start_mark.line) + 1


def _joined_by_comma(first: Any, second: Any) -> bool:
    """Whether two scalars are digits with a bare comma between them, as in 1,5."""
    return (
        second.start_mark.index == first.end_mark.index + 1
        and isinstance(first, yaml.ScalarNode)
        and isinstance(second, yaml.ScalarNode)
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
