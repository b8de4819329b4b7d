"""Keys that say where the weather, load and price come from."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sunfirm.core.clock_keys import Zone
from sunfirm.core.keys import Count, FilePath, NonNegative, Number, Positive, Section
from sunfirm.core.series_keys import (
    MAX_GAP_HOURS,
    Files,
    SeriesFile,
    TimeRole,
    Year,
    as_list,
    refuse_idle_keys,
)

WeatherQuantity = Literal[
    "dni",
    "ghi",
    "dhi",
    "beam_horizontal",
    "temp_air",
    "temp_dew",
    "relative_humidity",
    "pressure",
    "wind_speed",
    "albedo",
]


def _check_step(minutes: int) -> int:
    if 1440 % minutes:
        raise ValueError(f"a day must be a whole number of steps, which it is not at {minutes} minutes")
    return minutes


class Scale(Section):
    """Yearly figures to scale the weather to. Several years share one factor."""

    dni_kwh_m2: Positive | None = None
    """Direct normal irradiation in a year."""
    ghi_kwh_m2: Positive | None = None
    """Global horizontal irradiation in a year."""
    wind_speed_m_s: Positive | None = None
    """Mean wind speed at the height of the weather file, or at the lowest height of `site.wind`."""


class _OutputFile(SeriesFile):
    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_file(self) -> Self:
        if self.file is None:
            raise ValueError("give file")
        return self


class GeneratorOutput(_OutputFile):
    """The output of a PV plant or a wind farm, as PVsyst, SAM or Renewables.ninja exports it."""

    rating_mw: Positive | None = None
    """The size of the simulated plant, which its output is divided by. For PV, the MWp of the modules."""


class FieldHeatOutput(_OutputFile):
    """The heat that a solar field delivers, as SAM or another program exports it."""

    aperture_m2: Positive | None = None
    """The aperture of the simulated field, which its heat is divided by."""


class ProfileFiles(Section):
    """Files from other programs, in place of the built-in models."""

    file: FilePath | None = None
    """A table like that of `sunfirm profiles`, for the profiles that have no file of their own."""
    pv: GeneratorOutput | None = None
    """AC output."""
    pv_dc: GeneratorOutput | None = None
    """DC output before the inverter, needed to size the inverter or to feed a DC heater."""
    wind: GeneratorOutput | None = None
    """The wind farm's output."""
    solar_field: FieldHeatOutput | None = None

    @model_validator(mode="after")
    def _check_files(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError("give file, pv, wind or solar_field")
        return self


class Site(Section):
    """The place and its resource."""

    weather: Files | None = None
    """A weather file, a list of them for several years, or `pvgis` to download a typical year."""
    wind: FilePath | None = None
    """A wind file (.srw), used for the turbines in place of the weather file's wind."""
    profiles: FilePath | ProfileFiles | None = None
    """A table of output per unit of size, or a file for each component. Each replaces a built-in model."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north, for `pvgis` and for weather files that do not say."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Degrees east, for `pvgis` and for weather files that do not say."""
    elevation_m: Annotated[Number, Field(ge=-500, le=9000)] | None = None
    """Height above the sea, for weather files that do not say."""
    timezone: Zone | None = None
    """The local clock, such as `Europe/Rome`: for results, tariffs and timestamps that name no zone."""
    year: Year | None = None
    """The year to take from a weather file that holds several. Left out, all are used."""
    step_minutes: Annotated[Count, AfterValidator(_check_step)] | None = None
    """The model's time step. Left out, it is that of the weather or the profiles."""
    time_shift_minutes: Annotated[Number, Field(ge=-1440, le=1440)] | None = None
    """Move the weather this much later than its format says. Left out, it is found from the sun."""
    columns: dict[WeatherQuantity, str] = Field(default={})
    """Headers of weather columns that are not recognised, such as `{dni: Direkt}`."""
    units: dict[WeatherQuantity, str] = Field(default={})
    """Units of weather columns whose headers give none, such as `{wind_speed: km/h}`."""
    time_columns: dict[TimeRole, str] | None = None
    """Headers of the weather's time columns that are not recognised, such as `{day_of_year: J, hour: H}`."""
    max_gap_hours: NonNegative = MAX_GAP_HOURS
    """The longest gap to fill in the weather, wind and profiles files."""
    scale: Scale = Scale()

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if not self.weather and not self.profiles:
            raise ValueError("give weather, profiles or both")
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude")
        if "pvgis" in as_list(self.weather) and self.latitude is None:
            raise ValueError("weather: pvgis needs latitude and longitude")
        if not self.weather:
            keys = ["wind", "latitude", "elevation_m", "year", "time_shift_minutes", "columns", "units"]
            refuse_idle_keys(self, [*keys, "time_columns", "scale"], "weather")
        return self
