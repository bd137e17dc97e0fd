"""The forces and stiffness of the section at one station, and its fibres' memory."""

from typing import NamedTuple

import numpy as np

from study_lib.mechanics.column import data
from study_lib.mechanics.column.data import Bar, Material, Section, Station
from study_lib.mechanics.materials.fibre import perfectly_plastic, with_hardening
from study_lib.mechanics.numerics.compiled import lean, vectorised

# A section that has yielded throughout keeps this much stiffness, but gains no strength from it.
_LEAST_SLOPE = 1e-8


class Response(NamedTuple):
    force: float
    moment: float
    axial_stiffness: float
    coupling: float
    bending_stiffness: float


@vectorised
def respond(bar: Bar, station: Station, axial: float, curvature: float) -> Response:
    section, material = bar.section, bar.material
    if not station.has_history:
        strain = abs(axial) + abs(curvature) * section.extreme_fibre + section.tip_compression
        if (
            station.never_bends
            or material.kind == data.ELASTIC
            or (material.kind == data.BILINEAR and strain < 1)
        ):
            return Response(axial, curvature, 1.0, 0.0, 1.0)
        _begin_history(section, material, station)
    if material.kind == data.RAMBERG_OSGOOD:
        return _sum_ramberg_osgood(section, material, station, axial, curvature)
    plastic = _sum_perfectly_plastic(section, station, axial, curvature)
    slope = max(material.modulus_ratio, _LEAST_SLOPE)
    return Response(
        with_hardening(plastic.force, axial, material.modulus_ratio),
        with_hardening(plastic.moment, curvature, material.modulus_ratio),
        with_hardening(plastic.axial_stiffness, 1.0, slope),
        with_hardening(plastic.coupling, 0.0, slope),
        with_hardening(plastic.bending_stiffness, 1.0, slope),
    )


@lean
def _begin_history(section: Section, material: Material, station: Station) -> None:
    station.has_history = True
    stress, travel = station.unstrained_stress, station.plastic_travel
    for i in range(section.count):
        stress.concave[i] = stress.convex[i] = section.residual_stress[i]
    if material.kind == data.RAMBERG_OSGOOD:
        for i in range(section.count):
            travel.concave[i] = travel.convex[i] = 0.0


@vectorised
def _sum_perfectly_plastic(section: Section, station: Station, axial: float, curvature: float) -> Response:
    unstrained = station.unstrained_stress
    sums = Response(0.0, 0.0, 0.0, 0.0, 0.0)
    for i in range(section.count):
        bending = curvature * section.level[i]
        concave = perfectly_plastic(unstrained.concave[i] + axial + bending, 1.0)
        convex = perfectly_plastic(unstrained.convex[i] + axial - bending, 1.0)
        sums = _add_pair(sums, section.level[i], section.area[i], concave, convex)
    return sums


@lean
def _sum_ramberg_osgood(
    section: Section, material: Material, station: Station, axial: float, curvature: float
) -> Response:
    unstrained, travel = station.unstrained_stress, station.plastic_travel
    sums = Response(0.0, 0.0, 0.0, 0.0, 0.0)
    for i in range(section.count):
        bending = curvature * section.level[i]
        concave = isotropic_hardening(material, unstrained.concave[i] + axial + bending, travel.concave[i])
        convex = isotropic_hardening(material, unstrained.convex[i] + axial - bending, travel.convex[i])
        sums = _add_pair(sums, section.level[i], section.area[i], concave, convex)
    return sums


@vectorised
def _add_pair(
    sums: Response, level: float, area: float, concave: tuple[float, float], convex: tuple[float, float]
) -> Response:
    """Each fibre of the pair is given as its stress and slope."""
    first_moment = area * level
    return Response(
        sums.force + area * (concave[0] + convex[0]),
        sums.moment + first_moment * (concave[0] - convex[0]),
        sums.axial_stiffness + area * (concave[1] + convex[1]),
        sums.coupling + first_moment * (concave[1] - convex[1]),
        sums.bending_stiffness + first_moment * level * (concave[1] + convex[1]),
    )


