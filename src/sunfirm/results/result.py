"""The result of a design or a dispatch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

import pandas as pd

from sunfirm.core.plan import Sizes, Term
from sunfirm.core.version import VERSION
from sunfirm.results.views import VIEWS
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Result:
    """An audited plan with its figures. Money is in the scenario's currency; None: does not apply.

    Every field but `scenario`, `timeseries` and `tables` is a key of summary.json.
    """

    scenario: Scenario = field(repr=False)
    timeseries: pd.DataFrame = field(repr=False)
    """One row a step, indexed by `time`."""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    """Further tables by name, each saved as NAME.csv without its index. `costs` is always there."""

    status: Literal["optimal", "feasible"]
    method: str
    """The sizing method or the dispatch strategy."""
    sizes: Sizes
    """The totals by kind."""
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Each unit's own sizes, such as `units["wind"]["size_mw"]`."""
    objective: float
    """Annual cost, or NPV."""
    bound: float | None
    gap: float | None
    capex: float
    annual_cost: float
    annual_om: float
    annual_revenue: float | None
    annual_export_mwh: float
    annual_import_mwh: float
    coverage: float | None
    lcoe_per_mwh: float | None
    npv: float | None
    solar_multiple: float | None
    storage_hours: float | None
    land_m2: float | None
    starts_per_year: float | None
    step_hours: float
    years: float
    figures: Mapping[str, float | None] = field(default_factory=dict)
    """What only some methods or markets give, such as `irr` or `cost_per_coverage_point`."""
    terms: tuple[Term, ...] = ()
    """The verdict on each requirement of the goal."""
    binding_limits: tuple[str, ...] = ()
    """The scenario keys whose limit the design has reached."""
    notes: tuple[str, ...] = ()
    """How the inputs were understood."""
    warnings: tuple[str, ...] = ()
    version: str = VERSION
    """That of the Sunfirm which computed it."""
    computed_on: date | None = None
    """None for a folder that does not record the day."""
    coordinates: tuple[float, float] | None = None
    """The weather's latitude and longitude."""
    weather_years: tuple[int | None, ...] = ()
    """The calendar year of each whole weather year, where they are known. None for a typical year."""
    life_year: int | None = None
    """For a dispatch with `life`: the year in which the plant was run."""

    def plots(self) -> dict[str, Any]:
        """The report's figures by their title, each as a plotly `Figure`."""
        return dict(VIEWS["figures"](self))

    def _repr_html_(self) -> str:
        return str(VIEWS["html"](self))
