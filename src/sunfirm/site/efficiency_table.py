"""Read the user's table of a heliostat field's efficiency by sun position."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.site.files.log import Log, quote_all
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.finding import read_table
from sunfirm.site.files.tables.small_table import columns_called, full_column
from sunfirm.site.physics.heliostats import EfficiencyMap, fit_efficiency
from sunfirm.site.physics.sun import Sun

_FEWEST_POINTS, _MOST_POINTS = 9, 3000
_LOW_SUN_ZENITH_DEG = 70.0
_LAYOUTS = (
    "give three columns called azimuth, zenith (or elevation) and efficiency, "
    "or SolarPILOT's grid, with elevations along the first row and azimuths down the first column"
)


def _read_list(table: FileTable, log: Log) -> tuple[Floats, Floats, Floats]:
    azimuth = columns_called(table, "azi")
    zenith, elevation = columns_called(table, "zen"), columns_called(table, "elev|altitude")
    efficiency = columns_called(table, r"eff|(?<![a-z])eta")
    if len(azimuth) != 1 or len(efficiency) != 1 or len(zenith or elevation) != 1:
        raise log.error(f"has the columns {quote_all(table.header)}; {_LAYOUTS}")
    angle_deg = full_column(table, (zenith or elevation)[0], 0, 90, log)
    return (
        full_column(table, azimuth[0], -360, 360, log),
        angle_deg if zenith else 90 - angle_deg,
        full_column(table, efficiency[0], 0, 100, log),
    )


def _read_grid(table: FileTable, log: Log) -> tuple[Floats, Floats, Floats]:
    if len(table.header) < 4 or len(table.rows) < 4:
        raise log.error(_LAYOUTS)
    body = replace(table, rows=table.rows[1:], lines=table.lines[1:])
    columns = np.array([full_column(table, index, 0, 100, log) for index in range(1, len(table.header))])
    elevation_deg, efficiency = columns[:, 0], columns[:, 1:]
    if elevation_deg.max() > 90 or (np.abs(np.diff(elevation_deg)) < 0.01).any():
        raise log.error(f"row {table.lines[0]} does not hold elevations; {_LAYOUTS}")
    azimuth_deg = full_column(body, 0, -360, 360, log)
    return (
        np.tile(azimuth_deg, len(elevation_deg)),
        np.repeat(90 - elevation_deg, len(azimuth_deg)),
        efficiency.ravel(),
    )


def _faces_the_pole(sun: Sun, efficiency: EfficiencyMap, latitude: float) -> bool:
    """Points along a sun's path lie toward the equator, and a field does best with the sun on that side."""
    northward = float(sun.north.mean())
    if abs(northward) < 0.15:
        north, south = efficiency(Sun.at(np.array([50.0, 50.0]), np.array([0.0, 180.0])))
        northward = float(north - south)
    return bool(northward * np.sign(latitude) > 0.005)


def read_efficiency_table(path: Path, latitude: float, log: Log) -> EfficiencyMap:
    table = read_table(path, log)
    table.check_width(log)
    azimuth_deg, zenith_deg, efficiency = (_read_list if table.named_columns else _read_grid)(table, log)
    if not _FEWEST_POINTS <= len(efficiency) <= _MOST_POINTS:
        raise log.error(
            f"has {len(efficiency)} sun positions; give from {_FEWEST_POINTS} to {_MOST_POINTS:,}"
        )
    if efficiency.max() > 5:
        efficiency = efficiency / 100
    if not 0 < efficiency.max() <= 1:
        raise log.error(
            f"the best efficiency is {efficiency.max():g}; they must all be fractions or per cent"
        )
    if zenith_deg.max() < _LOW_SUN_ZENITH_DEG or np.ptp(zenith_deg) < 20:
        raise log.error("needs positions in degrees from a high sun down to 20 degrees above the horizon")
    lower = zenith_deg > zenith_deg.mean()
    if efficiency[lower].mean() > 1.05 * efficiency[~lower].mean():
        raise log.error("the efficiency rises as the sun sinks; are zenith and elevation mixed up?")
    efficiency_map = fit_efficiency(azimuth_deg, zenith_deg, efficiency)
    # SAM and SolarPILOT count azimuth from the south in some exports and from the north in others.
    if _faces_the_pole(Sun.at(zenith_deg, azimuth_deg), efficiency_map, latitude):
        log.warn(
            "with azimuth 0 as north this field would face the pole, so it is turned by 180 degrees; "
            "that is right if the table counts from the south, or is for the other hemisphere"
        )
        return fit_efficiency(azimuth_deg + 180, zenith_deg, efficiency)
    return efficiency_map
