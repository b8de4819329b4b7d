import numpy as np
import pandas as pd
import pytest
from input_samples import HOUR, assert_is, hours, lines, said, save, series_of, table, workbook

from sunfirm import InputError
from sunfirm.core.series_keys import SeriesFile
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.reading import read_series

SPRING = hours("2019-03-30T00:00+01:00", 72).tz_convert("Europe/Rome")
AUTUMN = hours("2019-10-26T00:00+01:00", 72).tz_convert("Europe/Rome")
WINTER = hours("2019-01-14T00:00+01:00", 48)
VALUES = 1000.25 + 10 * np.arange(72)


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def old_entsoe(time):
    rows = [
        f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","1","{v}"'
        for t, v in zip(time, VALUES, strict=True)
    ]
    if time is SPRING:
        rows.insert(26, '"31.03.2019 02:00 - 31.03.2019 03:00","",""')
    names = '"Day-ahead Total Load Forecast [MW] - BZN|CH","Actual Total Load [MW] - BZN|CH"'
    return lines([f'"Time (CET/CEST)",{names}'], rows)


def new_entsoe(time):
    def stamp(t):
        return f"{t:%d/%m/%Y %H:%M:%S}" + (f" ({t:%Z})" if t.hour in (2, 3) else "")

    rows = (
        f'"{stamp(t)} - {stamp(t + HOUR)}","BZN|NL","{v}","n/e"' for t, v in zip(time, VALUES, strict=True)
    )
    return lines(
        ['"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"'], rows
    )


def smard(time):
    rows = (
        f"{t:%d.%m.%Y %H:%M};{t + HOUR:%d.%m.%Y %H:%M};{german(v)};-"
        for t, v in zip(time, VALUES, strict=True)
    )
    names = "Netzlast [MWh] Originalauflösungen;Pumpspeicher [MWh] Originalauflösungen"
    return lines([f"\ufeffDatum von;Datum bis;{names}"], rows)


def old_smard(time):
    rows = (f"{t:%d.%m.%Y;%H:%M};{t + HOUR:%H:%M};{german(v)};1,5" for t, v in zip(time, VALUES, strict=True))
    return lines(["Datum;Anfang;Ende;Gesamt (Netzlast) [MWh];Residuallast [MWh]"], rows)


def english_smard(time):
    def stamp(t):
        return f"{t:%b} {t.day}, {t.year} {t.hour % 12 or 12}:00 {t:%p}"

    rows = (f"{stamp(t)};{stamp(t + HOUR)};{v:,.2f};7.00" for t, v in zip(time, VALUES, strict=True))
    names = "grid load [MWh] Original resolutions;Residual load [MWh] Original resolutions"
    return lines([f"Start date;End date;{names}"], rows)


def open_power(time):
    rows = (
        f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ},{t:%Y-%m-%dT%H:%M:%S%z},{v},9,3"
        for t, v in zip(time, VALUES, strict=True)
    )
    names = (
        "IT_load_actual_entsoe_transparency,IT_load_forecast_entsoe_transparency,IT_solar_generation_actual"
    )
    return lines([f"utc_timestamp,cet_cest_timestamp,{names}"], rows)


def zone_untold(time):
    return table(time, "%Y-%m-%d %H:%M", load=VALUES)


def backwards(time):
    return table(time[::-1], "%Y-%m-%d %H:%M", load=VALUES[::-1])


