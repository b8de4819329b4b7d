"""The only way from a plan to a result, and so the place where every plan is audited."""

from collections.abc import Mapping
from dataclasses import astuple, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.components.base.audit_case import AuditCase
from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import units_of
from sunfirm.components.power_block.audit import switches
from sunfirm.components.power_block.checks import start_heat_warnings
from sunfirm.components.thermal_storage.salt_circuit import salt_circuit
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import FROM_FUEL, Plan, missed_terms
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.audit import Balances, audit_case, audit_error, broken_rules, compute_balances
from sunfirm.model.life import stage_plans
from sunfirm.model.net_delivery import Deduction
from sunfirm.model.pricing import Accounts, PriceList
from sunfirm.model.whole_life_money import reported_accounts
from sunfirm.results.binding_limits import ratio_figures
from sunfirm.results.by_unit import sizes_by_unit, total_sizes, with_totals_by_kind
from sunfirm.results.client_figures import client_figures
from sunfirm.results.floors_table import floors_table
from sunfirm.results.life_tables import with_life
from sunfirm.results.result import Result
from sunfirm.results.returns import with_returns
from sunfirm.results.supply_figures import (
    coverage_of,
    in_worst_stage,
    own_delivery_mw,
    purchase_warnings,
    supply_figures,
)
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND
from sunfirm.scenario.schema import Scenario

# Every timeseries.csv begins with these, in this order, whatever the plant has.
_LEADING_COLUMNS = (
    *("pv_mw", "wind_mw", "field_mw", "heater_mw", "block_heat_mw", "block_mw", "block_on", "storage_mwh"),
    *("battery_charge_mw", "battery_discharge_mw", "battery_mwh", "export_mw"),
)


def make_result(scenario: Scenario, profiles: Profiles, plan: Plan, method: str) -> Result:
    """Audit and price a plan. The result has no bound yet; a goal that it misses is a warning."""
    one_stage, stages = profiles.of_one_stage(), stage_plans(scenario, plan)
    for stage in reversed(stages):  # the time series are those of the first
        case = audit_case(scenario, one_stage, stage)
        balances = compute_balances(case)
        salt = salt_circuit(case, balances.units, balances.heat_losses)
        if faults := broken_rules(scenario, case, balances, salt):
            raise audit_error(faults)

    timeline, prices = Timeline.whole(profiles), PriceList.of(scenario)
    accounts, verdicts = reported_accounts(scenario, profiles, plan)
    terms = tuple(verdict.term for verdict in verdicts)
    ratios, has_block = ratio_figures(scenario, profiles, plan.sizes), plan.sizes.block_mw > 0
    objective = {"max_npv": accounts.npv, "min_tariff": accounts.tariff_per_mwh}.get(scenario.goal.objective)
    if objective is None and scenario.goal.objective == "min_tariff":
        raise NoPlanError(
            "goal.objective: the plant delivers nothing on balance, so no tariff can pay for it"
        )
    tables = {"costs": _cost_table(scenario, accounts)}
    if scenario.goal.floors:
        tables["floors"] = floors_table(scenario, profiles, verdicts)
    result = Result(
        scenario=scenario,
        timeseries=_timeseries(scenario, case, balances, salt),
        tables=tables,
        status="feasible",
        method=method,
        sizes=total_sizes(scenario, plan.sizes),
        units=sizes_by_unit(scenario, plan.sizes),
        objective=accounts.annual_cost if objective is None else objective,
        bound=None,
        gap=None,
        capex=accounts.capex,
        annual_cost=accounts.annual_cost,
        annual_om=accounts.annual_om,
        annual_revenue=accounts.annual_revenue,
        annual_export_mwh=accounts.annual_export_mwh,
        annual_import_mwh=float(plan["import_mw"] @ timeline.hours_a_year),
        coverage=None
        if profiles.demand_mw is None
        else coverage_of(scenario, profiles, plan, ELECTRIC_DEMAND),
        lcoe_per_mwh=accounts.lcoe_per_mwh,
        npv=accounts.npv,
        solar_multiple=ratios.get("solar_multiple") or None,
        storage_hours=ratios.get("storage_hours"),
        land_m2=prices.land_m2(plan.sizes) or None,
        starts_per_year=sum(s.turns_on for s in switches(case)) / profiles.years if has_block else None,
        step_hours=profiles.step_hours,
        years=profiles.years,
        figures=_further_figures(scenario, profiles, plan)
        | supply_figures(scenario, profiles, plan, accounts, verdicts),
        terms=terms,
        computed_on=date.today(),
        coordinates=profiles.coordinates,
        weather_years=profiles.weather_years,
        notes=profiles.notes,
        warnings=(
            *missed_terms(terms),
            *start_heat_warnings(scenario.power_block, profiles, plan.sizes),
            *purchase_warnings(scenario, profiles, plan, accounts),
            *profiles.warnings,
        ),
    )
    result = replace(result, figures={**result.figures, **client_figures(result)})
    result = with_returns(result, profiles, plan, accounts)
    return with_life(result, one_stage, plan, verdicts) if scenario.life else result


