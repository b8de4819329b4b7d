"""The pages of the runs in a real Chromium. Each screen must pass axe-core, and fit a phone."""

import io
import re

import input_samples as samples
import openpyxl
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

import sunfirm

MARKUP = '<img src=x onerror="window.ran=1">&amp;'


def check_screen(page):
    """The report in the frame has tests of its own."""
    found = Axe().run(page, options={"iframes": False, "resultTypes": ["violations"]}).response["violations"]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in found] == []
    assert not re.findall(r"tuple|dictionar|--[a-z]|undefined|NaN|\[object", page.inner_text("body"))
    size = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.set_viewport_size(size)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def answer(page, opener, action, **fields):
    press(page, opener)
    for label, text in fields.items():
        page.get_by_role("dialog").get_by_label(label).fill(text)
    check_screen(page)
    press(page, action)


def report_of(page, name):
    """Once the run has ended and its figures are drawn."""
    report = page.frame_locator(f'iframe[src$="{name}"]').locator("body[data-drawn]")
    report.wait_for()
    check_screen(page)
    return report


def test_from_the_empty_page_through_life_assessment_tariff_and_a_price_to_the_pdf_and_the_workbook(
    app, page
):
    press(page, "Start with your own site")
    page.locator('[id="site.weather"]').set_input_files(app.weather)
    expect(page.locator('[id="picture:site"]')).to_contain_text("4 days")
    for name in ("solar_field", "thermal_storage", "heater", "power_block"):
        page.locator(f'[id="offer:{name}"]').press("Space")
    press(page, "Design the plant")
    report_of(page, "001-my-plant")

    answer(page, "Change the stages", "Start the design", **{"Stages end after": "10, 20"})
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("25")
    check_screen(page)
    page.get_by_role("dialog").get_by_label("Stages end after").fill("20, 25")
    press(page, "Start the design")
    report_of(page, "002-my-plant")
    life = sunfirm.load_result(app.folder / "002-my-plant")
    assert life.tables["stages"]["last_year"].tolist() == [20, 25]
    assert life.coverage == pytest.approx(0.8, abs=1e-4)

    press(page, "Assess the plant")
    page.get_by_role("dialog").get_by_label("Strategy").select_option("optimal")
    page.get_by_label("Draws").fill("2")
    expect(page.get_by_role("status")).to_contain_text("4 operating years")
    check_screen(page)
    press(page, "Start the assessment")
    report = report_of(page, "003-my-plant")
    again = sunfirm.assess(life, life_years=[20, 25], strategy="optimal", draws=2, jobs=1)
    with page.expect_download() as download:
        page.get_by_role("link", name="Table").press("Enter")
    assert pd.read_csv(download.value.path())["coverage"].tolist() == pytest.approx(
        again.years["coverage"].tolist()
    )
    expect(report).to_contain_text(re.compile(rf"{100 * again.chance:.0f}\s% of the operating years"))

    answer(page, "Curve", "Cancel")
    press(page, "Curve")
    page.get_by_role("combobox", name="Number").select_option("pv.capex_per_kw")
    page.get_by_label("Step", exact=False).and_(page.locator("input")).fill("20")
    expect(page.get_by_role("status")).to_have_text("This takes 3 designs.")
    press(page, "Draw the curve")
    report_of(page, "004-my-plant")
    curve, price = pd.read_csv(app.folder / "004-my-plant/sweep.csv"), life.scenario.pv.capex_per_kw
    assert curve["pv.capex_per_kw"].tolist() == pytest.approx([0.8 * price, price, 1.2 * price])
    assert curve["annual_cost"].is_monotonic_increasing
    assert curve["annual_cost"][1] == pytest.approx(life.annual_cost, rel=0.005)

    answer(page, "Find the tariff to bid", "Start the design", **{"Target equity IRR": "14"})
    report = report_of(page, "005-my-plant")
    bid = sunfirm.load_result(app.folder / "005-my-plant")
    assert (bid.figures["equity_irr"], bid.scenario.finance.loan.share) == (
        pytest.approx(0.14, abs=1e-4),
        0.7,
    )
    tariff = bid.figures["tariff_per_mwh"]
    expect(page.get_by_role("complementary")).to_contain_text(f"The tariff to bid is {tariff:.4g} USD/MWh")

    # A browser without a screen shows no print dialog, so the PDF is made from the frame's own address.
    report.evaluate("(body) => addEventListener('beforeprint', () => (body.dataset.printed = 'yes'))")
    press(page, "PDF")
    expect(report).to_have_attribute("data-printed", "yes")
    with page.context.new_page() as alone:
        alone.goto(report.evaluate("location.href"))
        alone.wait_for_selector("body[data-drawn]")
        sheets = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(alone.pdf(format="A4"))).pages]
    assert "My plant" in sheets[0]
    assert f"{tariff:.1f}" in sheets[0] or f"{tariff:.0f}" in sheets[0]
    assert "save as PDF" not in sheets[0]

    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").press("Enter")
    book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
    assert pytest.approx(tariff) in [cell for row in book["Summary"].values for cell in row]
    assert "Financing" in book.sheetnames

    page.get_by_role("link", name="Runs").press("Enter")
    expect(page.get_by_role("region", name="What was changed")).to_contain_text(
        re.compile("Least tariff.*Target equity IRR")
    )
    check_screen(page)


