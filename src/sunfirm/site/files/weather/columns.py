"""Find a weather table's columns, bring them to one set of units, and blank what cannot be."""

import re
from collections.abc import Mapping

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.titles import title_lines, units_in_titles
from sunfirm.site.files.timing.axis import HOUR
from sunfirm.site.files.weather.signatures import PLAIN_TABLE, Signature

IRRADIANCES = ("dni", "ghi", "dhi", "beam_horizontal")

# Headers without their spaces and signs, the preferred first.
_NAMES = {
    "dni": "dni gbn bni dn beam directnormal directnormalirradiance directnormalradiation beamnormal "
    "beamirradiance allskysfcswdni directnormalirradianceinstant",
    "ghi": "ghi gh global globalhorizontal globalhorizontalirradiance globalhorizontalradiation globhor "
    "globalirradiance globalradiation shortwaveradiation allskysfcswdwn gi shortwaveradiationinstant "
    "swgdn",
    "dhi": "dhi gdh difh df dif diffuse diffusehorizontal diffusehorizontalirradiance "
    "diffusehorizontalradiation diffhor diffuseirradiance diffuseradiation allskysfcswdiff gdi "
    "diffuseradiationinstant",
    "beam_horizontal": "bhi gbi beamhor directradiation directradiationinstant",
    "sun_height": "hsun",
    "temp_air": "tempair temperature tdry drybulb t2m temperature2m airtemperature airtemp temp tamb "
    "ambienttemperature drybulbtemperature ta",
    "temp_dew": "tempdew tdew dewpoint dewpoint2m dewpointtemperature dewpointtemp t2mdew",
    "relative_humidity": "relativehumidity rh rhum relativehumidity2m rh2m humidity",
    "pressure": "pressure pres sp surfacepressure airpressure atmosphericpressure ps ap",
    "wind_speed": "windspeed wspd ws10m windspeed10m ws windvel windvelocity vwind wind",
    "albedo": "albedo alb surfacealbedo",
    "wind_east": "u10 10mucomponentofwind ucomponentofwind10m",
    "wind_north": "v10 10mvcomponentofwind vcomponentofwind10m",
}
# A part of a longer header. Wind and temperature must come first in it, as in `AirTC_Avg`.
_KEY_WORDS = {name: f"(?<![a-z]){name}" for name in ("dni", "dhi")} | {
    "ghi": "(?<![a-z])ghi|^slrw",
    "temp_air": "^(air_?t(emp)?c?|t_?a(mb|ir)|temp(?=_avg)|ambient.temp(erature)?)",
    "relative_humidity": "^rh",
    "pressure": "^bp",
    "wind_speed": "^(ws|wind_?speed)",
}
_TILTED = re.compile(r"(?i)tilt|inclin|geneigt|plane.of.array|(?<![a-z])(poa|gti)(?![a-z])")
_ANOTHER_FIGURE = re.compile(
    rf"{_TILTED.pattern}|clear|source|flag|uncert|daily|gust|calc|extra"
    r"|(?<![a-z])(max|(?<!\d)(?<!\d )min|std|sd|qc|cs|mv|dir|sum|total)(?![a-z])"
)
# Each unit's factor and then addend. An energy is for one step, and is divided by its hours.
_POWERS = {"wm2": (1.0, 0.0), "kwm2": (1e3, 0.0), "mjhr": (1e6 / HOUR, 0.0), "mjm2hr": (1e6 / HOUR, 0.0)}
_ENERGIES = {"whm2": (1.0, 0.0), "kwhm2": (1e3, 0.0), "jm2": (1 / HOUR, 0.0), "kjm2": (1e3 / HOUR, 0.0)}
_ENERGIES |= {"mjm2": (1e6 / HOUR, 0.0), "jcm2": (1e4 / HOUR, 0.0)}
_DEGREES = {"c": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}
_DEGREES |= {prefix + name: unit for name, unit in _DEGREES.items() for prefix in ("deg", "degrees")}
_DEGREES |= {"celsius": _DEGREES["c"], "kelvin": _DEGREES["k"], "fahrenheit": _DEGREES["f"]}
_SPEEDS = {"ms": 1.0, "mps": 1.0, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "kn": 1852 / HOUR}
_SPEEDS |= {"knots": 1852 / HOUR, "kt": 1852 / HOUR}
_PRESSURES = {"pa": 1.0, "hpa": 100.0, "mbar": 100.0, "mb": 100.0, "kpa": 1e3, "bar": 1e5, "atm": 101325.0}
_SHARES = {"%": (0.01, 0.0), "percent": (0.01, 0.0), "fraction": (1.0, 0.0), "unitless": (1.0, 0.0)}
_UNITS = dict.fromkeys(IRRADIANCES, _POWERS | _ENERGIES) | {
    "sun_height": {"deg": (1.0, 0.0)},
    "temp_air": _DEGREES,
    "temp_dew": _DEGREES,
    "relative_humidity": _SHARES,
    "albedo": _SHARES,
    "pressure": {name: (factor, 0.0) for name, factor in _PRESSURES.items()},
    "wind_speed": {name: (factor, 0.0) for name, factor in _SPEEDS.items()},
}
_UNITS |= dict.fromkeys(("wind_east", "wind_north"), _UNITS["wind_speed"])
_EXAMPLE_UNITS = {
    "temp_air": "C, K or F",
    "temp_dew": "C, K or F",
    "relative_humidity": "% or fraction",
    "albedo": "% or fraction",
    "pressure": "Pa, hPa or kPa",
    "wind_speed": "m/s, km/h, mph or knots",
}
# Sensors read a little below zero, and cloud edges lift GHI above the sun's own 1,361 W/m2.
_LIMITS = dict.fromkeys(IRRADIANCES, (-50.0, 1800.0)) | {
    "dni": (-50.0, 1420.0),
    "sun_height": (-90.0, 90.0),
    "temp_air": (-90.0, 60.0),
    "temp_dew": (-100.0, 45.0),
    "relative_humidity": (0.0, 1.1),
    "albedo": (0.001, 0.98),
    "pressure": (30e3, 110e3),
    "wind_speed": (-1.0, 75.0),
    "wind_east": (-75.0, 75.0),
    "wind_north": (-75.0, 75.0),
}
_MISSING_MARKS = (9999, 99999, 999999, 999.9, 99.9, 99, 999, -99, -999, -9900, -9999)


