"""The goal as a list of requirements over sets of steps, and the one verdict on them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.plan import Plan, Term
from sunfirm.core.profiles import Profiles
from sunfirm.model.connection import Connection
from sunfirm.scenario.demands import ELECTRIC_DEMAND, HEAT_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import Period

COVERAGE_KEY, HEAT_COVERAGE_KEY = "goal.coverage", "goal.heat_coverage"


class Measure(Enum):
    """What a requirement counts, and the basis that it is a share of."""

    NET_DELIVERY = auto()
    """Delivered less bought, of the demand. Otherwise buying for the pumps would count as solar power."""
    HEAT_DELIVERY = auto()
    """Heat delivered, of the heat demand. Without an electric demand, what is bought is taken off here."""
    NET_EXPORT = auto()
    """Exported less bought, of the export floor."""
    SERVED_DEMAND = auto()
    """What plant and backups serve together, of the demand."""
    SERVED_HEAT = auto()
    USED_POWER = auto()
    """What is neither curtailed nor spilled, of what PV and wind make available."""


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
    goal, requirements = scenario.goal, []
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
            penalty_per_mwh=floor.penalty_per_mwh,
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
    net_of_purchases: bool

    @classmethod
    def of(cls, requirement: Requirement, scenario: Scenario, profiles: Profiles, hours: Floats) -> Self:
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
        hours = hours * weight
        asks = np.bincount(label, basis_mw * hours) > 0
        return cls(
            requirement=requirement,
            period_of_step=np.where(asks[label] & (hours > 0), (np.cumsum(asks) - 1)[label], -1),
            weight=weight,
            hours=hours,
            basis_mw=basis_mw,
            net_of_purchases=requirement.measure is not Measure.HEAT_DELIVERY or scenario.demand is None,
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


def step_sets_of(scenario: Scenario, profiles: Profiles, hours: Floats) -> list[StepSets]:
    return [StepSets.of(requirement, scenario, profiles, hours) for requirement in requirements_of(scenario)]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """One requirement on one plan, period by period, in MWh a year."""

    sets: StepSets
    basis_mwh: Floats
    reached_mwh: Floats
    short_mwh: Floats
    """Zero where a period is met within the tolerance."""
    has_purchases: bool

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
        net = " net of purchases" if self.has_purchases and self.sets.net_of_purchases else ""
        worst = f" in the worst {requirement.each}" if len(self.short_mwh) > 1 else ""
        text = f"{reached:z.2%} is reached{net}{worst}, against a goal of {requirement.share:.2%}"
        if missed and worst:
            text += f"; {missed:,} of {len(self.short_mwh):,} {requirement.each}s fall short"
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
                has_purchases=bool(plan["import_mw"].any()),
            )
        )
    return verdicts


def _measured_mw(sets: StepSets, plan: Plan) -> Floats:
    kind = sets.requirement.demand_kind
    match sets.requirement.measure:
        case Measure.NET_DELIVERY | Measure.HEAT_DELIVERY:
            return plan[kind.delivered] - plan["import_mw"] if sets.net_of_purchases else plan[kind.delivered]
        case Measure.NET_EXPORT:
            return plan["export_mw"] - plan["import_mw"]
        case Measure.SERVED_DEMAND | Measure.SERVED_HEAT:
            return sets.basis_mw - plan[kind.unserved]
        case Measure.USED_POWER:
            return sets.basis_mw - plan["wasted_mw"]
