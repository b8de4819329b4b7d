"""`goal.confidence`: design with a margin on the hard terms, run the plant, and correct the margin."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import product
from math import ceil

import numpy as np
import pandas as pd

from sunfirm.components.catalogue import units_of
from sunfirm.core.errors import InfeasibleError, InputError, NoPlanError
from sunfirm.core.profiles import Profiles
from sunfirm.model.goal import COVERAGE_KEY, HEAT_COVERAGE_KEY, requirements_of
from sunfirm.model.life import stage_ends
from sunfirm.operation.operating_year import (
    OperatingYear,
    YearRow,
    as_operated,
    distinct_years,
    run_operating_year,
)
from sunfirm.operation.plant_source import plant_of
from sunfirm.optimiser.controls import Controls
from sunfirm.results.bound import GAP_MONEY
from sunfirm.results.chances import CAP_KEY, direction_of
from sunfirm.results.life_tables import purchases_in
from sunfirm.results.result import Result
from sunfirm.scenario.checks import refuse, strategy_faults
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.child_process import ChildProcess

_MISSES_IN_A_CHECK = 15  # so that the share of misses is known to about a quarter of itself
_AIM = 0.75  # of the misses that are allowed, since fresh draws may be worse
_FEWEST = 0.4  # with fewer of them, the margin is larger than it need be
_MOST_ROUNDS = 8
_FIRST_SEED = 2**32  # far from any that a user would give to an assessment

Shares = Mapping[str, float]
"""What each hard term asks, by its key."""


def design_with_confidence(
    scenario: Scenario, profiles: Profiles, controls: Controls, size: Callable[[Scenario, Profiles], Result]
) -> tuple[Result, Profiles]:
    """Also returns the weather year that the plant is sized on. Every round has fresh draws."""
    wanted, stated = scenario.goal.confidence, _hard_shares(scenario)
    assert wanted is not None
    if not stated:
        raise InputError(
            "goal.confidence: needs goal.coverage, heat_coverage, max_curtailment or a hard floor"
        )
    strategy = scenario.operation.strategy or "rolling"
    refuse(strategy_faults(scenario, strategy))
    years = distinct_years(profiles)
    label = _middle_year(scenario, years)
    plain = result = size(scenario, years[label])
    asked, kept, seen = dict(stated), None, "no check had ended"
    with ExitStack() as stack:
        children = [stack.enter_context(closing(ChildProcess())) for _ in range(controls.jobs - 1)]
        check = _StageCheck(scenario, years, strategy, controls, children)
        for number in range(_MOST_ROUNDS):
            try:
                if number:
                    result = size(_asking(scenario, asked), years[label])
                life_year, table = check.worst_stage(result, number)
            except NoPlanError as error:
                if kept:
                    break
                raise type(error)(f"{_unreached(wanted, seen)}\n  With {_listed(asked)}: {error}") from None
            share = float(table["terms_missed"].eq(0).mean())
            seen = _finding(table, life_year, stated)
            if share >= wanted:
                kept = result, asked, share
                if share <= 1 - _FEWEST * (1 - wanted) or asked == stated:
                    break
            before, asked = asked, _corrected(table, stated, asked, wanted)
            if asked == before:
                break
    if kept is None:
        raise InfeasibleError(f"{_unreached(wanted, seen)}\n  {_obstacle(table, stated, asked, wanted)}")
    result, asked, share = kept
    warnings = (
        [] if len(years) > 1 else ["goal.confidence: with one weather year, it knows nothing of the others"]
    )
    warnings += [] if scenario.life else ["goal.confidence: without `life`, it holds for the new plant alone"]
    note = (
        f"For goal.confidence, the plant is sized on weather year {label} with {_listed(asked)}. Run by "
        f"{strategy}, it met all hard terms in {share:.1%} of {check.count} freshly drawn years in its worst "
        "stage. No optimum is claimed."
    )
    figures = {
        "confidence_share": share,
        "margin_share": max(abs(asked[key] - stated[key]) for key in stated),
        "margin_annual_cost": result.annual_cost - plain.annual_cost,
    }
    result = replace(
        _on_stated_terms(result, scenario, stated),
        figures={key: value for key, value in result.figures.items() if key != GAP_MONEY} | figures,
        notes=(*result.notes, note),
        warnings=(*result.warnings, *warnings),
    )
    return result, years[label]


def _hard_shares(scenario: Scenario) -> dict[str, float]:
    """Of the terms that can take a margin."""
    return {
        each.key: scenario.goal.max_curtailment or 0.0 if each.key == CAP_KEY else each.share
        for each in requirements_of(scenario)
        if each.penalty_per_mwh is None and each.key.startswith("goal.")
    }


def _asking(scenario: Scenario, shares: Shares) -> Scenario:
    floors = tuple(
        floor.model_copy(update={"coverage": shares.get(f"goal.floors[{index}]", floor.coverage)})
        for index, floor in enumerate(scenario.goal.floors)
    )
    keys = (COVERAGE_KEY, HEAT_COVERAGE_KEY, CAP_KEY)
    return with_keys(
        scenario, "goal", floors=floors, **{key.removeprefix("goal."): shares.get(key) for key in keys}
    )


def _middle_year(scenario: Scenario, years: Mapping[int, Profiles]) -> int:
    """The margin makes up for the other years, and a design on one is much faster than on all."""
    names = [unit.profiles[0] for unit in units_of(scenario) if unit.profiles]
    means = np.array([[year.output(name).mean() for name in names] for year in years.values()])
    yields = (means / np.maximum(means.mean(axis=0), 1e-12)).sum(axis=1)
    return list(years)[int(np.argsort(yields)[len(years) // 2])]


def _rows_of(
    plant: Scenario, weather: Profiles, cases: Sequence[OperatingYear], gap: float, seconds: float
) -> list[YearRow]:
    controls = Controls.of(gap, seconds if np.isfinite(seconds) else None, 1)
    return [run_operating_year(plant, weather, case, controls) for case in cases]


@dataclass(frozen=True)
class _StageCheck:
    """Runs designs against the stated terms, in this process and in the children."""

    scenario: Scenario
    years: Mapping[int, Profiles]
    strategy: str
    controls: Controls
    children: Sequence[ChildProcess]

    @property
    def count(self) -> int:
        """The operating years of one stage."""
        misses = 1 - (self.scenario.goal.confidence or 0.0)
        return len(self.years) * ceil(_MISSES_IN_A_CHECK / misses / len(self.years) - 1e-9)

    def worst_stage(self, design: Result, number: int) -> tuple[int, pd.DataFrame]:
        """The last stage is run first, and one that falls short ends the check. All have the same draws."""
        plant = as_operated(plant_of(replace(design, scenario=self.scenario)), self.strategy)
        tables, bought = {}, dict(purchases_in(design))
        for end in reversed(stage_ends(plant)) if plant.life else (1,):
            year = OperatingYear(life_year=end, strategy=self.strategy, bought=bought)
            tables[end] = self._table(plant, year, number)
            if tables[end]["terms_missed"].eq(0).mean() < (self.scenario.goal.confidence or 0.0):
                break
        return min(tables.items(), key=lambda item: item[1]["terms_missed"].eq(0).mean())

    def _table(self, plant: Scenario, year: OperatingYear, number: int) -> pd.DataFrame:
        rows: list[YearRow] = []
        draws, cores = range(self.count // len(self.years)), len(self.children) + 1
        for (label, weather), first in product(self.years.items(), draws[:: 8 * cores]):
            done = 10 * (10 * len(rows) // self.count)
            self.controls.tell(f"checking year {year.life_year} of design {number + 1}: {done} %")
            if (seconds := self.controls.seconds_left) <= 0:
                raise NoPlanError("the time limit was reached")
            cases = [
                replace(year, seed=(_FIRST_SEED + number, label, draw)) for draw in draws[first:][: 8 * cores]
            ]
            parts = [
                (plant, weather, cases[core::cores], self.controls.gap, seconds) for core in range(cores)
            ]
            others: list[Future[list[YearRow]]] = [
                child.submit(_rows_of, *part) for child, part in zip(self.children, parts[1:], strict=True)
            ]
            rows += _rows_of(*parts[0])
            try:
                rows += [row for other in others for row in other.result()]
            except BrokenExecutor:
                raise NoPlanError("a process ended early; the machine may be out of memory") from None
        return pd.DataFrame(rows)


def _corrected(table: pd.DataFrame, stated: Shares, asked: Shares, wanted: float) -> dict[str, float]:
    """Each term is given up in its own worst years, in as many as leave the misses of all within the aim."""
    slack = np.array([direction_of(key) * (table[key].to_numpy() - share) for key, share in stated.items()])
    ranked, allowed = np.sort(slack, axis=1), _AIM * (1 - wanted) * len(table)
    rank = max(k for k in range(int(allowed) + 1) if (slack < ranked[:, [k]]).any(axis=0).sum() <= allowed)
    corrected = {}
    for (key, share), spare in zip(stated.items(), ranked[:, rank], strict=True):
        sign = direction_of(key)
        margin = max(sign * (asked[key] - share) - spare, 0.0)
        corrected[key] = float(np.clip(round(share + sign * margin, 5), 0, 1)) if margin else share
    return corrected


def _listed(shares: Shares) -> str:
    return " and ".join(f"{key} at {share:.2%}" for key, share in shares.items())


def _unreached(wanted: float, seen: str) -> str:
    return f"goal.confidence: {wanted:.1%} is not reached; {seen}."


def _finding(table: pd.DataFrame, life_year: int, stated: Shares) -> str:
    misses = {
        name.removesuffix("_met"): 1 - table[name].mean() for name in table.columns if name.endswith("_met")
    }
    hard = {key: share for key, share in misses.items() if key in stated or not key.startswith("goal.")}
    key = max(hard, key=hard.__getitem__)
    return (
        f"in year {life_year} of the life, the last plant met all hard terms in "
        f"{table['terms_missed'].eq(0).mean():.1%} of the years, and missed {key} in {hard[key]:.1%}"
    )


def _obstacle(table: pd.DataFrame, stated: Shares, asked: Shares, wanted: float) -> str:
    for key, advice in (
        ("market.export_floor_mw", "state it as a floor with a penalty"),
        ("demand", "give the backups the size of the peak, or give demand.unserved_per_mwh"),
        ("heat_demand", "give the boiler the size of the peak, or give heat_demand.unserved_per_mwh"),
    ):
        if f"{key}_met" in table and table[f"{key}_met"].mean() < wanted:
            return f"{key} must hold in every step, and can take no margin; {advice}."
    if full := [key for key in stated if asked[key] in (0, 1) and table[f"{key}_met"].mean() < wanted]:
        return (
            f"{full[0]} has no room for more margin, and outages, forecasts and poor years still break it. "
            "Ask for less, or give the term a penalty."
        )
    return f"The margin had not settled at {_listed(asked)}. Ask for less, or give a term a penalty."


def _on_stated_terms(result: Result, scenario: Scenario, stated: Shares) -> Result:
    """What met the terms with their margin meets them as stated. The bound was for the margin, and goes."""
    terms = tuple(
        replace(
            term,
            asked=stated[term.key],
            text=term.text.replace(f" of {term.asked:.2%}", f" of {stated[term.key]:.2%}"),
        )
        if term.key in stated
        else term
        for term in result.terms
    )
    tables = dict(result.tables)
    if (floors := tables.get("floors")) is not None:
        tables["floors"] = floors.assign(asked=floors["floor"].map(stated).fillna(floors["asked"]))
    return replace(
        result, scenario=scenario, terms=terms, tables=tables, status="feasible", bound=None, gap=None
    )
