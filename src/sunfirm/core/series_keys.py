"""Keys of the powers and prices that vary in time."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, create_model, model_validator

from sunfirm.core.clock_keys import SchedulePeriod, TariffPeriod, Zone
from sunfirm.core.keys import Count, FilePath, NonNegative, Number, Positive, Section, as_written

MAX_GAP_HOURS = 6.0

TimeRole = Literal["date", "time", "year", "month", "day", "day_of_year", "hour", "minute", "interval"]

Files = FilePath | Annotated[tuple[FilePath, ...], Field(min_length=1)]

Year = Annotated[Count, Field(ge=1800, le=2200)]


def stated_keys(section: Section, keys: Iterable[str]) -> dict[str, Any]:
    """Those of these keys that differ from their defaults, with their values."""
    fields = type(section).model_fields
    return {key: value for key in keys if (value := getattr(section, key)) != fields[key].default}


def refuse_idle_keys(section: Section, keys: list[str], needed: str) -> None:
    if idle := stated_keys(section, keys):
        raise ValueError(f"{', '.join(idle)}: has no effect without {needed}")


def _check_encoding(name: str) -> str:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not an encoding; write one like shift_jis, gbk or cp1251") from None
    return name


def _as_day(value: Any) -> str:
    try:
        return date.fromisoformat(str(value).removesuffix(" 00:00:00")).isoformat()
    except ValueError:
        raise ValueError(f"{as_written(value)} is not a day; write one like 2019-01-31") from None


def _check_factor(factor: float) -> float:
    if factor == 0:
        raise ValueError("cannot be 0")
    return factor


if TYPE_CHECKING:
    _FirstDay = Section
else:
    # `from` is a word of Python, so a class body cannot declare it.
    _FIRST_DAY = Field(None, description="The first day to read, such as `2019-01-01`, on the file's clock.")
    _FirstDay = create_model(
        "_FirstDay",
        __base__=Section,
        **{"from": (Annotated[str, BeforeValidator(_as_day)] | None, _FIRST_DAY)},
    )


class TableKeys(_FirstDay):
    """How a table of times is written, and which days of it to read. Under `site`, that is the weather."""

    to: Annotated[str, BeforeValidator(_as_day)] | None = None
    """The last day to read, which is included."""
    sheet: str | None = None
    """The sheet of a workbook, needed where several hold numbers."""
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None
    """Such as `shift_jis`, `gbk` or `cp1251`, for text that is neither Unicode nor Western European."""
    first_row: Count | None = None
    """The number of the row in which the data begin, where titles above it are taken for data."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """What comes first in a date such as 04/03/21."""
    time_columns: dict[TimeRole, str] | None = None
    """Headers or numbers of time columns that are not recognised, such as `{date: Giorno, interval: 2}`."""

    @property
    def first_day(self) -> str | None:
        day: str | None = getattr(self, "from")
        return day

    @model_validator(mode="after")
    def _check_period(self) -> Self:
        if self.first_day and self.to and self.first_day > self.to:
            raise ValueError(f"from ({self.first_day}) is after to ({self.to})")
        return self


class SeriesFile(TableKeys):
    """A time series in a file."""

    file: Files | None = None
    """The CSV or xlsx file that holds the series, or a list of files that hold its parts."""
    column: str | None = None
    """The column's header, a part of it, or its number from 1, needed where several hold numbers."""
    select: str | Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """Keep the rows with this label. Of a list, a row needs one label for each column that holds some."""
    steps_across: bool = False
    """Each row holds a day, with its steps from left to right."""
    timezone: Zone | None = None
    """The zone of timestamps that carry no offset, such as `Europe/Rome` or `UTC+1`."""
    stamped_at: Literal["start", "end"] | None = None
    """Which end of its step a timestamp marks. Left out, the start, unless the file shows otherwise."""
    unit: str | None = None
    """The unit of the values, such as `kW`, `MWh` (in each step) or `ct/kWh`, if the file gives none."""
    unit_factor: Annotated[Number, AfterValidator(_check_factor)] | None = None
    """Multiplies the values, to bring them to `unit`. For therms, give 29.3071 with `unit: kWh`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, needed where every number reads both ways, as 1.234 does."""
    year: Year | None = None
    """The year to take from a longer series, or the year of one that states none."""
    max_gap_hours: NonNegative = MAX_GAP_HOURS
    """The longest gap to fill."""


class Power(SeriesFile):
    """A power: a file, a schedule or a constant."""

    schedule: Annotated[tuple[SchedulePeriod, ...], Field(min_length=1)] | None = None
    """Powers by hour, weekday and month, instead of a file. The first period that fits a time holds."""
    constant_mw: Positive | None = None
    """The same power at all times, instead of a file."""

    @property
    def constant(self) -> float | None:
        return self.constant_mw

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.schedule, self.constant_mw)) != 1:
            raise ValueError("give either file, schedule or constant_mw")
        if self.file is None:
            keys = [key for key in SeriesFile.model_fields if not (self.schedule and key == "timezone")]
            refuse_idle_keys(self, keys, "file")
        return self


class Demand(Power):
    """The load to be covered."""

    peak_mw: Positive | None = None
    """Scale the series to this peak."""
    annual_mwh: Positive | None = None
    """Scale the series to this energy in a year."""
    unserved_per_mwh: NonNegative | None = None
    """The cost of each MWh that nothing serves. With a backup and no such cost, all must be served."""

    @model_validator(mode="after")
    def _check_scaling(self) -> Self:
        if self.peak_mw and self.annual_mwh:
            raise ValueError("give peak_mw or annual_mwh, not both")
        if self.file is None:
            refuse_idle_keys(self, ["peak_mw", "annual_mwh"], "file")
        return self


class HeatDemand(Demand):
    """A load of heat, which is drawn from the field and the thermal storage. Powers are MW of heat."""

    temperature_c: Annotated[Number, Field(ge=0, le=1500)] | None = None
    """The temperature that the heat must have. A field or a storage that is cooler is refused."""


class Price(SeriesFile):
    """What a MWh sells for: a file, a tariff or a number."""

    tariff: Annotated[tuple[TariffPeriod, ...], Field(min_length=1)] | None = None
    """Prices by hour, weekday and month, instead of a file. The first period that fits a time holds."""
    constant_per_mwh: Number | None = None
    """One price at all times, instead of a file. `price: 80` is short for it."""

    @property
    def constant(self) -> float | None:
        return self.constant_per_mwh

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        return {"constant_per_mwh": value} if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.tariff, self.constant_per_mwh)) != 1:
            raise ValueError("give one of file, tariff and constant_per_mwh")
        if self.file is None:
            keys = [key for key in SeriesFile.model_fields if not (self.tariff and key == "timezone")]
            refuse_idle_keys(self, keys, "file")
        return self


def as_list(files: str | tuple[str, ...] | None) -> list[str]:
    """The names under a key that takes one file or several."""
    return [files] if isinstance(files, str) else list(files or ())


def file_label(files: str | tuple[str, ...] | None) -> str:
    """How a message names them."""
    return " + ".join(Path(name).name for name in as_list(files))
