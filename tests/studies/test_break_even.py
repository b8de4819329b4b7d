"""The plant of study_samples with a generator, so that each price can be worked by hand.

A MWh a night takes 1 MWh of battery and 1/12 MWp of PV, or 365 MWh of fuel a year. At 100 a MWh of fuel,
the battery pays below (36,500 - 100,000 / 12) / 1000 = 28.167 a kWh.
"""

import numpy as np
import pytest
from pytest import approx
from study_samples import DAYLIGHT, THERMAL, write_scenario
from typer.testing import CliRunner

import sunfirm
from sunfirm.cli.main import app
from sunfirm.scenario.key_tree import value_at

BATTERY_PAYS_BELOW = (36_500 - 100_000 / 12) / 1000


def plant(folder, per_kwh=50, fuel=100, **sections):
    usual = {
        "goal": {},
        "pv": {"size_mwp": {"max": 40}, "capex_per_kw": 100},
        "battery": {"size_mwh": {"max": 500}, "power_mw": {"max": 50}, "capex_per_kwh": per_kwh},
        "generator": {"size_mw": 10, "fuel_per_mwh": fuel},
    }
    return write_scenario(folder, **usual | sections)


@pytest.mark.parametrize("per_kwh", [200, 50, 10])
def test_the_factors_enclose_the_hand_worked_price(tmp_path, per_kwh):
    result = sunfirm.break_even(plant(tmp_path, per_kwh), "battery", tolerance=0.005, gap=1e-5, jobs=1)
    exact = BATTERY_PAYS_BELOW / per_kwh
    assert result.pays_below == approx(exact, rel=1e-4)
    assert exact <= result.no_gain_above <= exact + 0.0051 * max(exact, 1)
    assert result.largest_gain_above < 2e-5


@pytest.mark.parametrize("goal", [{"objective": "max_npv"}, {"objective": "max_npv", "budget": 1e9}])
def test_the_price_is_the_same_for_the_npv(tmp_path, goal):
    finance = {"lifetime_years": 2}  # so that a year's saving counts twice
    path = plant(tmp_path, 100, goal=goal, generator=None, market={"demand_price": 100}, finance=finance)
    result = sunfirm.break_even(path, "battery", gap=1e-5, jobs=1)
    exact = (2 * 36_500 - 100_000 / 12) / 100_000
    assert exact - 0.02 <= result.pays_below <= exact + 1e-5 <= result.no_gain_above <= exact + 0.021


def test_csp_is_priced_as_a_whole_and_its_smallest_size_does_not_force_it_in(tmp_path):
    """For the nights: 10 MW of block, 300 MWh of storage and 50,000 m2, against 4.38 million of fuel."""
    thermal = {name: THERMAL[name] for name in ("solar_field", "thermal_storage", "power_block")}
    thermal["power_block"] = thermal["power_block"] | {"size_mw": 10, "capex_per_kw": [[5, 900], [10, 800]]}
    path = plant(tmp_path, battery=None, pv={"size_mwp": 10}, **thermal)
    result = sunfirm.break_even(path, "csp", gap=1e-5, jobs=1)
    assert result.pays_below == approx(4.38e6 / (8e6 + 0.6e6 + 1e6), rel=1e-4)


def test_a_component_that_never_pays_has_no_price(tmp_path):
    result = sunfirm.break_even(plant(tmp_path, fuel=10), "battery", gap=1e-5, jobs=1)
    assert (result.pays_below, result.no_gain_above) == (None, 0.0)


def test_what_has_no_break_even_is_refused(tmp_path):
    with pytest.raises(sunfirm.NoPlanError, match="cannot be met without battery"):
        sunfirm.break_even(write_scenario(tmp_path), "battery", jobs=1)
    for name, words in (("wind", "no capital price"), ("grid_supply", "choose from")):
        with pytest.raises(sunfirm.InputError, match=words):
            sunfirm.break_even(write_scenario(tmp_path), name)


def test_the_command_gives_the_price(tmp_path):
    arguments = ["break-even", str(plant(tmp_path)), "battery", "--gap", "1e-5", "--jobs", "1"]
    text = " ".join(CliRunner().invoke(app, arguments, catch_exceptions=False).output.split())
    assert "battery.capex_per_kwh 50.0 28.2" in text
    assert "Below 56.3 % of the given capital price, the best plant includes battery" in text


def test_wear_follows_the_price(tmp_path):
    """365 cycles a year of a life of 730 add half of the capital again."""
    battery = {"size_mwh": {"max": 500}, "power_mw": {"max": 50}, "capex_per_kwh": 90, "cycle_life": 730}
    result = sunfirm.break_even(plant(tmp_path, battery=battery), "battery", gap=1e-5, jobs=1)
    exact = BATTERY_PAYS_BELOW / 1.5 / 90
    assert exact - 0.02 <= result.pays_below <= exact + 1e-5 <= result.no_gain_above <= exact + 0.021
    assert not [text for text in result.warnings if "of the price" in text]


