"""Tariffs, schedules and the windows of floors on the site's axis."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Self

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.clock_keys import TimeWindow, parse_zone
from sunfirm.core.series_keys import Power, Price
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.align import lay, resample
from sunfirm.site.files.timing.axis import DAY, Axis, Series
from sunfirm.site.files.timing.clock import fixed_zone
from sunfirm.site.files.timing.windows import periods_series, window_series
from sunfirm.site.profile_files import site_zone

_PERIOD_KEYS = (("tariff", "per_mwh"), ("factors", "times"), ("schedule", "mw"))


@dataclass(frozen=True)
class LocalClock:
    axis: Axis
    zone: tzinfo
    repeats_first_year: bool
    """Where one year of load is repeated, windows are too, so that their weekends stay on the load's."""

    @classmethod
    def of(cls, site: Site, axis: Axis, load: Series | None) -> Self:
        zone = site_zone(site) or fixed_zone(axis.offset)
        repeats = load is not None and load.axis.whole_years == 1 and axis.years > 1.01 and not load.nominal
        return cls(axis, zone, repeats)

    def scheduled(self, key: str, source: Power | Price, log: Log) -> Floats:
        """The mean over each step of a tariff, its factors or a schedule."""
        list_key, value_key = next(pair for pair in _PERIOD_KEYS if getattr(source, pair[0], None))
        periods = getattr(source, list_key)
        zone = parse_zone(source.timezone) if source.timezone else self.zone
        log = log.about(f"{key}.{list_key}")
        return self._laid(periods_series(periods, value_key, self.axis.start, self._end, zone, log), log)

    def share_in(self, window: TimeWindow, log: Log) -> Floats:
        """The share of each step that lies in the window."""
        log.note(f"hours, days and months are read on the clock of {self.zone}")
        return self._laid(window_series(window, self.axis.start, self._end, self.zone), log)

    def calendar(self) -> dict[str, Ints]:
        """Each step's day and month, counted from 1970."""
        clock = self.axis.index().tz_convert(self.zone).tz_localize(None).to_numpy()
        days, months = (clock.astype(f"datetime64[{unit}]").astype(np.int64) for unit in "DM")
        if self.axis.whole_years and np.ptp(months) == 12 * self.axis.whole_years:
            # Whole years are a ring. An hour that summer time pushes past one end belongs at the other.
            first, last = months == months[0], months == months[-1]
            stray, home = (last, 0) if last.sum() < first.sum() else (first, -1)
            if stray.sum() * self.axis.step < DAY:
                days[stray], months[stray] = days[home], months[home]
        return {"day": days, "month": months}

    @property
    def _end(self) -> int:
        return int(self.axis.year_edges()[1]) if self.repeats_first_year else self.axis.end

    def _laid(self, series: Series, log: Log) -> Floats:
        return lay([series], self.axis, log) if self.repeats_first_year else resample(series, self.axis)
