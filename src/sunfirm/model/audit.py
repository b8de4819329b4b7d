"""Checks a finished plan against the equations, with no code of the programme builder.

The balances do not read the flows that a kind declares, so that a wrong sign in one is caught.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.catalogue import KINDS, flows_on, part_of_kind, source_rating_mw, sources_of, units_of
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.power_block.audit import audited_heat_rating_mw, fixed_load_mw, salt_pump_mw
from sunfirm.components.solar_field.audit import whole_field_mw
from sunfirm.components.thermal_storage.audit import HeatLosses, heat_losses
from sunfirm.components.thermal_storage.salt_circuit import cold_tank_rules
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import AuditError
from sunfirm.core.plan import Plan, levelised
from sunfirm.core.profiles import Profiles
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND, accounts_for_whole_demand
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Balances:
    """What a plan implies beyond its own columns."""

    units: Exchange
    """The sum over the units."""
    curtailed_mw: Floats
    defocused_mw: Floats
    parasitic_mw: Floats
    """Pumps, tracking, the fixed load and trace heating."""
    spilled_mw: Floats
    heat_losses: HeatLosses


def audit_case(scenario: Scenario, profiles: Profiles, plan: Plan) -> AuditCase:
    return AuditCase(scenario, profiles, plan, units_of(scenario))


def compute_balances(case: AuditCase) -> Balances:
    plan, profiles = case.plan, case.profiles
    parasitic_mw = (
        whole_field_mw(case, profiles.field_electric_kw_per_m2)
        + salt_pump_mw(case)
        + fixed_load_mw(case)
        + plan["trace_heating_mw"]
    )
    units = sum((part_of_kind(unit.kind, "audit").exchange(case, unit) for unit in case.units), Exchange())
    given_mw = units.power_given_mw + plan["import_mw"]
    return Balances(
        units=units,
        curtailed_mw=units.curtailed_mw + np.zeros(len(profiles)),
        defocused_mw=whole_field_mw(case, profiles.field_kw_per_m2) - plan["field_mw"],
        parasitic_mw=parasitic_mw,
        spilled_mw=given_mw - plan["export_mw"] - units.power_taken_mw - parasitic_mw,
        heat_losses=heat_losses(case, units),
    )


def electricity_rules(scenario: Scenario, case: AuditCase, balances: Balances) -> Breaches:
    plan, profiles = case.plan, case.profiles
    export_mw = plan["export_mw"]
    import_mw = plan["import_mw"]
    demand_mw = profiles.or_zeros(profiles.demand_mw)
    yield "electricity balance", -balances.spilled_mw
    yield "own use is counted in full", abs(plan["parasitic_mw"] - balances.parasitic_mw)
    storing_mw = balances.units.power_taken_mw - plan["heater_mw"] * heater_on_dc_side(scenario)
    for_storing_mw = np.minimum(storing_mw, scenario.market.import_limit_mw)
    yield "import only for own use and for storing", import_mw - balances.parasitic_mw - for_storing_mw
    yield "no import while exporting", np.minimum(import_mw, export_mw)
    if scenario.market.export_limit_mw is not None:
        yield (
            "export limit",
            export_mw - profiles.stated("market.export_limit_mw", scenario.market.export_limit_mw),
        )
    yield "no export in an outage of the connection", export_mw * profiles.in_outage("market")
    yield "delivery within export and demand", plan["delivered_mw"] - np.minimum(export_mw, demand_mw)
    if (scenario.demand or scenario.heat_demand) and profiles.price is None:
        yield "export within the demand", export_mw - demand_mw
    if accounts_for_whole_demand(scenario):
        rest_mw = balances.units.demand_served_mw + plan["unserved_mw"]
        needed_mw = demand_mw + import_mw if scenario.market.off_grid else demand_mw
        yield "demand balance", abs(plan["delivered_mw"] + rest_mw - needed_mw)
    if scenario.goal.max_curtailment is not None:
        available_mw = balances.curtailed_mw + sum(plan[unit.column] for unit in sources_of(scenario))
        miscounted_mw = abs(plan["wasted_mw"] - balances.curtailed_mw - balances.spilled_mw)
        yield "curtailment is counted in full", miscounted_mw + abs(plan["available_mw"] - available_mw)


def heat_rules(scenario: Scenario, case: AuditCase, balances: Balances) -> Breaches:
    plan, units, losses = case.plan, balances.units, balances.heat_losses
    yield "trace heating within the standing loss", plan["trace_heating_mw"] - losses.standing_mw
    given_mw = units.heat_given_mw + units.stored_heat_mw + plan["trace_heating_mw"]
    gain_mwh = case.profiles.step_hours * (
        given_mw - units.heat_taken_mw - plan["heat_delivered_mw"] - losses.total_mw
    )
    yield "heat balance", abs(plan["storage_mwh"] - case.before("storage_mwh") - gain_mwh)
    demand_mw = case.profiles.or_zeros(case.profiles.heat_demand_mw)
    yield "heat delivery within the heat demand", plan["heat_delivered_mw"] - demand_mw
    if accounts_for_whole_demand(scenario, HEAT_DEMAND):
        rest_mw = units.heat_demand_served_mw + plan["unserved_heat_mw"]
        yield "heat demand balance", abs(plan["heat_delivered_mw"] + rest_mw - demand_mw)


def degradation_rules(scenario: Scenario, case: AuditCase) -> Breaches:
    """The same share of the delivery in every step. The money's own tests check how large it is."""
    plan = case.plan
    for kind in DEMAND_KINDS:
        if (
            scenario.finance.degradation_per_year
            and scenario.finance.lifetime_years > 1
            and accounts_for_whole_demand(scenario, kind)
        ):
            columns = [*(flow.column for _, flow, _ in flows_on(scenario, kind.bus)), kind.unserved]
            more_mw = sum(plan[levelised(column)] - plan[column] for column in columns)
            lost_share = np.sum(more_mw) / (plan[kind.delivered].sum() or 1.0)
            yield (
                f"{kind.key}: what degradation takes is supplied",
                abs(more_mw - lost_share * plan[kind.delivered]),
            )


