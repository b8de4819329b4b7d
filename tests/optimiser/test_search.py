"""Single steps of the full-year search that its answers on short plants do not show."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from short_plants import hybrid, scenario_on, sunny_days

import sunfirm
from sunfirm.components.base.span import Span
from sunfirm.core.errors import InfeasibleError
from sunfirm.core.plan import PlantSizes
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.plant_model import build_model
from sunfirm.model.problem import Problem
from sunfirm.optimiser import branching, exact
from sunfirm.optimiser.commitment import kernel
from sunfirm.optimiser.commitment.floor_steps import value_with_floors_on_steps
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.fixed_schedule import propose_schedule, with_short_steps_on
from sunfirm.optimiser.initial_design import thinned
from sunfirm.optimiser.search import BranchAndBound
from sunfirm.site.build_profiles import build_profiles
from sunfirm.solvers import interior
from sunfirm.solvers.form import INFEASIBLE, Solution
from sunfirm.solvers.workers import Workers

DAYS = [1, 0.3, 0.8, 0.6]


def problem_of(scenario):
    loaded = sunfirm.load_scenario(scenario)
    return Problem.of(loaded, build_profiles(loaded))


@pytest.mark.parametrize("cost_is_known", [True, False])
def test_a_narrow_bracket_gets_its_bound_without_futile_runs(tmp_path, caplog, cost_is_known):
    plant = {name: keys for name, keys in hybrid(0.6).items() if name not in ("pv", "heater")}
    problem = problem_of(scenario_on(tmp_path, sunny_days(DAYS * 3), **plant))
    build = build_model(problem.narrowed(block_mw=Span(45, 45.01))).programme.matrix_form
    with Workers(0) as here:
        optimum = here.submit(build).result().bound
        caplog.set_level("DEBUG", interior.SOLVER_LOG.name)
        rough = here.submit(build, interior.Accuracy(1e-4, optimum if cost_is_known else None)).result()
    assert rough.bound == approx(optimum, rel=3e-4)
    assert [run.method for run in caplog.records] == ["cold"]


def test_offering_a_block_does_not_raise_the_cost_even_within_the_gap(tmp_path):
    plant = hybrid(0.5)
    plant["battery"] = {"size_mwh": {"max": 900}, "power_mw": {"max": 100}, "capex_per_kwh": 100}
    with_block = scenario_on(tmp_path, sunny_days(DAYS), **plant)
    either = sunfirm.load_scenario(with_block, {"power_block.size_mw.optional": True})
    without = {k: v for k, v in with_block.items() if k not in ("power_block", "heater", "solar_field")}
    del without["thermal_storage"]
    with Workers(0) as here:
        dearer = BranchAndBound(problem_of(with_block), Controls.of(), here).run().best
        found = BranchAndBound(problem_of(either), Controls.of(gap=0.5), here, best=dearer).run().best
    cheapest = sunfirm.design(without).annual_cost
    assert dearer.value > 1.01 * cheapest
    assert (found.plan.sizes.block_mw, found.value) == (0, approx(cheapest, rel=1e-5))


def test_typical_periods_warn_of_an_automatic_limit_too(tmp_path):
    series = {"pv_mw_per_mwp": [0.5] * 12 + [0] * 12, "price": [100] * 24}
    scenario = scenario_on(
        tmp_path,
        {name: values * 3 for name, values in series.items()},
        goal={"objective": "max_npv"},
        pv={"capex_per_kw": 1},
        typical_periods={"period_hours": 24, "count": 1},
    )
    result = sunfirm.design(scenario, method="typical-periods")
    assert any("pv.size_mwp.max (not given" in warning for warning in result.warnings)


def test_the_marginal_cost_lets_whole_loops_and_the_schedule_follow(tmp_path):
    plant = {name: keys for name, keys in hybrid().items() if name not in ("pv", "heater")}
    plant["solar_field"]["loop_m2"] = 4000
    scenario = scenario_on(tmp_path, sunny_days(np.random.default_rng(2).uniform(0.2, 1, 45)), **plant)
    below, here, above = (
        sunfirm.design(sunfirm.load_scenario(scenario, {"goal.coverage": goal}), gap=0.01)
        for goal in (0.47, 0.5, 0.53)
    )
    secant = (above.annual_cost - below.annual_cost) / 6
    assert here.figures["cost_per_coverage_point"] == approx(secant, rel=0.04)


def test_the_block_runs_in_a_good_year_whose_goal_costs_nothing_more(tmp_path):
    problem = problem_of(scenario_on(tmp_path, sunny_days([1] * 4), **hybrid()))
    with Workers(0) as here:
        estimate = BranchAndBound(problem, Controls.of(), here).run().best.estimate
    poor_year = np.arange(len(problem.timeline)) < 24
    estimate = replace(estimate, delivery_value=np.where(poor_year, 4 * estimate.delivery_value, 0))
    hours_on = propose_schedule(problem, estimate, effort=1).reshape(4, 24).sum(axis=1)
    assert hours_on.min() >= 0.8 * hours_on[0] > 0


@pytest.mark.parametrize("claim", [np.inf, 1e12])
def test_a_bound_from_highs_above_a_checked_plan_is_not_believed(tmp_path, monkeypatch, claim):
    problem = problem_of(scenario_on(tmp_path, sunny_days(DAYS), **hybrid()))
    so_far = BranchAndBound(problem, Controls.of(), Workers(0)).run()
    monkeypatch.setattr(exact, "solve_mixed_integer", lambda *_, **__: Solution(values=None, bound=claim))
    assert exact.close_gap_exactly(problem, Controls.of(), so_far, 1.0).bound == so_far.bound


def test_sizes_are_not_ruled_out_on_the_word_of_highs(tmp_path, monkeypatch):
    monkeypatch.setattr(branching, "solve_mixed_integer", lambda _: INFEASIBLE)
    scenario = scenario_on(tmp_path, sunny_days(DAYS), **hybrid())
    assert branching.sizes_are_possible(problem_of(scenario))
    assert not branching.sizes_are_possible(problem_of(scenario | {"goal": {"coverage": 0.5, "budget": 1e6}}))


def test_a_goal_for_every_year_starts_from_the_poorest_year(tmp_path):
    plant = hybrid() | {"goal": {"coverage": 0.5, "coverage_in": "every_year"}}
    problem = problem_of(scenario_on(tmp_path, sunny_days([0.9] * 160 + [0.5] * 160), **plant))
    two_years = replace(problem.profiles, year_of_step=np.repeat([0, 1], 160 * 24))
    assert thinned(replace(problem, profiles=two_years)).profiles.pv_mw_per_mwp.max() == approx(0.8 * 0.5)


def test_compiling_ahead_compiles_what_a_search_uses(tmp_path):
    sunfirm.design(scenario_on(tmp_path, sunny_days(DAYS), **hybrid()), gap=0.05)
    kernel.compile_commitment()
    assert len(kernel.best_path._compiled.signatures) == len(kernel.upper_hulls._compiled.signatures) == 1


def test_an_optional_power_block_does_not_hide_the_next_whole_turbine(tmp_path):
    """49 % of 10 MW takes 16.3 turbines of 1 MW at 30 % of their rating: 16 fall short, and 17 are built."""
    series = sunny_days([1] * 45) | {"wind_mw_per_mw": np.full(1080, 0.3), "demand_mw": np.full(1080, 10.0)}
    plant = {name: keys for name, keys in hybrid(0.49).items() if name not in ("pv", "heater")}
    plant["power_block"]["size_mw"] = {"min": 10, "max": 100, "optional": True}
    plant["wind"] = {"size_mw": {"max": 50}, "turbine_mw": 1, "capex_per_kw": 1000}
    result = sunfirm.design(scenario_on(tmp_path, series, **plant))
    assert (result.sizes.wind_mw, result.sizes.block_mw, result.status) == (17, 0, "optimal")
    assert result.figures["cost_per_coverage_point"] == approx(result.annual_cost / 17 / 3, rel=1e-3)


def test_a_plan_that_falls_short_does_not_keep_like_sizes_from_being_tried(tmp_path):
    """163 turbines fall short, so the first plan that meets the goal has an idle power block of 50 MW."""
    series = sunny_days([1] * 45) | {"wind_mw_per_mw": np.full(1080, 0.3), "demand_mw": np.full(1080, 100.0)}
    plant, line = hybrid(0.49), hybrid()["power_block"]["performance"]
    plant["power_block"] |= {
        "size_mw": {"min": 10, "max": 100},
        "performance": [line | {"up_to_mw": 50}, line],
    }
    plant["wind"] = {"size_mw": {"max": 500}, "turbine_mw": 1, "capex_per_kw": 300}
    result = sunfirm.design(scenario_on(tmp_path, series, **plant))
    assert (result.sizes.block_mw, result.status) == (10, "optimal")


def test_the_steps_that_miss_their_floor_are_switched_on_with_the_step_before(tmp_path):
    plant = {name: keys for name, keys in hybrid(0.01).items() if name not in ("pv", "heater")}
    plant["goal"]["floors"] = [{"each": "step", "coverage": 0.2, "from_hour": 18, "to_hour": 22}]
    problem = problem_of(scenario_on(tmp_path, sunny_days([1, 0.3]), **plant))
    schedule = np.isin(np.arange(48), range(16, 22))
    model = build_model(problem.narrowed(block_mw=Span(45, 45.01)), schedule)
    with Workers(0) as here:
        values = here.submit(model.programme.matrix_form).result().values
    added = with_short_steps_on(model, values, schedule) & ~schedule
    assert list(np.flatnonzero(added)) == [41, 42, 43, 44, 45]


def test_a_floor_in_each_step_cannot_be_met_by_a_power_block_that_is_partly_on(tmp_path):
    """A night takes 12 hours at the least load of 30 % of 50 MW, and the store holds a tenth of that heat."""
    series = sunny_days([1] * 45) | {"demand_mw": np.full(1080, 50.0)}
    plant = hybrid(0.2) | {"goal": {"coverage": 0.2, "floors": [{"each": "step", "coverage": 0.01}]}}
    plant["power_block"] |= {"size_mw": 50, "min_load": 0.3}
    plant["thermal_storage"]["size_mwh"] = 45
    with pytest.raises(InfeasibleError, match=r"goal.floors\[0\] of 1.0% cannot be met"):
        sunfirm.design(scenario_on(tmp_path, series, **plant))


@pytest.mark.parametrize("seed", range(40))
def test_all_levels_at_once_are_worth_what_each_is_alone(seed):
    random, kept = np.random.default_rng(seed), (1.0, 0.9995, 0.9, 0.4)[seed % 4]
    change = np.sort(random.uniform(-30, 30, 1 + seed % 5))
    reward = np.cumsum(np.append(0, np.diff(change) * np.sort(random.uniform(-2, 1, len(change) - 1))[::-1]))
    value, worth = random.uniform(-20, 0, (2, 25)).astype(np.float32)
    first = -random.uniform(0, 3)
    kernel._best_at_all_levels(worth, first, kept, change, reward, value)
    alone = [kernel._best_choice(first + place * kept, change, reward, value)[0] for place in range(25)]
    assert worth == approx(alone, rel=1e-5, abs=1e-4)


def test_a_daily_floor_is_valued_in_the_steps_that_serve_it(tmp_path):
    """25 % of 240 MWh and a margin of 15 % take 7 hours of 10 MW. On the sunny day, PV alone gives that."""
    series = sunny_days([0, 1]) | {"demand_mw": np.full(48, 10.0)}
    plant = hybrid() | {"goal": {"coverage": 0.3, "floors": [{"each": "day", "coverage": 0.25}]}}
    problem, zeros = problem_of(scenario_on(tmp_path, series, **plant)), np.zeros(48)
    estimate = LpEstimate(
        sizes=PlantSizes({"pv_mwp": 20, "block_mw": 10}),
        delivery_value=50 + np.repeat([30.0, 0.0], 24),
        marginal_costs={"goal.floors[0]": np.array([30.0, 0.0])},
        held_net_mw=zeros,
        storage_mwh=zeros,
        on=np.where(np.arange(48) % 24 >= 15, 0.3, 0.1),
    )
    serves = (np.arange(48) >= 15) & (np.arange(48) < 22)
    assert value_with_floors_on_steps(problem, estimate) == approx(50 + 10 * problem.typical_price * serves)


def test_highs_gets_only_the_sizes_that_are_not_ruled_out(tmp_path):
    problem = problem_of(scenario_on(tmp_path, sunny_days(DAYS), **hybrid()))
    found = BranchAndBound(problem, Controls.of(), Workers(0)).run()
    value, size_mw = found.best.value, found.best.plan.sizes.block_mw
    bounds = {Span(0, 0): 0.9 * value, Span(5, 8): 0.98 * value, Span(8, 100): 0.999 * value}
    parts = tuple((problem.narrowed(block_mw=span).spans, bound) for span, bound in bounds.items())
    unproven, elsewhere = exact._unproven_part(problem, replace(found, open_parts=parts), gap=0.005)
    assert size_mw > 8
    assert (unproven.spans["block_mw"], elsewhere) == (Span(5, size_mw, optional=True), 0.999 * value)
