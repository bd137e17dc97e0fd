"""Equilibrium by Newton's method. The system is tridiagonal, and its pivots tell stability."""

import math

from study_lib.mechanics.column.data import ANTISYMMETRIC, FIXED_PINNED, SYMMETRIC, UNSYMMETRIC, Bar
from study_lib.mechanics.column.response import respond
from study_lib.mechanics.column.scaling import has_redundant
from study_lib.mechanics.column.states import combine, controlled, greatest_strain
from study_lib.mechanics.numerics.compiled import lean


@lean
def linearise(bar: Bar) -> None:
    """Find the correction at constant load, the tangent, and whether the trial state is stable."""
    _load_sections(bar)
    inner_positive, last_positive = _eliminate(bar)
    _substitute(bar)
    by_lack = by_load = 0.0
    restrained = False
    if has_redundant(bar):
        gap, gap_by_load, gap_by_redundant = _redundant_gap(bar)
        restrained = gap_by_redundant < 0
        if bar.symmetry != ANTISYMMETRIC:
            by_lack, by_load = -gap / gap_by_redundant, -gap_by_load / gap_by_redundant
    _gather_changes(bar, by_lack, by_load)

    # With a symmetry, the pivots before the middle one belong to the modes that have a node there.
    positive = inner_positive + last_positive
    held = positive == 0 or (positive == 1 and restrained)
    bar.stable = held and (bar.symmetry == UNSYMMETRIC or inner_positive == 0)
    if bar.symmetry == SYMMETRIC:
        bar.symmetry_breaks = held and not bar.stable
    else:
        bar.symmetry_breaks = bar.symmetry == ANTISYMMETRIC and inner_positive == 0 and not held


@lean
def _load_sections(bar: Bar) -> None:
    trial = bar.trial
    for i in range(bar.last + 1):
        station, deformation = bar.stations[i], trial.at[i]
        response = respond(bar, station, deformation.axial, deformation.curvature)
        inverse = 1 / (response.axial_stiffness * response.bending_stiffness - response.coupling**2)
        flexibility, coupling = response.axial_stiffness * inverse, -response.coupling * inverse
        arm = station.lever + deformation.deflection
        force = trial.load - response.force
        moment = trial.load * arm + trial.redundant * station.redundant_lever - response.moment
        station.axial_flexibility = response.bending_stiffness * inverse
        station.coupling, station.bending_flexibility = coupling, flexibility
        station.lacking_force, station.lacking_moment, station.arm = force, moment, arm
        station.curvature_by_lack = coupling * force + flexibility * moment
        station.curvature_by_load = coupling + flexibility * arm
        station.curvature_by_redundant = flexibility * station.redundant_lever


@lean
def _eliminate(bar: Bar) -> tuple[int, int]:
    """Sweep up the bar. Returns how many pivots are positive before the last, and whether that one is."""
    trial = bar.trial
    factor = by_lack = by_load = by_redundant = 0.0
    inner_positive = last_positive = 0
    for i in range(1, bar.last if bar.symmetry == UNSYMMETRIC else bar.last + 1):
        up = min(i + 1, bar.last)
        below, station, above = bar.stations[i - 1], bar.stations[i], bar.stations[up]
        a, b, c = station.weight_below, station.weight, station.weight_above
        lower = station.tie_below + a * trial.load * below.bending_flexibility
        upper = station.tie_above + c * trial.load * above.bending_flexibility
        diagonal = b * trial.load * station.bending_flexibility - station.tie_below - station.tie_above
        mismatch = (
            station.tie_below * (trial.at[i - 1].deflection - trial.at[i].deflection)
            + station.tie_above * (trial.at[up].deflection - trial.at[i].deflection)
            + a * (trial.at[i - 1].curvature + below.curvature_by_lack)
            + b * (trial.at[i].curvature + station.curvature_by_lack)
            + c * (trial.at[up].curvature + above.curvature_by_lack)
        )
        loading = a * below.curvature_by_load + b * station.curvature_by_load + c * above.curvature_by_load
        pushing = a * below.curvature_by_redundant + b * station.curvature_by_redundant
        pushing += c * above.curvature_by_redundant
        pivot = diagonal + lower * factor
        inner_positive, last_positive = inner_positive + last_positive, int(pivot > 0)
        inverse = -1 / pivot
        station.elimination_factor = factor = upper * inverse
        station.deflection_by_lack = by_lack = (mismatch + lower * by_lack) * inverse
        station.deflection_by_load = by_load = (loading + lower * by_load) * inverse
        station.deflection_by_redundant = by_redundant = (pushing + lower * by_redundant) * inverse
    return inner_positive, last_positive


