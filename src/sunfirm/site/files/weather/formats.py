"""Recognise a weather file by its content, and take from it what its format states."""

import json
import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from sunfirm.core.series_keys import TableKeys
from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.finding import read_table
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.tables.sheet import JOINER, Sheet, collect
from sunfirm.site.files.tables.titles import (
    elevation_in_titles,
    marks_in_titles,
    number_in_titles,
    place_in_titles,
    title_lines,
    zone_in_titles,
)
from sunfirm.site.files.timing.axis import HOUR
from sunfirm.site.files.timing.clock import fixed_zone
from sunfirm.site.files.weather.signatures import PLAIN_TABLE, Marks, Signature, find_signature

_TMY2_TITLE = re.compile(r" ?\d{5,6}\D.*?(-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+) +(-?\d+)\s*")
# Header, first and last character, and divisor.
_TMY2_FIELDS = (
    ("month", 3, 5, 1),
    ("day", 5, 7, 1),
    ("hour", 7, 9, 1),
    ("ghi", 17, 21, 1),
    ("dni", 23, 27, 1),
    ("dhi", 29, 33, 1),
    ("temperature [C]", 67, 71, 10),
    ("rh [%]", 79, 82, 1),
    ("pressure [mbar]", 84, 88, 1),
    ("wind speed [m/s]", 95, 98, 10),
)
_PVGIS_OFFSET = "irradiance time offset"
_EPW_COLUMNS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temperature [C]", 7: "dew point [C]"}
_EPW_COLUMNS |= {8: "rh [%]", 9: "pressure", 13: "ghi", 14: "dni", 15: "dhi", 21: "wind speed", 32: "albedo"}


@dataclass(frozen=True, kw_only=True)
class WeatherFile:
    """A table, and what its format says about it."""

    format: str
    table: FileTable
    signature: Signature = PLAIN_TABLE
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    zone: tzinfo | None = None
    """Of the timestamps."""
    local_zone: tzinfo | None = None
    """Of the site, where the file names one."""
    marks: Marks | None = None
    """What a timestamp says about the irradiance beside it; None if the format leaves that open."""
    sun_offset: int = 0
    """Seconds from an instant's timestamp to its irradiance."""
    certain: bool = True
    """False where `marks` is only the likeliest reading."""


def _number(text: str | None) -> float | None:
    plain = (text or "").replace(",", ".")
    return float(plain) if re.fullmatch(r"[-+]?\d{1,9}(\.\d*)?([eE][-+]?\d\d?)?", plain) else None


def _zone(text: str | None) -> tzinfo | None:
    hours = _number(text)
    return None if hours is None or abs(hours) > 14 else fixed_zone(round(hours * 60) * 60)


def _tmy2_sheet(text: str, title: re.Match[str], log: Log) -> Sheet:
    zone, north, *_, east, _, _, elevation = title.groups()
    latitude = (int(title[3]) + int(title[4]) / 60) * (1 if north == "N" else -1)
    longitude = (int(title[6]) + int(title[7]) / 60) * (1 if east == "E" else -1)
    rows = [
        (1, ["TMY2", "latitude", "longitude", "elevation", "time zone"]),
        (1, ["TMY2", f"{latitude:.4f}", f"{longitude:.4f}", elevation, zone]),
        (1, [name for name, *_ in _TMY2_FIELDS]),
    ]
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not _TMY2_TITLE.fullmatch(line[:100]):
            record = line if line.startswith(" ") else f" {line}"
            try:
                rows.append(
                    (number, [f"{int(record[a:b]) / divisor:g}" for _, a, b, divisor in _TMY2_FIELDS])
                )
            except ValueError:
                raise log.error(f"row {number} is not a TMY2 record: {quote(line)}") from None
    return collect(rows, log)


