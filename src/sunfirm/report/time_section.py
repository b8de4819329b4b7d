"""The plan in time: every step as heat maps, and a week at a time as curves."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import KINDS, units_of
from sunfirm.report.blocks import Block, Figure, Text
from sunfirm.report.energy import backup_flows, clock_times, import_label, shown_flows, unmet_mw
from sunfirm.report.formatting import label_of, unit_of
from sunfirm.report.palette import COLOURS, NAMES, SERIES_COLOURS, colours_of, darker, translucent
from sunfirm.results.by_unit import steps_by_unit
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, HEAT_DEMAND

_FEWEST_DAYS_IN_A_MAP = 14
_EMPTY_CELL = "#f6f7f9"
_COLD_TANK_TITLE = "Cold tank's temperature"
_Trace = dict[str, Any]
Panel = tuple[str, str, list[_Trace], int]
"""Title, unit, traces and height in pixels."""

# The years of a typical year mean nothing, so they are shown only where ticks are that far apart.
_DATE_AXIS = {
    "type": "date",
    "tickangle": 0,
    "tickformatstops": [
        {"dtickrange": [None, 86_399_999], "value": "%H:%M\n%a %-d %b"},
        {"dtickrange": [86_400_000, 4 * 86_400_000], "value": "%a\n%-d %b"},
        {"dtickrange": [4 * 86_400_000, 27 * 86_400_000], "value": "%-d %b"},
        {"dtickrange": ["M1", "M4"], "value": "%b"},
        {"dtickrange": ["M5", None], "value": "%b %Y"},
    ],
}


def heat_map_blocks(result: Result) -> list[Block]:
    steps, clock = result.timeseries, _clock(result)
    if len(steps) * result.step_hours < 24 * _FEWEST_DAYS_IN_A_MAP:
        return []
    maps = [
        ("Export", steps["export_mw"], "MW", "export"),
        (NAMES["heat_delivered"], steps.get(HEAT_DEMAND.delivered), "MW", "heat_delivered"),
        *(
            (f"{label_of(kind.column)} not met", unmet_mw(steps, kind), "MW", "unmet")
            for kind in DEMAND_KINDS
            if kind.column in steps
        ),
        *_unit_maps(result),
        ("Price", steps.get("price"), unit_of("price_per_mwh", result.scenario.finance.currency), "price"),
        ("Cold tank", steps.get("cold_tank_c"), "°C", "cold_tank"),
    ]
    noise = _noise_mw(steps)
    figures = [
        _heat_map(f"{name} ({unit})", values, colours_of(result.scenario)[key], clock)
        for name, values, unit, key in maps
        if values is not None and values.max() - values.min() > noise
    ]
    zone = f"{pd.Timestamp(steps.index[0]):UTC%z}"
    guide = f"Each column is a day, from midnight at the bottom; the clock is {zone[:-2]}:{zone[-2:]}."
    guide += " PV, wind and field are shown as used, after curtailment."
    return [Text(guide, muted=True), *figures] if figures else []


def _unit_maps(result: Result) -> Iterator[tuple[str, "pd.Series[float]", str, str]]:
    """Each unit's level, or else its electric flow, or else its heat."""
    steps = steps_by_unit(result)
    for unit in units_of(result.scenario):
        if unit.kind.level:
            column, measure = unit.kind.level, "MWh"
        else:
            flow = next((flow for flow in unit.flows if flow.bus is Bus.ELECTRICITY), unit.flows[0])
            column, measure = flow.column, "MW" if flow.bus in (Bus.ELECTRICITY, Bus.DEMAND) else "MW of heat"
        yield unit.label, steps[column], measure, unit.name


def dispatch_panels(result: Result) -> list[Panel]:
    """The flows and levels, without traces that stay at zero and without panels that are then empty."""
    steps, currency = result.timeseries, result.scenario.finance.currency
    panels = [
        ("Heat demand", "MW", _heat_demand_traces(result), 260),
        ("Electricity", "MW", _electricity_traces(result), 340),
        ("Heat", "MW", _heat_traces(result), 220),
        ("Stored energy", "MWh", _level_traces(result), 190),
        ("Price", unit_of("price_per_mwh", currency), [_line("Price", steps.get("price"), "price")], 160),
        (_COLD_TANK_TITLE, "°C", _cold_tank_traces(steps), 160),
    ]
    noise = _noise_mw(steps)

    def shows(trace: _Trace) -> bool:
        return trace["steps"] is not None and trace["steps"].abs().max() > noise

    kept = [(title, unit, list(filter(shows, traces)), height) for title, unit, traces, height in panels]
    return [panel for panel in kept if panel[2]]


