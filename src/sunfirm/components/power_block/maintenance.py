"""The power block's planned stops on a time axis, and the outages that an assessment has drawn."""

import numpy as np

from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.profiles import Profiles


def in_service(block: PowerBlock, profiles: Profiles) -> Bools:
    """False for the steps that begin during maintenance or an outage."""
    return _hours_to_maintenance(block, profiles) > 0


def steps_to_maintenance(block: PowerBlock, profiles: Profiles) -> Floats:
    """How many steps the power block may still run, each step itself included.

    The calendar sees beyond the last step, and counting sees across days that were left out.
    """
    by_calendar = np.ceil(_hours_to_maintenance(block, profiles) / profiles.step_hours)
    steps = np.arange(len(profiles))
    next_stopped = np.minimum.accumulate(np.where(by_calendar > 0, np.inf, steps)[::-1])[::-1]
    return np.asarray(np.minimum(by_calendar, next_stopped - steps))


def _hours_to_maintenance(block: PowerBlock, profiles: Profiles) -> Floats:
    """From the start of each step: 0 during a stop, and infinite if none is planned."""
    hours = np.where(profiles.in_outage("power_block"), 0.0, np.inf)
    for stop in block.maintenance:
        clock = profiles.time.tz_localize(None).to_numpy()
        years = np.arange(clock.min().astype("datetime64[Y]") - 1, clock.max().astype("datetime64[Y]") + 2)
        begins = (years.astype("datetime64[M]") + (stop.month - 1)).astype("datetime64[D]") + (stop.day - 1)
        unfinished = np.searchsorted((begins + stop.days).astype(clock.dtype), clock, side="right")
        hours = np.minimum(hours, np.maximum((begins[unfinished] - clock) / np.timedelta64(1, "h"), 0))
    return hours
