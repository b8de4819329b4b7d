"""Where the energy goes."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.components.base.kind import Bus
from sunfirm.report.blocks import Block, Figure, Table
from sunfirm.report.energy import (
    backup_flows,
    clock_times,
    export_by_source_mw,
    import_label,
    shown_flows,
    unmet_mw,
)
from sunfirm.report.formatting import label_of, number, percent
from sunfirm.report.palette import COLOURS, colours_of, names_of, translucent
from sunfirm.results.client_figures import annual_mwh
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, HEAT_DEMAND, DemandKind

_NEGLIGIBLE = 1e-6
_Line = tuple[str, str, float]  # name, key of its colour, MWh a year


def energy_blocks(result: Result) -> list[Block]:
    return [
        *_export_figures(result),
        *_heat_supply_figures(result),
        *(table for kind in DEMAND_KINDS for table in _demand_table(result, kind)),
        *_electricity_table(result),
        *_heat_table(result),
    ]


def _export_figures(result: Result) -> list[Figure]:
    power = export_by_source_mw(result)
    power = power.loc[:, power.sum() > _NEGLIGIBLE * power.sum().sum()]
    caption = (
        "The bars are mean power. In each step, the export is credited to battery and power block first."
    )
    if "demand_mw" in result.timeseries:
        power = _with_the_rest(result, power, ELECTRIC_DEMAND)
    if shown_flows(result, Bus.DEMAND):
        caption += " The backups stand on top of the export."
    return _mean_power_figures(result, "Export", power, caption)


def _heat_supply_figures(result: Result) -> list[Figure]:
    if HEAT_DEMAND.column not in result.timeseries:
        return []
    power = pd.DataFrame({"heat_delivered": result.timeseries[HEAT_DEMAND.delivered]})
    power = _with_the_rest(result, power, HEAT_DEMAND)
    return _mean_power_figures(result, "Heat supply", power, "The bars are mean power.")


def _with_the_rest(result: Result, power: pd.DataFrame, kind: DemandKind) -> pd.DataFrame:
    backups = {flow.unit.name: flow.mw for flow in backup_flows(result, kind)}
    return power.assign(**backups, unmet=unmet_mw(result.timeseries, kind))


def _mean_power_figures(result: Result, subject: str, power: pd.DataFrame, caption: str) -> list[Figure]:
    if power.empty:
        return []
    times = clock_times(result.timeseries)
    days = (times[-1] - times[0]).days + 1
    if days > 62:
        title, groups = f"{subject} by month", power.groupby(times.month.to_numpy()).mean()
        labels = [f"{pd.Timestamp(2001, month, 1):%b}" for month in groups.index]
    else:
        title, groups = f"{subject} by day", power.groupby(times.normalize()).mean()
        labels = [f"{day.day} {day:%b}" for day in groups.index]
    hours = power.groupby(times.hour.to_numpy()).mean()
    day_axis = {"title": {"text": "Hour of the day"}, "tick0": 0, "dtick": 3}
    figures = [
        _stacked_bars(result, title, labels, groups, {"type": "category"}, caption),
        _stacked_bars(result, f"{subject} on the mean day", hours.index, hours, day_axis, ""),
    ]
    count = round(result.years)
    if count > 1 and abs(result.years - count) < 0.01:
        years = power.groupby(1 + np.arange(len(power)) * count // len(power)).mean()
        year_axis = {"title": {"text": "Weather year"}, "type": "category"}
        figures.append(
            replace(
                _stacked_bars(result, f"{subject} by year", years.index, years, year_axis, ""), half=False
            )
        )
    return figures


def _stacked_bars(
    result: Result, title: str, x: Any, power: pd.DataFrame, axis: dict[str, Any], caption: str
) -> Figure:
    colours = colours_of(result.scenario) | {"unmet": translucent(COLOURS["lost"], 0.55)}
    data = [
        {
            "type": "bar",
            "name": names_of(result.scenario).get(key, "Demand not met"),
            "x": x,
            "y": power[key],
            "marker": {"color": colours[key]},
            "hovertemplate": "%{y:,.3r} MW",
        }
        for key in power.columns
    ]
    layout = {
        "barmode": "stack",
        "bargap": 0.15,
        "showlegend": True,
        "hovermode": "x unified",
        "xaxis": axis | {"fixedrange": True},
        "yaxis": {"title": {"text": "MW"}, "fixedrange": True},
    }
    return Figure(title, data, layout, caption, height_px=300, half=True)


def _lines(result: Result, sign: int, *buses: Bus) -> list[_Line]:
    return [
        (flow.label, flow.unit.name, annual_mwh(result, flow.mw))
        for flow in shown_flows(result, *buses)
        if flow.sign == sign
    ]


def _demand_table(result: Result, kind: DemandKind) -> list[Table]:
    if kind.unserved not in result.timeseries:
        return []
    mwh, name = partial(annual_mwh, result), label_of(kind.column)
    sources = [
        ("The plant", "heat_delivered" if kind is HEAT_DEMAND else "export", mwh(kind.delivered)),
        *_lines(result, 1, kind.bus),
        ("Unserved", "unmet", mwh(kind.unserved)),
    ]
    uses = [(name, "demand", mwh(kind.column))]
    if result.scenario.market.off_grid and kind is ELECTRIC_DEMAND:
        uses.append(("The plant's pumps", "lost", mwh("import_mw")))
    return _balance(result, name, sources, uses, "")


def _electricity_table(result: Result) -> list[Table]:
    mwh = partial(annual_mwh, result)
    sources = [*_lines(result, 1, Bus.ELECTRICITY), (*import_label(result), mwh("import_mw"))]
    uses = [
        ("Exported to the demand", "export", mwh("delivered_mw")),
        ("Exported to the market", "export", mwh("export_mw") - mwh("delivered_mw")),
        *_lines(result, -1, Bus.ELECTRICITY),
        ("Own use: pumps, fixed load, trace heating", "lost", mwh("parasitic_mw")),
        ("Spilled", "lost", mwh("spilled_mw")),
    ]
    available_mwh = mwh("pv_mw") + mwh("wind_mw") + mwh("curtailed_mw")
    whose = "PV and wind" if mwh("wind_mw") else "PV"
    return _balance(
        result, "Electricity", sources, uses, _unused(mwh("curtailed_mw"), available_mwh, "curtailed", whose)
    )


def _heat_table(result: Result) -> list[Table]:
    mwh = partial(annual_mwh, result)
    stored_mwh = (result.figures.get("storage_change_mwh") or 0.0) / result.years
    sources = [
        *_lines(result, 1, Bus.HEAT, Bus.STORED_HEAT, Bus.BLOCK_HEAT),
        ("Trace heating", "lost", mwh("trace_heating_mw")),
        ("Taken from the initial storage level", "thermal_storage", -stored_mwh),
    ]
    uses = [
        *_lines(result, -1, Bus.HEAT, Bus.STORED_HEAT),
        ("To the heat demand", "heat_delivered", mwh(HEAT_DEMAND.delivered)),
        ("Losses, warm-keeping, starts", "lost", mwh("heat_loss_mw")),
        ("Left in the storage", "thermal_storage", stored_mwh),
    ]
    caption = _unused(
        mwh("defocused_mw"), mwh("field_mw") + mwh("defocused_mw"), "defocused", "the solar field"
    )
    if mwh("block_heat_mw") > 0:
        efficiency = percent(mwh("block_mw") / mwh("block_heat_mw"))
        caption += f" The power block turns {efficiency} of its heat into electricity."
    return _balance(result, "Heat", sources, uses, caption.strip())


def _unused(lost_mwh: float, available_mwh: float, verb: str, whose: str) -> str:
    if lost_mwh <= _NEGLIGIBLE * available_mwh:
        return ""
    share = percent(lost_mwh / available_mwh)
    return f"A further {number(lost_mwh)} MWh are {verb}: {share} of what is available from {whose}."


def _balance(
    result: Result, title: str, sources: list[_Line], uses: list[_Line], caption: str
) -> list[Table]:
    total = sum(max(mwh, 0.0) for _, _, mwh in sources)
    if total <= 0:
        return []
    rows, colours = [], []
    for is_source, lines in ((True, sources), (False, uses)):
        for name, colour, mwh in lines:
            if mwh > _NEGLIGIBLE * total:
                amount = number(mwh)
                rows.append([name, *((amount, "") if is_source else ("", amount)), percent(mwh / total)])
                colours.append(colours_of(result.scenario)[colour])
    used = sum(max(mwh, 0.0) for _, _, mwh in uses)
    rows.append(["Total", number(total), number(used), ""])
    header = ["", "In", "Out", "Share"]
    title = f"{title} in MWh a year"
    return [Table(title, header, rows, colours=colours, has_total=True, caption=caption, half=True)]
