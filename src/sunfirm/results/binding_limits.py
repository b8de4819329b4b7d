"""The scenario's limits on sizes: which a design breaks, and which it has reached."""

import numpy as np

from sunfirm.components.base.kind import HEAT_RATING, RatioSpec
from sunfirm.components.catalogue import KINDS, ratio_limits, sizes_of
from sunfirm.components.power_block.audit import full_load_heat_mw
from sunfirm.core.keys import Size
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.audit import TOLERANCE
from sunfirm.results.by_unit import largest_standing, plant_sizes
from sunfirm.results.result import Result
from sunfirm.scenario.schema import Scenario

_REACHED = 1e-3


def _settings(result: Result) -> dict[str, tuple[float, Size, float | None]]:
    """By key: the size, what the scenario allows, and the whole unit that it comes in."""
    built = plant_sizes(result)
    return {
        size.key: (built[name], size.setting, size.whole_unit)
        for name, size in sizes_of(result.scenario).items()
    }


def _size_and_base(
    ratio: RatioSpec, scenario: Scenario, profiles: Profiles, sizes: PlantSizes
) -> tuple[float, float]:
    rating_mw = full_load_heat_mw(scenario.power_block, sizes.block_mw) + profiles.peak_heat_demand_mw
    bases = sizes | {HEAT_RATING: rating_mw}
    return sizes[ratio.size] * ratio.factor(profiles), bases[ratio.base]


def ratio_figures(scenario: Scenario, profiles: Profiles, sizes: PlantSizes) -> dict[str, float]:
    """The ratios that a result reports, as far as they have a base."""
    parts = {
        ratio.figure: _size_and_base(ratio, scenario, profiles, sizes)
        for kind in KINDS
        for ratio in kind.ratios
        if ratio.figure
    }
    return {figure: size / base for figure, (size, base) in parts.items() if base}


def _ordered_pairs(result: Result, profiles: Profiles) -> dict[str, tuple[float, float | None]]:
    """By key: a figure, and another that it must not exceed."""
    scenario, sizes = result.scenario, plant_sizes(result)
    pairs = {
        "goal.budget": (result.capex, scenario.goal.budget),
        "land.limit_m2": (result.land_m2 or 0.0, scenario.land.limit_m2),
    }
    for key, (size, setting, _) in _settings(result).items():
        pairs[f"{key}.max"] = (size, setting.max)
        if not (setting.optional and size == 0):
            pairs[f"{key}.min"] = (setting.min, size)
    for name, of_unit in sizes_of(scenario).items():
        pairs[f"{of_unit.key}.max"] = (largest_standing(result, name), of_unit.setting.max)
    for limit in ratio_limits(scenario):
        size, base = _size_and_base(limit.ratio, scenario, profiles, sizes)
        # A size on a base of nothing is infinitely large, and keeps any minimum.
        ratio = size / base if base else np.inf
        if base or size:
            pairs[limit.key] = (limit.value, ratio) if limit.is_minimum else (ratio, limit.value)
    return pairs


def broken_limits(result: Result, profiles: Profiles) -> list[str]:
    noise_mw = TOLERANCE * max(result.sizes.pv_mwp, result.sizes.wind_mw, result.sizes.block_mw) / 10
    # A ratio of two sizes that are both noise may be anything, so it is judged by the size itself.
    within_noise = {
        limit.key
        for limit in ratio_limits(result.scenario)
        for size, base in [_size_and_base(limit.ratio, result.scenario, profiles, plant_sizes(result))]
        if abs(size - limit.value * base) <= 10 * noise_mw * max(limit.value, 1.0)
    }
    broken = [
        f"{key}: {low:.6g} is above {high:.6g}"
        for key, (low, high) in _ordered_pairs(result, profiles).items()
        if high is not None and low > high * (1 + TOLERANCE) + noise_mw and key not in within_noise
    ]
    for key, (size, setting, unit) in _settings(result).items():
        count = (size - setting.existing) / unit if unit and setting.given is None else 0.0
        if abs(count - round(count)) > 1e-4:
            broken.append(f"{key}: {size:.6g} is no whole number of {unit:g}")
    return broken


def reached_limits(result: Result, profiles: Profiles) -> list[str]:
    """The keys whose limit holds the design back. A given size is no limit."""
    settings = _settings(result)
    given = {key for key, (_, setting, _) in settings.items() if setting.given is not None}
    reached = []
    for key, (low, high) in _ordered_pairs(result, profiles).items():
        size_key = key.removesuffix(".max")
        unit = settings[size_key][2] if size_key in settings else None
        at_limit = (
            high and low and (low >= high * (1 - _REACHED) or low + (unit or 0.0) > high * (1 + TOLERANCE))
        )
        setting = settings[of_min][1] if (of_min := key.removesuffix(".min")) in settings else None
        is_what_exists = setting is not None and setting.min == setting.existing
        if at_limit and not is_what_exists and size_key.removesuffix(".min") not in given:
            reached.append(key)
    if (limit := result.scenario.market.export_limit_mw) is not None:
        limit_mw = profiles.stated("market.export_limit_mw", limit)
        at_the_limit = result.timeseries["export_mw"].to_numpy() >= limit_mw * (1 - _REACHED)
        # At least cost, a sale earns nothing towards the goal.
        sells = profiles.price is not None and result.scenario.goal.objective != "min_cost"
        wants_more = True if sells or profiles.demand_mw is None else profiles.demand_mw > limit_mw
        if np.any(at_the_limit & wants_more):
            reached.append("market.export_limit_mw")
    return reached
