"""Every check of a scenario that needs none of its files. Each fault is a line that begins with its key."""

from collections.abc import Iterator

from sunfirm.components.base.kind import Bus
from sunfirm.components.base.risk_keys import is_risk_key
from sunfirm.components.battery.spec import BATTERY
from sunfirm.components.catalogue import (
    flows_on,
    needs_dc_profile,
    sizes_of,
    sources_of,
    units_of,
)
from sunfirm.components.generator.spec import GENERATOR
from sunfirm.components.heater.spec import HEATER, heater_on_dc_side
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.components.pv.spec import feeds_dc_heater
from sunfirm.components.solar_field.spec import SOLAR_FIELD
from sunfirm.components.thermal_storage.spec import THERMAL_STORAGE
from sunfirm.core.errors import InputError
from sunfirm.scenario.demands import (
    DEMAND_KINDS,
    ELECTRIC_DEMAND,
    HEAT_DEMAND,
    accounts_for_whole_demand,
    has_revenue,
)
from sunfirm.scenario.provenance import given_keys
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES, tariff_of
from sunfirm.scenario.sections.life import WEAR_KEYS
from sunfirm.scenario.sections.methods import Strategy, changed_keys

_METHOD_OF_SECTION = {
    "typical_periods": "typical-periods",
    "search": "search",
    "operation": "search",
    "screening": "screen",
}


def plant_faults(scenario: Scenario) -> list[str]:
    """What is wrong among the components and the terms, each line with its key."""
    return [
        *_component_faults(scenario),
        *_demand_faults(scenario),
        *_market_faults(scenario),
        *_life_faults(scenario),
    ]


def programme_faults(scenario: Scenario, *, in_periods: bool, for_lcoe: bool) -> list[str]:
    """Keys that a programme over typical periods, or one for the least LCOE, cannot honour."""
    faults = []
    if in_periods and scenario.power_block and scenario.power_block.maintenance:
        faults.append("power_block.maintenance: typical periods have no dates; use the method full-year")
    if for_lcoe and _degrades_apart(scenario):
        faults.append(
            "power_block.degradation_per_year: a least LCOE is proven for one rate alone; "
            "use the method search, or set this to null"
        )
    return faults


def goal_faults(scenario: Scenario, method: str) -> list[str]:
    """Goals that this sizing method cannot pursue."""
    goal = scenario.goal
    faults = programme_faults(scenario, in_periods=method == "typical-periods", for_lcoe=False)
    if scenario.life and method != "full-year":
        faults.append(f"life: the method {method} cannot honour it; use full-year, or set life to null")
    prices_the_rest = any(accounts_for_whole_demand(scenario, kind) for kind in DEMAND_KINDS)
    if goal.objective in RATIO_OBJECTIVES and method == "typical-periods":
        faults.append(f"goal.objective: {goal.objective} needs the method full-year or search")
    has_penalties = any(floor.has_penalty for floor in goal.floors)
    if goal.objective == "min_lcoe" and method == "full-year" and (prices_the_rest or has_penalties):
        faults.append("goal.objective: min_lcoe leaves backups and penalties out; use min_cost or min_tariff")
    shares = (goal.coverage, goal.heat_coverage)
    asks = shares != (None, None) or goal.floors or scenario.market.export_floor_mw
    if goal.objective == "min_cost" and not (asks or prices_the_rest):
        key = "goal.heat_coverage" if scenario.heat_demand and not scenario.demand else "goal.coverage"
        faults.append(f"{key}: is required for min_cost, or the cheapest plant is none at all")
    return faults


def _degrades_apart(scenario: Scenario) -> bool:
    block = scenario.power_block
    return block is not None and block.degradation_per_year not in (
        None,
        scenario.finance.degradation_per_year,
    )


