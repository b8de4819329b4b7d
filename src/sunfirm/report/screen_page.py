"""The page and the folder of a screening."""

from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.report.assumptions_section import note_blocks
from sunfirm.report.blocks import Block, Chapter, Figure, Table, Text, table_of
from sunfirm.report.first_page import warning_blocks
from sunfirm.report.formatting import cell, heading_of, number, percent, unit_of
from sunfirm.report.page import render_page
from sunfirm.report.palette import COLOURS, SERIES_COLOURS
from sunfirm.results.csv_text import format_csv
from sunfirm.results.study_records import Screen
from sunfirm.scenario.loading import scenario_files

CAVEAT = (
    "These are estimates by formula, in which every MWh counts alike whenever it comes. "
    "They flatter a plant with little storage. "
    "The goal, the demand's shape and the limits on sizes play no part; sunfirm design honours them."
)

_FACTOR_TITLE = "Design factor (CSP share of the power)"
_OPTIMUM_COLUMNS = ["optimum", "design_factor", "solar_multiple", "lcoe_per_mwh"]
_SIZE_COLUMNS = ["pv_mwp", "field_m2", "block_mw", "storage_hours", "battery_mwh"]


def screen_files(screen: Screen, folder: Path) -> dict[str, str]:
    tables = {"screen.csv": screen.table, "optima.csv": screen.optima, "check.csv": screen.check}
    files = {name: format_csv(table) for name, table in tables.items() if table is not None}
    return files | scenario_files(screen.scenario, folder) | {"report.html": screen_page(screen)}


def screen_page(screen: Screen) -> str:
    currency = screen.scenario.finance.currency
    answer = [Text(CAVEAT), *warning_blocks(screen.scenario, screen.warnings), optima_table(screen)]
    grids = dict(list(screen.table.groupby(_variants(screen.table), sort=False)))
    optima = screen.optima.groupby(_variants(screen.optima))
    contours = [_contour(str(name), grid, optima.get_group(name), currency) for name, grid in grids.items()]
    return render_page(
        screen.scenario.name,
        f"Closed-form screening of {number(screen.power_mw)} MW shared between CSP and PV",
        [
            Chapter("The answer", answer),
            Chapter(
                "The formula against the hourly model", [check_table(screen) or Text("It was not checked.")]
            ),
            Chapter("LCOE of every mix", contours),
            Chapter("Cuts", _cuts(screen, grids)),
            Chapter("Capacity factor and generation", _generation_figures(screen, grids)),
            Chapter("Inputs", note_blocks(screen.scenario, "How the inputs were read", screen.notes)),
        ],
        date.today(),
    )


def optima_table(screen: Screen, brief: bool = False) -> Table:
    table = screen.optima[_OPTIMUM_COLUMNS if brief else _OPTIMUM_COLUMNS + _SIZE_COLUMNS].copy()
    table.loc[(table["design_factor"] == 0) & ~screen.optima["pv_battery"], "solar_multiple"] = np.nan
    table.insert(0, "variant", _variants(screen.optima))
    return table_of("The cheapest plants", table, screen.scenario.finance.currency)


def check_table(screen: Screen) -> Table | None:
    if (check := screen.check) is None:
        return None
    plant, currency = check.iloc[0], screen.scenario.finance.currency
    rows = [
        [heading_of(key, currency), cell(key, formula), cell(key, hourly), percent(error)]
        for key, formula, hourly, error in check[["figure", "formula", "hourly", "error_share"]].to_numpy()
    ]
    return Table(
        f"Design factor {plant['design_factor']:.2f}, solar multiple {plant['solar_multiple']:.2f}, "
        f"{_variants(check).iloc[0]}",
        ["", "Formula", "Hourly model", "Error"],
        rows,
        caption="The hourly model pays the scenario's own prices, without the formula's economy of scale.",
    )


def _variants(table: pd.DataFrame) -> "pd.Series[str]":
    return table["storage_rule"] + np.where(table["pv_battery"], ", PV with battery", "")


