"""What is taken off a delivery before it counts towards a term: bought power, and power from fuel.

Each function takes a plan's columns or a programme's flows, so that both follow one rule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import flows_on
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import FROM_FUEL
from sunfirm.scenario.demands import ELECTRIC_DEMAND, DemandKind
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.expression import Expression

StepValues = TypeVar("StepValues", Floats, Expression)


@dataclass(frozen=True, kw_only=True)
class Deduction:
    purchases: bool
    fuel: bool
    can_be_stored: bool = False
    """Whether such energy may reach the demand in a later step."""
    charge_per_discharge: float = 1.0

    @classmethod
    def of(cls, scenario: Scenario, kind: DemandKind) -> Self:
        has_fuel = bool(flows_on(scenario, Bus.BLOCK_HEAT))
        buys_to_store = bool(scenario.market.import_limit_mw)
        has_heater, battery = bool(scenario.heater) and not heater_on_dc_side(scenario), scenario.battery
        if kind is not ELECTRIC_DEMAND:  # electricity becomes heat in the heater
            purchases = scenario.demand is None or (has_heater and buys_to_store)
            return cls(purchases=purchases, fuel=has_fuel and has_heater)
        return cls(
            purchases=True,
            fuel=has_fuel,
            can_be_stored=(has_fuel or buys_to_store) and bool(has_heater or battery),
            charge_per_discharge=1 / (battery.charge_efficiency * battery.discharge_efficiency)
            if battery
            else 1.0,
        )

    def mw(self, column: Callable[[str], StepValues]) -> StepValues:
        bought_mw = column("import_mw") * float(self.purchases)
        return bought_mw + column(FROM_FUEL) if self.fuel else bought_mw

    def words(self, column: Callable[[str], Floats]) -> tuple[str, ...]:
        """For what a plan really has of it."""
        parts = (("purchases", self.purchases, "import_mw"), ("power from fuel", self.fuel, FROM_FUEL))
        return tuple(words for words, applies, name in parts if applies and column(name).any())

    def kept_mw(self, column: Callable[[str], StepValues]) -> tuple[StepValues, StepValues]:
        """What a step adds to such energy in storage is the greater of these two.

        It leaves again as the plant's own use, or as an export that a storage or the power block gives.
        """
        taken_in_mw, ratio = self.mw(column) - column("parasitic_mw"), self.charge_per_discharge
        given_out_mw = column("battery_discharge_mw") * ratio + column("block_mw")
        return taken_in_mw - column("export_mw") * ratio, taken_in_mw - given_out_mw


def carried_into_window_mw(kept_mw: Floats, is_outside: Bools, period_steps: int) -> Floats:
    """After each step: the sum, never below zero, of `kept_mw` since the last step inside the window.

    Each period of `period_steps` is a cycle, and so is run twice.
    """
    carried_mw = []
    for kept, outside in zip(
        kept_mw.reshape(-1, period_steps), is_outside.reshape(-1, period_steps), strict=True
    ):
        levels_mw = [0.0]
        for added_mw, holds in 2 * list(zip(kept.tolist(), outside.tolist(), strict=True)):
            levels_mw.append(max(levels_mw[-1] * holds + added_mw, 0.0))
        carried_mw += levels_mw[-period_steps:]
    return np.array(carried_mw)
