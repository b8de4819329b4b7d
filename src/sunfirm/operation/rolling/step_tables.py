"""The plant model of given sizes, cut into steps, so that any run of them can be a window.

Building the model takes longer than solving a window, so it is built once for many windows.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.thermal_storage.rows import STORAGE_VARIABLE
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.profiles import Profiles
from sunfirm.model.goal import Measure
from sunfirm.model.goal_rows import KEPT
from sunfirm.model.net_delivery import Deduction
from sunfirm.model.plant_model import PlantModel, build_model
from sunfirm.model.problem import Problem
from sunfirm.operation.rules.strategy_kernels import PLANNED
from sunfirm.scenario.demands import ELECTRIC_DEMAND, HEAT_DEMAND, has_revenue
from sunfirm.scenario.given_plant import runs_for_coverage
from sunfirm.solvers.expression import Expression

_TIE_BREAK = 1e-4  # of the typical price, so that no energy circles for nothing
_REVENUE_TIE_BREAK = 0.01
_IMPATIENCE_PER_HOUR = 1e-5


class _WithRevenueForTies(Problem):
    @property
    def revenue_weight(self) -> float:
        return _REVENUE_TIE_BREAK


def _revenue_breaks_ties(problem: Problem) -> bool:
    """On an uncertain forecast, delivering now and delivering later are no tie."""
    is_perfect = problem.scenario.operation.forecast.kind == "perfect"
    return has_revenue(problem.scenario) and not problem.revenue_weight and is_perfect


def with_revenue_for_ties(problem: Problem) -> Problem:
    return _WithRevenueForTies(**vars(problem)) if _revenue_breaks_ties(problem) else problem


def discounts(problem: Problem, length: int) -> Floats:
    """By place in the window. Among equal plans, deliver now: what lies further ahead is less certain."""
    impatience = _IMPATIENCE_PER_HOUR * problem.timeline.step_hours
    if _revenue_breaks_ties(problem) and runs_for_coverage(problem.scenario):
        impatience *= problem.typical_price / problem.shortfall_price  # or it would outweigh the revenue
    return np.asarray(np.exp(-impatience * np.arange(length)))


@dataclass(frozen=True, kw_only=True)
class StepTables:
    """Tables with a row a step, in the solver's units. A *kind* is a variable or a row that each step has."""

    kind_of: dict[str, int]
    unit: Floats
    cost_unit: float
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    terms: Ints
    """For each coefficient of a step: its kind of row, its kind of variable, and how far back that lies."""
    coefficients: Floats
    reading: Floats
    """From a step's variables, and a 1 after them, to the columns of `PLANNED`."""
    term_cost: dict[Measure, Floats]
    """What is added to `cost` by a price of 1 on each MWh that the measure lacks."""

    @classmethod
    def of(cls, problem: Problem, foreseen: Profiles) -> Self:
        """`problem` gives the plant and the units, and `foreseen` the steps."""
        # The model is built as a cycle. Steps are put ahead of it so that no lag reaches round.
        padding = 2 * longest_lag(problem)
        profiles = foreseen.take(np.maximum(np.arange(-padding, len(foreseen)), 0))
        steps, hours = len(profiles), profiles.step_hours
        timeline = Timeline(step_hours=hours, hours_a_year=np.full(steps, hours), period_steps=steps)
        for_each_step = tuple(part for part in problem.requirements if part.each == "step")
        problem = with_revenue_for_ties(problem)
        model = build_model(
            replace(problem, profiles=profiles, timeline=timeline, requirements=for_each_step), exact=True
        )
        for column in ("block_heat_mw", "import_mw", "battery_discharge_mw"):
            model.programme.break_ties(model.flows[column] * (_TIE_BREAK * problem.typical_price * hours))
        programme, form = model.programme, model.programme.matrix_form()

        # The sizes are given, and are at their upper bounds. Variables that are always zero are dropped.
        settled, blocks = form.upper.copy(), {}
        for name, block in programme.columns.items():
            if block.stop - block.start == steps:
                settled[block] = 0.0
                if name == STORAGE_VARIABLE or form.upper[block].any():
                    blocks[name] = block
        columns, rows = _by_step(blocks, steps), _by_step(programme.rows, steps)
        unit, taken = form.unit[columns[0]], form.matrix @ settled
        matrix = sparse.coo_array(form.matrix[rows.ravel()][:, columns.ravel()])
        terms, coefficients = _terms(matrix, steps)
        coefficients *= unit[terms[:, 1]]
        row_scale = np.zeros(rows.shape[1])
        np.maximum.at(row_scale, terms[:, 0], abs(coefficients).max(axis=0))
        row_scale[row_scale == 0] = 1.0
        reading = np.array([_weights(model.flows[name], columns[0], unit, settled) for name in PLANNED]).T
        cost = (form.cost + form.tie_cost)[columns] * unit
        term_cost = {
            measure: np.bincount(mw.columns.ravel(), mw.coefficients.ravel(), len(form.cost))[
                columns[padding:]
            ]
            * (unit * hours / form.cost_unit)
            for measure, mw in _lacks_mw(model).items()
        }
        tables = cls(
            kind_of={name: kind for kind, name in enumerate(blocks)},
            unit=unit,
            cost_unit=form.cost_unit,
            cost=cost[padding:] / form.cost_unit,
            lower=(form.lower[columns] / unit)[padding:],
            upper=(form.upper[columns] / unit)[padding:],
            row_lower=((form.row_lower - taken)[rows] / row_scale)[padding:],
            row_upper=((form.row_upper - taken)[rows] / row_scale)[padding:],
            terms=terms,
            coefficients=(coefficients / row_scale[terms[:, 0]])[padding:],
            reading=reading,
            term_cost=term_cost,
        )
        return tables._without_plain_bounds()

    def _without_plain_bounds(self) -> Self:
        """With the sizes given, many rows only bound one variable, or bind nothing."""
        row_kind, kind, lag = self.terms.T
        lower, upper = self.lower.copy(), self.upper.copy()
        counts = np.bincount(row_kind, minlength=self.row_lower.shape[1])
        kept = (counts > 0) & (np.isfinite(self.row_lower) | np.isfinite(self.row_upper)).any(axis=0)
        for term in np.flatnonzero((counts[row_kind] == 1) & (lag == 0) & self.coefficients.all(axis=0)):
            row, column = row_kind[term], kind[term]
            ends = np.array([self.row_lower[:, row], self.row_upper[:, row]]) / self.coefficients[:, term]
            upper[:, column] = np.minimum(upper[:, column], ends.max(axis=0))
            lower[:, column] = np.minimum(np.maximum(lower[:, column], ends.min(axis=0)), upper[:, column])
            kept[row] = False
        terms = np.column_stack([(np.cumsum(kept) - 1)[row_kind], kind, lag])
        return replace(
            self,
            lower=lower,
            upper=upper,
            row_lower=self.row_lower.compress(kept, axis=1),
            row_upper=self.row_upper.compress(kept, axis=1),
            terms=terms[kept[row_kind]],
            coefficients=self.coefficients.compress(kept[row_kind], axis=1),
        )


