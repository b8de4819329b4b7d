"""Faults that users of similar tools have met, on storage, windows and the grid limit."""

import numpy as np
import pytest
from operation_plants import as_folder, profiles_of, run, scenario_for, sun
from pytest import approx

import sunfirm
from sunfirm.core.errors import InputError

every_strategy = pytest.mark.parametrize("strategy", ["optimal", "rolling", "pv-first", "firm"])


def csp(storage_mwh=100, loss_per_hour=0.0, **block):
    return {
        "solar_field": {"area_m2": 100_000},
        "thermal_storage": {"size_mwh": storage_mwh, "loss_per_hour": loss_per_hour},
        "power_block": {"size_mw": 10, "performance": {"k1": 0.5}} | block,
        "market": {"export_limit_mw": 100},
    }


@every_strategy
@pytest.mark.parametrize("step_hours", [1.0, 0.25])
def test_an_idle_store_loses_the_same_at_any_step(strategy, step_hours):
    nothing = np.zeros(round(24 / step_hours))
    profiles = profiles_of(step_hours, field_kw_per_m2=nothing, price=nothing - 1)
    plant = csp(loss_per_hour=0.01, variable_om_per_mwh=1)
    result = run(plant, profiles, strategy, start={"storage": 1.0})
    assert result.timeseries["storage_mwh"].iloc[-1] == approx(78.57, abs=0.005)
    assert result.figures["storage_change_mwh"] == approx(-21.43, abs=0.005)


