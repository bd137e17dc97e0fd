"""Single steps along the load path, and the curve that joins two of its points."""

import math
from typing import NamedTuple

from study_lib.mechanics.column.data import RAMBERG_OSGOOD, Bar, State
from study_lib.mechanics.column.newton import equilibrate
from study_lib.mechanics.column.recording import POINTS_BEFORE_YIELD, record, record_point
from study_lib.mechanics.column.response import remember
from study_lib.mechanics.column.states import (
    combine,
    controlled,
    copy,
    greatest_deflection,
    greatest_strain,
    unload,
)
from study_lib.mechanics.compiled import lean

# Recorded points lie no further apart than this share of the controlled strain.
PATH_SPACING = 0.04


class Arc(NamedTuple):
    """The path from the accepted state to another: a parabola that touches the tangents at both."""

    width: float
    """In controlled strain."""
    rise: float
    """The load that the first tangent gains before it meets the second."""


@lean
def limit_usage(bar: Bar, state: State) -> float:
    """1 where the first of the two limits is reached."""
    strain, deflection = greatest_strain(bar, state), greatest_deflection(bar, state)
    return max(strain / bar.strain_limit, deflection / bar.deflection_limit)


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
    return equilibrate(bar, math.nan, math.inf, 1e-5 * load)


@lean
def accept(bar: Bar) -> None:
    copy(bar, bar.accepted, bar.trial)
    copy(bar, bar.tangent, bar.trial_tangent)
    for i in range(bar.last + 1):
        remember(bar, bar.stations[i], bar.trial.at[i].axial, bar.trial.at[i].curvature)


@lean
def choose_control(bar: Bar) -> None:
    """Prescribe the edge strain where it grows fastest. Its signs are held, or tension would satisfy it."""
    fastest = -math.inf
    for i in range(bar.last + 1):
        now, rate = bar.accepted.at[i], bar.tangent.at[i]
        axial = math.copysign(1.0, now.axial)
        curvature = math.copysign(bar.section.extreme_fibre, now.curvature)
        growth = axial * rate.axial + curvature * rate.curvature
        if growth > fastest:
            fastest = growth
            bar.control.station, bar.control.axial, bar.control.curvature = i, axial, curvature


@lean
def try_step(bar: Bar, step: float, tolerance: float) -> bool:
    """Add `step` to the controlled strain, starting along the tangent. The result is `bar.trial`."""
    combine(bar, bar.trial, 1.0, bar.accepted, step / controlled(bar, bar.tangent), bar.tangent)
    return equilibrate(bar, controlled(bar, bar.accepted) + step, 4 * step, tolerance * step)


@lean
def arc_to(bar: Bar, end: State, end_slope: float) -> Arc:
    width = controlled(bar, end) - controlled(bar, bar.accepted)
    slope = 1 / controlled(bar, bar.tangent)
    meeting = (end.load - bar.accepted.load - end_slope * width) / (slope - end_slope)
    return Arc(width, slope * (min(meeting, width) if meeting > 0 else 0.0))


@lean
def point_on_arc(bar: Bar, result: State, end: State, arc: Arc, share: float) -> None:
    combine(bar, result, 1 - share**2, bar.accepted, share**2, end)
    combine(bar, result, 1.0, result, 2 * share * (1 - share) * arc.rise, bar.tangent)


@lean
def record_arc(bar: Bar, end: State, arc: Arc, share: float) -> None:
    """Record the arc up to `share` of the way, filling in a long step."""
    count = int(share * arc.width / (PATH_SPACING * controlled(bar, end))) + 1
    for point in range(1, count + 1):
        point_on_arc(bar, bar.correction, end, arc, share * (point / count))
        record(bar, bar.correction)
