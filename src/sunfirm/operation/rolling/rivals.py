"""The controller runs the rules beside its plans, and follows a rule while it has fallen behind that rule.

So a forecast that misleads, or a horizon that is too short, can cost only a small share of the whole run.
"""

from dataclasses import dataclass, replace

import numpy as np

from sunfirm.components.power_block.starts import start_cost_per_mw
from sunfirm.core.arrays import Floats
from sunfirm.model.block_backup import BACKUP_HEAT
from sunfirm.model.goal import COVERAGE_KEY, HEAT_COVERAGE_KEY, Measure, StepSets, coverage_requirement
from sunfirm.model.goal_rows import shortfall_price_of
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.outlooks import Outlooks, backup_savings
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.given_plant import runs_for_coverage

_REVIEWS = 50
_LEAST_HOURS_BETWEEN_REVIEWS = 48.0
_HOURS_ON_TRIAL = 168.0  # one unlucky day must not put an end to the plans
_HOURS_OF_A_NIGHT = 16.0
# The plans may lose this share of the whole run, and as much again of the part that is over.
_MAY_LOSE = 0.001


@dataclass
class _Score:
    """What one way to run the plant has reached so far."""

    simulation: Simulation
    lacking_mwh: list[Floats]
    """For each term, by period. The last entry is for the steps in no period."""
    margin: float = 0.0
    turnover: float = 0.0
    exported_mwh: float = 0.0


