"""Following the load path to its first event: loss of stability, or a limit."""

from study_lib.mechanics.column.arcs import (
    arc_to,
    point_on_arc,
    record_arc,
    step_towards,
    stop_on_arc,
    top_of_arc,
)
from study_lib.mechanics.column.data import BIFURCATION, DEFLECTION_LIMIT, LOST, STRAIN_LIMIT, TOP, Bar
from study_lib.mechanics.column.meshes import Mesh
from study_lib.mechanics.column.states import combine, controlled, copy, greatest_strain, limit_usage
from study_lib.mechanics.column.steps import accept, choose_control, step_to_squash, take_first_step, try_step
from study_lib.mechanics.numerics.compiled import lean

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
        return LOST
    choose_control(bar, bar.tangent)
    strain = greatest_strain(bar, bar.accepted)
    step, growth, bracketed, event = mesh.step * strain, 2.0, False, TOP
    for _ in range(_MOST_STEPS):
        step = min(step, step_to_squash(bar), _AIM * bar.strain_limit - controlled(bar, bar.accepted))
        converged = try_step(bar, step, mesh.newton_tolerance, 5 * mesh.load_tolerance)
        usage = limit_usage(bar, bar.trial)
        gain = (bar.trial.load / bar.accepted.load - 1) / mesh.load_tolerance

        if converged and usage > _OVERRUN:
            used = limit_usage(bar, bar.accepted)
            step, bracketed = step * (_AIM - used) / (usage - used), False
        elif converged and bar.stable and gain > -0.25:
            if usage >= 1:
                return _stop_at_limit(bar, usage)
            _advance(bar, keep_control=bracketed)
            strain = greatest_strain(bar, bar.accepted)
            step, growth = min(growth * step, mesh.step * strain), 2.0
        elif converged and _is_past_top(bar, step):
            _keep_as_beyond(bar)
            bracketed = True
        else:
            step, growth, bracketed = step / 2, 1.0, False
            if converged:
                event = BIFURCATION if bar.symmetry_breaks else TOP
                if bar.symmetry_breaks and abs(gain) < 0.25:
                    return _stop_at_accepted(bar, event)
            elif step < mesh.step * strain / 6:
                _control_where_it_failed(bar)

        if bracketed:
            arc = arc_to(bar, bar.beyond, bar.beyond_slope)
            share, doubt = top_of_arc(bar, arc)
            if doubt < mesh.load_tolerance * bar.accepted.load:
                stop_on_arc(bar, arc, share)
                return TOP
            step = step_towards(bar, arc, share)
        if step < _SHORTEST_STEP * strain:
            return _stop_at_accepted(bar, event)
    return LOST


@lean
def _advance(bar: Bar, keep_control: bool) -> None:
    if bar.wants_path:
        record_arc(bar, bar.trial, arc_to(bar, bar.trial, 1 / controlled(bar, bar.trial_tangent)), 1.0)
    accept(bar)
    if not keep_control:
        choose_control(bar, bar.tangent)


@lean
def _control_where_it_failed(bar: Bar) -> None:
    """A section that is about to give way elsewhere makes every step fail, until its strain is prescribed."""
    combine(bar, bar.correction, 1.0, bar.trial, -1.0, bar.accepted)
    choose_control(bar, bar.correction)


@lean
def _is_past_top(bar: Bar, step: float) -> bool:
    """Whether the trial state is on the falling side of the same, rounded path."""
    falls = not bar.stable and not bar.symmetry_breaks and controlled(bar, bar.trial_tangent) < 0
    below_tangent = (bar.trial.load - bar.accepted.load) * controlled(bar, bar.tangent) < step
    # A hinge away from the controlled station can be far past the top, with much of the load already shed.
    near = greatest_strain(bar, bar.trial) < greatest_strain(bar, bar.accepted) + 1.5 * step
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
    copy(bar, bar.beyond, bar.trial)
    bar.beyond_slope = 1 / controlled(bar, bar.trial_tangent)


@lean
def _stop_at_limit(bar: Bar, usage: float) -> int:
    _keep_as_beyond(bar)
    arc = arc_to(bar, bar.beyond, bar.beyond_slope)
    low, high = 0.0, 1.0
    while high - low > 1e-9:
        share = (low + high) / 2
        point_on_arc(bar, bar.peak, bar.beyond, arc, share)
        low, high = (share, high) if limit_usage(bar, bar.peak) < 1 else (low, share)
    stop_on_arc(bar, arc, low)
    return STRAIN_LIMIT if greatest_strain(bar, bar.beyond) / bar.strain_limit >= usage else DEFLECTION_LIMIT


@lean
def _stop_at_accepted(bar: Bar, event: int) -> int:
    copy(bar, bar.peak, bar.accepted)
    return event
