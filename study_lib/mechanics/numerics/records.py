"""Annotated classes as numpy records, which compiled code reads and writes through `views`.

A field is a `float`, `int`, `bool`, another such class, or `Annotated[list[SUCH_A_CLASS], LENGTH]`.
A list of `Annotated[list[SUCH_A_CLASS], GROUPS, LANES]` lies in groups, with like fields side by side.
The classes are never instantiated: they give the layout, and the types for mypy.
"""

import mmap
from functools import cache
from typing import Annotated, Any, TypeAlias, get_args, get_origin, get_type_hints

import numpy as np

LANES = 8
WORD = 8
"""The bytes that a number takes, and a bool too."""

Records: TypeAlias = Any
"""A numpy array in Python, and a list of its class in compiled code."""

# Records are filled in blocks that stay in the processor's cache from one field to the next.
_BLOCK = 2048


def records(declared: type, count: int, /, **columns: Any) -> Records:
    """`count` records, with zeros in the fields that are not given."""
    table = np.empty(count, layout(declared))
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


def scratch(declared: type) -> Records:
    """One large record of zeros. It starts on a page, and takes memory only for the pages that are used."""
    return np.frombuffer(mmap.mmap(-1, layout(declared).itemsize), layout(declared))


@cache
def fields(declared: type) -> dict[str, tuple[type, tuple[int, ...]]]:
    """The class of each field, or of its items, and its shape."""
    found = {}
    for name, hint in get_type_hints(declared, include_extras=True).items():
        parts = get_args(hint)
        found[name] = (get_args(parts[0])[0], parts[1:]) if get_origin(hint) is Annotated else (hint, ())
    return found


@cache
def layout(declared: type) -> np.dtype[Any]:
    if declared in (float, int, bool):
        return np.dtype(declared)
    formats = [np.dtype((layout(kind), shape)) for kind, shape in fields(declared).values()]
    offsets, size = [], 0
    for field in formats:
        if field.itemsize > 4096:  # So that no group straddles two lines of the cache.
            size += -size % (LANES * WORD)
        offsets.append(size)
        size += max(field.itemsize, WORD)
    return np.dtype(
        {"names": list(fields(declared)), "formats": formats, "offsets": offsets, "itemsize": size}
    )
