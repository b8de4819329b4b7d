"""Copies of a scenario with some keys changed."""

from typing import Any

from sunfirm.components.catalogue import SCENARIO_KEY_OF_SIZE, size_settings
from sunfirm.core.keys import Size
from sunfirm.core.plan import Sizes
from sunfirm.scenario.schema import Scenario


def with_keys(scenario: Scenario, section: str, **values: Any) -> Scenario:
    """A copy with these keys of one section changed, unchecked."""
    return scenario.model_copy(update={section: getattr(scenario, section).model_copy(update=values)})


def with_sizes(scenario: Scenario, sizes: Sizes) -> Scenario:
    for name, setting in size_settings(scenario).items():
        section, key = SCENARIO_KEY_OF_SIZE[name].split(".")
        size = max(float(getattr(sizes, name)), setting.existing)
        scenario = with_keys(scenario, section, **{key: Size(min=size, max=size, existing=setting.existing)})
    return scenario


def at_tariff(scenario: Scenario, tariff_per_mwh: float) -> Scenario:
    """The same plant once its demand pays this price: it is then built and run for its NPV."""
    return with_keys(with_keys(scenario, "goal", objective="max_npv"), "market", demand_price=tariff_per_mwh)
