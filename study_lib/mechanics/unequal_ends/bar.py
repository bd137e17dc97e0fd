"""A bar's lengths of equilibrium under a given load, and from them the loads of a bar of given length."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from study_lib.data.columns import Floats
from study_lib.mechanics.numerics.compiled import compiled, kernel
from study_lib.mechanics.numerics.roots import find_maximum, find_root
from study_lib.mechanics.unequal_ends import wave as waves
from study_lib.mechanics.unequal_ends.wave import Section, Wave, bend, span

ONE_SIDED_YIELD, TWO_SIDED_YIELD, STRAIN_LIMIT, END_SECTION, UNWINDING = range(5)
_SCAN_STEPS = 16
_PEAK_TOLERANCE = 1e-6
_ANGLE_TOLERANCE = 1e-11
_LEAST_FACTOR = 1e-7
# Lengths that differ by less than this share are told apart by rounding alone.
_SAME_LENGTH = 1e-9

# A case, which gives either its length or its load, and what is found for it.
BAR = np.dtype(
    [
        *((name, float) for name in ("eccentricity", "end_ratio", "modulus_ratio", "strain_limit")),
        ("length", float),
        ("load", float),
        ("end_load", float),  # at which the more eccentric end reaches the strain limit
        ("first_yield_load", float),  # at which the elastic bar yields, or Euler's if it buckles first
        ("equivalent_factor", float),  # the share of the eccentricity that, at both ends, is as harmful
        ("curvature", float),  # this and the next three belong to the section that is bent most at failure
        ("position", float),  # from the more eccentric end, over the length
        ("amplification", float),
        ("strain", float),
        ("regime", float),
        ("sinusoidal", float),  # 1 or 0
    ]
)
Bar: TypeAlias = Any
Bars: TypeAlias = NDArray[Any]


class LoadedBar(NamedTuple):
    """A bar under a load. Its crest may have any curvature from `near_end` to `limit`."""

    end_ratio: float
    sinusoidal: bool
    section: Section
    near_end: float
    """The curvature at the more eccentric end."""
    far_end: float
    """The size of the curvature at the other."""
    limit: float
    """The curvature at the strain limit."""


@kernel
def eccentric_bar_limits(bars: Bars) -> None:
    for bar in bars:
        bar.end_load = _end_load(bar)
        highest = min(1 / (1 + bar.eccentricity), (math.pi / bar.length) ** 2)
        if _elastic_reserve(highest, bar) < 0:
            highest = find_root(_elastic_reserve, bar, 0.0, highest, 0.0)
        bar.first_yield_load = highest


@kernel
def eccentric_bar_failures(bars: Bars) -> None:
    """Fill in the rest: the capacity of a given length, or the longest bar, if any, that carries a load."""
    trials = bars.copy()
    for case, bar in enumerate(bars):
        if math.isnan(bar.load):
            bar.load, bar.curvature = _capacity(bar)
            bar.equivalent_factor = _equivalent_factor(bar, trials[case])
        elif bar.load < bar.end_load:
            bar.curvature, bar.length = _longest(_under_load(bar, bar.load))
        else:
            bar.regime = END_SECTION
            continue
        _describe_failure(bar)


@kernel
def eccentric_bar_paths(bars: Bars, strains: Floats) -> Floats:
    """The load, before or after the peak, at each of a row of greatest strains; 0 and NaN give the same."""
    loads = strains.copy()
    for case, bar in enumerate(bars.copy()):
        for point, strain in enumerate(strains[case]):
            if strain > 0:
                bar.strain_limit = strain
                loads[case, point] = bar.end_load = _end_load(bar)
                if _spare_at_limit(0.0, bar) < 0:
                    angle = find_root(_spare_at_limit, bar, 0.0, math.pi / 2, _ANGLE_TOLERANCE)
                    loads[case, point] = _load_at_angle(angle, bar)
    return loads


@kernel
def eccentric_bar_moments(bars: Bars, positions: Floats) -> Floats:
    """The moments at failure, at shares of the length."""
    moments = np.empty((len(bars), len(positions)))
    for case, bar in enumerate(bars):
        loaded, shear = _under_load(bar, bar.load), 0.0
        # Where the end section governs, the bar stops short of a crest and its moment starts with a slope.
        if bar.regime == END_SECTION and _spare_length(0.0, bar) > 0:
            mean_shear = bar.end_load * bar.eccentricity * (1 - bar.end_ratio) / bar.length
            shear = find_root(_spare_length, bar, 0.0, 2 * mean_shear, 0.0)
        wave, length = _wave(loaded, bar.curvature, shear), _length_with(loaded, bar.curvature, shear)
        for point, position in enumerate(positions):
            moments[case, point] = waves.moment_at(wave, abs(position - bar.position) * length)
    return moments


@compiled
def _end_load(bar: Bar) -> float:
    if bar.strain_limit <= 1:
        return bar.strain_limit / (1 + bar.eccentricity)
    centred_load = 1 + bar.modulus_ratio * (bar.strain_limit - 1)
    return find_root(_spare_moment, (bar, centred_load), 0.0, centred_load, 0.0)


@compiled
def _spare_moment(load: float, goal: tuple[Bar, float]) -> float:
    bar, centred_load = goal
    if load >= centred_load:
        return -load * bar.eccentricity
    section = waves.section_under(load, bar.modulus_ratio)
    curvature = waves.curvature_at_strain(section, bar.strain_limit)
    return bend(section, curvature).moment - load * bar.eccentricity


@compiled
def _elastic_reserve(load: float, bar: Bar) -> float:
    phase = min(bar.length * math.sqrt(load), math.pi)
    rise = bar.end_ratio - math.cos(phase)
    amplification = math.hypot(1.0, rise / math.sin(phase)) if rise > 0 else 1.0
    return 1 / (1 + bar.eccentricity * amplification) - load


@compiled
def _under_load(bar: Bar, load: float) -> LoadedBar:
    section = waves.section_under(load, bar.modulus_ratio)
    limit = waves.curvature_at_strain(section, bar.strain_limit)
    moment, far_share = load * bar.eccentricity, abs(bar.end_ratio)
    # Distances grow as the square root of a difference in curvature, so equal ones must be equal exactly.
    near_end = limit if load >= bar.end_load else waves.curvature_at_moment(section, moment, limit)
    far_end = near_end if far_share == 1 else waves.curvature_at_moment(section, far_share * moment, near_end)
    return LoadedBar(bar.end_ratio, bool(bar.sinusoidal), section, near_end, far_end, limit)


@compiled
def _wave(loaded: LoadedBar, top: float, shear: float) -> Wave:
    return Wave(loaded.section, top, bend(loaded.section, top), shear, loaded.sinusoidal)


@compiled
def _length_with(loaded: LoadedBar, top: float, shear: float) -> float:
    """The length of the bar whose most bent section has the curvature `top` and the given shear."""
    wave = _wave(loaded, top, shear)
    length = 2 * span(wave, loaded.near_end, top) + span(wave, loaded.far_end, loaded.near_end)
    if loaded.end_ratio < 0:
        length += 2 * span(wave, 0.0, loaded.far_end)
    return length


@compiled
def _longest(loaded: LoadedBar) -> tuple[float, float]:
    """The crest's curvature and the length of the longest bar that carries the load."""
    lengths = np.empty(_SCAN_STEPS + 1)
    for step in range(_SCAN_STEPS + 1):
        lengths[step] = _length_at_share(step / _SCAN_STEPS, loaded)

    # Hardening can give two peaks, and the scan alone cannot tell which is higher.
    best_share, best = 1.0, lengths[-1]
    for step in range(_SCAN_STEPS + 1):
        before, after = max(step - 1, 0), min(step + 1, _SCAN_STEPS)
        if (step == 0 or lengths[step] > lengths[before]) and lengths[step] >= lengths[after]:
            low, high = before / _SCAN_STEPS, after / _SCAN_STEPS
            share, length = find_maximum(_length_at_share, loaded, low, high, _PEAK_TOLERANCE)
            if length > best * (1 + _SAME_LENGTH):
                best_share, best = share, length

    if loaded.end_ratio == -1 and lengths[0] * (1 + _SAME_LENGTH) >= best:
        return loaded.near_end, lengths[0]
    return _crest_at_share(best_share, loaded), best


