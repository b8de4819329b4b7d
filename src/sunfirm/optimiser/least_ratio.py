"""The least tariff or LCOE, by Dinkelbach's iteration.

Each is a ratio, money per MWh. At a trial price p, the best profit of any plant is bounded by some U.
A plant's own ratio is p - profit / MWh. So none is below p - U / (the fewest MWh that a plant can have).
"""

import math
from dataclasses import replace

from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import PlantSizes
from sunfirm.model import economics
from sunfirm.model.goal import Measure, step_sets_of
from sunfirm.model.plant_model import build_model
from sunfirm.model.pricing import PriceList, assess
from sunfirm.model.problem import Problem
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.optimise import optimise, with_unproven_warning
from sunfirm.optimiser.search import PlanAndBound
from sunfirm.results.bound import with_bound
from sunfirm.results.floors_table import with_marginal_costs
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.scenario.editing import at_tariff
from sunfirm.solvers.workers import Workers

_MOST_ITERATIONS = 10
_FIRST_GAP = 0.03  # the first solve only has to find a price near the answer
_SHARE_OF_GAP = 0.9


def least_ratio_result(problem: Problem, controls: Controls, workers: Workers, method: str) -> Result:
    scenario, for_tariff = problem.scenario, problem.scenario.goal.objective == "min_tariff"
    price, gap = problem.typical_price, max(_FIRST_GAP, controls.gap)
    best: tuple[float, Incumbent, PlanAndBound] | None = None
    bound = -math.inf
    for _ in range(_MOST_ITERATIONS):
        controls.tell(
            f"trying {price:,.2f} per MWh", gap=None if best is None or bound < 0 else 1 - bound / best[0]
        )
        trial = (
            replace(problem, scenario=at_tariff(scenario, price))
            if for_tariff
            else _with_export_value(problem, price)
        )
        try:
            found, outcome = optimise(trial, replace(controls, gap=gap, listener=None), workers)
        except NoPlanError:
            if best is None:
                raise
            break
        accounts = assess(scenario, problem.profiles, problem.timeline, found.plan)[0]
        ratio = accounts.tariff_per_mwh if for_tariff else accounts.lcoe_per_mwh
        improved = ratio is not None and (best is None or ratio < best[0] - 1e-9 * abs(best[0]))
        if ratio is not None and improved:
            best = ratio, found, outcome
        if best is None:
            price *= 3  # nothing was worth building
            continue
        fewest_mwh = _fewest_mwh(trial, best[0])
        bound = max(bound, _ratio_bound(trial, price, -outcome.bound, fewest_mwh))
        allowed = _SHARE_OF_GAP * controls.gap * abs(best[0])
        # Where a plant may be as small as it likes, only a price at which none pays proves anything.
        next_price = best[0] if fewest_mwh > 0 else best[0] - allowed
        next_gap = min(
            allowed * (fewest_mwh or accounts.annual_export_mwh) / (found.scale or 1.0), _FIRST_GAP
        )
        stalled = abs(next_price - price) <= allowed / 4 and gap <= 1.25 * next_gap
        if best[0] - bound <= controls.gap * abs(best[0]) or stalled or outcome.timed_out:
            break
        price, gap = next_price, next_gap
    if best is None:
        raise NoPlanError(
            f"goal.objective: no plant that {'delivers' if for_tariff else 'exports'} anything was found"
        )
    ratio, found, outcome = best
    result = replace(make_result(scenario, problem.profiles, found.plan, method), objective=ratio)
    result = with_marginal_costs(result, (outcome.relaxation or found.estimate).marginal_costs)
    outcome = replace(outcome, timed_out=controls.seconds_left <= 0)
    return with_unproven_warning(
        with_bound(result, bound, controls.gap, 1e-6 * problem.typical_price), outcome, controls.gap
    )


def _with_export_value(problem: Problem, lcoe_per_mwh: float) -> Problem:
    return replace(
        problem, export_value=lcoe_per_mwh * economics.levelised_output_factor(problem.scenario.finance)
    )


def _ratio_bound(trial: Problem, price: float, most_profit: float, fewest_mwh: float) -> float:
    if most_profit <= trial.noise:
        return price
    return price - most_profit / fewest_mwh if fewest_mwh > 0 else -math.inf


def _fewest_mwh(trial: Problem, best_ratio: float) -> float:
    """The least by which a year's profit rises with the price, for any plant that could beat the best."""
    scenario, hours = trial.scenario, trial.timeline.hours_a_year
    levelised = economics.levelised_output_factor(scenario.finance)
    for_tariff = trial.revenue_weight > 0
    counted = [Measure.NET_DELIVERY] if for_tariff else [Measure.NET_DELIVERY, Measure.NET_EXPORT]
    asked_mwh = [
        sets.requirement.share * float(sets.sums(sets.basis_mw).sum())
        for sets in step_sets_of(scenario, trial.profiles, trial.timeline)
        if sets.requirement.measure in counted and sets.requirement.penalty_per_mwh is None
    ]
    fewest_mwh = levelised * max(asked_mwh, default=0.0)
    if not for_tariff:  # a plant must export enough to carry the capital of its least sizes
        smallest = PlantSizes({name: span.least for name, span in trial.spans.items()})
        least_cost = economics.annual_cost(scenario.finance, PriceList.of(scenario).capex(smallest), 0.0)
        return max(fewest_mwh, least_cost / best_ratio if best_ratio > 0 else 0.0)
    # Purchases may cost the tariff too. They do not degrade, and a floor nets only those in its window.
    model = build_model(trial)
    most_bought_mwh = float(
        model.programme.largest(model.flows["import_mw"])
        @ (hours * (trial.profiles.or_zeros(trial.profiles.demand_mw) > 0))
    )
    yearly_mwh = (trial.coverage or 0.0) * trial.annual_demand_mwh
    return max(fewest_mwh - most_bought_mwh, levelised * yearly_mwh - (1 - levelised) * most_bought_mwh, 0.0)
