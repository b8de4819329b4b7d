"""The electricity bus, the grid connection and the demand in the programme."""

from collections.abc import Collection

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import flows_on, sources_of
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.model.backups import backups_of, dearest_cost_per_mwh
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelised_output_factor
from sunfirm.model.goal_rows import SHORTFALL_PREFIX
from sunfirm.model.ledger import EnergyPrices
from sunfirm.model.problem import Problem
from sunfirm.scenario.demands import ELECTRIC_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.solvers.expression import ZERO, Expression


def bus_total(builder: Builder, bus: Bus, sign: int, leaving_out: Collection[str] = ()) -> Expression:
    """The sum, in MW, of the declared flows that feed this bus (sign 1) or draw from it (sign -1)."""
    flows = flows_on(builder.scenario, bus)
    return sum(
        (
            builder.flows[flow.column] * factor
            for _, flow, factor in flows
            if flow.sign == sign and flow.column not in leaving_out
        ),
        ZERO,
    )


def add_electricity_balance(builder: Builder, problem: Problem) -> None:
    """export + storing + own use <= supply + import, in MW; the rest is wasted (Pilotti et al. eq. 36).

    The export is what is delivered to the demand plus what is sold.
    """
    scenario, own_use_mw = problem.scenario, builder.own_use_mw
    connection = Connection.of(scenario, problem.profiles)
    supply_mw = bus_total(builder, Bus.ELECTRICITY, 1)
    storing_mw = bus_total(builder, Bus.ELECTRICITY, -1, leaving_out=builder.on_dc_side)
    if builder.on_dc_side:
        dc_use_mw = sum((builder.flows[column] for column in sorted(builder.on_dc_side)), ZERO)
        builder.require("pv_dc_balance", dc_use_mw <= sum(builder.spare_dc_mw, ZERO))
        for number, spare_mw in enumerate(builder.spare_dc_mw if len(builder.spare_dc_mw) > 1 else ()):
            builder.require(f"pv_dc_limit{number}", spare_mw >= 0.0)

    most_mw = np.minimum(connection.export_limit_mw, builder.programme.largest(supply_mw))
    delivery_value, sale_value = problem.export_values(connection)
    may_sell = (connection.export_limit_mw > connection.delivery_limit_mw) | (
        problem.profiles.price is not None
    )
    caps_waste = scenario.goal.max_curtailment is not None
    worth_selling = (sale_value > 0) | (connection.export_floor_mw > 0) | caps_waste
    delivered_mw = builder.series("delivered", np.minimum(connection.delivery_limit_mw, most_mw))
    sold_mw = builder.series("sold", most_mw * (may_sell & worth_selling))
    import_mw, export_mw = _add_import(builder, problem, storing_mw), delivered_mw + sold_mw
    builder.require("export_limit", export_mw <= most_mw)
    spare_mw = supply_mw + import_mw - export_mw - storing_mw - own_use_mw
    builder.require("electricity_balance", -spare_mw <= 0.0)
    hours = problem.timeline.hours_a_year
    builder.earn(delivered_mw * (delivery_value * hours) + sold_mw * (sale_value * hours))
    builder.earn(Expression.of(problem.steady_revenue_weight * scenario.market.fixed_payment_per_year))
    builder.pay(import_mw, connection.import_price)
    builder.flows["parasitic_mw"] = own_use_mw
    builder.flows.update(delivered_mw=delivered_mw, sold_mw=sold_mw, export_mw=export_mw, import_mw=import_mw)
    if scenario.market.import_limit_mw:
        _add_one_meter_cut(builder, delivery_value > connection.import_price)
    if caps_waste:
        _add_waste(builder, spare_mw, storing_mw)
    if problem.commits and builder.schedule is None:
        _add_part_load_cut(builder, problem, most_mw)


def _add_import(builder: Builder, problem: Problem, storing_mw: Expression) -> Expression:
    """import <= own use + min(import limit, heater + charging), in MW."""
    scenario, own_use_mw = problem.scenario, builder.own_use_mw
    limit_mw = scenario.market.import_limit_mw
    import_mw = builder.series("import", own_use_mw + limit_mw)
    # With nothing to sell, buying more than is needed cannot pay, so the relaxation saves this row.
    earns = problem.revenue_weight or problem.export_value or accounts_for_whole_demand(scenario)
    needed = not builder.relaxed or bool(earns or limit_mw or scenario.heat_demand)
    builder.require("import_limit", import_mw <= own_use_mw + limit_mw, needed)
    if limit_mw:
        builder.require("import_for_storing", import_mw <= own_use_mw + storing_mw)
    builder.discourage(import_mw)
    return import_mw


