"""The loads, prices and limits on the site's axis, which follows their dates."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.clock_keys import TimeWindow
from sunfirm.core.series_keys import Demand, Power, Price, SeriesFile, file_label
from sunfirm.scenario.schema import Scenario, stated_series
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.checks import (
    refuse_load_in_utc,
    refuse_negative_load,
    warn_of_daily_load,
    warn_of_flat_stretches,
    warn_of_missing_unit,
    warn_of_outliers,
    warn_of_price_unit,
    warn_of_running_total,
)
from sunfirm.site.files.series.reading import SeriesReading
from sunfirm.site.files.timing.align import choose_period, follow_dates, lay
from sunfirm.site.files.timing.axis import DAY, HOUR, Axis, Series, show, show_offset, to_clock
from sunfirm.site.files.timing.steps import fill_gaps
from sunfirm.site.files.weather.scaling import scale_factor
from sunfirm.site.schedules import LocalClock

PROFILE_FIELD_OF_KEY = {"demand": "demand_mw", "heat_demand": "heat_demand_mw", "market.price": "price"}
"""The others go into `Profiles.by_key`."""


def series_sources(scenario: Scenario, log: Log) -> dict[str, tuple[Power | Price, Log]]:
    """The series that come from files, by their scenario key, each with its log."""
    return {
        key: (source, log.about(file_label(source.file), key))
        for key, source in stated_series(scenario).items()
        if source.file is not None
    }


def _period_to_use(
    reading: SeriesReading, source: SeriesFile, axis: Axis, own_axis: Axis, nominal: bool, log: Log
) -> Series:
    """`own_axis` is that of the weather or profiles, before any change of step or year."""
    series = reading.series
    if not reading.dated:
        count = len(series.values)
        if (not series.step or own_axis.whole_years > 1) and count in (axis.count, own_axis.count):
            log.note("its values are taken step by step")
            return fill_gaps(reading.step_by_step(axis), source.max_gap_hours, "the series", log)
        if own_axis.whole_years > 1 and count == own_axis.whole_years * 365 * DAY // own_axis.step:
            raise log.error(
                f"its {count:,} values may be one year or {own_axis.whole_years}; add a column of dates"
            )
        if not series.step:
            raise log.error(
                f"has {count:,} values and no dates, which is neither a year (8,760 hours) nor one for each "
                f"of the site's {axis.count:,} steps; add a column of dates"
            )
        zone = show_offset(axis.offset if series.offset is None else series.offset)
        log.note(f"read as a year in steps of {series.step / 60:g} minutes from 1 January 00:00 {zone}")
    elif series.offset is None:
        log.warn(
            f"the timestamps name no zone and are read as {show_offset(axis.offset)}, "
            f"unless you set {log.key('timezone')}"
        )
    year = source.year if reading.dated else None
    part = choose_period(series.pinned(axis.offset), axis, nominal, year, source.max_gap_hours, log)
    return fill_gaps(part, source.max_gap_hours, "the series", log)


def _lay_series(part: Series, axis: Axis, log: Log) -> Floats:
    if part.step != axis.step:
        verb = "averaged over" if part.step < axis.step else "held through"
        log.note(f"its {part.step / 60:g}-minute values are {verb} steps of {axis.step / 60:g} minutes")
    if axis.years > 1.01 and part.axis.whole_years == 1:
        log.note("its year is repeated, date by date, for each year of weather")
    return lay([part], axis, log)


def _scaled_load(values: Floats, demand: Demand, axis: Axis, log: Log) -> Floats:
    if demand.peak_mw is not None:
        scale_factor(demand.peak_mw, values.max(), "peak load", "MW", log)
        return values / float(values.max()) * demand.peak_mw
    if demand.annual_mwh is not None:
        energy = values.sum() * axis.step / HOUR / axis.years
        return values * scale_factor(demand.annual_mwh, energy, "yearly load", "MWh", log)
    return values


def _load(demand: Demand, reading: SeriesReading, part: Series, axis: Axis, log: Log) -> Floats:
    refuse_negative_load(part, log)
    warn_of_outliers(part, log)
    warn_of_running_total(part, log)
    warn_of_daily_load(part, log)
    warn_of_flat_stretches(part, log)
    if demand.peak_mw is None and demand.annual_mwh is None:
        warn_of_missing_unit(reading.unit, "MW", log)
    return _scaled_load(_lay_series(part, axis, log), demand, axis, log)


def check_price(reading: SeriesReading, part: Series, load: Series | None, currency: str, log: Log) -> None:
    warn_of_flat_stretches(part, log)
    warn_of_price_unit(part, reading.unit, log)
    if reading.unit and reading.unit.differs_from(currency):
        log.warn(f"is in {reading.unit.currency} and the costs are in {currency}; nothing is converted")
    if not part.nominal and load and not load.nominal:
        years = [to_clock((series.start + series.end) // 2).year for series in (part, load)]
        if years[0] != years[1] and min(part.end, load.end) - max(part.start, load.start) < DAY:
            log.warn(
                f"prices of {years[0]} meet the load of {years[1]} date by date, so their weekdays may differ"
            )


def _limit(reading: SeriesReading, part: Series, axis: Axis, log: Log) -> Floats:
    refuse_negative_load(part, log)
    warn_of_missing_unit(reading.unit, "MW", log)
    return _lay_series(part, axis, log)


def _warn_of_assumed_weekdays(
    scenario: Scenario, readings: dict[str, SeriesReading], axis: Axis, log: Log
) -> None:
    """A file with no year has the weekdays of whichever year the axis is in."""
    windows: dict[str, Sequence[TimeWindow]] = {"goal.floors": scenario.goal.floors}
    for key, source in stated_series(scenario).items():
        if isinstance(source, Price):
            windows[f"{key}.tariff"] = source.tariff or ()
            windows[f"{key}.factors"] = getattr(source, "factors", None) or ()
        else:
            windows[f"{key}.schedule"] = source.schedule or ()
    by_day = [key for key, periods in windows.items() if any(period.days for period in periods)]
    new_years_day = datetime(to_clock(axis.start + DAY, axis.offset).year, 1, 1)
    for key, (_, source_log) in series_sources(scenario, log).items():
        if by_day and readings[key].series.nominal and readings[key].series.step:
            source_log.warn(
                f"states no year, so its 1 January is taken as a {new_years_day:%A} "
                f"(as in {new_years_day:%Y}) for the days of {' and '.join(by_day)}; "
                f"set {source_log.key('year')} to its own year"
            )


def add_demand_and_price(
    scenario: Scenario,
    readings: dict[str, SeriesReading],
    own_axis: Axis,
    axis: Axis,
    nominal: bool,
    log: Log,
) -> tuple[Axis, dict[str, Any]]:
    """The final axis, in the year of the first dated series, and these fields of `Profiles` on it."""
    sources = series_sources(scenario, log)
    if "demand" in readings and readings["demand"].dated and readings["demand"].series.offset is None:
        refuse_load_in_utc(readings["demand"].series, axis.offset, sources["demand"][1])
    parts: dict[str, Series] = {}
    led = False
    for key in sorted(readings, key=lambda key: readings[key].series.nominal):
        source, source_log = sources[key]
        part = parts[key] = _period_to_use(readings[key], source, axis, own_axis, nominal, source_log)
        # A leap year without dates leads too, or its last day's energy would be lost.
        if not led and (not part.nominal or (part.end - part.start == 366 * DAY and axis.whole_years == 1)):
            moved, led, nominal = follow_dates(axis, part), True, False
            if moved != axis:
                source_log.note(
                    f"results follow its calendar from {show(moved.start, moved.offset)}; "
                    "the site's weather or profiles are matched to it by date and time"
                )
            axis = moved
    _warn_of_assumed_weekdays(scenario, readings, axis, log)
    load = parts.get("demand") or parts.get("heat_demand")
    clock, series = LocalClock.of(scenario.site, axis, load), {}
    for key, source in stated_series(scenario).items():
        if source.constant is not None:
            series[key] = np.full(axis.count, float(source.constant))
        elif source.file is None:
            series[key] = clock.scheduled(key, source, log)
        elif isinstance(source, Demand):
            series[key] = _load(source, readings[key], parts[key], axis, sources[key][1])
        elif isinstance(source, Power):
            series[key] = _limit(readings[key], parts[key], axis, sources[key][1])
        else:
            check_price(readings[key], parts[key], load, scenario.finance.currency, sources[key][1])
            series[key] = _lay_series(parts[key], axis, sources[key][1])
    for number, floor in enumerate(scenario.goal.floors):
        series[f"goal.floors[{number}]"] = clock.share_in(floor, log.about("goal.floors"))
    own_fields = {name: series.pop(key) for key, name in PROFILE_FIELD_OF_KEY.items() if key in series}
    return axis, own_fields | {"by_key": series, "calendar": clock.calendar() if scenario.goal.floors else {}}
