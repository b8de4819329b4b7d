"""Choose a series' column and rows, or say which key settles the choice."""

import re
from collections import Counter

import numpy as np

from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.series.units import Quantity, find_unit
from sunfirm.site.files.tables.cells import words_of
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.tables.sheet import JOINER
from sunfirm.site.files.tables.steps_across import DAY_WIDTHS
from sunfirm.site.files.timing.axis import DAY
from sunfirm.site.files.timing.timestamps import Timestamps

_WORDS = {
    "load": {"load", "demand", "totaldemand", "consumption"}
    | {"last", "netzlast", "verbrauch", "carico", "demanda"},
    "price": {"price", "prices", "preis", "prezzo", "precio", "prix", "lmp", "lbmp", "tariff", "rrp", "mcp"},
}
_SECOND_CHOICE = {"forecast", "forecasted", "prognose", "intraday", "residual", "inkl", "incl"}
_SOMETHING_ELSE = re.compile(
    r"daily|monthly|weekly|annual|yearly|cumul\w*|running|peak|max\w*|min|minimum|(load)?shed\w*|reduction"
    r"|curtail\w*|interrupt\w*|unserved|unmet|response|factor|loss(es)?|error|change|share|percent|ratio|flag"
    r"|cap|floor|limit|congestion|reactive|pump\w*|charges?|updated?|year|week|ytd"
)
"""Words that make a header name another figure than the load or the price itself."""
_NEUTRAL = re.compile(
    r"total|actual|system|grid|site|plant|net|gross|electric\w*|power|energy|hourly|heat|thermal|gesamt|day"
    r"|ahead|da|dam|spot|market|settlement|point|clearing|per|in|[kmg]?wh?|eur|usd|gbp|ct|value"
)


def _is_counter(table: FileTable, index: int) -> bool:
    """A column that only numbers the rows, or the hours of each day."""
    cells = table.keep(range(min(len(table.rows), 20))).column(index)
    if len(cells) < 3 or cells[0] not in ("0", "1"):
        return False
    return cells == [str(int(cells[0]) + row) for row in range(len(cells))]


def _numeric_columns(table: FileTable, timestamps: Timestamps | None, log: Log) -> list[int]:
    taken = timestamps.columns if timestamps else ()
    free = [index for index, kind in enumerate(table.kinds) if kind == "number" and index not in taken]
    if not free:
        for index, kind in enumerate(table.kinds):
            if kind == "text" and index not in taken and re.search(r"\d", "".join(table.sample[index])):
                read_numbers(table, index, log)  # refuses it, naming the row
        raise log.error("has no column of numbers beside its dates")
    table.check_width(Log(log.source), free[0])
    return [index for index in free if not _is_counter(table, index)] or free


def may_hold_days(table: FileTable, timestamps: Timestamps | None) -> bool:
    """Whether the rows have no time of day, and as many numbers as a day has hours."""
    has_times = timestamps is not None and bool((timestamps.clock % DAY).any())
    return not has_times and table.kinds.count("number") >= min(DAY_WIDTHS)


def _ask_for_column(
    table: FileTable, timestamps: Timestamps | None, columns: list[int], log: Log
) -> Exception:
    if may_hold_days(table, timestamps):
        return log.error(
            f"each row has {len(columns)} numbers and no time of day; if they are the steps of a day, set "
            f"{log.key('steps_across')}"
            + (
                ""
                if len(columns) in DAY_WIDTHS
                else f"; if they are separate series, set {log.key('column')}"
            )
        )
    choices = quote_all(table.header[index] for index in columns)
    dates = f"; name any that give the time in {log.key('time_columns')}{table.title_hint(0, log)}"
    return log.error(
        f"several columns hold numbers; set {log.key('column')} to one of {choices}"
        + ("" if timestamps or table.named_columns else dates)
    )


def _is_daily(table: FileTable, index: int, timestamps: Timestamps | None) -> bool:
    """Whether the column changes, but once a day at most."""
    cells = np.array(table.column(index))
    changes = int((cells[1:] != cells[:-1]).sum())
    return bool(timestamps and 0 < changes <= np.ptp(timestamps.clock) / DAY)


def _is_mostly_zero(cells: list[str]) -> bool:
    return sum(not re.search("[1-9]", cell) for cell in cells) > len(cells) / 2


