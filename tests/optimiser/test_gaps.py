"""The bound on a tariff or an LCOE, the gap in money, and what a smaller gap gives."""

import numpy as np
import pytest
from pytest import approx
from random_contracts import random_contract
from short_plants import hybrid, scenario_on, sunny_days

import sunfirm
from sunfirm.model.problem import Problem
from sunfirm.optimiser import least_ratio
from sunfirm.site.build_profiles import build_profiles

RECOVERY = 0.08 / (1 - 1.08**-25)


@pytest.fixture(autouse=True)
def as_on_a_year(monkeypatch):
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)


def dear_starts(folder, objective):
    """No term asks for any energy, so a plant may deliver as little as it likes."""
    plant = {name: keys for name, keys in hybrid().items() if name not in ("pv", "heater")}
    plant["power_block"] |= {"start_cost_per_mw": 150, "min_load": 0.7, "size_mw": {"min": 40, "max": 60}}
    plant["goal"] = {"objective": objective} | ({"coverage": 0.5} if objective == "min_cost" else {})
    if objective == "max_npv":
        plant["market"] = {"price": 250, "export_limit_mw": 60}
        plant["solar_field"]["area_m2"] = {"max": 3e5}
    return scenario_on(folder, sunny_days([1, 0.2, 0.6]), **plant)


@pytest.mark.parametrize("objective", ["min_tariff", "min_lcoe"])
def test_a_ratio_has_a_bound_where_no_energy_is_asked_for(tmp_path, monkeypatch, objective):
    scenario = dear_starts(tmp_path, objective)
    result = sunfirm.design(scenario)
    monkeypatch.undo()
    exact = sunfirm.design(scenario, gap=1e-3)
    assert exact.status == "optimal"
    assert 0.85 * exact.objective < result.bound <= exact.objective


@pytest.mark.parametrize("objective", ["min_cost", "max_npv", "min_tariff", "min_lcoe"])
def test_the_gap_is_stated_in_yearly_money(tmp_path, objective):
    result = sunfirm.design(dear_starts(tmp_path, objective), gap=1e-5)
    factor = {"min_cost": 1, "max_npv": RECOVERY}.get(objective, result.annual_export_mwh)
    money = result.figures["gap_money_per_year"]
    assert money == approx(abs(result.objective - result.bound) * factor, rel=1e-4)
    assert f"at most {money:,.0f} " in result.warnings[0]


@pytest.mark.parametrize(("import_price", "bound"), [(200, 90), (95, 80)])
def test_no_line_is_drawn_across_a_bend_in_the_price_of_purchases(tmp_path, import_price, bound):
    """Profits of at most -10 at 80 and 20 at 110 cross zero at 90, if they are linear in between."""
    content = dear_starts(tmp_path, "min_tariff") | {"market": {"import_price": import_price}}
    scenario = sunfirm.load_scenario(content, {"power_block.fixed_load_mw_per_mw": 0.01})
    trials = [least_ratio._PriceTried(110, 20, False), least_ratio._PriceTried(80, -10, False)]
    problem = Problem.of(scenario, build_profiles(scenario))
    assert least_ratio._price_without_profit(problem, trials) == approx(bound)


@pytest.mark.parametrize("seed", [0, 1, 3, 10])
def test_a_smaller_gap_never_ends_with_a_wider_one(tmp_path, seed):
    scenario = random_contract(tmp_path, seed)[0]
    reached = [sunfirm.design(scenario, gap=gap).gap for gap in (0.05, 0.01, 0.003, 0.0002)]
    assert np.all(np.diff(reached) <= 1e-9), reached


def test_an_evening_plant_does_not_run_all_day_for_its_own_use(tmp_path):
    """The own use is bought at the import price, so it is no demand that the backups fail to serve."""
    series = sunny_days(np.random.default_rng(1).uniform(0.3, 1, 14))
    series["demand_mw"] = np.where(np.arange(14 * 24) % 24 >= 18, 30.0, 0.0)
    plant = {name: keys for name, keys in hybrid(0.9).items() if name not in ("pv", "heater")}
    plant["power_block"] |= {"fixed_load_mw_per_mw": 0.01, "start_heat_mwh_per_mw": 0.5}
    scenario = scenario_on(
        tmp_path, series, **plant, market={"import_price": 150}, grid_supply={"price": 200}
    )
    result = sunfirm.design(scenario, gap=0.1)
    assert result.timeseries["block_on"].sum() <= 1.5 * 6 * 14
