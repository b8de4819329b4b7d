from dataclasses import replace

import numpy as np
import pytest
from resource_samples import clear_weather, series_of

from sunfirm import InputError
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.site.efficiency_table import read_efficiency_table
from sunfirm.site.files.log import Log
from sunfirm.site.physics.field import share_after_startup
from sunfirm.site.physics.heliostats import sam_field_efficiency
from sunfirm.site.physics.sun import Sun
from sunfirm.site.physics.tower import receiver_loss_w_m2

TOWER = COLLECTORS["sam_tower"]
SKY = Sun.at(np.tile([5.0, 38, 52, 71], 6), np.repeat([10.0, 80, 135, 180, 250, 345], 4))
ELEVATIONS = (89.5, 83, 75, 60, 45, 30, 15, 5)


def cosine_field(sun):
    """The cosine of a lone heliostat north of its tower, which it sees 30 degrees above the horizon."""
    return 0.7 * np.sqrt((1 + 0.5 * sun.up - 0.866 * sun.north) / 2) * (1 - np.exp(-5 * sun.up))


def grid_text(turn_deg=0):
    rows = [[0, *ELEVATIONS]]
    for azimuth in range(0, 360, 30):
        sun = Sun.at(90 - np.array(ELEVATIONS), np.full(8, azimuth + turn_deg))
        rows.append([azimuth, *cosine_field(sun).round(6)])
    return "\n".join(",".join(map(str, row)) for row in rows)


def list_text(header, shift_deg=0, factor=1):
    zenith, azimuth = np.tile([10, 25, 40, 55, 70, 82.0], 9), np.repeat(np.arange(60.0, 301, 30), 6)
    angle = zenith if "zen" in header.lower() else 90 - zenith
    rows = zip(azimuth + shift_deg, angle, factor * cosine_field(Sun.at(zenith, azimuth)), strict=True)
    return "\n".join([header, *(",".join(f"{value:.4f}" for value in row) for row in rows)])


def read(tmp_path, text, latitude=35, encoding="utf-8"):
    (tmp_path / "field.csv").write_text(text, encoding=encoding)
    log = Log("field.csv")
    return read_efficiency_table(tmp_path / "field.csv", latitude, log), log.warnings


@pytest.mark.parametrize(
    ("loads", "shares"),
    [
        ([1, 1], [0.5, 1]),  # time limits a start in strong sun
        ([0.3, 0.3], [1 / 6, 1]),  # and heat in weak sun
        ([1, 0, 1], [0.5, 0, 0.5]),
        ([0.2, 0.2], [0, 0.75]),
    ],
)
def test_starts_by_hand(loads, shares):
    assert share_after_startup(TOWER, np.array(loads, dtype=float), 1.0) == pytest.approx(shares)


def test_a_short_stop_needs_part_of_a_start():
    shares = share_after_startup(TOWER, np.array([1, 1, 1, 0, 1, 1.0]), 0.25)
    assert shares == pytest.approx([0, 0, 1, 0, 0.5, 1])


def test_receiver_loss_by_hand():
    even = replace(TOWER, inlet_c=526.85, outlet_c=526.85, receiver_m2_per_m2=1e-3, piping_loss_w_per_m2=(0,))
    loss = receiver_loss_w_m2(even, np.zeros(1), np.array([26.85]), np.zeros(1))
    assert loss == pytest.approx(1e-3 * (0.88 * 5.67e-8 * (800**4 - 300**4) + 9 * 500))


def test_turndown_and_the_greatest_flow():
    def noon(dni):
        return series_of(clear_weather(dni_w_m2=dni), solar_field={"collector": "sam_tower"})[
            "field_kw_per_m2"
        ][12]

    assert noon(230) == 0
    assert noon(300) > 0.25 * 0.4968
    assert noon(1350) == pytest.approx(1.2 * 0.4968)


def test_the_built_in_map_holds_sams_points_and_extends_smoothly():
    north, south = sam_field_efficiency(35), sam_field_efficiency(-35)
    sams = Sun.at(np.array([11.4, 58.3, 76.3]), np.array([180, 180, 121.0]))
    assert north(sams) == pytest.approx([0.5794, 0.5348, 0.4115], abs=0.002)
    assert south(Sun(SKY.east, -SKY.north, SKY.up)) == pytest.approx(north(SKY), abs=1e-6)
    # No point of the map has the sun in the north, where the field does a little worse than with it south.
    behind, ahead = north(Sun.at(np.array([30.0, 30]), np.array([0, 180.0])))
    assert 0.93 * ahead < behind < ahead
    assert north(Sun.at(np.array([90.0, 120]), np.array([90.0, 90]))) == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize(("turn_deg", "encoding"), [(0, "utf-8"), (180, "utf-16")])
def test_solarpilots_grid_in_either_convention(tmp_path, turn_deg, encoding):
    efficiency, warnings = read(tmp_path, grid_text(turn_deg), encoding=encoding)
    assert efficiency(SKY) == pytest.approx(cosine_field(SKY), abs=0.01)
    assert bool(warnings) == bool(turn_deg)


@pytest.mark.parametrize(
    "text",
    [
        list_text("azimuth_deg,zenith_deg,eta"),
        list_text("Azimuth,Zenith,Efficiency", shift_deg=-180),
        list_text("Solar azimuth,Solar elevation,Efficiency [%]", factor=100)
        .replace(",", ";")
        .replace(".", ","),
    ],
)
def test_a_list_of_positions(tmp_path, text):
    seen = SKY.north < 0.2
    assert read(tmp_path, text)[0](SKY)[seen] == pytest.approx(cosine_field(SKY)[seen], abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (list_text("a,b,c"), "give three columns called azimuth"),
        (list_text("azimuth,elevation,eta").replace("elevation", "zenith"), "mixed up"),
        (
            list_text("azimuth,zenith,eta").replace("90.0000,25.0000", "90.0000,125.0"),
            "row 9, column 'zenith'",
        ),
        (list_text("azimuth,zenith,eta", factor=3), "fractions or per cent"),
        ("azimuth,zenith,eta\n90,80,0.3\n180,20,0.6\n270,80,0.3", "has 3 sun positions"),
        (grid_text().partition("\n")[2], "field.csv"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_the_users_table_reaches_the_profile(tmp_path):
    rows = [f"{azimuth},{zenith},0.4" for azimuth in (90, 180, 270) for zenith in (10, 45, 85)]
    (tmp_path / "flat.csv").write_text("\n".join(["azimuth,zenith,efficiency", *rows]))
    field = {"collector": "sam_tower", "efficiency_table": str(tmp_path / "flat.csv"), "availability": 1}
    heat = series_of(clear_weather(dni_w_m2=1000), solar_field=field)["field_kw_per_m2"]
    assert heat[9:15] == pytest.approx(0.4 - 0.02, abs=0.002)
