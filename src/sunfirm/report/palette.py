"""One colour and one name for each component, in every figure of every page."""

from collections.abc import Iterable
from typing import Any

from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import KINDS, units_of
from sunfirm.scenario.schema import Scenario


def _names_and_colours(units: Iterable[Unit[Any]]) -> dict[str, tuple[str, str]]:
    """For each unit, and for each cost line of its own."""
    return {
        key: (label, unit.colour)
        for unit in units
        for key, label in [(unit.name, unit.label), *((cost.item, cost.label) for cost in unit.running_costs)]
        if key
    }


_OF_KINDS = _names_and_colours(Unit.in_own_section(kind, None) for kind in KINDS)

COLOURS = {
    **{key: colour for key, (_, colour) in _OF_KINDS.items()},
    "unserved": "#5c6675",
    "starts": "#e39a9d",
    "land": "#9aa55b",
    "purchases": "#7a6bb7",
    "cold_tank": "#2b7f9e",
    "export": "#1f5fa8",
    "heat_delivered": "#c8502a",
    "penalties": "#b0306a",
    "degradation": "#8f5a3c",
    "demand": "#1c2430",
    "unmet": "#5c6675",
    "price": "#5c6675",
    "lost": "#b4bbc5",
}

NAMES = {
    **{key: label for key, (label, _) in _OF_KINDS.items()},
    "unserved": "Unserved demand",
    "unserved_heat": "Unserved heat",
    "heat_delivered": "Heat from the plant",
    "penalties": "Penalties",
    "degradation": "Backup supply for degradation",
    "grant": "Grant",
    "financing_limits": "Limits on the loan and on tax losses",
    "starts": "Power block starts",
    "land": "Land",
    "purchases": "Bought power",
}

SERIES_COLOURS = ("#1f5fa8", "#e8762c", "#009e73", "#cc79a7", "#f2b705", "#56b4e9", "#8f5a3c", "#5c6675")
"""For lines that are not components, such as strategies or configurations."""


def colours_of(scenario: Scenario) -> dict[str, str]:
    return COLOURS | {key: colour for key, (_, colour) in _names_and_colours(units_of(scenario)).items()}


def names_of(scenario: Scenario) -> dict[str, str]:
    return NAMES | {key: label for key, (label, _) in _names_and_colours(units_of(scenario)).items()}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def darker(colour: str) -> str:
    return "#" + bytes(round(0.65 * part) for part in bytes.fromhex(colour.removeprefix("#"))).hex()
