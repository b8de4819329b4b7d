"""`assess`: run a given plant through operating years, for the chance that it keeps its contract."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from numbers import Integral
from os import PathLike, fspath
from pathlib import Path
from typing import Any, get_args

from sunfirm.components.catalogue import units_of
from sunfirm.core.errors import InputError
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.core.series_keys import as_list
from sunfirm.model.life import later_purchases
from sunfirm.model.preparation import checked_profiles
from sunfirm.operation.dispatch import dispatch_faults
from sunfirm.operation.draws import failing_sections, uncertain_units
from sunfirm.operation.operating_year import MONEY_BY_YEAR, as_operated, distinct_years
from sunfirm.operation.plant_source import PlantSource, load_plant, planned_purchases, result_in
from sunfirm.optimiser.controls import Controls
from sunfirm.report.assessment_page import assessment_files
from sunfirm.results.chances import chances_by_life_year, exceedance_by_life_year
from sunfirm.results.safe_folder import FolderPath, check_output_folder, write_folder
from sunfirm.results.study_records import Assessment
from sunfirm.scenario.checks import idle_strategy_warnings
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.given_plant import given_sizes
from sunfirm.scenario.schema import Scenario, site_key_of
from sunfirm.scenario.sections.methods import Strategy
from sunfirm.scenario.sections.site import Scale
from sunfirm.studies.assessment.lender import with_lenders_case
from sunfirm.studies.assessment.runs import ASSESSMENT_KIND, YearCase, YearRuns
from sunfirm.studies.assessment.steps import steps_to_p90
from sunfirm.studies.sweeps.values import matching_files
from sunfirm.studies.sweeps.weather_years import ENOUGH_YEARS

_MOST_OPERATING_YEARS = 100_000


def assess(
    plant: PlantSource,
    *,
    output: FolderPath | None = None,
    weather: FolderPath | Sequence[FolderPath] | None = None,
    life_years: Sequence[int] | None = None,
    strategy: str | None = None,
    draws: int = 1,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    dscr: float | None = None,
    gap: float = 0.005,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Assessment:
    """Run a plant, given by a result, a result folder or a scenario, through many operating years.

    Each of `life_years` (by default, all) is run in each weather year, `draws` times with drawn outages and
    errors; 0 turns the draws off. `weather` names files or patterns such as `"years/*.csv"`, in place of the
    scenario's. Left out, `strategy` is the scenario's `operation.strategy`, or `rolling` on a day-ahead
    forecast. The same `seed` gives the same table, on any number of `jobs` or on the Dask `scheduler`.
    With `output`, each year is saved as it ends, and not run again while its inputs stay the same.
    `progress` is given a line of text for each. With a loan, the result has the largest one that keeps the
    `dscr` at P90.

    Raises `InputError` for bad input, and `NoPlanError` if a year cannot be run.
    """
    Controls.of(gap, None, jobs)
    if scheduler is not None and jobs is not None:
        raise InputError("jobs: has no effect with a scheduler, whose workers take one year a thread")
    for name, count in (("draws", draws), ("seed", seed)):
        if not isinstance(count, Integral) or count < 0:
            raise InputError(f"{name}: must be a whole number from 0 up, not {count!r}")
    if output is not None:
        check_output_folder(output, ASSESSMENT_KIND)
    design = result_in(plant)
    scenario = load_plant(design or plant, _weather_keys(weather) | dict(overrides or {}))
    if dscr is not None and not 0 < dscr < math.inf:
        raise InputError(f"dscr: must be above 0, such as 1.2, not {dscr!r}")
    if dscr is not None and not scenario.finance.loan:
        raise InputError("dscr: needs finance.loan, for its interest and its years")
    chosen = _strategy(strategy or scenario.operation.strategy or "rolling")
    ages = _life_years(scenario, life_years)
    scenario = as_operated(scenario, chosen)
    parts = _read_apart(scenario, dispatch_faults(scenario, chosen))
    years = distinct_years(*parts)
    if (count := len(ages) * len(years) * draws) > _MOST_OPERATING_YEARS:
        raise InputError(
            f"draws: make {count:,} operating years, beyond the limit of {_MOST_OPERATING_YEARS:,}"
        )

    planned = planned_purchases(design)
    bought = (planned or PlantSizes()) | given_sizes(scenario)
    runs = YearRuns(
        scenario,
        bought,
        years,
        seed=int(seed),
        gap=gap,
        folder=output,
        jobs=jobs,
        scheduler=scheduler,
        tell=progress or (lambda _: None),
    )
    cases = [YearCase(*case, chosen) for case in product(ages, years, range(min(draws, 1), draws + 1))]
    with closing(runs):
        table, steps = runs.table(cases), steps_to_p90(scenario, runs, cases)
    money = table.pop(MONEY_BY_YEAR).tolist() if MONEY_BY_YEAR in table else []
    warnings = [*_weather_warnings(scenario, parts, years), *_blind_spots(scenario, draws)]
    if scenario.finance.loan and not money:
        warnings.append("finance.loan: no DSCR is given, since the plant has no revenue.")
    if any(later_purchases(scenario)) and planned is None:
        warnings.append(
            "This plant has no plan of later purchases, so nothing is added or replaced. "
            "Run `sunfirm design` with `life`, and assess its result folder."
        )
    result = Assessment(
        scenario=scenario,
        strategy=chosen,
        years=table,
        chances=chances_by_life_year(table),
        exceedance=exceedance_by_life_year(table),
        steps=steps,
        reused=runs.reused,
        notes=(
            *_notes(scenario, chosen, draws, seed),
            *dict.fromkeys(text for part in parts for text in part.notes),
        ),
        warnings=(
            *warnings,
            *idle_strategy_warnings(scenario, [chosen]),
            *dict.fromkeys(text for part in parts for text in part.warnings),
        ),
    )
    if money:
        result = with_lenders_case(result, money, bought, design, dscr)
    messages = [] if output is None else write_folder(output, assessment_files(result), ASSESSMENT_KIND)
    return replace(result, warnings=(*result.warnings, *messages))


def _weather_keys(weather: FolderPath | Sequence[FolderPath] | None) -> dict[str, Any]:
    if weather is None:
        return {}
    patterns = [weather] if isinstance(weather, str | PathLike) else weather
    names = [name for each in patterns for name in matching_files("site.weather", fspath(each), Path.cwd())]
    return {
        "site.weather": [str(Path(name).expanduser().resolve()) for name in names],
        "site.year": None,
        "site.years": None,
    }


def _read_apart(scenario: Scenario, faults: Sequence[str]) -> list[Profiles]:
    """Each weather file on its own calendar, as a dispatch of it has it; unless something joins the years."""
    site, files = scenario.site, as_list(scenario.site.weather)
    has_own_sites = any(site_key_of(unit) != "site" for unit in units_of(scenario))
    is_joined = site.wind or site.profiles or has_own_sites or site.scale != Scale()
    if len(files) < 2 or is_joined or scenario.operation.forecast.file:
        return [checked_profiles(scenario, faults)]
    return [checked_profiles(with_keys(scenario, "site", weather=name), faults) for name in files]


def _strategy(name: str) -> Strategy:
    known: tuple[Strategy, ...] = get_args(Strategy)
    if name not in known:
        raise InputError(f"strategy: choose one of {', '.join(known)}, not {name!r}")
    return known[known.index(name)]


def _life_years(scenario: Scenario, chosen: Sequence[int] | None) -> list[int]:
    last = scenario.finance.lifetime_years if scenario.life else 1
    if chosen is None:
        return list(range(1, last + 1))
    if not len(chosen) or not all(isinstance(year, Integral) and 1 <= year <= last for year in chosen):
        raise InputError(
            f"--life-years: must be whole years from 1 to {last}, not {list(chosen)}"
            if scenario.life
            else "--life-years: needs the section life; add it by --set life={}"
        )
    return sorted(set(map(int, chosen)))


def _weather_warnings(
    scenario: Scenario, parts: Sequence[Profiles], years: Mapping[int, Profiles]
) -> Iterator[str]:
    profiles = parts[0]
    if len(years) == 1:
        which = "a typical year" if None in profiles.weather_years else "one year"
        yield (
            f"The weather is {which if profiles.years > 0.99 else 'less than a year'}, "
            "so the assessment knows nothing of other weather years. Assess it on files of real years."
        )
    elif len(years) < ENOUGH_YEARS:
        yield f"{len(years)} weather years are too few for a P90; use {ENOUGH_YEARS} or more."
    if len(parts) > 1 and any(part.years < 0.99 for part in parts):
        yield "A weather file holds less than a year, and stands for a whole one."
    if any(part.years > 1 and not float(round(part.years, 2)).is_integer() for part in parts):
        yield "The last days are no whole year, and are left out."
    if scenario.site.weather and profiles.given_outputs and len(years) > 1:
        names = " and ".join(sorted(profiles.given_outputs))
        yield f"The output of {names} comes from a file of profiles, and does not follow the weather files."


def _blind_spots(scenario: Scenario, draws: int) -> Iterator[str]:
    if scenario.life is None:
        yield "The scenario has no `life`, so the plant is new, and the assessment knows nothing of ageing."
    if not draws:
        yield "The draws are off, so the assessment knows nothing of whole outages or of errors of the data."
        return
    failing, uncertain = failing_sections(scenario), [unit.name for unit in uncertain_units(scenario)]
    if never := [
        name for name in ("power_block", "battery") if getattr(scenario, name) and name not in failing
    ]:
        yield f"No outages are drawn for {' or '.join(never)}. Give `availability` and `outage_hours`."
    if exact := [unit.name for unit in units_of(scenario) if unit.profiles and unit.name not in uncertain]:
        yield f"The yearly output of {' and '.join(exact)} is taken as exact. Give `output_uncertainty`."


def _notes(scenario: Scenario, strategy: str, draws: int, seed: int) -> Iterator[str]:
    operation, forecast = scenario.operation, scenario.operation.forecast
    if strategy == "rolling":
        error = f", with an error of {100 * forecast.error:g} %" if forecast.kind == "noisy" else ""
        yield (
            f"Every {operation.commit_hours or 1:g} h, the next {operation.horizon_hours:g} h are planned. "
            f"The weather forecast: {forecast.kind}{error}. Demand and prices are known."
        )
    if strategy == "optimal":
        yield "The strategy optimal foresees the whole year, which no operator can."
    elif operation.start is None:
        yield "Each year starts with what a run through its own last week leaves in the stores."
    yield "Each term is judged in each operating year alone. Money is real, and the O&M holds no capital."
    if draws:
        yield f"The seed of the draws is {seed}."
        for name, keys in failing_sections(scenario).items():
            share, hours = 100 * (1 - keys.availability), keys.outage_hours
            yield f"{name}: out of service for {share:.3g} % of the time, {hours:g} h at a time on average."
        for unit in uncertain_units(scenario):
            deviation = 100 * unit.keys.output_uncertainty
            yield f"{unit.name}: the yearly output has a standard deviation of {deviation:.3g} %."
