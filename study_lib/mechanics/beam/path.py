"""Following the load path, step by step, to its first event: loss of stability, or a limit."""

import math

from study_lib.mechanics.beam import data, states
from study_lib.mechanics.beam.data import Beam, Mesh, Station
from study_lib.mechanics.beam.newton import equilibrate, furthest_move
from study_lib.mechanics.beam.response import remember
from study_lib.mechanics.beam.states import gauged
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.lanes import highest, where_below
from study_lib.mechanics.numerics.views import assign, group

_MOST_STEPS = 50_000
_PATIENCE, _LEAST_GAIN = 100, 2e-4
_MOST_NARROWINGS = 6
_HINGE_STRAIN = 3.0
# A long step can fail, or land on an unstable branch, well short of the peak. One this short is believed.
_SHORTEST_STEP = 1e-6
# Larger steps, in yield strains, get no looser tolerance: a whole plate may yield within one.
_LONG_STEP = 0.25


@lean
def start_stage(beam: Beam, held: bool) -> float:
    """Choose the loads that grow, the held ones or the others, and return the ceiling on their factor."""
    member = beam.member
    beam.accepted.factor = 0.0
    if member.reference_load > 0:
        beam.axial_rate, beam.bending_rate = member.reference_load, 1.0
        return member.factor_limit
    if member.held_load >= 0:
        beam.axial_rate, beam.bending_rate = (member.held_load, 0.0) if held else (0.0, 1.0)
        return 1.0 if held else member.factor_limit
    beam.axial_rate, beam.bending_rate = (0.0, 1.0) if held else (1.0, 0.0)
    return 1.0 if held else math.inf


@lean
def has_held_loads(beam: Beam) -> bool:
    member = beam.member
    return member.held_load > 0 or (
        beam.bends and math.isnan(member.held_load) and math.isnan(member.reference_load)
    )


@lean
def find_peak(beam: Beam, mesh: Mesh) -> int:
    """Leave the state at the first event in `beam.peak`, and return that event."""
    states.copy(beam, beam.accepted, beam.rest)
    event = data.LOST
    for stage in range(0 if has_held_loads(beam) else 1, 2):
        event = _follow(beam, mesh, start_stage(beam, stage == 0))
        if stage == 0 and event != data.LOAD_LIMIT:
            return event if event == data.LOST or event == data.HINGE else data.NOT_CARRIED
    return event


@lean
def _follow(beam: Beam, mesh: Mesh, ceiling: float) -> int:
    """A stable step is accepted. One that ends on the falling side brackets the top, and the next steps
    narrow the bracket. Any other is halved."""
    accepted, trial = beam.accepted, beam.trial
    if not take_first_step(beam, mesh, ceiling, 1.0):
        states.copy(beam, beam.peak, accepted)
        return data.TOP if accepted.load or accepted.bending else data.LOST
    if beam.limit != data.NO_EVENT:
        return _stop_at_limit(beam)
    longest = 1.0 if beam.law == data.ELASTIC else mesh.step
    step, growth, bracketed, opened, event = longest, 2.0, False, 0, data.TOP
    earlier = accepted.factor
    for count in range(_MOST_STEPS):
        step = min(step, max(_step_to_squash(beam), longest / 32))
        converged = try_step(beam, mesh, step, ceiling)
        gain = (trial.factor / accepted.factor - 1) / mesh.load_tolerance
        if converged and beam.stable and gain > -0.25:
            softening = gauged(beam.control, beam.trial_tangent) / gauged(beam.control, beam.tangent) - 1
            if softening > 0:  # Aim at about twice the distance at which the slope would vanish.
                growth = min(growth, max(2.2 / softening, 0.25))
            accept(beam)
            if beam.limit != data.NO_EVENT:
                return _stop_at_limit(beam)
            if not (mesh.hinges or beam.pinned) and _has_hinge(beam):
                return data.HINGE
            step, growth = min(growth * step, longest), 2.0
        elif converged and beam.law != data.ELASTIC and is_past_top(beam):
            states.copy(beam, beam.beyond, trial)
            assign(beam.bracket, beam.control)
            beam.beyond_slope = 1 / gauged(beam.control, beam.trial_tangent)
            bracketed, opened, beam.abrupt_beyond = True, count, beam.abrupt
        else:
            step, growth, bracketed = step / 2, 1.0, False
            if converged:
                rising = not beam.stable and gauged(beam.control, beam.trial_tangent) > 0
                event = data.BIFURCATION if beam.may_bifurcate and (rising or beam.perfect) else data.TOP
                if event == data.BIFURCATION and abs(gain) < 0.25:
                    step = 0.0
        if bracketed:
            narrower = _narrow_bracket(beam, mesh)
            if narrower == 0:
                return data.BIFURCATION if beam.perfect else data.TOP
            # A bracket that does not close was measured at a station which has since stopped straining.
            bracketed = narrower > 0 and count - opened < _MOST_NARROWINGS
            step = narrower if bracketed else step / 2
        if count % _PATIENCE == _PATIENCE - 1:
            # Many sections at the edge of their strength let only tiny steps pass, which gain nothing.
            stalled = accepted.factor < (1 + _LEAST_GAIN) * earlier and step < longest / 4
            step, earlier = 0.0 if stalled else step, accepted.factor
        if step < _SHORTEST_STEP * min(beam.critical_load, 1.0):
            states.copy(beam, beam.peak, accepted)
            return event
    return data.LOST


