"""Read a weather file: place it in time, fill what is missing, and say what was done."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.weather import Weather
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log, quote_all
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.timing.axis import (
    DAY,
    HOUR,
    Axis,
    Series,
    new_year,
    show_offset,
    show_steps,
    to_clock,
    year_step,
)
from sunfirm.site.files.timing.clock import (
    fixed_zone,
    guess_zone,
    standard_offset,
    to_utc,
    zone_in_file,
    zone_in_header,
)
from sunfirm.site.files.timing.steps import fill_gaps, filled_rows, find_grid, long_gap, with_29_february
from sunfirm.site.files.timing.timestamps import (
    Timestamps,
    as_one_year,
    in_period,
    read_timestamps,
    run_as_ends,
)
from sunfirm.site.files.weather.columns import (
    IRRADIANCES,
    convert_column,
    find_columns,
    require_irradiance,
    warn_of_unread_irradiance,
)
from sunfirm.site.files.weather.formats import WeatherFile, place_in_columns
from sunfirm.site.files.weather.irradiance import complete_irradiance, drop_empty_irradiance, warn_of_oddities
from sunfirm.site.files.weather.signatures import PLAIN_TABLE
from sunfirm.site.files.weather.sun_timing import SunPath, find_shift

_ASSUMED_TEMP_C = 20.0


def _find_place(file: WeatherFile, site: Site, log: Log) -> tuple[float, float]:
    if file.latitude is None or file.longitude is None:
        latitude, longitude = place_in_columns(file.table, log)
        file = replace(file, latitude=latitude, longitude=longitude)
    if site.latitude is not None and site.longitude is not None:
        if file.latitude is None or file.longitude is None:
            return site.latitude, site.longitude
        if max(abs(file.latitude - site.latitude), abs(file.longitude - site.longitude)) > 0.5:
            log.warn(
                f"is for {file.latitude:g}, {file.longitude:g}, but the sun is placed for "
                f"{log.key('latitude')} and {log.key('longitude')}, {site.latitude:g}, {site.longitude:g}"
            )
        return site.latitude, site.longitude
    keys = f"set {log.key('latitude')} and {log.key('longitude')}"
    if file.latitude is None or file.longitude is None:
        raise log.error(f"holds weather, but does not say clearly where it is; {keys}")
    if abs(file.latitude) > 90 or not -180 <= file.longitude <= 360:
        raise log.error(f"{file.latitude:g}, {file.longitude:g} is no place on Earth; {keys}")
    return file.latitude, file.longitude - 360 * (file.longitude > 180)


def _find_elevation(file: WeatherFile, site: Site, pressure_pa: Floats | None, log: Log) -> float:
    from pvlib.atmosphere import pres2alt

    if site.elevation_m is not None:
        return site.elevation_m
    if file.elevation_m is not None and -500 <= file.elevation_m <= 9000:
        return file.elevation_m
    elevation_m = 0.0 if pressure_pa is None else float(round(pres2alt(pressure_pa.mean())))
    log.note(f"gives no elevation; {elevation_m:g} m is used, unless you set {log.key('elevation_m')}")
    return elevation_m


def _find_zone(
    file: WeatherFile, timestamps: Timestamps, site: Site, solar_offset: int, log: Log
) -> tzinfo | None:
    if not np.isnan(timestamps.offsets).any():
        return None
    filled = np.ones(len(timestamps.clock), dtype=bool)
    if (
        zone := zone_in_header(timestamps.header)
        or file.zone
        or zone_in_file(timestamps, file.table, filled, log)
    ):
        return zone
    if usual := file.signature.zone:
        return fixed_zone(solar_offset) if usual == "longitude" else parse_zone(usual)
    site_zone = parse_zone(site.timezone) if site.timezone else None
    if site_zone and (timestamps.nominal or file.format in ("PVWatts", "Meteonorm")):
        offset = standard_offset(site_zone, int(timestamps.clock[0]))
        log.note(
            f"the timestamps name no zone and are read as the site's standard time, {show_offset(offset)}"
        )
        return fixed_zone(offset)
    if zone := guess_zone([(timestamps, filled)], site_zone, solar_offset, log):
        return zone
    log.warn(
        f"the timestamps name no zone; {show_offset(solar_offset)} is assumed from the longitude and checked "
        f"against the sun, unless you set {log.key('timezone')}"
    )
    return fixed_zone(solar_offset)


def _stated_year(timestamps: Timestamps) -> int | None:
    years, counts = np.unique(
        timestamps.clock.astype("datetime64[s]").astype("datetime64[Y]"), return_counts=True
    )
    is_one_year = not timestamps.nominal and counts.max() > 0.99 * counts.sum()
    return int(str(years[counts.argmax()])) if is_one_year else None


def _read_times(table: FileTable, log: Log) -> Timestamps:
    if timestamps := read_timestamps(table, log, needed=True):
        return timestamps
    if (found := year_step(len(table.rows))) is None:
        raise log.error(
            f"is read as weather, but no column is known to hold its dates; name them in "
            f"{log.key('time_columns')}. The headers are {quote_all(table.header)}"
        )
    log.warn(f"has no dates, and is read as a year from 1 January, unless you set {log.key('time_columns')}")
    clock = new_year(found[1]) + found[0] * np.arange(len(table.rows), dtype=np.int64)
    return Timestamps(
        clock=clock,
        offsets=np.full(len(clock), np.nan),
        lines=np.array(table.lines, dtype=np.int64),
        days=clock // DAY,
        extra_hours=np.zeros_like(clock),
        nominal=True,
    )


def _usual_sun_offset(file: WeatherFile, timestamps: Timestamps, step: int) -> int:
    """Seconds from a timestamp to the instant that its irradiance stands for, by the format's rule."""
    marks = file.marks or timestamps.marks
    on_the_step = timestamps.clock[0] % min(step, HOUR) == 0
    marks = marks or ("start" if on_the_step else "instant")
    return {"start": step // 2, "end": -step // 2, "instant": file.sun_offset}[marks]


def _guessed_shift(file: WeatherFile, timestamps: Timestamps, step: int) -> int:
    """One step back, for timestamps that seem to mark the ends of their steps."""
    unmarked = file.marks is None and timestamps.marks is None and not file.certain
    return -step if unmarked and np.isnan(timestamps.offsets).all() and run_as_ends([timestamps]) else 0


def _report_shift(shift: int, taken: Axis, file: WeatherFile, log: Log) -> None:
    found = (
        f"the sun shows that its values were taken {abs(shift) / 60:.0f} minutes "
        f"{'later' if shift > 0 else 'earlier'} than its timestamps suggest"
    )
    remedy = f"{log.key('time_shift_minutes')} ({shift / 60:.0f}) overrides this"
    if not file.certain and 0 <= (taken.start + taken.offset) % taken.step + shift < taken.step:
        log.note(f"{found}, which is still within their steps; {remedy}")
        return
    longitude = ". Check the sign of the longitude" if abs(shift) > 3 * HOUR else ""
    log.warn(f"{found}, so they are shifted; {remedy}{longitude}")


def _fill(columns: dict[str, Floats], axis: Axis, dark: Ints, max_gap_hours: float, log: Log) -> None:
    for name, values in list(columns.items()):
        series = with_29_february(
            Series(start=axis.start, step=axis.step, values=values, offset=axis.offset), log
        )
        values, missing = series.values, np.isnan(series.values)
        if name == "albedo" and missing.mean() < 0.5:
            columns[name] = np.where(missing, np.nanmedian(values), values)
            continue
        if name in IRRADIANCES:
            at_night = values.copy()
            at_night[dark] = np.nan_to_num(values[dark])
            # Loggers often leave the night blank. A gap that takes in daylight is judged at its full length.
            if not np.isnan(at_night).any() or missing[dark].sum() > 0.9 * len(dark):
                series = replace(series, values=at_night)
            if count := int(missing.sum() - np.isnan(series.values).sum()):
                log.warn(f"filled {count} missing values of {name} at night with 0")
        elif name != "temp_air" and (problem := long_gap(series, max_gap_hours)):
            if not (missing.all() or name == "albedo"):
                remedy = "" if long_gap(series, np.inf) else f"; see {log.key('max_gap_hours')}"
                log.warn(f"{name} is not used, since it has {problem}{remedy}")
            del columns[name]
            continue
        columns[name] = fill_gaps(series, max_gap_hours, name, log, may_cut=True).values
        if name in IRRADIANCES:
            columns[name][dark[missing[dark]]] = 0.0


def _read_columns(
    file: WeatherFile, found: dict[str, tuple[int, str]], site: Site, step: int, log: Log
) -> dict[str, Floats]:
    units = {str(name): unit for name, unit in site.units.items()}
    for name in units.keys() - found.keys():
        log.warn(f"{log.key(f'units.{name}')} has no effect, since there is no such column")
    columns = {}
    for name, (index, unit) in found.items():
        raw = read_numbers(file.table, index, log)
        if name in IRRADIANCES:
            raw[raw == file.signature.missing_irradiance] = np.nan
        columns[name] = convert_column(file.table, name, index, raw, units.get(name, unit), step / HOUR, log)
    east, north = columns.pop("wind_east", None), columns.pop("wind_north", None)
    if east is not None and north is not None:
        columns.setdefault("wind_speed", np.hypot(east, north))
    drop_empty_irradiance(columns, log)
    require_irradiance(columns, file.table, log)
    return columns


def _humidity(columns: dict[str, Floats]) -> Floats | None:
    from pvlib.atmosphere import rh_from_tdew

    if "relative_humidity" in columns or "temp_dew" not in columns:
        return columns.get("relative_humidity")
    return np.asarray(np.minimum(rh_from_tdew(columns["temp_air"], columns["temp_dew"]) / 100, 1.0))


def _year_of(axis: Axis, year: int, nominal: bool, log: Log) -> slice:
    """The steps of a calendar year, which may begin a few hours off, as the file itself does."""
    first_year = to_clock(axis.start + DAY, axis.offset).year
    lag = axis.start - new_year(first_year, axis.offset)
    start, end = (new_year(number, axis.offset) + lag * (abs(lag) < DAY) for number in (year, year + 1))
    if nominal or start < axis.start or end > axis.end:
        held = f"the years {first_year} to {to_clock(axis.end - DAY, axis.offset).year}"
        raise log.error(
            f"{log.key('year')}: {year} is not whole in it; it has {'a typical year' if nominal else held}"
        )
    return slice((start - axis.start) // axis.step, (end - axis.start) // axis.step)


def _place_in_time(
    file: WeatherFile,
    site: Site,
    timestamps: Timestamps,
    raw: Axis,
    columns: dict[str, Floats],
    place: tuple[float, float],
    log: Log,
) -> Axis:
    """The instants at which the irradiance was taken."""
    taken = replace(raw, start=raw.start + _usual_sun_offset(file, timestamps, raw.step))
    key = log.key("time_shift_minutes")
    if site.time_shift_minutes is not None:
        shift = round(site.time_shift_minutes * 60)
        log.note(f"shifted by {shift / 60:g} minutes, as {key} says")
        rest = find_shift(taken.instants() + shift, raw.step, columns, place, True, Log())
        if abs(rest) >= HOUR * 3 / 4:
            log.warn(f"{key} is {shift / 60:g}, but the sun points to {(shift + rest) / 60:.0f}")
        return replace(taken, start=taken.start + shift)
    guess = _guessed_shift(file, timestamps, raw.step)
    by_sun = find_shift(taken.instants() + guess, raw.step, columns, place, file.certain, log)
    if guess and not by_sun:
        log.warn(
            "the timestamps begin one step after midnight, so each is taken as the end of its step; "
            f"{key} ({guess / 60:.0f}) overrides this"
        )
    elif guess + by_sun:
        _report_shift(guess + by_sun, taken, file, log)
    return replace(taken, start=taken.start + guess + by_sun)


def read_weather(file: WeatherFile, site: Site, log: Log) -> Weather:
    """Each value goes to the step that holds the instant at which it was taken."""
    mapped = {str(name): header for name, header in site.columns.items()}
    found = find_columns(file.table, file.signature, mapped, log)
    require_irradiance(found, file.table, log)
    if file.signature is PLAIN_TABLE:
        warn_of_unread_irradiance(found, file.table, log)
    timestamps = _read_times(file.table, log)
    file.table.check_width(log, max([*timestamps.columns, *(index for index, _ in found.values())]))
    of_time = ""
    if len(np.unique(timestamps.clock)) < 0.9 * len(timestamps.clock):
        of_time = (
            f"name the column of the time of day in {log.key('time_columns')}, as time (for 13:30 or 1330), "
            f"hour or minute. The headers are {quote_all(file.table.header)}"
        )
    if of_time and not (timestamps.clock % DAY).any():
        raise log.error(f"many rows share their day; {of_time}")
    if timestamps.usual_step >= DAY / 2:
        raise log.error(
            f"has a step of {timestamps.usual_step / HOUR:g} hours; hourly or finer weather is needed"
        )
    columns = _read_columns(file, found, site, timestamps.usual_step, log)
    place = _find_place(file, site, log)
    values = np.column_stack(list(columns.values()))
    if timestamps.descending:
        timestamps, values = timestamps.take(slice(None, None, -1)), values[::-1]
    stated_year = _stated_year(timestamps)
    timestamps, step = as_one_year(timestamps), timestamps.usual_step
    to_sun = _usual_sun_offset(file, timestamps, step) + _guessed_shift(file, timestamps, step)
    (inside,) = in_period([timestamps.clock + to_sun], site, log)
    timestamps, values = timestamps.take(inside), values[inside]
    solar_offset = round(place[1] / 15) * HOUR
    zone = _find_zone(file, timestamps, site, solar_offset, log)
    instants, keep, file_offset = to_utc(timestamps, filled_rows(values), zone, log)
    offset = file_offset or 0
    remedy = of_time or ("remove one" if zone is None or file.zone else "")
    grid = find_grid(instants[keep], values[keep], timestamps.lines[keep], offset, log, remedy)
    columns = {name: grid.spread(column) for name, column in zip(columns, values[keep].T, strict=True)}

    raw = Axis(start=grid.start, step=grid.step, count=len(grid.row_of_step), offset=offset)
    taken = _place_in_time(file, site, timestamps, raw, columns, place, log)
    into_step = (taken.start + offset) % grid.step
    axis = replace(taken, start=taken.start - into_step)
    if site.year is not None:
        rows = _year_of(axis, site.year, timestamps.nominal, log)
        columns = {name: column[rows] for name, column in columns.items()}
        axis = replace(axis, start=axis.start + rows.start * axis.step, count=rows.stop - rows.start)
        taken = replace(axis, start=axis.start + into_step)
    elif axis.years > 1.5:
        log.note(f"all of its {axis.years:.3g} years are used, unless you set {log.key('year')}")

    cos_zenith = SunPath.at(taken.instants(), *place).cos_zenith()
    _fill(columns, axis, np.flatnonzero(cos_zenith < 0), site.max_gap_hours, log)
    assumed = [] if "temp_air" in columns else ["temp_air_c"]
    if assumed:
        log.warn(
            f"has no air temperature; {_ASSUMED_TEMP_C:g} C is assumed, "
            f"unless you set {log.key('columns.temp_air')}"
        )
    columns.setdefault("temp_air", np.full(axis.count, _ASSUMED_TEMP_C))
    dni, ghi, dhi = complete_irradiance(columns, taken.index(), place, log)
    local_zone = parse_zone(site.timezone) if site.timezone else file.local_zone
    local_offset = standard_offset(local_zone, axis.start) if local_zone else offset
    weather = Weather(
        time=axis.index(),
        sun_time=taken.index(),
        step_hours=grid.step / HOUR,
        latitude=place[0],
        longitude=place[1],
        elevation_m=_find_elevation(file, site, columns.get("pressure"), log),
        dni_w_m2=dni,
        ghi_w_m2=ghi,
        dhi_w_m2=dhi,
        temp_air_c=columns["temp_air"],
        wind_speed_m_s=columns.get("wind_speed"),
        pressure_pa=columns.get("pressure"),
        relative_humidity=_humidity(columns),
        albedo=columns.get("albedo"),
        typical=timestamps.nominal,
        stated_year=stated_year,
        dni_only=not columns.keys() & {"ghi", "dhi"},
        # A file in UTC says nothing about the site's clock.
        local_offset_hours=(local_offset if local_offset or site.timezone else solar_offset) / HOUR,
    )
    warn_of_oddities(weather, cos_zenith, assumed, log)
    log.note(
        f"{file.format} at {place[0]:g}, {place[1]:g}, {show_steps(axis)}"
        f"{' (the year is a label)' if timestamps.nominal else ''}, "
        f"with the sun placed {into_step / 60:.3g} minutes into each step"
    )
    return weather
