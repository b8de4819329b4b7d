"""The form in a real Chromium."""

import re

import input_samples as samples
import openpyxl
import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import sunfirm

MARKUP = '=1+1</title><img src=x onerror="window.ran=1">&amp;'
WAIT_MS = 180_000


def at(page, key):
    return page.locator(f'[id="{key}"]')


def press(page, name):
    """By keyboard."""
    page.get_by_role("button", name=name).press("Enter")


def open_scenario(page, content):
    file = {"name": "plant.yaml", "mimeType": "text/yaml", "buffer": yaml.safe_dump(content).encode()}
    at(page, "scenario-file").set_input_files(file)
    at(page, "design").wait_for()


def drop(page, key, name, text):
    script = (
        "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }"
    )
    at(page, key).locator("..").dispatch_event(
        "drop", {"dataTransfer": page.evaluate_handle(script, [name, text])}
    )


def fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    return page.evaluate("document.documentElement.scrollWidth <= 360")


def test_from_uploaded_files_past_a_bad_value_to_a_report(app, page):
    press(page, "Start with your own site")
    press(page, "Design the plant")
    expect(at(page, "error:site")).to_contain_text("weather")
    expect(at(page, "site.weather")).to_be_focused()
    at(page, "site.weather").set_input_files(app.weather)
    expect(at(page, "picture:site")).to_contain_text("4 days from 2019-03-01 00:00 UTC+01:00")
    at(page, "picture:site").locator(".hm image").wait_for()

    at(page, "mode:demand:Constant").press("ArrowRight")
    page.keyboard.press("ArrowRight")
    drop(page, "demand.file", "load.csv", app.load.read_text())
    press(page, "North")
    expect(at(page, "picture:demand")).to_contain_text("2,880 MWh")
    expect(at(page, "picture:demand")).to_contain_text("names no unit")
    at(page, "demand.unit").fill("kW")  # it has come out of its fold
    page.keyboard.press("Enter")
    expect(at(page, "picture:demand")).to_contain_text("2.88 MWh")
    at(page, "demand.unit").fill("MW")

    for name in ("solar_field", "thermal_storage", "heater", "power_block"):
        at(page, f"offer:{name}").press("Space")
    at(page, "goal.coverage").fill("60")
    expect(at(page, "error:goal.coverage")).to_contain_text("for 60 % write 0.6")
    at(page, "name").press("Control+Enter")
    expect(at(page, "goal.coverage")).to_be_focused()
    at(page, "goal.coverage").fill("60 %")
    expect(at(page, "error:goal.coverage")).to_be_empty()
    assert fits_a_phone(page)
    page.keyboard.press("Control+Enter")

    report = page.frame_locator("iframe")
    report.locator("body[data-drawn]").wait_for()
    expect(report.locator("body")).to_contain_text("Proven optimal")
    assert fits_a_phone(page)
    result = sunfirm.load_result(app.folder / "001-my-plant")
    assert result.timeseries["demand_mw"].sum() == pytest.approx(4 * 720)
    assert result.coverage >= 0.6 - 1e-6
    assert result.scenario.power_block is None


def test_a_run_outlives_a_reload_and_stops_with_its_best_plan(app, page, monkeypatch):
    design = sunfirm.design

    def held_at_the_first_plan(scenario, *, progress, stop, **options):
        def hear(state):
            progress(state)
            if state.gap is not None:
                stop.wait(WAIT_MS / 1000)

        return design(scenario, progress=hear, stop=stop, **options)

    monkeypatch.setattr(sunfirm, "design", held_at_the_first_plan)
    block = {"size_mw": {"min": 2, "max": 20}}
    thermal = {"solar_field": {}, "thermal_storage": {}, "heater": {}, "power_block": block}
    open_scenario(page, app.plant(**thermal, goal={"coverage": 0.8}))
    page.get_by_text("Advanced").press("Enter")
    at(page, "solver.gap").fill("0")
    press(page, "Design the plant")
    live = re.compile(r"Best annual cost[\d.]+ million USDBound[\d.]+ million USDGap[\d.]+ %")
    expect(page.locator(".tiles")).to_contain_text(live)
    best = app.runner.job.progress["best"]
    page.reload()
    expect(page.locator(".tiles")).to_contain_text(live)
    page.get_by_role("link", name="Scenario").press("Enter")
    expect(at(page, "solver.gap")).to_have_value("0")
    at(page, "running").press("Enter")
    press(page, "Stop and keep the best plan")
    expect(page.locator(".badge")).to_contain_text("Stopped, gap")
    result = sunfirm.load_result(app.folder / "001-town")
    assert result.status == "feasible"
    assert result.annual_cost <= best * (1 + 1e-6)


