"""How much of a result's annual cost rests on prices that the user did not give."""

from collections.abc import Collection
from typing import Any, TypeVar, cast

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import units_of
from sunfirm.components.power_block.starts import start_costs_per_mw
from sunfirm.core.keys import Section
from sunfirm.core.profiles import Profiles
from sunfirm.results.by_unit import plant_sizes, steps_by_unit
from sunfirm.results.result import Result
from sunfirm.scenario.price_origin import assumed_prices

_Keys = TypeVar("_Keys", bound=Section)
_KEY_OF_ITEM = {
    "land": "land.cost_per_m2",
    "purchases": "market.import_price",
    "grid_supply": "grid_supply.price",
}


def assumed_cost_share(result: Result) -> float | None:
    """The share of the annual cost that would fall away if a built-in set's prices were zero.

    Markups and the cost of capital go with the price that they apply to. None for a plant without costs.
    """
    costs = result.tables["costs"].set_index("item")
    if (total := costs["annual_cost"].abs().sum()) == 0:
        return None
    assumed = assumed_prices(result.scenario)
    stated, without = _cost_weights(result, ()), _cost_weights(result, assumed)
    parts = [
        abs(costs[column].get(item, 0.0)) * (1 - without[item, column] / weight)
        for (item, column), weight in stated.items()
        if weight > 0
    ]
    parts += [
        abs(costs["annual_cost"].get(item, 0.0))
        for item, key in _KEY_OF_ITEM.items()
        if any(f"{other}.".startswith(f"{key}.") for other in assumed)
    ]
    return float(min(sum(parts) / total, 1.0))


def _cost_weights(result: Result, zeroed: Collection[str]) -> dict[tuple[str, str], float]:
    """For each cell of the costs table, a figure in proportion to it, with these prices at zero."""
    weights: dict[tuple[str, str], float] = {}

    def add(item: str, column: str, amount: Any) -> None:
        weights[item, column] = weights.get((item, column), 0.0) + float(np.sum(amount))

    steps, sizes = steps_by_unit(result), plant_sizes(result)
    for unit in units_of(result.scenario):
        if unit.name in _KEY_OF_ITEM:
            continue
        keys = _with_zeros(unit.keys, f"{unit.section}.", zeroed)
        for spec in unit.sizes:
            add(unit.name, "annual_capital", spec.direct_cost(keys, sizes[spec.name]))
            add(unit.name, "annual_fixed_om", sizes[spec.name] * spec.fixed_om_per_unit(keys))
        for cost in unit.running_costs:
            per_mwh = cost.per_mwh(keys, cast(Profiles, None))  # only the grid's price varies in time
            add(cost.item or unit.name, "annual_variable_om", steps[cost.column].to_numpy() * per_mwh)
    if block := result.scenario.power_block:
        cycle = Timeline(
            step_hours=result.step_hours, hours_a_year=np.ones(len(steps)), period_steps=len(steps)
        )
        is_on = steps["block_on"].to_numpy() > 0
        starts, per_mw = start_costs_per_mw(_with_zeros(block, "power_block.", zeroed), cycle, is_on)
        add("starts", "annual_variable_om", per_mw[starts] if starts.any() else per_mw)
    return weights


def _with_zeros(keys: _Keys, prefix: str, zeroed: Collection[str]) -> _Keys:
    changes: dict[str, Any] = {}
    for name, value in keys:
        if prefix + name in zeroed:
            changes[name] = 0.0
        elif isinstance(value, Section):
            changes[name] = _with_zeros(value, f"{prefix}{name}.", zeroed)
    return keys.model_copy(update=changes)
