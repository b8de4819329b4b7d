from dataclasses import replace

import pytest
from operation_plants import profiles_of, random_case, run, scenario_for, sun
from pytest import approx
from report_samples import block

from sunfirm import InputError, NoPlanError, design, load_scenario
from sunfirm.model.problem import Problem
from sunfirm.optimiser.controls import Controls
from sunfirm.report.blocks import Figure
from sunfirm.results.binding_limits import broken_limits
from sunfirm.scenario.given_plant import given_sizes
from sunfirm.sizing.heuristic.search import design_search
from sunfirm.sizing.heuristic.space import Space
from sunfirm.sizing.heuristic.trials import Trials

both_algorithms = pytest.mark.parametrize("algorithm", ["genetic", "newton"])
DAY_AND_NIGHT = profiles_of(pv_mw_per_mwp=([1] * 12 + [0] * 12) * 2, demand_mw=[10] * 48)
PV_AND_BATTERY = {
    "pv": {"size_mwp": {"max": 60}, "capex_per_kw": 1000},
    "battery": {"size_mwh": {"max": 300}, "power_mw": {"max": 30}, "capex_per_kwh": 200, "capex_per_kw": 100},
    "goal": {"coverage": 0.75},
}


def searched(plant, profiles, strategy=None, **search):
    scenario = scenario_for(
        profiles, **plant, search={"plants": 1200} | search, operation={"strategy": strategy}
    )
    result = design_search(scenario, profiles, Controls.of(gap=1e-4))
    assert not broken_limits(result, profiles)
    return result


@both_algorithms
def test_the_search_finds_a_plant_worked_by_hand_and_shows_the_bound(algorithm):
    """Half the night is 60 MWh, which 5 MW more of PV and of battery power store by day."""
    result = searched(PV_AND_BATTERY, DAY_AND_NIGHT, algorithm=algorithm)
    least = (15 * 1000 + 60 * 200 + 5 * 100) * 1000 / 25
    assert result.coverage >= 0.75
    assert result.bound == approx(least, rel=1e-4)
    assert least <= result.annual_cost <= 1.01 * least
    assert result.gap == approx(1 - least / result.annual_cost, abs=1e-4)
    path = result.tables["search_path"]
    assert path["plants_tried"].iloc[0] == 1
    assert path.loc[path["meets_goal"], "annual_cost"].is_monotonic_decreasing
    assert path[["pv_mwp", "annual_cost"]].iloc[-1].tolist() == approx(
        [result.sizes.pv_mwp, result.annual_cost]
    )
    assert block(result, "The best plant so far", Figure).data[0]["y"].equals(path["annual_cost"])


def test_a_seed_repeats_its_design():
    sizes = [
        searched(PV_AND_BATTERY, DAY_AND_NIGHT, plants=100, seed=seed, bound=False).sizes
        for seed in (1, 1, 2)
    ]
    assert sizes[0] == sizes[1] != sizes[2]


@both_algorithms
def test_a_budget_is_spent_where_it_pays_and_only_there(algorithm):
    profiles = profiles_of(pv_mw_per_mwp=[1] * 12 + [0] * 12, price=[50] * 24)
    plant = {"pv": {"size_mwp": {"max": 100}, "capex_per_kw": 1000}, "market": {"export_limit_mw": 40}}
    for budget, size_mwp in ((25e6, 25), (90e6, 40)):
        result = searched(
            plant | {"goal": {"objective": "max_npv", "budget": budget}}, profiles, algorithm=algorithm
        )
        assert result.sizes.pv_mwp == approx(size_mwp, rel=0.01)
        assert result.npv <= result.bound


@pytest.mark.parametrize("strategy", ["rolling", "optimal"])
def test_foresight_makes_a_battery_worth_building_that_a_rule_has_no_use_for(strategy):
    profiles = profiles_of(pv_mw_per_mwp=[1] * 4 + [0] * 4, price=[10] * 4 + [100] * 4)
    battery = {"size_mwh": {"max": 80}, "power_mw": 10, "capex_per_kwh": 200}
    plant = {"pv": {"size_mwp": 10}, "battery": battery, "goal": {"objective": "max_npv"}}
    assert searched(plant, profiles, strategy, plants=25, bound=False).sizes.battery_mwh == approx(
        40, rel=0.05
    )
    assert searched(plant, profiles, "pv-first", plants=60, bound=False).sizes.battery_mwh == 0