def test_a_unit_is_added_named_given_its_own_site_and_designed(app, page):
    open_scenario(page, app.plant())
    for kind in ("generator", "wind"):
        at(page, f"add:{kind}").press("Enter")
    press(page, "Remove generator_2")
    at(page, "name:wind_2").fill("west")
    at(page, "name:wind_2").press("Enter")
    page.get_by_role("region", name="west").get_by_text("Its own site").press("Enter")
    at(page, "units.west.site.weather").set_input_files(app.weather)
    expect(page.get_by_role("region", name="west").locator(".tiles")).to_contain_text("Wind speed")
    press(page, "Design the plant")
    expect(page.locator(".badge")).to_contain_text("Proven")
    result = sunfirm.load_result(app.folder / "001-town")
    assert (list(result.scenario.units), "west_mw" in result.timeseries) == (["west"], True)
    assert result.scenario.units["west"].site.weather


def test_two_runs_side_by_side_with_markup_in_their_name(app, page):
    app.run("design", content=app.plant(name=MARKUP))
    page.get_by_role("link", name="Runs").press("Enter")
    page.get_by_role("link", name=MARKUP).press("Enter")
    press(page, "Edit")
    expect(at(page, "name")).to_have_value(MARKUP)
    price = page.locator('.field[data-key="pv.capex_per_kw"]')
    usual = sunfirm.load_scenario("example").pv.capex_per_kw
    expect(price).to_have_attribute("data-origin", "set")
    expect(price.locator("input")).to_have_attribute("placeholder", f"{usual:g}")
    price.locator("input").fill("333")
    expect(price).to_have_attribute("data-origin", "yours")
    press(page, "Design the plant")
    with page.expect_download(timeout=WAIT_MS) as download:
        page.get_by_role("link", name="Workbook").press("Enter")
    download.value.save_as(app.folder.parent / "book.xlsx")
    title = openpyxl.load_workbook(app.folder.parent / "book.xlsx")["Summary"]["A1"]
    assert (title.value, title.data_type) == (MARKUP, "s")
    expect(page.locator("h1")).to_have_text(MARKUP)

    page.get_by_role("link", name="Runs").press("Enter")
    changes = page.get_by_role("region", name="What was changed").locator("tbody tr")
    expect(changes).to_have_text([f"PV · Capital cost USD/kW{usual:,g}333"])
    first, second = (
        sunfirm.load_result(path.parent).annual_cost for path in sorted(app.folder.glob("*/summary.json"))
    )
    cost = page.get_by_role("region", name="What it did").locator("tr", has_text="Annual cost")
    expect(cost).to_contain_text(f"\N{MINUS SIGN}{100 * (1 - second / first):.2g} %")
    assert page.evaluate("[window.ran, document.querySelector('img')]") == [None, None]
    assert fits_a_phone(page)


def test_a_fixed_size_keeps_the_part_that_exists(app, page):
    open_scenario(page, app.plant(pv={"size_mwp": {"existing": 4, "max": 30}}))
    at(page, "mode:pv.size_mwp").select_option("Fixed")
    at(page, "pv.size_mwp.max").fill("11")
    expect(at(page, "pv.size_mwp.existing")).to_have_value("4")
    size = page.evaluate("import('/static/draft.js').then((draft) => draft.given(['pv', 'size_mwp']))")
    assert size == {"existing": 4, "min": 11, "max": 11}


