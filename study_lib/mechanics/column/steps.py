"""Single steps along the load path."""

import math

from study_lib.mechanics.column.data import BILINEAR, RAMBERG_OSGOOD, Bar, State
from study_lib.mechanics.column.newton import equilibrate
from study_lib.mechanics.column.recording import POINTS_BEFORE_YIELD, record, record_point
from study_lib.mechanics.column.response import remember
from study_lib.mechanics.column.states import combine, controlled, copy, limit_usage, unload
from study_lib.mechanics.numerics.compiled import lean

# Larger steps, as a share of the yield strain, get no looser tolerance: a whole plate may yield within it.
_LONG_STEP = 0.25


@lean
def take_first_step(bar: Bar) -> bool:
    """Cover the elastic range at once, or as much of it as the limits allow."""
    load = 0.98 * bar.critical_load
    if bar.first_yield_load < load:
        load = 0.999 * bar.first_yield_load
    if bar.material.kind == RAMBERG_OSGOOD:
        load *= 0.3
    while not (_load_at_once(bar, load) and bar.stable and limit_usage(bar, bar.trial) < 1):
        load /= 2
        if not load > 0:
            return False
    if bar.wants_path:
        bar.path_length = 0
        record_point(bar, 0.0, 0.0, 0.0)
        for point in range(1, POINTS_BEFORE_YIELD + 1):
            # The points close up towards the end, where the deflection grows fastest.
            _load_at_once(bar, load * (1 - (1 - point / POINTS_BEFORE_YIELD) ** 2))
            record(bar, bar.trial)
    accept(bar)
    return True


@lean
def _load_at_once(bar: Bar, load: float) -> bool:
    unload(bar, bar.trial)
    bar.trial.load = load
    return equilibrate(bar, math.nan, math.inf, 1e-5 * load, math.inf)


@lean
def accept(bar: Bar) -> None:
    copy(bar, bar.accepted, bar.trial)
    copy(bar, bar.tangent, bar.trial_tangent)
    for i in range(bar.last + 1):
        remember(bar, bar.stations[i], bar.trial.at[i].axial, bar.trial.at[i].curvature)


@lean
def choose_control(bar: Bar, change: State) -> None:
    """Prescribe the edge strain where `change` adds most to it. Fixed signs rule out a root in tension."""
    fastest = -math.inf
    for i in range(bar.last + 1):
        now, rate = bar.accepted.at[i], bar.tangent.at[i]
        axial = math.copysign(1.0, now.axial)
        curvature = math.copysign(bar.section.extreme_fibre, now.curvature)
        growth = axial * change.at[i].axial + curvature * change.at[i].curvature
        if growth > fastest and axial * rate.axial + curvature * rate.curvature > 0:
            fastest = growth
            bar.control.station, bar.control.axial, bar.control.curvature = i, axial, curvature


@lean
def step_to_squash(bar: Bar) -> float:
    """The step at which the tangent reaches the squash load, if the material cannot harden beyond it."""
    if bar.material.kind == BILINEAR and bar.material.modulus_ratio == 0:
        return (1 - bar.accepted.load) * controlled(bar, bar.tangent)
    return math.inf


@lean
def try_step(bar: Bar, step: float, tolerance: float, load_tolerance: float) -> bool:
    """Add `step` to the controlled strain, starting along the tangent. The result is `bar.trial`."""
    combine(bar, bar.trial, 1.0, bar.accepted, step / controlled(bar, bar.tangent), bar.tangent)
    strain, reach = controlled(bar, bar.accepted) + step, 4 * step + 0.5
    return equilibrate(bar, strain, reach, tolerance * min(step, _LONG_STEP), load_tolerance)