def _json_rows(content: Any) -> list[list[Any]]:
    """The rows of the same publisher's CSV file."""
    if "outputs" in content:
        inputs, outputs = content["inputs"], content["outputs"]
        records = outputs.get("tmy_hourly") or outputs["hourly"]
        titles = [[f"{name.replace('_', ' ')}: {value}"] for name, value in inputs["location"].items()]
        for mount, angles in inputs.get("mounting_system", {}).items():
            titles.append([f"Slope: {angles['slope']['value'] if mount == 'fixed' else 'tracking'}"])
        names = list(records[0])
        return [*titles, names, *([record.get(name) for name in names] for record in records)]
    block = "hourly" if "hourly" in content else "minutely_15"
    facts = ["latitude", "longitude", "elevation", "utc_offset_seconds", "timezone"]
    columns, units = content[block], content.get(f"{block}_units", {})
    names = [name if name == "time" or name not in units else f"{name} ({units[name]})" for name in columns]
    rows = (list(row) for row in zip(*columns.values(), strict=True))
    return [facts, [content.get(fact) for fact in facts], names, *rows]


def _json_sheet(text: str, log: Log) -> Sheet:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise log.error(f"is not valid JSON: {error}") from None
    try:
        rows = _json_rows(content)
    except (LookupError, TypeError, AttributeError, ValueError):
        raise log.error("is JSON, but not hourly data from PVGIS or Open-Meteo") from None
    cells = (["" if cell is None else str(cell).replace(JOINER, "") for cell in row] for row in rows)
    return collect(enumerate(cells, 1), log)


def _special_sheet(text: str, log: Log) -> Sheet | None:
    start = text[:1000].lstrip("\n")
    if title := _TMY2_TITLE.fullmatch(start.partition("\n")[0][:100]):
        return _tmy2_sheet(text, title, log)
    return _json_sheet(text, log) if re.match(r'\s*(\{|\[\s*[{\["\d])', start) else None


def read_any_table(path: Path, log: Log, keys: TableKeys) -> FileTable:
    """As `read_table`, and also from TMY2's fixed columns and from JSON."""
    return read_table(path, log, keys, _special_sheet)


def _epw(table: FileTable, location: list[str], periods: list[str], log: Log) -> WeatherFile:
    header = [_EPW_COLUMNS.get(index, f"column {index + 1}") for index in range(len(table.header))]
    figures = [_number(cell) for cell in location[-4:]]
    if len(location) < 10 or len(header) < 22:
        raise log.error("begins like an EPW file, but its LOCATION line or its rows are too short")
    table = replace(table, header=header, named_columns=0)
    per_hour = round(_number([*periods, "", "", ""][2]) or 1)
    if per_hour > 1:
        # The minute is the end of the step within the hour that ends at `hour`.
        table = replace(table, header=[*header[:4], "minute", *header[5:]])
    common = WeatherFile(
        format="EPW",
        table=table,
        latitude=figures[0],
        longitude=figures[1],
        elevation_m=figures[3],
        zone=_zone(location[-2]),
        marks="end" if per_hour == 1 else "instant",
        sun_offset=0 if per_hour == 1 else -HOUR - HOUR // per_hour // 2,
    )
    hours = number_in_titles(table.titles, _PVGIS_OFFSET)
    if hours is None and not (location[4] == "ECMWF/ERA" and location[1] == "unknown"):
        return common
    log.note("PVGIS writes its EPW files in UTC, whatever zone the header names, with 00:00 as hour 1")
    return replace(
        common,
        format="PVGIS EPW",
        zone=fixed_zone(0),
        marks="instant",
        sun_offset=-HOUR if hours is None else round(hours * HOUR),
        certain=hours is not None,
    )


def _pvgis(common: WeatherFile, log: Log) -> WeatherFile:
    table = common.table
    typical = "g(h)" in (name.lower() for name in table.header) or table.header[0].lower() == "time(utc)"
    titles = " ".join(cell for row in table.titles for cell in row).lower()
    if not typical and not re.search(r"slope\W+0([.,]0*)?(\s|$)", titles):
        raise log.error(
            "holds irradiance on a tilted or tracking plane; download it again with a fixed slope of 0"
        )
    hours = number_in_titles(table.titles, _PVGIS_OFFSET)
    return replace(
        common,
        format="PVGIS typical year" if typical else "PVGIS hourly",
        zone=fixed_zone(0),
        local_zone=None,
        marks="instant",
        sun_offset=round((hours or 0) * HOUR),
        certain=hours is not None or not typical,
    )


