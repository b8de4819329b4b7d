"""An input as the page draws it: a heat map of the year, the mean day and the sums."""

import re
from typing import Any

import numpy as np
import pandas as pd

import sunfirm
from sunfirm.app.drafts import Content, confine, errors_by_key
from sunfirm.app.workspace import Workspace

# Label and unit; then, for what has a sum, its unit and the factor from value x hours.
_QUANTITIES: dict[str, tuple[str, str, str, float]] = {
    "dni_w_m2": ("DNI", "W/m²", "kWh/m²", 1e-3),
    "ghi_w_m2": ("GHI", "W/m²", "kWh/m²", 1e-3),
    "temp_air_c": ("Air temperature", "°C", "", 0),
    "wind_speed_m_s": ("Wind speed", "m/s", "", 0),
    "power_mw": ("Power", "MW", "MWh", 1),
    "price_per_mwh": ("Price", "¤/MWh", "", 0),
    "pv_mw_per_mwp": ("PV", "MW/MWp", "MWh/MWp", 1),
    "wind_mw_per_mw": ("Wind", "MW/MW", "MWh/MW", 1),
    "field_kw_per_m2": ("Solar field", "kW/m²", "kWh/m²", 1),
}
_QUOTED = r"'[^']*'|\"[^\"]*\""
_ANSWERS = rf"(?:(?:{_QUOTED})(?:, )?)+"
_TAKE_HEADERS = ("column", "columns", "time_columns", "heights_m")


def input_picture(workspace: Workspace, content: Content, key: str) -> dict[str, Any]:
    """Either `error`, or the picture with its notes and warnings. `questions` come with both."""
    draft, outside = confine(workspace, content)
    owner = re.sub(r"\.site(\.wind)?$", "", key)
    if refused := [text for other, text in outside.items() if other.startswith((f"{owner}.", "site."))]:
        return {"error": refused[0], "is_shown_at_key": True, "questions": []}
    if key.endswith("site"):
        _leave_out_wind(draft.content, key)
    try:
        table = sunfirm.preview(draft, key)
    except sunfirm.InputError as error:
        is_of_schema = str(error).startswith("scenario:") and "" not in errors_by_key(str(error))
        return {
            "error": str(error),
            "is_shown_at_key": is_of_schema,
            "questions": _questions([str(error)], key),
        }
    time = pd.DatetimeIndex(table.index)
    guesses = [note for note in table.attrs["notes"] if "unless you set" in note]
    return {str(name): fact for name, fact in table.attrs.items()} | {
        "days": len(table) * table.attrs["step_hours"] / 24,
        "start": f"{time[0]:%Y-%m-%d %H:%M}",
        "zone": time[0].strftime("UTC%z") if time.tz else None,
        "series": [
            _drawn(table, name) for name in _QUANTITIES if name in table and table[name].notna().any()
        ],
        "questions": _questions([*table.attrs["warnings"], *guesses], key),
    }


def _leave_out_wind(content: Content, key: str) -> None:
    """A wind file has a picture of its own, and its faults must not hide the weather."""
    site: Any = content
    for name in key.split("."):
        site = site.get(name) if isinstance(site, dict) else None
    if isinstance(site, dict) and site.pop("wind", None) and isinstance(site.get("scale"), dict):
        site["scale"].pop("wind_speed_m_s", None)


def _drawn(table: pd.DataFrame, name: str) -> dict[str, Any]:
    label, unit, sum_unit, factor = _QUANTITIES[name]
    clock, values = pd.DatetimeIndex(table.index).tz_localize(None), table[name]
    # By hour, so that a file of minutes stays a small picture.
    grid = values.groupby([clock.hour, clock.normalize()]).mean().unstack()
    mean_day = values.groupby(clock.hour + clock.minute / 60).mean()
    return {
        "label": label,
        "unit": unit,
        "sum": float(values.sum() * table.attrs["step_hours"] * factor) if sum_unit else None,
        "sum_unit": sum_unit,
        **{figure: float(values.agg(figure)) for figure in ("mean", "min", "max")},
        "dates": [f"{day:%Y-%m-%d}" for day in grid.columns],
        "hours": grid.index.tolist(),
        "grid": _rounded(grid.to_numpy()),
        "day_hours": mean_day.index.tolist(),
        "mean_day": _rounded(mean_day.to_numpy()),
    }


def _rounded(values: Any) -> Any:
    """Five digits of the largest value, and null for a gap."""
    decimals = 4 - int(np.floor(np.log10(np.nanmax(np.abs(values)) or 1)))
    rounded = values.round(decimals).astype(object)
    rounded[np.isnan(values)] = None
    return rounded.tolist()


def _questions(messages: list[str], key: str) -> list[dict[str, Any]]:
    """The keys that the reader's messages ask for, each with the answers that they offer."""
    asked: dict[str, list[str]] = {}
    own_key = re.sub(r"^units\.[^.]+\.(?=site)", "", key)  # a unit's site is read as `site`
    pattern = rf"\b{re.escape(own_key)}\.(\w+(?:\.\w+)*)(?: to one of ({_ANSWERS}))?"
    for message in messages:
        headers = "".join(re.findall(rf"headers are ({_ANSWERS})", message))
        for name, offered in re.findall(pattern, message):
            listed = offered or (headers if name in _TAKE_HEADERS else "")
            answers = [answer[1:-1].removesuffix("...") for answer in re.findall(_QUOTED, listed)]
            asked[name] = asked.get(name) or answers
    return [{"name": name, "answers": answers} for name, answers in asked.items()]
