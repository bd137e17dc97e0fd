"""The forces and the stiffness of the sections at a group of stations, and their fibres' history."""

import math

from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.data import Beam, Curve, Group, History, Member
from study_lib.mechanics.materials.laws import CurvePoint
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.lanes import Lanes, highest, spread, swapped, where_below
from study_lib.mechanics.numerics.views import gather, group

# A section that has yielded throughout keeps this much stiffness, but gains no strength from it.
_LEAST_SLOPE = 1e-8


@pasted
def respond(beam: Beam, number: int) -> None:
    """Find the response of a group of stations to the trial state."""
    station, now = group(beam.stations, number), group(beam.trial.at, number)
    plastic = force = moment = stiffness = coupling = bending = spread(0.0)
    if beam.law != data.ELASTIC and (beam.groups[number].has_history or _begins_to_yield(beam, number)):
        plastic = station.plastic_share
        force, moment, stiffness, coupling, bending = _sum_fibres(beam, number)
    section, response, elastic = station.section, station.response, 1.0 - plastic
    least = max(elastic, _LEAST_SLOPE)
    response.force = plastic * force + elastic * section.area * now.axial
    response.moment = plastic * moment + elastic * section.second_moment * now.curvature
    response.axial_stiffness = plastic * stiffness + least * section.area
    response.coupling = plastic * coupling
    response.bending_stiffness = plastic * bending + least * section.second_moment


@pasted
def _sum_fibres(beam: Beam, number: int) -> tuple[Lanes, ...]:
    """Isotropic hardening: a stress is the elastic trial, or that on the curve of first loading if lower."""
    own, now = beam.groups[number], group(beam.trial.at, number)
    axial, curvature = _paired(beam, now.axial), _paired(beam, now.curvature)
    force = moment = stiffness = coupling = bending = spread(0.0)
    if beam.law == data.CURVE:
        _find_strengths(beam, own, axial, curvature)
        for i in range(own.fibre_count):
            fibre, history = group(beam.fibres, own.first_fibre + i), _history(beam, own, i)
            trial = history.unstrained_stress + axial + curvature * fibre.level
            carried = fibre.area * max(min(trial, history.strength), -history.strength)
            stiff = where_below(abs(trial), history.strength, fibre.area, fibre.area * history.slope)
            force, moment, stiffness = force + carried, moment + carried * fibre.level, stiffness + stiff
            coupling, bending = coupling + stiff * fibre.level, bending + stiff * fibre.level * fibre.level
    else:
        for i in range(own.fibre_count):
            fibre = group(beam.fibres, own.first_fibre + i)
            trial = _history(beam, own, i).unstrained_stress + axial + curvature * fibre.level
            stress, size, lever = max(min(trial, 1.0), -1.0), abs(trial), fibre.area * fibre.level
            force, moment = force + fibre.area * stress, moment + lever * stress
            stiffness = where_below(size, 1.0, stiffness + fibre.area, stiffness)
            coupling = where_below(size, 1.0, coupling + lever, coupling)
            bending = where_below(size, 1.0, bending + lever * fibre.level, bending)
    stiffness, coupling, bending = _paired(beam, stiffness), _paired(beam, coupling), _paired(beam, bending)
    return _paired(beam, force), _paired(beam, moment), stiffness, coupling, bending


@pasted
def _paired(beam: Beam, values: Lanes) -> Lanes:
    """Copies a deformation to the spare lanes, where it is zero, or adds what their fibres carry."""
    return values + beam.paired * swapped(values)


@pasted
def _history(beam: Beam, own: Group, i: int) -> History:
    return group(beam.histories, own.first_history + i)


@lean
def _begins_to_yield(beam: Beam, number: int) -> bool:
    """The sections need their fibres only from then on."""
    own, now = beam.groups[number], group(beam.trial.at, number)
    section = group(beam.stations, number).section
    bending = abs(now.curvature) * section.farther_edge
    strain = bending + max(now.axial + section.tip_compression, section.greatest_tension - now.axial)
    own.has_history = highest(strain) > beam.elastic_limit
    for i in range(own.fibre_count * own.has_history):
        fibre, history = group(beam.fibres, own.first_fibre + i), _history(beam, own, i)
        history.unstrained_stress = fibre.residual_stress
        if beam.law == data.CURVE:
            history.plastic_travel = fibre.initial_travel
    return own.has_history


