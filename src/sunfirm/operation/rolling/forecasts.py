"""What a controller believes of the coming weather. Demand and prices are taken as known."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from sunfirm.components.catalogue import sources_of, units_of
from sunfirm.components.pv.spec import inverter_stands_apart
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.scenario.schema import Scenario, site_key_of
from sunfirm.scenario.sections.methods import Forecast
from sunfirm.site.build_profiles import read_profiles_onto

Forecaster = Callable[[Ints, Ints], Profiles]
"""The profiles of some steps, each as foreseen just before the step of the same place in the second array."""

_KNOWN = ("demand_mw", "heat_demand_mw", "price")


def changes_with_issue(forecast: Forecast) -> bool:
    """Whether two plans may believe different things of one step."""
    return forecast.kind in ("persistence", "noisy")


def needed_series(scenario: Scenario) -> list[str]:
    """What a forecast must hold, or the plan would be made on the real weather."""
    return [
        name
        for unit in units_of(scenario)
        for name in unit.profiles[: 2 if inverter_stands_apart(scenario, unit) else 1]
    ]


def with_columns_of_units(scenario: Scenario, series: Mapping[str, Floats]) -> dict[str, Floats]:
    """As in `site.profiles`, a unit at the scenario's site that has no column takes that of its kind."""
    return {
        unit.own(name): series[name]
        for unit in sources_of(scenario)
        for name in unit.kind.profiles
        if name in series and site_key_of(unit) == "site" and unit.profiles[0] not in series
    } | dict(series)


def _outputs(scenario: Scenario) -> dict[str, bool]:
    """The profiles that are uncertain, each with whether it follows the sun."""
    return {
        name: unit.kind.follows_sun
        for unit in units_of(scenario)
        for name in (unit.profiles if unit.kind.is_source else unit.profiles[:1])
    }


def forecaster(scenario: Scenario, profiles: Profiles) -> tuple[Forecaster, Profiles]:
    """Also returns the profiles, with what there is to say about a forecast file."""
    forecast, believed = scenario.operation.forecast, profiles
    if scenario.operation.strategy == "rolling":
        if forecast.kind == "persistence":
            return _persistence(profiles, _outputs(scenario)), profiles
        if forecast.kind == "noisy":
            return _noisy(profiles, _outputs(scenario), forecast), profiles
        if forecast.file:
            believed = _from_file(scenario, profiles, Path(forecast.file))
    noted = replace(profiles, notes=believed.notes, warnings=believed.warnings)
    return (lambda steps, issued: believed.take(steps)), noted


def _persistence(profiles: Profiles, outputs: Collection[str]) -> Forecaster:
    """Each time of day is as it last was. On the first day no sun and no wind are counted on."""
    day = max(round(24 / profiles.step_hours), 1)

    def foresee(steps: Ints, issued: Ints) -> Profiles:
        seen = steps - day * ((steps - issued) // day + 1)
        series = {
            name: values[np.maximum(seen, 0)] * (seen >= 0 if name in outputs else 1.0)
            for name, values in profiles.series().items()
            if name not in _KNOWN
        }
        return profiles.take(steps).with_series(series)

    return foresee


def _noisy(profiles: Profiles, outputs: Mapping[str, bool], forecast: Forecast) -> Forecaster:
    """The relative error is what an AR(1) process does after the forecast is made.

    All units that follow the sun share one error, and all wind farms another.
    """
    memory = float(np.exp(-profiles.step_hours / forecast.correlation_hours))
    shocks = np.random.default_rng(forecast.seed).standard_normal((len(profiles), 2))
    path = np.transpose(
        [
            list(accumulate(own, lambda last, shock: memory * last + shock, initial=0.0))
            for own in (shocks * forecast.error * np.sqrt(1 - memory**2)).T.tolist()
        ]
    )

    def foresee(steps: Ints, issued: Ints) -> Profiles:
        error = path[steps + 1] - memory ** (steps + 1 - issued)[:, None] * path[issued]
        sun, wind = np.maximum(1 + error, 0).T
        real = profiles.take(steps)
        series = {
            name: values * sun if outputs[name] else np.minimum(values * wind, 1.0)
            for name, values in real.series().items()
            if name in outputs
        }
        return real.with_series(series)

    return foresee


def _from_file(scenario: Scenario, profiles: Profiles, path: Path) -> Profiles:
    read = read_profiles_onto(path, profiles, scenario)
    series = {name: values for name, values in read.series().items() if name not in _KNOWN}
    series = with_columns_of_units(scenario, series)
    if missing := [name for name in needed_series(scenario) if name not in series]:
        raise InputError(f"operation.forecast.file: {path} needs the column {' and '.join(missing)}")
    ignored = [
        f"{path.name}: {name} is not used; it is taken as known" for name in read.series() if name in _KNOWN
    ]
    believed = profiles.with_series({name: series[name] for name in profiles.series() if name in series})
    return replace(
        believed,
        notes=(*profiles.notes, *read.notes),
        warnings=(*profiles.warnings, *read.warnings, *ignored),
    )
