"""The effective length factor of a uniform member with springs at its ends, for whole arrays."""

import numpy as np

from study_lib.data.columns import Floats
from study_lib.mechanics.numerics.batched_roots import falling_root


def length_factor(bottom: Floats, top: Floats, sway: Floats) -> Floats:
    """The rotation springs are over EI / L and the sway spring is over EI / L^3; infinite where rigid."""
    freedoms = (1 / (1 + spring) for spring in (bottom, top, sway))
    fixities = (1 / (1 + 1 / spring) for spring in (bottom, top, sway))
    return (
        np.pi / 2 / np.sqrt(falling_root(_least_minor, 1e-300, (1 - 1e-15) * np.pi**2, *freedoms, *fixities))
    )


def _least_minor(
    square: Floats,
    bottom: Floats,
    top: Floats,
    sway: Floats,
    bottom_fixity: Floats,
    top_fixity: Floats,
    sway_fixity: Floats,
) -> Floats:
    """Positive while the stiffness against the two end rotations and sway is positive definite.

    `square` is P L^2 / (4 EI). Each row and column is scaled by the root of its freedom, 1 / (1 + spring).
    """
    half_wave = np.sqrt(square)
    # The stability functions: the end moments for equal and for opposite rotations.
    single = 2 * half_wave / np.tan(half_wave)
    double = np.where(square < 1e-3, 6 - square * (0.4 + square * 2 / 175), 4 * square / (2 - single))
    near = (single + double) / 2
    both_free, one_free, both_fixed = (
        bottom * top,
        bottom * top_fixity + top * bottom_fixity,
        bottom_fixity * top_fixity,
    )
    held = both_free * single * double + one_free * near + both_fixed
    swaying = both_free * -4 * square * single * double + one_free * (double * single - 4 * square * near)
    swaying += both_fixed * (2 * double - 4 * square)
    least: Floats = np.minimum(
        np.minimum(bottom * near + bottom_fixity, held), sway * swaying + sway_fixity * held
    )
    return np.maximum(least, -10)
