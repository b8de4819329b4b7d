"""Keys that say how a plant is run, and how the methods search and typical-periods size it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, Strict, model_validator

from sunfirm.core.keys import Count, FilePath, Fraction, NonNegative, Positive, Section

Strategy = Literal["optimal", "rolling", "pv-first", "firm"]
Seed = Annotated[int, Strict(), Field(ge=0, lt=2**32)]


def changed_keys(section: Section) -> list[str]:
    """The keys that are not at their default."""
    return [
        key for key, field in type(section).model_fields.items() if getattr(section, key) != field.default
    ]


class Start(Section):
    """The storage levels before the first step. The power block starts cold."""

    storage: Fraction = 0.0
    """The thermal storage's level, as a share of its size."""
    battery: Fraction = 0.0
    """The battery's level, from 0 at `min_charge` to 1 at `max_charge`."""


class Forecast(Section):
    """The weather on which `rolling` plans. Demand and prices are known over the horizon."""

    kind: Literal["perfect", "persistence", "noisy", "file"] = "perfect"
    """The real weather, the last 24 hours again, the real weather with an error, or `file`."""
    error: Fraction = 0.2
    """Noisy: the standard deviation of the relative error far ahead. It is smaller close by."""
    correlation_hours: Positive = 6.0
    """Noisy: how long an error lasts."""
    seed: Seed = 0
    """Noisy: the same seed gives the same errors."""
    file: FilePath | None = None
    """A table like `site.profiles` that holds the forecast for each step."""

    @model_validator(mode="before")
    @classmethod
    def _from_kind(cls, value: Any) -> Any:
        if isinstance(value, dict) and value.get("file") and value.get("kind", "perfect") == "perfect":
            return value | {"kind": "file"}  # a saved scenario spells out the default kind
        return {"kind": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.kind == "file" and self.file is None:
            raise ValueError("kind: file needs a file")
        used = {"noisy": ("error", "correlation_hours", "seed"), "file": ("file",)}.get(self.kind, ())
        if idle := [key for key in changed_keys(self) if key not in ("kind", *used)]:
            raise ValueError(f"kind: {self.kind} has no use for {' or '.join(idle)}")
        return self


class Operation(Section):
    """How the plant is run by `sunfirm dispatch` and by `sunfirm design --method search`."""

    strategy: Strategy | None = None
    """Left out, `optimal`; in a search, `firm` with a demand and `pv-first` without."""
    start: Start | None = None
    """Left out, `optimal` ends as it starts, and the other strategies start empty."""
    horizon_hours: Positive = 24.0
    """Rolling: how far each plan looks ahead, its first step included."""
    commit_hours: Positive | None = None
    """Rolling: how much of each plan is carried out before the next is made. Left out, an hour."""
    leftover_price_per_mwh: NonNegative | None = None
    """Rolling: the value of a MWh still stored at the horizon's end. Left out, half its lowest price."""
    forecast: Forecast = Forecast()
    keep_on_hours: Annotated[NonNegative, Field(le=24)] = 2.0
    """Firm: the power block stays on, at its minimum load, through gaps of up to this length."""
    set_output_share: Annotated[Fraction, Field(gt=0)] | None = None
    """Firm, without a demand: the output to hold, as a share of the ratings of PV, wind and power block."""

    @model_validator(mode="after")
    def _check_commit(self) -> Self:
        if (self.commit_hours or 0.0) > self.horizon_hours:
            raise ValueError(
                f"commit_hours ({self.commit_hours:g}) must not exceed horizon_hours ({self.horizon_hours:g})"
            )
        return self


class HeuristicSearch(Section):
    """How `sunfirm design --method search` tries plants."""

    algorithm: Literal["genetic", "newton"] | None = None
    """A genetic algorithm, or Newton steps on one size at a time. Left out, genetic under a rule."""
    plants: Annotated[Count, Field(ge=10)] | None = None
    """The most plants to try. Left out, 5,000 under a rule and 150 under the other strategies."""
    seed: Seed = 0
    """Genetic: the same seed gives the same design."""
    days: Annotated[tuple[Count, ...], Field(min_length=1)] | None = None
    """Try plants on these days, such as `[80]` for the March equinox. The result covers all days."""
    bound: bool = True
    """Also prove what perfect foresight could reach. This takes as long as `--method full-year`."""


Extreme = Literal[
    "max_pv", "min_pv", "max_wind", "min_wind", "max_field", "min_field", "max_demand", "min_demand"
]


class TypicalPeriods(Section):
    """How `--method typical-periods` cuts the year down."""

    count: Count = 6
    """Typical periods, each standing for several."""
    period_hours: Positive = 72.0
    """The length of each period."""
    extremes: tuple[Extreme, ...] | None = None
    """Periods that must be kept. Left out: those of max_field, min_pv and max_demand that apply."""
    extreme_count: Annotated[int, Strict(), Field(ge=0)] | None = None
    """Periods that stand for themselves alone. Left out, one for each of `extremes`."""
    total_tolerance: Fraction = 0.02
    """How far each profile's weighted yearly total may be from the real one."""
    with_temperature: bool = False
    """Also cluster on the air temperature that `power_block.ambient_correction` uses."""
