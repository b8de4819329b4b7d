"""Warnings of keys that the user gave, and that have no effect in this scenario."""

from collections.abc import Collection, Iterator
from dataclasses import fields
from math import remainder
from typing import Any

from sunfirm.components.base.life_keys import LIFE_KEYS
from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import sizes_of, units_of
from sunfirm.components.pv.spec import PV, inverter_stands_apart
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.components.solar_field.spec import SOLAR_FIELD
from sunfirm.components.wind.spec import WIND
from sunfirm.core.profiles import Profiles
from sunfirm.model.life import stage_ends
from sunfirm.scenario.currency import currency_code
from sunfirm.scenario.demands import accounts_for_whole_demand, has_backup
from sunfirm.scenario.key_tree import field_at
from sunfirm.scenario.price_origin import currency_of_set
from sunfirm.scenario.provenance import given_values
from sunfirm.scenario.schema import Scenario, site_key_of, site_of

# What the built-in models read, and a profile therefore replaces.
_MODEL_KEYS = {
    "pv": (
        *("inverter_efficiency", "dc_ac_ratio", "losses", "mount", "tilt_deg", "azimuth_deg", "albedo"),
        *("ground_coverage_ratio", "backtracking", "max_rotation_deg", "cell_temperature", "noct_c"),
        *("module_efficiency", "temperature_coefficient_per_k"),
    ),
    "wind": (
        *("power_curve", "cut_out_m_s", "hub_height_m", "shear_exponent", "weather_height_m"),
        *("air_density", "losses"),
    ),
    "solar_field": (
        *("collector", "auxiliary_loads"),
        *(field.name for collector in COLLECTORS.values() for field in fields(collector)),
    ),
}

_Idle = tuple[Collection[str], str]
"""Keys or groups of keys, and the words that follow "has no effect"."""