@pasted
def remember(beam: Beam, number: int) -> None:
    """Make the trial state the one from which the fibres of a group load and unload."""
    own, now = beam.groups[number], group(beam.trial.at, number)
    axial, curvature = _paired(beam, now.axial), _paired(beam, now.curvature)
    for i in range(own.fibre_count * own.has_history):
        history, level = _history(beam, own, i), group(beam.fibres, own.first_fibre + i).level
        trial = history.unstrained_stress + axial + curvature * level
        if beam.law == data.CURVE:
            # The state is within the iteration's tolerance of the one whose strengths were found.
            strain = abs(trial) + history.plastic_travel
            flow: Lanes = max(abs(trial) - history.strength - history.slope * (strain - history.strain), 0.0)
            history.plastic_travel += flow
            history.unstrained_stress -= math.copysign(flow, trial)
        else:
            history.unstrained_stress -= trial - max(min(trial, 1.0), -1.0)


@lean
def _find_strengths(beam: Beam, own: Group, axial: Lanes, curvature: Lanes) -> None:
    """Bisect for the fibres' pieces of the curve. They all take each turn together, so that none waits."""
    pieces, count, reach = beam.curve.pieces, beam.curve.count, beam.curve.count // 2
    for i in range(own.fibre_count):
        history, level = _history(beam, own, i), group(beam.fibres, own.first_fibre + i).level
        history.strain = abs(history.unstrained_stress + axial + curvature * level) + history.plastic_travel
        history.piece = 0.0
    while reach:
        for i in range(own.fibre_count):
            history = _history(beam, own, i)
            later = history.piece + reach
            history.piece = where_below(gather(pieces, later, count)[0], history.strain, later, history.piece)
        reach //= 2
    for i in range(own.fibre_count):
        history = _history(beam, own, i)
        start, value, slope, square, cube = gather(pieces, history.piece, count)
        past = history.strain - start
        bend = square + past * cube
        chord = slope + past * bend
        history.strength, history.slope = value + past * chord, chord + past * (bend + past * cube)


@lean
def strain_at(curve: Curve, stress: float) -> float:
    """The least strain at which the curve reaches a stress, by Newton's method within its piece."""
    number = 0
    while number + 1 < curve.count and curve.pieces[number + 1].value < stress:
        number += 1
    piece, past = curve.pieces[number], 0.0
    for _ in range(3 if piece.slope > 0 else 0):
        lacking = stress - piece.value - past * (piece.slope + past * (piece.square + past * piece.cube))
        past += lacking / (piece.slope + past * (2 * piece.square + 3 * past * piece.cube))
    return piece.start + past


@lean
def tabulate(member: Member, points: list[CurvePoint], curve: Curve) -> None:
    """Join the points of the member's law by cubics that match their slopes."""
    per_stress, per_slope = 1 / member.yield_stress, 1 / member.elastic_modulus
    per_strain = member.elastic_modulus * per_stress
    start = value = 0.0
    slope, least_slope, curve.hardens_again = 1.0, 1.0, False
    curve.source, curve.count = member.first_curve_point, 2
    while curve.count <= member.curve_points:
        curve.count *= 2
    for number in range(curve.count):
        piece = curve.pieces[number]
        piece.start, piece.value = start, value
        piece.slope = piece.square = piece.cube = 0.0
        if number < member.curve_points:
            point = points[member.first_curve_point + number]
            end, end_slope = point.strain * per_strain, point.slope_below * per_slope
            if end > start:
                per_width = 1 / (end - start)
                chord = (point.stress * per_stress - value) * per_width
                # A steeper start would make the cubic overshoot.
                piece.slope = min(slope, max(3 * chord - 2 * end_slope, chord))
                piece.square = (3 * chord - 2 * piece.slope - end_slope) * per_width
                piece.cube = (piece.slope + end_slope - 2 * chord) * per_width * per_width
                curve.hardens_again |= chord > 2 * least_slope + _LEAST_SLOPE
                least_slope = min(least_slope, chord)
            start, value, slope = end, point.stress * per_stress, point.slope_above * per_slope
        else:
            start = value = math.inf
