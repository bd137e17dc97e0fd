"""The forces and stiffness of the section at one station, and its fibres' memory."""

from typing import NamedTuple

from study_lib.mechanics.column.data import BILINEAR, ELASTIC, RAMBERG_OSGOOD, Bar, Material, Section, Station
from study_lib.mechanics.column.ramberg_osgood import isotropic_hardening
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
        if station.never_bends or material.kind == ELASTIC or (material.kind == BILINEAR and strain < 1):
            return Response(axial, curvature, 1.0, 0.0, 1.0)
        _begin_history(section, material, station)
    if material.kind == RAMBERG_OSGOOD:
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
    if material.kind == RAMBERG_OSGOOD:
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
    if bar.material.kind == RAMBERG_OSGOOD:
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
