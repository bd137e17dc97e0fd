"""The load path and the shape at the peak."""

from functools import cache

import numpy as np
import pytest

import study_lib
from benchmarks.column_accuracy import solver_input_for
from benchmarks.samples import column as samples
from study_lib.mechanics.beam.batch import solve_members
from tests.models.stored_curves import stored_curve

SQUARE = {"depth": 100, "width": 100, "length": 4000}
SAMPLES = [samples.textbook, samples.practical, samples.materials]


@cache
def solved_with_curves(draw):
    batch = solver_input_for(draw(150, 4))
    return batch, solve_members(batch, path=True, shape=True)


@pytest.mark.parametrize("draw", SAMPLES)
def test_asking_for_curves_changes_no_output(draw):
    batch, solution = solved_with_curves(draw)
    assert solve_members(batch).peaks.tobytes() == solution.peaks.tobytes()


@pytest.mark.parametrize("draw", SAMPLES)
def test_every_path_leads_from_the_origin_to_the_peak(draw):
    """The path is followed anew in short steps, so it arrives beside the peak only if both are right."""
    _, (peaks, paths, _) = solved_with_curves(draw)
    for peak, path in zip(peaks, paths, strict=True):
        assert path[0].tolist() == (0, 0, 0, 0, 0)
        [at_peak] = np.flatnonzero(
            (path["deflection"] == peak["deflection"]) & (path["load"] == peak["load"])
        )[-1:]
        assert at_peak >= 20
        grown = path["load" if path["load"][at_peak - 1] < peak["load"] * (1 - 1e-12) else "load_factor"]
        assert grown[at_peak - 1] == pytest.approx(grown[at_peak], rel=0.05)


@pytest.mark.parametrize("draw", SAMPLES)
def test_every_shape_has_the_peak_deflection_and_moment(draw):
    batch, (peaks, _, shapes) = solved_with_curves(draw)
    members = batch.members
    np.testing.assert_allclose(shapes["position"], np.outer(members["length"], np.linspace(0, 1, 41)))
    # A corner or a short wave may fall between the points.
    smooth = (members["brace_stiffness"] == 0) & (members["point_load"] == 0) & (members["foundation"] == 0)
    for name, tolerance in {"deflection": 0.02, "moment": 0.01}.items():
        np.testing.assert_allclose(
            np.abs(shapes[name]).max(axis=1)[smooth], peaks[name][smooth], rtol=tolerance
        )


def test_a_path_applies_the_held_load_before_the_bending_grows():
    case = SQUARE | {"held_axial_load": 300_000, "transverse_line_load": 5}
    row, path = study_lib.solve("column", **case).iloc[0], stored_curve("column", "path", **case)
    assert path.load[path.load_factor == 0].is_monotonic_increasing
    np.testing.assert_allclose(path.load[path.load_factor > 0], 300_000)
    assert path.moment[path.load_factor.idxmax()] == row.peak_moment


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
