"""Following the load path to its first event: loss of stability, or a limit."""

from study_lib.mechanics.column.data import BIFURCATION, DEFLECTION_LIMIT, LOST, STRAIN_LIMIT, TOP, Bar
from study_lib.mechanics.column.meshes import Mesh
from study_lib.mechanics.column.states import controlled, copy, greatest_strain
from study_lib.mechanics.column.steps import (
    Arc,
    accept,
    arc_to,
    choose_control,
    limit_usage,
    point_on_arc,
    record_arc,
    take_first_step,
    try_step,
)
from study_lib.mechanics.compiled import lean

_MOST_STEPS = 5000
# A long step can fail, or land on an unstable branch, well short of the peak. One this short is believed.
_SHORTEST_STEP = 1e-6
# A step may end this far past a limit; the state at the limit is then interpolated.
_OVERRUN = 1e-3


@lean
def follow_path(bar: Bar, mesh: Mesh) -> int:
    """Leave the state at the first event in `bar.peak`, and return that event."""
    if not take_first_step(bar):
        return LOST
    choose_control(bar)
    step = mesh.step * greatest_strain(bar, bar.accepted)
    growth, bracketed, beyond_slope, event = 2.0, False, 0.0, TOP
    for _ in range(_MOST_STEPS):
        step = min(step, (1 + _OVERRUN / 2) * bar.strain_limit - controlled(bar, bar.accepted))
        converged = try_step(bar, step, mesh.newton_tolerance)
        usage = limit_usage(bar, bar.trial)
        gain = bar.trial.load / bar.accepted.load - 1
        slope = 1 / controlled(bar, bar.trial_tangent)
        rising = converged and bar.stable and gain > -mesh.load_tolerance / 4

        if converged and usage > 1 + _OVERRUN:
            step *= _share_to_usage(bar, usage, 1 + _OVERRUN / 2)
            bracketed = False
        elif rising and usage >= 1:
            return _stop_at_limit(bar, usage)
        elif rising:
            if bar.wants_path:
                record_arc(bar, bar.trial, arc_to(bar, bar.trial, slope), 1.0)
            accept(bar)
            if not bracketed:
                choose_control(bar)
            step, growth = min(growth * step, mesh.step * greatest_strain(bar, bar.accepted)), 2.0
        elif converged and _is_past_top(bar, step, slope):
            copy(bar, bar.beyond, bar.trial)
            bracketed, beyond_slope = True, slope
        else:
            step, growth, bracketed = step / 2, 1.0, False
            if converged:
                event = BIFURCATION if bar.symmetry_breaks else TOP
            if converged and bar.symmetry_breaks and abs(gain) < mesh.load_tolerance / 4:
                return _stop_at_accepted(bar, BIFURCATION)

        if bracketed:
            arc = arc_to(bar, bar.beyond, beyond_slope)
            share, doubt = _top_of_arc(bar, arc)
            if doubt < mesh.load_tolerance * bar.accepted.load:
                _stop_on_arc(bar, arc, share)
                return TOP
            step = _step_towards_top(bar, arc, share)
        if step < _SHORTEST_STEP * greatest_strain(bar, bar.accepted):
            return _stop_at_accepted(bar, event)
    return LOST


@lean
def _is_past_top(bar: Bar, step: float, slope: float) -> bool:
    """Whether the trial state is on the falling side of the same, rounded path."""
    chord = (bar.trial.load - bar.accepted.load) / step
    bends_the_same_way = bar.trial.at[bar.control.station].curvature * bar.control.curvature > 0
    rounded = slope < 0 and chord * controlled(bar, bar.tangent) < 1
    return rounded and bends_the_same_way and not bar.stable and not bar.symmetry_breaks


@lean
def _top_of_arc(bar: Bar, arc: Arc) -> tuple[float, float]:
    """Where the arc is highest, and the range of loads that its two ends and their tangents leave open."""
    fall = bar.accepted.load + arc.rise - bar.beyond.load
    if arc.rise == 0:
        # The far end lies below its own tangent's reach, so only the near tangent bounds the top.
        return 0.0, arc.width / controlled(bar, bar.tangent)
    return arc.rise / (arc.rise + max(fall, 0.0)), min(arc.rise, fall)


@lean
def _step_towards_top(bar: Bar, arc: Arc, share: float) -> float:
    step = 2 * share * (1 - share) * arc.rise * controlled(bar, bar.tangent) + share**2 * arc.width
    return min(max(step, 0.15 * arc.width), 0.85 * arc.width)


@lean
def _share_to_usage(bar: Bar, trial_usage: float, wanted: float) -> float:
    usage = limit_usage(bar, bar.accepted)
    return (wanted - usage) / (trial_usage - usage)


@lean
def _stop_at_limit(bar: Bar, usage: float) -> int:
    by_strain = greatest_strain(bar, bar.trial) / bar.strain_limit >= usage
    copy(bar, bar.beyond, bar.trial)
    arc = arc_to(bar, bar.beyond, 1 / controlled(bar, bar.trial_tangent))
    low, high = 0.0, 1.0
    for _ in range(24):
        share = (low + high) / 2
        point_on_arc(bar, bar.peak, bar.beyond, arc, share)
        low, high = (share, high) if limit_usage(bar, bar.peak) < 1 else (low, share)
    _stop_on_arc(bar, arc, low)
    return STRAIN_LIMIT if by_strain else DEFLECTION_LIMIT


@lean
def _stop_on_arc(bar: Bar, arc: Arc, share: float) -> None:
    point_on_arc(bar, bar.peak, bar.beyond, arc, share)
    if bar.wants_path and share > 0:
        record_arc(bar, bar.beyond, arc, share)


@lean
def _stop_at_accepted(bar: Bar, event: int) -> int:
    copy(bar, bar.peak, bar.accepted)
    return event
