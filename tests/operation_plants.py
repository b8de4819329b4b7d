"""Small plants on made-up weather, for the tests of operation and of the search."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sunfirm.core.profiles import Profiles
from sunfirm.operation.dispatch import dispatch_faults, dispatch_on
from sunfirm.optimiser.controls import Controls
from sunfirm.scenario.schema import Scenario


def profiles_of(step_hours=1.0, **series):
    series = {name: np.asarray(values, float) for name, values in series.items()}
    steps = len(next(iter(series.values())))
    return Profiles(
        time=pd.date_range("2021-03-01", periods=steps, freq=pd.Timedelta(hours=step_hours), tz="UTC"),
        step_hours=step_hours,
        years=steps * step_hours / 8760,
        year_of_step=np.zeros(steps, np.int64),
        **series,
    )


def scenario_for(profiles, **keys):
    """The files that it names are never read; `profiles` stands for them."""
    content = {"assumptions": "none", "site": {"profiles": "unread.csv"}} | keys
    if profiles.demand_mw is not None:
        content["demand"] = {"file": "unread.csv"}
    if profiles.price is not None:
        content["market"] = {"price": {"file": "unread.csv"}} | keys.get("market", {})
    return Scenario.model_validate(content)


def run(plant, profiles, strategy, gap=1e-4, **operation):
    scenario = scenario_for(profiles, **plant, operation=operation)
    assert not dispatch_faults(scenario, strategy)
    return dispatch_on(scenario, profiles, Controls.of(gap=gap), strategy)


def as_folder(folder, profiles):
    """Writes the profiles, and returns the scenario's keys that read them."""
    path = folder / "site.csv"
    pd.DataFrame(profiles.series(), index=profiles.time.rename("time")).to_csv(path)
    keys = {"assumptions": "none", "site": {"profiles": str(path)}}
    if profiles.demand_mw is not None:
        keys["demand"] = {"file": str(path), "column": "demand_mw"}
    if profiles.price is not None:
        keys["market"] = {"price": {"file": str(path), "column": "price"}}
    return keys


def sun(days, step_hours=1.0):
    """From 6 to 18 h, with each day's peak given."""
    hours = (np.arange(round(24 / step_hours)) + 0.5) * step_hours
    return np.outer(days, np.maximum(np.sin((hours - 6) * np.pi / 12), 0)).ravel()


def random_case(seed, days=2):
    """A plant with a random choice of the schema's effects, and weather, demand and prices for it."""
    rng = np.random.default_rng(seed)
    step_hours = float(rng.choice([1.0, 1.0, 0.5, 2.0]))
    light = sun(rng.uniform(0.1, 1, days), step_hours)
    steps = len(light)
    light *= rng.uniform(0.5, 1, steps)

    def sometimes(share=0.5, **keys):
        return keys if rng.random() < share else {}

    profiles = profiles_of(
        step_hours,
        pv_mw_per_mwp=np.minimum(0.96 * light, 0.7),
        pv_dc_mw_per_mwp=light,
        wind_mw_per_mw=rng.uniform(0, 1, steps) ** 3,
        field_kw_per_m2=0.6 * light * (rng.random(steps) > 0.15),
        temp_air_c=rng.uniform(0, 35, steps),
        **sometimes(
            field_electric_kw_per_m2=0.004 * light + 2e-4, field_warming_kw_per_m2=0.005 * (light == 0)
        ),
    )
    for_demand, market = rng.random() < 0.45, {"import_price": 90.0}
    if for_demand or rng.random() < 0.3:
        profiles = replace(profiles, demand_mw=rng.uniform(5, 40, steps))
    if not for_demand or rng.random() < 0.3:
        profiles = replace(profiles, price=rng.uniform(-25, 150, steps))
        market |= sometimes(demand_price=80.0) if profiles.demand_mw is not None else {}
        market |= {"export_limit_mw": rng.uniform(15, 70)}
    concave = [{"k1": 0.46, "k2": -0.04, "k3_mw": -0.2}, {"k1": 0.38, "k2": 0.01, "k3_mw": -0.2}]
    commitment = (
        {"min_load": rng.uniform(0.15, 0.5)}
        | sometimes(performance=concave)
        | sometimes(min_up_hours=float(rng.integers(2, 6)), min_down_hours=float(rng.integers(0, 5)))
        | sometimes(start_cost_per_mw=30.0, warm_start={"after_hours": 5.0, "cost_per_mw": 60.0})
        | sometimes(start_heat_mwh_per_mw=0.5, warm_keeping_mw_per_mw=0.02)
    )
    losses = {"kw_per_mwh_held": 0.1, "kw_per_mwh_full": 0.3, "constant_kw": 80.0}
    returning = [{"per_inflow": 0.1124, "per_rated_inflow": -0.0203}]
    plant = {
        "goal": {"objective": "min_cost" if for_demand else "max_npv"},
        "market": market,
        "pv": {"size_mwp": rng.uniform(10, 100), "inverter_efficiency": 0.96, "capex_per_kw": 700.0}
        | sometimes(0.3, inverter_mw=rng.uniform(10, 50)),
        "solar_field": {"area_m2": rng.uniform(5e4, 4e5)},
        "power_block": {"size_mw": rng.uniform(8, 30), "performance": {"k1": 0.4}, "variable_om_per_mwh": 3.0}
        | sometimes(0.75, **commitment)
        | sometimes(ramp_per_hour=rng.uniform(0.15, 0.7))
        | sometimes(pump_mw_per_mw_heat=0.004, ambient_correction={"coefficients": [1.03, -0.002]}),
    }
    plant |= sometimes(
        0.9,
        thermal_storage={"size_mwh": rng.uniform(20, 600), "loss_per_hour": 0.002}
        | sometimes(charge_efficiency=0.97, discharge_efficiency=0.95)
        | sometimes(
            model="two_tank", salt={"hot_loss": losses, "cold_loss": losses, "block_return": returning}
        ),
    )
    plant |= sometimes(0.7, heater={"size_mw": rng.uniform(5, 50), "efficiency": 0.98} | sometimes(side="dc"))
    plant |= sometimes(0.3, wind={"size_mw": rng.uniform(5, 40)} | sometimes(variable_om_per_mwh=8.0))
    battery = {"size_mwh": rng.uniform(5, 80), "power_mw": rng.uniform(3, 30), "charge_efficiency": 0.93}
    plant |= sometimes(battery=battery | sometimes(min_charge=0.1, max_charge=0.9, variable_om_per_mwh=5.0))
    return plant, profiles


