"""Read a table of which the user says that each row holds a day, with its steps across."""

import re
from collections import Counter
from datetime import date, timedelta
from itertools import dropwhile, groupby, pairwise

from sunfirm.core.series_keys import TableKeys
from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.cells import kind_of
from sunfirm.site.files.tables.day_rows import STEPS_IN_A_DAY, NumberedRows, is_day, steps_of_day
from sunfirm.site.files.tables.sheet import JOINER, Sheet
from sunfirm.site.files.tables.tidying import is_summary

DAY_WIDTHS = frozenset(steps * hours // 24 for steps in STEPS_IN_A_DAY for hours in (23, 24, 25))
_MOST_LABELS = 8


def _steps_in_header(line: int, cells: list[str], log: Log) -> range | None:
    """The columns whose headers are alike but for a number that rises, such as T0000, T0015 and so on."""
    shapes = [re.sub(r"\d+", "0", cell) for cell in cells]
    runs = [list(run) for shape, run in groupby(range(len(cells)), shapes.__getitem__) if "0" in shape]
    run = max(runs, key=len, default=[])
    if len(run) < min(DAY_WIDTHS) or any(map(is_day, cells[: run[0]])):
        return None
    numbers = [[int(digits[:9]) for digits in re.findall(r"\d+", cells[index])] for index in run]
    if not any(numbers[-1]):
        numbers.pop()  # the day may end at 00:00
    rises = len(run) in DAY_WIDTHS and all(before < after for before, after in pairwise(numbers))
    if kind_of(first := cells[run[0]]) == "number" and not (
        rises and first.isdecimal() and int(first) <= 100
    ):
        return None  # a row of values
    if rises:
        return range(run[0], run[-1] + 1)
    raise log.error(
        f"{log.key('steps_across')}: the headers {quote(first)} to {quote(cells[run[-1]])} in row "
        f"{line} do not rise through one day of 24, 48, 96, 144 or 288 steps"
    )


def _steps_without_header(rows: list[list[str]], log: Log) -> range:
    """All that follows a row's date and labels."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    cells = next(cells for cells in rows if len(cells) == width)[:_MOST_LABELS]
    labels = [index for index, cell in enumerate(cells) if is_day(cell) or kind_of(cell) == "text"]
    starts = [labels[-1] + 1] if labels else range(4)  # a year, a month and a day are numbers too
    for start in starts:
        if width - start in STEPS_IN_A_DAY:
            return range(start, max(map(len, rows)))
    raise log.error(
        f"{log.key('steps_across')}: its rows have {width - starts[0]} values, but a day has 24, 48, 96, 144 "
        "or 288 steps; number the steps in a header, and leave totals without a number"
    )


def _dates_of_undated(
    labels: list[list[str]], titles: list[list[str]], keys: TableKeys, log: Log
) -> list[str]:
    """Rows with the same labels follow each other day by day."""
    seen: Counter[tuple[str, ...]] = Counter()
    days = []
    for label in map(tuple, labels):
        days.append(seen[label])
        seen[label] += 1
    if keys.first_day:
        return [str(date.fromisoformat(keys.first_day) + timedelta(days=day)) for day in days]
    titled = {cell for row in titles for cell in row if is_day(cell)}
    if len(titled) != 1 or any(days):
        raise log.error(f"its rows have no dates; set {log.key('from')} to the day of the first row")
    day = titled.pop()
    log.warn(
        f"its rows have no dates; {quote(day)} is taken from its title, unless you set {log.key('from')}"
    )
    return [day] * len(days)


def stated_days(keys: TableKeys, sheet: Sheet, log: Log) -> NumberedRows:
    """The titles, a header, and then a row for each step."""
    rows = [(line, row.split(JOINER)) for line, row in zip(sheet.lines, sheet.rows, strict=True)]
    headers = ((line, cells, _steps_in_header(line, cells, log)) for line, cells in rows)
    top, header, steps = next((found for found in headers if found[2]), (0, [], None))
    body = [
        (line, cells)
        for line, cells in rows
        if line >= max(top + 1, keys.first_row or 0)
        and cells != header
        and sum(kind_of(cell) != "text" for cell in cells) > min(DAY_WIDTHS) / 2
    ]
    body = list(dropwhile(lambda row: not re.search(r"\d", "".join(row[1])), body))  # a row of units
    if not body:
        raise log.error(f"{log.key('steps_across')}: no row holds the 24 or more values of a day")
    steps = steps or _steps_without_header([cells for _, cells in body], log)
    titles = [(line, cells) for line, cells in rows if line < (top or body[0][0])]
    # Numbers to the right of the steps are totals.
    after = enumerate(body[0][1][steps.stop :], steps.stop)
    places = [
        *range(steps.start),
        *(index for index, cell in after if is_day(cell) or kind_of(cell) == "text"),
    ]
    names = ["".join(header[index : index + 1]) or f"column {index + 1}" for index in places]
    labels = [["".join(cells[index : index + 1]) for index in places] for _, cells in body]
    if any(kind_of(cell) in ("date", "number") for cell in labels[0]):
        names = (
            ["year", "month", "day"]
            if not header and re.fullmatch(r"\d{4}( \d\d?){2}", " ".join(labels[0]))
            else names
        )
    else:
        dates = _dates_of_undated(labels, [cells for _, cells in titles], keys, log)
        names, labels = ["date", *names], [[day, *label] for day, label in zip(dates, labels, strict=True)]
    unit = " ".join(re.findall(r"[^\d\s()\[\]_:-]{2,}", header[steps.start])) if header else ""
    yield from titles
    yield top or body[0][0], [*names, "interval", f"value [{unit}]" if unit else "value"]
    for (line, cells), label in zip(body, labels, strict=True):
        if not (is_summary(cells[0]) and not any(map(is_day, label))):
            yield from steps_of_day(line, label, cells[steps.start : steps.stop], log)
