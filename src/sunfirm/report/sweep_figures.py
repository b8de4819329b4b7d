"""A sweep's curves, its tornado chart and its weather years."""

from typing import Any

import pandas as pd

from sunfirm.report.blocks import Figure
from sunfirm.report.formatting import OBJECTIVE_FIGURES, heading_of, label_of, percent, quantity, unit_of
from sunfirm.report.key_words import key_words
from sunfirm.report.palette import COLOURS, SERIES_COLOURS
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.study_records import CHANGED, CONFIGURATION, WEATHER_YEAR, Sweep

MOST_LINES = 24

_GOAL_TITLES = {
    "goal.coverage": "Coverage goal",
    "goal.heat_coverage": "Heat coverage goal",
    "goal.max_curtailment": "Cap on curtailment",
}
_DASHES = ("solid", "dash", "dot")
# Curves of nested configurations often coincide, so each has a mark that shows through the others.
_SYMBOLS = (
    "circle-open",
    "square-open",
    "diamond-open",
    "x-thin-open",
    "triangle-up-open",
    "cross-thin-open",
)


def main_figure(sweep: Sweep) -> str:
    """The column that the points are compared by: the first that fits the question and that they have."""
    scenario, objective = sweep.scenario, sweep.scenario.goal.objective
    if objective == "max_npv" or (sweep.dispatches and not (scenario.demand or scenario.heat_demand)):
        wanted = ["addition_npv", "npv"]
    elif objective == "min_cost":
        wanted = ["supply_cost_per_mwh"]
        # An LCOE leaves out penalties and an existing plant's capital, and has no place for heat.
        has_penalties = any(floor.has_penalty for floor in scenario.goal.floors)
        if not (has_penalties or has_existing_plant(scenario)):
            wanted.append("heat_cost_per_mwh" if scenario.heat_demand else "lcoe_per_mwh")
    else:
        wanted = [OBJECTIVE_FIGURES[objective]]
    # A figure that only some points have, as when a backup is varied away, would hide the others.
    return next((name for name in wanted if _can_compare_by(sweep, name)), "annual_cost")


def _can_compare_by(sweep: Sweep, column: str) -> bool:
    if column in ("lcoe_per_mwh", "heat_cost_per_mwh") and column in sweep.table:
        # A point that builds nothing has none. Nor has one that partly exists, which must not drop out.
        lacking = sweep.solved[sweep.solved[column].isna()]
        is_hidden = column == "lcoe_per_mwh" and lacking["annual_export_mwh"].any()
        return not is_hidden and (sweep.solved.empty or len(lacking) < len(sweep.solved))
    return column in sweep.table and bool(sweep.solved[column].notna().all())


def shown(value: Any) -> str:
    """A varied value as it was typed."""
    return "as given" if pd.isna(value) else f"{value:.10g}" if isinstance(value, float) else str(value)


def key_name(sweep: Sweep, key: str) -> str:
    """A varied key in plain words."""
    return _GOAL_TITLES.get(key) or label_of(key_words(sweep.scenario, key).name())


def value_text(sweep: Sweep, key: str, value: Any) -> str:
    """A varied value with its unit."""
    is_number = isinstance(value, int | float) and not pd.isna(value)
    return key_words(sweep.scenario, key).text(value if is_number else shown(value))


def setting_text(sweep: Sweep, key: str, value: Any) -> str:
    text = value_text(sweep, key, value)
    return text if key == CONFIGURATION else f"{key_name(sweep, key)}: {text}"


def _axis(sweep: Sweep, key: str) -> dict[str, Any]:
    """For a varied key or a figure."""
    if key in sweep.keys:
        title, unit = key_name(sweep, key), key_words(sweep.scenario, key).unit
        title += f" ({unit})" if unit not in ("", "%") else ""
    else:
        title, unit = heading_of(key, sweep.scenario.finance.currency), unit_of(key)
    as_share = {"tickformat": ".3~%", "hoverformat": ".2%"} if unit.startswith("%") else {}
    return {"title": {"text": title}} | as_share


def _across(sweep: Sweep) -> str:
    """The key on the horizontal axis: a goal's share, or else the number with the most values."""

    def rank(key: str) -> tuple[bool, bool, bool, bool, int]:
        count = sweep.table[key].nunique()
        return (
            count > 1,
            key in _GOAL_TITLES,
            sweep.table[key].dtype.kind in "if",
            key != CONFIGURATION,
            count,
        )

    return max(sweep.keys, key=rank)


def lines_of(sweep: Sweep) -> dict[str, pd.DataFrame]:
    """The rows of each curve, by its name."""
    across, table = _across(sweep), sweep.table
    others = [key for key in sweep.keys if key != across]
    names = [
        "; ".join(setting_text(sweep, key, row[key]) for key in others) for row in table.to_dict("records")
    ]
    is_number = table[across].dtype.kind in "if"
    groups = table.groupby(pd.Series(names, index=table.index), sort=False)
    return {str(name): rows.sort_values(across) if is_number else rows for name, rows in groups}


