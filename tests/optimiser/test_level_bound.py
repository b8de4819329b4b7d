"""The bound from passes over the storage level, alone, against the exact MILP."""

import os
from dataclasses import replace

import numpy as np
import pytest
from exact_milp import exact_optimum
from random_contracts import random_contract, random_life
from short_plants import hybrid, random_plant, scenario_on, sunny_days

import sunfirm
from sunfirm.components.base.span import Span
from sunfirm.components.base.timeline import Timeline
from sunfirm.core.plan import State
from sunfirm.model.plant_model import build_model
from sunfirm.model.problem import Problem
from sunfirm.optimiser.level_bound import level_pass
from sunfirm.optimiser.level_bound.size_ranges import rising_bounds
from sunfirm.site.build_profiles import build_profiles
from sunfirm.solvers.highs import solve_mixed_integer
from sunfirm.solvers.interior import solve_linear

SEEDS = range(int(os.environ.get("SUNFIRM_SEEDS", "8")))
HAIR = 1e-5  # the exact MILP takes the power block's size as a range


def with_given_sizes(content, seed):
    """A power block of one size with slow starts. Two of three seeds have a given field and tank too."""
    random, block = np.random.default_rng([seed, 23]), content["power_block"]
    size_mw, area_m2, size_mwh = random.uniform([32, 1.5e5, 50], [70, 6e5, 900])
    block["size_mw"] = {"min": size_mw, "max": size_mw + HAIR}
    if seed % 3:
        content["solar_field"]["area_m2"] = {"existing": area_m2, "max": area_m2}
        content["thermal_storage"]["size_mwh"] = {"existing": size_mwh, "max": size_mwh}
    for section, key in (("solar_field", "loop_m2"), ("solar_field", "max_solar_multiple")):
        content[section].pop(key, None)
    content["thermal_storage"].pop("max_hours", None)
    content["thermal_storage"]["loss_per_hour"] = random.choice([0, 0.002, 0.03])
    content.pop("land", None)
    content["goal"] |= {"budget": None}
    if content["goal"].get("objective") == "min_tariff":
        content["goal"]["objective"] = "min_cost"
    block["warm_start"] = {"after_hours": 5, "cost_per_mw": block["start_cost_per_mw"] + 60}
    block["cold_start"] = {"after_hours": 12, "cost_per_mw": block["start_cost_per_mw"] + 150}
    scenario = sunfirm.load_scenario(content)
    problem = Problem.of(scenario, build_profiles(scenario))
    given = {
        name: Span.at(span.low) for name, span in problem.spans.items() if span.high - span.low < 2 * HAIR
    }
    return problem.narrowed(**given)


def relaxed_and_level_bounds(problem, seed):
    """The last ones come from duals that are far from the best, and from a coarse grid."""
    model = build_model(problem)
    found = solve_linear(model.programme.matrix_form())
    bounds = list(rising_bounds(model, found.values, found.duals, best_value=found.bound))
    wrong = found.duals * np.random.default_rng(seed).uniform(0.97, 1.03, len(found.duals))
    bounds.append(next(rising_bounds(model, found.values, wrong, found.bound)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(level_pass, "_CELLS_IN_A_FULL_STEP", 3)
        bounds.append(next(rising_bounds(model, found.values, found.duals, found.bound)))
    return found.bound, bounds


@pytest.mark.parametrize("is_contract", [False, True], ids=["plant", "contract"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_never_beats_the_exact_optimum(tmp_path, seed, is_contract):
    for draw in range(seed, seed + 50_000, 1000):
        content, series, step_hours = (
            random_contract(tmp_path, draw) if is_contract else random_plant(tmp_path, draw, seed % 4 > 0)
        )
        problem = with_given_sizes(content, draw)
        if (optimum := exact_optimum(problem.scenario, series, step_hours)) is not None:
            break
    optimum /= problem.in_users_terms(1.0)
    _, bounds = relaxed_and_level_bounds(problem, seed)
    assert np.isfinite(bounds).all()
    assert max(bounds) <= optimum + 1e-6 * abs(optimum) + 10 * problem.noise


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_bound_holds_from_a_given_state(tmp_path, seed):
    problem = with_given_sizes(random_plant(tmp_path, seed, True)[0], 3 * seed + 1)
    start = State(storage_mwh=0.7 * problem.spans["storage_mwh"].high, hours_in_state=30.0)
    problem = replace(problem, timeline=Timeline.whole(problem.profiles, start))
    form = build_model(problem, exact=True).programme.matrix_form()
    optimum = form.objective(solve_mixed_integer(form).values)
    assert max(relaxed_and_level_bounds(problem, seed)[1]) <= optimum + 1e-6 * abs(optimum)


def plant_at_a_flat_price(folder, days):
    plant = {name: keys for name, keys in hybrid().items() if name not in ("pv", "heater")}
    plant["solar_field"]["area_m2"], plant["thermal_storage"]["size_mwh"] = 3e5, 500
    plant["power_block"] |= {
        "size_mw": 50,
        "start_heat_mwh_per_mw": 0.5,
        "start_cost_per_mw": 60,
        "warm_start": {"after_hours": 16, "cost_per_mw": 110},
    }
    series = sunny_days(np.random.default_rng(4).uniform(0.1, 1, days))
    del series["demand_mw"]
    return scenario_on(folder, series, **plant | {"goal": {"objective": "max_npv"}, "market": {"price": 100}})


def test_a_given_plant_at_a_flat_price_is_proven_where_its_relaxation_is_far_off(tmp_path):
    scenario = sunfirm.load_scenario(plant_at_a_flat_price(tmp_path, 60))
    problem = Problem.of(scenario, build_profiles(scenario))
    relaxed = problem.in_users_terms(solve_linear(build_model(problem).programme.matrix_form()).bound)
    for result in (
        sunfirm.design(scenario, gap=0.01),
        sunfirm.dispatch(scenario, strategy="optimal", gap=0.01),
    ):
        assert relaxed - result.npv > 0.02 * result.capex
        assert result.status == "optimal", result.gap
        assert not any("window" in note for note in result.notes)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_bound_holds_over_the_stages_of_a_life(tmp_path, seed):
    for draw in range(seed, seed + 50_000, 1000):
        content, series, step_hours = random_life(tmp_path, draw)
        if "power_block" in content and "solar_field" in content:
            problem = with_given_sizes(content, draw)
            if (optimum := exact_optimum(problem.scenario, series, step_hours)) is not None:
                break
    optimum /= problem.in_users_terms(1.0)
    _, bounds = relaxed_and_level_bounds(problem, seed)
    assert np.isfinite(bounds).all()
    assert max(bounds) <= optimum + 1e-6 * abs(optimum) + 10 * problem.noise
