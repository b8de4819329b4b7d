"""Sets the results of several strategies, horizons or plants side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from sunfirm.core.errors import InputError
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
_ALSO_IN_TIME = ["battery_mwh", HEAT_DEMAND.delivered]


def comparison_tables(results: Sequence[Result]) -> dict[str, pd.DataFrame]:
    """For one plant under several strategies."""
    named, first = {result.method: result for result in results}, results[0]
    table = _side_by_side(named, "strategy")
    if (measure := _measure(first)) in table and table[measure].iloc[0] > 0:
        word = measure.removeprefix("annual_").removesuffix("_per_mwh")
        name = f"share_of_{first.method.replace('-', '_')}_{word}"
        table.insert(1, name, table[measure] / table[measure].iloc[0])
    return {"strategies": table, "strategies_in_time": _in_time(named, "strategy", _IN_TIME)}


def compared(named: Mapping[str, Result], by: str) -> Result:
    """The first result, with the tables that compare it with the others. `by` heads the column of names."""
    (first_name, first), *others = named.items()
    warnings = list(first.warnings)
    for name, other in others:
        if not other.timeseries.index.equals(first.timeseries.index):
            raise InputError(
                f"{name}: cannot be laid over {first_name}, because the times differ: "
                f"{_times(other)}, against {_times(first)}"
            )
        if (currency := other.scenario.finance.currency) != (own := first.scenario.finance.currency):
            raise InputError(f"{name}: its currency is {currency!r}, and that of {first_name} is {own!r}")
        warnings += [f"{name}: {text}" for text in other.warnings if text not in first.warnings]
    table = _side_by_side(named, by)
    plants = pd.DataFrame(
        vars(result.sizes) | {"capex": result.capex, "annual_cost": result.annual_cost}
        for result in named.values()
    )
    differing = [column for column in plants if plants[column].nunique() > 1]
    table = pd.concat(
        [table[by], plants[differing], table.drop(columns=[by, *differing], errors="ignore")], axis=1
    )
    tables = {"strategies": table, "strategies_in_time": _in_time(named, by, [*_IN_TIME, *_ALSO_IN_TIME])}
    return replace(first, tables={**first.tables, **tables}, warnings=tuple(warnings))


def _times(result: Result) -> str:
    steps = result.timeseries.index
    return f"{len(steps):,} steps of {result.step_hours:g} h from {steps[0]:%Y-%m-%d %H:%M %z}"


def _side_by_side(named: Mapping[str, Result], by: str) -> pd.DataFrame:
    table = pd.DataFrame({by: name} | _row(result) for name, result in named.items())
    return table.loc[:, table.notna().any()]


def _in_time(named: Mapping[str, Result], by: str, columns: list[str]) -> pd.DataFrame:
    courses = {
        name: result.timeseries.reindex(columns=columns, fill_value=0.0) for name, result in named.items()
    }
    tables = [course.reset_index().assign(**{by: name}) for name, course in courses.items()]
    return pd.concat(tables, ignore_index=True)[["time", by, *columns]]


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
    row: dict[str, object] = {}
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
