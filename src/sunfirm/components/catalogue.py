"""Every kind of component, and a scenario's plant as a list of units."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

from sunfirm.components.base.kind import Bus, Flow, Kind, RatioSpec, SizeSpec
from sunfirm.components.base.unit import Unit
from sunfirm.components.battery.spec import BATTERY
from sunfirm.components.boiler.spec import BOILER
from sunfirm.components.burner.spec import BURNER
from sunfirm.components.generator.spec import GENERATOR
from sunfirm.components.grid_supply.spec import GRID_SUPPLY
from sunfirm.components.heater.spec import HEATER
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.components.pv.spec import PV, inverter_stands_apart
from sunfirm.components.solar_field.spec import SOLAR_FIELD
from sunfirm.components.thermal_storage.spec import THERMAL_STORAGE
from sunfirm.components.wind.spec import WIND
from sunfirm.core.keys import Section, Size
from sunfirm.core.plan import PlantSizes

KINDS: tuple[Kind[Any], ...] = (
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
    BURNER,
)

KIND_NAMES = tuple(kind.name for kind in KINDS)


def units_of(scenario: Section, *kinds: Kind[Any]) -> list[Unit[Any]]:
    """The plant's units, kind by kind; if kinds are given, those of these alone."""
    units, named = [], getattr(scenario, "units", {})
    for kind in kinds or KINDS:
        if (keys := kind.keys_in(scenario)) is not None:
            units.append(Unit.in_own_section(kind, keys))
        names = [name for name, keys in named.items() if keys.kind == kind.name]
        units += [Unit.named(name, kind, named[name], number) for number, name in enumerate(names)]
    return units


def sources_of(scenario: Section) -> list[Unit[Any]]:
    """The PV arrays and wind farms."""
    return units_of(scenario, *(kind for kind in KINDS if kind.is_source))


def source_rating_mw(scenario: Section, sizes: PlantSizes) -> float:
    return sum(sizes[unit.sizes[0].name] for unit in sources_of(scenario))


def needs_dc_profile(scenario: Section) -> bool:
    return any(inverter_stands_apart(scenario, unit) for unit in units_of(scenario, PV))


@dataclass(frozen=True)
class UnitSize:
    """One size of one unit, with what the scenario allows for it."""

    unit: Unit[Any]
    spec: SizeSpec
    setting: Size

    @property
    def key(self) -> str:
        return f"{self.unit.section}.{self.spec.key}"

    @property
    def whole_unit(self) -> float | None:
        return self.spec.whole_unit(self.unit.keys)


def sizes_of(scenario: Section) -> dict[str, UnitSize]:
    """By the size's name."""
    return {
        spec.name: UnitSize(unit, spec, setting)
        for unit in units_of(scenario)
        for spec in unit.sizes
        if (setting := spec.setting(unit.keys)) is not None
    }


def size_settings(scenario: Section) -> dict[str, Size]:
    return {name: size.setting for name, size in sizes_of(scenario).items()}


def flows_on(scenario: Section, *buses: Bus) -> list[tuple[Unit[Any], Flow, float]]:
    """The units' flows on these buses, each with the factor from its column to the bus."""
    return [
        (unit, flow, flow.factor(unit.keys))
        for unit in units_of(scenario)
        for flow in unit.flows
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
        RatioLimit(f"{unit.section}.{key}", ratio, value, is_minimum)
        for unit in units_of(scenario)
        for ratio in unit.kind.ratios
        for key, is_minimum in ((ratio.min_key, True), (ratio.max_key, False))
        if key and (value := getattr(unit.keys, key))
    ]


def part_of_kind(kind: Kind[Any], part: Literal["rows", "audit"]) -> ModuleType:
    """Found by name, so that the audit never imports the rows."""
    return import_module(f"sunfirm.components.{kind.name}.{part}")
