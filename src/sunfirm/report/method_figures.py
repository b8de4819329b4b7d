"""Figures of how a method worked: the typical periods' dispatch, and a search's path."""

from dataclasses import replace
from typing import Any

import pandas as pd

from sunfirm.components.catalogue import UnitSize, sizes_of
from sunfirm.report.blocks import Block, Figure, Text, table_of
from sunfirm.report.formatting import OBJECTIVE_FIGURES, heading_of
from sunfirm.report.palette import COLOURS
from sunfirm.report.time_section import dispatch_panels
from sunfirm.results.result import Result
from sunfirm.results.shown_lcoe import partial_lcoe_warnings

_MOST_PATH_ROWS = 25


def period_dispatch_blocks(result: Result) -> list[Block]:
    """The periods end to end, as in figure 18 of Pilotti et al."""
    if (table := result.tables.get("period_dispatch")) is None:
        return []
    hours = pd.Series(range(len(table))) * result.step_hours
    starts, periods = hours.groupby(table["period"].to_numpy()).min(), result.tables["periods"]
    length_hours = len(table) * result.step_hours / len(starts)
    line = {"color": COLOURS["demand"], "width": 1}
    borders = [
        {"type": "line", "x0": hour, "x1": hour, "yref": "paper", "y0": 0, "y1": 1, "line": line}
        for hour in starts.iloc[1:]
    ]
    axis = {
        "tickvals": starts + length_hours / 2,
        "ticktext": [
            f"{pd.Timestamp(start).day} {pd.Timestamp(start):%b} ({weight:g})"
            for start, weight in zip(periods["start"], periods["weight"], strict=True)
        ],
        "showgrid": False,
        "range": [0, len(starts) * length_hours],
    }
    figures: list[Block] = []
    for title, unit, traces, height_px in dispatch_panels(replace(result, timeseries=table)):
        data = [_on_hours(trace, hours, result.step_hours) for trace in traces]
        layout = {
            "hovermode": "x unified",
            "showlegend": True,
            "margin": {"l": 60},
            "shapes": borders,
            "xaxis": axis,
            "yaxis": {"title": {"text": unit}, "fixedrange": True, "hoverformat": ",.4~r"},
        }
        caption = "" if figures else "Each period is marked with its first day and its weight."
        figures.append(Figure(f"{title} in the periods", data, layout, caption, height_px))
    return figures


def _on_hours(trace: dict[str, Any], hours: "pd.Series[float]", step_hours: float) -> dict[str, Any]:
    style = {key: value for key, value in trace.items() if key not in ("steps", "sign", "at_end")}
    x = hours + step_hours if trace.get("at_end") else hours
    return style | {"x": x, "y": trace.get("sign", 1) * trace["steps"]}


def search_path_blocks(result: Result) -> list[Block]:
    """Each plant that was the best so far, as in tables 4 and 5 of Richter et al."""
    if (path := result.tables.get("search_path")) is None:
        return []
    currency, figure = result.scenario.finance.currency, OBJECTIVE_FIGURES[result.scenario.goal.objective]
    across = {"title": {"text": "Plants tried"}}
    of_units = sizes_of(result.scenario)
    path = path.round(dict.fromkeys(of_units, 2))  # a search also tries sizes next to nothing
    steps = {"x": path["plants_tried"], "mode": "lines+markers"}
    symbols = ["circle" if meets else "circle-open" for meets in path["meets_goal"]]
    merit = steps | {"y": path[figure], "marker": {"symbol": symbols}}
    merit["line"] = {"shape": "hv", "color": COLOURS["export"]}
    sizes = [
        steps
        | {"name": heading_of(name), "y": path[name] / path[name].max(), "customdata": path[name]}
        | {"hovertemplate": "%{customdata:,.3r}"}
        | {"line": {"shape": "hv", "color": size.unit.colour, "dash": _dash_of(size)}}
        for name, size in of_units.items()
        if name in path and path[name].nunique() > 1
    ]
    share = {"title": {"text": "Share of the largest size on the path"}, "tickformat": ".0%"}
    shown = path if len(path) <= _MOST_PATH_ROWS else path.iloc[:: -(len(path) // _MOST_PATH_ROWS + 1)][::-1]
    caption = f"These are {len(shown)} of the {len(path)} steps; search_path.csv has them all."
    figures = [
        Figure(
            "The best plant so far",
            [merit],
            {"xaxis": across, "yaxis": {"title": {"text": heading_of(figure, currency)}}},
            "" if path["meets_goal"].all() else "An open mark is a plant that misses the goal or a limit.",
            half=True,
        ),
        Figure(
            "Its sizes",
            sizes,
            {"xaxis": across, "yaxis": share, "hovermode": "x unified", "showlegend": True},
            half=True,
        ),
    ]
    table = table_of("The search's path", shown, currency, caption if len(shown) < len(path) else "")
    caveats = map(Text, partial_lcoe_warnings([result.scenario]))
    return [*(figure for figure in figures if figure.data), table, *caveats]


def _dash_of(size: UnitSize) -> str:
    """A unit's second size has the colour of its first."""
    return "solid" if size.unit.sizes[0] == size.spec else "dot"
