"""The sun gives half its strength for four hours a day and all of it for four: six hours at full load.

At a solar multiple of 2 the block runs for those eight hours, and four hours of surplus go to the store.
"""

import math

import numpy as np
import pandas as pd
import pytest
from study_samples import write_scenario
from typer.testing import CliRunner

from sunfirm import InputError, load_scenario, screen
from sunfirm.cli.main import app
from sunfirm.scenario.loading import scenario_files
from sunfirm.studies.screening.daily_balance import STORAGE_RULES, DailySource
from sunfirm.studies.screening.hourly_check import compare_with_hourly_model
from sunfirm.studies.screening.screen import closed_form_of, plants

DAY = np.array([0.0] * 8 + [0.5, 0.5, 1, 1, 1, 1, 0.5, 0.5] + [0.0] * 8)
LINEAR = {"screening.component_exponent": 1, "screening.service_exponent": 1}


@pytest.fixture
def path(tmp_path):
    return write_scenario(
        tmp_path,
        np.tile(DAY, 2),
        demand={"constant_mw": 100},
        finance={"lifetime_years": 20},
        pv={"capex_per_kw": 600},
        battery={"capex_per_kwh": 200, "capex_per_kw": 100},
        solar_field={"capex_per_m2": 100, "design_kw_per_m2": 0.5},
        thermal_storage={"capex_per_kwh": 20},
        power_block={"performance": {"k1": 0.4}, "capex_per_kw": 1200},
    )


def model_of(path, changes=None):
    return closed_form_of(load_scenario(path, changes))[0]


def plant(path, changes=None, factor=0.5, multiple=2.0, rule="mean-surplus", pv_battery=False):
    return plants(model_of(path, changes), np.array([factor]), np.array([multiple]), rule, pv_battery).iloc[0]


def test_sizes_energy_and_lcoe(path):
    row = plant(path, LINEAR)
    # Half of 100 MW over a multiple of 2 is a 25 MW block, which takes 62.5 MW of heat.
    expected = {"block_mw": 25, "field_m2": 250_000, "storage_mwh": 250, "pv_mwp": 50}
    expected |= {"annual_csp_mwh": 25 * 12 * 365, "annual_pv_mwh": 50 * 6 * 365}
    expected |= {"capex": 25e6 + 5e6 + 30e6 + 30e6, "lcoe_per_mwh": 90e6 / 20 / 219_000}
    assert dict(row[list(expected)]) == pytest.approx(expected)


def test_capacity_factor_and_shares_of_generation(path):
    row = plant(path)
    assert row["capacity_factor"] == pytest.approx((25 * 12 + 50 * 6) / (75 * 24))
    assert (row["annual_csp_stored_mwh"], row["annual_battery_mwh"]) == pytest.approx((25 * 4 * 365, 0))
    firmed = plant(path, pv_battery=True)
    assert (firmed["capacity_factor"], firmed["annual_battery_mwh"]) == pytest.approx((12 / 24, 25 * 4 * 365))


def test_the_two_storage_rules(path):
    lossy = {"thermal_storage.charge_efficiency": 0.9, "thermal_storage.discharge_efficiency": 0.8}
    rows = [plant(path, lossy, rule=rule) for rule in STORAGE_RULES]
    assert [row["storage_hours"] for row in rows] == pytest.approx([0.9 * 4, 0.9 * (2 - 1) * 6])
    assert [row["annual_csp_mwh"] for row in rows] == pytest.approx([25 * (8 + 4 * 0.72) * 365] * 2)


def test_economies_of_scale_land_services_and_contingency(path):
    changes = {
        "finance.epc": 0.05,
        "finance.contingency": 0.1,
        "land.cost_per_m2": 2,
        "solar_field.land_m2_per_m2": 4,
    }
    csp = 120e6 * 0.5**0.8 + 0.05 * 124e6 * 0.5**0.4 + 4e6 * 0.5
    assert plant(path, changes)["capex"] == pytest.approx(1.1 * (csp + 30e6 * 1.05))
    pv = 60e6 * 0.5**0.8 + 0.05 * 60e6 * 0.5**0.4
    assert plant(path, changes | {"screening.pv_economy_of_scale": True})["capex"] == pytest.approx(
        1.1 * (csp + pv)
    )


def test_line_construction_finance_and_fixed_charge_rate(path):
    line = {
        "length_m": 1e4,
        "capex_per_m": 300,
        "circuits": 2,
        "route_factor": 1.5,
        "capex_per_annual_mwh": 10,
    }
    finance = {"discount_rate": 0.1, "lifetime_years": 20, "tax": {"rate": 0.25, "depreciation_years": 10}}
    finance["debt"] = {"share": 0.6, "interest_rate": 0.04, "fees": 0.03, "construction_years": 2}
    row = plant(path, LINEAR | {"screening.grid_connection": line, "finance": finance})
    capex = (90e6 + 9e6 + 2.19e6) * (1 + 0.6 * (0.03 + 0.04))
    wacc = 0.4 * 0.1 + 0.6 * 0.75 * 0.04
    written_off = (1 - (1 + wacc) ** -10) / wacc / 10
    rate = wacc / (1 - (1 + wacc) ** -20) * (1 - 0.25 * written_off) / 0.75
    assert (row["capex"], row["lcoe_per_mwh"]) == pytest.approx((capex, rate * capex / 219_000))


