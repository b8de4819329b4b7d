"""The goal's requirements in the programme. Each may be missed at a price, so every programme is feasible."""

import re
from dataclasses import dataclass

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.core.arrays import Floats
from sunfirm.model.economics import levelising_factor
from sunfirm.model.goal import COVERAGE_KEY, HEAT_COVERAGE_KEY, Measure, Requirement, StepSets
from sunfirm.model.net_delivery import Deduction, carried_into_window_mw
from sunfirm.model.problem import Problem
from sunfirm.scenario.demands import ELECTRIC_DEMAND
from sunfirm.scenario.sections.contract import tariff_of
from sunfirm.solvers.expression import ZERO, Expression

SHORTFALL_PREFIX = "shortfall"
"""Begins the name of each variable by which a requirement is missed."""
KEPT = "kept_mw"

# A MWh in a single step can cost a MW of capacity for a whole year, so missing it must cost more.
_PRICE_RATIO_OF_PERIOD = {"step": 100.0, "day": 50.0}
_OTHER_PRICE_RATIO = 10.0
_ELECTRIC_MEASURES = (Measure.NET_DELIVERY, Measure.NET_EXPORT)


@dataclass(frozen=True, kw_only=True)
class RequirementRows:
    sets: StepSets
    short_mwh: Expression
    """A year's MWh by which each period is missed."""
    rows: slice | None = None
    """In MW for each step if the periods are steps, and otherwise in MWh a year for each period."""
    cuts: tuple[slice, ...] = ()
    """Further rows for each step, which ask for their MW times `block_off`."""
    block_off: Expression = ZERO

    def marginal_costs(self, values: Floats, duals: Floats) -> Floats:
        """For each period: the rise of the objective per MWh more that is asked."""
        if self.rows is None:
            return np.zeros(len(self.short_mwh))
        costs = np.maximum(duals[self.rows], 0)
        for cut in self.cuts:
            costs += np.maximum(duals[cut], 0) * self.block_off.at(values)
        inside = self.sets.period_of_step >= 0
        return costs[inside] / self.sets.hours[inside] if self.sets.requirement.each == "step" else costs


def shortfall_price_of(problem: Problem, requirement: Requirement) -> float:
    """Per MWh by which the requirement is missed: its penalty, or a price that rules missing it out."""
    if (times := requirement.penalty_times_tariff) is not None and problem.counts_money:
        tariff = tariff_of(problem.scenario.market)  # a trial's, or unknown where a controller runs the plant
        levelised = levelising_factor(problem.scenario.finance, "revenue")
        return times * levelised * max(problem.typical_price if tariff is None else tariff, 0.0)
    if requirement.penalty_per_mwh is not None:
        return requirement.penalty_per_mwh if problem.counts_money else 0.0
    if requirement.key in (COVERAGE_KEY, HEAT_COVERAGE_KEY):
        return problem.shortfall_price
    if requirement.measure is Measure.NET_EXPORT:
        return problem.shortfall_price * _OTHER_PRICE_RATIO
    return problem.shortfall_price * _PRICE_RATIO_OF_PERIOD.get(requirement.each or "", _OTHER_PRICE_RATIO)


