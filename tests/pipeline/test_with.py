"""`with`: another answer in the same row."""

import textwrap

import numpy as np
import pytest

import study_lib

BARS = """
fixed: {depth: 60, width: 100, yield_stress: 460}
grid: {length: [1 m, 2 m, 3 m], bow_ratio: [1/1000, 1/500]}
with:
  code: {model: design_code, fixed: {curve: c}}
  straight: {fixed: {bow: 0}}
  longer: {derived: {length: 2 * length}}
computed: {error: code.capacity / capacity - 1}
"""
COUNTING = """
    from pathlib import Path

    def moment(span: float, load: float = 1.0):
        with Path(__file__).with_name("calls").open("a") as calls:
            calls.write("x")
        if span == 13:
            raise RuntimeError("unlucky")
        if span < 0:
            raise ValueError("no such span")
        return {"moment": load * span**2 / 8}
"""


def calls(lab):
    return len((lab.folder / "calls").read_text())


def test_each_entry_gives_what_its_model_gives_alone(lab):
    rows = lab.sweep(BARS, "column")
    same = {"depth": 60, "width": 100, "yield_stress": 460}
    code = study_lib.solve("design_code", relative_slenderness=rows.relative_slenderness, curve="c")
    straight = study_lib.solve("column", length=rows.length, bow=0, **same)
    longer = study_lib.solve("column", length=2 * rows.length, bow_ratio=rows.bow_ratio, **same)
    assert list(rows["code.capacity"]) == list(code.capacity)
    assert list(rows["straight.peak_load"]) == list(straight.peak_load)
    assert list(rows["longer.peak_load"]) == list(longer.peak_load)
    assert np.allclose(rows.error, code.capacity / rows.capacity - 1, rtol=1e-14)
    assert set(rows["code.status"]) == {"ok"}
    assert "code.regime" in rows and "code.message" in rows


def test_changing_one_entry_or_an_expression_solves_nothing_else(lab):
    lab.sweep(BARS, "column")
    record = lab.run("sweeps.a.with.code.fixed.curve=a").sweeps["a"]
    assert (record.solved, {name: other["solved"] for name, other in record.others.items()}) == (
        0,
        {"code": 3, "straight": 0, "longer": 0},
    )
    record = lab.run("sweeps.a.with.code.fixed.curve=a", "sweeps.a.computed.error=1").sweeps["a"]
    assert record.solved + sum(other["solved"] for other in record.others.values()) == 0


def test_an_alternative_displaces_the_carried_input(lab):
    rows = lab.sweep(
        """
        fixed: {depth: 60, width: 100, length: 2 m}
        with: {unit: {fixed: {relative_slenderness: 1}}}
        """,
        "column",
    )
    alone = study_lib.solve("column", depth=60, width=100, relative_slenderness=1)
    assert rows["unit.peak_load"][0] == alone.peak_load[0]


def test_the_method_carries_over_only_to_the_same_model(lab):
    lab.write("def f(relative_slenderness: float, method: str = 'own'): return {'used': method}", "own.py")
    rows = lab.sweep("""
        fixed: {method: aisc360, relative_slenderness: 1}
        with:
          same: {fixed: {relative_slenderness: 1}}
          other: {model: own.py:f}
        """)
    assert rows["same.capacity"][0] == rows.capacity[0] == pytest.approx(0.658)
    assert rows["other.used"][0] == "own"


def test_a_failure_of_the_other_model_nulls_its_own_columns_and_gives_status_3(lab):
    lab.write(COUNTING, "own.py")
    lab.write_sweep("""
        fixed: {relative_slenderness: 1}
        grid: {span: [4, 13, -1]}
        with: {beam: {model: own.py:moment}}
        """)
    done = lab.command("run", "study.yaml", "--no-report", "--cores", 1)
    rows = lab.rows()
    assert done.returncode == 3, done.stderr
    assert list(rows.status) == ["ok"] * 3
    assert list(rows["beam.status"]) == ["ok", "failed", "invalid"]
    assert list(rows["beam.moment"].isna()) == [False, True, True]
    lab.run()
    assert calls(lab) == 4


def test_an_input_never_falls_back_on_its_default_for_want_of_a_result(lab):
    rows = lab.sweep(
        """
        fixed: {depth: 60, width: 100}
        cases: [{length: 2000}, {length: -1}]
        with: {next: {fixed: {length: 1 m}, derived: {bow: critical_load / 1e6}}}
        """,
        "column",
    )
    assert list(rows["next.status"]) == ["ok", "invalid"]
    assert "critical_load" in rows["next.message"][1]


