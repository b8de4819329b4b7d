"""Copies of a scenario with some keys changed."""

from collections.abc import Mapping
from typing import Any

from sunfirm.components.catalogue import sizes_of
from sunfirm.core.keys import Size
from sunfirm.core.plan import PlantSizes
from sunfirm.core.series_keys import Price
from sunfirm.scenario.schema import Scenario


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with these dotted keys changed, unchecked."""

    def changed(group: Any, path: list[str], value: Any) -> Any:
        if not path:
            return value
        if isinstance(group, dict):
            return group | {path[0]: changed(group[path[0]], path[1:], value)}
        return group.model_copy(update={path[0]: changed(getattr(group, path[0]), path[1:], value)})

    for key, value in values.items():
        scenario = changed(scenario, key.split("."), value)
    return scenario


def with_keys(scenario: Scenario, section: str, **values: Any) -> Scenario:
    return with_values(scenario, {f"{section}.{key}": value for key, value in values.items()})


def with_sizes(scenario: Scenario, sizes: PlantSizes) -> Scenario:
    given = {}
    for name, size in sizes_of(scenario).items():
        built = max(float(sizes[name]), size.setting.existing)
        given[size.key] = Size(min=built, max=built, existing=size.setting.existing)
    return with_values(scenario, given)


def at_tariff(scenario: Scenario, tariff_per_mwh: float) -> Scenario:
    """The same plant once its demand pays this price: it is then built and run for its NPV."""
    has_factors = isinstance(scenario.market.demand_price, Price)
    key = "market.demand_price.constant_per_mwh" if has_factors else "market.demand_price"
    return with_values(scenario, {"goal.objective": "max_npv", key: tariff_per_mwh})
