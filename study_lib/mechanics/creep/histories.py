"""A batch of bars from loading to collapse, in closed form or by marching."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from study_lib.mechanics.creep import bars, sections
from study_lib.mechanics.creep._blocks import Floats, dot, for_distinct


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


def where_standing(
    follow: Callable[[Problems, int], Histories], problems: Problems, points: int
) -> Histories:
    """The histories by one of the methods below; NaN for a bar that buckles as soon as it is loaded."""
    standing = problems.load_ratio < 1
    histories = Histories(*np.full((2, len(standing)), np.nan), *np.full((4, len(standing), points), np.nan))
    if standing.any():
        solved = follow(Problems(*(column[standing] for column in problems)), points)
        for whole, part in zip(histories, solved, strict=True):
            whole[standing] = part
    return histories


def _by_energy(problems: Problems, points: int, *, uniform: bool) -> Histories:
    """Romanov's (4.11), in which only bending dissipates; with `uniform`, his shortcut (4.12)."""
    fraction, n = problems.distributed_fraction, problems.exponent
    even = np.linspace(0, 1, points)
    clamp_moment = bars.bow_moments(fraction, np.zeros(1))[:, 0]
    dissipation = np.float_power(clamp_moment, n + 1) if uniform else bars.bending_dissipation(fraction, n)
    resistance = bars.load_work(fraction) * np.float_power(sections.flange_ratio(problems.spread, n), n + 1)
    amplification = 1 / (1 - problems.load_ratio)
    amplitude = problems.bow * amplification
    first_slope = resistance / (dissipation * amplification) * np.float_power(amplitude, 1 - n)
    clocks = np.log(problems.growth_factor)[:, None] * even
    collapse_time = np.where(n > 1, first_slope / (n - 1), np.nan)
    life_used = -np.expm1((1 - n[:, None]) * clocks)  # (3.1)
    shape = np.broadcast_to(bars.bow_shape(even), clocks.shape)
    return Histories(
        amplification,
        collapse_time,
        times=np.where(n[:, None] > 1, collapse_time[:, None] * life_used, first_slope[:, None] * clocks),
        clamp_moments=(amplitude * clamp_moment)[:, None] * np.exp(clocks),
        initial_shape=shape,
        grown_shape=shape,
    )


def _by_marching(
    problems: Problems,
    points: int,
    *,
    make_bars: Callable[[Floats, Floats], bars.Bars],
    make_laws: Callable[[Floats, Floats], sections.Laws],
) -> Histories:
    """Integrate the creep of any kind of bar under any section law."""

    def solve(*columns: Floats) -> Histories:
        block = Problems(*columns)
        laws = make_laws(block.spread, block.exponent)
        return _march(block, make_bars(block.distributed_fraction, block.load_ratio), laws, points)

    return Histories(*for_distinct(solve, *problems))


def _march(problems: Problems, block: bars.Bars, laws: sections.Laws, points: int) -> Histories:
    from study_lib.mechanics.creep.marching import creep_growth

    even = np.linspace(0, 1, points)
    amplification = dot(block.start, block.amplitude)
    amplitude = problems.bow * amplification
    clocks = np.log(problems.growth_factor)[:, None] * even
    states = np.zeros((*clocks.shape, block.start.shape[1] + 1))
    unknowns, times, collapse_time = states[..., :-1], states[..., -1], np.empty_like(amplitude)
    unknowns[:, 0] = block.start / amplification[:, None]
    creep_growth(laws, block, amplitude, clocks, states, collapse_time)
    moments = amplitude[:, None] * np.exp(clocks) * dot(unknowns, block.moments[:, None, :, 0])
    shapes = [bars.deflections(unknowns[:, point], even) for point in (0, -1)]
    return Histories(amplification, collapse_time, times, moments, *shapes)


energy = partial(_by_energy, uniform=False)
energy_uniform = partial(_by_energy, uniform=True)
exact = partial(_by_marching, make_bars=bars.free_shape, make_laws=sections.real_laws)
collocation = partial(_by_marching, make_bars=bars.matched_at_clamp, make_laws=sections.flange_laws)
galerkin = partial(_by_marching, make_bars=bars.weighted_by_curvature, make_laws=sections.flange_laws)
calladine_drucker = partial(
    _by_marching, make_bars=bars.weighted_by_moment, make_laws=sections.quadratic_laws
)
