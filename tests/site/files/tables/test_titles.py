from datetime import datetime

import pytest

from sunfirm.site.files.log import Log
from sunfirm.site.files.tables.titles import (
    elevation_in_titles,
    place_in_titles,
    units_in_titles,
    zone_in_titles,
)


def rows(text):
    return [line.split("|") for line in text.split("\n")]


@pytest.mark.parametrize(
    "text",
    [
        "Latitude: -22.5\nLongitude: -68.75",
        "Location:|Lat, Lon: -22.5, -68.75",
        "Lat|Lon: -22.5|-68.75",
        "Lon/Lat = -68.75 / -22.5",
        "Latitude and longitude: 22.5 S, 68.75 W",
        "Lat (deg S):|22.5\nLong (deg W):|68.75",
        "Site|Latitude [°S]|Longitude [°W]\nX|22,5|68,75",
        "Latitude (positive north): \u221222.5  Longitude (west negative): -68.75",
        "Longitude (positive West): 68.75\nlatitude_deg=-22.5",
        "Latitude S 22.5 Longitude W 68.75",
        "Lat: 22°30'S Lon: 68°45'00\"W",
        "Lat 22 30 S Long 68 45 W",
        "Calama (22.5°S, 68.75°W)",
        "Latitude: -22.5 south\nLongitude: -68.75 W",
        '# {"lat": "-22.5"|"lon": "-68.75"}',
        "Long term mean\nLATITUD|-22.5\nLONGITUD|-68.75",
    ],
)
def test_a_place_however_it_is_written(text):
    assert place_in_titles(rows(text)) == (-22.5, -68.75)


@pytest.mark.parametrize(
    "text",
    ["Long (deg W): -68.75", "Longitud: 68.75 O", "Longitude: 68.75\nLong (deg W): 68.75", "Lat, Lon: 22.5"],
)
def test_a_longitude_that_reads_two_ways_is_unknown(text):
    assert place_in_titles(rows(text))[1] is None


@pytest.mark.parametrize(
    "text",
    ["Elev (m):|1524", "Elevation (ft): 5000", "Altitude: 1,524 m", "Elevation of 1 x 1 cell = 1524 meters"],
)
def test_an_elevation_in_metres(text):
    assert elevation_in_titles(rows(text)) == pytest.approx(1524)


@pytest.mark.parametrize(
    ("text", "hours", "warns"),
    [
        ("Units: local_time in Asia/Dubai|time in UTC", 0, False),
        ("All times are given in GMT+5:30", 5.5, False),
        ("Time zone: (UTC-04:00) La Paz", -4, False),
        ("#Time Zone|-7\nYear|Month", -7, False),
        ("Local Time Zone|Time Zone\n-7|0", 0, False),
        ("Timezone = Asia/Dubai", 4, False),
        ("Time reference: Universal time (UT)", 0, False),
        ("Hourly load (UTC+2)", 2, True),
        ("Exported 2024-05-06 12:00 UTC", None, False),
        ("Date created in UTC: 2024-05-06", None, False),
        ("Time zone: local", None, False),
    ],
)
def test_the_zone_of_the_timestamps(text, hours, warns):
    zone = zone_in_titles(rows(text), "time", log := Log())
    assert (zone and zone.utcoffset(datetime(2019, 1, 1)).total_seconds() / 3600) == hours
    assert bool(log.warnings) == warns


def test_a_legend_gives_a_unit_and_a_total_does_not():
    assert "Wh/m2" in units_in_titles(rows("# 7. GHI. Global irradiation (Wh/m2)"), "GHI")
    assert not list(units_in_titles(rows("GHI (kWh/m2): 1950\nLoad in MWh: 52000"), "GHI"))
    assert not list(units_in_titles(rows("Load in MWh: 52000"), "Load"))
