"""The equations of equilibrium, linearised: a banded symmetric matrix whose pivots tell stability.

Each station has two unknowns, the offset u of the chain and its moment M, and two equations. With S for the
drop in slope across the station, H for its weight, k for its spring and F for its load:

    S (M - P (u + w0)) + k u = F        equilibrium
    S u = H curvature                   compatibility

The section gives the curvature for a moment. So the tangent matrix is tridiagonal in blocks of two by two,
and is factored as L D L' without pivoting. In a stable member each block of D has one negative eigenvalue,
the moment's. By Sylvester's law, every further one is a mode in which the member is unstable.
"""

from study_lib.mechanics.beam.data import Beam, Deformation, Station, Unknowns
from study_lib.mechanics.beam.response import respond
from study_lib.mechanics.numerics.compiled import lean, pasted
from study_lib.mechanics.numerics.lanes import spread
from study_lib.mechanics.numerics.views import group


@lean
def linearise(beam: Beam) -> None:
    """At the trial state: the correction at constant load, the tangent, and whether it is stable."""
    for number in range(beam.group_count):
        respond(beam, number)
        _load_sections(beam, group(beam.stations, number), group(beam.trial.at, number))
    if beam.pinned:
        _solve_pinned(beam)
    else:
        beam.stable = factorise(beam, beam.trial.load) > 0
        _sweep_up(beam)
        _sweep_down(beam)
    correction, tangent = beam.correction, beam.trial_tangent
    correction.factor = correction.load = correction.bending = 0.0
    tangent.factor, tangent.load, tangent.bending = 1.0, beam.axial_rate, beam.bending_rate
    for number in range(beam.group_count):
        station, change, rate = (
            group(beam.stations, number),
            group(correction.at, number),
            group(tangent.at, number),
        )
        _strain(beam, station, station.by_lack, station.lacking_force, station.lacking_moment, change)
        _strain(beam, station, station.by_load, spread(beam.axial_rate), station.moment_rate, rate)


@pasted
def _load_sections(beam: Beam, station: Station, now: Deformation) -> None:
    """The section's flexibility in bending at a constant axial force, and what it lacks of its loads.

    The section lies on the axis and not at the chain's corner, so its moment is less by the sag times the
    sideways load there. That adds some stiffness.
    """
    load, foundation, line_load = beam.trial.load, beam.member.foundation, beam.member.line_load
    response, sag = station.response, station.sag
    axial, bending = response.axial_stiffness, response.bending_stiffness + sag * (load + sag * foundation)
    determinant = bending * axial - response.coupling * response.coupling
    inverse = station.present / (determinant * axial)
    station.axial_flexibility, station.flexibility = determinant * inverse, axial * axial * inverse
    station.shift = shift = response.coupling * determinant * inverse
    push = (
        load * now.curvature
        + beam.trial.bending * line_load
        - foundation * (now.offset - sag * now.curvature)
    )
    station.lacking_force = load - response.force
    station.lacking_moment = now.moment - sag * push - response.moment - shift * station.lacking_force
    station.moment_rate = (
        -(shift + sag * now.curvature) * beam.axial_rate - sag * line_load * beam.bending_rate
    )


@pasted
def _strain(
    beam: Beam, station: Station, solved: Unknowns, force: float, moment: float, change: Deformation
) -> None:
    """The change that goes with a solution of the equations, given the section's own force and moment."""
    change.offset, change.moment = solved.offset, solved.moment
    change.curvature = station.flexibility * (
        solved.moment + station.sag * beam.member.foundation * solved.offset + moment
    )
    change.axial = station.axial_flexibility * force - station.shift * change.curvature


@lean
def factorise(beam: Beam, load: float) -> float:
    """Store the inverse of each pivot. Returns the determinant's scaled size, negative if unstable.

    The pivots before the last one of a mirrored member belong to its antisymmetric modes too.
    """
    foundation = beam.member.foundation
    unstable, unstable_before, size, size_before = 0, 0, 1.0, 1.0
    tie = passed_offset = passed_mixed = passed_moment = 0.0
    for i in range(beam.last + 1):
        station = beam.stations[i]
        ties, bend = tie + station.tie, station.weight * station.flexibility
        lever = station.sag * foundation
        offset = (
            station.spring + station.weight * foundation - load * ties - bend * lever * lever - passed_offset
        )
        mixed = ties - bend * lever - passed_mixed
        moment = -bend - station.give - passed_moment
        determinant = offset * moment - mixed * mixed
        inverse = 1 / determinant
        station.inverse_offset, station.inverse_mixed, station.inverse_moment = (
            moment * inverse,
            -mixed * inverse,
            offset * inverse,
        )
        unstable_before, size_before = unstable, size
        if determinant > 0:
            unstable += 1 if moment < 0 else -1
        scale = max(tie, station.tie)
        size *= abs(determinant) / (scale * scale * (1 + station.spring) * (1 + station.give))
        tie = station.tie
        share, coupled = tie * tie * inverse, load * moment + mixed
        passed_offset = share * (load * (coupled + mixed) + offset)
        passed_mixed, passed_moment = -share * coupled, share * moment
    if beam.mirrored:
        unstable, size = unstable + unstable_before, size * size_before
    size = min(max(size, 1e-300), 1e300)
    return size if unstable == 0 else -size


