"""A plant whose sizes are all given: the state that it starts from, and what it is run for."""

from sunfirm.components.catalogue import size_settings
from sunfirm.core.plan import PlantSizes, State
from sunfirm.scenario.demands import ELECTRIC_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.methods import Start


def start_state(scenario: Scenario, sizes: PlantSizes) -> State:
    start, battery = scenario.operation.start or Start(), scenario.battery
    charge = (
        battery.min_charge + start.battery * (battery.max_charge - battery.min_charge) if battery else 0.0
    )
    return State(storage_mwh=start.storage * sizes.storage_mwh, battery_mwh=charge * sizes.battery_mwh)


def given_sizes(scenario: Scenario) -> PlantSizes:
    return PlantSizes({name: setting.min for name, setting in size_settings(scenario).items()})


def serves_demand(scenario: Scenario) -> bool:
    """Whether the plant puts its demand ahead of earning."""
    return scenario.demand is not None and scenario.goal.objective != "max_npv"


def with_purpose(scenario: Scenario) -> Scenario:
    """Without a demand the cheapest operation is none, so a plant with a price is run for its NPV."""
    for_revenue = not (scenario.demand or scenario.heat_demand) and scenario.market.price is not None
    return with_keys(scenario, "goal", objective="max_npv") if for_revenue else scenario


def runs_for_coverage(scenario: Scenario, kind: DemandKind = ELECTRIC_DEMAND) -> bool:
    """Where nothing prices the rest of a demand, the best operation is the one that delivers the most."""
    for_demand = kind.keys_in(scenario) is not None and scenario.goal.objective != "max_npv"
    return for_demand and not accounts_for_whole_demand(scenario, kind)
