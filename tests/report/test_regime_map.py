import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.path import Path
from PIL import Image

from study_lib import StudyError
from study_lib.report.context import ReportContext, SweepResults
from study_lib.report.figures.regions import regions_of, visible_area
from study_lib.report.figures.series import FILLS, study_colours
from tests.report.studies import grid

MAP = "kind: regime_map, x: x, y: y"
RADIUS = 0.31
DISC = np.pi * RADIUS**2


def with_disc(cases):
    return cases.assign(
        regime=np.where(np.hypot(cases["x"] - 0.5, cases["y"] - 0.5) < RADIUS, "inner", "outer")
    )


def square(count):
    return grid(x=np.linspace(0, 1, count), y=np.linspace(0, 1, count))


def shares(table):
    return dict(zip(table["regime"], table["share"], strict=True))


def refined_disc():
    """A grid of 9 by 9, then the cases of three finer grids that lie near the circle."""
    rounds = [square(9)]
    for count in (17, 33, 65):
        finer = square(count)
        rounds.append(finer[abs(np.hypot(finer["x"] - 0.5, finer["y"] - 0.5) - RADIUS) < 2.5 / count])
    return pd.concat(rounds).drop_duplicates()


@pytest.mark.parametrize(
    ("cases", "outline", "tolerance"),
    [
        (square(41), {}, 0.004),
        (refined_disc(), {"refined": ("x", "y")}, 0.004),
        (pd.DataFrame(np.random.default_rng(0).random((3000, 2)), columns=["x", "y"]), {}, 0.006),
    ],
    ids=["grid", "refined", "sampled"],
)
def test_the_share_is_that_of_the_area_however_the_cases_lie(results, cases, outline, tolerance):
    table = results.add("a", with_disc(cases), ["x", "y"], **outline).report(MAP)
    assert shares(table) == pytest.approx({"inner": DISC, "outer": 1 - DISC}, abs=tolerance)


def test_the_share_is_as_drawn_on_a_logarithmic_or_cropped_axis(results):
    cases = grid(x=np.geomspace(1, 1e4, 40), y=[0.0, 1.0])
    results.add(
        "a",
        cases.assign(regime=np.where(cases["x"] < 100, "low", "high")),
        ["x", "y"],
        {"x": {"scale": "log"}},
    )
    assert shares(results.report(MAP))["low"] == pytest.approx(0.5)
    assert shares(results.report("kind: regime_map, x: {name: x, max: 1000}, y: y"))["low"] == pytest.approx(
        2 / 3
    )


@pytest.mark.parametrize("axes", ["x: section, y: y", "x: y, y: section"])
def test_each_word_of_a_text_axis_is_a_band(results, axes):
    cases = grid(section=["box", "tube"], y=np.linspace(0, 1, 11))
    cases["regime"] = np.where((cases["section"] == "box") & (cases["y"] < 0.45), "low", "high")
    table = results.add("a", cases, ["section", "y"]).report(f"kind: regime_map, {axes}")
    assert shares(table) == pytest.approx({"low": 0.225, "high": 0.775})


@pytest.mark.parametrize("refined", [(), ("x", "y")])
def test_excluded_cases_leave_the_map_blank(results, refined):
    cases = (refined_disc() if refined else square(41)).query("x + y < 1.51")
    table = results.add("a", with_disc(cases), ["x", "y"], refined=refined).report(MAP)
    assert shares(table)["inner"] == pytest.approx(DISC / 0.89, abs=0.01)


@pytest.mark.parametrize("on_a_grid", [True, False])
def test_every_case_lies_in_its_own_region_and_the_regions_fill_the_frame(on_a_grid):
    random = np.random.default_rng(2)
    x, y = square(20).to_numpy().T if on_a_grid else np.vstack([random.random((400, 2)), np.eye(2)]).T
    labels = np.where(random.random(len(x)) < 0.1, 3, (x * 2).astype(int) % 2 + (y > x))
    regions = regions_of(x, y, labels, (0, 0), "given", 30_000)
    assert sum(visible_area(loop) for own in regions.loops.values() for loop in own) == pytest.approx(
        1, abs=1e-3
    )
    points = np.column_stack([x, y]) * 0.9998 + 0.0001
    for label, loops in regions.loops.items():
        inside = sum(Path(loop).contains_points(points) for loop in loops) % 2 == 1
        np.testing.assert_array_equal(inside, labels == label)


