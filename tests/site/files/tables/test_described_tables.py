"""The keys with which a user says what a table is, and the messages that lead to them."""

import datetime
import json
import sys

import numpy as np
import pytest
from input_samples import (
    assert_is,
    hours,
    inspected,
    lines,
    plain_weather,
    said,
    save,
    series_of,
    sky,
    table,
    weather_of,
    workbook,
)

import sunfirm
from sunfirm import InputError
from sunfirm.cli import main
from sunfirm.site.files.series.units import find_unit

TIME = hours("2022-05-14T00:00+00:00", 72)
VALUES = 100.5 + np.arange(288)


def dated(header, cells="{}", titles=(), stamp="%Y-%m-%d %H:%MZ", time=TIME):
    return lines(
        [*titles, header], (f"{t:{stamp}},{cells.format(v)}" for t, v in zip(time, VALUES, strict=False))
    )


def command(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["sunfirm", *arguments])
    monkeypatch.setattr(main, "tune_for_solver_threads", lambda: None)
    monkeypatch.setattr(main.gc, "freeze", lambda: None)
    with pytest.raises(SystemExit) as ending:
        main.main()
    return ending.value.code


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("日時,スポット(円/kWh)", "shift_jis"),
        ("时间,电价(元/kWh)", "gbk"),
        ("Время,Цена (RUB/kWh)", "cp1251"),
    ],
)
def test_a_unit_is_not_taken_from_garbled_text(tmp_path, header, encoding):
    content = dated(header).encode(encoding)
    with pytest.raises(InputError, match=r"garbled; set demand\.encoding"):
        series_of(tmp_path, content, "price")
    for keys in ({"encoding": encoding}, {"unit": "per kWh"}):
        assert_is(series_of(tmp_path, content, "price", **keys)[0], TIME, 1000 * VALUES)
    with pytest.raises(InputError, match="encoding: row 1 is not written in utf-8"):
        series_of(tmp_path, content, "price", encoding="utf-8")


@pytest.mark.parametrize("header", ["Hora,Geração (kW)", "Zeit,Größe [kW]", "Heure,Énergie appelée (kW)"])
def test_western_text_needs_no_encoding(tmp_path, header):
    assert_is(series_of(tmp_path, dated(header).encode("cp1252"))[0], TIME, VALUES / 1000)


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("Zone C (EUR/MWh)", 1),
        ("Node P USD/MWh", 1),
        ("c/kWh", 10),
        ("Rate (p per kWh)", 10),
        ("(c EUR/kWh)", 10),
        ("Use (M W)", 1),
        ("k.W.h", 1e-3),
        ("kilo watt", 1e-3),
    ],
)
def test_spellings_of_units(text, factor):
    assert find_unit(text).factor == pytest.approx(factor)


@pytest.mark.parametrize(
    "text",
    [
        dated("time,value", titles=["Unit: kW"]),
        dated("time,value", titles=["Einheit,kW"]),
        dated("time,value", titles=["Meter,Unidad,Limit (MW)", "A7,kW,3"]),
        dated("time,value", titles=["Rating: 3 MW", "All values in kW"]),
        dated("time,value,measure", "{},kW"),
    ],
    ids=range(5),
)
def test_a_unit_outside_the_header(tmp_path, text):
    assert_is(series_of(tmp_path, text)[0], TIME, VALUES / 1000)


@pytest.mark.parametrize(
    "titles", [[], ["Contract: 50 kW"], ["Capacity (kW),50"], ["Load (kW)", "Energy (MWh)"]]
)
def test_inspect_warns_where_no_unit_is_that_of_the_values(tmp_path, titles):
    facts = inspected(save(tmp_path, dated("time,value", titles=titles)))
    assert facts["min"] == VALUES[0] and said(facts["warnings"], "names no unit", "--unit")


def test_doubtful_units_are_not_taken_in_silence(tmp_path):
    assert said(series_of(tmp_path, dated(",W", titles=["time,Load (kW)"]))[1].warnings, "two units")
    with pytest.raises(InputError, match="looks like a load, not a price"):
        inspected(save(tmp_path, dated("time,price,unit", "{},kWh")))


