"""The expression language: a small part of Python's syntax, evaluated over whole columns."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from study_lib._errors import quoted, suggest
from study_lib.data.columns import (
    EXACT_IN_FLOAT,
    WIDE_NULL,
    Column,
    Floats,
    Kind,
    Labels,
    Mask,
    Scalar,
    alike,
    as_floats,
    choose,
    constant,
    is_null,
    is_wide,
    kind_of,
    widened,
)
from study_lib.data.dimensions import Conversions, Measure, Quantities, measured
from study_lib.data.fields import Field
from study_lib.data.units import QuantityError, conversion, parse_free_quantity, rescaled, unit_of

LONGEST_EXPRESSION = 1000
CONSTANTS: dict[str, Scalar] = {"pi": math.pi, "null": None, "true": True, "false": False}
AGGREGATES = {"count": (0, 1), "quantile": (2,), "at_min": (2,), "at_max": (2,)}
AGGREGATES |= dict.fromkeys(("sum", "mean", "sd", "cov", "standard_error", "min", "max"), (1,))
"""How many arguments each takes."""

Value: TypeAlias = Column | None
"""`None` is a null of no kind."""
_Operation: TypeAlias = Callable[..., Value | Mask]
"""Takes the number of rows and the operands."""

_ARITHMETIC: dict[type, tuple[np.ufunc, str]] = {
    ast.Add: (np.add, "sum"),
    ast.Sub: (np.subtract, "sum"),
    ast.Mod: (np.mod, "sum"),
    ast.USub: (np.negative, "sum"),
    ast.UAdd: (np.positive, "choice"),
    ast.Mult: (np.multiply, "product"),
    ast.Div: (np.divide, "quotient"),
    ast.FloorDiv: (np.floor_divide, "quotient"),
    ast.Pow: (np.power, "power"),
}
_ORDERS = {ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal}
_COMPARISONS = _ORDERS | {ast.Eq: np.equal, ast.NotEq: np.not_equal}
_FUNCTIONS = dict.fromkeys(("exp", "log", "log10", "normal_cdf", "normal_quantile"), "pure")
_FUNCTIONS |= dict.fromkeys(("sin", "cos", "tan"), "angle") | {"sqrt": "power", "round": "round"}
_FUNCTIONS |= dict.fromkeys(("abs", "floor", "ceil", "min", "max"), "choice")
"""Each with its rule for units."""
_FOLDED = ("", "sum", "product", "quotient")
"""The rules of the steps that are worked out on constants, to find the exponent of a power."""
_BARE = Measure("", bare=True)
_KIND_IN_WORDS = {"number": "a number", "text": "text", "boolean": "a condition"}


class ExpressionError(ValueError):
    pass


@dataclass
class _Step:
    action: str | _Operation
    """A column's name, or an operation on the steps that follow."""
    rule: str = ""
    """How the unit follows from those of the operands."""
    count: int = 0
    measure: Measure = _BARE
    conversions: Conversions = field(default_factory=dict)

    def value(self, operands: list[Value], columns: Mapping[str, Value], size: int, whole: bool) -> Value:
        for position, change in self.conversions.items():
            operands[position] = rescaled(_arithmetic(np.positive, size, operands[position]), *change)
        value = columns[self.action] if isinstance(self.action, str) else self.action(size, *operands)
        if whole or any(map(is_wide, operands)):
            value = _exact(self.action, operands, value)
        return value.view(np.int8) if isinstance(value, np.ndarray) and value.dtype == bool else value


