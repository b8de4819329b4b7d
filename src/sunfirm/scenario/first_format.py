"""Scenarios as earlier releases saved them. The first kept no record of where a value came from."""

from collections.abc import Mapping
from typing import Any

# All that the sets of that release filled. A key that a set has gained since must stay out of its results.
_FILLED_KEYS = {
    "finance": "currency discount_rate lifetime_years contingency epc degradation_per_year",
    "land": "cost_per_m2",
    "market": "import_price",
    "pv": (
        "ground_coverage_ratio dc_ac_ratio losses inverter_efficiency capex_per_kw fixed_om_per_kw "
        "land_m2_per_mwp tilt_deg module_efficiency temperature_coefficient_per_k mount azimuth_deg "
        "max_rotation_deg albedo cell_temperature noct_c"
    ),
    "wind": (
        "losses capex_per_kw fixed_om_per_kw land_m2_per_mw turbine_mw hub_height_m shear_exponent "
        "variable_om_per_mwh"
    ),
    "solar_field": (
        "collector auxiliary_loads fixed_om_per_m2 capex_per_m2 land_m2_per_m2 loop_m2 "
        "design_kw_per_m2 max_solar_multiple"
    ),
    "thermal_storage": (
        "capex_per_kwh salt model fixed_om_per_kwh max_hours loss_per_hour charge_efficiency "
        "discharge_efficiency"
    ),
    "power_block": (
        "performance pump_mw_per_mw_heat capex_per_kw ambient_correction min_load start_cost_per_mw "
        "warm_start cold_start start_heat_mwh_per_mw warm_keeping_mw_per_mw fixed_om_per_kw "
        "variable_om_per_mwh ramp_per_hour min_up_hours min_down_hours"
    ),
    "heater": "efficiency capex_per_kw fixed_om_per_kw side",
    "battery": (
        "max_c_rate min_charge max_charge charge_efficiency discharge_efficiency capex_per_kwh "
        "capex_per_kw fixed_om_per_kw cycle_life fixed_om_per_kwh"
    ),
}
# Keys that every saved scenario spells out, and that nobody writes all together.
_SPELT_OUT = {
    "site": {"wind", "profiles", "elevation_m", "time_shift_minutes", "columns", "units", "max_gap_hours"},
    "search": {"algorithm", "plants", "seed", "days", "bound"},
}


def is_of_first_format(content: Mapping[str, Any]) -> bool:
    return all(
        isinstance(section := content.get(name), dict) and keys <= set(section) and None in section.values()
        for name, keys in _SPELT_OUT.items()
    )


def figures_of_first_format(figures: Mapping[str, Any]) -> dict[str, Any]:
    """A set's figures without the keys that came later."""
    return {
        section: {key: value for key, value in keys.items() if key in _FILLED_KEYS.get(section, "").split()}
        for section, keys in figures.items()
    }


def with_earlier_payment_rule(content: dict[str, Any]) -> dict[str, Any]:
    """A scenario that was saved before `market.demand_price_on` pays for the plant's energy alone."""
    market, goal = content.get("market"), content.get("goal")
    if not (isinstance(market, dict) and isinstance(goal, dict)) or "demand_price_on" in market:
        return content
    is_paid = market.get("demand_price") is not None or goal.get("objective") == "min_tariff"
    if is_paid and "units" not in content and (content.get("generator") or content.get("grid_supply")):
        return content | {"market": market | {"demand_price_on": "plant"}}
    return content
