"""Keeps the best plan of a given plant, and tries other plans and schedules against it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sunfirm.components.catalogue import units_of
from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.core.plan import Plan
from sunfirm.model.extraction import extract_plan
from sunfirm.model.goal import StepSets, judge
from sunfirm.model.goal_rows import shortfall_price_of
from sunfirm.model.plant_model import PlantModel, build_model
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.milp_windows import MilpWindows, WindowEffort
from sunfirm.optimiser.commitment.schedule import respecting_minimum_times
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.fixed_schedule import without_missing_heat
from sunfirm.optimiser.incumbent import audit_faults
from sunfirm.solvers.workers import Workers


class Merit(NamedTuple):
    """Lower is better, so a plan that keeps every term of the scenario comes before any that does not."""

    breaks_a_term: bool
    value: float
    """The programme's objective."""


def merit_of(problem: Problem, plan: Plan) -> Merit:
    """annual cost - weighted revenue + the price of each shortfall, in yearly money."""
    scenario, profiles, timeline = problem.scenario, problem.profiles, problem.timeline
    accounts, verdicts = price_and_judge(scenario, profiles, timeline, plan)
    value = problem.value_of(accounts)
    for requirement in problem.requirements:
        if requirement.penalty_per_mwh is None:
            (verdict,) = judge([StepSets.of(requirement, scenario, profiles, timeline)], plan)
            value += shortfall_price_of(problem, requirement) * float(verdict.short_mwh.sum())
    return Merit(any(verdict.is_broken for verdict in verdicts), value)


_MOST_STEPS_IN_ONE_WINDOW = 170
_NODES_IN_ONE_WINDOW = 1000
_NODES_FOR_A_BOUND = 300
_NODES_FOR_A_SCHEDULE = 20
_MOST_REPAIRS = 8
_NOISE = 1e-5


@dataclass
class PlanImprover:
    problem: Problem
    controls: Controls
    workers: Workers
    plan: Plan

    def __post_init__(self) -> None:
        self.merit = self.judge(self.plan)

    def judge(self, plan: Plan) -> Merit:
        return merit_of(self.problem, plan)

    def model(self, problem: Problem, schedule: Bools | None) -> PlantModel:
        return build_model(problem, schedule, exact=schedule is None)

    @property
    def is_one_window(self) -> bool:
        return len(self.problem.timeline) <= _MOST_STEPS_IN_ONE_WINDOW

    def offer(self, plan: Plan) -> None:
        if (merit := self.judge(plan)) < self.merit and not audit_faults(self.problem, plan):
            self.plan, self.merit = plan, merit

    def follow(self, schedule: Bools) -> None:
        """Offers the best plan with this schedule, less the steps that there is no heat for."""
        problem = self.problem
        schedule = respecting_minimum_times(problem, schedule) if problem.commits else schedule | True
        for _ in range(_MOST_REPAIRS):
            if self.controls.seconds_left <= 0:
                return
            model = self.model(problem, schedule)
            if (
                values := self.controls.wait_for(self.workers.submit(model.programme.matrix_form)).values
            ) is None:
                return
            if (repaired := without_missing_heat(model, values, schedule)) is not None:
                schedule = repaired
                continue
            self.offer(plan := extract_plan(model, values, schedule))
            if problem.barred or not (barred := _barred_by_netting(model, values, plan)):
                return
            problem = replace(problem, barred=barred)

    def improve_schedule(self, days: float, shift_days: float, tolerance: float) -> None:
        """`tolerance` is the yearly money that may be left to gain."""
        if self._windows and self.controls.seconds_left > 0:
            self.controls.tell("improving the schedule, window by window")
            effort = self._effort(days, shift_days, _NODES_FOR_A_SCHEDULE, tolerance)
            schedule = self._windows.improved(self.plan.block_on, effort, self.workers)
            if (schedule != self.plan.block_on).any():
                self.follow(schedule)

    def bound_by_windows(self, days: float, tolerance: float) -> float:
        if not self._windows or self.controls.seconds_left <= 0:
            return -np.inf
        self.controls.tell("raising the bound, window by window")
        relaxation = self.controls.wait_for(
            self.workers.submit(build_model(self.problem).programme.matrix_form)
        )
        effort = self._effort(days, 0, _NODES_FOR_A_BOUND, tolerance)
        bound = self._windows.bound(relaxation, self.plan.block_on, effort)
        # A bound above a checked plan is HiGHS's mistake, and proves nothing.
        return min(bound, self.merit.value) if bound <= self.merit.value + tolerance else -np.inf

    @cached_property
    def _windows(self) -> MilpWindows | None:
        return MilpWindows.of(self.model(self.problem, None), self.controls) if self.problem.commits else None

    def _effort(self, days: float, shift_days: float, nodes: int, tolerance: float) -> WindowEffort:
        return WindowEffort(
            window_of_step=self._window_of_step(days, shift_days),
            nodes=_NODES_IN_ONE_WINDOW if self.is_one_window else nodes,
            tolerance=tolerance,
        )

    def _window_of_step(self, days: float, shift_days: float) -> Ints:
        """Cuts lie just after the sunniest time of day, far from starts, whose cost depends on the past."""
        timeline, profiles = self.problem.timeline, self.problem.profiles
        steps, day = np.arange(len(timeline)), timeline.steps_in(24)
        if self.is_one_window:
            return 0 * steps
        solar = [unit for unit in units_of(self.problem.scenario) if unit.kind.follows_sun]
        sun = sum((profiles.output(unit.profiles[0]) for unit in solar), 0.0 * steps)
        first = int(np.argmax(np.bincount(steps % day, sun))) + timeline.steps_in(2 + 24 * shift_days)
        return np.asarray((steps - first) % len(steps) // round(days * day))


def _barred_by_netting(model: PlantModel, values: Floats, plan: Plan) -> dict[str, Bools]:
    """Where the programme ran two opposite flows at once, each step is held to the plan's direction."""
    barred: dict[str, Bools] = {}
    for one, other in model.problem.opposite_flows:
        both_mw = np.minimum(model.series(one, values), model.series(other, values))
        if both_mw.max() > _NOISE * model.problem.scale_mw:
            barred |= {one: plan[one] <= 0, other: plan[one] > 0}
    return barred


def try_known_plans(improver: PlanImprover, plans: Iterable[Plan]) -> None:
    """After a change of keys a plan may no longer pass the audit, but its schedule is still worth a try."""
    for plan in plans:
        improver.offer(plan)
        if plan is improver.plan or (plan.block_on != improver.plan.block_on).any():
            improver.follow(plan.block_on)
