"""The `sunfirm` command. Commands import the numerical libraries only when they run."""

import gc
import os
import sys
from typing import Annotated

import typer

from sunfirm.cli import app as app_command
from sunfirm.cli import (
    assess,
    break_even,
    design,
    dispatch,
    export,
    inspect,
    new,
    profiles,
    report,
    screen,
    sweep,
    workbook,
)
from sunfirm.cli.tuning import tune_for_solver_threads
from sunfirm.core.errors import SunfirmError
from sunfirm.core.version import VERSION

_INTERRUPTED = 130  # how typer ends on Ctrl-C
_OUT_OF_MEMORY = "ran out of memory; close other programs, or use a smaller file, fewer years or longer steps"

app = typer.Typer(
    help="Find the cheapest plant that delivers firm solar power, and how to run it.\n\n"
    "To begin: sunfirm design example -o result",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in (
    *(design, dispatch, assess, sweep, break_even, screen, profiles),
    *(inspect, new, report, workbook, export, app_command),
):
    app.command(_module.__name__.rpartition(".")[2].replace("_", "-"))(_module.command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sunfirm {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    tune_for_solver_threads()
    try:
        app(prog_name="sunfirm")
    except SunfirmError as error:
        print(f"sunfirm: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except (MemoryError, ImportError) as error:
        if isinstance(error, ImportError) and "failed to map segment" not in str(error):
            raise  # only that text says that a library found no room
        error.__traceback__ = None  # its frames hold the memory
        print(f"sunfirm: {_OUT_OF_MEMORY}", file=sys.stderr)
        sys.exit(1)
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            # A solver's thread may still be busy, and an orderly shutdown under it would abort.
            print("sunfirm: interrupted", file=sys.stderr, flush=True)
            sys.stdout.flush()
            os._exit(_INTERRUPTED)
        raise
    finally:
        gc.freeze()  # or Python would search all of numba's objects for garbage, just before it ends