def idle_key_warnings(scenario: Scenario, profiles: Profiles) -> list[str]:
    """One warning for each reason. A key at its default of off or zero asks for nothing."""
    given = {key: value for key, value in given_values(scenario).items() if _asks_for_something(key, value)}
    waiting, warnings = list(given), []
    for rules in (
        _idle_in_models(scenario, profiles),
        _idle_in_plant(scenario, profiles),
        _idle_in_money(scenario),
        _idle_in_life(scenario),
    ):
        for names, reason in rules:
            if keys := [key for key in waiting if any(f"{key}.".startswith(f"{name}.") for name in names)]:
                waiting = [key for key in waiting if key not in keys]
                warnings.append(f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect{reason}")
    has_import_price = any(key.startswith("market.import_price") for key in given)
    if has_import_price and scenario.demand and not accounts_for_whole_demand(scenario):
        warnings.append(
            "market.import_price prices only what the plant buys for itself. The demand that the plant "
            "leaves uncovered costs nothing here; to buy it from the grid, add grid_supply with a price"
        )
    return warnings


def _asks_for_something(key: str, value: Any) -> bool:
    field = field_at(key)
    return bool(value) or (value is not None and field is not None and bool(field.default))


def _idle_in_models(scenario: Scenario, profiles: Profiles) -> Iterator[_Idle]:
    """Keys of the models of PV, wind and the solar field, site by site."""
    weather_driven = [unit for unit in units_of(scenario) if unit.profiles]
    for site_key in dict.fromkeys(["site", *map(site_key_of, weather_driven)]):
        units = [unit for unit in weather_driven if site_key_of(unit) == site_key]
        modelled = {unit.kind.name for unit in units if unit.name not in profiles.given_outputs}
        for unit in units:
            idle = _idle_in_model(scenario, unit, unit.name in profiles.given_outputs, modelled)
            yield from (([f"{unit.section}.{key}" for key in keys], reason) for keys, reason in idle)
        if site_key != "site" and site_of(scenario, units[0]).profiles is None:
            yield [f"{site_key}.timezone"], f" without {site_key}.profiles; results take the scenario's clock"
        scale = f"{site_key}.scale"
        if not modelled:
            yield [scale], ", since no output is computed from the weather"
        elif modelled == {"wind"}:
            yield [f"{scale}.dni_kwh_m2", f"{scale}.ghi_kwh_m2"], " on a wind farm"
        elif "pv" not in modelled:
            yield [f"{scale}.ghi_kwh_m2"], ", since no PV output is computed from the weather"


def _idle_in_model(
    scenario: Scenario, unit: Unit[Any], is_given: bool, modelled: set[str]
) -> Iterator[_Idle]:
    """Keys within one unit. `modelled` holds the kinds whose output is computed at its site."""
    keys, section, site_key = unit.keys, unit.section, site_key_of(unit)
    # The weather's wind is brought down to the ground by the farm's keys, for cells and receivers.
    lowers_wind = bool(unit.kind is WIND and keys.weather_height_m > 10 and modelled - {"wind"})
    still_read = {
        "inverter_efficiency": inverter_stands_apart(scenario, unit),
        "weather_height_m": lowers_wind,
        "shear_exponent": lowers_wind,
        "collector": scenario.assumptions != "none",  # it chooses the set's prices
        "outlet_c": scenario.heat_demand and scenario.heat_demand.temperature_c,
    }
    if is_given:
        replaced = [key for key in _MODEL_KEYS[unit.kind.name] if not still_read.get(key)]
        yield replaced, f", since {site_key}.profiles gives the output of {unit.name}"
    if unit.kind is PV and keys.inverter_mw is not None:
        yield ["dc_ac_ratio"], f" beside {section}.inverter_mw"
    if unit.kind is PV and keys.backtracking and not keys.ground_coverage_ratio:
        yield ["backtracking"], f" without {section}.ground_coverage_ratio"
    if unit.kind is WIND and not lowers_wind:
        if site_of(scenario, unit).wind:
            yield ["weather_height_m"], f" beside {site_key}.wind, which states its own heights"
        elif keys.hub_height_m == keys.weather_height_m:
            yield ["shear_exponent"], ", since the wind speed is that at the hub"
    if unit.kind is SOLAR_FIELD and not keys.auxiliary_loads:
        yield ["pump_w_per_m2", "tracking_w_per_m2"], " without solar_field.auxiliary_loads: true"


def _idle_in_plant(scenario: Scenario, profiles: Profiles) -> Iterator[_Idle]:
    storage, block, goal = scenario.thermal_storage, scenario.power_block, scenario.goal
    if storage and storage.model == "simple":
        yield ["thermal_storage.salt"], " without thermal_storage.model: two_tank"
    yield ["thermal_storage.salt.cold_max_c"], ", since the cold tank never gets warmer than its cold_c"
    for size in sizes_of(scenario).values():
        given = size.setting.given
        if size.whole_unit and given and abs(remainder(given / size.whole_unit, 1)) > 1e-6:
            yield [f"{size.unit.section}.{size.spec.whole_unit_key}"], f", since {size.key} is given"
    if block is None:
        yield ["thermal_storage.salt.block_return"], " without a power_block"
    else:
        step = f"the time step of {60 * profiles.step_hours:g} minutes"
        short = [
            key for key in ("min_up_hours", "min_down_hours") if getattr(block, key) <= profiles.step_hours
        ]
        yield [f"power_block.{key}" for key in short], f" up to {step}"
        if (block.ramp_per_hour or 0) * profiles.step_hours >= 1:
            yield ["power_block.ramp_per_hour"], f", since it allows any change within {step}"
    if scenario.solar_field is None:
        yield ["thermal_storage.charge_efficiency"], " without a solar_field; a heater has its own efficiency"
    if goal.coverage_in == "every_year":
        if goal.coverage is None and goal.heat_coverage is None:
            yield ["goal.coverage_in"], " without goal.coverage or goal.heat_coverage"
        elif profiles.year_of_step.max() == 0:
            yield ["goal.coverage_in"], " with only one weather year"


def _idle_in_money(scenario: Scenario) -> Iterator[_Idle]:
    market, finance = scenario.market, scenario.finance
    for pv in [unit.section for unit in units_of(scenario, PV) if unit.keys.inverter_mw is None]:
        yield (
            [f"{pv}.inverter_capex_per_kw"],
            f" without {pv}.inverter_mw; include the inverter in {pv}.capex_per_kw",
        )
    if scenario.battery and not scenario.battery.capex_per_kwh:
        yield ["battery.cycle_life"], " without battery.capex_per_kwh"
    if not any(size.spec.land_m2_per_unit(size.unit.keys) for size in sizes_of(scenario).values()):
        yield ["land"], ", since no component takes land; give keys such as pv.land_m2_per_mwp"
    if market.off_grid:
        yield (
            ["market.import_price", "market.import_co2_t_per_mwh"],
            " beside market.off_grid, since nothing can be bought",
        )
    elif not (
        market.import_limit_mw or scenario.solar_field or scenario.thermal_storage or scenario.power_block
    ):
        yield (
            ["market.import_price", "market.import_co2_t_per_mwh"],
            ", since this plant buys nothing for itself",
        )
    if not has_backup(scenario):
        yield ["market.demand_price_on"], " without a backup of the demand"
    elif market.demand_price is None and scenario.goal.objective != "min_tariff":
        yield ["market.demand_price_on"], " without market.demand_price or goal.objective: min_tariff"
    backups = {
        unit.section: unit.kind.backup.co2_t_per_mwh(unit.keys)
        for unit in units_of(scenario)
        if unit.kind.backup
    }
    if without := [name for name, co2_t_per_mwh in backups.items() if not co2_t_per_mwh]:
        keys = [f"{name}.{key}" for name in backups for key in ("co2_t_per_mwh", "fuel_co2_t_per_mwh")]
        reason = f", since no CO2 is reported while {' and '.join(without)} has no emission factor"
        yield [*keys, "market.import_co2_t_per_mwh"], reason
    if not backups:
        yield ["market.import_co2_t_per_mwh"], ", since CO2 is reported only beside a backup"
    if finance.debt and not finance.debt.construction_years:
        yield ["finance.debt.construction_interest_rate"], " without finance.debt.construction_years"
    if finance.debt and not finance.debt.share:
        yield ["finance.debt"], " while finance.debt.share is 0"
    if not any(cost.follows == "fuel" for unit in units_of(scenario) for cost in unit.running_costs):
        yield ["finance.fuel_escalation"], ", since nothing burns fuel"
    if finance.loan and not (finance.loan.reserve_months or scenario.life):
        yield ["finance.loan.reserve_interest_rate"], " without finance.loan.reserve_months or life"
    if finance.tax and not finance.tax.rate:
        yield ["finance.tax"], " while finance.tax.rate is 0"
    of_set = currency_code(currency_of_set(scenario))
    if not of_set:
        yield ["finance.exchange_rates"], ", since it converts only the prices of an assumption set"
    elif of_set == currency_code(finance.currency):
        yield ["finance.exchange_rates"], f", since finance.currency is the assumption set's own, {of_set}"
    elif of_set not in map(currency_code, finance.exchange_rates):
        yield ["finance.exchange_rates"], f" without a rate for {of_set}, the assumption set's currency"


def _idle_in_life(scenario: Scenario) -> Iterator[_Idle]:
    units, ends = [unit for unit in units_of(scenario) if hasattr(unit.keys, "can_add")], stage_ends(scenario)
    if scenario.life is None:
        yield [f"{unit.section}.{key}" for unit in units for key in LIFE_KEYS], " without the section life"
    for unit in units if scenario.life else ():
        if len(ends) == 1:
            yield [f"{unit.section}.can_add", f"{unit.section}.price_change_per_year"], " with only one stage"
        elif not unit.keys.can_add:
            yield [f"{unit.section}.price_change_per_year"], f" without {unit.section}.can_add: true"
