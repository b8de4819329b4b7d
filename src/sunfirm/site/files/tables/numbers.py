"""From a column's text to numbers, with either decimal mark."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.cells import MISSING_WORDS, kind_of
from sunfirm.site.files.tables.file_table import FileTable

Decimal = Literal["point", "comma"]

_LARGEST = 1e15
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    "point": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}
_CLEANING = str.maketrans({"\u2212": "-"} | dict.fromkeys(" \xa0\u202f\u2009'\u2019€$£"))


def _shown_mark(cells: Iterable[str]) -> Decimal | None:
    """The decimal mark of the first number that can be read only one way."""
    for cell in cells:
        if ("." in cell or "," in cell) and not _EITHER_WAY.fullmatch(cell) and kind_of(cell) == "number":
            plain = cell.translate(_CLEANING)
            point, comma = (bool(form.fullmatch(plain)) for form in _FORMS.values())
            if point != comma:
                return "point" if point else "comma"
    return None


def _find_mark(table: FileTable, cells: list[str], may_ask: bool, log: Log) -> Decimal:
    marked = [cell for cell in cells if _EITHER_WAY.fullmatch(cell)]
    if mark := _shown_mark(cells) or _shown_mark(cell for column in table.sample for cell in column):
        return mark
    if not marked:
        return "point"
    whole = [int(cell) for cell in cells[:5000] if cell.isdecimal() and len(cell) < 10]
    # Among 987 and 995, 1.004 is a thousand and four.
    among_hundreds = bool(whole) and np.median(whole) > 20 * abs(float(marked[0].replace(",", ".")))
    if may_ask and ("," in marked[0] or table.separator == ";" or among_hundreds):
        raise log.error(
            f"{table.row_name(cells.index(marked[0]))}: {quote(marked[0])} may hold a decimal mark or a "
            f"thousands mark; set {log.key('decimal')} to point or comma"
        )
    return "comma" if ("," in marked[0]) != among_hundreds else "point"


def _with_unsigned_zeros(values: Floats) -> Floats:
    return np.where(values == 0, 0.0, values)


def read_numbers(
    table: FileTable, index: int, log: Log, decimal: Decimal | None = None, may_ask: bool = False
) -> Floats:
    """A column's values, NaN where missing. `may_ask` says that the user has a key for the mark."""
    cells = table.column(index)
    if decimal is None and _shown_mark(cells[:200]) == "point":
        decimal = "point"
    decimal = decimal or _find_mark(table, cells, may_ask, log)
    if decimal == "point":
        try:
            values = np.array(cells, dtype=float)
            if not (np.abs(values) > _LARGEST).any():
                return _with_unsigned_zeros(values)
        except ValueError:
            pass
    known = dict.fromkeys(cells, np.nan)
    for cell in known:
        if cell.lower() in MISSING_WORDS:
            continue
        plain = cell.translate(_CLEANING)
        if kind_of(cell) == "number" and _FORMS[decimal].fullmatch(plain):
            plain = plain.replace(",", "") if decimal == "point" else plain.replace(".", "").replace(",", ".")
            known[cell] = float(plain)
        if not abs(known[cell]) <= _LARGEST:
            like = f" with a decimal {decimal}, as the others are" if kind_of(cell) == "number" else ""
            row = cells.index(cell)
            where = f"{table.row_name(row)}, column {quote(table.header[index])}"
            raise log.error(
                f"{where}: {quote(cell)} is not a usable number{like}{table.title_hint(row, log)}"
            )
    return _with_unsigned_zeros(np.array([known[cell] for cell in cells]))
