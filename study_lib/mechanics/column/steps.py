"""Following the load path, step by step, to its first event: loss of stability, or a limit."""

import math
from typing import NamedTuple

from study_lib.mechanics.column import data, states
from study_lib.mechanics.column.data import Bar, Mesh, State
from study_lib.mechanics.column.linear_system import equilibrate
from study_lib.mechanics.column.response import remember
from study_lib.mechanics.numerics.compiled import lean


class Arc(NamedTuple):
    width: float
    """In controlled strain."""
    rise: float
    """The load that the first tangent gains before it meets the second."""


@lean
def arc_to(bar: Bar, end: State, end_slope: float) -> Arc:
    width = states.controlled(bar, end) - states.controlled(bar, bar.accepted)
    slope = 1 / states.controlled(bar, bar.tangent)
    meeting = width / 2
    if abs(slope - end_slope) > 1e-6 * abs(slope):
        meeting = (end.load - bar.accepted.load - end_slope * width) / (slope - end_slope)
    return Arc(width, slope * (min(meeting, width) if meeting > 0 else 0.0))


@lean
def point_on_arc(bar: Bar, result: State, end: State, arc: Arc, share: float) -> None:
    states.combine(bar, result, 1 - share**2, bar.accepted, share**2, end)
    states.combine(bar, result, 1.0, result, 2 * share * (1 - share) * arc.rise, bar.tangent)


@lean
def top_of_arc(bar: Bar, arc: Arc) -> tuple[float, float]:
    """Where the arc to `bar.beyond` is highest, and how far the true top may be from that load.

    It lies above both ends and below both tangents. A far end that is much the higher is not trusted alone.
    """
    if arc.rise == 0:
        # The path is hollow before the far end, so only the near tangent bounds the top.
        return 0.0, arc.width / states.controlled(bar, bar.tangent)
    fall = max(bar.accepted.load + arc.rise - bar.beyond.load, 0.0)
    return arc.rise / (arc.rise + fall), max(min(arc.rise, fall), arc.rise / 20)


@lean
def step_towards(bar: Bar, arc: Arc, share: float) -> float:
    """The step to a point of the arc, kept clear of its ends so that a bracket always narrows."""
    step = 2 * share * (1 - share) * arc.rise * states.controlled(bar, bar.tangent) + share**2 * arc.width
    return min(max(step, 0.15 * arc.width), 0.85 * arc.width)


@lean
def stop_on_arc(bar: Bar, arc: Arc, share: float) -> None:
    """Take a point of the arc to `bar.beyond` as the peak."""
    point_on_arc(bar, bar.peak, bar.beyond, arc, share)
    if bar.wants_path and share > 0:
        record_arc(bar, bar.beyond, arc, share)


@lean
def record_arc(bar: Bar, end: State, arc: Arc, share: float) -> None:
    """Record the arc up to `share` of the way, filling in a long step."""
    count = int(share * arc.width / (states.PATH_SPACING * states.controlled(bar, end))) + 1
    for point in range(1, count + 1):
        point_on_arc(bar, bar.correction, end, arc, share * (point / count))
        states.record(bar, bar.correction)


# Larger steps, as a share of the yield strain, get no looser tolerance: a whole plate may yield within it.
_LONG_STEP = 0.25


@lean
def take_first_step(bar: Bar) -> bool:
    """Cover the elastic range at once, or as much of it as the limits allow."""
    load = 0.98 * bar.critical_load
    if bar.first_yield_load < load:
        load = 0.999 * bar.first_yield_load
    if bar.material.kind == data.RAMBERG_OSGOOD:
        load *= 0.3
    while not (_load_at_once(bar, load) and bar.stable and states.limit_usage(bar, bar.trial) < 1):
        load /= 2
        if not load > 0:
            return False
    if bar.wants_path:
        bar.path_length = 0
        states.record_point(bar, 0.0, 0.0, 0.0)
        for point in range(1, states.POINTS_BEFORE_YIELD + 1):
            # The points close up towards the end, where the deflection grows fastest.
            _load_at_once(bar, load * (1 - (1 - point / states.POINTS_BEFORE_YIELD) ** 2))
            states.record(bar, bar.trial)
    accept(bar)
    return True


@lean
def _load_at_once(bar: Bar, load: float) -> bool:
    states.unload(bar, bar.trial)
    bar.trial.load = load
    return equilibrate(bar, math.nan, math.inf, 1e-5 * load, math.inf)


@lean
def accept(bar: Bar) -> None:
    states.copy(bar, bar.accepted, bar.trial)
    states.copy(bar, bar.tangent, bar.trial_tangent)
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
    if bar.material.kind == data.BILINEAR and bar.material.modulus_ratio == 0:
        return (1 - bar.accepted.load) * states.controlled(bar, bar.tangent)
    return math.inf


@lean
def try_step(bar: Bar, step: float, tolerance: float, load_tolerance: float) -> bool:
    """Add `step` to the controlled strain, starting along the tangent. The result is `bar.trial`."""
    states.combine(bar, bar.trial, 1.0, bar.accepted, step / states.controlled(bar, bar.tangent), bar.tangent)
    strain, reach = states.controlled(bar, bar.accepted) + step, 4 * step + 0.5
    return equilibrate(bar, strain, reach, tolerance * min(step, _LONG_STEP), load_tolerance)


