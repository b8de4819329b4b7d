"""The burner, on a plant that is worked by hand.

The demand is a flat 10 MW, and the power block turns 25 MW of heat into that. The field gives 25 MW for 12
hours a day, and there is no thermal storage. Heat from gas costs 18 / 0.9 = 20 per MWh, or 50 as power.
"""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from operation_plants import random_case, run
from pytest import approx
from short_plants import scenario_on

import sunfirm

STRATEGIES = ["optimal", "rolling", "pv-first", "firm"]
NIGHT_HOURS = 12 * 365


@pytest.fixture
def plant(tmp_path):
    sun = np.tile(np.repeat([1.0, 0.0], 12), 4)
    content = scenario_on(
        tmp_path,
        {"field_kw_per_m2": 0.5 * sun, "demand_mw": np.full(96, 10.0)},
        finance={"lifetime_years": 10},
        solar_field={"area_m2": 50_000, "capex_per_m2": 800},
        power_block={"size_mw": 10, "performance": {"k1": 0.4}, "min_load": 0.1},
        burner={"size_mw": 25, "efficiency": 0.9, "fuel_per_mwh": 18, "fuel_co2_t_per_mwh": 0.2},
    )
    content["demand"]["unserved_per_mwh"] = 300
    return content


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_gas_serves_the_night_and_never_counts_as_coverage(plant, strategy):
    result = sunfirm.dispatch(plant, strategy=strategy)
    assert result.timeseries["delivered_mw"].to_numpy() == approx(10)
    assert result.timeseries["burner_mw"].iloc[[0, 12]].tolist() == approx([0, 25], abs=1e-5)
    assert result.coverage == approx(0.5)
    assert result.annual_om == approx(20 * 25 * NIGHT_HOURS)
    fuel_mwh = 25 * NIGHT_HOURS / 0.9
    figures = [result.figures[key] for key in ("annual_burner_fuel_mwh", "annual_co2_t", "burner_heat_share")]
    assert figures == approx([fuel_mwh, 0.2 * fuel_mwh, 0.5])
    assert result.lcoe_per_mwh == approx((4e6 + result.annual_om) / 87_600)


@pytest.mark.parametrize("strategy", ["pv-first", "firm"])
def test_gas_keeps_the_power_block_running_beside_empty_tanks_that_lose_heat(plant, strategy):
    tanks = {"size_mwh": 100, "model": "two_tank", "salt": {"cold_loss": {"constant_kw": 100}}}
    result = sunfirm.dispatch(plant | {"thermal_storage": tanks}, strategy=strategy)
    assert result.timeseries["block_on"].all()
    assert result.timeseries["delivered_mw"].min() > 9.8


@pytest.mark.parametrize("method", ["full-year", "typical-periods"])
def test_a_coverage_goal_builds_a_field_although_gas_is_cheaper(plant, method):
    """The field's power costs 91 per MWh. Without the goal none is built, and the coverage is zero."""
    plant["solar_field"]["area_m2"], plant["burner"]["size_mw"] = {"max": 1e5}, {"max": 50}
    plant["burner"]["capex_per_kw"] = 10
    plant |= {"typical_periods": {"period_hours": 24, "count": 1}} if method != "full-year" else {}
    free, bound = (sunfirm.design(plant | {"goal": goal}, method=method) for goal in ({}, {"coverage": 0.3}))
    assert (free.sizes.field_m2, free.coverage, free.sizes.burner_mw) == approx((0, 0, 25), abs=1e-4)
    assert (bound.sizes.field_m2, bound.coverage) == approx((30_000, 0.3), rel=1e-4)
    assert "net of power from fuel" in bound.terms[0].text


