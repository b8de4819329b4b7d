"""The plans of earlier results, which `optimal` must be no worse than even if its time runs out."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sunfirm.components.catalogue import sources_of, units_of
from sunfirm.core.plan import Plan
from sunfirm.model.audit import audit_case, compute_balances
from sunfirm.model.backups import backup_series
from sunfirm.model.block_backup import BlockBackup
from sunfirm.model.extraction import whole_plan
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.improvement import Merit, merit_of
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.incumbent import audit_faults
from sunfirm.optimiser.optimise import with_unproven_warning
from sunfirm.optimiser.search import PlanAndBound
from sunfirm.results.bound import with_bound
from sunfirm.results.by_unit import steps_by_unit
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.scenario.given_plant import given_sizes

_PLANT_COLUMNS = ("export_mw", "delivered_mw", "import_mw", "trace_heating_mw", "heat_delivered_mw")


def plans_of(problem: Problem, results: Iterable[Result]) -> list[Plan]:
    """What each result did, as a plan for this problem's plant. It may not pass the audit there."""
    return [_plan_of(problem, each) for each in results if len(each.timeseries) == len(problem.timeline)]


def _plan_of(problem: Problem, result: Result) -> Plan:
    scenario, profiles, table = problem.scenario, problem.profiles, steps_by_unit(result)
    sizes, zeros = given_sizes(scenario), np.zeros(len(table))
    columns = [*_PLANT_COLUMNS, *(column for unit in units_of(scenario) for column in unit.columns)]
    series = {name: table[name].to_numpy(float) if name in table else zeros for name in columns}
    if (burner := BlockBackup.of(scenario, profiles, sizes)).column:
        series |= burner.series(series[burner.column])
    series |= backup_series(scenario, profiles, sizes, series)
    plan = whole_plan(scenario, sizes, problem.timeline.start, table["block_on"].to_numpy() > 0, series)
    balances = compute_balances(audit_case(scenario, profiles, plan))
    derived = {
        "parasitic_mw": balances.parasitic_mw,
        "wasted_mw": balances.curtailed_mw + balances.spilled_mw,
        "available_mw": sum((plan[unit.column] for unit in sources_of(scenario)), balances.curtailed_mw),
    }
    return replace(plan, series={**plan.series, **derived})


def best_known_result(
    problem: Problem, plans: Iterable[Plan], controls: Controls, bound: float | None = None
) -> Result | None:
    """None if no plan passes the audit. `bound` is a proven one, in the objective's terms."""
    merits = [(_merit(problem, plan), plan) for plan in plans if not audit_faults(problem, plan)]
    merit, plan = min(merits, key=lambda pair: pair[0], default=(Merit(True, math.inf), None))
    if plan is None or merit.value == math.inf:
        return None
    result = make_result(problem.scenario, problem.profiles, plan, "optimal")
    if bound is not None and not merit.breaks_a_term:
        result = with_bound(result, bound, controls.gap, 1e-6 * problem.typical_price)
    outcome = PlanAndBound(best=None, bound=-math.inf, timed_out=controls.seconds_left <= 0)
    return with_unproven_warning(result, outcome, controls.gap)


def lowers_the_tariff(problem: Problem, plan: Plan, tariff_per_mwh: float) -> bool:
    return _merit(problem, plan) < Merit(False, tariff_per_mwh - 1e-9 * abs(tariff_per_mwh))


def _merit(problem: Problem, plan: Plan) -> Merit:
    merit = merit_of(problem, plan)
    if problem.scenario.goal.objective != "min_tariff":
        return merit
    tariff = price_and_judge(problem.scenario, problem.profiles, problem.timeline, plan)[0].tariff_per_mwh
    return Merit(True, math.inf) if tariff is None else Merit(merit.breaks_a_term, tariff)
