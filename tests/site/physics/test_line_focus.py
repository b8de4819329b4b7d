from dataclasses import replace

import numpy as np
import pytest
from resource_samples import clear_weather, scenario_with, series_of

from sunfirm import InputError
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.site.cautions import cautions
from sunfirm.site.physics.line_focus import balance_heat, design_heat_w_m2, fresnel_modifier, trough_modifier
from sunfirm.site.unit_output import field_design_kw_per_m2

# Absorbs 600 W/m2 at the design point, loses 20 at any temperature, and stores 1 Wh/m2K.
PLAIN = replace(
    COLLECTORS["sam_trough"],
    optical_efficiency=0.6,
    cleanliness=1.0,
    design_dni_w_m2=1000.0,
    aperture_width_m=5.0,
    receiver_loss_w_per_m=(100.0,),
    receiver_loss_per_dni_m=(0.0,),
    piping_loss_w_per_m2=(0.0,),
    heat_capacity_kj_per_m2_k=3.6,
    freeze_protection_c=300.0,
    inlet_c=300.0,
    startup_c=400.0,
    outlet_c=400.0,
)


def modifier(function, name, across_deg, incidence_deg):
    return function(COLLECTORS[name], np.array([across_deg]), np.array([incidence_deg]))[0]


def test_trough_optics_by_hand():
    assert modifier(trough_modifier, "sam_trough", 0, 0) == 1
    # Rows 2.5 widths apart are half in shade where the cosine is 0.2.
    assert modifier(trough_modifier, "sam_trough", np.degrees(np.arccos(0.2)), 0) == pytest.approx(0.5)
    # At 45 degrees, light misses 2.15 m at the end of the 460 m row and all three gaps of 1 m.
    incidence = 0.70711 + 0.0327 * 0.7854 - 0.1351 * 0.7854**2
    assert modifier(trough_modifier, "sam_trough", 0, 45) == pytest.approx(incidence * (1 - 5.15 / 460), 1e-4)
    assert modifier(trough_modifier, "ls2_oil", 0, 60) == pytest.approx(0.5 + 0.05304 - 0.193284)
    assert modifier(trough_modifier, "ls2_oil", 0, 85) == 0


def test_fresnel_optics_by_hand():
    assert modifier(fresnel_modifier, "frenell_salt", 60, 30) == pytest.approx(0.7036 * 0.83049)
    assert modifier(fresnel_modifier, "frenell_salt", 85, 0) == pytest.approx(0.23609 / 2)


@pytest.mark.parametrize(
    ("name", "fluid_c", "dni", "w_per_m"),
    [("ls2_oil", 350, 900, 305.1), ("frenell_salt", 400, 0, 255), ("frenell_salt", 550, 0, 730)],
)
def test_receiver_losses_are_the_published_ones(name, fluid_c, dni, w_per_m):
    field, polyval = COLLECTORS[name], np.polynomial.polynomial.polyval
    loss = polyval(fluid_c, field.receiver_loss_w_per_m) + dni * polyval(
        fluid_c, field.receiver_loss_per_dni_m
    )
    assert loss == pytest.approx(w_per_m, abs=1.5)


def test_the_loss_is_the_mean_along_the_loop():
    cubic = replace(PLAIN, receiver_loss_w_per_m=(0.0, 0.0, 0.0, 1e-5))
    assert design_heat_w_m2(cubic) == pytest.approx(600 - 1e-5 * (400**4 - 300**4) / 4 / 100 / 5)


def test_a_day_by_hand():
    heat, warming = balance_heat(PLAIN, np.array([0, 600, 600, 0, 0, 0, 0.0]), 1.0)
    # Warming the mean by 50 K takes 50 Wh/m2, which then cover two and a half hours of the night's loss.
    assert heat == pytest.approx([0, 530, 580, 0, 0, 0, 0])
    assert warming == pytest.approx([20, 0, 0, 0, 0, 10, 20])


