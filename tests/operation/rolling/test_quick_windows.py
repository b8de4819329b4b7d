"""The two quick ways to plan a window, against HiGHS on the same windows."""

import numpy as np
import pytest
from operation_plants import profiles_of, run, sun
from pytest import approx

from sunfirm.operation.rolling import control

DAILY = {"horizon_hours": 48, "commit_hours": 24}


def quick_and_general(plant, profiles, monkeypatch, test_name):
    answers, suits = [], getattr(control, test_name)
    monkeypatch.setattr(control, test_name, lambda *given: answers.append(suits(*given)) or answers[-1])
    quick = run(plant, profiles, "rolling", **DAILY)
    assert answers == [True]
    monkeypatch.setattr(control, test_name, lambda *_: False)
    return quick, run(plant, profiles, "rolling", **DAILY)


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_programming_earns_what_highs_earns_with_a_battery(monkeypatch, seed):
    random = np.random.default_rng(seed)
    profiles = profiles_of(pv_mw_per_mwp=sun(random.uniform(0.2, 1, 6)), price=random.uniform(10, 150, 144))
    losses = {"charge_efficiency": 0.93, "discharge_efficiency": 0.9, "variable_om_per_mwh": 3}
    plant = {
        "pv": {"size_mwp": 30},
        "battery": {"size_mwh": random.uniform(20, 90), "power_mw": 15} | losses,
        "market": {"export_limit_mw": 20},
        "goal": {"objective": "max_npv"},
    }
    quick, general = quick_and_general(plant, profiles, monkeypatch, "only_battery_is_steered")
    assert quick.npv == approx(general.npv, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_commitment_pass_covers_what_branching_covers(monkeypatch, seed):
    random = np.random.default_rng(seed)
    profiles = profiles_of(field_kw_per_m2=0.6 * sun(random.uniform(0.1, 1, 6)), demand_mw=[18] * 144)
    block = {"size_mw": 20, "performance": {"k1": 0.45, "k2": -0.05}, "min_load": 0.3}
    plant = {
        "solar_field": {"area_m2": 250_000},
        "thermal_storage": {"size_mwh": random.uniform(200, 700)},
        "power_block": block | {"start_heat_mwh_per_mw": 0.5},
    }
    quick, general = quick_and_general(plant, profiles, monkeypatch, "can_be_scheduled")
    assert quick.coverage == approx(general.coverage, abs=0.005)