_MOST_STEPS = 5000
# A long step can fail, or land on an unstable branch, well short of the peak. One this short is believed.
_SHORTEST_STEP = 1e-6
# Steps aim just past a limit and may end a little further; the state at the limit is then interpolated.
_AIM, _OVERRUN = 1.0005, 1.001


@lean
def follow_path(bar: Bar, mesh: Mesh) -> int:
    """Leave the state at the first event in `bar.peak`, and return that event.

    A stable step is accepted. One that ends on the falling side brackets the top, and the next steps
    narrow the bracket. Any other is halved.
    """
    if not take_first_step(bar):
        return data.LOST
    choose_control(bar, bar.tangent)
    strain = states.greatest_strain(bar, bar.accepted)
    step, growth, bracketed, event = mesh.step * strain, 2.0, False, data.TOP
    for _ in range(_MOST_STEPS):
        step = min(step, step_to_squash(bar), _AIM * bar.strain_limit - states.controlled(bar, bar.accepted))
        converged = try_step(bar, step, mesh.newton_tolerance, 5 * mesh.load_tolerance)
        usage = states.limit_usage(bar, bar.trial)
        gain = (bar.trial.load / bar.accepted.load - 1) / mesh.load_tolerance

        if converged and usage > _OVERRUN:
            used = states.limit_usage(bar, bar.accepted)
            step, bracketed = step * (_AIM - used) / (usage - used), False
        elif converged and bar.stable and gain > -0.25:
            if usage >= 1:
                return _stop_at_limit(bar, usage)
            _advance(bar, keep_control=bracketed)
            strain = states.greatest_strain(bar, bar.accepted)
            step, growth = min(growth * step, mesh.step * strain), 2.0
        elif converged and _is_past_top(bar, step):
            _keep_as_beyond(bar)
            bracketed = True
        else:
            step, growth, bracketed = step / 2, 1.0, False
            if converged:
                event = data.BIFURCATION if bar.symmetry_breaks else data.TOP
                if bar.symmetry_breaks and abs(gain) < 0.25:
                    states.copy(bar, bar.peak, bar.accepted)
                    return event
            elif step < mesh.step * strain / 6:
                _control_where_it_failed(bar)

        if bracketed:
            arc = arc_to(bar, bar.beyond, bar.beyond_slope)
            share, doubt = top_of_arc(bar, arc)
            if doubt < mesh.load_tolerance * bar.accepted.load:
                stop_on_arc(bar, arc, share)
                return data.TOP
            step = step_towards(bar, arc, share)
        if step < _SHORTEST_STEP * strain:
            states.copy(bar, bar.peak, bar.accepted)
            return event
    return data.LOST


@lean
def _advance(bar: Bar, keep_control: bool) -> None:
    if bar.wants_path:
        record_arc(bar, bar.trial, arc_to(bar, bar.trial, 1 / states.controlled(bar, bar.trial_tangent)), 1.0)
    accept(bar)
    if not keep_control:
        choose_control(bar, bar.tangent)


@lean
def _control_where_it_failed(bar: Bar) -> None:
    """A section that is about to give way elsewhere makes every step fail, until its strain is prescribed."""
    states.combine(bar, bar.correction, 1.0, bar.trial, -1.0, bar.accepted)
    choose_control(bar, bar.correction)


@lean
def _is_past_top(bar: Bar, step: float) -> bool:
    """Whether the trial state is on the falling side of the same, rounded path."""
    falls = not bar.stable and not bar.symmetry_breaks and states.controlled(bar, bar.trial_tangent) < 0
    below_tangent = (bar.trial.load - bar.accepted.load) * states.controlled(bar, bar.tangent) < step
    # A hinge away from the controlled station can be far past the top, with much of the load already shed.
    near = states.greatest_strain(bar, bar.trial) < states.greatest_strain(bar, bar.accepted) + 1.5 * step
    return falls and below_tangent and near and _has_bent_further(bar)


@lean
def _has_bent_further(bar: Bar) -> bool:
    """A step that is too long can land on another branch, where the bar has straightened."""
    before, after, station = bar.accepted, bar.trial, bar.control.station
    growth = 0.0
    for i in range(bar.last + 1):
        growth += before.at[i].deflection * (after.at[i].deflection - before.at[i].deflection)
    bending = after.at[station].curvature - before.at[station].curvature
    return growth > 0 and bending * bar.control.curvature > 0


@lean
def _keep_as_beyond(bar: Bar) -> None:
    states.copy(bar, bar.beyond, bar.trial)
    bar.beyond_slope = 1 / states.controlled(bar, bar.trial_tangent)


@lean
def _stop_at_limit(bar: Bar, usage: float) -> int:
    _keep_as_beyond(bar)
    arc = arc_to(bar, bar.beyond, bar.beyond_slope)
    low, high = 0.0, 1.0
    while high - low > 1e-9:
        share = (low + high) / 2
        point_on_arc(bar, bar.peak, bar.beyond, arc, share)
        low, high = (share, high) if states.limit_usage(bar, bar.peak) < 1 else (low, share)
    stop_on_arc(bar, arc, low)
    return (
        data.STRAIN_LIMIT
        if states.greatest_strain(bar, bar.beyond) / bar.strain_limit >= usage
        else data.DEFLECTION_LIMIT
    )
