"""What follows from a finished plant, and how runs are renamed and deleted, without a browser."""

import shutil
from functools import partial
from pathlib import Path

import input_samples as samples
import pandas as pd
import pytest

import sunfirm
from sunfirm.app.variable_numbers import variable_numbers


@pytest.fixture(autouse=True)
def _on_one_core(monkeypatch):
    for name in ("assess", "sweep"):
        monkeypatch.setattr(sunfirm, name, partial(getattr(sunfirm, name), jobs=1))


def weather_file(app, name, share=1.0, start="2019-03-01"):
    sky = samples.sky(4, start=start)
    sky = sky.assign(**{part: (share * sky[part]).round() for part in ("ghi", "dni", "dhi")})
    return app.upload(name, samples.epw(sky).encode())


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize("example", sunfirm.example_names())
def test_every_number_that_is_offered_has_a_name_of_its_own_and_can_be_set(example):
    scenario = sunfirm.load_scenario(example)
    numbers = variable_numbers(scenario.model_dump(mode="json"))
    assert len({(each["section"], each["label"], each["unit"]) for each in numbers}) == len(numbers)
    values = {each["key"]: each["value"] for each in numbers if each["value"] is not None}
    assert len(values) > 20
    assert sunfirm.load_scenario(scenario, values).model_dump(exclude={"provenance"}) == scenario.model_dump(
        exclude={"provenance"}
    )


def test_a_tornado_varies_a_price_a_tariff_and_a_number_of_a_named_unit(app):
    market = {"price": {"tariff": [{"per_mwh": 10, "from_hour": 10, "to_hour": 14}, {"per_mwh": 20}]}}
    app.run("design", content=app.plant(market=market, units={"east": {"kind": "pv", "capex_per_kw": 500}}))
    numbers = {each["key"]: each for each in app.ask("plant", name="001-town")["numbers"]}
    shown = [numbers["units.east.capex_per_kw"][part] for part in ("section", "label", "unit", "value")]
    assert shown == ["east", "Capital cost", "¤/kW", 500]
    values = {"units.east.capex_per_kw": ["-20%"], "market.price.tariff": ["+10%"], "goal.coverage": [0.7]}
    run = app.run("vary", name="001-town", values=values, one_at_a_time=True)
    assert (run["task"], run["state"], run["source"]) == ("sweep", "done", "001-town")
    table = pd.read_csv(app.folder / "002-town/sweep.csv")
    assert table["units.east.capex_per_kw"].tolist() == [500, 400, 500, 500]
    assert table["status"].tolist() == ["optimal"] * 4


@pytest.mark.parametrize("values", [[0.4, 0.5, 0.6], ["-25%", "+0%", "+25%"]], ids=str)
def test_a_curve_that_is_stopped_keeps_its_finished_points(app, monkeypatch, values):
    app.run("design", content=app.plant())
    sweep, said = sunfirm.sweep, []

    def stopped_after_one_point(*arguments, progress=said.append, **options):
        def hear(line):
            if line.startswith("1 of"):
                app.runner.job.stop.set()
            progress(line)

        return sweep(*arguments, progress=hear, **options)

    monkeypatch.setattr(sunfirm, "sweep", stopped_after_one_point)
    run = app.run("vary", name="001-town", values={"goal.coverage": values}, one_at_a_time=False)
    assert (run["state"], run["was_stopped"], said) == (
        "done",
        True,
        ["1 points: 0 to solve, 1 finished earlier"],
    )
    _, point = app.send("GET", "/table?run=002-town").text.splitlines()
    assert point.startswith("0.4,optimal" if values[0] == 0.4 else "0.45,optimal")


def test_a_plant_with_a_life_is_tested_on_other_weather_at_its_weakest(app):
    app.run("design", content=app.plant(life={"stage_ends": [20, 25]}))
    design = sunfirm.load_result(app.folder / "001-town")
    run = app.run("weather", name="001-town", files=[weather_file(app, "same.epw")])
    test = sunfirm.load_result(app.folder / run["name"])
    assert test.coverage == pytest.approx(design.coverage, abs=0.005)
    assert f"year {test.life_year} of its life" in run["about"][-1]
    assert "Go on from that plant's design" in app.ask("plant", name=run["name"])["problem"]

    files = [weather_file(app, "dull.epw", 0.7, "2020-03-01"), weather_file(app, "same.epw")]
    run = app.run("weather", name="001-town", files=files)
    years = pd.read_csv(app.folder / run["name"] / "years.csv")
    assert (run["task"], years["life_year"].tolist()) == ("assessment", [20, 20, 25, 25])
    assert years["terms_missed"].tolist() == [1, 0, 1, 0]


