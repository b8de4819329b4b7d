"""Find the table in a sheet: its header and data rows, between any titles and footers."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import read_bytes
from sunfirm.core.series_keys import SeriesFile, TableKeys
from sunfirm.site.files.log import MAX_FILE_BYTES, Log, quote, quote_all
from sunfirm.site.files.tables.cells import CellKind, kind_of
from sunfirm.site.files.tables.day_rows import stack_days
from sunfirm.site.files.tables.file_table import MAX_TITLE_ROWS, FileTable
from sunfirm.site.files.tables.sheet import JOINER, Sheet, decode, is_workbook, read_workbook, split_text
from sunfirm.site.files.tables.steps_across import stated_days
from sunfirm.site.files.tables.tidying import fill_merged_cells, is_summary, summary_rows

_UNIT = re.compile(
    r"[\[(].*[\])]|[kmg]?wh?|.{0,8}/\s?([kmg]wh?p?|m\^?[2²]|s|h)|(°|deg\s?)?[cfk]|%|-|°|deg(rees?)?|[hk]?pa"
    r"|mbar|atm|[€$£]|eur|usd|utc|units?|ratio|[av]|text|date|time|[ymdhs:./ -]{5,}",
    re.IGNORECASE,
)
_LOGGER_PROCESSING = {"avg", "smp", "tot", "max", "min", "std", "wvc", "tmx", "tmn"}


def _column_kinds(rows: list[str]) -> dict[int, CellKind]:
    """The columns of dates and numbers, judged by rows that hold such, as titles and footers seldom do."""
    sample = rows[:: len(rows) // 96 * 2 + 1]
    kinds = [[kind_of(cell) for cell in row.split(JOINER)] for row in sample]
    filled = [row for row in kinds if "number" in row or "date" in row]
    filled = filled[len(filled) // 2 :] if len(filled) < 40 else filled[len(filled) // 4 :]
    typed: dict[int, CellKind] = {}
    for index in range(max(map(len, filled), default=0)):
        counts = Counter(row[index] for row in filled if index < len(row))
        if counts["date"] >= len(filled) / 2:
            typed[index] = "date"
        elif counts["number"] > counts["text"]:
            typed[index] = "number"
    return typed


class _RowJudge:
    """Tells data rows from the rest by the kinds of their cells."""

    def __init__(self, rows: list[str], log: Log) -> None:
        self.typed = _column_kinds(rows)
        if not self.typed:
            raise log.error("has no rows of numbers")
        self.key = min(self.typed, key=lambda index: (self.typed[index] != "date", index))

    def kinds(self, row: str) -> dict[int, CellKind]:
        cells = row.split(JOINER)
        return {index: kind_of(cells[index]) if index < len(cells) else "missing" for index in self.typed}

    def is_keyed(self, row: str) -> bool:
        """Has a date, or in a table without dates a number, where the data rows have theirs."""
        kinds = self.kinds(row)
        if self.typed[self.key] == "date":
            return kinds[self.key] == "date"
        labelled = any(
            kind_of(cell) == "text" and re.match(r"(?i)total|sum", cell) for cell in row.split(JOINER)
        )
        return kinds[self.key] in ("number", "missing") and not labelled and not self.is_header(row)

    def has_numbers(self, row: str) -> bool:
        return list(self.kinds(row).values()).count("number") >= len(self.typed) / 2

    def is_data(self, row: str) -> bool:
        filled = self.typed[self.key] == "date" or self.has_numbers(row)
        texts = list(self.kinds(row).values()).count("text")
        return self.is_keyed(row) and filled and texts <= len(self.typed) / 4

    def is_header(self, row: str) -> bool:
        kinds = list(self.kinds(row).values())
        return "date" not in kinds and kinds.count("text") >= max(len(kinds) / 2, kinds.count("number") + 1)


def _is_units(row: str) -> bool:
    cells = [cell for cell in row.split(JOINER) if cell]
    return sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= 0.75 * len(cells)


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit.strip("-") and not re.search(r"\[|\(.*/", name) else name


def _find_header(rows: list[str], first: int, judge: _RowJudge) -> tuple[list[str], int, int]:
    """The names, with any row of units folded in, their row, and the row at which the data begin."""
    for index in range(first - 1, -1, -1):
        # A data logger adds a third row, which says whether each value is a mean or a sample.
        processing = [cell in _LOGGER_PROCESSING for cell in rows[index].lower().split(JOINER) if cell]
        of_logger = index > 1 and sum(processing) >= 0.75 * len(processing)
        top = index - 2 if of_logger else index - 1
        if top >= 0 and (of_logger or _is_units(rows[index])) and judge.is_header(rows[top]):
            names, units = rows[top].split(JOINER), rows[top + 1].split(JOINER)
            if len(names) >= len(units):
                units = [unit.strip("[]()") for unit in units] + [""] * len(names)
                pairs = zip(names, units, strict=False)
                return [_with_unit(name, unit) for name, unit in pairs], top, index + 1
        if judge.is_header(rows[index]):
            return rows[index].split(JOINER), index, index + 1
    return [], first, 0


def _find_start(rows: list[str], judge: _RowJudge) -> tuple[list[str], int, int]:
    """The header's names, its row, and the first row of data."""
    head = [judge.is_data(row) for row in rows[:3]]
    first = 0
    # Three data rows in a run, since a title may hold a date or a number too.
    while not all(head[first : first + 3]) and first < MAX_TITLE_ROWS:
        first += 1
        head += [judge.is_data(row) for row in rows[len(head) : first + 3]]
    if first >= min(len(rows), MAX_TITLE_ROWS):
        first = next((index for index, row in enumerate(rows[: len(head)]) if judge.is_keyed(row)), 0)
    names, top, start = _find_header(rows, first, judge)
    # A damaged first row belongs to the data, so that it is named and not lost.
    while first > start and (judge.is_keyed(rows[first - 1]) or judge.has_numbers(rows[first - 1])):
        first -= 1
    return names, top, first


