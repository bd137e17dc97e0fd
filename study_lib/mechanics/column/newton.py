"""Equilibrium by Newton's method."""

import math

from study_lib.mechanics.column.data import Bar
from study_lib.mechanics.column.linear_system import linearise
from study_lib.mechanics.column.states import combine, controlled, greatest_strain
from study_lib.mechanics.numerics.compiled import lean

_MOST_ITERATIONS = 20
_MOST_CUTS = 5


@lean
def equilibrate(
    bar: Bar, strain: float, reach: float, strain_tolerance: float, load_tolerance: float
) -> bool:
    """Bring `bar.trial` to equilibrium at a controlled strain, or at its own load if that is NaN.

    No iteration changes a strain by more than `reach`, which shrinks each time that it is needed:
    a section with almost no elastic core would otherwise throw the iterate from side to side.
    """
    trial, correction, tangent = bar.trial, bar.correction, bar.trial_tangent
    cuts = 0
    for _ in range(_MOST_ITERATIONS):
        linearise(bar)
        load_change = 0.0
        if not math.isnan(strain):
            lacking = strain - controlled(bar, trial) - controlled(bar, correction)
            load_change = lacking / controlled(bar, tangent)
            combine(bar, correction, 1.0, correction, load_change, tangent)
        change = greatest_strain(bar, correction)
        if cuts == _MOST_CUTS or not change + abs(load_change) < math.inf:
            return False
        share = 1.0
        if change > reach:
            share, reach, cuts = reach / change, reach / 2, cuts + 1
        combine(bar, trial, 1.0, trial, share, correction)
        settled = change < strain_tolerance and abs(load_change) < load_tolerance * trial.load
        # An iterate whose load overshoots can look unstable for that reason alone.
        if settled and (bar.stable or not abs(load_change * controlled(bar, tangent)) > strain / 4):
            return True
    return False
