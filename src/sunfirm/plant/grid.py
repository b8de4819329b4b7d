"""The electricity balance, the connection and the coverage goal."""

from dataclasses import dataclass

import numpy as np

from sunfirm.arrays import Bools
from sunfirm.plant.block import Running
from sunfirm.plant.problem import Grid, Problem
from sunfirm.plant.workbench import Workbench
from sunfirm.solve.expression import ZERO, Expression


@dataclass(frozen=True)
class GridFlows:
    delivered_mw: Expression
    sold_mw: Expression
    import_mw: Expression
    below_floor_mw: Expression
    shortfall: Expression
    """Of the coverage, as a share of the demand."""


def coverage_groups(problem: Problem) -> dict[str, Bools]:
    """The steps over which the coverage must hold, by the name of their row."""
    years = problem.profiles.year_of_step
    if problem.coverage is None:
        return {}
    if problem.scenario.goal.coverage_in == "average":
        return {"coverage": years >= 0}
    return {f"coverage_year{year}": years == year for year in np.unique(years)}


def add_grid(
    bench: Workbench, supply_mw: Expression, block: Running, storing_mw: Expression, parasitic_mw: Expression
) -> GridFlows:
    """`supply_mw` is all that is on offer but the block's output."""
    problem, floor_mw = bench.problem, bench.scenario.market.export_floor_mw
    grid = Grid.of(bench.scenario, bench.profiles)
    most_mw = np.minimum(grid.export_limit_mw, bench.programme.largest(supply_mw + block.output_mw))
    may_sell = (grid.export_limit_mw > grid.delivery_limit_mw) | (bench.profiles.price is not None)
    worth_selling = (grid.sale_price * problem.revenue_weight > 0) | (floor_mw > 0)
    delivered_mw = bench.series("delivered", np.minimum(grid.delivery_limit_mw, most_mw))
    sold_mw = bench.series("sold", most_mw * (may_sell & worth_selling))
    import_mw = bench.series("import", parasitic_mw)
    # With nothing to sell, buying more than is needed cannot pay, so the relaxation saves this row.
    bench.require("import_limit", import_mw <= parasitic_mw, not bench.relaxed or problem.revenue_weight > 0)
    export_mw = delivered_mw + sold_mw
    bench.require("export_limit", export_mw <= most_mw)
    bench.require(
        "electricity_balance",
        export_mw + storing_mw + parasitic_mw <= supply_mw + block.output_mw + import_mw,
    )
    bench.pay(delivered_mw, -problem.revenue_weight * grid.delivery_price)
    bench.pay(sold_mw, -problem.revenue_weight * grid.sale_price)
    bench.pay(import_mw, grid.import_price)
    bench.discourage(import_mw)

    if problem.commits and bench.schedule is None:
        # Without this cut a block that is "40 % on" meets a low demand at full-load efficiency. It is the
        # stronger, the more PV and wind are sure to be built.
        sure_supply_mw = -bench.programme.largest(-supply_mw)
        open_mw = np.minimum(most_mw, bench.programme.largest(export_mw)) - sure_supply_mw
        oversized = (open_mw > 0) & (open_mw < problem.spans["block_mw"].high)
        bench.require("export_needs_block_on", export_mw <= supply_mw + open_mw * block.on, where=oversized)
    short_mw = ZERO
    if floor_mw > 0:
        short_mw = bench.series("below_floor", floor_mw + parasitic_mw)
        bench.require("export_floor", export_mw - import_mw + short_mw >= floor_mw)
        bench.penalise(short_mw, times_shortfall_price=10)
    return GridFlows(
        delivered_mw, sold_mw, import_mw, short_mw, _add_coverage(bench, delivered_mw - import_mw)
    )


def _add_coverage(bench: Workbench, net_delivered_mw: Expression) -> Expression:
    """Net of purchases, or buying for the pumps would count as firm solar power."""
    problem, hours = bench.problem, bench.timeline.hours_a_year
    if problem.coverage is None:
        return ZERO
    demand_mwh = bench.profiles.or_zeros(bench.profiles.demand_mw) * hours
    groups = coverage_groups(problem)
    bought_mwh = bench.programme.largest(-net_delivered_mw * hours)
    most = problem.coverage + max(
        bought_mwh[steps].sum() / demand_mwh[steps].sum() for steps in groups.values()
    )
    shortfall = bench.programme.variables(
        "shortfall", 1, 0.0, most, bench.flow_unit * hours.mean() / demand_mwh.sum()
    )
    bench.programme.minimise(shortfall * (problem.shortfall_price * problem.annual_demand_mwh))
    for name, steps in groups.items():
        covered_mwh = (net_delivered_mw * (hours * steps)).total()
        bench.require(name, covered_mwh >= (problem.coverage - shortfall) * demand_mwh[steps].sum())
    return shortfall
