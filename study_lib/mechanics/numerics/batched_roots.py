"""Roots of many equations at once, in numpy.

`scipy.optimize.elementwise.find_root` does this too, but its bookkeeping costs several times as much as the
closed forms that are solved here, and it gives up when rounding puts a root just outside its bracket.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.data.columns import Floats

_BLOCK = 8192  # keeps the working arrays in the processor's cache
_RELATIVE_TOLERANCE = 2.0**-52
_ABSOLUTE_TOLERANCE = 1e-30
_MOST_STEPS = 300


def falling_root(
    function: Callable[..., Floats], low: Floats | float, high: Floats | float, *columns: NDArray[Any]
) -> Floats:
    """Where `function(x, *columns)` turns from positive to negative, to full precision.

    That is `low` if the function is not positive there, and else `high` if it is not negative there. The
    arguments broadcast, and no root depends on the others. NaN at either end gives NaN.
    """
    arrays = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float), *columns)
    flat = [array.ravel() for array in arrays]
    roots = np.empty(flat[0].size)
    with np.errstate(all="ignore"):
        for start in range(0, roots.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            roots[block] = _between(function, *(array[block] for array in flat))
    return roots.reshape(arrays[0].shape)


def first_falling_root(function: Callable[..., Floats], stations: Floats, *columns: Floats) -> Floats:
    """The root in the first step that ends on a value of 0 or less; NaN if no step does."""
    # A few stations at a time keep the arrays small.
    groups = np.array_split(stations[:, None], 1 + len(columns[0]) * len(stations) // (64 * _BLOCK))
    reached = np.vstack([function(group, *columns) <= 0 for group in groups])
    first = reached.argmax(axis=0)
    high = np.where(reached.any(axis=0), stations[first], np.nan)
    return falling_root(function, stations[np.maximum(0, first - 1)], high, *columns)


def _between(function: Callable[..., Floats], low: Floats, high: Floats, *columns: NDArray[Any]) -> Floats:
    """Chandrupatla (1997): inverse quadratic steps where they are safe, bisection elsewhere."""
    at_low, at_high = function(low, *columns), function(high, *columns)
    roots = np.select([np.isnan(at_low + at_high), at_low <= 0, at_high >= 0], [np.nan, low, high], np.nan)
    rows: NDArray[Any] = np.flatnonzero((at_low > 0) & (at_high < 0))
    new, f_new, other, f_other, *data = (array[rows] for array in (low, at_low, high, at_high, *columns))
    fraction = np.full(rows.size, 0.5)
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        x = new + fraction * (other - new)
        f = function(x, *data)
        crossed = (f > 0) != (f_new > 0)
        old, f_old = np.where(crossed, other, new), np.where(crossed, f_other, f_new)
        other, f_other = np.where(crossed, new, other), np.where(crossed, f_new, f_other)
        new, f_new = x, f
        margin = (_RELATIVE_TOLERANCE * np.abs(new) + _ABSOLUTE_TOLERANCE) / np.abs(other - new)
        fraction = np.clip(_step(new, other, old, f_new, f_other, f_old), margin, 1 - margin)
        done = (margin >= 0.5) | (f == 0)
        if done.any():
            roots[rows[done]] = np.where(np.abs(f_new) < np.abs(f_other), new, other)[done]
            left = np.flatnonzero(~done)
            rows, fraction, new, f_new, other, f_other, *data = (
                array[left] for array in (rows, fraction, new, f_new, other, f_other, *data)
            )
    return roots


def _step(a: Floats, b: Floats, c: Floats, fa: Floats, fb: Floats, fc: Floats) -> Floats:
    """The share of the way from `a` to `b` at which to look next; `c` is the point just dropped."""
    position, level = (a - b) / (c - b), (fa - fb) / (fc - fb)
    safe = (level**2 < position) & ((1 - level) ** 2 < 1 - position)
    return np.where(safe, fa / (fc - fb) * ((c - a) / (b - a) * fb / (fc - fa) + fc / (fa - fb)), 0.5)
