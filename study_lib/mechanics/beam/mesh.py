"""The member as a chain of rigid links, after Newmark (1943).

Each station gathers the curvature of the length that it stands for, its `weight`, into one kink. The true
axis cuts that corner by weight^2 / 12 times the curvature. Allowing for this `sag` makes the chain accurate
to the fourth order; with even spacing it is Numerov's rule. Where the moment has a corner, at a restrained or
loaded end, a brace or a point load, the stations close up smoothly, so that the order is kept.
"""

import math

from study_lib.mechanics.beam import data
from study_lib.mechanics.beam.data import (
    RIGID,
    SAME_HEIGHT,
    Beam,
    Group,
    LocalLimit,
    Member,
    Mesh,
    Section,
    Station,
)
from study_lib.mechanics.beam.response import strain_at
from study_lib.mechanics.numerics.compiled import lean
from study_lib.mechanics.numerics.records import LANES
from study_lib.mechanics.numerics.views import assign, group, lane
from study_lib.mechanics.sections.data import BOX, LEHIGH, Shape
from study_lib.mechanics.sections.fibres import cut, mirror, residual_stresses
from study_lib.mechanics.sections.outline import draw, elastic_properties

# The first mode of a bar with one clamp: the least root of tan(u) = u, and the top of its shape.
_CLAMPED_WAVE = 4.493409457909064
_CLAMPED_SINE = math.sin(_CLAMPED_WAVE)
CLAMPED_TOP = 1.364922


@lean
def scale(given: Member, member: Member) -> None:
    """Turn `member`, a copy of `given`, into the units of the analysis."""
    per_strain = given.elastic_modulus / given.yield_stress
    per_force, sideways = 1 / (given.area * given.yield_stress), 1 / given.radius_of_gyration
    height = given.radius_of_gyration * math.sqrt(per_strain)
    per_moment, per_spring = per_force * sideways, per_force * height
    member.length /= height
    member.proof_strain *= per_strain
    member.strain_limit *= per_strain
    member.local_strain_limit *= per_strain
    member.deflection_limit *= given.length * sideways
    member.rotation_spring_bottom *= per_force / height
    member.rotation_spring_top *= per_force / height
    member.sway_spring *= per_spring
    member.brace_stiffness = min(member.brace_stiffness * per_spring, RIGID)
    member.foundation *= per_spring * height
    member.euler_load *= per_force
    member.held_load *= per_force
    member.reference_load *= per_force
    member.bow *= sideways
    member.second_bow *= sideways
    member.lean *= sideways
    member.eccentricity_bottom *= sideways
    member.eccentricity_top *= sideways
    member.moment_bottom *= per_moment
    member.moment_top *= per_moment
    member.point_load *= per_moment * height
    member.line_load *= per_moment * height * height
    if member.supports == data.FIXED_FREE:
        # Its bow curves the other way.
        member.back_is_concave = not member.back_is_concave
        member.eccentricity_top, member.moment_top = -member.eccentricity_top, -member.moment_top


@lean
def find_symmetry(beam: Beam) -> None:
    member = beam.member
    bottom, top = member.eccentricity_bottom, member.eccentricity_top
    pushed = member.line_load != 0 or member.point_load != 0
    beam.bends = pushed or member.moment_bottom != 0 or member.moment_top != 0
    beam.perfect = not (beam.bends or member.bow or member.second_bow or member.lean or bottom or top)
    beam.straight = beam.perfect and member.top_depth_ratio == 1

    braced = member.brace_stiffness > 0 or member.foundation > 0
    alike = member.rotation_spring_bottom == member.rotation_spring_top and member.top_depth_ratio == 1
    alike = alike and (member.brace_stiffness == 0 or member.brace_count > 1 or member.brace_position == 0.5)
    odd_waves = member.second_bow_waves & 1 == 1
    symmetric = alike and bottom == top and member.moment_bottom == member.moment_top
    symmetric = symmetric and (member.second_bow == 0 or odd_waves)
    symmetric = symmetric and (member.point_load == 0 or member.point_load_position == 0.5)
    antisymmetric = alike and bottom == -top and member.moment_bottom == -member.moment_top
    antisymmetric = antisymmetric and member.bow == 0 and (member.second_bow == 0 or not odd_waves)
    free_ends = member.rotation_spring_bottom == 0 and member.rotation_spring_top == 0
    beam.pinned = free_ends and member.sway_spring == math.inf and not (braced or beam.bends)
    if member.sway_spring == math.inf:
        beam.mirrored = symmetric
        beam.may_bifurcate = beam.perfect or (symmetric and braced) or (antisymmetric and not pushed)
    else:
        beam.mirrored = False
        beam.may_bifurcate = beam.perfect or (symmetric and not (braced or pushed or member.lean))


