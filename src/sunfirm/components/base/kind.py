"""What a kind of component declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, Literal, TypeVar

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.keys import Section, Size
from sunfirm.core.profiles import Profiles

KW_PER_MW = 1000.0
HEAT_RATING = "heat_rating_mw"
"""The base of a ratio that is no size of its own: the heat that the power block takes at full load, plus
the peak of the heat demand."""

Keys = TypeVar("Keys", bound=Section)


class Bus(Enum):
    ELECTRICITY = auto()
    HEAT = auto()
    """Hot fluid from the field, which is used at once or stored."""
    STORED_HEAT = auto()
    """Heat that goes straight into the thermal storage."""
    BLOCK_HEAT = auto()
    """Heat from a backup, which goes straight to the power block. Its electricity counts towards no term."""
    DEMAND = auto()
    """The electric demand, behind the plant's meter. What feeds it is a backup."""
    HEAT_DEMAND = auto()
    """The same for the heat demand."""


@dataclass(frozen=True, kw_only=True)
class SizeSpec:
    """One size of a component. Each `..._key` is a key in the component's section of the scenario."""

    name: str
    """The field of `Sizes`."""
    key: str
    unit: str
    capex_key: str
    fixed_om_key: str | None = None
    land_key: str | None = None
    whole_unit_key: str | None = None
    price_units: float = KW_PER_MW
    """Prices are per kW or kWh where sizes are in MW or MWh."""
    typical_per_mw: float = 1.0
    """The size's usual magnitude for each MW of plant. It sets the solver's units."""
    useless_without: str = ""
    """The name of another size."""
    limits_columns: bool = False
    """True if it does no more than limit the unit's level, if it is in MWh, or else its flows."""
    ages: bool = False
    """Whether the unit's `ageing_per_year` acts on it."""
    phrase: str = ""
    """How a component's second size is shown beside its first, such as `at {}`."""

    def setting(self, keys: Section) -> Size | None:
        """None where the scenario does not make this a size of its own."""
        setting: Size | None = getattr(keys, self.key)
        return setting

    def whole_unit(self, keys: Section) -> float | None:
        return getattr(keys, self.whole_unit_key) if self.whole_unit_key else None

    def land_m2_per_unit(self, keys: Section) -> float:
        return getattr(keys, self.land_key) if self.land_key else 0.0

    def fixed_om_per_unit(self, keys: Section) -> float:
        return getattr(keys, self.fixed_om_key) * self.price_units if self.fixed_om_key else 0.0

    def existing(self, keys: Section) -> float:
        setting = self.setting(keys)
        return setting.existing if setting else 0.0

    def price_corners(self, keys: Section) -> list[float]:
        """The sizes at which the direct cost changes its slope."""
        price = getattr(keys, self.capex_key)
        return [self.existing(keys) + added for added, _ in price] if isinstance(price, tuple) else []

    def direct_cost(self, keys: Section, size: float) -> float:
        """Capital before land and markups, for what does not exist yet."""
        return self.cost_of_adding(keys, max(size - self.existing(keys), 0.0))

    def cost_of_adding(self, keys: Section, size: float) -> float:
        """The direct cost of this much new capacity: price * size.

        On a price curve the total cost is linear between the points, and the price is flat outside them.
        """
        price = getattr(keys, self.capex_key)
        if not isinstance(price, tuple):
            return float(price * size * self.price_units)
        sizes, prices = np.array(price).T
        nearest = min(max(size, sizes[0]), sizes[-1])
        return float(np.interp(nearest, sizes, sizes * prices) * size / nearest * self.price_units)


@dataclass(frozen=True, kw_only=True)
class RatioSpec:
    """Limits on `size * factor / base`, where the base is another size or `HEAT_RATING`."""

    size: str
    base: str
    min_key: str | None = None
    max_key: str | None = None
    factor: Callable[[Profiles], float] = lambda profiles: 1.0
    figure: str | None = None
    """The field of the result that reports the ratio."""


@dataclass(frozen=True, kw_only=True)
class Flow:
    """A column of timeseries.csv that feeds a bus (sign +1) or draws from it (sign -1)."""

    column: str
    bus: Bus
    sign: Literal[1, -1]
    label: str = ""
    """Left out, the component's."""
    efficiency_key: str | None = None
    """The bus gets the column times the value of this key."""

    def factor(self, keys: Section) -> float:
        return getattr(keys, self.efficiency_key) if self.efficiency_key else 1.0


@dataclass(frozen=True, kw_only=True)
class RunningCost(Generic[Keys]):
    """A price on each MWh of a column."""

    column: str
    per_mwh: Callable[[Keys, Profiles], Floats | float]
    follows: Literal["output", "fuel", "om"] = "om"
    """Over the years it falls with the degrading output, or else grows as fuel or as O&M does."""
    item: str = ""
    """Its row in costs.csv, with a `label` for the report. Left out, the component's."""
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class BackupSpec(Generic[Keys]):
    """Makes the component's first flow a backup: it gives what a demand or the power block lacks."""

    co2_t_per_mwh: Callable[[Keys], float]
    limit_mw: Callable[[Keys], float] | None = None
    """For a backup without a size."""
    max_share: Callable[[Keys], float | None] = lambda keys: None
    """On `Bus.BLOCK_HEAT`: the most of the power block's heat that it may give."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind(Generic[Keys]):
    name: str
    """Its folder in `components/`, and the section of the scenario that holds its first unit."""
    label: str
    colour: str
    sizes: tuple[SizeSpec, ...] = ()
    ratios: tuple[RatioSpec, ...] = ()
    flows: tuple[Flow, ...] = ()
    level: str | None = None
    """The column of its stored energy."""
    running_costs: tuple[RunningCost[Keys], ...] = ()
    backup: BackupSpec[Keys] | None = None
    profiles: tuple[str, ...] = ()
    """What the site gives for each unit of size: the output, and then the series that go with it."""
    follows_sun: bool = False

    def keys_in(self, scenario: Section) -> Keys | None:
        """For a kind that a plant has at most once. None if the scenario leaves it out."""
        keys: Keys | None = getattr(scenario, self.name)
        return keys

    @property
    def is_source(self) -> bool:
        """Whether the weather gives it electricity, which may be curtailed."""
        return bool(self.profiles) and self.flows[0].bus is Bus.ELECTRICITY

    @property
    def columns(self) -> list[str]:
        columns = [flow.column for flow in self.flows]
        return list(dict.fromkeys(columns if self.level is None else [*columns, self.level]))
