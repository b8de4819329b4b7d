"""The solar field: its keys and its declaration."""

from dataclasses import fields, replace
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from sunfirm.components.base.kind import HEAT_RATING, KW_PER_MW, Bus, Flow, Kind, RatioSpec, SizeSpec
from sunfirm.components.base.life_keys import Ageing
from sunfirm.components.base.risk_keys import UncertainOutput
from sunfirm.components.solar_field.collectors import (
    COLLECTORS,
    TOWER_RANGE_M2,
    CollectorName,
    Curve,
    Fresnel,
    Tower,
    Trough,
)
from sunfirm.core.keys import (
    Bearing,
    Count,
    Efficiency,
    FilePath,
    Fraction,
    Height,
    NonNegative,
    Number,
    Positive,
    Size,
    Slope,
)


def _check_angles(points: Curve) -> Curve:
    angles = [angle for angle, _ in points]
    if len(angles) < 2 or (angles[0], angles[-1]) != (0, 90) or any(a >= b for a, b in pairwise(angles)):
        raise ValueError("needs points [degrees, factor] that rise from 0 to 90 degrees")
    if any(factor > 1.5 for _, factor in points):
        raise ValueError("the factors are shares of the efficiency at normal incidence, not per cent")
    return points


FluidTemperature = Annotated[Number, Field(ge=0, le=1000)]
Coefficients = Annotated[tuple[Number, ...], Field(min_length=1, max_length=6)]
Modifier = Annotated[tuple[tuple[NonNegative, NonNegative], ...], AfterValidator(_check_angles)]


class SolarField(UncertainOutput, Ageing):
    """A concentrating field that delivers heat. A collector's figure that is left out is the built-in one."""

    area_m2: Size = Size()
    """Aperture."""
    loop_m2: Positive | None = None
    """Build whole loops of this aperture."""
    min_solar_multiple: NonNegative = 0.0
    """The minimum ratio of the field's design heat to the power block's heat rating."""
    max_solar_multiple: Positive | None = None
    """The maximum of that ratio."""
    capex_per_m2: NonNegative = 0.0
    """Per m2 of aperture, with receiver and site preparation."""
    fixed_om_per_m2: NonNegative = 0.0
    """Per m2 and year."""
    land_m2_per_m2: NonNegative = 0.0
    """Land taken per m2 of aperture."""
    collector: CollectorName = "frenell_salt"
    """The kind of field, and the figures that the keys from `inlet_c` on replace."""
    design_kw_per_m2: Annotated[Positive, Field(le=1.2)] | None = None
    """The heat that the solar multiple refers to. Left out, the collector's; give it with your profile."""
    auxiliary_loads: bool = False
    """Make the plant pay for the field's pumps, tracking and freeze protection."""

    inlet_c: FluidTemperature | None = None
    """The fluid's temperature going in."""
    outlet_c: FluidTemperature | None = None
    """The fluid's temperature coming out."""
    cleanliness: Efficiency | None = None
    """The mirrors' mean reflectance over that when clean."""
    stow_elevation_deg: Slope | None = None
    """Mirrors are stowed while the sun is lower; for troughs and Fresnels, as seen along the axis."""
    stow_wind_m_s: Positive | None = None
    """Mirrors are stowed while the weather file's wind is stronger."""
    min_flow: Annotated[Efficiency, Field(ge=0.01)] | None = None
    """The minimum flow, as a share of the design flow. Below it a tower stops, and a loop's outlet cools."""
    max_flow: Annotated[Number, Field(ge=1, le=10)] | None = None
    """The maximum flow, as a share of the design flow. Beyond it mirrors defocus."""
    piping_loss_w_per_m2: Coefficients | None = None
    """A polynomial, from the constant term up, in the fluid's mean excess over the air in K."""
    pump_w_per_m2: NonNegative | None = None
    """Electricity for the field's pumps at the design flow."""
    tracking_w_per_m2: NonNegative | None = None
    """Electricity for the drives while they follow the sun."""
    startup_hours: NonNegative | None = None
    """The minimum time for which a start delivers nothing."""
    startup_heat_hours: NonNegative | None = None
    """The minimum heat that a start loses, in hours of the design heat."""
    cooldown_hours: NonNegative | None = None
    """A stop this long needs a whole start, and a shorter one its share."""

    optical_efficiency: Efficiency | None = None
    """Trough, Fresnel: the share of direct sunlight absorbed at normal incidence, with clean mirrors."""
    aperture_width_m: Annotated[Number, Field(ge=0.1)] | None = None
    """Trough, Fresnel: m2 of aperture per metre of receiver."""
    axis_azimuth_deg: Bearing | None = None
    """Trough, Fresnel: 0 for rows that run north to south, 90 for east to west."""
    design_dni_w_m2: Annotated[Number, Field(ge=200, le=1400)] | None = None
    """Trough, Fresnel: the irradiance, at normal incidence, that gives the design heat and flow."""
    receiver_loss_w_per_m: Coefficients | None = None
    """Trough, Fresnel: a polynomial, from the constant term up, in the fluid's temperature in C."""
    receiver_loss_per_dni_m: Coefficients | None = None
    """Trough, Fresnel: a similar polynomial for the further W/m lost per W/m2 of sunlight."""
    wind_loss_w_per_m_k: Annotated[NonNegative, Field(le=1)] | None = None
    """Trough, Fresnel: the part of `receiver_loss_w_per_m` that wind changes, per K above the air."""
    heat_capacity_kj_per_m2_k: NonNegative | None = None
    """Trough, Fresnel: of the fluid and steel that cool overnight."""
    startup_c: FluidTemperature | None = None
    """Trough, Fresnel: the fluid recirculates until the outlet is this hot."""
    freeze_protection_c: FluidTemperature | None = None
    """Trough, Fresnel: the coldest that the fluid may get."""
    freeze_margin_k: NonNegative | None = None
    """Trough, Fresnel: the loop's mean is held this far above that. Left out, it follows from `min_flow`."""

    incidence_coefficients: Coefficients | None = None
    """Trough: a polynomial in the incidence angle in degrees, from the constant up, added to its cosine."""
    row_spacing_m: Positive | None = None
    """Trough: from axis to axis."""
    focal_length_m: NonNegative | None = None
    """Trough: the mean path from mirror to receiver. At 0, no light is lost past the ends."""
    collector_length_m: Positive | None = None
    """Trough: of one collector with its own drive."""
    collector_gap_m: NonNegative | None = None
    """Trough: between the collectors of a row."""
    collectors_per_row: Count | None = None
    """Trough: in one straight line."""

    transversal_modifier: Modifier | None = None
    """Fresnel: `[[degrees, factor], ...]` across the axis, cosine included."""
    longitudinal_modifier: Modifier | None = None
    """Fresnel: `[[degrees, factor], ...]` along the axis, cosine included."""

    efficiency_table: FilePath | None = None
    """Tower: a CSV file of the field's efficiency by sun position, receiver absorptance included."""
    availability: Efficiency | None = None
    """Tower: the share of heliostats at work."""
    tower_height_m: Height | None = None
    """Tower: sets the wind at the receiver and the pump's lift, but not the optics."""
    receiver_kw_per_m2: Annotated[Number, Field(ge=0.05, le=1.2)] | None = None
    """Tower: the receiver's rated heat per m2 of mirror."""
    receiver_m2_per_m2: Annotated[Number, Field(ge=1e-4, le=0.02)] | None = None
    """Tower: the receiver's surface per m2 of mirror."""
    receiver_emissivity: Fraction | None = None
    """Tower: of that surface."""

    def figures(self) -> Trough | Fresnel | Tower:
        """The collector's figures, with the scenario's in place of the built-in ones."""
        built_in = COLLECTORS[self.collector]
        given = {field.name: getattr(self, field.name) for field in fields(built_in)}
        return replace(built_in, **{key: value for key, value in given.items() if value is not None})

    @model_validator(mode="after")
    def _check_figures(self) -> Self:
        figures = self.figures()
        keys = dict.fromkeys(field.name for other in COLLECTORS.values() for field in fields(other))
        if unused := [key for key in keys if getattr(self, key) is not None and not hasattr(figures, key)]:
            raise ValueError(f"collector: {self.collector} has no use for {' or '.join(unused)}")
        if figures.inlet_c >= figures.outlet_c:
            raise ValueError(f"inlet_c ({figures.inlet_c:g}) must be below outlet_c ({figures.outlet_c:g})")
        if self.cooldown_hours is not None and not (figures.startup_hours or figures.startup_heat_hours):
            raise ValueError("cooldown_hours has no effect without startup_hours or startup_heat_hours")
        if isinstance(figures, Tower):
            return self
        if not figures.freeze_protection_c <= figures.inlet_c <= figures.startup_c <= figures.outlet_c:
            raise ValueError(
                "need freeze_protection_c <= inlet_c <= startup_c <= outlet_c, but they are "
                f"{figures.freeze_protection_c:g}, {figures.inlet_c:g}, {figures.startup_c:g} "
                f"and {figures.outlet_c:g}"
            )
        if figures.freeze_protection_c + (figures.freeze_margin_k or 0) > figures.inlet_c:
            raise ValueError(
                f"freeze_protection_c plus freeze_margin_k must not exceed inlet_c ({figures.inlet_c:g})"
            )
        if isinstance(figures, Trough) and figures.row_spacing_m < figures.aperture_width_m:
            raise ValueError(f"row_spacing_m ({figures.row_spacing_m:g}) is less than aperture_width_m")
        return self


