"""The closed forms against the sine series, which has no trouble where they are 0 / 0."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from study_lib.mechanics.bracing import higher_harmonics, under_end_couple, under_force

LOADS = np.array([0, 1e-300, 1e-9, 0.00999, 0.01, 0.5, 0.996, 0.9961, 1 - 1e-16, 1, 1 + 1e-12, 1.004, 3.9])
WAVES = np.arange(1, 100_001)[:, None]


def harmonics(flexibility, position, force_position):
    if flexibility is under_force:
        return 2 * np.sin(WAVES * np.pi * position) * np.sin(WAVES * np.pi * force_position) / np.pi**2
    return (-1) ** (WAVES + 1) * WAVES * np.sin(WAVES * np.pi * position) / np.pi


@pytest.mark.parametrize(
    ("flexibility", "position", "force_position"),
    [
        (under_force, 0.5, 0.5),
        (under_force, 0.2, 0.7),
        (under_force, 0.9, 0.3),
        (under_force, 0.01, 0.01),
        (under_end_couple, 0.5, 0.5),
        (under_end_couple, 0.8, 0.5),
    ],
)
def test_sine_series(flexibility, position, force_position):
    amplitudes = harmonics(flexibility, position, force_position)
    higher = (amplitudes[1:] / (WAVES[1:] ** 2 * (WAVES[1:] ** 2.0 - LOADS))).sum(axis=0)
    assert_allclose(higher_harmonics(flexibility, LOADS, position, force_position), higher, rtol=1e-9)
    assert_allclose(
        flexibility(LOADS, position, force_position), amplitudes[0] + (1 - LOADS) * higher, rtol=1e-10
    )


@pytest.mark.parametrize(("flexibility", "expected"), [(under_force, 3 / 16), (under_end_couple, 3 / 8)])
def test_midspan_has_no_pole_at_the_second_mode(flexibility, expected):
    assert_allclose(flexibility(4 - np.array([0, 5e-16, 1e-14]), 0.5, 0.5), expected, rtol=1e-14)
