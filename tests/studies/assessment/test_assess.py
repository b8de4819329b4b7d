"""Assessments of small plants: a flat demand of 10 MW, and full sun from 6 to 18 h."""

import distributed
import numpy as np
import pandas as pd
import pytest
from browsing import browser  # noqa: F401
from input_samples import plain_weather, sky
from pytest import approx
from short_plants import scenario_on
from typer.testing import CliRunner

import sunfirm
from sunfirm.cli.main import app
from sunfirm.report.assessment_answer import assessment_verdict
from sunfirm.results.chances import level_of, likely_range

SUN = np.repeat([0.0, 1.0, 0.0], [6, 12, 6])
CLEARNESS = {2021: 1.0, 2022: 0.8, 2023: 0.9}


def ageing_pv(folder, clearness, first_time="2021-01-01", **sections):
    keys = {
        "finance": {"lifetime_years": 20},
        "life": {"stage_ends": [10, 20]},
        "demand": {"constant_mw": 10},
        "market": {"demand_price": 50},
        "goal": {"coverage": 0.42},
        "pv": {"size_mwp": 10, "fixed_om_per_kw": 10, "ageing_per_year": 0.005},
    }
    series = {"pv_mw_per_mwp": np.concatenate([np.tile(SUN * share, days) for share, days in clearness])}
    return scenario_on(folder, series, first_time=first_time, **keys | sections)


@pytest.fixture(scope="module")
def three_years(tmp_path_factory):
    folder = tmp_path_factory.mktemp("years")
    plant = ageing_pv(folder, [(share, 365) for share in CLEARNESS.values()])
    options = {"life_years": [1, 20], "strategy": "firm", "draws": 0, "jobs": 1}
    return sunfirm.assess(plant, output=folder / "out", **options), folder / "out"


def test_each_row_is_the_aged_plant_in_its_weather_year(three_years):
    assessment, folder = three_years
    years = pd.read_csv(folder / "years.csv")
    assert list(zip(years["life_year"], years["weather_year"], strict=True)) == [
        (age, year) for age in (1, 20) for year in CLEARNESS
    ]
    share = years["weather_year"].map(CLEARNESS) * 0.995 ** (years["life_year"] - 1)
    assert years["coverage"].tolist() == approx(share / 2)
    assert years["annual_revenue"].tolist() == approx(share * 43_800 * 50)
    assert years["annual_om"].tolist() == approx([100_000] * 6)
    assert years["terms_missed"].tolist() == [0, 1, 0, 0, 1, 1]
    assert assessment.chances["chance"].tolist() == approx([2 / 3, 1 / 3])


def test_the_steps_lead_from_the_new_plant_to_the_p90(three_years):
    steps, aged = three_years[0].steps, 0.995**19
    assert steps["cause"].tolist() == ["new plant", "ageing", "rule", "weather"]
    assert steps["value"].tolist() == approx([0.45, 0.45 * aged, 0.45 * aged, 0.4 * aged], abs=1e-6)


def test_the_first_screen_has_the_verdict_the_threat_and_a_picture(three_years, browser):  # noqa: F811
    page, errors = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", errors.append)
    page.goto((three_years[1] / "report.html").as_uri())
    for words in ("The contract does not hold", "The greatest threat is poor weather, at a cost of 4.5"):
        assert page.get_by_text(words).bounding_box()["y"] < 500
    picture = page.locator(".main-svg").first.bounding_box()
    assert picture["y"] + picture["height"] <= 800
    assert errors == []


def test_a_design_is_run_with_its_later_purchases_as_a_dispatch_runs_it(tmp_path):
    battery = {"capex_per_kwh": 100, "ageing_per_year": 0.02, "lifetime_years": 10, "can_add": True}
    pv = {"capex_per_kw": 1000, "ageing_per_year": 0.01, "can_add": True}
    goal = {"coverage": 0.8, "floors": [{"coverage": 1, "penalty_per_mwh": 1}]}
    design = sunfirm.design(ageing_pv(tmp_path, [(1, 1), (0.6, 1)], pv=pv, battery=battery, goal=goal))
    years = sunfirm.assess(design, life_years=[3, 11, 20], strategy="optimal", draws=0, jobs=1).years
    for row in years.to_dict("records"):
        alone = sunfirm.dispatch(design, life_year=row["life_year"], jobs=1)
        for name in ("coverage", "annual_export_mwh", "annual_revenue", "annual_om"):
            assert row[name] == approx(getattr(alone, name))
        assert row["annual_penalty_cost"] == approx(alone.terms[1].annual_penalty)
    assert years["terms_missed"].tolist() == [0, 0, 0]


def test_weather_files_keep_their_calendar_year_and_their_own_days(tmp_path):
    """2012 lacks its 29 February, and so does not lie on its own calendar."""
    sun = sky(366, start="2012-01-01")
    short = sun[(sun.index.month != 2) | (sun.index.day != 29)]
    (tmp_path / "a.csv").write_text(plain_weather(short))
    (tmp_path / "b.csv").write_text(plain_weather(short.set_axis(short.index + pd.DateOffset(years=3))))
    plant = {
        "site": {"weather": str(tmp_path / "b.csv")},
        "pv": {"size_mwp": 9},
        "demand": {"constant_mw": 5},
    }
    years = sunfirm.assess(plant, weather=tmp_path / "?.csv", strategy="optimal", draws=0, jobs=1).years
    assert years["weather_year"].tolist() == [2012, 2015]
    assert years["annual_export_mwh"][1] == approx(sunfirm.dispatch(plant, jobs=1).annual_export_mwh)