@lean
def initial_deflection(member: Member, share: float) -> float:
    """At a share of the length."""
    if member.supports == data.FIXED_PINNED:
        mode = (math.sin(_CLAMPED_WAVE * (1 - share)) - (1 - share) * _CLAMPED_SINE) / CLAMPED_TOP
    elif member.supports == data.FIXED_FREE:
        mode = 1 - math.cos(math.pi / 2 * share)
    else:
        mode = math.sin(math.pi * share)
        mode *= mode if member.supports == data.FIXED_FIXED else 1.0
    waves = math.sin(member.second_bow_waves * math.pi * share) if member.second_bow else 0.0
    return member.bow * mode + member.second_bow * waves + member.lean * share


@lean
def place_stations(beam: Beam, mesh: Mesh) -> None:
    """Span by span, between the heights at which the moment has a corner."""
    member, stations = beam.member, beam.stations
    braces = member.brace_count if member.brace_stiffness > 0 else 0
    waves = max(braces + 1.0, member.second_bow_waves if member.second_bow else 1.0)
    # Yielding shortens the waves on a foundation.
    waves = max(waves, 1.5 * math.sqrt(math.sqrt(member.foundation)) * member.length / math.pi)
    extra = 0.5 if mesh.hinges else 0.25
    intervals = min(
        mesh.intervals, (data.MOST_INTERVALS - 2 * braces - 6) / (waves + 2 * extra * (braces + 3))
    )
    loaded_at = member.point_load_position if member.point_load else -1.0
    turns = member.line_load != 0
    bottom_is_corner = turns or member.rotation_spring_bottom > 0
    bottom_is_corner = bottom_is_corner or member.eccentricity_bottom != 0 or member.moment_bottom != 0
    top_is_corner = (
        turns or member.rotation_spring_top > 0 or (member.foundation > 0 and member.sway_spring < RIGID)
    )
    top_is_corner = top_is_corner or member.eccentricity_top != 0 or member.moment_top != 0

    beam.last, start, closes_below, passed = -1, 0.0, bottom_is_corner, 0
    _add_station(beam, 0.0)
    top = 0.5 if beam.mirrored else 1.0
    while start < top:
        brace_at = (passed + 1) / (braces + 1) if braces != 1 or passed else member.brace_position
        end = min(brace_at, top)
        for mark in (loaded_at, beam.hinge_at):
            end = mark if start + SAME_HEIGHT < mark < end - SAME_HEIGHT else end
        is_brace, is_loaded = end == brace_at and end < 1, abs(end - loaded_at) <= SAME_HEIGHT
        is_hinge = abs(end - beam.hinge_at) <= SAME_HEIGHT
        closes_above = top_is_corner if end == 1 else is_brace or is_loaded or is_hinge
        count = intervals * ((end - start) * waves + extra * (closes_below + closes_above))
        _fill_span(beam, start, end, max(math.ceil(count - 1e-9), 2), closes_below, closes_above, mesh.hinges)
        station, share = stations[beam.last], 0.5 if beam.mirrored and end == top else 1.0
        station.is_corner, station.is_brace = is_brace or is_loaded, is_brace
        station.spring = share * member.brace_stiffness * is_brace
        station.applied_force = share * member.point_load * is_loaded
        start, closes_below, passed = end, True, passed + is_brace

    _hold_end(
        stations[0], RIGID, member.rotation_spring_bottom, member.eccentricity_bottom, member.moment_bottom
    )
    if not beam.mirrored:
        end_station = stations[beam.last]
        _hold_end(
            end_station,
            member.sway_spring,
            member.rotation_spring_top,
            member.eccentricity_top,
            member.moment_top,
        )
    if member.top_depth_ratio == 1 and not beam.straight:
        # A pinned end without a moment strains less than other stations, so it may as well stay elastic.
        stations[0].plastic_share *= bottom_is_corner
        stations[beam.last].plastic_share *= top_is_corner or beam.mirrored
    _join_stations(beam)


