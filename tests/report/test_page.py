"""The page in a real browser."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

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
    results.sections.append({"name": "broken", "title": "", "fault": f"no such column {SCRIPT}"})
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
    assert counts.locator("td").all_inner_texts()[2:] == ["231", "228", "3", "0"]
    assert messages.locator("td").all_inner_texts()[:3] == ["a", "invalid", "3"]


def test_a_table_sorts_by_number_both_ways(page):
    heading = page.locator("#report-lines th", has_text="Load (kN)")
    loads = page.locator("#report-lines tbody td:last-child")
    for descending in (False, True):
        heading.click()
        assert list(map(int, loads.all_inner_texts())) == sorted(range(5, 110, 5), reverse=descending)


def test_a_long_table_is_cut_with_a_pointer_to_its_file(page):
    assert page.locator("#report-listing tbody tr").count() == 200
    assert "first 200 of 228 rows; tables/listing.csv" in page.inner_text("#report-listing")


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
        == ["loaded"] * 2
    )
