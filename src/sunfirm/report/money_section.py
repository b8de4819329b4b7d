"""Where the money goes."""

import pandas as pd

from sunfirm.model.pricing import items_outside_the_plant
from sunfirm.report.blocks import Block, Figure, Table
from sunfirm.report.formatting import decimals_for, money_scale, percent, unit_of
from sunfirm.report.palette import COLOURS, colours_of, names_of, translucent
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result

_NEGLIGIBLE_SHARE = 1e-7


def money_blocks(result: Result) -> list[Block]:
    costs = result.tables["costs"]
    costs = costs[costs["annual_cost"].abs() > _NEGLIGIBLE_SHARE * abs(result.annual_cost)].sort_values(
        "annual_cost", ascending=False
    )
    if costs.empty:
        return []
    return [_cost_bars(result, costs), _cost_table(result, costs)]


def _colours(result: Result, costs: pd.DataFrame) -> list[str]:
    return [colours_of(result.scenario).get(item, COLOURS["lost"]) for item in costs["item"]]


def _cost_bars(result: Result, costs: pd.DataFrame) -> Figure:
    currency = result.scenario.finance.currency
    has_outside_costs = costs["item"].isin(items_outside_the_plant(result.scenario)).any()
    if result.lcoe_per_mwh is None or has_outside_costs or has_existing_plant(result.scenario):
        scale, word = money_scale(result.annual_cost)
        title, unit, factor = "Annual cost by component", f"{word} {currency} a year".strip(), 1 / scale
    else:
        title, unit = "LCOE by component", unit_of("lcoe_per_mwh", currency)
        factor = result.lcoe_per_mwh / result.annual_cost
    totals = costs["annual_cost"] * factor
    bars = {"type": "bar", "orientation": "h", "y": costs["item"].map(names_of(result.scenario))}
    bars["hovertemplate"] = "%{x:,.2f}"
    capital = {
        "name": "Capital",
        "x": costs["annual_capital"] * factor,
        "marker": {"color": _colours(result, costs)},
    }
    upkeep = {
        "name": "Running costs",
        "x": totals - costs["annual_capital"] * factor,
        "marker": {"color": [translucent(colour, 0.45) for colour in _colours(result, costs)]},
        "text": [f" {total:,.{decimals_for(totals.max(), 3)}f}" for total in totals],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
    }
    layout = {
        "barmode": "stack",
        "showlegend": False,
        "hovermode": "y unified",
        "xaxis": {
            "title": {"text": unit},
            "range": [min(totals.min(), 0), 1.18 * totals.max()],
            "fixedrange": True,
        },
        "yaxis": {"autorange": "reversed", "fixedrange": True},
    }
    caption = "The dark part is capital. The light part is running costs, such as O&M, fuel and purchases."
    return Figure(title, [bars | capital, bars | upkeep], layout, caption, 72 + 25 * len(costs), half=True)


def _cost_table(result: Result, costs: pd.DataFrame) -> Table:
    finance = result.scenario.finance
    scale, word = money_scale(result.annual_cost)
    decimals = decimals_for(result.annual_cost / scale, 4)
    costs = costs.assign(annual_om=costs["annual_fixed_om"] + costs["annual_variable_om"])
    amounts = costs[["capex", "annual_capital", "annual_om", "annual_cost"]].to_numpy()
    names = [*costs["item"].map(names_of(result.scenario)), "Total"]
    rows = [
        [name, *(f"{value / scale:,.{decimals}f}" for value in row), percent(row[-1] / result.annual_cost, 0)]
        for name, row in zip(names, [*amounts, amounts.sum(axis=0)], strict=True)
    ]
    unit = f"{word} {finance.currency}".strip()
    rate = percent(costs["annual_capital"].sum() / (result.capex or 1.0), 2)
    charge = f"Capital, with its markups, is charged at {rate} a year for {finance.lifetime_years} years."
    return Table(
        f"Costs ({unit})" if unit else "Costs",
        ["", "Capital", "Capital a year", "Running costs", "Annual cost", "Share"],
        rows,
        colours=_colours(result, costs),
        has_total=True,
        caption=charge if result.capex else "",
        half=True,
    )