def _stated_start(rows: list[str], first: int, judge: _RowJudge) -> tuple[list[str], int, int]:
    """The same, where the user names the first row. That may also be the header."""
    while first < len(rows) - 1 and (judge.is_header(rows[first]) or not judge.is_keyed(rows[first])):
        first += 1
    names, top, _ = _find_header(rows, first, judge)
    return names, top, first


def find_table(sheet: Sheet, keys: TableKeys | None, log: Log) -> FileTable:
    across = partial(stated_days, keys) if isinstance(keys, SeriesFile) and keys.steps_across else None
    sheet = fill_merged_cells(stack_days(sheet, log, across))
    rows, first_row = sheet.rows, keys.first_row if keys else None
    first = bisect_left(sheet.lines, first_row or 0)
    if first_row and first == len(rows):
        raise log.error(f"{log.key('first_row')}: the file ends before row {first_row}")
    judge = _RowJudge(rows[first:], log)
    names, top, start = _stated_start(rows, first, judge) if first_row else _find_start(rows, judge)
    end = len(rows)
    while end > start and not judge.is_keyed(rows[end - 1]):
        end -= 1
    if end <= start:
        raise log.error("has no rows of numbers")
    if any("number" in judge.kinds(row).values() and not is_summary(row) for row in rows[end : end + 50]):
        log.warn(f"left out row {sheet.lines[end]} and any below it, which do not look like the data above")
    # Files that were joined end to end repeat their header and footer.
    around = {row for row in rows[:start] + rows[end:] if not judge.is_keyed(row)}
    body = [index for index in range(start, end) if rows[index] not in around]
    width = max(len(names), max(judge.typed) + 1, rows[start].count(JOINER) + 1)
    padded = names + [""] * (width - len(names))
    table = FileTable(
        header=[
            " ".join(name.removeprefix("# ").split()) or f"column {index + 1}"
            for index, name in enumerate(padded)
        ],
        rows=[rows[index] for index in body],
        lines=[sheet.lines[index] for index in body],
        titles=[row.split(JOINER) for row in rows[:start]],
        remarks=[row.split(JOINER) for row in rows[: min(top, start)]],
        separator=sheet.separator,
        named_columns=len(names),
        is_decoded=sheet.is_decoded,
        keys=keys,
    )
    if summaries := summary_rows(table.rows, table.sample):
        log.note(
            f"left out {len(summaries)} rows of totals, the first being {table.row_name(min(summaries))}"
        )
        headers = {index - 1 for index in summaries if index and judge.is_header(table.rows[index - 1])}
        table = table.keep(sorted(set(range(len(table.rows))) - summaries - headers))
    if not table.rows:
        raise log.error("has no rows of numbers")
    return table