def test_other_weather_is_one_drop_and_a_run_is_renamed_and_deleted(app, page):
    app.run("design", content=app.plant())
    page.get_by_role("link", name="Runs").press("Enter")
    page.get_by_role("link", name="Town").press("Enter")
    expect(page.get_by_role("button", name="Design for the life")).to_have_class("primary")
    answer(page, "Tornado chart", "Cancel")
    answer(page, "Run by a strategy", "Cancel")
    zone = page.locator("#other-weather")
    zone.set_input_files(app.load)
    expect(page.locator("#message")).to_contain_text("load.csv")
    dull = samples.sky(4).assign(
        **{name: (0.7 * samples.sky(4)[name]).round() for name in ("ghi", "dni", "dhi")}
    )
    zone.set_input_files({"name": "dull.epw", "mimeType": "text/plain", "buffer": samples.epw(dull).encode()})
    report_of(page, "002-town")
    expect(page.locator(".badge")).to_have_text("Misses the goal")
    design, test = (sunfirm.load_result(app.folder / name) for name in ("001-town", "002-town"))
    assert test.sizes == design.sizes
    assert 0.3 < test.coverage < 0.58

    answer(page, "Rename 002-town", "Save the name", Name=MARKUP)
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.get_by_role("link", name="Runs").press("Enter")
    expect(page.locator("tbody time")).to_have_count(2)
    answer(page, "Delete 001-town", "Cancel")
    press(page, "Delete 001-town")
    expect(page.get_by_role("dialog")).to_contain_text("Test on other weather, 002-town")
    press(page, "Delete the run")
    expect(page.locator("tbody th a")).to_have_text([MARKUP])
    assert sorted(path.name for path in app.folder.glob("0*")) == ["002-town", "002-town.yaml"]
    page.get_by_role("link", name=MARKUP).press("Enter")
    report_of(page, "002-town")
    assert page.evaluate("[window.ran, document.querySelector('img')]") == [None, None]


def test_an_assessment_shows_its_progress_stops_and_goes_on(app, page, monkeypatch):
    app.run("design", content=app.plant())
    assess, reused = sunfirm.assess, []

    def held_after_one_year(*arguments, progress, **options):
        def hear(line):
            progress(line)
            if line.startswith("1 of 3"):
                assert app.runner.job.stop.wait(180)

        assess(*arguments, progress=hear, jobs=1, **options)

    monkeypatch.setattr(sunfirm, "assess", held_after_one_year)
    page.goto(page.url.partition("#")[0] + "#run/001-town")
    press(page, "Assess the plant")
    page.get_by_role("dialog").get_by_label("Strategy").select_option("optimal")
    page.get_by_label("Draws").fill("3")
    press(page, "Start the assessment")
    expect(page.locator(".tiles")).to_contain_text("1 of 3 operating years")
    check_screen(page)
    press(page, "Stop after the next operating year")
    expect(page.locator(".badge")).to_have_text("Stopped")
    check_screen(page)
    monkeypatch.setattr(
        sunfirm, "assess", lambda *given, **options: reused.append(assess(*given, jobs=1, **options).reused)
    )
    press(page, "Go on with it")
    report_of(page, "002-town")
    assert reused == [2]
