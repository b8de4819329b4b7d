"""What the server does for the page, without a browser."""

import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import input_samples as samples
import pytest
import yaml

import sunfirm
from sunfirm.app.runner import JobRunner
from sunfirm.site.files.weather import pvgis


def test_the_command_prints_its_address_serves_the_page_and_ends_on_ctrl_c(tmp_path):
    command = [sys.executable, "-m", "sunfirm", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[-1]
            with build_opener(ProxyHandler({})).open(address, timeout=120) as page:
                assert b"<title>Sunfirm</title>" in page.read()
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 0
        finally:
            process.kill()
    assert [path.name for path in tmp_path.iterdir()] == ["sunfirm-runs"]


def test_every_example_opens_without_an_error_and_means_what_it_meant(app):
    for example in app.ask("start", "GET")["examples"]:
        content = app.ask("open", kind="example", name=example["name"])["draft"]["content"]
        assert app.review(content)["errors"] == {}
        assert sunfirm.load_scenario(content) == sunfirm.load_scenario(example["name"])
    assert app.ask("runs", "GET")["scenarios"] == []


def test_errors_come_by_key_with_the_values_of_the_set(app):
    schedule = {"schedule": [{"mw": 5}, {"mw": -1}]}
    review = app.review(app.plant(goal={"coverage": 80}, demand=schedule, pv={"tilt": 3}, colour="red"))
    assert set(review["errors"]) == {"goal.coverage", "demand.schedule[1].mw", "pv.tilt", "colour"}
    assert review["filled"]["pv"]["capex_per_kw"] == sunfirm.load_scenario("example").pv.capex_per_kw


def test_a_load_is_drawn_as_the_run_will_use_it_and_asks_what_is_unclear(app):
    demand = {"file": app.upload("load.csv", app.load.read_bytes())}
    unclear = app.ask("picture", content=app.plant(demand=demand), key="demand")
    assert unclear["questions"] == [{"name": "column", "answers": ["North", "South"]}]
    picture = app.ask(
        "picture", content=app.plant(demand=demand | {"column": "North", "peak_mw": 4}), key="demand"
    )
    (series,) = picture["series"]
    assert (series["sum"], series["sum_unit"], picture["zone"]) == (pytest.approx(4 * 72), "MWh", "UTC+0100")
    assert series["mean_day"] == [2] * 8 + [4] * 12 + [2] * 4
    assert series["grid"][8] == [4] * 4
    assert "timezone" in [question["name"] for question in picture["questions"]]
    without_site = app.ask("picture", content={"demand": demand | {"column": "North"}}, key="demand")
    assert (without_site["series"][0]["sum"], without_site["zone"]) == (4 * 720, None)


def test_a_tariff_is_drawn_on_the_calendar_of_the_load(app):
    """The weather's four days begin on a Friday in 2019, and on a Monday in the load's year."""
    load = app.upload("load.csv", app.load.read_bytes().replace(b"2019", b"2021"))
    market = {"price": {"tariff": [{"per_mwh": 10, "days": "weekend"}, {"per_mwh": 50}]}}
    means = [
        app.ask("picture", content=app.plant(demand=demand, market=market), key="market.price")["series"][0][
            "mean"
        ]
        for demand in ({"constant_mw": 1}, {"file": load, "column": "North"}, {"file": load})
    ]
    assert means == [30, 50, 30]


def test_profiles_and_a_wind_file_are_drawn_too(app):
    time = samples.hours("2019-03-01T00:00+01:00", 48)
    profiles = app.upload("own.csv", samples.table(time, pv_mw_per_mwp=[0, 0.5] * 24).encode())
    picture = app.ask("picture", content={"site": {"profiles": profiles}, "pv": {}}, key="site")
    assert [(series["label"], series["sum"]) for series in picture["series"]] == [("PV", 12)]
    site = app.plant()["site"] | {"wind": app.upload("mast.srw", samples.srw([6] * 8760).encode())}
    assert app.ask("picture", content={"site": site}, key="site.wind")["series"][-1]["mean"] == 7


def test_weather_by_coordinates_comes_from_the_cache(app, tmp_path, monkeypatch):
    monkeypatch.setenv("SUNFIRM_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("SUNFIRM_PVGIS_URL", "unset:")  # so that no fault can reach the real service
    year = samples.sky(365, start="2019-01-01")
    pvgis.cached_path(37, 15).write_text(samples.pvgis_json(year))
    site = {"weather": "pvgis", "latitude": 37, "longitude": 15}
    picture = app.ask("picture", content={"site": site}, key="site")
    assert picture["series"][0]["sum"] == pytest.approx(year["dni"].sum() / 1000)
    assert (picture["days"], picture["latitude"]) == (365, 37)


def test_a_run_is_an_ordinary_scenario_file_and_result_folder(app):
    content = app.plant(pv={"size_mwp": {"max": 500}})
    run = app.run("design", content=content)
    assert (run["name"], run["state"], run["status"]) == ("001-town", "done", "optimal")
    result = sunfirm.load_result(app.folder / "001-town")
    assert sunfirm.load_scenario(app.folder / "001-town.yaml") == result.scenario
    assert yaml.safe_load(app.send("GET", "/scenario?run=001-town").data) == content
    assert app.ask("open", kind="run", name="001-town")["draft"]["content"] == content
    (app.folder / "001-town.yaml").write_text(yaml.safe_dump(content | {"goal": {"coverage": 0.1}}))
    assert app.ask("open", kind="run", name="001-town")["draft"]["content"]["goal"] == {"coverage": 0.6}

    run = app.run("dispatch", name="001-town", strategy="optimal")
    assert (run["name"], run["method"]) == ("002-town", "optimal")
    assert sunfirm.load_scenario(app.folder / "002-town.yaml").pv.size_mwp.given == result.sizes.pv_mwp


def test_a_failed_run_keeps_its_scenario_and_its_reason_beyond_a_restart(app):
    content = app.plant(goal={})
    app.run("design", content=content)
    app.flask.config["RUNNER"] = JobRunner(app.workspace)
    (run,) = app.ask("runs", "GET")["runs"]
    assert (run["state"], list(run["errors"])) == ("failed", ["goal.coverage"])
    assert app.ask("open", kind="run", name=run["name"])["draft"]["content"] == content


def test_one_run_at_a_time_and_a_fault_ends_only_that_run(app, monkeypatch):
    release = threading.Event()

    def faulty(*_, **__):
        release.wait(120)
        raise ZeroDivisionError

    monkeypatch.setattr(sunfirm, "design", faulty)
    app.ask("design", content=app.plant(), options={})
    assert "in progress" in app.ask("design", content=app.plant(), options={})["problem"]
    release.set()
    app.wait()
    assert "ZeroDivisionError" in app.run("design", content=app.plant())["errors"][""]


def test_edits_are_kept_when_another_scenario_or_another_tab_takes_the_form(app):
    revision = app.ask("open", kind="new", name="")["draft"]["revision"]
    assert app.review(app.plant(name="First tab"), revision)["kept"] is None
    kept = [
        app.review(app.plant(name="Second tab"), revision)["kept"],
        app.ask("open", kind="new", name="")["kept"],
    ]
    assert [sunfirm.load_scenario(app.folder / name).name for name in kept] == ["First tab", "Second tab"]
    assert app.ask("open", kind="new", name="")["kept"] is None


def test_a_folder_of_the_first_release_is_listed_and_keeps_its_values_in_the_form(app):
    shutil.copytree(Path(__file__).parents[1] / "released" / "format-1", app.folder / "old")
    (run,) = app.ask("runs", "GET")["runs"]
    made_with = sunfirm.load_result(app.folder / run["name"]).scenario
    content = app.ask("open", kind="run", name=run["name"])["draft"]["content"]
    again = sunfirm.load_scenario(
        content | {"site": {"weather": str(app.weather)}, "demand": {"constant_mw": 1}}
    )
    for section in ("finance", "pv", "solar_field", "thermal_storage", "power_block", "battery"):
        assert getattr(again, section) == getattr(made_with, section)
