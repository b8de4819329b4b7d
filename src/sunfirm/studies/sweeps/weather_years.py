"""A given plant in each of several weather years, and the figures that it exceeds in most of them."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sunfirm.core.errors import InputError
from sunfirm.core.series_keys import as_list
from sunfirm.model.preparation import checked_profiles
from sunfirm.operation.dispatch import dispatch_faults
from sunfirm.results.study_records import WEATHER_YEAR
from sunfirm.scenario.schema import Scenario
from sunfirm.studies.sweeps.points import Point

FIGURES = ("annual_export_mwh", "coverage", "heat_coverage", "annual_revenue")
ENOUGH_YEARS = 10


def year_points(scenario: Scenario, strategy: str | None) -> tuple[list[Point], list[str]]:
    """One point for each whole year, and warnings.

    The years are read together and then cut, so that they share `site.scale`'s factor and the demand's.
    """
    profiles = checked_profiles(scenario, dispatch_faults(scenario, strategy))
    count = int(profiles.year_of_step.max()) + 1
    files = as_list(scenario.site.weather)
    points, warnings, years = [], [], profiles.whole_years()
    if len(years) < count:
        days = np.count_nonzero(profiles.year_of_step == count - 1) * profiles.step_hours / 24
        warnings.append(f"The last {days:.4g} days are no whole year, and are left out.")
    for index, year in years.items():
        cells = {WEATHER_YEAR: index + 1} | (
            {"site.weather": Path(files[index]).name} if len(files) == count else {}
        )
        points.append(Point(cells=cells, label=f"year {index + 1}", scenario=scenario, year=year))
    if len(points) < 2:
        raise InputError(
            f"site.weather: a run through each year needs two whole years or more, not {profiles.years:.3g}; "
            "give a list of files, or one that holds several years"
        )
    return points, warnings


def exceedance_table(years: pd.DataFrame) -> pd.DataFrame:
    """P90 is exceeded in nine years of ten: once from the years' ranks, and once from a normal curve."""
    rows = []
    for name in FIGURES:
        is_heat_plant = name == "annual_export_mwh" and "heat_coverage" in years and not years[name].any()
        if name not in years or years[name].isna().any() or is_heat_plant:
            continue
        values, count = years[name].to_numpy(float), len(years)
        # Student's bound on one more year, which allows for a mean and a spread that are only estimates.
        margin = stdtrit(count - 1, 0.9) * values.std(ddof=1) * np.sqrt(1 + 1 / count)
        p90_normal = values.mean() - margin
        rows.append(
            {
                "figure": name,
                "years": count,
                "p50": np.median(values),
                "p90": np.quantile(values, 0.1, method="weibull"),
                "p90_normal": p90_normal if name == "annual_revenue" else max(p90_normal, 0.0),
                "mean": values.mean(),
                "worst": values.min(),
                "best": values.max(),
            }
        )
    return pd.DataFrame(rows)


def too_few_years(count: int) -> list[str]:
    if count >= ENOUGH_YEARS:
        return []
    return [
        f"{count} years are too few for a P90; use {ENOUGH_YEARS} or more. P90 is here the worst of them, "
        f"and about one year in {count + 1} will be worse still."
    ]
