"""Dates, times of day and offsets, as they are written in cells."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.site.files.log import FIRST_YEAR, LAST_YEAR, Log, quote, quote_all
from sunfirm.site.files.tables.cells import TIMESTAMP
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.timing.axis import DAY, HOUR, NOMINAL_LEAP_YEAR, NOMINAL_YEAR

# English, German, Italian, Spanish and French, by their first letters.
_MONTHS = (
    "jan|gen|ene", "feb|f[eé]v", "m[aä]r|mrz", "apr|abr|avr", "ma[yig]", "jun|giu|juin",
    "jul|lug|juil", "aug|ago|ao[uû]", "se[pt]", "o[ckt]t", "nov", "d[eé][cz]|dic",
)  # fmt: skip
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONE_HOURS |= {"MEZ": 1, "MESZ": 2, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_YEARLESS = re.compile(r"\D+\d\d?|\d\d/\d\d")
_SPREADSHEET_DAY_OF_1970 = 25569


@dataclass(frozen=True)
class Dates:
    """A column of dates, perhaps with times and offsets."""

    days: Ints
    seconds: Floats
    offsets: Floats
    nominal: bool = False
    intervals: bool = False
    """Each cell gives a start and an end, and the start is read."""
    has_order: bool = False
    """Day and month are numbers whose order the form of the date leaves open."""


def month_of_name(text: str) -> int:
    """0 for a text that names none."""
    return next((number for number, name in enumerate(_MONTHS, 1) if re.match(name, text.lower())), 0)


def _day_number(text: str, order: str, default_year: int) -> int | None:
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if word := re.search(r"[^\W\d_]+", text):
        day, month, year = numbers[0], month_of_name(word[0]), [*numbers, default_year][1]
    elif len(numbers) == 1:
        year, month, day = numbers[0] // 10000, numbers[0] // 100 % 100, numbers[0] % 100
    elif text[:4].isdecimal() or (order == "year_first" and len(numbers) == 3):
        year, month, day = numbers
    else:
        day, month = numbers[:2] if order == "day_first" else numbers[1::-1]
        year = [*numbers, default_year][2]
    if year < 100 and not text[:4].isdecimal():
        year += 1900 if year >= 60 else 2000
    try:
        return (date(year, month, day) - date(1970, 1, 1)).days if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def _day_numbers(dates: list[str], usual_order: str | None, table: FileTable, log: Log) -> Ints:
    """Day and month are told apart by a day above 12, or else by the order in which the dates follow on."""
    texts = list(dict.fromkeys(dates))
    year = NOMINAL_LEAP_YEAR if len(texts) == 366 else NOMINAL_YEAR
    orders = ["month_first", "day_first"] if usual_order == "month_first" else ["day_first", "month_first"]
    if stated := table.keys and table.keys.date_order:
        orders = [stated]
    readings = [[_day_number(text, order, year) for text in texts] for order in orders]
    valid = [[day for day in days if day is not None] for days in readings if None not in days]
    if not valid:
        text = texts[min(readings, key=lambda days: days.count(None)).index(None)]
        order = (
            f"as {log.key('date_order')} has it"
            if stated
            else "with day and month in the order of the other rows"
        )
        raise log.error(
            f"{table.row_name(dates.index(text))}: {quote(text)} is not a date from {FIRST_YEAR} to "
            f"{LAST_YEAR}, {order}"
        )
    jumps = [int((np.diff(np.unique(days)) != 1).sum()) for days in valid]
    if valid[0] != valid[-1] and jumps[0] == jumps[-1] and usual_order is None and "." not in texts[0]:
        remedy = "write dates as 2019-01-31"
        if table.keys:
            orders += ["year_first"] if re.fullmatch(r"\d\d\D\d\d?\D\d\d", texts[0]) else []
            remedy = f"set {log.key('date_order')} to one of {quote_all(orders)}"
        raise log.error(
            f"{table.row_name(0)}: {quote(texts[0])} may have the day or the month first; {remedy}"
        )
    day_of = dict(zip(texts, valid[int(np.argmin(jumps))], strict=True))
    return np.array([day_of[text] for text in dates], dtype=np.int64)


def seconds_of_clock(text: str | None) -> float:
    """Since midnight; NaN for a time that no clock shows."""
    if not text:
        return 0.0
    digits = re.findall(r"\d\d?", text)[:3]
    hour, minute, second = [int(number) for number in digits] + [0] * (3 - len(digits))
    if half := re.search("[ap]", text.lower()):
        hour = hour % 12 + (12 if half[0] == "p" else 0) if hour <= 12 else 99
    return hour * HOUR + minute * 60 + second if hour <= 24 and minute < 60 and second <= 60 else np.nan


def offset_of_text(text: str | None) -> float:
    """Seconds east of UTC: NaN if the text names no zone, and infinite if it names one that cannot be."""
    name = (text or "").strip("()").upper()
    if match := re.search(r"([-+])(\d\d?):?(\d\d)?$", name):
        seconds = int(match[2]) * HOUR + int(match[3] or 0) * 60
        return np.inf if seconds > 14 * HOUR else -seconds if match[1] == "-" else seconds
    return _ZONE_HOURS.get(name, np.nan) * HOUR


def refuse_cells(bad: Bools, table: FileTable, index: int, what: str, log: Log) -> None:
    if bad.any():
        row = int(bad.argmax())
        cell = quote(table.column(index)[row])
        where = f"{table.row_name(row)}, column {quote(table.header[index])}"
        raise log.error(f"{where}: {cell} is not {what}{table.title_hint(row, log)}")


def _usual_order(table: FileTable, index: int, intervals: bool) -> str | None:
    header = table.header[index].lower()
    if re.search(r"mm.dd.yy|observationtime", header):
        return "month_first"
    from_entsoe = intervals and re.match(r"mtu|time \(", header)
    return "day_first" if from_entsoe or re.search(r"dd.mm.yy", header) else None


def read_date_text(table: FileTable, index: int, log: Log) -> Dates:
    matches = [TIMESTAMP.fullmatch(cell) for cell in table.column(index)]
    unread = np.array([match is None for match in matches])
    refuse_cells(unread, table, index, "a date like 2019-01-31 13:00", log)
    dates, clocks, zones, ends = zip(*(match.groups() for match in matches if match), strict=True)
    seconds_of = {text: seconds_of_clock(text) for text in set(clocks)}
    offset_of = {text: offset_of_text(text) for text in set(zones)}
    seconds = np.array([seconds_of[text] for text in clocks], dtype=float)
    offsets = np.array([offset_of[text] for text in zones], dtype=float)
    refuse_cells(np.isnan(seconds) | np.isinf(offsets), table, index, "a time of day", log)
    days = _day_numbers(list(dates), _usual_order(table, index, bool(ends[0])), table, log)
    has_order = bool(re.match(r"\d\d?[-/.]\d", dates[0]))
    return Dates(days, seconds, offsets, bool(_YEARLESS.fullmatch(dates[0])), bool(ends[0]), has_order)


def read_date_numbers(table: FileTable, index: int, log: Log) -> Dates | None:
    """Dates written as numbers: a spreadsheet's days, 20190131, 201901311300, or seconds from 1970."""
    values = read_numbers(table, index, log)
    middle = np.median(np.nan_to_num(values))
    offset = np.nan
    if 15_000 < middle < 80_000 and np.nanmin(values) > 10_000:
        clock = np.round((values - _SPREADSHEET_DAY_OF_1970) * DAY / 30) * 30
    elif 1.9e7 < middle < 2.2e7 or 1.9e11 < middle < 2.2e11 or 1.99e9 < middle < 2.1e9:
        digits = [re.sub(r"^(\d{8})(\d+)$", r"\1T\2", cell) for cell in table.column(index)]
        texts = [cell if "T" in cell else f"{cell}T00" for cell in digits]
        return read_date_text(replace(table, header=[table.header[index]], rows=texts), 0, log)
    elif 1e8 < middle < 4e9 or 3e11 < middle < 4e12:
        clock, offset = values / (1000 if middle > 4e9 else 1), 0.0
    else:
        return None
    refuse_cells(~(np.abs(clock) < 5e9), table, index, "a date", log)
    return Dates((clock // DAY).astype(np.int64), clock % DAY, np.full(len(clock), offset))
