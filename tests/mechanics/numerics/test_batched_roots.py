import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from study_lib.mechanics.numerics.batched_roots import falling_root, first_falling_root


def cube_gap(x, cube):
    return cube - x**3


def test_roots_of_any_size_come_to_full_precision():
    roots = np.geomspace(1e-12, 1, 20_000)
    assert_allclose(falling_root(cube_gap, 0, 2, roots**3), roots, rtol=2e-15)


def test_a_root_outside_the_bracket_gives_the_nearer_end_and_nan_gives_nan():
    assert_array_equal(falling_root(cube_gap, 1, 2, np.array([0.5, 1, 8, 9, np.nan])), [1, 1, 2, 2, np.nan])


def test_arguments_broadcast_and_no_root_depends_on_the_others():
    cubes = np.linspace(0.1, 7, 12).reshape(3, 4)
    alone = [[falling_root(cube_gap, 0, 2, cube) for cube in row] for row in cubes]
    assert_array_equal(falling_root(cube_gap, np.zeros(4), 2, cubes), alone)


def test_a_jump_is_found():
    places = np.array([1e-9, 0.3, 0.999])
    assert_allclose(falling_root(lambda x, at: np.where(x < at, 1.0, -1e9), 0, 1, places), places, rtol=1e-15)


def test_a_smooth_function_takes_far_fewer_calls_than_bisection():
    calls = []
    falling_root(lambda x: calls.append(x) or np.cos(x) - x, 0, 1)
    assert len(calls) <= 10


def test_the_first_of_several_roots_is_taken():
    levels = np.array([2, 0.5, -2])
    roots = first_falling_root(lambda x, level: np.cos(x) - level, np.arange(20.0), levels)
    assert_allclose(roots, [0, np.pi / 3, np.nan], rtol=1e-15)
