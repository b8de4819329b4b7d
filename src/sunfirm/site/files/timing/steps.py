"""From rows at any instants to even steps, and the filling of gaps."""

from dataclasses import dataclass, replace

import numpy as np

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.site.files.log import MAX_STEPS, Log
from sunfirm.site.files.timing.axis import DAY, HOUR, Series, show, to_clock

_ROWS_THAT_MAKE_A_STEP = 12
"""Fewer rows in a run at another spacing are rows with gaps between them."""
_LONGEST_STRAIGHT_FILL = 2 * HOUR
_MOST_STRAY_SHARE = 0.05


@dataclass(frozen=True, kw_only=True)
class RowsOfSteps:
    """Which row each even step takes its value from."""

    start: int
    step: int
    row_of_step: Ints
    """-1 in a gap."""
    seconds: Ints
    """The length of the row that each step belongs to."""

    def spread(self, values: Floats) -> Floats:
        return np.where(self.row_of_step >= 0, values[self.row_of_step], np.nan)


def filled_rows(values: Floats) -> Bools:
    return np.asarray(~np.isnan(values).all(axis=1))


def runs(flags: Bools) -> tuple[Ints, Ints]:
    """The start and the length of each run of true flags."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags.astype(np.int8), [0]])))
    return edges[::2], edges[1::2] - edges[::2]


def _row_lengths(instants: Ints) -> tuple[Ints, Ints]:
    """Each row's length, and the steps that the file uses."""
    jumps = np.diff(instants)
    starts = np.flatnonzero(np.concatenate([[True], jumps[1:] != jumps[:-1]]))
    counts = np.diff(np.append(starts, len(jumps)))
    sizes, uses = np.unique(jumps, return_counts=True)
    steady = (counts >= _ROWS_THAT_MAKE_A_STEP) | (jumps[starts] == sizes[uses.argmax()])
    # A shorter run will do for the steps that markets use.
    steady |= np.isin(jumps[starts], (HOUR // 4, HOUR // 2, HOUR)) & (counts >= 3)
    is_steady = np.repeat(steady, counts)
    latest = np.maximum.accumulate(np.where(is_steady, np.arange(len(jumps)), -1))
    lengths = jumps[np.where(latest < 0, is_steady.argmax(), latest)]
    return np.append(np.minimum(lengths, jumps), lengths[-1]), np.unique(jumps[is_steady])


def find_grid(
    instants: Ints, values: Floats, lines: Ints, offset: int | None, log: Log, remedy: str = ""
) -> RowsOfSteps:
    """Sort the rows, drop repeats and strays, and take the finest step. `values` has a row for each."""
    table = values.reshape(len(instants), -1)
    order = np.lexsort((~filled_rows(table), instants))
    if (np.diff(instants) < 0).any():
        log.note("the rows are put in order of time")
    repeats = np.flatnonzero(np.diff(instants[order]) == 0)
    first, second = order[repeats], order[repeats + 1]
    differs = ((table[first] != table[second]) & ~np.isnan(table[second])).any(axis=1)
    if differs.any():
        one, other = first[differs.argmax()], second[differs.argmax()]
        remedy = remedy or f"if the clock goes back there, set {log.key('timezone')}; else remove one"
        raise log.error(
            f"rows {lines[one]} and {lines[other]} give different values for {show(instants[one], offset)}; "
            f"{remedy}"
        )
    if len(repeats):
        log.note(f"left out {len(repeats)} repeated rows, the first being row {lines[second[0]]}")
    order = np.delete(order, repeats + 1)
    if len(order) < 2:
        raise log.error("needs at least two times, to show the step")
    instants = instants[order]
    lengths, steps = _row_lengths(instants)
    step = int(np.gcd.reduce(steps))
    if DAY % step:
        raise log.error(f"its step of {step / 60:g} minutes does not divide a day")
    phases = instants % step
    if (stray := phases != np.bincount(phases).argmax()).any():
        row = stray.argmax()
        problem = f"row {lines[order[row]]}: {show(instants[row], offset)} is off the steps "
        problem += f"of {step / 60:g} minutes"
        if stray.mean() > _MOST_STRAY_SHARE:
            raise log.error(problem)
        log.warn(f"{problem}; it is left out, as are all such rows ({stray.sum()})")
        order, instants = order[~stray], instants[~stray]
        lengths, steps = _row_lengths(instants)
    count = int(instants[-1] + lengths[-1] - instants[0]) // step
    if count > MAX_STEPS:
        span = f"{show(instants[0], offset)} to {show(instants[-1], offset)}"
        raise log.error(f"{span} makes {count:,} steps; the limit is {MAX_STEPS:,}")
    if len(steps) > 1:
        change = (lengths != lengths[0]).argmax()
        log.note(
            f"the step changes at {show(instants[change], offset)} "
            f"({' and '.join(f'{size / 60:g}' for size in steps)} minutes); "
            "a longer step's value holds throughout it"
        )
    times = instants[0] + step * np.arange(count)
    row = np.searchsorted(instants, times, side="right") - 1
    inside = times < instants[row] + lengths[row]
    return RowsOfSteps(
        start=int(instants[0]), step=step, row_of_step=np.where(inside, order[row], -1), seconds=lengths[row]
    )


def with_29_february(series: Series, log: Log) -> Series:
    """Years of 8,760 hours leave out the leap day. The day before it stands in."""
    values, per_day = series.values.copy(), DAY // series.step
    starts, lengths = runs(np.isnan(values))
    for start in starts[(lengths == per_day) & (starts >= per_day)]:
        middle = to_clock(series.start + int(start) * series.step + DAY // 2, series.offset or 0)
        if (middle.month, middle.day) == (2, 29):
            values[start : start + per_day] = values[start - per_day : start]
            log.warn("has no 29 February, so 28 February is used twice in a leap year")
    return replace(series, values=values)


def long_gap(series: Series, max_gap_hours: float) -> str | None:
    """Describe what is too much to fill, if anything is."""
    missing = np.isnan(series.values)
    starts, lengths = runs(missing)
    if len(starts) and (lengths.max() * series.step > max_gap_hours * HOUR or missing.all()):
        start = series.start + int(starts[lengths.argmax()]) * series.step
        seconds = int(lengths.max()) * series.step
        period = f"{show(start, series.offset)} to {show(start + seconds, series.offset)}"
        return f"no values from {period} ({seconds / HOUR:g} hours)"
    if len(starts) > 24 and missing.mean() > 0.25:
        first = show(series.start + int(starts[0]) * series.step, series.offset)
        return f"no values in {missing.mean():.0%} of its steps, from {first} on"
    return None


def _period_with_values(series: Series, max_gap_hours: float, log: Log) -> str:
    """The keys that cut off a long gap at the start or at the end, if there is one."""
    present = series.axis.instants()[~np.isnan(series.values)]
    start, end, offset = present[0], present[-1] + series.step, series.offset or 0
    cuts = (("from", start - series.start, start + DAY - 1), ("to", series.end - end, end - DAY))
    return " and ".join(
        f"{log.key(key)} to {to_clock(instant, offset):%Y-%m-%d}"
        for key, gap, instant in cuts
        if gap > max_gap_hours * HOUR
    )


def fill_gaps(series: Series, max_gap_hours: float, what: str, log: Log, may_cut: bool = False) -> Series:
    """Bridge up to two hours by a line, and longer gaps from the same time of the days around them.

    `may_cut` says that the user has keys for the period, and can do with a shorter one.
    """
    missing = np.isnan(series.values)
    if not missing.any():
        return series
    if problem := long_gap(series, max_gap_hours):
        if may_cut and not missing.all() and (period := _period_with_values(series, max_gap_hours, log)):
            raise log.error(f"{what} has {problem}; to read only the days with values, set {period}")
        remedy = f"; gaps of up to {max_gap_hours:g} hours are filled ({log.key('max_gap_hours')})"
        raise log.error(f"{what} has {problem}{'' if long_gap(series, np.inf) else remedy}")
    index = np.arange(len(missing))
    values = np.interp(index, index[~missing], series.values[~missing])
    starts, lengths = runs(missing)
    by_day = index[missing][np.repeat(lengths * series.step > _LONGEST_STRAIGHT_FILL, lengths)]
    per_day = DAY // series.step
    for slot in np.unique(by_day % per_day):
        known, wanted = index[slot::per_day][~missing[slot::per_day]], by_day[by_day % per_day == slot]
        if len(known):
            values[wanted] = np.interp(wanted, known, series.values[known])
    first = show(series.start + int(starts[0]) * series.step, series.offset)
    log.warn(
        f"filled {missing.sum()} missing values of {what} in {len(starts)} gaps, the first at {first} "
        f"and the longest of {lengths.max() * series.step / HOUR:g} hours"
    )
    return replace(series, values=values)
