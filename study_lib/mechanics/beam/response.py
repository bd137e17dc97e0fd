"""The forces and the stiffness of the section at one station, and its fibres' memory."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.data import Beam, Curve, Member, Station
from study_lib.mechanics.materials.laws import CurvePoint
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.lanes import (
    LANES,
    Lanes,
    highest,
    load,
    lowest,
    size,
    spread,
    store,
    total,
    where_below,
)

# A section that has yielded throughout keeps this much stiffness, but gains no strength from it.
_LEAST_SLOPE = 1e-8

# The exponent and first five binary digits of 1 + strain number the cells of a curve's index.
_DROPPED_BITS = 47
_FIRST_CELL = int(np.float64(1).view(np.int64)) >> _DROPPED_BITS


@lean
def respond(beam: Beam, last: int) -> None:
    """Find the response of the stations up to `last` to the trial state.

    A bilinear material is two side by side: a share `modulus_ratio` that stays elastic, and the rest
    perfectly plastic. Only the second has a history.
    """
    for i in range(last + 1):
        station, axial, curvature = beam.stations[i], beam.trial.at[i].axial, beam.trial.at[i].curvature
        section, response = station.section, station.response
        elastic, force, moment, stiffness, coupling, bending = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0
        if beam.law != data.ELASTIC and (
            station.has_history or _begins_to_yield(beam, station, axial, curvature)
        ):
            elastic = beam.member.modulus_ratio
            force, moment, stiffness, coupling, bending = _sum_fibres(beam, station, axial, curvature)
        plastic, least = 1 - elastic, max(elastic, _LEAST_SLOPE)
        response.force = plastic * force + elastic * section.area * axial
        response.moment = plastic * moment + elastic * section.second_moment * curvature
        response.axial_stiffness = plastic * stiffness + least * section.area
        response.coupling = plastic * coupling
        response.bending_stiffness = plastic * bending + least * section.second_moment


@pasted
def _sum_fibres(beam: Beam, station: Station, axial: float, curvature: float) -> tuple[float, ...]:
    forces = moments = stiffnesses = couplings = bendings = spread(0.0)
    for i in range(0, station.section.fibre_count, LANES):
        fibre, memory = station.section.first_fibre + i, station.first_memory + i
        level, area = load(beam.fibres.level, fibre), load(beam.fibres.area, fibre)
        stress, slope = _stress(
            beam, load(beam.unstrained_stress, memory) + axial + curvature * level, memory
        )
        lever = area * level
        forces, moments = forces + area * stress, moments + lever * stress
        stiffnesses, couplings = stiffnesses + area * slope, couplings + lever * slope
        bendings = bendings + lever * level * slope
    return total(forces), total(moments), total(stiffnesses), total(couplings), total(bendings)


@pasted
def condense(station: Station, load: float, sagging: float) -> None:
    """The section's flexibility in bending at a constant axial force, where the sag adds some stiffness."""
    response = station.response
    axial = response.axial_stiffness
    determinant = (response.bending_stiffness + sagging) * axial - response.coupling * response.coupling
    inverse = 1 / (determinant * axial)
    station.axial_flexibility, station.flexibility = determinant * inverse, axial * axial * inverse
    station.shift, station.lacking_force = (
        response.coupling * station.axial_flexibility,
        load - response.force,
    )


@pasted
def _begins_to_yield(beam: Beam, station: Station, axial: float, curvature: float) -> bool:
    """A section needs its fibres only from then on."""
    section = station.section
    bending = abs(curvature) * section.farther_edge
    strain = bending + max(axial + section.tip_compression, section.greatest_tension - axial)
    if strain <= beam.elastic_limit or station.never_bends:
        return False
    station.has_history = True
    for i in range(0, section.fibre_count, LANES):
        fibre, memory = section.first_fibre + i, station.first_memory + i
        store(beam.unstrained_stress, memory, load(beam.fibres.residual_stress, fibre))
        if beam.law == data.CURVE:
            store(beam.plastic_travel, memory, load(beam.initial_travel, fibre))
    return True


@pasted
def remember(beam: Beam, station: Station, axial: float, curvature: float) -> None:
    """Make this deformation the one from which the fibres load and unload."""
    for i in range(0, station.section.fibre_count, LANES):
        memory, level = station.first_memory + i, load(beam.fibres.level, station.section.first_fibre + i)
        unstrained = load(beam.unstrained_stress, memory)
        trial = unstrained + axial + curvature * level
        flow = trial - _stress(beam, trial, memory)[0]
        store(beam.unstrained_stress, memory, unstrained - flow)
        if beam.law == data.CURVE:
            store(beam.plastic_travel, memory, load(beam.plastic_travel, memory) + size(flow))


@pasted
def _stress(beam: Beam, trial: Lanes, memory: int) -> tuple[Lanes, Lanes]:
    """Stress and slope by isotropic hardening: the elastic trial, or the first-loading curve if lower."""
    if beam.law != data.CURVE:
        capped = where_below(trial, 1.0, trial, 1.0)
        return where_below(-1.0, capped, capped, -1.0), where_below(size(trial), 1.0, 1.0, 0.0)
    strength, slope = on_curve(beam.curve, size(trial) + load(beam.plastic_travel, memory))
    capped, weakest = where_below(trial, strength, trial, strength), 0.0 - strength
    return where_below(weakest, capped, capped, weakest), where_below(size(trial), strength, 1.0, slope)


@pasted
def on_curve(curve: Curve, strain: Lanes) -> tuple[Lanes, Lanes]:
    """Stress and slope. Neighbouring fibres lie on a few pieces, each of which is offered to all of them."""
    number, greatest = max(curve.index[_cell(lowest(strain))], 0), highest(strain)
    piece = curve.pieces[number]
    start, value, slope = spread(piece.start), spread(piece.value), spread(piece.slope)
    square, cube = spread(piece.square), spread(piece.cube)
    while piece.end < greatest:
        number += 1
        piece = curve.pieces[number]
        begins = piece.start
        start, value = (
            where_below(begins, strain, begins, start),
            where_below(begins, strain, piece.value, value),
        )
        slope = where_below(begins, strain, piece.slope, slope)
        square, cube = (
            where_below(begins, strain, piece.square, square),
            where_below(begins, strain, piece.cube, cube),
        )
    past = strain - start
    return value + past * (slope + past * (square + past * cube)), slope + past * (
        2.0 * square + 3.0 * past * cube
    )


@lean
def _cell(strain: float) -> int:
    number = (np.float64(1 + strain).view(np.int64) >> _DROPPED_BITS) - _FIRST_CELL
    return min(max(int(number), 0), data.INDEX_CELLS - 1)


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
def tabulate(member: Member, points: NDArray[Any], curve: Curve) -> None:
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
            point: CurvePoint = points[member.first_curve_point + number]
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
            curve.index[cell] = number
            cell += 1
    curve.source = member.first_curve_point
