"""Annotated classes as numpy records, which compiled code passes around as one pointer.

A field is a `float`, `int`, `bool`, another such class, or `Annotated[list[ONE_OF_THOSE], LENGTH]`.
The classes are never instantiated: they give the layout, and the types for mypy.
"""

import mmap
from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

# Records are filled in blocks that stay in the processor's cache from one field to the next.
_BLOCK = 2048


def records(declared: type, count: int, /, **columns: Any) -> NDArray[Any]:
    """`count` records, with zeros in the fields that are not given."""
    table = np.empty(count, _layout(declared))
    given = {name: np.broadcast_to(values, count) for name, values in columns.items()}
    whole = {name: values for name, values in given.items() if values.strides != (0,)}
    common: Any = np.zeros(1, table.dtype)
    for name in given.keys() - whole.keys():
        common[name] = given[name][:1] if count else 0
    for start in range(0, count, _BLOCK):
        block = table[start : start + _BLOCK]
        block.view(np.uint8).reshape(len(block), -1)[:] = common.view(np.uint8)
        for name, values in whole.items():
            block[name] = values[start : start + _BLOCK]
    return table


def scratch(declared: type) -> NDArray[Any]:
    """One large record of zeros. It starts on a page, and takes memory only for the pages that are used."""
    layout = _layout(declared)
    return np.frombuffer(mmap.mmap(-1, layout.itemsize), layout)


@cache
def _layout(declared: Any) -> np.dtype[Any]:
    if get_origin(declared) is Annotated:
        listed, length = get_args(declared)
        return np.dtype((_layout(get_args(listed)[0]), (length,)))
    if declared in (float, int, bool):
        return np.dtype(declared)
    fields = get_type_hints(declared, include_extras=True)
    return np.dtype([(name, _layout(kind)) for name, kind in fields.items()], align=True)
