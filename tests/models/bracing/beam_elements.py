"""A pinned bar of cubic beam elements: a second route to Dorogov's problems, in the same units."""

import numpy as np
from scipy.linalg import eigh

ELEMENTS = 100
POSITIONS = np.linspace(0, 1, ELEMENTS + 1)
_FREE = np.delete(np.arange(2 * ELEMENTS + 2), [0, -2])


def _assembled(element):
    """The unknowns are each node's deflection, and its slope times the element's length."""
    matrix = np.zeros((2 * ELEMENTS + 2,) * 2)
    for first in range(0, 2 * ELEMENTS, 2):
        matrix[first : first + 4, first : first + 4] += element
    return matrix[np.ix_(_FREE, _FREE)]


_BENDING = (
    _assembled([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * ELEMENTS**3 / np.pi**2
)
_AXIAL = _assembled([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) * ELEMENTS / 30
_BOW = np.column_stack([np.sin(np.pi * POSITIONS), np.pi / ELEMENTS * np.cos(np.pi * POSITIONS)]).ravel()[
    _FREE
]


def _unit_force(position):
    return (2 * round(position * ELEMENTS) == _FREE).astype(float)


def _with_spring(stiffness, position):
    return _BENDING + stiffness * np.diag(_unit_force(position))


def critical_load(stiffness, position):
    return 1 / eigh(_AXIAL, _with_spring(stiffness, position), eigvals_only=True)[-1]


def total_deflections(load, bow, position, force=0, stiffness=0):
    """At `POSITIONS`, with a force against the bow and a spring unstressed on the line of the pins."""
    pushed = bow * _BENDING @ _BOW - force * _unit_force(position)
    unknowns = np.linalg.solve(_with_spring(stiffness, position) - load * _AXIAL, pushed)
    return np.pad(unknowns[1:-1:2], 1)
