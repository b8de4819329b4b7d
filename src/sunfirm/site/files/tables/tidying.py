"""What reports add to their rows of data: summaries, merged cells and stray commas."""

import re
from dataclasses import replace

from sunfirm.site.files.tables.cells import kind_of
from sunfirm.site.files.tables.sheet import JOINER, Sheet

_SUMMARY = re.compile(
    rf"(?:^|{JOINER})(?:(?:daily|monthly|day|month|grand|sub)[ -]?)?"
    r"(?:totale?s?|sum(?:me)?|max(?:imum)?|min(?:imum)?|avg|average|mean|mittel(?:wert)?|promedio|media"
    r"|base(?:load)?|(?:off.?)?peak(?:load)?|rtc)(?![a-z])",
    re.IGNORECASE,
)
_HAS_WORD = re.compile("[A-Za-z][A-Za-z]{2}")  # much quicker to rule out than a summary
_LEADING_CELLS = re.compile(rf"(?:[^{JOINER}]*{JOINER}?){{4}}")
_MERGED_COLUMNS = 2


def is_summary(row: str) -> bool:
    return bool(_SUMMARY.match(row))


def summary_rows(rows: list[str], sample: list[list[str]]) -> set[int]:
    """Rows with a word such as Total in a column where the others have a date, a time or a number."""
    of_figures = [
        sum(bool(re.match(r"[-+]?\d", cell)) for cell in cells) > len(cells) / 2 for cells in sample
    ]
    found = set()
    for index, row in enumerate(rows):
        if not _HAS_WORD.search(row):
            continue
        start = _LEADING_CELLS.match(row)
        for match in _SUMMARY.finditer(row, 0, start.end() if start else 0):
            column = row.count(JOINER, 0, match.end())
            if column < len(of_figures) and of_figures[column]:
                found.add(index)
    return found


def fill_merged_cells(sheet: Sheet) -> Sheet:
    """A date that stands only in its day's first row, and likewise an hour, is copied down."""
    rows = sheet.rows
    for first, row in enumerate(rows[:60]):
        below = rows[first + 1 : first + 12]
        merged = len(below) == 11 and all(re.match(rf"{JOINER}+\d", other) for other in below)
        if merged and kind_of(row.partition(JOINER)[0]) == "date":
            break
    else:
        return sheet
    filled = rows[: first + 1]
    for row in rows[first + 1 :]:
        blanks = len(row) - len(row.lstrip(JOINER))
        if 0 < blanks <= _MERGED_COLUMNS and JOINER in row[blanks:]:
            row = JOINER.join([*filled[-1].split(JOINER)[:blanks], row[blanks:]])
        filled.append(row)
    return replace(sheet, rows=filled)


def first_split_cell(cells: list[str], has_points: list[bool]) -> int:
    """The first cell that a stray comma may have cut in two. Those before it are in their own columns."""
    for index, (cell, after, pointed) in enumerate(zip(cells, cells[1:], has_points, strict=False)):
        thousands = re.fullmatch(r"\D{0,2}\d{1,3}", cell) and re.fullmatch(r"\d{3}(\.\d+)?", after)
        decimals = not pointed and re.fullmatch(r"[-+]?\d+(\.\d{3})*", cell) and after.isdecimal()
        if thousands or decimals or kind_of(cell) == kind_of(after) == "text":
            return index
    return len(has_points) - 1
