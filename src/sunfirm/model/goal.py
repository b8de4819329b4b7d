"""The goal as a list of requirements over sets of steps, and the one verdict on them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.plan import Plan, Term
from sunfirm.core.profiles import Profiles
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelising_factor
from sunfirm.model.life import drift_in_steps
from sunfirm.model.net_delivery import Deduction, StepValues, carried_into_window_mw
from sunfirm.scenario.demands import ELECTRIC_DEMAND, HEAT_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import Period, tariff_of

COVERAGE_KEY, HEAT_COVERAGE_KEY = "goal.coverage", "goal.heat_coverage"


class Measure(Enum):
    """What a requirement counts, and the basis that it is a share of."""

    NET_DELIVERY = auto()
    """Delivered less what is bought or made from fuel, of the demand."""
    HEAT_DELIVERY = auto()
    """Heat delivered, of the heat demand. Less what is bought, where that can become heat."""
    NET_EXPORT = auto()
    """Exported less bought, of the export floor."""
    SERVED_DEMAND = auto()
    """What plant and backups serve together, of the demand."""
    SERVED_HEAT = auto()
    USED_POWER = auto()
    """What is neither curtailed nor spilled, of what PV and wind make available."""
    STORED_FOR_LATER = auto()
    """No requirement's own. A controller prices by it what does not count, outside a floor's window."""


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """sum(measure) >= share * sum(basis), in `each` period or over all steps."""

    key: str
    measure: Measure
    share: float = 1.0
    each: Period | None = None
    is_floor: bool = False
    """It counts the steps of its window alone."""
    penalty_per_mwh: float | None = None
    """None if it must be met."""
    penalty_times_tariff: float | None = None
    """If given, `penalty_per_mwh` is this times the tariff, or zero while that is not known."""

    @property
    def demand_kind(self) -> DemandKind:
        return (
            HEAT_DEMAND if self.measure in (Measure.HEAT_DELIVERY, Measure.SERVED_HEAT) else ELECTRIC_DEMAND
        )


def coverage_requirement(kind: DemandKind, share: float, each: Period | None) -> Requirement:
    if kind is ELECTRIC_DEMAND:
        return Requirement(key=COVERAGE_KEY, measure=Measure.NET_DELIVERY, share=share, each=each)
    return Requirement(key=HEAT_COVERAGE_KEY, measure=Measure.HEAT_DELIVERY, share=share, each=each)


def requirements_of(scenario: Scenario) -> tuple[Requirement, ...]:
    goal, requirements, tariff = scenario.goal, [], max(tariff_of(scenario.market) or 0.0, 0.0)
    yearly: Period | None = "year" if goal.coverage_in == "every_year" else None
    for kind, share in ((ELECTRIC_DEMAND, goal.coverage), (HEAT_DEMAND, goal.heat_coverage)):
        if share is not None:
            requirements.append(coverage_requirement(kind, share, yearly))
    requirements += [
        Requirement(
            key=f"goal.floors[{number}]",
            measure=Measure.NET_DELIVERY,
            share=floor.coverage,
            each=floor.each,
            is_floor=True,
            penalty_per_mwh=floor.penalty_per_mwh
            if floor.penalty_times_tariff is None
            else floor.penalty_times_tariff * tariff,
            penalty_times_tariff=floor.penalty_times_tariff,
        )
        for number, floor in enumerate(goal.floors)
    ]
    if goal.max_curtailment is not None:
        requirements.append(
            Requirement(
                key="goal.max_curtailment", measure=Measure.USED_POWER, share=1 - goal.max_curtailment
            )
        )
    if scenario.market.export_floor_mw:
        requirements.append(
            Requirement(key="market.export_floor_mw", measure=Measure.NET_EXPORT, each="step")
        )
    for kind, measure in ((ELECTRIC_DEMAND, Measure.SERVED_DEMAND), (HEAT_DEMAND, Measure.SERVED_HEAT)):
        demand = kind.keys_in(scenario)
        if demand and demand.unserved_per_mwh is None and accounts_for_whole_demand(scenario, kind):
            requirements.append(Requirement(key=kind.key, measure=measure, each="step"))
    return tuple(requirements)


@dataclass(frozen=True, kw_only=True)
class StepSets:
    """A requirement laid on the steps. A period without a basis asks nothing, and has no number."""

    requirement: Requirement
    period_of_step: Ints
    """From 0; -1 for a step that is in no period."""
    weight: Floats
    """The share of each step that lies in the requirement's window."""
    hours: Floats
    """The hours of a year that each step counts for, with that weight."""
    basis_mw: Floats
    """For `USED_POWER` it depends on the sizes, and is 1 until a plan is judged."""
    deduction: Deduction
    timeline: Timeline
    penalty_drift: Floats | float = 1.0
    """In each step, for a penalty that grows as the tariff does."""

    @classmethod
    def of(cls, requirement: Requirement, scenario: Scenario, profiles: Profiles, timeline: Timeline) -> Self:
        steps, ones = np.arange(len(profiles)), np.ones(len(profiles))
        if requirement.measure is Measure.NET_EXPORT:
            basis_mw = Connection.of(scenario, profiles).export_floor_mw
        else:
            basis_mw = (
                ones if requirement.measure is Measure.USED_POWER else requirement.demand_kind.mw(profiles)
            )
        weight = profiles.by_key[requirement.key] if requirement.is_floor else ones
        labels = {"all": 0 * steps, "year": profiles.year_of_step, "step": steps, **profiles.calendar}
        label = labels[requirement.each or "all"] - labels[requirement.each or "all"].min()
        if requirement.each != "step":
            label = label + timeline.stage_of_step * (label.max() + 1)
        hours = timeline.hours_a_year * weight
        asks = np.bincount(label, basis_mw * hours) > 0
        return cls(
            requirement=requirement,
            period_of_step=np.where(asks[label] & (hours > 0), (np.cumsum(asks) - 1)[label], -1),
            weight=weight,
            hours=hours,
            basis_mw=basis_mw,
            deduction=Deduction.of(scenario, requirement.demand_kind),
            timeline=timeline,
            penalty_drift=drift_in_steps(scenario, profiles, "revenue")
            if requirement.penalty_times_tariff
            else 1.0,
        )

    @property
    def drift_of_periods(self) -> Floats | float:
        if isinstance(self.penalty_drift, float):
            return self.penalty_drift
        return self.sums(self.penalty_drift) / self.sums(np.ones(len(self.hours)))

    @property
    def outside_share(self) -> Floats:
        """Of each step: the part in which energy that does not count could be stored for a later period."""
        share = 1 - self.weight * (self.period_of_step >= 0)
        return share * (self.requirement.is_floor and self.deduction.can_be_stored)

    def brought_in_mw(self, carried_mw: StepValues) -> StepValues:
        """What was carried to a step from outside the window, as a power over the step's part inside it."""
        inside = self.period_of_step >= 0
        return carried_mw[self.timeline.earlier()] * np.divide(
            1, self.weight, out=0 * self.weight, where=inside
        )

    def sums(self, per_hour: Floats) -> Floats:
        """For each period: MWh a year from MW, or hours a year from ones."""
        inside = self.period_of_step >= 0
        return np.bincount(self.period_of_step[inside], (per_hour * self.hours)[inside]).astype(float)

    @property
    def tolerance_mwh(self) -> Floats:
        """What a period may lack and still count as met: the solvers are not more exact."""
        if self.requirement.key in (COVERAGE_KEY, HEAT_COVERAGE_KEY):
            return 1e-6 * self.sums(self.basis_mw)
        share_of_peak = 1e-4 if self.requirement.each == "step" else 1e-5
        return share_of_peak * self.sums(np.full(len(self.hours), self.basis_mw.max()))


