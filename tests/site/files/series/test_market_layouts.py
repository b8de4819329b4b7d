"""Times spread over several columns, days across, sheets, summaries, and the choice of a column."""

import numpy as np
import pandas as pd
import pytest
from input_samples import HOUR, assert_is, hours, lines, said, series_of, table, workbook

from sunfirm import InputError

DAYS = hours("2022-05-14T00:00-03:00", 72)
QUARTERS = hours("2022-05-14T00:00-03:00", 288, 15)
SPRING = hours("2022-03-26T00:00+01:00", 71).tz_convert("Europe/Madrid")
AUTUMN = hours("2022-10-29T00:00+02:00", 73).tz_convert("Europe/Madrid")
VALUES = 200.5 + np.arange(288)


def rows(time, write):
    return [f"{write(t)},{value}" for t, value in zip(time, VALUES, strict=False)]


def quarter(t):
    return t.hour * 4 + t.minute // 15 + 1


def by_day(time):
    return pd.Series(VALUES[: len(time)], time).groupby(time.date)


@pytest.mark.parametrize(
    ("time", "header", "write"),
    [
        (DAYS, "Year,DOY,Hour", lambda t: f"{t.year},{t.day_of_year},{t.hour}"),
        (DAYS, "Year,Day,HHMM", lambda t: f"{t.year},{t.day_of_year},{t.hour + 1}00"),
        (DAYS, "Date,Hours", lambda t: f"{t:%d/%m/%Y},{t:%H} - {t + HOUR:%H}"),
        (DAYS, "Date,Slot", lambda t: f"{t:%d/%m/%Y},HE{t.hour + 1:02d}"),
        (DAYS, "Period", lambda t: f"{t:%Y-%m-%dT%H:%M}/{t + HOUR:%Y-%m-%dT%H:%M}"),
        (DAYS, "INTERVALENDTIME,INTERVALSTARTTIME", lambda t: f"{t + HOUR:%F %H:%M},{t:%F %H:%M}"),
        (DAYS, "Fecha,Hora", lambda t: f"{t:%d-%m-%Y},{t.hour + 1}"),
        (DAYS, "Data,Ora", lambda t: f"{t:%Y%m%d},{t.hour + 1}"),
        (DAYS, "Year,Month,Day,Hour", lambda t: f"{t:%Y,%B,%d,%H}"),
        (DAYS, "Tarih,Saat", lambda t: f"{t:%F},{t.hour + 1}"),
        (DAYS, "", lambda t: f"{t.year},{t.month},{t.day},{t.hour + 1}"),
        (DAYS, "", lambda t: f"{t.day},{t.month},{t.year},{t.hour}"),
        (DAYS, "Date,Hour", lambda t: f"{'' if t.hour else f'{t:%F}'},{t.hour + 1}"),
        (QUARTERS, "Date,Trading Hour,Interval", lambda t: f"{t:%F},{t.hour + 1},{t.minute // 15 + 1}"),
        (QUARTERS, "Date,Hour,Quarter", lambda t: f"{t:%F},{t.hour},{t.minute // 15}"),
        (QUARTERS, "Date,Hour,Block", lambda t: f"{t:%F},{t.hour + 1},{quarter(t)}"),
        (QUARTERS, "Settlement Date,Settlement Period", lambda t: f"{t:%F},{quarter(t)}"),
        (QUARTERS, "", lambda t: f"{t.year},{t.month},{t.day},{t.hour},{t.minute}"),
        (QUARTERS, "", lambda t: f"{t.year},{t.month},{t.day},{quarter(t)}"),
    ],
)
def test_time_from_several_columns(tmp_path, time, header, write):
    text = lines([f"{header},load"] if header else [], rows(time, write))
    assert_is(series_of(tmp_path, text, timezone="UTC-3")[0], time, VALUES)


def test_a_key_names_the_time_columns(tmp_path):
    text = lines(["a,b,c,load"], rows(DAYS, lambda t: f"{t.hour},{t.day_of_year},{t.year}"))
    named = {"hour": "a", "day_of_year": "b", "year": "c"}
    assert_is(series_of(tmp_path, text, timezone="UTC-3", time_columns=named)[0], DAYS, VALUES)
    with pytest.raises(InputError, match=r"demand\.time_columns needs date"):
        series_of(tmp_path, text, time_columns={"hour": "a"})


