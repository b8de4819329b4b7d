"""What each use of energy is worth in the steps that are foreseen, and how far past forecasts held."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.battery.spec import battery_cost_per_mwh
from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.model.availability import Available
from sunfirm.model.backups import backups_of, merit_order
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelised_output_factor
from sunfirm.model.goal import Measure
from sunfirm.model.goal_rows import shortfall_price_of
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.forecasts import Forecaster
from sunfirm.operation.rules.correction_kernel import Outlook
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.scenario.demands import ELECTRIC_DEMAND, HEAT_DEMAND, DemandKind


def backup_savings(
    problem: Problem, simulation: Simulation, profiles: Profiles, kind: DemandKind
) -> tuple[Floats, Floats]:
    """By backup, the cheapest first, and step: the delivery up to which it is spared, and what that saves."""
    demand_mw = kind.mw(profiles)[None]
    if not (backups := backups_of(problem.scenario, profiles, simulation.sizes, kind)):
        return demand_mw, 0 * demand_mw
    _, costs, capacities_mw = merit_order(backups)
    corners_mw = np.vstack([demand_mw, np.maximum(demand_mw - np.cumsum(capacities_mw[:-1], axis=0), 0)])
    kept = levelised_output_factor(problem.scenario.finance)
    return corners_mw, np.where(np.isfinite(costs), kept * costs, problem.shortfall_price)


@dataclass(frozen=True)
class Outlooks:
    """The outlook on all steps of a build, without the prices of the terms."""

    whole: Outlook

    @classmethod
    def of(cls, problem: Problem, simulation: Simulation, foreseen: Profiles) -> Self:
        scenario, sizes, block = problem.scenario, simulation.sizes, problem.scenario.power_block
        grid, weather = Connection.of(scenario, foreseen), Available.of(scenario, foreseen, sizes)
        delivery_value, sale_value = problem.export_values(grid)
        corners_mw, savings = backup_savings(problem, simulation, foreseen, ELECTRIC_DEMAND)
        uses = list(
            zip(np.minimum(corners_mw, grid.delivery_limit_mw), savings + delivery_value, strict=True)
        )
        for part in problem.requirements:
            if part.each == "step" and part.measure in (Measure.NET_DELIVERY, Measure.NET_EXPORT):
                weight = foreseen.by_key[part.key] if part.is_floor else 1.0
                basis_mw = grid.export_floor_mw if part.measure is Measure.NET_EXPORT else corners_mw[0]
                price = min(shortfall_price_of(problem, part), problem.shortfall_price)
                uses.append((part.share * basis_mw, uses[0][1] + price * weight))
        uses.append((grid.export_limit_mw, sale_value))
        return cls(
            Outlook(
                supply_mw=np.ascontiguousarray(weather.supply_mw),
                field_mw=np.ascontiguousarray(weather.field_mw),
                heat_demand_mw=np.array(HEAT_DEMAND.mw(foreseen)),
                heat_worth=np.array(backup_savings(problem, simulation, foreseen, HEAT_DEMAND)[1][0]),
                corners_mw=np.column_stack([corner_mw for corner_mw, _ in uses]),
                worth=np.column_stack([worth for _, worth in uses]),
                shares_that_came=np.zeros(0),
                steps_without_error=0,
                output_per_heat=simulation.output_per_stored_heat,
                start_cost=float(block.start_cost_per_mw * sizes.block_mw) if block else 0.0,
                block_cost_per_mwh=float(block.variable_om_per_mwh) if block else 0.0,
                battery_cost_per_mwh=float(battery_cost_per_mwh(scenario.battery) if scenario.battery else 0),
            )
        )

    def in_window(self, view: slice, term_prices: Mapping[Measure, Floats]) -> Outlook:
        whole = self.whole
        worth = whole.worth[view].copy()
        if Measure.NET_DELIVERY in term_prices:
            worth[:, :-1] += term_prices[Measure.NET_DELIVERY][:, None]
        return whole._replace(
            supply_mw=whole.supply_mw[view],
            field_mw=whole.field_mw[view],
            heat_demand_mw=whole.heat_demand_mw[view],
            heat_worth=whole.heat_worth[view] + term_prices.get(Measure.HEAT_DELIVERY, 0.0),
            corners_mw=whole.corners_mw[view],
            worth=worth,
        )


class ForecastRecord:
    """The share of each day's foreseen energy that came. It is known only once the day is over."""

    def __init__(self, simulation: Simulation, foresee: Forecaster) -> None:
        context = simulation.context
        steps, self._day = np.arange(len(context.profiles)), max(round(24 / context.profiles.step_hours), 1)
        foreseen = Available.of(context.scenario, foresee(steps, steps - steps % self._day), simulation.sizes)
        real_mw, foreseen_mw = (
            each.supply_mw + each.field_mw * simulation.output_per_stored_heat
            for each in (simulation.weather, foreseen)
        )
        is_wrong = (simulation.weather.supply_mw != foreseen.supply_mw) | (
            simulation.weather.field_mw != foreseen.field_mw
        )
        self._first_error = int(np.append(is_wrong, True).argmax())
        real, expected = (np.bincount(steps // self._day, mw) for mw in (real_mw, foreseen_mw))
        self._shares = np.divide(real, expected, out=np.ones(len(real)), where=real < expected)

    def added_to(self, outlook: Outlook, first: int) -> Outlook:
        """For the window that begins at this step."""
        return outlook._replace(
            shares_that_came=np.sort(self._shares[: first // self._day]),
            steps_without_error=self._first_error - first,
        )
