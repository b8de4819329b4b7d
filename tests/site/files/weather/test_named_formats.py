"""Each publisher's layout, written from one known sky, and the timing under clouds."""

import io

import input_samples as samples
import numpy as np
import pvlib
import pytest
from input_samples import HOUR, inspected, lines, profiles_of, said, save, sky, weather_of

from sunfirm import InputError
from sunfirm.site.files.weather.site_weather import local_path

PLACE = {"latitude": 37, "longitude": 15}


def rows(frame, write, zone=None):
    time = frame.index.tz_convert(zone) if zone else frame.index
    return [write(t, r) for t, r in zip(time, frame.itertuples(), strict=True)]


def solargis(frame):
    head = ["#Latitude: 37", "#Longitude: 15", "#Time - Time reference UTC+1, time step 60 min"]
    head += [
        "#GHI - Global horizontal irradiation [Wh/m2], no data value -9",
        "Day;Time;GHI;DNI;DIF;GTI;TEMP;WS",
    ]
    return lines(
        head,
        rows(frame, lambda t, r: f"{t.day_of_year};{t.hour}:30;{r.ghi};{r.dni};{r.dhi};5;{r.temp};{r.wind}"),
    )


def meteonorm(frame):
    def row(t, r):
        return f"{t.month}\t{t.day}\t{t.day_of_year}\t{t.hour + 1}\t{r.ghi}\t{r.dhi}\t5\t{r.dni}\t{r.temp}"

    return lines(["m\tdm\tdy\th\tG_Gh\tG_Dh\tG_Dk\tG_Bn\tTa"], rows(frame, row))


def solaranywhere(frame):
    head = ['0,Town,NA,1,37,15,50,"LatLon Resolution: 0.01 / Averaging Method: End of Period"']
    head += [
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,Direct Normal Irradiance (DNI) W/m2,"
        "Clear Sky GHI,Diffuse Horizontal Irradiance (DIF) W/m2,AmbientTemperature (deg C)"
    ]
    return lines(
        head, rows(frame, lambda t, r: f"{t + HOUR:%m/%d/%Y %H:%M},{r.ghi},{r.dni},9,{r.dhi},{r.temp}")
    )


def cams(frame):
    step = frame.index[1] - frame.index[0]
    head = ["# Latitude (positive North, ISO 19115): 37", "# Longitude (positive East, ISO 19115): 15"]
    head += ["# Altitude (m): 50", "# Time reference: Universal time (UT)"]
    head += ["# Summarization (integration) period: 0 year 0 month 0 day 0 h 15 min 0 s"]
    head += ["# Observation period;Clear sky GHI;GHI;DHI;BNI"]

    def row(t, r):
        return f"{t:%FT%T}.0/{t + step:%FT%T}.0;1.0;" + ";".join(
            str(v * (step / HOUR)) for v in (r.ghi, r.dhi, r.dni)
        )

    return lines(head, rows(frame, row, "UTC"))


def nasa_power(frame, clock="LST"):
    head = ["-BEGIN HEADER-", f"Dates (month/day/year): 03/01/2019 through 03/20/2019 in {clock}"]
    head += ["Location: Latitude  37   Longitude 15", "ALLSKY_SFC_SW_DWN   Irradiance (MJ/hr)"]
    head += ["ALLSKY_SFC_SW_DNI   Irradiance (Wh/m^2)", "-END HEADER-"]
    head += ["YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,T2M"]
    zone = "UTC" if clock == "UTC" else None
    return lines(head, rows(frame, lambda t, r: f"{t:%Y,%m,%d,%H},{r.ghi * 0.0036},{r.dni},{r.temp}", zone))


def era5(frame):
    def row(t, r):
        return f"{t + HOUR:%F %T},-3,4,{r.temp + 273.15},{(r.ghi - r.dhi) * 3600},{r.ghi * 3600},37,15"

    return lines(["valid_time,u10,v10,t2m,fdir,ssrd,latitude,longitude"], rows(frame, row, "UTC"))


def pvwatts(frame):
    head = [
        "PVWatts: Hourly PV Performance Data",
        "Lat (deg N):,37",
        "Long (deg E):,15",
        "Array Tilt (deg):,20",
    ]
    head += ["Month,Day,Hour,Beam Irradiance (W/m^2),Diffuse Irradiance (W/m^2),Ambient Temperature (C)"]
    return lines(head, rows(frame, lambda t, r: f"{t.month},{t.day},{t.hour},{r.dni},{r.dhi},{r.temp}"))


