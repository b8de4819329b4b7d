"""Seeded random plants with every effect of the schema. Each result has passed the audit."""

from dataclasses import replace

import numpy as np
import pytest
from operation_plants import TERMS, random_case, random_contract_case, run
from pytest import approx

from sunfirm import dispatch

NOISY = {"kind": "noisy", "error": 0.5}
RUNS = [
    ("pv-first", {}),
    ("firm", {}),
    ("rolling", {"horizon_hours": 12}),
    ("rolling", {"horizon_hours": 6, "commit_hours": 6}),
    ("rolling", {"commit_hours": 6, "forecast": NOISY}),
    ("rolling", {"commit_hours": 4, "forecast": "persistence"}),
]


def net_coverage(result):
    table = result.timeseries
    return (table["delivered_mw"] - table["import_mw"]).sum() / table["demand_mw"].sum()


@pytest.mark.parametrize("seed", range(16))
def test_no_strategy_beats_the_optimum_from_the_same_start(seed):
    plant, profiles = random_case(seed)
    profiles = profiles.take(np.arange(min(len(profiles), 48)))
    start = {"storage": (0.0, 0.4, 1.0)[seed % 3], "battery": float(seed % 2)}
    best = run(plant, profiles, "optimal", gap=2e-3, start=start)
    for strategy, keys in RUNS:
        other = run(plant, profiles, strategy, start=start, **keys)
        if best.scenario.goal.objective == "max_npv":
            assert other.npv <= best.bound + 1e-6 * abs(best.bound)
        else:
            assert net_coverage(other) <= best.figures["net_coverage_bound"] + 1e-6
            assert net_coverage(other) <= net_coverage(best) + 4e-3  # its gap, and the cost of starts


def outcome(result):
    """What the plant is run for, more being better, and the magnitude to measure a difference by."""
    if result.scenario.goal.objective == "max_npv":
        return result.annual_revenue - result.annual_om, abs(result.annual_revenue) + result.annual_om
    if "unserved_mw" in result.timeseries:
        return -result.annual_om, abs(result.annual_om)
    return net_coverage(result), 1.0


def keeps_terms(result):
    return all(term.met or term.annual_penalty is not None for term in result.terms)


@pytest.mark.parametrize("seed", range(len(TERMS)))
def test_under_a_contract_optimal_leads_and_rolling_is_never_far_below_a_rule(seed, tmp_path):
    plant = random_contract_case(seed, tmp_path, days=1) | {"operation": {"start": {"storage": seed % 3 / 2}}}
    best, rolled, *ruled = results = [
        dispatch(plant, strategy=name, commit_hours=6) for name in ("optimal", "rolling", "pv-first", "firm")
    ]
    value, scale = outcome(best)
    for other in filter(keeps_terms, results):
        assert keeps_terms(best)
        assert outcome(other)[0] <= value + 0.005 * scale
    for rule in filter(keeps_terms, ruled):
        assert keeps_terms(rolled)
        assert outcome(rolled)[0] >= outcome(rule)[0] - 0.03 * scale


@pytest.mark.parametrize("seed", range(600, 612))
def test_with_a_perfect_forecast_rolling_is_never_far_below_a_rule(seed):
    plant, profiles = random_case(seed, days=3)
    if profiles.demand_mw is not None and seed % 2:  # a demand below the block's minimum load
        profiles = replace(profiles, demand_mw=profiles.demand_mw / 15)
    keys = {"start": {"storage": seed % 3 / 2}, "commit_hours": 4}
    value, scale = outcome(run(plant, profiles, "rolling", **keys))
    for rule in ("pv-first", "firm"):
        assert value >= outcome(run(plant, profiles, rule, **keys))[0] - 0.02 * scale


