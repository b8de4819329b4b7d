import input_samples as samples
import numpy as np
import pandas as pd
import pvlib
import pytest
from input_samples import HOUR, said, save, sky, weather_of

from sunfirm import InputError
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.weather.site_weather import local_path, read_winds

WRITERS = {
    "epw": samples.epw,
    "tmy3": samples.tmy3,
    "tmy3 with 00:00": lambda frame: samples.tmy3(frame, midnight="00:00"),
    "tmy2": samples.tmy2,
    "old sam": samples.sam,
    "nsrdb": lambda frame: samples.sam(frame, minute=30),
    "pvgis csv": lambda frame: samples.pvgis_csv(frame, 0.5),
    "pvgis json": samples.pvgis_json,
    "pvgis epw": lambda frame: samples.pvgis_epw(frame, "Irradiance Time Offset (h):-0.5"),
    "open-meteo csv": samples.open_meteo_csv,
    "open-meteo json": samples.open_meteo_json,
    "plain": samples.plain_weather,
}


def minutes_to_sun(weather, frame):
    return (weather.sun_time[0] - frame.index[0]).total_seconds() / 60


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_hours_and_values(tmp_path, name):
    frame = sky()
    weather, log = weather_of(tmp_path, WRITERS[name](frame))
    assert (weather.time == frame.index).all()
    assert (weather.sun_time == frame.index + HOUR / 2).all()
    assert (weather.latitude, weather.longitude, weather.local_offset_hours) == (37, 15, 1)
    read = [weather.dni_w_m2, weather.ghi_w_m2, weather.dhi_w_m2, weather.temp_air_c, weather.wind_speed_m_s]
    np.testing.assert_allclose(np.transpose(read), frame[["dni", "ghi", "dhi", "temp", "wind"]])
    assert log.warnings == []


def test_pressure_and_humidity_come_in_one_unit(tmp_path):
    for name in ("epw", "tmy3", "tmy2", "old sam", "pvgis csv"):
        weather, _ = weather_of(tmp_path, WRITERS[name](sky(2)))
        assert (weather.pressure_pa[0], weather.relative_humidity[0], weather.albedo) == (1e5, 0.6, None)


@pytest.mark.parametrize(("name", "reader"), [("723170TYA.CSV", "read_tmy3"), ("12839.tm2", "read_tmy2")])
def test_real_typical_years_agree_with_pvlib(tmp_path, name, reader):
    path = local_path(f"pvlib:{name}")
    expected = getattr(pvlib.iotools, reader)(str(path))[0].rename(columns=str.lower)
    weather, log = weather_of(tmp_path, path.read_bytes())
    np.testing.assert_array_equal(weather.dni_w_m2, expected["dni"])
    assert weather.time[0].isoformat() == "2019-01-01T00:00:00-05:00"
    assert weather.typical and not log.warnings


def test_an_epw_with_four_records_an_hour(tmp_path):
    frame = sky(minutes=15)
    weather, log = weather_of(tmp_path, samples.epw(frame))
    assert (weather.time == frame.index).all() and minutes_to_sun(weather, frame) == 7.5
    assert not log.warnings


@pytest.mark.parametrize("write", [samples.pvgis_csv, samples.pvgis_epw])
def test_pvgis_without_its_offset_has_it_found_from_the_sun(tmp_path, write):
    frame = sky(sun_minutes=10)
    weather, _ = weather_of(tmp_path, write(frame))
    assert (weather.time == frame.index).all()
    assert minutes_to_sun(weather, frame) == pytest.approx(10, abs=1)


@pytest.mark.parametrize("late_minutes", [80, -60, 180, -480])
def test_mistimed_weather_is_shifted_and_reported(tmp_path, late_minutes):
    frame = sky(sun_minutes=30 + late_minutes)
    weather, log = weather_of(tmp_path, samples.epw(frame))
    assert minutes_to_sun(weather, frame) == pytest.approx(30 + late_minutes, abs=1)
    assert (weather.time == weather.sun_time.floor("h")).all()
    assert said(log.warnings, "site.time_shift_minutes")


def test_a_shift_is_found_from_two_columns_alone(tmp_path):
    frame = sky(sun_minutes=90)
    weather, _ = weather_of(tmp_path, samples.sam(frame, columns="Beam,Diffuse"))
    assert minutes_to_sun(weather, frame) == 90


