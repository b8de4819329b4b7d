"""Find the table in a sheet: its header and data rows, between any titles and footers."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import read_bytes
from sunfirm.site.files.log import MAX_FILE_BYTES, Log, quote, quote_all
from sunfirm.site.files.tables.cells import CellKind, kind_of
from sunfirm.site.files.tables.day_rows import stack_days
from sunfirm.site.files.tables.sheet import JOINER, Sheet, decode, is_workbook, read_workbook, split_text
from sunfirm.site.files.tables.tidying import fill_merged_cells, first_split_cell, is_summary, summary_rows

_MAX_TITLE_ROWS = 300
_UNIT = re.compile(
    r"[\[(].*[\])]|[kmg]?wh?|.{0,8}/\s?([kmg]wh?p?|m\^?[2²]|s|h)|(°|deg\s?)?[cfk]|%|-|°|deg(rees?)?|[hk]?pa"
    r"|mbar|atm|[€$£]|eur|usd|utc|units?|ratio|[av]|text|date|time|[ymdhs:./ -]{5,}",
    re.IGNORECASE,
)
_LOGGER_PROCESSING = {"avg", "smp", "tot", "max", "min", "std", "wvc", "tmx", "tmn"}


@dataclass(frozen=True, kw_only=True)
class FileTable:
    """Data rows under a header. Columns without a header are called `column 1` and so on."""

    header: list[str]
    rows: list[str]
    lines: list[int]
    """Each row's number in the file."""
    titles: list[list[str]]
    """The rows above the data, the header among them."""
    remarks: list[list[str]] = field(default_factory=list)
    """The rows above the header."""
    sheets: list[str] = field(default_factory=list)
    """Each row's sheet, where several are joined."""
    separator: str = ""
    named_columns: int = 0
    """How far the file's own header reaches."""

    def column(self, index: int) -> list[str]:
        padding = JOINER * index
        return [(row + padding).split(JOINER, index + 1)[index] for row in self.rows]

    @cached_property
    def sample(self) -> list[list[str]]:
        """For each column, its cells in some rows from all over the table."""
        return _sample_columns(self.rows, len(self.header))

    @cached_property
    def kinds(self) -> list[CellKind]:
        return [_usual_kind(cells) for cells in self.sample]

    def keep(self, indices: Iterable[int]) -> Self:
        kept = list(indices)
        return replace(
            self,
            rows=[self.rows[i] for i in kept],
            lines=[self.lines[i] for i in kept],
            sheets=[self.sheets[i] for i in kept] if self.sheets else [],
        )

    def row_name(self, row: int) -> str:
        sheet = f"sheet {quote(self.sheets[row])}, " if self.sheets else ""
        return f"{sheet}row {self.lines[row]}"

    def find(self, name: str, key: str, log: Log) -> int:
        """The column with this header; failing that, the only one whose header contains it."""
        wanted, headers = name.strip().casefold(), [header.casefold() for header in self.header]
        found = (
            [index for index, header in enumerate(self.header) if header == name]
            or [index for index, header in enumerate(headers) if header == wanted]
            or [index for index, header in enumerate(headers) if re.split(r"\s*[\[(]", header)[0] == wanted]
            or [index for index, header in enumerate(headers) if wanted in header]
        )
        if len(found) != 1:
            choices = quote_all([self.header[index] for index in found] or self.header)
            raise log.error(f"{key}: {quote(name)} fits {len(found) or 'no'} columns; choose from {choices}")
        return found[0]

    def check_width(self, log: Log, last_used: int | None = None) -> None:
        """Refuse rows that a stray comma has made longer than the header, if it may shift a used column."""
        if self.separator != "," or not self.named_columns:
            return
        has_points = [any("." in cell for cell in cells) for cells in self.sample[: self.named_columns]]
        warned = False
        for row, line in zip(self.rows, self.lines, strict=True):
            if row.count(JOINER) >= self.named_columns and (
                row.count(JOINER) >= len(self.header) or kind_of(row.rpartition(JOINER)[2]) == "number"
            ):
                if last_used is None or last_used >= first_split_cell(row.split(JOINER), has_points):
                    raise log.error(
                        f"row {line} has more cells than the header; "
                        "if its numbers hold commas, save the file with semicolons between the columns"
                    )
                if not warned:
                    log.warn(
                        f"row {line} has more cells than the header, to the right of those that are used"
                    )
                warned = True


def _sample_columns(rows: list[str], width: int = 0) -> list[list[str]]:
    # An odd stride, so that the rows do not all fall on one hour of the day.
    sample = [row.split(JOINER) for row in rows[:: len(rows) // 96 * 2 + 1]]
    width = width or max(map(len, sample), default=0)
    return [[row[index] if index < len(row) else "" for row in sample] for index in range(width)]


def _usual_kind(cells: list[str]) -> CellKind:
    counts = Counter(map(kind_of, cells))
    kinds: tuple[CellKind, ...] = ("date", "number", "text")
    usual = max(kinds, key=lambda kind: counts[kind])
    return usual if counts[usual] else "missing"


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


def find_table(sheet: Sheet, log: Log) -> FileTable:
    sheet = fill_merged_cells(stack_days(sheet, log))
    rows = sheet.rows
    judge = _RowJudge(rows, log)
    head = [judge.is_data(row) for row in rows[:3]]
    first = 0
    # Three data rows in a run, since a title may hold a date or a number too.
    while not all(head[first : first + 3]) and first < _MAX_TITLE_ROWS:
        first += 1
        head += [judge.is_data(row) for row in rows[len(head) : first + 3]]
    if first >= min(len(rows), _MAX_TITLE_ROWS):
        first = next((index for index, row in enumerate(rows[: len(head)]) if judge.is_keyed(row)), 0)
    names, top, start = _find_header(rows, first, judge)
    # A damaged first row belongs to the data, so that it is named and not lost.
    while first > start and (judge.is_keyed(rows[first - 1]) or judge.has_numbers(rows[first - 1])):
        first -= 1
    start = first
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


def workbook_table(data: bytes, sheet_name: str | None, log: Log) -> FileTable:
    """The one sheet that holds a series, or the sheets that hold its months or years, joined."""
    sheets = read_workbook(data, sheet_name, log)
    sizes = {
        title: sum(any(kind_of(cell) == "number" for cell in row.split(JOINER)) for row in sheet.rows[:500])
        for title, sheet in sheets.items()
    }
    if not sizes:
        raise log.error("has no sheet")
    largest = max(sizes, key=lambda title: sizes[title])
    tables = {largest: find_table(sheets[largest], log)}
    for title in [title for title in sheets if title != largest and sizes[title]]:
        with suppress(InputError):
            table = find_table(sheets[title], own_log := Log())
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
        remedy = "keep one of" if log.section == "site" else f"set {log.key('sheet')} to one of"
        raise log.error(f"several sheets hold numbers; {remedy} {quote_all(rivals)}")
    log.note(f"joined the sheets {quote_all(rivals)}")
    return replace(
        tables[largest],
        rows=[row for title in rivals for row in tables[title].rows],
        lines=[line for title in rivals for line in tables[title].lines],
        sheets=[title for title in rivals for _ in tables[title].rows],
    )


def read_table(path: Path, log: Log, sheet_name: str | None = None) -> FileTable:
    """The table in a text file or a workbook."""
    data = read_bytes(path, MAX_FILE_BYTES)
    if is_workbook(data):
        return workbook_table(data, sheet_name, log)
    if sheet_name is not None:
        log.warn(f"{log.key('sheet')} has no effect, since this is not a workbook")
    return find_table(split_text(decode(data, log), log), log)