def _add_one_meter_cut(builder: Builder, pays: Bools) -> None:
    """import / its limit + delivered / its limit <= 1, in the steps where it would pay to have both."""
    import_mw, delivered_mw = builder.flows["import_mw"], builder.flows["delivered_mw"]
    most_import_mw, most_delivered_mw = map(builder.programme.largest, (import_mw, delivered_mw))
    if (steps := pays & (most_delivered_mw > 0)).any():
        share = most_delivered_mw / most_import_mw
        builder.require("one_meter", delivered_mw + import_mw * share <= most_delivered_mw, steps)


def _add_waste(builder: Builder, spare_mw: Expression, storing_mw: Expression) -> None:
    """What the balance leaves over, and what was never taken in, against what the sources could give."""
    flows = builder.flows
    flows["available_mw"] = sum(
        (flows[unit.column] for unit in sources_of(builder.scenario)), builder.untaken_mw
    )
    flows["wasted_mw"] = spare_mw + builder.untaken_mw
    # A battery that charges and discharges at once burns waste. This rules out most of that.
    uses_mw = flows["export_mw"] + storing_mw - flows["battery_charge_mw"] + builder.own_use_mw
    builder.require("discharge_has_a_use", flows["battery_discharge_mw"] <= uses_mw)


def _add_part_load_cut(builder: Builder, problem: Problem, most_export_mw: Floats) -> None:
    """export <= other supply + (room that the sure supply leaves) * on, in MW.

    Without it, a power block that is "40 % on" meets a low demand at full-load efficiency.
    """
    other_supply_mw = builder.flows["other_supply_mw"] = bus_total(
        builder, Bus.ELECTRICITY, 1, leaving_out=["block_mw"]
    )
    export_mw, sure_supply_mw = builder.flows["export_mw"], -builder.programme.largest(-other_supply_mw)
    room_mw = np.minimum(most_export_mw, builder.programme.largest(export_mw)) - sure_supply_mw
    oversized = (room_mw > 0) & (room_mw < problem.spans["block_mw"].high)
    builder.require(
        "export_needs_block_on", export_mw <= other_supply_mw + room_mw * builder.flows["block_on"], oversized
    )


def add_demand_balance(builder: Builder, problem: Problem, kind: DemandKind) -> None:
    """L * delivered + backups + unserved = demand, in MW. Off the grid, the plant's import is demand too.

    L is the levelised share of the first year's output, so the backups supply what degradation takes.
    """
    demand, demand_mw = kind.keys_in(problem.scenario), kind.mw(problem.profiles)
    assert demand is not None
    needed_mw = Expression.of(demand_mw)
    if builder.backups_supply_own_use and kind is ELECTRIC_DEMAND:
        needed_mw += builder.flows["import_mw"]
    price, name = demand.unserved_per_mwh, kind.unserved.removesuffix("_mw")
    unserved_mw = builder.series(
        name if price is not None else f"{SHORTFALL_PREFIX}_{name}", needed_mw * (demand_mw > 0).astype(float)
    )
    delivered_mw, kept = builder.flows[kind.delivered], levelised_output_factor(problem.scenario.finance)
    served_mw = delivered_mw * kept + bus_total(builder, kind.bus, 1)
    if kept < 1 and price is None:
        beyond_mw = builder.limited_series(f"{kind.key}_beyond_backups", delivered_mw * (1 - kept))
        builder.pay(
            beyond_mw,
            dearest_cost_per_mwh(backups_of(problem.scenario, problem.profiles, PlantSizes(), kind)),
        )
        served_mw += beyond_mw
    if kind is ELECTRIC_DEMAND and problem.revenue_weight:
        paid = problem.steady_revenue_weight * EnergyPrices.of(problem.scenario, problem.profiles).served
        builder.earn((demand_mw - unserved_mw) * (paid * problem.timeline.hours_a_year))
    builder.require(f"{kind.key}_balance", (served_mw + unserved_mw).equals(needed_mw))
    builder.pay(unserved_mw, price or 0.0)
    builder.flows[kind.unserved] = unserved_mw


def add_directions(builder: Builder, problem: Problem) -> None:
    """Of two opposite flows, one <= its limit * b and the other <= its limit * (1 - b), for a binary b."""
    flows, programme, steps = builder.flows, builder.programme, len(problem.timeline)
    for one, other in problem.opposite_flows if problem.chooses_directions and builder.exact else ():
        most_mw, other_most_mw = (programme.largest(flows[name].repeated(steps)) for name in (one, other))
        possible = most_mw > 0
        both = possible & (other_most_mw > 0)
        allowed = flows[f"{one}_allowed"] = programme.variables(
            f"{one}_allowed",
            steps,
            (possible & ~both).astype(float),
            possible.astype(float),
            1.0,
            integer=True,
        )
        builder.require(f"{one}_direction", flows[one] <= most_mw * allowed, both)
        builder.require(f"{other}_direction", flows[other] <= other_most_mw * (1 - allowed), both)
    for column, barred in problem.barred.items():
        for part in ("delivered_mw", "sold_mw") if column == "export_mw" else (column,):
            builder.require(f"{part}_barred", flows[part] <= 0.0, barred)
