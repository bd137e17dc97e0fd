"""The load path and the shape at the peak."""

from functools import cache

import numpy as np
import pytest

import study_lib
from benchmarks.column_accuracy import solver_input_for
from benchmarks.samples import column as samples
from study_lib.mechanics.column.batch import solve_columns
from tests.models.stored_curves import stored_curve

SQUARE = {"depth": 100, "width": 100, "length": 4000}


@cache
def solved_with_curves():
    columns = np.concatenate([solver_input_for(draw(200, 4)) for draw in (samples.sample, samples.practical)])
    return columns, solve_columns(columns, path=True, shape=True)


def test_asking_for_curves_changes_no_output():
    columns, solution = solved_with_curves()
    assert solve_columns(columns).peaks.tobytes() == solution.peaks.tobytes()


def test_every_path_rises_from_the_origin_to_the_peak():
    _, (peaks, paths, _) = solved_with_curves()
    for peak, path in zip(peaks, paths, strict=True):
        assert path[0].tolist() == (0, 0, 0)
        assert np.nanmax(path["load"]) == peak["load"]
        assert np.nanargmax(path["load"]) >= 20
        assert peak["deflection"] in path["deflection"][path["load"] == peak["load"]]


def test_every_shape_has_the_peak_deflection_and_moment():
    columns, (peaks, _, shapes) = solved_with_curves()
    np.testing.assert_allclose(shapes["position"], np.outer(columns["length"], np.linspace(0, 1, 41)))
    np.testing.assert_allclose(np.abs(shapes["deflection"]).max(axis=1), peaks["deflection"], rtol=0.02)
    unbraced = columns["brace_stiffness"] == 0  # The corner of the moment at a brace may fall between points.
    moments = np.abs(shapes["moment"]).max(axis=1)
    np.testing.assert_allclose(moments[unbraced], peaks["moment"][unbraced], rtol=0.01)


def test_a_path_goes_on_past_an_ordinary_peak_until_the_load_has_fallen_by_a_fifth():
    path = stored_curve("column", "path", **SQUARE)
    assert path.deflection.is_monotonic_increasing
    assert path.load.iloc[-1] < 0.8 * path.load.max() < path.load.iloc[-2]


def test_a_path_ends_at_its_limit():
    path = stored_curve("column", "path", **SQUARE, material="elastic", strain_limit=0.004)
    assert path.load.is_monotonic_increasing
    assert path.strain.iloc[-1] == pytest.approx(0.004)


@pytest.mark.parametrize(
    ("supports", "mode"),
    [
        ("pinned_pinned", lambda x: np.sin(np.pi * x)),
        ("fixed_pinned", lambda x: (np.sin(4.493409 * (1 - x)) - (1 - x) * np.sin(4.493409)) / 1.364922),
        ("fixed_fixed", lambda x: (1 - np.cos(2 * np.pi * x)) / 2),
        ("fixed_free", lambda x: 1 - np.cos(np.pi * x / 2)),
    ],
)
def test_an_elastic_shape_is_the_first_mode_with_moments_to_match(supports, mode):
    case = SQUARE | {"supports": supports, "material": "elastic", "deflection_limit": 0.01}
    row, shape = study_lib.solve("column", **case).iloc[0], stored_curve("column", "shape", **case)
    np.testing.assert_allclose(shape.initial / 4, mode(shape.position / 4000), atol=1e-5)
    np.testing.assert_allclose(shape.deflection / 40, mode(shape.position / 4000), atol=1e-3)
    curvature = -np.diff(shape.deflection, 2) / 100**2
    stiffness = row.elastic_modulus * row.second_moment
    np.testing.assert_allclose(shape.moment[1:-1], stiffness * curvature, atol=0.01 * row.peak_moment)