def test_refine_follows_a_column_computed_from_with(lab):
    rows = lab.sweep(
        """
        fixed: {depth: 60, width: 100}
        grid: {relative_slenderness: [0.4, 1, 1.6], bow_ratio: [0.001, 0.003, 0.005]}
        with: {code: {model: design_code}}
        computed: {safe: code.capacity < capacity}
        refine: {by: safe, axes: [relative_slenderness, bow_ratio], levels: 2}
        """,
        "column",
    )
    code = study_lib.solve("design_code", relative_slenderness=rows.relative_slenderness)
    assert len(rows) > 20
    assert list(rows.safe) == list(code.capacity < rows.capacity)


@pytest.mark.parametrize("target", ["{error: 0}", "{capacity: code.capacity}"])
def test_solve_finds_the_bow_that_gives_the_code_strength(lab, target):
    rows = lab.sweep(
        f"""
        fixed: {{depth: 60, width: 100}}
        grid: {{relative_slenderness: [0.8, 1.2]}}
        with: {{code: {{model: design_code}}}}
        computed: {{error: code.capacity / capacity - 1}}
        solve: {{for: bow_ratio, target: {target}, between: [0.0001, 0.02]}}
        """,
        "column",
    )
    assert list(rows.status) == ["ok", "ok"]
    assert np.allclose(rows.capacity, rows["code.capacity"], rtol=1e-5)
    assert rows.case_id.nunique() == 2


def test_the_other_model_is_solved_at_the_answer_of_solve(lab):
    rows = lab.sweep("""
        grid: {aim: [0.5, 2]}
        with: {aisc: {fixed: {method: aisc360}}}
        solve: {for: relative_slenderness, target: {capacity: aim}, between: [0.1, 3]}
        """)
    assert rows["aisc.capacity"][0] == pytest.approx(0.658 ** rows.relative_slenderness[0] ** 2)
    assert list(rows["aisc.status"]) == ["ok", "invalid"]


def test_check_says_where_each_input_comes_from(lab):
    lab.write_sweep(BARS, "column")
    shown = " ".join(lab.command("check", "study.yaml").stdout.split())
    assert "with code (design_code) from its own fixed and derived: curve" in shown
    assert "from the row's results: relative_slenderness" in shown


@pytest.mark.parametrize(
    ("entry", "error"),
    [
        ("{model: column, fixed: {dept: 1}}", "5: 'dept' is no input of column; did you mean 'depth'?"),
        ("{model: shanley_column}", "5: shanley_column needs the input"),
        ("{fixed: {curve: z}}", "5: unknown curve 'z'"),
        ("{derived: {relative_slenderness: capcity}}", "5: relative_slenderness: unknown name 'capcity'"),
    ],
)
def test_a_bad_entry_is_named_with_its_line(lab, entry, error):
    lab.write_sweep(f"fixed: {{relative_slenderness: 1}}\nwith: {{other: {entry}}}")
    assert any(line.startswith(error) for line in lab.errors()), lab.errors()


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        (
            "model: own.py:moment\nwith: {b: {derived: {load: q}}}\ncomputed: {q: moment}",
            "q is computed after",
        ),
        ("model: own.py:moment\nwith: {b: {derived: {load: c.moment}}, c: {}}", "unknown name 'c.moment'"),
        ("model: own.py:moment\ncomputed: {q: mean(moment)}", "is an aggregate"),
        ("with: {b: {model: own.py:moment}, c: {model: own.py:moment, derived: {load: spn}}}", "mean 'span'"),
        ("with: {b: {model: own.py:moment}}\ncomputed: {q: b.moment / spn}", "mean 'span'"),
        (
            "with: {b: {model: own.py:moment}}\ncomputed: {q: k * b.moment}\n"
            "fit: {for: {k: [0, 9]}, target: {q: spn}}",
            "mean 'span'",
        ),
    ],
)
def test_a_name_that_no_own_model_can_give_is_refused_before_solving(lab, keys, error):
    lab.write(COUNTING, "own.py")
    lab.write("sweeps:\n  a:\n    grid: {span: [1, 2]}\n" + textwrap.indent(keys, "    "))
    (line,) = lab.errors()
    assert error in line


ALTERNATIVES = """
    sweeps:
      a:
        model: elastica
        cases: [{load_ratio: 1.2}, {end_angle_deg: 30}]
        with: {own: {model: "own.py:double"}}
      b:
        cases: {sweep: a}
        with: {again: {model: elastica}}
"""


def test_cases_may_set_different_alternatives(lab):
    lab.write("def double(load_ratio: float):\n    return {'twice': 2 * load_ratio}", "own.py")
    lab.write(ALTERNATIVES)
    lab.run()
    rows = lab.rows("b")
    assert list(rows["own.twice"]) == list(2 * rows.load_ratio)
    assert list(rows["again.end_angle_deg"]) == pytest.approx(list(rows.end_angle_deg))
