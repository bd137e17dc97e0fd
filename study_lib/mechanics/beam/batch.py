"""Solving a batch of members: each on the coarsest mesh that suits it, with its regime and its curves."""

import math
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.beam import data, elastic, states
from study_lib.mechanics.beam.curves import describe_shape, trace_path
from study_lib.mechanics.beam.data import Beam, Deflected, LocalLimit, Member, Mesh, Path, Peak
from study_lib.mechanics.beam.mesh import find_symmetry, give_sections, place_stations, scale
from study_lib.mechanics.beam.path import find_peak
from study_lib.mechanics.beam.response import strain_at, tabulate
from study_lib.mechanics.materials.laws import CurvePoint
from study_lib.mechanics.numerics.compiled import kernel, lean
from study_lib.mechanics.numerics.lanes import highest, spread
from study_lib.mechanics.numerics.records import Records, layout, records, scratch
from study_lib.mechanics.numerics.views import assign, group
from study_lib.mechanics.sections.data import LEHIGH, NO_PATTERN, TWO_FLANGE, Shape

ROUNDED, SPARSE, COARSE, CLOSER, HINGED, MEDIUM, DELICATE, FINE = range(8)
MESHES: Records = np.array(
    [
        (5.0, 2, 0.35, 0.1, 0.35, 1e-3, False),
        (5.6, 5, 0.35, 0.1, 0.35, 1.5e-3, False),
        (8.0, 6, 0.35, 0.1, 0.0, 1e-3, False),
        (8.0, 14, 0.35, 0.1, 0.0, 3e-4, False),
        (12.0, 14, 0.35, 0.1, 0.0, 5e-4, True),
        (20.0, 14, 0.15, 0.02, 0.0, 2e-4, True),
        (32.0, 16, 0.05, 1e-3, 0.0, 2e-5, True),
        (48.0, 20, 0.05, 1e-3, 0.0, 1e-5, True),
    ],
    layout(Mesh),
)

# Crookedness, over the radius of gyration, below which the path has a sharp knee.
_NEARLY_PERFECT = 0.0037
# The tangent modulus jumps as each fibre yields, so a perfect member with residual stress needs many.
_STRIPS_IF_PERFECT = 300
_DOUBT = 0.03


class Batch(NamedTuple):
    members: Records
    shapes: Records
    curve_points: Records
    local_limits: Records


class Solution(NamedTuple):
    """Records of `Peak`, and rows of `PathPoint` and `ShapePoint` records if those were asked for."""

    peaks: Records
    paths: Records
    shapes: Records


def solve_members(batch: Batch, *, path: bool = False, shape: bool = False, fine: bool = False) -> Solution:
    """With `fine`, each is solved again on a mesh that serves to measure the error of the others."""
    count = len(batch.members)
    peaks, paths, shapes = (
        records(Peak, count),
        records(Path, count * path),
        records(Deflected, count * shape),
    )
    paths["points"]["load"] = np.nan
    beam_solver(count, *batch, MESHES, scratch(Beam), peaks, paths, shapes, (path, shape, fine))
    return Solution(peaks, paths["points"], shapes["points"])


@kernel
def beam_solver(
    count: int,
    members: list[Member],
    shapes: list[Shape],
    curve_points: list[CurvePoint],
    local_limits: list[LocalLimit],
    meshes: list[Mesh],
    memory: list[Beam],
    peaks: list[Peak],
    paths: list[Path],
    deflected: list[Deflected],
    wanted: tuple[bool, bool, bool],
) -> None:
    beam, (path, shape, fine) = memory[0], wanted
    beam.curve.source = -1
    for case in range(count):
        given = members[case]
        assign(beam.member, given)
        scale(given, beam.member)
        find_symmetry(beam)
        beam.law, beam.elastic_limit = given.law, 1.0
        if given.law == data.CURVE:
            if beam.curve.source != given.first_curve_point:
                tabulate(given, curve_points, beam.curve)
            beam.elastic_limit = beam.curve.pieces[1].start

        number, done, beam.hinge_at = _first_mesh(beam, shapes[case]), -1, -1.0
        event = regime = data.LOST
        while number != done:
            event, done = _analyse(beam, shapes[case], meshes[number], local_limits), number
            regime, in_doubt = _regime(beam, event)
            number = FINE if fine else _next_mesh(beam, number, regime, in_doubt)

        _report_peak(given, beam, regime, peaks[case])
        if shape:
            describe_shape(given, beam, deflected[case].points)
        if path and event < data.NOT_CARRIED:
            trace_path(given, beam, meshes[MEDIUM], event, paths[case].points)
        unit = given.area * given.yield_stress * given.radius_of_gyration
        peaks[case].first_order_moment = unit * elastic.first_order_moment(beam)


@lean
def _analyse(beam: Beam, shape: Shape, mesh: Mesh, local_limits: list[LocalLimit]) -> int:
    member = beam.member
    strips = (_STRIPS_IF_PERFECT if member.residual_pattern else 1) if beam.straight else mesh.strips
    place_stations(beam, mesh)
    give_sections(beam, shape, strips, local_limits)
    beam.critical_load = elastic.critical_load(beam)
    beam.first_yield_load = elastic.first_yield_load(beam)
    return elastic.squeeze_straight(beam) if beam.straight else find_peak(beam, mesh)


