"""Where revenue is not the objective, it chooses among the plans that are equally good."""

from dataclasses import dataclass, replace

import numpy as np

from sunfirm.components.base.span import Span
from sunfirm.core.arrays import Bools
from sunfirm.core.plan import Plan
from sunfirm.model.plant_model import PlantModel, build_model
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.improvement import Merit, PlanImprover, merit_of
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.scenario.demands import DEMAND_KINDS, has_revenue
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.given_plant import runs_for_coverage
from sunfirm.solvers.expression import Expression
from sunfirm.solvers.workers import Workers

_TIE = 2e-6  # of the objective, or of a demand: the solvers tell no smaller difference
_PRICE_OF_EXCESS = 1e3  # in revenue, for each unit by which the objective gets worse
_REVENUE_TOLERANCE = 1e-3
_WINDOW_DAYS = 2


def with_best_revenue(
    problem: Problem, best: Incumbent, controls: Controls, workers: Workers, in_windows: bool = False
) -> Incumbent:
    """The plan that earns most with the same sizes, no worse an objective, and no less coverage.

    On more than about a week the on/off schedule is kept, unless `in_windows`.
    """
    if problem.revenue_weight or problem.export_value or not has_revenue(problem.scenario):
        return best
    controls.tell("choosing the plan that earns most")
    spans = {name: Span.at(best.plan.sizes[name]) for name in problem.spans}
    given = replace(problem, spans=spans, limits=frozenset())
    earning = replace(given, scenario=with_keys(problem.scenario, "goal", objective="max_npv"))
    improver = _TieBreaker(
        earning, controls, workers, best.plan, given, best.plan, merit_of(given, best.plan)
    )
    improver.follow(best.plan.block_on)
    if in_windows or improver.is_one_window:
        improver.improve_schedule(_WINDOW_DAYS, 0, _REVENUE_TOLERANCE * improver.revenue_scale)
    return replace(best, plan=improver.plan)


@dataclass
class _TieBreaker(PlanImprover):
    """Its `problem` is the plant run for revenue, and `original` is what must not get worse."""

    original: Problem
    first_plan: Plan
    first_merit: Merit

    @property
    def revenue_scale(self) -> float:
        return abs(self.first_merit.value - self.merit.value) + self.problem.noise

    def judge(self, plan: Plan) -> Merit:
        merit, first = merit_of(self.original, plan), self.first_merit
        is_worse = merit > Merit(
            first.breaks_a_term, first.value + _TIE * abs(first.value) + self.problem.noise
        )
        return Merit(is_worse, merit_of(self.problem, plan).value)

    def model(self, problem: Problem, schedule: Bools | None) -> PlantModel:
        """The programme for revenue, with the original objective held by a row."""
        model = build_model(problem, schedule, exact=schedule is None)
        programme, flows, hours = model.programme, model.flows, problem.timeline.hours_a_year
        form = programme.matrix_form()
        priced = np.flatnonzero(form.cost)
        objective = (
            Expression(priced[None, :], form.cost[None, priced], np.array([form.offset])) + model.revenue
        )
        first_value = self.first_merit.value
        # Each limit may be passed at a price, so that the programme has an interior.
        excess = programme.variables(
            "objective_excess", 1, 0.0, abs(first_value) + problem.noise, form.cost_unit
        )
        programme.require("objective_held", objective - excess <= first_value)
        programme.minimise(excess * _PRICE_OF_EXCESS)
        for kind in DEMAND_KINDS:
            if runs_for_coverage(self.original.scenario, kind) and not problem.may_fall_short:
                reached_mwh = float(self.first_plan[kind.delivered] @ hours)
                unit_mwh = form.cost_unit / problem.typical_price
                less_mwh = programme.variables(f"{kind.key}_given_up", 1, 0.0, reached_mwh, unit_mwh)
                programme.require(
                    f"{kind.key}_held", (flows[kind.delivered] * hours).total() + less_mwh >= reached_mwh
                )
                programme.minimise(less_mwh * problem.shortfall_price)
        return model
