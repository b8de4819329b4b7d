"""The audit catches a plan that is wrong in any one way, and every one of its rules is seen to fire."""

from dataclasses import replace

import numpy as np
import pytest
from short_plants import TWO_TANKS, hybrid, scenario_on, sunny_days

import sunfirm
from sunfirm.components.catalogue import KINDS
from sunfirm.components.thermal_storage.salt_circuit import salt_circuit
from sunfirm.core.errors import AuditError
from sunfirm.core.plan import Plan
from sunfirm.model.audit import all_rules, audit_case, compute_balances
from sunfirm.model.extraction import extract_plan
from sunfirm.optimiser.optimise import with_unproven_warning
from sunfirm.optimiser.search import PlanAndBound
from sunfirm.results.binding_limits import broken_limits
from sunfirm.results.bound import with_bound
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.make_result import make_result
from sunfirm.site.build_profiles import build_profiles

FLOWS = [
    *dict.fromkeys(column for kind in KINDS for column in kind.columns),
    "parasitic_mw",
    "block_from_fuel_mw",
    *(
        "trace_heating_mw",
        "export_mw",
        "delivered_mw",
        "import_mw",
        "unserved_mw",
        "heat_delivered_mw",
        "unserved_heat_mw",
    ),
]
NIGHT, NOON = 3, 12


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    plant = hybrid(0.7)
    plant["power_block"] |= {"start_cost_per_mw": 0, "min_load": 0.7, "ramp_per_hour": 0.9}
    plant["thermal_storage"] |= TWO_TANKS
    plant |= {
        "battery": {"size_mwh": 30, "power_mw": 10, "charge_efficiency": 0.9},
        "wind": {"size_mw": 2},
        "grid_supply": {"price": 5, "limit_mw": 1},
        "generator": {"size_mw": 5, "fuel_per_mwh": 10},
        "market": {"export_limit_mw": 60},
    }
    series = sunny_days([1, 0.4]) | {"wind_mw_per_mw": np.full(48, 0.1)}
    series["pv_dc_mw_per_mwp"] = series["pv_mw_per_mwp"]
    content = scenario_on(tmp_path_factory.mktemp("audit"), series, **plant)
    content["demand"]["unserved_per_mwh"] = 0
    content |= {"heat_demand": {"constant_mw": 2}, "boiler": {"size_mw": 2, "fuel_per_mwh": 1}}
    content["burner"] = {"size_mw": 2, "fuel_per_mwh": 500, "max_share": 0.001}
    content["goal"]["max_curtailment"] = 1
    result = sunfirm.design(content, gap=0.05)
    assert result.starts_per_year > 0
    steps = result.timeseries
    columns = {name: steps[name].to_numpy() for name in FLOWS}
    columns["wasted_mw"] = (steps["curtailed_mw"] + steps["spilled_mw"]).to_numpy()
    columns["available_mw"] = (steps["curtailed_mw"] + steps["pv_mw"] + steps["wind_mw"]).to_numpy()
    plan = Plan(sizes=plant_sizes(result), block_on=steps["block_on"].to_numpy() > 0, series=columns)
    return result, build_profiles(result.scenario), plan


def changed(series, column, step, change):
    values = series[column].copy()
    values[step] += change
    return {**series, column: values}


def rules_of(solved, keys=None, flows=(), circuit=(), outage=None):
    """Each rule's greatest excess, once these keys, flows and salt columns are changed."""
    result, profiles, plan = solved
    if outage:
        in_service = {f"{outage}.availability": np.zeros(len(profiles))}
        profiles = replace(profiles, by_key={**profiles.by_key, **in_service})
    honest = audit_case(result.scenario, profiles, plan)
    balances = compute_balances(honest)
    salt = salt_circuit(honest, balances.units, balances.heat_losses)
    for column, step, change in flows:
        step = int(plan["block_heat_mw"].argmax()) if step == "running" else step
        plan = replace(plan, series=changed(plan.series, column, step, change))
    for column, change in circuit:
        salt = changed(salt, column, NIGHT, change)
    scenario = sunfirm.load_scenario(result.scenario, keys)
    case = audit_case(scenario, profiles, plan)
    return {rule: excess.max() for rule, excess in all_rules(scenario, case, compute_balances(case), salt)}


