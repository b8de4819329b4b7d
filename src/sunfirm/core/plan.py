"""A plan: the sizes of a plant, what it does in every step, and whether that meets the goal."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from sunfirm.core.arrays import Bools, Floats

FROM_FUEL = "block_from_fuel_mw"
"""The column of the power block's output that is credited to backup heat, in a plant that has any."""


@dataclass(frozen=True, kw_only=True)
class Sizes:
    """The totals by kind, as a result gives them. Zero where none is built."""

    pv_mwp: float = 0.0
    wind_mw: float = 0.0
    field_m2: float = 0.0
    storage_mwh: float = 0.0
    heater_mw: float = 0.0
    block_mw: float = 0.0
    battery_mwh: float = 0.0
    battery_mw: float = 0.0
    inverter_mw: float = 0.0
    """Zero too where the inverter is no size of its own."""
    generator_mw: float = 0.0
    boiler_mw: float = 0.0
    burner_mw: float = 0.0


class PlantSizes(Mapping[str, float]):
    """Each unit's sizes by their name, and zero for any other. The properties are those of lone units."""

    def __init__(self, sizes: Mapping[str, float] | None = None) -> None:
        self._sizes = dict(sizes or {})

    def __getitem__(self, name: str) -> float:
        return self._sizes.get(name, 0.0)

    def __iter__(self) -> Iterator[str]:
        return iter(self._sizes)

    def __len__(self) -> int:
        return len(self._sizes)

    def __contains__(self, name: object) -> bool:
        return name in self._sizes

    def __hash__(self) -> int:
        return hash(frozenset(self._sizes.items()))

    def __or__(self, changes: Mapping[str, float]) -> "PlantSizes":
        return PlantSizes({**self, **changes})

    @property
    def field_m2(self) -> float:
        return self["field_m2"]

    @property
    def storage_mwh(self) -> float:
        return self["storage_mwh"]

    @property
    def heater_mw(self) -> float:
        return self["heater_mw"]

    @property
    def block_mw(self) -> float:
        return self["block_mw"]

    @property
    def battery_mwh(self) -> float:
        return self["battery_mwh"]

    @property
    def battery_mw(self) -> float:
        return self["battery_mw"]


@dataclass(frozen=True, kw_only=True)
class State:
    """What one step hands to the next."""

    storage_mwh: float = 0.0
    battery_mwh: float = 0.0
    block_on: bool = False
    hours_in_state: float = float("inf")
    """How long the power block has been on, or off."""
    block_heat_mw: float = 0.0
    backup_heat_allowed_mwh: float = 0.0
    """Under `max_share`: the heat that the power block's backup may give, earned by the steps so far."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`plan["pv_mw"]` is a unit's own column: a mean over each step, or a level at its end.

    Beside the columns that the kinds declare, there are `export_mw`, `delivered_mw` (the part of the
    export that meets the demand), `import_mw`, `parasitic_mw`, `trace_heating_mw`, `heat_delivered_mw`
    and the unserved demands. `available_mw` is what PV and wind could give, and `wasted_mw` is curtailed or
    spilled.
    """

    sizes: PlantSizes
    start: State | None = None
    """The state before the first step; None for a cyclic plan, which starts as it ends."""
    block_on: Bools
    series: Mapping[str, Floats]

    def __getitem__(self, column: str) -> Floats:
        return self.series[column]


@dataclass(frozen=True, kw_only=True)
class Term:
    """The verdict on one requirement. `asked` and `reached` are shares, the latter of the worst period."""

    key: str
    """The scenario key that states the requirement."""
    met: bool
    asked: float
    reached: float | None
    text: str
    """The verdict as a phrase."""
    annual_penalty: float | None = None
    """What missing it costs; None for a requirement that must be met."""


def missed_terms(terms: Iterable[Term]) -> list[str]:
    """Those that must be met and are not."""
    return [f"{term.key}: {term.text}" for term in terms if not term.met and term.annual_penalty is None]


def levelised(column: str) -> str:
    """A backup's column in the levelised year, in which it also supplies what degradation takes."""
    return f"{column}, levelised"