@pytest.mark.parametrize("time", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize("across", [False, True])
def test_hours_numbered_through_a_day_of_23_or_25(tmp_path, time, across):
    if across:
        head = ["Date," + ",".join(f"H{hour}" for hour in range(1, 26))]
        text = lines(head, (f"{day},{','.join(map(str, values))}" for day, values in by_day(time)))
    else:
        numbered = (f"{day},{n},{v}" for day, values in by_day(time) for n, v in enumerate(values, 1))
        text = lines(["Date,Hour,load"], numbered)
    assert_is(series_of(tmp_path, text, timezone="Europe/Madrid")[0], time, VALUES)
    if time is AUTUMN:
        with pytest.raises(InputError, match=r"2022-10-30 has 25 hours.*; set demand\.timezone"):
            series_of(tmp_path, text)


@pytest.mark.parametrize(
    ("time", "labels"),
    [
        (DAYS, range(1, 25)),
        (DAYS, [f"Load in HE {hour} MW" for hour in range(1, 25)]),
        (DAYS, [f"Hour {hour}" for hour in range(24)]),
        (DAYS, [f"{hour:02d}-{hour + 1:02d}" for hour in range(24)]),
        (QUARTERS, QUARTERS[1:97].strftime("%H:%M")),
    ],
)
def test_a_row_for_each_day_with_its_total(tmp_path, time, labels):
    head = ["Site report", f"Meter,Day,{','.join(map(str, labels))},Total load"]
    body = (f"A,{day},{','.join(map(str, values))},{values.sum()}" for day, values in by_day(time))
    series, log = series_of(tmp_path, lines(head, body), timezone="UTC-3", stamped_at="end")
    assert_is(series, time, VALUES)
    assert said(log.warnings, "demand.stamped_at has no effect")


def test_a_column_for_each_day(tmp_path):
    frame = pd.DataFrame({day: values.to_numpy() for day, values in by_day(DAYS)}, index=range(1, 25))
    assert_is(series_of(tmp_path, frame.to_csv(index_label="Hour"), timezone="UTC-3")[0], DAYS, VALUES)


def test_a_column_3b_holds_the_repeated_hour(tmp_path):
    labels = ["Hour 1", "Hour 2", "Hour 3A", "Hour 3B", *(f"Hour {hour}" for hour in range(4, 25))]
    days = [[day, *v[:3], *[""] * (25 - len(v)), *v[3:]] for day, v in by_day(AUTUMN).agg(list).items()]
    text = lines([], (",".join(map(str, row)) for row in [["Delivery day", *labels], *days]))
    assert_is(series_of(tmp_path, text, timezone="Europe/Madrid")[0], AUTUMN, VALUES)


def test_nem12_channels_need_a_choice_and_are_energy(tmp_path):
    records = ["100,NEM12,202206010000,X,Y"]
    for channel, factor in (("E1", 250), ("B1", 1)):
        records.append(f"200,N1,E1B1,1,{channel},N,S,KWH,15,")
        for day, values in by_day(QUARTERS):
            records += [f"300,{day:%Y%m%d},{','.join(map(str, values * factor))},V,,,", "400,1,96,A,,"]
    with pytest.raises(InputError, match=r"demand\.select to one of 'E1', 'B1'"):
        series_of(tmp_path, lines(records, ["900"]))
    series, _ = series_of(tmp_path, lines(records, ["900"]), select="E1")
    assert_is(series, hours("2022-05-14T00:00+10:00", 288, 15), VALUES)


def test_a_sheet_for_each_month_is_joined_and_errors_name_the_sheet(tmp_path):
    time = hours("2022-05-29T00:00-03:00", 80)
    sheets = {"Notes": [["Read me"]]}
    for t, value in zip(time, VALUES, strict=False):
        sheets.setdefault(f"{t:%b}", [[f"Load in {t:%B}"], ["time", "load"]]).append([t.isoformat(), value])
    assert_is(series_of(tmp_path, workbook(**sheets))[0], time, VALUES)
    sheets["Jun"][7][1] = "off"
    with pytest.raises(InputError, match="sheet 'Jun', row 8"):
        series_of(tmp_path, workbook(**sheets))
    with pytest.raises(InputError, match=r"demand\.sheet to one of 'North', 'South'"):
        series_of(tmp_path, workbook(North=sheets["May"], South=sheets["May"]))


def test_several_selections(tmp_path):
    body = [
        row
        for node, kind in (("P", "loss"), ("P", "total"), ("Q", "total"))
        for row in rows(DAYS, lambda t, labels=f"{node},{kind}": f"{t.isoformat()},{t:%a},{labels}")
    ]
    body[:72] = [f"{row}1" for row in body[:72]]
    text = lines(["time,weekday,node,kind,load"], body)
    with pytest.raises(InputError, match=r"select to a list: 'P'; and one of 'loss', 'total'$"):
        series_of(tmp_path, text, select="P")
    assert_is(series_of(tmp_path, text, select=["P", "total"])[0], DAYS, VALUES)


def test_summary_rows_and_stray_timestamps_are_left_out(tmp_path):
    body = rows(QUARTERS, lambda t: f"{t:%F,%H:%M:%S}")
    body[96:96] = ["2022-05-14,Daily total,9000", ",Average,250", "2022-05-14,23:52:10,7"]
    body[5:5] = ["2022-05-14,01:00:09,7"]
    series, log = series_of(tmp_path, lines(["Date,Time,load"], body), timezone="UTC-3")
    assert_is(series, QUARTERS, VALUES)
    assert said(log.notes, "2 rows of totals") and said(log.warnings, "row 7", "left out", "(2)")


def test_a_stray_comma_is_borne_only_to_the_right_of_the_column(tmp_path):
    text = lines(["time,load,spare,other"], (f"{row},12,5,3" for row in rows(DAYS, pd.Timestamp.isoformat)))
    assert_is(series_of(tmp_path, text, column="load")[0], DAYS, VALUES)
    for column in ("spare", "other"):
        with pytest.raises(InputError, match="row 2 has more cells"):
            series_of(tmp_path, text, column=column)


@pytest.mark.parametrize(
    ("title", "header", "warns"),
    [
        ([], "time", True),
        (["Timestamps mark the end of the interval"], "time", False),
        ([], "PeriodEnd", False),
    ],
)
def test_timestamps_at_the_end_of_their_steps(tmp_path, title, header, warns):
    text = lines([*title, f"{header},load"], rows(QUARTERS + HOUR / 4, lambda t: f"{t:%F %H:%M}"))
    series, log = series_of(tmp_path, text, timezone="UTC-3")
    assert_is(series, QUARTERS, VALUES)
    assert said(log.warnings, "demand.stamped_at") == warns


def test_aemo_marks_the_end_also_in_a_part_of_a_day(tmp_path):
    time = hours("2022-05-14T04:00+10:00", 30, 5)
    text = lines(["SETTLEMENTDATE,REGIONID,RRP"], rows(time + HOUR / 12, lambda t: f"{t:%Y/%m/%d %T},SA1"))
    assert_is(series_of(tmp_path, text, "price")[0], time, VALUES)


def test_a_zone_in_the_title_or_in_a_column(tmp_path):
    text = "All times in UTC\n" + table(DAYS.tz_convert("UTC"), "%F %H:%M", load=VALUES[:72])
    assert_is(series_of(tmp_path, text)[0], DAYS, VALUES)
    assert said(series_of(tmp_path, text, timezone="UTC-3")[1].warnings, "overrides the zone in the title")
    text = lines(["time,Time Zone,load"], rows(AUTUMN, lambda t: f"{t:%F %H:%M,%Z}"))
    assert_is(series_of(tmp_path, text)[0], AUTUMN, VALUES)


@pytest.mark.parametrize(
    "header", ["Load shedding", "Daily consumption", "Load factor", "Peak demand (MW)", "Total load"]
)
def test_one_word_does_not_choose_the_column(tmp_path, header):
    with pytest.raises(InputError, match=r"demand\.column to one of 'Feeder 1'"):
        series_of(tmp_path, table(DAYS, **{"Feeder 1": VALUES[:72], header: 5 + DAYS.day}))


@pytest.mark.parametrize("header", ["Actual", "Feeder (MW)"])
def test_a_measurement_is_taken_before_a_forecast(tmp_path, header):
    assert_is(series_of(tmp_path, table(DAYS, load_forecast=3.5, **{header: VALUES[:72]}))[0], DAYS, VALUES)


def test_a_column_that_is_chosen_on_weak_evidence_is_warned_of(tmp_path):
    def warned(header, values=VALUES[:72]):
        return said(
            series_of(tmp_path, table(DAYS, other=3.5, **{header: values}))[1].warnings, "demand.column"
        )

    assert not warned("Total load (MW)")
    assert warned("Chiller load") and warned("Feeder (MW)") and warned("Load", 100 * DAYS.day)
    assert said(series_of(tmp_path, table(DAYS, air=3.5, load_forecast=VALUES[:72]))[1].warnings, "forecast")