def test_other_weather_keeps_the_clock_of_the_place_but_not_the_dates_of_the_old_file(app):
    content = app.plant()
    content["site"] |= {"timezone": "Europe/Rome", "from": "2019-03-02", "time_shift_minutes": 10}
    app.run("design", content=content)
    run = app.run("weather", name="001-town", files=[weather_file(app, "next.epw")])
    site = sunfirm.load_result(app.folder / run["name"]).scenario.site
    assert (site.timezone, site.model_dump()["from"], site.time_shift_minutes) == ("Europe/Rome", None, None)
    assert "hold here too: Time zone." in run["about"][1]

    south = app.upload("south.epw", app.weather.read_bytes().replace(b",37.0,15.0,", b",33.0,15.0,"))
    run = app.run("weather", name="001-town", files=[south])
    assert sunfirm.load_result(app.folder / run["name"]).scenario.site.timezone is None
    assert "another place" in run["about"][1]
    mixed = app.ask("weather", name="001-town", files=[south, "inputs/next.epw"], options={})
    assert "different places" in mixed["problem"]


def test_the_tariff_takes_the_place_of_a_demand_price_and_the_loan_that_of_a_debt(app):
    factors = [{"times": 2, "from_hour": 18, "to_hour": 22}, {"times": 1}]
    market = {"demand_price": {"constant_per_mwh": 90, "factors": factors}}
    app.run(
        "design", content=app.plant(market=market, finance={"debt": {"share": 0.5, "interest_rate": 0.03}})
    )
    terms = {
        "target_equity_irr": 0.1,
        "inflation": 0.02,
        "loan.share": 0.6,
        "loan.interest_rate": 0.06,
        "loan.years": 15,
    }
    run = app.run("financing", name="001-town", terms=terms)
    bid = sunfirm.load_result(app.folder / run["name"])
    assert (bid.figures["equity_irr"], run["tariff_per_mwh"]) == pytest.approx((0.1, bid.objective), abs=1e-4)
    assert [period.times for period in bid.scenario.market.demand_price.factors] == [2, 1]

    asked = {"files": [], "strategy": "optimal", "draws": 0, "in_every_year": False, "dscr": 1.2}
    run = app.run("assess", name=run["name"], **asked)
    lender = pd.read_csv(app.folder / run["name"] / "financing.csv")
    assert lender["dscr_p50"][1:16].min() == pytest.approx(bid.figures["min_dscr"], rel=0.01)


def test_deleting_takes_the_own_files_of_a_run_and_leaves_all_others(app):
    app.run("design", content=app.plant())
    before = files_in(app.folder)
    app.run("vary", name="001-town", values={"goal.coverage": [0.5]}, one_at_a_time=False)
    app.run("assess", name="001-town", files=[], strategy="optimal", draws=0, in_every_year=False, dscr=None)
    assert [app.ask("delete", name=name) for name in ("002-town", "003-town")] == [{"kept": []}] * 2
    assert files_in(app.folder) == before
    assert not list(app.folder.glob("00[23]*"))

    (app.folder / "001-town/notes.txt").write_text("mine")
    reader = app.plant(demand={"file": "001-town/timeseries.csv", "column": "export_mw"})
    app.upload("next.yaml", sunfirm.Draft(reader).to_yaml().encode())
    assert "is an input of next.yaml" in app.ask("delete", name="001-town")["problem"]
    (app.folder / "next.yaml").unlink()
    assert app.ask("delete", name="001-town") == {"kept": ["001-town/notes.txt"]}
    assert files_in(app.folder) == ["001-town/notes.txt", "inputs/town.epw"]


def test_a_run_of_the_command_line_is_renamed_and_deleted_without_its_scenario(app):
    shutil.copytree(Path(__file__).parents[1] / "released" / "format-1", app.folder / "old")
    (run,) = app.ask("runs", "GET")["runs"]
    scenario = app.folder / f"{run['name']}.yaml"
    scenario.write_text("name: mine")
    assert "pv.capex_per_kw" in [each["key"] for each in app.ask("plant", name=run["name"])["numbers"]]
    assert "X-Sunfirm-Prints" not in app.send("HEAD", f"/report?run={run['name']}").headers
    assert "Give a name" in app.ask("rename", name=run["name"], title=" ")["problem"]
    app.ask("rename", name=run["name"], title="../Base  case")
    (renamed,) = app.ask("runs", "GET")["runs"]
    assert [renamed[key] for key in ("name", "title", "time")] == [run["name"], "../Base case", run["time"]]
    app.ask("delete", name=run["name"])
    assert (app.ask("runs", "GET")["runs"], scenario.read_text()) == ([], "name: mine")


def test_neither_a_run_in_progress_nor_its_plant_can_be_deleted(app, monkeypatch):
    app.run("design", content=app.plant())
    monkeypatch.setattr(sunfirm, "sweep", lambda *_, **__: app.runner.job.stop.wait(120))
    app.ask("vary", name="001-town", values={"goal.coverage": [0.5]}, one_at_a_time=False, options={})
    for name in ("001-town", "002-town"):
        assert "in progress" in app.ask("delete", name=name)["problem"]