@pytest.mark.parametrize("time", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize(
    "write", [old_entsoe, new_entsoe, smard, old_smard, english_smard, open_power, zone_untold, backwards]
)
def test_clock_changes_keep_every_value_in_its_hour(tmp_path, write, time):
    series, _ = series_of(tmp_path, write(time))
    assert_is(series, time, VALUES)
    assert series.offset == 3600


def test_terna_in_two_workbooks_with_its_odd_autumn_stamps(tmp_path):
    time = hours("2020-10-25T00:00+02:00", 24, 15).tz_convert("Europe/Rome")
    stamps = list(time.tz_localize(None).to_pydatetime())
    stamps[12:16] = [stamps[12].replace(minute=46 + number, second=1) for number in range(4)]
    head = [
        ["Applied filters:\nYEAR is 2020"],
        [],
        ["Date", "Total Load [MW]", "Forecast Total load [MW]", "Bidding zone"],
    ]
    rows = [[stamp, value, 1, "Italy"] for stamp, value in zip(stamps, VALUES, strict=False)]
    files = [
        save(tmp_path, workbook(data=head + part), f"{len(part)}.xlsx") for part in (rows[18:], rows[:20])
    ]
    assert_is(read_series(SeriesFile(file=files), "load", Log()).series, time, VALUES)


@pytest.mark.parametrize("start", ["2019-04-05T00:00-03:00", "2019-09-06T00:00-04:00"])
def test_a_clock_change_at_midnight(tmp_path, start):
    time = hours(start, 72).tz_convert("America/Santiago")
    assert_is(series_of(tmp_path, zone_untold(time), timezone="America/Santiago")[0], time, VALUES)


def test_an_unclear_clock_change_names_the_row(tmp_path):
    with pytest.raises(InputError, match=r"row 28: 2019-03-31 02:00 does not exist.*UTC\+01:00"):
        series_of(tmp_path, zone_untold(hours("2019-03-30", 72)), timezone="Europe/Rome")
    series, log = series_of(tmp_path, zone_untold(hours("2019-10-26", 72)), timezone="Europe/Rome")
    assert said(log.warnings, "row 28", "twice") and np.nansum(series.values) == VALUES.sum()
    with pytest.raises(InputError, match="rows 27 and 28 give different values"):
        series_of(tmp_path, zone_untold(AUTUMN), timezone="UTC+1")


@pytest.mark.parametrize(
    "stamp",
    [
        "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M:%S", "%Y/%m/%d %H:%M", "%d %b %Y %H:%M",
        "%d-%b-%y %H:%M", "%B %d, %Y %H:%M", "%Y%m%d%H%M", "%Y%m%d %H%M", "%Y-%m-%d %H:%M:%S.000",
    ],
)  # fmt: skip
def test_date_spellings(tmp_path, stamp):
    assert_is(
        series_of(tmp_path, table(WINTER, stamp, load=VALUES[:48]), timezone="UTC+1")[0], WINTER, VALUES
    )


def test_dates_as_numbers(tmp_path):
    serial = (WINTER.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    for stamps in ([f"{day:.5f}" for day in serial], [f"{t.timestamp():.0f}" for t in WINTER]):
        text = lines(["time,load"], map("{},{}".format, stamps, VALUES))
        assert_is(series_of(tmp_path, text, timezone="UTC+1")[0], WINTER, VALUES)


@pytest.mark.parametrize("stamp", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_day_and_month_are_told_apart_by_their_sequence(tmp_path, stamp):
    time = hours("2019-02-03T00:00Z", 72)
    assert_is(series_of(tmp_path, table(time, stamp, load=VALUES), timezone="UTC")[0], time, VALUES)
    with pytest.raises(InputError, match="day or the month first"):
        series_of(tmp_path, table(time[:24], stamp, load=VALUES[:24]))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Hour,load", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
        ("Date,Hour,load", lambda t: f"{t:%Y-%m-%d},{t.hour}"),
        ("Date,Time,load", lambda t: f"{t:%Y-%m-%d},{t:%H:%M} - {t + HOUR:%H:%M}"),
        ("Year,Month,Day,Hour,load", lambda t: f"{t:%Y,%m,%d,%H}"),
        ("Hour Ending,load", lambda t: f"{t:%m/%d/%Y} {t.hour + 1}:00"),
        ("time,load", lambda t: f"{t:%Y-%m-%d %H}:30"),
        ("Interval End,load", lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}"),
    ],
)
def test_timestamps_at_the_start_middle_and_end_of_the_hour(tmp_path, header, row):
    text = lines([header], (f"{row(t)},{v}" for t, v in zip(WINTER, VALUES, strict=False)))
    assert_is(series_of(tmp_path, text, timezone="UTC+1")[0], WINTER, VALUES)


def test_timestamps_can_be_declared_to_mark_the_end(tmp_path):
    assert_is(
        series_of(tmp_path, table(WINTER + HOUR, load=VALUES[:48]), stamped_at="end")[0], WINTER, VALUES
    )


@pytest.mark.parametrize(
    ("header", "unit", "per_mw"),
    [
        ("Load [kW]", None, 1000), ("load_mw", None, 1), ("Demand (GW)", None, 0.001), ("LoadkW", None, 1000),
        ("Load [MWh]", None, 0.25), ("energy_kwh", None, 250), ("Load [MWh/h]", None, 1),
        ("Load (W)", None, 1e6), ("load", "kW", 1000), ("load", "MWh", 0.25),
        ("Load (kW·h)", None, 250), ("Load kW-hr", None, 250), ("kWh/15min", None, 250),
        ("Kilowatt hours", None, 250), ("Load in Watt", None, 1e6), ("Load (1000 MW)", None, 0.001),
        ("Load of the 1000 MW grid", None, 1), ("MW hourly", None, 1), ("LoadKW", None, 1000),
    ],
)  # fmt: skip
def test_load_units_give_the_same_megawatts(tmp_path, header, unit, per_mw):
    time = hours("2019-01-01T00:00Z", 72, 15)
    assert_is(series_of(tmp_path, table(time, **{header: VALUES * per_mw}), unit=unit)[0], time, VALUES)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Price [EUR/MWh]", 1),
        ("price ($/kWh)", 1e-3),
        ("Preis ct/kWh", 0.1),
        ("price_eur_mwh", 1),
        ("price_per_kwh", 1e-3),
        ("Price (€/kW h)", 1e-3),
        ("USc/kWh", 0.1),
        ("kEUR/GWh", 1),
    ],
)
def test_price_units_give_the_same_price_per_mwh(tmp_path, header, factor):
    assert_is(series_of(tmp_path, table(SPRING, **{header: VALUES * factor}), "price")[0], SPRING, VALUES)


