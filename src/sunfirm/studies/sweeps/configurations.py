"""Plant configurations: named subsets of the components that a scenario offers."""

from dataclasses import dataclass
from typing import Any

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import KIND_NAMES, KINDS, units_of
from sunfirm.core.errors import InputError
from sunfirm.results.study_records import CONFIGURATION
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True)
class _Configuration:
    needs: tuple[str, ...]
    also_keeps: tuple[str, ...] = ()
    is_in_all: bool = True


_CONFIGURATIONS = {
    "pv-battery": _Configuration(("pv", "battery")),
    "csp": _Configuration(("solar_field", "power_block"), ("thermal_storage",)),
    "hybrid-no-heater": _Configuration(("pv", "solar_field", "power_block"), ("thermal_storage", "battery")),
    "hybrid": _Configuration(("pv", "heater", "power_block"), ("solar_field", "thermal_storage", "battery")),
    "hybrid-wind": _Configuration(("wind",), KIND_NAMES),
    "pv": _Configuration(("pv",), is_in_all=False),
    "wind": _Configuration(("wind",), is_in_all=False),
    "csp-wind": _Configuration(
        ("wind", "solar_field", "power_block"), ("thermal_storage", "heater"), is_in_all=False
    ),
}


def configurations_named(name: Any, scenario: Scenario) -> list[str]:
    """`all` stands for each of the first five configurations that the scenario has the components for."""
    offered = {unit.kind.name for unit in units_of(scenario)}
    missing = {
        known: [part for part in configuration.needs if part not in offered]
        for known, configuration in _CONFIGURATIONS.items()
    }
    if name == "all":
        usual = [known for known, configuration in _CONFIGURATIONS.items() if configuration.is_in_all]
        if possible := [known for known in usual if not missing[known]]:
            return possible
        raise InputError(f"{CONFIGURATION}: the scenario's components make none of {', '.join(usual)}")
    if not isinstance(name, str) or name not in missing:
        raise InputError(f"{CONFIGURATION}: choose from all, {', '.join(missing)}, not {name!r}")
    if missing[name]:
        raise InputError(f"{CONFIGURATION}: {name} needs {' and '.join(missing[name])} in the scenario")
    return [name]


def sections_left_out(name: str, scenario: Scenario) -> list[str]:
    configuration = _CONFIGURATIONS[name]
    kept = configuration.needs + configuration.also_keeps
    backups = [
        kind
        for kind in KINDS
        if kind.backup and ("power_block" in kept or kind.flows[0].bus is not Bus.BLOCK_HEAT)
    ]
    kinds = [kind for kind in KINDS if kind.name not in kept and kind not in backups]
    return [
        *(kind.name for kind in kinds),
        *(unit.section for unit in units_of(scenario) if unit.kind in kinds),
    ]
