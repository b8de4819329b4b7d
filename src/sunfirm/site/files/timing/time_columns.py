"""Find the columns that together give a row's time."""

import re
from collections.abc import Mapping

import numpy as np

from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.cells import CLOCK, TIMESTAMP, words_of
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.timing.axis import DAY, HOUR, NOMINAL_LEAP_YEAR, join_dates
from sunfirm.site.files.timing.date_text import month_of_name, offset_of_text

DATE_ROLES = ("date", "year", "month", "day", "day_of_year")
CLOCK_ROLES = ("time", "hour", "minute", "interval")
CLOCK_CELL = re.compile(
    rf"(?P<start>{CLOCK}|\d\d?(?=h?\s*[-\u2013]\s*\d\d?h?$))h?(?P<end>\s*[-\u2013]\s*\d.*)?"
    r"|(?:he?|hour) ?(?P<hour>\d\d?)",
    re.IGNORECASE,
)
"""A time of day, a range such as `07 - 08`, or an hour such as `HE08`."""

_TIME_WORDS = {"time", "date", "datetime", "timestamp", "datum", "zeit", "zeitstempel", "fecha", "mtu"}
_START = re.compile(r"\b(start|from|von|anfang|begin|beginning|starting)\b|start(time|date)|(val|iod)start")
_END = re.compile(r"\b(end|ending|ended|to|bis|ende|he)\b|end(time|date)|(interval|period|hour)end")
_PREFIX = re.compile(r"^(delivery|opr|operating|trading|settlement|sett|local|market|time) ?(?=\w{2})")
_SPELLINGS = {
    "year": "year|yr|jahr|anno|año",
    "month": "month|mo|monat|mese|mes",
    "day": "day|dy|dm|tag|giorno|dia|día|day of month",
    "day_of_year": "doy|day of (the )?year|dayofyear|julian day|jday|yday",
    "hour": "hour|hr|stunde|ora|hora|heure|he|hour ?(ending|beginning|of day)|hhmm",
    "minute": "minute|min|minuto",
    "interval": "interval|period|periodo|período|block|quarter|quarter hour|slot",
}
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_LETTERS = {"y": "year", "m": "month", "d": "day", "dm": "day", "h": "hour"}
_RANGES = {"year": (1800, 2200), "month": (1, 12), "day": (1, 31), "day_of_year": (1, 366)}
_RANGES |= {"hour": (0, 25), "minute": (0, 59), "interval": (1, 100)}
_UNNAMED_LAYOUTS = [
    [*date.split(), *clock.split()]
    for date in (
        "year month day",
        "day month year",
        "month day year",
        "month day",
        "day month",
        "year day_of_year",
    )
    for clock in ("hour minute", "hour", "interval")
]


def end_named_in(header: str) -> str | None:
    """`start` or `end`, if the header says which end of its step a timestamp marks."""
    words = " ".join(words_of(header))
    return "start" if _START.search(words) else "end" if _END.search(words) else None


def _plain_names(table: FileTable) -> list[str]:
    return [" ".join(words_of(re.split(r"[\[(]", header)[0])) for header in table.header]


def time_headed(table: FileTable) -> list[int]:
    """The columns whose header has a word such as time or date."""
    return [index for index, name in enumerate(_plain_names(table)) if _TIME_WORDS & set(name.split())]


def _date_column(table: FileTable) -> int | None:
    """Of several, the one with a time of day that marks the start and shows most about the zone."""

    def rank(index: int) -> tuple[bool, bool, int]:
        matches = [match for cell in table.sample[index] if (match := TIMESTAMP.fullmatch(cell[:100]))]
        offset = offset_of_text(matches[0]["zone"])
        zone = 0 if abs(offset) > 0 else 1 if offset == 0 or "utc" in words_of(table.header[index]) else 2
        timeless = not any(re.search("[1-9]", match["clock"] or "") for match in matches)
        return timeless and zone == 2, end_named_in(table.header[index]) == "end", zone

    return min((index for index, kind in enumerate(table.kinds) if kind == "date"), key=rank, default=None)


def _clock_column(table: FileTable) -> int | None:
    def holds_times(cells: list[str]) -> bool:
        times = [cell for cell in cells if CLOCK_CELL.fullmatch(cell[:100])]
        return len(times) > len(cells) / 2 and (len(set(times)) > 1 or ":" in times[0])

    def rank(index: int) -> tuple[bool, bool]:
        return ":" not in "".join(table.sample[index]), end_named_in(table.header[index]) == "end"

    columns = [i for i, cells in enumerate(table.sample) if table.kinds[i] == "text" and holds_times(cells)]
    return min(columns, key=rank, default=None)


