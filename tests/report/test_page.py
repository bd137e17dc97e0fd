"""The page in a real browser."""

import shutil
from io import BytesIO
from itertools import product
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from study_lib.report.figures.series import FILLS
from tests.report.studies import Results, grid

CHROMIUM = shutil.which("chromium")
SCRIPT = "<script>document.title = 'run'</script>"
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not installed")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    description = f"Some *emphasis*, {SCRIPT} and ![a picture](picture.png)."
    results = Results(
        tmp_path_factory.mktemp("page"), title=SCRIPT, description=description, units={"load": "kN"}
    )
    cases = grid(length=np.arange(1.0, 22), bow=np.arange(1.0, 12)).eval("load = 1000 * length * bow")
    cases["regime"] = np.where(cases["length"] > 8, "buckles", "yields")
    cases["label"] = [f"{SCRIPT} {row}" for row in cases.index]
    cases["status"] = np.where(cases.index < 3, "invalid", "ok")
    cases["message"] = np.where(cases.index < 3, f"too short {SCRIPT}", None)
    results.add("a", cases, ["length", "bow"], {"load": {"unit": "N"}})
    results.report(
        f'kind: regime_map, name: map, title: "{SCRIPT}", x: {{name: length, label: "{SCRIPT}"}}, y: bow'
    )
    results.report("kind: lines, name: lines, x: length, y: load, where: bow == 5")
    results.report("kind: comparison, name: listing, rows: [length, bow], value: [load, label]")
    errors = np.roll(np.append(np.arange(70_001.0), -7), -500)
    results.add("huge", pd.DataFrame({"a": 1.0, "b": np.arange(len(errors)) * 1.0, "error": errors}))
    with mock.patch("study_lib.report.tables._write_workbook"):
        results.report("kind: comparison, name: huge, sweep: huge, rows: [a, b], value: error")
    coarse = grid(x=np.arange(5.0), y=np.arange(4.0)).query("x < 3 or y < 2")
    results.add(
        "coarse", coarse.assign(regime=np.where(coarse.eval("x > 2 * y"), "yields", "buckles")), ["x", "y"]
    )
    results.report("kind: regime_map, name: coarse, sweep: coarse, x: x, y: y")
    results.add("heap", pd.DataFrame({"x": 1.0, "y": 1.0, "label": list("ABCD")}))
    results.report("kind: scatter, name: heap, sweep: heap, x: x, y: y")
    results.sections.append({"name": "broken", "title": "", "error": f"no such column {SCRIPT}"})
    return results.page()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, file):
    """Every test also shows that nothing is fetched and nothing goes wrong."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.goto(file.as_uri())
    yield page
    page.close()
    assert (requests, errors) == ([file.as_uri()], [])


def point_at(page, report, across, down):
    drawing = page.locator(f"#report-{report} .drawing")
    box = drawing.bounding_box()
    drawing.hover(position={"x": across * box["width"], "y": down * box["height"]})
    expect(page.get_by_role("tooltip")).to_be_visible()
    lines = page.locator("#tooltip div").all()
    return {line.locator("span").inner_text(): line.locator("b").inner_text() for line in lines}


def test_users_text_stays_text(page):
    assert page.title() == page.inner_text("h1") == SCRIPT
    assert page.locator("script").count() == 1
    assert page.inner_text(".description em") == "emphasis"
    for place in (".description", "#report-map svg", "#report-listing tbody", "#report-broken", "#cases"):
        assert SCRIPT in page.text_content(place)


def test_the_contents_lead_to_every_section(page):
    links = [link.get_attribute("href") for link in page.locator("nav a").all()]
    assert links == ["#" + section.get_attribute("id") for section in page.locator("section").all()]
    assert "strutlab run study.yaml" in page.inner_text("#repeat")


def test_cases_are_counted_by_status_with_their_messages(page):
    counts, messages = page.locator("#cases tbody").all()
    assert counts.locator("td").all_inner_texts()[2:6] == ["231", "228", "3", "0"]
    assert messages.locator("td").all_inner_texts()[:3] == ["a", "invalid", "3"]
    assert messages.locator("td").last.inner_text() == "; ".join(f"{SCRIPT} {row}" for row in range(3))


def test_a_table_sorts_by_number_both_ways(page):
    heading = page.locator("#report-lines th", has_text="Load (kN)")
    loads = page.locator("#report-lines tbody td:last-child")
    for descending in (False, True):
        heading.click()
        assert list(map(int, loads.all_inner_texts())) == sorted(range(5, 110, 5), reverse=descending)


def test_sorting_and_finding_cover_the_rows_beyond_the_first_screens(page):
    box, rows = page.locator("#report-listing .table"), page.locator("#report-listing tbody tr")
    assert rows.count() == 200
    box.evaluate("box => box.scrollTop = box.scrollHeight")
    expect(rows).to_have_count(228)
    for _ in range(2):
        page.locator("#report-listing th", has_text="Load").click()
    assert rows.first.locator("td").all_inner_texts()[:3] == ["21", "11", "231"]
    assert box.evaluate("box => box.scrollTop") == 0
    page.locator("#report-listing input").fill("SCRIPT 229")
    assert rows.locator("td:nth-child(3)").all_inner_texts() == ["210"]
    assert page.inner_text("#report-listing output") == "1 found"


def test_a_huge_table_carries_the_extremes_of_each_column_and_says_so(page):
    for first in (-7, 70_000):
        page.locator("#report-huge th", has_text="Error").click()
        assert float(page.inner_text("#report-huge tbody td:last-child")) == first
    assert "200 least and greatest of each column" in page.inner_text("#report-huge")


def test_a_map_answers_for_the_region_under_the_pointer_and_not_where_it_is_blank(page):
    drawing = page.locator("#report-coarse .drawing")
    picture = Image.open(BytesIO(drawing.screenshot())).convert("RGB")
    box, regimes = drawing.bounding_box(), {FILLS[0]: "Buckles", FILLS[1]: "Yields", "#ffffff": None}
    seen = set()
    for across, down in product(np.linspace(0.2, 0.93, 6), np.linspace(0.08, 0.7, 6)):
        x, y = int(across * box["width"]), int(down * box["height"])
        colours = picture.crop((x - 2, y - 2, x + 3, y + 3)).getcolors()
        if len(colours) == 1:
            page.mouse.move(box["x"] + x, box["y"] + y)
            if regime := regimes[to_hex(np.array(colours[0][1]) / 255)]:
                expect(page.get_by_role("tooltip")).to_contain_text(regime)
            else:
                expect(page.get_by_role("tooltip")).to_be_hidden()
            seen.add(regime)
    assert seen == {"Buckles", "Yields", None}


def test_every_point_at_one_place_can_be_read(page):
    page.locator("#report-heap .drawing").hover()
    expect(page.get_by_role("tooltip")).to_contain_text("1 to 3 of 4 here")
    labels = page.locator("#tooltip div:first-child b")
    assert labels.all_inner_texts() == ["A", "B", "C"]
    page.locator("#report-heap .drawing").click()
    expect(labels).to_have_text(["D"])


def test_a_page_sent_on_its_own_has_its_small_files_and_no_dead_link(page, file):
    links = page.locator("main a[href]").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert all(link.startswith(("#", "data:")) for link in links)
    with page.expect_download() as download:
        page.locator("#report-lines .files a", has_text="csv").click()
    assert download.value.path().read_bytes() == (file.parent / "tables/lines.csv").read_bytes()


def test_in_the_studys_folder_every_file_is_linked(browser, file, tmp_path):
    (tmp_path / "study").mkdir()
    page = browser.new_page()
    page.goto(shutil.copyfile(file, tmp_path / "study/report.html").as_uri())
    assert page.get_attribute("#report-map .files a:text('png')", "href") == "figures/map.png"
    page.close()


def test_on_a_phone_text_is_legible_the_legend_is_clear_and_keys_stay(browser, file):
    page = browser.new_page(viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True)
    page.goto(file.as_uri())
    pixels = "all => all.map(text => parseFloat(text.style.fontSize) * text.ownerSVGElement.getScreenCTM().a)"
    assert min(page.locator("svg text").evaluate_all(pixels)) >= 10
    drawing = page.locator("#report-map .drawing")
    drawing.tap(position={"x": 200, "y": 200})
    expect(page.get_by_role("tooltip")).to_be_in_viewport()
    figure = drawing.bounding_box()
    assert page.get_by_role("tooltip").bounding_box()["y"] >= figure["y"] + figure["height"]
    key = page.locator("#report-listing tbody td").nth(1)
    before = key.bounding_box()["x"]
    assert (
        page.locator("#report-listing .table").evaluate("box => (box.scrollLeft = 999, box.scrollLeft)") > 20
    )
    assert key.bounding_box()["x"] == pytest.approx(before, abs=1)
    page.close()


def test_pointing_at_a_map_shows_that_case(page):
    assert point_at(page, "map", 0.98, 0.03).items() >= {SCRIPT: "21", "Bow": "11", "Load": "231 kN"}.items()
    shown = point_at(page, "map", 0.25, 0.4)
    assert shown["Regime"] == "Yields"
    assert shown["Load"] == f"{int(shown[SCRIPT]) * int(shown['Bow'])} kN"
    assert shown["Label"].startswith(SCRIPT)
    page.hover("h1")
    expect(page.get_by_role("tooltip")).to_be_hidden()


def test_pointing_at_a_line_shows_that_case(page):
    assert (
        point_at(page, "lines", 0.97, 0.04).items() >= {"Length": "21", "Bow": "5", "Load": "105 kN"}.items()
    )


def test_a_figure_stands_beside_its_table_and_on_a_phone_above_it(page):
    figure, table = page.locator("#report-map figure"), page.locator("#report-map .table")
    assert table.bounding_box()["y"] == figure.bounding_box()["y"]
    page.set_viewport_size({"width": 360, "height": 700})
    assert table.bounding_box()["y"] > figure.bounding_box()["y"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_in_print_a_table_is_whole_or_says_where_it_is_cut(page):
    page.emulate_media(media="print")
    assert page.locator("#report-listing .table").evaluate("box => box.scrollHeight <= box.offsetHeight")
    assert page.locator("#report-lines tbody tr:visible").count() == 20
    assert "first 20 of 21 rows" in page.inner_text("#report-lines")


def test_a_figure_brings_its_own_font(page):
    assert (
        page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))")
        == ["loaded"] * 4
    )