@lean
def _add_station(beam: Beam, position: float) -> Station:
    beam.last += 1
    if beam.last % LANES == 0:
        beam.group_count = beam.last // LANES + 1
        new = group(beam.stations, beam.group_count - 1)
        new.present = new.plastic_share = new.weight = new.sag = new.spring = new.give = 0.0
        new.eccentricity = new.applied_moment = new.applied_force = 0.0
        new.by_lack.offset = new.by_lack.moment = new.by_load.offset = new.by_load.moment = 0.0
        new.pace = new.strain_limit = 1.0
    station = beam.stations[beam.last]
    station.present, station.position, station.is_brace, station.is_corner = 1.0, position, False, False
    station.plastic_share = 1 - beam.member.modulus_ratio
    return station


@lean
def _fill_span(
    beam: Beam, start: float, end: float, count: int, closes_below: bool, closes_above: bool, hinges: bool
) -> None:
    """Even steps of t, within -1 to 1, are mapped by an odd polynomial that is level at t = -1 and t = 1."""
    linear, cubic, quintic = (1.875, -1.25, 0.375) if hinges else (1.5, -0.5, 0.0)
    if not (closes_below or closes_above):
        linear, cubic, quintic = 1.0, 0.0, 0.0
    first = -1.0 if closes_below else 0.0
    reach = 2.0 if closes_below and closes_above else 1.0
    span, each = (end - start) * beam.member.length, 1 / count
    bottom = beam.stations[beam.last]
    middle_weight = linear * span * each
    left_over = span
    for i in range(1, count + 1):
        t = first + reach * i * each
        square = t * t
        mapped = t * (linear + square * (cubic + square * quintic))
        station = _add_station(beam, bottom.position + span * (mapped - first) / reach)
        if i < count:
            station.weight = span * each * (linear + square * (3 * cubic + 5 * quintic * square))
            station.sag = station.weight * station.weight / 12
            left_over -= station.weight
    top = beam.stations[beam.last]
    if closes_below == closes_above:
        top.weight = left_over / 2
    else:
        top.weight = left_over - middle_weight / 2 if closes_above else middle_weight / 2
    bottom.weight += left_over - top.weight
    if end < 1 and not closes_above:
        top.sag = middle_weight * middle_weight / 12  # The middle of a mirrored member.


@lean
def _hold_end(station: Station, sideways: float, rotation: float, eccentricity: float, moment: float) -> None:
    station.spring, station.give = min(sideways, RIGID), min(1 / rotation, RIGID) if rotation > 0 else RIGID
    station.eccentricity, station.applied_moment, station.is_corner = eccentricity, moment, True


@lean
def _join_stations(beam: Beam) -> None:
    member = beam.member
    spacing = beam.stations[beam.last].position / beam.last
    tilt = (member.eccentricity_top - member.eccentricity_bottom) / member.length
    initial = slope = 0.0
    for i in range(beam.last + 1):
        station = beam.stations[i]
        station.initial, station.tie, next_slope = initial, 0.0, 0.0
        station.lever = initial + member.eccentricity_bottom + tilt * station.position
        if i < beam.last:
            height = beam.stations[i + 1].position
            station.tie = 1 / (height - station.position)
            above = initial_deflection(member, height / member.length)
            initial, next_slope = above, (above - initial) * station.tie
        station.initial_kink, slope = slope - next_slope, next_slope
        station.applied_force += member.line_load * station.weight
        station.pace = min(max(0.5 * spacing / station.weight, 1.0), 4.0)


