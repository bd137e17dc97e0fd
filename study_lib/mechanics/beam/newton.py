"""Newton's method with the load as an unknown, which goes as far as the bounds of a step allow."""

import math

from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.data import Beam, Mesh, State
from study_lib.mechanics.beam.equilibrium import linearise
from study_lib.mechanics.beam.states import combine, deflection, gauged
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.lanes import Lanes, highest, lane_of, lowest, spread
from study_lib.mechanics.numerics.records import LANES
from study_lib.mechanics.numerics.views import group

_MOST_ITERATIONS = 20
_MOST_CUTS = 5
_STEEP = 0.08
"""The slope of the logarithm of the load against that of the strain."""


@pasted
def furthest_move(beam: Beam, start: State, tangent: State, sense: float, ceiling: float) -> float:
    """The greatest change of the factor, along a tangent, that every bound allows.

    The bounds are each edge's allowed strain, the deflection limit and a ceiling on the factor. So the edge
    that strains fastest controls the step, wherever it is, and a limit is met exactly. `sense` is -1 where
    the path falls.
    """
    strain_move, leader, at_upper = math.inf, 0, True
    for number in range(beam.group_count):
        station, now, rate = group(beam.stations, number), group(start.at, number), group(tangent.at, number)
        high, low = station.section.upper_edge, station.section.lower_edge
        axial, turn = sense * rate.axial, sense * rate.curvature
        upper = _move_to(station.allowed_upper, now.axial + high * now.curvature, axial + high * turn)
        lower = _move_to(station.allowed_lower, now.axial + low * now.curvature, axial + low * turn)
        least = lowest(min(upper, lower))
        if least < strain_move:
            strain_move, leader = least, number * LANES + lane_of(min(upper, lower), least)
            at_upper = lowest(upper) == least

    leading, control = beam.stations[leader], beam.control
    level = leading.section.upper_edge if at_upper else leading.section.lower_edge
    sign = math.copysign(1.0, sense * (tangent.at[leader].axial + level * tangent.at[leader].curvature))
    control.station, control.axial, control.curvature = leader, sign, sign * level
    move, beam.limit = strain_move, data.NO_EVENT
    if (leading.allowed_upper if at_upper else leading.allowed_lower) == leading.strain_limit:
        beam.limit = data.LOCAL_BUCKLING if leading.limit_is_local else data.STRAIN_LIMIT
    if sense > 0 and ceiling - start.factor <= move:
        move, beam.limit = ceiling - start.factor, data.LOAD_LIMIT
    for number in range(beam.group_count):
        station, bound = group(beam.stations, number), beam.member.deflection_limit
        value = deflection(station, group(start.at, number))
        speed = sense * deflection(station, group(tangent.at, number))
        if highest(abs(value + move * speed)) > bound:  # The division is slow, and seldom needed.
            reached = lowest(_move_to(spread(bound), value, speed))
            if reached < move:
                move, beam.limit = reached, data.DEFLECTION_LIMIT
    return sense * move


@pasted
def _move_to(bound: Lanes, value: Lanes, speed: Lanes) -> Lanes:
    """The move that takes a value to its bound, on the side for which it is heading."""
    return (math.copysign(bound, speed) - value) / speed


@pasted
def _is_far_from_any_event(beam: Beam) -> bool:
    """Such a state serves only for its history, and as the start of the next step."""
    free = beam.limit == data.NO_EVENT or (
        beam.limit == data.LOAD_LIMIT and beam.member.factor_limit == math.inf
    )
    strain, rate = gauged(beam.control, beam.trial), gauged(beam.control, beam.trial_tangent)
    return free and beam.stable and not beam.abrupt and strain > _STEEP * rate * beam.trial.factor


@lean
def equilibrate(beam: Beam, mesh: Mesh, ceiling: float, reach: float, strain_tolerance: float) -> bool:
    """Bring the trial state to equilibrium on the first of its bounds.

    No iteration changes a strain by more than `reach` times the allowed one, which shrinks each time that
    it is needed: a section with almost no elastic core would throw the iterate from side to side.
    """
    trial, correction, tangent = beam.trial, beam.correction, beam.trial_tangent
    cuts = 0
    for iteration in range(_MOST_ITERATIONS):
        linearise(beam)
        sense = 1.0 if beam.stable or gauged(beam.control, tangent) > 0 else -1.0
        combine(beam, trial, 1.0, trial, 1.0, correction)
        move = furthest_move(beam, trial, tangent, sense, ceiling)
        combine(beam, trial, 1.0, trial, move, tangent)
        combine(beam, correction, 1.0, correction, move, tangent)
        changes = lengths = spread(0.0)
        for number in range(beam.group_count):
            station, added = group(beam.stations, number), group(correction.at, number)
            strain = abs(added.axial) + abs(added.curvature) * station.section.farther_edge
            changes, lengths = (
                max(changes, strain * station.per_step),
                max(lengths, strain * station.per_allowed),
            )
        change, length = highest(changes), highest(lengths)
        # The sweeps carry a NaN at any station to the first.
        if cuts == _MOST_CUTS or not abs(move) + change + abs(correction.at[0].curvature) < math.inf:
            return False
        if iteration == 0:
            beam.abrupt = change > 1
        if length > reach:
            combine(beam, trial, 1.0, trial, reach / length - 1, correction)
            reach, cuts = reach / 2, cuts + 1
        elif change < mesh.rough_tolerance and _is_far_from_any_event(beam):
            return True
        elif change < strain_tolerance and abs(move) < 5 * mesh.load_tolerance * trial.factor:
            # An iterate whose load overshoots can look unstable for that reason alone.
            overshot = 4 * abs(move * gauged(beam.control, tangent)) > gauged(beam.control, trial)
            if beam.stable or not overshot:
                return True
    return False
