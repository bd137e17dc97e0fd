"""The equations of equilibrium, linearised: a banded symmetric matrix whose pivots tell stability.

Each station has two unknowns, the offset u of the chain and its moment M, and two equations. With S for the
drop in slope across the station, H for its weight, k for its spring and F for its load:

    S (M - P (u + w0)) + k u = F        equilibrium
    S u = H curvature                   compatibility

The section gives the curvature for a moment. So the tangent matrix is tridiagonal in blocks of two by two,
and is factored as L D L' without pivoting. In a stable member each block of D has one negative eigenvalue,
the moment's. By Sylvester's law, every further one is a mode in which the member is unstable.
"""

from study_lib.mechanics.beam.data import Beam, Station
from study_lib.mechanics.beam.response import condense, respond
from study_lib.mechanics.numerics.compiled import lean, pasted


@lean
def linearise(beam: Beam) -> None:
    """At the trial state: the correction at constant load, the tangent, and whether it is stable."""
    respond(beam, beam.last)
    if beam.pinned:
        _linearise_pinned(beam)
    else:
        _load_sections(beam)
        beam.stable = factorise(beam, beam.trial.load) > 0
        _sweep_up(beam)
        _sweep_down(beam)


@pasted
def _load_sections(beam: Beam) -> None:
    """What each section lacks of the moment on it.

    The section lies on the axis and not at the chain's corner, so its moment is less by the sag times the
    sideways load there.
    """
    load, foundation, line_load = beam.trial.load, beam.member.foundation, beam.member.line_load
    for i in range(beam.last + 1):
        station, now = beam.stations[i], beam.trial.at[i]
        sag = station.sag
        condense(station, load, sag * (load + sag * foundation))
        shift = station.shift
        push = (
            load * now.curvature
            + beam.trial.bending * line_load
            - foundation * (now.offset - sag * now.curvature)
        )
        station.lacking_moment = (
            now.moment - sag * push - station.response.moment - shift * station.lacking_force
        )
        station.moment_rate = (
            -(shift + sag * now.curvature) * beam.axial_rate - sag * line_load * beam.bending_rate
        )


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
    """Back substitution, and the sections' strains that go with it."""
    correction, tangent, load = beam.correction, beam.trial_tangent, beam.trial.load
    correction.factor = correction.load = correction.bending = 0.0
    tangent.factor, tangent.load, tangent.bending = 1.0, beam.axial_rate, beam.bending_rate
    offset = moment = offset_rate = moment_rate = 0.0
    for down in range(beam.last + 1):
        i = max(beam.last - down, 0)
        station, change, rate = beam.stations[i], correction.at[i], tangent.at[i]
        tie, lever = station.tie, station.sag * beam.member.foundation

        offset, moment = _solve_pivot(station, tie * (moment - load * offset), tie * offset)
        offset, moment = offset + station.by_lack.offset, moment + station.by_lack.moment
        curvature = station.flexibility * (moment + lever * offset + station.lacking_moment)
        change.axial = station.axial_flexibility * station.lacking_force - station.shift * curvature
        change.curvature, change.offset, change.moment = curvature, offset, moment

        offset_rate, moment_rate = _solve_pivot(
            station, tie * (moment_rate - load * offset_rate), tie * offset_rate
        )
        offset_rate, moment_rate = offset_rate + station.by_load.offset, moment_rate + station.by_load.moment
        curvature = station.flexibility * (moment_rate + lever * offset_rate + station.moment_rate)
        rate.axial = station.axial_flexibility * beam.axial_rate - station.shift * curvature
        rate.curvature, rate.offset, rate.moment = curvature, offset_rate, moment_rate


@pasted
def _linearise_pinned(beam: Beam) -> None:
    """The fast path, for a pinned column with no brace and no bending load.

    Statics gives its moment, M = P (u + lever). That leaves one unknown at each station and a tridiagonal
    matrix. The member is stable while every pivot is positive.
    """
    trial, correction, tangent = beam.trial, beam.correction, beam.trial_tangent
    load, last, stable = trial.load, beam.last, True
    tie = inverse = by_lack = by_load = slope = 0.0
    for i in range(last + 1):
        station, now = beam.stations[i], trial.at[i]
        condense(station, load, station.sag * load)
        arm = station.lever + now.offset - station.sag * now.curvature
        station.lacking_moment = load * arm - station.response.moment - station.shift * station.lacking_force
        station.moment_rate = arm - station.shift

        next_slope = station.tie * (trial.at[i + 1].offset - now.offset) if i < last else 0.0
        bend = station.weight * station.flexibility
        pivot = tie + station.tie - bend * load - tie * tie * inverse
        inverse = 0.0 if station.spring else 1 / pivot
        stable &= inverse >= 0
        lacking = station.weight * now.curvature - slope + next_slope + bend * station.lacking_moment
        station.by_lack.offset = by_lack = inverse * (lacking + tie * by_lack)
        station.by_load.offset = by_load = inverse * (bend * station.moment_rate + tie * by_load)
        tie, slope, station.inverse_offset = station.tie, next_slope, inverse
    beam.stable = stable

    correction.factor = correction.load = correction.bending = 0.0
    tangent.factor, tangent.load, tangent.bending = 1.0, beam.axial_rate, beam.bending_rate
    by_lack = by_load = 0.0
    for down in range(last + 1):
        i = max(last - down, 0)
        station, now, change, rate = beam.stations[i], trial.at[i], correction.at[i], tangent.at[i]
        passed, arm = station.inverse_offset * station.tie, station.lever + now.offset
        by_lack, by_load = (
            station.by_lack.offset + passed * by_lack,
            station.by_load.offset + passed * by_load,
        )

        change.offset, change.moment = by_lack, load * (arm + by_lack) - now.moment
        change.curvature = curvature = station.flexibility * (station.lacking_moment + load * by_lack)
        change.axial = station.axial_flexibility * station.lacking_force - station.shift * curvature

        moment = load * by_load
        rate.offset, rate.moment = beam.axial_rate * by_load, beam.axial_rate * (arm + moment)
        rate.curvature = curvature = beam.axial_rate * station.flexibility * (station.moment_rate + moment)
        rate.axial = beam.axial_rate * station.axial_flexibility - station.shift * curvature
