"""Plans one window after another on one HiGHS object.

A window is a ring of slots, and a step keeps its slot for as long as it is in view. So the last
window's basis fits the next one but for the steps that have just come into view.
"""

import time
from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np

from sunfirm.components.battery.rows import USABLE_CHARGE_VARIABLE
from sunfirm.components.power_block.rows import HEAT_VARIABLE, ON_VARIABLE
from sunfirm.components.power_block.start_rows import STARTED_VARIABLE
from sunfirm.components.thermal_storage.rows import STORAGE_VARIABLE
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import State
from sunfirm.core.profiles import Profiles
from sunfirm.model.block_backup import ALLOWANCE_VARIABLE
from sunfirm.model.goal import Measure
from sunfirm.model.goal_rows import SHORTFALL_PREFIX
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.leftover import LeftoverWorth
from sunfirm.operation.rolling.ring_kernel import on_ring, rows_on_ring
from sunfirm.operation.rolling.step_tables import StepTables, discounts
from sunfirm.operation.rules.simulation import Simulation

_WHOLE = 1e-6
_BRANCH_GAP = 1e-3  # of what the plant could earn or deliver in a window
_SPARE_NODES = 4
_NEARLY_FEASIBLE = 0.01  # in the solver's units, in which flows are near 10
_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0}
_SLOWER_OPTIONS: tuple[Mapping[str, object], ...] = (
    {},
    {"presolve": "on", "simplex_scale_strategy": 2},
    {"presolve": "on", "solver": "ipm"},
)
_ROW_WISE, _MINIMISE = 2, 1
_OPTIMAL, _INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
_UNKNOWN = highspy.HighsModelStatus.kUnknown


class BlockCannotGoOnError(NoPlanError):
    """The power block is bound to run, and the heat for that is not foreseen."""


class _WindowBranch(NamedTuple):
    """A window with bounds on the block's state in its first steps. `values` is None if it is infeasible."""

    cost: float
    values: Floats | None
    lower: Floats
    upper: Floats


