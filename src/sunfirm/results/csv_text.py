"""Tables as CSV that a spreadsheet opens without running anything, and back."""

import math
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.core.errors import InputError

# Twelve digits keep a balance to 1e-6 MWh in a store of up to a million.
_NUMBER = "%.12g"
# A leading apostrophe is escaped too, so that reading can always take one off.
_FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_TYPE_OF_KIND = {"f": "number", "i": "integer", "u": "integer", "b": "boolean", "M": "time"}


def format_csv(table: pd.DataFrame) -> str:
    """The table without its index. Text that would be read as a formula gets an apostrophe in front."""
    columns = [_format_column(column) for _, column in table.items()]
    header = ",".join(_format_cell(str(name)) for name in table.columns)
    return "\n".join([header, *map(",".join, zip(*columns, strict=True)), ""])


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """What `read_csv` needs to give the table back."""
    return {
        str(name): _TYPE_OF_KIND.get(column.infer_objects().dtype.kind, _type_of_objects(column))
        for name, column in table.items()
    }


def read_csv(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    """Read what `format_csv` wrote. Times come back at the offset of the first."""
    numeric = {_guard(name) for name, kind in types.items() if kind in ("number", "integer")}
    try:
        table = pd.read_csv(
            path,
            dtype={_guard(name): float if _guard(name) in numeric else str for name in types},
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=len(types) > 1,
        ).rename(columns=_unguard)
        if missing := [name for name in types if name not in table.columns]:
            raise ValueError(f"the column {missing[0]} is missing")
        return pd.DataFrame({name: _restore(table[name], kind) for name, kind in types.items()})
    except (OSError, ValueError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{path}: cannot be read as Sunfirm wrote it: {reason}") from None


def _type_of_objects(column: "pd.Series[Any]") -> str:
    found = pd.api.types.infer_dtype(column, skipna=True)
    return "number" if found in ("floating", "integer", "mixed-integer-float", "empty") else "text"


def _guard(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def _unguard(text: str) -> str:
    return text.removeprefix("'")


def _format_cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return _NUMBER % (value + 0.0) if math.isfinite(value) else ""
    if isinstance(value, int | np.integer | np.bool_):
        return str(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    text = _guard(value.isoformat() if isinstance(value, datetime) else str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _format_column(column: "pd.Series[Any]") -> list[str]:
    if isinstance(column.dtype, pd.DatetimeTZDtype) and not column.hasnans:
        return _format_times(pd.DatetimeIndex(column))
    if column.dtype == np.float64 and np.isfinite(column).all():
        return [_NUMBER % value if value else "0" for value in column.tolist()]
    return [_format_cell(value) for value in column.tolist()]


def _format_times(times: pd.DatetimeIndex) -> list[str]:
    """ISO 8601 with the offset; `isoformat` takes ten times as long."""
    local = times.tz_localize(None).to_numpy()
    minutes = ((local - times.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")).tolist()
    offsets = {m: f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in set(minutes)}
    clocks = np.datetime_as_string(local, unit="s").tolist()
    return [clock + offsets[offset] for clock, offset in zip(clocks, minutes, strict=True)]


def _restore(column: "pd.Series[Any]", kind: str) -> "pd.Series[Any]":
    if kind == "number":
        return column
    if kind == "integer":
        return column if column.hasnans else column.astype(np.int64)
    if kind == "boolean":
        return column.str.lower().map({"true": True, "false": False})
    if kind == "time":
        times = pd.to_datetime(column, format="ISO8601", utc=True)
        return times.dt.tz_convert(pd.Timestamp(column.dropna().iloc[0]).tz if times.count() else None)
    return column.str.removeprefix("'")
