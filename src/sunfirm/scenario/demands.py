"""The two demands that a plant may serve, and their columns."""

from dataclasses import dataclass

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import flows_on
from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.core.series_keys import Demand
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class DemandKind:
    key: str
    """Its section of the scenario."""
    bus: Bus
    """The one that its backups feed."""
    column: str
    delivered: str
    unserved: str

    def keys_in(self, scenario: Scenario) -> Demand | None:
        keys: Demand | None = getattr(scenario, self.key)
        return keys

    def mw(self, profiles: Profiles) -> Floats:
        return profiles.or_zeros(getattr(profiles, self.column))


UNSERVED = "unserved_mw"
ELECTRIC_DEMAND = DemandKind(
    key="demand", bus=Bus.DEMAND, column="demand_mw", delivered="delivered_mw", unserved=UNSERVED
)
HEAT_DEMAND = DemandKind(
    key="heat_demand",
    bus=Bus.HEAT_DEMAND,
    column="heat_demand_mw",
    delivered="heat_delivered_mw",
    unserved="unserved_heat_mw",
)
DEMAND_KINDS = (ELECTRIC_DEMAND, HEAT_DEMAND)


def accounts_for_whole_demand(scenario: Scenario, kind: DemandKind = ELECTRIC_DEMAND) -> bool:
    """Whether delivered + backups + unserved = demand holds, with a cost on the last two."""
    demand = kind.keys_in(scenario)
    return demand is not None and bool(flows_on(scenario, kind.bus) or demand.unserved_per_mwh is not None)


def has_backup(scenario: Scenario, kind: DemandKind = ELECTRIC_DEMAND) -> bool:
    return bool(flows_on(scenario, kind.bus))


def has_revenue(scenario: Scenario) -> bool:
    market = scenario.market
    return market.price is not None or market.demand_price is not None or market.fixed_payment_per_year > 0