def explorador(frame):
    head = ["LATITUD,37", "LONGITUD,15", "ALTURA,50", "Fecha/Hora,glb,dif,ghi,difh,dni,temp,vel"]
    return lines(
        head,
        rows(frame, lambda t, r: f"{t:%F %T},7,7,{r.ghi},{r.dhi},{r.dni},{r.temp},{r.wind}", "Etc/GMT+4"),
    )


def logger(frame, second="GHI_Max"):
    head = ["TOA5,Mast,CR1000", f"TIMESTAMP,RECORD,GHI_Avg,{second},DNI_Avg,DHI_Avg,AirTC_Avg"]
    head += ["TS,RN,W/m^2,W/m^2,W/m^2,W/m^2,Deg C", ",,Avg,Max,Avg,Avg,Avg"]
    return lines(head, rows(frame, lambda t, r: f"{t + HOUR:%F %T},1,{r.ghi},999,{r.dni},{r.dhi},{r.temp}"))


@pytest.mark.parametrize(
    ("name", "write", "keys"),
    [
        ("Solargis", solargis, {}),
        ("Meteonorm", meteonorm, PLACE),
        ("TMY2", lambda frame: samples.tmy2(frame).replace(" 12345 ", " 123456"), {}),
        ("SolarAnywhere", solaranywhere, {}),
        ("CAMS", cams, {}),
        ("NASA POWER", nasa_power, {}),
        ("NASA POWER", lambda frame: nasa_power(frame, "UTC"), {}),
        ("ERA5", era5, {}),
        ("PVWatts", pvwatts, {}),
        ("Explorador Solar", explorador, {}),
        ("Campbell logger", logger, PLACE),
    ],
)
def test_each_format_gives_the_same_sky(tmp_path, name, write, keys):
    frame = sky()
    weather, log = weather_of(tmp_path, write(frame), **keys)
    assert said(log.notes, f"{name} ", " at 37, 15") and not said(log.warnings, "shifted")
    assert (weather.time == frame.index).all() and (weather.sun_time == frame.index + HOUR / 2).all()
    np.testing.assert_allclose(weather.ghi_w_m2, frame.ghi, atol=0.6)
    np.testing.assert_allclose(weather.dhi_w_m2, frame.dhi, atol=0.6)
    assert weather.dni_w_m2.sum() == pytest.approx(frame.dni.sum(), rel=0.01 if name == "ERA5" else 1e-9)
    assert name == "CAMS" or np.allclose(weather.temp_air_c, frame.temp)


def test_cams_and_solaranywhere_agree_with_pvlib(tmp_path):
    text = cams(sky(3, minutes=15))
    expected, weather = pvlib.iotools.read_cams(io.StringIO(text))[0], weather_of(tmp_path, text)[0]
    assert (weather.time == expected.index).all()
    np.testing.assert_allclose(weather.dni_w_m2, expected["dni"])
    text = solaranywhere(sky(3))
    expected, weather = (
        pvlib.iotools.read_solaranywhere(save(tmp_path, text))[0],
        weather_of(tmp_path, text)[0],
    )
    assert (weather.time + HOUR == expected.index).all()
    np.testing.assert_allclose(weather.dhi_w_m2, expected["dhi"])


def test_a_solargis_gap_is_not_a_zero(tmp_path):
    frame = sky(3).copy()
    frame.loc[frame.index[12], "dni"] = -9
    assert weather_of(tmp_path, solargis(frame))[0].dni_w_m2[12] == frame.dni.iloc[[11, 13]].mean()


def test_era5_land_totals_and_wind_components(tmp_path):
    frame = sky(5)
    totals = frame[["ghi", "dhi"]].groupby(frame.index.tz_convert("UTC").date).cumsum()
    weather, log = weather_of(tmp_path, era5(frame.assign(**totals)))
    np.testing.assert_allclose(weather.ghi_w_m2, frame.ghi)
    assert said(log.warnings, "running total") and set(weather.wind_speed_m_s) == {5}


def test_two_sensors_ask_for_the_key_and_a_doubtful_plane_is_warned_of(tmp_path):
    text = logger(sky(3), second="GHI_2_Avg")
    with pytest.raises(InputError, match=r"site\.columns\.ghi to one of 'GHI_Avg"):
        weather_of(tmp_path, text, **PLACE)
    assert (
        weather_of(tmp_path, text, columns={"ghi": "GHI_Avg"}, **PLACE)[0].ghi_w_m2.max() == sky(3).ghi.max()
    )
    text = samples.plain_weather(sky(3), "time,ghi,dni,diffuse,temp_air,tilt")
    assert said(weather_of(tmp_path, text)[1].warnings, "tilted plane", "site.columns.dhi")


