"""From a text file or a workbook to rows of cells, whatever the encoding and the separator."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import unicode_encoding
from sunfirm.site.files.log import MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS, Log, quote, quote_all
from sunfirm.site.files.tables.cells import kind_of

JOINER = "\x1f"
"""Rows are kept as one string each, at a tenth of the memory of a string for each cell."""

_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "is an old or password-protected Excel workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, not a table",
}
_NUMBER_WITH_COMMA = re.compile(r"-?(\d+|\d{1,3}(\.\d{3})+)(,\d+)?|-?\d{1,3}(,\d{3})*(\.\d+)?")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank."""

    rows: list[str]
    lines: list[int]
    """Each row's number in the file, from 1."""
    separator: str = ""
    is_decoded: bool = True
    """False if the text is not Unicode, and its code page is only assumed."""


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("sunfirm.cp1252", _as_cp1252)


def _narrow(full_width: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", full_width[0])


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _decode_as(data: bytes, encoding: str, log: Log) -> str:
    with suppress(UnicodeDecodeError):
        as_unicode = data.decode(unicode_encoding(data))
        if as_unicode != data.decode(encoding, "replace").removeprefix("\ufeff"):
            log.warn(f"is most likely in Unicode, not in {encoding}; if so, leave out {log.key('encoding')}")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise log.error(f"{log.key('encoding')}: row {row} is not written in {encoding}") from None


def decode(data: bytes, encoding: str | None, log: Log) -> tuple[str, bool]:
    """Text with Unix line ends, and whether its encoding is known. Numbers are the same in any code page."""
    for start, problem in _OTHER_FILES.items():
        if data.startswith(start):
            raise log.error(problem)
    try:
        text = _decode_as(data, encoding, log) if encoding else data.decode(unicode_encoding(data))
        is_decoded = True
    except UnicodeDecodeError:
        text, is_decoded = data.decode(unicode_encoding(data), "sunfirm.cp1252"), False
    if text.count("\0", 0, 4000) > 400:
        raise log.error("is not a text file or an xlsx workbook")
    text = re.sub("[\0\x1a\x1f\ufeff\u200b]", "", text).replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = re.sub("[\uff01-\uff5e]", _narrow, unicodedata.normalize("NFC", text))
    if not text.strip():
        raise log.error("is empty")
    if text.count("\n") > MAX_ROWS:
        raise log.error(f"has more rows than the limit of {MAX_ROWS:,}")
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:200], re.IGNORECASE):
        raise log.error("is a web page or XML, not a table; download it as CSV or xlsx")
    if text.startswith("version https://git-lfs"):
        raise log.error("is a Git LFS pointer, not the data itself")
    return text, is_decoded


def collect(rows: Iterable[tuple[int, list[str]]], log: Log, separator: str = "") -> Sheet:
    """Keep the numbered rows that hold anything, with their cells trimmed."""
    kept, lines = [], []
    for line, cells in rows:
        row = JOINER.join(map(str.strip, cells)).rstrip(JOINER)
        if line > MAX_ROWS or row.count(JOINER) >= MAX_COLUMNS:
            raise log.error(
                f"row {line} is beyond the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
            )
        if row:
            kept.append(row)
            lines.append(line)
    return Sheet(kept, lines, separator)


def _counts_rows(lines: list[str], separator: str) -> bool:
    """Whether the lines begin with 1, 2, 3 and so on."""
    firsts = [line.strip().partition(separator)[0] for line in lines[:20] if separator in line.strip()]
    numbers = [int(first) for first in firsts if first.isdecimal() and len(first) < 10]
    return len(numbers) > 2 and all(after - before == 1 for before, after in pairwise(numbers))


