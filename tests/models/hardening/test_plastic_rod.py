"""`plastic_rod` against its zones, the classical loads, `column` and the table of Dikovich (1975)."""

import numpy as np
import pytest

from study_lib import solve
from tests.models.stored_curves import stored_curve

SECTIONS = ["two_flange", "rectangle"]
MODULUS_RATIOS = [0.02, 0.25, 0.9]


def reduced_load(section, modulus_ratio):
    return (
        2 * modulus_ratio / (1 + modulus_ratio)
        if section == "two_flange"
        else 4 * modulus_ratio / (1 + np.sqrt(modulus_ratio)) ** 2
    )


def grid(**axes):
    return dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values())), strict=True))


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("modulus_ratio", [0.03, 0.25, 0.9])
def test_shanleys_greatest_load_lies_between_the_tangent_and_reduced_modulus_loads(section, modulus_ratio):
    yield_ratio = np.geomspace(0.02, modulus_ratio, 6)
    rows = solve("plastic_rod", section=section, modulus_ratio=modulus_ratio, yield_ratio=yield_ratio)
    assert set(rows.regime) == {"shanley"}
    assert rows.max_load_ratio.between(modulus_ratio, reduced_load(section, modulus_ratio), "neither").all()


@pytest.mark.parametrize(("section", "tolerance"), [("two_flange", 1e-9), ("rectangle", 1e-4)])
@pytest.mark.parametrize("modulus_ratio", MODULUS_RATIOS)
def test_karmans_bar_bends_at_the_reduced_modulus_load(section, tolerance, modulus_ratio):
    load = reduced_load(section, modulus_ratio)
    case = {"section": section, "modulus_ratio": modulus_ratio, "yield_ratio": load}
    row = solve("plastic_rod", probe_core_deflection_ratio=0.3, probe_load_ratio=load, **case).iloc[0]
    assert row.regime == "karman"
    assert [row.load_ratio, row.reverse_yield_load_ratio] == pytest.approx([load, load], rel=tolerance)
    assert row.deflection_at_load == row.deflection_at_max == row.reverse_yield_deflection


@pytest.mark.parametrize(("section", "shape_factor"), [("two_flange", 1), ("rectangle", 1.5)])
@pytest.mark.parametrize("bow", [0, 0.5, 10])
def test_the_far_path_is_that_of_a_fully_plastic_moment_on_a_soft_bar(section, shape_factor, bow):
    """The moment is uniform, and 4 / pi of it feeds the first mode."""
    case = {"section": section, "yield_ratio": 0.5, "core_bow_ratio": bow}
    load = solve("plastic_rod", probe_core_deflection_ratio=1000, **case).load_ratio[0]
    assert (load / 0.25 - 1) * (1000 + bow) + bow == pytest.approx(
        4 / np.pi * shape_factor * 3 * 0.5, rel=3e-3
    )


@pytest.mark.parametrize("modulus_ratio", MODULUS_RATIOS)
def test_exact_agrees_with_the_zones_where_nothing_unloads(modulus_ratio):
    case = grid(yield_ratio=[1, 2, 20], probe_core_deflection_ratio=[0, 0.05, 1.5, 3.5, 20, 60, 1000])
    case |= {"modulus_ratio": modulus_ratio, "probe_load_ratio": (1 + modulus_ratio) / 2}
    exact, zones = (solve("plastic_rod", method=method, **case) for method in ("exact", "closed_form"))
    outputs = ["load_ratio", "reverse_yield_deflection", "reverse_yield_load_ratio", "deflection_at_load"]
    assert exact[outputs].to_numpy() == pytest.approx(zones[outputs].to_numpy(), rel=3e-4)
    assert exact.scheme.tolist() == zones.scheme.tolist()