class Expression:
    """`fields` gives the units of the columns, and the choices that match a word in any letter case."""

    def __init__(self, text: str, fields: Mapping[str, Field] | None = None) -> None:
        if len(text) > LONGEST_EXPRESSION:
            raise ExpressionError(
                f"the expression has {len(text):,} characters, and the limit is {LONGEST_EXPRESSION:,}; "
                "split it into several names"
            )
        self.text = text
        self.strange_words: list[tuple[str, str]] = []
        """Each choice that is compared with a word that it can never hold, and that word."""
        self.aggregates: dict[str, tuple[str, list[str]]] = {}
        """Function and arguments. Each is a name, such as `mean(x)`, whose column the caller supplies."""
        self._quantities = Quantities(" ".join(text.replace("−", "-").strip().splitlines()))
        self.notices = self._quantities.notices
        self._steps: list[_Step] = []
        # A long sum is too deep for recursion.
        waiting = [_parse(text, self._quantities.source)]
        while waiting:
            step, operands = self._meaning(waiting.pop(), fields or {})
            if step.rule in ("comparison", "null test"):
                self._respell_words(operands, fields or {})
            step.count = len(operands)
            self._steps.append(step)
            waiting += operands
        self.names = frozenset(step.action for step in self._steps if isinstance(step.action, str))
        self.measure: Measure = self._through(self._measured)[0]

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def convert_to(self, unit: str) -> None:
        """Make it give its numbers in this unit, if its own is known."""
        if (own := self.measure.certain_unit) is None:
            return
        try:
            change = conversion(own, unit)
        except QuantityError:
            if self.measure.typed:
                raise
            return
        if change != (1, 0):
            self._steps.insert(0, _Step(partial(_arithmetic, np.positive), count=1, conversions={0: change}))

    def kind(self, kinds: Mapping[str, Kind | None]) -> Kind | None:
        """What it gives; None if that is not known. Raises if it names an unknown column or mixes kinds."""
        value = self._run({name: kind and constant(None, 1, kind) for name, kind in kinds.items()}, 1)
        return None if value is None else kind_of(value)

    def evaluate(self, columns: Mapping[str, Value], size: int, kind: Kind = "number") -> Column:
        """`kind` is that of a result that is null and nothing else; `integer` keeps all digits exact."""
        value = self._run(columns, size, whole=kind == "integer")
        if value is None:
            return constant(None, size, kind)
        return as_floats(value) if is_wide(value) and kind != "integer" else value

    def holds(self, columns: Mapping[str, Value], size: int) -> Mask:
        return _truth(size, self._run(columns, size))

    def depends(self, columns: Mapping[str, Value], size: int, missing: Mapping[str, Mask]) -> Mask:
        """The rows whose result rests on a missing value, other than through a test for null."""

        def visit(step: _Step, operands: list[tuple[Value, Mask]]) -> tuple[Value, Mask]:
            values, rests = [value for value, _ in operands], [rest for _, rest in operands]
            result = _any(np.zeros(size, bool), *([] if step.rule == "null test" else rests))
            if isinstance(step.action, str):
                result = missing.get(step.action, result)
            elif step.rule == "if":
                result = rests[0] | np.where(_truth(size, values[0]), rests[1], rests[2])
            elif step.rule in ("and", "or"):
                for value, unsure in operands:
                    result = result & (unsure | (_truth(size, value) == (step.rule == "and")))
            return step.value(values, columns, size, whole=False), result

        self._check_names(columns)
        return np.asarray(self._through(visit)[1])

    def _through(self, visit: Callable[[_Step, list[Any]], Any]) -> Any:
        """What `visit` gives for the whole expression. It takes a step, and what it gave for the operands."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in reversed(self._steps):
                stack.append(visit(step, [stack.pop() for _ in range(step.count)][::-1]))
        return stack[0]

    def _run(self, columns: Mapping[str, Value], size: int, *, whole: bool = False) -> Value:
        self._check_names(columns)
        value: Value = self._through(lambda step, operands: step.value(operands, columns, size, whole))
        return value

    def _check_names(self, columns: Mapping[str, Value]) -> None:
        for name in sorted(self.names - columns.keys()):
            if name in self.aggregates:
                remedy = "; over a row, min and max take two or more arguments" * (name[:3] in ("min", "max"))
                text = "is an aggregate, which only 'computed' beside 'per' can hold"
                raise ExpressionError(f"{quoted(name)} {text}{remedy}")
            if "." in name and name.partition(".")[0] in columns:
                raise ExpressionError(f"{quoted(name)} is not allowed; a dot only names a result of 'with'")
            raise ExpressionError(f"unknown name {quoted(name)}; {suggest(name, columns)}")

    def _measured(self, step: _Step, operands: list[tuple[Measure, Any]]) -> tuple[Measure, Any]:
        """The step's unit, and its value if it is a constant."""
        measures, values = [measure for measure, _ in operands], [value for _, value in operands]
        if operands:
            known = isinstance(values[-1], np.ndarray) and np.isfinite(values[-1][0])
            exponent = 0.5 if step.count == 1 else float(values[-1][0]) if known else None
            try:
                step.measure, step.conversions, mixed = measured(step.rule, measures, exponent)
            except QuantityError as error:
                raise ExpressionError(str(error)) from None
            if mixed:
                self.notices.append(f"{quoted(self.text)} mixes {mixed}, and takes the numbers as stored")
            if step.rule == "angle" and measures[0] == Measure("deg"):
                self.notices.append("sin, cos and tan take radians; divide an angle in degrees by 1 rad")
        folded = step.rule in _FOLDED and all(isinstance(value, np.ndarray) for value in values)
        return step.measure, step.action(1, *values) if folded and callable(step.action) else None

    def _meaning(self, node: ast.expr, fields: Mapping[str, Field]) -> tuple[_Step, list[ast.expr]]:
        typed = self._quantities.typed
        match node:
            case ast.Name(id=name) if name in typed:
                return self._quantity(typed[name], fields), []
            case ast.UnaryOp(op=ast.USub(), operand=ast.Name(id=name)) if name in typed:
                # -40 °F is not the negative of 40 °F.
                return self._quantity(f"-{typed[name]}", fields), []
            case ast.Name(id=name) if name in CONSTANTS:
                return _Step(partial(_literal, CONSTANTS[name])), []
            case ast.Name() | ast.Attribute(value=ast.Name()) if "__" not in getattr(node, "attr", ""):
                return _column(ast.unparse(node), fields), []
            case ast.Constant(value=str() | int() | float() as value) if (
                isinstance(value, str) or value < 1e308
            ):
                return _Step(partial(_literal, value)), []
            case ast.BinOp(op=ast.BitXor()):
                raise ExpressionError("^ is not a power here; write **")
            case ast.BinOp() | ast.UnaryOp() if type(node.op) in _ARITHMETIC:
                function, rule = _ARITHMETIC[type(node.op)]
                operands = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
                return _Step(partial(_arithmetic, function), rule), operands
            case ast.UnaryOp(op=ast.Not()):
                return _Step(partial(_logic, np.logical_not), "not"), [node.operand]
            case ast.BoolOp():
                join, rule = (_all, "and") if isinstance(node.op, ast.And) else (_any, "or")
                return _Step(partial(_logic, join), rule), node.values
            case ast.IfExp():
                return _Step(_branch, "if"), [node.test, node.body, node.orelse]
            case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.List(items) | ast.Tuple(items)]):
                return _comparison(partial(_among, isinstance(node.ops[0], ast.In)), [node.left, *items])
            case ast.Compare(ops=[ast.In() | ast.NotIn()]):
                action = partial(_contains, isinstance(node.ops[0], ast.In))
                return _Step(action, "part of"), [node.left, *node.comparators]
            case ast.Compare() if all(type(operator) in _COMPARISONS for operator in node.ops):
                tests = [_COMPARISONS[type(operator)] for operator in node.ops]
                return _comparison(partial(_chain, tests), [node.left, *node.comparators])
            case ast.Call(func=ast.Name(id=name), keywords=[]) if len(node.args) in AGGREGATES.get(name, ()):
                self.aggregates[self._text_of(node)] = name, [*map(self._text_of, node.args)]
                return _column(self._text_of(node), fields), []
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                action = partial(_arithmetic, _function(name, len(node.args)))
                return _Step(action, _FUNCTIONS[name]), node.args
        raise ExpressionError(
            f"{quoted(self._text_of(node))} is not allowed; there are arithmetic, comparisons, and, or, not, "
            f"in [a, b], a if c else b, pi, null and the functions {', '.join(_FUNCTIONS)}"
        )

    def _quantity(self, text: str, fields: Mapping[str, Field]) -> _Step:
        remedy = "to multiply or divide by a column, write * or / with a space on each side"
        columns = [word for word in re.findall(r"[^\W\d]\w*", unit_of(text)) if word in fields]
        try:
            value, unit = parse_free_quantity(text)
        except QuantityError as error:
            raise ExpressionError(f"{quoted(text)} is no quantity: {remedy if columns else error}") from None
        self.notices += [f"{word} in {quoted(text)} is read as a unit; {remedy}" for word in columns]
        return _Step(partial(_literal, value), measure=Measure(unit, typed=True))

    def _text_of(self, node: ast.expr) -> str:
        return self._quantities.restored(ast.get_source_segment(self._quantities.source, node) or "")

    def _respell_words(self, operands: list[ast.expr], fields: Mapping[str, Field]) -> None:
        for name, word in product(operands, operands):
            is_name = isinstance(name, ast.Name | ast.Attribute) and ast.unparse(name) in fields
            if is_name and isinstance(word, ast.Constant) and isinstance(word.value, str):
                known = {option.lower(): option for option in fields[ast.unparse(name)].meanings}
                if known and word.value.lower() not in known:
                    self.strange_words.append((ast.unparse(name), word.value))
                word.value = known.get(word.value.lower(), word.value)


