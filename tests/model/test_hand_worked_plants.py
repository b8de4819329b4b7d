"""Plants small enough to work out by hand."""

import numpy as np
import pytest
from pytest import approx
from short_plants import scenario_on

import sunfirm

ONE_YEAR = {"lifetime_years": 1}  # the annual cost is then the capital itself
EARN = {"objective": "max_npv"}


def test_pv_and_battery_for_a_night(tmp_path):
    # 10 MW by day and night, 12 h each. The night's 120 MWh need 120 / 0.8 in store and 150 / 0.9 of charge.
    battery = {"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "capex_per_kwh": 2, "capex_per_kw": 3}
    series = {"pv_mw_per_mwp": [0.5] * 12 + [0] * 12, "demand_mw": [10] * 24}
    result = sunfirm.design(
        scenario_on(
            tmp_path, series, goal={"coverage": 1}, finance=ONE_YEAR, pv={"capex_per_kw": 5}, battery=battery
        )
    )
    charge_mw = 150 / 0.9 / 12
    assert result.sizes.battery_mwh == approx(150, rel=1e-5)
    assert result.sizes.battery_mw == approx(charge_mw, rel=1e-5)
    assert result.sizes.pv_mwp == approx((10 + charge_mw) / 0.5, rel=1e-5)
    assert result.annual_cost == approx(1000 * (2 * 150 + 3 * charge_mw + 10 * (10 + charge_mw)), rel=1e-5)
    assert result.lcoe_per_mwh == approx(result.annual_cost / 87600, rel=1e-5)
    assert result.tables["costs"]["annual_cost"].sum() == approx(result.objective)


def test_block_map_price_curve_and_starts(tmp_path):
    # A 19 MW block has a heat rating of (19 + 1) / 0.4 = 50 MW. At 30 MW of heat it gives 15 - 5 - 1.
    block = {
        "size_mw": 19,
        "performance": {"k1": 0.5, "k2": -0.1, "k3_mw": -1},
        "min_load": 0.5,
        "start_cost_per_mw": 2,
        "capex_per_kw": [[10, 200], [20, 150]],
    }
    series = {"field_kw_per_m2": [0, 0.2, 0.3, 0.9], "price": [100] * 4}
    result = sunfirm.design(
        scenario_on(tmp_path, series, goal=EARN, solar_field={"area_m2": 1e5}, power_block=block)
    )
    assert result.timeseries["block_mw"].tolist() == approx([0, 0, 9, 19], abs=1e-5)
    assert result.timeseries["defocused_mw"].tolist() == approx([0, 20, 0, 40], abs=1e-4)
    assert result.capex == approx(2.0e6 + 0.9 * 1.0e6)
    assert result.annual_om == approx(2 * 19 * 8760 / 4)


@pytest.mark.parametrize("step_minutes", [15, 60, 120])
def test_loss_per_hour_is_the_same_at_any_step(tmp_path, step_minutes):
    per_day = 1440 // step_minutes
    series = {"field_kw_per_m2": [1] + [0] * (per_day + 1), "price": [0] * (per_day + 1) + [100]}
    result = sunfirm.design(
        scenario_on(
            tmp_path,
            series,
            step_minutes,
            goal=EARN,
            solar_field={"area_m2": 1e6},
            thermal_storage={"size_mwh": 100, "loss_per_hour": 0.01},
            power_block={"size_mw": 500, "performance": {"k1": 0.4}},
        )
    )
    assert result.timeseries["storage_mwh"].iloc[[0, per_day]].tolist() == approx([100, 78.57], abs=0.005)


@pytest.mark.parametrize(("hours_off", "cost_per_mw"), [(3, 1), (4, 5), (7, 5), (8, 20)])
@pytest.mark.parametrize("step_minutes", [30, 60])
def test_the_kind_of_start_follows_the_hours_off(tmp_path, hours_off, cost_per_mw, step_minutes):
    block = {
        "size_mw": 10,
        "performance": {"k1": 0.4},
        "min_load": 0.5,
        "start_cost_per_mw": 1,
        "warm_start": {"after_hours": 4, "cost_per_mw": 5},
        "cold_start": {"after_hours": 8, "cost_per_mw": 20},
    }
    heat = np.repeat([1, 1] + [0] * hours_off, 60 // step_minutes)
    series = {"field_kw_per_m2": heat, "price": 100 + 0 * heat}
    result = sunfirm.design(
        scenario_on(
            tmp_path, series, step_minutes, goal=EARN, solar_field={"area_m2": 1e5}, power_block=block
        )
    )
    assert result.annual_om == approx(cost_per_mw * 10 * 8760 / (2 + hours_off))


def test_ramps_and_minimum_up_time(tmp_path):
    block = {
        "size_mw": 40,
        "performance": {"k1": 0.4},
        "min_load": 0.3,
        "ramp_per_hour": 0.25,
        "min_up_hours": 2,
    }
    series = {"field_kw_per_m2": [0, 1, 1, 1, 1, 1, 0, 1, 0], "price": [100] * 9}
    result = sunfirm.design(
        scenario_on(tmp_path, series, goal=EARN, solar_field={"area_m2": 1e5}, power_block=block)
    )
    assert result.timeseries["block_heat_mw"].tolist() == approx([0, 30, 55, 80, 55, 30, 0, 0, 0], abs=1e-4)


def test_dc_heater_takes_what_the_inverter_clips(tmp_path):
    # Of 100 MW DC the inverter takes 60 / 0.96. The rest comes back at night, at 40 %.
    series = {"pv_mw_per_mwp": [0.8, 0], "pv_dc_mw_per_mwp": [1, 0], "price": [100, 100]}
    result = sunfirm.design(
        scenario_on(
            tmp_path,
            series,
            goal=EARN,
            market={"export_limit_mw": 60},
            pv={"size_mwp": 100, "inverter_mw": 60, "inverter_efficiency": 0.96},
            heater={"size_mw": 100, "side": "dc"},
            thermal_storage={"size_mwh": 100},
            power_block={"size_mw": 50, "performance": {"k1": 0.4}, "min_load": 0.25},
        )
    )
    assert result.timeseries["export_mw"].sum() == approx(60 + 0.4 * 37.5 + 0, abs=1e-4)
    assert result.timeseries["heater_mw"].tolist() == approx([37.5, 0], abs=1e-4)


def test_parasitic_loads_are_bought_only_when_the_plant_has_nothing(tmp_path):
    series = {"field_kw_per_m2": [0.5, 0], "field_electric_kw_per_m2": [0.01, 0.01], "price": [80, 80]}
    result = sunfirm.design(
        scenario_on(
            tmp_path,
            series,
            goal=EARN,
            market={"import_price": 50},
            solar_field={"area_m2": 1e5},
            power_block={"size_mw": 20, "performance": {"k1": 0.4}},
        )
    )
    assert result.timeseries["export_mw"].tolist() == approx([19, 0], abs=1e-5)
    assert result.timeseries["import_mw"].tolist() == approx([0, 1], abs=1e-5)
    assert result.annual_om == approx(80 * 4380, rel=1e-5)


def test_whole_turbines_and_a_least_size(tmp_path):
    series = {"wind_mw_per_mw": [0.5, 0.5], "pv_mw_per_mwp": [0.5, 0.5], "demand_mw": [5, 5]}
    wind = {"turbine_mw": 3, "capex_per_kw": 10}
    pv = {"size_mwp": {"min": 2, "optional": True}, "capex_per_kw": 12}
    result = sunfirm.design(
        scenario_on(tmp_path, series, goal={"coverage": 1}, finance=ONE_YEAR, wind=wind, pv=pv)
    )
    # 10 MW are needed: 9 + 2 costs 114, 6 + 4 costs 108, 12 + 0 costs 120.
    assert (result.sizes.wind_mw, result.sizes.pv_mwp) == approx((6, 4), abs=1e-5)


def test_battery_costs_follow_its_size(tmp_path):
    series = {"pv_mw_per_mwp": [1, 0], "price": [-5, 500]}
    costs = []
    for size in (0, 10, 20):
        battery = {
            "size_mwh": size,
            "power_mw": size,
            "capex_per_kwh": 300,
            "fixed_om_per_kw": 4,
            "cycle_life": 6000,
        }
        result = sunfirm.design(
            scenario_on(tmp_path, series, goal=EARN, pv={"size_mwp": 50}, battery=battery)
        )
        costs.append(result.tables["costs"].set_index("item").loc["battery"].to_numpy())
        assert result.timeseries["export_mw"].tolist() == approx([0, size], abs=1e-5)
    assert costs[0].tolist() == [0] * 5
    assert costs[1][3] == approx(50 * 10 * 4380, rel=1e-5)
    assert costs[2] == approx(2 * costs[1], rel=1e-5)


def test_no_sun_gives_nothing_and_no_lcoe(tmp_path):
    series = {"pv_mw_per_mwp": [0] * 4, "price": [10, 500, -10, 300]}
    battery = {"size_mwh": 10, "power_mw": 10}
    result = sunfirm.design(
        scenario_on(tmp_path, series, goal=EARN, pv={"size_mwp": 5, "capex_per_kw": 1}, battery=battery)
    )
    assert (result.annual_export_mwh, result.lcoe_per_mwh) == (0, None)
