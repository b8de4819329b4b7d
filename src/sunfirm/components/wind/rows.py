"""The wind farm in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.wind.spec import Wind


def add_rows(builder: Builder, wind: Wind) -> None:
    """Power in MW <= size * profile. It needs a variable only where using it costs something."""
    available_mw = builder.sizes["wind_mw"] * builder.profiles.or_zeros(builder.profiles.wind_mw_per_mw)
    builder.flows["wind_mw"] = (
        builder.limited_series("wind", available_mw) if wind.variable_om_per_mwh else available_mw
    )
