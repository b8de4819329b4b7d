import numpy as np
import pytest
from resource_samples import clear_weather, series_of, warnings_of

from sunfirm import InputError
from sunfirm.components.pv.spec import Pv
from sunfirm.core.weather import WindResource
from sunfirm.site.physics.air import wet_bulb_c
from sunfirm.site.physics.pv import cell_temperature_c
from sunfirm.site.physics.sun import locate_sun
from sunfirm.site.physics.wind import density_at_hub_kg_m3

AT_THE_HUB = {"hub_height_m": 10, "air_density": False, "losses": 0}


def pv_of(weather, **keys):
    return series_of(weather, assumptions="none", pv={"temperature_coefficient_per_k": 0} | keys)


def wind_at(speed, resource=None, **keys):
    weather = clear_weather(wind_speed_m_s=speed)
    return series_of(weather, resource, wind=AT_THE_HUB | keys)["wind_mw_per_mw"][0]


def wind_file(*by_height):
    speed, temp, pressure = ({m: np.full(24, value) for m, value in known.items()} for known in by_height)
    return WindResource(speed_m_s=speed, temp_air_c=temp, pressure_pa=pressure)


def test_a_module_square_to_the_standard_sun_gives_its_rating():
    # At the equinox's noon, latitude 48.2 has the standard air mass of 1.5.
    weather = clear_weather(48.2, minutes=15, dni_w_m2=1000, dhi_w_m2=0, ghi_w_m2=0)
    assert pv_of(weather, tilt_deg=48.2)["pv_mw_per_mwp"][48] == pytest.approx(1, abs=0.002)
    lossy = pv_of(weather, tilt_deg=48.2, losses=0.1, inverter_efficiency=0.9, dc_ac_ratio=1.25)
    assert lossy["pv_dc_mw_per_mwp"][48] == pytest.approx(0.9, abs=0.002)
    assert lossy["pv_mw_per_mwp"][48] == 0.8
    assert lossy["pv_mw_per_mwp"][32] == pytest.approx(0.9 * lossy["pv_dc_mw_per_mwp"][32])


@pytest.mark.parametrize("latitude", [45, -45])
def test_row_shade_by_hand(latitude):
    weather = clear_weather(latitude, minutes=15, dhi_w_m2=0, ghi_w_m2=0)
    # Rows square to a sun 45 degrees high are lit over the pitch times its sine.
    lone, close = (pv_of(weather, tilt_deg=45, ground_coverage_ratio=cover) for cover in (0, 0.9))
    lit = close["pv_mw_per_mwp"][48] / lone["pv_mw_per_mwp"][48]
    assert lit == pytest.approx(np.sqrt(0.5) / 0.9, abs=0.005)


def test_backtracking_lies_flatter_at_dawn_and_changes_nothing_at_noon():
    weather = clear_weather(0, dhi_w_m2=0, ghi_w_m2=0)
    tracker = {"mount": "tracker", "ground_coverage_ratio": 0.4, "max_rotation_deg": 90}
    turning, facing = (pv_of(weather, **tracker, backtracking=on)["pv_mw_per_mwp"] for on in (True, False))
    # Either way the rows catch all the light that falls on the ground; flat glass reflects more of it.
    on_ground = weather.dni_w_m2[7] * locate_sun(weather).up[7] / 1000 / 0.4
    assert facing[7] == pytest.approx(on_ground, rel=0.04)
    assert 0.95 * facing[7] < turning[7] < facing[7]
    assert turning[12] == pytest.approx(facing[12])


def test_the_simple_cell_temperature_solves_zhais_two_equations():
    pv = Pv(
        cell_temperature="simple", noct_c=46, module_efficiency=0.149, temperature_coefficient_per_k=-0.0041
    )
    cell_c = cell_temperature_c(pv, np.array([900.0]), np.array([30.0]), np.array([2.0]))[0]
    efficiency = 0.149 * (1 - 0.0041 * (cell_c - 25))
    assert cell_c == pytest.approx(30 + 26 * 900 / 800 * 9.5 / 13.3 * (1 - efficiency / 0.8))


def test_rows_that_face_the_pole_are_warned_of():
    assert "faces the pole" in warnings_of(clear_weather(-33), pv={"azimuth_deg": 180})
    assert not warnings_of(clear_weather(33), pv={"azimuth_deg": 180})


@pytest.mark.parametrize(
    ("speed", "kw"), [(0, 0), (2.5, 0), (7, 1377), (7.25, 1538), (22.5, 3450), (22.6, 0)]
)
def test_the_v136(speed, kw):
    assert wind_at(speed) == pytest.approx(kw / 3450)