def _squash(text: str) -> str:
    plain = text.lower().replace("²", "2").replace("℃", "c").replace("℉", "f")
    return re.sub(r"[^a-z0-9%]", "", re.sub(r"(?<=[ms])(\^|\*\*)?-1", "", plain))


def _match(header: str, quantity: str, names: str) -> tuple[int, str] | None:
    """How early the header comes among the names, and its unit."""
    whole = _squash(header)
    bracketed = re.fullmatch(r"(.+?)\s*[\[(]([^\[(]*)[\])]", header)
    for rank, name in enumerate(names.split()):
        if whole == name or (
            len(name) > 2 and whole.startswith(name) and whole[len(name) :] in _UNITS[quantity]
        ):
            return rank, whole[len(name) :]
        if bracketed and _squash(bracketed[1]) == name and not _ANOTHER_FIGURE.search(bracketed[2]):
            return rank, bracketed[2]
    return None


def unit_in_header(header: str, quantity: str) -> str:
    bracketed = re.search(r"[\[(]([^\[(]*)[\])]$", header)
    if bracketed and _squash(bracketed[1]) not in _NAMES[quantity].split():
        return bracketed[1]
    return next((word for word in re.split(r"[ _]", header)[1:] if _squash(word) in _UNITS[quantity]), "")


def _by_one_word(table: FileTable, free: list[int], quantity: str, log: Log) -> tuple[int, str] | None:
    """A header such as `DNI_CHP1_Avg`, in which a station has added its sensor to the quantity."""
    columns = [
        index
        for index in free
        if re.search(rf"(?i)(?:{_KEY_WORDS.get(quantity, '(?!)')})(?![a-z])", table.header[index])
        and not _ANOTHER_FIGURE.search(table.header[index])
    ]
    headers, key = quote_all(table.header[index] for index in columns), log.key(f"columns.{quantity}")
    if len(columns) > 1 and quantity in IRRADIANCES:
        raise log.error(f"several columns may hold its {quantity.upper()}; set {key} to one of {headers}")
    if not columns:
        return None
    unit = unit_in_header(table.header[columns[0]], quantity)
    if unit and _squash(unit) not in _UNITS[quantity] and quantity not in IRRADIANCES:
        return None
    log.warn(f"{quote(table.header[columns[0]])} is taken as {quantity}, unless you set {key}")
    return columns[0], unit


