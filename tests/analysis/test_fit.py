"""`fit`, against scipy's `curve_fit` and closed forms."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from study_lib.pipeline.verify import verify

POINTS = """
    sweeps:
      a:
        grid: {group: [1, 2], x: {from: 0, to: 3, count: 12}}
        derived: {y: 2 * group * exp(-0.7 * x) + 0.05 * sin(9 * x)}
        computed: {curve: height * exp(-rate * x)}
        fit: {for: {height: [0, 1000], rate: [0, 5]}, target: {curve: y}, per: group}
"""


def test_values_and_standard_errors_are_those_of_curve_fit(lab):
    lab.write(POINTS)
    lab.run()
    rows = lab.rows()
    for _, group in rows.groupby("group"):
        values, covariance = curve_fit(
            lambda x, a, b: a * np.exp(-b * x), group.x, group.y, xtol=1e-14, ftol=1e-14
        )
        assert np.allclose(group[["height", "rate"]], values, rtol=1e-6)
        errors = group[["height_standard_error", "rate_standard_error"]]
        assert np.allclose(errors, np.sqrt(np.diag(covariance)), rtol=1e-4)
    assert np.allclose(rows.residual, rows.curve - rows.y, rtol=0, atol=1e-15)


def test_only_a_group_whose_rows_changed_is_fitted_again(lab):
    lab.write(POINTS)
    lab.run()
    assert lab.run("sweeps.a.grid.group=[2, 3]").sweeps["a"].others["(fit)"]["solved"] == 1


def test_an_input_is_fitted_to_an_earlier_sweep(lab):
    lab.write("""
        sweeps:
          truth:
            model: design_code
            fixed: {method: perry_robertson}
            grid: {axis: [strong, weak], relative_slenderness: [0.5, 1, 1.5]}
            derived: {robertson_constant: 0.002 if axis == 'strong' else 0.004}
          a:
            model: design_code
            cases: {sweep: truth, keep: {aim: capacity}}
            fit: {for: {robertson_constant: [0, 0.02]}, target: {capacity: aim}, per: axis}
            with: {again: {}}
        """)
    lab.run()
    rows = lab.rows()
    assert np.allclose(rows.robertson_constant, np.repeat([0.002, 0.004], 3), rtol=1e-7)
    assert list(rows["again.capacity"]) == list(rows.capacity)
    assert verify(lab.results).passed


def test_a_model_that_the_fit_does_not_move_is_solved_once(lab):
    lab.write(
        """
        from pathlib import Path

        def f(relative_slenderness: float):
            with Path(__file__).with_name("calls").open("a") as calls:
                calls.write("x")
            return {"strength": 0.9 * 0.658 ** relative_slenderness**2}
        """,
        "own.py",
    )
    rows = lab.sweep(
        """
        grid: {relative_slenderness: [0.5, 1, 1.4]}
        with: {code: {model: design_code, fixed: {method: aisc360}}}
        computed: {ratio: factor * code.capacity / strength}
        fit: {for: {factor: [0, 2]}, target: {ratio: 1}}
        """,
        "own.py:f",
    )
    assert np.allclose(rows.factor, 0.9)
    assert (lab.folder / "calls").read_text() == "xxx"


def test_a_fit_over_the_rows_of_per(lab):
    lab.write("""
        sweeps:
          points: {grid: {x: [1, 2, 3], noise: [-1, 1]}, computed: {y: 3 * x + noise}}
          means: {cases: {sweep: points}, per: x, computed: {y: mean(y)}}
          a:
            cases: {sweep: means}
            computed: {line: slope * x}
            fit: {for: {slope: [0, 9]}, target: {line: y}}
        """)
    lab.run()
    assert np.allclose(lab.rows().slope, 3)


def test_a_value_on_a_bound_is_named(lab):
    lab.write(POINTS)
    (notice,) = lab.run("sweeps.a.fit.for.rate=[0, 0.5]").sweeps["a"].notices
    assert "study.yaml:6: the fit ends on the bound rate = 0.5" in notice
    assert set(lab.rows().rate) == {0.5}


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("grid.x=[1, 2]", "needs more than 2 usable rows"),
        ("computed.curve=height * rate * x", "cannot tell height from rate"),
        ("computed.curve=height + 0 * rate", "does not change with rate"),
    ],
)
def test_a_group_that_cannot_be_fitted_is_invalid(lab, setting, reason):
    lab.write(POINTS)
    record = lab.run(f"sweeps.a.{setting}").sweeps["a"]
    rows = lab.rows()
    assert set(rows.status) == {"invalid"}
    assert rows.height.isna().all()
    assert reason in rows.message[0] and reason in record.notices[0]


@pytest.mark.parametrize(
    ("setting", "error"),
    [
        ("fit.for.rate=[1, 1]", "are equal"),
        ("fit.target={curv: y}", "did you mean 'curve'"),
        ("fit.per=grup", "did you mean 'group'"),
        ("fit.per=rate", "not known beforehand"),
        ("exclude=rate > 1", "exclude comes before rate is found"),
        ("refine={axes: [x, group], levels: 1}", "fit does not go with refine"),
    ],
)
def test_a_bad_fit_is_a_config_error(lab, setting, error):
    lab.write(POINTS)
    assert any(error in line for line in lab.errors(f"sweeps.a.{setting}")), lab.errors(f"sweeps.a.{setting}")


@pytest.mark.parametrize("more", ["", ", robertson_constant: k / 1000"])
def test_a_row_that_is_not_ok_takes_no_part_though_its_formula_has_a_value(lab, more):
    rows = lab.sweep(f"""
        zip: {{x: [1, 2, -3], y: [3, 6, 9]}}
        computed: {{p: k * relative_slenderness}}
        fit: {{for: {{k: [1, 5]}}, target: {{p: y}}}}
        derived: {{relative_slenderness: x{more}}}
        """)
    assert list(rows.status) == ["ok", "ok", "invalid"]
    assert rows.k[0] == pytest.approx(3)


def test_a_fit_may_move_an_entry_of_with_and_leave_the_model(lab):
    rows = lab.sweep("""
        grid: {relative_slenderness: [0.5, 1, 2]}
        fixed: {curve: c}
        with: {free: {fixed: {method: ayrton_perry}, derived: {imperfection_factor: alpha + 0 * capacity}}}
        fit: {for: {alpha: [0, 1]}, target: {free.capacity: capacity}}
        """)
    assert rows.alpha[0] == pytest.approx(0.49)


def test_a_fit_without_a_model_verifies(lab):
    lab.write(POINTS)
    lab.run()
    assert verify(lab.results).passed
