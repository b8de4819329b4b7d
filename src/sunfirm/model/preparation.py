"""From a scenario to profiles, with the checks that need both. Every method begins here."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sunfirm.components.catalogue import sources_of
from sunfirm.components.power_block.checks import block_faults, block_warnings
from sunfirm.components.pv.spec import inverter_stands_apart
from sunfirm.core.profiles import Profiles
from sunfirm.model.connection import Connection
from sunfirm.model.goal import requirements_of
from sunfirm.model.idle_keys import idle_key_warnings
from sunfirm.model.ledger import EnergyPrices, purchase_price_key
from sunfirm.scenario.checks import plant_faults, refuse
from sunfirm.scenario.demands import DEMAND_KINDS
from sunfirm.scenario.price_origin import currency_warnings, odd_price_warnings
from sunfirm.scenario.provenance import given_values
from sunfirm.scenario.schema import Scenario, has_own_import_price, site_key_of
from sunfirm.site.build_profiles import build_profiles


def checked_profiles(scenario: Scenario, further_faults: Sequence[str] = ()) -> Profiles:
    """`further_faults` are the method's own complaints, so that all are listed at once."""
    refuse([*plant_faults(scenario), *further_faults])
    profiles = build_profiles(scenario)
    warnings = (*currency_warnings(scenario), *profiles.warnings, *check_profiles(scenario, profiles))
    warnings += (*odd_price_warnings(scenario), *idle_key_warnings(scenario, profiles))
    return replace(profiles, warnings=warnings)


def check_profiles(scenario: Scenario, profiles: Profiles) -> list[str]:
    """Refuses profiles that the plant cannot run on; returns warnings of keys that have no effect."""
    faults: list[str] = []
    warnings: list[str] = []
    connection, limit = Connection.of(scenario, profiles), scenario.market.export_limit_mw
    if limit is not None and any(
        connection.export_floor_mw > profiles.stated("market.export_limit_mw", limit)
    ):
        faults.append("market.export_floor_mw: is above market.export_limit_mw")
    for unit in sources_of(scenario):
        if inverter_stands_apart(scenario, unit) and unit.profiles[1] not in profiles.series():
            faults.append(
                f"{site_key_of(unit)}.profiles: an inverter size or DC heater "
                "needs the column pv_dc_mw_per_mwp"
            )
    for kind in DEMAND_KINDS:
        if (
            getattr(profiles, kind.column) is not None
            and np.bincount(profiles.year_of_step, kind.mw(profiles)).min() <= 0
        ):
            faults.append(f"{kind.key}: is zero throughout")
    if block := scenario.power_block:
        faults += block_faults(block, profiles)
        warnings += block_warnings(block, profiles)
    refuse(faults)
    return [*warnings, *_cooling_warnings(scenario), *_contract_warnings(scenario, profiles, connection)]


def _contract_warnings(scenario: Scenario, profiles: Profiles, connection: Connection) -> Iterator[str]:
    market, demand_mw = scenario.market, profiles.or_zeros(profiles.demand_mw)
    stated = EnergyPrices.of(scenario, profiles).stated_purchase
    raised = connection.import_price > stated
    if market.import_limit_mw and not (
        scenario.grid_supply or has_own_import_price(scenario) or raised.all()
    ):
        yield (
            "market.import_limit_mw is set without a market.import_price, so the plant buys at "
            f"{stated.mean():,.4g} per MWh. Give the price of your grid"
        )
    if market.import_limit_mw and raised.any():
        yield (
            f"{purchase_price_key(scenario)}: in {raised.mean():.0%} of the steps it is below what a MWh "
            "would earn. Purchases are charged at that higher price there, since one meter cannot buy and "
            "sell at once"
        )
    for requirement in requirements_of(scenario):
        if (
            requirement.is_floor
            and demand_mw.any()
            and not (profiles.by_key[requirement.key] * demand_mw).any()
        ):
            yield f"{requirement.key} has no effect: there is no demand in its window"


def _cooling_warnings(scenario: Scenario) -> Iterator[str]:
    if (block := scenario.power_block) and block.wet_cooling:
        idle = "power_block.wet_cooling" if block.cooling == "dry" else "power_block.ambient_correction"
        for key, value in given_values(scenario).items():
            if key.startswith(idle) and value is not None:
                yield f"{key} has no effect with power_block.cooling: {block.cooling}"
