"""A design for the life: what is bought when, and the capacity and the coverage over the years."""

from typing import Any

import pandas as pd

from sunfirm.components.catalogue import UnitSize, sizes_of
from sunfirm.report.blocks import Block, Figure, Table
from sunfirm.report.formatting import MISSING, label_of, money, number, percent
from sunfirm.report.palette import COLOURS
from sunfirm.results.result import Result


def purchase_table(result: Result) -> Table | None:
    """A column for each stage."""
    if (stages := result.tables.get("stages")) is None:
        return None
    rows = [
        [
            f"{_label(size)}, bought",
            *(number(value) if value else MISSING for value in stages[f"bought_{name}"]),
        ]
        for name, size in sizes_of(result.scenario).items()
        if stages[f"bought_{name}"].any()
    ]
    rows.append([f"Capital {result.scenario.finance.currency}".strip(), *map(money, stages["capex"])])
    rows += [
        [f"{label_of(key)} in the last year", *map(percent, stages[key])]
        for key in ("coverage", "heat_coverage")
        if key in stages
    ]
    header = [
        "",
        *(
            f"Years {first}-{last}"
            for first, last in zip(stages["first_year"], stages["last_year"], strict=True)
        ),
    ]
    caption = "Purchases are made just before a stage begins. Every term holds in each stage's last year."
    return Table("The plan of purchases", header, rows, caption=caption)


def life_blocks(result: Result) -> list[Block]:
    if (stages := result.tables.get("stages")) is None:
        return []
    figures: list[Block] = [
        _capacity_figure(stages, name, size)
        for name, size in sizes_of(result.scenario).items()
        if stages[f"standing_{name}"].any() and (size.spec.ages or stages[f"standing_{name}"].nunique() > 1)
    ]
    if shares := [key for key in ("coverage", "heat_coverage") if key in stages]:
        colours = {"coverage": COLOURS["export"], "heat_coverage": COLOURS["heat_delivered"]}
        data = [_points(stages, label_of(key), 100 * stages[key], colours[key]) for key in shares]
        caption = "Each stage's cheapest plan delivers no more than the terms and the prices ask for."
        figures.insert(0, _over_the_years("Coverage in the last year of each stage", data, "%", caption))
    return figures


def _label(size: UnitSize) -> str:
    return f"{size.unit.label} ({size.spec.unit})"


def _capacity_figure(stages: pd.DataFrame, name: str, size: UnitSize) -> Figure:
    standing = stages[f"standing_{name}"].tolist()
    steps = {
        "x": [0, *stages["last_year"]],
        "y": [standing[0], *standing],
        "line": {"shape": "vh", "color": size.unit.colour},
    }
    data = [{"type": "scatter", "mode": "lines", "name": "Nameplate"} | steps]
    if size.spec.ages:
        data.append(_points(stages, "After ageing", stages[f"aged_{name}"], COLOURS["demand"]))
    return _over_the_years(_label(size), data, size.spec.unit, "")


def _points(stages: pd.DataFrame, name: str, values: "pd.Series[float]", colour: str) -> dict[str, Any]:
    marker = {"color": colour, "size": 9}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": stages["last_year"],
        "y": values,
        "marker": marker,
    }


def _over_the_years(title: str, data: list[dict[str, Any]], unit: str, caption: str) -> Figure:
    layout = {
        "hovermode": "x unified",
        "showlegend": True,
        "xaxis": {"title": {"text": "Year of the life"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": unit}, "rangemode": "tozero", "hoverformat": ",.4~r"},
    }
    return Figure(title, data, layout, caption, height_px=260, half=True)