def _column(name: str, fields: Mapping[str, Field]) -> _Step:
    return _Step(name, measure=Measure(fields[name].known_unit if name in fields else None))


def _parse(text: str, line: str) -> ast.expr:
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
    return "write one like 0.5 * depth, length > 3 m or axis == 'weak'"


def _comparison(action: _Operation, sides: list[ast.expr]) -> tuple[_Step, list[ast.expr]]:
    nulls = [isinstance(side, ast.Name) and side.id == "null" for side in sides]
    return _Step(partial(action, nulls), "null test" if any(nulls) else "comparison"), sides


def _function(name: str, count: int) -> Any:
    if name in ("min", "max") and count > 1:
        return partial(_fold, getattr(np, f"{name}imum"))
    if name not in _FUNCTIONS and name not in AGGREGATES:
        raise ExpressionError(f"unknown function {quoted(name)}; {suggest(name, [*_FUNCTIONS, *AGGREGATES])}")
    counts = (1, 2) if name == "round" else AGGREGATES.get(name, (1,))
    if count not in counts:
        wanted = " or ".join(("no argument", "one argument", "two arguments")[number] for number in counts)
        raise ExpressionError(f"{name} takes {wanted}{' or more' * (name in ('min', 'max'))}, not {count}")
    if name.startswith("normal_"):
        return partial(_normal, name)
    return _round if name == "round" else getattr(np, name)


