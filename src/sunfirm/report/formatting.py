"""Numbers and key names as people read them, for the pages and the terminal."""

import calendar
import math
from datetime import datetime
from numbers import Real
from typing import Any

from sunfirm.core.clock_keys import WEEKDAYS, TimeWindow
from sunfirm.report.palette import NAMES

MISSING = "\N{EN DASH}"

OBJECTIVE_FIGURES = {
    "min_cost": "annual_cost",
    "max_npv": "npv",
    "min_lcoe": "lcoe_per_mwh",
    "min_tariff": "tariff_per_mwh",
}
"""The figure that each objective is about."""

# The longest ending comes first. `¤` stands for the currency.
_UNIT_OF_ENDING = {
    "_per_coverage_point": "¤/year",
    "_mw_per_mwp": "MW/MWp",
    "_mw_per_mw": "MW/MW",
    "_kw_per_m2": "kW/m²",
    "_kwh_m2": "kWh/m²",
    "_per_mwh": "¤/MWh",
    "_per_kw": "¤/kW",
    "_mwh": "MWh",
    "_mwp": "MWp",
    "_mw": "MW",
    "_m2": "m²",
    "_hours": "h",
    "_years": "years",
    "_c": "°C",
    "_t": "t",
}
_MONEY_WORDS = {"capex", "capital", "cost", "om", "revenue", "npv", "cash", "tax", "present", "debt"}
_SHARE_WORDS = {"capacity", "coverage", "gap", "irr", "share", "rate"}
_LABELS = NAMES | {
    "capex": "Capital",
    "irr": "Project IRR, real",
    "equity_irr": "Equity IRR, nominal",
    "min_dscr": "Minimum DSCR",
    "ebitda": "EBITDA",
    "cfads": "CFADS",
    "later_capex": "Later purchases",
    "cost_per_coverage_point": "One more point of coverage",
    "coverage_worst_year": "Coverage in the worst year",
    "periods_gap": "Gap on the periods",
    "storage_change_mwh": "Change in the thermal storage",
    "battery_change_mwh": "Change in the battery",
    "clustering_gap": "Gap of the clustering",
    "field_m2": "Solar field",
    "storage_mwh": "Thermal storage",
    "storage_hours": "Thermal storage",
    "block_mw": "Power block",
    "battery_mw": "Battery power",
    "generator_mw": "Backup generator",
    "capex_per_kw": "Capital per kW",
    "supply_cost_per_mwh": "Cost of supply",
    "heat_cost_per_mwh": "Cost of heat",
    "delivered_cost_per_mwh": "Cost per MWh delivered",
    "possible_coverage": "Coverage that the plant can reach",
    "possible_cost_per_mwh": "Cost per MWh delivered at that coverage",
    "annual_backup_mwh": "Energy from backups a year",
    "confidence_share": "Years that meet all hard terms, in the worst stage",
    "margin_share": "Largest margin on a term",
    "margin_annual_cost": "Annual cost of the margin",
    "annual_co2_t": "CO2 a year",
    "existing_npv": "NPV of the existing plant",
    "addition_npv": "NPV of the addition",
    "addition_irr": "IRR of the addition",
    "addition_payback_years": "Payback of the addition",
    "dni_kwh_m2": "Direct normal irradiation (DNI) a year",
    "ghi_kwh_m2": "Global horizontal irradiation (GHI) a year",
    "block_operating_hours": "Operating hours of the power block a year",
    "curtailed_share": "PV and wind energy curtailed or spilled",
    "defocused_share": "Heat of the solar field defocused",
    "annual_curtailed_mwh": "Curtailed a year",
    "annual_defocused_mwh": "Defocused a year",
}
_DAY_GROUPS = {frozenset(WEEKDAYS[:5]): "weekdays", frozenset(WEEKDAYS[5:]): "weekends"}
_SPELLINGS = {"om": "O&M", "lcoe": "LCOE", "npv": "NPV", "irr": "IRR", "pv": "PV", "csp": "CSP", "co2": "CO2"}


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant digits, with thousands separated. From 1,000 up there are at least four."""
    if value is None or not math.isfinite(value):
        return MISSING
    if abs(value) < 1e-9:
        return "0"
    value = float(f"{value:.{max(digits, 4)}g}") if abs(value) >= 1000 else value
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))))
    return f"{value:,.{decimals}f}"


def percent(share: float | None, decimals: int = 1) -> str:
    """A share that is not 0 or 1 is never rounded to look like it."""
    if share is None or not math.isfinite(share):
        return MISSING
    while decimals < 4 and 1e-6 < share < 1 - 1e-6 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{100 * share:z.{decimals}f} %"


def money(value: float | None, currency: str = "") -> str:
    """Such as `31.42 million USD`."""
    if value is None or not math.isfinite(value):
        return MISSING
    scale, word = money_scale(value)
    return " ".join(filter(None, [number(value / scale, 4), word, currency]))


def decimals_for(largest: float, digits: int) -> int:
    """The decimals that give a column's largest number this many significant digits."""
    return len(number(largest, digits).partition(".")[2])