def more(column, step, change):
    return {"flows": [(column, step, change)]}


TAMPERING = {
    "battery idle in an outage": {"outage": "battery"},
    "power block off in an outage": {"outage": "power_block"},
    "no export in an outage of the connection": {"outage": "market"},
    **{
        f"{name} is not negative": more(name, NIGHT, -1e4)
        for name in (*FLOWS, "wasted_mw", "available_mw")
        if name != "block_mw"
    },
    "pv within its available power": more("pv_mw", NIGHT, 1),
    "wind within its available power": more("wind_mw", NIGHT, 3),
    "field within its available heat": more("field_mw", NIGHT, 1),
    "thermal storage within its size": more("storage_mwh", NOON, 1e4),
    "heater within its size": more("heater_mw", NOON, 101),
    "heater on the DC side takes PV alone": more("heater_mw", NIGHT, 1) | {"keys": {"heater.side": "dc"}},
    "power block output follows its performance": more("block_mw", NIGHT, 1),
    "power block output within its heat input": more("block_mw", "running", 300),
    "power block off during maintenance": {
        "keys": {"power_block.maintenance": {"month": 3, "day": 30, "days": 3}}
    },
    "power block within its heat rating": more("block_heat_mw", "running", 300),
    "power block at its minimum load": more("block_heat_mw", "running", -300),
    "power block ramp": more("block_heat_mw", NOON, 600),
    "power_block.min_up_hours": {"keys": {"power_block.min_up_hours": 48}},
    "power_block.min_down_hours": {"keys": {"power_block.min_down_hours": 40}},
    "battery within its power": more("battery_charge_mw", NOON, 11),
    "battery either charges or discharges": {
        "flows": [("battery_charge_mw", NOON, 1), ("battery_discharge_mw", NOON, 1)]
    },
    "battery above min_charge": {"keys": {"battery.min_charge": 0.9}},
    "battery below max_charge": more("battery_mwh", NOON, 31),
    "battery balance": more("battery_mwh", NOON, -1),
    "generator within its size": more("generator_mw", NOON, 6),
    "grid supply within its limit": more("grid_supply_mw", NOON, 2),
    "boiler within its size": more("boiler_mw", NOON, 3),
    "burner within its size": more("burner_mw", "running", 3),
    "backup heat within the power block's heat": more("burner_mw", "running", 300),
    "backup heat within max_share": more("burner_mw", "running", 300),
    "power from fuel is counted in full": more("burner_mw", "running", 1),
    "own use is counted in full": more("parasitic_mw", NOON, 1),
    "heat demand balance": more("boiler_mw", NOON, 1),
    "heat delivery within the heat demand": more("heat_delivered_mw", NOON, 3),
    "curtailment is counted in full": more("wasted_mw", NOON, 1),
    "battery is left out, and so idle": {"keys": {"battery": None}},
    "electricity balance": more("export_mw", NIGHT, 1),
    "import only for own use and for storing": more("import_mw", NIGHT, 5),
    "no import while exporting": more("import_mw", NOON, 1),
    "export limit": {"keys": {"market.export_limit_mw": 20}},
    "delivery within export and demand": more("delivered_mw", NOON, 1),
    "export within the demand": more("export_mw", NOON, 50),
    "demand balance": more("unserved_mw", NOON, 1),
    "trace heating within the standing loss": more("trace_heating_mw", NIGHT, 5),
    "heat balance": more("storage_mwh", NOON, 1),
    "cold tank above cold_min_c": {"circuit": [("cold_tank_c", -20)]},
    "cold tank below cold_max_c": {"circuit": [("cold_tank_c", 30)]},
    "cold tank keeps its heel": {"circuit": [("cold_tank_t", -1e6)]},
    "hot tank holds salt": {"circuit": [("cold_tank_t", 1e6)]},
    "cold tank's mass balance": {"circuit": [("salt_bypass_t_per_h", 50)]},
}


