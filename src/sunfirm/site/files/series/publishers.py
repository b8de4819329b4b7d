"""What is known of each publisher's export, beyond what its files state."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import Decimal
from sunfirm.site.files.tables.titles import title_lines
from sunfirm.site.files.timing.axis import DAY, HOUR, NOMINAL_YEAR, new_year, to_clock
from sunfirm.site.files.timing.timestamps import Timestamps


@dataclass(frozen=True)
class Publisher:
    name: str
    pattern: str
    """Searched for in the headers, joined by bars, and in the titles below them, all in lower case."""
    zone: str | None = None
    decimal: Decimal | None = None
    load_unit: str = ""
    marks: str | None = None
    output: str = ""
    """For a simulation program: a pattern for the header of the plant's output."""

    def is_output(self, header: str) -> bool:
        return bool(self.output and re.search(self.output, header, re.IGNORECASE))


OWN_PROFILES = r"^(pv(_dc)?_mw_per_mwp|wind_mw_per_mw|field_kw_per_m2)\b"
_PVSYST_TYPICAL_YEAR = 1990
_SMARD_HEADERS = r"^(?=.*(datum von|datum\|anfang\|ende|datum\|uhrzeit))(?=.*\[(€/)?mwh\])"
_PUBLISHERS = (
    Publisher("ENTSO-E", r"^(?=.*(mtu|time) \((.et|utc))(?=.*(total load|day-ahead|bzn))"),
    Publisher(
        "Terna", r"^(?=.*total load)(?=.*(bidding zone|forecast total load))", "Europe/Rome", load_unit="MW"
    ),
    Publisher("SMARD", _SMARD_HEADERS, "Europe/Berlin", "comma"),
    Publisher("SMARD", r"mwh\] (original|calculated) resolutions", "Europe/Berlin", "point"),
    Publisher(
        "Open Power System Data",
        r"cet.cest.timestamp|.entsoe.(transparency|power.statistics)",
        load_unit="MW",
    ),
    Publisher(
        "AEMO",
        r"^(?=.*(settlement.?date|interval.datetime))"
        r"(?=.*(regionid|rrp|totaldemand|duid|(operational|scheduled).demand))",
        "UTC+10",
        load_unit="MW",
        marks="end",
    ),
    Publisher("NEM12", r"\nnem12$", "UTC+10"),
    Publisher("ERCOT", r"^(?=.*delivery ?date)(?=.*settlement ?point)", "America/Chicago"),
    Publisher("OMIE", r"\nmarginalpdbc", "Europe/Madrid"),
    Publisher("PVsyst", r"^(?=.*\b(e_grid|eoutinv|earray)\b)", marks="start", output=r"^e_grid\b"),
    Publisher(
        "Renewables.ninja",
        r"^time\|local_time\|electricity|renewables\.ninja",
        "UTC",
        load_unit="kW",
        marks="start",
        output="^electricity$",
    ),
    Publisher("SAM", r"system power generated", output="^system power generated"),
    Publisher("PVWatts", r"\|ac system output", marks="start", output="^ac system output"),
    Publisher("table", r"_mw_per_mw|field_kw_per_m2", marks="start"),
    Publisher("table", ""),
)


def find_publisher(table: FileTable) -> Publisher:
    text = "\n".join(["|".join(table.header), *title_lines(table.remarks)]).lower()
    return next(known for known in _PUBLISHERS if re.search(known.pattern, text))


def mend_timestamps(timestamps: Timestamps, publisher: Publisher) -> Timestamps:
    clock = timestamps.clock
    if publisher.name == "Terna":
        # It writes the repeated hour as 02:46:01 to 02:49:01, to keep its rows apart.
        minute = clock % DAY // 60 - 120
        clock = np.where((minute >= 46) & (minute <= 49), clock - clock % HOUR + (minute - 46) * 900, clock)
    if publisher.name == "PVsyst" and to_clock(clock[0]).year == _PVSYST_TYPICAL_YEAR:
        clock = clock + new_year(NOMINAL_YEAR) - new_year(_PVSYST_TYPICAL_YEAR)
        timestamps = replace(timestamps, nominal=True)
    return replace(timestamps, clock=clock, marks=timestamps.marks or publisher.marks)
