"""The figures that a client asks for beside the costs: shortfall, utilisation and wasted energy.

They follow from the result alone, so a folder that was written without them has them in its report too.
"""

from typing import Any

import pandas as pd

from sunfirm.components.base.kind import KW_PER_MW, Kind
from sunfirm.components.catalogue import KINDS, size_settings
from sunfirm.model.pricing import items_outside_the_plant
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND, DemandKind
from sunfirm.scenario.schema import Scenario

_COUNTED_SHARE_OF_PEAK = 1e-4  # a smaller shortfall is the solver's rounding


def client_figures(result: Result) -> dict[str, float | None]:
    figures = _utilisation(result) | _waste(result)
    for kind in DEMAND_KINDS:
        if kind.column in result.timeseries:
            figures |= _shortfall(result, kind)
    return dict(figures | _capital_per_kw(result))


def annual_mwh(result: Result, mw: "pd.Series[float] | str") -> float:
    """The yearly energy of a series, or of a column; zero for a column that the result does not have."""
    series = result.timeseries.get(mw) if isinstance(mw, str) else mw
    return 0.0 if series is None else float(series.sum()) * result.step_hours / result.years


def rated_column(kind: Kind[Any]) -> str | None:
    """The power of which the kind's first size is the rating, such as `pv_mw` for `pv_mwp`."""
    column = kind.sizes[0].name.removesuffix("p") if kind.sizes else None
    return column if column in [flow.column for flow in kind.flows] else None


def has_existing_plant(scenario: Scenario) -> bool:
    return any(setting.existing for setting in size_settings(scenario).values())


def shortfall_prefix(kind: DemandKind) -> str:
    return "heat_" if kind is HEAT_DEMAND else ""


def shortfall_mw(steps: pd.DataFrame, kind: DemandKind) -> "pd.Series[float]":
    """The demand that the plant does not deliver, whether or not a backup serves it."""
    return _counted(steps[kind.column] - steps[kind.delivered], steps[kind.column])


def _counted(lacking_mw: "pd.Series[float]", demand_mw: "pd.Series[float]") -> "pd.Series[float]":
    return lacking_mw.where(lacking_mw > _COUNTED_SHARE_OF_PEAK * demand_mw.max(), 0.0)


def _shortfall(result: Result, kind: DemandKind) -> dict[str, float]:
    steps, figures = result.timeseries, {}
    lacking = {"shortfall": shortfall_mw(steps, kind)}
    if kind.unserved in steps:
        lacking["unserved"] = _counted(steps[kind.unserved], steps[kind.column])
    for word, mw in lacking.items():
        name = shortfall_prefix(kind) + word
        figures[f"annual_{name}_mwh"] = annual_mwh(result, mw)
        figures[f"{name}_hours"] = annual_mwh(result, (mw > 0).astype(float))
        figures[f"peak_{name}_mw"] = float(mw.max())
    return figures


def _utilisation(result: Result) -> dict[str, float]:
    """Utilisation hours = yearly energy / rating (Zhai et al.), and capacity factor = mean power / rating."""
    figures = {}
    for kind in KINDS:
        if (column := rated_column(kind)) and (rating_mw := getattr(result.sizes, kind.sizes[0].name)):
            name, mw = column.removesuffix("_mw"), result.timeseries[column]
            figures[f"{name}_capacity_factor"] = float(mw.mean()) / rating_mw
            figures[f"{name}_utilisation_hours"] = annual_mwh(result, mw) / rating_mw
    if result.sizes.block_mw:
        figures["block_operating_hours"] = annual_mwh(result, "block_on")
    return figures


def _waste(result: Result) -> dict[str, float]:
    figures, curtailed_mwh = {}, annual_mwh(result, "curtailed_mw")
    if available_mwh := annual_mwh(result, "pv_mw") + annual_mwh(result, "wind_mw") + curtailed_mwh:
        figures["annual_curtailed_mwh"] = curtailed_mwh + annual_mwh(result, "spilled_mw")
        figures["curtailed_share"] = figures["annual_curtailed_mwh"] / available_mwh
    defocused_mwh = annual_mwh(result, "defocused_mw")
    if available_mwh := annual_mwh(result, "field_mw") + defocused_mwh:
        figures |= {"annual_defocused_mwh": defocused_mwh, "defocused_share": defocused_mwh / available_mwh}
    return figures


def _capital_per_kw(result: Result) -> dict[str, float]:
    """The plant's own capital / (PV + wind + power block), as in table 11 of Pilotti et al."""
    sizes, costs = result.sizes, result.tables["costs"]
    rating_mw = sizes.pv_mwp + sizes.wind_mw + sizes.block_mw
    if not rating_mw or result.scenario.heat_demand or has_existing_plant(result.scenario):
        return {}
    capex = costs.loc[~costs["item"].isin(items_outside_the_plant(result.scenario)), "capex"].sum()
    return {"capex_per_kw": float(capex) / (rating_mw * KW_PER_MW)}