def step_sets_of(scenario: Scenario, profiles: Profiles, timeline: Timeline) -> list[StepSets]:
    return [
        StepSets.of(requirement, scenario, profiles, timeline) for requirement in requirements_of(scenario)
    ]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """One requirement on one plan, period by period, in MWh a year."""

    sets: StepSets
    basis_mwh: Floats
    reached_mwh: Floats
    short_mwh: Floats
    """Zero where a period is met within the tolerance."""
    taken_off: tuple[str, ...]
    """What of the plan does not count, in words."""

    @property
    def annual_penalty(self) -> float | None:
        price = self.sets.requirement.penalty_per_mwh
        return None if price is None else price * float(self.short_mwh.sum())

    @property
    def is_broken(self) -> bool:
        return self.annual_penalty is None and bool(self.short_mwh.any())

    @property
    def term(self) -> Term:
        requirement, has_basis = self.sets.requirement, self.basis_mwh > 0
        shares = self.reached_mwh[has_basis] / self.basis_mwh[has_basis]
        asked, reached = requirement.share, float(shares.min()) if len(shares) else 1.0
        text = self._text(reached)
        if requirement.measure is Measure.USED_POWER:  # the user states the share that is not used
            asked, reached = round(1 - asked, 12), 1 - reached
        return Term(
            key=requirement.key,
            met=not self.short_mwh.any(),
            asked=asked,
            reached=reached,
            text=text,
            annual_penalty=self.annual_penalty,
        )

    def terms_by_stage(self) -> list[Term]:
        count, arrays = self.sets.timeline.stage_count, (self.basis_mwh, self.reached_mwh, self.short_mwh)
        return [
            replace(self, basis_mwh=basis, reached_mwh=reached, short_mwh=short).term
            for basis, reached, short in zip(*(np.split(mwh, count) for mwh in arrays), strict=True)
        ]

    def _text(self, reached: float) -> str:
        requirement, missed = self.sets.requirement, int(np.count_nonzero(self.short_mwh))
        if not len(self.short_mwh):
            return "asks nothing, since there is no demand at its times"
        if requirement.measure is Measure.NET_EXPORT:
            floor_mw = self.sets.basis_mw
            floor = "the floor" if np.ptp(floor_mw) else f"{floor_mw[0]:g} MW"
            return (
                f"export is below {floor} in {missed} steps" if missed else f"export is never below {floor}"
            )
        if requirement.measure in (Measure.SERVED_DEMAND, Measure.SERVED_HEAT):
            return (
                f"{self.short_mwh.sum():,.1f} MWh a year are unserved, in {missed} steps"
                if missed
                else "all of it is served"
            )
        if requirement.measure is Measure.USED_POWER:
            return f"{1 - reached:z.2%} is curtailed or spilled, against a cap of {1 - requirement.share:.2%}"
        net = f" net of {' and '.join(self.taken_off)}" if self.taken_off else ""
        period = requirement.each or "stage"
        worst = f" in the worst {period}" if len(self.short_mwh) > 1 else ""
        text = f"{reached:z.2%} is reached{net}{worst}, against a goal of {requirement.share:.2%}"
        if missed and worst:
            text += f"; {missed:,} of {len(self.short_mwh):,} {period}s fall short"
        return text