def test_upkeep_failures_and_penalties(path):
    changes = {
        "power_block.fixed_om_per_kw": 60,
        "power_block.variable_om_per_mwh": 4,
        "pv.fixed_om_per_kw": 10,
        "screening.penalty_per_mwh": 7.69,
        "screening.mirrors": {"area_m2": 100, "repair_cost": 2000, "failures_per_year": 0.04},
        "screening.panels": {"rating_kw": 0.5, "repair_cost": 100, "failures_per_year": 0.008},
    }
    row = plant(path, LINEAR | changes)
    om, penalties = 1.5e6 + 4 * 109_500 + 0.5e6, 7.69 * 109_500
    failures = 2500 * 2000 * (1 - math.exp(-0.01)) + 100_000 * 100 * (1 - math.exp(-0.002))
    assert list(row[["annual_om", "annual_failure_cost", "annual_penalty_cost"]]) == pytest.approx(
        [om, failures, penalties]
    )
    assert row["lcoe_per_mwh"] == pytest.approx((4.5e6 + om + failures + penalties) / 219_000)


def test_pv_with_a_battery(path):
    changes = {"battery.charge_efficiency": 0.9, "battery.min_charge": 0.1}
    row = plant(path, changes, factor=0.0, pv_battery=True)
    expected = {"battery_mw": 50, "battery_mwh": 200, "annual_export_mwh": 50 * 11.6 * 365, "field_m2": 0}
    assert dict(row[list(expected)]) == pytest.approx(expected)
    assert row["capex"] == pytest.approx(60e6 + 40e6 + 5e6)


def test_the_block_takes_the_map_of_its_size(path):
    lines = [{"k1": 0.35, "k3_mw": -3, "up_to_mw": 30}, {"k1": 0.4}]
    assert plant(path, {"power_block.performance": lines})["field_m2"] == pytest.approx(2 * 80 / 0.5e-3)
    assert plant(path, {"power_block.performance": lines}, factor=1.0)["field_m2"] == pytest.approx(
        2 * 125 / 0.5e-3
    )


@pytest.mark.parametrize("shift_hours", [0, 11])
def test_a_day_is_limited_by_the_store_and_by_its_24_hours_on_any_clock(shift_hours):
    source = DailySource.of(np.roll(np.concatenate([DAY, 0 * DAY]), shift_hours), 1.0, 1.0, (1.0, 1.0))
    # Surpluses of 4 and 52 hours on one day of two: stores of 2 and 26 hours, and a night of 16.
    hours = source.delivered(np.array([10.0, 2.0]), "mean-surplus")
    assert list(hours.stored_hours) == pytest.approx([16, 2])
    assert list(hours.lost_share) == pytest.approx([36 / 60, 2 / 12])


@pytest.mark.parametrize("pv_battery", [False, True])
def test_the_formula_is_exact_for_an_ideal_plant_on_equal_days(path, pv_battery):
    changes = LINEAR | {"thermal_storage.charge_efficiency": 0.9, "screening.penalty_per_mwh": 5}
    changes["screening.grid_connection"] = {"length_m": 1e4, "capex_per_m": 300}
    table = compare_with_hourly_model(model_of(path, changes), plant(path, changes, pv_battery=pv_battery))
    assert list(table["error_share"]) == pytest.approx([0, 0, 0], abs=1e-4)


def test_nelder_mead_finds_a_corner_between_the_lines_of_the_grid(path):
    # Mirrors pay until the block runs all day, which it does at a multiple of 24 / 6.
    result = screen(load_scenario(path, {"screening.grid_points": 6}), check=False)
    optima = result.optima.set_index(["optimum", "storage_rule", "pv_battery"]).sort_index()
    assert 4 not in set(result.table["solar_multiple"])
    assert optima.loc[("at the design factor", "mean-surplus", False), "solar_multiple"] == pytest.approx(
        4, abs=1e-3
    )
    assert list(optima.loc["overall", "design_factor"]) == [0] * 4
    assert list(optima.loc["overall", "lcoe_per_mwh"]) == pytest.approx([60e6 / 20 / 219_000] * 4)


def test_dear_pv_moves_the_optimum_to_csp(path):
    result = screen(load_scenario(path, {"pv.capex_per_kw": 3000, "battery": None}), check=False)
    best = result.optima.nsmallest(1, "lcoe_per_mwh").iloc[0]
    assert best["design_factor"] == 1
    assert best["lcoe_per_mwh"] <= result.table["lcoe_per_mwh"].min() * (1 + 1e-9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"thermal_storage": None, "pv": None}, "pv: is required for screening\n  thermal_storage"),
        ({"demand": None, "goal": {}}, r"screening\.power_mw"),
        ({"screening.design_factor": 50}, "0.5"),
        ({"screening.grid_connection.length_m": 5}, "capex_per_m"),
    ],
)
def test_bad_input_is_named(path, changes, message):
    with pytest.raises(InputError, match=message):
        screen(load_scenario(path, changes))


def test_the_command_writes_tables_a_contour_plot_and_the_error(path, tmp_path):
    out = tmp_path / "out"
    run = CliRunner().invoke(app, ["screen", str(path), "-o", str(out), "--set", "screening.grid_points=5"])
    assert run.exit_code == 0, run.output
    assert len(pd.read_csv(out / "screen.csv")) == 4 * 25
    assert pd.read_csv(out / "check.csv")["error_share"][0] == pytest.approx(0, abs=1e-4)
    assert (out / "report.html").read_text(encoding="utf-8").count('"data":[{"type":"contour"') == 4
    assert scenario_files(load_scenario(out), out)["scenario.yaml"] == (out / "scenario.yaml").read_text()


def test_a_unit_that_is_left_out_may_exist():
    wind = {"units.ridge": {"kind": "wind", "size_mw": {"existing": 9}}}
    warnings = screen(load_scenario("example", wind), check=False).warnings
    assert "Screening leaves out the scenario's units.ridge" in warnings[0]
