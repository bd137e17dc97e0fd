"""The expression language: a small part of Python's syntax, evaluated over whole columns."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial, reduce
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.data.columns import (
    Column,
    Floats,
    Kind,
    Labels,
    Mask,
    Scalar,
    choose,
    constant,
    is_null,
    kind_of,
)

LONGEST_EXPRESSION = 1000
CONSTANTS: dict[str, Scalar] = {"pi": math.pi, "null": None, "true": True, "false": False}

Value: TypeAlias = Column | None
"""`None` is a null of no kind."""
_Operation: TypeAlias = Callable[..., Value | Mask]
"""Takes the number of rows and the operands."""

_SUMS = {ast.Add: np.add, ast.Sub: np.subtract, ast.USub: np.negative, ast.UAdd: np.positive}
_PRODUCTS = {ast.Mult: np.multiply, ast.Div: np.divide, ast.FloorDiv: np.floor_divide, ast.Mod: np.mod}
_ARITHMETIC = _SUMS | _PRODUCTS | {ast.Pow: np.power}
_ORDERS = {ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal}
_COMPARISONS = _ORDERS | {ast.Eq: np.equal, ast.NotEq: np.not_equal}
_OF_ONE_NUMBER = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "abs", "floor", "ceil")
_FUNCTIONS = (*_OF_ONE_NUMBER, "min", "max", "round")
_KIND_IN_WORDS = {"number": "a number", "text": "text", "boolean": "a condition"}


class ExpressionError(ValueError):
    pass


class Expression:
    """`choices` gives the words of the columns that match a quoted word in any letter case."""

    def __init__(self, text: str, choices: Mapping[str, Collection[str]] | None = None) -> None:
        self.text = text
        self.strange_words: list[tuple[str, str]] = []
        """Each choice that is compared with a word that it can never hold, and that word."""
        self._steps: list[tuple[str | _Operation, int]] = []
        """A name, or an operation with the number of its operands, which follow it."""
        # A long sum is too deep for recursion.
        waiting = [_parse(text)]
        while waiting:
            operation, operands = _meaning(node := waiting.pop())
            if isinstance(node, ast.Compare):
                self._respell_words(operands, choices or {})
            self._steps.append((operation, len(operands)))
            waiting += operands
        self.names = frozenset(step for step, _ in self._steps if isinstance(step, str))

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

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
        return _truth(size, self._run(columns, size))

    def _run(self, columns: Mapping[str, Value], size: int) -> Value:
        for name in sorted(self.names - columns.keys()):
            remedy = suggest(name, columns)
            if "." in name and name.partition(".")[0] in columns:
                remedy = "attributes are not allowed, and a dot only names a result of 'with'"
            raise ExpressionError(f"unknown name {quoted(name)}; {remedy}")
        stack: list[Value] = []
        with np.errstate(all="ignore"):
            for step, count in reversed(self._steps):
                start = len(stack) - count
                value = columns[step] if isinstance(step, str) else step(size, *stack[start:])
                is_mask = isinstance(value, np.ndarray) and value.dtype == bool
                stack[start:] = [np.asarray(value).view(np.int8) if is_mask else value]
        return stack[0]

    def _respell_words(self, operands: list[ast.expr], choices: Mapping[str, Collection[str]]) -> None:
        for name, word in product(operands, operands):
            is_name = isinstance(name, ast.Name | ast.Attribute)
            if is_name and isinstance(word, ast.Constant) and isinstance(word.value, str):
                known = {option.lower(): option for option in choices.get(ast.unparse(name), ())}
                if known and word.value.lower() not in known:
                    self.strange_words.append((ast.unparse(name), word.value))
                word.value = known.get(word.value.lower(), word.value)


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
        # Python folds look-alike letters, such as the two forms of phi, into one.
        if isinstance(node, ast.Name):
            node.id = ast.get_source_segment(line, node) or node.id
        elif isinstance(node, ast.Attribute):
            node.attr = (ast.get_source_segment(line, node) or node.attr).rpartition(".")[2].strip()
    return root


def _remedy(text: str) -> str:
    if text.count("(") + text.count("[") != text.count(")") + text.count("]"):
        return "its brackets do not match (inside { } or [ ], put an expression with a comma in quotes)"
    if word := re.search(r"\b(lambda|yield|class|from|for|is|as|global)\b", text):
        return f"{word[0]} is a reserved word, so give the column another name"
    return "write one like 0.5 * depth or axis == 'weak', with bare numbers in the model's units"


def _meaning(node: ast.expr) -> tuple[str | _Operation, list[ast.expr]]:
    match node:
        case ast.Name(id=name):
            return partial(_literal, CONSTANTS[name]) if name in CONSTANTS else name, []
        case ast.Attribute(value=ast.Name(id=owner), attr=name) if not name.startswith("__"):
            return f"{owner}.{name}", []
        case ast.Constant(value=str() | int() | float() as value) if isinstance(value, str) or value < 1e308:
            return partial(_literal, value), []
        case ast.BinOp(op=ast.BitXor()):
            raise ExpressionError("^ is not a power here; write **")
        case ast.BinOp() if type(node.op) in _ARITHMETIC:
            return partial(_arithmetic, _ARITHMETIC[type(node.op)]), [node.left, node.right]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return partial(_arithmetic, _ARITHMETIC[type(node.op)]), [node.operand]
        case ast.UnaryOp(op=ast.Not()):
            return partial(_logic, np.logical_not), [node.operand]
        case ast.BoolOp():
            return partial(_logic, _all if isinstance(node.op, ast.And) else _any), node.values
        case ast.IfExp():
            return _branch, [node.test, node.body, node.orelse]
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.List(items) | ast.Tuple(items)]):
            nulls = [_is_null_word(side) for side in (node.left, *items)]
            return partial(_among, isinstance(node.ops[0], ast.In), nulls), [node.left, *items]
        case ast.Compare() if all(type(operator) in _COMPARISONS for operator in node.ops):
            sides, tests = [node.left, *node.comparators], [_COMPARISONS[type(op)] for op in node.ops]
            return partial(_chain, tests, [_is_null_word(side) for side in sides]), sides
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            return partial(_arithmetic, _function(name, len(node.args))), node.args
    raise ExpressionError(
        "the expression uses something that is not allowed; there are arithmetic, comparisons, and, or, not, "
        f"in [a, b], a if c else b, pi, null and the functions {', '.join(_FUNCTIONS)}"
    )


def _is_null_word(node: ast.expr) -> bool:
    return isinstance(node, ast.Name) and node.id == "null"


def _function(name: str, count: int) -> Any:
    if name not in _FUNCTIONS:
        raise ExpressionError(f"unknown function {quoted(name)}; {suggest(name, _FUNCTIONS)}")
    if name in _OF_ONE_NUMBER:
        function, fits, wanted = getattr(np, name), count == 1, "one argument"
    elif name == "round":
        function, fits, wanted = _round, count in (1, 2), "one or two arguments"
    else:
        function, fits, wanted = (
            partial(_fold, getattr(np, f"{name}imum")),
            count > 1,
            "two or more arguments",
        )
    if not fits:
        raise ExpressionError(f"{name} takes {wanted}, not {count}")
    return function


def _fold(function: np.ufunc, *values: Any) -> Any:
    return reduce(function, values)


_all, _any = partial(_fold, np.logical_and), partial(_fold, np.logical_or)


def _round(values: Floats, places: Floats | float = 0.0) -> Floats:
    scale = 10.0 ** np.abs(np.floor(places))
    return np.where(np.less(places, 0), np.round(values / scale) * scale, np.round(values * scale) / scale)


def _literal(value: Scalar, size: int) -> Value:
    return None if value is None else constant(value, size)


def _arithmetic(function: Callable[..., Floats], size: int, *operands: Value) -> Floats:
    if any(isinstance(operand, Labels) for operand in operands):
        raise ExpressionError("text is used in arithmetic; only numbers can be")
    columns = [constant(None, size) if operand is None else operand for operand in operands]
    # Contiguous copies: numpy's vector and scalar loops can differ in the last digit.
    result = function(*(np.ascontiguousarray(column, float) for column in columns))
    return np.where(_any(~np.isfinite(result), *map(is_null, columns)), np.nan, result)


def _chain(tests: list[Any], nulls: list[bool], size: int, *sides: Value) -> Any:
    return _all(*(_compare(test, nulls[i : i + 2], size, *sides[i : i + 2]) for i, test in enumerate(tests)))


def _among(wanted: bool, nulls: list[bool], size: int, value: Value, *items: Value) -> Any:
    found = np.zeros(size, bool)
    for null, item in zip(nulls[1:], items, strict=True):
        found |= _compare(np.equal, [nulls[0], null], size, value, item)
    return found if wanted else ~found & _compare(np.not_equal, [False, True], size, value, None)


def _compare(test: Any, nulls: list[bool], size: int, left: Value, right: Value) -> Any:
    """False where a side is null, unless `nulls` marks a side as the word `null`, which tests for it."""
    if any(nulls) and test in (np.equal, np.not_equal):
        other = right if nulls[0] else left
        return test(np.ones(size, bool) if other is None else is_null(other), True)
    if left is None or right is None:
        return np.zeros(size, bool)
    known = ~is_null(left) & ~is_null(right)
    if not isinstance(left, Labels) and not isinstance(right, Labels):
        return known & test(left, right)
    if not isinstance(left, Labels) or not isinstance(right, Labels):
        raise ExpressionError("text is compared with a number; put quotes around words, none around numbers")
    if test not in (np.equal, np.not_equal):
        raise ExpressionError("text has no order; compare it with ==, != or in")
    return known & test(left.recoded(right.options).codes, right.codes)


def _logic(function: Callable[..., Mask], size: int, *operands: Value) -> Mask:
    return function(*(_truth(size, operand) for operand in operands))


def _truth(size: int, value: Value) -> Mask:
    if value is not None and kind_of(value) != "boolean":
        found = _KIND_IN_WORDS[kind_of(value)]
        raise ExpressionError(f"{found} stands where a condition is needed; compare it, as in x > 0")
    return np.zeros(size, bool) if value is None else np.asarray(value) > 0


def _branch(size: int, condition: Value, *branches: Value) -> Value:
    holds = _truth(size, condition)
    kinds = sorted({kind_of(value) for value in branches if value is not None})
    if len(kinds) > 1:
        found = " and ".join(_KIND_IN_WORDS[kind] for kind in kinds)
        raise ExpressionError(f"the branches of an 'if' give {found}; make them of one kind")
    if not kinds:
        return None
    return choose(holds, *(constant(None, size, kinds[0]) if value is None else value for value in branches))
