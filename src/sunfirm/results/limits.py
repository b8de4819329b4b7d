"""The scenario's limits on sizes: which a design breaks, and which it has reached."""

from sunfirm.plant.plan import SCENARIO_KEY_OF_SIZE
from sunfirm.resource.record import Profiles
from sunfirm.results.audit import TOLERANCE
from sunfirm.results.record import Result
from sunfirm.scenario.fields import Size

_REACHED = 1e-3


def _settings(result: Result) -> dict[str, tuple[float, Size | None, float | None]]:
    """By key: the size, what the scenario allows, and the whole unit that it comes in."""
    settings = {}
    for name, key in SCENARIO_KEY_OF_SIZE.items():
        section = getattr(result.scenario, key.split(".")[0])
        unit = getattr(section, "loop_m2", None) or getattr(section, "turbine_mw", None)
        settings[key] = (getattr(result.sizes, name), getattr(section, key.split(".")[1], None), unit)
    return settings


def _ordered_pairs(result: Result) -> dict[str, tuple[float, float | None]]:
    """By key: a figure, and another that it must not exceed."""
    scenario, sizes = result.scenario, result.sizes
    pairs = {
        "goal.budget": (result.capex, scenario.goal.budget),
        "land.limit_m2": (result.land_m2 or 0.0, scenario.land.limit_m2),
    }
    for key, (size, setting, _) in _settings(result).items():
        pairs[f"{key}.max"] = (size, setting.max if setting else 0.0)
        if setting and not (setting.optional and size == 0):
            pairs[f"{key}.min"] = (setting.min, size)
    # Without a block these ratios are infinite for any field or store that is built.
    if (field := scenario.solar_field) and (sizes.block_mw or sizes.field_m2):
        multiple = (result.solar_multiple or 0.0) if sizes.block_mw else float("inf")
        pairs["solar_field.min_solar_multiple"] = (field.min_solar_multiple, multiple)
        pairs["solar_field.max_solar_multiple"] = (multiple, field.max_solar_multiple)
    if (store := scenario.thermal_storage) and (sizes.block_mw or sizes.storage_mwh):
        hours = float("inf") if result.storage_hours is None else result.storage_hours
        pairs["thermal_storage.min_hours"] = (store.min_hours, hours)
        pairs["thermal_storage.max_hours"] = (hours, store.max_hours)
    if scenario.battery and scenario.battery.max_c_rate:
        pairs["battery.max_c_rate"] = (sizes.battery_mw, scenario.battery.max_c_rate * sizes.battery_mwh)
    return pairs


def broken_limits(result: Result) -> list[str]:
    noise = TOLERANCE * max(result.sizes.pv_mwp, result.sizes.wind_mw, result.sizes.block_mw) / 10
    broken = [
        f"{key}: {low:.6g} is above {high:.6g}"
        for key, (low, high) in _ordered_pairs(result).items()
        if high is not None and low > high * (1 + TOLERANCE) + noise
    ]
    for key, (size, setting, unit) in _settings(result).items():
        if unit and setting and setting.given is None and abs(size / unit - round(size / unit)) > 1e-4:
            broken.append(f"{key}: {size:.6g} is no whole number of {unit:g}")
    return broken


def reached_limits(result: Result, profiles: Profiles) -> list[str]:
    """The keys whose limit holds the design back. A given size is no limit."""
    settings = _settings(result)
    given = {key for key, (_, setting, _) in settings.items() if setting is None or setting.given is not None}
    reached = []
    for key, (low, high) in _ordered_pairs(result).items():
        size_key = key.removesuffix(".max")
        unit = settings[size_key][2] if size_key in settings else None
        at_limit = (
            high and low and (low >= high * (1 - _REACHED) or low + (unit or 0.0) > high * (1 + TOLERANCE))
        )
        if at_limit and size_key.removesuffix(".min") not in given:
            reached.append(key)
    limit_mw = result.scenario.market.export_limit_mw
    if limit_mw is not None and result.timeseries["export_mw"].max() >= limit_mw * (1 - _REACHED):
        # At least cost, a sale earns nothing towards the goal.
        sells = profiles.price is not None and result.scenario.goal.objective != "min_cost"
        wants_more = sells or profiles.demand_mw is None or profiles.demand_mw.max() > limit_mw
        reached += ["market.export_limit_mw"] * bool(wants_more)
    return reached
