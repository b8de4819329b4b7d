"""Sizing on typical and extreme periods (Pilotti et al.), then checked on the whole year."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Plan
from sunfirm.core.profiles import Profiles
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.best_plan import best_operation
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.optimise import optimise
from sunfirm.optimiser.worker_pool import workers_for
from sunfirm.results.make_result import make_result, plan_timeseries
from sunfirm.results.result import Result
from sunfirm.results.shown_lcoe import shown_figures
from sunfirm.results.supply_figures import own_delivery_mw
from sunfirm.scenario.demands import ELECTRIC_DEMAND
from sunfirm.scenario.editing import with_keys, with_sizes
from sunfirm.scenario.schema import Scenario
from sunfirm.sizing.periods.choice import choose_periods, clustered_series

CLUSTERING_SECONDS = 120.0
_CURVE_POINTS = 200
# Of the time that is left as each stage begins; the whole year gets the rest.
_CLUSTERING_SHARE = 0.4
_SIZING_SHARE = 0.7


def design_typical_periods(scenario: Scenario, profiles: Profiles, controls: Controls) -> Result:
    controls.tell("choosing the periods")
    periods = choose_periods(
        scenario,
        profiles,
        min(CLUSTERING_SECONDS, _CLUSTERING_SHARE * controls.seconds_left),
        lambda: controls.seconds_left <= 0,
    )
    whole = Problem.of(scenario, profiles)
    problem = periods.problem(whole)
    sizing_controls = replace(controls, deadline=time.monotonic() + _SIZING_SHARE * controls.seconds_left)
    with workers_for(problem, controls) as workers:
        promised, outcome = optimise(problem, sizing_controls, workers)
    built = with_keys(with_sizes(scenario, promised.plan.sizes), "operation", start=None)
    result = make_result(
        scenario, profiles, best_operation(built, profiles, controls)[1].plan, "typical-periods"
    )

    promises = _promises(problem, promised.plan)
    periods_gap = max(promised.value - outcome.bound, 0.0) / promised.scale if promised.scale else 0.0
    figures = {f"promised_{name}": value for name, value in promises.items()}
    figures |= {
        "periods_gap": periods_gap if np.isfinite(periods_gap) else None,
        "clustering_gap": periods.distance_gap,
    }
    side_by_side = [
        (name, value, getattr(result, name)) for name, value in promises.items() if value is not None
    ]
    tables = {
        "promised_and_real": pd.DataFrame(side_by_side, columns=["figure", "promised", "real"]),
        "periods": periods.table(profiles),
        "period_dispatch": _period_dispatch(problem, promised.plan, periods.steps.shape[1]),
        "duration_curves": _duration_curves(whole, problem),
    }
    warning = "The sizes come from typical periods, so nothing is proven about them for the whole year."
    if promises["coverage"] is not None:
        warning += f" They promise a coverage of {promises['coverage']:.1%} and reach {result.coverage:.1%}."
    return replace(
        result,
        figures={**result.figures, **figures},
        tables={**result.tables, **tables},
        warnings=(warning, *result.warnings),
    )


def _promises(problem: Problem, plan: Plan) -> dict[str, float | None]:
    """The figures as the weighted periods have them."""
    accounts = price_and_judge(problem.scenario, problem.profiles, problem.timeline, plan)[0]
    delivered_mwh = float(
        problem.timeline.hours_a_year @ own_delivery_mw(problem.scenario, plan, ELECTRIC_DEMAND)
    )
    demand_mwh = problem.annual_demand_mwh
    names = ("annual_cost", "annual_export_mwh", "lcoe_per_mwh", "annual_revenue", "npv")
    coverage = delivered_mwh / demand_mwh if demand_mwh else None
    return {"coverage": coverage} | {
        name: getattr(accounts, name) for name in shown_figures(problem.scenario, names)
    }


def _period_dispatch(problem: Problem, plan: Plan, period_steps: int) -> pd.DataFrame:
    """The plan that chose the sizes. `period` counts the rows of periods.csv from 1."""
    table = plan_timeseries(problem.scenario, problem.profiles, plan)
    period, step = np.divmod(np.arange(len(table)), period_steps)
    table.insert(0, "period", period + 1)
    table.insert(1, "hour", step * problem.profiles.step_hours)
    return table


def _duration_curves(whole: Problem, periods: Problem) -> pd.DataFrame:
    """The value that each profile exceeds for so many hours a year."""
    hours = np.linspace(0, whole.timeline.hours_a_year.sum(), _CURVE_POINTS)

    def curve(problem: Problem, name: str) -> Floats:
        values = clustered_series(problem.scenario, problem.profiles)[name]
        order = np.argsort(-values)
        return np.interp(hours, np.cumsum(problem.timeline.hours_a_year[order]), values[order])

    labels = {
        "pv": "pv_mw_per_mwp",
        "wind": "wind_mw_per_mw",
        "field": "field_kw_per_m2",
        "demand": "demand_mw",
    }
    curves = [
        pd.DataFrame(
            {
                "hours": hours,
                "series": labels.get(name, name),
                "whole_year": curve(whole, name),
                "typical_periods": curve(periods, name),
            }
        )
        for name in clustered_series(whole.scenario, whole.profiles)
    ]
    return pd.concat(curves, ignore_index=True)