def _contour(name: str, grid: pd.DataFrame, optima: pd.DataFrame, currency: str) -> Figure:
    lcoe = grid.pivot(index="solar_multiple", columns="design_factor", values="lcoe_per_mwh")
    hover = "design factor %{x:.2f}<br>solar multiple %{y:.2f}"
    contour = {
        "type": "contour",
        "x": lcoe.columns,
        "y": lcoe.index,
        "z": lcoe.to_numpy(),
        "colorscale": [[0, "#fffbe6"], [0.5, COLOURS["pv"]], [1, COLOURS["solar_field"]]],
        "contours": {"showlabels": True},
        "line": {"width": 0.6},
        "colorbar": {"title": {"text": unit_of("lcoe_per_mwh", currency), "side": "right"}, "thickness": 12},
        "hovertemplate": hover + "<br>LCOE %{z:,.1f}<extra></extra>",
    }
    marks = {
        "x": optima["design_factor"],
        "y": optima["solar_multiple"],
        "text": optima["optimum"],
        "mode": "markers",
        "marker": {"symbol": ["star", "circle"], "size": 12, "color": COLOURS["export"]},
        "cliponaxis": False,
        "hovertemplate": "cheapest %{text}<br>" + hover + "<extra></extra>",
    }
    layout = {
        "showlegend": False,
        "xaxis": {"title": {"text": _FACTOR_TITLE}, "range": [0, 1]},
        "yaxis": {"title": {"text": "Solar multiple"}, "range": [1, lcoe.index.max()]},
    }
    caption = "The star is the cheapest plant; the dot is the cheapest at the scenario's design factor."
    return Figure(f"Storage rule {name}", [contour, marks], layout, caption, half=True)


def _cuts(screen: Screen, grids: dict[Any, pd.DataFrame]) -> list[Block]:
    """The LCOE along each axis: at the best solar multiple, and nearest to the design factor."""
    factors = screen.table["design_factor"].unique()
    factor = factors[np.abs(factors - screen.optima["design_factor"].iloc[1]).argmin()]
    curves = {
        ("At the best solar multiple", _FACTOR_TITLE): [
            grid.groupby("design_factor")["lcoe_per_mwh"].min() for grid in grids.values()
        ],
        (f"At a design factor of {factor:.2f}", "Solar multiple"): [
            grid[grid["design_factor"] == factor].set_index("solar_multiple")["lcoe_per_mwh"]
            for grid in grids.values()
        ],
    }
    y_title = heading_of("lcoe_per_mwh", screen.scenario.finance.currency)
    return [
        Figure(
            title,
            [
                {"x": line.index, "y": line, "name": name, "mode": "lines", "line": {"color": colour}}
                for name, line, colour in zip(grids, lines, SERIES_COLOURS, strict=False)
            ],
            {"xaxis": {"title": {"text": x_title}}, "yaxis": {"title": {"text": y_title}}},
            half=True,
        )
        for (title, x_title), lines in curves.items()
    ]


def _generation_figures(screen: Screen, grids: dict[Any, pd.DataFrame]) -> list[Block]:
    """Figures 2 and 4 of Cheilytko et al., each variant near its best solar multiple at the design factor."""
    mixed = screen.optima[screen.optima["optimum"] == "at the design factor"]
    cuts = {}
    for name, best in zip(_variants(mixed), mixed["solar_multiple"], strict=True):
        multiples = grids[name]["solar_multiple"]
        multiple = multiples.iloc[int((multiples - best).abs().argmin())]
        cuts[f"{name}, solar multiple {multiple:.1f}"] = grids[name][multiples == multiple]
    lines = [
        {"x": cut["capacity_factor"], "y": cut["lcoe_per_mwh"], "name": name, "mode": "lines"}
        | {"line": {"color": colour}, "customdata": cut["design_factor"]}
        | {"hovertemplate": "design factor %{customdata:.2f}<br>LCOE %{y:,.1f}"}
        for (name, cut), colour in zip(cuts.items(), SERIES_COLOURS, strict=False)
    ]
    layout = {
        "xaxis": {"title": {"text": "Capacity factor"}, "tickformat": ".0%"},
        "yaxis": {"title": {"text": heading_of("lcoe_per_mwh", screen.scenario.finance.currency)}},
    }
    caption = (
        "Along each line the design factor runs from 0 to 1. "
        "The capacity factor is the mean output over the plant's largest output."
    )
    shares = [_share_figure(name, cut) for name, cut in cuts.items()]
    return [Figure("LCOE against capacity factor", lines, layout, caption), *shares]


def _share_figure(name: str, cut: pd.DataFrame) -> Figure:
    parts = {
        ("PV, direct", "pv"): cut["annual_pv_mwh"] - cut["annual_battery_mwh"],
        ("PV, from the battery", "battery"): cut["annual_battery_mwh"],
        ("CSP, direct", "solar_field"): cut["annual_csp_mwh"] - cut["annual_csp_stored_mwh"],
        ("CSP, from storage", "thermal_storage"): cut["annual_csp_stored_mwh"],
    }
    areas = [
        {"x": cut["design_factor"], "y": mwh / cut["annual_export_mwh"], "name": label, "mode": "none"}
        | {"stackgroup": "shares", "fillcolor": COLOURS[colour]}
        for (label, colour), mwh in parts.items()
        if mwh.any()
    ]
    layout = {
        "hovermode": "x unified",
        "xaxis": {"title": {"text": _FACTOR_TITLE}},
        "yaxis": {"tickformat": ".0%", "hoverformat": ".1%", "range": [0, 1]},
    }
    return Figure(f"Shares of generation: {name}", areas, layout, height_px=280, half=True)
