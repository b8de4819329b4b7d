"""Turn a table with a row for each day, and its hours across, into one with a row for each step."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.cells import TIMESTAMP, kind_of, words_of
from sunfirm.site.files.tables.sheet import JOINER, Sheet

STEPS_IN_A_DAY = (24, 48, 96, 144, 288)

_SLOT = re.compile(
    r"(?P<before>\D{0,30})(\d{1,3})(?:[:h](\d\d)(?::00)?)?(?: ?([ap])m)?h?(?: ?[-\u2013] ?[\d:h]+)?"
    r"(?P<after>\D{0,30})",
    re.IGNORECASE,
)
_NAMES_A_STEP = re.compile(
    r"(?i)^\W*$|(?<![a-z])(h[er]?|q|p|[kmg]wh?)(?![a-z])|hour|h?ora|stunde|period|interval"
)
_SEARCHED_ROWS = 60
NumberedRows = Iterator[tuple[int, list[str]]]


def _slot_value(cell: str) -> int | None:
    """The number in a header such as `H7`, or the minutes of one such as `07:30`."""
    match = _SLOT.fullmatch(re.sub(r"^1(899|900)-\d\d-\d\dT", "", cell[:60]))
    if match is None:
        return None
    number, minute, half = match.group(2, 3, 4)
    hour = int(number) % 12 + (12 if half.lower() == "p" else 0) if half else int(number)
    return hour * 60 + int(minute or 0) if minute or half else hour


def _find_slots(cells: list[str]) -> range | None:
    """The columns whose headers count through one day, with the extra hour of autumn if it is there."""
    values = [_slot_value(cell) for cell in cells]
    for first in range(1, min(len(cells) - 23, 20)):
        start, second = values[first : first + 2]
        if start is None or second is None or (rise := second - start) <= 0 or start not in (0, rise):
            continue
        count = 2
        for value in values[first + 2 :]:
            if value not in (start + count * rise, (start + count * rise) % 1440):
                break
            count += 1
        if any(count in (steps, steps * 25 // 24) and rise in (1, 1440 // steps) for steps in STEPS_IN_A_DAY):
            return range(first, first + count)
    return None


def is_day(cell: str) -> bool:
    match = TIMESTAMP.fullmatch(cell[:100])
    return not re.search("[1-9]", match["clock"] or "") if match else bool(re.fullmatch(r"[12]\d{7}", cell))


def steps_of_day(line: int, labels: list[str], values: list[str], log: Log) -> NumberedRows:
    while values and not values[-1]:
        values.pop()
    for number, value in enumerate(values, 1):
        if kind_of(value) == "text":
            raise log.error(f"row {line}: {quote(value)} is not a usable number")
        yield line, [*labels, str(number), value]


def _under_header(sheet: Sheet, log: Log) -> NumberedRows:
    for top, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
        header = row.split(JOINER)
        # Exchanges give the repeated hour of autumn a column 3B, which is empty on other days.
        extra = next(
            (index for index, name in enumerate(header) if re.search(r"(?i)(?<!\d)0?[23] ?b$", name)), 0
        )
        header = [name for index, name in enumerate(header) if not extra or index != extra]
        if len(header) <= 24 or "date" in map(kind_of, header[:3]) or not (slots := _find_slots(header)):
            continue
        leading = header[: slots.start]
        words = {word for name in leading for word in words_of(name)}
        body = [row.split(JOINER) for row in sheet.rows[top + 1 :]]
        in_parts = {"month", "day"} <= words
        dated = [
            cells[0].isdecimal() if in_parts else any(map(is_day, cells[: slots.start])) for cells in body
        ]
        if (words & {"hour", "time", "hr"} and len(leading) > 1) or sum(dated) <= 0.6 * len(body):
            return
        yield from ((sheet.lines[index], sheet.rows[index].split(JOINER)) for index in range(top))
        first = _SLOT.fullmatch(header[slots.start])
        label = " ".join(re.findall(r"[^\s()\[\]]+", f"{first['before']} {first['after']}")) if first else ""
        if not _NAMES_A_STEP.search(label):
            log.warn(f"the columns from {quote(header[slots.start])} on are taken as the steps of each day")
        unit = f" [{label}]" if label else ""
        yield sheet.lines[top], [leading[0] or "date", *leading[1:], "interval", f"value{unit}"]
        for line, cells, is_dated in zip(sheet.lines[top + 1 :], body, dated, strict=True):
            if is_dated:
                values = [
                    cell
                    for index, cell in enumerate(
                        cells[slots.start : slots.stop + (1 if extra else 0)], slots.start
                    )
                    if index != extra or kind_of(cell) != "missing"
                ]
                yield from steps_of_day(line, cells[: slots.start], values, log)
        return


def _without_header(sheet: Sheet, log: Log) -> NumberedRows:
    rows = [row.split(JOINER) for row in sheet.rows[:_SEARCHED_ROWS]]
    if (
        len({cells[0] for cells in rows if is_day(cells[0])}) == len(rows)
        and len(rows[0]) - 1 in STEPS_IN_A_DAY
    ):
        log.warn(
            f"has no header; the {len(rows[0]) - 1} values after each date are taken as that day's steps"
        )
        yield sheet.lines[0], ["date", "interval", "value"]
        for line, row in zip(sheet.lines, sheet.rows, strict=True):
            date, *values = row.split(JOINER)
            yield from steps_of_day(line, [date], values, log)


def _days_across(sheet: Sheet, log: Log) -> NumberedRows:
    """The same table turned on its side, with a column for each day."""
    if len(sheet.rows) > _SEARCHED_ROWS + max(STEPS_IN_A_DAY):
        return
    rows = [row.split(JOINER) for row in sheet.rows]
    for top, (_, *days) in enumerate(rows[:_SEARCHED_ROWS]):
        is_header = len(days) > 1 and all(map(is_day, days))
        if is_header and (slots := _find_slots([cells[0] for cells in rows[top:]])):
            yield from zip(sheet.lines, rows[:top], strict=False)
            yield sheet.lines[top], ["date", "interval", "value"]
            for column, day in enumerate(days, 1):
                values = ["".join(rows[top + slot][column : column + 1]) for slot in slots]
                yield from steps_of_day(sheet.lines[top], [day], values, log)
            return


def _nem12(sheet: Sheet, log: Log) -> NumberedRows:
    """Australia's meter data: a record 200 names a channel, and each record 300 below it holds a day."""
    if not re.match(rf"(?i)100{JOINER}NEM12|200{JOINER}.*{JOINER}[km]?wh{JOINER}\d", sheet.rows[0][:200]):
        return
    yield sheet.lines[0], ["NEM12"]
    yield sheet.lines[0], ["meter", "channel", "date", "interval", "value", "unit"]
    labels, unit, count = ["", ""], "", 0
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        cells = row.split(JOINER)
        if cells[0] == "200":
            if len(cells) < 9 or cells[8] not in ("5", "15", "30"):
                raise log.error(f"row {line}: a NEM12 record 200 needs a step of 5, 15 or 30 minutes")
            labels, unit, count = [cells[1], cells[4]], cells[7], 1440 // int(cells[8])
        elif cells[0] == "300":
            if not count or len(cells) < count + 2:
                raise log.error(f"row {line}: this NEM12 record does not hold the steps of a whole day")
            date = f"{cells[1][:4]}-{cells[1][4:6]}-{cells[1][6:]}"
            steps = steps_of_day(line, [*labels, date], cells[2 : 2 + count], log)
            yield from ((line, [*step, unit]) for _, step in steps)


def stack_days(sheet: Sheet, log: Log, stated: Callable[[Sheet, Log], NumberedRows] | None = None) -> Sheet:
    """Any other sheet is returned as it is. Totals after the day's last step are dropped.

    `stated` reads a grid that is of none of the known layouts.
    """
    layouts = [_nem12, _under_header, _without_header, _days_across, *([stated] if stated else [])]
    for layout in layouts if sheet.rows else ():
        if steps := [(line, JOINER.join(cells).rstrip(JOINER)) for line, cells in layout(sheet, log)]:
            log.note("its values stand in a grid of days and steps")
            return replace(sheet, rows=[row for _, row in steps], lines=[line for line, _ in steps])
    return sheet