def _warn_of_doubtful_irradiance(table: FileTable, quantity: str, columns: list[int], log: Log) -> None:
    header, key = table.header[columns[0]], log.key(f"columns.{quantity}")
    names_no_plane = re.match(r"(?i)(dif|diffuse|global|beam)(?![a-z]|.*(hor|norm))", header)
    if len(columns) > 1:
        others = quote_all(table.header[index] for index in columns[1:])
        log.warn(f"{quote(header)} is taken as {quantity}, and not {others}, unless you set {key}")
    elif names_no_plane and _TILTED.search(" ".join([*table.header, *title_lines(table.remarks)])):
        log.warn(f"{quote(header)} is taken as {quantity}; if it is for a tilted plane, set {key} to another")


def find_columns(
    table: FileTable, signature: Signature, mapped: Mapping[str, str], log: Log
) -> dict[str, tuple[int, str]]:
    """Each quantity's column, and the unit that its header, the titles or the format give it."""
    names, found = _NAMES | dict(signature.names), {}
    for quantity, name in mapped.items():
        index = table.find(name, log.key(f"columns.{quantity}"), log)
        own = _match(table.header[index], quantity, names[quantity])
        found[quantity] = index, own[1] if own else unit_in_header(table.header[index], quantity)
    taken = {index for index, _ in found.values()}
    free = [index for index, kind in enumerate(table.kinds) if index not in taken and kind != "missing"]
    for quantity in [quantity for quantity in names if quantity not in found]:
        matches = sorted(
            (match[0], index, match[1])
            for index in free
            if (match := _match(table.header[index], quantity, names[quantity]))
        )
        if matches:
            found[quantity] = matches[0][1:]
            if quantity in IRRADIANCES and signature is PLAIN_TABLE:
                _warn_of_doubtful_irradiance(table, quantity, [index for _, index, _ in matches], log)
    taken = {index for index, _ in found.values()}
    free = [index for index in free if index not in taken and table.kinds[index] == "number"]
    for quantity in [quantity for quantity in names if quantity not in found]:
        if guess := _by_one_word(table, free, quantity, log):
            found[quantity] = guess
    for quantity, (index, unit) in found.items():
        legend = units_in_titles(table.remarks, table.header[index])
        usual = signature.irradiance_unit if quantity in IRRADIANCES else ""
        found[quantity] = (
            index,
            unit or next((text for text in legend if _squash(text) in _UNITS[quantity]), usual),
        )
    return {quantity: found[quantity] for quantity in names if quantity in found}


def warn_of_unread_irradiance(found: Mapping[str, tuple[int, str]], table: FileTable, log: Log) -> None:
    """What is lacking is estimated or left out, although the file may hold it under an unknown header."""
    taken = {index for index, _ in found.values()}
    unread = [
        header
        for index, header in enumerate(table.header)
        if index not in taken
        and _squash(unit_in_header(header, "ghi")) in _UNITS["ghi"]
        and not _ANOTHER_FIGURE.search(header)
    ]
    if unread and len(found.keys() & set(IRRADIANCES)) < 3:
        lacking = " or ".join(name for name in IRRADIANCES[:3] if name not in found)
        log.warn(f"{quote_all(unread)}: not read; if that is its {lacking}, name it in {log.key('columns')}")


def _usual_unit(quantity: str, values: Floats) -> str:
    """The unit of a column that names none, from the size of its values."""
    present = values[~np.isnan(values) & ~np.isin(values, _MISSING_MARKS)]
    middle, high = np.percentile(present, [50, 98]) if len(present) else (0.0, 0.0)
    if quantity == "pressure":
        return "pa" if middle > 2e4 else "hpa" if middle > 200 else "kpa" if middle > 2 else "atm"
    if quantity in ("temp_air", "temp_dew"):
        return "k" if middle > 150 else "c"
    if quantity in ("relative_humidity", "albedo"):
        return "%" if high > 1.5 else "fraction"
    return next(iter(_UNITS[quantity]))


def _is_running_total(values: Floats, step_hours: float) -> bool:
    """Whether the values fall only once a day, and stand still above zero through the night."""
    changes, days = np.diff(values), len(values) * step_hours / 24
    noise = 1e-4 * np.nan_to_num(values).max()
    held = (np.abs(changes) <= noise) & (values[1:] > 100 * noise)
    return bool(days >= 2 and 0 < (changes < -noise).sum() <= days + 1 and held.mean() > 0.05)


