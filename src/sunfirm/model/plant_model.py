"""The plant model: every component in one programme."""

from collections.abc import Mapping
from dataclasses import dataclass

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import units_of
from sunfirm.components.power_block.rows import HullRows, add_power_block
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.components.thermal_storage.rows import HeatBus, add_heat_balance
from sunfirm.components.thermal_storage.spec import THERMAL_STORAGE
from sunfirm.core.arrays import Bools, Floats
from sunfirm.model.block_backup import BACKUP_HEAT, add_block_backup
from sunfirm.model.electricity_rows import (
    add_demand_balance,
    add_directions,
    add_electricity_balance,
    bus_total,
)
from sunfirm.model.goal_rows import RequirementRows, add_kept_for_window, add_requirement, shortfall_price_of
from sunfirm.model.investment import Investment, add_investment
from sunfirm.model.ledger import running_cost_per_mwh
from sunfirm.model.problem import Problem
from sunfirm.model.unit_rows import add_unit, twin_groups
from sunfirm.scenario.checks import programme_faults, refuse
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND, accounts_for_whole_demand
from sunfirm.solvers.expression import Expression
from sunfirm.solvers.form import MatrixForm
from sunfirm.solvers.programme import Programme

_LEAST_MISSING_HEAT_RATIO = 10.0  # to the shortfall price


@dataclass(frozen=True, kw_only=True)
class PlantModel:
    problem: Problem
    programme: Programme
    investment: Investment
    flows: Mapping[str, Expression]
    """By column; zero for what the plant does not have."""
    revenue: Expression
    hull: HullRows
    requirements: tuple[RequirementRows, ...]

    def sizes(self, values: Floats) -> dict[str, float]:
        """As the solver has them: not yet rounded or cleaned."""
        return {name: float(self.investment.bought[name].at(values)[0]) for name in self.problem.spans}

    def series(self, column: str, values: Floats) -> Floats:
        return self.flows[column].repeated(len(self.problem.timeline)).at(values)


def build_model(problem: Problem, schedule: Bools | None = None, exact: bool = False) -> PlantModel:
    """The relaxation; with `exact` the mixed-integer programme; with a `schedule` the one that follows it."""
    scenario, timeline = problem.scenario, problem.timeline
    refuse(programme_faults(scenario, in_periods=timeline.is_sampled, for_lcoe=bool(problem.export_value)))
    # Heat from nowhere must never be a cheap way to meet a requirement.
    prices = [shortfall_price_of(problem, requirement) for requirement in problem.requirements]
    builder = Builder(
        problem, schedule, exact, max([_LEAST_MISSING_HEAT_RATIO * problem.shortfall_price, *prices])
    )
    builder.backups_supply_own_use = scenario.market.off_grid
    investment, hull = add_investment(builder, problem), HullRows()
    for unit, *twins in twin_groups(problem):
        if unit.kind is POWER_BLOCK:
            hull = (
                add_power_block(builder, unit.keys, investment.candidates) if investment.candidates else hull
            )
        elif unit.kind is not THERMAL_STORAGE:  # whose rows are the heat balance
            add_unit(builder, unit, twins)
    for unit in units_of(scenario):
        for cost in unit.running_costs:
            builder.pay(
                builder.flows[cost.column], running_cost_per_mwh(scenario, problem.profiles, unit, cost)
            )

    add_block_backup(builder, scenario)
    if scenario.heat_demand:
        builder.flows[HEAT_DEMAND.delivered] = builder.series(
            "heat_delivered", HEAT_DEMAND.mw(problem.profiles)
        )
    heat_bus = HeatBus(
        given_mw=bus_total(builder, Bus.HEAT, 1),
        taken_mw=bus_total(builder, Bus.HEAT, -1)
        + builder.flows[HEAT_DEMAND.delivered]
        - builder.flows[BACKUP_HEAT],
        given_to_tank_mw=bus_total(builder, Bus.STORED_HEAT, 1),
    )
    add_heat_balance(builder, scenario.thermal_storage, heat_bus, investment.block_built)
    add_electricity_balance(builder, problem)
    for kind in DEMAND_KINDS:
        if accounts_for_whole_demand(scenario, kind):
            add_demand_balance(builder, problem, kind)
    add_directions(builder, problem)
    if problem.is_window:
        add_kept_for_window(builder, problem)
    return PlantModel(
        problem=problem,
        programme=builder.programme,
        investment=investment,
        flows=builder.flows,
        revenue=builder.revenue,
        hull=hull,
        requirements=tuple(add_requirement(builder, problem, each) for each in problem.requirements),
    )


def relaxation_of(problem: Problem) -> MatrixForm:
    return build_model(problem).programme.matrix_form()


def build_sizes_alone(problem: Problem) -> Programme:
    """Only the rows among the sizes. The whole programme is feasible exactly when this one is."""
    builder = Builder(problem, None, exact=True)
    add_investment(builder, problem)
    return builder.programme
