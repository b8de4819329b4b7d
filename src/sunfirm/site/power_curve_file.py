"""Reads a turbine's power curve from the user's file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.finding import read_table
from sunfirm.site.files.tables.small_table import columns_called, full_column
from sunfirm.site.physics.wind import PowerCurve

_FASTEST_M_S = 60.0
_LOWEST_LIKELY_CUT_OUT_M_S = 18.0
_WIDEST_CUT_OUT_M_S = 1.0
"""A fall from full power to zero within this is how a table in whole m/s writes a cut-out."""


def _find_columns(table: FileTable, log: Log) -> tuple[int, int]:
    numeric = [index for index, kind in enumerate(table.kinds) if kind == "number"]
    power = columns_called(table, r"^(?!.*coef).*(power|output|\b[km]?w\b)")
    speed = [index for index in columns_called(table, "speed|wind|m/s") if index not in power]
    if len(numeric) == 2:
        return (
            (numeric[1], numeric[0]) if numeric[0] in power and len(power) == 1 else (numeric[0], numeric[1])
        )
    if len(speed) != 1 or len(power) != 1:
        raise log.error(f"needs a header that names speed and power; it has {quote_all(table.header)}")
    return speed[0], power[0]


def read_power_curve(path: Path, cut_out_m_s: float | None, log: Log) -> PowerCurve:
    """The highest power is the rating, so any unit of power will do."""
    table = read_table(path, log)
    table.check_width(log)
    speed_column, power_column = _find_columns(table, log)
    if re.search(r"(?i)km/?h|mph|knot", table.header[speed_column]):
        raise log.error(f"give the wind speed in m/s, not as {quote(table.header[speed_column])}")
    speed = full_column(table, speed_column, 0, _FASTEST_M_S, log)
    power = np.maximum(full_column(table, power_column, -np.inf, np.inf, log), 0)
    if (falls := np.diff(speed) < 0).any():
        raise log.error(f"row {table.lines[int(falls.argmax()) + 1]}: the wind speeds must rise")
    if np.count_nonzero(power) < 2:
        raise log.error("needs at least two speeds at which the turbine gives power")
    count = int(np.flatnonzero(power)[-1]) + 1
    last_m_s = float(speed[count - 1])
    curve = PowerCurve(speed[:count], power[:count] / power.max(), last_m_s)
    if count < len(speed):
        zero_m_s = float(speed[count])
        if cut_out_m_s is not None and cut_out_m_s > zero_m_s:
            log.warn(f"cut_out_m_s has no effect, since the curve is zero from {zero_m_s:g} m/s")
        sudden = zero_m_s - last_m_s <= _WIDEST_CUT_OUT_M_S and power[count - 1] >= power[count - 2]
        if cut_out_m_s is not None or not sudden:
            return replace(curve, cut_out_m_s=zero_m_s, ramps_to_zero_m_s=zero_m_s)
    elif cut_out_m_s is None and last_m_s < _LOWEST_LIKELY_CUT_OUT_M_S:
        log.warn(f"the curve ends at {last_m_s:g} m/s, so the turbine stops there; cut_out_m_s extends it")
    return curve