def test_the_start_is_read_where_the_end_stands_first(tmp_path):
    rows = (f"{t:%F,%H:59,%H:%M},{value}" for t, value in zip(TIME, VALUES, strict=False))
    assert_is(series_of(tmp_path, lines(["Date,End,Start,MW"], rows), timezone="UTC")[0], TIME, VALUES)


def test_a_unit_that_needs_a_factor(tmp_path):
    with pytest.raises(InputError, match=r"demand\.unit_factor"):
        series_of(tmp_path, dated("time,gas"), unit="GJ")
    halves = hours("2022-05-14T00:00+00:00", 72, 30)
    series, _ = series_of(tmp_path, dated("time,gas", time=halves), unit="MWh", unit_factor=1 / 3.6)
    assert_is(series, halves, VALUES / 1.8)


@pytest.mark.parametrize(
    ("order", "stamp"), [("day_first", "%d/%m/%Y"), ("month_first", "%m/%d/%Y"), ("year_first", "%y/%m/%d")]
)
def test_the_order_of_a_date(tmp_path, order, stamp):
    day = hours("2011-02-07T00:00+00:00", 24)
    text = dated("time,MW", stamp=f"{stamp} %H:%MZ", time=day)
    with pytest.raises(InputError, match=r"demand\.date_order"):
        series_of(tmp_path, text)
    assert_is(series_of(tmp_path, text, date_order=order)[0], day, VALUES)


@pytest.mark.parametrize(("sign", "code"), [("円", "JPY"), ("¥", "JPY"), ("元", "CNY"), ("₹", "INR")])
def test_a_price_with_an_asian_sign_is_not_taken_for_dollars(sign, code):
    unit = find_unit(f"Price ({sign}/kWh)")
    assert (unit.factor, unit.differs_from("USD"), unit.differs_from(code)) == (1000, True, False)


def test_a_damaged_first_value_is_not_offered_as_a_title(tmp_path):
    with pytest.raises(InputError, match=r"row 2, column 'Load MW': 'about 100.5' is not a usable number$"):
        series_of(tmp_path, dated("time,Load MW").replace("100.5", "about 100.5"))


def test_the_first_row_and_columns_by_number(tmp_path):
    rows = (f"{t:%Y %m %d %H} 0 {value}" for t, value in zip(TIME, VALUES, strict=False))
    text = lines(["Hill", "41.5 2.25 m"], rows)
    keys = {
        "column": 6,
        "time_columns": {"year": 1, "month": 2, "day": 3, "hour": "column 4"},
        "timezone": "UTC",
    }
    with pytest.raises(InputError, match=r"set demand\.first_row to 3"):
        series_of(tmp_path, text, **keys)
    assert_is(series_of(tmp_path, text, first_row=3, **keys)[0], TIME, VALUES)
    with pytest.raises(InputError, match="ends before row 900"):
        series_of(tmp_path, text, first_row=900, **keys)


def test_a_number_in_a_header_still_names_that_column(tmp_path):
    text = dated("time,Zone 1,Zone 2", "7,{}")
    series, log = series_of(tmp_path, text, column=2)
    assert_is(series, TIME, VALUES)
    assert said(log.warnings, "write 'column 2'")
    assert set(series_of(tmp_path, text, column="column 2")[0].values) == {7}


def grid(header, label, steps=24, after=""):
    days = VALUES[: 3 * steps].reshape(3, steps)
    return [*header, *(",".join([*label(day), *map(str, row)]) + after for day, row in enumerate(days))]


