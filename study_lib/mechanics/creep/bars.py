"""Bars from loading to collapse: a few unknowns for the shape, and a few stations at which it creeps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from study_lib.data.columns import Floats
from study_lib.mechanics.creep import dot, for_distinct, gauss_rule, sections


class Bars(NamedTuple):
    """For each case, the linear relations between the unknowns and the stations."""

    start: Floats
    """The unknowns just after loading, for a bow of 1."""
    amplitude: Floats
    """The tip's deflection for each unknown."""
    force: Floats
    """The axial force at each station."""
    moments: Floats
    """By unknown and station: the moment that it causes there. The first station is the clamp."""
    responses: Floats
    """By station and unknown: its change under a unit of creep curvature there, elastic bending included."""


# A free shape: the unknowns are the curvatures at Chebyshev's nodes, which are also the stations.

_DEGREE = 32
_NODES = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2
_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, _DEGREE))
_FROM_CLAMP = chebyshev.chebvander(2 * _NODES - 1, _DEGREE + 1) @ chebyshev.chebint(_SERIES, lbnd=-1, scl=0.5)
_TO_TIP = _FROM_CLAMP[-1] - _FROM_CLAMP
_DEFLECTIONS = _FROM_CLAMP @ _FROM_CLAMP
_AMPLITUDE = _DEFLECTIONS[-1]
_TIP_LOAD_MOMENTS = _TO_TIP @ _FROM_CLAMP
_SPREAD_LOAD_RELIEF = (_TO_TIP * _NODES) @ _FROM_CLAMP
_BOW_CURVATURE = np.pi**2 / 4 * np.cos(np.pi / 2 * _NODES)
# The second critical load is at least 7 times the first, and each iteration gains that factor.
_POWER_ITERATIONS = 18


def critical_load(distributed_fraction: Floats) -> Floats:
    """The total load at which the elastic bar buckles, over EI / length^2."""
    return for_distinct(lambda fraction: _buckling(fraction)[:1], distributed_fraction)[0]


def free_shape(distributed_fraction: Floats, load_ratio: Floats) -> Bars:
    # The responses are the inverse of (identity - load x moments), which turns singular at the critical
    # load. So the buckling mode is taken out before inverting, and put back by the Sherman-Morrison
    # formula, which holds up to the last digit of the load ratio.
    moments, (load, mode) = _moments(distributed_fraction), for_distinct(_buckling, distributed_fraction)
    ratio, mode = load_ratio[:, None, None], mode[..., None]
    inverse = np.linalg.inv(np.eye(_DEGREE + 1) - ratio * (load[:, None, None] * moments - mode * _AMPLITUDE))
    responses = inverse + ratio / (1 - ratio) * mode * dot(inverse.mT, _AMPLITUDE)[:, None]
    return Bars(
        start=dot(responses, _BOW_CURVATURE),
        amplitude=np.tile(_AMPLITUDE, (len(load_ratio), 1)),
        force=1 - distributed_fraction[:, None] * _NODES,
        moments=np.ascontiguousarray(moments.mT),
        responses=np.ascontiguousarray(responses.mT),
    )


def deflections(unknowns: Floats, positions: Floats) -> Floats:
    """The deflected shape over its amplitude, for unknowns of either kind along the last axis."""
    if unknowns.shape[-1] == 1:
        return np.ones_like(unknowns) * bow_shape(positions)
    to_positions = chebyshev.chebvander(2 * positions - 1, _DEGREE) @ _SERIES @ _DEFLECTIONS
    shape = dot(unknowns[..., None, :], to_positions - to_positions[0])
    return shape / shape[..., -1:]


def _moments(distributed_fraction: Floats) -> Floats:
    return _TIP_LOAD_MOMENTS - distributed_fraction[:, None, None] * _SPREAD_LOAD_RELIEF


def _buckling(distributed_fraction: Floats) -> tuple[Floats, Floats]:
    """The critical load, and its mode's curvatures at an amplitude of 1."""
    moments = _moments(distributed_fraction)
    mode = _BOW_CURVATURE[None]
    for _ in range(_POWER_ITERATIONS):
        moment = dot(moments, mode[:, None])
        load = 1 / dot(moment, _AMPLITUDE)
        mode = load[:, None] * moment
    return load, mode


# The bow's own shape: the one unknown is the amplitude, and the stations are the clamp and Gauss's points.

_STATIONS, _WEIGHTS = (np.append(0.0, values) for values in gauss_rule(64))


def bow_shape(positions: Floats) -> Floats:
    """Romanov's (4.5)."""
    return 1 - np.cos(np.pi / 2 * positions)


def bow_moments(distributed_fraction: Floats, positions: Floats) -> Floats:
    """Romanov's (4.6), by case and position, for an amplitude of 1."""
    fraction, angle = distributed_fraction[:, None], np.pi / 2 * positions
    return np.abs((1 - fraction * positions) * np.cos(angle) - 2 / np.pi * fraction * (1 - np.sin(angle)))


def load_work(distributed_fraction: Floats) -> Floats:
    """The power of the loads, over the amplitude times its rate."""
    return np.pi**2 / 8 - distributed_fraction * (np.pi**2 + 4) / 16


