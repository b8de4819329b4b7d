"""Read real weather, load and price files, and compare with figures computed apart from these readers.

    python validation/inputs.py DATA_FOLDER

The exit status is 1 if a figure is off.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

import sunfirm
from sunfirm.core.series_keys import SeriesFile
from sunfirm.scenario.sections.site import Site
from sunfirm.site.build_profiles import build_profiles
from sunfirm.site.inspection import inspect_file

# Rows, DNI and GHI in kWh/m2, mean temperature and mean wind speed.
WEATHER = {
    "almeria_swec.epw": (8760, 2035, 1787, 18.5, 6.7),
    "colorado_nsrdb_30min_a.csv": (17520, 2173, 1749, 8.1, 2.6),
    "colorado_nsrdb_30min_b.csv": (17520, 2268, 1827, 7.4, 2.4),
    "daggett_nsrdb_tmy.csv": (8760, 2799, 2129, 17.0, 2.3),
    "daggett_tmy2.tm2": (8760, 2791, 2138, 19.8, 4.9),
    "daggett_tmy3.csv": (8760, 2723, 2090, 19.7, 4.9),
    "daggett_tmy3_as_sam.csv": (8760, 2723, 2090, 19.7, 4.9),
    "guadix_pvgis_hourly.csv": (8760, 2342, 1952, 14.6, 1.6),
    "lhasa_swera.csv": (8760, 1777, 1816, 8.0, 1.9),
    "los_angeles_sam_15min.csv": (35040, 2116, 1911, 17.1, 1.8),
    "piedmont_pvgis_tmy.json": (8760, 1592, 1436, 13.6, 1.2),
    "rabat_tmyx.epw": (8760, 2287, 1940, 17.6, 2.7),
    "santiago_sam.csv": (8760, 2577, 1956, 15.4, 1.0),
    "sicily_pvgis_tmy.csv": (8760, 1976, 1785, 18.0, 2.5),
    "sicily_pvgis_tmy.epw": (8760, 1976, 1785, 18.0, 2.5),
}
WEATHER_FIGURES = {
    "rows": 0,
    "dni_kwh_m2": 0.5,
    "ghi_kwh_m2": 0.5,
    "temp_air_c": 0.05,
    "wind_speed_m_s": 0.05,
}
"""Each with half of its last digit."""

# File, keys, figure, its value and half of its last digit.
OTHERS = [
    ("wind/amarillo_2012.srw", {}, "wind_speed_m_s", 8.65, 0.005),
    ("wind/arizona.srw", {}, "wind_speed_m_s", 7.00, 0.005),
    ("load/italy_2019.csv", {}, "twh", 294.15, 0.005),
    ("load/italy_2015_2020.csv", {"year": 2019}, "twh", 294.15, 0.005),
    ("load/switzerland_entsoe_2019.csv", {}, "twh", 63.4, 0.05),
    ("load/california_eia_raw.csv", {}, "min", 14, 0),
    ("price/europe_smard_2023_2024.csv", {"column": "Deutschland"}, "max", 936.28, 0),
    ("price/europe_smard_2023_2024.csv", {"column": "Italien"}, "mean", 117.58, 0.005),
    ("price/california_2019_bare.csv", {}, "min", -671.34, 0.005),
    ("price/finland_entsoe_2021.csv", {}, "rows", 8760, 0),
]

# The greatest difference allowed in any step, over the series' peak. PVGIS rounds its EPW's wind to 0.1 m/s.
TWINS = [
    ("daggett_tmy3.csv", "daggett_tmy3_as_sam.csv", 0),
    ("sicily_pvgis_tmy.csv", "sicily_pvgis_tmy.epw", 0.005),
]


def inspect(path, **keys):
    return inspect_file(str(path), Site(weather=str(path)), SeriesFile(file=str(path), **keys))


def compare(label, value, expected, allowed):
    agrees = abs(value - expected) <= allowed + 1e-9
    print(f"{'ok ' if agrees else 'OFF'} {label:<75} {value:>11.6g} {expected:>9g}")
    return agrees


def profiles(weather, **more):
    return build_profiles(sunfirm.load_scenario({"site": {"weather": str(weather)}, **more}))


def checks(data):
    for name, figures in WEATHER.items():
        facts = inspect(data / "weather" / name)
        for (figure, allowed), expected in zip(WEATHER_FIGURES.items(), figures, strict=True):
            yield compare(f"{name} {figure}", facts[figure], expected, allowed)
    for name, keys, figure, expected, allowed in OTHERS:
        facts = inspect(data / name, **keys)
        facts["twh"] = facts.get("mean", 0) * facts["rows"] * facts["step_minutes"] / 60e6
        yield compare(
            f"{name} {' '.join(map(str, keys.values()))} {figure}", facts[figure], expected, allowed
        )
    # The figure is the sum of both workbooks' cells, over four.
    terna = {"file": [str(data / f"load/italy_terna_2020_{part}.xlsx") for part in "ab"]}
    load = profiles(data / "weather/sicily_pvgis_tmy.csv", demand=terna).demand_mw
    yield compare(
        "load/italy_terna_2020_a.xlsx and _b.xlsx on hourly weather, twh", load.sum() / 1e6, 302.751, 0.0005
    )
    for *names, allowed in TWINS:
        one, other = (profiles(data / "weather" / name, pv={}, solar_field={}, wind={}) for name in names)
        yield compare(
            f"{' and '.join(names)}: steps that differ in time", (one.time != other.time).sum(), 0, 0
        )
        for series in ("pv_mw_per_mwp", "field_kw_per_m2", "temp_air_c"):
            values = getattr(one, series)
            difference = np.abs(values - getattr(other, series)).max() / values.max()
            yield compare(f"  {series}: greatest difference over its peak", difference, 0, allowed)
        ratio = other.wind_mw_per_mw.sum() / one.wind_mw_per_mw.sum()
        yield compare("  wind_mw_per_mw: ratio of yearly sums", ratio, 1, allowed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the data folder")
    results = list(checks(parser.parse_args().data))
    print(f"{sum(results)} of {len(results)} figures agree")
    sys.exit(not all(results))
