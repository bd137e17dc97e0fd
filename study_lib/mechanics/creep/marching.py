"""Following a bar's creep up to collapse, in compiled code.

Time runs into a singularity, so the clock is the logarithm of the amplitude. The state is the unknowns
over the amplitude, followed by the time.
"""

import math
from typing import NamedTuple

import numpy as np

from study_lib.data.columns import Floats
from study_lib.mechanics.creep.bars import Bars
from study_lib.mechanics.creep.sections import Laws
from study_lib.mechanics.numerics.compiled import compiled, kernel, lean

_TIME_TOLERANCE = 1e-9  # relative
_SHAPE_TOLERANCE = 3e-7  # absolute, in curvatures of the order of 1
_FIRST_STEP = 0.05
_LONGEST_STEP = 1.0
_MOST_STEPS = 10_000
# After this many e-folds of bending, the shape has settled and the axial force no longer counts.
_SETTLED = 20.0

# Dormand and Prince (1980). The last stage is taken at the new state, and so opens the next step.
_STAGE_CLOCKS = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGE_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR_WEIGHTS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


class _Case(NamedTuple):
    """One row of `Laws` and `Bars`, and room to work in."""

    laws: Laws
    bars: Bars
    row: int
    first_amplitude: float
    station_values: Floats
    trial: Floats
    slopes: Floats


@kernel
def creep_growth(
    laws: Laws, bars: Bars, first_amplitude: Floats, clocks: Floats, states: Floats, collapse_time: Floats
) -> None:
    """Fill in each case's state at its later clocks, given that at clock 0, and the time of its collapse."""
    size = states.shape[2]
    room = np.empty(bars.force.shape[1]), np.empty(size), np.empty((7, size))
    for row, amplitude in enumerate(first_amplitude):
        if not math.isnan(amplitude):
            collapse_time[row] = _follow(_Case(laws, bars, row, amplitude, *room), clocks[row], states[row])


@compiled
def _follow(case: _Case, clocks: Floats, states: Floats) -> float:
    n, state = case.laws.exponent[case.row], states[0].copy()
    _find_slope(case, clocks[0], state, case.slopes[0])
    step = _FIRST_STEP
    for point in range(1, len(clocks)):
        step = _advance(case, state, clocks[point - 1], clocks[point], step)
        _copy(state, states[point])
    if n == 1:
        return math.nan
    clock, settled = clocks[-1], _SETTLED + max(0.0, -math.log(case.first_amplitude))
    while True:
        # In pure bending with a settled shape, the time's slope falls as amplitude^(1 - n).
        time_left = case.slopes[0, -1] / (n - 1)
        if clock >= settled or time_left < _TIME_TOLERANCE * state[-1]:
            return state[-1] + time_left
        end = clock + 2 * _LONGEST_STEP
        step, clock = _advance(case, state, clock, end, step), end


@lean
def _advance(case: _Case, state: Floats, clock: float, end: float, step: float) -> float:
    """Move the state, and its slope in `slopes[0]`, to a later clock. Returns the step to try next."""
    for _ in range(_MOST_STEPS):
        is_last = step >= end - clock
        length = end - clock if is_last else step
        error = _try_step(case, state, clock, length)
        if error <= 1:
            _copy(case.trial, state)
            _copy(case.slopes[-1], case.slopes[0])
            if is_last:
                return step
            clock += length
        change = 0.9 * error**-0.2
        step = min(length * (min(change, 5.0) if change > 0.2 else 0.2), _LONGEST_STEP)
    state[-1] = math.nan
    return step


@lean
def _try_step(case: _Case, state: Floats, clock: float, length: float) -> float:
    """Leave the next state in `trial`, and return its error over the tolerance."""
    trial, slopes = case.trial, case.slopes
    for stage in range(1, len(slopes)):
        _combine(_STAGE_WEIGHTS[stage, :stage], slopes, trial)
        for i in range(len(state)):
            trial[i] = state[i] + length * trial[i]
        _find_slope(case, clock + _STAGE_CLOCKS[stage] * length, trial, slopes[stage])
    squares = 0.0
    for i in range(len(state)):
        error = 0.0
        for stage in range(len(slopes)):
            error += _ERROR_WEIGHTS[stage] * slopes[stage, i]
        error /= _TIME_TOLERANCE * trial[i] if i == len(state) - 1 else _SHAPE_TOLERANCE
        squares += error * error
    return length * math.sqrt(squares)


@lean
def _find_slope(case: _Case, clock: float, state: Floats, slope: Floats) -> None:
    # Forces and moments are taken over the amplitude, whose n-th power could overflow.
    amplitude, bars, row = case.first_amplitude * math.exp(clock), case.bars, case.row
    values, unknowns = case.station_values, len(state) - 1
    _combine(state[:unknowns], bars.moments[row], values)
    _moments_to_curvature_rates(case, amplitude, values)
    _combine(values, bars.responses[row], slope[:unknowns])
    amplitude_rate = 0.0
    for i in range(unknowns):
        amplitude_rate += bars.amplitude[row, i] * slope[i]
    for i in range(unknowns):
        slope[i] = slope[i] / amplitude_rate - state[i]
    slope[-1] = amplitude ** (1 - case.laws.exponent[row]) / amplitude_rate


@lean
def _moments_to_curvature_rates(case: _Case, amplitude: float, values: Floats) -> None:
    n, flange = case.laws.exponent[case.row], case.laws.flange_ratio[case.row]
    mixes, cubics = case.laws.mixes[case.row], case.laws.cubics[case.row]
    for station in range(len(values)):
        force, bending = case.bars.force[case.row, station] / amplitude, abs(values[station]) / flange
        if bending == 0:  # at the tip, where the force may vanish too
            continue
        if case.laws.two_flanges[case.row]:
            rate = ((force + bending) ** n - math.copysign(abs(force - bending) ** n, force - bending)) / 2
        else:
            log_factor = _interpolate(mixes, cubics, bending / (force + bending))
            rate = bending * math.exp((n - 1) / 2 * math.log(force * force + bending * bending) + log_factor)
        values[station] = math.copysign(rate / flange, values[station])


@compiled
def _interpolate(knots: Floats, cubics: Floats, x: float) -> float:
    """The cubic through the two knots on either side of x."""
    first = min(int(np.searchsorted(knots[2:], x, "right")), len(cubics) - 1)
    value = cubics[first, 3]
    for order in range(2, -1, -1):
        value = cubics[first, order] + (x - knots[first + order]) * value
    return value


@lean
def _combine(weights: Floats, rows: Floats, total: Floats) -> None:
    for i in range(len(total)):
        total[i] = 0.0
    for row in range(len(weights)):
        weight = weights[row]
        for i in range(len(total)):
            total[i] += weight * rows[row, i]


@lean
def _copy(source: Floats, target: Floats) -> None:
    """As `target[:] = source`, which takes numba seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]
