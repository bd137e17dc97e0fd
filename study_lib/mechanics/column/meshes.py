"""How finely a column is analysed: the work follows its difficulty."""

from typing import NamedTuple

from study_lib.mechanics.column.data import Bar
from study_lib.mechanics.compiled import lean


class Mesh(NamedTuple):
    intervals: int
    """Along the bar; twice as many are used if it has a redundant."""
    strips: int
    step: float
    """The longest step, as a share of the greatest strain."""
    newton_tolerance: float
    """The last correction of strain, as a share of the step."""
    load_tolerance: float
    """The range that may be left open around the peak load, as a share of it."""
    end_hinges: bool


FINE = Mesh(48, 16, 0.05, 1e-4, 1e-5, True)
MEDIUM = Mesh(24, 12, 0.1, 1e-3, 1e-4, True)


@lean
def first_mesh(bar: Bar) -> Mesh:
    return MEDIUM
