"""Plans windows in two passes: the commitment pass chooses when the power block runs, and HiGHS the rest.

That takes one small programme a window, where branching takes a dozen large ones.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunfirm.components.power_block.performance import edge_load, needs_commitment
from sunfirm.components.power_block.rows import ON_VARIABLE
from sunfirm.components.thermal_storage.rows import STORAGE_VARIABLE
from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import State
from sunfirm.core.profiles import Profiles
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.goal import Measure
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.battery_kernel import battery_plan
from sunfirm.operation.rolling.outlooks import Outlooks
from sunfirm.operation.rolling.step_tables import discounts, with_revenue_for_ties
from sunfirm.operation.rolling.term_prices import TermPrices
from sunfirm.operation.rolling.window import Window
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.optimiser.commitment.kernel import Choices, best_path, upper_hulls
from sunfirm.optimiser.commitment.schedule import StorageGrid
from sunfirm.scenario.editing import with_keys

_LEVELS = 81
_FEWEST_DECIDED = 6  # below this, branching is as quick
_SMALL_BATTERY = 0.1  # of the electricity that the thermal storage holds
_STEPS_PER_TABLE = 720
_PRICED = (Measure.NET_DELIVERY, Measure.HEAT_DELIVERY)


def _without_times(problem: Problem) -> Problem:
    """A given schedule has no use for the rows that reach far back."""
    keys = {"min_up_hours": 0.0, "min_down_hours": 0.0, "warm_start": None, "cold_start": None}
    return replace(problem, scenario=with_keys(problem.scenario, "power_block", **keys))


def can_be_scheduled(problem: Problem, simulation: Simulation, decided: int) -> bool:
    """The commitment pass steers the thermal storage alone, and knows neither ramps nor running accounts."""
    scenario, machine = problem.scenario, simulation.machine
    if not (scenario.power_block and machine.commits and decided >= _FEWEST_DECIDED):
        return False
    block = _without_times(problem).scenario.power_block
    assert block is not None
    battery_mwh = machine.battery_most_mwh - machine.battery_least_mwh
    return (
        needs_commitment(block)
        and edge_load(block, machine.step_hours) == 1
        and battery_mwh < _SMALL_BATTERY * machine.storage_mwh * simulation.output_per_stored_heat
        and not (machine.backup_mw or machine.import_limit_mw)
        and scenario.goal.max_curtailment is None
    )


class ScheduledWindow(Window):
    _branches = False

    def __init__(
        self,
        problem: Problem,
        simulation: Simulation,
        foreseen: Profiles,
        length: int,
        deadline: float,
        terms: TermPrices,
        step_of_place: Ints,
    ) -> None:
        super().__init__(_without_times(problem), simulation, foreseen, length, deadline)
        self._branching = cache(lambda: Window(problem, simulation, foreseen, length, deadline))
        for_each_step = tuple(part for part in problem.requirements if part.each == "step")
        self._priced = replace(with_revenue_for_ties(problem), requirements=for_each_step)
        self._foreseen, self._terms, self._step_of_place = foreseen, terms, step_of_place
        self._outlooks = Outlooks.of(self._priced, simulation, foreseen)
        self._grid = StorageGrid.of(problem, simulation.sizes, _LEVELS)
        self._discounts = discounts(problem, length)[:, None]
        self._tabled, self._tabled_prices = range(0), dict[Measure, Floats]()

    def plan(
        self,
        offset: int,
        step: int,
        steps: int,
        decided: int,
        state: State,
        term_prices: Mapping[Measure, Floats],
    ) -> Floats:
        tables, view = self._step_tables, slice(offset, offset + steps)
        if (on := tables.kind_of.get(ON_VARIABLE)) is not None:  # or else it is out of service throughout
            schedule = self._schedule(view, state, term_prices)
            tables.lower[view, on] = tables.upper[view, on] = schedule / tables.unit[on]
        try:
            return super().plan(offset, step, steps, decided, state, term_prices)
        except NoPlanError:  # the grid of levels has missed a limit
            return self._branching().plan(offset, step, steps, decided, state, term_prices)

    def _schedule(self, view: slice, state: State, term_prices: Mapping[Measure, Floats]) -> Bools:
        grid, steps = self._grid, view.stop - view.start
        states, hulls = grid.states, self._choices(view, term_prices)
        value = np.empty(((steps + 1) * len(states.state_arcs), _LEVELS), np.float32)
        worth = self._leftover.per_mwh(view, term_prices)[STORAGE_VARIABLE] * grid.cell_mwh / grid.money_unit
        value[-len(states.state_arcs) :] = worth * np.arange(_LEVELS)
        first = states.index(state.block_on, state.hours_in_state / self._problem.timeline.step_hours + 1e-9)
        on, by_arc = np.zeros(steps, bool), np.empty((len(states.arcs), _LEVELS), np.float32)
        best_path(hulls, grid.moves, value, by_arc, int(first), state.storage_mwh / grid.cell_mwh, on)
        return on

    def _choices(self, view: slice, term_prices: Mapping[Measure, Floats]) -> Choices:
        """Many windows share one table of choices, until a term's price changes."""
        inside = slice(view.start - self._tabled.start, view.stop - self._tabled.start)
        if view.stop > self._tabled.stop or not all(
            np.array_equal(price, self._tabled_prices[measure][inside])
            for measure, price in term_prices.items()
        ):
            self._make_table(view.start)
            inside = slice(0, view.stop - view.start)
        change, reward, lengths = (table[:, inside] for table in self._table)
        reward = reward * self._discounts[: view.stop - view.start]
        return Choices(change.reshape(lengths.size, -1), reward.reshape(lengths.size, -1), lengths.ravel())

    def _charge_mw(self, view: slice) -> Floats:
        """What the battery would take, and so the heater not. When it gives that back is left to HiGHS."""
        outlook = self._outlooks.in_window(view, self._tabled_prices)
        by_place = discounts(self._priced, len(outlook.worth))
        *_, charge_mw, _ = battery_plan(self._simulation.machine, outlook, by_place, 0.0, 0.0).T
        return np.asarray(charge_mw)

    def _make_table(self, offset: int) -> None:
        end = min(offset + max(_STEPS_PER_TABLE, self._length), len(self._foreseen))
        self._tabled = range(offset, end)
        self._tabled_prices = self._terms.in_steps(self._step_of_place[offset:end])
        zeros = np.zeros(end - offset)
        delivery_value, heat_value = (self._tabled_prices.get(measure, zeros) for measure in _PRICED)
        estimate = LpEstimate(
            sizes=self._simulation.sizes,
            delivery_value=delivery_value,
            heat_value=heat_value,
            held_net_mw=-self._charge_mw(slice(offset, end)),
            storage_mwh=zeros,
            on=zeros,
        )
        table = self._grid.choices(self._priced.on(self._foreseen.take(np.arange(offset, end))), estimate)
        shape = (len(table) * len(zeros), table.shape[1])
        hulls = Choices(np.zeros(shape), np.zeros(shape), np.zeros(shape[0], np.int64))
        upper_hulls(table, np.arange(len(zeros)), hulls)
        self._table: list[NDArray[Any]] = [
            each.reshape(len(table), len(zeros), *each.shape[1:]) for each in hulls
        ]
