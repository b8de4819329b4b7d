"""On random short plants, the bound and the plan enclose an independent exact optimum."""

import os

import pytest
from exact_milp import exact_optimum
from random_contracts import TERMS, random_contract, random_life
from short_plants import random_plant

import sunfirm

# Raise it for a longer run: SUNFIRM_SEEDS=200 pytest tests/sizing/test_against_exact_milp.py
SEEDS = range(int(os.environ.get("SUNFIRM_SEEDS", "8")))


CONTRACT_SEEDS = range(int(os.environ.get("SUNFIRM_SEEDS", len(TERMS))))
# One step is a twentieth of these horizons, so one wrong on/off decision costs far more than in a year.
# Most of these plants are then within 3 %, and those with slow ramps and long minimum times within 19 %.
MOST_EXCESS_WITHOUT_MILP = 0.2


def excess(result, optimum):
    """How much worse than the optimum the plan is, as a share of what its gap is a share of."""
    by_npv = result.scenario.goal.objective == "max_npv"
    return abs(result.objective - optimum) / (max(abs(optimum), result.capex * by_npv) or 1.0)


def assert_encloses(result, optimum):
    sign = -1 if result.scenario.goal.objective == "max_npv" else 1
    rounding = 2e-6 * max(abs(optimum), result.capex * (sign < 0)) + 1
    assert sign * result.bound <= sign * optimum + rounding
    assert sign * result.objective >= sign * optimum - rounding


@pytest.mark.parametrize("full_physics", [False, True], ids=["core", "salt"])
@pytest.mark.parametrize("seed", SEEDS)
def test_bound_and_plan_enclose_the_optimum(tmp_path, monkeypatch, seed, full_physics):
    content, series, step_hours = random_plant(tmp_path, seed, full_physics)
    scenario = sunfirm.load_scenario(content)
    optimum = exact_optimum(scenario, series, step_hours)
    if optimum is None:
        with pytest.raises(sunfirm.NoPlanError):
            sunfirm.design(scenario)
        return

    finished = sunfirm.design(scenario, gap=1e-4)
    assert_encloses(finished, optimum)
    assert finished.status == "optimal"
    assert finished.gap <= 1e-4

    # As on a whole year: relaxations, commitment and polishing, with no MILP to finish the job.
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)
    as_on_a_year = sunfirm.design(scenario)
    assert_encloses(as_on_a_year, optimum)
    assert excess(as_on_a_year, optimum) <= MOST_EXCESS_WITHOUT_MILP


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cuts_of_a_floor_in_each_step_keep_the_optimum(tmp_path, monkeypatch, seed):
    plants = (random_plant(tmp_path, 1000 * seed + draw, full_physics=seed % 2 == 1) for draw in range(50))
    content, series, step_hours = next(plant for plant in plants if "demand" in plant[0])
    floor = {
        "each": "step",
        "coverage": 0.1 + 0.07 * (seed % 5),
        "penalty_per_mwh": (None, 150, 900)[seed % 3],
    }
    content["goal"]["floors"] = [floor]
    scenario = sunfirm.load_scenario(content)
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)
    if (optimum := exact_optimum(scenario, series, step_hours)) is None:
        with pytest.raises(sunfirm.NoPlanError):
            sunfirm.design(scenario)
    else:
        assert_encloses(sunfirm.design(scenario), optimum)


@pytest.mark.parametrize("seed", CONTRACT_SEEDS)
def test_bound_and_plan_enclose_the_optimum_of_a_contract(tmp_path, monkeypatch, seed):
    content, series, step_hours = random_contract(tmp_path, seed)
    scenario = sunfirm.load_scenario(content)

    def optimum_at(tariff):
        keys = {"goal.objective": "max_npv", "market.demand_price": tariff}
        return exact_optimum(sunfirm.load_scenario(content, keys), series, step_hours)

    by_tariff = scenario.goal.objective == "min_tariff"
    optimum = optimum_at(100) if by_tariff else exact_optimum(scenario, series, step_hours)
    if optimum is None:
        with pytest.raises(sunfirm.NoPlanError):
            sunfirm.design(scenario)
        return

    finished = sunfirm.design(scenario, gap=1e-3)
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)
    for result, most in (
        (finished, 1e-3),
        (sunfirm.design(scenario), MOST_EXCESS_WITHOUT_MILP),
    ):
        if by_tariff:  # the best NPV changes its sign between the bound and the tariff
            rounding = 2e-6 * result.capex
            assert result.npv == pytest.approx(0, abs=rounding)
            assert optimum_at(result.objective) >= -rounding
            assert optimum_at(max(result.bound, (1 - most) * result.objective)) <= rounding
        else:
            assert_encloses(result, optimum)
            assert excess(result, optimum) <= most


@pytest.mark.parametrize("seed", range(int(os.environ.get("SUNFIRM_SEEDS", "5"))))
def test_bound_and_plan_enclose_the_optimum_of_a_life(tmp_path, monkeypatch, seed):
    content, series, step_hours = random_life(tmp_path, seed)
    scenario = sunfirm.load_scenario(content)
    monkeypatch.setattr("sunfirm.optimiser.optimise._MOST_STEPS_FOR_HIGHS", 0)
    if (optimum := exact_optimum(scenario, series, step_hours)) is None:
        with pytest.raises(sunfirm.NoPlanError):
            sunfirm.design(scenario)
    else:
        assert_encloses(result := sunfirm.design(scenario), optimum)
        assert excess(result, optimum) <= MOST_EXCESS_WITHOUT_MILP
