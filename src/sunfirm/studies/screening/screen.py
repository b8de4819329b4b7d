"""`screen`: a closed-form LCOE over the CSP share and the solar multiple."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from sunfirm.components.catalogue import KIND_NAMES, sizes_of, units_of
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import SunfirmError
from sunfirm.model.preparation import checked_profiles
from sunfirm.report.screen_page import screen_files
from sunfirm.results.safe_folder import FolderPath, check_output_folder, write_folder
from sunfirm.results.study_records import Screen
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.scenario.schema import Scenario
from sunfirm.studies.screening.closed_form import SCREENED, ClosedForm
from sunfirm.studies.screening.daily_balance import STORAGE_RULES, StorageRule
from sunfirm.studies.screening.hourly_check import compare_with_hourly_model

_NEEDED = ("pv", "solar_field", "thermal_storage", "power_block")
_LARGE_ERROR = 0.1
_FOLDER_KIND = "screening"


def screen(scenario: ScenarioSource, *, check: bool = True, output: FolderPath | None = None) -> Screen:
    """Estimate the LCOE of every mix of CSP and PV, and find the cheapest by Nelder-Mead.

    With `check`, one plant is also run through the hourly model, which takes some seconds.
    The tables and the report are written to the folder `output`, if given.
    Raises `InputError` for bad input.
    """
    scenario = load_scenario(scenario)
    if output is not None:
        check_output_folder(output, _FOLDER_KIND)
    model, notes, warnings = closed_form_of(scenario)
    settings = model.settings
    factors, multiples = np.meshgrid(
        np.linspace(0, 1, settings.grid_points),
        np.linspace(1, settings.max_solar_multiple, settings.grid_points),
        indexing="ij",
    )
    tables, optima = [], []
    for pv_battery in (False, True) if scenario.battery else (False,):
        for rule in STORAGE_RULES:
            tables.append(plants(model, factors.ravel(), multiples.ravel(), rule, pv_battery))
            optima.append(_optima(model, tables[-1], rule, pv_battery))
    best = pd.concat(optima, ignore_index=True)
    if (best["solar_multiple"] > settings.max_solar_multiple - 1e-3).any():
        warnings.append("An optimum stands at screening.max_solar_multiple; a larger one may be cheaper.")

    comparison = None
    if check:
        mixed = best[best["optimum"] == "at the design factor"]
        try:
            comparison = compare_with_hourly_model(model, mixed.nsmallest(1, "lcoe_per_mwh").iloc[0])
        except SunfirmError as error:
            warnings.append(f"The formula could not be checked against the hourly model: {error}")
        else:
            if (error_share := comparison["error_share"].abs().max()) > _LARGE_ERROR:
                warnings.append(f"The formula is up to {error_share:.0%} away from the hourly model here.")
    result = Screen(
        scenario=scenario,
        power_mw=model.power_mw,
        table=pd.concat(tables, ignore_index=True),
        optima=best,
        check=comparison,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
    messages = (
        []
        if output is None
        else write_folder(output, screen_files(result, Path(output).resolve()), _FOLDER_KIND)
    )
    return replace(result, warnings=(*warnings, *messages))


def closed_form_of(scenario: Scenario) -> tuple[ClosedForm, list[str], list[str]]:
    """The formula for this scenario, with notes and warnings."""
    faults = [f"{name}: is required for screening" for name in _NEEDED if getattr(scenario, name) is None]
    left_out = [unit.section for unit in units_of(scenario) if unit.name not in SCREENED]
    if scenario.pv and scenario.pv.inverter_mw is not None:
        faults.append("pv.inverter_mw: screening sizes the inverter by pv.dc_ac_ratio; set this to null")
    faults += [
        f"{size.key}.existing: screening prices new plants alone; set this to 0"
        for size in sizes_of(scenario).values()
        if size.setting.existing and size.unit.name in SCREENED
    ]
    if scenario.power_block and scenario.power_block.degradation_per_year is not None:
        faults.append("power_block.degradation_per_year: screening takes one rate for all; set this to null")
    faults += [
        f"finance.{key}: screening cannot honour it; set this to null" for key in scenario.finance.lender_keys
    ]
    if scenario.life:
        faults.append("life: screening cannot honour it; set this to null")
    if scenario.heat_demand:
        faults.append("heat_demand: screening is for plants that sell electricity alone; set this to null")
    on_the_grid = with_keys(scenario, "market", off_grid=False)
    absent = {name: None for name in KIND_NAMES if name not in SCREENED}
    profiles = checked_profiles(on_the_grid.model_copy(update={**absent, "units": {}}), faults)
    warnings = [f"Screening leaves out the scenario's {' and '.join(left_out)}."] if left_out else []
    return ClosedForm.of(scenario, profiles), list(profiles.notes), [*warnings, *profiles.warnings]


def plants(
    model: ClosedForm, factors: Floats, multiples: Floats, rule: StorageRule, pv_battery: bool
) -> pd.DataFrame:
    """One row for each pair of design factor and solar multiple."""
    columns = model.evaluate(factors, multiples, rule, pv_battery)
    return pd.DataFrame({"storage_rule": rule, "pv_battery": pv_battery, **columns})


def _optima(model: ClosedForm, grid: pd.DataFrame, rule: StorageRule, pv_battery: bool) -> pd.DataFrame:
    def lcoe(factor: float, multiple: float) -> float:
        columns = model.evaluate(np.array([factor]), np.array([multiple]), rule, pv_battery)
        return float(np.nan_to_num(columns["lcoe_per_mwh"][0], nan=np.finfo(float).max))

    # Economies of scale make the cost concave in the share, so the grid chooses the valley.
    factor, span = model.settings.design_factor, (1.0, model.settings.max_solar_multiple)
    start = grid.nsmallest(1, "lcoe_per_mwh")[["design_factor", "solar_multiple"]].to_numpy()[0]
    overall = _nelder_mead(lcoe, start, [(0.0, 1.0), span])
    multiple = min(np.unique(grid["solar_multiple"]), key=lambda value: lcoe(factor, value))
    (multiple,) = _nelder_mead(lambda value: lcoe(factor, value), np.array([multiple]), [span])
    table = plants(model, np.array([overall[0], factor]), np.array([overall[1], multiple]), rule, pv_battery)
    table.insert(0, "optimum", ["overall", "at the design factor"])
    return table


def _nelder_mead(function: Callable[..., float], start: Floats, bounds: list[tuple[float, float]]) -> Floats:
    """The first simplex points inwards, since one that is clipped to a bound stays flat."""
    low, high = np.array(bounds).T
    steps = 0.02 * (high - low) * np.where(start < (low + high) / 2, 1, -1)
    options: Any = {
        "initial_simplex": np.vstack([start, start + np.diag(steps)]),
        "xatol": 1e-4,
        "fatol": np.inf,
    }

    def at(point: Any) -> float:
        return function(*point)

    found = minimize(at, start, method="Nelder-Mead", bounds=bounds, options=options)
    # Where the LCOE is flat, as it is in the solar multiple without CSP, rounding must not move the answer.
    return np.asarray(found.x if found.fun < function(*start) - 1e-12 * abs(found.fun) else start)