SOLAR_FIELD = Kind[SolarField](
    name="solar_field",
    label="Solar field",
    colour="#e8762c",
    sizes=(
        SizeSpec(
            name="field_m2",
            ages=True,
            key="area_m2",
            unit="m²",
            capex_key="capex_per_m2",
            fixed_om_key="fixed_om_per_m2",
            land_key="land_m2_per_m2",
            whole_unit_key="loop_m2",
            price_units=1.0,
            typical_per_mw=5000.0,
        ),
    ),
    ratios=(
        RatioSpec(
            size="field_m2",
            base=HEAT_RATING,
            min_key="min_solar_multiple",
            max_key="max_solar_multiple",
            factor=lambda profiles: (profiles.field_design_kw_per_m2 or 0.0) / KW_PER_MW,
            figure="solar_multiple",
        ),
    ),
    flows=(Flow(column="field_mw", bus=Bus.HEAT, sign=1),),
    profiles=("field_kw_per_m2", "field_electric_kw_per_m2", "field_warming_kw_per_m2"),
    follows_sun=True,
)
"""`field_mw` is the heat as used. What is not used at once goes to the thermal storage."""


def chosen_tower_warnings(field: SolarField | None, area_m2: float) -> list[str]:
    smallest, largest = TOWER_RANGE_M2
    is_built_in_tower = field is not None and field.collector == "sam_tower" and not field.efficiency_table
    warning = (
        f"The chosen field of {area_m2:,.0f} m2 is outside the {smallest:,} to {largest:,} m2 for which the "
        "built-in tower's optics and price per m2 hold"
    )
    return [warning] if is_built_in_tower and area_m2 and not smallest <= area_m2 <= largest else []
