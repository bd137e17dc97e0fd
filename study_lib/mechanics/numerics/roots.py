"""Roots and maxima of one variable, inside compiled code.

Each search calls `function(x, data)`, where `data` is whatever the function needs, often a named tuple.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from study_lib.mechanics.numerics.compiled import inlined, lean

Data = TypeVar("Data")

_EPSILON = 2.0**-52
_GOLDEN = (3 - math.sqrt(5)) / 2


@inlined
def find_root(
    function: Callable[[float, Data], float], data: Data, low: float, high: float, tolerance: float
) -> float:
    """A zero between two points, to an absolute tolerance; NaN if the ends have one sign.

    Chandrupatla (1997): inverse quadratic steps where they are safe, bisection elsewhere.
    """
    new, f_new = low, function(low, data)
    other, f_other = high, function(high, data)
    best = math.nan
    if f_new == 0 or f_other == 0:
        best = new if f_new == 0 else other
    elif (f_new < 0 and f_other > 0) or (f_new > 0 and f_other < 0):
        fraction = 0.5
        for _ in range(200):
            x = new + fraction * (other - new)
            f = function(x, data)
            old, f_old = new, f_new
            if (f > 0) != (f_new > 0):
                old, f_old, other, f_other = other, f_other, new, f_new
            new, f_new = x, f
            best = new if abs(f_new) < abs(f_other) else other
            margin = (2 * _EPSILON * abs(best) + tolerance / 2) / abs(other - new)
            if f == 0 or margin >= 0.5:
                break
            fraction = _next_fraction(new, other, old, f_new, f_other, f_old)
            fraction = min(max(fraction, margin), 1 - margin)
    return best


@lean
def _next_fraction(a: float, b: float, c: float, fa: float, fb: float, fc: float) -> float:
    position, level = (a - b) / (c - b), (fa - fb) / (fc - fb)
    if level * level < position and (1 - level) * (1 - level) < 1 - position:
        return fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return 0.5


@inlined
def find_maximum(
    function: Callable[[float, Data], float], data: Data, low: float, high: float, tolerance: float
) -> tuple[float, float]:
    """The place and value of a single top between two points, by golden sections."""
    best = low + _GOLDEN * (high - low)
    f_best = function(best, data)
    while high - low > tolerance + 4 * _EPSILON * abs(best):
        far = high if high - best > best - low else low
        x = best + _GOLDEN * (far - best)
        f = function(x, data)
        if f > f_best:
            best, x, f_best = x, best, f
        if x < best:
            low = x
        else:
            high = x
    return best, f_best