@lean
def _has_hinge(beam: Beam) -> bool:
    """Whether bending strain has gathered, other than at a pin. If it has within a span, note where."""
    greatest, top = 0.0, _HINGE_STRAIN / 3
    beam.hinge_at = -1.0
    for number in range(beam.group_count):
        stations = group(beam.stations, number)
        stations.value = abs(group(beam.accepted.at, number).curvature) * stations.section.farther_edge
        greatest = max(greatest, highest(where_below(stations.give, data.RIGID, stations.value, 0.0)))
    if greatest < _HINGE_STRAIN:
        return False
    for i in range(1, beam.last + 1):
        below, station, above = beam.stations[i - 1], beam.stations[i], beam.stations[min(i + 1, beam.last)]
        if not station.is_corner and station.value >= max(top, below.value, above.value):
            top, height = station.value, station.position
            if i < beam.last:
                # The moment is smoother than the strain. Take the top of its parabola.
                moment = beam.accepted.at[i].moment
                rise = (moment - beam.accepted.at[i - 1].moment) * below.tie
                fall = (moment - beam.accepted.at[i + 1].moment) * station.tie
                if rise * fall > 0:
                    height += (rise / station.tie - fall / below.tie) / (2 * (rise + fall))
            beam.hinge_at = height / beam.member.length
    return True


@lean
def _allow(beam: Beam, step: float, at_least: float) -> None:
    """Bound each station's strain for the next step."""
    for number in range(beam.group_count):
        station, now = group(beam.stations, number), group(beam.accepted.at, number)
        lower = abs(now.axial + now.curvature * station.section.lower_edge)
        upper = abs(now.axial + now.curvature * station.section.upper_edge)
        strain = max(lower, upper)
        growth = max(step * _stride(station, strain), at_least - strain)
        station.allowed_lower = min(lower + growth, station.strain_limit)
        station.allowed_upper = min(upper + growth, station.strain_limit)
        allowed, counted = strain + growth, min(growth, _LONG_STEP * max(1.0, (station.pace - 1) * strain))
        inverse = 1 / (allowed * counted)
        station.per_allowed, station.per_step = counted * inverse, allowed * inverse


@lean
def _stride(station: Station, strain: float) -> float:
    """The strain that a whole step may add at a station."""
    return max(strain + (station.pace - 1) * max(strain - 1, 0.0), 1 - station.section.tip_compression)


@lean
def _stride_at(beam: Beam, i: int) -> float:
    return _stride(beam.stations[i], states.edge_strain(beam.stations[i], beam.accepted.at[i]))