def _normal(name: str, values: Floats) -> Any:
    from scipy.special import ndtr, ndtri

    return ndtr(values) if name == "normal_cdf" else ndtri(values)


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


def _exact(action: Any, operands: list[Any], result: Any) -> Any:
    """Arithmetic on whole numbers once more, in integers, where floats have lost digits."""
    if getattr(action, "func", None) is not _arithmetic or any(operand is None for operand in operands):
        return result
    function, null = action.args[0], np.isnan(result)
    if not any(map(is_wide, operands)) and not (np.abs(result) >= EXACT_IN_FLOAT).any():
        return result
    integers = [widened(operand) for operand in operands]
    if not all(map(is_wide, integers)) or not is_wide(widened(result)):
        return result
    known = [np.where(null, 1, np.asarray(operand)) for operand in integers]
    exact = None if function is np.power and known[1].min(initial=0) < 0 else function(*known)
    return np.where(null, WIDE_NULL, exact) if exact is not None and is_wide(exact) else result


def _chain(tests: list[Any], nulls: list[bool], size: int, *sides: Value) -> Any:
    return _all(*(_compare(test, nulls[i : i + 2], size, *sides[i : i + 2]) for i, test in enumerate(tests)))


def _among(wanted: bool, nulls: list[bool], size: int, value: Value, *items: Value) -> Any:
    found = np.zeros(size, bool)
    for null, item in zip(nulls[1:], items, strict=True):
        found |= _compare(np.equal, [nulls[0], null], size, value, item)
    return found if wanted else ~found & _compare(np.not_equal, [False, True], size, value, None)


def _contains(wanted: bool, size: int, part: Value, text: Value) -> Any:
    if part is None or text is None:
        return np.zeros(size, bool)
    if not isinstance(part, Labels) or not isinstance(text, Labels):
        raise ExpressionError("'in' takes a list, as in x in [1, 2], or two texts, as in 'HEB' in label")
    found = np.zeros(size, bool)
    for code, word in enumerate(part.options):
        rows = part.codes == code
        found[rows] = text[rows].spread([(word in option) == wanted for option in text.options], False)
    return found


def _compare(test: Any, nulls: list[bool], size: int, left: Value, right: Value) -> Any:
    """False where a side is null, unless `nulls` marks a side as the word `null`, which tests for it."""
    if any(nulls) and test in (np.equal, np.not_equal):
        other = right if nulls[0] else left
        return test(np.ones(size, bool) if other is None else is_null(other), True)
    if left is None or right is None:
        return np.zeros(size, bool)
    left, right = alike([left, right])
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
