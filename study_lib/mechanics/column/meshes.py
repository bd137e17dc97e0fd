"""How finely a column is analysed: on the coarsest mesh that suits it, and again if in doubt."""

from typing import NamedTuple

from study_lib.mechanics.column.data import (
    ANTISYMMETRIC,
    ELASTIC,
    FIXED_PINNED,
    LOST,
    SYMMETRIC,
    TOP,
    UNSYMMETRIC,
    Bar,
)
from study_lib.mechanics.column.regimes import greatest_tension
from study_lib.mechanics.column.states import end_moment, greatest_moment, strain_at
from study_lib.mechanics.column.stations import has_redundant
from study_lib.mechanics.numerics.compiled import lean


class Mesh(NamedTuple):
    intervals: int
    """An even number along the bar; twice as many are used if it has a redundant."""
    strips: int
    step: float
    """The longest step, as a share of the greatest strain."""
    newton_tolerance: float
    """The last correction of strain, as a share of the step."""
    load_tolerance: float
    """The range that may be left open around the peak load, as a share of it."""
    end_hinges: bool
    """Whether it allows for a plastic hinge at a pinned end, at some cost in accuracy elsewhere."""


_SPARSE_SYMMETRIC = Mesh(6, 6, 0.35, 0.1, 1.5e-3, end_hinges=False)
_SPARSE = _SPARSE_SYMMETRIC._replace(intervals=8)
_COARSE = Mesh(12, 8, 0.25, 0.05, 5e-4, end_hinges=False)
_SHARP_TOP = Mesh(14, 14, 0.2, 0.01, 5e-5, end_hinges=False)
_MEDIUM = Mesh(24, 10, 0.15, 0.02, 3e-4, end_hinges=True)
FINE = Mesh(48, 16, 0.05, 1e-4, 1e-5, end_hinges=True)

# Bow and eccentricity, over the radius of gyration, below which the path has a sharp knee.
_NEARLY_PERFECT = 0.0037


@lean
def first_mesh(bar: Bar) -> Mesh:
    if bar.symmetry == ANTISYMMETRIC or (bar.symmetry == SYMMETRIC and has_redundant(bar)):
        return FINE  # A bifurcation turns on the stiffness of a short yielded length.
    if abs(bar.bow + (bar.eccentricity_bottom + bar.eccentricity_top) / 2) < _NEARLY_PERFECT:
        return FINE
    if has_redundant(bar) or bar.material.kind == ELASTIC:
        return _MEDIUM
    if bar.section.extreme_fibre < 1.05:
        # With all its area at the edges, a bar loses its stiffness abruptly, at a place between stations.
        return _MEDIUM
    if 0.15 <= bar.section.tip_compression <= 0.6:
        # Residual stress makes yield set in gently and over a long stretch; too much leaves a thin core.
        return _SPARSE_SYMMETRIC if bar.symmetry == SYMMETRIC else _SPARSE
    return _COARSE


@lean
def next_mesh(bar: Bar, mesh: Mesh, event: int) -> Mesh:
    """The same mesh if the peak that was found on it can be trusted."""
    if mesh.end_hinges:
        return FINE if event == LOST or _has_hinge(bar) else mesh
    margin = 1.0 if bar.symmetry == SYMMETRIC else 0.9
    fails_in_span = end_moment(bar, bar.peak) < margin * greatest_moment(bar, bar.peak)
    if event != TOP or not fails_in_span:
        return _MEDIUM
    # The top is flat, so its strains are far less sure than its load, and they decide the regime.
    if abs(greatest_tension(bar) - 1) >= 0.08:
        return mesh
    return _MEDIUM if mesh.intervals == _COARSE.intervals else _SHARP_TOP


@lean
def _has_hinge(bar: Bar) -> bool:
    """Whether plastic strain has gathered at one station, other than at a pinned end."""
    first = 0 if bar.supports == FIXED_PINNED else 1
    last = bar.last - 1 if bar.symmetry == UNSYMMETRIC else bar.last
    for i in range(first, last + 1):
        beside = min(strain_at(bar, bar.peak, abs(i - 1)), strain_at(bar, bar.peak, min(i + 1, bar.last)))
        if strain_at(bar, bar.peak, i) > 2 * max(beside, 1.0):
            return True
    return False
