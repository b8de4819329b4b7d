"""The backup generator in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.generator.spec import BackupGenerator


def add_rows(builder: Builder, unit: Unit[BackupGenerator]) -> None:
    """Output in MW <= size. It burns output / efficiency of fuel."""
    is_needed = (builder.profiles.or_zeros(builder.profiles.demand_mw) > 0) | builder.backups_supply_own_use
    size_mw = builder.sizes[unit.own("generator_mw")]
    builder.flows[unit.column] = builder.limited_series(unit.section, size_mw, is_needed)
