"""A diagram of the plant that is built: its units on a line of heat and a line of electricity.

There are three columns, with the two lines between them. A backup hangs below what it feeds.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sunfirm.components.base.kind import Bus
from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import units_of
from sunfirm.report.answer import NO_SIZE, size_facts
from sunfirm.report.blocks import Box, Diagram, Fact, Wire
from sunfirm.report.formatting import label_of, number
from sunfirm.report.palette import COLOURS
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, HEAT_DEMAND

_FULL_PX, _WIDEST_PX, _GAP_PX, _INDENT_PX, _TOP_PX, _SPACE_PX = 698, 260, 46, 22, 20, 8
_LINE_PX, _PADDING_PX, _PORT_PX = 15, 12, 14
_LETTER_PX, _NOTE_LETTER_PX = 6.8, 5.5
_HEAT, _POWER = 0, 1
"""The lines, by the number of the column on their left."""
_LINE_OF_BUS = {Bus.HEAT: _HEAT, Bus.STORED_HEAT: _HEAT, Bus.ELECTRICITY: _POWER}
_LINES = {_HEAT: ("Heat", COLOURS["heat_delivered"]), _POWER: ("Electricity", COLOURS["export"])}


@dataclass(frozen=True)
class _Station:
    fact: Fact
    gives: frozenset[int] = frozenset()
    takes: frozenset[int] = frozenset()
    backups: Sequence[Fact] = field(default_factory=list)


def plant_diagram(result: Result) -> Diagram:
    facts = {fact.label: fact for fact in size_facts(result)}
    boxes, wires, left = list[Box](), list[Wire](), 1
    ports: dict[int, list[int]] = {_HEAT: [], _POWER: []}
    places, columns = {}, _columns(result, facts)
    box_px = min(_WIDEST_PX, (_FULL_PX + _GAP_PX) // max(sum(map(bool, columns)), 1) - _GAP_PX)
    for column, stations in enumerate(columns):
        places[column - 1], places[column], top = (
            left - _GAP_PX // 2,
            left + box_px + _GAP_PX // 2,
            _TOP_PX,
        )
        for station in stations:
            boxes.append(box := _box(station.fact, left, top, box_px))
            for line in sorted(station.gives | station.takes):
                ports[line].append(y := top + _PORT_PX)
                ends = [(left + box_px * (line == column), y), (places[line], y)]
                ends = ends if line in station.gives else ends[::-1]
                wires.append(Wire(ends, _LINES[line][1], 1 + (line in station.gives & station.takes)))
            top = bottom = box.y + box.height
            for backup in station.backups:
                boxes.append(box := _box(backup, left + _INDENT_PX, top + _SPACE_PX, box_px - _INDENT_PX))
                x, y, top = left + _INDENT_PX // 2, box.y + _PORT_PX, box.y + box.height
                wires.append(Wire([(box.x, y), (x, y), (x, bottom)], COLOURS["unmet"], 1))
            top += _SPACE_PX
        left += (box_px + _GAP_PX) * bool(stations)
    for line, heights in ports.items():
        if heights:
            label, colour = _LINES[line]
            wires.append(
                Wire([(places[line], _TOP_PX - 4), (places[line], max(heights) + 8)], colour, 0, label)
            )
    width = max(
        [0, *(box.x + box.width for box in boxes), *(wire.points[0][0] + 30 for wire in wires if wire.label)]
    )
    height = max([0, *(box.y + box.height for box in boxes)])
    return Diagram(
        "The plant", list(facts.values()), boxes, wires, width + 1, height + 1, _caption(result, facts)
    )


def _columns(result: Result, facts: dict[str, Fact]) -> list[list[_Station]]:
    """Heat alone; what converts or generates; and where the electricity goes."""
    shown = [(unit, _fact(result, unit, facts)) for unit in units_of(result.scenario)]
    shown = [(unit, fact) for unit, fact in shown if fact.value != NO_SIZE]

    def backups(bus: Bus) -> list[Fact]:
        return [fact for unit, fact in shown if unit.flows and unit.flows[0].bus is bus]

    heat, converters, sources, stores = list[_Station](), list[_Station](), list[_Station](), list[_Station]()
    for unit, fact in shown:
        if unit.kind.backup:
            continue
        gives, takes = (
            frozenset(_LINE_OF_BUS[flow.bus] for flow in unit.flows if flow.sign == sign) for sign in (1, -1)
        )
        station = (
            _Station(fact, gives, takes)
            if unit.flows
            else _Station(fact, frozenset([_HEAT]), frozenset([_HEAT]))
        )
        if station.gives | station.takes == {_HEAT}:
            heat.append(station)
        elif _HEAT in takes:
            converters.insert(0, replace(station, backups=backups(Bus.BLOCK_HEAT)))
        else:
            (converters if _HEAT in gives else stores if takes else sources).append(station)
    demands = {
        kind: [_Station(fact, takes=frozenset([line]), backups=backups(kind.bus))] if fact else []
        for kind, line in zip(DEMAND_KINDS, (_POWER, _HEAT), strict=True)
        for fact in [_demand_fact(result, kind.column)]
    }
    middle = [*converters, *sources]
    if heat and any(_HEAT in station.takes for station in middle):  # beside a power block, the middle is full
        heat += demands[HEAT_DEMAND]
    else:
        middle = [*demands[HEAT_DEMAND], *middle]
    return [heat, middle, [*demands[ELECTRIC_DEMAND], *_grid(result), *stores]]


def _fact(result: Result, unit: Unit[Any], facts: dict[str, Fact]) -> Fact:
    """With what is bought later. A unit that is bought only later is part of the plant too."""
    limit_mw = getattr(unit.keys, "limit_mw", None)
    fact = facts.get(unit.label) or Fact(unit.label, "" if limit_mw is None else f"{number(limit_mw)} MW")
    notes = list(_later_purchases(result, unit))
    value = "later" if notes and fact.value == NO_SIZE else fact.value
    return replace(fact, value=value, note="\n".join(filter(None, [fact.note, *notes])), colour=unit.colour)


def _later_purchases(result: Result, unit: Unit[Any]) -> Iterator[str]:
    stages = result.tables.get("stages")
    for stage in [] if stages is None else stages.iloc[1:].to_dict("records"):
        amounts = [(stage.get(f"bought_{size.name}"), size.unit) for size in unit.sizes]
        if bought := [
            f"{number(amount)}\N{NO-BREAK SPACE}{measure}" for amount, measure in amounts if amount
        ]:
            yield f"year {stage['first_year']}: buy {', '.join(bought)}"


def _demand_fact(result: Result, column: str) -> Fact | None:
    if (mw := result.timeseries.get(column)) is None:
        return None
    note = "" if mw.min() == mw.max() else f"at most; the mean is {number(mw.mean())} MW"
    return Fact(label_of(column), number(mw.max()), "MW", note, COLOURS["demand"])


def _grid(result: Result) -> list[_Station]:
    """Power that is bought for the pumps alone is not drawn."""
    scenario, power = result.scenario, frozenset([_POWER])
    sells = result.annual_export_mwh > 0 and (scenario.market.price is not None or not scenario.demand)
    buys = bool(scenario.market.import_limit_mw and result.annual_import_mwh)
    notes = [f"takes the {'surplus' if scenario.demand else 'output'}"] * sells
    notes += [f"supplies {number(result.annual_import_mwh)} MWh a year"] * buys
    fact = Fact("Grid", "", note="\n".join(notes), colour=COLOURS["export"])
    return [_Station(fact, power if buys else frozenset(), power if sells else frozenset())] if notes else []


def _box(fact: Fact, x: int, y: int, width: int) -> Box:
    """The size stands beside the name if there is room, and else below it."""
    room, size = width - 2 * _PADDING_PX, f"{fact.value} {fact.unit}".strip()
    names = textwrap.wrap(fact.label, int(room / _LETTER_PX), break_on_hyphens=False)
    names += [""] * (bool(size) and (len(names[-1]) + len(size) + 1) * _LETTER_PX > room + _PADDING_PX)
    notes = [
        line for note in fact.note.splitlines() for line in textwrap.wrap(note, int(room / _NOTE_LETTER_PX))
    ]
    height = _PADDING_PX + _LINE_PX * (len(names) + len(notes))
    return Box(x, y, width, height, fact.colour, names, size, notes)


def _caption(result: Result, facts: dict[str, Fact]) -> str:
    units = units_of(result.scenario)
    left_out = [unit.label for unit in units if _fact(result, unit, facts).value == NO_SIZE]
    sentences = [f"The plant takes {land.value} {land.unit} of land."] if (land := facts.get("Land")) else []
    if result.life_year:
        sentences.append(f"The sizes are what is left after ageing, in year {result.life_year}.")
    return " ".join(sentences + [f"Not built: {', '.join(left_out)}."] * bool(left_out))
