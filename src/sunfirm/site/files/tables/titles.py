"""What the lines above a table say about its place, its clock and its units."""

import re
from collections.abc import Iterator
from datetime import tzinfo
from itertools import pairwise
from typing import Literal

from sunfirm.core.clock_keys import parse_zone
from sunfirm.site.files.log import Log
from sunfirm.site.files.tables.cells import kind_of

Titles = list[list[str]]

_LATITUDE = "latitude|latitud|latitudine|lat|breitengrad|breite"
_LONGITUDE = "longitude|longitud|longitudine|long|lon|lng|längengrad|länge"
_ELEVATION = "elevation|elev|altitude|altitud|altura|altitudine|höhe"
_ZONE_LABEL = (
    "time[ _]?zone|tz|time[ _-](?:reference|standard|basis)|utc offset|zeitzone|(?:zona|huso) horari[ao]"
)
UNIT_LABEL = "units?(?: of measure(?:ment)?)?|uom|unit[eéàa]s?|(?:ma(?:ß|ss))?einheit|unidade?s?|eenheid"
_SIDE = r"(?:north|south|east|west|[nsewo])(?![^\W\d])"
_QUALIFIER = rf"(?:[\s_]*(?:[(\[][^)\]]*[)\]]|°|(?:deg[a-z]*|dd|m|ft)(?![a-z])|{_SIDE})){{0,4}}"
_DECIMAL = r"\d+(?:[.,]\d+)?"
_SIGNED = rf"[-+]?{_DECIMAL}(?:e[-+]\d\d?)?"
_ANGLE = (
    rf"(?:({_SIDE}) ?)?({_SIGNED}) ?(?:°|º|deg[a-z]*)?"
    rf"(?:(?<!\d) ?({_DECIMAL})(?: ?'| (?=\d)|(?= ?{_SIDE}))"
    rf"(?: ?({_DECIMAL})(?: ?(?:\"|'')|(?= ?{_SIDE})))?)?"
    rf"(?: ?({_SIDE}))?"
)
_BEFORE_VALUE = r"[\"':=\s(]+"
_HOURS_OF_ZONE = {"UT": 0, "AEST": 10, "AWST": 8, "SAST": 2, "EST": -5, "MST": -7, "PST": -8, "MEZ": 1}
_ZONE = (
    r"(?<![A-Za-z])((?i:UTC|GMT)(?: ?[-+] ?\d+(?:[:.]\d+)?)?|[WCE]ET|"
    + "|".join(_HOURS_OF_ZONE)
    + r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+)(?![A-Za-z])"
)
_OF_THE_EXPORT = "(?i)creat|generated|export|download|issued|updated|printed"
_ENDS_IN_FIGURE = re.compile(r"[:=)\]] ?-?\d[\d.,]*(?: \S+)?$")
"""Such a line is a total or a rating, whose unit need not be that of the values."""
_PERIOD = "(?:period|interval|hour|step|summari[sz]ation|averaging)"
_MARKS: dict[Literal["start", "end"], str] = {
    "end": rf"\bend(?: time)? of (?:the |each |its )?{_PERIOD}|{_PERIOD}[ -]ending",
    "start": rf"\b(?:start|beginning) of (?:the |each |its )?{_PERIOD}|{_PERIOD}[ -](?:beginning|starting)",
}


def title_lines(titles: Titles) -> list[str]:
    marks = str.maketrans("\u2212\u2032\u2019\u2033", "-''\"")
    return [" ".join(" ".join(row)[:2000].translate(marks).split()) for row in titles]


def _label(names: str) -> str:
    return rf"(?<![^\W_])(?:{names})(?![^\W\d_])\.?({_QUALIFIER})"


def _under_labels(titles: Titles, names: str) -> Iterator[str]:
    """A row of names over a row of values, as lines of the form `name: value`."""
    for labels, values in pairwise(titles):
        for label, value in zip(labels, values, strict=False):
            if re.fullmatch(_label(names), label.lstrip("# ")[:100], re.IGNORECASE):
                yield title_lines([[f"{label}: {value}"]])[0]


