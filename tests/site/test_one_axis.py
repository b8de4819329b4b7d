import input_samples as samples
import numpy as np
import pandas as pd
import pytest
from input_samples import hours, lines, profiles_of, said, save, sky, table

from sunfirm import InputError, load_scenario
from sunfirm.site.build_profiles import build_profiles, input_files, read_profiles_onto
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.align import lay, resample
from sunfirm.site.files.timing.axis import DAY, Axis, Series, new_year

YEAR = hours("2019-01-01T00:00+01:00", 8760)
DAYS = hours("2019-04-13T00:00+01:00", 96)


def day_of_year(time):
    return time.day_of_year.to_numpy() / 1000


@pytest.fixture(scope="module")
def year_site(tmp_path_factory):
    """PV output that tells the day of the year."""
    return {"profiles": save(tmp_path_factory.mktemp("site"), table(YEAR, pv_mw_per_mwp=day_of_year(YEAR)))}


@pytest.fixture(scope="module")
def weather_year(tmp_path_factory):
    return save(tmp_path_factory.mktemp("weather"), samples.sam(sky(365, start="2019-01-01")))


@pytest.fixture
def days_site(tmp_path):
    return {"profiles": save(tmp_path, table(DAYS, pv_mw_per_mwp=day_of_year(DAYS)), "days.csv")}


def test_one_table_for_everything_gives_exactly_its_values(tmp_path):
    names = ["pv_mw_per_mwp", "wind_mw_per_mw", "field_kw_per_m2", "demand_mw", "price"]
    columns = dict(zip(names, np.random.default_rng(0).random((5, 96)), strict=True))
    file = save(tmp_path, table(DAYS, **columns))
    profiles = profiles_of(
        site={"profiles": file},
        demand={"file": file},
        market={"price": {"file": file}},
        pv={},
        wind={},
        solar_field={},
    )
    np.testing.assert_equal(profiles.series(), columns)
    assert (profiles.time == DAYS).all() and profiles.years == 96 / 8760
    assert profiles.field_design_kw_per_m2 == columns["field_kw_per_m2"].max()


def test_a_component_needs_a_column_or_weather(days_site):
    with pytest.raises(InputError, match="wind needs a column wind_mw_per_mw"):
        profiles_of(site=days_site, pv={}, wind={})


def test_an_own_column_replaces_its_model_and_that_models_companions(days_site, weather_year):
    profiles = profiles_of(site=days_site | {"weather": weather_year}, pv={}, wind={})
    assert set(profiles.series()) == {"pv_mw_per_mwp", "wind_mw_per_mw", "temp_air_c", "temp_wet_bulb_c"}
    np.testing.assert_array_equal(profiles.pv_mw_per_mwp, day_of_year(DAYS))
    np.testing.assert_array_equal(profiles.temp_air_c, sky(365, start="2019-01-01").temp[DAYS])


def test_the_same_hours_in_three_formats_give_the_same_profiles(tmp_path):
    first, *others = (
        profiles_of(site={"weather": save(tmp_path, write(sky()))}, pv={}, solar_field={})
        for write in (samples.epw, samples.tmy3, samples.sam)
    )
    for profiles in others:
        assert (profiles.time == first.time).all()
        np.testing.assert_equal(profiles.series(), first.series())


