"""The least tariff or LCOE, by Dinkelbach's iteration.

Each is the price at which a plant's profit is zero, and that profit rises with the price. So a trial price
at which no plant makes a profit is a bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import Plan
from sunfirm.model import economics
from sunfirm.model.plant_model import relaxation_of
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.optimiser.controls import STEERING_GAPS, Controls
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.optimise import optimise, with_unproven_warning
from sunfirm.optimiser.search import PlanAndBound
from sunfirm.results.bound import with_bound
from sunfirm.results.floors_table import with_marginal_costs
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.scenario.editing import at_tariff
from sunfirm.solvers.workers import Workers

_MOST_ITERATIONS = 16
_FIRST_GAP = 0.03  # the first solve only has to find a price near the answer
_SHARE_OF_GAP = 0.9
_OVERSHOOT = 1.25  # the best profit is convex in the price, so a straight line reaches zero too soon


@dataclass(frozen=True)
class _PriceTried:
    price: float
    most_profit: float
    """Proven, for any plant at this price. It is zero where it is within the noise."""
    is_rough: bool


@dataclass(frozen=True)
class _Best:
    ratio: float
    yearly_mwh: float
    """By which its profit rises with the price."""
    found: Incumbent
    outcome: PlanAndBound


def least_ratio_result(problem: Problem, controls: Controls, workers: Workers, method: str) -> Result:
    for_tariff = problem.scenario.goal.objective == "min_tariff"
    price, gap, bound = problem.typical_price, _FIRST_GAP, -math.inf
    best: _Best | None = None
    trials: list[_PriceTried] = []
    for _ in range(_MOST_ITERATIONS):
        so_far = 1 - bound / best.ratio if best and bound > 0 else None
        controls.tell(f"trying {price:,.2f} per MWh", gap=so_far)
        trial = at_trial_price(problem, price)
        try:
            found, outcome = optimise(trial, replace(controls, gap=gap, listener=None), workers)
        except NoPlanError:
            if best is None:
                raise
            break
        most_profit = 0.0 if abs(outcome.bound) <= trial.noise else -outcome.bound
        trials.append(_PriceTried(price, most_profit, is_rough=best is None))
        bound = max(bound, _price_without_profit(problem, trials))
        best = _better_of(problem, best, found, outcome)
        if best is None:
            price *= 3  # nothing was worth building
            continue
        distance = best.ratio - bound
        if distance <= max(controls.gap * abs(best.ratio), _noise_per_mwh(problem)) or outcome.timed_out:
            break
        steering_gap = next(each for each in STEERING_GAPS if distance > each * abs(best.ratio))
        allowed = max(_SHARE_OF_GAP * steering_gap * abs(best.ratio), _noise_per_mwh(problem) / 2)
        if (price := _next_price(best, trials, allowed)) <= bound + allowed / 20:
            break
        gap = min(allowed * best.yearly_mwh / (best.found.scale or 1.0), _FIRST_GAP)
    if best is None:
        raise NoPlanError(
            f"goal.objective: no plant that {'delivers' if for_tariff else 'exports'} anything was found"
        )
    result = ratio_result(problem, best.found.plan, method)
    result = with_marginal_costs(result, (best.outcome.relaxation or best.found.estimate).marginal_costs)
    result = with_bound(result, bound, controls.gap, _noise_per_mwh(problem), best.yearly_mwh)
    outcome = replace(best.outcome, timed_out=controls.seconds_left <= 0)
    return with_unproven_warning(result, outcome, controls.gap)


def ratio_result(problem: Problem, plan: Plan, method: str) -> Result:
    result = make_result(problem.scenario, problem.profiles, plan, method)
    is_lcoe = problem.scenario.goal.objective == "min_lcoe" and result.lcoe_per_mwh is not None
    return replace(result, objective=result.lcoe_per_mwh or 0.0) if is_lcoe else result


def _noise_per_mwh(problem: Problem) -> float:
    return 1e-6 * problem.typical_price


def at_trial_price(problem: Problem, price: float) -> Problem:
    scenario = problem.scenario
    if scenario.goal.objective == "min_tariff":
        return replace(problem, scenario=at_tariff(scenario, price))
    return replace(problem, export_value=price * economics.levelised_output_factor(scenario.finance))


def _better_of(problem: Problem, best: _Best | None, found: Incumbent, outcome: PlanAndBound) -> _Best | None:
    accounts = price_and_judge(problem.scenario, problem.profiles, problem.timeline, found.plan)[0]
    if problem.scenario.goal.objective == "min_tariff":
        ratio, yearly_mwh = accounts.tariff_per_mwh, accounts.tariff_mwh
    else:
        levelised = economics.levelised_output_factor(problem.scenario.finance)
        ratio, yearly_mwh = accounts.lcoe_per_mwh, levelised * accounts.annual_export_mwh
    if ratio is None or (best and ratio >= best.ratio - 1e-9 * abs(best.ratio)):
        return best
    return _Best(ratio, yearly_mwh, found, outcome)


def _next_price(best: _Best, trials: list[_PriceTried], allowed: float) -> float:
    """Just below the best plant's ratio. Once that has failed, where the bound on the profit may be zero."""
    aim = best.ratio - allowed
    failed = [t for t in trials if t.most_profit > 0 and t.price <= aim + allowed / 4 and not t.is_rough]
    if not failed:
        return aim
    lowest = min(failed, key=lambda trial: trial.price)
    return lowest.price - _OVERSHOOT * 2.0 ** (len(failed) - 1) * lowest.most_profit / best.yearly_mwh


def _price_without_profit(problem: Problem, trials: list[_PriceTried]) -> float:
    """The highest price at which no plant is proven to make a profit.

    Where each plan's profit is linear between two trials, it lies below the chord of their two bounds.
    """
    losing = [trial for trial in trials if trial.most_profit <= 0]
    if not losing:
        return -math.inf
    low = max(losing, key=lambda trial: trial.price)
    above = [trial for trial in trials if trial.price > low.price and math.isfinite(trial.most_profit)]
    if not above or not -math.inf < low.most_profit < 0:
        return low.price

    def crossing(high: _PriceTried) -> float:
        return low.price - low.most_profit * (high.price - low.price) / (high.most_profit - low.most_profit)

    high = max(above, key=crossing)
    return crossing(high) if _is_linear_between(problem, low.price, high.price) else low.price


def _is_linear_between(problem: Problem, low: float, high: float) -> bool:
    """A purchase may cost the greater of its own price and the tariff. Such a bend shows half-way."""
    if problem.scenario.goal.objective != "min_tariff":
        return True
    prices = (low, (low + high) / 2, high)
    first, middle, last = (relaxation_of(at_trial_price(problem, price)).cost for price in prices)
    return first.shape == middle.shape == last.shape and np.allclose(first + last, 2 * middle, rtol=1e-9)
