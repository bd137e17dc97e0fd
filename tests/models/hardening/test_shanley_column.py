"""`shanley_column` against two stepped springs, the classical loads and the table of Dikovich (1975)."""

import numpy as np
import pytest
from scipy.optimize import brentq

from benchmarks.samples.shanley_column import sample
from study_lib import solve
from tests.models.stored_curves import stored_curve

SIDES = np.array([-1.0, 1.0])


def spring_loads(deflections, modulus_ratio, yield_ratio, bow=0.0, straight_loads=()):
    """The loads at rising deflections, after the straight bar has been taken through `straight_loads`."""
    strains, plastic = np.zeros(2), np.zeros(2)

    def state(strain, deflection):
        trial = strain + deflection * SIDES
        trial_plastic = np.clip(plastic + trial - strains, -yield_ratio, yield_ratio)
        return trial, trial_plastic, modulus_ratio * trial + (1 - modulus_ratio) * trial_plastic

    def moment_miss(strain, deflection):
        stress = state(strain, deflection)[2]
        return np.mean(stress * SIDES) - stress.mean() * (deflection + bow)

    for load in straight_loads:
        strain = brentq(lambda strain, load=load: state(strain, 0)[2].mean() - load, -100, 100, xtol=1e-14)
        strains, plastic, _ = state(strain, 0)
    loads = []
    for deflection in deflections:
        strain = brentq(moment_miss, strains.mean() - 0.5, strains.mean() + 5, args=(deflection,), xtol=1e-14)
        strains, plastic, stress = state(strain, deflection)
        loads.append(stress.mean())
    return np.array(loads)


@pytest.mark.parametrize(
    ("case", "straight_loads", "phases"),
    [
        ({"yield_ratio": 2}, [1], "elastic one_side_plastic two_side_plastic"),
        ({"yield_ratio": 0.1}, [0.25], "fully_compressed unloading two_side_plastic"),
        ({"yield_ratio": 0.6, "core_bow_ratio": 0.05}, [], "elastic one_side_plastic two_side_plastic"),
        (
            {"yield_ratio": 0.1, "core_bow_ratio": 0.01},
            [],
            "elastic one_side_plastic fully_compressed unloading two_side_plastic",
        ),
        (
            {"yield_ratio": 0.15, "precompression": 0.6},
            [0.6, 0, 0.3],
            "fully_compressed unloading two_side_plastic",
        ),
        (
            {"yield_ratio": 0.2, "precompression": 0.55, "precompression_mode": "release"},
            [0.55],
            "fully_compressed unloading concave_unloading two_side_plastic",
        ),
    ],
)
def test_the_path_is_that_of_two_stepped_springs(case, straight_loads, phases):
    path = stored_curve("shanley_column", "path", **case)
    bow = case.get("core_bow_ratio", 0)
    expected = spring_loads(path.core_deflection_ratio[1:], 0.25, case["yield_ratio"], bow, straight_loads)
    assert path.load_ratio[1:].to_numpy() == pytest.approx(expected, rel=1e-7)
    assert list(dict.fromkeys(path.phase)) == phases.split()
    assert 195 < len(path) <= 201
    assert path.load_ratio.max() == pytest.approx(
        solve("shanley_column", **case).max_load_ratio[0], rel=1e-12
    )


def test_shanleys_greatest_load_lies_between_the_tangent_and_reduced_modulus_loads():
    modulus_ratio, share = map(np.ravel, np.meshgrid(np.geomspace(0.01, 0.95, 30), np.geomspace(1e-6, 1, 30)))
    rows = solve("shanley_column", modulus_ratio=modulus_ratio, yield_ratio=share * modulus_ratio)
    assert set(rows.regime) == {"shanley"}
    assert (rows.bifurcation_load_ratio == modulus_ratio).all()
    assert (modulus_ratio < rows.max_load_ratio).all()
    assert (rows.max_load_ratio < 2 * modulus_ratio / (1 + modulus_ratio)).all()


