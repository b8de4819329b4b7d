"""A result's energy, sorted for the figures. Nothing here is drawn."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from sunfirm.components.base.kind import Bus
from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import flows_on, sources_of
from sunfirm.results.by_unit import steps_by_unit
from sunfirm.results.result import Result
from sunfirm.scenario.demands import ELECTRIC_DEMAND, DemandKind


@dataclass(frozen=True)
class ShownFlow:
    """A declared flow of a result, as its bus sees it."""

    unit: Unit[Any]
    label: str
    sign: int
    mw: "pd.Series[float]"


def shown_flows(result: Result, *buses: Bus) -> list[ShownFlow]:
    steps = steps_by_unit(result)
    return [
        ShownFlow(unit, flow.label or unit.label, flow.sign, steps[flow.column] * factor)
        for unit, flow, factor in flows_on(result.scenario, *buses)
    ]


def backup_flows(result: Result, kind: DemandKind) -> list[ShownFlow]:
    """What the backups give the demand itself. Off the grid, generators also supply the pumps."""
    flows = shown_flows(result, kind.bus)
    if result.scenario.market.off_grid and kind is ELECTRIC_DEMAND:
        share = (
            (1 - result.timeseries["import_mw"] / sum(flow.mw for flow in flows)).fillna(0.0).clip(lower=0)
        )
        return [replace(flow, mw=flow.mw * share) for flow in flows]
    return flows


def import_label(result: Result) -> tuple[str, str]:
    """The name of `import_mw`, and the key of its colour."""
    return (
        ("Generator, for the pumps", "generator")
        if result.scenario.market.off_grid
        else ("Bought", "purchases")
    )


def export_by_source_mw(result: Result) -> pd.DataFrame:
    """The export, credited first to the sources that run for it, then to PV and wind in proportion."""
    left_mw, credited = result.timeseries["export_mw"], {}
    sources = {
        flow.unit.name: flow.mw.clip(lower=0)
        for flow in shown_flows(result, Bus.ELECTRICITY)
        if flow.sign > 0
    }
    driven_by_weather = {unit.name: sources[unit.name] for unit in sources_of(result.scenario)}
    for name in reversed([name for name in sources if name not in driven_by_weather]):
        credited[name] = sources[name].clip(upper=left_mw)
        left_mw = left_mw - credited[name]
    for name, mw in driven_by_weather.items():
        credited[name] = (left_mw * mw / sum(driven_by_weather.values())).fillna(0.0)
    return pd.DataFrame({name: credited[name] for name in sources}, index=left_mw.index)


def unmet_mw(steps: pd.DataFrame, kind: DemandKind) -> "pd.Series[float]":
    """The demand that neither the plant nor a backup serves."""
    if kind.unserved in steps:
        return steps[kind.unserved]
    return (steps[kind.column] - steps[kind.delivered]).clip(lower=0)


def clock_times(steps: pd.DataFrame) -> pd.DatetimeIndex:
    """Each step's start on the clock of the first step, without a zone."""
    times = pd.DatetimeIndex(steps.index)
    return times.tz_convert(None) + (times[0].utcoffset() or pd.Timedelta(0))