class Window:
    _branches = True

    def __init__(
        self,
        problem: Problem,
        simulation: Simulation,
        foreseen: Profiles,
        length: int,
        deadline: float = np.inf,
    ) -> None:
        step_tables = StepTables.of(problem, foreseen)
        self._leftover = LeftoverWorth.of(problem, simulation, foreseen)
        self._problem, self._simulation, self._step_tables = problem, simulation, step_tables
        self._length, self._deadline = length, deadline
        self._kinds, self._places = step_tables.cost.shape[1], np.arange(length)
        self._steps_back = np.arange(1, step_tables.terms[:, 2].max(initial=0) + 2)
        self._discount = discounts(problem, length)[:, None]
        self._is_everyday_cost = np.array(
            [not name.startswith((SHORTFALL_PREFIX, "unserved")) for name in step_tables.kind_of]
        )
        self._may_buy_while_exporting = (
            problem.scenario.demand and ("import_mw", "export_mw") in problem.opposite_flows
        )
        self._continuous = np.zeros(length * self._kinds, np.int32)
        self._solver = highspy.Highs()
        self._set_options(_OPTIONS)
        self._basis, self._status = None, _OPTIMAL
        self._column_bounds: list[Floats] = []

    def plan(
        self,
        offset: int,
        step: int,
        steps: int,
        decided: int,
        state: State,
        term_prices: Mapping[Measure, Floats],
    ) -> Floats:
        """Plans `steps` steps from `offset` in the tables, which is `step` in time.

        Returns the columns of `PLANNED` for the first `decided` of them, in which the block is wholly
        on or off. In the others it may be partly on.
        """
        cost = self._cost(offset, steps, term_prices)
        self._load(offset, steps, step % self._length, cost, state)
        slots = (self._places[:decided] + step) % self._length
        values = self._solve(must_be_sure=True)
        self._basis = self._solver.getBasis()
        if values is None:
            raise self._no_plan_error(state)
        if self._branches and (on := self._step_tables.kind_of.get(ON_VARIABLE)) is not None:
            margin = _BRANCH_GAP * abs(cost[:, self._is_everyday_cost]).max(axis=1).sum()
            values = self._branch(values, slots * self._kinds + on, margin)
        if self._may_buy_while_exporting:
            values = self._buying_or_exporting(values, slots)
        reading = self._step_tables.reading
        return np.asarray(values.reshape(self._length, -1)[slots] @ reading[:-1] + reading[-1])

    def _no_plan_error(self, state: State) -> NoPlanError:
        """A power block that is off may stay off, so such a window always has a plan."""
        if self._status == _INFEASIBLE and state.block_on:
            return BlockCannotGoOnError(
                "from this state, the forecast heat is too little "
                "for the power block's minimum up time and ramp"
            )
        return NoPlanError(
            f"HiGHS could not solve a window ({self._solver.modelStatusToString(self._status)}). "
            "This does not show that the plant has no plan; try another operation.horizon_hours"
        )

    def _cost(self, offset: int, steps: int, term_prices: Mapping[Measure, Floats]) -> Floats:
        step_tables, view = self._step_tables, slice(offset, offset + steps)
        cost = np.zeros((self._length, self._kinds))
        cost[:steps] = step_tables.cost[view]
        for measure, price in term_prices.items():
            cost[:steps] += step_tables.term_cost[measure][view] * price[:, None]
        cost *= self._discount
        for name, worth in self._leftover.per_mwh(view, term_prices).items():
            if (kind := step_tables.kind_of.get(name)) is not None:
                cost[steps - 1, kind] -= worth * step_tables.unit[kind] / step_tables.cost_unit
        return cost

    def _load(self, offset: int, steps: int, shift: int, cost: Floats, state: State) -> None:
        step_tables, view = self._step_tables, slice(offset, offset + self._length)
        tables = (
            cost,
            step_tables.lower[view],
            step_tables.upper[view],
            step_tables.row_lower[view],
            step_tables.row_upper[view],
        )
        *columns, row_lower, row_upper = (on_ring(table, shift) for table in tables)
        matrix = rows_on_ring(
            step_tables.terms,
            step_tables.coefficients[view],
            self._past(state),
            shift,
            steps,
            row_lower,
            row_upper,
        )
        self._column_bounds = columns[1:]
        shape = (cost.size, len(row_lower), len(matrix[2]), _ROW_WISE, _MINIMISE, 0.0)
        self._solver.passModel(*shape, *columns, row_lower, row_upper, *matrix, self._continuous)
        if self._basis is not None:
            self._solver.setBasis(self._basis)

    def _past(self, state: State) -> Floats:
        """The variables of the steps before the window, the latest first, as far as rows reach them."""
        machine, step_tables = self._simulation.machine, self._step_tables
        past: dict[str, Floats | float] = {
            STORAGE_VARIABLE: state.storage_mwh,
            USABLE_CHARGE_VARIABLE: state.battery_mwh - machine.battery_least_mwh,
            HEAT_VARIABLE: state.block_heat_mw,
            ALLOWANCE_VARIABLE: state.backup_heat_allowed_mwh,
        }
        if (block := self._problem.scenario.power_block) and ON_VARIABLE in step_tables.kind_of:
            unchanged = max(state.hours_in_state / machine.step_hours + 1e-6, 1.0)
            past[ON_VARIABLE] = 1.0 * ((self._steps_back <= unchanged) == state.block_on)
            if state.block_on:
                past[STARTED_VARIABLE] = self._simulation.sizes.block_mw * (
                    self._steps_back == np.floor(unchanged)
                )
                past[HEAT_VARIABLE] = state.block_heat_mw - block.min_load * machine.rating_mw
        table = np.zeros((len(self._steps_back), self._kinds))
        for name, value in past.items():
            if name in step_tables.kind_of:
                table[:, step_tables.kind_of[name]] = value
        return table / step_tables.unit

    def _set_options(self, options: Mapping[str, object]) -> None:
        for name, value in options.items():
            self._solver.setOptionValue(name, value)

    def _solve(self, must_be_sure: bool = False) -> Floats | None:
        """An old basis may be singular, and the unscaled simplex may give up: then slower ways are tried."""
        solver = self._solver
        solver.run()
        self._status = solver.getModelStatus()
        for options in _SLOWER_OPTIONS:
            if self._status == _OPTIMAL or (self._status == _INFEASIBLE and not must_be_sure):
                break
            solver.clearSolver()
            self._set_options(options)
            solver.run()
            self._status = solver.getModelStatus()
            self._set_options(_OPTIONS)
        # A plan is only a request to the step, which keeps every rule itself.
        is_near = (
            self._status == _UNKNOWN and 0 <= solver.getInfo().max_primal_infeasibility < _NEARLY_FEASIBLE
        )
        return np.array(solver.getSolution().col_value) if self._status == _OPTIMAL or is_near else None

    def _buying_or_exporting(self, values: Floats, slots: Ints) -> Floats:
        """Buying for the plant while it delivers may pay, but there is only one meter.

        Each step that does both is held to the cheaper of the two, the earliest first.
        """
        kind_of, (lower, upper) = self._step_tables.kind_of, self._column_bounds
        firsts = slots[:, None] * self._kinds
        buying, exporting, on = (
            (firsts + np.array([kind_of[name] for name in names if name in kind_of], int)).astype(np.int32)
            for names in (["import"], ["delivered", "sold"], [ON_VARIABLE])
        )
        self._solver.changeColsBounds(on.size, on.ravel(), values[on.ravel()], values[on.ravel()])

        def without(barred: Ints, other: Ints) -> tuple[float, Floats | None]:
            self._solver.changeColsBounds(len(other), other, lower[other], upper[other])
            self._solver.changeColsBounds(len(barred), barred, lower[barred], lower[barred])
            found = self._solve()
            return np.inf if found is None else self._solver.getObjectiveValue(), found

        for _ in slots:
            both = np.minimum(values[buying].sum(axis=1), values[exporting].sum(axis=1)) > _WHOLE
            if not both.any():
                break
            buys, exports = buying[both.argmax()], exporting[both.argmax()]
            cost_if_buying, (cost, found) = without(exports, buys)[0], without(buys, exports)
            if cost_if_buying < cost:
                found = without(exports, buys)[1]
            values = values if found is None else found
        return values

    def _branch(self, relaxed: Floats, columns: Ints, margin: float) -> Floats:
        """Depth first on the earliest partly-on step, the better side first, with a few nodes to go back.

        If no whole schedule turns up, the step rounds the relaxed one and keeps it within the rules.
        """
        indices = columns.astype(np.int32)
        whole_on = 1 / self._step_tables.unit[self._step_tables.kind_of[ON_VARIABLE]]

        def solved(parent: _WindowBranch, place: int, on: float) -> _WindowBranch:
            lower, upper = parent.lower.copy(), parent.upper.copy()
            lower[place] = upper[place] = on * whole_on
            self._solver.changeColsBounds(len(indices), indices, lower, upper)
            values = self._solve()
            return _WindowBranch(
                np.inf if values is None else self._solver.getObjectiveValue(), values, lower, upper
            )

        root = _WindowBranch(
            self._solver.getObjectiveValue(), relaxed, np.zeros(len(columns)), np.full(len(columns), whole_on)
        )
        stack, best, best_cost, nodes_left = [root], relaxed, np.inf, 4 * len(columns) + _SPARE_NODES
        while stack and nodes_left > 0 and time.monotonic() < self._deadline:
            node = stack.pop()
            if node.values is None or node.cost >= best_cost - margin:
                continue
            on = node.values[columns] / whole_on
            partly = np.flatnonzero(abs(on - 0.5) < 0.5 - _WHOLE)
            if len(partly) == 0:
                best, best_cost, nodes_left = node.values, node.cost, min(nodes_left, _SPARE_NODES)
                continue
            nodes_left -= 1
            nearer = float(on[partly[0]] > 0.5)
            sides = [solved(node, partly[0], nearer)]
            if sides[0].cost > node.cost + margin / len(columns):
                sides.append(solved(node, partly[0], 1 - nearer))
            stack += sorted(sides, key=lambda side: -side.cost)
        return best