def longest_lag(problem: Problem) -> int:
    """No row of the model reaches back further than this many steps."""
    block = problem.scenario.power_block
    hours = (
        [block.min_up_hours, block.min_down_hours, *(s.after_hours for s in block.slow_starts)]
        if block
        else []
    )
    return problem.timeline.steps_in(max(hours, default=0.0)) + 1


def _lacks_mw(model: PlantModel) -> dict[Measure, Expression]:
    """Each up to a constant."""
    scenario, flows = model.problem.scenario, model.flows
    wasted_mw = flows["wasted_mw"]
    if battery := scenario.battery:  # charging and discharging at once must not pass for a use
        lost_per_discharge = 1 / (battery.charge_efficiency * battery.discharge_efficiency) - 1
        wasted_mw += flows["battery_discharge_mw"] * lost_per_discharge
    lacks_mw = {
        measure: Deduction.of(scenario, kind).mw(flows.__getitem__) - flows[kind.delivered]
        for measure, kind in ((Measure.NET_DELIVERY, ELECTRIC_DEMAND), (Measure.HEAT_DELIVERY, HEAT_DEMAND))
        if kind is ELECTRIC_DEMAND or scenario.heat_demand
    }
    if KEPT in flows:
        lacks_mw[Measure.STORED_FOR_LATER] = flows[KEPT]
    if scenario.goal.max_curtailment is not None:
        lacks_mw[Measure.USED_POWER] = wasted_mw
    return lacks_mw


def _by_step(blocks: dict[str, slice], steps: int) -> Ints:
    """The indices of the blocks that have one entry a step, by step and kind."""
    starts = np.array([block.start for block in blocks.values() if block.stop - block.start == steps])
    return np.asarray(starts + np.arange(steps)[:, None])


def _terms(matrix: "sparse.coo_array[np.float64, tuple[int, int]]", steps: int) -> tuple[Ints, Floats]:
    row_kinds, kinds = matrix.shape[0] // steps, matrix.shape[1] // steps
    (step, row_kind), (other_step, kind) = np.divmod(matrix.row, row_kinds), np.divmod(matrix.col, kinds)
    lag = (step - other_step) % steps
    shape = (row_kinds, kinds, int(lag.max()) + 1)
    key = np.ravel_multi_index((row_kind, kind, lag), shape)
    present = np.bincount(key) > 0
    coefficients = np.zeros((steps, int(present.sum())))
    coefficients[step, (np.cumsum(present) - 1)[key]] = matrix.data
    return np.column_stack(np.unravel_index(np.flatnonzero(present), shape)), coefficients


def _weights(flow: Expression, first_columns: Ints, unit: Floats, settled: Floats) -> Floats:
    """The flow is the same sum of its own step's variables in every step."""
    weights = (flow.columns[0] == first_columns[:, None]) @ flow.coefficients[0]
    return np.append(weights * unit, flow[np.zeros(1, np.int64)].at(settled))
