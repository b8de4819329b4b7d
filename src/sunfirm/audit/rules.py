"""Runs every rule of the plant and of its components on a plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from sunfirm.arrays import Floats
from sunfirm.audit.balances import Balances, electricity_rules, heat_rules
from sunfirm.components.catalogue import CATALOGUE, component_module
from sunfirm.components.power_block.audit import audited_heat_rating_mw
from sunfirm.components.solar_field.audit import whole_field_mw
from sunfirm.components.thermal_storage.salt_circuit import cold_tank_rules
from sunfirm.errors import AuditError
from sunfirm.modelling.audit_case import AuditCase, Breaches
from sunfirm.scenario.schema import Scenario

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
