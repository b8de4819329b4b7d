"""The backup generator in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.generator.spec import BackupGenerator


def add_rows(builder: Builder, generator: BackupGenerator) -> None:
    """Output in MW <= size. It burns output / efficiency of fuel."""
    size_mw, demand_mw = builder.sizes["generator_mw"], builder.profiles.or_zeros(builder.profiles.demand_mw)
    builder.flows["generator_mw"] = builder.limited_series(
        "generator", size_mw, (demand_mw > 0) | builder.backups_supply_own_use
    )
