"""The forces and the stiffness of the sections at a group of stations, and their fibres' history."""

import math

import numpy as np

from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.data import Beam, Curve, Group, History, Member, Piece
from study_lib.mechanics.materials.laws import CurvePoint
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.lanes import Lanes, highest, spread, where_below
from study_lib.mechanics.numerics.records import LANES
from study_lib.mechanics.numerics.views import group, lane

# A section that has yielded throughout keeps this much stiffness, but gains no strength from it.
_LEAST_SLOPE = 1e-8

# The exponent and first five binary digits of strain + 1/4 number the cells of a curve's index.
_DROPPED_BITS = 47
_FIRST_CELL = int(np.float64(0.25).view(np.int64)) >> _DROPPED_BITS


@pasted
def respond(beam: Beam, number: int) -> None:
    """Find the response of a group of stations to the trial state."""
    own, station, now = beam.groups[number], group(beam.stations, number), group(beam.trial.at, number)
    axial, curvature, section, response = now.axial, now.curvature, station.section, station.response
    plastic = force = moment = stiffness = coupling = bending = spread(0.0)
    if beam.law != data.ELASTIC and (own.has_history or _begins_to_yield(beam, number)):
        plastic = station.plastic_share
        if beam.law == data.CURVE:
            _find_strengths(beam, number)
            force, moment, stiffness, coupling, bending = _sum_fibres(beam, number)
        else:  # LLVM makes a simpler loop of this one.
            force, moment, stiffness, coupling, bending = _sum_fibres(beam, number)
    elastic = 1.0 - plastic
    least = max(elastic, _LEAST_SLOPE)
    response.force = plastic * force + elastic * section.area * axial
    response.moment = plastic * moment + elastic * section.second_moment * curvature
    response.axial_stiffness = plastic * stiffness + least * section.area
    response.coupling = plastic * coupling
    response.bending_stiffness = plastic * bending + least * section.second_moment


@pasted
def _sum_fibres(beam: Beam, number: int) -> tuple[Lanes, ...]:
    """Isotropic hardening: a stress is the elastic trial, or that on the curve of first loading if lower."""
    own, now, curved = beam.groups[number], group(beam.trial.at, number), beam.law == data.CURVE
    force = moment = stiffness = coupling = bending = spread(0.0)
    for i in range(own.fibre_count):
        fibre, history = group(beam.fibres, own.first_fibre + i), _history(beam, own, i)
        level, area = fibre.level, fibre.area
        trial = history.unstrained_stress + now.axial + now.curvature * level
        strength, stiff_area = spread(1.0), spread(0.0)
        if curved:
            strength, stiff_area = history.strength, area * history.slope
        carried = area * max(min(trial, strength), -strength)
        stiff_area = where_below(abs(trial), strength, area, stiff_area)
        force, moment = force + carried, moment + carried * level
        stiffness, coupling = stiffness + stiff_area, coupling + stiff_area * level
        bending += stiff_area * level * level
    return force, moment, stiffness, coupling, bending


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
            history.plastic_travel, history.strength, history.slope = fibre.initial_travel, 0.0, 0.0
    return own.has_history


@lean
def _find_strengths(beam: Beam, number: int) -> None:
    own, now = beam.groups[number], group(beam.trial.at, number)
    for i in range(own.fibre_count):
        history, level = _history(beam, own, i), group(beam.fibres, own.first_fibre + i).level
        history.strain = (
            abs(history.unstrained_stress + now.axial + now.curvature * level) + history.plastic_travel
        )
    for station in range(LANES):
        if lane(group(beam.stations, number), station).plastic_share > 0:
            # Two short loops, of which the processor overlaps more turns than of one long one.
            for i in range(own.fibre_count):
                one = lane(_history(beam, own, i), station)
                one.piece = _piece_at(beam.curve, one.strain)
            for i in range(own.fibre_count):
                one = lane(_history(beam, own, i), station)
                one.strength, one.slope = _on_piece(beam.curve.pieces[one.piece], one.strain)


@pasted
def remember(beam: Beam, number: int) -> None:
    """Make the trial state the one from which the fibres of a group load and unload."""
    own, now = beam.groups[number], group(beam.trial.at, number)
    for i in range(own.fibre_count * own.has_history):
        history, level = _history(beam, own, i), group(beam.fibres, own.first_fibre + i).level
        trial = history.unstrained_stress + now.axial + now.curvature * level
        if beam.law == data.CURVE:
            # The state is within the iteration's tolerance of the one whose strengths were found.
            strain = abs(trial) + history.plastic_travel
            flow: Lanes = max(abs(trial) - history.strength - history.slope * (strain - history.strain), 0.0)
            history.plastic_travel += flow
            history.unstrained_stress -= math.copysign(flow, trial)
        else:
            history.unstrained_stress -= trial - max(min(trial, 1.0), -1.0)


@pasted
def _piece_at(curve: Curve, strain: float) -> int:
    number = curve.index[_cell(strain)].first_piece
    number += curve.pieces[number].end < strain  # Most cells hold one end at most, which needs no jump.
    while curve.pieces[number].end < strain:
        number += 1
    return number


@pasted
def _on_piece(piece: Piece, strain: float) -> tuple[float, float]:
    """Stress and slope."""
    past = strain - piece.start
    cubic = past * piece.cube
    square = piece.square + cubic
    chord = piece.slope + past * square
    return piece.value + past * chord, chord + past * (square + cubic)


@lean
def _cell(strain: float) -> int:
    number = (np.float64(strain + 0.25).view(np.int64) >> _DROPPED_BITS) - _FIRST_CELL
    return int(number) if 0 <= number < data.INDEX_CELLS else data.INDEX_CELLS - 1


@lean
def strain_at(curve: Curve, stress: float) -> float:
    """The least strain at which the curve reaches a stress, by Newton's method within its piece."""
    number = 0
    while curve.pieces[number].end < math.inf and curve.pieces[number + 1].value < stress:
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
    slope, least_slope, cell, curve.hardens_again = 1.0, 1.0, 0, False
    for number in range(member.curve_points + 1):
        piece = curve.pieces[number]
        piece.start, piece.end, piece.value = start, math.inf, value
        piece.slope = piece.square = piece.cube = 0.0
        if number < member.curve_points:
            point = points[member.first_curve_point + number]
            piece.end, end_slope = point.strain * per_strain, point.slope_below * per_slope
            if piece.end > start:
                per_width = 1 / (piece.end - start)
                chord = (point.stress * per_stress - value) * per_width
                # A steeper start would make the cubic overshoot.
                piece.slope = min(slope, max(3 * chord - 2 * end_slope, chord))
                piece.square = (3 * chord - 2 * piece.slope - end_slope) * per_width
                piece.cube = (piece.slope + end_slope - 2 * chord) * per_width * per_width
                curve.hardens_again |= chord > 2 * least_slope + _LEAST_SLOPE
                least_slope = min(least_slope, chord)
            start, value, slope = piece.end, point.stress * per_stress, point.slope_above * per_slope
        last_cell = _cell(piece.end)
        while cell <= last_cell:
            curve.index[cell].first_piece = number
            cell += 1
    curve.source = member.first_curve_point