@pytest.mark.parametrize("seed", range(6))
def test_energy_is_kept_so_no_night_loss_counts_twice(seed):
    random = np.random.default_rng(seed)
    field = replace(
        PLAIN,
        heat_capacity_kj_per_m2_k=random.choice([0, 3, 15]),
        startup_c=random.uniform(300, 400),
        freeze_protection_c=random.uniform(200, 300),
        min_flow=random.uniform(0.02, 0.5),
    )
    step_hours = random.choice([0.1, 0.25, 1])
    # It ends in a long night, as cold as it began.
    gain = np.concatenate([random.uniform(-300, 700, 300).clip(0), np.zeros(600)])
    heat, warming = balance_heat(field, gain, step_hours)
    assert gain.sum() + warming.sum() == pytest.approx(heat.sum() + 20 * len(gain))
    assert not (heat * warming).any()


def test_freeze_protection_below_the_inlet_lowers_its_heat():
    # The loss is 0.1 W/m2 for each degree, and the minimum flow would need a margin of over 100 K.
    salt = replace(PLAIN, receiver_loss_w_per_m=(0.0, 0.5), min_flow=0.02)

    def at_night(**keys):
        return balance_heat(replace(salt, **keys), np.zeros(2), 1.0)[1][0]

    assert [at_night(freeze_protection_c=c) for c in (300, 270, 240)] == pytest.approx([30, 29, 28])
    assert at_night(freeze_protection_c=240, freeze_margin_k=0) == pytest.approx(24)
    # At half the design flow, 565 / 2 W/m2 go with 50 K, and the night's 24 W/m2 with 4.25 K.
    assert at_night(freeze_protection_c=240, min_flow=0.5) == pytest.approx(24.425, abs=1e-3)


def test_a_limited_freeze_margin_is_warned_of_and_holds_for_no_built_in_collector():
    def warned(**field):
        said = cautions(scenario_with(solar_field=field), clear_weather(days=1), ["solar_field"])
        return any("freeze_margin_k" in text for text in said)

    assert not any(warned(collector=name) for name in COLLECTORS)
    salt = {"collector": "sam_trough", "outlet_c": 550, "freeze_protection_c": 260}
    assert warned(**salt) and not warned(**salt, freeze_margin_k=0)


def test_flow_beyond_the_greatest_is_defocused():
    assert balance_heat(PLAIN, np.full(3, 2000.0), 1.0)[0] == pytest.approx(1.3 * 580)


def test_rows_from_east_to_west_face_the_noon_sun():
    winter = clear_weather(start="2021-12-21", days=2)
    noon = [
        series_of(winter, solar_field={"collector": "sam_trough", "axis_azimuth_deg": axis})[
            "field_kw_per_m2"
        ][36]
        for axis in (0, 90)
    ]
    assert noon[1] == pytest.approx(0.7213 * winter.dni_w_m2[36] / 1000 - 0.04, abs=0.01)
    assert noon[0] < 0.5 * noon[1]


def test_salt_needs_warming_all_night_and_oil_does_not():
    weather = clear_weather(days=3)
    salt = series_of(weather, solar_field={"collector": "frenell_salt"})["field_warming_kw_per_m2"]
    oil = series_of(weather, solar_field={"collector": "sam_trough"})["field_warming_kw_per_m2"]
    # About 110 W/m over 12 m of width, and half a watt from the pipes.
    assert salt[48 + 4] == pytest.approx(0.0095, rel=0.1)
    assert not oil[12:].any()


def test_wind_adds_to_the_nights_loss():
    calm, windy = (
        series_of(clear_weather(wind_speed_m_s=speed), solar_field={"collector": "sam_fresnel"})
        for speed in (2.5, 25)
    )
    extra = windy["field_warming_kw_per_m2"][2] - calm["field_warming_kw_per_m2"][2]
    assert 1000 * extra == pytest.approx((10**0.3 - 1) * 0.2 * (293 - 20) / 10.498, rel=1e-3)


def test_design_heat_is_sams_or_the_users():
    for name, sam in {"sam_trough": 626.6 / 965.6, "sam_fresnel": 646.0 / 1279.2}.items():
        assert field_design_kw_per_m2(scenario_with(solar_field={"collector": name})) == pytest.approx(
            sam, 0.02
        )
    assert field_design_kw_per_m2(scenario_with(solar_field={"design_kw_per_m2": 0.4})) == 0.4


def test_a_field_that_can_give_nothing_is_refused():
    with pytest.raises(InputError, match="loses more than it absorbs"):
        series_of(clear_weather(), solar_field={"receiver_loss_w_per_m": [50000]})
