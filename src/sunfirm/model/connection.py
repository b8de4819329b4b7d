"""The grid connection: its limits and prices in each step."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.model.ledger import EnergyPrices
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Connection:
    """The connection in each step. Export is what is delivered to the demand plus what is sold."""

    delivery_limit_mw: Floats
    export_limit_mw: Floats
    """May be infinite."""
    export_floor_mw: Floats
    delivery_price: Floats
    """The prices are those of `EnergyPrices`."""
    sale_price: Floats
    import_price: Floats

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles) -> Self:
        market = scenario.market
        limit = np.inf if market.export_limit_mw is None else market.export_limit_mw
        limit_mw = np.where(
            profiles.in_outage("market"), 0.0, profiles.stated("market.export_limit_mw", limit)
        )
        delivery_limit_mw = np.minimum(profiles.or_zeros(profiles.demand_mw), limit_mw)
        has_buyer = profiles.price is not None or (
            profiles.demand_mw is None and profiles.heat_demand_mw is None
        )
        prices = EnergyPrices.of(scenario, profiles)
        return cls(
            delivery_limit_mw=delivery_limit_mw,
            export_limit_mw=limit_mw if has_buyer else delivery_limit_mw,
            export_floor_mw=profiles.stated("market.export_floor_mw", market.export_floor_mw),
            delivery_price=prices.delivery,
            sale_price=prices.sale,
            import_price=prices.purchase,
        )


def largest_export_limit_mw(scenario: Scenario, profiles: Profiles) -> float | None:
    limit = scenario.market.export_limit_mw
    return None if limit is None else float(profiles.stated("market.export_limit_mw", limit).max())
