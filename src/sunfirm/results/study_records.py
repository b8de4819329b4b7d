"""The results of a sweep, of an assessment, of a screening and of a search for a break-even price."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from sunfirm.scenario.schema import Scenario

CONFIGURATION = "configuration"
"""The varied key that chooses among the scenario's components."""
CHANGED = "changed"
"""In a one-at-a-time sweep, the column that names the key; empty in the base case's row."""
WEATHER_YEAR = "weather_year"


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Many designs or dispatches of one scenario."""

    scenario: Scenario = field(repr=False)
    """Before anything is varied."""
    keys: tuple[str, ...]
    """The columns of `table` that tell the points apart."""
    method: str
    """The sizing method or the dispatch strategy."""
    dispatches: bool
    """The sizes were given, not chosen."""
    table: pd.DataFrame = field(repr=False)
    """One row a point, as in sweep.csv."""
    exceedance: pd.DataFrame | None = field(default=None, repr=False)
    """P50 and P90 over the weather years, one row a figure."""
    reused: int = 0
    """The points that an earlier run had finished."""
    warnings: tuple[str, ...] = ()

    @property
    def solved(self) -> pd.DataFrame:
        """The rows that have a plan."""
        return self.table[self.table["status"].isin(["optimal", "feasible"])]


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """A plant run through many operating years. Each has a year of life, a weather year and a draw."""

    scenario: Scenario = field(repr=False)
    strategy: str
    years: pd.DataFrame = field(repr=False)
    """One row an operating year, as in years.csv."""
    chances: pd.DataFrame = field(repr=False)
    """One row a year of life: the share of its operating years that meet each term, and all hard ones."""
    exceedance: pd.DataFrame = field(repr=False)
    """P50, P90 and P99 of each figure, over the whole life and in each year of it."""
    steps: pd.DataFrame = field(repr=False)
    """From the new plant down to the P90 of the worst year of life, one row a cause."""
    financing: pd.DataFrame | None = field(default=None, repr=False)
    """In the lender's case: cash flow and DSCR at P50 and P90, one row a year."""
    figures: dict[str, float | None] = field(default_factory=dict)
    """In the lender's case: the debt, and the DSCR and the equity's return at P50 and P90."""
    reused: int = 0
    """The runs that an earlier assessment had finished."""
    notes: tuple[str, ...] = ()
    """How the plant was run."""
    warnings: tuple[str, ...] = ()
    """What the assessment knows nothing of, and what may make it wrong."""

    @property
    def chance(self) -> float:
        """That of meeting all hard terms in the worst year of life."""
        return float(self.chances["chance"].min())


@dataclass(frozen=True, kw_only=True)
class Screen:
    """Estimates by formula. No plant here is audited or held to the scenario's goal."""

    scenario: Scenario = field(repr=False)
    power_mw: float
    """The power that CSP and PV share."""
    table: pd.DataFrame = field(repr=False)
    """One row for each storage rule, battery variant, design factor and solar multiple."""
    optima: pd.DataFrame
    """The cheapest plant of each variant: over both variables, and at the scenario's design factor."""
    check: pd.DataFrame | None
    """The formula beside the hourly model, for the cheapest plant at the scenario's design factor."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class BreakEven:
    """The factors on a component's capital prices between which it ceases to pay."""

    scenario: Scenario = field(repr=False)
    components: tuple[str, ...]
    pays_below: float | None
    """Below this factor, a plant with it is proven better than any without. None if no factor gave that."""
    no_gain_above: float | None
    """From this factor up, no such proof was found. None if it paid at every factor tried."""
    largest_gain_above: float | None
    """The most that it could still gain there, as a share of the objective, since each design has a gap."""
    prices: Mapping[str, float | tuple[tuple[float, float], ...]]
    """The prices at a factor of 1, by scenario key."""
    table: pd.DataFrame = field(repr=False)
    """One row a design. The first, without a `price_factor`, is the plant without the component."""
    warnings: tuple[str, ...] = ()
