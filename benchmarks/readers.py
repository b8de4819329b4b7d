"""Time and memory of the readers, for one year of hours and for ten.

    python benchmarks/readers.py

Memory is the peak that Python and numpy allocate, taken in a run of its own since tracing is slow.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import sunfirm
from sunfirm.core.series_keys import SeriesFile
from sunfirm.scenario.sections.site import Site
from sunfirm.site.build_profiles import build_profiles
from sunfirm.site.files.weather.sun_timing import SunPath
from sunfirm.site.inspection import inspect_file


def hours(years):
    return pd.date_range("2010-01-01", f"{2010 + years}-01-01", freq="h", inclusive="left", tz="UTC")


def inspecting(path):
    return lambda: inspect_file(str(path), Site(weather=str(path)), SeriesFile(file=str(path)))


def weather(folder, years):
    time = hours(years)
    height = SunPath.at(time.as_unit("s").asi8 + 1800, 37, 0).cos_zenith().clip(0)
    columns = {"Year": time.year, "Month": time.month, "Day": time.day, "Hour": time.hour}
    columns |= {"DNI": 900 * (height > 0), "DHI": 100 * height, "GHI": 1000 * height, "Tdry": 10 + 9 * height}
    path = folder / "weather.csv"
    head = "Source,Latitude,Longitude,Time Zone,Elevation\nMade up,37,0,0,10\n"
    path.write_text(head + pd.DataFrame(columns).round(1).to_csv(index=False))
    return inspecting(path)


def load_table(years):
    local = hours(years).tz_convert("Europe/Berlin").tz_localize(None)
    load = np.random.default_rng(0).uniform(40e3, 60e3, len(local)).round(2)
    return pd.DataFrame({"Time (CET/CEST)": local, "Load [MW]": load})


def load_csv(folder, years):
    path = folder / "load.csv"
    load_table(years).to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", index=False)
    return inspecting(path)


def load_xlsx(folder, years):
    load_table(years).to_excel(path := folder / "load.xlsx", index=False)
    return inspecting(path)


def profiles(folder, years):
    time = hours(years)
    values = np.random.default_rng(0).random((len(time), 3)).round(4)
    table = pd.DataFrame(values, time.rename("time"), ["pv_mw_per_mwp", "field_kw_per_m2", "demand_mw"])
    table.to_csv(path := folder / "profiles.csv")
    files = {"site": {"profiles": str(path)}, "demand": {"file": str(path)}}
    scenario = sunfirm.load_scenario(files | {"pv": {}, "solar_field": {}})
    return lambda: build_profiles(scenario)


def measure(read):
    """The best CPU and wall seconds of three runs, and peak megabytes."""
    runs = []
    for _ in range(3):
        cpu, wall = time.process_time(), time.perf_counter()
        read()
        runs.append((time.process_time() - cpu, time.perf_counter() - wall))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return *np.min(runs, axis=0), peak / 1e6


if __name__ == "__main__":
    print(f"{'':<10} {'one year: CPU s, wall s, MB':>30} {'ten years':>24} {'ratio: CPU, MB':>16}")
    with tempfile.TemporaryDirectory() as folder:
        for prepare in (weather, load_csv, load_xlsx, profiles):
            one, ten = (measure(prepare(Path(folder), years)) for years in (1, 10))
            figures = "      ".join(f"{cpu:8.3f} {wall:7.3f} {size:7.1f}" for cpu, wall, size in (one, ten))
            print(f"{prepare.__name__:<16} {figures} {ten[0] / one[0]:7.1f} {ten[2] / one[2]:5.1f}")