def _likely_unit(quantity: str, raw: Floats) -> str:
    shown = {"pa": "Pa", "hpa": "hPa", "kpa": "kPa", "atm": "atm", "k": "K"}
    likely = shown.get(_usual_unit(quantity, raw))
    return f" (the values look like {likely})" if likely else ""


def convert_column(
    table: FileTable,
    quantity: str,
    index: int,
    raw: Floats,
    unit: str,
    step_hours: float,
    log: Log,
    remedy: str = "",
) -> Floats:
    """In W/m2, degrees Celsius, m/s, Pa or a fraction; NaN where missing or beyond physical limits.

    A `remedy` for a wrong unit is given for a file other than the weather, whose columns are all needed.
    """
    header, name = quote(table.header[index]), _squash(unit) or _usual_unit(quantity, raw)
    is_needed = bool(remedy) or quantity in (*IRRADIANCES, "temp_air")
    remedy = remedy or f"set {log.key(f'units.{quantity}')}"
    if _squash(unit) and table.is_garbled(unit):
        raise log.error(f"the unit of {header} is garbled; set {log.key('encoding')}, or {remedy}")
    if name not in _UNITS[quantity]:
        raise log.error(
            f"the unit {quote(unit)} of {header} is not known; "
            f"{remedy} to one like {_EXAMPLE_UNITS.get(quantity, 'W/m2, Wh/m2 or J/m2')}"
        )
    factor, addend = _UNITS[quantity][name]
    if unit and (factor, addend) != (1, 0) and quantity not in ("pressure", "relative_humidity"):
        log.note(f"{quantity} is converted from {quote(unit)}")
    if name in _ENERGIES and _is_running_total(raw, step_hours):
        log.warn(f"{header} is a running total through each day, so its differences are used")
        changes = np.diff(raw, prepend=raw[0])
        raw = np.where(changes < -1e-4 * np.nanmax(raw), raw, changes)
    values = raw * (factor / step_hours if name in _ENERGIES else factor) + addend
    low, high = _LIMITS[quantity]
    beyond = (values < low) | (values > high)
    wrong = beyond & ~np.isin(raw, _MISSING_MARKS)
    if wrong.any() and quantity != "albedo":
        row = int(wrong.argmax())
        problem = (
            f"{wrong.sum()} values of {header} are beyond physical limits, "
            f"the first being {f'{raw[row]:g} {unit}'.strip()} in {table.row_name(row)}"
        )
        if wrong.sum() > max(0.05 * len(raw), 3):
            problem += f"; if the unit is another{_likely_unit(quantity, raw) if unit else ''}, {remedy}"
            if is_needed:
                raise log.error(problem)
        log.warn(f"{problem}; they count as missing")
    values[beyond] = np.nan
    if quantity in (*IRRADIANCES, "wind_speed"):
        return np.maximum(values, 0.0)
    return np.minimum(values, 1.0) if quantity == "relative_humidity" else values


def require_irradiance(found: Mapping[str, object], table: FileTable, log: Log) -> None:
    if not ({"ghi", "dni"} & set(found) or {"dhi", "beam_horizontal"} <= set(found)):
        example = (
            "{ghi: HEADER, dni: HEADER}"
            if log.section
            else "ghi=HEADER (or --column, if it is a load or a price)"
        )
        raise log.error(
            f"is read as weather, but no column is known to hold its GHI or DNI; name yours in "
            f"{log.key('columns')}, such as {example}. Direct light on a level plane is not dni: name it as "
            f"beam_horizontal, with the diffuse light as dhi. The headers are {quote_all(table.header)}"
        )


def _is_sunlight(cells: list[str]) -> bool:
    """Zero for about half of the time, and up to about the sun's irradiance."""
    values = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"-?\d{1,9}([.,]\d+)?", cell)]
    return bool(values and 0.3 < np.mean(np.abs(values) < 5) < 0.75 and 300 < max(values) < 1420)


def shows_weather(table: FileTable) -> bool:
    """For a table whose irradiance has no known header: by its units, or else by its values."""
    headers = "|".join(table.header)
    if re.search(r"(?i)load|demand|price|power.density|_per_m|[km]wh?\b(?! ?/)", headers):
        return False
    numeric = [cells for cells, kind in zip(table.sample, table.kinds, strict=True) if kind == "number"]
    per_area = re.search(r"(?i)(wh?|j) ?/? ?c?m\^?[-²2]", headers)
    return bool(per_area) or (len(numeric) >= 3 and any(map(_is_sunlight, numeric)))
