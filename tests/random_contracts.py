"""Seeded random plants with the terms of real contracts."""

from pathlib import Path

import numpy as np
import pandas as pd
from short_plants import random_plant, scenario_on

TERMS = (
    "generator",
    "grid_supply",
    "unserved",
    "off_grid",
    "floors",
    "max_curtailment",
    "existing",
    "import_limit",
    "heat",
    "schedules",
    "min_tariff",
)


def random_contract(folder, seed):
    """Each seed is sure to have one of the terms in turn, and has each other one by chance."""
    random = np.random.default_rng([seed, 13])
    plant, series, step_hours = random_plant(folder, seed, full_physics=seed % 3 > 0)
    terms = {TERMS[seed % len(TERMS)], *(term for term in TERMS[:-1] if random.random() < 0.25)}
    steps = len(pd.DataFrame(series))
    hours = np.arange(steps) * step_hours % 24

    def between(low, high):
        return round(float(random.uniform(low, high)), 3)

    for key in ("site", "demand"):
        plant.pop(key, None)
    goal, market = plant["goal"], plant.setdefault("market", {})
    market.pop("price", None)
    series.setdefault("demand_mw", random.uniform(10, 50, steps))
    if "off_grid" in terms:
        terms = terms - {"grid_supply", "import_limit", "schedules"} | {"generator"}
        series.pop("price", None)
        market.pop("export_limit_mw", None)
        market["off_grid"], goal["objective"] = True, "min_cost"
    if "min_tariff" in terms:
        goal |= {"objective": "min_tariff", "coverage": goal.get("coverage") or 0.5, "budget": None}
    if "generator" in terms:
        plant["generator"] = {
            "size_mw": {"max": 60},
            "capex_per_kw": between(300, 900),
            "efficiency": 0.35,
            "fuel_per_mwh": between(25, 90),
            "variable_om_per_mwh": 7,
        }
    if "floors" in terms:
        goal["floors"] = [_floor(random, each) for each in random.choice([None, "month", "day", "step"], 2)]
    if "max_curtailment" in terms:
        plant.setdefault("pv", {"size_mwp": {"max": 260}})["capex_per_kw"] = between(100, 400)
        goal["max_curtailment"] = between(0, 0.1)
    if "existing" in terms:
        plant["thermal_storage"]["size_mwh"]["existing"] = between(10, 40)
        plant["solar_field"]["area_m2"]["existing"] = between(2e4, 8e4)
        block_size = plant["power_block"]["size_mw"]
        block_size |= {"existing": between(10, 30), "optional": False}
        if "pv" in plant:
            plant["pv"]["size_mwp"]["existing"] = between(1, 10)
    if "import_limit" in terms:
        plant.setdefault("heater", {"size_mw": {"max": 100}, "capex_per_kw": 80})
        market |= {"import_limit_mw": between(5, 40), "import_price": between(5, 60)}
    if "heat" in terms:
        plant["heat_demand"] = {"schedule": [{"mw": 30, "from_hour": 6, "to_hour": 20}, {"mw": 8}]}
        plant["boiler"] = {
            "size_mw": {"max": 40},
            "capex_per_kw": 70,
            "efficiency": 0.9,
            "fuel_per_mwh": between(10, 60),
        }
        goal["heat_coverage"] = between(0.3, 0.9)
    if "grid_supply" in terms:
        series["grid_price"] = random.uniform(-20, 260, steps).round(2)

    if seed % 3 == 1:
        _add_burner(plant, np.random.default_rng([seed, 22]))

    content = scenario_on(folder, series, 60 * step_hours, "2019-04-30", **plant)
    if "heat" in terms:
        series["heat_demand_mw"] = np.where((hours >= 6) & (hours < 20), 30.0, 8.0)
    if "grid_supply" in terms:
        price = {"file": content["site"]["profiles"], "column": "grid_price"}
        content["grid_supply"] = {"price": price, "limit_mw": between(20, 60)}
    if "unserved" in terms:
        content["demand"]["unserved_per_mwh"] = between(150, 3000)
    if "schedules" in terms:
        content["market"]["export_limit_mw"] = {
            "schedule": [{"mw": 25, "from_hour": 10, "to_hour": 16}, {"mw": 70}]
        }
        series["limit_mw"] = np.where((hours >= 10) & (hours < 16), 25.0, 70.0)
        if "price" not in series:
            series["limit_mw"] = np.minimum(series["limit_mw"], series["demand_mw"])
    return content, series, step_hours


def _add_burner(plant, random):
    plant["burner"] = {
        "size_mw": {"max": float(random.choice([25, 150]))},
        "capex_per_kw": 60,
        "efficiency": 0.9,
        "fuel_per_mwh": round(float(random.uniform(2, 25)), 2),
        "max_share": random.choice([None, 0.1, 0.4]),
    }


def _floor(random, each):
    first, last = [(0, 24), (18, 22), (20, 4)][random.integers(3)]
    floor = {
        "coverage": round(float(random.uniform(0.2, 0.9)), 3),
        "each": each,
        "from_hour": first,
        "to_hour": last,
    }
    return floor | {"penalty_per_mwh": float(random.integers(20, 400))} if random.random() < 0.5 else floor


def random_life(folder, seed):
    """Two or three stages of one day in steps of two hours, with or without a contract's terms."""
    random = np.random.default_rng([seed, 24])
    draw = random_contract if seed % 2 else lambda folder, seed: random_plant(folder, seed, seed % 4 == 0)
    plants = (draw(folder, 100 * seed + number) for number in range(100))
    content, series, step_hours = next(
        plant
        for plant in plants
        if len(plant[1]["field_kw_per_m2"]) == 18 and plant[0]["goal"].get("objective") != "min_tariff"
    )
    path = Path(content["site"]["profiles"])
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:13]))
    series = {name: values[:12] for name, values in series.items()}
    content["power_block"].pop("maintenance", None)
    earlier = random.choice(np.arange(4, 22), 1 + (seed % 3 == 2), replace=False)
    content |= {"life": {"stage_ends": [*sorted(earlier.tolist()), 25]}, "land": {}}
    for name in {"pv", "wind", "solar_field", "battery"} & set(content):
        content[name]["ageing_per_year"] = 0.003 * (1 + len(name) % 7)
    for name in sorted({"pv", "battery"} & set(content)):
        content[name] |= {
            "can_add": bool(random.random() < 0.8),
            "price_change_per_year": float(random.uniform(-0.05, 0.01)),
        }
    if "battery" in content:
        content["battery"] |= {"cycle_life": None, "lifetime_years": int(random.integers(10, 26))}
    return content, series, step_hours