def _component_faults(scenario: Scenario) -> Iterator[str]:
    block_backups = [unit.section for unit, _, _ in flows_on(scenario, Bus.BLOCK_HEAT)]
    if not scenario.power_block:
        yield from (f"{section}: needs a power_block to heat" for section in block_backups)
    if not (sources_of(scenario) or scenario.solar_field or scenario.market.import_limit_mw):
        yield "pv, wind, solar_field: the plant needs at least one of them"
    heat_users = [name for name in ("power_block", "heat_demand") if getattr(scenario, name)]
    thermal = [name for name in ("solar_field", "thermal_storage", "heater") if getattr(scenario, name)]
    if thermal and not heat_users:
        yield f"power_block: is required with {', '.join(thermal)}, unless there is a heat_demand"
    if not (scenario.solar_field or scenario.heater):
        unheated = [name for name in heat_users if name == "heat_demand" or not block_backups]
        yield from (f"{name}: needs a solar_field or a heater to give it heat" for name in unheated)
    if (block := scenario.power_block) and block.cooling == "wet" and block.wet_cooling is None:
        yield "power_block.cooling: wet needs power_block.wet_cooling, which these assumptions do not give"
    on_dc_side = [unit for unit in sources_of(scenario) if feeds_dc_heater(scenario, unit)]
    if heater_on_dc_side(scenario) and not on_dc_side:
        yield "heater.side: dc needs pv at the plant itself, with no site and no line_loss of its own"
    if len({unit.keys.inverter_efficiency for unit in on_dc_side}) > 1:
        keys = " and ".join(f"{unit.section}.inverter_efficiency" for unit in on_dc_side)
        yield f"heater.side: dc needs the same value for {keys}"
    if scenario.goal.max_curtailment is not None:
        if not sources_of(scenario):
            yield "goal.max_curtailment: needs pv or wind"
        if needs_dc_profile(scenario):
            yield "goal.max_curtailment: cannot be honoured with pv.inverter_mw or a heater on the DC side"


def _demand_faults(scenario: Scenario) -> Iterator[str]:
    goal = scenario.goal
    needing = {
        ELECTRIC_DEMAND: {
            "goal.coverage": goal.coverage is not None,
            "goal.floors": bool(goal.floors),
            "goal.objective": goal.objective == "min_tariff",
            "market.demand_price": scenario.market.demand_price is not None,
        },
        HEAT_DEMAND: {"goal.heat_coverage": goal.heat_coverage is not None},
    }
    for kind, keys in needing.items():
        if kind.keys_in(scenario) is None:
            yield from (f"{key}: needs a {kind.key}" for key, is_set in keys.items() if is_set)
            yield from (
                f"{unit.section}: needs a {kind.key} to serve" for unit, _, _ in flows_on(scenario, kind.bus)
            )
    if scenario.heat_demand and (needed_c := scenario.heat_demand.temperature_c) is not None:
        field, storage = scenario.solar_field, scenario.thermal_storage
        hottest_c = {"solar_field.outlet_c": field.figures().outlet_c} if field else {}
        if storage and storage.model == "two_tank":
            hottest_c["thermal_storage.salt.hot_c"] = storage.salt.hot_c
        for key, temperature_c in hottest_c.items():
            if temperature_c < needed_c:
                yield f"heat_demand.temperature_c: {needed_c:g} is above {key}, which is {temperature_c:g}"


def _market_faults(scenario: Scenario) -> Iterator[str]:
    market, objective = scenario.market, scenario.goal.objective
    if objective == "max_npv" and not has_revenue(scenario):
        yield "goal.objective: max_npv needs market.price or market.demand_price"
    yield from _tariff_faults(scenario)
    if (has_revenue(scenario) or objective == "min_tariff") and _degrades_apart(scenario):
        yield (
            "power_block.degradation_per_year: holds for the LCOE alone, and this scenario has an NPV; "
            "set it to null, and give one rate as finance.degradation_per_year"
        )
    charges_from_ac = scenario.battery or (scenario.heater and not heater_on_dc_side(scenario))
    if market.import_limit_mw and not charges_from_ac:
        yield (
            "market.import_limit_mw: needs a battery or a heater on the AC side; "
            "to serve the demand, use grid_supply"
        )
    if market.off_grid:
        has_pumps = scenario.solar_field or scenario.thermal_storage or scenario.power_block
        if has_pumps and not units_of(scenario, GENERATOR):
            yield "market.off_grid: needs a generator, which supplies the pumps when the plant cannot"
        on_grid = {
            "grid_supply": scenario.grid_supply,
            "market.price": market.price,
            "market.import_limit_mw": market.import_limit_mw,
        }
        yield from (f"{key}: cannot stand beside market.off_grid" for key, value in on_grid.items() if value)


def _life_faults(scenario: Scenario) -> Iterator[str]:
    if scenario.life is None:
        return
    years = scenario.finance.lifetime_years
    if (last := scenario.life.ends(years)[-1]) != years:
        yield f"life.stage_ends: the last stage ends in year {last}, but finance.lifetime_years is {years}"
    for section, key in WEAR_KEYS.items():
        if getattr(getattr(scenario, section), key, None):
            yield (
                f"{section}.{key}: cannot stand beside life, which would count the wear twice; "
                "leave it out, and give ageing_per_year and lifetime_years for each unit"
            )


