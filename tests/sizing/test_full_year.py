"""The full-year method as a whole: scale, refusals, limits and the long path."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from short_plants import hybrid, scenario_on, sunny_days

import sunfirm

DAYS = [1, 0.3, 0.8, 0.6]


@pytest.fixture
def as_on_a_year(monkeypatch):
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)


def scaled_plant(folder, days, money=1.0, size=1.0):
    series, plant = sunny_days(days), hybrid()
    series["demand_mw"] = size * series["demand_mw"]
    plant["battery"] = {
        "size_mwh": {"max": 500},
        "power_mw": {"max": 100},
        "capex_per_kwh": 250,
        "capex_per_kw": 200,
    }
    for section in plant.values():
        for key, value in section.items():
            if isinstance(value, dict) and "max" in value:
                section[key] = {end: size * limit for end, limit in value.items()}
            elif isinstance(value, list):
                section[key] = [[size * mw, money * price] for mw, price in value]
            elif re.match("capex|fixed_om|variable_om|start_cost", key):
                section[key] = money * value
    plant["power_block"]["performance"] = plant["power_block"]["performance"] | {"k3_mw": -0.7163 * size}
    return scenario_on(folder, series, **plant)


@pytest.mark.parametrize(("money", "size"), [(1e4, 1), (1, 100), (1e4, 100), (1e-3, 0.01)])
@pytest.mark.parametrize("seed", range(3))
def test_currency_and_plant_size_change_nothing_but_the_scale(tmp_path, as_on_a_year, seed, money, size):
    days = np.random.default_rng(seed).uniform(0.3, 1, 4)
    plain = sunfirm.design(scaled_plant(tmp_path, days))
    scaled = sunfirm.design(scaled_plant(tmp_path, days, money, size))
    assert scaled.objective == approx(plain.objective * money * size, rel=1e-5)
    assert scaled.bound == approx(plain.bound * money * size, rel=1e-4)
    assert vars(scaled.sizes) == approx(
        {name: size * value for name, value in vars(plain.sizes).items()}, rel=2e-3, abs=1e-3 * size
    )


def test_a_goal_out_of_reach_names_the_best_coverage_and_the_limit(tmp_path):
    # 12 MWp at 0.5 give 6 of the 10 MW for half of the time.
    series = {"pv_mw_per_mwp": [0.5, 0] * 6, "demand_mw": [10] * 12}
    scenario = scenario_on(
        tmp_path, series, goal={"coverage": 0.45}, pv={"size_mwp": {"max": 12}, "capex_per_kw": 700}
    )
    with pytest.raises(
        sunfirm.NoPlanError,
        match=r"(?s)cannot be met: the best reachable coverage is 30\.00%.*pv\.size_mwp\.max",
    ):
        sunfirm.design(scenario)
    with pytest.raises(sunfirm.NoPlanError, match=r"(?s)coverage is 25\.00%.*goal\.budget"):
        sunfirm.design(sunfirm.load_scenario(scenario, {"goal.budget": 7e6}))
    with pytest.raises(sunfirm.NoPlanError, match=r"(?s)coverage is 50\.00%.*no size limit binds"):
        sunfirm.design(sunfirm.load_scenario(scenario, {"goal.coverage": 0.6, "pv.size_mwp.max": 100}))
    with pytest.raises(sunfirm.NoPlanError, match=r"no plant of the sizes.*goal\.budget"):
        sunfirm.design(sunfirm.load_scenario(scenario, {"goal.budget": 1e6, "pv.size_mwp.min": 5}))
    with pytest.raises(
        sunfirm.NoPlanError, match=r"(?s)^market.export_floor_mw of 1 cannot be met.* 6 steps"
    ):
        sunfirm.design(sunfirm.load_scenario(scenario, {"goal.coverage": 0.1, "market.export_floor_mw": 1}))


def test_the_coverage_that_a_refusal_names_can_be_designed_for(tmp_path, as_on_a_year):
    plant = hybrid(0.99)
    plant["pv"]["size_mwp"], plant["solar_field"]["area_m2"] = {"max": 60}, {"max": 2e5}
    scenario = scenario_on(tmp_path, sunny_days(DAYS), **plant)
    with pytest.raises(sunfirm.NoPlanError, match=r"solar_field\.area_m2\.max") as refusal:
        sunfirm.design(scenario)
    reachable = float(re.search(r"coverage is ([\d.]+)%", str(refusal.value))[1]) / 100
    assert (
        sunfirm.design(sunfirm.load_scenario(scenario, {"goal.coverage": reachable})).coverage
        >= reachable - 1e-6
    )


def test_a_goal_that_is_dear_but_within_reach_is_met(tmp_path):
    series = {"pv_mw_per_mwp": [1] * 23 + [0.002], "demand_mw": [10] * 24}
    pv = {"size_mwp": {"max": 6000}, "capex_per_kw": 700}
    result = sunfirm.design(scenario_on(tmp_path, series, goal={"coverage": 1}, pv=pv))
    assert (result.status, result.sizes.pv_mwp) == ("optimal", approx(5000, rel=1e-4))


def test_a_size_without_a_max_warns_when_it_reaches_the_automatic_one(tmp_path):
    series = {"pv_mw_per_mwp": [0.5, 0], "price": [100, 100]}
    result = sunfirm.design(
        scenario_on(tmp_path, series, goal={"objective": "max_npv"}, pv={"capex_per_kw": 1})
    )
    assert any("pv.size_mwp.max (not given" in warning for warning in result.warnings)


def test_a_huge_max_changes_nothing(tmp_path, as_on_a_year):
    scenario = scenario_on(tmp_path, sunny_days(DAYS), **hybrid())
    keys = [
        "pv.size_mwp.max",
        "solar_field.area_m2.max",
        "thermal_storage.size_mwh.max",
        "heater.size_mw.max",
    ]
    plain, wide = (
        sunfirm.design(scenario),
        sunfirm.design(sunfirm.load_scenario(scenario, dict.fromkeys(keys, 1e9))),
    )
    assert wide.objective == approx(plain.objective, rel=2e-3)
    assert wide.bound == approx(plain.bound, rel=2e-3)


def test_every_year_is_dearer_than_the_average(tmp_path):
    from dataclasses import replace

    from sunfirm.optimiser.controls import Controls
    from sunfirm.site.build_profiles import build_profiles
    from sunfirm.sizing.full_year import design_full_year

    series = {"pv_mw_per_mwp": [0.5, 0, 0.25, 0], "demand_mw": [10] * 4}
    for rule, size_mwp in (("average", 8 / 0.75), ("every_year", 16)):
        goal = {"coverage": 0.2, "coverage_in": rule}
        scenario = sunfirm.load_scenario(scenario_on(tmp_path, series, goal=goal, pv={"capex_per_kw": 1}))
        two_years = replace(build_profiles(scenario), year_of_step=np.array([0, 0, 1, 1]))
        assert design_full_year(scenario, two_years, Controls.of()).sizes.pv_mwp == approx(size_mwp, rel=1e-5)


def test_a_long_horizon_gives_one_answer_on_any_number_of_cores_and_threads(tmp_path):
    days = np.random.default_rng(1).uniform(0.3, 1, 160)  # long enough for the thinned first guess
    scenario, seen = scenario_on(tmp_path, sunny_days(days), **hybrid(0.7)), []
    with ThreadPoolExecutor(2) as threads:
        one, two = threads.map(lambda jobs: sunfirm.design(scenario, jobs=jobs, progress=seen.append), (1, 2))
    assert (one.sizes, one.bound) == (two.sizes, two.bound)
    assert one.status == "optimal"
    assert one.coverage >= 0.7 - 1e-6
    assert all(step.bound <= one.objective for step in seen if step.bound)
    assert any(step.gap is not None for step in seen)


def test_at_the_time_limit_the_best_plan_so_far_is_returned(tmp_path):
    from dataclasses import replace

    from sunfirm.optimiser.controls import Controls
    from sunfirm.site.build_profiles import build_profiles
    from sunfirm.sizing.full_year import design_full_year

    seen = []

    class OutOfTimeAtTheFirstPlan(Controls):
        @property
        def seconds_left(self):
            return -1.0 if any(step.best for step in seen) else 1e3

    scenario = sunfirm.load_scenario(scenario_on(tmp_path, sunny_days(DAYS), **hybrid()))
    controls = replace(OutOfTimeAtTheFirstPlan.of(gap=0.0), listener=seen.append)
    result = design_full_year(scenario, build_profiles(scenario), controls)
    assert result.status == "feasible"
    assert result.bound < result.objective
    assert "time limit" in result.warnings[0]


@pytest.mark.parametrize(("objective", "binds"), [("min_cost", False), ("max_npv", True)])
def test_an_export_limit_above_the_demand_binds_only_where_sales_count(tmp_path, objective, binds):
    series = {"pv_mw_per_mwp": [1, 0.1], "demand_mw": [10, 10], "price": [50, 50]}
    goal, market = {"objective": objective, "coverage": 0.75}, {"export_limit_mw": 20}
    result = sunfirm.design(scenario_on(tmp_path, series, goal=goal, market=market, pv={"capex_per_kw": 700}))
    assert result.timeseries["export_mw"].max() == approx(20)
    assert ("market.export_limit_mw" in result.binding_limits) == binds
