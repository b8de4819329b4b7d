"""Seeded plants that cross backups, purchases, existing sizes, heat, degradation and each objective."""

import os

import numpy as np
import pytest
from pytest import approx
from short_plants import scenario_on, sunshine

import sunfirm

SEEDS = range(int(os.environ.get("SUNFIRM_SEEDS", "16")))
OBJECTIVES = ("min_cost", "max_npv", "min_tariff", "min_lcoe")
YEARS, RATE, GAP = 12, 0.06, 1e-4


def random_study(folder, seed):
    random, objective = np.random.default_rng([seed, 23]), OBJECTIVES[seed % 4]

    def sometimes(share=0.5, **keys):
        return keys if random.random() < share else {}

    sun = sunshine(np.arange(1, 24, 2), random.uniform(0.6, 1, 12))
    series = {"pv_mw_per_mwp": sun, "field_kw_per_m2": 0.6 * sun, "demand_mw": random.uniform(4, 12, 12)}
    series |= {"wind_mw_per_mw": random.uniform(0, 0.6, 12)} | sometimes(price=random.uniform(5, 30, 12))
    evening = {"coverage": 0.3, "from_hour": 18, "to_hour": 22, "each": random.choice([None, "day", "step"])}
    plant = {
        "finance": {"discount_rate": RATE, "lifetime_years": YEARS} | sometimes(degradation_per_year=0.02),
        "goal": {"objective": objective, "coverage": random.uniform(0.2, 0.6)} | sometimes(floors=[evening]),
        "market": {"export_limit_mw": 20} | sometimes(import_limit_mw=4, import_price=random.uniform(30, 70)),
        "pv": {"size_mwp": {"max": 60} | sometimes(existing=4), "capex_per_kw": random.uniform(500, 1200)},
        "battery": {
            "size_mwh": {"max": 150},
            "power_mw": {"max": 30},
            "capex_per_kwh": random.uniform(80, 300),
        },
    }
    plant["battery"] |= {"charge_efficiency": 0.9, "capex_per_kw": 50}
    plant["market"] |= sometimes(fixed_payment_per_year=2e5)
    if objective == "max_npv" or (objective == "min_cost" and random.random() < 0.5):
        plant["market"]["demand_price"] = random.uniform(80, 160)
    engine = {
        "size_mw": {"max": 20},
        "capex_per_kw": 400,
        "efficiency": 0.4,
        "fuel_per_mwh": random.uniform(20, 70),
    }
    if objective != "min_lcoe":
        plant |= sometimes(generator=engine) | sometimes(grid_supply={"price": random.uniform(40, 150)})
        plant |= sometimes(0.4, heat_demand={"constant_mw": 3}, boiler=engine, heater={"size_mw": {"max": 9}})
    return scenario_on(folder, series, 120, **plant), series


def worse_by(result, other):
    """As a share of the objective, or of the annual cost's present value."""
    if result.scenario.goal.objective == "max_npv":
        return (other.objective - result.objective) / (YEARS * result.annual_cost)
    return (result.objective - other.objective) / abs(other.objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_each_party_pays_and_earns_adds_up(tmp_path, seed):
    content, series = random_study(tmp_path, seed)
    result = sunfirm.design(content, gap=GAP)
    market, steps, costs = content["market"], result.timeseries, result.tables["costs"].set_index("item")

    def yearly(per_hour):
        return 8760 * np.mean(per_hour)

    backups = steps.filter(["generator_mw", "grid_supply_mw"])
    tariff, price = result.figures.get("tariff_per_mwh", market.get("demand_price")), series.get("price", 0)
    offtaker_price = tariff if tariff is not None else 0 if backups.shape[1] else price
    from_offtaker = yearly((steps["delivered_mw"] + backups.sum(axis=1)) * offtaker_price)
    from_market = yearly((steps["export_mw"] - steps["delivered_mw"]) * price)
    revenue = from_offtaker + from_market + market.get("fixed_payment_per_year", 0)
    assert (result.annual_revenue or 0) == approx(revenue, rel=1e-5)

    paid = {"purchases": yearly(steps["import_mw"] * market.get("import_price", 0))}
    for item, name in (("fuel", "generator"), ("boiler_fuel", "boiler")):
        if name in content:
            paid[item] = yearly(steps[f"{name}_mw"]) * content[name]["fuel_per_mwh"] / 0.4
    if "grid_supply" in content:
        paid["grid_supply"] = yearly(steps["grid_supply_mw"]) * content["grid_supply"]["price"]
    assert costs.loc[list(paid), "annual_variable_om"].to_dict() == approx(paid, rel=1e-5, abs=1)
    assert costs["annual_cost"].sum() == approx(result.annual_cost)
    if result.npv is not None:
        cash = result.tables["cash_flow"]
        assert cash.loc[1, ["revenue", "om"]].tolist() == approx(
            [revenue, sum(paid.values())], rel=1e-5, abs=1
        )
        present_value = float((cash["net_cash"] / (1 + RATE) ** cash["year"]).sum())
        assert present_value == approx(result.npv, abs=1e-6 * YEARS * result.annual_cost)
        assert result.npv == approx(0 if "tariff_per_mwh" in result.figures else result.npv, abs=10)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_component_on_offer_never_makes_the_answer_worse(tmp_path, seed):
    content, _ = random_study(tmp_path, seed)
    offers = [{"wind": {"size_mw": {"max": 30}, "capex_per_kw": 1500}}]
    if (
        "generator" in content or "grid_supply" in content
    ):  # a first backup would also ask for the whole demand
        gas = {"kind": "generator", "size_mw": {"max": 20}, "capex_per_kw": 900, "fuel_per_mwh": 60}
        offers.append({"units": {"gas": gas}})
    without = sunfirm.design(content, gap=GAP)
    for offer in offers:
        assert worse_by(sunfirm.design(content | offer, gap=GAP), without) <= 3 * GAP


@pytest.mark.parametrize("seed", SEEDS)
def test_bought_energy_never_raises_a_coverage(tmp_path, seed):
    """A plant that may buy for nothing reaches no more than one that may not."""
    content, _ = random_study(tmp_path, seed)
    content |= {"goal": {}, "market": {}, "generator": None, "grid_supply": None, "pv": {"size_mwp": 8}}
    content |= {"battery": {"size_mwh": 40, "power_mw": 10, "charge_efficiency": 0.9}}
    content |= {"heat_demand": None, "boiler": None, "heater": None}
    buying = {"market": {"import_limit_mw": 10, "import_price": 0.001}}
    coverages = [sunfirm.dispatch(plant).coverage for plant in (content, content | buying)]
    assert coverages[1] == approx(coverages[0], abs=1e-4)
    floor = {"coverage": 1, "from_hour": 18, "to_hour": 6, "each": (None, "day", "step")[seed % 3]}
    content["goal"] = {"floors": [floor | {"penalty_per_mwh": 100}]}
    penalties = [sunfirm.design(plant).terms[0].annual_penalty for plant in (content, content | buying)]
    assert penalties[1] >= penalties[0] * (1 - 1e-4)