def test_a_load_is_drawn_up_and_the_form_survives_a_closed_tab(app, page, address):
    open_scenario(page, app.plant(pv={"tilt": 20}))
    press(page, "Remove it")
    at(page, "mode:demand:Constant").press("ArrowRight")
    press(page, "+ Period")
    expect(at(page, "demand.schedule[0].mw")).to_be_focused()
    for text in ("30", "18", "22", "", "3, 4"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(at(page, "picture:demand")).to_contain_text(f"{4 * (4 * 30 + 20 * 10):,} MWh")
    at(page, "mode:pv.size_mwp").select_option("Fixed")
    at(page, "pv.size_mwp").fill("1,500")
    expect(at(page, "error:pv.size_mwp")).to_contain_text("1,500")
    at(page, "pv.size_mwp").fill("")  # which must not mean that the design may choose it
    press(page, "Design the plant")
    expect(at(page, "error:pv.size_mwp")).to_have_text("Is required")
    at(page, "pv.size_mwp").fill("1500")
    expect(at(page, "problems")).to_be_hidden()
    too_large = {"name": "big.csv", "mimeType": "text/csv", "buffer": b"1" * 1_000_001}
    at(page, "site.weather").set_input_files(too_large)
    expect(at(page, "error:site.weather")).to_contain_text("larger than the limit")

    other = page.context.new_page()
    page.close()
    other.goto(address)
    expect(at(other, "pv.size_mwp")).to_have_value("1500")
    periods = [{"mw": 30, "from_hour": 18, "to_hour": 22, "months": [3, 4]}, {"mw": 10}]
    expected = app.plant(demand={"schedule": periods}, pv={"size_mwp": 1500})
    assert app.ask("start", "GET")["draft"]["content"] == expected


def test_the_form_asks_for_what_a_wind_table_leaves_open(app, page):
    time = samples.hours("2019-03-01T00:00+01:00", 96)
    rows = (f"{t.isoformat()},6.25" for t in time)
    content = app.plant()
    content["site"]["wind"] = app.upload("mast.csv", samples.lines(["time,North"], rows).encode())
    open_scenario(page, content)
    picture = at(page, "picture:site.wind")
    expect(picture).to_contain_text("“Heights”")
    expect(at(page, "picture:site")).to_contain_text("DNI, sum")
    picture.get_by_label("Column, row 1").fill("North")  # the table has come out of its fold
    picture.get_by_label("Height, row 1").fill("80")
    page.keyboard.press("Enter")
    expect(picture).to_contain_text("6.25 m/s at 80 m")
    picture.locator(".hm image").wait_for()
    press(page, "Remove town.epw")
    expect(picture).to_contain_text("is shown as the file holds it")
    expect(picture.locator(".tiles")).to_contain_text("Mean6.25 m/s")


def test_every_key_of_the_schema_has_a_control(app, page):
    keys = sunfirm.scenario_keys()
    content = app.plant(**{entry["name"]: {} for entry in keys if "colour" in entry})
    open_scenario(page, content | {"demand": {"file": "none.csv"}, "heat_demand": {"constant_mw": 1}})
    script = "[...document.querySelectorAll('[data-key]')].map((node) => node.dataset.key)"
    shown = set(page.evaluate(script))
    page.get_by_text("For its whole life").click()
    shown |= set(page.evaluate(script))

    def dotted(entries, prefix=""):
        for entry in entries:
            key = prefix + entry["name"]
            yield from dotted(entry["keys"], f"{key}.") if entry["kind"] == "group" else [key]

    assert set(dotted(keys)) - shown == set()
    assert {"demand.column", "demand.annual_mwh", "heat_demand.temperature_c"} <= shown


def written(page):
    """The scenario in the form, once the server has reviewed it."""
    return page.evaluate("import('/static/draft.js').then(async (m) => (await m.save(), m.draft.content))")


def type_in(page, texts):
    for key, text in texts.items():
        at(page, key).fill(text)


def unfold_all(page):
    page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")


def test_the_life_and_the_financing_are_in_plain_sight(app, page, address):
    open_scenario(page, app.plant(units={"west": {"kind": "wind"}}))
    page.goto(f"{address}#scenario/financing")
    expect(at(page, "financing")).to_be_focused()
    expect(at(page, "finance.inflation")).to_be_in_viewport()
    type_in(page, {"finance.inflation": "2.5 %", "finance.tax.rate": "0.25", "finance.loan.share": "70%"})
    press(page, "Design the plant")
    expect(at(page, "error:finance.loan.years")).to_have_text("Is required")
    type_in(page, {"finance.loan.interest_rate": "0.06", "finance.loan.years": "18"})

    page.get_by_role("navigation").get_by_role("button", name="Life").click()
    page.get_by_text("For its whole life").click()
    type_in(page, {"life.stage_ends": "10, 25", "goal.confidence": "0.9", "battery.ageing_per_year": "3 %"})
    at(page, "life").get_by_role("group", name="west").get_by_label("More may be bought").select_option("Yes")
    at(page, "offer:pv").press("Space")
    expect(at(page, "pv.ageing_per_year")).to_have_count(0)
    expect(at(page, "problems")).to_be_hidden()
    content = written(page)
    loan = {"share": 0.7, "interest_rate": 0.06, "years": 18}
    assert content["finance"] == {"inflation": 0.025, "tax": {"rate": 0.25}, "loan": loan}
    assert (content["life"], content["goal"]["confidence"]) == ({"stage_ends": [10, 25]}, 0.9)
    assert (content["battery"], content["units"]["west"]["can_add"]) == ({"ageing_per_year": 0.03}, True)


def test_a_grey_value_names_its_source_and_help_opens_at_its_key(app, page):
    thermal = {"solar_field": {"collector": "sam_trough"}, "power_block": {}}
    open_scenario(page, app.plant(assumptions="global-2025", units={"west": {"kind": "pv"}}, **thermal))
    for key, value, source in (
        ("pv.capex_per_kw", "691", "Set “global-2025”"),
        ("pv.losses", "0.1408", "14.08 % · Set “default”"),
        ("solar_field.inlet_c", "293", "The collector"),
        ("pv.noct_c", "45", "Built-in default"),
    ):
        expect(at(page, key)).to_have_attribute("placeholder", value)
        expect(at(page, f"origin:{key}")).to_have_text(source)
    # The set gives this group as a whole.
    correction = at(page, "power_block.ambient_correction.coefficients")
    expect(correction).to_have_attribute("placeholder", re.compile(r"^1\.0847, "))
    at(page, "units.west.capex_per_kw").focus()
    expect(at(page, "help")).to_contain_text("from the assumption set “global-2025” (2025, the world")
    with page.expect_popup() as manual:
        page.keyboard.press("F1")
    expect(manual.value.locator("#key")).to_contain_text("Per kW of DC rating")
    expect(manual.value.locator("#key")).to_be_in_viewport()

    links = page.locator(".form a, #help a").evaluate_all("(all) => all.map((a) => a.getAttribute('href'))")
    assert len(links) > 8
    for link in links:
        path, _, anchor = link.partition("#")
        answer = app.send("GET", path)
        assert answer.status_code == 200 and (not anchor or f'id="{anchor}"' in answer.text), link


def test_another_currency_needs_its_own_rate(app, page):
    open_scenario(page, app.plant(battery={"capex_per_kwh": 150}))
    price, rate = at(page, "pv.capex_per_kw"), at(page, "finance.exchange_rates.USD")
    at(page, "finance.currency").fill("INR")
    expect(price).to_have_attribute("placeholder", "900 USD")
    expect(at(page, "costs")).to_contain_text("Check that these are in INR: Battery: Capital cost.")
    press(page, "Design the plant")
    expect(rate).to_be_focused()
    assert app.ask("runs", "GET")["runs"] == []
    rate.fill("83")
    expect(price).to_have_attribute("placeholder", str(900 * 83))
    at(page, "finance.currency").fill("EUR")
    expect(price).to_have_attribute("placeholder", "900 USD")
    expect(rate).to_have_value("")
    assert written(page)["finance"] == {"currency": "EUR"}


def test_a_new_file_inherits_nothing_that_described_the_last(app, page):
    of_file = {"column": "North", "unit": "kW", "timezone": "UTC+1"}
    content = app.plant(demand={"file": "elsewhere/load.csv", "peak_mw": 5} | of_file)
    content["site"] |= {"timezone": "Asia/Tokyo", "elevation_m": 35, "step_minutes": 60}
    open_scenario(page, content)
    drop(page, "demand.file", "load.csv", app.load.read_text())  # the file that the scenario means
    expect(at(page, "picture:demand")).to_contain_text("Highest5 MW")
    drop(page, "demand.file", "next.csv", app.load.read_text())
    expect(at(page, "load")).to_contain_text("now empty: Column (North), Time zone (UTC+1), Unit (kW)")
    expect(at(page, "demand.timezone")).to_have_value("")
    assert written(page)["demand"] == {"file": "inputs/next.csv", "peak_mw": 5}
    press(page, "Use them for this file too")
    assert written(page)["demand"] == {"file": "inputs/next.csv", "peak_mw": 5} | of_file
    drop(page, "site.weather", "next.epw", app.weather.read_text())
    expect(at(page, "picture:site")).to_contain_text("next.epw")
    assert written(page)["site"] == {"weather": "inputs/next.epw", "step_minutes": 60}


def test_times_are_written_as_in_a_contract_and_a_price_curve_is_a_table(app, page):
    open_scenario(
        page, app.plant(power_block={}, demand={"schedule": [{"mw": 9, "to_hour": 22.5}, {"mw": 1}]})
    )
    expect(at(page, "demand.schedule[0].to_hour")).to_have_value("22:30")
    period = {"from_hour": "18:00", "days": "Mon-Fri", "months": "6-8"}
    type_in(page, {f"demand.schedule[0].{key}": text for key, text in period.items()})
    curve = page.get_by_role("group", name="Capital cost")
    expect(curve.get_by_label("Capital cost, row 1")).to_have_value("2450")
    curve.get_by_label("Capital cost, row 2").fill("2000")
    curve.get_by_role("button", name="Remove row 5").click()
    content = written(page)
    scenario = sunfirm.load_scenario(content | {"site": {"weather": str(app.weather)}})
    first = scenario.demand.schedule[0]
    assert (first.from_hour, first.days, first.months) == (18, ("mon", "tue", "wed", "thu", "fri"), (6, 7, 8))
    assert content["power_block"]["capex_per_kw"] == [[10, 2450], [25, 2000], [50, 1640], [100, 1380]]

    paste = """(input) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", "20\\t3000\\r\\n80\\t1500\\r\\n");
      input.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }"""
    curve.get_by_label("Size, row 1").evaluate(paste)
    assert written(page)["power_block"] == {"capex_per_kw": [[20, 3000], [80, 1500]]}
    page.get_by_text("One price").click()
    at(page, "power_block.capex_per_kw").fill("1700")
    assert written(page)["power_block"] == {"capex_per_kw": 1700}


def test_the_tariff_to_bid_takes_factors_by_time_of_day(app, page):
    open_scenario(page, app.plant(goal={"objective": "min_tariff", "coverage": 0.6}))
    page.get_by_text("Factors", exact=True).click()
    press(page, "+ Period")
    peak = {"times": "2", "from_hour": "18:00", "to_hour": "22"}
    type_in(page, {f"market.demand_price.factors[0].{key}": text for key, text in peak.items()})
    factors = [{"times": 2, "from_hour": "18:00", "to_hour": 22}, {"times": 1}]
    assert written(page)["market"] == {"demand_price": {"factors": factors}}
    expect(at(page, "problems")).to_be_hidden()
    page.reload()
    expect(at(page, "market.demand_price.factors[0].times")).to_have_value("2")


def test_a_refused_file_offers_the_fields_that_mend_it(app, page):
    open_scenario(page, app.plant(site={}, demand={}))
    rows = [
        f"2019-03-0{day},{label},{','.join([str(mw)] * 24)}"
        for day, label, mw in ((4, "Day", 2), (4, "Reactive", 50), (5, "Night", 4), (5, "Reactive", 50))
    ]
    header = "Date,Kind," + ",".join(f"T{hour:02}00" for hour in range(24))
    drop(page, "demand.file", "days.csv", samples.lines([header], rows))
    picture = at(page, "picture:demand")
    picture.get_by_label("One day in each row").select_option("Yes")
    for answer in ("Day", "Night"):
        picture.get_by_role("button", name=answer, exact=True).click()
    expect(picture).to_contain_text("Sum144 MWh")
    picture.get_by_label("Unit", exact=True).fill("kWh")
    picture.get_by_label("Unit factor").fill("500")
    page.keyboard.press("Enter")
    expect(picture).to_contain_text("Sum72 MWh")


def test_a_file_of_simulated_output_asks_for_its_rating(app, page):
    text = app.load.read_text().replace("North,South", "Output (MW),Hour")
    pv = {"file": app.upload("pv.csv", text.encode()), "column": "Output"}
    open_scenario(page, app.plant(site={"profiles": {"pv": pv}}))
    at(page, "site.profiles.pv.rating_mw").fill("80")  # the refusal has opened its fold
    page.keyboard.press("Enter")
    expect(at(page, "picture:site")).to_contain_text("Sum36 MWh/MWp")


def faults_of_access(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [(fault["id"], fault["nodes"][0]["html"]) for fault in found]


def test_wrong_text_in_any_field_gets_plain_words_and_every_page_is_accessible(app, page, address):
    at(page, "example:example").wait_for()
    assert faults_of_access(page) == []
    sections = {"life": {}, "power_block": {}, "units": {"west": {"kind": "pv"}}, "pv": {"size_mwp": 5}}
    market = {"price": {"tariff": [{"per_mwh": 50}]}, "demand_price": 90}
    open_scenario(page, app.plant(**sections, market=market, demand={"file": "none.csv"}))
    unfold_all(page)
    for key in ("site.columns", "demand.select"):
        at(page, key).click()
    type_all = """(inputs, text) => inputs.forEach((input) => {
      input.value = text;
      input.dispatchEvent(new Event("input"));
    })"""
    for text in ("x: y", "-7", "3, 2", "1e9"):
        page.locator(".card .field input[type=text]").evaluate_all(type_all, text)
        written(page)
        messages = page.locator(".error p").all_text_contents()
        assert len(messages) > 50
        unfit = r"(?i)tuple|dict|mapping|float|group of keys|valid|[\[\]{}]|[a-z]\.[a-z_]{4}"
        assert [message for message in messages if re.search(unfit, message)] == []
    assert faults_of_access(page) == []
    assert fits_a_phone(page)
    for name in ("index", "financing"):
        page.goto(f"{address}manual/{name}.md")
        assert faults_of_access(page) == []
        assert fits_a_phone(page)
