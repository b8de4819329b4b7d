"""Dated tables of wind speeds, as `site.wind` and in `inspect`."""

import numpy as np
import pandas as pd
import pytest
from input_samples import (
    HOUR,
    hours,
    inspected,
    lines,
    plain_weather,
    profiles_of,
    said,
    save,
    sky,
    srw,
    weather_of,
)

import sunfirm
from sunfirm import InputError
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.weather.site_weather import read_winds

TIME = hours("2019-03-01T00:00+01:00", 48)
SPEEDS = 4 + np.arange(48) / 8


def wind_table(head, write, time=TIME):
    return lines(head, (write(t, speed) for t, speed in zip(time, SPEEDS, strict=True)))


def speeds_of(folder, text, site=None, **keys):
    weather, log = weather_of(folder, plain_weather(sky(2)))[0], Log()
    site = Site(weather="any", wind={"file": save(folder, text), **keys}, **(site or {}))
    return read_winds(site, [weather], log)[0].speed_m_s, log


MAST = wind_table(
    ["Timestamp,Spd100mN,Spd100mNStd,Spd100mNMax,Spd40mN,Dir98m"],
    lambda t, v: f"{t.isoformat()},{v},0.5,{v + 3},{v - 1},210",
)
LAYOUTS = {
    "mast": MAST,
    "height in the title": wind_table(
        ["Lat=37.0  Lon=15.0  Hub-Height=100  Timezone=03.0", "", "YYYYMMDD HHMM  M(m/s) D(deg)"],
        lambda t, v: f"{t + 2 * HOUR:%Y%m%d %H%M}  {v}  210",
    ),
    "two zones in the title": wind_table(
        [
            "SiteID,7,Site Timezone,1,Data Timezone,0,Longitude,15,Latitude,37",
            "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)",
        ],
        lambda t, v: f"{t - HOUR:%Y,%m,%d,%H},30,{v},210",
    ),
    "an offset in seconds": wind_table(
        [
            "latitude,longitude,elevation,utc_offset_seconds,timezone",
            "37,15,50,10800,Europe/Athens",
            "time,wind_speed_10m (km/h),wind_gusts_10m (km/h),wind_speed_100m (km/h)",
        ],
        lambda t, v: f"{t + 2 * HOUR:%Y-%m-%dT%H:%M},9,30,{v * 3.6:.2f}",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_table_lands_on_the_weathers_steps(tmp_path, name):
    np.testing.assert_allclose(speeds_of(tmp_path, LAYOUTS[name])[0][100], SPEEDS)
    facts = inspected(tmp_path / "file.csv")
    assert (facts["kind"], facts["height_m"], facts["mean"]) == ("wind", 100, pytest.approx(SPEEDS.mean()))
    assert pd.Timestamp(facts["start"]) == TIME[0]


@pytest.mark.parametrize(
    "header", ["North,South", "WS 80m N,WS 80m S", "Speed A (m/s),Speed B (m/s)", "U(m/s),V(m/s)"]
)
def test_heights_that_the_file_leaves_open_are_asked_for(tmp_path, header):
    text = wind_table(["Hub height: 80", f"time,{header}"], lambda t, v: f"{t.isoformat()},1,{v * 10}")
    with pytest.raises(InputError, match=r"site\.wind\.heights_m"):
        speeds_of(tmp_path, text)
    speeds, _ = speeds_of(tmp_path, text, heights_m={3: 75}, unit_factor=0.1)
    np.testing.assert_allclose(speeds[75], SPEEDS)


def test_ten_minutes_are_averaged_and_scaled_at_the_lowest_height(tmp_path):
    time = hours("2019-03-01T00:10+01:00", 288, 10)
    rows = (f"{t.isoformat()},{n % 6},{n % 6 + 1}" for n, t in enumerate(time))
    text = lines(["end time,WS 20 m (m/s),WS 60 m (m/s)"], rows)
    speeds, _ = speeds_of(tmp_path, text, {"scale": {"wind_speed_m_s": 5}})
    np.testing.assert_allclose([speeds[20], speeds[60]], [[5] * 48, [7] * 48])


def test_wind_of_another_year_is_warned_of(tmp_path):
    speeds, log = speeds_of(tmp_path, MAST.replace("2019-", "2017-"))
    np.testing.assert_allclose(speeds[40], SPEEDS - 1)
    assert said(log.warnings, "2017-03-01", "other years")


def test_a_table_gives_the_output_of_an_srw_file_and_is_saved(tmp_path):
    weather, year = save(tmp_path, plain_weather(sky(2)), "sky.csv"), np.zeros(8760)
    year[59 * 24 : 61 * 24] = SPEEDS
    farm = {"size_mw": 5, "hub_height_m": 100, "air_density": False}
    expected = profiles_of(site={"weather": weather, "wind": save(tmp_path, srw(year), "a.srw")}, wind=farm)
    text = wind_table(["time,low,high"], lambda t, v: f"{t.isoformat()},{v},{v + 1}")
    wind = {"file": save(tmp_path, text), "heights_m": {"low": 80, "high": 120}}
    content = {"assumptions": "none", "site": {"weather": weather}, "market": {"price": 50}}
    content["units"] = {"ridge": {"kind": "wind", **farm, "site": {"weather": weather, "wind": wind}}}
    sunfirm.save_result(sunfirm.dispatch(content, strategy="pv-first"), tmp_path / "result")
    again = sunfirm.profiles(tmp_path / "result")
    np.testing.assert_allclose(again.filter(like="ridge").iloc[:, 0], expected.wind_mw_per_mw)
    shown = sunfirm.preview(sunfirm.Draft(content), "units.ridge.site")
    np.testing.assert_allclose(shown["wind_speed_m_s"], SPEEDS + 1)


def test_a_list_of_wind_years_meets_the_weather_years_and_is_saved(tmp_path):
    site = {"weather": [], "wind": []}
    for year, speed in ((2018, 1), (2019, 15)):
        weather = sky(365, start=f"{year}-01-01")
        rows = (f"{time.isoformat()},{speed}" for time in weather.index)
        site["weather"].append(save(tmp_path, plain_weather(weather), f"sky{year}.csv"))
        site["wind"].insert(0, save(tmp_path, lines(["time,WS 100 m"], rows), f"mast{year}.csv"))
    content = {"site": site, "wind": {"size_mw": 5, "hub_height_m": 100}, "market": {"price": 50}}
    sunfirm.save_result(sunfirm.dispatch(content, strategy="pv-first"), tmp_path / "result")
    calm, windy = sunfirm.profiles(tmp_path / "result")["wind_mw_per_mw"].to_numpy().reshape(2, -1)
    assert calm.max() < 0.01 < 0.7 < windy.min()