def _to_float(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def _degrees(qualifier: str, angle: tuple[str | None, ...], negative_side: str) -> float | None:
    """North or east. None where the sign is open: `-106 (deg W)`, or O for either Ost or Oeste."""
    before, whole, minutes, seconds, after = angle
    size = abs(_to_float(whole)) + _to_float(minutes) / 60 + _to_float(seconds) / 3600
    has_minus = (whole or "").startswith("-")
    if side := (before or after or "").lower()[:1]:
        return None if side == "o" else -size if side == negative_side or has_minus else size
    sides = {word[0] for word in re.findall(rf"(?<![a-z]){_SIDE}", qualifier.lower())}
    if sides & {negative_side, "o"} and len(sides) == 1 and not re.search("(?i)neg|-", qualifier):
        return None if has_minus or "o" in sides else -size
    return -size if has_minus else size


def _stated_places(titles: Titles) -> Iterator[tuple[str, float | None]]:
    """Every statement of a coordinate, under `s` for a latitude and `w` for a longitude."""
    labels = {"s": _LATITUDE, "w": _LONGITUDE}
    for line in [*_under_labels(titles, f"{_LATITUDE}|{_LONGITUDE}"), *title_lines(titles)]:
        for one, other in ("sw", "ws"):
            both = rf"{_label(labels[one])}(?:[\s,;/&]+|\sand\s){_label(labels[other])}"
            both += rf"(?:[\s,;/]+(?:{_ELEVATION})\w*)?"
            if pair := re.search(rf"{both}{_BEFORE_VALUE}{_ANGLE}[\s,;/]+{_ANGLE}", line, re.IGNORECASE):
                yield one, _degrees(pair[1], pair.groups()[2:7], one)
                yield other, _degrees(pair[2], pair.groups()[7:], other)
            line = re.sub(both, "place", line, flags=re.IGNORECASE)
        for side, names in labels.items():
            if match := re.search(rf"{_label(names)}{_BEFORE_VALUE}{_ANGLE}", line, re.IGNORECASE):
                yield side, _degrees(match[1], match.groups()[1:], side)
        pair = re.search(rf"(?<![\w.,]){_ANGLE}(?<=[NS])[\s,;/]+{_ANGLE}(?<=[EW])", line, re.IGNORECASE)
        if pair:
            yield "s", _degrees("", pair.groups()[:5], "s")
            yield "w", _degrees("", pair.groups()[5:], "w")


def place_in_titles(titles: Titles) -> tuple[float | None, float | None]:
    """Latitude and longitude. One that is stated in ways which disagree is unknown."""
    stated = list(_stated_places(titles))

    def agreed(wanted: str) -> float | None:
        values = [value for side, value in stated if side == wanted and value is not None]
        return values[0] if values and max(values) - min(values) <= 0.5 else None

    return agreed("s"), agreed("w")


def number_in_titles(titles: Titles, names: str) -> float | None:
    for line in [*_under_labels(titles, names), *title_lines(titles)]:
        if match := re.search(rf"{_label(names)}{_BEFORE_VALUE}({_SIGNED})", line, re.IGNORECASE):
            return _to_float(match[2])
    return None


def elevation_in_titles(titles: Titles) -> float | None:
    lines = [*_under_labels(titles, _ELEVATION), *title_lines(titles)]
    for between in (_BEFORE_VALUE, r"[^=]*=\s*(?=[-\d.]+ ?m)"):
        for line in lines:
            pattern = rf"{_label(_ELEVATION)}{between}({_SIGNED})( ?(?:ft|feet))?"
            if match := re.search(pattern, line, re.IGNORECASE):
                height = _to_float(re.sub(r"^(\d),(\d{3})$", r"\1\2", match[2]))
                return height * 0.3048 if re.search(r"(?i)\b(ft|feet)", match[0]) else height
    return None


def zone_of_text(text: str) -> tzinfo | None:
    """A zone by its name, or by its hours east of UTC."""
    text = str(_HOURS_OF_ZONE.get(text, text)).replace(" ", "").replace(",", ".")
    try:
        return parse_zone(f"+{text}" if text[:1].isdecimal() else text)
    except ValueError:
        return None


def zone_in_titles(titles: Titles, header: str, log: Log) -> tzinfo | None:
    """The zone that the titles give for the timestamps under this header."""
    lines = [*_under_labels(titles, _ZONE_LABEL), *title_lines(titles)]
    labelled = rf"(?i:(?<!local )(?<![a-z])(?:{_ZONE_LABEL})(?![a-z])(?: ?\([^)]*\))?)"
    for pattern in (
        rf"(?i:(?<!\w){re.escape(header)} in ){_ZONE}",
        rf"(?i:data time ?zone){_BEFORE_VALUE}([-+]?\d\d?(?:[.,:]\d+)?|UTC)(?!\d)",  # beside the site's
        rf"{labelled}(?:[^\d:=]{{0,4}}|\s?[:=][^\d:=]{{0,20}}?){_ZONE}",
        rf"{labelled}{_BEFORE_VALUE}([-+]?\d\d?(?:[.,:]\d+)?)(?!\d)",
        rf"(?i:(?<!\w)(?<!local )(?:time|timestamp|hour|date)s?\b.{{0,60}}? in ){_ZONE}",
    ):
        for line in lines:
            match = re.search(pattern, line)
            if match and not re.search(_OF_THE_EXPORT, match[0]) and (zone := zone_of_text(match[1])):
                return zone
    for line in lines:
        match = re.search(_ZONE, line)
        if (
            match
            and not re.search(rf"{_OF_THE_EXPORT}|\d:\d\d", line[: match.start()])
            and (zone := zone_of_text(match[1]))
        ):
            log.warn(f"its title mentions {match[1]}, which is taken as the zone of its timestamps")
            return zone
    return None


def marks_in_titles(titles: Titles) -> Literal["start", "end"] | None:
    """Which end of its step a timestamp marks, if the titles name one alone."""
    text = "\n".join(title_lines(titles))
    named = [mark for mark, pattern in _MARKS.items() if re.search(pattern, text, re.IGNORECASE)]
    return named[0] if len(named) == 1 else None


def units_in_titles(titles: Titles, header: str) -> Iterator[str]:
    """What may be a column's unit, from a legend such as `GHI - Global irradiation [Wh/m2]`."""
    name = re.escape(header)
    for row, line in zip(titles, title_lines(titles), strict=True):
        if _ENDS_IN_FIGURE.search(line):
            continue
        if re.match(rf"[#\s\d.]*{name}(?!\w)", line, re.IGNORECASE):
            yield from re.findall(r"[(\[]([^()\[\]]+)[)\]]", line)
            yield from row[1:2]
        yield from re.findall(rf"(?<!\w){name} in ([^\s,;]+)", line)


def labelled_units(titles: Titles) -> Iterator[str]:
    """The cell that follows a label such as `Unit`, or stands under it."""
    label = rf"[#\s]*{_label(UNIT_LABEL)}"
    for row in [*([line] for line in _under_labels(titles, UNIT_LABEL)), *titles]:
        for cell, after in pairwise([*row, ""]):
            if match := re.search(rf"{label}\s*(?:[:=]\s*(.*))?$", cell[:200], re.IGNORECASE):
                yield match[2] or ("" if re.search(r"\w ?[(\[]", after) else after)  # not the next label


def mentioned_units(titles: Titles) -> Iterator[str]:
    """Cells that end in what may be a unit, as `Load (kW)` and `Values in kW` do, and label no figure."""
    for row, below in pairwise([*titles, []]):
        for index, cell in enumerate(row):
            beside = [*row[index + 1 : index + 2], *below[index : index + 1]]
            has_figure = re.search(r"\d ?[^\W\d]+\W*$", cell[-30:]) or "number" in map(kind_of, beside)
            if not has_figure and re.search(r"(?i)^\S+$|[)\]]$|\b[ie]n \S+$", cell[:200]):
                yield cell
