"""`optimal` against a design's own plan, on ties, and on horizons that are cut into windows."""

from dataclasses import replace

import numpy as np
import pytest
from operation_plants import as_folder, profiles_of, run, scenario_for, sun
from pytest import approx

from sunfirm import design, dispatch, save_result
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.best_plan import best_operation
from sunfirm.operation.optimal.improvement import PlanImprover
from sunfirm.operation.optimal.revenue_ties import with_best_revenue
from sunfirm.operation.plant_source import load_plant
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.optimise import optimise, proven_result
from sunfirm.solvers.workers import Workers


def salt_plant_to_design(seed, folder):
    rng = np.random.default_rng(seed)
    light = sun(rng.uniform(0.3, 1, 2))
    series = {"field_kw_per_m2": 0.6 * light, "pv_mw_per_mwp": 0.8 * light, "temp_air_c": 15 + 15 * light}
    series |= {"price": rng.uniform(40, 400, 48)} if seed % 3 == 2 else {"demand_mw": rng.uniform(20, 35, 48)}
    plant = as_folder(folder, profiles_of(**series)) | {
        "assumptions": "default",
        "solar_field": {"area_m2": {"max": 6e5}},
        "thermal_storage": {},
        "power_block": {"size_mw": {"min": 10, "max": 45}},
    }
    if seed % 3 == 2:
        return plant | {"goal": {"objective": "max_npv"}}
    plant["goal"] = {"coverage": rng.uniform(0.5, 0.85)}
    if seed % 3 == 1:
        plant |= {"pv": {}, "battery": {}}
    return plant


@pytest.mark.parametrize("seed", range(3))
def test_optimal_never_falls_below_a_designs_own_plan(seed, tmp_path):
    designed = design(salt_plant_to_design(seed, tmp_path), gap=0.03)
    save_result(designed, tmp_path / "design")
    for source in (designed, tmp_path / "design", load_plant(designed)):
        again = dispatch(source)
        assert all(term.met for term in again.terms)
        if designed.coverage is None:
            assert again.npv >= designed.npv - 1e-5 * designed.capex
        else:
            assert again.figures["net_coverage"] >= designed.terms[0].reached - 1e-6


EVENING_PEAK = [30] * 19 + [150] * 2 + [30] * 3


@pytest.mark.parametrize("strategy", ["optimal", "rolling"])
def test_among_equal_coverages_the_battery_serves_the_best_paid_hours(strategy):
    profiles = profiles_of(
        pv_mw_per_mwp=[0] * 10 + [1] * 2 + [0] * 12, demand_mw=[3] * 24, price=EVENING_PEAK
    )
    plant = {"pv": {"size_mwp": 8}, "battery": {"size_mwh": 6, "power_mw": 3}}
    result = run(plant, profiles, strategy)
    assert result.coverage == approx(12 / 72, abs=1e-6)
    assert result.annual_revenue == approx((10 * 30 + 6 * 150) * 365, rel=1e-4)


def test_among_equal_costs_the_power_block_runs_in_the_best_paid_hours():
    profiles = profiles_of(field_kw_per_m2=[0] * 10 + [1] + [0] * 13, demand_mw=[5] * 24, price=EVENING_PEAK)
    plant = {
        "solar_field": {"area_m2": 20_000},
        "thermal_storage": {"size_mwh": 50},
        "power_block": {"size_mw": 5, "performance": {"k1": 0.5}, "min_load": 1.0, "start_cost_per_mw": 10},
        "generator": {"size_mw": 5, "efficiency": 0.5, "fuel_per_mwh": 50},
        "market": {"demand_price": {"file": "unread.csv"}, "demand_price_on": "plant"},
    }
    result = run(plant, replace(profiles, by_key={"market.demand_price": profiles.price}), "optimal")
    assert result.annual_cost == approx((110 * 100 + 50) * 365)
    assert result.annual_revenue == approx(10 * 150 * 365, rel=1e-4)


def test_revenue_breaks_the_ties_of_a_design_too():
    """Half of the day's 48 MWh need 12 MWp, and a battery for 20 MWh. It serves the two best hours first."""
    profiles = profiles_of(
        pv_mw_per_mwp=[0] * 10 + [1] * 2 + [0] * 12, demand_mw=[2] * 24, price=EVENING_PEAK
    )
    battery = {"size_mwh": {"max": 50}, "power_mw": 20, "capex_per_kwh": 200}
    pv = {"size_mwp": {"max": 50}, "capex_per_kw": 500}
    problem = Problem.of(scenario_for(profiles, pv=pv, battery=battery, goal={"coverage": 0.5}), profiles)
    controls, workers = Controls.of(), Workers(0)
    best, outcome = optimise(problem, controls, workers)
    result = proven_result(
        problem, with_best_revenue(problem, best, controls, workers), outcome, 1e-4, "full-year"
    )
    assert (result.status, result.sizes.pv_mwp, result.terms[0].met) == ("optimal", approx(12), True)
    assert result.annual_revenue == approx((20 * 30 + 4 * 150) * 365, rel=1e-4)


def test_windows_prove_what_the_relaxation_cannot(monkeypatch):
    """Without storage every day stands alone: 10 h at 10 MW of heat, which give 2.75 MW, and one start."""
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)
    profiles = profiles_of(field_kw_per_m2=([0] * 7 + [0.5] * 10 + [0] * 7) * 8, price=[100] * 192)
    block = {"size_mw": 9, "performance": {"k1": 0.5, "k2": -0.1}, "min_load": 0.3, "start_cost_per_mw": 40}
    result = run({"solar_field": {"area_m2": 20_000}, "power_block": block}, profiles, "optimal", gap=0.005)
    assert result.annual_revenue - result.annual_om == approx((10 * 2.75 * 100 - 360) * 365, rel=1e-5)
    assert result.status == "optimal"
    assert any("HiGHS's branch and bound" in note for note in result.notes)


@pytest.mark.parametrize("start", [None, {"storage": 0.5}])
def test_windows_mend_a_poor_schedule_and_their_bound_holds(start, monkeypatch):
    rng = np.random.default_rng(5)
    profiles = profiles_of(
        2.0, field_kw_per_m2=sun(rng.uniform(0.2, 0.7, 4), 2.0), price=rng.uniform(20, 150, 48)
    )
    block = {
        "size_mw": 10,
        "performance": {"k1": 0.45, "k2": -0.03},
        "min_load": 0.4,
        "start_cost_per_mw": 50,
    }
    plant = {"solar_field": {"area_m2": 6e4}, "thermal_storage": {"size_mwh": 100}, "power_block": block}
    scenario = scenario_for(profiles, **plant, operation={"start": start})
    controls = Controls.of(gap=1e-6)
    problem, exact, _ = best_operation(scenario, profiles, controls)
    monkeypatch.setattr("sunfirm.operation.optimal.improvement._MOST_STEPS_IN_ONE_WINDOW", 0)
    improver = PlanImprover(problem, controls, Workers(0), exact.plan)
    improver.merit = improver.merit._replace(value=np.inf)  # so that any plan is taken
    improver.follow(np.zeros(48, bool))
    idle = improver.merit.value
    assert 1.1 * exact.value < improver.bound_by_windows(2, 1.0) <= exact.value + 1.0
    for shift_days in (0, 1):
        improver.improve_schedule(2, shift_days, 1.0)
    assert exact.value - 1.0 <= improver.merit.value < idle + 0.95 * (exact.value - idle)
