"""Columns of the short tables that describe equipment, in which no cell may be missing."""

import re

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers


def columns_called(table: FileTable, pattern: str) -> list[int]:
    return [index for index, header in enumerate(table.header) if re.search(pattern, header, re.IGNORECASE)]


def full_column(table: FileTable, index: int, lowest: float, highest: float, log: Log) -> Floats:
    values = read_numbers(table, index, log)
    if (wrong := ~((values >= lowest) & (values <= highest))).any():
        row = int(wrong.argmax())
        problem = (
            "has no value"
            if np.isnan(values[row])
            else f"{values[row]:g} is not from {lowest:g} to {highest:g}"
        )
        raise log.error(f"row {table.lines[row]}, column {quote(table.header[index])}: {problem}")
    return values
