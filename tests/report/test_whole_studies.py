"""Reports from a config alone."""

import re
from math import pi

import pandas as pd
import pytest

from tests.lab import ROOT

ISHIGAMI = """
from math import sin

def ishigami(x1, x2, x3):
    return {"y": sin(x1) + 7 * sin(x2) ** 2 + 0.1 * x3**4 * sin(x1)}
"""


def test_the_ishigami_function_has_its_known_sobol_indices(lab):
    """Ishigami and Homma (1990), with a = 7 and b = 0.1; the variances are in closed form."""
    lab.write(ISHIGAMI, "own.py")
    inputs = ", ".join(f"x{number}: {{uniform: [{-pi}, {pi}]}}" for number in (1, 2, 3))
    lab.write(f"""
        sweeps:
          a:
            model: own.py:ishigami
            sample: {{method: saltelli, count: 2048, inputs: {{{inputs}}}}}
        reports:
          - {{kind: sensitivity, name: indices, sweep: a, value: y}}
    """)
    lab.run(report=True)
    table = pd.read_csv(lab.results / "tables/indices.csv")
    first, second, joint = (1 + 0.1 * pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * pi**8 * 8 / 225
    variance = first + second + joint
    assert table["input"].tolist() == ["x1", "x2", "x3"]
    assert table["first_order"].tolist() == pytest.approx([first / variance, second / variance, 0], abs=0.03)
    assert (table["total"] * variance).tolist() == pytest.approx(
        [first + joint, second, joint], abs=0.03 * variance
    )


def test_an_error_that_shows_after_solving_costs_no_other_report(lab):
    lab.write("""
        sweeps:
          a: {model: design_code, grid: {relative_slenderness: [1, 2], curve: [a, b]}}
        reports:
          - {kind: comparison, name: mixed, sweep: a, rows: curve, value: capacity}
          - {kind: comparison, name: sound, sweep: a, rows: [curve, relative_slenderness], value: capacity}
    """)
    lab.run(report=True)
    assert {file.stem for file in (lab.results / "tables").iterdir()} == {"sound"}
    assert "relative_slenderness&#39; varies" in (lab.results / "report.html").read_text(encoding="utf-8")


def test_the_manuals_first_example_runs(lab):
    manual = (ROOT / "docs/reports.md").read_text(encoding="utf-8")
    lab.write(manual.split("```yaml")[1].split("```")[0])
    lab.run(report=True)
    assert list(pd.read_csv(lab.results / "tables/loss.csv"))[-2:] == ["0.0005_error_pct", "0.004_error_pct"]
    assert "Peak load (kN)" in (lab.results / "figures/strength.svg").read_text(encoding="utf-8")


def test_a_g_factor_is_shown_with_its_capital(lab):
    lab.write("""
        sweeps:
          a: {model: column, fixed: {designation: HEB 200, length: 4 m, supports: sway, g_factor_top: 1}}
        reports:
          - {kind: comparison, name: loads, sweep: a, rows: g_factor_top, value: peak_load}
    """)
    lab.run(report=True)
    assert "G factor at the top" in (lab.results / "tables/loads.md").read_text(encoding="utf-8")


def test_reports_take_dotted_columns_and_sweeps_without_a_model(lab):
    lab.write("""
        sweeps:
          a:
            model: design_code
            grid: {relative_slenderness: [1, 2], curve: [a, d]}
            with: {elastic: {fixed: {method: euler}}}
          b: {cases: {sweep: a}, per: relative_slenderness, computed: {bound: max(elastic.capacity)}}
        reports:
          - {kind: validation, name: ratio, sweep: a,
             measured: elastic.max_load_ratio, predicted: elastic.capacity}
          - {kind: comparison, name: bound, sweep: b, rows: relative_slenderness, value: bound}
    """)
    lab.run(report=True)
    assert pd.read_csv(lab.results / "tables/ratio.csv")["mean"].tolist() == pytest.approx([2.5])
    assert pd.read_csv(lab.results / "tables/bound.csv")["bound"].tolist() == pytest.approx([1, 0.25])
    assert "(A fy), elastic" in (lab.results / "report.html").read_text(encoding="utf-8")


def test_the_page_counts_the_cases_of_each_entry_of_with(lab):
    lab.write(
        "def only_one(relative_slenderness):\n    return {'y': {1: 1.0}[relative_slenderness]}", "own.py"
    )
    lab.write("""
        sweeps:
          a:
            model: design_code
            grid: {relative_slenderness: [1, 2]}
            with: {mine: {model: "own.py:only_one"}}
          b: {cases: {sweep: a}}
    """)
    lab.run(report=True)
    page = (lab.results / "report.html").read_text(encoding="utf-8")
    lines = [re.findall(r">([^<]+)<", line) for line in page.splitlines() if line.startswith("<tr><td>")]
    assert lines[:2] == [["a", "design_code", "2", "2", "0", "0"], ["a", "with mine", "2", "1", "0", "1"]]
    assert lines[2] == ["b", "none", "2", "2", "0", "0"]
    assert lines[3][:3] + lines[3][4:] == ["a, with mine", "failed", "1", "relative_slenderness = 2"]
    assert "4 cases in 2 sweeps" in page
