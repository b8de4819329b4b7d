"""What is implausible in a load or a price."""

import numpy as np
import pandas as pd

from sunfirm.site.files.log import Log
from sunfirm.site.files.series.units import ValueUnit
from sunfirm.site.files.timing.axis import DAY, HOUR, Series, show, show_offset
from sunfirm.site.files.timing.steps import runs


def _when(series: Series, index: int) -> str:
    return show(series.start + int(index) * series.step, series.offset)


def warn_of_flat_stretches(series: Series, log: Log) -> None:
    values = series.values
    starts, lengths = runs(values[1:] == values[:-1])
    if np.nanmin(values) == np.nanmax(values):
        log.warn(f"the values are constant at {np.nanmax(values):g}")
    # Many flat stretches are a tariff or a schedule; a few are a meter that stuck.
    elif (long := lengths * series.step > 2 * DAY).sum() > 0 and lengths.sum() < 0.5 * len(values):
        first = starts[long.argmax()]
        log.warn(f"the values stay at {values[first]:g} for over two days from {_when(series, first)}")


def warn_of_outliers(series: Series, log: Log) -> None:
    """Rare values far from their neighbours. They are kept, since a load may really trip."""
    values = series.values
    around = pd.Series(values).rolling(13, center=True, min_periods=1).median().to_numpy()
    odd = (around > 0) & ((values > 3 * around) | (values < around / 4))
    # What comes back at the same time of another day or week is part of the load's pattern.
    for shift in (days * DAY // series.step for days in (1, -1, 7, -7)):
        other = pd.Series(values).shift(shift).to_numpy()
        odd &= ~(np.abs(values - other) < 0.5 * np.abs(values - around))
    if 0 < odd.sum() <= 0.01 * len(values):
        first = int(odd.argmax())
        log.warn(
            f"{odd.sum()} values are far from their neighbours and are kept as they are; the first is "
            f"{values[first]:g} at {_when(series, first)}, among values near {around[first]:g}"
        )


def refuse_negative_load(series: Series, log: Log) -> None:
    if (negative := series.values < 0).any():
        first = int(negative.argmax())
        raise log.error(
            f"a load cannot be negative, but is {series.values[first]:g} at {_when(series, first)}"
        )


def refuse_load_in_utc(series: Series, offset: int, log: Log) -> None:
    """Timestamps without a zone, far from Greenwich, whose day only makes sense in UTC."""
    if abs(offset) < 4 * HOUR or series.step > HOUR or series.end - series.start < 28 * DAY:
        return
    by_hour = pd.Series(series.values).groupby(series.axis.instants() % DAY // HOUR).mean().dropna()
    low, high = (int(by_hour.index[int(row)]) for row in (by_hour.argmin(), by_hour.argmax()))
    if 8 <= low <= 21 and (high >= 22 or high <= 6) and 1 <= (low + offset / HOUR) % 24 <= 6:
        raise log.error(
            f"the timestamps name no zone, and the load is lowest at {low}:00 and highest at {high}:00, as "
            f"if they were in UTC; set {log.key('timezone')} to UTC, or to {show_offset(offset)} if they "
            "are local"
        )


def warn_of_price_unit(series: Series, unit: ValueUnit | None, log: Log) -> None:
    high = float(np.nanpercentile(np.abs(series.values), 90))
    if unit is None and 0 < high < 2:
        log.warn(f"prices of about {high:.2g} are taken per MWh; if they are per kWh, set {log.key('unit')}")
    elif unit and unit.name == "per kWh" and high > 2000:
        log.warn(
            f"prices of about {high / 1000:.3g} per kWh are taken in whole units of money; "
            f"if they are hundredths, set {log.key('unit')} to ct/kWh"
        )


def warn_of_running_total(series: Series, log: Log) -> None:
    changes = np.diff(series.values)
    if series.end - series.start >= 7 * DAY and (changes >= 0).all() and (changes > 0).mean() > 0.25:
        log.warn("the values never fall, like a meter's running total; if they are one, give its differences")


def warn_of_missing_unit(unit: ValueUnit | None, usual: str, log: Log) -> None:
    if unit is None:
        log.warn(
            f"names no unit that is known, and is read as {usual}, unless you set {log.key('unit')} "
            f"(with {log.key('unit_factor')}, for a unit such as therms)"
        )


def warn_of_daily_load(series: Series, log: Log) -> None:
    if series.step >= DAY:
        log.warn("has one value a day, so the load is level through each day and its peaks are lost")