@pytest.mark.parametrize("shift", [0, 45])
def test_a_stated_shift_overrides_the_sun(tmp_path, shift):
    frame = sky(sun_minutes=110)
    weather, _ = weather_of(tmp_path, samples.epw(frame), time_shift_minutes=shift)
    assert minutes_to_sun(weather, frame) == 30 + shift


def test_timestamps_are_kept_where_the_two_timing_tests_disagree(tmp_path):
    frame = sky().copy()
    frame["dni"] = ((frame.ghi - frame.dhi) / np.sin(np.radians(sky(sun_minutes=0).height)).clip(0.3)).round()
    weather, log = weather_of(tmp_path, samples.epw(frame.assign(dni=frame.dni.clip(0, 1100))))
    assert minutes_to_sun(weather, frame) == 30
    assert said(log.warnings, "in doubt")


@pytest.mark.parametrize(
    ("columns", "absent"), [("Beam,Diffuse", "ghi"), ("GHI,DHI", "dni"), ("GHI,DNI", "dhi")]
)
def test_a_missing_irradiance_is_derived(tmp_path, columns, absent):
    weather, log = weather_of(tmp_path, samples.sam(sky(), columns=columns))
    assert getattr(weather, f"{absent}_w_m2").sum() == pytest.approx(sky()[absent].sum(), rel=0.01)
    assert said(log.warnings, f"no {absent.upper()}", "derived")


def test_ghi_alone_is_split_with_a_warning(tmp_path):
    weather, log = weather_of(tmp_path, samples.sam(sky(), columns="GHI"))
    beam = weather.dni_w_m2 * np.sin(np.radians(sky().height))
    np.testing.assert_allclose(beam + weather.dhi_w_m2, sky().ghi, atol=1)
    assert said(log.warnings, "only GHI")


def test_pvgis_hourly_gives_dni_on_the_level_and_is_refused_on_a_slope(tmp_path):
    weather, _ = weather_of(tmp_path, samples.pvgis_hourly(sky()))
    assert weather.dni_w_m2.sum() == pytest.approx(sky().dni.sum(), rel=0.01)
    with pytest.raises(InputError, match="slope of 0"):
        weather_of(tmp_path, samples.pvgis_hourly(sky(), slope=30))


def test_months_from_several_years_make_one_year(tmp_path):
    frame = sky(365, start="2019-01-01")
    text = samples.tmy3(frame, midnight="00:00").replace("02/28/2019", "02/28/1988")
    text = text.replace("03/01/2019,00:00", "02/29/1988,00:00").replace("07/04/2019", "07/04/1976")
    weather, _ = weather_of(tmp_path, text)
    assert (weather.time == frame.index).all() and weather.typical


def test_a_leap_year_without_its_leap_day_keeps_its_values(tmp_path):
    frame = sky(20, start="2019-02-20")
    weather, _ = weather_of(tmp_path, samples.sam(frame).replace("\n2019,", "\n2020,"))
    np.testing.assert_array_equal(weather.ghi_w_m2, frame.ghi)


def test_a_year_is_chosen_from_several(tmp_path):
    frame = sky(731, minutes=180, start="2019-01-01")
    weather, _ = weather_of(tmp_path, samples.plain_weather(frame), year=2020)
    assert (weather.time == frame.loc["2020"].index).all()
    np.testing.assert_array_equal(weather.dni_w_m2, frame.dni.loc["2020"])
    with pytest.raises(InputError, match=r"site\.year: 2021.*2019 to 2020"):
        weather_of(tmp_path, samples.plain_weather(frame), year=2021)


def test_weather_on_a_summer_clock(tmp_path):
    frame = sky(20, start="2019-03-20")
    text = samples.plain_weather(frame.tz_convert("Europe/Rome")).replace("+01:00", "").replace("+02:00", "")
    weather, _ = weather_of(tmp_path, text, timezone="Europe/Rome")
    assert (weather.time == frame.index).all()


def test_own_columns_and_units(tmp_path):
    frame = sky()
    odd = frame.assign(dni=frame.dni / 1000, ghi=frame.ghi * 3600, temp=frame.temp * 1.8 + 32)
    text = samples.plain_weather(odd, "time,Summe [J/m²],Direkt,dhi,temperature (°F),Wind")
    with pytest.raises(InputError, match=r"site\.columns"):
        weather_of(tmp_path, text)
    keys = {"columns": {"ghi": "Summe", "dni": "Direkt"}}
    with pytest.raises(InputError, match=r"site\.units\.dni"):
        weather_of(tmp_path, text, **keys)
    weather, _ = weather_of(tmp_path, text, **keys, units={"dni": "kW/m2", "wind_speed": "knots"})
    read = [weather.dni_w_m2, weather.ghi_w_m2, weather.temp_air_c, weather.wind_speed_m_s * 3600 / 1852]
    np.testing.assert_allclose(np.transpose(read), frame[["dni", "ghi", "temp", "wind"]])


