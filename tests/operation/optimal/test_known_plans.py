import threading
from dataclasses import replace

import pytest
from operation_plants import profiles_of, random_case, run, scenario_for, sun
from pytest import approx

from sunfirm import NoPlanError
from sunfirm.operation.dispatch import dispatch_on
from sunfirm.optimiser import optimise
from sunfirm.optimiser.controls import Controls

SITE = profiles_of(pv_mw_per_mwp=sun([1, 0.4]), field_kw_per_m2=0.6 * sun([1, 0.4]), demand_mw=[8] * 48)
PLANT = {
    "pv": {"size_mwp": 12, "capex_per_kw": 700},
    "solar_field": {"area_m2": 60_000},
    "thermal_storage": {"size_mwh": 90},
    "power_block": {"size_mw": 6, "min_load": 0.3, "performance": {"k1": 0.4}},
    "burner": {"size_mw": 5, "fuel_per_mwh": 20, "max_share": 0.2},
    "generator": {"size_mw": 8, "fuel_per_mwh": 300},
    "units": {"spare": {"kind": "generator", "size_mw": 2, "fuel_per_mwh": 200}},
}


def stopped():
    (stop := threading.Event()).set()
    return Controls.of(stop=stop)


@pytest.mark.parametrize("objective", ["min_cost", "min_tariff"])
def test_a_stopped_dispatch_ends_with_the_earlier_plan(objective):
    plant = PLANT | {"goal": {"coverage": 0.4, "objective": objective}}
    earlier = run(plant, SITE, "optimal", gap=0.01)
    again = dispatch_on(scenario_for(SITE, **plant), SITE, stopped(), "optimal", earlier)
    assert (again.objective, again.bound) == (approx(earlier.objective), None)
    assert again.timeseries.to_numpy() == approx(earlier.timeseries.to_numpy(), abs=1e-4)
    assert "time limit" in again.warnings[0]


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_of_a_rule_is_a_known_plan_of_any_plant(seed):
    plant, profiles = random_case(seed)
    earlier = run(plant, profiles, "pv-first", start={})
    scenario = scenario_for(profiles, **plant, operation={"start": {}})
    assert dispatch_on(scenario, profiles, stopped(), "optimal", earlier).objective == approx(
        earlier.objective
    )


def test_a_plan_that_fails_the_audit_is_no_fallback():
    earlier = run(PLANT, SITE, "optimal", gap=0.01)
    smaller = scenario_for(SITE, **PLANT | {"pv": {"size_mwp": 3}})
    with pytest.raises(NoPlanError, match="stopped"):
        dispatch_on(smaller, SITE, stopped(), "optimal", earlier)


def test_a_shortfall_that_time_left_unproven_names_the_time_limit(monkeypatch):
    finish = optimise._finished

    def out_of_time(problem, controls, outcome):
        if not problem.counts_money:
            monkeypatch.setattr(Controls, "seconds_left", 0.0)
            return replace(outcome, bound=0.0, timed_out=True)
        return finish(problem, controls, outcome)

    monkeypatch.setattr(optimise, "_finished", out_of_time)
    scenario = scenario_for(SITE, pv={"size_mwp": 12}, generator={"size_mw": 8}, goal={"coverage": 0.9})
    with pytest.raises(NoPlanError, match="within the time limit of 500 s"):
        dispatch_on(scenario, SITE, Controls.of(time_limit=500), "optimal")
