"""Annotated classes as numpy records, which compiled code passes around as one pointer.

A field is a `float`, `int`, `bool`, another such class, or `Annotated[list[ONE_OF_THOSE], LENGTH]`.
The classes are never instantiated: they give the layout, and the types for mypy.
"""

from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray


def records(declared: type, count: int, /, **columns: Any) -> NDArray[Any]:
    """`count` records, with zeros in the fields that are not given."""
    table = np.zeros(count, _layout(declared))
    for name, values in columns.items():
        table[name] = values
    return table


@cache
def _layout(declared: Any) -> np.dtype[Any]:
    if get_origin(declared) is Annotated:
        listed, length = get_args(declared)
        return np.dtype((_layout(get_args(listed)[0]), (length,)))
    if declared in (float, int, bool):
        return np.dtype(declared)
    fields = get_type_hints(declared, include_extras=True)
    return np.dtype([(name, _layout(kind)) for name, kind in fields.items()], align=True)