@pytest.mark.parametrize("sun_minutes", [0, 30])
def test_a_pvlib_frame_saved_as_csv(tmp_path, sun_minutes):
    known = sky(start="2019-03-20", sun_minutes=sun_minutes)
    frame = known.rename(columns={"temp": "temp_air", "wind": "wind_speed"}).assign(
        ghi_clear=999, pressure=1e5
    )
    weather, log = weather_of(tmp_path, frame.tz_convert("Europe/Rome").to_csv(), **PLACE)
    assert (weather.time == known.index).all() and not log.warnings
    assert (weather.sun_time == known.index + sun_minutes * HOUR / 60).all()
    read = [weather.ghi_w_m2, weather.dni_w_m2, weather.dhi_w_m2, weather.temp_air_c, weather.wind_speed_m_s]
    np.testing.assert_allclose(np.transpose(read), known[["ghi", "dni", "dhi", "temp", "wind"]])


def test_the_frame_of_pvlibs_tmy3_reader_gives_the_files_own_hours(tmp_path):
    path = local_path("pvlib:723170TYA.CSV")
    frame = pvlib.iotools.read_tmy3(path)[0].iloc[:1500, :12]
    weather, _ = weather_of(tmp_path, frame.to_csv(), latitude=36.1, longitude=-79.95)
    assert weather.time[0].isoformat() == "2019-01-01T00:00:00-05:00"
    np.testing.assert_array_equal(weather.dni_w_m2, frame["dni"])


@pytest.mark.parametrize("columns", ["Beam,Diffuse", "GHI", "DNI"])
def test_cloudy_afternoons_do_not_move_the_weather(tmp_path, columns):
    frame = sky(40)
    beam = np.where(frame.index.hour > 12, 0.1, 1)
    cloudy = frame.assign(dni=frame.dni * beam, ghi=frame.dhi + (frame.ghi - frame.dhi) * beam)
    weather, _ = weather_of(tmp_path, samples.sam(cloudy, columns=columns))
    assert (weather.sun_time == frame.index + HOUR / 2).all()
    weather, log = weather_of(tmp_path, samples.sam(cloudy.shift(2, freq="h"), columns=columns))
    # Without diffuse light, a dim afternoon cannot be told from an early sunset.
    off = abs(weather.sun_time[0] - frame.index[0] - HOUR / 2)
    assert off <= (HOUR / 2 if columns == "DNI" else 0 * HOUR) and said(log.warnings, "earlier", "shifted")


def test_a_stated_shift_counts_from_the_start_of_the_step_and_is_checked(tmp_path):
    text = samples.plain_weather(sky().shift(1, freq="h")).replace("+01:00", "")
    for keys in ({}, {"time_shift_minutes": -60}):
        weather, log = weather_of(tmp_path, text, timezone="UTC+1", **keys)
        assert (weather.time == sky().index).all() and bool(log.warnings) != bool(keys)
    assert said(weather_of(tmp_path, text, time_shift_minutes=60)[1].warnings, "the sun points to -60")


def test_dni_alone_serves_a_field_but_not_pv(tmp_path):
    whole = profiles_of(site={"weather": save(tmp_path, samples.sam(sky(4)))}, solar_field={})
    site = {"weather": save(tmp_path, samples.sam(sky(4).assign(ghi=0), columns="GHI,DNI"))}
    alone = profiles_of(site=site, solar_field={})
    np.testing.assert_array_equal(alone.field_kw_per_m2, whole.field_kw_per_m2)
    assert alone.ghi_kwh_m2 is None and said(alone.warnings, "GHI", "zero throughout")
    with pytest.raises(InputError, match="only DNI, and PV also needs GHI"):
        profiles_of(site=site, pv={})


def test_inspect_knows_weather_that_it_cannot_read_and_the_keys_then_help(tmp_path):
    text = lines([], rows(sky(), lambda t, r: f"{t.month} {t.day} {t.hour + 1} {r.ghi} {r.dni} {r.temp}"))
    with pytest.raises(InputError, match=r"read as weather.*--columns"):
        inspected(save(tmp_path, text))
    weather, _ = weather_of(tmp_path, text, columns={"ghi": "column 4", "dni": "column 5"}, **PLACE)
    assert (weather.time == sky().index).all() and (weather.dni_w_m2 == sky().dni).all()


def test_a_wind_files_wrong_unit_is_named(tmp_path):
    wind = save(tmp_path, samples.srw([7] * 8760).replace("C,atm", "C,kPa"), "wind.srw")
    with pytest.raises(InputError, match=r"0\.9 kPa in row 6.*look like atm.*row of units$"):
        inspected(wind)
