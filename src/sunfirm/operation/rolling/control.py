"""Predictive control: plan a window on the forecast, carry out its start on the real weather, and move on."""

from dataclasses import replace

import numpy as np

from sunfirm.core.errors import InputError, NoPlanError
from sunfirm.core.profiles import Profiles
from sunfirm.model.problem import Problem
from sunfirm.operation.rolling.battery_window import BatteryWindow, only_battery_is_steered
from sunfirm.operation.rolling.forecasts import Forecaster, changes_with_issue
from sunfirm.operation.rolling.outlooks import ForecastRecord, Outlooks
from sunfirm.operation.rolling.rivals import Rivals
from sunfirm.operation.rolling.scheduled_window import ScheduledWindow, can_be_scheduled
from sunfirm.operation.rolling.term_prices import TermPrices
from sunfirm.operation.rolling.window import Window
from sunfirm.operation.rules.correction_kernel import NO_OUTLOOK
from sunfirm.operation.rules.simulation import Simulation
from sunfirm.optimiser.controls import Controls
from sunfirm.scenario.editing import with_sizes
from sunfirm.scenario.sections.methods import Operation

_STEPS_PER_BUILD = 4800


def window_steps(operation: Operation, step_hours: float) -> tuple[int, int]:
    """The steps in view, and those that are carried out."""
    an_hour = max(int(1 / step_hours + 1e-9), 1) * step_hours
    commit_hours = operation.commit_hours or min(an_hour, operation.horizon_hours)
    counts = []
    for key, hours in (("horizon_hours", operation.horizon_hours), ("commit_hours", commit_hours)):
        counts.append(round(hours / step_hours))
        if counts[-1] < 1 or abs(hours / step_hours - counts[-1]) > 1e-3:
            raise InputError(f"operation.{key}: {hours:g} is no whole number of steps of {step_hours:g} h")
    return counts[0], counts[1]


def window_problem(simulation: Simulation, first_view: Profiles) -> Problem:
    """Its units and penalties come from the first window, so that no later data can sway a plan."""
    scenario = with_sizes(simulation.context.scenario, simulation.sizes)
    return replace(Problem.of(scenario, replace(first_view, years=1.0)), limits=frozenset(), is_window=True)


def follow_forecasts(simulation: Simulation, foresee: Forecaster, controls: Controls) -> Simulation:
    scenario, profiles = simulation.context.scenario, simulation.context.profiles
    total, forecast = len(profiles), scenario.operation.forecast
    horizon, commit = (min(steps, total) for steps in window_steps(scenario.operation, profiles.step_hours))
    view = np.arange(horizon)
    problem = window_problem(simulation, foresee(view, 0 * view))
    # Windows share one build of the model, unless each has its own belief about them.
    stride = horizon if changes_with_issue(forecast) else commit
    certain_field_mw = np.ascontiguousarray(
        simulation.weather.field_mw[: total * (forecast.kind == "perfect")]
    )
    terms = TermPrices(problem, simulation, commit)
    rivals = Rivals(problem, simulation, (horizon - commit) * profiles.step_hours)
    record = None if forecast.kind == "perfect" else ForecastRecord(simulation, foresee)

    all_firsts, windows_per_build = np.arange(0, total, commit), max(_STEPS_PER_BUILD // stride, 1)
    for firsts in np.split(all_firsts, range(windows_per_build, len(all_firsts), windows_per_build)):
        places = np.arange((len(firsts) - 1) * stride + horizon)
        window_of_place = np.minimum(places // stride, len(firsts) - 1)
        steps = np.minimum(firsts[window_of_place] + places - window_of_place * stride, total - 1)
        foreseen = foresee(steps, firsts[window_of_place])
        window: Window | BatteryWindow
        if only_battery_is_steered(problem, simulation):
            window = BatteryWindow(problem, simulation, foreseen, horizon)
        elif can_be_scheduled(problem, simulation, commit):
            window = ScheduledWindow(problem, simulation, foreseen, horizon, controls.deadline, terms, steps)
        else:
            window = Window(problem, simulation, foreseen, horizon, controls.deadline)
        outlooks = Outlooks.of(problem, simulation, foreseen) if record else None
        for number, first in enumerate(firsts.tolist()):
            if number % 20 == 0:
                controls.tell(f"planning windows: {10 * (10 * first // total)} %")
            in_view, decided = min(horizon, total - first), min(commit, total - first)
            if rule := rivals.leader_before(first):
                simulation.follow_rule_of(rule, first, decided)
            else:
                state, prices = simulation.state_before(first), terms.in_window(first, in_view)
                offset, outlook = number * stride, NO_OUTLOOK
                planned = window.plan(offset, first, in_view, decided, state, prices)
                if record and outlooks:
                    outlook = record.added_to(
                        outlooks.in_window(slice(offset, offset + in_view), prices), first
                    )
                simulation.follow_plan(first, planned, certain_field_mw[first : first + in_view], outlook)
            if controls.seconds_left <= 0:
                raise NoPlanError(f"the time limit was reached after {first} of {total} steps")
            terms.record(first, decided)
    return simulation