def choose_column(
    table: FileTable,
    timestamps: Timestamps | None,
    quantity: Quantity | None,
    known_publisher: bool,
    log: Log,
) -> int:
    """The load's or the price's. One of several is chosen only if its header names it and nothing else."""
    free = _numeric_columns(table, timestamps, log)
    words = [set(words_of(header)) for header in table.header]
    wanted = [quantity] if quantity else list(_WORDS)
    names = set().union(*(_WORDS[name] for name in wanted))
    named = {index for index, own in enumerate(words) if own & names}
    measured = {
        index for index in free if (unit := find_unit(table.header[index])) and unit.quantity in wanted
    }
    others = {index for index in free if any(map(_SOMETHING_ELSE.fullmatch, words[index]))}
    choice = free
    if len(free) > 1:
        first = {index for index in free if not words[index] & _SECOND_CHOICE} - others
        # Such as `Actual (MW)` beside `Load forecast`, but not `Wind (MW)` beside `Load shedding`.
        unnamed = first & measured or {index for index in first if all(map(_NEUTRAL.fullmatch, words[index]))}
        if named & others or not (measured or len(first) == 1):
            unnamed = set()
        choice = sorted(first & named or unnamed or set(free) & named - others)
    taken = timestamps.columns if timestamps else ()
    unread = [index for index in sorted(named) if table.kinds[index] != "number" and index not in taken]
    if unread and not named & set(free) and not (len(free) == 1 and measured):
        read_numbers(table, unread[0], log)  # a damaged column must not hand its place to another
        raise log.error(f"the column {quote(table.header[unread[0]])} is empty; set {log.key('column')}")
    if len(choice) != 1:
        raise _ask_for_column(table, timestamps, free, log)
    header = table.header[choice[0]]
    if words[choice[0]] & {"forecast", "prognose"}:
        log.warn(f"the column {quote(header)} is a forecast")
    if len(free) > 1 and not known_publisher:
        rest = set(words_of(re.split(r"[\[(]", header)[0])) - names
        plain = choice[0] in named and all(map(_NEUTRAL.fullmatch, rest))
        daily = _is_daily(table, choice[0], timestamps)
        if daily and (not plain or "total" in rest):
            raise _ask_for_column(table, timestamps, free, log)
        if not plain or (quantity != "price" and (daily or _is_mostly_zero(table.sample[choice[0]]))):
            log.warn(f"of several columns, {quote(header)} is chosen by its header; set {log.key('column')}")
    return choice[0]


def choose_output_column(table: FileTable, timestamps: Timestamps | None, pattern: str, log: Log) -> int:
    """The only column of numbers, or the only one whose header fits the pattern."""
    free = _numeric_columns(table, timestamps, log)
    choice = [index for index in free if re.search(pattern, table.header[index], re.IGNORECASE)] or free
    if len(choice) > 1:
        raise _ask_for_column(table, timestamps, free, log)
    return choice[0]


def _as_label(text: str) -> str:
    return text.replace("\xa0", " ").strip(" ").casefold()


def select_rows(table: FileTable, texts: list[str], log: Log) -> FileTable:
    """Labels that stand in one column, and never in one row, are alternatives. All others must hold."""
    groups: list[tuple[set[int], set[int]]] = []
    kept = set(range(len(table.rows)))
    for number, text in enumerate(texts):
        wanted = _as_label(text)
        cells = (_as_label(row).split(JOINER) for row in table.rows)
        places = {row: own.index(wanted) for row, own in enumerate(cells) if wanted in own}
        columns = set(places.values())
        group = next((one for one in groups if one[0] & columns and one[1].isdisjoint(places)), None)
        if group is None:
            groups.append(group := (columns, set()))
        group[1].update(places)
        kept = set.intersection(*(rows for _, rows in groups))
        if kept.isdisjoint(places):
            beside = f" beside {quote_all(texts[:number])}" if places else ""
            garbled = any(map(table.is_garbled, table.rows[:100]))
            hint = f"; its text is garbled, so set {log.key('encoding')}" if garbled else ""
            raise log.error(f"{log.key('select')}: no row has a cell {quote(text)}{beside}{hint}")
    return table.keep(sorted(kept)) if texts else table


def warn_of_other_labels(
    whole: FileTable, chosen: FileTable, timestamps: Timestamps, selected: list[str], log: Log
) -> None:
    """A series may change its label through the day, as it does with the periods of a tariff."""
    wanted = {_as_label(text) for text in selected}
    covered = set(zip(*map(chosen.column, timestamps.columns), strict=True))
    times = list(zip(*map(whole.column, timestamps.columns), strict=True))
    for index, cell in enumerate(_as_label(chosen.rows[0]).split(JOINER)):
        if cell in wanted:
            labels = whole.column(index)
            rivals = {label for label, time in zip(labels, times, strict=True) if time in covered}
            if others := [label for label in dict.fromkeys(labels) if label and label not in rivals]:
                log.warn(
                    f"the rows of {quote_all(others)} stand only at times that the selected rows lack; "
                    f"if they belong to the same series, add them to {log.key('select')}"
                )


def remedy_for_repeats(table: FileTable, timestamps: Timestamps, selected: list[str], log: Log) -> str:
    """What to state if rows share their time. Empty if that may be a clock change."""
    distinct = len(np.unique(timestamps.clock))
    if distinct > 0.9 * len(timestamps.clock):
        return "" if np.isnan(timestamps.offsets).any() else "remove one"
    choices, is_uneven = [], False
    for index, kind in enumerate(table.kinds):
        is_label = kind == "text" or (kind == "number" and re.search(r"(?i)id\b|meter", table.header[index]))
        if is_label and index not in timestamps.columns:
            cells = table.column(index)
            if len(set(zip(timestamps.clock.tolist(), cells, strict=True))) > 1.1 * distinct:
                choices.append(f"one of {quote_all(dict.fromkeys(cells))}")
                counts = Counter(cells).values()
                is_uneven = min(counts) < 0.9 * max(counts)
    if not choices:
        if (timestamps.clock % DAY).any():
            return f"keep one row for each time, or name a column of minutes in {log.key('time_columns')}"
        return f"name the column that gives the time of day in {log.key('time_columns')}"
    if len(choices) == 1 and not selected:
        several = ", or to several that make up one series" if is_uneven else ""
        return f"set {log.key('select')} to {choices[0]}{several}"
    several = "to a list:" if log.section else "once for each:"
    return f"set {log.key('select')} {several} {'; and '.join([*map(quote, selected), *choices[:4]])}"