@lean
def remember(bar: Bar, station: Station, axial: float, curvature: float) -> None:
    """Make this deformation the one from which the fibres load and unload."""
    if not station.has_history:
        return
    if bar.material.kind == data.RAMBERG_OSGOOD:
        _remember_ramberg_osgood(bar.section, bar.material, station, axial, curvature)
    else:
        _remember_perfectly_plastic(bar.section, station, axial, curvature)


@vectorised
def _remember_perfectly_plastic(section: Section, station: Station, axial: float, curvature: float) -> None:
    unstrained = station.unstrained_stress
    for i in range(section.count):
        bending = curvature * section.level[i]
        concave, convex = axial + bending, axial - bending
        unstrained.concave[i] = perfectly_plastic(unstrained.concave[i] + concave, 1.0)[0] - concave
        unstrained.convex[i] = perfectly_plastic(unstrained.convex[i] + convex, 1.0)[0] - convex


@lean
def _remember_ramberg_osgood(
    section: Section, material: Material, station: Station, axial: float, curvature: float
) -> None:
    for unstrained, travel, side in (
        (station.unstrained_stress.concave, station.plastic_travel.concave, curvature),
        (station.unstrained_stress.convex, station.plastic_travel.convex, -curvature),
    ):
        for i in range(section.count):
            trial = unstrained[i] + axial + side * section.level[i]
            flow = trial - isotropic_hardening(material, trial, travel[i])[0]
            unstrained[i] -= flow
            travel[i] += abs(flow)


# A float's exponent and first five binary digits number the cells: 32 for each doubling of 1 + strain.
_CELLS_PER_DOUBLING = 32
_DROPPED_BITS = 47
_FIRST_CELL = int(np.float64(1).view(np.int64)) >> _DROPPED_BITS


@lean
def tabulate_curve(material: Material, greatest_strain: float) -> None:
    exponent = material.exponent
    material.knee = material.proof_strain ** (-1 / (exponent - 1))
    strain, stress, slope, width = 0.0, 0.0, 1.0, 1 / _CELLS_PER_DOUBLING
    count = 0
    while strain * material.knee < greatest_strain and count < data.MOST_CURVE_CELLS:
        next_stress, next_slope = _solve(strain + width, stress + slope * width, exponent)
        chord = (next_stress - stress) / width
        cell = material.cells[count]
        cell.start, cell.value, cell.slope = strain, stress, slope
        cell.square = (3 * chord - 2 * slope - next_slope) / width
        cell.cube = (slope + next_slope - 2 * chord) / width**2
        strain, stress, slope = strain + width, next_stress, next_slope
        count += 1
        if count % _CELLS_PER_DOUBLING == 0:
            width *= 2
    last = material.cells[count - 1]
    last.square = last.cube = 0.0
    material.cell_count = count


@lean
def _solve(strain: float, stress: float, exponent: float) -> tuple[float, float]:
    """Stress and slope by Newton's method, from a close guess."""
    while True:
        plastic = stress**exponent
        slope = stress / (stress + exponent * plastic)
        change = slope * (strain - stress - plastic)
        stress += change
        if not abs(change) > 1e-7 * stress:
            return stress, slope


@vectorised
def isotropic_hardening(material: Material, trial: float, plastic_travel: float) -> tuple[float, float]:
    """Stress and slope of a fibre: the elastic trial, or the first-loading curve if that is lower."""
    strain = (abs(trial) + plastic_travel) * (1 / material.knee)
    number = (np.float64(1 + strain).view(np.int64) >> _DROPPED_BITS) - _FIRST_CELL
    cell = material.cells[min(max(int(number), 0), material.cell_count - 1)]
    past = strain - cell.start
    stress = material.knee * (cell.value + past * (cell.slope + past * (cell.square + past * cell.cube)))
    slope = cell.slope + past * (2 * cell.square + 3 * past * cell.cube)
    return min(max(trial, -stress), stress), slope if stress < abs(trial) else 1.0
