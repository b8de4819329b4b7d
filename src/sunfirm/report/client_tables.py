"""Short tables of a result's figures: the whole supply, the addition, and how the plant is used."""

from sunfirm.components.catalogue import flows_on, sizes_of, units_of
from sunfirm.report.blocks import Block, Table
from sunfirm.report.formatting import MISSING, label_of, number, percent, quantity
from sunfirm.results.by_unit import plant_sizes, steps_by_unit
from sunfirm.results.client_figures import (
    annual_mwh,
    client_figures,
    has_existing_plant,
    rated_column,
    shortfall_prefix,
)
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND

SITE_FIGURES = ("dni_kwh_m2", "ghi_kwh_m2")
SUPPLY_FIGURES = {
    "annual_cost": "backups_alone_annual_cost",
    "supply_cost_per_mwh": "backups_alone_cost_per_mwh",
    "annual_co2_t": "backups_alone_annual_co2_t",
}
"""Each figure of the whole supply, with its counterpart for the backups alone."""


def has_backups(result: Result) -> bool:
    return bool(flows_on(result.scenario, *(kind.bus for kind in DEMAND_KINDS)))


def supply_blocks(result: Result) -> list[Block]:
    """The plant with its backups, beside the backups alone."""
    currency = result.scenario.finance.currency
    figures = {**result.figures, "annual_cost": result.annual_cost}
    if not has_backups(result):
        return []
    is_compared = figures.get("backups_alone_annual_cost") is not None
    rows = []
    for key, alone_key in SUPPLY_FIGURES.items():
        if (value := figures.get(key)) is not None:
            alone = figures.get(alone_key)
            change = percent(value / alone - 1) if alone else MISSING
            change = change if change.startswith(("-", MISSING)) else f"+{change}"
            compared = [quantity(key, alone, currency), change] if is_compared else []
            rows.append([label_of(key), quantity(key, value, currency), *compared])
    caption = ["The costs include the backups, their fuel, unserved demand and penalties."]
    if result.annual_revenue:
        caption.append("Revenue is not taken off.")
    if not is_compared:
        caption.append(
            "There is no comparison, because the plant or the backups alone leave demand unserved."
        )
    if figures.get("annual_co2_t") is None:
        caption.append(
            "CO2 is left out, because a backup or the grid has no emission factor in the scenario."
        )
    header = ["", "With the plant", *(["Backups alone", "Change"] if is_compared else [])]
    return [Table("The whole supply", header, rows, caption=" ".join(caption))]


def addition_blocks(result: Result) -> list[Block]:
    if not has_existing_plant(result.scenario):
        return []
    rows, colours = [], []
    for name, size in sizes_of(result.scenario).items():
        if total := plant_sizes(result)[name]:
            existing, label = size.setting.existing, f"{size.unit.label} ({size.spec.unit})"
            rows.append([label, number(existing), number(added_size(total, existing)), number(total)])
            colours.append(size.unit.colour)
    caption = "Capital is paid on what is added, and fixed O&M on the total."
    header = ["", "Existing", "Added", "Total"]
    return [Table("Existing and added sizes", header, rows, colours=colours, caption=caption)]


def added_size(size: float, existing: float) -> float:
    """Zero where the difference is the solver's rounding."""
    return size - existing if size > existing * (1 + 1e-6) else 0.0


def shortfall_blocks(result: Result) -> list[Block]:
    figures, rows = client_figures(result), []
    for kind in DEMAND_KINDS:
        for word, text in (("shortfall", "Not delivered by the plant"), ("unserved", "Not served at all")):
            name = shortfall_prefix(kind) + word
            if f"{name}_hours" in figures:
                label = f"Heat {text.lower()}" if kind is HEAT_DEMAND else text
                energy, peak = (number(figures[key]) for key in (f"annual_{name}_mwh", f"peak_{name}_mw"))
                rows.append([label, energy, f"{figures[f'{name}_hours']:,.0f}", peak])
    header = ["", "MWh a year", "Hours a year", "Peak (MW)"]
    caption = (
        "The hours and the peak are those of this plan. Where no term or price says when to deliver, "
        "another plan of the same cost may place the shortfall in other hours."
    )
    return [Table("Shortfall", header, rows, caption=caption)] if rows else []


def utilisation_blocks(result: Result) -> list[Block]:
    figures, currency = {**result.figures, **client_figures(result)}, result.scenario.finance.currency
    steps, sizes, rows, colours = steps_by_unit(result), plant_sizes(result), [], []
    for unit in units_of(result.scenario):
        if (column := rated_column(unit.kind)) and (rating_mw := sizes[unit.sizes[0].name]):
            mw = steps[unit.own(column)]
            mwh = annual_mwh(result, mw)
            rows.append([unit.label, number(mwh), percent(mw.mean() / rating_mw), f"{mwh / rating_mw:,.0f}"])
            colours.append(unit.colour)
    caption = "Utilisation hours are the year's energy over the rating."
    if result.sizes.pv_mwp:
        caption += " For PV, that is the energy after curtailment over the DC rating."
    header = ["", "MWh a year", "Capacity factor", "Utilisation hours"]
    keys = (*SITE_FIGURES, "block_operating_hours", "curtailed_share", "defocused_share", "capex_per_kw")
    others = [[label_of(key), quantity(key, figures[key], currency)] for key in keys if key in figures]
    per_kw = "Capital per kW is the plant's own, over the ratings of PV, wind and power block together."
    tables = [
        Table("Utilisation", header, rows, colours=colours, caption=caption, half=True),
        Table("Site and plant", (), others, caption=per_kw if "capex_per_kw" in figures else "", half=True),
    ]
    return [table for table in tables if table.rows]
