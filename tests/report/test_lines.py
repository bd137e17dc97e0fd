"""Lines and stored curves."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from study_lib import StudyError
from study_lib.report.kinds import lines
from study_lib.report.rows import Rows
from tests.report.studies import grid, spec_of

LINES = "kind: lines, x: x, y: y"
CURVES = "kind: curves, curve: path, x: sway, y: load"


def drawn(results, keys):
    """The points of each line of each panel."""
    sheet = lines.make(spec_of(keys), Rows(spec_of(keys), results.context)).sheet
    return [[line.get_xydata() for line in panel.lines] for panel in sheet.panels]


def texts(results):
    return [text.strip() for text in ElementTree.fromstring(results.text("figures/r.svg")).itertext()]


def test_points_are_joined_in_order_and_a_line_breaks_at_an_unsolved_case(results):
    cases = pd.DataFrame({"x": [3.0, 1, 2, 4], "y": [9, 1, None, 16], "status": ["ok", "ok", "failed", "ok"]})
    results.add("a", cases)
    np.testing.assert_array_equal(drawn(results, LINES)[0][0], [[1, 1], [2, np.nan], [3, 9], [4, 16]])
    assert results.report(LINES)["y"].tolist() == [1, 9, 16]
    assert results.notes == "Left out of 4 cases: 1 failed."


def test_along_lets_a_line_turn_back(results):
    results.add("a", pd.DataFrame({"angle": [2.0, 0, 1], "x": [0.0, 0, 1], "y": [2.0, 0, 1]}), ["angle"])
    np.testing.assert_array_equal(drawn(results, LINES + ", along: angle")[0][0], [[0, 0], [1, 1], [0, 2]])
    with pytest.raises(StudyError, match="because 'angle' varies"):
        results.report(LINES)


def test_a_fractile_is_drawn_over_a_single_curve_which_appears_once(results):
    results.add("a", grid(x=[1.0, 2.0], draw=np.arange(101.0)).eval("y = x * draw"))
    results.add("rule", pd.DataFrame({"x": [1.0, 2.0], "y": [4.0, 8.0]}))
    keys = LINES + ", sweep: [a, rule], by: sweep, statistic: [p5, mean]"
    assert [line[:, 1].tolist() for line in drawn(results, keys)[0]] == [[5, 10], [50, 100], [4, 8]]
    assert list(results.report(keys)) == ["sweep", "x", "p5", "mean"]
    assert {"a, 5 % fractile", "a, mean", "Rule"} <= set(texts(results))


def test_columns_in_one_unit_share_a_panel_and_others_get_their_own(results):
    cases = grid(x=[1.0, 2.0]).assign(peak=1.0, squash=2.0, sway=3.0)
    results.add("a", cases, fields={"peak": {"unit": "N"}, "squash": {"unit": "N"}, "sway": {"unit": "mm"}})
    assert [len(panel) for panel in drawn(results, "kind: lines, x: x, y: [peak, sway, squash]")] == [2, 1]


@pytest.mark.parametrize(
    ("first", "second", "axis", "legend"),
    [
        ("Force", "Force", "Force", ["Peak", "Squash"]),
        ("Test load", "Code load", "Load", ["Test load", "Code load"]),
    ],
)
def test_a_label_that_several_y_share_names_only_their_axis(results, first, second, axis, legend):
    results.add("a", grid(x=[1.0, 2.0]).assign(peak=1.0, squash=2.0))
    results.report(
        f"kind: lines, x: x, y: [{{name: peak, label: {first}}}, {{name: squash, label: {second}}}]"
    )
    assert [text for text in texts(results) if text[:1].isalpha()][-3:] == [axis, *legend]
    assert results.sections[0]["tables"][0]["headings"] == ["x", *legend]


def test_a_figure_has_display_units_and_users_text_as_typed(results):
    results.context.presentation.units["x"] = "m"
    labels = ["$1 or $2", "_5 % <b>", r"$\frac{$"]
    cases = grid(label=labels, x=[1000.0, 2000.0]).assign(y=1.0)
    results.add("a", cases, fields={"x": {"unit": "mm", "label": "Length"}})
    assert results.report(LINES + ", by: label")["x"].max() == 2000
    assert {*labels, "Length (m)", "2.0"} <= set(texts(results))
    for suffix, start in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
        assert (results.folder / f"figures/r.{suffix}").read_bytes().startswith(start)


def test_a_logarithmic_axis_says_what_it_cannot_show(results):
    results.add("a", grid(x=[0.0, 1, 10]).assign(y=1.0)).report("kind: lines, x: {name: x, scale: log}, y: y")
    assert "Not drawn: 1 point at or below 0" in results.notes


@pytest.mark.parametrize(
    ("cases", "keys"),
    [
        (grid(x=[5.0]), ""),
        (grid(x=["box", "a very long name for a section"]), ""),
        (grid(x=[True, False]), ""),
        (grid(x=[1e-9, 2e-9], bow=np.arange(30.0)), ", by: bow"),
        (grid(x=[1.0, 2.0], label=list(map(str, range(250)))), ", by: label"),
        (grid(x=[1.0, 2.0], bow=np.arange(5.0), axis=["p", "q"]), ", by: [bow, axis]"),
    ],
    ids=["one point", "text", "boolean", "colour bar", "no legend", "two legends"],
)
def test_unusual_lines_are_drawn_with_all_their_points(results, cases, keys):
    assert len(results.add("a", cases.assign(y=0.0)).report(LINES + keys)) == len(cases)
    assert results.sections[0]["tooltips"]["kept"] == len(cases)


@pytest.fixture
def paths(results):
    cases = pd.DataFrame({"bow": [2.0, 1.0, 3.0], "status": ["ok", "ok", "invalid"]})
    points = pd.DataFrame({"case": [0, 0, 0, 1, 1], "sway": [0.0, 2, 1, 0, 5], "load": [0.0, 1, 2, 0, 7]})
    return results.add("a", cases, ["bow"], curves={"path": points})


def test_curves_keep_their_stored_order_and_get_a_legend_unasked(paths):
    table = paths.report(CURVES)
    assert table.to_numpy().tolist() == [[1, 0, 0], [1, 5, 7], [2, 0, 0], [2, 2, 1], [2, 1, 2]]
    assert "Bow" in texts(paths)
    assert paths.notes == "Left out of 3 cases: 1 invalid."


def test_curves_that_by_does_not_tell_apart_stay_separate(paths):
    assert paths.report(CURVES + ", by: status")["case_id"].nunique() == 2


def test_where_chooses_curves_by_their_case(paths):
    assert paths.report(CURVES + ", where: bow == 1")["load"].tolist() == [0, 7]