@every_strategy
def test_a_negative_price_burns_no_energy_and_exports_none(strategy):
    profiles = profiles_of(pv_mw_per_mwp=[1, 1, 0], price=[-50, -50, 80])
    battery = {"size_mwh": 20, "power_mw": 20, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    plant = {"pv": {"size_mwp": 50}, "battery": battery, "market": {"export_limit_mw": 100}}
    table = run(plant, profiles, strategy, start={"battery": 1.0}).timeseries
    assert table["export_mw"].to_numpy() == approx([0, 0, 18], abs=1e-3)
    assert not (table["battery_charge_mw"] * table["battery_discharge_mw"]).any()


@every_strategy
def test_sun_on_a_full_tank_is_reported_as_defocusing(strategy):
    profiles = profiles_of(field_kw_per_m2=[0.5, 0.5], price=[50, 50])
    table = run(csp(), profiles, strategy, start={"storage": 1.0}).timeseries
    assert (table["defocused_mw"] + table["field_mw"]).to_numpy() == approx([50, 50])
    assert table["defocused_mw"].sum() == approx(60 + 100 - table["storage_mwh"].iloc[-1], abs=1e-3)
    assert not table["spilled_mw"].any()


@every_strategy
def test_no_sun_delivers_nothing_and_has_no_lcoe(strategy):
    profiles = profiles_of(field_kw_per_m2=[0] * 24, demand_mw=[5] * 24)
    result = run(csp(capex_per_kw=1000) | {"battery": {"size_mwh": 10, "power_mw": 5}}, profiles, strategy)
    assert (result.annual_export_mwh, result.coverage, result.lcoe_per_mwh) == (0, 0, None)


def test_a_start_in_a_windows_last_hour_runs_on_is_charged_once_and_keeps_its_ramp():
    price = np.full(18, -1.0)
    price[5] = 1000
    block = {"min_load": 0.2, "min_up_hours": 4, "ramp_per_hour": 0.5, "start_cost_per_mw": 30}
    profiles = profiles_of(field_kw_per_m2=0.5 * (price > 0), price=price)
    result = run(csp(**block), profiles, "rolling", horizon_hours=6, commit_hours=6)
    assert result.timeseries["block_heat_mw"].to_numpy() == approx([0] * 5 + [10, 4, 4, 4] + [0] * 9)
    assert result.tables["costs"].set_index("item").loc["starts", "annual_cost"] * result.years == approx(300)


def test_a_stop_before_a_seam_keeps_the_block_down_and_makes_its_next_start_dearer():
    block = {"min_load": 0.9, "min_down_hours": 3, "start_cost_per_mw": 1, "variable_om_per_mwh": 10}
    block["warm_start"] = {"after_hours": 5, "cost_per_mw": 100}
    price = np.array([200, -1, 60, 60, 60, -1, -1, -1, -1, -1, 60, -1.0])
    profiles = profiles_of(field_kw_per_m2=0 * price, price=price)
    hours = {"horizon_hours": 1, "commit_hours": 1, "leftover_price_per_mwh": 0}
    result = run(csp(500, **block), profiles, "rolling", start={"storage": 1.0}, **hours)
    assert np.flatnonzero(result.timeseries["block_on"]).tolist() == [0, 4]


def test_nothing_is_spilled_before_a_dark_day_while_the_tank_has_room():
    profiles = profiles_of(field_kw_per_m2=0.8 * sun([1, 0]), price=[50] * 48)
    table = run(csp(450), profiles, "rolling", horizon_hours=24, commit_hours=24).timeseries
    assert not table["defocused_mw"][table["storage_mwh"] < 450 - 1e-6].any()
    assert table["export_mw"].sum() == approx(0.5 * 80 * sun([1]).sum())


@pytest.mark.parametrize(("commit", "horizon"), [(24, 48), (36, 36), (24, 240), (7, 11), (240, 240)])
def test_windows_cover_every_step_once(commit, horizon):
    profiles = profiles_of(field_kw_per_m2=0.1 * sun([1] * 5), price=[50] * 120)
    table = run(csp(), profiles, "rolling", horizon_hours=horizon, commit_hours=commit).timeseries
    assert table["export_mw"].to_numpy() == approx(5 * sun([1] * 5), abs=1e-9)


def test_window_lengths_that_do_not_fit_are_refused():
    profiles = profiles_of(field_kw_per_m2=[0] * 48, price=[50] * 48)
    with pytest.raises(ValueError, match=r"commit_hours \(48\) must not exceed horizon_hours \(24\)"):
        scenario_for(profiles, operation={"commit_hours": 48})
    with pytest.raises(InputError, match=r"horizon_hours: 2\.5 is no whole number of steps"):
        run(csp(), profiles, "rolling", horizon_hours=2.5)


@every_strategy
def test_a_missed_coverage_is_reported_against_the_goal(strategy):
    profiles = profiles_of(pv_mw_per_mwp=[1, 0] * 12, demand_mw=[10] * 24)
    result = run({"pv": {"size_mwp": 10}, "goal": {"coverage": 0.8}}, profiles, strategy)
    assert result.coverage == approx(0.5)
    assert result.warnings == ("goal.coverage: 50.00% is reached, against a goal of 80.00%",)
    assert result.bound is None


@every_strategy
@pytest.mark.parametrize(("limit", "flows"), [(100, (100, 30, 20)), (0, None)])
def test_the_grid_limit_holds_and_the_battery_takes_the_surplus(strategy, limit, flows):
    profiles = profiles_of(pv_mw_per_mwp=[1, 0], price=[50, 50])
    plant = {"pv": {"size_mwp": 150}, "battery": {"size_mwh": 60, "power_mw": 30}}
    table = run(plant | {"market": {"export_limit_mw": limit}}, profiles, strategy, start={}).timeseries
    if flows:
        assert table[["export_mw", "battery_charge_mw", "curtailed_mw"]].iloc[0].to_numpy() == approx(
            flows, abs=1e-3
        )
    else:
        assert not table["export_mw"].any()


@every_strategy
def test_the_export_floor_is_held_at_a_negative_price_and_a_miss_is_warned_of(strategy):
    profiles = profiles_of(pv_mw_per_mwp=[1, 1, 0], price=[-20, 30, 30])
    result = run({"pv": {"size_mwp": 50}, "market": {"export_floor_mw": 5}}, profiles, strategy)
    assert result.timeseries["export_mw"].to_numpy() == approx([5, 50, 0], abs=1e-3)
    assert result.warnings == ("market.export_floor_mw: export is below 5 MW in 1 steps",)
    assert result.bound is None


def test_a_dispatch_warns_of_the_keys_of_sizing_methods(tmp_path):
    profiles = profiles_of(1.0, field_kw_per_m2=np.zeros(24), price=np.ones(24))
    plant = csp() | {"search": {"plants": 77}, "typical_periods": {"count": 3}}
    warnings = sunfirm.dispatch(plant | as_folder(tmp_path, profiles), strategy="pv-first").warnings
    for section in ("search", "typical_periods"):
        assert f"{section}: these keys have no effect on a dispatch" in warnings
