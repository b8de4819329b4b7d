"""Plans the windows of a plant that has sources and a battery alone. They need no solver."""

from collections.abc import Mapping

import numpy as np

from sunfirm.components.battery.rows import USABLE_CHARGE_VARIABLE
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import State
from sunfirm.core.profiles import Profiles
from sunfirm.model.goal import Measure
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.battery_kernel import battery_plan
from sunfirm.operation.rolling.leftover import LeftoverWorth
from sunfirm.operation.rolling.outlooks import Outlooks
from sunfirm.operation.rolling.step_tables import discounts, with_revenue_for_ties
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.operation.rules.strategy_kernels import PLANNED

_COLUMNS = [
    PLANNED.index(name) for name in ("delivered_mw", "sold_mw", "battery_charge_mw", "battery_discharge_mw")
]


def only_battery_is_steered(problem: Problem, simulation: Simulation) -> bool:
    """And each step's export has a worth of its own, which no cost of a source or of a purchase changes."""
    scenario, weather = problem.scenario, simulation.weather
    return not (
        scenario.power_block
        or scenario.thermal_storage
        or scenario.heat_demand
        or scenario.market.import_limit_mw
        or weather.fixed_own_use_mw.any()
        or any(source.cost_per_mwh for source in weather.sources)
        or any(
            part.measure is Measure.USED_POWER
            or (part.each == "step" and part.measure is not Measure.SERVED_DEMAND)
            for part in problem.requirements
        )
    )


class BatteryWindow:
    def __init__(self, problem: Problem, simulation: Simulation, foreseen: Profiles, length: int) -> None:
        self._machine, self._discounts = simulation.machine, discounts(problem, length)
        self._outlooks = Outlooks.of(with_revenue_for_ties(problem), simulation, foreseen)
        self._leftover = LeftoverWorth.of(problem, simulation, foreseen)

    def plan(
        self, offset: int, step: int, steps: int, decided: int, state: State, prices: Mapping[Measure, Floats]
    ) -> Floats:
        """As `Window.plan`."""
        view, machine = slice(offset, offset + steps), self._machine
        leftover_worth = float(self._leftover.per_mwh(view, prices).get(USABLE_CHARGE_VARIABLE, 0.0))
        level_mwh = max(state.battery_mwh - machine.battery_least_mwh, 0.0)
        planned = np.zeros((decided, len(PLANNED)))
        planned[:, _COLUMNS] = battery_plan(
            machine, self._outlooks.in_window(view, prices), self._discounts, leftover_worth, level_mwh
        )[:decided]
        return planned