def _follow_each_other(tables: list[FileTable]) -> bool:
    """Whether the tables hold different dates, but for one that two may share at their edges."""
    first = tables[0]
    dated = [index for index, kind in enumerate(first.kinds) if kind == "date"][:1]
    parts = [index for index, name in enumerate(first.header) if name.lower() in ("year", "month", "day")]
    if not (columns := dated or parts):
        return False
    dates = [set(zip(*map(table.column, columns), strict=True)) for table in tables]
    distinct = len(set().union(*dates))
    return distinct > max(map(len, dates)) and sum(map(len, dates)) - distinct < len(tables)


def _workbook_table(data: bytes, keys: TableKeys | None, log: Log) -> FileTable:
    """The one sheet that holds a series, or the sheets that hold its months or years, joined."""
    sheets = read_workbook(data, keys.sheet if keys else None, log)
    sizes = {
        title: sum(any(kind_of(cell) == "number" for cell in row.split(JOINER)) for row in sheet.rows[:500])
        for title, sheet in sheets.items()
    }
    if not sizes:
        raise log.error("has no sheet")
    largest = max(sizes, key=lambda title: sizes[title])
    tables = {largest: find_table(sheets[largest], keys, log)}
    for title in [title for title in sheets if title != largest and sizes[title]]:
        with suppress(InputError):
            table = find_table(sheets[title], keys, own_log := Log())
            if JOINER.join(table.header).casefold() == JOINER.join(tables[largest].header).casefold():
                tables[title] = table
                for warning in own_log.warnings:
                    log.warn(f"sheet {quote(title)}: {warning}")
    rivals = [title for title in sheets if title in tables or sizes[title] >= sizes[largest] / 2]
    if len(rivals) == 1:
        if len(sheets) > 1:
            log.note(f"read the sheet {quote(largest)}")
        return tables[largest]
    if len(rivals) > len(tables) or not _follow_each_other(list(tables.values())):
        remedy = "keep one of" if keys is None else f"set {log.key('sheet')} to one of"
        raise log.error(f"several sheets hold numbers; {remedy} {quote_all(rivals)}")
    log.note(f"joined the sheets {quote_all(rivals)}")
    return replace(
        tables[largest],
        rows=[row for title in rivals for row in tables[title].rows],
        lines=[line for title in rivals for line in tables[title].lines],
        sheets=[title for title in rivals for _ in tables[title].rows],
    )


def read_table(
    path: Path,
    log: Log,
    keys: TableKeys | None = None,
    special: Callable[[str, Log], Sheet | None] | None = None,
) -> FileTable:
    """The table in a text file or a workbook. `special` splits a text that has no separators, if it can."""
    data, stated = read_bytes(path, MAX_FILE_BYTES), keys or TableKeys()
    if is_workbook(data):
        if stated.encoding is not None:
            log.warn(f"{log.key('encoding')} has no effect, since this is a workbook")
        return _workbook_table(data, keys, log)
    if stated.sheet is not None:
        log.warn(f"{log.key('sheet')} has no effect, since this is not a workbook")
    if stated.encoding is not None and data.isascii() and b"\0" not in data and b"\x1b" not in data:
        log.warn(f"{log.key('encoding')} has no effect, since the file is plain ASCII")
    text, is_decoded = decode(data, stated.encoding, log)
    sheet = special(text, log) if special else None
    return find_table(sheet or split_text(text, is_decoded, stated.first_row, log), keys, log)
