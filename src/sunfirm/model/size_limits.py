"""From the scenario's size keys to the span of each size."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from sunfirm.components.base.kind import KW_PER_MW, Bus
from sunfirm.components.base.span import Span
from sunfirm.components.catalogue import flows_on, ratio_limits, size_settings, sizes_of, sources_of, units_of
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.core.errors import InputError
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.connection import Connection, largest_export_limit_mw
from sunfirm.model.life import standing_by_stage
from sunfirm.scenario.schema import Scenario

NOT_GIVEN = "not given, so set to"

_AUTOMATIC_LIMIT = 30.0  # times the usual magnitude
_BEST_EFFICIENCY = 0.5
_BLOCK_LIMIT = 2.0  # times the most that can go out, or that the heat can give


def plant_scale_mw(scenario: Scenario, profiles: Profiles) -> float:
    """The magnitude of the plant's flows."""
    limit_mw = largest_export_limit_mw(scenario, profiles)
    peak_mw = max(float(profiles.or_zeros(mw).max()) for mw in (profiles.demand_mw, profiles.heat_demand_mw))
    if peak_mw > 0:
        selling = scenario.goal.objective != "min_cost" and profiles.price is not None
        return max(peak_mw, limit_mw or 0.0) if selling else peak_mw
    limits: dict[str, list[float | None]] = defaultdict(list)
    for unit in [*sources_of(scenario), *units_of(scenario, POWER_BLOCK)]:
        limits[unit.kind.name].append(getattr(unit.keys, unit.sizes[0].key).max)
    sources = [None if None in of_kind else sum(filter(None, of_kind)) for of_kind in limits.values()]
    # A source without a limit may be far larger than those that have one.
    largest_mw = 0.0 if None in sources and limit_mw else max(filter(None, sources), default=0.0)
    floor_mw = float(Connection.of(scenario, profiles).export_floor_mw.max())
    return min(filter(None, [limit_mw, largest_mw]), default=floor_mw or 100.0)


def automatic_limits(scenario: Scenario, profiles: Profiles, scale_mw: float) -> dict[str, float]:
    """For each size without a `max`, one that it is unlikely to reach. The programme needs finite bounds."""
    settings = size_settings(scenario)
    limits = {
        name: max(_AUTOMATIC_LIMIT * size.spec.typical_per_mw * scale_mw, 2 * size.setting.min)
        for name, size in sizes_of(scenario).items()
        if size.setting.max is None
    }
    if "block_mw" in limits:
        # Its cost is not convex, so a limit can hide a better plant that is far beyond it.
        sells = scenario.goal.objective != "min_cost" or profiles.demand_mw is None
        connection = Connection.of(scenario, profiles)
        outlet_mw = (
            connection.export_limit_mw
            if sells
            else np.maximum(connection.delivery_limit_mw, connection.export_floor_mw)
        )
        most = {name: limits.get(name, setting.max or 0.0) for name, setting in settings.items()}
        field_mw = most.get("field_m2", 0.0) * profiles.or_zeros(profiles.field_kw_per_m2).max() / KW_PER_MW
        heat_mw = field_mw + most.get("heater_mw", 0.0) + most.get("storage_mwh", 0.0)  # all in one hour
        heat_mw += sum(most[unit.sizes[0].name] for unit, _, _ in flows_on(scenario, Bus.BLOCK_HEAT))
        useful_mw = min(float(outlet_mw.max()), _BEST_EFFICIENCY * heat_mw)
        limits["block_mw"] = max(_BLOCK_LIMIT * max(useful_mw, scale_mw), 2 * settings["block_mw"].min)
    return limits


def size_spans(scenario: Scenario, profiles: Profiles, scale_mw: float) -> dict[str, Span]:
    spans, automatic = {}, automatic_limits(scenario, profiles, scale_mw)
    for name, size in sizes_of(scenario).items():
        setting, unit = size.setting, size.whole_unit
        low, high = setting.min, automatic.get(name, 0.0) if setting.max is None else setting.max
        if setting.given is not None:
            spans[name] = Span(low, high)  # a given size is taken at its word, in whole units or not
            continue
        if unit:
            low = setting.existing + math.ceil((low - setting.existing) / unit - 1e-9) * unit
            high = setting.existing + math.floor((high - setting.existing) / unit + 1e-9) * unit
            if low > high:
                raise InputError(f"{size.key}: no whole number of {unit:g} lies in the range")
        # A block of no size is not built, and so has none of the losses that do not scale.
        optional = (setting.optional and low > 0) or (name == "block_mw" and low == 0)
        spans[name] = Span(low, high, optional, unit)
    return spans


def design_limits(scenario: Scenario) -> dict[str, float]:
    """The limits that tie several sizes together, by their key."""
    shared = {"goal.budget": scenario.goal.budget, "land.limit_m2": scenario.land.limit_m2}
    limits = {key: value for key, value in shared.items() if value is not None}
    return limits | {limit.key: limit.value for limit in ratio_limits(scenario)}


def automatic_limits_reached(
    scenario: Scenario, spans: Mapping[str, Span], bought: PlantSizes
) -> dict[str, str]:
    """The sizes that have no `max` and stand at the limit set in its place: each key, and that in words."""
    stages = standing_by_stage(scenario, bought).values()
    return {
        f"{size.key}.max": f"{size.key}.max ({NOT_GIVEN} {spans[name].high:,.0f})"
        for name, size in sizes_of(scenario).items()
        if size.setting.max is None and max(sizes[name] for sizes in stages) >= 0.999 * spans[name].high
    }
