"""The weather formats that differ from a plain table only in their conventions."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.titles import title_lines

Marks = Literal["start", "end", "instant"]


@dataclass(frozen=True)
class Signature:
    """How a publisher's file is recognised, and what holds where the file itself says nothing."""

    name: str
    pattern: str
    """Searched for in the headers, joined by bars, and in the titles below them, all in lower case."""
    marks: Marks | None = None
    zone: str | None = None
    """Of the timestamps. `longitude` stands for the whole hour that is nearest to the sun's time."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Headers without their spaces and signs, in place of the usual ones."""
    irradiance_unit: str = ""
    missing_irradiance: float | None = None
    certain: bool = True
    """False where the publisher's files differ in what a timestamp marks."""


_SIGNATURES = (
    Signature(
        "Solargis",
        r"^(day|date)\|time\|(?=.*ghi)(?=.*dni)(?s:.*)(solargis|time reference)",
        missing_irradiance=-9,
        certain=False,
    ),
    Signature(
        "Meteonorm",
        r"\bdm\|(.*\|)?h\||\bg_(gh|bn)\b",
        "end",
        names={
            "ghi": "ggh gh ghi", "dni": "gbn bn dni", "dhi": "gdh dh dhi", "beam_horizontal": "gbh bh",
            "temp_dew": "td", "pressure": "p", "wind_speed": "ff ws",
        },
    ),
    Signature(
        "SolarAnywhere",
        r"^observationtime",
        "end",
        names={
            "ghi": "globalhorizontalirradianceghi ghi",
            "dni": "directnormalirradiancedni dni",
            "dhi": "diffusehorizontalirradiancedif dhi",
        },
    ),
    Signature("CAMS", r"^#? ?observation period\|", "start", "UTC", irradiance_unit="Wh/m2"),
    Signature("NASA POWER", r"allsky_sfc_sw", "start", "longitude"),
    Signature(
        "ERA5",
        r"(^|\|)(ssrd|surface_solar_radiation_downwards)\b",
        "end",
        "UTC",
        names={
            "ghi": "ssrd surfacesolarradiationdownwards",
            "beam_horizontal": "fdir totalskydirectsolarradiationatsurface",
            "temp_air": "t2m 2mtemperature temperature2m",
            "temp_dew": "d2m 2mdewpointtemperature dewpointtemperature2m",
        },
        irradiance_unit="J/m2",
    ),
    Signature("PVWatts", r"\n.*pvwatts|\|ac system output", "start"),
    Signature(
        "Explorador Solar",
        r"^(?=.*fecha/hora)(?=.*\b(difh|dirh)\b)",
        "instant",
        "UTC-4",
        names={"dhi": "difh", "beam_horizontal": "dirh", "wind_speed": "vel"},
        certain=False,
    ),
    Signature("Campbell logger (TOA5)", r"\ntoa5 ", "end", certain=False),
)  # fmt: skip
PLAIN_TABLE = Signature("weather table", "", certain=False)


def find_signature(table: FileTable) -> Signature:
    text = "\n".join(["|".join(table.header), *title_lines(table.remarks)]).lower()
    return next((known for known in _SIGNATURES if re.search(known.pattern, text)), PLAIN_TABLE)
