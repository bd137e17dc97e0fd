"""Eight floats that compiled code treats as one, for loops that the compiler would not turn into vector code.

They have +, - and *, among themselves or with a float. LLVM splits them to suit the processor.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8

Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _spread(builder: Any, value: Any) -> Any:
    if value.type != ir.DoubleType():
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _define_operator(operation: Callable[..., Any], instruction: str) -> None:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, value) for value in values))

    type_callable(operation)(lambda context: lambda a, b: _lanes if _lanes in (a, b) else None)
    for pair in ((_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)):
        lower_builtin(operation, *pair)(build)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


def _instruction(result: Any, count: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A function for compiled code, from one that emits LLVM. It gets lanes for floats, data for arrays."""
    typers = {
        1: lambda a: result,
        2: lambda a, b: result,
        3: lambda a, b, c: result,
        4: lambda a, b, c, d: result,
    }

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else _spread(builder, value)
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *operands)

        type_callable(emit)(lambda context: typers[count])
        lower_builtin(emit, *[types.Any] * count)(build)
        return emit

    return define


def _address(builder: Any, data: Any, first: Any) -> Any:
    floats = builder.bitcast(data, ir.DoubleType().as_pointer())
    return builder.bitcast(builder.gep(floats, [first]), _VECTOR.as_pointer())


def _intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, values, fastmath=("reassoc", "nnan", "nsz"))


@_instruction(_lanes, 2)
def load(builder: Any, array: Any, first: Any) -> Any:
    """`load(array, first)`. An array of records counts as its floats."""
    return builder.load(_address(builder, array, first), align=8)


@_instruction(types.none, 3)
def store(builder: Any, array: Any, first: Any, values: Any) -> None:
    builder.store(values, _address(builder, array, first), align=8)


@_instruction(_lanes, 1)
def spread(builder: Any, value: Any) -> Any:
    return value


@_instruction(_lanes, 1)
def size(builder: Any, values: Any) -> Any:
    return _intrinsic(builder, "fabs", _VECTOR, values)


@_instruction(_lanes, 4)
def where_below(builder: Any, values: Any, bound: Any, chosen: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", values, bound), chosen, otherwise)


@_instruction(types.float64, 1)
def total(builder: Any, values: Any) -> Any:
    return _intrinsic(builder, "vector.reduce.fadd", ir.DoubleType(), ir.DoubleType()(-0.0), values)


@_instruction(types.float64, 1)
def lowest(builder: Any, values: Any) -> Any:
    return _intrinsic(builder, "vector.reduce.fmin", ir.DoubleType(), values)


@_instruction(types.float64, 1)
def highest(builder: Any, values: Any) -> Any:
    return _intrinsic(builder, "vector.reduce.fmax", ir.DoubleType(), values)