def _further_figures(scenario: Scenario, profiles: Profiles, plan: Plan) -> dict[str, float | None]:
    site = {"dni_kwh_m2": profiles.dni_kwh_m2, "ghi_kwh_m2": profiles.ghi_kwh_m2}
    figures: dict[str, float | None] = {key: value for key, value in site.items() if value is not None}
    demand_mw, years = profiles.demand_mw, profiles.year_of_step
    if demand_mw is not None and years.max() > 0:
        years = years + Timeline.whole(profiles).stage_of_step * (years.max() + 1)
        by_year = np.bincount(years, own_delivery_mw(scenario, plan, ELECTRIC_DEMAND)) / np.bincount(
            years, demand_mw
        )
        figures["coverage_worst_year"] = max(float(by_year.min()), 0.0)
    if demand_mw is not None and plan["import_mw"].any():
        net_mw = plan["delivered_mw"] - Deduction.of(scenario, ELECTRIC_DEMAND).mw(plan.__getitem__)
        figures["net_coverage"] = in_worst_stage(profiles, net_mw, demand_mw)
    if plan.start is not None:
        figures["storage_change_mwh"] = float(plan["storage_mwh"][-1] - plan.start.storage_mwh)
        figures["battery_change_mwh"] = float(plan["battery_mwh"][-1] - plan.start.battery_mwh)
    return figures


def _cost_table(scenario: Scenario, accounts: Accounts) -> pd.DataFrame:
    """One row an item. `annual_cost` is the sum of the three columns before it."""
    capex, fixed_om, variable_om, other_capital = np.array(
        [astuple(line) for line in accounts.lines.values()]
    ).T
    capital = capex * economics.capital_recovery_factor(scenario.finance) + other_capital
    return pd.DataFrame(
        {
            "item": list(accounts.lines),
            "capex": capex,
            "annual_capital": capital,
            "annual_fixed_om": fixed_om,
            "annual_variable_om": variable_om,
            "annual_cost": capital + fixed_om + variable_om,
        }
    )


def _declared_columns(scenario: Scenario) -> list[str]:
    return [column for unit in units_of(scenario) for column in (*unit.kind.columns, *unit.columns)]


def plan_timeseries(scenario: Scenario, profiles: Profiles, plan: Plan) -> pd.DataFrame:
    """The columns that need no audit, for a plan whose steps do not follow each other."""
    totals = with_totals_by_kind(scenario, plan.series)
    columns = {name: totals[name] for name in (*_declared_columns(scenario), "export_mw", "import_mw")}
    for kind in DEMAND_KINDS:
        if kind.keys_in(scenario):
            columns |= {kind.column: kind.mw(profiles), kind.delivered: plan[kind.delivered]}
    return pd.DataFrame(columns if profiles.price is None else columns | {"price": profiles.price})


def _timeseries(
    scenario: Scenario, case: AuditCase, balances: Balances, salt: Mapping[str, Floats]
) -> pd.DataFrame:
    plan, profiles = case.plan, case.profiles
    totals = with_totals_by_kind(scenario, plan.series)
    columns: dict[str, Any] = {
        name: plan.block_on.astype(int) if name == "block_on" else totals[name] for name in _LEADING_COLUMNS
    }
    if profiles.demand_mw is not None:
        columns |= {"demand_mw": profiles.demand_mw, "delivered_mw": plan["delivered_mw"]}
    if profiles.price is not None:
        columns["price"] = profiles.price
    unused = {
        "curtailed_mw": balances.curtailed_mw,
        "defocused_mw": balances.defocused_mw,
        "spilled_mw": balances.spilled_mw,
    }
    noise_mw = 1e-7 * max(plan["export_mw"].max(), plan["field_mw"].max())
    columns |= {name: np.where(mw > noise_mw, mw, 0.0) for name, mw in unused.items()}
    columns |= {
        "import_mw": plan["import_mw"],
        "parasitic_mw": balances.parasitic_mw,
        "trace_heating_mw": plan["trace_heating_mw"],
        "heat_loss_mw": balances.heat_losses.total_mw,
    }
    if profiles.heat_demand_mw is not None:
        columns |= {"heat_demand_mw": profiles.heat_demand_mw, "heat_delivered_mw": plan["heat_delivered_mw"]}
    optional = [
        name for name in (*(kind.unserved for kind in DEMAND_KINDS), FROM_FUEL) if name in plan.series
    ]
    further = {
        name: totals[name] for name in (*_declared_columns(scenario), *optional) if name not in columns
    }
    return pd.DataFrame(columns | dict(salt) | further, index=profiles.time.rename("time"))
