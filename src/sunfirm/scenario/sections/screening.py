"""Keys of the closed-form screening. Prices, efficiencies and finance come from the rest of the scenario."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sunfirm.core.keys import Count, Efficiency, NonNegative, Number, Positive, Section


class GridConnection(Section):
    """The line to the grid."""

    length_m: NonNegative = 0.0
    """From the plant to the point of connection."""
    capex_per_m: NonNegative = 0.0
    """Of one circuit."""
    circuits: Count = 1
    """Side by side."""
    route_factor: Positive = 1.0
    """Multiplies the line's cost: the paper's network performance indicator."""
    capex_per_annual_mwh: NonNegative = 0.0
    """Equipment, per MWh that the plant gives in a year."""

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        has_line = self.length_m or self.capex_per_m or self.circuits != 1 or self.route_factor != 1
        if has_line and not (self.length_m and self.capex_per_m):
            raise ValueError("a line needs both length_m and capex_per_m")
        return self


class _Failures(Section):
    failures_per_year: NonNegative
    """Of one unit, in 8,760 hours at full load."""
    repair_cost: NonNegative
    """Of one unit."""


class MirrorFailures(_Failures):
    """Mirrors that break."""

    area_m2: Positive
    """Of one mirror."""


class PanelFailures(_Failures):
    """PV panels that break."""

    rating_kw: Positive
    """Of one panel."""


class Screening(Section):
    """Read by `sunfirm screen` alone."""

    power_mw: Positive | None = None
    """The power that CSP and PV share. Left out, the demand's peak, or else the export limit."""
    design_factor: Efficiency = 0.5
    """The CSP share at which the best solar multiple is sought and the formula is checked."""
    max_solar_multiple: Annotated[Number, Field(gt=1, le=20)] = 5.0
    """The upper end of the search, which starts at 1."""
    grid_points: Annotated[Count, Field(ge=2, le=301)] = 41
    """Along each of the two axes."""
    component_exponent: Annotated[Positive, Field(le=1)] = 0.8
    """Equipment cost goes with the share of the power to this exponent; 1 for no economy of scale."""
    service_exponent: Annotated[Positive, Field(le=1)] = 0.4
    """The same for `finance.epc`."""
    pv_economy_of_scale: bool = False
    """Apply the two exponents to PV and its battery as well as to CSP."""
    penalty_per_mwh: Number = 0.0
    """On each MWh from CSP; negative for a premium."""
    grid_connection: GridConnection = GridConnection()
    mirrors: MirrorFailures | None = None
    panels: PanelFailures | None = None
