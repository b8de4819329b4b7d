"""Who pays for each MWh. The programme, the result and the report all follow these rules.

One owner pays for the plant and its backups. A demand with a price pays for every MWh that is served. Beside
a backup, a demand without a price is the owner's own use: it earns nothing, and saves the backup's cost.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sunfirm.components.base.kind import RunningCost
from sunfirm.components.base.unit import Unit
from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.life import drift_in_steps
from sunfirm.scenario.demands import has_backup
from sunfirm.scenario.schema import Scenario, has_own_import_price
from sunfirm.scenario.sections.contract import tariff_of


@dataclass(frozen=True, kw_only=True)
class EnergyPrices:
    """Per MWh in each step, and zero where nothing has a price."""

    sale: Floats
    delivery: Floats
    """Earned on what the plant itself delivers to the demand."""
    served: Floats
    """Earned on what the plant and the backups serve together. Then `delivery` is zero."""
    stated_purchase: Floats
    purchase: Floats
    """Not below what the same MWh would earn at once, or a linear programme would buy in order to sell."""

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles) -> Self:
        market, nothing = scenario.market, np.zeros(len(profiles))
        sale, paid = profiles.or_zeros(profiles.price), _demand_price(scenario, profiles)
        if not has_backup(scenario):
            delivery, served = sale if paid is None else paid, nothing
        elif market.demand_price_on == "plant":
            delivery, served = profiles.or_zeros(paid), nothing
        else:
            delivery, served = nothing, profiles.or_zeros(paid)
        stated = nothing if market.off_grid else _purchase_price(scenario, profiles)
        earned = sale
        if not market.import_limit_mw:  # with one, each step is held to buying or to exporting instead
            earned = np.where(profiles.or_zeros(profiles.demand_mw) > 0, np.maximum(sale, delivery), sale)
        purchase = nothing if market.off_grid else np.maximum(stated, earned)
        sale, delivery, served = (
            price * drift_in_steps(scenario, profiles, "revenue") for price in (sale, delivery, served)
        )
        return cls(sale=sale, delivery=delivery, served=served, stated_purchase=stated, purchase=purchase)


def _demand_price(scenario: Scenario, profiles: Profiles) -> Floats | None:
    if (price := scenario.market.demand_price) is None:
        return None
    values = profiles.stated("market.demand_price", price)
    return values * (tariff_of(scenario.market) or 0.0) if getattr(price, "factors", None) else values


def purchase_price_key(scenario: Scenario) -> str:
    """The plant buys from the same grid as the demand, unless it has a price of its own."""
    return (
        "grid_supply.price"
        if scenario.grid_supply and not has_own_import_price(scenario)
        else "market.import_price"
    )


def _purchase_price(scenario: Scenario, profiles: Profiles) -> Floats:
    key, supply = purchase_price_key(scenario), scenario.grid_supply
    return profiles.stated(
        key, supply.price if supply and key == "grid_supply.price" else scenario.market.import_price
    )


def purchase_co2_t_per_mwh(scenario: Scenario) -> float | None:
    """None if the scenario gives no factor. Off the grid, the generator's column holds the pumps' supply."""
    market, supply = scenario.market, scenario.grid_supply
    if market.off_grid or market.import_co2_t_per_mwh is not None:
        return 0.0 if market.off_grid else market.import_co2_t_per_mwh
    return (supply.co2_t_per_mwh or None) if supply else None


def running_cost_per_mwh(
    scenario: Scenario, profiles: Profiles, unit: Unit[Any], cost: RunningCost[Any]
) -> Floats | float:
    """Levelised over the life."""
    price, finance = cost.per_mwh(unit.keys, profiles), scenario.finance
    if cost.follows == "fuel" and finance.lender_keys:
        return (
            price * economics.levelising_factor(finance, "fuel") * drift_in_steps(scenario, profiles, "fuel")
        )
    return price * economics.levelised_output_factor(finance) if cost.follows == "output" else price


def unit_cost_per_mwh(scenario: Scenario, profiles: Profiles, unit: Unit[Any]) -> Floats | float:
    """All its running costs together."""
    return sum((running_cost_per_mwh(scenario, profiles, unit, cost) for cost in unit.running_costs), 0.0)
