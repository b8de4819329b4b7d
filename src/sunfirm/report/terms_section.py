"""The contract's terms: the verdict on each, and the coverage by month and by floor."""

import calendar
import re

import pandas as pd

from sunfirm.core.arrays import Floats
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.plan import Term
from sunfirm.model.net_delivery import Deduction
from sunfirm.report.blocks import Block, Table
from sunfirm.report.energy import clock_times
from sunfirm.report.formatting import MISSING, heading_of, money, number, percent, time_window
from sunfirm.results.client_figures import shortfall_mw
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND, DemandKind
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import Floor

_MOST_PERIODS = 24
_WORST_PERIODS = 12
_TERM_NAMES = {
    "goal.coverage": "Coverage of the demand",
    "goal.heat_coverage": "Coverage of the heat demand",
    "goal.max_curtailment": "Cap on curtailment",
    "market.export_floor_mw": "Export floor",
    "demand": "The whole demand, with backups",
    "heat_demand": "The whole heat demand, with the boiler",
}


def term_names(scenario: Scenario) -> dict[str, str]:
    floors = enumerate(scenario.goal.floors)
    return _TERM_NAMES | {f"goal.floors[{index}]": f"Floor {_when(floor)}" for index, floor in floors}


def terms_table(result: Result) -> Table | None:
    """`Result.terms` in words. Nothing is judged again here."""
    if not result.terms:
        return None
    names = term_names(result.scenario)
    rows = [[names.get(term.key, term.key), _verdict(term), _details(result, term)] for term in result.terms]
    return Table("Terms", ["Term", "Verdict", "Result"], rows, text_columns=(0, 1, 2))


def coverage_blocks(result: Result) -> list[Block]:
    months = [_month_table(result, kind) for kind in DEMAND_KINDS if kind.column in result.timeseries]
    return [*months, *_floor_tables(result)]


def _floors(result: Result) -> dict[str, Floor]:
    return {f"goal.floors[{index}]": floor for index, floor in enumerate(result.scenario.goal.floors)}


def _when(floor: Floor) -> str:
    """Such as `from 18 to 22 h on weekdays in each month`."""
    each = f"in each {floor.each}" if floor.each else ""
    return f"{time_window(floor)} {each}".strip() or "over all steps"


def _verdict(term: Term) -> str:
    return "met" if term.met else "MISSED" if term.annual_penalty is None else "missed"


def _details(result: Result, term: Term) -> str:
    text = re.sub(r"(?<=\d)%", " %", term.text)
    if result.scenario.market.off_grid:
        text = text.replace("net of purchases", "net of the pumps' supply")
    text = f"{text[:1].upper()}{text[1:]}."
    if not term.met and term.annual_penalty is not None:
        text += f" The penalty is {money(term.annual_penalty, result.scenario.finance.currency)} a year."
    return text


def _month_table(result: Result, kind: DemandKind) -> Table:
    """On the local clock and, where that differs, also net of what the plant draws, as the floors count."""
    steps, scenario = result.timeseries, result.scenario
    zone = scenario.site.timezone
    times = pd.DatetimeIndex(steps.index).tz_convert(parse_zone(zone)) if zone else clock_times(steps)
    short_mw = shortfall_mw(steps, kind)
    deduction = Deduction.of(scenario, kind)

    def column(name: str) -> Floats:
        return steps[name].to_numpy(float)

    is_net = bool(taken_off := deduction.words(column))
    columns = {
        "demand": steps[kind.column],
        "delivered": steps[kind.delivered],
        "drawn": deduction.mw(column),
    }
    frame = pd.DataFrame(columns | {"short": short_mw})
    groups = [(calendar.month_name[month], frame[times.month == month]) for month in sorted(set(times.month))]
    hours = result.step_hours / max(result.years, 1.0)
    rows = []
    for name, part in [*groups, ("All", frame)] if len(groups) > 1 else groups:
        demand, delivered, drawn, _ = part.sum()
        shares = [delivered, delivered - drawn] if is_net else [delivered]
        rows.append(
            [
                name,
                number(demand * hours),
                number(delivered * hours),
                *(percent(mw / demand) if demand else MISSING for mw in shares),
                f"{(part['short'] > 0).sum() * hours:,.0f}",
                number(part["short"].max()),
            ]
        )
    net = f"Net of {' and '.join(taken_off)}"
    net = net.replace("purchases", "the pumps' supply") if scenario.market.off_grid else net
    header = [
        "",
        "Demand (MWh)",
        "Delivered (MWh)",
        "Share" if is_net else "Coverage",
        *([net] if is_net else []),
    ]
    caption = "A shortfall is demand that the plant does not deliver, whether or not a backup serves it."
    if is_net:
        caption += " The terms count the net figure."
    if result.years > 1.005:
        caption += " Energy and hours are means over the years."
    return Table(
        f"Coverage of the {'heat ' if kind is HEAT_DEMAND else ''}demand by month",
        [*header, "Hours of shortfall", "Peak shortfall (MW)"],
        rows,
        has_total=len(groups) > 1,
        caption=caption,
    )


def _floor_tables(result: Result) -> list[Table]:
    if (table := result.tables.get("floors")) is None:
        return []
    currency, tables = result.scenario.finance.currency, []
    for key, floor in _floors(result).items():
        periods, caption = table[table["floor"] == key], []
        if periods.empty:
            continue
        if len(periods) > _MOST_PERIODS:
            caption = [
                f"These are the lowest of {len(periods):,} {floor.each or 'stage'}s; floors.csv has them all."
            ]
            periods = periods.nsmallest(_WORST_PERIODS, "reached")
        cells = {"Period": periods["period"], "Reached": periods["reached"].map(percent)}
        cells = (
            {"Year of the life": periods["life_year"].astype(str)} if "life_year" in periods else {}
        ) | cells
        cells["Short (MWh)"] = periods["short_mwh"].map(number)
        if floor.has_penalty:
            cells[f"Penalty ({currency})" if currency else "Penalty"] = periods["penalty"].map(number)
        if (costs := periods["marginal_cost_per_mwh"]).notna().all():
            cells[heading_of("marginal_cost_per_mwh", currency)] = costs.round(2).map(number)
            caption.append("The marginal cost is that of asking for one more MWh in the period.")
        rows = [list(row) for row in zip(*cells.values(), strict=True)]
        title = f"Floor of {percent(floor.coverage)} {_when(floor)}"
        tables.append(Table(title, list(cells), rows, caption=" ".join(caption), half=True))
    return tables