def bow_shaped(method: str, distributed_fraction: Floats, load_ratio: Floats) -> Bars:
    stations = _STATIONS
    if method == "collocation":  # the curvature is right at the clamp
        stations, weights = _STATIONS[:1], np.array([4 / np.pi**2])
    elif method == "galerkin":  # its error is orthogonal to the bow's curvature
        weights = 8 / np.pi**2 * _WEIGHTS * np.cos(np.pi / 2 * _STATIONS)
    else:  # the loads' power equals that of the moments
        moments = bow_moments(distributed_fraction, _STATIONS)
        weights = _WEIGHTS * moments / load_work(distributed_fraction)[:, None]
    amplification = 1 / (1 - load_ratio[:, None])
    return Bars(
        start=amplification,
        amplitude=np.ones_like(amplification),
        force=1 - distributed_fraction[:, None] * stations,
        moments=bow_moments(distributed_fraction, stations)[:, None],
        responses=(weights * amplification)[..., None],
    )


class Problems(NamedTuple):
    """All that the dimensionless answer depends on."""

    distributed_fraction: Floats
    load_ratio: Floats
    bow: Floats
    growth_factor: Floats
    exponent: Floats
    spread: Floats


class Histories(NamedTuple):
    """By case and point. The points are even in ln(amplitude) up to the growth factor, or along the bar."""

    amplification: Floats
    """The amplitude just after loading, over the bow."""
    collapse_time: Floats
    """NaN under a linear law."""
    times: Floats
    clamp_moments: Floats
    initial_shape: Floats
    grown_shape: Floats


def follow(method: str, problems: Problems, points: int) -> Histories:
    """A load ratio of NaN, for a bar that buckles as soon as it is loaded, gives NaN."""
    if method in ("energy", "energy_uniform"):
        return _by_energy(problems, points, uniform=method == "energy_uniform")
    own_laws = {"exact": sections.real_laws, "calladine_drucker": sections.quadratic_laws}
    laws = own_laws.get(method, sections.flange_laws)
    return Histories(*for_distinct(lambda *block: march(Problems(*block), points, method, laws), *problems))


def _by_energy(problems: Problems, points: int, *, uniform: bool) -> Histories:
    """Romanov's (4.11), in which only bending dissipates; with `uniform`, his shortcut (4.12)."""
    fraction, n = problems.distributed_fraction, problems.exponent
    even = np.linspace(0, 1, points)
    clamp_moment = bow_moments(fraction, np.zeros(1))[:, 0]
    dissipation = np.float_power(clamp_moment, n + 1) if uniform else for_distinct(_integral, fraction, n)[0]
    resistance = load_work(fraction) * np.float_power(sections.flange_ratio(problems.spread, n), n + 1)
    amplification = 1 / (1 - problems.load_ratio)
    amplitude = problems.bow * amplification
    first_slope = resistance / (dissipation * amplification) * np.float_power(amplitude, 1 - n)
    clocks = np.log(problems.growth_factor)[:, None] * even
    collapse_time = np.where(n > 1, first_slope / (n - 1), np.nan)
    life_used = -np.expm1((1 - n[:, None]) * clocks)  # (3.1)
    shape = np.broadcast_to(bow_shape(even), clocks.shape)
    return Histories(
        amplification,
        collapse_time,
        times=np.where(n[:, None] > 1, collapse_time[:, None] * life_used, first_slope[:, None] * clocks),
        clamp_moments=(amplitude * clamp_moment)[:, None] * np.exp(clocks),
        initial_shape=shape,
        grown_shape=shape,
    )


def _integral(fraction: Floats, n: Floats) -> list[Floats]:
    """Romanov's I(n): the integral of the bow's moment to the power n + 1."""
    return [dot(np.float_power(bow_moments(fraction, _STATIONS), n[:, None] + 1), _WEIGHTS)]


def march(problems: Problems, points: int, method: str, make_laws: Callable[..., sections.Laws]) -> Histories:
    """Integrate the creep of a method's bar under any section law."""
    from study_lib.mechanics.creep.marching import creep_growth

    loads = problems.distributed_fraction, problems.load_ratio
    block = free_shape(*loads) if method == "exact" else bow_shaped(method, *loads)
    laws = make_laws(problems.spread, problems.exponent)
    even = np.linspace(0, 1, points)
    amplification = dot(block.start, block.amplitude)
    amplitude = problems.bow * amplification
    clocks = np.log(problems.growth_factor)[:, None] * even
    states = np.zeros((*clocks.shape, block.start.shape[1] + 1))
    unknowns, times, collapse_time = states[..., :-1], states[..., -1], np.full_like(amplitude, np.nan)
    unknowns[:, 0] = block.start / amplification[:, None]
    creep_growth(laws, block, amplitude, clocks, states, collapse_time)
    moments = amplitude[:, None] * np.exp(clocks) * dot(unknowns, block.moments[:, None, :, 0])
    shapes = [deflections(unknowns[:, point], even) for point in (0, -1)]
    return Histories(amplification, collapse_time, times, moments, *shapes)
