"""The expression language: a small part of Python's syntax, evaluated over whole columns."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.data import operations
from study_lib.data.columns import Column, Kind, Mask, Scalar, constant, kind_of
from study_lib.data.operations import FUNCTIONS, ExpressionError, Value

LONGEST_EXPRESSION = 1000
CONSTANTS: dict[str, Scalar] = {"pi": math.pi, "null": None, "true": True, "false": False}

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}


class Expression:
    """`choices` gives the words of the columns that match a quoted word in any letter case."""

    def __init__(self, text: str, choices: Mapping[str, Collection[str]] | None = None) -> None:
        self.text = text
        self._choices = {name: list(words) for name, words in (choices or {}).items() if words}
        self._steps = _steps(_parse(text))
        used = {node.id for node, _ in self._steps if isinstance(node, ast.Name)}
        self.names = frozenset(used - CONSTANTS.keys())
        self.strange_words: list[tuple[str, str]] = []
        """Each choice that is compared with a word that it can never hold, and that word."""
        for name, word in _compared_words(self._steps):
            known = {option.lower(): option for option in self._choices.get(name, ())}
            if known and str(word.value).lower() not in known:
                self.strange_words.append((name, str(word.value)))
            word.value = known.get(str(word.value).lower(), word.value)

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.text, self._choices)

    def kind(self, kinds: Mapping[str, Kind]) -> Kind:
        """What the expression gives; raises if it names an unknown column or mixes kinds."""
        return self.kind_if_known(kinds) or "number"

    def kind_if_known(self, kinds: Mapping[str, Kind | None]) -> Kind | None:
        """The same, where the kinds of some columns are not known yet."""
        value = self._run({name: kind and constant(None, 1, kind) for name, kind in kinds.items()}, 1)
        return None if value is None else kind_of(value)

    def evaluate(self, columns: Mapping[str, Value], size: int, kind: Kind = "number") -> Column:
        """`kind` is that of the result if the expression is null and nothing else."""
        value = self._run(columns, size)
        return constant(None, size, kind) if value is None else value

    def holds(self, columns: Mapping[str, Value], size: int) -> Mask:
        return operations.truth(self._run(columns, size), size)

    def _run(self, columns: Mapping[str, Value], size: int) -> Value:
        for name in sorted(self.names - columns.keys()):
            raise ExpressionError(f"unknown name {quoted(name)}; {suggest(name, columns)}")
        values: dict[ast.expr, Value] = {}
        with np.errstate(all="ignore"):
            for node, operands in self._steps:
                values[node] = _apply(node, [values.pop(operand) for operand in operands], columns, size)
        return values[self._steps[-1][0]]


def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST_EXPRESSION:
        raise ExpressionError(
            f"the expression has {len(text):,} characters, and the limit is {LONGEST_EXPRESSION:,}; "
            "split it into several names"
        )
    line = " ".join(text.replace("−", "-").strip().splitlines())
    try:
        with warnings.catch_warnings(action="ignore"):
            root = ast.parse(line, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ExpressionError(f"{quoted(text)} is not an expression; {_remedy(line)}") from None
    for node in () if line.isascii() else ast.walk(root):
        if isinstance(node, ast.Name):
            # Python folds look-alike letters, such as the two forms of phi, into one.
            node.id = ast.get_source_segment(line, node) or node.id
    return root


def _remedy(text: str) -> str:
    if text.count("(") + text.count("[") != text.count(")") + text.count("]"):
        return "its brackets do not match (inside { } or [ ], put an expression with a comma in quotes)"
    if word := re.search(r"\b(lambda|yield|class|from|for|is|as|global)\b", text):
        return f"{word[0]} is a reserved word, so give the column another name"
    return "write one like 0.5 * depth or axis == 'weak', with bare numbers in the model's units"


def _steps(root: ast.expr) -> list[tuple[ast.expr, list[ast.expr]]]:
    """Each node with its operands, operands first. A long sum is too deep for recursion."""
    steps = []
    waiting = [root]
    while waiting:
        node = waiting.pop()
        steps.append((node, _operands(node)))
        waiting += steps[-1][1]
    return steps[::-1]


def _operands(node: ast.expr) -> list[ast.expr]:
    match node:
        case ast.Name() | ast.Constant(value=str() | bool()):
            return []
        case ast.Constant(value=int() | float() as number) if number < 1e308:
            return []
        case ast.BinOp(op=ast.BitXor()):
            raise ExpressionError("^ is not a power here; write **")
        case ast.BinOp() if type(node.op) in _ARITHMETIC:
            return [node.left, node.right]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Not()):
            return [node.operand]
        case ast.BoolOp():
            return node.values
        case ast.IfExp():
            return [node.test, node.body, node.orelse]
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.List(items) | ast.Tuple(items)]):
            return [node.left, *items]
        case ast.Compare() if all(type(operator) in _COMPARISONS for operator in node.ops):
            return [node.left, *node.comparators]
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            _check_call(name, len(node.args))
            return node.args
    raise ExpressionError(
        "the expression uses something that is not allowed; there are arithmetic, comparisons, and, or, not, "
        f"in [a, b], a if c else b, pi, null and the functions {', '.join(FUNCTIONS)}"
    )


def _check_call(name: str, count: int) -> None:
    if name not in FUNCTIONS:
        raise ExpressionError(f"unknown function {quoted(name)}; {suggest(name, FUNCTIONS)}")
    _, least, most = FUNCTIONS[name]
    if not least <= count <= most:
        wanted = {1: "one argument", 2: "one or two arguments"}.get(
            int(min(most, 3)), "two or more arguments"
        )
        raise ExpressionError(f"{name} takes {wanted}, not {count}")


def _compared_words(steps: list[tuple[ast.expr, list[ast.expr]]]) -> Iterator[tuple[str, ast.Constant]]:
    for node, operands in steps:
        if isinstance(node, ast.Compare):
            words = [
                word for word in operands if isinstance(word, ast.Constant) and isinstance(word.value, str)
            ]
            yield from ((name.id, word) for name in operands if isinstance(name, ast.Name) for word in words)


def _apply(node: ast.expr, operands: list[Value], columns: Mapping[str, Value], size: int) -> Value:
    match node:
        case ast.Name(id="null"):
            return None
        case ast.Name(id=name):
            return constant(CONSTANTS[name], size) if name in CONSTANTS else columns[name]
        case ast.Constant(value=str() | float() | int() as value):
            return constant(value, size)
        case ast.UnaryOp(op=ast.Not()):
            return (~operations.truth(operands[0], size)).view(np.int8)
        case ast.BinOp() | ast.UnaryOp():
            return operations.arithmetic(_ARITHMETIC[type(node.op)], operands, size)
        case ast.Call(func=ast.Name(id=name)):
            return operations.arithmetic(FUNCTIONS[name][0], operands, size)
        case ast.BoolOp():
            join = np.logical_and if isinstance(node.op, ast.And) else np.logical_or
            return reduce(join, [operations.truth(operand, size) for operand in operands]).view(np.int8)
        case ast.IfExp():
            return operations.branch(operations.truth(operands[0], size), operands[1], operands[2], size)
    assert isinstance(node, ast.Compare)
    return _comparison(node, operands, size).view(np.int8)


def _comparison(node: ast.Compare, operands: list[Value], size: int) -> Mask:
    sides = list(zip(_operands(node), operands, strict=True))
    if isinstance(node.ops[0], ast.In | ast.NotIn):
        found = np.zeros(size, bool)
        for item in sides[1:]:
            found |= _test(ast.Eq, sides[0], item, size)
        return found if isinstance(node.ops[0], ast.In) else ~found & ~operations.missing(operands[0], size)
    links = zip(node.ops, sides, sides[1:], strict=False)
    return reduce(
        np.logical_and, [_test(type(operator), left, right, size) for operator, left, right in links]
    )


def _test(operator: type, left: tuple[ast.expr, Value], right: tuple[ast.expr, Value], size: int) -> Mask:
    for (node, _), (_, other) in ((left, right), (right, left)):
        if isinstance(node, ast.Name) and node.id == "null" and operator in (ast.Eq, ast.NotEq):
            return operations.missing(other, size) == (operator is ast.Eq)
    return operations.compare(_COMPARISONS[operator], left[1], right[1], size)
