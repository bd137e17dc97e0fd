"""What needs no load path: the critical load, first yield, first-order moments, and the perfect member."""

import math

import numpy as np

from study_lib.mechanics.beam import data, states
from study_lib.mechanics.beam.data import Beam
from study_lib.mechanics.beam.equilibrium import factorise, linearise
from study_lib.mechanics.beam.mesh import CLAMPED_TOP
from study_lib.mechanics.beam.response import respond
from study_lib.mechanics.numerics.compiled import lean
from study_lib.mechanics.numerics.records import LANES
from study_lib.mechanics.numerics.roots import find_root
from study_lib.mechanics.numerics.views import group

_BUCKLING, _YIELD = np.int64(0), np.int64(1)


@lean
def _root(beam: Beam, sought: np.int64, low: float, high: float, tolerance: float) -> float:
    """One search for both loads, since each costs a second to compile."""
    return find_root(_residual, (beam, sought), low, high, tolerance)


@lean
def _residual(load: float, search: tuple[Beam, np.int64]) -> float:
    return _margin(search[0], load, 1.0) if search[1] == _BUCKLING else _excess_strain(load, search[0])


@lean
def _is_plain(beam: Beam) -> bool:
    """Uniform, and held at its ends alone."""
    member = beam.member
    return member.brace_stiffness == 0 and member.foundation == 0 and member.top_depth_ratio == 1


@lean
def critical_load(beam: Beam) -> float:
    if _is_plain(beam):
        return beam.member.euler_load
    low, high = 0.0, 2 * beam.member.euler_load
    while _margin(beam, high, 1.0) > 0 and high < data.RIGID:
        low, high = high, 3 * high
    return _root(beam, _BUCKLING, low, high, 1e-6 * high)


@lean
def _margin(beam: Beam, load: float, share: float) -> float:
    """Positive while the straight member is stable, at a share of its elastic bending stiffness."""
    for number in range(beam.group_count):
        station = group(beam.stations, number)
        sagging = station.sag * (load + station.sag * beam.member.foundation)
        station.flexibility = 1 / (share * station.section.second_moment + sagging)
    return factorise(beam, load)


@lean
def first_yield_load(beam: Beam) -> float:
    """NaN if the member buckles first, if its held loads alone cause yield, or if its axial load is held."""
    member, section, critical = beam.member, beam.stations[0].section, beam.critical_load
    strength = 1 - section.tip_compression
    if member.held_load >= 0:
        return math.nan
    if _is_textbook(beam) and member.eccentricity_top == 0:
        if member.bow == 0:
            return strength if strength <= critical else math.nan
        lever = member.bow / 2 if member.supports == data.FIXED_FIXED else member.bow
        return _perry_load(beam, lever / CLAMPED_TOP if member.supports == data.FIXED_PINNED else lever)
    lowest, highest = 0.0, min((1 + 1e-9) * strength, (1 - 1e-10) * critical)
    if _is_textbook(beam):
        # An eccentricity acts like a bow of 1 to 4 / pi times its size.
        lowest = _perry_load(beam, member.bow + 1.28 * abs(member.eccentricity_top)) * (1 - 1e-9)
        highest = min(_perry_load(beam, member.bow + abs(member.eccentricity_top)) * (1 + 1e-9), highest)
    levers = 1 + abs(member.eccentricity_bottom) + abs(member.eccentricity_top)
    if member.reference_load > 0:
        bending = abs(member.moment_bottom) + abs(member.moment_top)
        bending += (abs(member.point_load) + abs(member.line_load) * member.length) * member.length
        levers += bending / member.reference_load
    elif beam.bends and _excess_strain(0.0, beam) >= 0:
        return math.nan
    return _root(beam, _YIELD, lowest, highest, 1e-6 * highest / levers)


@lean
def _perry_load(beam: Beam, bow: float) -> float:
    """The lesser root of Perry and Robertson's quadratic."""
    section, critical = beam.stations[0].section, beam.critical_load
    strength, amplified = 1 - section.tip_compression, critical * bow * section.upper_edge
    gap = strength - critical
    root = math.sqrt(gap * gap + amplified * (2 * (strength + critical) + amplified))
    return 2 * strength * critical / (strength + critical + amplified + root)


@lean
def _is_symmetric_strut(beam: Beam) -> bool:
    """Plain, with a symmetric section, and bent only by its axial load."""
    section = beam.stations[0].section
    bent = beam.bends or beam.member.second_bow != 0
    return not bent and section.upper_edge == -section.lower_edge and _is_plain(beam)


@lean
def _is_textbook(beam: Beam) -> bool:
    """Whether the greatest moment is that of the amplified bow, plus that of the secant formula."""
    member = beam.member
    if not _is_symmetric_strut(beam):
        return False
    if member.supports == data.PINNED_PINNED:
        return (
            member.eccentricity_bottom == member.eccentricity_top
            and member.eccentricity_top * member.bow >= 0
        )
    if member.supports == data.FIXED_FREE:
        return member.eccentricity_top * member.bow <= 0
    return member.supports < data.NON_SWAY and member.eccentricity_top == 0