def _is_one_column(sample: list[str], lines: list[str]) -> bool:
    """Whether lines like `41,26` hold one number each, and not a row count and a value."""
    if not all(_NUMBER_WITH_COMMA.fullmatch(line.strip()) for line in sample[len(sample) // 2 :]):
        return False
    body = [line.strip() for line in lines[:60] if line.strip()]
    titles = [line for line in body if kind_of(line) == "text"]
    if titles and "," in titles[-1]:
        return False
    return not _counts_rows(lines, ",")


def _find_separator(lines: list[str]) -> str:
    """Empty for a single column, and a space for columns set apart by blanks."""
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].strip(" ")):
        return declared[1]
    filled = [line for line in lines if line.strip()]
    filled = [line for line in filled if not line.startswith("#")] or filled
    sample = [re.sub(r'"[^"]*"', "0", line[:5000]) for line in filled[:: len(filled) // 100 + 1]]
    for separator in "\t;|,":
        if sum(separator in line.strip() for line in sample) >= 0.5 * len(sample):
            return "" if separator == "," and _is_one_column(sample, lines) else separator
    spaced = sum(" " in line.strip() and kind_of(line.strip()) == "text" for line in sample)
    return " " if spaced > 0.6 * len(sample) or _counts_rows(lines, " ") else ""


def _split(lines: list[str], separator: str, log: Log) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, re.split(r"\s+(?![\s(\[]|\d\d?:\d\d)", line.strip())
        return
    reader = csv.reader(lines, delimiter=separator or JOINER, skipinitialspace=True)
    line_before = 0
    try:
        for cells in reader:
            if reader.line_num > line_before + 10:
                raise csv.Error
            yield line_before + 1, cells
            line_before = reader.line_num
    except csv.Error:
        raise log.error(f"row {line_before + 1} has a quote that is never closed, or is too long") from None


def _unpack_single_cells(sheet: Sheet, log: Log) -> Sheet:
    """A spreadsheet set to another separator puts each line of a CSV file in one cell."""
    if not sheet.rows or any(JOINER in row for row in sheet.rows):
        return sheet
    separator = _find_separator(sheet.rows)
    if separator in ("", " "):
        return sheet
    rows = ((sheet.lines[index - 1], cells) for index, cells in _split(sheet.rows, separator, log))
    return collect(rows, log, separator)


def split_text(text: str, is_decoded: bool, first_row: int | None, log: Log) -> Sheet:
    # SAM's timestamps, such as `Jan 1, 12:00 am`, hold a comma and may come without quotes.
    lines = re.sub(r"(?im)^([a-z]{3} \d\d?),(?= \d\d?:\d\d [ap]m)", r"\1", text).split("\n")
    separator = _find_separator(lines[max((first_row or 0) - 2, 0) :] or lines)
    if separator not in ("", " ", "\t", ";", "|", ","):
        raise log.error(f"its separator {quote(separator)} is not a comma, semicolon, bar or tab")
    sheet = _unpack_single_cells(collect(_split(lines, separator, log), log, separator), log)
    return replace(sheet, is_decoded=is_decoded)


def _cell_text(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}"
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return "" if value is None else str(value).replace(JOINER, "")


def _read_worksheet(worksheet: Any, log: Log) -> Sheet:
    worksheet.reset_dimensions()  # some publishers state a size of one cell
    rows = enumerate(worksheet.iter_rows(values_only=True), 1)
    return collect(((line, [_cell_text(value) for value in row]) for line, row in rows), log)


def read_workbook(data: bytes, sheet_name: str | None, log: Log) -> dict[str, Sheet]:
    """The named sheet, or else all, by title."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size, names = sum(entry.file_size for entry in archive.infolist()), archive.namelist()
        if size > MAX_FILE_BYTES:
            raise log.error(f"unpacks to {size / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:g} MB")
        if "[Content_Types].xml" not in names:
            raise log.error("is an archive, not an xlsx workbook; unpack it, or save it as xlsx or CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on styles and extensions, which hold no data
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            worksheets = {worksheet.title: worksheet for worksheet in workbook.worksheets}
            if sheet_name is not None and sheet_name not in worksheets:
                raise log.error(
                    f"{log.key('sheet')}: {quote(sheet_name)} is not among {quote_all(worksheets)}"
                )
            return {
                title: _unpack_single_cells(_read_worksheet(worksheet, log), log)
                for title, worksheet in worksheets.items()
                if sheet_name in (None, title)
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever the zip and XML readers raise
        raise log.error(f"is a damaged xlsx workbook ({quote(str(error))})") from None