@lean
def take_first_step(beam: Beam, mesh: Mesh, ceiling: float, share: float) -> bool:
    """Cover a share of the elastic range at once, or less if that fails. It needs no tangent."""
    strain = 1 - beam.stations[0].section.tip_compression
    if beam.law == data.ELASTIC:
        strain = beam.member.strain_limit
    end = 0.98 * beam.critical_load / beam.axial_rate
    if beam.law != data.ELASTIC and beam.first_yield_load < beam.critical_load and beam.axial_rate > 0:
        end = (0.999 if beam.elastic_limit >= 1 else 0.7) * beam.first_yield_load / beam.axial_rate
    elif beam.accepted.bending > 0:
        end /= 50  # The held loads have caused yield.
    elif beam.axial_rate > 0:
        end = min(end, 0.999 * strain / beam.axial_rate)
    beam.control.station, beam.control.axial, beam.control.curvature = 0, 1.0, 0.0
    while share > 1e-12:
        _allow(beam, share * mesh.step, share * strain)
        target = min(share * end, ceiling)
        states.copy(beam, beam.trial, beam.accepted)
        if beam.axial_rate > 0:
            beam.trial.factor, beam.trial.load = target, target * beam.axial_rate
            beam.trial.bending += target * beam.bending_rate
        if beam.pinned and beam.member.second_bow == 0:
            _amplify_bow(beam)
        if (
            equilibrate(beam, mesh, target, 4.0, 0.1 * mesh.newton_tolerance)
            and beam.stable
            and beam.trial.factor > 0
        ):
            if beam.limit == data.LOAD_LIMIT and target < ceiling:
                beam.limit = data.NO_EVENT
            accept(beam)
            beam.droop = 0.0 if beam.law == data.ELASTIC else 0.4 * beam.trial.factor
            return True
        share /= 2
    return False


@pasted
def _amplify_bow(beam: Beam) -> None:
    """The elastic solution for a bow alone, so that one iteration may be enough."""
    trial = beam.trial
    growth = trial.load / (beam.critical_load - trial.load)
    for i in range(beam.last + 1):
        station, now = beam.stations[i], trial.at[i]
        now.axial, now.offset = trial.load, growth * station.initial
        now.curvature = 0.0 if station.spring else growth * station.initial_kink / station.weight
        now.moment = trial.load * (station.lever + now.offset)


@lean
def try_step(beam: Beam, mesh: Mesh, step: float, ceiling: float) -> bool:
    """Let the strains grow by a share, starting along the tangent. The result is `beam.trial`."""
    _allow(beam, step, 0.0)
    sense = 1.0 if beam.stable_at_start or gauged(beam.leader, beam.tangent) > 0 else -1.0
    move = furthest_move(beam, beam.accepted, beam.tangent, sense, ceiling)
    states.combine(beam, beam.trial, 1.0, beam.accepted, move, beam.tangent)
    # A better guess of the load gives a better tangent in the first iteration.
    trial, along_tangent = beam.trial, beam.trial.factor
    drop = beam.droop * step * step if beam.limit == data.NO_EVENT else 0.0
    trial.factor, trial.load = along_tangent - drop, trial.load - drop * beam.axial_rate
    trial.bending -= drop * beam.bending_rate
    converged = equilibrate(beam, mesh, ceiling, 1.0, mesh.newton_tolerance)
    beam.droop = (
        min(max(along_tangent - trial.factor, 0.0) / (step * step), trial.factor) if converged else 0.0
    )
    return converged


@lean
def accept(beam: Beam) -> None:
    states.copy(beam, beam.accepted, beam.trial)
    states.copy(beam, beam.tangent, beam.trial_tangent)
    beam.stable_at_start = beam.stable
    assign(beam.leader, beam.control)
    for number in range(beam.group_count):
        remember(beam, number)


@lean
def _step_to_squash(beam: Beam) -> float:
    """The step at which the tangent reaches the squash load, if the material cannot harden beyond it."""
    leader = beam.leader
    if beam.law != data.BILINEAR or beam.member.modulus_ratio > 0 or beam.axial_rate == 0 or beam.perfect:
        return math.inf
    room = beam.stations[leader.station].section.area - beam.accepted.load
    return room * gauged(leader, beam.tangent) / (beam.axial_rate * _stride_at(beam, leader.station))


