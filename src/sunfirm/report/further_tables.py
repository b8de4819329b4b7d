"""The tables that only some methods give. One that is not known here is shown as it is."""

from dataclasses import replace

import pandas as pd

from sunfirm.report.blocks import Block, Figure, Table, table_of
from sunfirm.report.formatting import MISSING, heading_of, label_of, money_scale, quantity
from sunfirm.report.palette import COLOURS, SERIES_COLOURS
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result

_SHOWN_ELSEWHERE = (
    *("costs", "cash_flow", "floors", "promised_and_real", "duration_curves", "periods", "period_dispatch"),
    *("strategies", "strategies_in_time", "search_path", "stages", "financing", "financing_basis"),
)
_MOST_CURVE_POINTS = 600


def comparison_blocks(result: Result) -> list[Block]:
    """What belongs with the answer: the promise against the real year, and the runs that are compared."""
    currency, blocks = result.scenario.finance.currency, list[Block]()
    if (table := result.tables.get("promised_and_real")) is not None:
        rows = [
            [label_of(key), quantity(key, promised, currency), quantity(key, real, currency)]
            for key, promised, real in zip(table["figure"], table["promised"], table["real"], strict=True)
        ]
        periods = "chosen days" if result.method == "search" else "typical periods"
        header = ["", f"Promised by the {periods}", "Real, over the whole year"]
        caption = "The sizes are chosen on those alone. The rest of this report is for the whole year."
        blocks.append(Table("Promised and real", header, rows, caption=caption))
    return [*blocks, *comparison_table(result)]


def comparison_table(result: Result) -> list[Table]:
    """A column for each strategy, or whatever else is compared."""
    if (runs := result.tables.get("strategies")) is None:
        return []
    table = table_of("", runs, result.scenario.finance.currency)
    names, *rows = zip(table.header, *table.rows, strict=True)
    title = "Strategies compared" if "strategy" in runs else "Results compared"
    return [Table(title, names, rows, caption=f"The rest of this report is for {names[1]}.")]


def _financing_blocks(table: pd.DataFrame, currency: str) -> list[Block]:
    scale, word = money_scale(table["ebitda"].abs().max())
    unit, years = f"{word} {currency}".strip(), table.iloc[1:]
    styles = {
        "interest": {"type": "bar", "marker": {"color": SERIES_COLOURS[1]}},
        "principal": {"type": "bar", "marker": {"color": COLOURS["lost"]}},
        "ebitda": {"mode": "lines", "line": {"color": COLOURS["demand"]}},
        "equity_cash_flow": {"mode": "lines", "line": {"color": COLOURS["export"], "dash": "dash"}},
    }
    data = [
        {"name": label_of(key), "x": years["year"], "y": years[key] / scale} | style
        for key, style in styles.items()
    ]
    layout = {
        "barmode": "stack",
        "hovermode": "x unified",
        "xaxis": {"title": {"text": "Year"}},
        "yaxis": {"title": {"text": unit}, "hoverformat": ",.4~r"},
    }
    keys = [
        "revenue",
        "om",
        "ebitda",
        "cfads",
        "interest",
        "principal",
        "depreciation",
        "tax",
        "equity_cash_flow",
    ]
    rows = [
        [
            str(row["year"]),
            *(f"{row[key] / scale:z,.2f}" for key in keys),
            f"{row['dscr']:.2f}" if row["dscr"] else MISSING,
        ]
        for row in table.to_dict("records")
    ]
    return [
        Figure("Debt service and cash, in nominal money", data, layout, height_px=300),
        Table(f"Financing by year, nominal ({unit})", ["Year", *map(label_of, keys), "DSCR"], rows),
    ]


def cash_flow_blocks(result: Result) -> list[Block]:
    if "financing" in result.tables:
        return _financing_blocks(result.tables["financing"], result.scenario.finance.currency)
    if (table := result.tables.get("cash_flow")) is None:
        return []
    currency = result.scenario.finance.currency
    figure = _cash_flow_figure(table, currency)
    if has_existing_plant(result.scenario):
        caption = "This is the whole plant's cash flow, which includes what the existing plant earns."
        figure = replace(figure, caption=caption)
    return [figure, table_of("Cash flow by year", table, currency)]


def period_blocks(result: Result) -> list[Block]:
    currency, blocks = result.scenario.finance.currency, list[Block]()
    if (curves := result.tables.get("duration_curves")) is not None:
        blocks += [
            _duration_curve(str(series), rows, currency)
            for series, rows in curves.groupby("series", sort=False)
        ]
    if (table := result.tables.get("periods")) is not None:
        caption = "A weight is the number of periods of the year that this one stands for."
        table = table.assign(start=list(map(pd.Timestamp, table["start"])))
        blocks.append(table_of("The periods", table, currency, caption))
    return blocks


def other_blocks(result: Result) -> list[Block]:
    return [
        table_of(label_of(name), table, result.scenario.finance.currency)
        for name, table in result.tables.items()
        if name not in _SHOWN_ELSEWHERE
    ]


def _cash_flow_figure(table: pd.DataFrame, currency: str) -> Figure:
    styles = {
        "net_cash": {"type": "bar", "marker": {"color": COLOURS["lost"]}},
        "cumulative_cash": {"mode": "lines", "line": {"color": COLOURS["demand"]}},
        "npv_so_far": {"mode": "lines", "line": {"color": COLOURS["export"], "dash": "dash"}},
    }
    scale, word = money_scale(table[list(styles)].abs().to_numpy().max())
    data = [
        {"name": label_of(key), "x": table["year"], "y": table[key] / scale} | style
        for key, style in styles.items()
    ]
    layout = {
        "hovermode": "x unified",
        "xaxis": {"title": {"text": "Year"}},
        "yaxis": {"title": {"text": f"{word} {currency}".strip()}, "hoverformat": ",.4~r"},
    }
    return Figure("Cash flow", data, layout, height_px=300)


def _duration_curve(series: str, rows: pd.DataFrame, currency: str) -> Figure:
    stride = len(rows) // _MOST_CURVE_POINTS + 1
    rows = rows.iloc[sorted({*range(0, len(rows), stride), len(rows) - 1})]
    data = [
        {"type": "scatter", "mode": "lines", "name": label_of(key), "x": rows["hours"], "y": rows[key]}
        | {"line": {"color": colour, "width": 2}}
        for key, colour in (("whole_year", COLOURS["demand"]), ("typical_periods", SERIES_COLOURS[1]))
    ]
    layout = {"hovermode": "x unified", "xaxis": {"title": {"text": "Hours at or above"}}}
    return Figure(f"Duration curve: {heading_of(series, currency)}", data, layout, height_px=260, half=True)