@pytest.fixture
def risky(tmp_path):
    pv = {"size_mwp": 20, "ageing_per_year": 0.01, "output_uncertainty": 0.1}
    battery = {"size_mwh": 100, "power_mw": 10, "availability": 0.8, "outage_hours": 5}
    return ageing_pv(tmp_path, [(1, 2), (0.7, 2)], pv=pv, battery=battery)


def test_a_seed_gives_one_table_on_one_core_on_two_on_a_cluster_and_after_an_interruption(risky, tmp_path):
    options, folder = {"life_years": [1, 9], "draws": 2, "seed": 5}, tmp_path / "out"

    def interrupt(line):
        if line.startswith("2 of 4"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sunfirm.assess(risky, output=folder, jobs=1, progress=interrupt, **options)
    with (folder / "finished" / "years.jsonl").open("a") as journal:
        journal.write('\n{"inputs": "cut sh')
    resumed = sunfirm.assess(risky, output=folder, jobs=1, **options)
    assert resumed.reused == 2
    assert resumed.years["coverage"].nunique() == 4
    pd.testing.assert_frame_equal(
        sunfirm.assess(risky, jobs=2, **options).years, resumed.years, check_exact=True
    )
    local = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp", **local) as cluster:
        remote = sunfirm.assess(risky, scheduler=cluster.scheduler_address, **options)
    pd.testing.assert_frame_equal(remote.years, resumed.years, check_exact=True)
    other = sunfirm.assess(risky, output=folder, jobs=1, **options | {"seed": 6})
    assert not set(other.years["coverage"]) & set(resumed.years["coverage"])


def test_a_plant_without_life_says_what_it_knows_nothing_of_and_does_not_start_empty(tmp_path):
    keys = {"life": None, "pv": {"size_mwp": 25}, "battery": {"size_mwh": 130, "power_mw": 15}}
    plant = ageing_pv(tmp_path, [(1, 2)], goal={"coverage": 1}, **keys)
    assessment = sunfirm.assess(plant, strategy="firm", jobs=1)
    assert assessment.years[["life_year", "draw", "coverage"]].to_numpy().tolist() == [[1, 1, approx(1)]]
    for words in ("nothing of ageing", "nothing of other weather years", "No outages", "taken as exact"):
        assert words in " ".join(assessment.warnings)
    assert assessment_verdict(assessment).title.endswith("in this one weather year, while the plant is new")


def test_the_command_runs_a_plant_that_has_no_terms(tmp_path):
    market = {"price": {"constant_per_mwh": 40}}
    plant = ageing_pv(tmp_path, [(1, 1)], demand=None, market=market, goal={"objective": "max_npv"})
    sunfirm.save_result(sunfirm.design(plant), tmp_path / "plant")
    arguments = [
        "assess",
        str(tmp_path / "plant"),
        "-o",
        str(tmp_path / "out"),
        "--life-years",
        "1,5",
        "--jobs",
        "1",
    ]
    run = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert "no hard term" in run.output
    assert "The greatest threat is ageing" in run.output


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"draws": -1}, "draws: must be a whole number"),
        ({"life_years": [0, 21]}, "from 1 to 20"),
        ({"life_years": [2], "overrides": {"life": None}}, "needs the section life"),
        ({"strategy": "all"}, "choose one of"),
        ({"weather": "nowhere/*.csv"}, "no file matches"),
        ({"overrides": {"market.availability": 0.9}}, "give both availability and outage_hours"),
    ],
)
def test_bad_input_is_named(risky, options, words):
    with pytest.raises(sunfirm.InputError, match=words):
        sunfirm.assess(risky, **options)


def test_p90_is_on_the_bad_side_and_few_years_leave_a_wide_range():
    values = pd.Series(np.arange(1.0, 100))
    assert [level_of(values, name, "p90") for name in ("coverage", "annual_om")] == approx([10, 90])
    assert likely_range(1.0, 10) == approx((0.05**0.1, 1))


def test_weather_files_with_the_same_dates_are_years_of_their_own(tmp_path):
    sun = sky(365)
    for name, share in (("a", 1.0), ("b", 0.7)):
        dimmed = sun.assign(**{column: share * sun[column] for column in ("ghi", "dni", "dhi")})
        (tmp_path / f"{name}.csv").write_text(plain_weather(dimmed))
    plant = {
        "site": {"weather": str(tmp_path / "a.csv")},
        "pv": {"size_mwp": 4},
        "demand": {"constant_mw": 5},
    }
    years = sunfirm.assess(plant, weather=tmp_path / "?.csv", strategy="firm", draws=0, jobs=1).years
    assert years["annual_export_mwh"][1] == approx(0.7 * years["annual_export_mwh"][0], rel=0.05)
