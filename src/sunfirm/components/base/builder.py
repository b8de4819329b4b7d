"""The programme under construction, and the part of the problem that the components' rows may see."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sunfirm.components.base.kind import SizeSpec
from sunfirm.components.base.span import Span
from sunfirm.components.base.timeline import Timeline
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.keys import Section
from sunfirm.core.profiles import Profiles
from sunfirm.solvers.expression import ZERO, Expression, Numbers
from sunfirm.solvers.programme import Programme


@dataclass(frozen=True, kw_only=True)
class ProblemFrame:
    scenario: Section
    profiles: Profiles
    timeline: Timeline
    spans: Mapping[str, Span]
    scale_mw: float
    """The magnitude of the flows. With `typical_price` it sets every unit and tolerance."""
    typical_price: float
    shortfall_price: float
    """Per MWh short of a yearly requirement. Pricing each shortfall keeps every programme feasible."""
    counts_money: bool = True
    """False to minimise the shortfall alone."""
    is_window: bool = False
    """True where a controller plans, which cannot count on what the rest of the year brings."""


# Chosen by measurement: flows near 10 and hourly costs near 1 take the fewest iterations.
_FLOW_UNITS_PER_SCALE = 10.0
_COST_UNITS_PER_PRICE = 1.0
_TIE_BREAK = 1e-4  # of the typical price


class Builder:
    """With a `schedule` the block's on/off state is given. With `exact` it is integer; else relaxed."""

    def __init__(
        self, problem: ProblemFrame, schedule: Bools | None, exact: bool, missing_heat_price: float = 0.0
    ) -> None:
        self.problem, self.schedule, self.exact = problem, schedule, exact
        self.relaxed = schedule is None and not exact
        self.scenario, self.profiles, self.timeline = problem.scenario, problem.profiles, problem.timeline
        self.flow_unit = problem.scale_mw / _FLOW_UNITS_PER_SCALE
        step_cost = problem.typical_price * self.flow_unit * float(self.timeline.hours_a_year.mean())
        self.programme = Programme(cost_unit=step_cost / _COST_UNITS_PER_PRICE)
        self.require = self.programme.require
        self.missing_heat_price = missing_heat_price
        """Per MWh of heat that a given schedule needs and the plant does not have."""
        self.sizes: dict[str, Expression] = defaultdict(lambda: ZERO)
        self.flows: dict[str, Expression] = defaultdict(lambda: ZERO)
        """By column. Each declared flow joins its bus, and pays its running costs."""
        self.on_dc_side: set[str] = set()
        """Columns that take PV power ahead of the inverter, and so stay off the electricity bus."""
        self.backups_supply_own_use = False
        """True off the grid."""
        self.spare_dc_mw: list[Expression] = []
        """For each PV array that a heater can reach: the power that does not go to its inverter."""
        self.untaken_mw = ZERO
        """What sources could give, and do not feed to the bus."""
        self.own_use_mw = ZERO
        """Electricity for pumps, tracking, the fixed load and trace heating."""
        self.standing_loss_mw = ZERO
        """Heat losses that trace heating may make good."""
        self.start_heat_mwh = ZERO
        self.revenue = ZERO
        """All that the objective takes off the costs."""
        self.block_parts: list[tuple[Expression, Floats]] = []
        """For each size range of the power block: its heat, and the electricity credited to a MW of it."""

    def size(self, name: str, lower: float, upper: float, spec: SizeSpec) -> Expression:
        return self.programme.variables(name, 1, lower, upper, self.size_unit(spec))

    def size_unit(self, spec: SizeSpec) -> float:
        return spec.typical_per_mw * self.problem.scale_mw / _FLOW_UNITS_PER_SCALE

    def choice(self, name: str, most: float = 1.0) -> Expression:
        return self.programme.variables(name, 1, 0.0, most, 1.0, integer=True)

    def series(self, name: str, upper: Expression | Numbers, lower: Numbers = 0.0) -> Expression:
        """One variable a step. An expression as `upper` gives only the bound, not a row."""
        most = np.maximum(self.programme.largest(Expression.of(upper)), lower)
        return self.programme.variables(name, len(self.timeline), lower, most, self.flow_unit)

    def limited_series(self, name: str, limit: Expression, where: Bools | bool = True) -> Expression:
        """One variable a step, from zero to `limit`, and zero outside `where`."""
        series = self.series(name, limit * np.asarray(where, dtype=float))
        self.require(f"{name}_limit", series <= limit)
        return series

    def pay_yearly(self, cost: Expression) -> None:
        if self.problem.counts_money:
            self.programme.minimise(cost)

    def pay(self, flow_mw: Expression, price_per_mwh: Numbers) -> None:
        self.pay_yearly(flow_mw * (price_per_mwh * self.timeline.hours_a_year))

    def earn(self, yearly: Expression) -> None:
        self.revenue += yearly.total()
        self.pay_yearly(-yearly)

    def penalise(self, flow_mw: Expression, price_per_mwh: Numbers) -> None:
        """Unlike a payment, a penalty counts even where money does not."""
        self.programme.minimise(flow_mw * (price_per_mwh * self.timeline.hours_a_year))

    def discourage(self, flow_mw: Expression) -> None:
        """An interior point lies in the middle of ties, with energy circling for nothing."""
        if self.schedule is not None:
            price = _TIE_BREAK * self.problem.typical_price
            self.programme.break_ties(flow_mw * (price * self.timeline.hours_a_year))
