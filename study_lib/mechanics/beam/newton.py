"""Newton's method with the load as an unknown, which goes as far as the bounds of a step allow."""

import math

from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.data import Beam, State
from study_lib.mechanics.beam.equilibrium import linearise
from study_lib.mechanics.beam.states import combine, gauged
from study_lib.mechanics.numerics.compiled import lean, pasted

_MOST_ITERATIONS = 20
_MOST_CUTS = 5


@pasted
def furthest_move(beam: Beam, start: State, tangent: State, sense: float, ceiling: float) -> float:
    """The greatest change of the factor, along a tangent, that every bound allows.

    The bounds are each edge's allowed strain, the deflection limit and a ceiling on the factor. So the edge
    that strains fastest controls the step, wherever it is, and a limit is met exactly. `sense` is -1 where
    the path falls.
    """
    move, limit, control = math.inf, data.NO_EVENT, beam.control
    if sense > 0:
        move, limit = ceiling - start.factor, data.LOAD_LIMIT
    strain_move, allowed = math.inf, 0.0
    for i in range(beam.last + 1):
        station, now, rate = beam.stations[i], start.at[i], tangent.at[i]
        for side in range(2):
            edge = station.section.upper_edge if side else station.section.lower_edge
            speed = sense * (rate.axial + edge * rate.curvature)
            sign = math.copysign(1.0, speed)
            room = station.allowed_strain[side] - sign * (now.axial + edge * now.curvature)
            if room < strain_move * abs(speed):
                strain_move, allowed = room / abs(speed), station.allowed_strain[side]
                control.station, control.axial, control.curvature = i, sign, sign * edge
        speed = sense * (rate.offset - station.sag * rate.curvature)
        room = beam.member.deflection_limit - math.copysign(1.0, speed) * (
            now.offset - station.sag * now.curvature
        )
        if room < move * abs(speed):
            move, limit = room / abs(speed), data.DEFLECTION_LIMIT
    if strain_move < move:
        station, move, limit = beam.stations[control.station], strain_move, data.NO_EVENT
        if allowed == station.strain_limit:
            limit = data.LOCAL_BUCKLING if station.limit_is_local else data.STRAIN_LIMIT
    beam.limit = limit
    return sense * move


@lean
def equilibrate(
    beam: Beam, ceiling: float, reach: float, strain_tolerance: float, load_tolerance: float
) -> bool:
    """Bring the trial state to equilibrium on the first of its bounds.

    No iteration changes a strain by more than `reach` times the allowed one, which shrinks each time that
    it is needed: a section with almost no elastic core would throw the iterate from side to side.
    """
    trial, correction, tangent = beam.trial, beam.correction, beam.trial_tangent
    cuts = 0
    for _ in range(_MOST_ITERATIONS):
        linearise(beam)
        sense = 1.0 if beam.stable or gauged(beam.control, tangent) > 0 else -1.0
        combine(beam, trial, 1.0, trial, 1.0, correction)
        move = furthest_move(beam, trial, tangent, sense, ceiling)
        combine(beam, trial, 1.0, trial, move, tangent)
        combine(beam, correction, 1.0, correction, move, tangent)
        change = length = 0.0
        for i in range(beam.last + 1):
            station = beam.stations[i]
            strain = (
                abs(correction.at[i].axial) + abs(correction.at[i].curvature) * station.section.farther_edge
            )
            change, length = max(change, strain * station.per_step), max(length, strain * station.per_allowed)
        if cuts == _MOST_CUTS or not abs(move) + change < math.inf:
            return False
        if length > reach:
            combine(beam, trial, 1.0, trial, reach / length - 1, correction)
            reach, cuts = reach / 2, cuts + 1
        elif change < strain_tolerance and abs(move) < load_tolerance * trial.factor:
            # An iterate whose load overshoots can look unstable for that reason alone.
            overshot = 4 * abs(move * gauged(beam.control, tangent)) > gauged(beam.control, trial)
            if beam.stable or not overshot:
                return True
    return False
