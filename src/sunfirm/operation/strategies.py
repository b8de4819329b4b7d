"""The strategies that go forward in time, from their name to their result."""

from collections.abc import Iterator
from dataclasses import replace

from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.operation.rolling.control import follow_forecasts, window_steps
from sunfirm.operation.rolling.forecasts import Forecaster, forecaster
from sunfirm.operation.rules.simulation import OperatingContext, Simulation
from sunfirm.optimiser.controls import Controls
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.scenario.given_plant import given_sizes, start_state
from sunfirm.scenario.schema import Scenario


def simulate(
    context: OperatingContext, sizes: PlantSizes, foresee: Forecaster, controls: Controls
) -> Simulation:
    simulation = Simulation.of(context, sizes, start_state(context.scenario, sizes))
    if context.scenario.operation.strategy == "rolling":
        return follow_forecasts(simulation, foresee, controls)
    return simulation.follow_rule()


def dispatch_forwards(scenario: Scenario, profiles: Profiles, controls: Controls) -> Result:
    foresee, profiles = forecaster(scenario, profiles)
    simulation = simulate(OperatingContext.of(scenario, profiles), given_sizes(scenario), foresee, controls)
    result = make_result(scenario, profiles, simulation.plan(), str(scenario.operation.strategy))
    warnings = [*_idle_block_warnings(simulation), *_unused_term_warnings(scenario)]
    return replace(result, notes=(*result.notes, *_notes(simulation)), warnings=(*result.warnings, *warnings))


def _notes(simulation: Simulation) -> Iterator[str]:
    scenario, step_hours = simulation.context.scenario, simulation.machine.step_hours
    operation = scenario.operation
    if operation.strategy == "rolling":
        horizon, commit = window_steps(operation, step_hours)
        yield (
            f"Every {commit * step_hours:g} h, the next {horizon * step_hours:g} h are planned. "
            f"The weather forecast: {operation.forecast.kind}. Demand and prices are known."
        )
    elif unheeded := _terms_that_no_rule_heeds(scenario):
        yield (
            f"The rule {operation.strategy} does not steer by {' or '.join(unheeded)}. "
            "The result says what was met."
        )


def _terms_that_no_rule_heeds(scenario: Scenario) -> list[str]:
    goal = scenario.goal
    stated = {"goal.floors": bool(goal.floors), "goal.max_curtailment": goal.max_curtailment is not None}
    return [key for key, is_stated in stated.items() if is_stated]


def _unused_term_warnings(scenario: Scenario) -> Iterator[str]:
    strategy = scenario.operation.strategy
    if scenario.market.import_limit_mw and strategy != "rolling":
        yield f"market.import_limit_mw has no effect: the rule {strategy} never buys in order to store"


def _idle_block_warnings(simulation: Simulation) -> list[str]:
    machine, operation = simulation.machine, simulation.context.scenario.operation
    reserve_mwh = (machine.up_steps - 1) * machine.step_hours * machine.minimum_heat_mw
    counts_on_sun = operation.strategy == "rolling" and operation.forecast.kind == "perfect"
    if counts_on_sun or reserve_mwh <= machine.storage_mwh * machine.discharge_efficiency:
        return []
    return [
        "The power block never starts. Without a perfect forecast, it waits until the thermal storage holds "
        f"the heat for power_block.min_up_hours ({reserve_mwh:.4g} MWh), and the storage is smaller than that"
    ]