@lean
def give_sections(beam: Beam, shape: Shape, strips: int, local_limits: list[LocalLimit]) -> None:
    """A section and a strain limit for each station. Those of a uniform member share their fibres."""
    member, tapers, stored = beam.member, beam.member.top_depth_ratio != 1, 0
    for i in range(beam.last + 1):
        station, number = beam.stations[i], i // LANES
        own, share = beam.groups[number], station.position / member.length
        if i == 0 or tapers:
            _describe(beam, shape, 1 + share * (member.top_depth_ratio - 1), strips, station.section)
        if i % LANES == 0:
            assign(group(beam.stations, number).section, beam.stations[i * tapers].section)
            own.first_fibre, own.first_history = stored * tapers, stored
            own.fibre_count, own.has_history = beam.cut.count, False
            side = 1.0 - 2 * beam.paired * (1.0 - group(beam.stations, number).present)
            for row in range(own.fibre_count if i == 0 or tapers else 0):
                fibres = group(beam.fibres, stored + row)
                assign(fibres, beam.cut.at[row])
                fibres.level *= side
        elif tapers:
            _share_fibres(beam, own, i % LANES)
        stored = own.first_history + own.fibre_count

        local = member.local_strain_limit
        if member.first_local_limit >= 0:
            place = min(share, 1 - SAME_HEIGHT) * (data.LOCAL_LIMIT_POINTS - 1)
            first = member.first_local_limit + int(place)
            below, above = local_limits[first].strain, local_limits[first + 1].strain
            local = (
                (below + (place - int(place)) * (above - below))
                * member.elastic_modulus
                / member.yield_stress
            )
        station.limit_is_local = local <= member.strain_limit
        station.strain_limit = local if station.limit_is_local else member.strain_limit


@lean
def _share_fibres(beam: Beam, own: Group, station: int) -> None:
    """Put the section that was last cut into one lane of a group. Fibres of no area make up the count."""
    for row in range(max(beam.cut.count, own.fibre_count)):
        fibres = group(beam.fibres, own.first_fibre + row)
        if row >= own.fibre_count:
            assign(fibres, beam.cut.at[row])
            fibres.area = 0.0
        if row < beam.cut.count:
            assign(lane(fibres, station), beam.cut.at[row])
        else:
            lane(fibres, station).area = 0.0
    own.fibre_count = max(beam.cut.count, own.fibre_count)


@lean
def _describe(beam: Beam, shape: Shape, depth_ratio: float, strips: int, section: Section) -> None:
    member, outline, fibres = beam.member, beam.outline, beam.cut
    draw(shape, depth_ratio, outline)
    area, centroid, second_moment = elastic_properties(outline)
    per_area, sideways = 1 / member.area, 1 / member.radius_of_gyration
    section.area, section.second_moment = area * per_area, second_moment * per_area * sideways * sideways
    side = -sideways if member.back_is_concave and not outline.symmetric else sideways
    tip, back = side * (outline.height / 2 - centroid), side * (-outline.height / 2 - centroid)
    section.upper_edge, section.lower_edge = max(tip, back), min(tip, back)
    section.farther_edge = max(abs(tip), abs(back))

    flange, web = residual_stresses(
        outline, shape.section == BOX, member.residual_pattern, member.residual_stress
    )
    section.tip_compression = max(flange.middle, flange.edge)
    section.greatest_tension = -min(flange.middle, flange.edge)
    # A weld may start at yield, so it is no check point.
    section.root_tension = section.greatest_tension if 0 < member.residual_pattern <= LEHIGH else -math.inf
    section.root_level = outline.plates[1].high * sideways if shape.weak_axis else section.upper_edge

    fibres.count = 0
    if member.law != data.ELASTIC:
        cut(outline, flange, web, strips, fibres)
    for i in range(fibres.count):
        fibre = fibres.at[i]
        fibre.level, fibre.area = side * (fibre.level - centroid), fibre.area * per_area
        stress = abs(fibre.residual_stress)
        fibre.initial_travel = strain_at(beam.curve, stress) - stress if stress > beam.elastic_limit else 0.0
    beam.paired = outline.symmetric and beam.last < LANES // 2 and member.top_depth_ratio == 1
    if outline.symmetric and not beam.paired:
        mirror(fibres)
