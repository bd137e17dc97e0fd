"""The path between the accepted state and a later one, as the parabola that touches the tangents at both."""

from typing import NamedTuple

from study_lib.mechanics.column.data import Bar, State
from study_lib.mechanics.column.recording import PATH_SPACING, record
from study_lib.mechanics.column.states import combine, controlled
from study_lib.mechanics.numerics.compiled import lean


class Arc(NamedTuple):
    width: float
    """In controlled strain."""
    rise: float
    """The load that the first tangent gains before it meets the second."""


@lean
def arc_to(bar: Bar, end: State, end_slope: float) -> Arc:
    width = controlled(bar, end) - controlled(bar, bar.accepted)
    slope = 1 / controlled(bar, bar.tangent)
    meeting = width / 2
    if abs(slope - end_slope) > 1e-6 * abs(slope):
        meeting = (end.load - bar.accepted.load - end_slope * width) / (slope - end_slope)
    return Arc(width, slope * (min(meeting, width) if meeting > 0 else 0.0))


@lean
def point_on_arc(bar: Bar, result: State, end: State, arc: Arc, share: float) -> None:
    combine(bar, result, 1 - share**2, bar.accepted, share**2, end)
    combine(bar, result, 1.0, result, 2 * share * (1 - share) * arc.rise, bar.tangent)


@lean
def top_of_arc(bar: Bar, arc: Arc) -> tuple[float, float]:
    """Where the arc to `bar.beyond` is highest, and how far the true top may be from that load.

    It lies above both ends and below both tangents. A far end that is much the higher is not trusted alone.
    """
    if arc.rise == 0:
        # The path is hollow before the far end, so only the near tangent bounds the top.
        return 0.0, arc.width / controlled(bar, bar.tangent)
    fall = max(bar.accepted.load + arc.rise - bar.beyond.load, 0.0)
    return arc.rise / (arc.rise + fall), max(min(arc.rise, fall), arc.rise / 20)


@lean
def step_towards(bar: Bar, arc: Arc, share: float) -> float:
    """The step to a point of the arc, kept clear of its ends so that a bracket always narrows."""
    step = 2 * share * (1 - share) * arc.rise * controlled(bar, bar.tangent) + share**2 * arc.width
    return min(max(step, 0.15 * arc.width), 0.85 * arc.width)


@lean
def stop_on_arc(bar: Bar, arc: Arc, share: float) -> None:
    """Take a point of the arc to `bar.beyond` as the peak."""
    point_on_arc(bar, bar.peak, bar.beyond, arc, share)
    if bar.wants_path and share > 0:
        record_arc(bar, bar.beyond, arc, share)


@lean
def record_arc(bar: Bar, end: State, arc: Arc, share: float) -> None:
    """Record the arc up to `share` of the way, filling in a long step."""
    count = int(share * arc.width / (PATH_SPACING * controlled(bar, end))) + 1
    for point in range(1, count + 1):
        point_on_arc(bar, bar.correction, end, arc, share * (point / count))
        record(bar, bar.correction)
