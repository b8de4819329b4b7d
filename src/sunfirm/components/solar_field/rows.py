"""The solar field in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.kind import KW_PER_MW
from sunfirm.components.base.unit import Unit
from sunfirm.components.solar_field.spec import SolarField
from sunfirm.core.arrays import Floats
from sunfirm.solvers.expression import Expression


def add_rows(builder: Builder, unit: Unit[SolarField]) -> None:
    """Heat in MW <= area * profile; the rest is defocused (Pilotti et al. eq. 4).

    Pumps, tracking and freeze protection go with the area too (eq. 5 and 13).
    """
    profiles = builder.profiles

    def for_the_area_mw(kw_per_m2: Floats | None) -> Expression:
        return builder.sizes["field_m2"] * (profiles.or_zeros(kw_per_m2) / KW_PER_MW)

    builder.flows["field_mw"] = builder.limited_series("field", for_the_area_mw(profiles.field_kw_per_m2))
    builder.own_use_mw += for_the_area_mw(profiles.field_electric_kw_per_m2)
    builder.standing_loss_mw += for_the_area_mw(profiles.field_warming_kw_per_m2)
