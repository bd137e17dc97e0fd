"""The fast path: the equations of `equilibrium` for a pinned column with no brace and no bending load.

Statics gives its moment, M = P (u + lever). That leaves one unknown at each station and a tridiagonal matrix,
which takes less than half the work. The member is stable while every pivot is positive.
"""

from study_lib.mechanics.beam.data import Beam
from study_lib.mechanics.beam.response import condense
from study_lib.mechanics.numerics.compiled import pasted


@pasted
def linearise_pinned(beam: Beam) -> None:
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