@lean
def _excess_strain(load: float, beam: Beam) -> float:
    """Elastic strain less that of first yield, times a factor that cancels the critical load's pole."""
    member, section, ratio = beam.member, beam.stations[0].section, load / beam.critical_load
    if _is_textbook(beam):
        secant = 1 / math.cos(math.pi / 2 * math.sqrt(ratio))
        lever = member.bow / (1 - ratio) + abs(member.eccentricity_top) * secant
        return (load * (1 + lever * section.upper_edge) - 1 + section.tip_compression) * (1 - ratio)
    if member.bow == 0 and member.supports == data.PINNED_PINNED and _is_symmetric_strut(beam):
        # The secant formula for unequal ends. The greatest moment leaves the end as the load grows.
        bottom, top, phase = member.eccentricity_bottom, member.eccentricity_top, math.pi * math.sqrt(ratio)
        lever = max(abs(bottom), abs(top))
        if bottom * top > lever * lever * math.cos(phase):
            lever = math.hypot(top - bottom * math.cos(phase), bottom * math.sin(phase)) / math.sin(phase)
        return (load * (1 + lever * section.upper_edge) - 1 + section.tip_compression) * (1 - ratio)
    if load == 0 and (member.reference_load > 0 or not beam.bends):
        return section.tip_compression - 1
    _solve_elastic(beam, load, load / member.reference_load if member.reference_load > 0 else 1.0)
    return (states.greatest_strain(beam, beam.correction) - 1 + section.tip_compression) * (1.001 - ratio)


@lean
def _solve_elastic(beam: Beam, load: float, bending: float) -> None:
    """At a given axial load the elastic problem is linear, so the correction from rest is its solution."""
    states.copy(beam, beam.trial, beam.rest)
    beam.trial.load, beam.trial.bending, beam.law = load, bending, data.ELASTIC
    linearise(beam)
    beam.law = beam.member.law


@lean
def first_order_moment(beam: Beam) -> float:
    """Under the loads of the peak. It straightens the member, and so comes last."""
    if not (beam.bends or beam.member.eccentricity_bottom or beam.member.eccentricity_top):
        return 0.0
    if beam.pinned:
        return beam.peak.load * max(abs(beam.member.eccentricity_bottom), abs(beam.member.eccentricity_top))
    for i in range(beam.last + 1):
        beam.stations[i].initial_kink = 0.0
    beam.axial_rate, beam.bending_rate = beam.peak.load, beam.peak.bending
    _solve_elastic(beam, 0.0, 0.0)
    beam.trial_tangent.load = 0.0
    return states.greatest_moment(beam, beam.trial_tangent)


@lean
def squeeze_straight(beam: Beam) -> int:
    """Leave the tangent-modulus state of a perfect, uniform member in `beam.peak`, and return the event.

    The strain steps up at first, since hardening can restore the stability lost on a plateau.
    """
    member, station = beam.member, beam.stations[0]
    ceiling = member.factor_limit * member.reference_load if member.reference_load > 0 else math.inf
    scalable = _is_plain(beam) and member.supports < data.NON_SWAY
    tolerance = 1e-6 if member.residual_pattern else 1e-14
    low, high, load, event = 0.0, math.inf, 0.0, data.NO_EVENT
    while low < (1 - tolerance) * high:
        strain = low
        for i in range(LANES):  # The first stations, which are all alike, try a strain each.
            stepped = max(1.04 * strain, beam.elastic_limit - station.section.tip_compression, 0.1)
            strain = (
                min(stepped, station.strain_limit)
                if high == math.inf
                else strain + (high - low) / (LANES + 1)
            )
            beam.trial.at[i].axial, beam.trial.at[i].curvature = strain, 0.0
        respond(beam, 0 * beam.last)  # A literal 0 would compile it again.
        for i in range(LANES):
            strain, response = beam.trial.at[i].axial, beam.stations[i].response
            force, share = response.force, response.bending_stiffness
            if force >= share * beam.critical_load if scalable else _margin(beam, force, share) < 0:
                high, event = strain, data.BIFURCATION
            elif force > ceiling:
                high, event = strain, data.LOAD_LIMIT
            else:
                low, load = strain, force
                if strain == station.strain_limit:
                    high, event = strain, data.LOCAL_BUCKLING if station.limit_is_local else data.STRAIN_LIMIT
            if high == strain:
                break
    states.copy(beam, beam.peak, beam.rest)
    for i in range(beam.last + 1):
        beam.peak.at[i].axial = low
    beam.peak.load = ceiling if event == data.LOAD_LIMIT else load
    beam.peak.factor = beam.peak.bending = beam.peak.load / (
        member.reference_load if member.reference_load > 0 else 1.0
    )
    return event
