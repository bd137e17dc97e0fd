import numpy as np
import pandas as pd
import pytest

from study_lib.models.design_rules.design_code import model as design_code
from study_lib.study.sweep.passes import passes_of

EULER = (
    "fixed: {method: euler}\nsolve: {for: relative_slenderness, target: {capacity: t}, between: BRACKET}\n"
)


@pytest.mark.parametrize(
    "bracket", ["[0.5, 10]", "[10, 0.5]", "[-1, 10]", "[0.5, 100]", "[-500, 100]", "[t, 9 / t]"]
)
def test_the_input_is_found_and_invalid_ends_move_inwards(lab, bracket):
    rows = lab.sweep(EULER.replace("BRACKET", bracket) + "grid: {t: [0.25, 0.04]}")
    assert rows.relative_slenderness.tolist() == pytest.approx([2, 5], abs=1e-5)
    assert rows.capacity.tolist() == pytest.approx([0.25, 0.04], rel=1e-5)


def test_no_crossing_gives_the_output_at_both_ends(lab):
    row = lab.sweep(EULER.replace("BRACKET", "[2, 4]") + "grid: {t: [0.5]}").iloc[0]
    assert row.status == "invalid"
    assert row[["relative_slenderness", "capacity"]].isna().all()
    assert "0.25 at relative_slenderness = 2 and 0.0625 at relative_slenderness = 4" in row.message


def test_a_target_on_a_plateau_gives_its_edge(lab):
    rows = lab.sweep(EULER.replace("BRACKET", "[0, 4]") + "grid: {t: [1]}")
    assert rows.relative_slenderness[0] == pytest.approx(1, abs=1e-7)


def test_derived_inputs_follow_the_one_sought(lab):
    keys = """
        fixed: {depth: 100, width: 100}
        grid: {n: [500, 1000]}
        derived: {bow: length / n}
        solve: {for: length, target: {peak_load: 1000 kN}, between: [1 m, 10 m]}
        curves: [shape]
    """
    rows = lab.sweep(keys, "column")
    assert rows.peak_load.tolist() == pytest.approx([1e6, 1e6], rel=1e-3)
    assert (rows.bow == rows.length / rows.n).all()
    assert rows.length[0] < rows.length[1]
    ends = pd.read_parquet(lab.results / "a.shape.parquet").groupby("case_id", sort=False).position.max()
    assert ends.tolist() == pytest.approx(rows.length.tolist())
    pd.testing.assert_frame_equal(
        lab.sweep(keys.rstrip() + "\n        computed: {u: 1}", "column").drop(columns="u"), rows
    )
    assert lab.counts() == (0, 2)
    lab.sweep(keys.replace("1000 kN", "900 kN"), "column")
    assert lab.counts() == (2, 0)


def test_jumps_holes_and_failures_stay_with_their_case(lab):
    lab.write(
        """
        def f(x, shape: str):
            if shape == "broken" or (shape == "fails early" and x < 1): raise RuntimeError("no licence")
            if shape == "hole beside" and 4 < x < 6 or shape == "hole over" and 6 < x < 8:
                raise ValueError("gap")
            return {"y": 10 * (x > 7) if shape == "jump" else x}
        """,
        "m.py",
    )
    keys = """
        grid: {shape: [plain, jump, broken, fails early, hole beside, hole over]}
        solve: {for: x, target: {y: 7}, between: [0, 10]}
    """
    rows = lab.sweep(keys, "m.py:f")
    assert rows.status.tolist() == ["ok", "invalid", "failed", "ok", "ok", "invalid"]
    assert rows.x.dropna().tolist() == pytest.approx([7, 7, 7])
    assert [word in rows.message[row] for row, word in ((1, "jumps"), (2, "licence"), (5, "gap"))] == [
        True
    ] * 3


def test_a_jump_across_zero_is_no_answer(lab):
    lab.write("def f(x, step): return {'y': -step if x < 1 else step + 1e4 * (x - 1)}", "m.py")
    rows = lab.sweep("grid: {step: [1, 0]}\nsolve: {for: x, target: {y: 0}, between: [0, 3]}", "m.py:f")
    assert rows.status.tolist() == ["invalid", "ok"]


def test_an_added_input_counts_in_the_id_where_its_use_depends_on_the_input_sought(lab, monkeypatch):
    factor = design_code.input_quantities["imperfection_factor"]
    monkeypatch.setattr(factor, "used_when", lambda bar: bar.relative_slenderness > 0)
    lab.write_sweep("""
        grid: {imperfection_factor: [0.2, 0.5]}
        solve: {for: relative_slenderness, target: {capacity: 0.5}, between: [3, 0]}
        """)
    sweep = lab.study().sweeps["a"]
    first, second = passes_of(sweep)[0].ids(sweep.cases(np.arange(2)))
    assert "imperfection_factor" in sweep.model.input_quantities and first != second
