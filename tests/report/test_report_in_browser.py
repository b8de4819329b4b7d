"""The report in a real Chromium, opened as a local file with the network switched off."""

import io
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import browser  # noqa: F401
from pypdf import PdfReader
from report_samples import sample_result, with_every_table
from study_samples import write_scenario

import sunfirm
from sunfirm.report.blocks import Chapter, Figure
from sunfirm.report.page import render_page

MARKUP = '</script><!--<img src=x onerror="window.ran=1"><a href="page.html">link</a>&amp;{{7*7}}'
WIDE, PHONE = 1240, 390

# For each figure, the number of marks that have a size on the screen.
COUNT_MARKS = """() => [...document.querySelectorAll('.plot')].map((plot) =>
    [...plot.querySelectorAll('.point path, .js-line, .js-fill, .hm image')]
        .filter((mark) => mark.getBoundingClientRect().width > 1).length)"""
MISFITS = """() => [...document.querySelectorAll('.plot')].filter((plot) =>
    Math.abs(plot.querySelector('svg').getBoundingClientRect().width - plot.clientWidth) > 1).length"""


@pytest.fixture
def opened(browser, tmp_path):  # noqa: F811
    @contextmanager
    def open_report(result, width=WIDE):
        if result:  # else a study has written the page
            sunfirm.save_result(result, tmp_path / "out")
        address, faults = (tmp_path / "out/report.html").as_uri(), []
        # The reader's own zone, far from the site's, must not move any hour.
        viewport = {"width": width, "height": 900}
        with browser.new_context(offline=True, viewport=viewport, timezone_id="Pacific/Auckland") as context:
            page = context.new_page()
            page.set_default_timeout(120_000)
            page.on("console", lambda message: faults.append(f"console: {message.text}"))
            page.on("pageerror", lambda error: faults.append(f"error: {error}"))
            requests = []
            page.on("request", lambda request: requests.append(request.url))
            page.goto(address)
            page.wait_for_selector("body[data-drawn]")
            yield page
        assert faults == []
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [address]

    return open_report


def plot(page, title):
    return page.locator(f'.plot[aria-label="{title}"]')


def trace(page, title, name=None):
    script = "(plot, name) => plot.data.find((trace) => !name || trace.name === name)"
    return plot(page, title).evaluate(script, name)


def test_every_figure_draws_offline_and_users_text_stays_text(opened):
    overrides = {"name": MARKUP, "finance.currency": MARKUP}
    with opened(with_every_table(sample_result(days=30, overrides=overrides), MARKUP)) as page:
        marks = page.evaluate(COUNT_MARKS)
        assert len(marks) == int(page.get_attribute("body", "data-drawn")) > 15
        assert min(marks) > 0
        assert page.title() == page.text_content("h1") == MARKUP
        assert plot(page, "LCOE by component").locator(".xtitle").text_content() == f"{MARKUP}/MWh"
        assert page.locator("td", has_text=MARKUP).count() >= 5
        assert page.locator("main img, main a").count() == 0
        assert page.evaluate("window.ran") is None


def test_the_figures_show_each_step_at_its_local_time(opened):
    with opened(sample_result(days=20, step_hours=0.25, start="2019-06-01 06:00")) as page:
        # This plan begins at 06:00, so its block runs from 22:00 to 06:00.
        first_day, second_day = list(zip(*trace(page, "Power block (MW)")["z"], strict=True))[:2]
        assert first_day == (None,) * 24 + (0,) * 64 + (20,) * 8
        assert second_day == (20,) * 24 + (0,) * 64 + (20,) * 8

        page.locator(".controls input").fill("1")
        block, level = (
            trace(page, "Electricity", "Power block"),
            trace(page, "Stored energy", "Thermal storage"),
        )
        assert (block["x"][0], block["x"][-1]) == ("2019-06-02T00:00:00", "2019-06-09T00:00:00")
        assert block["y"][:96] == list(second_day)
        assert level["y"][level["x"].index("2019-06-02T22:00:00")] == pytest.approx(400)
        assert min(trace(page, "Electricity", "Heater")["y"]) == pytest.approx(-10)

        page.get_by_label("Later").click()
        assert trace(page, "Heat")["x"][0] == "2019-06-09T00:00:00"
        cells = plot(page, "Export (MW)").locator(".nsewdrag")
        cells.click(position={"x": cells.bounding_box()["width"] * 14.5 / 21, "y": 20}, force=True)
        page.locator("output", has_text="12").wait_for()
        assert trace(page, "Heat")["x"][0] == "2019-06-12T00:00:00"  # the 15th, in the middle


