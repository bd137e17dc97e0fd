"""The Ramberg-Osgood curve, turned round to give stress from strain without a power in the fibre loop.

In units of the knee, where elastic and plastic strain are equal, strain = stress + stress^n.
The curve is kept as cubics, in cells that widen with the strain.
"""

import numpy as np

from study_lib.mechanics.column.data import MOST_CURVE_CELLS, Material
from study_lib.mechanics.numerics.compiled import lean, vectorised

# A float's exponent and first five binary digits number the cells: 32 for each doubling of 1 + strain.
_CELLS_PER_DOUBLING = 32
_DROPPED_BITS = 47
_FIRST_CELL = int(np.float64(1).view(np.int64)) >> _DROPPED_BITS


@lean
def tabulate_curve(material: Material, greatest_strain: float) -> None:
    exponent = material.exponent
    material.knee = material.proof_strain ** (-1 / (exponent - 1))
    strain, stress, slope, width = 0.0, 0.0, 1.0, 1 / _CELLS_PER_DOUBLING
    count = 0
    while strain * material.knee < greatest_strain and count < MOST_CURVE_CELLS:
        next_stress, next_slope = _solve(strain + width, stress + slope * width, exponent)
        chord = (next_stress - stress) / width
        cell = material.cells[count]
        cell.start, cell.value, cell.slope = strain, stress, slope
        cell.square = (3 * chord - 2 * slope - next_slope) / width
        cell.cube = (slope + next_slope - 2 * chord) / width**2
        strain, stress, slope = strain + width, next_stress, next_slope
        count += 1
        if count % _CELLS_PER_DOUBLING == 0:
            width *= 2
    last = material.cells[count - 1]
    last.square = last.cube = 0.0
    material.cell_count = count


@lean
def _solve(strain: float, stress: float, exponent: float) -> tuple[float, float]:
    """Stress and slope by Newton's method, from a close guess."""
    while True:
        plastic = stress**exponent
        slope = stress / (stress + exponent * plastic)
        change = slope * (strain - stress - plastic)
        stress += change
        if not abs(change) > 1e-7 * stress:
            return stress, slope


@vectorised
def isotropic_hardening(material: Material, trial: float, plastic_travel: float) -> tuple[float, float]:
    """Stress and slope of a fibre: the elastic trial, or the first-loading curve if that is lower."""
    strain = (abs(trial) + plastic_travel) * (1 / material.knee)
    number = (np.float64(1 + strain).view(np.int64) >> _DROPPED_BITS) - _FIRST_CELL
    cell = material.cells[min(max(int(number), 0), material.cell_count - 1)]
    past = strain - cell.start
    stress = material.knee * (cell.value + past * (cell.slope + past * (cell.square + past * cell.cube)))
    slope = cell.slope + past * (2 * cell.square + 3 * past * cell.cube)
    return min(max(trial, -stress), stress), slope if stress < abs(trial) else 1.0
