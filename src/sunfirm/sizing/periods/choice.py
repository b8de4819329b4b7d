"""From the year's profiles to a few weighted periods."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import sources_of
from sunfirm.components.power_block.performance import ambient_temperature_c
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.errors import InputError, NoPlanError
from sunfirm.core.profiles import Profiles
from sunfirm.model.problem import Problem
from sunfirm.scenario.schema import Scenario
from sunfirm.sizing.periods.k_milp import cluster

_MOST_PERIODS = 400  # k-MILP has a binary for each pair
_TEMPERATURE = "temperature_c"
_CLUSTERING_GAP = 0.01
_DEFAULT_EXTREMES = ("max_field", "min_pv", "max_demand")


@dataclass(frozen=True, kw_only=True)
class Periods:
    steps: Ints
    """The year's steps that are kept, a row for each period: typical first, then extreme."""
    weights: Ints
    typical_count: int
    distance_gap: float

    def table(self, profiles: Profiles) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "start": [profiles.time[step].isoformat() for step in self.steps[:, 0]],
                "kind": [
                    "typical" if row < self.typical_count else "extreme" for row in range(len(self.steps))
                ],
                "weight": self.weights,
            }
        )

    def problem(self, whole: Problem) -> Problem:
        """Each period is a cycle of its own. Together they stand for the year, left-over days included."""
        length = self.steps.shape[1]
        hours = (
            np.repeat(self.weights, length)
            * whole.timeline.hours_a_year.sum()
            / (self.weights.sum() * length)
        )
        profiles = whole.profiles.take(self.steps.ravel())
        return replace(
            whole,
            profiles=replace(profiles, year_of_step=0 * profiles.year_of_step),
            timeline=Timeline(step_hours=profiles.step_hours, hours_a_year=hours, period_steps=length),
        )


def clustered_series(scenario: Scenario, profiles: Profiles) -> dict[str, Floats]:
    """The profiles that drive the design, by the names that `extremes` uses."""
    outputs: dict[str, Floats] = {}
    for unit in sources_of(scenario):  # the first of a kind goes by the kind's name, and a twin counts once
        output = profiles.output(unit.profiles[0])
        if unit.kind.name not in outputs:
            outputs[unit.kind.name] = output
        elif not any(np.array_equal(output, other) for other in outputs.values()):
            outputs[unit.profiles[0]] = output
    series = {
        **outputs,
        "field": profiles.field_kw_per_m2 if scenario.solar_field else None,
        "demand": profiles.demand_mw,
        "price": profiles.price,
        "heat_demand_mw": profiles.heat_demand_mw,
        **{key: values for key, values in profiles.by_key.items() if np.ptp(values) and "floors" not in key},
    }
    if scenario.typical_periods.with_temperature:
        series[_TEMPERATURE] = _corrected_temperature_c(scenario, profiles)
    return {name: values for name, values in series.items() if values is not None}


def _corrected_temperature_c(scenario: Scenario, profiles: Profiles) -> Floats:
    block = scenario.power_block
    temperature_c = ambient_temperature_c(block, profiles) if block and block.ambient_correction else None
    if temperature_c is None:
        raise InputError(
            "typical_periods.with_temperature: needs power_block.ambient_correction and an air temperature"
        )
    return temperature_c


def choose_periods(
    scenario: Scenario, profiles: Profiles, seconds: float, is_stopped: Callable[[], bool] = lambda: False
) -> Periods:
    settings, series = scenario.typical_periods, clustered_series(scenario, profiles)
    length = round(settings.period_hours / profiles.step_hours)
    if length < 1 or abs(length * profiles.step_hours - settings.period_hours) > 1e-6:
        raise InputError(
            f"typical_periods.period_hours: is no whole number of {profiles.step_hours:g} h steps"
        )
    count = len(profiles) // length
    steps = np.arange(count * length).reshape(count, length)
    extremes = settings.extremes
    if extremes is None:
        extremes = tuple(name for name in _DEFAULT_EXTREMES if name[4:] in series)  # type: ignore[misc]
    extreme_count = len(set(extremes)) if settings.extreme_count is None else settings.extreme_count
    _check(scenario, count, extreme_count, [name for name in extremes if name[4:] not in series])

    # A temperature has no natural zero, so it is scaled by its range and has no yearly total to keep.
    temperature_c = series.pop(_TEMPERATURE, None)
    scaled = [values / (np.abs(values).max() or 1.0) for values in series.values()]
    further = [] if temperature_c is None else [temperature_c / (np.ptp(temperature_c) or 1.0)]
    features = np.hstack([values[steps] for values in (*scaled, *further)])
    # The periods stand for the left-over days too, so they must match the whole year's mean.
    wanted = np.array([[values.mean(), np.abs(values).mean()] for values in scaled]) * steps.size
    clustering = cluster(
        cdist(features, features),
        np.array([values[steps].sum(axis=1) for values in scaled]),
        wanted[:, :1] + wanted[:, 1:] * settings.total_tolerance * np.array([-1, 1]),
        typical_count=settings.count,
        extreme_count=extreme_count,
        must_keep={_extreme_period(name, series[name[4:]][steps]) for name in extremes},
        gap=_CLUSTERING_GAP,
        seconds=seconds,
        is_stopped=is_stopped,
    )
    if clustering is None:
        raise NoPlanError(
            f"no {settings.count} typical and {extreme_count} extreme periods were found that keep the named "
            f"extremes and the yearly totals within {settings.total_tolerance:.1%}; raise "
            "typical_periods.count, extreme_count or total_tolerance, or the time limit"
        )
    return Periods(
        steps=steps[np.concatenate([clustering.typical, clustering.extreme])],
        weights=np.concatenate([clustering.weights, np.ones(extreme_count, np.int64)]),
        typical_count=settings.count,
        distance_gap=max(0.0, 1 - max(clustering.distance_bound, 0.0) / clustering.distance)
        if clustering.distance
        else 0.0,
    )


def _extreme_period(name: str, values: Floats) -> int:
    """By energy, but for the demand's peak."""
    measure = values.max(axis=1) if name == "max_demand" else values.sum(axis=1)
    return int(measure.argmax() if name.startswith("max") else measure.argmin())


def _check(scenario: Scenario, count: int, extreme_count: int, absent: list[str]) -> None:
    settings = scenario.typical_periods
    if absent:
        raise InputError(f"typical_periods.extremes: the scenario has no profile for {', '.join(absent)}")
    if scenario.goal.coverage_in == "every_year":
        raise InputError(
            "goal.coverage_in: typical periods cannot honour every_year; use the full-year method"
        )
    for number, floor in enumerate(scenario.goal.floors):
        if floor.each in ("year", "month") or floor.months:
            raise InputError(
                f"goal.floors[{number}]: typical periods cannot honour a floor by month or year; "
                "use the full-year method"
            )
    if count < settings.count + extreme_count:
        raise InputError(
            f"typical_periods.count: {settings.count} typical and {extreme_count} extreme periods are "
            f"asked for, but the data hold only {count} of {settings.period_hours:g} hours"
        )
    if count > _MOST_PERIODS:
        raise InputError(
            f"typical_periods.period_hours: the data hold {count} such periods, and k-MILP takes at most "
            f"{_MOST_PERIODS}; choose longer ones"
        )
