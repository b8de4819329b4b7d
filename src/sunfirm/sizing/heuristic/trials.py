"""Tries one plant after another under the strategy, and keeps the best."""

import time
from dataclasses import dataclass, replace

import numpy as np

from sunfirm.core.arrays import Ints
from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import Plan, PlantSizes, missed_terms
from sunfirm.core.profiles import Profiles
from sunfirm.model.goal import COVERAGE_KEY, judge, step_sets_of
from sunfirm.model.net_delivery import Deduction
from sunfirm.model.pricing import price_plan
from sunfirm.operation.optimal.best_plan import best_operation
from sunfirm.operation.rolling.forecasts import forecaster
from sunfirm.operation.rules.simulation import OperatingContext
from sunfirm.operation.strategies import simulate
from sunfirm.optimiser.controls import Controls
from sunfirm.scenario.demands import ELECTRIC_DEMAND
from sunfirm.scenario.editing import with_sizes
from sunfirm.scenario.given_plant import with_purpose
from sunfirm.sizing.heuristic.space import Space

_WORST = 1e30
_SECONDS_BETWEEN_NEWS = 1.0


@dataclass(frozen=True, kw_only=True)
class Trial:
    sizes: PlantSizes
    annual_cost: float
    annual_export_mwh: float
    lcoe_per_mwh: float | None
    tariff_per_mwh: float | None
    annual_revenue: float | None
    npv: float | None
    coverage: float | None
    """Net of purchases; of the worst year where the goal is for every year."""
    merit: float
    """Lower is better."""
    missed: tuple[str, ...]
    """The terms of the goal that it misses, in words."""
    violation: float
    """Zero for a plant that keeps every limit and meets every goal."""

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.merit


class SearchOver(Exception):
    """The plants or the time are used up."""


class Trials:
    def __init__(self, space: Space, most: int, controls: Controls) -> None:
        self.space, self.most, self.controls = space, most, controls
        self.best: Trial | None = None
        self.path: list[tuple[int, Trial]] = []
        """Each plant that was the best so far, after the number of plants tried until then."""
        self._told = time.monotonic()
        self._tried: dict[PlantSizes, Trial] = {}
        self._scenario, whole = space.problem.scenario, space.problem.profiles
        self._foresee_whole = forecaster(self._scenario, whole)[0]
        # Chosen days are run twice and counted the second time, so that their stores start as they end.
        self._steps, counted = np.arange(len(whole)), np.ones(len(whole))
        if days := self._scenario.search.days:
            day_of_step = (self._steps * whole.step_hours / 24 + 1e-9).astype(int) + 1
            self._steps = np.tile(np.flatnonzero(np.isin(day_of_step, days)), 2)
            counted = np.repeat([0.0, 2.0], len(self._steps) // 2)
        self._context = OperatingContext.of(with_purpose(self._scenario), whole.take(self._steps))
        timeline, profiles = self._context.timeline, self._context.profiles
        self._timeline = replace(timeline, hours_a_year=timeline.hours_a_year * counted)
        self._step_sets = step_sets_of(self._scenario, profiles, self._timeline)

    def __len__(self) -> int:
        return len(self._tried)

    def of(self, sizes: PlantSizes) -> Trial:
        """Raises `SearchOver` in place of one trial too many."""
        if sizes in self._tried:
            return self._tried[sizes]
        if len(self) >= self.most or self.controls.seconds_left <= 0:
            raise SearchOver
        try:
            trial = self._tried[sizes] = self._judged(self._operate(sizes))
        except NoPlanError:
            if self.controls.seconds_left > 0:
                raise
            raise SearchOver from None
        if self.best is None or trial.rank < self.best.rank:
            self.best = trial
            self.path.append((len(self), trial))
        if time.monotonic() > self._told + _SECONDS_BETWEEN_NEWS:
            self._told = time.monotonic()
            shown = self.best.npv if self._scenario.goal.objective == "max_npv" else self.best.annual_cost
            self.controls.tell(f"tried {len(self):,} plants", None if self.best.violation else shown)
        return trial

    def _foresee(self, steps: Ints, issued: Ints) -> Profiles:
        return self._foresee_whole(self._steps[steps], np.maximum(self._steps[steps] - (steps - issued), 0))

    def _operate(self, sizes: PlantSizes) -> Plan:
        context, quietly = self._context, replace(self.controls, listener=None)
        if self._scenario.operation.strategy == "optimal":
            return best_operation(with_sizes(context.scenario, sizes), context.profiles, quietly)[1].plan
        return simulate(context, sizes, self._foresee, quietly).plan()

    def _judged(self, plan: Plan) -> Trial:
        """The figures of `make_result` without its audit and tables, which take longer than a rule."""
        profiles, hours = self._context.profiles, self._timeline.hours_a_year
        verdicts = judge(self._step_sets, plan)
        accounts = price_plan(self.space.prices, profiles, self._timeline, plan, verdicts)
        missed = [verdict for verdict in verdicts if verdict.is_broken]
        coverage = next((v.term.reached for v in verdicts if v.sets.requirement.key == COVERAGE_KEY), None)
        if coverage is None and profiles.demand_mw is not None and (demand_mwh := profiles.demand_mw @ hours):
            taken_off_mw = Deduction.of(self._scenario, ELECTRIC_DEMAND).mw(plan.__getitem__)
            coverage = float((plan["delivered_mw"] - taken_off_mw) @ hours / demand_mwh)
        merit = {
            "min_cost": accounts.annual_cost,
            "max_npv": -(accounts.npv or 0.0),
            "min_lcoe": accounts.lcoe_per_mwh,
            "min_tariff": accounts.tariff_per_mwh,
        }[self._scenario.goal.objective]
        shortfall = sum(
            float(verdict.short_mwh.sum() / (verdict.basis_mwh.sum() or 1.0)) for verdict in missed
        )
        return Trial(
            sizes=plan.sizes,
            annual_cost=accounts.annual_cost,
            annual_export_mwh=accounts.annual_export_mwh,
            lcoe_per_mwh=accounts.lcoe_per_mwh,
            tariff_per_mwh=accounts.tariff_per_mwh,
            annual_revenue=accounts.annual_revenue,
            npv=accounts.npv,
            coverage=coverage,
            merit=_WORST if merit is None else merit,
            missed=tuple(missed_terms(verdict.term for verdict in missed)),
            violation=self.space.excess(plan.sizes) + shortfall,
        )