def test_a_vanishing_bow_gives_the_straight_bar():
    case = {"yield_ratio": [0.1, 0.25, 0.3, 0.75, 1, 2], "probe_core_deflection_ratio": 0.5}
    outputs = ["max_load_ratio", "deflection_at_max", "reverse_yield_deflection", "load_ratio"]
    bowed = solve("shanley_column", core_bow_ratio=1e-20, **case)[outputs].to_numpy()
    assert bowed == pytest.approx(solve("shanley_column", **case)[outputs].to_numpy(), abs=1e-8)


@pytest.mark.parametrize("yield_ratio", [1e-17, 1e-300])
def test_a_bowed_bar_of_next_to_no_strength_yields_in_tension_at_the_right_load(yield_ratio):
    """The convex flange of a bar bowed by 10 core radii carries -9 times the load."""
    row = solve("shanley_column", yield_ratio=yield_ratio, core_bow_ratio=10, modulus_ratio=0.95).iloc[0]
    assert row.reverse_yield_load_ratio / yield_ratio == pytest.approx(1 / 9)
    assert row.reverse_yield_deflection > 0


def test_the_two_probes_are_inverses_on_the_falling_branch():
    inputs = sample(20_000, 2, "exact")
    rows = solve("shanley_column", **inputs)
    falls = (rows.probe_load_ratio > rows.modulus_ratio) & (rows.probe_load_ratio < rows.max_load_ratio)
    assert rows.deflection_at_load[falls & ~rows.snap_back.astype(bool)].notna().all()
    inputs["probe_core_deflection_ratio"] = np.where(
        rows.deflection_at_load < 1000, rows.deflection_at_load, np.nan
    )
    back = solve("shanley_column", **inputs).dropna(subset="probe_core_deflection_ratio")
    assert len(back) > 3000
    assert back.load_ratio.to_numpy() == pytest.approx(back.probe_load_ratio.to_numpy(), rel=1e-8)
    assert (back.deflection_at_load >= back.deflection_at_max).all()


def test_the_peak_vanishes_at_the_stable_bow():
    rows = solve("shanley_column", yield_ratio=0.1, core_bow_ratio=[0.299, 0.3])
    assert rows.regime.tolist() == ["imperfect_limit", "imperfect_stable"]
    assert 0.25 < rows.max_load_ratio[0] < 0.251


def test_the_path_ends_where_the_bar_snaps_back():
    path = stored_curve(
        "shanley_column", "path", yield_ratio=0.1, precompression=0.7, precompression_mode="release"
    )
    assert path[["core_deflection_ratio", "load_ratio"]].iloc[-1].tolist() == pytest.approx([0.2, 0.625])


def test_the_misprint_breaks_the_path_and_engessers_line():
    """Erratum 1: as printed, the load jumps at reverse yield."""
    case = {"method": ["closed_form", "as_printed"], "yield_ratio": 0.1}
    corner = solve("shanley_column", **case)
    beyond = solve(
        "shanley_column", probe_core_deflection_ratio=corner.reverse_yield_deflection + 1e-9, **case
    )
    assert (corner.max_load_ratio - beyond.load_ratio).tolist() == pytest.approx([0, 0.11927], abs=1e-5)
    engesser = solve("shanley_column", method=case["method"], yield_ratio=0, probe_core_deflection_ratio=1)
    assert engesser.load_ratio.tolist() == pytest.approx([0.25, 2.75 / 8])


def test_three_cells_of_the_papers_table_come_from_a_rounded_constant():
    """Erratum 7: the printed 11.50, 5.75 and 2.88 follow from 2.3 in place of 3 * 0.75."""
    rows = solve("shanley_column", yield_ratio=0.75, probe_load_ratio=[0.3, 0.35, 0.45])
    assert rows.deflection_at_load.tolist() == pytest.approx([11.25, 5.625, 2.8125])
    assert (rows.deflection_at_load * 2.3 / 2.25).tolist() == pytest.approx([11.50, 5.75, 2.88], abs=0.0051)