def test_a_table_without_a_place_asks_for_one(tmp_path):
    text = samples.plain_weather(sky()).split("\n", 2)[2]
    with pytest.raises(InputError, match=r"site\.latitude"):
        weather_of(tmp_path, text)
    assert weather_of(tmp_path, text, latitude=37, longitude=15)[0].latitude == 37


@pytest.mark.parametrize("mark", ["9999", "-9900", "N/A", "-", ""])
def test_short_gaps_are_filled_and_long_ones_refused_by_date(tmp_path, mark):
    frame = sky().astype(object)
    frame.loc[frame.index[[11, 12]], "dni"] = mark
    weather, log = weather_of(tmp_path, samples.epw(frame))
    np.testing.assert_allclose(
        weather.dni_w_m2[10:14], np.linspace(sky().dni.iloc[10], sky().dni.iloc[13], 4)
    )
    assert said(log.warnings, "filled 2 ", "dni")
    frame.loc[frame.index[48:96], "dni"] = mark
    with pytest.raises(InputError, match="2019-03-03 00:00 to 2019-03-05 00:00"):
        weather_of(tmp_path, samples.epw(frame))


def test_blank_nights_are_zero(tmp_path):
    frame = sky().astype(object)
    frame.loc[sky().ghi == 0, ["ghi", "dni", "dhi"]] = ""
    np.testing.assert_allclose(weather_of(tmp_path, samples.sam(frame))[0].ghi_w_m2, sky().ghi, atol=20)


def test_impossible_and_constant_values_are_reported(tmp_path):
    frame = sky().assign(wind=6.7)
    frame.loc[frame.index[12], "dni"] = 2500
    weather, log = weather_of(tmp_path, samples.epw(frame))
    assert weather.dni_w_m2.max() < 1000
    assert said(log.warnings, "physical limits", "row 21") and said(log.warnings, "wind", "constant")


def test_scaling_meets_the_yearly_figures_and_keeps_ghi_the_sum_of_its_parts(tmp_path):
    frame = sky(365, start="2019-01-01")
    scale = {"dni_kwh_m2": 2000, "ghi_kwh_m2": 1700, "wind_speed_m_s": 4.5}
    weather, log = weather_of(tmp_path, samples.sam(frame), scale=scale)
    assert (weather.dni_w_m2.sum(), weather.ghi_w_m2.sum()) == pytest.approx((2e6, 1.7e6))
    assert weather.wind_speed_m_s.mean() == pytest.approx(4.5)
    beam = weather.dni_w_m2 * np.sin(np.radians(frame.height))
    np.testing.assert_allclose(beam + weather.dhi_w_m2, weather.ghi_w_m2, atol=1)
    assert said(log.notes, "DNI is scaled", "2,000")
    with pytest.raises(InputError, match="cannot be met"):
        weather_of(tmp_path, samples.sam(frame), scale={"dni_kwh_m2": 2000, "ghi_kwh_m2": 500})


def test_a_wind_file_lands_on_local_time_at_the_weathers_step(tmp_path):
    weather, _ = weather_of(tmp_path, samples.pvgis_csv(sky(2, minutes=30), 0.25))
    site = Site(weather="any", wind=save(tmp_path, samples.srw(np.arange(8760) % 24)))
    (wind,) = read_winds(site, [weather], Log())
    local_hour = weather.time.tz_convert(pd.Timestamp("2019-01-01T00:00+01:00").tz).hour
    np.testing.assert_array_equal(wind.speed_m_s[80], local_hour)
    np.testing.assert_array_equal(wind.speed_m_s[120], local_hour + 1)
    assert wind.pressure_pa[80][0] == pytest.approx(0.9 * 101325)


def test_a_level_beam_and_a_wind_in_other_units_are_warned_of(tmp_path):
    frame = sky(30)
    assert not weather_of(tmp_path, samples.plain_weather(frame))[1].warnings
    odd = frame.assign(dni=frame["ghi"] - frame["dhi"], wind=3.6 * frame["wind"])
    warnings = weather_of(tmp_path, samples.plain_weather(odd))[1].warnings
    assert said(warnings, "level plane") and said(warnings, "site.units.wind_speed")
