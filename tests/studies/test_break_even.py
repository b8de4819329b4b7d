"""The plant of study_samples with a generator, so that each price can be worked by hand.

A MWh a night takes 1 MWh of battery and 1/12 MWp of PV, or 365 MWh of fuel a year. At 100 a MWh of fuel,
the battery pays below (36,500 - 100,000 / 12) / 1000 = 28.167 a kWh.
"""

import pytest
from pytest import approx
from study_samples import THERMAL, write_scenario
from typer.testing import CliRunner

import sunfirm
from sunfirm.cli.main import app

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