@compiled
def _length_at_share(share: float, loaded: LoadedBar) -> float:
    return _length_with(loaded, _crest_at_share(share, loaded), 0.0)


@compiled
def _crest_at_share(share: float, loaded: LoadedBar) -> float:
    """Spreads 0 to 1 over the curvatures at which the length can be greatest.

    The length never falls while the whole wave is linear, so they start no lower than where that ends.
    The share is squared because the peak crowds against the start as the end ratio nears -1.
    """
    start = max(loaded.near_end, loaded.section.linear_until)
    if share == 1 or start >= loaded.limit:
        return loaded.limit
    return min(start * math.pow(loaded.limit / start, share * share), loaded.limit)


@compiled
def _capacity(bar: Bar) -> tuple[float, float]:
    """The greatest load up to the strain limit, and the greatest curvature under it."""
    if _spare_at_limit(0.0, bar) >= 0:
        return bar.end_load, _under_load(bar, bar.end_load).limit
    euler_load = (math.pi / bar.length) ** 2
    if bar.end_ratio == -1 and euler_load * (1 + bar.eccentricity) <= 1:
        return euler_load, _under_load(bar, euler_load).near_end
    load = _load_at_angle(find_root(_spare_at_peak, bar, 0.0, math.pi / 2, _ANGLE_TOLERANCE), bar)
    # With ends all but antisymmetric, these two bounds are closer together than the search can resolve.
    load = min(max(load, bar.first_yield_load), euler_load)
    return load, _longest(_under_load(bar, load))[0]