def test_a_zoom_moves_all_the_days_figures_together(opened):
    with opened(sample_result()) as page:
        area = plot(page, "Electricity").locator(".nsewdrag")
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        page.mouse.move(box["x"] + 0.26 * box["width"], box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.49 * box["width"], box["y"] + 50, steps=3)
        page.mouse.up()
        plot(page, "Heat").locator(".xtick", has_text="03:00").wait_for()
        shown = plot(page, "Heat").evaluate("(plot) => plot.layout.xaxis.range")
        assert [stamp[:10] for stamp in shown] == ["2019-06-02", "2019-06-02"]


def test_the_page_fits_a_phone_and_paper(opened):
    with opened(with_every_table(sample_result()), PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE
        assert page.evaluate(MISFITS) == 0
        assert min(page.evaluate(COUNT_MARKS)) > 0
        # Registered after the page's own listener, so it sees what goes on paper.
        widths = (
            "[...document.querySelectorAll('.plot')].map((plot) => plot.querySelector('svg').clientWidth)"
        )
        page.evaluate(f"addEventListener('beforeprint', () => {{ window.printed = {widths} }})")
        page.pdf(format="A4")
        assert set(page.evaluate("window.printed")) == {334, 700}
        assert page.evaluate(MISFITS) == 0


def test_the_first_screen_and_the_first_sheet_hold_the_whole_answer(opened):
    result = replace(sample_result(overrides={"name": MARKUP}), warnings=("mind the gap",) * 4)
    with opened(result) as page:
        answer = page.locator("#section-1").bounding_box()
        assert answer["y"] + answer["height"] < 800
        sheets = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf(format="A4"))).pages]
    first = " ".join(sheets[0].split())
    for words in (
        "The demand is 20.0 MW",
        "31.13",
        "meets every term",
        "Mind the gap.",
        "600 MWh",
        "70.00 %",
    ):
        assert words in first
    for number, sheet in enumerate(sheets, 1):
        assert f"Page {number} of {len(sheets)}" in sheet
        assert "</script><!--<img" in sheet


STUDIES = {
    "sweep": lambda plant, out: sunfirm.sweep(plant, {"pv.size_mwp": [20, 30]}, output=out, jobs=1),
    "assessment": lambda plant, out: sunfirm.assess(plant, output=out, strategy="optimal", jobs=1),
    "screening": lambda plant, out: sunfirm.screen("example", output=out, check=False),
}
# On paper nothing scrolls, so whatever is wider than its box is cut off.
TOO_WIDE = """() => [...document.querySelectorAll('.scroll, .tiles > div')]
    .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.textContent)"""


@pytest.mark.parametrize("kind", ["result", *STUDIES])
def test_axe_finds_no_fault_and_no_table_is_cut_off_on_paper(opened, tmp_path, kind):
    result = None
    if kind in STUDIES:
        plant = write_scenario(tmp_path, pv={"size_mwp": 20}, battery={"size_mwh": 60, "power_mw": 10})
        STUDIES[kind](plant, tmp_path / "out")
    else:
        wide = pd.DataFrame({f"annual_{letter}_cost": [123_456_789.0] for letter in "abcdefghijklmnopqr"})
        result = with_every_table(sample_result(days=15))
        result = replace(result, tables={**result.tables, "wide": wide})
    with opened(result) as page:
        faults = Axe().run(page).response["violations"]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in faults] == []
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.evaluate(TOO_WIDE) == []


def test_a_long_legend_is_printed_whole(browser):  # noqa: F811
    lines = [
        {"name": f"A long name for the curve of battery price number {n}", "y": [n, 1]} for n in range(24)
    ]
    page = browser.new_page(offline=True)
    page.set_content(render_page("", "", [Chapter("", [Figure("Curves", lines, half=True)])], None))
    page.wait_for_selector("body[data-drawn]")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".legend .traces").count() == 24
    assert page.locator(".legend .scrollbar").get_attribute("height") == "0"
    assert page.locator(".nsewdrag").bounding_box()["height"] > 120


COUNT_PRINTS = "window.printed = []; window.print = () => printed.push(+document.body.dataset.drawn > 0)"


def test_the_page_prints_once_it_is_drawn_when_its_address_its_button_or_its_parent_asks(browser, tmp_path):  # noqa: F811
    sunfirm.save_result(sample_result(days=1), tmp_path)
    frame = '<iframe sandbox="allow-scripts allow-modals" src="report.html#print"></iframe>'
    (tmp_path / "parent.html").write_text(frame)
    with browser.new_context(offline=True) as context:
        context.add_init_script(COUNT_PRINTS)
        page = context.new_page()
        page.goto((tmp_path / "parent.html").as_uri())
        report = page.frames[1]
        report.wait_for_function("() => printed.length === 1")
        report.evaluate("postMessage('print', '*')")  # not from the parent
        page.evaluate("frames[0].postMessage('other', '*'); frames[0].postMessage('print', '*')")
        report.wait_for_function("() => printed.length >= 2")
        report.get_by_text("Print or save as PDF").click()
        assert report.evaluate("printed") == [True] * 3