def test_less_wear_on_an_existing_battery_is_no_gain_of_an_addition(tmp_path):
    sizes = {"size_mwh": {"existing": 60, "max": 500}, "power_mw": {"max": 50}}
    path = plant(tmp_path, battery=sizes | {"capex_per_kwh": 90, "cycle_life": 730})
    result = sunfirm.break_even(path, "battery", gap=1e-5, jobs=1)
    exact = BATTERY_PAYS_BELOW / 1.5 / 90
    assert exact - 0.02 <= result.pays_below <= exact + 1e-5 <= result.no_gain_above <= exact + 0.021


def test_trial_prices_far_from_the_sets_bring_no_warning(tmp_path):
    path = plant(tmp_path, 40, assumptions="default", pv={"size_mwp": {"max": 40}})
    result = sunfirm.break_even(path, "battery", jobs=1)
    assert result.table["price_factor"].min() <= 0.5
    assert not [text for text in result.warnings if "check its unit" in text and "of the price" in text]


def random_offer(seed):
    """A scenario's sections, and the dotted keys of the size and the price that are in question."""
    rng = np.random.default_rng(seed)
    objective = ("min_cost", "max_npv", "min_tariff", "min_lcoe")[seed % 4]
    exists, has_heat = seed // 4 % 2, seed % 5 in (0, 3)
    battery = {
        "size_mwh": {"existing": 15 * exists, "max": 150},
        "power_mw": {"existing": 12 * exists, "max": 12},
    }
    sections = {
        "goal": {"objective": objective} | ({"coverage": 0.5} if seed % 4 > 1 else {}),
        "finance": {
            "lifetime_years": 10,
            "discount_rate": 0.05,
            "tax": {"rate": rng.choice([0, 0.3]).item()},
        },
        "pv": {"size_mwp": {"existing": 5 * exists, "min": 20, "max": 40}, "capex_per_kw": 400},
        "battery": battery | {"capex_per_kwh": rng.uniform(60, 300), "cycle_life": rng.uniform(2000, 6000)},
        "market": {"demand_price": 120} if objective == "max_npv" else {},
        "units": {
            "breeze": {"kind": "wind", "size_mw": {"existing": 2 * exists, "max": 15}, "capex_per_kw": 900}
        },
    }
    if objective == "min_lcoe":  # it takes no backup, and a battery must earn its place by more exports
        sections["pv"]["size_mwp"]["min"] = 30
    elif rng.random() < 0.5:
        sections["generator"] = {"size_mw": 12, "fuel_per_mwh": rng.uniform(100, 200)}
    else:
        sections["grid_supply"] = {"price": rng.uniform(100, 200)}
    if rng.random() < 0.5:
        sections["market"] |= {"import_limit_mw": 3, "import_price": rng.uniform(60, 150)}
    if has_heat and objective in ("min_cost", "max_npv"):
        sections |= {
            "heat_demand": {"constant_mw": 4},
            "boiler": {"size_mw": 4, "fuel_per_mwh": 60},
            "heater": {"size_mw": {"max": 20}, "capex_per_kw": 300},
            "thermal_storage": THERMAL["thermal_storage"],
        }
        if seed % 3 == 0:
            return sections, "heater.size_mw", "heater.capex_per_kw"
    if seed % 5 == 2:
        return sections, "units.breeze.size_mw", "units.breeze.capex_per_kw"
    return sections, "battery.size_mwh", "battery.capex_per_kwh"


@pytest.mark.parametrize("seed", range(8))
def test_designs_just_below_and_just_above_agree_with_the_price(tmp_path, seed):
    sections, size_key, price_key = random_offer(seed)
    path = write_scenario(tmp_path, DAYLIGHT, **sections)
    found = sunfirm.break_even(path, size_key.rpartition(".")[0], tolerance=0.05, gap=1e-5, jobs=1)
    sign = -1 if sections["goal"]["objective"] == "max_npv" else 1
    existing = value_at(sections, f"{size_key}.existing") or 0

    def gain_at(factor):
        price = {price_key: factor * found.prices[price_key]}
        offered, withheld = (
            sunfirm.design(sunfirm.load_scenario(path, price | size), gap=1e-6, jobs=1).objective
            for size in ({}, {size_key: existing})
        )
        return sign * (withheld - offered) / abs(withheld)

    if found.pays_below is not None:
        assert gain_at(0.98 * found.pays_below) > 1e-6
    assert gain_at(1.02 * found.no_gain_above) < 1e-4
    assert found.no_gain_above - (found.pays_below or 0) <= 0.05 * max(found.no_gain_above, 1)
