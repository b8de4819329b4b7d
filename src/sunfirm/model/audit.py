"""Checks a finished plan against the equations, with no code of the programme builder.

The balances do not read the flows that a kind declares, so that a wrong sign in one is caught.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import CATALOGUE, available, component_module
from sunfirm.components.heater.audit import heater_heat_mw
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.power_block.audit import audited_heat_rating_mw, fixed_load_mw, salt_pump_mw
from sunfirm.components.pv.audit import pv_available_mw
from sunfirm.components.solar_field.audit import whole_field_mw
from sunfirm.components.thermal_storage.audit import HeatLosses, heat_losses
from sunfirm.components.thermal_storage.salt_circuit import cold_tank_rules
from sunfirm.components.wind.audit import wind_available_mw
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import AuditError
from sunfirm.core.plan import Plan
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Balances:
    """What a plan implies beyond its own columns."""

    curtailed_mw: Floats
    defocused_mw: Floats
    parasitic_mw: Floats
    """Pumps, tracking, the fixed load and trace heating."""
    spilled_mw: Floats
    heat_losses: HeatLosses


def compute_balances(case: AuditCase) -> Balances:
    plan, profiles = case.plan, case.profiles
    parasitic_mw = (
        whole_field_mw(case, profiles.field_electric_kw_per_m2)
        + salt_pump_mw(case)
        + fixed_load_mw(case)
        + plan["trace_heating_mw"]
    )
    given_mw = (
        plan["pv_mw"] + plan["wind_mw"] + plan["block_mw"] + plan["battery_discharge_mw"] + plan["import_mw"]
    )
    return Balances(
        curtailed_mw=pv_available_mw(case) + wind_available_mw(case) - plan["pv_mw"] - plan["wind_mw"],
        defocused_mw=whole_field_mw(case, profiles.field_kw_per_m2) - plan["field_mw"],
        parasitic_mw=parasitic_mw,
        spilled_mw=given_mw
        - plan["export_mw"]
        - plan["heater_mw"]
        - plan["battery_charge_mw"]
        - parasitic_mw,
        heat_losses=heat_losses(case),
    )


def electricity_rules(scenario: Scenario, case: AuditCase, balances: Balances) -> Breaches:
    plan, profiles = case.plan, case.profiles
    export_mw, import_mw, demand_mw = (
        plan["export_mw"],
        plan["import_mw"],
        profiles.or_zeros(profiles.demand_mw),
    )
    yield "electricity balance", -balances.spilled_mw
    storing_mw = plan["battery_charge_mw"] + (0.0 if heater_on_dc_side(scenario) else plan["heater_mw"])
    for_storing_mw = np.minimum(storing_mw, scenario.market.import_limit_mw)
    yield "import only for own use and for storing", import_mw - balances.parasitic_mw - for_storing_mw
    yield "no import while exporting", np.minimum(import_mw, export_mw)
    if scenario.market.export_limit_mw is not None:
        yield (
            "export limit",
            export_mw - profiles.stated("market.export_limit_mw", scenario.market.export_limit_mw),
        )
    yield "delivery within export and demand", plan["delivered_mw"] - np.minimum(export_mw, demand_mw)
    if (scenario.demand or scenario.heat_demand) and profiles.price is None:
        yield "export within the demand", export_mw - demand_mw
    price = scenario.demand.unserved_per_mwh if scenario.demand else None
    if (rest_mw := _rest_mw(scenario, plan, Bus.DEMAND, "unserved_mw", price)) is not None:
        needed_mw = demand_mw + import_mw if scenario.market.off_grid else demand_mw
        yield "demand balance", abs(plan["delivered_mw"] + rest_mw - needed_mw)
    if scenario.goal.max_curtailment is not None:
        available_mw = pv_available_mw(case) + wind_available_mw(case)
        miscounted_mw = abs(plan["wasted_mw"] - balances.curtailed_mw - balances.spilled_mw)
        yield "curtailment is counted in full", miscounted_mw + abs(plan["available_mw"] - available_mw)


def _rest_mw(scenario: Scenario, plan: Plan, bus: Bus, unserved: str, price: float | None) -> Floats | None:
    """What the backups of a demand give and what is unserved; None where neither is accounted for."""
    backups = [part.columns[0] for part, _ in available(scenario) if part.backup and part.flows[0].bus is bus]
    return sum((plan[column] for column in backups), plan[unserved]) if backups or price is not None else None


def heat_rules(scenario: Scenario, case: AuditCase, balances: Balances) -> Breaches:
    plan, losses = case.plan, balances.heat_losses
    yield "trace heating within the standing loss", plan["trace_heating_mw"] - losses.standing_mw
    given_mw = plan["field_mw"] + heater_heat_mw(case) + plan["trace_heating_mw"]
    gain_mwh = case.profiles.step_hours * (
        given_mw - plan["block_heat_mw"] - plan["heat_delivered_mw"] - losses.total_mw
    )
    yield "heat balance", abs(plan["storage_mwh"] - case.before("storage_mwh") - gain_mwh)
    demand_mw = case.profiles.or_zeros(case.profiles.heat_demand_mw)
    yield "heat delivery within the heat demand", plan["heat_delivered_mw"] - demand_mw
    price = scenario.heat_demand.unserved_per_mwh if scenario.heat_demand else None
    if (rest_mw := _rest_mw(scenario, plan, Bus.HEAT_DEMAND, "unserved_heat_mw", price)) is not None:
        yield "heat demand balance", abs(plan["heat_delivered_mw"] + rest_mw - demand_mw)


TOLERANCE = 1e-5
"""Of the plant's largest flow for each equation, and of the limit itself for sizes."""


def all_rules(
    scenario: Scenario, case: AuditCase, balances: Balances, salt: Mapping[str, Floats]
) -> Breaches:
    for column, series in case.plan.series.items():
        if column != "block_mw":  # which its performance may make negative at a low load
            yield f"{column} is not negative", -series
    for component in CATALOGUE:
        if (keys := component.keys_in(scenario)) is not None:
            yield from component_module(component, "audit").rules(case, keys)
        else:
            used = np.max([abs(case.plan[column]) for column in component.columns], axis=0)
            yield f"{component.name} is left out, and so idle", used
    yield from electricity_rules(scenario, case, balances)
    yield from heat_rules(scenario, case, balances)
    yield from cold_tank_rules(case, salt)


def broken_rules(
    scenario: Scenario, case: AuditCase, balances: Balances, salt: Mapping[str, Floats]
) -> list[str]:
    """The rules that the plan breaks, each with its worst step."""
    sizes, profiles = case.plan.sizes, case.profiles
    largest_mw = max(
        sizes.pv_mwp,
        sizes.wind_mw,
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