def test_a_boundary_is_much_smoother_than_the_grid():
    x, y = square(41).to_numpy().T
    labels = (np.hypot(x - 0.5, y - 0.5) < RADIUS).astype(int)
    (loop,) = regions_of(x, y, labels, (0, 0), "given", 30_000).loops[1]
    length = np.hypot(*np.diff(loop, axis=0).T).sum()
    # Steps along the cells' edges would be 27 % longer than the circle, and cuts through their middles 5 %.
    assert length == pytest.approx(2 * np.pi * RADIUS, rel=0.015)


def test_unsolved_cases_are_hatched_and_counted_apart(results):
    cases = square(10).assign(regime="fine")
    cases["status"] = np.select([cases["x"] < 0.5, cases["y"] < 0.5], ["ok", "invalid"], "failed")
    table = results.add("a", cases, ["x", "y"]).report(MAP)
    assert shares(table) == pytest.approx({"fine": 0.5, "invalid": 0.25, "failed": 0.25}, abs=0.01)
    assert results.text("figures/r.svg").count("<pattern") == 2
    assert "25 invalid (hatched), 25 failed (hatched)" in results.notes


def test_a_regime_has_one_colour_in_all_figures_and_its_meaning_in_the_legend(results):
    meanings = {"regime": {"meanings": {"unseen": "", "inner": "yields at once", "outer": "buckles first"}}}
    results.add("a", with_disc(square(9)), ["x", "y"], meanings)
    results.add("b", square(3).assign(regime="inner"), ["x", "y"], meanings)
    results.report(MAP)
    results.report(MAP + ", name: only_inner, sweep: b")
    picture = Image.open(results.folder / "figures/only_inner.png").convert("RGB")
    assert to_hex(np.array(picture.getpixel((700, 500))) / 255) == FILLS[1]
    assert all(
        text in results.text("figures/r.svg")
        for text in (*FILLS[:2], "Inner: yields at once", "Outer: buckles first")
    )


def test_contours_are_labelled_in_the_display_unit(results):
    results.context.presentation.units["load"] = "kN"
    cases = with_disc(square(15)).eval("load = 100000 * x")
    results.add("a", cases, ["x", "y"], {"load": {"unit": "N"}})
    results.report(MAP + ", contours: {name: load, levels: [33 kN, 77000]}")
    assert all(f">{text}<" in results.text("figures/r.svg") for text in ("33", "77", "Contours: Load (kN)"))


def test_cases_of_different_regimes_on_one_point_are_an_error(results):
    cases = grid(x=[0.0, 1.0], y=[0.0, 1.0], bow=[1.0, 2.0])
    results.add("a", cases.assign(regime=np.where(cases["bow"] > 1, "b", "a")), ["x", "y", "bow"])
    with pytest.raises(StudyError, match="because 'bow' varies; add 'bow' to `facet`"):
        results.report(MAP)
    assert results.report(MAP + ", facet: bow")["share"].tolist() == [1, 1]


def test_a_map_is_coloured_by_whole_numbers_or_booleans_but_not_by_real_numbers(results):
    cases = square(4).eval("waves = floor(x * 1.5) - 1").eval("safe = y < 0.5")
    results.add("a", cases, ["x", "y"])
    assert results.report(MAP + ", by: waves")["waves"].tolist() == [-1, 0]
    assert results.report(MAP + ", by: safe")["safe"].tolist() == [True, False]
    with pytest.raises(StudyError, match="'x' holds real numbers"):
        results.report(MAP + ", by: x")


def test_a_million_cases_stay_under_two_megabytes_even_as_noise(results):
    cases = square(1000)
    noise = np.random.default_rng(0).random(len(cases))
    cases = cases.assign(
        regime=pd.Categorical.from_codes((noise < cases["x"]).astype(int), ["a", "b"]), load=noise
    )
    results.add("a", cases, ["x", "y"]).report(MAP + ", contours: load")
    files = [results.page(), *(results.folder / "figures").iterdir()]
    assert len(files) == 4
    assert max(file.stat().st_size for file in files) < 2_000_000
    assert "too finely mixed" in results.notes


