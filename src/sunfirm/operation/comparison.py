"""Sets the results of several strategies side by side."""

from collections.abc import Sequence

import pandas as pd

from sunfirm.core.plan import missed_terms
from sunfirm.results.result import Result
from sunfirm.results.shown_lcoe import shown_figures
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, HEAT_DEMAND, accounts_for_whole_demand
from sunfirm.scenario.given_plant import runs_for_coverage

_FIELDS = ("annual_revenue", "npv", "coverage", "annual_export_mwh", "lcoe_per_mwh", "starts_per_year")
_FIGURES = ("heat_coverage", "tariff_per_mwh", "annual_co2_t")
_SUMMED = (
    *("curtailed_mw", "defocused_mw", "generator_mw", "grid_supply_mw", "boiler_mw"),
    *(kind.unserved for kind in DEMAND_KINDS),
)
_IN_TIME = ["export_mw", "storage_mwh", "block_mw"]


def comparison_tables(results: Sequence[Result]) -> dict[str, pd.DataFrame]:
    table, first = pd.DataFrame(map(_row, results)), results[0]
    table = table.loc[:, table.notna().any()]
    if (measure := _measure(first)) in table and table[measure].iloc[0] > 0:
        word = measure.removeprefix("annual_").removesuffix("_per_mwh")
        name = f"share_of_{first.method.replace('-', '_')}_{word}"
        table.insert(1, name, table[measure] / table[measure].iloc[0])
    courses = [result.timeseries[_IN_TIME].reset_index().assign(strategy=result.method) for result in results]
    in_time = pd.concat(courses, ignore_index=True)[["time", "strategy", *_IN_TIME]]
    return {"strategies": table, "strategies_in_time": in_time}


def _measure(result: Result) -> str:
    """What the plant is run for."""
    scenario = result.scenario
    if scenario.goal.objective == "min_tariff":
        return "tariff_per_mwh"
    if runs_for_coverage(scenario, ELECTRIC_DEMAND):
        return "coverage"
    if runs_for_coverage(scenario, HEAT_DEMAND):
        return "heat_coverage"
    if scenario.goal.objective != "max_npv":
        return "annual_cost"
    return "npv" if _pays_for_what_is_missing(result) else "annual_revenue"


def _pays_for_what_is_missing(result: Result) -> bool:
    has_penalties = any(term.annual_penalty is not None for term in result.terms)
    return has_penalties or any(accounts_for_whole_demand(result.scenario, kind) for kind in DEMAND_KINDS)


def _row(result: Result) -> dict[str, object]:
    row: dict[str, object] = {"strategy": result.method}
    penalties = [term.annual_penalty for term in result.terms if term.annual_penalty is not None]
    if _pays_for_what_is_missing(result):
        row["annual_cost"] = result.annual_cost
    if penalties:
        row["annual_penalty_cost"] = sum(penalties)
    row |= {name: getattr(result, name) for name in shown_figures(result.scenario, _FIELDS)}
    row |= {name: result.figures.get(name) for name in _FIGURES}
    for column in _SUMMED:
        if column in result.timeseries:
            row[f"annual_{column}h"] = result.timeseries[column].sum() * result.step_hours / result.years
    if len(penalties) < len(result.terms):  # a plan may be cheaper only because it breaks a term
        row["terms_missed"] = len(missed_terms(result.terms))
    return row
