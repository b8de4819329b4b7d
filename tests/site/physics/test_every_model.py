from dataclasses import fields, replace

import numpy as np
import pytest
from resource_samples import clear_weather, cloudy_year, hourly_means, scenario_with, series_of, warnings_of

from sunfirm import InputError, load_scenario
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.site.physics.sun import cut_steps, locate_sun

MODELS = {name: {"solar_field": {"collector": name}} for name in COLLECTORS} | {
    "fixed": {"pv": {}},
    "tracker": {"pv": {"mount": "tracker"}},
}
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def output(weather, model):
    return series_of(weather, **model)["pv_mw_per_mwp" if "pv" in model else "field_kw_per_m2"]


@pytest.fixture(scope="module")
def half_hours():
    return cloudy_year(30)


@every_model
def test_half_hours_and_their_hourly_means_give_the_same_year(model, half_hours):
    yearly = output(half_hours, model).sum() / 2
    assert output(hourly_means(half_hours), model).sum() == pytest.approx(yearly, rel=0.015)


@every_model
def test_any_step_gives_the_same_clear_days(model):
    means = [output(clear_weather(days=3, minutes=minutes), model).mean() for minutes in (1, 10, 20, 60)]
    assert means == pytest.approx(
        [means[0]] * 4, rel=0.02
    )  # like days do not average out the moment of stowing


@every_model
@pytest.mark.parametrize(("north", "south"), [("2021-12-20", "2021-06-20"), ("2021-06-20", "2021-12-20")])
def test_a_southern_site_mirrors_a_northern_one(model, north, south):
    northern = clear_weather(35, north, days=2)
    southern = clear_weather(-35, south, days=2)
    # The sun runs some four minutes earlier in December than in June; shift the site to make up for it.
    southern = replace(southern, longitude=0.95 if south < north else -0.95)
    light = {key: getattr(northern, key) for key in ("dni_w_m2", "dhi_w_m2", "ghi_w_m2")}
    assert output(replace(southern, **light), model) == pytest.approx(output(northern, model), abs=0.008)


@every_model
@pytest.mark.parametrize("latitude", [-90, -66, 0, 23.4, 70])
def test_output_is_bounded_at_any_latitude(model, latitude):
    for start in ("2021-06-20", "2021-12-20"):
        weather = clear_weather(latitude, start, days=2)
        for values in series_of(weather, **model).values():
            assert (values >= 0).all()
        assert 1000 * output(weather, model).sum() <= (weather.dni_w_m2 + weather.dhi_w_m2).sum()


@every_model
def test_no_light_gives_exactly_nothing(model):
    assert not output(clear_weather(dni_w_m2=0, dhi_w_m2=0, ghi_w_m2=0, temp_air_c=45), model).any()


@pytest.mark.parametrize("name", ["sam_trough", "sam_tower"])
def test_a_storm_stows_the_field(name):
    assert not output(clear_weather(wind_speed_m_s=26), MODELS[name]).any()


def test_the_sun_within_a_step_is_where_pvlib_puts_it():
    hours = clear_weather(-33, "2021-10-05")
    turned, located = (
        cut_steps(hours, locate_sun(hours)).sun,
        locate_sun(clear_weather(-33, "2021-10-05", minutes=15)),
    )
    risen = located.up > 0.14
    assert turned.zenith_deg[risen] == pytest.approx(located.zenith_deg[risen], abs=0.2)
    assert turned.azimuth_deg[risen] == pytest.approx(located.azimuth_deg[risen], abs=0.2)


def changed(key, value):
    special = {"axis_azimuth_deg": 90, "stow_wind_m_s": 1, "max_flow": 1, "stow_elevation_deg": 30}
    special |= {"startup_hours": 2, "cooldown_hours": 30}
    if key in special:
        return special[key]
    if key.endswith("_modifier"):
        return [[0, 1], [90, 0]]
    if isinstance(value, tuple):
        return [value[0] + 0.1, *value[1:]]
    return value + 1 if isinstance(value, int) else 0.97 * value if value else 0.3


@pytest.mark.parametrize("name", ["sam_trough", "sam_fresnel", "sam_tower"])
def test_every_figure_of_a_collector_moves_some_output(name):
    dni = np.tile([1150.0, 1150, 1150, 0, 400, 240, 260, 300, 1150, 1150, 1150, 1150], 16)
    dni[40:56] = 1350
    weather = clear_weather(10, "2021-12-20", days=2, minutes=15, dni_w_m2=dni)
    before = series_of(weather, **MODELS[name])
    idle = {"efficiency_table", "cooldown_hours"} if name == "sam_fresnel" else {"efficiency_table"}
    for key in {field.name for field in fields(COLLECTORS[name])} - idle:
        value = changed(key, getattr(COLLECTORS[name], key))
        after = series_of(weather, solar_field={"collector": name, key: value})
        assert any((after[series] != before[series]).any() for series in before), key


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"solar_field": {"collector": "sam_tower", "row_spacing_m": 15}}, "no use for row_spacing_m"),
        ({"solar_field": {"collector": "dish"}}, "sam_tower"),
        ({"solar_field": {"outlet_c": 200}}, "must be below outlet_c"),
        ({"solar_field": {"freeze_protection_c": 295}}, "freeze_protection_c <= inlet_c"),
        ({"solar_field": {"optical_efficiency": 65}}, "write 0.65"),
        ({"solar_field": {"transversal_modifier": [[0, 1], [60, 0.5]]}}, "from 0 to 90"),
        ({"solar_field": {"collector": "sam_trough", "row_spacing_m": 4}}, "less than aperture_width_m"),
        ({"pv": {"mount": "tracker", "tilt_deg": 20}}, "no use for tilt_deg"),
        ({"solar_field": {"cooldown_hours": 2}}, "no effect without"),
        ({"pv": {"backtracking": True}}, "no use for backtracking"),
        ({"pv": {"temperature_coefficient_per_k": -0.37}}, "pv.temperature_coefficient_per_k"),
        ({"wind": {"power_curve": "absent.csv"}}, "there is no file"),
    ],
)
def test_wrong_keys_are_named(sections, message):
    with pytest.raises(InputError, match=message):
        scenario_with(**sections)


def test_without_assumptions_the_field_has_no_auxiliary_loads():
    assert set(series_of(clear_weather(), assumptions="none", solar_field={})) == {
        "field_kw_per_m2",
        "temp_air_c",
    }


@pytest.mark.parametrize("name", COLLECTORS)
def test_the_default_plant_fits_each_collector_and_loads_again(name):
    plant = {"solar_field": {"collector": name}, "thermal_storage": {}, "power_block": {}}
    assert not warnings_of(clear_weather(), **plant)
    scenario = scenario_with(**plant, pv={}, wind={}, heater={}, battery={})
    assert scenario.solar_field.capex_per_m2 > 0
    assert load_scenario(scenario.model_dump(mode="json")) == scenario


def test_a_field_too_cool_or_too_small_for_its_model_is_warned_of():
    warnings = warnings_of(clear_weather(), solar_field={"outlet_c": 400}, thermal_storage={}, power_block={})
    assert "too cool for the power block" in warnings
    assert "hot_c is 550" in warnings
    assert "efficiency_table" in warnings_of(
        clear_weather(), solar_field={"collector": "sam_tower", "area_m2": 5e4}
    )
