"""A window cannot see a whole period, so it works towards a share by a price on every MWh that counts.

The price holds for as long as the period's share has not been reached.
"""

from dataclasses import replace

import numpy as np

from sunfirm.components.catalogue import source_rating_mw
from sunfirm.core.arrays import Floats, Ints
from sunfirm.model.goal import COVERAGE_KEY, HEAT_COVERAGE_KEY, Measure, StepSets
from sunfirm.model.goal_rows import shortfall_price_of
from sunfirm.model.problem import Problem
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND
from sunfirm.scenario.given_plant import runs_for_coverage


class TermPrices:
    """Keeps the account of each term as the steps are carried out."""

    def __init__(self, problem: Problem, simulation: Simulation, commit_steps: int) -> None:
        self._problem, self._simulation = problem, simulation
        scenario, profiles = problem.scenario, simulation.context.profiles
        timeline = replace(
            simulation.context.timeline, hours_a_year=np.full(len(profiles), profiles.step_hours)
        )
        self._commit_hours = commit_steps * profiles.step_hours
        self._whole_demands = [
            Measure.NET_DELIVERY if kind is ELECTRIC_DEMAND else Measure.HEAT_DELIVERY
            for kind in DEMAND_KINDS
            if runs_for_coverage(scenario, kind)
        ]
        self._shares = [
            StepSets.of(part, scenario, profiles, timeline)
            for part in problem.requirements
            if part.measure in (Measure.NET_DELIVERY, Measure.HEAT_DELIVERY)
            and part.each != "step"
            and not (part.key in (COVERAGE_KEY, HEAT_COVERAGE_KEY) and part.measure in self._whole_demands)
        ]
        floors = [
            StepSets.of(part, scenario, profiles, timeline) for part in problem.requirements if part.is_floor
        ]
        self._floors = [sets for sets in floors if sets.outside_share.any()]
        # Purchases count against a share, so one is safe only once it also covers those that may yet come.
        weather, machine = simulation.weather, simulation.machine
        self._most_own_use_mw = weather.fixed_own_use_mw + weather.standing_loss_mw + machine.warm_keeping_mw
        self._lacking_mwh = [  # with a last entry for the steps that are in no period
            np.append(
                sets.sums(
                    sets.requirement.share * sets.basis_mw + self._most_own_use_mw * sets.deduction.purchases
                ),
                -np.inf,
            )
            for sets in self._shares
        ]
        self._may_curtail_mwh = 0.0

    def in_window(self, first: int, steps: int) -> dict[Measure, Floats]:
        return self.in_steps(np.arange(first, first + steps))

    def in_steps(self, view: Ints) -> dict[Measure, Floats]:
        """Per MWh, in each step. Prices add up, so that the hours of a floor come before the others."""
        problem, sizes, steps = self._problem, self._simulation.sizes, len(view)
        prices = {measure: np.full(steps, problem.shortfall_price) for measure in self._whole_demands}
        may_buy_mwh = self._simulation.machine.import_limit_mw * self._commit_hours
        for sets, lacking_mwh in zip(self._shares, self._lacking_mwh, strict=True):
            is_open = lacking_mwh[sets.period_of_step[view]] + may_buy_mwh * sets.deduction.purchases > 1e-9
            price = min(shortfall_price_of(problem, sets.requirement), problem.shortfall_price)
            measure = sets.requirement.measure
            prices[measure] = prices.get(measure, 0.0) + price * sets.weight[view] * is_open
        for sets in self._floors:  # what is stored now may be taken off any later period, met so far or not
            price = min(shortfall_price_of(problem, sets.requirement), problem.shortfall_price)
            later = Measure.STORED_FOR_LATER
            prices[later] = prices.get(later, 0.0) + price * sets.outside_share[view]
        is_capped = problem.scenario.goal.max_curtailment is not None
        if (
            is_capped
            and self._may_curtail_mwh < source_rating_mw(problem.scenario, sizes) * self._commit_hours
        ):
            prices[Measure.USED_POWER] = np.full(steps, problem.shortfall_price)
        return prices

    def record(self, first: int, steps: int) -> None:
        """Takes in steps that have been carried out."""
        simulation, view = self._simulation, slice(first, first + steps)
        for sets, lacking_mwh in zip(self._shares, self._lacking_mwh, strict=True):
            if sets.requirement.measure is Measure.NET_DELIVERY:
                gained_mw = simulation.delivered_mw(view)
            else:
                gained_mw = simulation.series("heat_delivered_mw")[view]
            gained_mw = gained_mw + self._most_own_use_mw[view] * sets.deduction.purchases
            gained_mw -= sets.deduction.mw(lambda name: simulation.series(name, view))
            np.subtract.at(lacking_mwh, sets.period_of_step[view], gained_mw * sets.hours[view])
        if (cap := self._problem.scenario.goal.max_curtailment) is not None:
            spare_mw = cap * simulation.weather.supply_mw[view] - simulation.series("unused_mw")[view]
            self._may_curtail_mwh += float(spare_mw.sum()) * simulation.machine.step_hours