class Rivals:
    def __init__(self, problem: Problem, simulation: Simulation, spare_hours: float) -> None:
        """A plan sees `spare_hours` beyond the part that is carried out."""
        context, scenario = simulation.context, problem.scenario
        profiles, self._problem = context.profiles, problem
        self._steps_between = max(
            len(profiles) / _REVIEWS, _LEAST_HOURS_BETWEEN_REVIEWS / profiles.step_hours
        )
        self._next_review = max(_HOURS_ON_TRIAL / profiles.step_hours, self._steps_between)
        self._reviewed, self._own = 0, _Score(simulation, [])
        self._leader: Simulation | None = None
        self._blind_steps = round(24 / profiles.step_hours) * (
            scenario.operation.forecast.kind == "persistence"
        )
        self._rules: list[_Score] = []
        if len(profiles) <= self._next_review and not self._blind_steps:
            return
        if scenario.operation.forecast.kind == "perfect" and spare_hours < _HOURS_OF_A_NIGHT:
            # Such plans keep no reserve for a night that they cannot see, and that is no matter of luck.
            self._next_review = _LEAST_HOURS_BETWEEN_REVIEWS / profiles.step_hours
        aims = [kind for kind in DEMAND_KINDS if runs_for_coverage(scenario, kind)]
        self._runs_for_money = not aims
        wholes = [coverage_requirement(kind, 1.0, None) for kind in aims]
        replaced = {COVERAGE_KEY if kind is ELECTRIC_DEMAND else HEAT_COVERAGE_KEY for kind in aims}
        terms = [
            part
            for part in problem.requirements
            if part.key not in replaced and part.measure not in (Measure.SERVED_DEMAND, Measure.SERVED_HEAT)
        ]
        timeline = replace(context.timeline, hours_a_year=np.full(len(profiles), profiles.step_hours))
        self._terms = [StepSets.of(part, scenario, profiles, timeline) for part in wholes + terms]
        self._savings = [backup_savings(problem, simulation, profiles, kind) for kind in DEMAND_KINDS]
        self._export_values = problem.export_values(context.grid)
        self._costs = Outlooks.of(problem, simulation, profiles.take(np.arange(1))).whole
        self._backup_cost = simulation.backup.cost_per_mwh + np.zeros(len(profiles))
        for rule in ("firm", "pv-first"):  # firm may not look ahead on the real weather here
            ruled = with_keys(scenario, "operation", strategy=rule, keep_on_hours=0.0)
            self._rules.append(_Score(simulation.under(ruled).follow_rule(), []))
        for score in (self._own, *self._rules):
            score.lacking_mwh = [np.zeros(sets.period_of_step.max() + 2) for sets in self._terms]

    def leader_before(self, step: int) -> Simulation | None:
        """The rule to follow from this step, if any. It is judged by the steps before it alone.

        Until there is a day to repeat, `persistence` foresees nothing, and a rule is better than a plan.
        """
        if step < self._blind_steps:
            firm, pv_first = self._rules
            return (pv_first if self._problem.revenue_weight else firm).simulation
        if step >= self._next_review:
            for score in (self._own, *self._rules):
                self._add(score, slice(self._reviewed, step))
            self._reviewed, self._next_review = step, step + self._steps_between
            lead, rule = max(
                ((self._lead(rule, step), rule) for rule in self._rules), key=lambda pair: pair[0]
            )
            may_lose = _MAY_LOSE * (1 + len(self._own.simulation.conditions) / step)
            self._leader = rule.simulation if lead > may_lose else None
        return self._leader

    def _lead(self, rule: _Score, step: int) -> float:
        """As a share of the energy or the money so far. The terms come first. Stored energy is not lost."""
        (short_mwh, margin), (rule_short_mwh, rule_margin) = self._standing(self._own), self._standing(rule)
        saved_mwh = max(self._own.simulation.stored_mwh(step) - rule.simulation.stored_mwh(step), 0.0)
        asked_mwh = max((sets.basis_mw[:step].sum() for sets in self._terms), default=0.0)
        energy_mwh = max(asked_mwh * rule.simulation.machine.step_hours, rule.exported_mwh, 1e-9)
        lead = max(short_mwh - saved_mwh - rule_short_mwh, 0.0) / energy_mwh
        if self._runs_for_money and rule_short_mwh <= short_mwh:
            lost = rule_margin - margin + max(self._penalties_to_come(rule, step), 0.0)
            lead = max(lead, lost / max(rule.turnover, 1e-9) - saved_mwh / energy_mwh)
        return float(lead)

    def _penalties_to_come(self, rule: _Score, step: int) -> float:
        """What the plans may yet pay beyond the rule, since a period's surplus so far may not last."""
        more = 0.0
        for sets, own_mwh, rule_mwh in zip(self._terms, self._own.lacking_mwh, rule.lacking_mwh, strict=True):
            if sets.requirement.penalty_per_mwh is not None and sets.requirement.each != "step":
                is_ahead = np.arange(len(sets.basis_mw)) >= step
                asked_mwh = sets.sums(sets.requirement.share * sets.basis_mw * is_ahead)
                own, ruled = (np.clip(-mwh[:-1], 0.0, asked_mwh).sum() for mwh in (own_mwh, rule_mwh))
                more += (ruled - own) * shortfall_price_of(self._problem, sets.requirement)
        return float(more)

    def _standing(self, score: _Score) -> tuple[float, float]:
        """What the terms without a penalty lack, and the margin after the penalties."""
        short_mwh, margin = 0.0, score.margin
        for sets, lacking_mwh in zip(self._terms, score.lacking_mwh, strict=True):
            mwh = float(np.maximum(lacking_mwh[:-1], 0.0).sum())
            if sets.requirement.penalty_per_mwh is None:
                short_mwh += mwh
            else:
                margin -= mwh * shortfall_price_of(self._problem, sets.requirement)
        return short_mwh, margin

    def _add(self, score: _Score, view: slice) -> None:
        simulation, hours = score.simulation, score.simulation.machine.step_hours
        score.exported_mwh += hours * simulation.series("export_mw", view).sum()
        for sets, lacking_mwh in zip(self._terms, score.lacking_mwh, strict=True):
            lack_mw = _lack_mw(simulation, sets, view)
            np.add.at(lacking_mwh, sets.period_of_step[view], lack_mw * sets.hours[view])
        if self._runs_for_money:
            earned, spent = self._money(simulation, view)
            score.margin += earned - spent
            score.turnover += max(abs(earned), abs(spent))

    def _money(self, simulation: Simulation, view: slice) -> tuple[float, float]:
        """What is earned and what is spent, as the objective counts them."""
        context, costs, weather = simulation.context, self._costs, simulation.weather
        delivered_mw, bought_mw = simulation.delivered_mw(view), simulation.series("import_mw", view)
        delivery_value, sale_value = self._export_values
        sold_mw = simulation.series("export_mw", view) - delivered_mw
        earned = delivery_value[view] @ delivered_mw + sale_value[view] @ sold_mw
        spent = (
            context.grid.import_price[view] @ bought_mw
            + self._backup_cost[view] @ simulation.series(BACKUP_HEAT, view)
            + costs.block_cost_per_mwh * simulation.series("block_mw", view).sum()
            + costs.battery_cost_per_mwh * simulation.series("battery_discharge_mw", view).sum()
        )
        unused_mw = simulation.series("unused_mw", view)
        for source in sorted(weather.sources, key=lambda source: -source.cost_per_mwh):
            spent += source.cost_per_mwh * np.maximum(source.power_mw[view] - unused_mw, 0.0).sum()
            unused_mw = np.maximum(unused_mw - source.power_mw[view], 0.0)
        given = (
            delivered_mw - bought_mw * context.scenario.market.off_grid,
            simulation.series("heat_delivered_mw", view),
        )
        for (corners_mw, savings), given_mw in zip(self._savings, given, strict=True):
            rises = np.diff(savings[:, view], axis=0, prepend=0.0)
            spent += (rises * np.maximum(corners_mw[:, view] - given_mw, 0.0)).sum()
        starting = 0.0
        if block := context.scenario.power_block:
            steps_off = simulation.steps_off_before_starts(view)
            starting = start_cost_per_mw(block, context.timeline, steps_off).sum() * simulation.sizes.block_mw
        hours = simulation.machine.step_hours
        return float(earned * hours), float(spent * hours + starting)


def _lack_mw(simulation: Simulation, sets: StepSets, view: slice) -> Floats:
    share, measure = sets.requirement.share, sets.requirement.measure
    if measure is Measure.USED_POWER:
        return simulation.series("unused_mw", view) - (1 - share) * simulation.weather.supply_mw[view]
    if measure is Measure.NET_DELIVERY:
        given_mw = simulation.delivered_mw(view)
    else:
        given_mw = simulation.series(
            "export_mw" if measure is Measure.NET_EXPORT else "heat_delivered_mw", view
        )
    return (
        share * sets.basis_mw[view] - given_mw + sets.deduction.mw(lambda name: simulation.series(name, view))
    )
