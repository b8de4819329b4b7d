"""Drawn outages and errors of the output."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from short_plants import CORE_BLOCK, scenario_on, sunny_days

import sunfirm
from sunfirm.model.preparation import checked_profiles
from sunfirm.operation.dispatch import dispatch_on
from sunfirm.operation.draws import outage_steps, with_outages, with_output_errors
from sunfirm.optimiser.controls import Controls

OFTEN = {"availability": 0.8, "outage_hours": 4}


@pytest.fixture
def plant(tmp_path):
    block = CORE_BLOCK | {"size_mw": 25, "min_up_hours": 3, "ramp_per_hour": 0.5}
    sections = {
        "pv": {"size_mwp": 90, "output_uncertainty": 0.05},
        "solar_field": {"area_m2": 300_000, "output_uncertainty": 0.1},
        "thermal_storage": {"size_mwh": 700},
        "power_block": block | OFTEN,
        "battery": {"size_mwh": 120, "power_mw": 30} | OFTEN,
        "market": {"export_floor_mw": 5} | OFTEN,
        "goal": {"coverage": 0.5},
    }
    scenario = sunfirm.load_scenario(scenario_on(tmp_path, sunny_days([1, 0.7, 1]), **sections))
    return scenario, checked_profiles(scenario)


@pytest.mark.parametrize(("share", "mean_steps"), [(0.04, 48), (0.02, 6), (0.3, 1)])
def test_outages_have_the_stated_share_and_mean_length(share, mean_steps):
    is_out = outage_steps(
        np.random.default_rng(0), 5_000_000 if mean_steps > 1 else 50_000, share, mean_steps
    )
    assert is_out.mean() == approx(share, rel=0.06)
    assert is_out.sum() / np.count_nonzero(is_out[1:] > is_out[:-1]) == approx(mean_steps, rel=0.05)


def test_the_yearly_output_has_the_stated_deviation(plant):
    scenario, year = plant
    drawn = [with_output_errors(scenario, year, (seed,)) for seed in range(1000)]
    for name, deviation in (("pv_mw_per_mwp", 0.05), ("field_kw_per_m2", 0.1)):
        factors = [each.output(name).sum() / year.output(name).sum() for each in drawn]
        assert (np.mean(factors), np.std(factors)) == (approx(1, abs=0.01), approx(deviation, rel=0.07))


@pytest.mark.parametrize("strategy", ["optimal", "rolling", "firm", "pv-first"])
@pytest.mark.parametrize("seed", [1, 2])
def test_every_strategy_keeps_still_what_is_out_of_service(plant, strategy, seed):
    scenario, year = with_outages(*plant, (seed,))
    steps = dispatch_on(scenario, year, Controls.of(0.01, None, 1), strategy).timeseries
    assert scenario.power_block.availability == 1
    steps["battery_mw"] = steps["battery_charge_mw"] + steps["battery_discharge_mw"]
    for section, column in (("power_block", "block_mw"), ("battery", "battery_mw"), ("market", "export_mw")):
        is_out = year.in_outage(section)
        assert steps[column][is_out].max() == approx(0, abs=1e-4)
        assert steps[column][~is_out].max() > 1


@pytest.mark.parametrize(
    ("strategy", "forecast"),
    [("optimal", "perfect"), ("firm", "perfect"), ("rolling", "perfect"), ("rolling", "noisy")],
)
@pytest.mark.parametrize(
    ("section", "column"),
    [("power_block", "block_mw"), ("battery", "battery_discharge_mw"), ("market", "export_mw")],
)
@pytest.mark.parametrize("battery_mwh", [10, 120])  # a small one lets the commitment pass plan the windows
def test_an_outage_may_last_for_the_whole_run(plant, strategy, forecast, section, column, battery_mwh):
    operation = {"horizon_hours": 48, "commit_hours": 24, "forecast": forecast}
    keys = {"operation": operation, "power_block.ramp_per_hour": None, "battery.size_mwh": battery_mwh}
    scenario, year = sunfirm.load_scenario(plant[0], keys), plant[1]
    year = replace(year, by_key={**year.by_key, f"{section}.availability": np.zeros(len(year))})
    steps = dispatch_on(scenario, year, Controls.of(0.01, None, 1), strategy).timeseries
    assert steps[column].max() == approx(0, abs=1e-4)
    assert (steps["export_mw"].max() > 1) == (section != "market")