def judge(step_sets: Iterable[StepSets], plan: Plan) -> list[Verdict]:
    verdicts = []
    for sets in step_sets:
        if sets.requirement.measure is Measure.USED_POWER:
            sets = replace(sets, basis_mw=plan["available_mw"])
        basis_mwh, reached_mwh = sets.sums(sets.basis_mw), sets.sums(_measured_mw(sets, plan))
        short_mwh = sets.requirement.share * basis_mwh - reached_mwh
        verdicts.append(
            Verdict(
                sets=sets,
                basis_mwh=basis_mwh,
                reached_mwh=reached_mwh,
                short_mwh=np.where(short_mwh > sets.tolerance_mwh, short_mwh, 0.0),
                taken_off=sets.deduction.words(plan.__getitem__),
            )
        )
    return verdicts


def leaves_demand_unserved(verdicts: Iterable[Verdict]) -> bool:
    """Demand that must be served, and whose loss therefore has no price."""
    whole = (Measure.SERVED_DEMAND, Measure.SERVED_HEAT)
    return any(verdict.is_broken and verdict.sets.requirement.measure in whole for verdict in verdicts)


def penalties_of(scenario: Scenario, verdicts: Iterable[Verdict]) -> list[tuple[float, bool]]:
    """Each floor's levelised penalty at this scenario's tariff, and whether it is tied to that tariff."""
    floors, penalties = {each.key: each for each in requirements_of(scenario)}, []
    for verdict in verdicts:
        floor = floors.get(verdict.sets.requirement.key)
        if floor and floor.penalty_per_mwh is not None:
            is_tied = floor.penalty_times_tariff is not None
            price = floor.penalty_per_mwh * (
                levelising_factor(scenario.finance, "revenue") if is_tied else 1.0
            )
            penalties.append(
                (price * float(np.sum(verdict.short_mwh * verdict.sets.drift_of_periods)), is_tied)
            )
    return penalties


def _measured_mw(sets: StepSets, plan: Plan) -> Floats:
    kind = sets.requirement.demand_kind
    match sets.requirement.measure:
        case Measure.NET_DELIVERY | Measure.HEAT_DELIVERY:
            net_mw, outside = plan[kind.delivered] - sets.deduction.mw(plan.__getitem__), sets.outside_share
            if outside.any():
                kept_mw = outside * np.maximum(*sets.deduction.kept_mw(plan.__getitem__))
                net_mw -= sets.brought_in_mw(
                    carried_into_window_mw(kept_mw, outside == 1, sets.timeline.period_steps)
                )
            return net_mw
        case Measure.NET_EXPORT:
            return plan["export_mw"] - plan["import_mw"]
        case Measure.SERVED_DEMAND | Measure.SERVED_HEAT:
            return sets.basis_mw - plan[kind.unserved]
        case _:
            return sets.basis_mw - plan["wasted_mw"]
