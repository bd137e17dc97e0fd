"""The shape at the peak, and the load path. Both are found after the peak, and so cannot change it."""

import math

from study_lib.mechanics.beam import data, path, states
from study_lib.mechanics.beam.data import Beam, Member, Mesh, PathPoint, ShapePoint, State
from study_lib.mechanics.beam.mesh import initial_deflection
from study_lib.mechanics.beam.response import respond
from study_lib.mechanics.numerics.compiled import lean

# The least number of steps in which the held loads, and then the others, are applied.
_HELD_STEPS, _GROWING_STEPS = 5, 24
_STEP = 0.05
_LAST_FACTOR = 0.8


@lean
def describe_shape(given: Member, beam: Beam, points: list[ShapePoint]) -> None:
    """Between two stations the curvature is linear, and the moment follows from statics."""
    member, state, radius = beam.member, beam.peak, given.radius_of_gyration
    for number in range(data.SHAPE_POINTS):
        point = points[number]
        share = number / (data.SHAPE_POINTS - 1)
        height = member.length * (min(share, 1 - share) if beam.mirrored else share)
        i = 0
        while i + 1 < beam.last and beam.stations[i + 1].position < height:
            i += 1
        width = 1 / beam.stations[i].tie
        up = (height - beam.stations[i].position) / width
        arch = up * (1 - up) * width * width / 2
        bulge = arch * ((2 - up) * state.at[i].curvature + (1 + up) * state.at[i + 1].curvature) / 3
        initial = initial_deflection(member, share)
        deflection, moment = bulge, state.load * (bulge + initial) + arch * state.bending * member.line_load
        for j in range(i, i + 2):
            part, own = up if j > i else 1 - up, states.deflection(beam.stations[j], state.at[j])
            crooked = initial_deflection(member, beam.stations[j].position / member.length)
            deflection += part * own
            at_station = states.moment(beam, state, beam.stations[j], state.at[j])
            moment += part * (at_station - state.load * crooked - arch * member.foundation * own)
        point.position, point.initial, point.deflection = (
            share * given.length,
            initial * radius,
            deflection * radius,
        )
        point.moment = moment * given.area * given.yield_stress * radius


@lean
def trace_path(given: Member, beam: Beam, mesh: Mesh, event: int, points: list[PathPoint]) -> None:
    """Load the member again in short steps, with the known peak among them, and on past an ordinary top."""
    accepted, trial, peak = beam.accepted, beam.trial, beam.peak
    if beam.straight:
        for number in range(_GROWING_STEPS + 1):
            states.combine(beam, trial, number / _GROWING_STEPS, peak, 0.0, beam.rest)
            if number < _GROWING_STEPS:
                respond(beam, 0 * number)
                trial.load = beam.stations[0].response.force
                trial.bending = peak.bending * trial.load / peak.load
            _record(given, beam, trial, points[number])
        return
    peak_strain = states.greatest_strain(beam, peak)
    for number in range(beam.group_count):
        beam.groups[number].has_history = False
    states.copy(beam, accepted, beam.rest)
    _record(given, beam, accepted, points[0])
    count, passed = 1, False
    for stage in range(0 if path.has_held_loads(beam) else 1, 2):
        path.start_stage(beam, stage == 0)
        end = peak.factor if stage else 1.0
        rise = end / (_GROWING_STEPS if stage else _HELD_STEPS)
        step, moved = _STEP, path.take_first_step(beam, mesh, rise, 1.0)
        for _ in range(5 * data.MOST_PATH_POINTS):
            if moved:
                strain = states.greatest_strain(beam, accepted)
                reached = accepted.factor >= (1 - 1e-9) * end
                if stage and not passed and (reached or strain >= peak_strain or not beam.stable):
                    _record(given, beam, peak, points[count])
                    count, passed = count + 1, True
                if passed and (event != data.TOP or accepted.factor > 1.01 * end):
                    return
                if not passed or (strain > peak_strain and not reached):
                    _record(given, beam, accepted, points[count])
                    count += 1
                at_limit = beam.limit != data.NO_EVENT and beam.limit != data.LOAD_LIMIT
                if at_limit or (passed and accepted.factor < _LAST_FACTOR * end) or (reached and not stage):
                    break
            if step < 1e-5 or count >= data.MOST_PATH_POINTS - 3:
                break
            moved = path.try_step(beam, mesh, step, math.inf if passed else min(accepted.factor + rise, end))
            # Before the peak, an unstable state far from it lies on another branch.
            moved = moved and (beam.stable or passed or path.is_past_top(beam))
            if moved and abs(trial.factor - accepted.factor) < 2 * rise:
                path.accept(beam)
                step = min(2 * step, _STEP)
            else:
                step, moved = step / 2, False
    if not passed:
        _record(given, beam, peak, points[count])


@lean
def _record(given: Member, beam: Beam, state: State, point: PathPoint) -> None:
    squash_load, radius = given.area * given.yield_stress, given.radius_of_gyration
    point.load, point.load_factor = squash_load * state.load, state.bending
    point.deflection = radius * states.greatest_deflection(beam, state)
    point.strain = given.yield_stress / given.elastic_modulus * states.greatest_strain(beam, state)
    point.moment = squash_load * radius * states.greatest_moment(beam, state)
