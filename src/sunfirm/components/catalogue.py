"""Every component, and the lookups over their declarations."""

from dataclasses import dataclass, fields
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

from sunfirm.components.base.kind import Bus, Component, Flow, RatioSpec
from sunfirm.components.battery.spec import BATTERY
from sunfirm.components.boiler.spec import BOILER
from sunfirm.components.generator.spec import GENERATOR
from sunfirm.components.grid_supply.spec import GRID_SUPPLY
from sunfirm.components.heater.spec import HEATER
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.components.pv.spec import PV
from sunfirm.components.solar_field.spec import SOLAR_FIELD
from sunfirm.components.thermal_storage.spec import THERMAL_STORAGE
from sunfirm.components.wind.spec import WIND
from sunfirm.core.keys import Section, Size
from sunfirm.core.plan import Sizes

CATALOGUE: tuple[Component[Any], ...] = (
    PV,
    WIND,
    SOLAR_FIELD,
    THERMAL_STORAGE,
    HEATER,
    POWER_BLOCK,
    BATTERY,
    GENERATOR,
    GRID_SUPPLY,
    BOILER,
)

COMPONENTS = tuple(component.name for component in CATALOGUE)
SIZE_SPECS = {spec.name: spec for component in CATALOGUE for spec in component.sizes}
COMPONENT_OF_SIZE = {spec.name: component for component in CATALOGUE for spec in component.sizes}
SCENARIO_KEY_OF_SIZE = {
    size.name: f"{COMPONENT_OF_SIZE[size.name].name}.{SIZE_SPECS[size.name].key}" for size in fields(Sizes)
}


def available(scenario: Section) -> list[tuple[Component[Any], Any]]:
    """The components that the scenario names, each with its keys."""
    return [(component, keys) for component in CATALOGUE if (keys := component.keys_in(scenario)) is not None]


def size_settings(scenario: Section) -> dict[str, Size]:
    """What the scenario allows for each size that it has, by the size's name."""
    return {
        spec.name: setting
        for component, keys in available(scenario)
        for spec in component.sizes
        if (setting := spec.setting(keys)) is not None
    }


def flows_on(scenario: Section, *buses: Bus) -> list[tuple[Component[Any], Flow, float]]:
    """The scenario's flows on these buses, each with the factor from its column to the bus."""
    return [
        (component, flow, flow.factor(keys))
        for component, keys in available(scenario)
        for flow in component.flows
        if flow.bus in buses
    ]


@dataclass(frozen=True)
class RatioLimit:
    """One limit on a ratio of sizes that the scenario sets."""

    key: str
    ratio: RatioSpec
    value: float
    is_minimum: bool


def ratio_limits(scenario: Section) -> list[RatioLimit]:
    return [
        RatioLimit(f"{component.name}.{key}", ratio, value, is_minimum)
        for component, keys in available(scenario)
        for ratio in component.ratios
        for key, is_minimum in ((ratio.min_key, True), (ratio.max_key, False))
        if key and (value := getattr(keys, key))
    ]


def component_module(component: Component[Any], part: Literal["rows", "audit"]) -> ModuleType:
    """Found by name, so that the audit never imports the rows."""
    return import_module(f"sunfirm.components.{component.name}.{part}")
