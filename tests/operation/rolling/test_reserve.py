"""What `rolling` does when its forecast is wrong."""

from dataclasses import replace

import numpy as np
import pytest
from operation_plants import profiles_of, random_case, run, sun
from pytest import approx

DAILY = {"horizon_hours": 48, "commit_hours": 24}
PV_AND_BATTERY = {
    "pv": {"size_mwp": 10},
    "battery": {"size_mwh": 100, "power_mw": 10, "charge_efficiency": 1, "discharge_efficiency": 1},
}


def days_of(*peaks):
    """Four hours of even sun a day."""
    return np.outer(peaks, (np.arange(24) >= 10) & (np.arange(24) < 14)).ravel()


@pytest.mark.parametrize(
    "contract",
    [{}, {"goal": {"objective": "max_npv"}, "market": {"demand_price": 200, "export_limit_mw": 10}}],
    ids=["for coverage", "for money"],
)
def test_sun_that_was_not_foreseen_is_stored_for_the_demand_before_it_is_sold(contract):
    """From 10 h on the second day, 38 h of 1 MW are asked, and the sun of that day gives 40 MWh."""
    profiles = profiles_of(pv_mw_per_mwp=days_of(0, 1, 0), demand_mw=[1] * 72, price=[15] * 72)
    result = run(PV_AND_BATTERY | contract, profiles, "rolling", forecast="persistence", **DAILY)
    assert result.coverage == approx(38 / 72)


def test_a_block_that_was_not_planned_starts_when_the_sun_fails():
    profiles = profiles_of(pv_mw_per_mwp=[1] * 24 + [0] * 24, demand_mw=[8] * 48)
    plant = {
        "pv": {"size_mwp": 10},
        "solar_field": {"area_m2": 0},
        "thermal_storage": {"size_mwh": 500},
        "power_block": {"size_mw": 10, "performance": {"k1": 0.5}, "min_load": 0.3},
    }
    result = run(plant, profiles, "rolling", forecast="persistence", start={"storage": 1.0}, **DAILY)
    assert result.coverage == approx(1)


def test_a_horizon_too_short_for_the_night_gives_way_to_a_rule():
    """Each plan of three hours sells the surplus at 10, which the night would take at 100."""
    light = sun(np.ones(20), 3.0)
    profiles = profiles_of(3.0, pv_mw_per_mwp=light, demand_mw=[2] * len(light), price=[10] * len(light))
    plant = PV_AND_BATTERY | {"goal": {"objective": "max_npv"}, "market": {"demand_price": 100}}
    table = run(plant, profiles, "rolling", horizon_hours=3, commit_hours=3).timeseries
    assert table["delivered_mw"].iloc[[7, 15]].to_numpy() == approx(0)
    assert table["delivered_mw"].iloc[8 * 8 :].to_numpy() == approx(2)


def _outcome(result):
    table = result.timeseries
    if result.scenario.goal.objective == "max_npv":
        return result.annual_revenue - result.annual_om, result.annual_revenue
    return (table["delivered_mw"] - table["import_mw"]).sum() / table["demand_mw"].sum(), 1.0


@pytest.mark.parametrize("seed", range(700, 708))
def test_on_a_wrong_forecast_rolling_is_within_half_a_point_of_the_better_rule(seed):
    plant, profiles = random_case(seed, days=10)
    best, scale = max(_outcome(run(plant, profiles, rule)) for rule in ("pv-first", "firm"))
    for forecast in ("persistence", {"kind": "noisy", "error": 0.3}):
        value, _ = _outcome(run(plant, profiles, "rolling", forecast=forecast, **DAILY))
        assert value >= best - 0.005 * scale


def test_plans_that_end_at_midnight_give_way_before_a_yearly_floor_is_lost():
    """Each sells at 10 what the hours after midnight need. The floor is missed only in the dull half."""
    light = sun(np.repeat([1.0, 0.2], 182), 3.0)
    profiles = profiles_of(3.0, pv_mw_per_mwp=light, demand_mw=[2] * len(light), price=[10] * len(light))
    profiles = replace(profiles, by_key={"goal.floors[0]": np.ones(len(light))})
    goal = {"objective": "max_npv", "floors": [{"coverage": 0.7, "penalty_per_mwh": 300}]}
    plant = PV_AND_BATTERY | {"goal": goal, "market": {"demand_price": 20}}
    rule, _ = _outcome(run(plant, profiles, "firm"))
    value, _ = _outcome(run(plant, profiles, "rolling", horizon_hours=24, commit_hours=24))
    one_night = 6 * 2 * (20 + 300)
    assert value >= rule - 2 * one_night