def test_the_zone_ends_satisfy_the_papers_own_equations():
    """Scheme 3 is printed as a pair of equations for a and b; the solver uses neither."""
    rows = solve("plastic_rod", method="closed_form", yield_ratio=[0.5, 1, 5], probe_core_deflection_ratio=12)
    a, b, squash = rows.inner_zone_end, rows.reverse_zone_end, rows.yield_ratio / rows.load_ratio
    k1 = np.pi / 2 * np.sqrt(rows.load_ratio)
    outer, angle, middle = np.tan(k1 * (1 - a)), np.sqrt(2.5) * k1 * (a - b), np.tan(2 * k1 * b)
    first = (outer + np.sqrt(2.5) * np.tan(angle)) * middle + np.sqrt(1.6) * outer * np.tan(angle) - 2
    second = ((squash + 4) / (squash - 1) - np.cos(angle)) * outer - np.sqrt(2.5) * np.sin(angle)
    assert np.abs([first, second]).max() < 1e-10


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize(("yield_ratio", "bow"), [(0.3, 0.05), (0.8, 0.2), (2, 0.5)])
def test_a_bowed_rod_peaks_where_column_does(section, yield_ratio, bow):
    """A low yield strain keeps `column` to the small rotations that the rod assumes."""
    rod = solve("plastic_rod", section=section, yield_ratio=yield_ratio, core_bow_ratio=bow)
    core_radius = 100 / (2 if section == "two_flange" else 6)
    column = solve(
        "column",
        section=section,
        depth=100,
        width=100,
        flange_thickness=5,
        yield_stress=21,
        modulus_ratio=0.25,
        relative_slenderness=np.sqrt(yield_ratio),
        bow=bow * core_radius,
    )
    assert rod.max_load_ratio[0] == pytest.approx(column.max_load_ratio[0], rel=1e-3)


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("bow", [5e-324, 1e-12])
def test_a_vanishing_bow_gives_the_straight_rod(section, bow):
    case = {"section": section, "yield_ratio": [0.02, 0.25, 0.75, 20], "probe_core_deflection_ratio": 0.5}
    outputs = ["max_load_ratio", "reverse_yield_deflection", "load_ratio"]
    bowed = solve("plastic_rod", core_bow_ratio=bow, **case)[outputs].to_numpy()
    assert bowed == pytest.approx(solve("plastic_rod", **case)[outputs].to_numpy(), rel=1e-4)


@pytest.mark.parametrize("section", SECTIONS)
def test_a_vanishing_probe_gives_the_bifurcation_load(section):
    case = grid(yield_ratio=[0.1, 0.3, 0.75, 1], probe_core_deflection_ratio=[1e-300, 1e-11])
    rows = solve("plastic_rod", section=section, **case)
    assert rows.load_ratio.to_numpy() == pytest.approx(rows.bifurcation_load_ratio.to_numpy(), rel=1e-6)


@pytest.mark.parametrize("section", SECTIONS)
def test_the_probes_are_inverses_and_alter_nothing_else(section):
    case = {"section": section, "yield_ratio": [0.1, 0.3, 0.75, 3], "core_bow_ratio": [0, 0.02, 0, 1]}
    first = solve("plastic_rod", probe_load_ratio=0.3, **case)
    second = solve("plastic_rod", probe_core_deflection_ratio=first.deflection_at_load, **case)
    assert second.load_ratio.to_numpy() == pytest.approx(0.3, rel=1e-6)
    others = ["max_load_ratio", "deflection_at_max", "reverse_yield_deflection", "reverse_yield_load_ratio"]
    assert first[others].equals(second[others])


def test_karmans_corner_still_belongs_to_scheme_4():
    rows = solve("plastic_rod", yield_ratio=0.4, probe_core_deflection_ratio=[2, 2.001])
    assert rows.scheme.tolist() == [4, 5]


def test_scheme_9_is_wider_than_the_paper_says_and_harmless():
    """Erratum 5."""
    case = {"yield_ratio": [0.41, 0.5, 0.6, 0.63, 0.68], "probe_core_deflection_ratio": 4}
    exact, zones = (solve("plastic_rod", method=method, **case) for method in ("exact", "closed_form"))
    assert exact.scheme.tolist() == [9, 9, 9, 9, 3]
    assert zones.load_ratio.to_numpy() == pytest.approx(exact.load_ratio.to_numpy(), rel=5e-5)


