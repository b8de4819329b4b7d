"""Takes what Python programs hold (numpy numbers, paths, pandas tables) where a scenario has plain values."""

import hashlib
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from sunfirm.core.errors import InputError
from sunfirm.scenario.key_tree import takes_path

_TABLE_FILE = re.compile(r"input-[\w.]+-[0-9a-f]{12}\.csv")
_NOT_IN_TIME = ("power_curve", "efficiency_table")
# pvlib's frames repeat their index in such columns, some of which count hours from 1 to 24.
_TIME_PARTS = re.compile(r"year|month|day|hour|minute|date \(.*|time \(.*", re.IGNORECASE)


def plain_value(value: Any, key: str = "") -> Any:
    """The value of a dotted key as YAML would hold it. A table becomes a CSV file, and its path."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, pd.Series | pd.DataFrame) or _is_frame_with_metadata(value):
        return _table_value(value, key)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, Mapping):
        return {name: plain_value(item, f"{key}.{name}".lstrip(".")) for name, item in value.items()}
    if isinstance(value, list | tuple | range | pd.Index):
        return [plain_value(item, key) for item in value]
    if isinstance(value, np.floating):
        return float(str(value))  # 0.1 in 32 bits stays 0.1
    if isinstance(value, np.generic | np.ndarray):
        return plain_value(value.tolist(), key) if np.ndim(value) else value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def holds_python_table(path: str) -> bool:
    """Whether the file was made from a table in Python, so that only a result can keep it."""
    return bool(_TABLE_FILE.fullmatch(Path(path).name))


def _is_frame_with_metadata(value: Any) -> bool:
    """What pvlib's readers return."""
    return (
        isinstance(value, tuple)
        and len(value) == 2
        and isinstance(value[0], pd.DataFrame)
        and isinstance(value[1], Mapping)
    )


def _table_value(value: Any, key: str) -> Any:
    if takes_path(f"{key}.file") and not takes_path(key):
        return {"file": _table_value(value, f"{key}.file")}
    table, metadata = value if isinstance(value, tuple) else (value, {})
    if not takes_path(key):
        if isinstance(table, pd.DataFrame):
            raise InputError(f"{key}: takes no file, and so no table")
        return plain_value(table.to_numpy(), key)
    if table.empty:
        raise InputError(f"{key}: the table is empty")
    text = _title(metadata) + _as_columns(table, key).to_csv(index=False, lineterminator="\n")
    content = text.encode()
    path = Path(_table_folder().name, f"input-{key}-{hashlib.sha256(content).hexdigest()[:12]}.csv")
    if not path.is_file():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    return str(path)


@cache
def _table_folder() -> TemporaryDirectory[str]:
    """Lasts as long as the process."""
    return TemporaryDirectory(prefix="sunfirm-tables-", ignore_cleanup_errors=True)


def _title(metadata: Mapping[str, Any]) -> str:
    """The place, as the lines above a weather file's header give it."""
    inputs = metadata.get("inputs") or metadata  # PVGIS nests the place
    place = inputs["location"] if isinstance(inputs.get("location"), Mapping) else inputs
    facts = {str(name).lower(): value for name, value in place.items()}
    facts.setdefault("elevation", facts.get("altitude"))
    names = ("latitude", "longitude", "elevation")
    return "".join(f"{name}: {facts[name]}\n" for name in names if facts.get(name) is not None)


def _as_columns(table: "pd.Series[Any] | pd.DataFrame", key: str) -> pd.DataFrame:
    """With the index as the first column, unless it only numbers the rows."""
    is_series = isinstance(table, pd.Series)
    frame = pd.DataFrame(table)
    frame = frame.set_axis([_header(name) for name in frame.columns], axis="columns")
    index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    if isinstance(index, pd.DatetimeIndex):
        kept = frame.loc[:, [name != "time" and not _TIME_PARTS.fullmatch(name) for name in frame.columns]]
        return kept.set_axis(index.rename("time")).reset_index()
    only_numbers_rows = index.name is None and pd.api.types.is_integer_dtype(index)
    if only_numbers_rows and not (is_series and key.endswith(_NOT_IN_TIME)):
        return frame
    return frame.reset_index(allow_duplicates=True)


def _header(name: Any) -> str:
    """A number would be taken for the first row of data."""
    if isinstance(name, tuple):
        return " ".join(map(str, name))
    return name if isinstance(name, str) else f"column {name}"
