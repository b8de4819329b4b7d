from dataclasses import replace

import pandas as pd
import pytest
from operation_plants import profiles_of, random_case, run, scenario_for
from pytest import approx

from sunfirm import InputError, Scenario
from sunfirm.core.plan import State
from sunfirm.operation.live import control_step

PROFILES = profiles_of(field_kw_per_m2=[0, 0, 0], price=[30, 100, 20])
PLANT = scenario_for(
    PROFILES,
    solar_field={"area_m2": 1000},
    thermal_storage={"size_mwh": 100},
    power_block={"size_mw": 10, "performance": {"k1": 0.5}, "min_load": 0.25, "min_up_hours": 2},
)
FORECAST = pd.DataFrame(PROFILES.series(), index=PROFILES.time)


def test_heat_is_kept_for_the_dear_hour_but_a_least_run_is_finished():
    running = State(storage_mwh=25, block_on=True, hours_in_state=1, block_heat_mw=20)
    points = control_step(PLANT, running, FORECAST)
    assert (points.block_on, points.block_heat_mw, points.export_mw) == (True, approx(5), approx(2.5))
    assert points.next_state == State(
        storage_mwh=approx(20), block_on=True, hours_in_state=2, block_heat_mw=approx(5)
    )
    assert not control_step(PLANT, State(storage_mwh=20), FORECAST.assign(price=[20, 100, 30])).block_on


@pytest.mark.parametrize("seed", range(400, 404))
def test_steps_in_a_row_are_a_rolling_dispatch(seed):
    plant, profiles = random_case(seed, days=1)
    table, horizon = pd.DataFrame(profiles.series(), index=profiles.time), round(8 / profiles.step_hours)
    keys = {
        "horizon_hours": 8,
        "commit_hours": profiles.step_hours,
        "forecast": {"kind": "noisy", "error": 0},
    }
    rolled = run(plant, profiles, "rolling", start={"battery": 1.0}, **keys)
    scenario = scenario_for(profiles, **plant)
    battery = scenario.battery
    state, exported = State(battery_mwh=battery.max_charge * battery.size_mwh.max if battery else 0.0), 0.0
    for step in range(len(table) - horizon):
        points = control_step(scenario, state, table.iloc[step : step + horizon])
        state, exported = points.next_state, exported + points.export_mw
    assert exported == approx(rolled.timeseries["export_mw"].iloc[:-horizon].sum(), rel=0.01)


@pytest.mark.parametrize(
    ("state", "forecast", "message"),
    [
        (State(storage_mwh=101), FORECAST, "storage_mwh must be from 0 to 100"),
        (State(block_heat_mw=10), FORECAST, "block_heat_mw must be from 0 to 0"),
        (State(), FORECAST.drop(columns="price"), "needs the column price"),
        (State(), FORECAST.assign(dni=0), "no use for dni"),
        (State(), FORECAST.assign(demand_mw=5), "the scenario has no demand"),
        (State(), FORECAST.assign(price=[1, None, 3]), "price cannot be nan at 2021-03-01 01:00"),
        (State(), FORECAST.assign(field_kw_per_m2=600), "field_kw_per_m2 cannot be 600"),
        (State(), FORECAST.iloc[::-1], "equal steps"),
        (State(), FORECAST.reset_index(drop=True), "indexed by time"),
        (replace(State(), hours_in_state=-1), FORECAST, "hours_in_state"),
    ],
)
def test_bad_input_is_named(state, forecast, message):
    with pytest.raises(InputError, match=message):
        control_step(PLANT, state, forecast)


WITH_BATTERY = scenario_for(
    profiles_of(pv_mw_per_mwp=[0, 0], demand_mw=[6, 6]),
    pv={"size_mwp": 10},
    battery={"size_mwh": 20, "power_mw": 5, "min_charge": 0.2, "max_charge": 0.9},
)


@pytest.mark.parametrize(("level_mwh", "discharge_mw"), [(3.5, 0), (0, 0), (19, 4)])
def test_a_battery_outside_its_window_still_gets_set_points(level_mwh, discharge_mw):
    forecast = pd.DataFrame({"pv_mw_per_mwp": 0.2, "demand_mw": 6.0}, index=PROFILES.time)
    points = control_step(WITH_BATTERY, State(battery_mwh=level_mwh), forecast)
    assert (points.pv_mw, points.battery_discharge_mw) == approx((2, discharge_mw))
    assert points.next_state.battery_mwh == approx(level_mwh - discharge_mw)
    assert "battery_mwh is" in points.warnings[0]


@pytest.mark.parametrize(
    ("state", "on", "warning"),
    [
        (State(storage_mwh=100.4), True, "storage_mwh is 100.4"),
        (State(storage_mwh=-0.2), False, "storage_mwh is -0.2"),
        (State(storage_mwh=80, block_on=True, block_heat_mw=3), True, "block_heat_mw is 3"),
        (State(storage_mwh=1, block_on=True, hours_in_state=1, block_heat_mw=5), False, "it is stopped now"),
    ],
)
def test_a_state_beyond_the_models_limits_is_warned_of(state, on, warning):
    points = control_step(PLANT, state, FORECAST)
    assert points.block_on == on
    assert warning in points.warnings[0]


def test_a_step_serves_a_heat_demand_and_leaves_the_rest_to_the_backups():
    plant = {
        "assumptions": "none",
        "site": {"profiles": "unread.csv"},
        "demand": {"constant_mw": 8},
        "heat_demand": {"constant_mw": 10},
        "pv": {"size_mwp": 10},
        "solar_field": {"area_m2": 10_000},
        "generator": {"size_mw": 8, "efficiency": 0.4, "fuel_per_mwh": 80},
        "boiler": {"size_mw": 10, "efficiency": 0.9, "fuel_per_mwh": 40},
    }
    forecast = pd.DataFrame({"pv_mw_per_mwp": 0.5, "field_kw_per_m2": 0.4}, index=PROFILES.time)
    points = control_step(Scenario.model_validate(plant), State(), forecast)
    assert (points.export_mw, points.heat_delivered_mw) == approx((5, 4))
    assert points.backup_mw == approx(
        {"generator_mw": 3, "unserved_mw": 0, "boiler_mw": 6, "unserved_heat_mw": 0}
    )