def curve(sweep: Sweep, column: str, title: str, caption: str = "", half: bool = True) -> Figure:
    """One column against the main key, with a line for each setting of the others."""
    across, lines = _across(sweep), lines_of(sweep)
    is_number = sweep.table[across].dtype.kind in "if"
    data = []
    for index, (name, rows) in enumerate(lines.items()):
        turn, place = divmod(index, len(SERIES_COLOURS))
        trace: dict[str, Any] = {"name": name, "y": rows[column], "marker": {"color": SERIES_COLOURS[place]}}
        if is_number:
            trace["marker"] |= {"symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 9, "line": {"width": 1.6}}
            trace |= {
                "x": rows[across],
                "mode": "lines+markers",
                "line": {"dash": _DASHES[turn % len(_DASHES)]},
            }
        else:
            trace |= {"x": list(map(shown, rows[across])), "type": "bar"}
        if rows[column].fillna(0).any():
            data.append(trace)
    layout = {
        "showlegend": len(lines) > 1,
        "hovermode": "x unified",
        "xaxis": _axis(sweep, across) | ({} if is_number else {"type": "category"}),
        "yaxis": _axis(sweep, column) | {"rangemode": "tozero"},
    }
    return Figure(title, data, layout, caption, 340 if half else 440, half)


def tornado(sweep: Sweep, column: str) -> Figure | None:
    """Each key's changes as bars from the base case, the widest swing on top."""
    solved = sweep.solved.dropna(subset=column)
    base, changes = solved[solved[CHANGED].isna()], solved[solved[CHANGED].notna()]
    if base.empty or changes.empty:
        return None
    centre, currency = float(base[column].iloc[0]), sweep.scenario.finance.currency
    changes = changes.assign(shift=changes[column] - centre)
    swings = changes.groupby(CHANGED)["shift"].agg(lambda shifts: max(shifts.max(), 0) - min(shifts.min(), 0))
    changes = changes.sort_values("shift", key=abs, ascending=False)  # short bars lie on top of long ones
    is_longest = ~changes.assign(rises=changes["shift"] > 0).duplicated([CHANGED, "rises"])
    values = [value_text(sweep, row[CHANGED], row[row[CHANGED]]) for row in changes.to_dict("records")]
    names = {key: key_name(sweep, key) for key in swings.sort_values().index}
    if len(set(names.values())) < len(names):  # a battery has two capital costs
        names = {key: _axis(sweep, key)["title"]["text"] for key in names}
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": changes[CHANGED].map(names),
        "x": changes["shift"],
        "base": centre,
        "text": [value if longest else "" for value, longest in zip(values, is_longest, strict=True)],
        "customdata": [
            [value, quantity(column, y, currency)] for value, y in zip(values, changes[column], strict=True)
        ],
        "hovertemplate": "%{y} = %{customdata[0]}: %{customdata[1]}<extra></extra>",
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {
            "color": [SERIES_COLOURS[int(shift > 0)] for shift in changes["shift"]],
            "line": {"color": "#fff", "width": 1},
        },
    }
    low, high = solved[column].min(), solved[column].max()
    margin = 0.3 * (high - low) or 1.0
    line = {
        "type": "line",
        "x0": centre,
        "x1": centre,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"width": 1},
    }
    layout = {
        "barmode": "overlay",
        "showlegend": False,
        "shapes": [line],
        "xaxis": _axis(sweep, column) | {"range": [low - margin, high + margin]},
        "yaxis": {"categoryorder": "array", "categoryarray": list(names.values()), "ticksuffix": " "},
    }
    caption = (
        f"The line is the base case, {quantity(column, centre, currency)}. Each bar is marked with its value."
    )
    if (gap := solved["gap"].max()) > 1e-4:
        caption += f" Shifts of less than the largest gap, {percent(gap, 2)}, may be noise."
    return Figure(
        f"{heading_of(column, currency)}, one change at a time",
        [bars],
        layout,
        caption,
        90 + 36 * len(swings),
    )


def years_figure(sweep: Sweep, levels: "pd.Series[Any]") -> Figure:
    """One figure in each year, with its P50 and P90."""
    column, currency, years = levels["figure"], sweep.scenario.finance.currency, sweep.table[WEATHER_YEAR]
    data: list[dict[str, Any]] = [
        {
            "name": "Year",
            "x": years,
            "y": sweep.table[column],
            "mode": "markers",
            "marker": {"size": 9, "color": COLOURS["export"]},
        }
    ]
    span = [years.min() - 0.5, years.max() + 0.5]
    for name, dash, colour in (("p50", "solid", "unmet"), ("p90", "dash", "power_block")):
        line = {"dash": dash, "color": COLOURS[colour], "width": 1.5}
        data.append({"name": name.upper(), "x": span, "y": [levels[name]] * 2, "mode": "lines", "line": line})
    layout = {
        "xaxis": {"title": {"text": "Weather year"}, "dtick": 1, "range": span},
        "yaxis": _axis(sweep, column),
    }
    return Figure(heading_of(column, currency), data, layout, half=True)