def _by_headers(table: FileTable) -> dict[str, int]:
    names = _plain_names(table)
    numeric = [index for index, kind in enumerate(table.kinds) if kind == "number"]
    roles: dict[str, int] = {}
    if {"m", "h"} <= set(names) and {"d", "dm"} & set(names):
        roles = {_LETTERS[names[index]]: index for index in numeric if names[index] in _LETTERS}
    for index in numeric:
        for role, spellings in _SPELLINGS.items():
            if re.fullmatch(spellings, names[index]) or re.fullmatch(
                spellings, _PREFIX.sub("", names[index])
            ):
                roles.setdefault(role, index)
    for index, name in enumerate(names):
        if re.fullmatch(_SPELLINGS["month"], name) and all(map(month_of_name, table.sample[index])):
            roles.setdefault("month", index)
    if "interval" in roles and len(set(table.column(roles["interval"]))) == 1:
        del roles["interval"]  # the step's length, not its number
    if (date := _date_column(table)) is not None:
        roles["date"] = date
    elif "day" not in roles and (
        packed := [i for i in numeric if all(map(_PACKED_DATE.fullmatch, table.sample[i]))]
    ):
        roles["date"] = packed[0]
    if (clock := _clock_column(table)) is not None:
        roles["time"] = clock
    return roles


def _regularity(layout: list[str], columns: list[list[str]]) -> float:
    """The share of rows that follow at one step of an hour or less, if the columns are read this way."""
    parts = {}
    for role, cells in zip(layout, columns, strict=False):
        if not all(cell.isascii() and cell.isdecimal() and len(cell) < 5 for cell in cells):
            return 0.0
        parts[role] = np.array(cells, dtype=np.int64)
        if parts[role].min() < _RANGES[role][0] or parts[role].max() > _RANGES[role][1]:
            return 0.0
    month = parts.get("month", np.ones(1, dtype=np.int64))
    day = parts["day"] if "day" in parts else parts["day_of_year"]
    seconds = (
        parts["hour"] * HOUR if "hour" in parts else parts["interval"] * (DAY // parts["interval"].max())
    )
    days = join_dates(parts.get("year", NOMINAL_LEAP_YEAR), month, day)
    steps, counts = np.unique(np.diff(days * DAY + seconds + 60 * parts.get("minute", 0)), return_counts=True)
    return float(counts.max() / counts.sum()) if 0 < steps[counts.argmax()] <= HOUR else 0.0


def _by_values(table: FileTable, log: Log) -> dict[str, int]:
    """In a table with no header, the leading columns that run like a calendar."""
    if table.named_columns or len(table.rows) < 20 or len(table.header) < 4:
        return {}
    head = table.keep(range(min(len(table.rows), 1000)))
    columns = [head.column(index) for index in range(min(len(table.header) - 1, 5))]
    scores = [
        _regularity(layout, columns) if len(layout) <= len(columns) else 0 for layout in _UNNAMED_LAYOUTS
    ]
    if max(scores) < 0.9:
        return {}
    layout = _UNNAMED_LAYOUTS[int(np.argmax(scores))]
    log.warn(
        f"has no header; its first columns are taken as {', '.join(layout)}, "
        f"unless you set {log.key('time_columns')}"
    )
    return {role: index for index, role in enumerate(layout)}


def counter_of_steps(table: FileTable, log: Log) -> int | None:
    """Beside dates that repeat, a column under any header that counts each day's steps."""
    head = table.keep(range(min(len(table.rows), 320)))
    for index in range(min(len(table.header), 8)):
        cells = head.column(index)
        counts = cells[:20] in ([str(first + row) for row in range(20)] for first in (0, 1))
        if counts and (cells[0] in cells[20:] or len(cells) <= 25):
            log.warn(
                f"the column {quote(table.header[index])} is taken as the number of the step in its day, "
                f"unless you set {log.key('time_columns')}"
            )
            return index
    return None


def find_time_columns(table: FileTable, stated: Mapping[str, str], log: Log) -> dict[str, int]:
    """Each role's column. Stated roles replace all that are found for the date, or for the time of day."""
    named = {
        role: table.find(header, log.key(f"time_columns.{role}"), log) for role, header in stated.items()
    }
    roles = _by_headers(table) or ({} if named else _by_values(table, log))
    if "time" in named and table.kinds[named["time"]] == "date" and "date" not in named:
        named["date"] = named.pop("time")
    for group in (DATE_ROLES, CLOCK_ROLES):
        if named.keys() & set(group):
            roles = {role: index for role, index in roles.items() if role not in group}
    return {role: index for role, index in roles.items() if index not in named.values()} | named