def add_requirement(builder: Builder, problem: Problem, requirement: Requirement) -> RequirementRows:
    """sum(measure) + shortfall >= share * sum(basis), in MWh a year (Pilotti et al. eq. 37)."""
    sets = StepSets.of(requirement, problem.scenario, problem.profiles, problem.timeline)
    price, asks = shortfall_price_of(problem, requirement), sets.period_of_step >= 0
    name = re.sub(r"^\w+\.|_mw$|\W", "", requirement.key)  # such as floors0
    slack_name = f"{SHORTFALL_PREFIX if requirement.penalty_per_mwh is None else 'penalised'}_{name}"
    if not asks.any():
        return RequirementRows(sets=sets, short_mwh=Expression.of(np.zeros(0)))
    if requirement.measure in (Measure.SERVED_DEMAND, Measure.SERVED_HEAT):
        unserved_mw = builder.flows[requirement.demand_kind.unserved]
        builder.penalise(unserved_mw, price)
        return RequirementRows(sets=sets, short_mwh=(unserved_mw * sets.hours).sums(sets.period_of_step))

    lack_mw = _lack_mw(builder, name, sets)
    if requirement.each == "step":
        short_mw = builder.series(slack_name, lack_mw * asks.astype(float))
        rows = builder.require(name, short_mw >= lack_mw, asks)
        builder.penalise(short_mw, price * sets.weight * sets.penalty_drift)
        short_mwh = (short_mw * sets.hours).sums(sets.period_of_step)
        block_off = 1.0 - builder.flows["block_on"]
        needs_cuts = problem.commits and builder.relaxed and requirement.measure in _ELECTRIC_MEASURES
        cuts = _add_block_off_cuts(builder, name, sets, short_mw, block_off) if needs_cuts else ()
        return RequirementRows(sets=sets, short_mwh=short_mwh, rows=rows, cuts=cuts, block_off=block_off)

    lack_mwh = (lack_mw * sets.hours).sums(sets.period_of_step)
    most_mwh = np.maximum(builder.programme.largest(lack_mwh), 0)
    unit_mwh = builder.flow_unit * float(problem.timeline.hours_a_year.mean())
    if requirement.key in (COVERAGE_KEY, HEAT_COVERAGE_KEY):
        # One share for all years, so that an infeasible goal is met as nearly as can be in the worst one.
        basis_mwh = sets.sums(sets.basis_mw)
        most, unit = float((most_mwh / basis_mwh).max()), unit_mwh / basis_mwh.sum()
        short_mwh = builder.programme.variables(slack_name, 1, 0.0, most, unit) * basis_mwh
    else:
        short_mwh = builder.programme.variables(slack_name, len(lack_mwh), 0.0, most_mwh, unit_mwh)
    builder.programme.minimise(short_mwh * (price * sets.drift_of_periods))
    return RequirementRows(sets=sets, short_mwh=short_mwh, rows=builder.require(name, short_mwh >= lack_mwh))


def _add_block_off_cuts(
    builder: Builder, name: str, sets: StepSets, short_mw: Expression, block_off: Expression
) -> tuple[slice, ...]:
    """shortfall >= floor * off - other supply, and shortfall >= (floor - most other supply) * off, in MW.

    Without them, a power block that is "20 % on" tops up the wind or the PV from below its minimum load.
    """
    floor_mw, other_mw = sets.requirement.share * sets.basis_mw, builder.flows["other_supply_mw"]
    most_mw, asks = builder.programme.largest(other_mw), sets.period_of_step >= 0
    return (
        builder.require(f"{name}_if_off", short_mw >= floor_mw * block_off - other_mw, asks & (most_mw > 0)),
        builder.require(
            f"{name}_needs_block", short_mw >= (floor_mw - most_mw) * block_off, asks & (floor_mw > most_mw)
        ),
    )


def _lack_mw(builder: Builder, name: str, sets: StepSets) -> Expression:
    """share * basis - measure, in each step."""
    flows, requirement = builder.flows, sets.requirement
    if requirement.measure is Measure.USED_POWER:
        return flows["wasted_mw"] - (1 - requirement.share) * flows["available_mw"]
    asked_mw = requirement.share * sets.basis_mw
    if requirement.measure is Measure.NET_EXPORT:
        return asked_mw - (flows["export_mw"] - flows["import_mw"])
    lack_mw = asked_mw - (flows[requirement.demand_kind.delivered] - sets.deduction.mw(flows.__getitem__))
    if sets.outside_share.any() and not builder.problem.is_window:
        lack_mw += sets.brought_in_mw(_add_carried(builder, name, sets))
    return lack_mw


def add_kept_for_window(builder: Builder, problem: Problem) -> None:
    """A controller's window has no rows for periods, and pays for what each step keeps instead."""
    if (
        problem.scenario.goal.floors
        and (deduction := Deduction.of(problem.scenario, ELECTRIC_DEMAND)).can_be_stored
    ):
        kept_mw = builder.flows[KEPT] = builder.series("kept", deduction.mw(builder.flows.__getitem__))
        for number, mw in enumerate(deduction.kept_mw(builder.flows.__getitem__)):
            builder.require(f"kept{number}", kept_mw >= mw)


def _add_carried(builder: Builder, name: str, sets: StepSets) -> Expression:
    """carried[t] >= carried[t-1] + what the step keeps, while the steps lie outside the floor's window."""
    outside, timeline = sets.outside_share, builder.timeline
    kept_mw = [mw * outside for mw in sets.deduction.kept_mw(builder.flows.__getitem__)]
    most_kept_mw = np.maximum(*map(builder.programme.largest, kept_mw))
    most_mw = carried_into_window_mw(most_kept_mw, outside == 1, timeline.period_steps)
    carried_mw = builder.series(f"{name}_carried", most_mw)
    held_mw = carried_mw[timeline.earlier()] * (outside == 1).astype(float)
    for number, mw in enumerate(kept_mw):
        builder.require(f"{name}_carried{number}", carried_mw >= held_mw + mw, outside > 0)
    return carried_mw
