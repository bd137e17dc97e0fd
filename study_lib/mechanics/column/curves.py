"""What only the curves need: the path past the peak, and the shape of the real column."""

from study_lib.mechanics.column.data import (
    ANTISYMMETRIC,
    FIXED_FIXED,
    FIXED_FREE,
    MOST_PATH_POINTS,
    UNSYMMETRIC,
    Bar,
    ShapePoint,
)
from study_lib.mechanics.column.elastic import initial_deflection
from study_lib.mechanics.column.recording import PATH_SPACING, record
from study_lib.mechanics.column.states import controlled, limit_usage
from study_lib.mechanics.column.stations import lever, redundant_lever
from study_lib.mechanics.column.steps import accept, try_step
from study_lib.mechanics.numerics.compiled import lean

_MOST_STEPS = 200
_LAST_LOAD = 0.8


@lean
def record_descent(bar: Bar) -> None:
    """Go on from the last accepted state until the load has fallen by a fifth, or the path ends."""
    top = controlled(bar, bar.peak)
    share = PATH_SPACING / 4
    for _ in range(min(_MOST_STEPS, MOST_PATH_POINTS - bar.path_length)):
        if not try_step(bar, share * controlled(bar, bar.accepted), 1e-3, 1e-4):
            share /= 2
            continue
        past_peak = controlled(bar, bar.trial) > top
        if limit_usage(bar, bar.trial) > 1 or (past_peak and bar.trial.load > 1.005 * bar.peak.load):
            return
        accept(bar)
        share = min(2 * share, PATH_SPACING)
        if past_peak and bar.trial.load < bar.peak.load:
            record(bar, bar.trial)
            if bar.trial.load < _LAST_LOAD * bar.peak.load:
                return


@lean
def describe_shape(bar: Bar, height: float, point: ShapePoint) -> None:
    """The real column at a share of its height, still scaled."""
    position, sign = height, 1.0
    if bar.supports == FIXED_FREE:
        position, sign = (1 - height) / 2, -1.0
    elif bar.supports == FIXED_FIXED:
        # The quarters next to the clamps are halves of the bar, turned over.
        from_inflection = 2 * min(height, 1 - height) - 0.5
        position, sign = abs(from_inflection), 1.0 if from_inflection > 0 else -1.0
    deflection = _deflection_at(bar, position)
    moment = bar.peak.load * (lever(bar, position) + deflection)
    point.position = height
    point.initial = sign * initial_deflection(bar, position)
    point.deflection = sign * deflection
    point.moment = sign * (moment + bar.peak.redundant * redundant_lever(bar, position))
    if bar.supports in (FIXED_FREE, FIXED_FIXED):
        point.initial += bar.bow
        point.deflection += _deflection_at(bar, 0.5)


@lean
def _deflection_at(bar: Bar, position: float) -> float:
    """By the cubic through the four nearest stations."""
    sign = 1.0
    if bar.symmetry != UNSYMMETRIC and position > 0.5:
        position, sign = 1 - position, -1.0 if bar.symmetry == ANTISYMMETRIC else 1.0
    first = 0
    while first + 3 < bar.last and bar.stations[first + 2].position < position:
        first += 1
    total = 0.0
    for i in range(first, first + 4):
        term = bar.peak.at[i].deflection
        for j in range(first, first + 4):
            if j != i:
                other = bar.stations[j].position
                term *= (position - other) / (bar.stations[i].position - other)
        total += term
    return sign * total
