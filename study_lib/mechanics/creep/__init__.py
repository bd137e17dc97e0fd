"""The growth of a bow in a compressed bar that creeps by Norton's law.

The bar is a cantilever, with x from 0 at the clamp to 1 at the tip. Deflections are over the radius of
gyration r, forces over the total load, and moments over their product. Time is the creep strain of the
straight bar times (length / r)^2.

The helpers here are bounded in memory, and give a case the same bits in any batch.
"""

from collections.abc import Callable, Sequence

import numpy as np

from study_lib.data.columns import Floats

_BLOCK = 128


def for_distinct(function: Callable[..., Sequence[Floats]], *columns: Floats) -> list[Floats]:
    """Call `function(*columns)` on the distinct rows, a block at a time, and spread its results back."""
    order = np.lexsort(columns)
    rows = np.stack(columns)[:, order]
    is_new = np.append(True, (rows[:, 1:] != rows[:, :-1]).any(axis=0))
    source = np.empty_like(order)
    source[order] = np.cumsum(is_new) - 1
    distinct = np.ascontiguousarray(rows[:, is_new])
    blocks = [function(*distinct[:, at : at + _BLOCK]) for at in range(0, distinct.shape[1], _BLOCK)]
    return [np.concatenate(pieces)[source] for pieces in zip(*blocks, strict=True)]


def dot(left: Floats, right: Floats) -> Floats:
    """The product over the last axis. With `@`, the order of the sum would depend on the batch's size."""
    return np.multiply(left, right, order="C").sum(axis=-1)


def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (1 + points) / 2, weights / 2