@lean
def _first_mesh(beam: Beam, shape: Shape) -> int:
    member = beam.member
    crookedness = abs(member.bow + (member.eccentricity_bottom + member.eccentricity_top) / 2) + abs(
        member.lean
    )
    if beam.may_bifurcate or (crookedness < _NEARLY_PERFECT and not beam.bends):
        return DELICATE  # A bifurcation turns on the stiffness of a short yielded length.
    if member.law == data.ELASTIC or shape.section == TWO_FLANGE:
        return MEDIUM  # With all its area at the edges, a member loses its stiffness abruptly.
    if not beam.pinned or member.top_depth_ratio != 1:
        return COARSE
    if member.law == data.CURVE and member.residual_pattern == NO_PATTERN and member.euler_load < 6:
        # A curve that is well below its proof stress at the yield strain softens a slender column smoothly.
        return ROUNDED if strain_at(beam.curve, 0.94) > 1 else COARSE
    # Residual stress makes yield set in gently and over a long stretch; too much leaves a thin core.
    gentle = NO_PATTERN < member.residual_pattern <= LEHIGH and 0.15 <= member.residual_stress <= 0.6
    return SPARSE if gentle else COARSE


@lean
def _next_mesh(beam: Beam, number: int, regime: int, in_doubt: bool) -> int:
    """The same mesh if the peak that was found on it can be trusted."""
    if regime == data.LOST:
        return DELICATE
    if regime == data.HINGE:
        return HINGED
    if number < MEDIUM and regime == data.END_SECTION:
        return MEDIUM  # A coarse mesh misses a greater moment just inside the end.
    if number < MEDIUM and beam.law == data.CURVE and beam.curve.hardens_again:
        # Whether stability is lost on a plateau turns on how much of the length is on it at once.
        return MEDIUM if states.greatest_strain(beam, beam.peak) > 2 else number
    if number >= CLOSER or regime == data.LOAD_LIMIT:
        return number
    if regime == data.NOT_CARRIED or (math.isnan(beam.first_yield_load) and beam.bending_rate == 0):
        return MEDIUM  # The held loads cause yield, so the axial load is only what little they leave.
    return CLOSER if in_doubt else number


@lean
def _report_peak(given: Member, beam: Beam, regime: int, peak: Peak) -> None:
    squash_load, radius, state = given.area * given.yield_stress, given.radius_of_gyration, beam.peak
    moment, braced = states.greatest_moment(beam, state), 0.0
    for i in range(beam.last + 1):
        if beam.stations[i].is_brace:
            braced = max(braced, abs(state.at[i].offset))
    peak.regime = regime
    peak.load, peak.factor = squash_load * state.load, state.factor
    peak.deflection = radius * states.greatest_deflection(beam, state)
    peak.moment = squash_load * radius * moment
    peak.brace_force = (
        squash_load * radius * beam.member.length / given.length * beam.member.brace_stiffness * braced
    )
    peak.critical_load = squash_load * beam.critical_load
    peak.first_yield_load = squash_load * beam.first_yield_load


@lean
def _regime(beam: Beam, event: int) -> tuple[int, bool]:
    """And whether it is in doubt. The top is flat, so its strains are far less sure than its load."""
    if event != data.TOP and event != data.STRAIN_LIMIT:
        return event, False
    if event == data.TOP and beam.law == data.ELASTIC:
        return data.BIFURCATION, False  # An elastic path has no top; this member was too nearly perfect.
    if _end_governs(beam):
        return data.END_SECTION, False
    if event == data.STRAIN_LIMIT:
        return event, False
    compression, tension = _yield_usage(beam)
    rounded = beam.member.proof_strain > 0
    in_doubt = abs(tension - 1) < _DOUBT or (rounded and abs(compression - 1) < _DOUBT)
    if tension >= 1:
        return data.TWO_SIDED, in_doubt
    return data.BELOW_PROOF if rounded and compression < 1 else data.ONE_SIDED, in_doubt


@lean
def _end_governs(beam: Beam) -> bool:
    """Whether a loaded end that turns freely has the greatest moment; or strain, if the member tapers."""
    for top in range(1 if beam.mirrored else 2):
        station, now = beam.stations[top * beam.last], beam.peak.at[top * beam.last]
        if station.give == data.RIGID and (station.eccentricity or station.applied_moment):
            if beam.member.top_depth_ratio == 1:
                usage = abs(now.moment) / states.greatest_moment(beam, beam.peak)
            else:
                usage = states.edge_strain(station, now) / states.greatest_strain(beam, beam.peak)
            if usage > 1 - 1e-6:
                return True
    return False


@lean
def _yield_usage(beam: Beam) -> tuple[float, float]:
    """The greatest compression and tension at the check points, residual strain included; 1 is yield."""
    compression = tension = spread(-math.inf)
    for number in range(beam.group_count):
        station, peak = group(beam.stations, number), group(beam.peak.at, number)
        section, absent = station.section, (1 - station.present) * data.RIGID
        upper, lower = peak.curvature * section.upper_edge, peak.curvature * section.lower_edge
        compression = max(compression, peak.axial + max(upper, lower) + section.tip_compression - absent)
        root = abs(peak.curvature) * section.root_level + section.root_tension
        tension = max(tension, max(-min(upper, lower) - section.tip_compression, root) - peak.axial - absent)
    per_yield = 1 / (1 + beam.member.proof_strain)
    return highest(compression) * per_yield, highest(tension) * per_yield