def test_a_price_is_not_taken_for_a_load(tmp_path):
    with pytest.raises(InputError, match="looks like a price"):
        series_of(tmp_path, table(SPRING, **{"Day-ahead [EUR/MWh]": VALUES}))


def test_a_step_that_changes_keeps_the_energy_of_each_row(tmp_path):
    time = hours("2025-09-30T00:00Z", 24).append(hours("2025-10-01T00:00Z", 48, 15))
    series, log = series_of(tmp_path, table(time, load_mwh=VALUES))
    assert series.step == 900 and said(log.notes, "step changes at 2025-10-01 00:00")
    np.testing.assert_allclose(series.values, [*np.repeat(VALUES[:24], 4), *VALUES[24:] * 4])


def test_a_missing_row_is_a_gap_and_not_a_longer_step(tmp_path):
    series, _ = series_of(tmp_path, table(SPRING.delete([5, 7]), load_mwh=np.delete(VALUES, [5, 7])))
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(series.values)), [5, 7])


def test_9999_is_missing_only_where_it_does_not_fit_in(tmp_path):
    assert np.isnan(series_of(tmp_path, "load\n30100\n9999\n29800\n")[0].values[1])
    assert series_of(tmp_path, "load\n9870\n9999\n10020\n")[0].values[1] == 9999


def test_numbers_that_read_both_ways_need_the_mark(tmp_path):
    text = lines(["time;load"], (f"{t.isoformat()};23.{640 + t.hour}" for t in WINTER))
    with pytest.raises(InputError, match=r"row 2: '23\.640'.*demand\.decimal"):
        series_of(tmp_path, text)
    assert series_of(tmp_path, text, decimal="comma")[0].values[0] == 23640
    assert series_of(tmp_path, text, decimal="point")[0].values[0] == 23.64


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match="row 2 has more cells"):
        series_of(tmp_path, lines(["time,load"], (f"{t.isoformat()},12,5" for t in WINTER)))


@pytest.mark.parametrize("row", ["{1}", "{0},{1}", "{2}", "{0};{2}", "{0} {1}"])
def test_a_bare_column_perhaps_beside_a_row_count(tmp_path, row):
    text = lines([], (row.format(number, value, german(value)) for number, value in enumerate(VALUES, 1)))
    np.testing.assert_array_equal(series_of(tmp_path, text)[0].values, VALUES)


def test_a_blank_line_in_a_bare_year_is_a_gap(tmp_path):
    series, _ = series_of(tmp_path, "5\n" * 100 + "\n" + "6\n" * 8659)
    assert series.step == 3600 and np.isnan(series.values[100])


def test_several_columns_zones_or_sheets_ask_for_the_one_key(tmp_path):
    text = table(SPRING, north=VALUES, south=2 * VALUES)
    with pytest.raises(InputError, match=r"demand\.column to one of 'north', 'south'"):
        series_of(tmp_path, text)
    assert_is(series_of(tmp_path, text, column="South")[0], SPRING, 2 * VALUES)
    text = table(SPRING.repeat(2), load=np.ravel([VALUES, 2 * VALUES], "F"), zone=["North", "South"] * 72)
    with pytest.raises(InputError, match=r"demand\.select to one of 'North', 'South'"):
        series_of(tmp_path, text)
    assert_is(series_of(tmp_path, text, select="South")[0], SPRING, 2 * VALUES)
    book = workbook(about=[["A note"]], north=[[v] for v in VALUES], south=[[2 * v] for v in VALUES])
    with pytest.raises(InputError, match=r"demand\.sheet to one of 'north', 'south'"):
        series_of(tmp_path, book)
    np.testing.assert_array_equal(series_of(tmp_path, book, sheet="south")[0].values, 2 * VALUES)


@pytest.mark.parametrize("row", [0, 1, 20, 71])
def test_a_bad_value_is_named_by_its_row(tmp_path, row):
    text = table(SPRING, load=VALUES).replace(str(VALUES[row]), "about 5")
    with pytest.raises(InputError, match=f"row {row + 2}, column 'load': 'about 5'"):
        series_of(tmp_path, text)


def test_dates_that_are_not_understood_are_not_ignored(tmp_path):
    with pytest.raises(InputError, match="row 2, column 'time'"):
        series_of(tmp_path, table(WINTER, "week %W day %w %Hh", load=VALUES[:48]))