@lean
def is_past_top(beam: Beam) -> bool:
    """Whether the trial state is on the falling side of the same, rounded path."""
    before, after, control = beam.accepted, beam.trial, beam.control
    if beam.stable or gauged(control, beam.trial_tangent) >= 0:
        return False
    rate, width = gauged(control, beam.tangent), gauged(control, after) - gauged(control, before)
    # A step that is too long can land on another branch, where the member has straightened.
    growth = 0.0
    for i in range(beam.last + 1):
        growth += beam.stations[i].weight * before.at[i].offset * (after.at[i].offset - before.at[i].offset)
    bending = after.at[control.station].curvature - before.at[control.station].curvature
    return (
        rate > 0
        and (after.factor - before.factor) * rate < width
        and growth > 0
        and bending * control.curvature > 0
    )


@lean
def _narrow_bracket(beam: Beam, mesh: Mesh) -> float:
    """The next step towards the top; 0 if the top is now in `beam.peak`, or -1 if the bracket has broken.

    The top lies above both ends of the bracket and below both their tangents. A parabolic arc with those
    tangents stands for the path between.
    """
    near, far, gauge = beam.accepted, beam.beyond, beam.bracket
    width, slope = gauged(gauge, far) - gauged(gauge, near), 1 / gauged(gauge, beam.tangent)
    if not (width > 0 and slope > 0):
        return -1.0
    meeting = (far.factor - near.factor - beam.beyond_slope * width) / (slope - beam.beyond_slope)
    meeting = min(meeting, width) if meeting > 0 else 0.0
    rise = slope * meeting
    fall = max(near.factor + rise - far.factor, 0.0)
    # If the path is hollow before the far end, only the near tangent bounds the top.
    share, doubt = 0.0, slope * width
    if rise > 0:
        # A far end that is much the higher is not trusted alone, least of all beyond an abrupt turn.
        share, doubt = rise / (rise + fall), max(min(rise, fall), rise / (2 if beam.abrupt_beyond else 20))
    if doubt < mesh.load_tolerance * near.factor:
        states.combine(beam, beam.peak, 1 - share * share, near, share * share, far)
        states.combine(beam, beam.peak, 1.0, beam.peak, 2 * share * (1 - share) * rise, beam.tangent)
        return 0.0
    # Clear of both ends, so that the bracket always narrows.
    strain = min(max(2 * share * (1 - share) * meeting + share * share * width, 0.15 * width), 0.85 * width)
    return strain / _stride_at(beam, gauge.station)


@lean
def _stop_at_limit(beam: Beam) -> int:
    """The limit is met at a station. Go back along the tangent if it was met earlier between two."""
    states.copy(beam, beam.trial, beam.accepted)
    if beam.limit != data.LOAD_LIMIT:
        back, excess = 0.0, _usage(beam) - 1
        probe = -1e-3 * abs(gauged(beam.control, beam.accepted) / gauged(beam.control, beam.tangent))
        for _ in range(4):
            if abs(excess) < 1e-8:
                break
            states.combine(beam, beam.trial, 1.0, beam.accepted, probe, beam.tangent)
            last_excess, excess = excess, _usage(beam) - 1
            back, probe = probe, probe - excess * (probe - back) / (excess - last_excess)
            if not -0.05 * beam.accepted.factor < probe <= 0:
                break
    states.copy(beam, beam.peak, beam.trial)
    return beam.limit


@lean
def _usage(beam: Beam) -> float:
    if beam.limit == data.DEFLECTION_LIMIT:
        return states.greatest_deflection(beam, beam.trial) / beam.member.deflection_limit
    for i in range(beam.last + 1):
        station = beam.stations[i]
        station.value = states.edge_strain(station, beam.trial.at[i]) / station.strain_limit
    return states.greatest(beam)
