"""Records in compiled code: a bare pointer to a record, or to the first of a list. Nothing checks an index.

numba's own records hide from LLVM that two fields cannot overlap, so it reloads each after every store.
Nor can they lie in groups, whose like fields are read and written together as lanes.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)

from study_lib.mechanics.numerics.lanes import VECTOR, Lanes, LanesType, lanes
from study_lib.mechanics.numerics.records import LANES, WORD, fields, layout

Record = TypeVar("Record")

_INTEGER = ir.IntType(64)
_POINTER = _INTEGER.as_pointer()
_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean}


class View(types.Type):
    """`form` is "plain", "lane" for one record of a group, or "group" for all of them."""

    def __init__(self, declared: type, form: str = "plain") -> None:
        self.declared, self.form = declared, form
        super().__init__(f"{declared.__module__}.{declared.__name__}.{form}")

    def field(self, name: str) -> Any:
        kind, shape = fields(self.declared)[name]
        if kind in _NUMBERS:
            return lanes if self.form == "group" and kind is float else _NUMBERS[kind]
        return View(kind, "lane" if len(shape) == 2 else self.form)

    def address(self, builder: Any, record: Any, name: str) -> Any:
        places: Any = layout(self.declared).fields
        words = places[name][1] // WORD
        return _advance(builder, record, _INTEGER(words), 1 if self.form == "plain" else LANES)

    def mark(self, builder: Any, access: Any, name: str) -> Any:
        """Tell LLVM that no other field shares this one's memory."""
        node = builder.module.add_metadata
        field = node([f"{self.declared.__name__}.{name}", node(["records"])])
        access.set_metadata("tbaa", node([field, field, _INTEGER(0)]))
        return access


register_model(View)(lambda manager, kind: models.PrimitiveModel(manager, kind, _POINTER))
unbox(View)(lambda _, address, c: NativeValue(c.builder.bitcast(c.pyapi.long_as_voidptr(address), _POINTER)))


def _advance(builder: Any, pointer: Any, count: Any, words: int) -> Any:
    offset = _INTEGER(count.constant * words) if isinstance(count, ir.Constant) else None
    return builder.gep(pointer, [offset or builder.mul(count, _INTEGER(words))], inbounds=True)


@infer_getattr
class _Fields(AttributeTemplate):
    key = View

    def generic_resolve(self, view: View, name: str) -> Any:
        return view.field(name) if name in fields(view.declared) else None


@lower_getattr_generic(View)
def _read(context: Any, builder: Any, view: View, record: Any, name: str) -> Any:
    kind, address = view.field(name), view.address(builder, record, name)
    if isinstance(kind, View):
        return address
    address = builder.bitcast(address, context.get_value_type(kind).as_pointer())
    return view.mark(builder, builder.load(address, align=WORD), name)


@lower_setattr_generic(View)
def _write(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (view, kind), (record, value) = signature.args, values
    if isinstance(kind, View):
        raise TypeError(f"{name} is a record; copy into it with `assign`")
    address = builder.bitcast(view.address(builder, record, name), value.type.as_pointer())
    view.mark(builder, builder.store(value, address, align=WORD), name)


def _indexing(function: Any, forms: dict[str, str], emit: Callable[..., Any]) -> None:
    """`forms` maps that of the view to that of the result. `emit` also gets the words in one record."""

    def typed(view: Any, index: Any) -> Any:
        if isinstance(view, View) and view.form in forms:
            return View(view.declared, forms[view.form])(view, types.int64)
        return None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        view = signature.args[0]
        return emit(builder, view, *values, layout(view.declared).itemsize // WORD)

    type_callable(function)(lambda context: typed)
    lower_builtin(function, View, types.Integer)(build)


def _item(builder: Any, view: View, first: Any, index: Any, words: int) -> Any:
    if view.form == "lane":
        within = builder.and_(index, _INTEGER(LANES - 1))
        first, index = _advance(builder, first, within, 1), builder.sub(index, within)
    return _advance(builder, first, index, words)


def group(items: list[Record], number: int) -> Record:
    """The records of one group as a single one, whose floats are lanes."""
    raise NotImplementedError("only compiled code has groups")


def lane(records: Record, number: int) -> Record:
    """One record of a group."""
    raise NotImplementedError("only compiled code has groups")


def assign(target: Record, source: Record) -> None:
    """Copy a record that holds no list. One record fills every lane of a group."""
    raise NotImplementedError("only compiled code has views")


_indexing(operator.getitem, {"plain": "plain", "lane": "lane"}, _item)
_indexing(
    group, {"lane": "group"}, lambda builder, _, first, n, words: _advance(builder, first, n, LANES * words)
)
_indexing(lane, {"group": "lane"}, lambda builder, _, first, n, words: _advance(builder, first, n, 1))
type_callable(assign)(lambda context: lambda a, b: types.none if a.declared is b.declared else None)


@lower_builtin(assign, View, View)
def _assign(context: Any, builder: Any, signature: Any, values: Any) -> None:
    (target, source), (into, out_of) = signature.args, values
    for name in fields(source.declared):
        kind, value = target.field(name), _read(context, builder, source, out_of, name)
        value = context.cast(builder, value, source.field(name), kind)
        _write(context, builder, types.none(target, kind), (into, value), name)


def gather(items: list[Record], numbers: Lanes, count: int) -> tuple[Lanes, ...]:
    """Each field of the records with these numbers. The list lies in groups, and `count` of it is in use."""
    raise NotImplementedError("only compiled code has groups")


type_callable(gather)(lambda context: lambda view, a, b: types.UniTuple(lanes, len(fields(view.declared))))


@lower_builtin(gather, View, LanesType, types.Integer)
def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    view, (first, numbers, count) = signature.args[0], values
    names, words = fields(view.declared), layout(view.declared).itemsize // WORD
    numbers = builder.fptosi(numbers, ir.VectorType(_INTEGER, LANES))
    found = [cgutils.alloca_once(builder, VECTOR) for _ in names]
    # AVX-512 picks from 16 numbers in one instruction. Reading lane by lane takes much longer.
    permutes = "+avx512f" in context.codegen().magic_tuple()[2].split(",")
    few = builder.icmp_signed("<=", count, _INTEGER(4 * LANES if permutes else -1))
    with builder.if_else(few) as (from_registers, from_memory):
        with from_registers:
            kind = ir.FunctionType(VECTOR, [VECTOR, numbers.type, VECTOR])
            pick = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.vpermi2var.pd.512")
            groups = [_advance(builder, first, _INTEGER(n), LANES * words) for n in range(4)]
            is_low = builder.icmp_signed("<", numbers, numbers.type(2 * LANES))
            for name, place in zip(names if permutes else (), found, strict=False):
                a, b, c, d = (_read(context, builder, View(view.declared, "group"), g, name) for g in groups)
                low, high = builder.call(pick, [a, numbers, b]), builder.call(pick, [c, numbers, d])
                builder.store(builder.select(is_low, low, high), place)
        with from_memory:
            for index in map(_INTEGER, range(LANES)):
                record = _item(builder, view, first, builder.extract_element(numbers, index), words)
                for name, place in zip(names, found, strict=True):
                    value = _read(context, builder, view, record, name)
                    builder.store(builder.insert_element(builder.load(place), value, index), place)
    return context.make_tuple(builder, signature.return_type, [builder.load(place) for place in found])
