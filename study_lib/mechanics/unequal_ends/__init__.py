"""A pinned bar of bilinear material and rectangular section, loaded at unequal end eccentricities.

Everything is scaled: loads by the squash load, moments and curvatures by their values at first yield in
pure bending, strains by the yield strain, eccentricities by the core radius, and distances along the bar
by r / sqrt(yield strain). Equilibrium then reads m'' = -load * curvature.

Each kernel answers one question for a batch. `bars` has a row for each case: eccentricity, end ratio,
modulus ratio and strain limit.
"""

import math
from typing import NamedTuple

import numpy as np

from study_lib.data.columns import Floats
from study_lib.mechanics.numerics.compiled import compiled, kernel
from study_lib.mechanics.numerics.roots import find_root
from study_lib.mechanics.unequal_ends.bar import (
    Bar,
    LoadedBar,
    bar_with,
    capacity,
    equivalent_factor,
    first_yield_load,
    length_with,
    load_at_limit,
    longest,
    under_load,
)
from study_lib.mechanics.unequal_ends.wave import moment_at, section_load, span, wave_from

_ONE_SIDED_YIELD, _TWO_SIDED_YIELD, _STRAIN_LIMIT, _END_SECTION, _UNWINDING = range(5)


class Failures(NamedTuple):
    """The state of each bar at its capacity."""

    load: Floats
    length: Floats
    regime: Floats
    """One of the five numbers above."""
    curvature: Floats
    """This and the rest belong to the section that is bent most."""
    position: Floats
    """From the more eccentric end, over the length."""
    amplification: Floats
    strain: Floats


_FIELDS = len(Failures._fields)


def failures_at_lengths(bars: Floats, lengths: Floats, sinusoidal: bool) -> Failures:
    return Failures(*eccentric_bar_capacities(bars, lengths, sinusoidal).T)


def failures_at_loads(bars: Floats, loads: Floats, sinusoidal: bool) -> Failures:
    """The longest bars that carry the loads; NaN where the end section cannot."""
    failures = Failures(*eccentric_bar_lengths(bars, loads, sinusoidal).T)
    return failures._replace(regime=np.where(np.isnan(failures.load), _END_SECTION, failures.regime))


@kernel
def eccentric_bar_capacities(bars: Floats, lengths: Floats, sinusoidal: bool) -> Floats:
    rows = np.empty((len(bars), _FIELDS))
    for case in range(len(bars)):
        bar = _bar(bars[case], sinusoidal)
        load, top = capacity(bar, lengths[case])
        _describe(under_load(bar, load), top, lengths[case], rows[case])
    return rows


@kernel
def eccentric_bar_lengths(bars: Floats, loads: Floats, sinusoidal: bool) -> Floats:
    rows = np.full((len(bars), _FIELDS), math.nan)
    for case in range(len(bars)):
        bar = _bar(bars[case], sinusoidal)
        if loads[case] < bar.end_load:
            loaded = under_load(bar, loads[case])
            top, length = longest(loaded)
            _describe(loaded, top, length, rows[case])
    return rows


@kernel
def equivalent_eccentricities(bars: Floats, lengths: Floats, loads: Floats, sinusoidal: bool) -> Floats:
    factors = np.empty(len(bars))
    for case in range(len(bars)):
        factors[case] = equivalent_factor(_bar(bars[case], sinusoidal), lengths[case], loads[case])
    return factors


@kernel
def end_section_loads(bars: Floats) -> Floats:
    loads = np.empty(len(bars))
    for case in range(len(bars)):
        loads[case] = section_load(bars[case, 0], bars[case, 2], bars[case, 3])
    return loads


@kernel
def first_yield_loads(bars: Floats, lengths: Floats) -> Floats:
    loads = np.empty(len(bars))
    for case in range(len(bars)):
        loads[case] = first_yield_load(bars[case, 0], bars[case, 1], lengths[case])
    return loads


@kernel
def eccentric_bar_paths(bars: Floats, lengths: Floats, strains: Floats, sinusoidal: bool) -> Floats:
    """The load at each of a row of greatest strains; a strain of 0 or NaN gives the same."""
    loads = strains.copy()
    for case in range(len(bars)):
        for point in range(strains.shape[1]):
            if strains[case, point] > 0:
                bar = bar_with(bars[case, 0], bars[case, 1], bars[case, 2], strains[case, point], sinusoidal)
                loads[case, point] = load_at_limit(bar, lengths[case])
    return loads


@kernel
def eccentric_bar_moments(
    bars: Floats, lengths: Floats, loads: Floats, tops: Floats, positions: Floats, sinusoidal: bool
) -> Floats:
    """The moments at shares of the length, given each bar's load and greatest curvature."""
    moments = np.empty((len(bars), len(positions)))
    for case in range(len(bars)):
        loaded = under_load(_bar(bars[case], sinusoidal), loads[case])
        wave = wave_from(loaded.section, tops[case], _top_shear(loaded, lengths[case]), sinusoidal)
        to_top = span(wave, loaded.near_end, wave.curvature)
        length = length_with(loaded, wave.curvature, wave.shear)
        for point in range(len(positions)):
            moments[case, point] = moment_at(wave, abs(positions[point] * length - to_top))
    return moments


@compiled
def _bar(row: Floats, sinusoidal: bool) -> Bar:
    return bar_with(row[0], row[1], row[2], row[3], sinusoidal)


@compiled
def _describe(loaded: LoadedBar, top: float, length: float, row: Floats) -> None:
    """Fill a row in the order of the fields of `Failures`."""
    load = loaded.section.load
    wave = wave_from(loaded.section, top, 0.0, loaded.bar.sinusoidal)
    position, amplification = 0.0, 1.0
    if top > loaded.near_end:
        position = span(wave, loaded.near_end, top) / length_with(loaded, top, 0.0)
        amplification = wave.top.moment / (load * loaded.bar.eccentricity)
    row[0], row[1], row[2], row[3] = load, length, _regime(loaded, top), top
    row[4], row[5], row[6] = position, amplification, wave.top.strain


@compiled
def _regime(loaded: LoadedBar, top: float) -> int:
    if loaded.section.load >= loaded.bar.end_load:
        return _END_SECTION
    if loaded.bar.end_ratio == -1 and top == loaded.near_end:
        return _UNWINDING
    if top == loaded.limit:
        return _STRAIN_LIMIT
    return _ONE_SIDED_YIELD if top <= loaded.section.one_sided_until else _TWO_SIDED_YIELD


@compiled
def _top_shear(loaded: LoadedBar, length: float) -> float:
    """Where the end section governs, the bar stops short of a crest and its moment starts with a slope."""
    bar, goal = loaded.bar, (loaded, length)
    if loaded.section.load < bar.end_load or _spare_length(0.0, goal) <= 0:
        return 0.0
    mean_shear = bar.end_load * bar.eccentricity * (1 - bar.end_ratio) / length
    return find_root(_spare_length, goal, 0.0, 2 * mean_shear, 0.0)


@compiled
def _spare_length(shear: float, goal: tuple[LoadedBar, float]) -> float:
    loaded, length = goal
    return length_with(loaded, loaded.limit, shear) - length
