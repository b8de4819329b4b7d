"""Small weather, load and price files, written in each publisher's layout from values that are known."""

import io
import json
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pvlib

from sunfirm import load_scenario
from sunfirm.core.series_keys import SeriesFile
from sunfirm.scenario.sections.site import Site
from sunfirm.site.build_profiles import build_profiles
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.reading import read_series
from sunfirm.site.files.weather.site_weather import read_weathers
from sunfirm.site.inspection import inspect_file

LATITUDE, LONGITUDE = 37.0, 15.0
HOUR = pd.Timedelta(hours=1)


@cache
def sky(days=20, minutes=60, sun_minutes=None, start="2019-03-01"):
    """Steps that start on UTC+1, with the irradiance of `sun_minutes` later (by default, mid-step)."""
    time = pd.date_range(f"{start}T00:00+01:00", periods=days * 1440 // minutes, freq=f"{minutes}min")
    sun_time = time + pd.Timedelta(minutes=minutes / 2 if sun_minutes is None else sun_minutes)
    height = pvlib.solarposition.spa_python(sun_time, LATITUDE, LONGITUDE)["elevation"].to_numpy()
    cosine = np.maximum(np.sin(np.radians(height)), 0)
    clearness = np.repeat(np.random.default_rng(1).uniform(0.4, 1, days), 1440 // minutes)
    dni, dhi = np.round(950 * clearness * cosine**0.3), np.round(120 * cosine**0.5)
    columns = {"dni": dni, "dhi": dhi, "ghi": np.round(dhi + dni * cosine), "height": np.maximum(height, 0)}
    columns |= {"temp": np.round(12 + 10 * cosine, 1), "wind": np.round(3 + 4 * clearness, 1)}
    return pd.DataFrame(columns, index=time)


def lines(head, rows, foot=()):
    return "\n".join([*head, *rows, *foot]) + "\n"


def epw(frame, place="Town,-,ITA,Made up,1", comment="none", zone=1):
    head = [f"LOCATION,{place},{LATITUDE},{LONGITUDE},{zone},50", "DESIGN CONDITIONS,0"]
    head += ["TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0"]
    per_hour = HOUR // (frame.index[1] - frame.index[0])
    head += ["COMMENTS 1,none", f"COMMENTS 2,{comment}", f"DATA PERIODS,1,{per_hour},Data,Sunday,1/1,12/31"]
    rows = (
        f"{t.year},{t.month},{t.day},{t.hour + 1},{t.minute + 60 // per_hour},?9?9,{r.temp},"
        f"5,60,100000,0,0,300,{r.ghi},{r.dni},{r.dhi},0,0,0,0,180,{r.wind},0,0,777,777,9,999,0,0,0,88,999,0,0"
        for t, r in zip(frame.index, frame.itertuples(), strict=True)
    )
    return lines(head, rows)


def pvgis_epw(frame, comment=""):
    return epw(frame.tz_convert("UTC"), "unknown,-,unknown,ECMWF/ERA,unknown", comment)


def tmy3(frame, midnight="24:00"):
    head = [f'1,"TOWN, THE",XX,1.0,{LATITUDE},{LONGITUDE},50']
    head += ["Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,DNI (W/m^2),DHI (W/m^2),Dry-bulb (C)"]
    head[1] += ",RHum (%),Pressure (mbar),Wspd (m/s),Alb (unitless)"
    rows = []
    for t, r in zip(frame.index, frame.itertuples(), strict=True):
        stamp = f"{t:%m/%d/%Y},{t.hour + 1:02d}:00" if midnight == "24:00" else f"{t + HOUR:%m/%d/%Y,%H:%M}"
        rows.append(f"{stamp},{r.ghi},1,{r.dni},{r.dhi},{r.temp},60,1000,{r.wind},-9900")
    return lines(head, rows)


def tmy2(frame):
    rows = (
        f" {t:%y%m%d}{t.hour + 1:02d}{0:08d}{r.ghi:04.0f}A1{r.dni:04.0f}A1{r.dhi:04.0f}A1{0:032d}"
        f"{r.temp * 10:04.0f}A70050A7060A71000A7180A7{r.wind * 10:03.0f}A7"
        for t, r in zip(frame.index, frame.itertuples(), strict=True)
    )
    return lines([" 12345 LONG TOWN NAME         XX   1 N 37  0 E  15  0    50"], rows)


def sam(frame, minute=None, columns="GHI,DNI,DHI"):
    head = ["Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation"]
    head += [f"Made up,1,-,-,-,{LATITUDE},{LONGITUDE},1,50"]
    head += [f"Year,Month,Day,Hour,{'' if minute is None else 'Minute,'}{columns},Tdry,RH,Pres,Wspd"]
    fields = [{"Beam": "dni", "Diffuse": "dhi"}.get(name, name.lower()) for name in columns.split(",")]
    rows = (
        f"{t.year},{t.month},{t.day},{t.hour},{'' if minute is None else f'{t.minute + minute},'}"
        f"{','.join(str(getattr(r, name)) for name in fields)},{r.temp},60,1000,{r.wind}"
        for t, r in zip(frame.index, frame.itertuples(), strict=True)
    )
    return lines(head, rows)


def _pvgis_records(frame):
    return [
        {"time(UTC)": f"{t:%Y%m%d:%H%M}", "T2m": r.temp, "RH": 60, "G(h)": r.ghi, "Gb(n)": r.dni}
        | {"Gd(h)": r.dhi, "WS10m": r.wind, "SP": 100000.0}
        for t, r in zip(frame.index.tz_convert("UTC"), frame.itertuples(), strict=True)
    ]


_PVGIS_HEAD = [f"Latitude (decimal degrees): {LATITUDE}", f"Longitude (decimal degrees): {LONGITUDE}"]
_PVGIS_FOOT = ["", "T2m: air temperature (degree Celsius)", "", "PVGIS (c) European Union, 2001-2025"]


def pvgis_csv(frame, offset_hours=None):
    head = [*_PVGIS_HEAD, "Elevation (m): 50.0"]
    head += [f"Irradiance Time Offset (h): {offset_hours}"] * (offset_hours is not None)
    records = _pvgis_records(frame)
    head += ["month,year", *(f"{month},2019" for month in range(1, 13)), ",".join(records[0])]
    return lines(head, (",".join(map(str, record.values())) for record in records), _PVGIS_FOOT)


def pvgis_json(frame, offset_hours=0.5):
    place = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": 50.0}
    inputs = {"location": place | {"irradiance_time_offset": offset_hours}}
    return json.dumps({"inputs": inputs, "outputs": {"tmy_hourly": _pvgis_records(frame)}, "meta": {}})


def pvgis_hourly(frame, slope=0):
    head = [*_PVGIS_HEAD, "Elevation (m):\t50", "", f"Slope: {slope} deg. ", "Azimuth: 0 deg. "]
    rows = (
        f"{t:%Y%m%d:%H}30,{r.ghi - r.dhi},{r.dhi},0.0,{r.height:.2f},{r.temp},{r.wind},0.0"
        for t, r in zip(frame.index.tz_convert("UTC"), frame.itertuples(), strict=True)
    )
    return lines([*head, "time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int"], rows, _PVGIS_FOOT)


_OPEN_METEO_UNITS = {"temperature_2m": "°C", "wind_speed_10m": "km/h"} | dict.fromkeys(
    ["shortwave_radiation", "direct_normal_irradiance", "diffuse_radiation"], "W/m²"
)


def _open_meteo_columns(frame):
    """Stamped at the end of the hour, in the summer's offset all year."""
    values = [frame.temp, (frame.wind * 3.6).round(2), frame.ghi, frame.dni, frame.dhi]
    time = (frame.index + 2 * HOUR).strftime("%Y-%m-%dT%H:%M")
    return {"time": list(time)} | dict(zip(_OPEN_METEO_UNITS, map(list, values), strict=True))


def open_meteo_csv(frame):
    head = ["latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"]
    head += [f"{LATITUDE},{LONGITUDE},50.0,7200,Europe/Rome,GMT+2", ""]
    head += ["time," + ",".join(f"{name} ({unit})" for name, unit in _OPEN_METEO_UNITS.items())]
    rows = (",".join(map(str, row)) for row in zip(*_open_meteo_columns(frame).values(), strict=True))
    return lines(head, rows, ["", "time,temperature_2m_max (°C)", "2019-03-01,20.0", "2019-03-02,21.0"])


def open_meteo_json(frame):
    place = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": 50.0, "utc_offset_seconds": 7200}
    hourly = {"hourly_units": {"time": "iso8601"} | _OPEN_METEO_UNITS, "hourly": _open_meteo_columns(frame)}
    return json.dumps(place | {"timezone": "Europe/Rome"} | hourly)


def plain_weather(frame, header="time,ghi,dni,dhi,temp_air,wind_speed"):
    rows = (
        f"{t.isoformat()},{r.ghi},{r.dni},{r.dhi},{r.temp},{r.wind}"
        for t, r in zip(frame.index, frame.itertuples(), strict=True)
    )
    return lines([f"# Latitude: {LATITUDE}", f"# Longitude: {LONGITUDE}", header], rows)


def srw(speeds):
    head = ["1,city??,XX,country??,2012,lat??,lon??,100,1,8760", "Made up"]
    head += ["Temperature,Pressure,Direction,Speed,Speed", "C,atm,degrees,m/s,m/s", "80,80,80,80,120"]
    return lines(head, (f"10,0.9,180,{speed},{speed + 1}" for speed in speeds))


def hours(start, count, minutes=60):
    return pd.date_range(start, periods=count, freq=f"{minutes}min")


def table(time, stamp="%Y-%m-%dT%H:%M%z", **columns):
    frame = pd.DataFrame(columns, index=pd.Index(time.strftime(stamp), name="time"))
    return frame.to_csv(lineterminator="\n")


def save(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def assert_is(series, time, values):
    assert (series.start, series.step) == (time[0].timestamp(), (time[1] - time[0]).total_seconds())
    np.testing.assert_allclose(series.values, values[: len(time)])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def weather_of(folder, content, **site):
    log = Log()
    return read_weathers(Site(weather=save(folder, content, "weather.txt"), **site), log)[0], log


def series_of(folder, content, quantity="load", **keys):
    log = Log("file.csv", "demand")
    return read_series(SeriesFile(file=save(folder, content), **keys), quantity, log).series, log


def inspected(path):
    return inspect_file(str(path), Site(weather=str(path)), SeriesFile(file=str(path)))


def profiles_of(**scenario):
    return build_profiles(load_scenario({"assumptions": "none"} | scenario))


def said(messages, *parts):
    return any(all(part in message for part in parts) for message in messages)
