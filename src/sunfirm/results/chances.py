"""From an assessment's table of operating years to its summary. All of it is plain arithmetic."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import betaincinv

EXCEEDED = {"p50": 0.5, "p90": 0.9, "p99": 0.99}
"""Each level, and the share of the years that are better."""
CAP_KEY = "goal.max_curtailment"

_FIGURES = (
    *("coverage", "heat_coverage", "annual_export_mwh", "annual_backup_mwh"),
    *("annual_revenue", "annual_om", "annual_penalty_cost"),
)
_LESS_IS_BETTER = ("annual_backup_mwh", "annual_om", "annual_penalty_cost", CAP_KEY)


def term_keys(years: pd.DataFrame) -> list[str]:
    return [name.removesuffix("_met") for name in years.columns if name.endswith("_met")]


def direction_of(figure: str) -> int:
    """1 where more is better, and -1 where less is."""
    return -1 if figure in _LESS_IS_BETTER else 1


def level_of(values: "pd.Series[float]", figure: str, level: str) -> float:
    """By the ranks, as in a sweep. Beyond what so few years can show, it is the worst of them."""
    sign = direction_of(figure)
    return (
        sign * float(np.quantile(sign * values.to_numpy(float), 1 - EXCEEDED[level], method="weibull")) + 0.0
    )


def chances_by_life_year(years: pd.DataFrame) -> pd.DataFrame:
    """`chance` is that of all hard terms together. Each term's own stands under its key."""
    met = {"chance": years["terms_missed"] == 0} | {key: years[f"{key}_met"] for key in term_keys(years)}
    return pd.DataFrame(met).groupby(years["life_year"]).mean().reset_index()


def exceedance_by_life_year(years: pd.DataFrame) -> pd.DataFrame:
    """The rows without a `life_year` are over all operating years."""
    figures = [name for name in _FIGURES if name in years and years[name].notna().all() and years[name].any()]
    groups = [(None, years), *years.groupby("life_year")]
    rows = [
        {"figure": name, "life_year": life_year, "years": len(group), "mean": group[name].mean()}
        | {level: level_of(group[name], name, level) for level in EXCEEDED}
        for life_year, group in groups
        for name in (*figures, *term_keys(years))
    ]
    columns = ["figure", "life_year", "years", "mean", *EXCEEDED]
    return pd.DataFrame(rows, columns=columns).astype({"life_year": float})


def weakest_point(years: pd.DataFrame, hard_keys: Sequence[str]) -> tuple[int, str]:
    """The year of life and the figure that are most at risk: a hard term, another term, or the output."""
    others = ["annual_revenue", "coverage", "heat_coverage", "annual_export_mwh"]
    keys = list(hard_keys) or term_keys(years) or [next(name for name in others if _is_given(years, name))]
    groups = {int(group["life_year"].iloc[0]): group for _, group in years.groupby("life_year")}

    def safety(point: tuple[int, str]) -> tuple[float, ...]:
        group, key = groups[point[0]], point[1]
        own = group[f"{key}_met"].mean() if f"{key}_met" in group else 1.0
        return group["terms_missed"].eq(0).mean(), own, direction_of(key) * group[key].mean()

    return min(((life_year, key) for life_year in reversed(groups) for key in keys), key=safety)


def _is_given(years: pd.DataFrame, name: str) -> bool:
    return name in years and bool(years[name].notna().all())


def likely_range(share: float, count: int) -> tuple[float, float]:
    """Clopper and Pearson's 90 % range of a chance that was seen in `count` independent years."""
    met, missed = share * count, (1 - share) * count
    low = float(betaincinv(met, missed + 1, 0.05)) if met else 0.0
    return low, float(betaincinv(met + 1, missed, 0.95)) if missed else 1.0