TOLERANCE = 1e-5
"""Of the plant's largest flow for each equation, and of the limit itself for sizes."""


def all_rules(
    scenario: Scenario, case: AuditCase, balances: Balances, salt: Mapping[str, Floats]
) -> Breaches:
    for column, series in case.plan.series.items():
        if column != "block_mw":  # which its performance may make negative at a low load
            yield f"{column} is not negative", -series
    for unit in case.units:
        yield from part_of_kind(unit.kind, "audit").rules(case, unit)
    for kind in KINDS:
        if kind.keys_in(scenario) is None:
            used = np.max([abs(case.plan[column]) for column in kind.columns], axis=0)
            yield f"{kind.name} is left out, and so idle", used
    yield from electricity_rules(scenario, case, balances)
    yield from heat_rules(scenario, case, balances)
    yield from degradation_rules(scenario, case)
    yield from cold_tank_rules(case, salt)


def broken_rules(
    scenario: Scenario, case: AuditCase, balances: Balances, salt: Mapping[str, Floats]
) -> list[str]:
    """The rules that the plan breaks, each with its worst step."""
    sizes, profiles = case.plan.sizes, case.profiles
    largest_mw = max(
        source_rating_mw(scenario, sizes),
        sizes.battery_mw,
        sizes.heater_mw,
        audited_heat_rating_mw(case),
        whole_field_mw(case, profiles.field_kw_per_m2).max(),
        profiles.or_zeros(profiles.demand_mw).max(),
        profiles.peak_heat_demand_mw,
        scenario.market.import_limit_mw,
        1e-9,
    )
    faults = []
    for rule, excess in all_rules(scenario, case, balances, salt):
        worst = int(np.argmax(excess))  # finds a NaN first
        if not excess[worst] <= TOLERANCE * largest_mw:
            faults.append(f"{rule}: off by {excess[worst]:.6g} at {profiles.time[worst].isoformat()}")
    return faults


def audit_error(faults: Sequence[str], subject: str = "the plan") -> AuditError:
    return AuditError("\n  ".join([f"{subject} failed its audit, which is a fault in Sunfirm:", *faults]))
