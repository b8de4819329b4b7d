"""The grid connection: its limits and prices in each step."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Connection:
    """The connection in each step. Export is what is delivered to the demand plus what is sold."""

    delivery_limit_mw: Floats
    export_limit_mw: Floats
    """May be infinite."""
    export_floor_mw: Floats
    delivery_price: Floats
    """Zero, like `sale_price`, where nothing has a price."""
    sale_price: Floats
    import_price: Floats

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles) -> Self:
        market, nothing = scenario.market, np.zeros(len(profiles))
        limit = np.inf if market.export_limit_mw is None else market.export_limit_mw
        limit_mw = profiles.stated("market.export_limit_mw", limit)
        delivery_limit_mw = np.minimum(profiles.or_zeros(profiles.demand_mw), limit_mw)
        has_buyer = profiles.price is not None or (
            profiles.demand_mw is None and profiles.heat_demand_mw is None
        )
        sale_price = delivery_price = nothing if profiles.price is None else profiles.price
        if market.demand_price is not None:
            delivery_price = profiles.stated("market.demand_price", market.demand_price)
        # One meter: buying must never pay for selling at the same moment.
        earned = np.where(delivery_limit_mw > 0, np.maximum(sale_price, delivery_price), sale_price)
        import_price = np.maximum(profiles.stated("market.import_price", market.import_price), earned)
        return cls(
            delivery_limit_mw=delivery_limit_mw,
            export_limit_mw=limit_mw if has_buyer else delivery_limit_mw,
            export_floor_mw=profiles.stated("market.export_floor_mw", market.export_floor_mw),
            delivery_price=delivery_price,
            sale_price=sale_price,
            import_price=nothing if market.off_grid else import_price,
        )


def largest_export_limit_mw(scenario: Scenario, profiles: Profiles) -> float | None:
    limit = scenario.market.export_limit_mw
    return None if limit is None else float(profiles.stated("market.export_limit_mw", limit).max())