def _open_meteo(common: WeatherFile, offset_seconds: float, log: Log) -> WeatherFile:
    table = common.table
    if table.header[0] == "location_id":
        raise log.error("holds several locations; download one location to a file")
    # Daily figures may follow under a header of their own.
    end = next((index for index, row in enumerate(table.rows) if row.startswith("time")), len(table.rows))
    light = [name for name in table.header if re.match("shortwave_rad|direct_|diffuse_rad", name)]
    return replace(
        common,
        format="Open-Meteo",
        table=table.keep(range(end)),
        zone=_zone(f"{offset_seconds / HOUR:f}"),  # one offset all year
        marks="instant" if all("_instant" in name for name in light) else "end",
    )


def _constant_column(table: FileTable, names: tuple[str, ...], log: Log) -> float | None:
    """A coordinate that stands in every row."""
    for index, header in enumerate(table.header):
        if header.lower() in names and table.kinds[index] == "number":
            values = read_numbers(table, index, log)
            if np.nanmin(values) != np.nanmax(values):
                raise log.error("holds several locations; keep one location in a file")
            return float(np.nanmin(values))
    return None


def place_in_columns(table: FileTable, log: Log) -> tuple[float | None, float | None]:
    return _constant_column(table, ("latitude", "lat"), log), _constant_column(
        table, ("longitude", "lon"), log
    )


def _by_signature(table: FileTable, log: Log) -> WeatherFile:
    signature = find_signature(table)
    if signature.name == "CAMS" and "true solar time" in " ".join(title_lines(table.remarks)).lower():
        raise log.error("is in true solar time; download it again with universal time as the time reference")
    latitude, longitude = place_in_titles(table.remarks)
    return WeatherFile(
        format=signature.name,
        table=table,
        signature=signature,
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation_in_titles(table.remarks),
        marks=marks_in_titles(table.remarks) or signature.marks,
        certain=signature.certain,
    )


def recognise(table: FileTable, log: Log) -> WeatherFile:
    names = [name.lower().split(" [")[0] for name in table.header]
    sections = {row[0].upper(): row for row in table.titles}
    if "LOCATION" in sections and "DATA PERIODS" in sections:
        return _epw(table, sections["LOCATION"], sections["DATA PERIODS"], log)
    common = _by_signature(table, log)
    if {"g(h)", "gb(n)", "gb(i)", "g(i)"} & set(names) and {"time", "time(utc)"} & set(names):
        return _pvgis(common, log)
    zone = zone_in_titles(table.remarks, "time", Log())
    if (seconds := number_in_titles(table.remarks, "utc[ _]offset[ _]seconds")) is not None:
        return _open_meteo(replace(common, local_zone=zone, certain=True), seconds, log)
    station = next(
        (row for row in table.titles if len(row) >= 7 and None not in map(_number, row[3:7])), None
    )
    if station and ("time (hh:mm)" in names or common.format == "SolarAnywhere"):
        latitude, longitude, elevation_m = map(_number, station[4:7])
        place = replace(common, latitude=latitude, longitude=longitude, elevation_m=elevation_m, certain=True)
        if common.format == "SolarAnywhere":
            return replace(place, zone=_zone(station[3]), local_zone=_zone(station[3]))
        return replace(place, format="TMY3", zone=_zone(station[3]), marks=common.marks or "end")
    if table.titles and table.titles[0][:2] == ["TMY2", "latitude"]:
        return replace(common, format="TMY2", zone=zone, local_zone=zone, marks="end", certain=True)
    stated = number_in_titles(table.remarks, "time zone|timezone|tz") is not None
    if {"month", "day", "hour"} <= set(names) and stated and common.signature is PLAIN_TABLE:
        # NSRDB can give UTC, and then names the site's own zone beside it.
        local = _zone(str(number_in_titles(table.remarks, "local time zone"))) or zone
        marks: Marks | None = common.marks or ("instant" if "minute" in names else None)
        return replace(common, format="SAM CSV", zone=zone, local_zone=local, marks=marks, certain=True)
    return common