@pasted
def _sweep_up(beam: Beam) -> None:
    """Forward substitution for two right-hand sides: what the equations lack, and a unit of the factor."""
    trial, load, foundation = beam.trial, beam.trial.load, beam.member.foundation
    axial_rate, bending_rate = beam.axial_rate, beam.bending_rate
    slope = shear = lack_force = lack_kink = load_force = load_kink = 0.0
    for i in range(beam.last + 1):
        station, now, above = beam.stations[i], trial.at[i], trial.at[min(i + 1, beam.last)]
        tie = station.tie
        next_slope, next_shear = tie * (above.offset - now.offset), tie * (above.moment - now.moment)
        kink = slope - next_slope
        crookedness = kink + station.initial_kink
        bend, lever = station.weight * station.flexibility, station.sag * foundation
        lacking, growing = bend * station.lacking_moment, bend * station.moment_rate
        lever_arm = station.eccentricity

        lack_force += trial.bending * station.applied_force + load * crookedness - (shear - next_shear)
        lack_force += lever * lacking - station.spring * now.offset
        lack_force -= station.weight * (foundation * now.offset - lever * now.curvature)
        lack_kink += station.weight * now.curvature - kink + lacking
        lack_kink += station.give * (now.moment - load * lever_arm - trial.bending * station.applied_moment)
        load_force += bending_rate * station.applied_force + axial_rate * crookedness + lever * growing
        load_kink += growing - station.give * (axial_rate * lever_arm + bending_rate * station.applied_moment)

        station.by_lack.offset, station.by_lack.moment = offset, moment = _solve_pivot(
            station, lack_force, lack_kink
        )
        lack_force, lack_kink = tie * (moment - load * offset), tie * offset
        station.by_load.offset, station.by_load.moment = offset, moment = _solve_pivot(
            station, load_force, load_kink
        )
        load_force, load_kink = tie * (moment - load * offset), tie * offset
        slope, shear = next_slope, next_shear


@lean
def _solve_pivot(station: Station, force: float, kink: float) -> tuple[float, float]:
    return (
        station.inverse_offset * force + station.inverse_mixed * kink,
        station.inverse_mixed * force + station.inverse_moment * kink,
    )


@pasted
def _sweep_down(beam: Beam) -> None:
    """Back substitution."""
    load = beam.trial.load
    offset = moment = offset_rate = moment_rate = 0.0
    for down in range(beam.last + 1):
        station = beam.stations[beam.last - down]
        tie, by_lack, by_load = station.tie, station.by_lack, station.by_load
        offset, moment = _solve_pivot(station, tie * (moment - load * offset), tie * offset)
        by_lack.offset, by_lack.moment = offset, moment = offset + by_lack.offset, moment + by_lack.moment
        offset_rate, moment_rate = _solve_pivot(
            station, tie * (moment_rate - load * offset_rate), tie * offset_rate
        )
        offset_rate, moment_rate = offset_rate + by_load.offset, moment_rate + by_load.moment
        by_load.offset, by_load.moment = offset_rate, moment_rate


@pasted
def _solve_pinned(beam: Beam) -> None:
    """The fast path, for a pinned column with no brace and no bending load.

    Statics gives its moment, M = P (u + lever). That leaves one unknown at each station and a tridiagonal
    matrix. The member is stable while every pivot is positive. Compatibility is linear, so no state lacks it.
    """
    load, rate, stable = beam.trial.load, beam.axial_rate, True
    tie = inverse = by_lack = by_load = 0.0
    for i in range(beam.last + 1):
        station, now = beam.stations[i], beam.trial.at[i]
        bend, arm = station.weight * station.flexibility, station.lever + now.offset
        station.by_lack.moment, station.by_load.moment = statics, growth = load * arm - now.moment, rate * arm
        inverse = 0.0 if station.spring else 1 / (tie + station.tie - bend * load - tie * tie * inverse)
        stable &= inverse >= 0
        station.by_lack.offset = by_lack = inverse * (
            bend * (station.lacking_moment + statics) + tie * by_lack
        )
        station.by_load.offset = by_load = inverse * (bend * (station.moment_rate + growth) + tie * by_load)
        tie, station.inverse_offset = station.tie, inverse
    beam.stable = stable
    for down in range(beam.last + 1):
        station = beam.stations[beam.last - down]
        passed = station.inverse_offset * station.tie
        station.by_lack.offset = by_lack = station.by_lack.offset + passed * by_lack
        station.by_load.offset = by_load = station.by_load.offset + passed * by_load
        station.by_lack.moment += load * by_lack
        station.by_load.moment += load * by_load
