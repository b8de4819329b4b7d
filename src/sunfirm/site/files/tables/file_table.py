"""A file's rows of data under their header."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from sunfirm.core.series_keys import TableKeys
from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.tables.cells import CellKind, kind_of
from sunfirm.site.files.tables.sheet import JOINER
from sunfirm.site.files.tables.tidying import first_split_cell

MAX_TITLE_ROWS = 300
# What other code pages look like in cp1252: rare signs, and runs of accents that no Western word has.
_ACCENT = "[^\x00-\x7f\xa0€£¢¥°²³\u2013\u2014]"
_GARBLED = re.compile(
    rf"[\u201aƒ„†‡\u02c6‰\u2039\u2018“•\u02dc\u203a¤¦¨¬¯¶\xb8¹¼½¾\xd7÷]|(?<![A-Za-z]){_ACCENT}{{2}}|{_ACCENT}{{3}}"
)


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
    is_decoded: bool = True
    keys: TableKeys | None = None
    """What the user says of the table. None where the scenario has no keys for that."""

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

    def title_hint(self, row: int, log: Log) -> str:
        """The end of a message about a row that may be a title, since it comes before the regular rows."""
        widths = [text.count(JOINER) for text in self.rows[:MAX_TITLE_ROWS]]
        regular = widths.index(Counter(widths).most_common(1)[0][0])
        texts = sum(kind_of(cell) == "text" for cell in self.rows[0].split(JOINER))
        # Under a header, one odd cell is a damaged value.
        regular = regular or int(not self.named_columns or texts > self.kinds.count("text") + 1)
        if self.keys is None or not row < regular < len(self.rows):
            return ""
        return f"; if row {self.lines[row]} is a title, set {log.key('first_row')} to {self.lines[regular]}"

    def is_garbled(self, text: str) -> bool:
        """Whether this text of the file was not decoded cleanly."""
        return "\ufffd" in text or (not self.is_decoded and bool(_GARBLED.search(text)))

    def _find_by_number(self, wanted: str, key: str, log: Log) -> int | None:
        """`3` or `column 3`. A number alone may also be the part of a header, as in `Zone 3`."""
        match = re.fullmatch(r"(column )?([1-9]\d{0,3})", wanted)
        if match is None or (index := int(match[2]) - 1) >= len(self.header):
            return None
        numbers = [re.findall(r"\d+", re.split(r"[\[(]", header)[0]) for header in self.header]
        holders = [other for other, own in enumerate(numbers) if wanted in own]
        if len(holders) != 1 or holders == [index]:
            return index
        log.warn(
            f"{key}: {wanted} is taken as a part of the header {quote(self.header[holders[0]])}; "
            f"for the column of that number, write 'column {wanted}'"
        )
        return holders[0]

    def find(self, name: str, key: str, log: Log) -> int:
        """The column with this header or number; failing that, the only one whose header contains it."""
        wanted, headers = name.strip().casefold(), [header.casefold() for header in self.header]
        if wanted not in headers and (numbered := self._find_by_number(wanted, key, log)) is not None:
            return numbered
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
