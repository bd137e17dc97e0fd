"""`section_phase` against stress integrals, plain stepping and the boundaries of Dikovich (1975)."""

import numpy as np
import pytest
from scipy.optimize import root

from study_lib import solve
from tests.models.stored_curves import stored_curve


def stepped(levels, modulus_ratio, preload, force, moment, steps=100):
    """Strain and curvature of equal fibres, from a general solver and a stress that is itself stepped."""
    strains, plastic, second_moment = np.zeros(2), np.zeros_like(levels), np.mean(levels**2)

    def plastic_at(trial):
        return np.clip(plastic + (trial[0] - strains[0]) + (trial[1] - strains[1]) * levels, -1, 1)

    def miss(trial, load):
        stress = modulus_ratio * (trial[0] + trial[1] * levels) + (1 - modulus_ratio) * plastic_at(trial)
        return np.array([stress.mean(), np.mean(stress * levels) / second_moment]) - load

    for load in np.linspace([preload, 0], [force, moment], steps + 1):
        found = root(miss, strains + 1e-3, args=(load,), method="lm")
        assert np.abs(found.fun).max() < 1e-7
        strains, plastic = found.x, plastic_at(found.x)
    return strains


@pytest.mark.parametrize("section", ["two_flange", "rectangle"])
@pytest.mark.parametrize(
    ("preload", "force", "moment"),
    [(0, 0.7, 0.8), (0.9, 0.1, 2.5), (0, 1.8, 0.4), (1.4, 1.6, 1.0), (1.5, 1.7, 2.4), (3, 0.5, 4)],
)
def test_exact_agrees_with_plain_stepping(section, preload, force, moment):
    levels = np.array([-1.0, 1.0]) if section == "two_flange" else (np.arange(600) + 0.5) / 300 - 1
    row = solve(
        "section_phase", section=section, preload_ratio=preload, axial_ratio=force, moment_ratio=moment
    ).iloc[0]
    expected = stepped(levels, 0.25, preload, force, moment)
    assert [row.axial_strain_ratio, row.curvature_ratio] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", ["exact", "no_unloading"])
@pytest.mark.parametrize("modulus_ratio", [0.01, 0.25, 0.95])
def test_a_rectangle_in_pure_bending_follows_its_stress_integral(method, modulus_ratio):
    curvature = np.array([1.2, 2, 5, 9])
    moment = modulus_ratio * curvature + (1 - modulus_ratio) * (1.5 - 0.5 / curvature**2)
    rows = solve(
        "section_phase",
        method=method,
        section="rectangle",
        modulus_ratio=modulus_ratio,
        axial_ratio=0,
        moment_ratio=moment,
    )
    assert rows.curvature_ratio.to_numpy() == pytest.approx(curvature, rel=1e-4)
    assert rows.tension_zone.to_numpy() == pytest.approx((1 - 1 / curvature) / 2, abs=0.002)
    assert rows.compression_zone.tolist() == rows.tension_zone.tolist()


@pytest.mark.parametrize("section", ["two_flange", "rectangle"])
@pytest.mark.parametrize(
    ("preload", "force", "moment", "phase", "compression_zone"),
    [
        (0, 0.7, 0.3, "elastic", 0),
        (1, 1, 0, "elastic", 0),
        (0, 1.4, 0.4, "fully_compressed", 1),
        (1.6, 1.6, 0, "fully_compressed", 1),
    ],
)
def test_a_point_on_a_boundary_has_the_phase_that_includes_it(
    section, preload, force, moment, phase, compression_zone
):
    row = solve(
        "section_phase", section=section, preload_ratio=preload, axial_ratio=force, moment_ratio=moment
    ).iloc[0]
    assert (row.regime, row.compression_zone) == (phase, compression_zone)


def test_a_rectangle_returns_to_nothing_from_an_elastic_preload():
    preload = np.linspace(0, 1, 200)
    rows = solve("section_phase", section="rectangle", preload_ratio=preload, axial_ratio=0, moment_ratio=0)
    assert set(rows.regime) == {"elastic"}
    assert rows.axial_strain_ratio.abs().max() < 1e-12


def test_no_unloading_ignores_the_preload():
    case = {"section": "rectangle", "axial_ratio": 1.6, "moment_ratio": 1.2, "preload_ratio": [0, 1.4, 2.8]}
    assert solve("section_phase", method="no_unloading", **case).curvature_ratio.nunique() == 1
    assert solve("section_phase", **case).curvature_ratio.nunique() == 3


@pytest.mark.parametrize("method", ["exact", "no_unloading"])
@pytest.mark.parametrize("section", ["two_flange", "rectangle"])
def test_each_point_of_the_path_is_a_case_of_its_own(method, section):
    case = {"method": method, "section": section, "preload_ratio": 1.4}
    path = stored_curve("section_phase", "path", axial_ratio=1.6, moment_ratio=2.5, **case)
    rows = solve("section_phase", axial_ratio=path.axial_ratio, moment_ratio=path.moment_ratio, **case)
    assert len(path) == 101
    assert path[["axial_ratio", "moment_ratio"]].iloc[[0, -1]].values.tolist() == [[1.4, 0], [1.6, 2.5]]
    assert path.curvature_ratio.to_numpy() == pytest.approx(
        rows.curvature_ratio.to_numpy(), rel=1e-4, abs=1e-9
    )
    assert path.curvature_ratio.iloc[-1] == rows.curvature_ratio.iloc[-1]
