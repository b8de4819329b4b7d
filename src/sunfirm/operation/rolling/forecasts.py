"""What a controller believes of the coming weather. Demand and prices are taken as known."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from sunfirm.components.pv.spec import needs_dc_profile
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.methods import Forecast
from sunfirm.site.build_profiles import read_profiles_onto

Forecaster = Callable[[Ints, Ints], Profiles]
"""The profiles of some steps, each as foreseen just before the step of the same place in the second array."""

_SOLAR = ("pv_mw_per_mwp", "pv_dc_mw_per_mwp", "field_kw_per_m2")
_WIND = "wind_mw_per_mw"
_KNOWN = ("demand_mw", "heat_demand_mw", "price")


def changes_with_issue(forecast: Forecast) -> bool:
    """Whether two plans may believe different things of one step."""
    return forecast.kind in ("persistence", "noisy")


def needed_series(scenario: Scenario) -> list[str]:
    """What a forecast must hold, or the plan would be made on the real weather."""
    needed = (scenario.pv, needs_dc_profile(scenario), scenario.solar_field, scenario.wind)
    return [name for name, part in zip((*_SOLAR, _WIND), needed, strict=True) if part]


def forecaster(scenario: Scenario, profiles: Profiles) -> tuple[Forecaster, Profiles]:
    """Also returns the profiles, with what there is to say about a forecast file."""
    forecast, believed = scenario.operation.forecast, profiles
    if scenario.operation.strategy == "rolling":
        if forecast.kind == "persistence":
            return _persistence(profiles), profiles
        if forecast.kind == "noisy":
            return _noisy(profiles, forecast), profiles
        if forecast.file:
            believed = _from_file(scenario, profiles, Path(forecast.file))
    noted = replace(profiles, notes=believed.notes, warnings=believed.warnings)
    return (lambda steps, issued: believed.take(steps)), noted


def _with_series(profiles: Profiles, series: dict[str, Floats]) -> Profiles:
    return replace(profiles, **series)  # type: ignore[arg-type]


def _persistence(profiles: Profiles) -> Forecaster:
    """Each time of day is as it last was. On the first day no sun and no wind are counted on."""
    day = max(round(24 / profiles.step_hours), 1)

    def foresee(steps: Ints, issued: Ints) -> Profiles:
        seen = steps - day * ((steps - issued) // day + 1)
        series = {
            name: values[np.maximum(seen, 0)] * (seen >= 0 if name in (*_SOLAR, _WIND) else 1.0)
            for name, values in profiles.series().items()
            if name not in _KNOWN
        }
        return _with_series(profiles.take(steps), series)

    return foresee


def _noisy(profiles: Profiles, forecast: Forecast) -> Forecaster:
    """The relative error is what an AR(1) process does after the forecast is made. Wind has its own."""
    memory = np.exp(-profiles.step_hours / forecast.correlation_hours)
    path = np.zeros((len(profiles) + 1, 2))
    shocks = np.random.default_rng(forecast.seed).standard_normal((len(profiles), 2))
    for step, shock in enumerate(shocks * forecast.error * np.sqrt(1 - memory**2)):
        path[step + 1] = memory * path[step] + shock

    def foresee(steps: Ints, issued: Ints) -> Profiles:
        error = path[steps + 1] - memory ** (steps + 1 - issued)[:, None] * path[issued]
        sun, wind = np.maximum(1 + error, 0).T
        real = profiles.take(steps)
        series = {name: values * sun for name, values in real.series().items() if name in _SOLAR}
        if real.wind_mw_per_mw is not None:
            series[_WIND] = np.minimum(real.wind_mw_per_mw * wind, 1.0)
        return _with_series(real, series)

    return foresee


def _from_file(scenario: Scenario, profiles: Profiles, path: Path) -> Profiles:
    read = read_profiles_onto(path, profiles, scenario)
    series = {name: values for name, values in read.series().items() if name not in _KNOWN}
    if missing := [name for name in needed_series(scenario) if name not in series]:
        raise InputError(f"operation.forecast.file: {path} needs the column {' and '.join(missing)}")
    ignored = [
        f"{path.name}: {name} is not used; it is taken as known" for name in read.series() if name in _KNOWN
    ]
    believed = _with_series(profiles, {name: series[name] for name in profiles.series() if name in series})
    return replace(
        believed,
        notes=(*profiles.notes, *read.notes),
        warnings=(*profiles.warnings, *read.warnings, *ignored),
    )