TERMS = ("generator", "grid_supply", "unserved", "floors", "heat", "import", "cap", "schedule", "off_grid")


def random_contract_case(seed, folder, days=2):
    """The full salt plant under one term of a contract in turn, and under each other one by chance."""
    rng = np.random.default_rng([seed, 1])
    plant, profiles = random_case(seed, days)
    terms = {TERMS[seed % len(TERMS)], *(term for term in TERMS[:-1] if rng.random() < 0.25)}
    profiles = replace(profiles, demand_mw=rng.uniform(5, 40, len(profiles)))
    goal, market = plant["goal"], plant["market"]
    if "off_grid" in terms:
        terms = terms - {"grid_supply", "import", "schedule"} | {"generator"}
        profiles, market, goal["objective"] = replace(profiles, price=None), {"off_grid": True}, "min_cost"
    files = as_folder(folder, profiles)
    content = plant | files | {"market": market | files.get("market", {})}
    content.setdefault("thermal_storage", {"size_mwh": 200})
    if "generator" in terms:
        content["generator"] = {"size_mw": 45, "efficiency": 0.35, "fuel_per_mwh": rng.uniform(20, 90)}
    if "grid_supply" in terms:
        night = {"per_mwh": rng.uniform(-30, 40), "from_hour": 22, "to_hour": 5}
        tariff = {"tariff": [night, {"per_mwh": rng.uniform(60, 200)}]}
        content["grid_supply"] = {"price": tariff, "limit_mw": rng.uniform(20, 60)}
    if "unserved" in terms:
        content["demand"]["unserved_per_mwh"] = rng.uniform(150, 3000)
    if "floors" in terms:
        goal["floors"] = [
            {"coverage": rng.uniform(0.1, 0.7), "each": each, "from_hour": 17, "to_hour": 22}
            | ({"penalty_per_mwh": rng.uniform(20, 400)} if rng.random() < 0.6 else {})
            for each in rng.choice([None, "month", "day", "step"], 2, replace=False)
        ]
    if "heat" in terms:
        content["heat_demand"] = {"schedule": [{"mw": 20, "from_hour": 6, "to_hour": 20}, {"mw": 5}]}
        content["boiler"] = {"size_mw": 20, "efficiency": 0.9, "fuel_per_mwh": rng.uniform(10, 60)}
    if "import" in terms:
        content["heater"] = {"size_mw": rng.uniform(5, 50)}
        content["market"] |= {"import_limit_mw": rng.uniform(5, 30), "import_price": rng.uniform(5, 40)}
    if "cap" in terms:
        goal["max_curtailment"] = rng.uniform(0.02, 0.3)
        content["pv"].pop("inverter_mw", None)
        content.get("heater", {}).pop("side", None)
    if "schedule" in terms:
        limits = [{"mw": 20, "from_hour": 10, "to_hour": 16}, {"mw": 60}]
        content["market"]["export_limit_mw"] = {"schedule": limits}
    return content
