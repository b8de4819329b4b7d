"""The worth of what the stores hold as a window ends (Richter et al. eq. 39).

It must stay below that of any use within the window, or the plan would hoard energy beside a demand.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.battery.rows import USABLE_CHARGE_VARIABLE
from sunfirm.components.battery.spec import battery_cost_per_mwh
from sunfirm.components.thermal_storage.rows import STORAGE_VARIABLE
from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles
from sunfirm.model.availability import Available
from sunfirm.model.backups import backups_of
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelised_output_factor
from sunfirm.model.goal import Measure
from sunfirm.model.problem import Problem
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.scenario.demands import ELECTRIC_DEMAND, HEAT_DEMAND, DemandKind

_SHARE_OF_LEAST_WORTH = 0.5
_NEGLIGIBLE = 0.02  # of the energy that the power block could supply in a window


@dataclass(frozen=True, kw_only=True)
class LeftoverWorth:
    """The tables have a row a step. A worth is the objective's, per MWh, with a column for each backup."""

    problem: Problem
    simulation: Simulation
    sale_worth: Floats
    delivery_worth: Floats
    heat_worth: Floats
    useful_mw: Floats
    """What the power block could add to PV and wind."""
    useful_per_heat: Floats
    """Far below the block's efficiency where that is less than its minimum load gives."""

    @classmethod
    def of(cls, problem: Problem, simulation: Simulation, foreseen: Profiles) -> Self:
        scenario, sizes, machine = problem.scenario, simulation.sizes, simulation.machine
        grid, weather = Connection.of(scenario, foreseen), Available.of(scenario, foreseen, sizes)
        delivery_value, sale_value = problem.export_values(grid)

        kept = levelised_output_factor(scenario.finance)

        def worth(kind: DemandKind, earned: Floats | float, limit_mw: Floats) -> Floats:
            costs = [kept * each.cost_per_mwh for each in backups_of(scenario, foreseen, sizes, kind)]
            saved = np.minimum(costs or [0 * limit_mw], problem.shortfall_price)
            return np.asarray(np.where(limit_mw > 0, saved + earned, -np.inf).T)

        sale_worth = sale_value * (grid.export_limit_mw > 0)
        room_mw = np.where(sale_worth > 0, grid.export_limit_mw, grid.delivery_limit_mw)
        useful_mw = np.clip(room_mw - weather.supply_mw, 0, sizes.block_mw)
        slopes, intercepts = simulation.lines.T
        heat_mw = np.max((useful_mw[:, None] - intercepts) / slopes, axis=1)
        return cls(
            problem=problem,
            simulation=simulation,
            sale_worth=sale_worth,
            delivery_worth=worth(ELECTRIC_DEMAND, delivery_value, grid.delivery_limit_mw),
            heat_worth=worth(HEAT_DEMAND, 0.0, HEAT_DEMAND.mw(foreseen)),
            useful_mw=useful_mw,
            useful_per_heat=useful_mw / np.maximum(heat_mw, max(machine.minimum_heat_mw, machine.noise_mw)),
        )

    def per_mwh(self, view: slice, term_prices: Mapping[Measure, Floats]) -> dict[str, float]:
        """By the variable of each store's level."""
        scenario, machine = self.problem.scenario, self.simulation.machine

        def with_terms(worth: Floats, measure: Measure) -> Floats:
            return worth[view] + term_prices[measure][:, None] if measure in term_prices else worth[view]

        heat_worths = []
        if (price := scenario.operation.leftover_price_per_mwh) is None:
            uses = np.append(with_terms(self.delivery_worth, Measure.NET_DELIVERY), self.sale_worth[view])
            price = _below_every_use(uses)
            efficiency = self._least_efficiency(view) if scenario.power_block else 0.0
            if scenario.heat_demand:
                heat_worths.append(_below_every_use(with_terms(self.heat_worth, Measure.HEAT_DELIVERY)))
        else:
            price, efficiency = price * (self.problem.revenue_weight or 1.0), self._full_load_efficiency
        if scenario.power_block:
            heat_worths.append((price - scenario.power_block.variable_om_per_mwh) * efficiency)
        heat_worth = min((worth for worth in heat_worths if worth > 0), default=0.0)
        worths = {STORAGE_VARIABLE: heat_worth * machine.discharge_efficiency}
        if scenario.battery:
            margin = max(price - battery_cost_per_mwh(scenario.battery), 0.0)
            worths[USABLE_CHARGE_VARIABLE] = margin * machine.battery_discharge_efficiency
        return worths

    @property
    def _full_load_efficiency(self) -> float:
        rating_mw = self.simulation.machine.rating_mw
        return self.simulation.sizes.block_mw / rating_mw if rating_mw else 0.0

    def _least_efficiency(self, view: slice) -> float:
        """A step that lacks next to nothing does not count, or it would make all stored heat worthless."""
        order = np.argsort(self.useful_per_heat[view])
        summed_mw = np.cumsum(self.useful_mw[view][order])
        if summed_mw[-1] <= 0:
            return self._full_load_efficiency
        return float(self.useful_per_heat[view][order[np.argmax(summed_mw > _NEGLIGIBLE * summed_mw[-1])]])


def _below_every_use(worth: Floats) -> float:
    paying = worth[worth > 0]
    return _SHARE_OF_LEAST_WORTH * float(paying.min()) if len(paying) else 0.0
