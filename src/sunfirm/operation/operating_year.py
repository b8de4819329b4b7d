"""One operating year: the plant in one year of its life, one weather year and one draw, as one row."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import flows_on
from sunfirm.core.plan import PlantSizes, missed_terms
from sunfirm.core.profiles import Profiles
from sunfirm.model.whole_life_money import RUNNING_MONEY
from sunfirm.operation.aged_plant import aged_plant
from sunfirm.operation.dispatch import dispatch_on
from sunfirm.operation.draws import stream_of, with_outages, with_output_errors
from sunfirm.optimiser.controls import Controls
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.given_plant import given_sizes
from sunfirm.scenario.provenance import given_keys
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.methods import Forecast, Start

YearRow = dict[str, Any]
MONEY_BY_YEAR = "money_by_year"
"""In the lender's case, a row also has the running money of a life that consists of such years."""

_LEAD_IN_HOURS = 168
_DAY_AHEAD = {"forecast": Forecast(kind="noisy"), "horizon_hours": 48.0, "commit_hours": 24.0}


@dataclass(frozen=True, kw_only=True)
class OperatingYear:
    """All that sets one apart, but for its weather."""

    life_year: int
    strategy: str
    bought: Mapping[str, float] = field(default_factory=dict)
    """The purchases of the whole life."""
    seed: tuple[int, ...] = ()
    """Empty if nothing is drawn."""
    has_output_errors: bool = True


def as_operated(scenario: Scenario, strategy: str) -> Scenario:
    """Unless the scenario says otherwise, `rolling` plans once a day on a day-ahead forecast."""
    if strategy != "rolling":
        return scenario
    given = {key.split(".")[1] for key in given_keys(scenario) if key.startswith("operation.")}
    keys: dict[str, Any] = {key: value for key, value in _DAY_AHEAD.items() if key not in given}
    operation = scenario.operation.model_copy(update=keys)
    if "commit_hours" in keys and operation.horizon_hours < 2 * keys["commit_hours"]:
        del keys["commit_hours"]  # the end of a plan is not fit to be carried out
    if "horizon_hours" in keys:
        keys["horizon_hours"] = max(keys["horizon_hours"], 2 * (operation.commit_hours or 0.0))
    return with_keys(scenario, "operation", **keys)


def distinct_years(*parts: Profiles) -> dict[int, Profiles]:
    """The whole weather years by their calendar year, or else by their number from 1.

    A period of less than a year stands for one. Weather that is repeated under a longer load counts once.
    """
    years = [pair for part in parts for pair in _labelled_years(part)]
    named = {label: year for label, year in years if label is not None}
    return named if len(named) == len(years) else {n: year for n, (_, year) in enumerate(years, start=1)}


def _labelled_years(profiles: Profiles) -> list[tuple[int | None, Profiles]]:
    whole, labels = list(profiles.whole_years().values()) or [profiles], profiles.weather_years
    if len(set(labels)) == 1 and len(set(map(repr, profiles.irradiation_by_year))) == 1:
        return [(labels[0], whole[0])]
    if len(labels) != len(whole):
        labels = tuple(year.time[len(year) // 2].year if len(whole) > 1 else None for year in whole)
    return list(zip(labels, whole, strict=True))


def run_operating_year(
    scenario: Scenario, weather: Profiles, year: OperatingYear, controls: Controls
) -> YearRow:
    plant = aged_plant(scenario, PlantSizes(year.bought), year.life_year) if scenario.life else scenario
    if year.seed:
        plant, weather = with_outages(plant, weather, year.seed)
        if year.has_output_errors:
            weather = with_output_errors(plant, weather, year.seed)
        if (forecast := plant.operation.forecast).kind == "noisy":
            seed = int(stream_of((*year.seed, forecast.seed), "forecast").integers(2**32))
            plant = with_keys(plant, "operation", forecast=forecast.model_copy(update={"seed": seed}))
    if year.strategy != "optimal" and plant.operation.start is None:
        plant = with_keys(
            plant, "operation", start=_left_by_last_year(plant, weather, year.strategy, controls)
        )
    return _row(dispatch_on(plant, weather, controls, year.strategy))


def _left_by_last_year(plant: Scenario, weather: Profiles, strategy: str, controls: Controls) -> Start:
    """The year's own last week stands for the one before. Empty stores would miss every first night."""
    steps = np.arange(len(weather))[-max(round(_LEAD_IN_HOURS / weather.step_hours), 1) :]
    week = replace(weather.take(steps), year_of_step=0 * steps)
    if plant.operation.forecast.file:  # it is laid on a whole year
        plant = with_keys(plant, "operation", forecast=Forecast())
    end, sizes = dispatch_on(plant, week, controls, strategy).timeseries.iloc[-1], given_sizes(plant)
    storage, charge = (
        end[name] / sizes[name] if sizes[name] else 0.0 for name in ("storage_mwh", "battery_mwh")
    )
    if battery := plant.battery:
        charge = (charge - battery.min_charge) / (battery.max_charge - battery.min_charge)
    return Start(storage=float(np.clip(storage, 0, 1)), battery=float(np.clip(charge, 0, 1)))


def _row(result: Result) -> YearRow:
    """`annual_om` has fuel, purchases and penalties, and no capital."""
    backups = flows_on(result.scenario, *(kind.bus for kind in DEMAND_KINDS), Bus.BLOCK_HEAT)
    backup_mw = result.timeseries[sorted({unit.kind.columns[0] for unit, _, _ in backups})].to_numpy()
    row: YearRow = {"coverage": result.coverage}
    if "heat_coverage" in result.figures:
        row["heat_coverage"] = result.figures["heat_coverage"]
    row |= {
        "annual_export_mwh": result.annual_export_mwh,
        "terms_missed": len(missed_terms(result.terms)),
        "annual_penalty_cost": float(sum(term.annual_penalty or 0.0 for term in result.terms)),
        "annual_backup_mwh": float(backup_mw.sum()) * result.step_hours / result.years,
        "annual_revenue": result.annual_revenue,
        "annual_om": result.annual_om,
    }
    if "financing_basis" in result.tables and result.annual_revenue is not None:
        money = row[MONEY_BY_YEAR] = result.tables["financing_basis"][list(RUNNING_MONEY)].to_dict("list")
        row["annual_revenue"], *costs = (money[name][1] for name in RUNNING_MONEY)
        row["annual_om"] = sum(costs)  # the result's own is levelised over the life
    for term in result.terms:
        row |= {term.key: term.reached, f"{term.key}_met": term.met}
    return row