@compiled
def _load_at_angle(angle: float, bar: Bar) -> float:
    """Lengths behave as sqrt(end load - load) and as 1 / sqrt(load); length * sqrt(load) is smooth in this.

    In floating point the cosine of a right angle is just above 0, and so is the load.
    """
    return bar.end_load * math.cos(angle) ** 2


@compiled
def _spare_at_limit(angle: float, bar: Bar) -> float:
    loaded = _under_load(bar, _load_at_angle(angle, bar))
    return (_length_with(loaded, loaded.limit, 0.0) - bar.length) * math.cos(angle)


@compiled
def _spare_length(shear: float, bar: Bar) -> float:
    return _length_with(_under_load(bar, bar.load), bar.curvature, shear) - bar.length


@compiled
def _spare_at_peak(angle: float, bar: Bar) -> float:
    return (_longest(_under_load(bar, _load_at_angle(angle, bar)))[1] - bar.length) * math.cos(angle)


@compiled
def _equivalent_factor(bar: Bar, trial: Bar) -> float:
    """0 if no eccentricity gives the same capacity. They are tried in `trial`, a copy of the bar."""
    if bar.end_ratio == 1:
        return 1.0
    factor = find_root(_spare_when_uniform, (bar, trial), _LEAST_FACTOR, 1.0, 1e-9)
    if math.isnan(factor):
        return 1.0 if _spare_when_uniform(1.0, (bar, trial)) > 0 else 0.0
    return factor


@compiled
def _spare_when_uniform(factor: float, bars: tuple[Bar, Bar]) -> float:
    bar, trial = bars
    trial.eccentricity, trial.end_ratio = factor * bar.eccentricity, 1.0
    trial.end_load = _end_load(trial)
    # Squares, because the length falls to 0 as a square root when the ends near their limit.
    return _longest(_under_load(trial, bar.load))[1] ** 2 - bar.length**2


@compiled
def _describe_failure(bar: Bar) -> None:
    loaded, top = _under_load(bar, bar.load), bar.curvature
    wave = _wave(loaded, top, 0.0)
    bar.position, bar.amplification, bar.strain = 0.0, 1.0, wave.top.strain
    if top > loaded.near_end:
        bar.position = span(wave, loaded.near_end, top) / _length_with(loaded, top, 0.0)
        bar.amplification = wave.top.moment / (bar.load * bar.eccentricity)
    if bar.load >= bar.end_load:
        bar.regime = END_SECTION
    elif bar.end_ratio == -1 and top == loaded.near_end:
        bar.regime = UNWINDING
    elif top == loaded.limit:
        bar.regime = STRAIN_LIMIT
    else:
        bar.regime = ONE_SIDED_YIELD if top <= loaded.section.one_sided_until else TWO_SIDED_YIELD
