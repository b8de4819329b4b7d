"""The scenario: everything that a user states about one study."""

import math
from typing import Any, Self, cast

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from sunfirm.components.base.unit import Unit
from sunfirm.components.battery.spec import Battery
from sunfirm.components.boiler.spec import Boiler
from sunfirm.components.burner.spec import Burner
from sunfirm.components.generator.spec import BackupGenerator
from sunfirm.components.grid_supply.spec import GridSupply
from sunfirm.components.heater.spec import Heater
from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.components.pv.spec import Pv
from sunfirm.components.solar_field.spec import SolarField
from sunfirm.components.thermal_storage.spec import ThermalStorage
from sunfirm.components.wind.spec import Wind
from sunfirm.core.keys import Section
from sunfirm.core.series_keys import Demand, HeatDemand, Power, Price
from sunfirm.scenario.sections.contract import Goal, Market
from sunfirm.scenario.sections.finance import Finance, Land
from sunfirm.scenario.sections.life import Life
from sunfirm.scenario.sections.methods import HeuristicSearch, Operation, TypicalPeriods
from sunfirm.scenario.sections.provenance_record import PROVENANCE_KEY, Provenance
from sunfirm.scenario.sections.screening import Screening
from sunfirm.scenario.sections.site import Site
from sunfirm.scenario.sections.units import Units


class Scenario(Section):
    """A site, a goal and the available components. A component that is left out is not built."""

    name: str = "Unnamed scenario"
    """The report's title."""
    assumptions: str = "default"
    """What fills the keys that are left out: a built-in set's name, your own set's YAML file, or `none`."""
    site: Site
    demand: Demand | None = None
    heat_demand: HeatDemand | None = None
    market: Market = Market()
    goal: Goal = Goal()
    finance: Finance = Finance()
    life: Life | None = None
    land: Land = Land()
    pv: Pv | None = None
    wind: Wind | None = None
    solar_field: SolarField | None = None
    thermal_storage: ThermalStorage | None = None
    heater: Heater | None = None
    power_block: PowerBlock | None = None
    battery: Battery | None = None
    generator: BackupGenerator | None = None
    grid_supply: GridSupply | None = None
    boiler: Boiler | None = None
    burner: Burner | None = None
    units: Units = Field(default={})
    """More PV arrays, wind farms and generators, each under a name that you choose and with its `kind`."""
    typical_periods: TypicalPeriods = TypicalPeriods()
    operation: Operation = Operation()
    search: HeuristicSearch = HeuristicSearch()
    screening: Screening | None = None

    # No key of the schema, but it travels with every copy and every dump.
    _provenance: Provenance = PrivateAttr(default=Provenance())

    @model_validator(mode="wrap")
    @classmethod
    def _take_provenance(cls, content: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        if not (isinstance(content, dict) and PROVENANCE_KEY in content):
            return check(content)
        scenario = check({key: value for key, value in content.items() if key != PROVENANCE_KEY})
        scenario._provenance = Provenance.model_validate(content[PROVENANCE_KEY])
        return scenario

    @model_serializer(mode="wrap")
    def _add_provenance(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        is_left_out = info.include is not None or PROVENANCE_KEY in (info.exclude or ())
        if is_left_out or self._provenance.assumptions is None:
            return dump(self)
        return dump(self) | {PROVENANCE_KEY: self._provenance.model_dump(mode="json", exclude_defaults=True)}


def stated_series(scenario: Scenario) -> dict[str, Power | Price]:
    """By their dotted key. The first one with dates sets the calendar of the results."""
    market, supply = scenario.market, scenario.grid_supply
    settings = {
        "demand": scenario.demand,
        "heat_demand": scenario.heat_demand,
        "market.price": market.price,
        "market.demand_price": market.demand_price,
        "market.import_price": market.import_price,
        "grid_supply.price": supply.price if supply else None,
        "market.export_limit_mw": market.export_limit_mw,
        "market.export_floor_mw": market.export_floor_mw,
    }
    return {key: setting for key, setting in settings.items() if isinstance(setting, Power | Price)}


def site_of(scenario: Scenario, unit: Unit[Any]) -> Site:
    return getattr(unit.keys, "site", None) or scenario.site


def site_key_of(unit: Unit[Any]) -> str:
    return f"{unit.section}.site" if getattr(unit.keys, "site", None) else "site"


def has_own_import_price(scenario: Scenario) -> bool:
    """Whether the user gave `market.import_price`. Unlike `given_values`, this is quick."""
    record, price = scenario._provenance, scenario.market.import_price
    of_set = record.defaults.get("market", {}).get("import_price", 0.0)
    is_numbers = isinstance(price, float | int) and isinstance(of_set, float | int)
    is_usual = is_numbers and math.isclose(cast(float, price), of_set * record.exchange_rate, rel_tol=1e-9)
    return not is_usual or any(key.startswith("market.import_price") for key in record.given)


def without_life(scenario: Scenario) -> Scenario:
    """The set's wear and degradation do not come back, even when the copy is saved and loaded."""
    plain = scenario.model_copy(update={"life": None})
    plain._provenance = scenario._provenance.model_copy(update={"unused_wear": {}})
    return plain
