"""Shows a search's best plan, bound and gap on standard error as it runs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sunfirm.optimiser.controls import Progress, ProgressListener


def _describe(progress: "Progress") -> str:
    parts = [progress.stage]
    parts += [
        f"{name} {value:,.0f}"
        for name, value in (("best", progress.best), ("bound", progress.bound))
        if value is not None
    ]
    return "  ".join(parts + ([] if progress.gap is None else [f"gap {progress.gap:.2%}"]))


@contextmanager
def live_progress() -> Iterator["ProgressListener"]:
    """One line that is redrawn on a terminal; in a log, a new line for each change."""
    on_terminal, last = sys.stderr.isatty(), ""

    def show(progress: "Progress") -> None:
        nonlocal last
        text = _describe(progress)
        if on_terminal:
            print(f"\r{progress.seconds:6.1f} s  {text:{len(last)}}", end="", file=sys.stderr, flush=True)
        elif text != last:
            print(f"{progress.seconds:6.1f} s  {text}", file=sys.stderr, flush=True)
        last = text

    try:
        yield show
    finally:
        if on_terminal and last:
            print(file=sys.stderr)