def _tariff_faults(scenario: Scenario) -> Iterator[str]:
    market, is_sought = scenario.market, scenario.goal.objective == "min_tariff"
    has_factors = bool(getattr(market.demand_price, "factors", None))
    has_tariff = tariff_of(market) is not None
    if is_sought and market.demand_price is not None and (has_tariff or not has_factors):
        yield "market.demand_price: is what min_tariff finds; leave it out, or give its factors alone"
    if scenario.finance.target_equity_irr is not None and not is_sought:
        yield (
            "finance.target_equity_irr: needs goal.objective: min_tariff, which finds the tariff that "
            "earns it"
        )
    if scenario.finance.loan and not (is_sought or has_revenue(scenario)):
        yield (
            "finance.loan: needs a revenue to serve it; give market.demand_price, or goal.objective: "
            "min_tariff"
        )
    if not (is_sought or has_tariff):
        if has_factors:
            yield (
                "market.demand_price.factors: need goal.objective: min_tariff, or a constant_per_mwh to "
                "multiply"
            )
        for number, floor in enumerate(scenario.goal.floors):
            if floor.penalty_times_tariff is not None:
                yield (
                    f"goal.floors[{number}].penalty_times_tariff: needs goal.objective: min_tariff, "
                    "or one number as market.demand_price"
                )


def refuse(faults: list[str]) -> None:
    if faults:
        raise InputError("\n  ".join(["the scenario cannot be run:", *faults]))


_KEYS_OF_STRATEGY = {
    "rolling": ("horizon_hours", "commit_hours", "leftover_price_per_mwh", "forecast"),
    "firm": ("keep_on_hours", "set_output_share"),
}


_KINDS_IN_THE_STEP = (SOLAR_FIELD, THERMAL_STORAGE, HEATER, POWER_BLOCK, BATTERY)
"""With sources and backups, all that the rules and `rolling` know."""


def strategy_faults(scenario: Scenario, strategy: Strategy) -> list[str]:
    market, share = scenario.market, scenario.operation.set_output_share
    unsteered = [
        f"{unit.section}: the strategy {strategy} cannot run it; use the strategy optimal"
        for unit in units_of(scenario)
        if not (unit.kind.is_source or unit.kind.backup or unit.kind in _KINDS_IN_THE_STEP)
    ]
    if unsteered and strategy != "optimal":
        return unsteered
    if strategy == "firm" and share:
        return ["operation.set_output_share: cannot stand beside a demand"] if scenario.demand else []
    if not (scenario.demand or scenario.heat_demand) and market.price is None:
        return [f"demand, market.price: the strategy {strategy} needs one of them to run the plant for"]
    if strategy == "firm" and not (
        scenario.demand
        or scenario.heat_demand
        or market.export_floor_mw
        or market.export_limit_mw is not None
    ):
        return [
            "operation.strategy: firm needs an output to hold: a demand, operation.set_output_share, "
            "market.export_floor_mw or market.export_limit_mw"
        ]
    return []


def idle_strategy_warnings(scenario: Scenario, strategies: list[Strategy]) -> list[str]:
    return [
        f"operation.{key} has no effect: it is for the strategy {strategy}"
        for strategy, keys in _KEYS_OF_STRATEGY.items()
        for key in changed_keys(scenario.operation)
        if key in keys and strategy not in strategies
    ]


def open_size_faults(scenario: Scenario) -> list[str]:
    return [
        f"{size.key}: must be one number; or run the result folder of a design"
        for size in sizes_of(scenario).values()
        if size.setting.given is None
    ]


def idle_method_warnings(scenario: Scenario, method: str | None) -> list[str]:
    """Of keys that were set for another method or command. No method stands for a dispatch."""
    where = f"the method {method}" if method else "a dispatch"
    sections = [name for name, reader in _METHOD_OF_SECTION.items() if reader != method]
    drawn = [key for key in given_keys(scenario) if is_risk_key(key)]
    if scenario.goal.confidence:
        drawn = [] if method else ["goal.confidence", *drawn]
        sections = [name for name in sections if name != "operation"]
    idle = f"{', '.join(drawn)} {'has' if len(drawn) == 1 else 'have'} no effect on {where}"
    return [f"{idle}, but only on an assessment or a design for confidence"] * bool(drawn) + [
        f"{name}: these keys have no effect on {where}"
        for name in sections
        if (method or name != "operation") and (keys := getattr(scenario, name)) and changed_keys(keys)
    ]
