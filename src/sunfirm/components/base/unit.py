"""A unit: one component of a plant, with its name, its kind and its keys."""

from dataclasses import dataclass, replace
from typing import Generic, Self

from sunfirm.components.base.kind import Flow, Keys, Kind, RunningCost, SizeSpec
from sunfirm.core.plan import PlantSizes

# Towards black or white, so that the units of one kind can be told apart in a figure.
_SHADES = (-0.3, 0.45, -0.55, 0.7, -0.15, 0.25)


@dataclass(frozen=True, kw_only=True, eq=False)
class Unit(Generic[Keys]):
    """What its kind declares, under its own names: the wind farm `west` has `west_mw` for `wind_mw`."""

    name: str
    kind: Kind[Keys]
    keys: Keys
    label: str
    colour: str
    sizes: tuple[SizeSpec, ...]
    flows: tuple[Flow, ...]
    running_costs: tuple[RunningCost[Keys], ...]

    @classmethod
    def in_own_section(cls, kind: Kind[Keys], keys: Keys) -> Self:
        """Such as the unit `wind`, of the kind `wind`."""
        return cls(
            name=kind.name,
            kind=kind,
            keys=keys,
            label=kind.label,
            colour=kind.colour,
            sizes=kind.sizes,
            flows=kind.flows,
            running_costs=kind.running_costs,
        )

    @classmethod
    def named(cls, name: str, kind: Kind[Keys], keys: Keys, number: int = 0) -> Self:
        """`number` counts the units of this kind under `units`."""
        unit = replace(cls.in_own_section(kind, keys), name=name)
        return replace(
            unit,
            label=f"{kind.label}: {name}",
            colour=_shaded(kind.colour, _SHADES[number % len(_SHADES)]),
            sizes=tuple(
                replace(size, name=unit.own(size.name), useless_without=unit.own(size.useless_without))
                for size in kind.sizes
            ),
            flows=tuple(replace(flow, column=unit.own(flow.column)) for flow in kind.flows),
            running_costs=tuple(
                replace(
                    cost,
                    column=unit.own(cost.column),
                    item=unit.own(cost.item),
                    label=f"{cost.label}: {name}",
                )
                for cost in kind.running_costs
            ),
        )

    @property
    def is_named(self) -> bool:
        """Whether it stands under `units`."""
        return self.name != self.kind.name

    @property
    def section(self) -> str:
        return f"units.{self.name}" if self.is_named else self.name

    def own(self, name: str) -> str:
        """Its name for a size, a column, a profile or a cost that its kind declares."""
        return f"{self.name}_{name.removeprefix(f'{self.kind.name}_')}" if name and self.is_named else name

    @property
    def column(self) -> str:
        """That of its first flow."""
        return self.flows[0].column

    @property
    def columns(self) -> list[str]:
        return list(map(self.own, self.kind.columns))

    @property
    def profiles(self) -> list[str]:
        return list(map(self.own, self.kind.profiles))

    @property
    def share_after_line(self) -> float:
        """Of a source's output: what reaches the connection."""
        return 1 - getattr(self.keys, "line_loss", 0.0)

    def columns_limited_by(self, size: SizeSpec) -> list[str]:
        if not size.limits_columns:
            return []
        return (
            [self.own(self.kind.level or "")] if size.unit == "MWh" else [flow.column for flow in self.flows]
        )

    def capacity_mw(self, sizes: PlantSizes) -> float:
        """The most that it can give as a backup."""
        limit_mw = self.kind.backup.limit_mw if self.kind.backup else None
        return limit_mw(self.keys) if limit_mw else sizes[self.sizes[0].name]


def _shaded(colour: str, shade: float) -> str:
    towards = 255 if shade > 0 else 0
    return (
        "#" + bytes(round(part + abs(shade) * (towards - part)) for part in bytes.fromhex(colour[1:])).hex()
    )