@pytest.mark.parametrize("seed", range(100, 130))
def test_one_window_over_all_steps_is_the_optimum_of_a_linear_plant(seed):
    plant, profiles = random_case(seed)
    plant["power_block"] = {"size_mw": 20, "performance": {"k1": 0.4}, "variable_om_per_mwh": 3}
    plant.pop("wind", None)
    plant["goal"], plant["market"] = {"objective": "max_npv"}, {"export_limit_mw": 50}
    price = np.random.default_rng(seed).uniform(-20, 150, len(profiles))
    profiles = replace(profiles, demand_mw=None, price=price, field_electric_kw_per_m2=None)
    whole = {"horizon_hours": 48, "commit_hours": 48, "leftover_price_per_mwh": 0}
    best, rolled = run(plant, profiles, "optimal", start={}), run(plant, profiles, "rolling", **whole)
    assert rolled.annual_revenue - rolled.annual_om == approx(best.annual_revenue - best.annual_om, rel=2e-4)


@pytest.mark.parametrize("seed", range(500, 512))
def test_sizes_of_zero_run_like_any_other(seed):
    plant, profiles = random_case(seed, days=1)
    keys = ("pv.size_mwp", "solar_field.area_m2", "thermal_storage.size_mwh", "heater.size_mw")
    keys += ("power_block.size_mw", "battery.size_mwh", "battery.power_mw")
    for key in np.random.default_rng(seed).choice(keys, 3, replace=False):
        section, size = key.split(".")
        if section in plant:
            plant[section][size] = 0
    best = run(plant, profiles, "optimal", gap=2e-3, start={})
    for strategy, keys in RUNS:
        other = run(plant, profiles, strategy, **keys)
        if best.bound is None:
            assert net_coverage(other) <= best.figures["net_coverage_bound"] + 1e-6
        else:
            assert other.npv <= best.bound + 1e-6 * abs(best.bound)


def changed_from(profiles, step, names=None):
    rng, changed = np.random.default_rng(0), {}
    factor = np.where(np.arange(len(profiles)) < step, 1.0, rng.uniform(0, 1.2, len(profiles)))
    for name, values in profiles.series().items():
        if names is None or name in names:
            changed[name] = values * factor
    return replace(profiles, **changed)


WEATHER = ("pv_mw_per_mwp", "pv_dc_mw_per_mwp", "wind_mw_per_mw", "field_kw_per_m2", "temp_air_c")


@pytest.mark.parametrize("seed", range(200, 212))
@pytest.mark.parametrize(
    ("strategy", "keys", "hours_seen", "names"),
    [
        ("pv-first", {}, 0, None),
        ("firm", {}, 2, None),
        ("rolling", {"horizon_hours": 10, "commit_hours": 2}, 8, None),
        ("rolling", {"horizon_hours": 10, "commit_hours": 2, "forecast": NOISY}, 8, None),
        ("rolling", {"horizon_hours": 36, "commit_hours": 6, "forecast": "persistence"}, 0, WEATHER),
    ],
)
def test_no_strategy_uses_data_from_beyond_its_forecast(seed, strategy, keys, hours_seen, names):
    plant, profiles = random_case(seed, days=3)
    done, unseen = (round(hours / profiles.step_hours) for hours in (34, 34 + hours_seen))
    real, other = (
        run(plant, weather, strategy, **keys).timeseries
        for weather in (profiles, changed_from(profiles, unseen, names))
    )
    assert other.iloc[:done].to_numpy() == approx(real.iloc[:done].to_numpy(), abs=1e-6)
    assert not np.allclose(other["export_mw"], real["export_mw"])


@pytest.mark.parametrize("seed", range(300, 305))
@pytest.mark.parametrize("forecast", ["perfect", NOISY])
def test_the_plan_does_not_depend_on_how_the_steps_are_split_into_tapes(seed, forecast, monkeypatch):
    plant, profiles = random_case(seed, days=3)
    keys = {"horizon_hours": 12, "commit_hours": 4, "forecast": forecast}
    one = run(plant, profiles, "rolling", **keys)
    monkeypatch.setattr("sunfirm.operation.rolling.control._STEPS_PER_BUILD", 20)
    assert run(plant, profiles, "rolling", **keys).annual_export_mwh == approx(
        one.annual_export_mwh, rel=0.01
    )
