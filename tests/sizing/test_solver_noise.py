"""What the solver leaves of a size or a flow that should be zero never costs the user a result."""

from dataclasses import replace

import numpy as np
import pytest
from short_plants import hybrid, scenario_on, sunny_days

import sunfirm
from sunfirm.model.extraction import extract_plan
from sunfirm.model.plant_model import build_model
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.results.binding_limits import broken_limits
from sunfirm.solvers.interior import solve_linear

DEAR_BATTERY = {"size_mwh": {"max": 500}, "power_mw": {"max": 500}, "capex_per_kwh": 5000, "max_c_rate": 1}


@pytest.fixture
def scenario(tmp_path):
    plant = {"goal": {"coverage": 0.3}, "pv": hybrid()["pv"], "battery": DEAR_BATTERY}
    return sunfirm.load_scenario(scenario_on(tmp_path, sunny_days([0.9, 0.5]), **plant))


def test_a_battery_without_energy_has_no_power(scenario):
    model = build_model(Problem.of(scenario, checked_profiles(scenario)))
    values = solve_linear(model.programme.matrix_form()).values
    values[model.programme.columns["battery_mw"]] = 3e-5
    sizes = extract_plan(model, values, np.ones(48, bool)).sizes
    assert (sizes.battery_mwh, sizes.battery_mw) == (0, 0)


@pytest.mark.parametrize(("power_mw", "is_broken"), [(3e-5, False), (0.1, True)])
def test_a_ratio_of_noise_breaks_no_limit(scenario, power_mw, is_broken):
    result = sunfirm.design(scenario)
    noisy = replace(result, sizes=replace(result.sizes, battery_mwh=1e-6, battery_mw=power_mw))
    assert bool(broken_limits(noisy, checked_profiles(scenario))) == is_broken


def test_pv_is_added_to_a_battery_in_which_nothing_flows_alone(tmp_path):
    """10 MW for six hours give 60 MWh a day: 20 go through the battery at 90, and 40 are sold at 30."""
    hours = np.arange(48) % 24
    series = {"pv_mw_per_mwp": 1.0 * (abs(hours - 11.5) < 3), "price": np.where(hours >= 18, 90, 30)}
    plant = {
        "goal": {"objective": "max_npv"},
        "pv": {"size_mwp": {"max": 10}, "capex_per_kw": 100},
        "battery": {"size_mwh": {"existing": 20, "max": 20}, "power_mw": {"existing": 5, "max": 5}},
    }
    result = sunfirm.design(scenario_on(tmp_path, series, **plant))
    assert result.annual_revenue == pytest.approx((20 * 90 + 40 * 30) * 365)
    assert result.figures["existing_npv"] == pytest.approx(0, abs=1)
