"""How long a search may run, and how it tells of its progress."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from sunfirm.core.errors import InputError
from sunfirm.solvers.form import UNSOLVED, Solution
from sunfirm.solvers.workers import PendingSolution, available_cores

STEERING_GAPS = (0.005, 0.002, 0.0005, 0.0001, 0.0)
"""A search aims at each of these in turn, and the gap that was asked for only ends it.

So the search for a smaller gap passes through all that the search for a larger one finds.
"""
_POLL_SECONDS = 0.25
_MOST_USEFUL_JOBS = 5  # a search seldom has more programmes to solve at once


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Where a search stands. `best` and `bound` are annual costs, or NPVs; None until known."""

    stage: str
    seconds: float
    best: float | None = None
    bound: float | None = None
    gap: float | None = None


ProgressListener = Callable[[Progress], None]


@dataclass(frozen=True, kw_only=True)
class Controls:
    gap: float
    started: float
    deadline: float
    jobs: int
    listener: ProgressListener | None
    stop: threading.Event | None = None
    """Once it is set, no time is left."""

    @classmethod
    def of(
        cls,
        gap: float = 0.005,
        time_limit: float | None = None,
        jobs: int | None = None,
        listener: ProgressListener | None = None,
        stop: threading.Event | None = None,
    ) -> Self:
        """Checks a caller's arguments and starts the clock."""
        if not 0 <= gap < 1:
            raise InputError(f"gap: must be a fraction from 0 up to 1, such as 0.005 for 0.5 %, not {gap}")
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"time limit: must be a positive number of seconds, not {time_limit}")
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs: must be at least 1, not {jobs}")
        now = time.monotonic()
        return cls(
            gap=gap,
            started=now,
            deadline=now + (time_limit or math.inf),
            jobs=min(jobs or available_cores(), _MOST_USEFUL_JOBS),
            listener=listener,
            stop=stop,
        )

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop and self.stop.is_set() else self.deadline - time.monotonic()

    def wait_for(self, pending: PendingSolution) -> Solution:
        """The solution; or, once no time is left, one without values or bound."""
        while self.seconds_left > 0:
            with suppress(TimeoutError):
                return pending.result(min(_POLL_SECONDS, self.seconds_left))
        pending.cancel()
        return UNSOLVED

    def tell(
        self, stage: str, best: float | None = None, bound: float | None = None, gap: float | None = None
    ) -> None:
        if self.listener:
            seconds = time.monotonic() - self.started
            self.listener(Progress(stage=stage, seconds=seconds, best=best, bound=bound, gap=gap))
