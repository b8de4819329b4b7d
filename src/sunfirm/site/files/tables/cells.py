"""What a cell holds: a number, a date, a mark for a missing value, or other text."""

import re
from typing import Literal

MISSING_WORDS = frozenset(
    {
        "",
        "-",
        "--",
        "---",
        "\u2013",
        "\u2014",
        ".",
        "?",
        "na",
        "n/a",
        "n.a.",
        "n/e",
        "n.d.",
        "nan",
        "null",
        "none",
    }
    | {"missing", "empty", "#n/a", "#nv", "#n/d", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)

_NUMBER = re.compile(
    r"[-+\u2212]?(?:[€$£]\s?-?)?(?:\d(?:[\d.,'\u2019]|\s(?=\d{3}(?!\d)))*|[.,]\d+)(?:[eE][-+]?\d+)?(?:\s?[€$£])?"
)
_WORD = r"[^\W\d_]{3,10}\.?"
CLOCK = r"\d\d?[:.h]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?(?:\s?[ap]\.?m\.?)?|\d\d?\s?[ap]\.?m\.?"
TIMESTAMP = re.compile(
    rf"""(?P<date>\d{{4}}[-/.]\d\d?[-/.]\d\d?
        |\d\d?(?:/\d\d?/|-\d\d?-|\.\d\d?\.)(?:\d{{4}}|\d\d)
        |[12]\d{{3}}[01]\d[0-3]\d(?=[T:\s_]\d)
        |\d\d?\.?[-\s/]?{_WORD}[-\s/,]*(?:\d{{4}}|\d\d(?!:))
        |\d\d/\d\d(?=\s+\d\d?:)
        |{_WORD}\s\d\d?(?:,?\s\d{{4}}|(?=,?\s\d\d?:)))
    (?:(?:[T:_]|,?\s+)(?P<clock>{CLOCK}|\d{{4}}(?:\d\d)?|\d\d?))?
    \s*(?P<zone>(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|Z|\(?[A-Z]{{3,4}}\)?)?
    (?P<end>\s+(?:[-\u2013]|to)\s+\d.*|\s?/\s?(?:\d{{4}}-|PT?\d).*)?""",
    re.VERBOSE | re.IGNORECASE,
)
"""A date with perhaps a time and a zone, or an interval that begins with these."""

CellKind = Literal["missing", "number", "date", "text"]


def kind_of(cell: str) -> CellKind:
    if cell.lower() in MISSING_WORDS:
        return "missing"
    if len(cell) > 100:
        return "text"
    if TIMESTAMP.fullmatch(cell):
        return "date"
    return "number" if _NUMBER.fullmatch(cell) else "text"


def words_of(header: str) -> list[str]:
    """A header's words in lower case, with `LoadMW` as two."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+", spaced.casefold())