def test_shear_and_losses():
    keys = {"hub_height_m": 160, "shear_exponent": 0.25, "losses": 0.1}
    assert wind_at(3.5, **keys) == pytest.approx(0.9 * 1377 / 3450)


def test_a_wind_file_sets_the_shear_between_its_heights():
    resource = wind_file({25: 4, 100: 9}, {}, {})
    assert wind_at(0, resource, hub_height_m=50) == pytest.approx(851 / 3450)
    assert wind_at(0, resource, hub_height_m=100) == pytest.approx(2854 / 3450)


def test_air_density():
    standard = clear_weather(temp_air_c=15)
    assert density_at_hub_kg_m3(2, standard, None) == pytest.approx(1.225, abs=0.001)
    assert density_at_hub_kg_m3(500, standard, None) == pytest.approx(1.167, abs=0.003)
    # Air of 0.875 ** 3 times the density makes 8 m/s worth 7.
    thin = wind_file({10: 8}, {10: 15}, {10: 101325 * 0.875**3})
    assert wind_at(0, thin, air_density=True) == pytest.approx(1377 / 3450, 1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "0\t0\n4\t0\n8\t1000\n12\t2000\n25\t2000\n26\t0\n30\t0",
        "Maker,Some\nCapacity,2000\nPower curve,\nwindspeed(m/s),power(kW)\n4,0\n8,1000\n12,2000\n25,2000",
        "Wind Speed [m/s];Cp [-];Power [MW]\n4;0,0;0,0\n8;0,45;1,0\n12;0,3;2,0\n25;0,1;2,0",
        "Power,Speed\n0,4\n1000,8\n2000,12\n2000,25",
    ],
)
def test_the_users_curve(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    shares = [wind_at(speed, power_curve=str(tmp_path / "curve.csv")) for speed in (3, 6, 24, 25.5)]
    assert shares == pytest.approx([0, 0.25, 1, 0])


@pytest.mark.parametrize(
    ("tail", "keys", "expected"),
    [
        ("30,0", {}, [1, 0.7, 0.05, 0]),
        ("30,0\n35,0", {"cut_out_m_s": 33}, [1, 0.7, 0.05, 0]),
        ("30,0", {"cut_out_m_s": 25}, [1, 0.7, 0, 0]),
        ("29,50\n30,0", {}, [1, 0.7, 0.05, 0]),
    ],
)
def test_a_curve_keeps_its_ramp_down_to_zero(tmp_path, tail, keys, expected):
    (path := tmp_path / "curve.csv").write_text(f"speed,power\n3,0\n11,500\n20,500\n{tail}")
    shares = [wind_at(speed, power_curve=str(path), **keys) for speed in (20, 23, 29.5, 31)]
    assert shares == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed,power\n4,0\n12,20\n8,10\n25,20", "row 4: the wind speeds must rise"),
        ("speed,power\n4,0\n8,\n12,20\n25,20", "row 3, column 'power': has no value"),
        ("speed km/h,power\n14,0\n30,10\n50,20", "in m/s"),
        ("a,b,c\n4,0,1\n8,10,1\n25,20,1", "a header that names speed and power"),
        ("speed,power\n4,0\n8,0\n25,0", "at least two speeds"),
    ],
)
def test_a_wrong_curve_is_refused(tmp_path, text, message):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(InputError, match=f"wind.power_curve: curve.csv: .*{message}"):
        wind_at(5, power_curve=str(tmp_path / "curve.csv"))


def test_weather_without_wind():
    still = clear_weather(wind_speed_m_s=None)
    assert "no wind speed" in warnings_of(still, pv={})
    with pytest.raises(InputError, match=r"site\.wind"):
        series_of(still, wind={})


def test_wet_bulb_against_psychrometric_tables():
    wet_c = wet_bulb_c(np.array([20, 30, 40, 10.0]), np.array([0.5, 0.3, 0.2, 1.0]), np.full(4, 101325.0))
    assert wet_c == pytest.approx([13.8, 18.0, 22.0, 10.0], abs=0.25)


def test_wind_taken_high_up_cools_cells_and_stows_mirrors_as_the_wind_below_it_does():
    solar = {"pv": {}, "solar_field": {"collector": "sam_tower"}}
    high = {"weather_height_m": 80, "shear_exponent": 1 / 3}  # twice the speed at 10 m
    aloft = series_of(clear_weather(wind_speed_m_s=20), wind=high, **solar)
    below = series_of(clear_weather(wind_speed_m_s=10), **solar)
    assert below["field_kw_per_m2"].any()
    for name in ("pv_mw_per_mwp", "field_kw_per_m2"):
        np.testing.assert_allclose(aloft[name], below[name])