def test_an_invalid_case_without_a_worked_out_axis_leaves_a_hole_and_is_counted(results):
    cases = square(11).assign(regime="fine")
    hole = (cases["x"] > 0.75) & (cases["y"] > 0.45)
    cases = cases.assign(x=cases["x"].mask(hole), status=np.where(hole, "invalid", "ok"))
    cases.loc[cases["y"] < 0.45, "regime"] = "low"
    table = results.add("a", cases, ["y"]).report(MAP)
    assert shares(table)["low"] == pytest.approx(0.45 / (1 - 0.25 * 0.55), abs=0.015)
    assert "18 left out" in results.notes


def test_a_regime_has_one_colour_whatever_its_share_of_the_study(lab):
    def colours(slendernesses):
        lab.sweep(f"fixed: {{method: euler}}\ngrid: {{relative_slenderness: {slendernesses}}}")
        results = SweepResults(lab.study().sweeps["a"].outline, lab.results / "a.parquet", {})
        return study_colours("regime", ReportContext(lab.study().presentation, {"a": results}))

    assert colours([0.1, 0.2, 2]) == colours([0.1, 2, 3])


def test_bands_end_where_the_number_meets_its_levels_and_diverge_about_zero(results):
    results.add("a", square(6).eval("error = 0.4 * x - 0.1"), ["x", "y"])
    table = results.report(MAP + ", by: {name: error, levels: [5 %, -5 %, 0.2]}")
    assert table["error"].tolist() == ["(-inf, -0.05)", "[-0.05, 0.05)", "[0.05, 0.2)", "[0.2, inf)"]
    assert table["share"].tolist() == pytest.approx([0.125, 0.25, 0.375, 0.25], abs=1e-3)
    svg = results.text("figures/r.svg")
    assert all(f">{text}<" in svg for text in ("Below −5 %", "−5 to 5 %", "20 % and above"))
    warmth = [red - blue for red, _, blue in fills(svg)]
    assert warmth == sorted(warmth)
    assert warmth[0] < -0.1 < 0.3 < warmth[2]


def test_choices_that_have_an_order_get_lighter_along_it(results):
    field = {"meanings": dict.fromkeys(["poor", "fair", "exact"], ""), "ordered": True}
    cases = square(3).assign(accuracy=np.repeat(["fair", "poor", "exact"], 3))
    results.add("a", cases, ["x", "y"], {"accuracy": field}).report(MAP + ", by: accuracy")
    poor, fair, exact = fills(results.text("figures/r.svg"))
    assert sum(poor) < sum(fair) < sum(exact)
    assert poor[0] > poor[1]


def fills(svg):
    return [to_rgb(colour) for colour in re.findall(r'id="region-\d+">[^>]*fill: (#\w+)', svg)]


@pytest.mark.parametrize(
    ("contours", "notice", "in_legend"),
    [
        ("{name: x, levels: [30, 50]}", "No contour is drawn at 30 and 50: x runs from 0 to 1.", False),
        ("{name: x, levels: [0.4, 50]}", "No contour is drawn at 50: x runs from 0 to 1.", True),
        ("one", "No contour is drawn: One is 1 throughout.", False),
    ],
)
def test_a_contour_that_is_not_drawn_gets_a_notice_and_no_legend(results, contours, notice, in_legend):
    results.add("a", with_disc(square(5)).eval("one = x + 1 - x"), ["x", "y"]).report(
        f"{MAP}, contours: {contours}"
    )
    assert results.sections[0]["notices"] == [notice]
    assert ("Contours:" in results.text("figures/r.svg")) == in_legend


def test_a_band_that_lies_between_two_cases_is_drawn_up_to_the_unsolved_ones(results):
    cases = grid(x=[0.0, 1.0], y=np.linspace(0, 1, 20)).eval("error = x")
    results.add("a", cases.assign(status=np.where(cases["y"] > 0.5, "invalid", "ok")), ["x", "y"])
    table = results.report(MAP + ", by: {name: error, levels: [-1, 0.2, 0.6, 2]}")
    assert table["cases"].tolist() == [10, 0, 10, 20]
    assert table["share"].tolist() == pytest.approx([0.1, 0.2, 0.2, 0.5], abs=0.01)
