"""A result as files, and back."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields, replace
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from sunfirm.core.errors import InputError
from sunfirm.core.plan import Term
from sunfirm.model.goal import COVERAGE_KEY, requirements_of
from sunfirm.results.by_unit import plant_sizes, sizes_by_unit
from sunfirm.results.csv_text import column_types, format_csv, read_csv
from sunfirm.results.result import Result
from sunfirm.results.safe_folder import FolderPath, changed_files
from sunfirm.scenario.loading import load_saved_scenario, scenario_files
from sunfirm.scenario.messages import describe_problems
from sunfirm.scenario.schema import Scenario

FORMAT = 1
_UNSTATED_VERSION = "0.1.0"  # both releases that wrote no version had this number

_SUMMARY_FIELDS = [f for f in fields(Result) if f.name not in ("scenario", "timeseries", "tables")]
_TABLE_NAME = re.compile(r"\w[\w-]*")


def summary_of(result: Result) -> dict[str, Any]:
    """The result's figures as summary.json gives them."""
    summary: dict[str, Any] = {"format": FORMAT, "name": result.scenario.name}
    for field in _SUMMARY_FIELDS:
        summary[field.name] = getattr(result, field.name)
        if field.name == "sizes":
            summary["sizes"] = asdict(result.sizes)
            summary["inverter_mw"] = summary["sizes"].pop("inverter_mw") or None
    summary["units"] = {name: dict(sizes) for name, sizes in result.units.items()}
    summary["terms"] = [asdict(term) for term in result.terms]
    summary |= {"figures": dict(result.figures), "currency": result.scenario.finance.currency}
    return dict(_plain(summary))


def result_files(result: Result, folder: Path | None = None) -> dict[str, str]:
    """The text of each file of a result folder but the report. Paths start from `folder`, if it is given."""
    if wrong := [name for name in result.tables if not _TABLE_NAME.fullmatch(name) or name == "timeseries"]:
        raise InputError(f"a table cannot be called {wrong[0]!r}: its name must make a new, plain file name")
    tables = {"timeseries": result.timeseries.reset_index(), **result.tables}
    zone = pd.DatetimeIndex(result.timeseries.index).tz
    layout = {
        "timezone": getattr(zone, "key", None) or getattr(zone, "zone", None),
        "steps": len(result.timeseries),
        "columns": {name: column_types(table) for name, table in tables.items()},
    }
    return {
        **{f"{name}.csv": format_csv(table) for name, table in tables.items()},
        **scenario_files(result.scenario, folder),
        "summary.json": json.dumps(summary_of(result) | layout, indent=2, allow_nan=False) + "\n",
    }


def load_result(folder: FolderPath) -> Result:
    """Read a result folder. The input files that its scenario names need not exist any more.

    Raises `InputError` for a folder that is damaged or was written in a newer format.
    """
    folder = Path(folder)
    path = folder / "summary.json"
    summary: dict[str, Any] = {"version": _UNSTATED_VERSION} | _read_summary(path)
    if isinstance(summary.get("sizes"), dict):
        summary["sizes"]["inverter_mw"] = summary.get("inverter_mw") or 0.0
    values = {
        field.name: _checked(summary, field.name, field.type, path)
        for field in _SUMMARY_FIELDS
        if field.name in summary or field.default is field.default_factory is MISSING
    }
    columns = _checked(summary, "columns", dict[str, dict[str, str]], path)
    if not (all(map(_TABLE_NAME.fullmatch, columns)) and "costs" in columns and "timeseries" in columns):
        raise InputError(f"{path}: columns: does not name the tables of a result")
    tables = {name: read_csv(folder / f"{name}.csv", types) for name, types in columns.items()}
    timeseries = _indexed(tables.pop("timeseries"), summary, folder / "timeseries.csv")
    values["warnings"] = values.get("warnings", ()) + tuple(
        f"{name} was changed after the result was written, and may no longer match its figures"
        for name in changed_files(folder)
        if name != "report.html"
    )
    scenario = load_saved_scenario(folder / "scenario.yaml")
    if "terms" not in summary:
        values["terms"] = _terms_of_first_release(scenario, values)
    result = Result(scenario=scenario, timeseries=timeseries, tables=tables, **values)
    try:
        return replace(result, units=sizes_by_unit(scenario, plant_sizes(result)))
    except KeyError as error:
        raise InputError(f"{path}: units: lacks {error}, which scenario.yaml names") from None


def _plain(value: Any) -> Any:
    """As JSON holds it: no numpy types, and null for what is not a number."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Real) and not isinstance(value, int):
        return float(value) if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, date) else value


def _read_summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path.parent}: not a result folder: there is no summary.json in it")
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    if not isinstance(summary, dict) or not isinstance(summary.get("format"), int):
        raise InputError(f"{path}: not the summary of a Sunfirm result: it states no format")
    if summary["format"] > FORMAT:
        raise InputError(
            f"{path}: has format {summary['format']}, from a newer Sunfirm; "
            f"this one reads format {FORMAT}. Upgrade Sunfirm to read it"
        )
    return summary


def _checked(summary: dict[str, Any], key: str, kind: Any, path: Path) -> Any:
    if key not in summary:
        raise InputError(f"{path}: {key}: is missing")
    try:
        return TypeAdapter(kind).validate_python(summary[key])
    except ValidationError as error:
        raise InputError(f"{path}: {key}: {describe_problems(error.errors()[:1])}") from None


def _indexed(table: pd.DataFrame, summary: dict[str, Any], path: Path) -> pd.DataFrame:
    if len(table) != summary.get("steps"):
        raise InputError(f"{path}: has {len(table)} steps, but the result has {summary.get('steps')}")
    rows, columns = np.nonzero(table.isna().to_numpy())
    if len(rows):
        raise InputError(f"{path}: row {rows[0] + 2}: {table.columns[columns[0]]} is empty")
    hours = table["time"].diff().dt.total_seconds().to_numpy()[1:] / 3600
    if len(uneven := np.flatnonzero(abs(hours - summary["step_hours"]) > 1e-3)):
        raise InputError(f"{path}: row {uneven[0] + 3}: the time is not one step after the row before")
    table = table.set_index("time")
    try:
        return table.tz_convert(summary["timezone"]) if summary.get("timezone") else table
    except (KeyError, TypeError, ValueError):
        return table  # a zone that this machine does not know: the instants are right all the same


def _terms_of_first_release(scenario: Scenario, values: Mapping[str, Any]) -> tuple[Term, ...]:
    """That release gave its verdict only as a warning for each term that was missed."""
    terms = []
    for requirement in requirements_of(scenario):
        prefix = f"{requirement.key}: "
        missed = [text.removeprefix(prefix) for text in values["warnings"] if text.startswith(prefix)]
        reached = values.get("figures", {}).get("net_coverage", values["coverage"])
        if requirement.key != COVERAGE_KEY or requirement.each:
            reached = None
        text = missed[0] if missed else "is met"
        terms.append(
            Term(key=requirement.key, met=not missed, asked=requirement.share, reached=reached, text=text)
        )
    return tuple(terms)