def money_scale(largest: float) -> tuple[float, str]:
    """The divisor and its word for amounts up to this one."""
    for scale, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(largest) >= scale:
            return scale, word
    return 1.0, ""


def _ending_of(key: str) -> str:
    """The unit at the end of a key; none where it is only the divisor of one that is not known."""
    ending = next((ending for ending in _UNIT_OF_ENDING if key.endswith(ending)), "")
    return "" if key.removesuffix(ending).endswith("_per") else ending


def unit_of(key: str, currency: str = "") -> str:
    """The unit that a key's name implies; `%` for a fraction."""
    words = set(key.split("_"))
    unit = _UNIT_OF_ENDING.get(_ending_of(key), "")
    if not unit and "per" in words:
        return ""
    if not unit and words & _SHARE_WORDS:
        return "%"
    if not unit and (words & _MONEY_WORDS or key in ("objective", "bound")):
        unit = "¤"
    return in_currency(unit, currency)


def in_currency(unit: str, currency: str) -> str:
    return unit.replace("¤", currency) if currency else unit.replace("¤/", "per ").replace("¤", "").strip()


def time_window(window: TimeWindow) -> str:
    """Such as `from 18 to 22 h on weekdays`; empty for all times."""
    parts = []
    if (window.from_hour, window.to_hour) != (0, 24):
        parts.append(f"from {window.from_hour:g} to {window.to_hour:g} h")
    if window.days:
        days = ", ".join(day.capitalize() for day in window.days)
        parts.append(f"on {_DAY_GROUPS.get(frozenset(window.days), days)}")
    if window.months:
        parts.append(f"in {', '.join(calendar.month_abbr[month] for month in window.months)}")
    return " ".join(parts)


def _is_name(key: str) -> bool:
    """The column of a named unit may hold a hyphen."""
    return key.isidentifier() or (key.replace("-", "_").isidentifier() and bool(_ending_of(key)))


def label_of(key: str) -> str:
    """A key in words, without its unit. A dotted scenario key and any other text stay as they are."""
    if key in _LABELS:
        return _LABELS[key]
    if not (key.isidentifier() and key.islower()):
        return key.removesuffix(_ending_of(key)) if _is_name(key) else key
    text = " ".join(_SPELLINGS.get(word, word) for word in key.removesuffix(_ending_of(key)).split("_"))
    return text[:1].upper() + text[1:]


def heading_of(key: str, currency: str = "") -> str:
    """A column's or an axis's title, with its unit."""
    unit = unit_of(key, currency) if _is_name(key) else ""
    return f"{label_of(key)} ({unit})" if unit not in ("", "%") else label_of(key)


def cell(key: str, value: Any) -> str:
    """A value of this key, to stand under `heading_of(key)`."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        if key.isidentifier() and unit_of(key) == "%":
            return percent(float(value), 2 if "gap" in key else 1)
        if isinstance(value, int):
            return str(value) if abs(value) < 10_000 else f"{value:,}"
        return number(float(value), 4 if key.endswith("_per_mwh") else 3)
    if value is None or str(value) in ("NaT", "<NA>"):
        return MISSING
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)


def quantity(key: str, value: float | None, currency: str = "") -> str:
    """A value of this key with its unit."""
    unit, text = unit_of(key, currency), cell(key, value)
    if unit_of(key, "¤") == "¤":
        return money(value, currency)
    if not unit and value is not None and float(value).is_integer():
        return f"{value:,.0f}"  # a count
    return text if unit in ("", "%") or text == MISSING else f"{text} {unit}"
