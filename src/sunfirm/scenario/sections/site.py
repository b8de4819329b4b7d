"""Keys that say where the weather, load and price come from."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from sunfirm.core.clock_keys import Zone
from sunfirm.core.keys import Count, FilePath, Height, NonNegative, Number, Positive, Section
from sunfirm.core.series_keys import (
    MAX_GAP_HOURS,
    Files,
    SeriesFile,
    TableKeys,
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


def years_in(text: str) -> range:
    """Of `2005-2023`, or of `2020`."""
    if not re.fullmatch(r"[12]\d{3}(-[12]\d{3})?", text) or text[:4] > text[-4:]:
        raise ValueError(f"write the first and the last year, such as 2005-2023, not {text!r}")
    return range(int(text[:4]), int(text[-4:]) + 1)


def _check_years(text: str) -> str:
    years_in(text)
    return text


class Scale(Section):
    """Yearly figures to scale the weather to. Several years share one factor."""

    dni_kwh_m2: Positive | None = None
    """Direct normal irradiation in a year."""
    ghi_kwh_m2: Positive | None = None
    """Global horizontal irradiation in a year."""
    wind_speed_m_s: Positive | None = None
    """Mean wind speed at the height of the weather file, or at the lowest height of `site.wind`."""


class _NeededFile(SeriesFile):
    @model_validator(mode="after")
    def _check_file(self) -> Self:
        if self.file is None:
            raise ValueError("give file")
        return self


class _OutputFile(_NeededFile):
    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class GeneratorOutput(_OutputFile):
    """The output of a PV plant or a wind farm, as PVsyst, SAM or Renewables.ninja exports it."""

    rating_mw: Positive | None = None
    """The size of the simulated plant, which its output is divided by. For PV, the MWp of the modules."""


class FieldHeatOutput(_OutputFile):
    """The heat that a solar field delivers, as SAM or another program exports it."""

    aperture_m2: Positive | None = None
    """The aperture of the simulated field, which its heat is divided by."""


class WindFile(_NeededFile):
    """Wind speeds at one or more heights: a dated table, or SAM's `.srw` file."""

    heights_m: Annotated[dict[str, Height], Field(min_length=1)] | None = None
    """Each column of speeds with its height, such as `{North: 80, Low: 40}`, if the file does not say."""

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        if self.heights_m and self.column is not None:
            raise ValueError("give either column or heights_m")
        if self.heights_m and len(set(self.heights_m.values())) < len(self.heights_m):
            raise ValueError("heights_m: give one column for each height")
        return self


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


class Site(TableKeys):
    """The place and its resource."""

    weather: Files | None = None
    """A weather file, a list of them for several years, or `pvgis` to download a typical year or `years`."""
    wind: Files | WindFile | None = None
    """A file of wind speeds, or a list of them for several years, in place of the weather file's wind."""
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
    years: Annotated[str, AfterValidator(_check_years)] | None = None
    """With `weather: pvgis`: download these real years, such as `2005-2023`, in place of a typical one."""
    step_minutes: Annotated[Count, AfterValidator(_check_step)] | None = None
    """The model's time step. Left out, it is that of the weather or the profiles."""
    time_shift_minutes: Annotated[Number, Field(ge=-1440, le=1440)] | None = None
    """Move the weather this much later than its format says. Left out, it is found from the sun."""
    columns: dict[WeatherQuantity, str] = Field(default={})
    """Headers or numbers of weather columns that are not recognised, such as `{dni: Direkt}`."""
    units: dict[WeatherQuantity, str] = Field(default={})
    """Units of weather columns whose headers give none, such as `{wind_speed: km/h}`."""
    max_gap_hours: NonNegative = MAX_GAP_HOURS
    """The longest gap to fill in the weather, wind and profiles files."""
    scale: Scale = Scale()

    @property
    def wind_file(self) -> WindFile | None:
        """`wind` as a group, with the site's `max_gap_hours` unless it has its own."""
        wind = WindFile(file=self.wind) if isinstance(self.wind, str | tuple) else self.wind
        if wind is None or wind.max_gap_hours != MAX_GAP_HOURS:
            return wind
        return wind.model_copy(update={"max_gap_hours": self.max_gap_hours})

    @model_validator(mode="after")
    def _check_source(self, info: ValidationInfo) -> Self:
        # A sweep's worker has no context, and reads a copy of the download under another name.
        if self.years and info.context and "pvgis" not in as_list(self.weather):
            raise ValueError("years has no effect without weather: pvgis")
        if not self.weather and not self.profiles:
            raise ValueError("give weather, profiles or both")
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude")
        if "pvgis" in as_list(self.weather) and self.latitude is None:
            raise ValueError("weather: pvgis needs latitude and longitude")
        if not self.weather:
            keys = ["wind", "latitude", "elevation_m", "year", "time_shift_minutes", "columns", "units"]
            refuse_idle_keys(self, [*keys, *TableKeys.model_fields, "scale"], "weather")
        return self