def week_blocks(result: Result) -> list[Block]:
    clock, storage, figures = _clock(result), result.scenario.thermal_storage, list[Block]()
    for title, unit, traces, height_px in [*dispatch_panels(result), *_comparison_panels(result)]:
        layout = {
            "hovermode": "x unified",
            "showlegend": title not in ("Price", _COLD_TANK_TITLE),
            "margin": {"l": 60},
            "xaxis": _DATE_AXIS | {"ticks": "outside", "ticklen": 4, "hoverformat": "%a %-d %b %Y, %H:%M"},
            "yaxis": {"title": {"text": unit}, "fixedrange": True, "hoverformat": ",.4~r"},
        }
        figure = Figure(title, traces, layout, height_px=height_px, view="week", clock=clock)
        if title == _COLD_TANK_TITLE and storage:
            figure = _with_window(figure, storage.salt.cold_min_c, storage.salt.cold_max_c)
        figures.append(figure)
    return figures


def _noise_mw(steps: pd.DataFrame) -> float:
    return (
        1e-5 * float(steps.filter(["export_mw", "pv_mw", "field_mw", "heater_mw"]).to_numpy().max()) + 1e-12
    )


def _clock(result: Result) -> dict[str, float]:
    """The week that is shown first is the one whose output is the median."""
    output_mw = result.timeseries.filter(["export_mw", HEAT_DEMAND.delivered]).sum(axis=1).to_numpy()
    week = max(1, round(168 / result.step_hours))
    weekly = output_mw[: len(output_mw) // week * week].reshape(-1, week).sum(axis=1)
    return {
        "start_ms": (clock_times(result.timeseries)[0] - pd.Timestamp(0)) // pd.Timedelta(milliseconds=1),
        "step_ms": round(result.step_hours * 3_600_000),
        "count": len(output_mw),
        "first": int(np.argsort(weekly)[len(weekly) // 2]) * week if len(weekly) else 0,
    }


def _heat_map(title: str, values: "pd.Series[float]", colour: str, clock: dict[str, float]) -> Figure:
    trace = {
        "type": "heatmap",
        "steps": values,
        "colorscale": [[0, _EMPTY_CELL], [0.7, colour], [1, darker(colour)]],
        "colorbar": {"thickness": 10, "outlinewidth": 0, "x": 1, "xpad": 6, "ypad": 0, "nticks": 5},
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %Y}, %{text}<br>%{z:,.4~r}<extra></extra>",
    }
    hours = {"tickvals": [0, 6, 12, 18, 24], "fixedrange": True, "zeroline": False}
    hours["ticktext"] = ["0 h", "6 h", "12 h", "18 h", "24 h"]
    layout = {"margin": {"r": 72}, "xaxis": _DATE_AXIS | {"showgrid": False}, "yaxis": hours}
    half = clock["count"] * clock["step_ms"] < 400 * 86_400_000
    return Figure(title, [trace], layout, height_px=160, half=half, view="days", clock=clock)


def _line(name: str, values: Any, key: str, dash: str = "solid") -> _Trace:
    """`key` is one of the palette's, or a colour."""
    line = {"color": COLOURS.get(key, key), "width": 1.5, "shape": "hv", "dash": dash}
    return {"type": "scatter", "mode": "lines", "name": name, "steps": values, "line": line}


def _area(name: str, values: Any, key: str, opacity: float = 0.9, *, below: bool = False) -> _Trace:
    return _line(name, values, key) | {
        "line": {"color": COLOURS.get(key, key), "width": 0, "shape": "hv"},
        "fillcolor": translucent(COLOURS.get(key, key), opacity),
        "stackgroup": "below" if below else "above",
        "sign": -1 if below else 1,
    }


def _level(name: str, values: Any, key: str) -> _Trace:
    return _line(name, values, key) | {"line": {"color": COLOURS.get(key, key), "width": 1.5}, "at_end": True}


def _electricity_traces(result: Result) -> list[_Trace]:
    steps, flows = result.timeseries, shown_flows(result, Bus.ELECTRICITY)[::-1]
    # Without a market, the export is just the part of the demand that the areas reach.
    sells = "price" in steps or "demand_mw" not in steps
    sources = [flow for flow in (*backup_flows(result, ELECTRIC_DEMAND), *flows) if flow.sign > 0]
    if "demand_mw" not in steps and not any(flow.mw.max() > _noise_mw(steps) for flow in flows):
        return []  # a heat plant, which at most buys for its pumps
    drawn, drawn_colour = import_label(result)
    own_use_mw = steps.filter(["parasitic_mw", "spilled_mw"]).sum(axis=1)
    return [
        *(_area(flow.unit.label, flow.mw, flow.unit.colour) for flow in sources),
        _area(drawn, steps["import_mw"], drawn_colour),
        _area("Curtailed", steps.get("curtailed_mw"), "lost", 0.45),
        _area("Own use and spill", own_use_mw, "unmet", 0.7, below=True),
        *(_area(flow.label, flow.mw, flow.unit.colour, 0.6, below=True) for flow in flows if flow.sign < 0),
        _line("Export", steps["export_mw"] if sells else None, "export"),
        _line("Demand", steps.get("demand_mw"), "demand"),
    ]


def _heat_traces(result: Result) -> list[_Trace]:
    flows = shown_flows(result, Bus.HEAT, Bus.STORED_HEAT, Bus.BLOCK_HEAT)
    return [
        *(_area(flow.label, flow.mw, flow.unit.colour) for flow in flows if flow.sign > 0),
        _area("Defocused", result.timeseries.get("defocused_mw"), "lost", 0.45),
        *(
            _line(f"To the {flow.label.lower()}", flow.mw, flow.unit.colour)
            for flow in flows
            if flow.sign < 0
        ),
        _line("To the heat demand", result.timeseries.get(HEAT_DEMAND.delivered), "demand"),
    ]


def _heat_demand_traces(result: Result) -> list[_Trace]:
    return [
        _area(NAMES["heat_delivered"], result.timeseries.get(HEAT_DEMAND.delivered), "heat_delivered"),
        *(_area(flow.label, flow.mw, flow.unit.colour) for flow in backup_flows(result, HEAT_DEMAND)),
        _line("Heat demand", result.timeseries.get(HEAT_DEMAND.column), "demand"),
    ]


def _comparison_panels(result: Result) -> list[Panel]:
    """Strategies, horizons or plants over each other, as in figures 6 and 8 of Richter et al."""
    if (table := result.tables.get("strategies_in_time")) is None:
        return []
    panels, (_, by, *columns) = [], table.columns
    for column in columns:
        is_level, traces = column.endswith("_mwh"), []
        for index, (name, rows) in enumerate(table.groupby(by, sort=False)):
            trace = (_level if is_level else _line)(str(name), rows[column], "export")
            # The first is widest, so that it shows where the others lie on it.
            trace["line"] |= {
                "color": SERIES_COLOURS[index % len(SERIES_COLOURS)],
                "width": 1.5 if index else 3,
            }
            traces.append(trace)
        if table[column].max() > _noise_mw(result.timeseries):
            panels.append((f"{label_of(column)} by {by}", unit_of(column), traces, 220))
    return panels


def _level_traces(result: Result) -> list[_Trace]:
    return [
        _level(kind.label, result.timeseries[kind.level], kind.name)
        | {"fill": "tozeroy", "fillcolor": translucent(kind.colour, 0.2)}
        for kind in KINDS
        if kind.level and kind.level in result.timeseries
    ]


def _cold_tank_traces(steps: pd.DataFrame) -> list[_Trace]:
    return [_level("Cold tank", steps.get("cold_tank_c"), "cold_tank")]


def _with_window(figure: Figure, low_c: float, high_c: float) -> Figure:
    line = {"color": COLOURS["unmet"], "width": 1, "dash": "dot"}
    limits = [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": limit, "y1": limit, "line": line}
        for limit in (low_c, high_c)
    ]
    axis = figure.layout["yaxis"] | {"range": [low_c - 3, high_c + 3]}
    caption = f"The dotted lines are its limits, {low_c:g} and {high_c:g} °C."
    return replace(figure, layout={**figure.layout, "shapes": limits, "yaxis": axis}, caption=caption)