def test_the_honest_plan_keeps_every_rule_and_each_rule_has_a_tampering(solved):
    excess = rules_of(solved)
    assert max(excess.values()) < 1e-3
    assert set(excess) - set(TAMPERING) == set()


@pytest.mark.parametrize("rule", TAMPERING)
def test_each_rule_fires_on_a_tampered_plan(solved, rule):
    assert rules_of(solved, **TAMPERING[rule])[rule] > 0.1


def test_the_reported_series_pass_again(solved):
    result, profiles, plan = solved
    assert make_result(result.scenario, profiles, plan, "again").objective == pytest.approx(result.objective)


@pytest.mark.parametrize("name", FLOWS)
@pytest.mark.parametrize("change", [0.05, float("nan")])
def test_one_wrong_value_is_caught(solved, name, change):
    result, profiles, plan = solved
    tampered = replace(plan, series=changed(plan.series, name, NIGHT, change))  # when nothing is left over
    with pytest.raises(AuditError, match="2019-04-01T0"):
        make_result(result.scenario, profiles, tampered, "tampered")


@pytest.mark.parametrize(
    "name", ["pv_mwp", "field_m2", "storage_mwh", "block_mw", "battery_mwh", "battery_mw"]
)
def test_a_size_too_small_for_the_plan_is_caught(solved, name):
    result, profiles, plan = solved
    sizes = plan.sizes | {name: 0.5 * plan.sizes[name]}
    with pytest.raises(AuditError):
        make_result(result.scenario, profiles, replace(plan, sizes=sizes), "tampered")


@pytest.mark.parametrize(
    ("key", "value", "rule"),
    [
        ("power_block.min_up_hours", 48, "min_up_hours"),
        ("power_block.min_down_hours", 40, "min_down_hours"),
        ("power_block.ramp_per_hour", 0.05, "ramp"),
        ("power_block.start_heat_mwh_per_mw", 1, "heat balance"),
        ("power_block.pump_mw_per_mw_heat", 0.01, "electricity balance"),
        ("power_block.fixed_load_mw_per_mw", 0.01, "electricity balance"),
        ("power_block.availability", 0.96, "follows its performance"),
        ("battery.min_charge", 0.2, "min_charge"),
        ("market.export_limit_mw", 20, "export limit"),
    ],
)
def test_a_rule_that_the_plan_ignores_is_caught(solved, key, value, rule):
    result, profiles, plan = solved
    with pytest.raises(AuditError, match=rule):
        make_result(sunfirm.load_scenario(result.scenario, {key: value}), profiles, plan, "stricter")


@pytest.mark.parametrize("key", ["goal.budget", "thermal_storage.max_hours", "battery.max_c_rate"])
def test_a_broken_size_limit_is_named(solved, key):
    stricter = replace(solved[0], scenario=sunfirm.load_scenario(solved[0].scenario, {key: 0.1}))
    assert [line.split(":")[0] for line in broken_limits(stricter, solved[1])] == [key]


def test_a_bound_that_the_plan_beats_is_refused(solved):
    with pytest.raises(AuditError, match="beats its bound"):
        with_bound(solved[0], 1.001 * solved[0].objective, 0.005)


def test_a_plan_that_is_worth_zero_has_no_gap_and_names_its_bound(solved):
    worthless = replace(solved[0], objective=0.0, bound=None, gap=None, status="feasible")
    bounded = with_bound(worthless, -2500.0, 0.005)
    warned = with_unproven_warning(bounded, PlanAndBound(None, -2500.0, timed_out=False), 0.005)
    assert warned.gap is None
    assert "its objective is zero, and the proven bound is -2,500" in warned.warnings[0]


def test_a_design_whose_plans_all_fail_the_audit_ends_with_the_name_of_the_rule(solved, monkeypatch):
    def with_free_power(*arguments):
        plan = extract_plan(*arguments)
        return replace(plan, series=changed(plan.series, "pv_mw", NIGHT, 1))

    monkeypatch.setattr("sunfirm.optimiser.incumbent.extract_plan", with_free_power)
    with pytest.raises(AuditError, match="pv within its available power") as caught:
        sunfirm.design(solved[0].scenario, gap=0.05)
    assert caught.value.exit_status == 1