def test_pfluegers_load_is_slightly_low():
    case = grid(yield_ratio=[0.1, 0.25, 0.3], probe_core_deflection_ratio=[0.1, 0.4, 0.8])
    exact, quoted = (solve("plastic_rod", method=method, **case) for method in ("exact", "pflueger"))
    assert (1 - quoted.load_ratio / exact.load_ratio).between(0, 0.003).all()


@pytest.mark.parametrize("method", ["exact", "closed_form"])
def test_the_papers_deflections(method):
    printed = {
        (0.75, 0.35): 7.04,
        (0.75, 0.6): 0.56,
        (1, 0.3): 19.09,
        (1, 0.9): 0.13,
        (2, 0.45): 9.22,
        (2, 1): 1,
    }
    yield_ratio, load = np.array(list(printed)).T
    rows = solve("plastic_rod", method=method, yield_ratio=yield_ratio, probe_load_ratio=load)
    assert rows.deflection_at_load.tolist() == pytest.approx(list(printed.values()), abs=0.01)


@pytest.mark.parametrize(
    "case",
    [
        {"yield_ratio": 0.1},
        {"yield_ratio": 2, "section": "rectangle", "core_bow_ratio": 0.1},
        {"yield_ratio": 2, "method": "closed_form"},
        {"yield_ratio": 0.4, "method": "closed_form"},
        {"yield_ratio": 0.1, "method": "pflueger"},
    ],
)
def test_the_path_holds_the_probe_the_corner_and_the_peak(case):
    row = solve("plastic_rod", probe_core_deflection_ratio=0.7, **case).iloc[0]
    path = stored_curve("plastic_rod", "path", probe_core_deflection_ratio=0.7, **case)
    loads = path.set_index("core_deflection_ratio").load_ratio
    assert loads.index[0] == 0
    assert (np.diff(loads.index) > 0).all()
    assert loads[0.7] == row.load_ratio
    assert loads[row.reverse_yield_deflection] == row.reverse_yield_load_ratio
    stops_early = row.method == "pflueger" or row.regime == "karman"
    assert loads.index[-1] == (row.reverse_yield_deflection if stops_early else 1000)
    assert loads.max() == pytest.approx(row.reverse_yield_load_ratio if stops_early else row.max_load_ratio)


def test_the_shape_changes_phase_at_the_papers_zone_ends():
    case = {"yield_ratio": 1, "probe_core_deflection_ratio": 6}
    shape = stored_curve("plastic_rod", "shape", **case)
    zones = solve("plastic_rod", method="closed_form", **case).iloc[0]
    ends = (2 * shape.position_ratio - 1).groupby(shape.phase.astype(str), sort=False).max()
    assert ends.index.tolist() == ["two_side_plastic", "one_side_plastic", "elastic"]
    assert ends.tolist() == pytest.approx([zones.reverse_zone_end, zones.inner_zone_end, 1], abs=0.005)
    assert shape.core_deflection_ratio.iloc[[0, -1]].tolist() == [6, 0]


@pytest.mark.parametrize("section", SECTIONS)
def test_an_elastic_shape_is_a_cosine_and_needs_a_probe(section):
    case = {"section": section, "yield_ratio": 4, "probe_core_deflection_ratio": [np.nan, 2]}
    shape = stored_curve("plastic_rod", "shape", **case)
    cosine = np.sin(np.pi * shape.position_ratio.to_numpy())
    assert (set(shape.case), set(shape.phase)) == ({1}, {"elastic"})
    assert shape.core_deflection_ratio.to_numpy() == pytest.approx(2 * cosine)
    assert shape.curvature_ratio.to_numpy() == pytest.approx(cosine / 2)


def test_shanleys_rod_unloads_from_midspan_outwards():
    shape = stored_curve("plastic_rod", "shape", yield_ratio=0.1, probe_core_deflection_ratio=0.3)
    assert list(dict.fromkeys(shape.phase)) == ["unloading", "fully_compressed"]