def test_least_lcoe_fills_the_connection_to_spread_a_fixed_cost():
    profiles = profiles_of(pv_mw_per_mwp=[1] * 12 + [0] * 12, price=[1] * 24)
    plant = {
        "pv": {"size_mwp": {"max": 100}, "capex_per_kw": 1000},
        "battery": {"size_mwh": 0, "power_mw": 10, "capex_per_kw": 500},
        "market": {"export_limit_mw": 40},
        "goal": {"objective": "min_lcoe"},
    }
    result = searched(plant, profiles, plants=300)
    assert result.lcoe_per_mwh == approx(45e6 / 25 / (40 * 4380), rel=2e-3)
    assert (result.objective, result.bound) == (result.annual_cost, None)


def test_a_design_on_chosen_days_shows_its_promise_beside_the_whole_year():
    profiles = replace(DAY_AND_NIGHT, pv_mw_per_mwp=DAY_AND_NIGHT.pv_mw_per_mwp * ([1] * 24 + [0] * 24))
    result = searched(PV_AND_BATTERY, profiles, days=[1], plants=400)
    coverage = result.tables["promised_and_real"].set_index("figure").loc["coverage"]
    assert coverage.to_numpy() == approx([0.75, 0.375], abs=0.01)
    assert "against a goal of 75.00%" in result.warnings[0]
    assert result.bound is None
    with pytest.raises(InputError, match="no day 3"):
        searched(PV_AND_BATTERY, profiles, days=[3])


@both_algorithms
def test_whole_units_land_and_proportions_are_kept(algorithm):
    light = sun([1, 0.6, 0.9])
    profiles = replace(
        profiles_of(field_kw_per_m2=0.6 * light, demand_mw=[10] * 72), field_design_kw_per_m2=0.6
    )
    plant = {
        "goal": {"coverage": 0.5},
        "land": {"limit_m2": 4e5},
        "solar_field": {"loop_m2": 9000, "capex_per_m2": 200, "land_m2_per_m2": 2, "max_solar_multiple": 2.2},
        "thermal_storage": {"capex_per_kwh": 30, "min_hours": 9},
        "power_block": {"performance": {"k1": 0.4}, "min_load": 0.3, "capex_per_kw": 1000},
    }
    result = searched(plant, profiles, algorithm=algorithm, bound=False)
    assert result.sizes.field_m2 % 9000 == 0
    assert result.storage_hours == approx(9, rel=0.02)
    assert result.coverage >= 0.5


def test_a_goal_out_of_reach_says_what_was_reached():
    with pytest.raises(NoPlanError, match=r"of 75.00%; the best covers 50.00%"):
        searched({"pv": PV_AND_BATTERY["pv"], "goal": {"coverage": 0.75}}, DAY_AND_NIGHT, plants=50)


@pytest.mark.parametrize("seed", range(15))
def test_a_trials_quick_figures_are_those_of_the_audited_result(seed):
    plant, profiles = random_case(seed)
    plant["finance"] = {"discount_rate": 0.06, "epc": 0.1, "degradation_per_year": 0.01}
    plant["land"], plant["pv"] = (
        {"cost_per_m2": 3},
        plant["pv"] | {"land_m2_per_mwp": 2e4, "fixed_om_per_kw": 9},
    )
    plant["power_block"] |= {"capex_per_kw": [[10, 2000], [40, 1200]]}
    result = run(plant, profiles, "firm")
    trial = Trials(Space.of(Problem.of(result.scenario, profiles)), 1, Controls.of()).of(
        given_sizes(result.scenario)
    )
    assert (trial.annual_cost, trial.lcoe_per_mwh) == approx((result.annual_cost, result.lcoe_per_mwh))
    assert trial.npv == (result.npv and approx(result.npv))


def test_the_zhai_example_runs_on_the_equinox():
    result = design(load_scenario("zhai", {"search": {"days": [80], "plants": 100}}), method="search")
    assert result.timeseries["export_mw"].max() <= 0.95 * (result.sizes.pv_mwp + 30) + 1e-9
    assert result.figures["plants_tried"] == 100