def test_weather_in_utc_meets_a_local_load_at_noon(tmp_path):
    frame = sky(365, start="2019-01-01")
    in_utc = frame.iloc[np.roll(np.arange(8760), -1)].set_axis(hours("2019-01-01T00:00Z", 8760))
    local = hours("2021-01-01T00:00+01:00", 8760).tz_convert("Europe/Rome")
    load = table(local, "%Y-%m-%d %H:%M", load_mw=frame.temp.to_numpy())
    profiles = profiles_of(
        site={"weather": save(tmp_path, samples.pvgis_csv(in_utc, 0.5), "weather.csv")},
        demand={"file": save(tmp_path, load), "timezone": "Europe/Rome"},
    )
    assert (profiles.time == local).all()
    np.testing.assert_array_equal(profiles.temp_air_c, profiles.demand_mw)


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_leap_year_of_load_keeps_its_energy_and_its_weekdays(tmp_path, year_site, minutes):
    time = hours("2020-01-01T00:00+01:00", 8784 * 60 // minutes, minutes)
    profiles = profiles_of(site=year_site, pv={}, demand={"file": save(tmp_path, table(time, load_mw=1.0))})
    assert profiles.demand_mw.sum() * profiles.step_hours == 8784 and profiles.years == 1
    assert profiles.time[0].day_name() == "Wednesday"
    np.testing.assert_array_equal(profiles.pv_mw_per_mwp[::24][57:61], [0.058, 0.059, 0.059, 0.060])
    assert said(profiles.notes, "28 February is used twice")


def test_a_leap_day_of_weather_is_left_out_of_a_common_year(tmp_path):
    leap = hours("2020-01-01T00:00+01:00", 8784)
    site = {"profiles": save(tmp_path, table(leap, pv_mw_per_mwp=day_of_year(leap)), "site.csv")}
    profiles = profiles_of(site=site, pv={}, demand={"file": save(tmp_path, table(YEAR, load_mw=1.0))})
    np.testing.assert_array_equal(profiles.pv_mw_per_mwp[::24][58:60], [0.059, 0.061])
    assert said(profiles.notes, "29 February is left out")


def test_a_leap_year_of_load_without_its_leap_day_keeps_its_dates(tmp_path, year_site):
    time = hours("2016-01-01T00:00+01:00", 8784)
    time = time[time.day_of_year != 60]
    profiles = profiles_of(site=year_site, demand={"file": save(tmp_path, table(time, load_mw=time.day))})
    assert list(profiles.demand_mw[::24][57:62]) == [27, 28, 28, 1, 2] and profiles.time[0].year == 2016
    assert said(profiles.warnings, "28 February is used twice")


@pytest.mark.parametrize(
    "by_day",
    [
        {"market": {"price": {"tariff": [{"per_mwh": 2, "days": "weekend"}, {"per_mwh": 1}]}}},
        {"heat_demand": {"schedule": [{"mw": 2, "days": "weekend"}, {"mw": 1}]}, "heater": {}},
        {"goal": {"floors": [{"coverage": 0.5, "days": "weekend"}]}},
    ],
)
def test_an_undated_load_takes_its_weekdays_from_its_stated_year(tmp_path, year_site, by_day):
    weekend = hours("2021-01-01", 8760).day_of_week > 4
    demand = {"file": save(tmp_path, lines(["load_mw"], map(str, 1 + weekend)))}
    assert said(profiles_of(site=year_site, demand=demand, **by_day).warnings, "a Tuesday", "demand.year")
    profiles = profiles_of(site=year_site, demand=demand | {"year": 2021}, **by_day)
    np.testing.assert_array_equal(profiles.demand_mw, 1 + (profiles.time.day_of_week > 4))
    assert not said(profiles.warnings, "demand.year")


def test_an_undated_load_and_a_leap_year(tmp_path, year_site):
    demand = {"file": save(tmp_path, lines(["load_mw"], map(str, YEAR.day))), "year": 2024}
    assert list(profiles_of(site=year_site, demand=demand).demand_mw[::24][57:62]) == [27, 28, 28, 1, 2]
    with pytest.raises(InputError, match="2023 is not a leap year"):
        profiles_of(site=year_site, demand={"file": save(tmp_path, "5\n" * 8784), "year": 2023})


def test_a_regular_block_is_no_outlier_but_a_lone_spike_is(tmp_path, year_site):
    load = np.where((YEAR.hour == 9) & (YEAR.day_of_week == 2), 50.0, 5.0)
    for warns in (False, True):
        profiles = profiles_of(site=year_site, demand={"file": save(tmp_path, table(YEAR, load_mw=load))})
        assert said(profiles.warnings, "1 values are far") == said(profiles.warnings, "are far") == warns
        load[1000] = 50


def test_fine_weather_sets_the_step_and_hourly_prices_hold_through_it(tmp_path):
    frame = sky(2, minutes=10)
    price = {"file": save(tmp_path, table(frame.index[::6], price=np.arange(48.0) + 10))}
    site = {"weather": save(tmp_path, samples.plain_weather(frame), "weather.csv")}
    fine = profiles_of(site=site, pv={}, market={"price": price})
    assert round(2 / fine.step_hours) == 12
    np.testing.assert_array_equal(fine.price, np.repeat(np.arange(48) + 10, 6))
    hourly = profiles_of(site=site | {"step_minutes": 60}, pv={})
    np.testing.assert_allclose(hourly.pv_mw_per_mwp, fine.pv_mw_per_mwp.reshape(48, 6).mean(axis=1))


def test_a_year_is_chosen_from_a_longer_series(tmp_path, year_site):
    time = hours("2015-07-01T00:00+01:00", 3 * 8760)
    demand = {"file": save(tmp_path, table(time, load_mw=time.year))}
    assert set(profiles_of(site=year_site, demand=demand | {"year": 2016}).demand_mw) == {2016}
    latest = profiles_of(site=year_site, demand=demand)
    assert set(latest.demand_mw) == {2017} and said(latest.warnings, "demand.year")
    with pytest.raises(InputError, match=r"from 2015-07-01.*demand\.year"):
        profiles_of(site=year_site, demand=demand | {"year": 2015})


def test_twelve_months_from_july_lead_the_axis(tmp_path, year_site):
    time = hours("2021-07-01T00:00+01:00", 8760)
    profiles = profiles_of(site=year_site, pv={}, demand={"file": save(tmp_path, table(time, load_mw=1.0))})
    assert (profiles.time == time).all()
    np.testing.assert_array_equal(profiles.pv_mw_per_mwp, day_of_year(time))


def test_a_load_that_is_too_short_is_refused_by_date(tmp_path, year_site):
    with pytest.raises(InputError, match="from 2019-01-01 00:00 to 2019-06-16 16:00"):
        profiles_of(site=year_site, demand={"file": save(tmp_path, table(YEAR[:4000], load_mw=1.0))})


def test_a_few_days_take_their_dates_from_a_load_of_another_year(tmp_path, days_site):
    for time in (hours("2021-01-01T00:00+01:00", 8760), hours("2021-04-10T00:00+01:00", 240)):
        demand = {"file": save(tmp_path, table(time, load_mw=day_of_year(time)))}
        profiles = profiles_of(site=days_site, pv={}, demand=demand)
        assert profiles.time[0] == pd.Timestamp("2021-04-13T00:00+01:00")
        np.testing.assert_array_equal(profiles.demand_mw, profiles.pv_mw_per_mwp)


def test_bare_columns_by_year_or_step_by_step(tmp_path, days_site):
    for values, first in ((np.arange(8760), 102 * 24), (np.arange(96), 0)):
        price = {"file": save(tmp_path, lines([], map(str, values)))}
        np.testing.assert_array_equal(
            profiles_of(site=days_site, market={"price": price}).price, first + np.arange(96)
        )
    with pytest.raises(InputError, match="100 values and no dates"):
        profiles_of(site=days_site, demand={"file": save(tmp_path, "5\n" * 100)})


@pytest.mark.parametrize(("count", "megawatts"), [(96, 0.25), (8760, 0.25), (17520, 0.5), (35040, 1.0)])
def test_a_bare_column_of_energy_is_spread_over_its_step(tmp_path, days_site, count, megawatts):
    demand = {"file": save(tmp_path, "load_kWh\n" + "250\n" * count)}
    np.testing.assert_allclose(profiles_of(site=days_site, demand=demand).demand_mw, megawatts)


@pytest.mark.parametrize(("count", "megawatts"), [(96, 0.25), (384, 1.0)])
def test_a_bare_column_of_energy_taken_step_by_step(tmp_path, days_site, count, megawatts):
    demand = {"file": save(tmp_path, "250\n" * count), "unit": "kWh"}
    profiles = profiles_of(site=days_site | {"step_minutes": 15}, demand=demand)
    np.testing.assert_allclose(profiles.demand_mw, megawatts)


@pytest.mark.parametrize(
    ("unit", "currency", "warns"),
    [("$/MWh", "EUR", True), ("$/MWh", "AUD", False), ("DKK/MWh", "EUR", True), ("€/MWh", "EUR", False)],
)
def test_a_price_in_other_money_is_warned_of(tmp_path, days_site, unit, currency, warns):
    price = {"file": save(tmp_path, table(DAYS, **{f"price [{unit}]": 40.0 + DAYS.hour}))}
    profiles = profiles_of(site=days_site, market={"price": price}, finance={"currency": currency})
    assert bool(said(profiles.warnings, "nothing is converted")) == warns


def test_hundredths_of_an_unknown_money_are_warned_of(tmp_path, days_site):
    price = {"file": save(tmp_path, table(DAYS, **{"Rp./kWh": 10.0 + DAYS.hour / 10}))}
    assert said(profiles_of(site=days_site, market={"price": price}).warnings, "hundredths")
    stated = profiles_of(site=days_site, market={"price": price | {"unit": "ct/kWh"}})
    assert stated.price[0] == pytest.approx(100) and not said(stated.warnings, "hundredths")


def test_a_meters_running_total_is_warned_of(tmp_path, year_site):
    used_kwh = 500.0 + YEAR.hour.to_numpy()
    for values, warns in ((used_kwh, False), (used_kwh.cumsum(), True)):
        profiles = profiles_of(site=year_site, demand={"file": save(tmp_path, table(YEAR, load_kwh=values))})
        assert bool(said(profiles.warnings, "running total")) == warns


def test_load_is_scaled_by_peak_or_by_yearly_energy(tmp_path, days_site):
    demand = {"file": save(tmp_path, table(DAYS, load=1.0 + np.arange(96) % 2 * 2))}
    assert set(profiles_of(site=days_site, demand=demand | {"peak_mw": 30}).demand_mw) == {10, 30}
    scaled = profiles_of(site=days_site, demand=demand | {"annual_mwh": 87600})
    np.testing.assert_allclose(scaled.demand_mw[:2], [5, 15])
    assert said(profiles_of(site=days_site, demand=demand).warnings, "read as MW")


@pytest.mark.parametrize("mark", [9999, -9900, "N/A", "-", ""])
def test_gaps_in_a_load(tmp_path, days_site, mark):
    values = np.array(10.0 + DAYS.hour, dtype=object)
    values[[5, 34, 35, 36, 37, 38]] = mark
    profiles = profiles_of(site=days_site, demand={"file": save(tmp_path, table(DAYS, load_mw=values))})
    np.testing.assert_allclose(profiles.demand_mw, 10 + DAYS.hour)
    assert said(profiles.warnings, "filled 6 ", "2 gaps")
    values[48:72] = mark
    demand = {"file": save(tmp_path, table(DAYS, load_mw=values))}
    with pytest.raises(InputError, match=r"2019-04-15 00:00 to 2019-04-16 00:00.*demand\.max_gap_hours"):
        profiles_of(site=days_site, demand=demand)
    np.testing.assert_allclose(
        profiles_of(site=days_site, demand=demand | {"max_gap_hours": 24}).demand_mw, 10 + DAYS.hour
    )


def test_a_load_in_unmarked_utc_far_from_greenwich_is_refused(tmp_path):
    local = hours("2019-01-01T00:00-08:00", 960)
    site = {"profiles": save(tmp_path, table(local, temp_air_c=local.hour), "site.csv")}
    load = 30 - 10 * np.cos((local.hour.to_numpy() - 4) * np.pi / 12)
    demand = {"file": save(tmp_path, table(local.tz_convert("UTC"), "%Y-%m-%d %H:%M", load_mw=load))}
    with pytest.raises(InputError, match=r"demand\.timezone to UTC"):
        profiles_of(site=site, demand=demand)
    np.testing.assert_array_equal(profiles_of(site=site, demand=demand | {"timezone": "UTC"}).demand_mw, load)


def test_a_tariff_follows_the_local_clock_weekday_and_month(year_site):
    tariff = [
        {"per_mwh": 200, "from_hour": 17.5, "to_hour": 20, "days": "weekdays", "months": [7]},
        {"per_mwh": 20, "from_hour": 22, "to_hour": 6},
        {"per_mwh": 100},
    ]
    profiles = profiles_of(site=year_site, market={"price": {"tariff": tariff, "timezone": "Europe/Rome"}})
    price = pd.Series(profiles.price, profiles.time.tz_convert("Europe/Rome"))
    assert list(price["2019-07-05 16:00":"2019-07-05 22:00"]) == [100, 150, 200, 200, 100, 100, 20]
    assert list(price[["2019-07-06 18:00", "2019-01-04 18:00", "2019-01-04 05:00"]]) == [100, 100, 20]
    with pytest.raises(InputError, match="no period covers Tuesday 01 January at 06:00"):
        profiles_of(site=year_site, market={"price": {"tariff": tariff[:2]}})
    assert set(profiles_of(site=year_site, market={"price": -5}).price) == {-5}


def test_several_weather_years_and_back_in_as_profiles(tmp_path, weather_year):
    warmer = sky(365, start="2019-01-01").assign(temp=lambda frame: frame.temp + 5)
    scenario = {
        "site": {"weather": [weather_year, save(tmp_path, samples.sam(warmer), "warm.csv")]},
        "demand": {"file": save(tmp_path, table(YEAR, load=1.0 + (YEAR.day_of_week > 4))), "peak_mw": 2},
        "market": {"price": {"tariff": [{"per_mwh": 2, "days": "weekend"}, {"per_mwh": 1}]}},
        "pv": {},
        "solar_field": {},
    }
    first = profiles_of(**scenario)
    assert first.years == 2 and list(np.bincount(first.year_of_step)) == [8760, 8784]
    np.testing.assert_allclose(first.temp_air_c[-100:], first.temp_air_c[8660:8760] + 5)
    np.testing.assert_array_equal(first.price, first.demand_mw)
    saved = save(tmp_path, table(first.time, **first.series()), "profiles.csv")
    again = profiles_of(**scenario | {"site": {"profiles": saved}})
    np.testing.assert_equal(again.series(), first.series())
    assert (again.time == first.time).all() and (again.year_of_step == first.year_of_step).all()


def test_a_forecast_is_read_onto_the_axis_and_the_files_are_listed(tmp_path, days_site):
    file = save(tmp_path, table(DAYS, load=1.0))
    scenario = load_scenario({"site": days_site, "pv": {}, "demand": {"file": [file, file]}})
    assert [path.name for path in input_files(scenario)] == ["days.csv", "file.csv"]
    time = hours("2019-04-12T23:00Z", 192, 30)
    save(tmp_path, table(time, pv_mw_per_mwp=np.tile([0.25, 0.75], 96), price=7.0), "forecast.csv")
    forecast = read_profiles_onto(tmp_path / "forecast.csv", build_profiles(scenario), scenario)
    np.testing.assert_equal(forecast.series(), {"pv_mw_per_mwp": np.full(96, 0.5), "price": np.full(96, 7.0)})


def test_profiles_in_the_wrong_unit_are_refused(tmp_path):
    with pytest.raises(InputError, match="row 2: field_kw_per_m2 is 650"):
        profiles_of(site={"profiles": save(tmp_path, table(DAYS, field_kw_per_m2=650))}, solar_field={})


STEPS = [300, 600, 900, 1200, 1800, 2700, 3600, 7200, 10800]


@pytest.mark.parametrize("seed", range(30))
def test_resampling_matches_the_mean_of_single_minutes(seed):
    random = np.random.default_rng(seed)
    own_step, step = map(int, random.choice(STEPS, 2))
    values = random.random(3 * DAY // own_step) * random.integers(0, 2, 3 * DAY // own_step)
    start = int(random.integers(0, 1440))
    axis = Axis(start=60 * start, step=step, count=DAY // step, offset=0)
    minutes = np.repeat(values, own_step // 60)[start : start + 1440]
    means = resample(Series(start=0, step=own_step, values=values, offset=0), axis)
    np.testing.assert_allclose(means, minutes.reshape(axis.count, -1).mean(axis=1), atol=1e-12)
    assert means.min() >= 0


@pytest.mark.parametrize("seed", range(20))
def test_a_year_keeps_its_energy_in_any_other_year_zone_and_step(seed):
    random = np.random.default_rng(seed)
    own_step, step = map(int, random.choice(STEPS[2:], 2))
    own_offset, offset = map(int, random.integers(-24, 28, 2) * 1800)
    own_year, year = map(int, random.choice([[2017, 2018, 2022], [2016, 2020, 2024]][seed % 2], 2))
    seconds = (365 + seed % 2) * DAY
    values = random.random(seconds // own_step)
    series = Series(start=new_year(own_year, own_offset), step=own_step, values=values, offset=own_offset)
    laid = lay(
        [series], Axis(start=new_year(year, offset), step=step, count=seconds // step, offset=offset), Log()
    )
    assert laid.sum() * step == pytest.approx(values.sum() * own_step, rel=1e-10)