@pytest.mark.parametrize("each", [None, "day", "step"])
def test_gas_that_is_stored_by_day_does_not_meet_a_floor_at_night(plant, each):
    """The floor asks for 5 MW from 18 to 20 h, so the field must give 10 MWh a day."""
    plant["solar_field"]["area_m2"] = {"max": 1e5}
    plant["power_block"]["size_mw"], plant["burner"]["size_mw"] = 20, 50
    plant["battery"] = {"size_mwh": 20, "power_mw": 10}
    plant["goal"] = {"floors": [{"coverage": 0.5, "from_hour": 18, "to_hour": 20, "each": each}]}
    assert sunfirm.design(plant).sizes.field_m2 == approx(10 / 0.4 / 12 / 0.0005, rel=1e-3)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_max_share_limits_the_heat_from_gas(plant, strategy):
    result = sunfirm.dispatch(plant, strategy=strategy, overrides={"burner.max_share": 0.2})
    assert result.figures["burner_heat_share"] == approx(0.2, rel=1e-5)
    assert result.timeseries["delivered_mw"].mean() == approx(5 / 0.8, rel=1e-5)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_gas_is_not_burnt_where_going_without_is_cheaper(plant, strategy):
    result = sunfirm.dispatch(plant, strategy=strategy, overrides={"demand.unserved_per_mwh": 40})
    assert result.figures["annual_burner_fuel_mwh"] == approx(0, abs=1e-3)


def test_the_periods_promise_and_the_workbooks_months_leave_gas_out_of_the_coverage(plant, tmp_path):
    plant["typical_periods"] = {"count": 1, "period_hours": 24, "extremes": []}
    result = sunfirm.design(plant, method="typical-periods")
    assert result.figures["promised_coverage"] == approx(0.5)
    sunfirm.save_workbook(result, tmp_path / "plant.xlsx")
    header, month = openpyxl.load_workbook(tmp_path / "plant.xlsx")["Months"].values
    assert month[header.index("Coverage")] == approx(0.5)


def test_a_control_step_gives_its_set_point(plant):
    night = pd.date_range("2021-03-01", periods=3, freq="h", tz="UTC")
    forecast = pd.DataFrame({"field_kw_per_m2": 0.0, "demand_mw": 8.0}, night)
    assert sunfirm.control_step(plant, sunfirm.State(), forecast).burner_mw == approx(8 / 0.4)


def test_it_needs_a_power_block(plant):
    plant |= {"power_block": None, "solar_field": None, "pv": {}}
    with pytest.raises(sunfirm.InputError, match="burner: needs a power_block"):
        sunfirm.design(plant)


@pytest.mark.parametrize("seed", range(700, 712))
def test_every_strategy_passes_the_audit_and_none_beats_the_bound(seed):
    plant, profiles = random_case(seed, days=1)
    share = (None, 0.1, 0.4)[seed % 3]
    plant["burner"] = {"size_mw": (10, 90)[seed % 2], "fuel_per_mwh": 12, "max_share": share}
    best = run(plant, profiles, "optimal", gap=2e-3, start={})
    noisy = {"commit_hours": 6, "forecast": {"kind": "noisy", "error": 0.5}}
    for strategy, keys in (
        ("pv-first", {}),
        ("firm", {}),
        ("rolling", {"commit_hours": 2}),
        ("rolling", noisy),
    ):
        other = run(plant, profiles, strategy, **keys)
        if best.bound is None:
            assert (
                other.figures.get("net_coverage", other.coverage) <= best.figures["net_coverage_bound"] + 1e-6
            )
        else:
            assert other.npv <= best.bound + 1e-6 * abs(best.bound)


def test_the_example_zhai_holds_its_output_longer_with_gas():
    sizes = {"pv.size_mwp": 20, "thermal_storage.size_mwh": 300, "battery": None}
    gas = {"burner.size_mw": 80, "burner.max_share": 0.15}
    without, with_gas = (sunfirm.dispatch("zhai", overrides=sizes | keys) for keys in ({}, gas))
    assert with_gas.figures["burner_heat_share"] == approx(0.15, abs=0.002)
    assert with_gas.annual_export_mwh > 1.08 * without.annual_export_mwh
    assert with_gas.figures["annual_co2_t"] == approx(0.202 * with_gas.figures["annual_burner_fuel_mwh"])
