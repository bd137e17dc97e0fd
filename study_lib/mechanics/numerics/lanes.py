"""Eight floats that compiled code treats as one. LLVM splits them to suit the processor.

They have +, -, *, /, `abs`, `min`, `max` and `math.copysign`, among themselves or with a number.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from study_lib.mechanics.numerics.records import LANES

Lanes: TypeAlias = Any

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
_INDICES = ir.VectorType(_INDEX, LANES)


class LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number) else None


lanes = LanesType("lanes")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))


@lower_cast(types.Number, LanesType)
def _spread(context: Any, builder: Any, kind: Any, _: Any, value: Any) -> Any:
    first = builder.insert_element(VECTOR(None), context.cast(builder, value, kind, types.float64), _INDEX(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _define(function: Any, emit: Callable[..., Any], count: int, result: Any = lanes) -> None:
    """Give a function its meaning for lanes. `emit` writes the LLVM, and gets numbers as lanes too."""

    def typed(*kinds: Any) -> Any:
        return result(*[lanes] * count) if lanes in kinds or function is emit else None

    typers = {1: lambda a: typed(a), 2: lambda a, b: typed(a, b), 4: lambda a, b, c, d: typed(a, b, c, d)}
    type_callable(function)(lambda context: typers[count])
    lower_builtin(function, *[LanesType] * count)(lambda _, builder, __, values: emit(builder, *values))


def _instruction(result: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A function for compiled code, from one that takes a builder first and writes its LLVM."""

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        _define(emit, emit, emit.__code__.co_argcount - 1, result)
        return emit

    return define


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        signature = ir.FunctionType(VECTOR, [VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, values)

    return emit


@_instruction(lanes)
def spread(builder: Any, value: Any) -> Any:
    return value


@_instruction(lanes)
def where_below(builder: Any, values: Any, bound: Any, chosen: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", values, bound), chosen, otherwise)


@_instruction(lanes)
def swapped(builder: Any, values: Any) -> Any:
    """The upper half of the lanes, and then the lower."""
    return builder.shuffle_vector(values, values, _INDICES([lane ^ LANES // 2 for lane in range(LANES)]))


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return where_below(builder, a, b, a, b)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return where_below(builder, b, a, a, b)


def _reduce(builder: Any, choose: Callable[..., Any], values: Any) -> Any:
    for power in range(LANES.bit_length() - 1):
        partners = _INDICES([lane ^ (LANES >> power + 1) for lane in range(LANES)])
        values = choose(builder, values, builder.shuffle_vector(values, values, partners))
    return builder.extract_element(values, _INDEX(0))


@_instruction(types.float64)
def lowest(builder: Any, values: Any) -> Any:
    return _reduce(builder, _lesser, values)


@_instruction(types.float64)
def highest(builder: Any, values: Any) -> Any:
    return _reduce(builder, _greater, values)


@_instruction(types.int64)
def lane_of(builder: Any, values: Any, sought: Any) -> Any:
    """The first lane that holds a value, or else the last."""
    found = builder.bitcast(builder.fcmp_ordered("==", values, sought), ir.IntType(LANES))
    found = builder.or_(builder.zext(found, ir.IntType(64)), ir.IntType(64)(1 << LANES - 1))
    return builder.cttz(found, cgutils.true_bit)


for _name, _emit in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), getattr(ir.IRBuilder, _emit), 2)
    _define(getattr(operator, f"i{_name}"), getattr(ir.IRBuilder, _emit), 2)
_define(operator.neg, ir.IRBuilder.fneg, 1)
_define(abs, _intrinsic("fabs"), 1)
_define(math.copysign, _intrinsic("copysign"), 2)
_define(min, _lesser, 2)
_define(max, _greater, 2)