@pytest.mark.parametrize(
    ("rows", "minutes", "keys"),
    [
        (
            grid(
                ["Day," + ",".join(f"V{n // 2:02d}{n % 2 * 30:02d}" for n in range(48)) + ",Sum"],
                lambda d: [f"2022-05-{14 + d}"],
                48,
                ",9",
            ),
            30,
            {},
        ),
        (
            grid(
                ["Day," + ",".join(f"H{n // 4 + 1}Q{n % 4 + 1}" for n in range(96))],
                lambda d: [f"{14 + d}.05.2022"],
                96,
            ),
            15,
            {},
        ),
        (grid([], lambda d: ["2022", "5", str(14 + d)]), 60, {}),
        (grid([], lambda d: ["Mill", f"2022-05-{14 + d}"]), 60, {}),
        (grid([",".join(map(str, range(24)))], lambda d: []), 60, {"from": "2022-05-14"}),
    ],
    ids=range(5),
)
def test_steps_across(tmp_path, rows, minutes, keys):
    time = hours("2022-05-14T00:00+00:00", 72 * 60 // minutes, minutes)
    for content in (lines(rows, []), workbook(days=[row.split(",") for row in rows])):
        with pytest.raises(InputError, match=r"demand\.steps_across"):
            series_of(tmp_path, content)
        assert_is(series_of(tmp_path, content, steps_across=True, timezone="UTC", **keys)[0], time, VALUES)


def test_steps_across_must_run_from_midnight(tmp_path):
    header = "Day," + ",".join(f"T{(n + 6) % 24:02d}00" for n in range(24))
    text = lines(grid([header], lambda d: [f"2022-05-{14 + d}"]), [])
    with pytest.raises(InputError, match="do not rise through one day"):
        series_of(tmp_path, text, steps_across=True)
    assert said(series_of(tmp_path, text, column="T0700")[1].warnings, "one value a day", "steps_across")


def test_inspect_warns_of_a_daily_load(tmp_path):
    text = table(hours("2022-05-14T00:00+00:00", 9, 1440), load_mw=VALUES[:9])
    assert said(inspected(save(tmp_path, text))["warnings"], "one value a day")


def test_a_series_under_several_labels(tmp_path):
    rows = [
        f"{t:%F %H:%MZ},{meter},{label},{value * factor}"
        for t, value in zip(TIME, VALUES, strict=False)
        for meter, label, factor in (
            ("A", "high" if t.hour in (8, 9) else "low", 1),
            ("A", "var", 2),
            ("B", "low", 3),
        )
    ]
    text = lines(["time,meter,register,MW"], rows)
    assert said(series_of(tmp_path, text, select=["A", "low"])[1].warnings, "'high'", "demand.select")
    for labels in (["A", "low", "high"], ["high", "low", "A"], ["high", "A", "low"]):
        assert_is(series_of(tmp_path, text, select=labels)[0], TIME, VALUES)


def test_the_period_holds_whole_days_of_steps(tmp_path):
    ends = dated("end time,MW", time=TIME + datetime.timedelta(hours=1))
    series, _ = series_of(tmp_path, ends, **{"from": datetime.date(2022, 5, 15), "to": "2022-05-15"})
    assert_is(series, TIME[24:48], VALUES[24:])
    with pytest.raises(InputError, match="runs from 2022-05-14 to 2022-05-16"):
        series_of(tmp_path, ends, to="2021-01-01")


def test_weather_is_cut_to_its_days_with_values(tmp_path):
    frame = sky(6).copy()
    frame.iloc[:24, :3] = frame.iloc[-40:, :3] = -999
    with pytest.raises(InputError, match=r"set site\.from to 2019-03-02 and site\.to to 2019-03-04$"):
        weather_of(tmp_path, plain_weather(frame))
    weather, _ = weather_of(tmp_path, plain_weather(frame), **{"from": "2019-03-02", "to": "2019-03-04"})
    np.testing.assert_array_equal(weather.dni_w_m2, frame.dni[24:96])


def test_weather_messages_lead_to_unread_columns(tmp_path):
    frame = sky(4)
    _, log = weather_of(tmp_path, plain_weather(frame, "time,Roof [W/m2],dni,dhi,temp,wind"))
    assert said(log.warnings, "'Roof [W/m2]'", "site.columns")
    level = plain_weather(frame.assign(dni=frame.ghi - frame.dhi), "time,a,b,c,temp,wind")
    with pytest.raises(InputError, match="beam_horizontal"):
        weather_of(tmp_path, level)
    assert said(
        weather_of(tmp_path, level, columns={"dni": 3, "dhi": 4})[1].warnings, "columns.beam_horizontal"
    )


def test_a_day_of_weather_under_an_unknown_time_column(tmp_path):
    frame, place = sky(1, 10), {"latitude": 37, "longitude": 15, "timezone": "UTC+1"}
    text = lines(
        ["Year,DOY,LST,DNI"], (f"{t:%Y,%j},{t.hour * 100 + t.minute},{v}" for t, v in frame.dni.items())
    )
    with pytest.raises(InputError, match=r"site\.time_columns.*'LST'"):
        weather_of(tmp_path, text, **place)
    weather, _ = weather_of(tmp_path, text, time_columns={"time": "LST"}, **place)
    assert weather.time.equals(frame.index) and (weather.dni_w_m2 == frame.dni).all()


def test_no_single_zone_is_offered_where_several_fit(tmp_path):
    numbered = lines(["Date,Period,MW"], (f"2022-10-30,{n + 1},{VALUES[n]}" for n in range(50)))
    with pytest.raises(InputError, match="several zones") as refusal:
        series_of(tmp_path, numbered)
    assert "Europe" not in str(refusal.value)
    autumn = hours("2022-11-05T00:00-05:00", 73).tz_convert("America/Chicago")
    _, log = series_of(tmp_path, dated("time,MW", stamp="%F %H:%M", time=autumn))
    assert said(log.warnings, "several zones") and not said(log.warnings, "America")


def test_a_time_of_settlement_is_in_doubt(tmp_path):
    _, log = series_of(tmp_path, dated("Settlement Date,Price ($/MWh)"), "price")
    assert said(log.warnings, "demand.stamped_at")


def test_the_keys_agree_in_a_result_its_folder_the_preview_and_inspect(tmp_path, monkeypatch, capsys):
    header = "日付," + ",".join(f"T{n:02d}00" for n in range(24))
    rows = grid(["工場 12 7", header], lambda d: [f"0{d + 1}/03/19"])
    load = save(tmp_path, lines(rows, []).encode("shift_jis"))
    keys = {
        "encoding": "shift_jis",
        "first_row": 3,
        "date_order": "day_first",
        "from": "2019-03-01",
        "to": "2019-03-02",
    }
    keys |= {"unit": "MW", "unit_factor": 0.5, "timezone": "UTC+1"}
    content = {
        "site": {"weather": save(tmp_path, plain_weather(sky(4)), "sky.csv"), "to": "2019-03-02"},
        "demand": {"file": load, "steps_across": True, **keys},
        "pv": {"size_mwp": 10},
    }
    result = sunfirm.dispatch(content, strategy="pv-first")
    sunfirm.save_result(result, tmp_path / "result")
    saved = sunfirm.load_scenario(tmp_path / "result")
    assert (saved.site, saved.demand) == (result.scenario.site, result.scenario.demand)
    np.testing.assert_allclose(result.timeseries["demand_mw"], VALUES[:48] / 2)
    np.testing.assert_allclose(sunfirm.preview(sunfirm.Draft(content), "demand")["power_mw"], VALUES[:48] / 2)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items()]
    assert command(monkeypatch, "inspect", load, "--json", "--steps-across", *flags) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["rows"], facts["mean"], facts["warnings"]) == (48, VALUES[:48].mean() / 2, [])


def test_running_out_of_memory_gives_a_message(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("openpyxl.load_workbook", lambda *_, **__: bytearray(2**62))
    assert command(monkeypatch, "inspect", save(tmp_path, workbook(load=[[1], [2]]))) == 1
    assert capsys.readouterr().err.startswith("sunfirm: ran out of memory")


@pytest.mark.parametrize(
    ("key", "header", "warning"),
    [("demand", "time,Gas (therms)", "names no unit"), ("market.price", "time,Price (EUR/MWh)", "is in EUR")],
)
def test_a_preview_without_weather_warns_of_the_unit_and_the_currency(tmp_path, key, header, warning):
    (tmp_path / "a.csv").write_text(dated(header))
    source = {"file": str(tmp_path / "a.csv")}
    shown = sunfirm.preview(sunfirm.Draft({"demand": source, "market": {"price": source}}), key)
    assert warning in shown.attrs["warnings"][0]
