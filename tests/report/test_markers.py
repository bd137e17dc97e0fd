"""`scatter`, `points` behind lines, and several predictors."""

import math
import statistics

import numpy as np
import pandas as pd
import pytest

from study_lib.report.kinds import lines
from study_lib.report.rows import Rows
from tests.report.studies import grid, spec_of


def test_a_scatter_lists_every_row_with_its_label_even_at_one_place(results):
    cases = pd.DataFrame(
        {"label": list("ABCD"), "x": [1.0, 1, 2, 3], "y": [5, 6, 7, None], "axis": list("ppqq")}
    )
    table = results.add("a", cases).report("kind: scatter, x: x, y: y, by: axis")
    pd.testing.assert_frame_equal(table, cases[["axis", "label", "x", "y"]][:3], check_dtype=False)
    assert "1 with a null value" in results.notes


@pytest.mark.parametrize("by", ["", ", by: half"])
def test_very_many_rows_become_a_density(results, monkeypatch, by):
    monkeypatch.setattr("study_lib.report.figures.series.MOST_MARKERS", 500)
    cases = pd.DataFrame(np.random.default_rng(0).normal(size=(600, 2)), columns=["x", "y"]).eval(
        "half = x > 0"
    )
    assert len(results.add("a", cases).report("kind: scatter, x: x, y: y" + by)) == 600
    assert "density" in results.notes
    assert ("Cases in a cell" in results.text("figures/r.svg")) == (not by)


def test_markers_behind_a_line_may_share_an_x_and_are_in_the_table(results):
    cases = grid(x=[2.0, 1.0], bow=[1.0, 2.0]).eval("fit = 10 * x").eval("found = fit + bow")
    table = results.add("a", cases, ["x", "bow"]).report("kind: lines, x: x, y: fit, points: found")
    assert table.to_numpy().tolist() == [[1, 10, 11], [1, 10, 12], [2, 20, 21], [2, 20, 22]]
    assert all(f">{text}<" in results.text("figures/r.svg") for text in ("Found", "Fit"))


def test_markers_of_another_sweep_do_not_break_the_line(results):
    results.add("a", pd.DataFrame({"x": [1.0, 3], "load": [1000.0, 3000]}), fields={"load": {"unit": "N"}})
    results.add("b", pd.DataFrame({"x": [2.0], "test": [2.5]}), fields={"test": {"unit": "kN"}})
    table = results.report("kind: lines, sweep: [a, b], x: x, y: load, points: test")
    np.testing.assert_array_equal(table, [[1, 1000, np.nan], [3, 3000, np.nan], [2, np.nan, 2.5]])
    assert "3 cases, none left out" in results.notes
    heights = results.tooltips["y"]
    assert (heights[2] - heights[0]) / (heights[1] - heights[0]) == pytest.approx(0.75, abs=0.002)


def test_markers_of_a_sweep_without_the_column_in_by_are_no_series(results):
    results.add("a", grid(x=[1.0, 3], bow=[11.0, 12]).eval("load = x * bow"))
    results.add("b", pd.DataFrame({"x": [2.0], "test": [25.0]}))
    results.report("kind: lines, sweep: [a, b], x: x, y: load, points: test, by: bow")
    svg = results.text("figures/r.svg")
    assert all(f">{text}<" in svg for text in ("11", "12", "Test"))
    assert "none<" not in svg
    assert results.sections[0]["tooltips"]["kept"] == 5


def drawn(results, keys):
    """For each panel the colour of each marker, by its x; and the legends' words."""
    spec = spec_of(f"kind: lines, sweep: [a, b], x: x, y: load, points: test, {keys}")
    sheet = lines.make(spec, Rows(spec, results.context)).sheet
    markers = [
        {x: line.get_mec() for line in panel.lines if line.get_ls() == "None" for x in line.get_xdata()}
        for panel in sheet.panels
    ]
    return markers, [text.get_text() for legend in sheet.figure.legends for text in legend.texts]


def test_markers_of_a_sweep_without_a_facet_column_are_in_every_panel_that_they_match(results):
    results.add("a", grid(x=[1.0, 9], bow=[1.0, 2], axis=["p", "q"]).eval("load = x * bow"))
    results.add("b", pd.DataFrame({"x": [2.0, 3, 4], "bow": [1.0, 2, 3], "test": 5.0}))
    markers, _ = drawn(results, "facet: axis, by: bow")
    assert [sorted(panel) for panel in markers] == [[2, 3, 4]] * 2
    markers, _ = drawn(results, "facet: [bow, axis]")
    assert [sorted(panel) for panel in markers] == [[2], [2], [3], [3], [4]]
    table = results.report("kind: lines, sweep: [a, b], x: x, y: load, points: test, facet: axis, by: bow")
    assert table["test"].count() == 3
    assert results.sections[0]["tooltips"]["kept"] == 8 + 2 * 3


def test_markers_without_a_later_by_column_keep_their_colour_and_add_no_dashes(results):
    results.add("a", grid(x=[1.0, 9], bow=np.arange(5.0), axis=["p", "q"]).eval("load = x * bow"))
    results.add("b", pd.DataFrame({"x": [2.0, 3, 4], "bow": [1.0, 2, 7], "test": 5.0}))
    (markers,), words = drawn(results, "by: [bow, axis]")
    assert len(set(markers.values())) == 3
    assert words == ["0", "1", "2", "3", "4", "7", "Axis: p", "Axis: q", "Test", "Load"]


def test_each_predictor_has_its_own_rows_and_the_figures_of_annex_d(results):
    measured, first, second = [105, 190, 330, 410], [100, 200, 300, 400], [0.09, 0.22, None, 0.35]
    cases = pd.DataFrame({"test": measured, "p": first, "q": second, "x": [1, 2, 3, None]}, dtype=float)
    results.add("a", cases, fields={"p": {"unit": "N"}, "q": {"unit": "kN"}})
    table = results.report("kind: validation, measured: test, predicted: [p, q], x: x").set_index("predicted")
    for name, predicted in {"p": first, "q": [own and 1000 * own for own in second]}.items():
        pairs = [(e, t) for e, t in zip(measured, predicted, strict=True) if t]
        b = sum(e * t for e, t in pairs) / sum(t * t for _, t in pairs)  # (D.7)
        variance = statistics.variance(math.log(e / (b * t)) for e, t in pairs)  # (D.9) to (D.12)
        expected = [len(pairs), b, math.sqrt(math.exp(variance) - 1)]  # (D.13)
        assert table.loc[name, ["count", "slope", "error_cov"]].tolist() == pytest.approx(expected)
    assert "Not drawn against x: 1 case." in results.notes


def test_a_ratio_below_zero_leaves_no_error_cov(results):
    results.add("a", pd.DataFrame({"test": [1.0, 2, -1], "load": 1.0}))
    assert results.report("kind: validation, measured: test, predicted: load")["error_cov"].isna().all()
    assert "at or below 0" in results.sections[0]["notices"][0]