@lean
def _substitute(bar: Bar) -> None:
    """Sweep back down. An antisymmetric bar is held at its middle, except in testing the brace."""
    bottom, last = bar.stations[0], bar.stations[bar.last]
    bottom.deflection_by_lack = bottom.deflection_by_load = bottom.deflection_by_redundant = 0.0
    if bar.symmetry != SYMMETRIC:
        last.deflection_by_lack = last.deflection_by_load = 0.0
    if bar.symmetry == UNSYMMETRIC:
        last.deflection_by_redundant = 0.0
    for i in range(bar.last - 1, 0, -1):
        station, above = bar.stations[i], bar.stations[i + 1]
        station.deflection_by_lack += station.elimination_factor * above.deflection_by_lack
        station.deflection_by_load += station.elimination_factor * above.deflection_by_load
        station.deflection_by_redundant += station.elimination_factor * above.deflection_by_redundant


@lean
def _redundant_gap(bar: Bar) -> tuple[float, float, float]:
    """The clamp's rotation or the brace's misfit, and its rates with the load and with the redundant."""
    trial = bar.trial
    if bar.supports != FIXED_PINNED:
        braced = bar.stations[bar.brace]
        deflection = trial.at[bar.brace].deflection + braced.deflection_by_lack
        return (
            trial.redundant / bar.brace_stiffness - deflection,
            -braced.deflection_by_load,
            1 / bar.brace_stiffness - braced.deflection_by_redundant,
        )
    clamp, above = bar.stations[0], bar.stations[1]
    b, c = clamp.weight, clamp.weight_above
    tie = clamp.tie_above + c * trial.load * above.bending_flexibility
    rotation = (
        clamp.tie_above * trial.at[1].deflection + b * trial.at[0].curvature + c * trial.at[1].curvature
    )
    return (
        rotation + tie * above.deflection_by_lack + b * clamp.curvature_by_lack + c * above.curvature_by_lack,
        tie * above.deflection_by_load + b * clamp.curvature_by_load + c * above.curvature_by_load,
        tie * above.deflection_by_redundant
        + b * clamp.curvature_by_redundant
        + c * above.curvature_by_redundant,
    )


@lean
def _gather_changes(bar: Bar, redundant_by_lack: float, redundant_by_load: float) -> None:
    correction, tangent, load = bar.correction, bar.trial_tangent, bar.trial.load
    correction.load, correction.redundant = 0.0, redundant_by_lack
    tangent.load, tangent.redundant = 1.0, redundant_by_load
    for i in range(bar.last + 1):
        station, change, rate = bar.stations[i], correction.at[i], tangent.at[i]
        change.deflection = station.deflection_by_lack + redundant_by_lack * station.deflection_by_redundant
        moment = (
            station.lacking_moment + load * change.deflection + redundant_by_lack * station.redundant_lever
        )
        change.axial = station.axial_flexibility * station.lacking_force + station.coupling * moment
        change.curvature = station.coupling * station.lacking_force + station.bending_flexibility * moment

        rate.deflection = station.deflection_by_load + redundant_by_load * station.deflection_by_redundant
        moment = station.arm + load * rate.deflection + redundant_by_load * station.redundant_lever
        rate.axial = station.axial_flexibility + station.coupling * moment
        rate.curvature = station.coupling + station.bending_flexibility * moment


_MOST_ITERATIONS = 20
_MOST_CUTS = 5


@lean
def equilibrate(
    bar: Bar, strain: float, reach: float, strain_tolerance: float, load_tolerance: float
) -> bool:
    """Bring `bar.trial` to equilibrium at a controlled strain, or at its own load if that is NaN.

    No iteration changes a strain by more than `reach`, which shrinks each time that it is needed:
    a section with almost no elastic core would otherwise throw the iterate from side to side.
    """
    trial, correction, tangent = bar.trial, bar.correction, bar.trial_tangent
    cuts = 0
    for _ in range(_MOST_ITERATIONS):
        linearise(bar)
        load_change = 0.0
        if not math.isnan(strain):
            lacking = strain - controlled(bar, trial) - controlled(bar, correction)
            load_change = lacking / controlled(bar, tangent)
            combine(bar, correction, 1.0, correction, load_change, tangent)
        change = greatest_strain(bar, correction)
        if cuts == _MOST_CUTS or not change + abs(load_change) < math.inf:
            return False
        share = 1.0
        if change > reach:
            share, reach, cuts = reach / change, reach / 2, cuts + 1
        combine(bar, trial, 1.0, trial, share, correction)
        settled = change < strain_tolerance and abs(load_change) < load_tolerance * trial.load
        # An iterate whose load overshoots can look unstable for that reason alone.
        if settled and (bar.stable or not abs(load_change * controlled(bar, tangent)) > strain / 4):
            return True
    return False
