"""`sunfirm sweep`."""

import sys
import time
from typing import Annotated

import typer

from sunfirm.cli.options import Assignments, Gap, Jobs, OutputFolder, ScenarioArgument, TimeLimit
from sunfirm.core.errors import NoPlanError

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUES",
        help="A grid (goal.coverage=0.4:0.8:0.1), a list (pv.capex_per_kw=500,700 or -20%,+20%), "
        "files (site.weather=years/*.csv) or configuration=all. Repeatable.",
    ),
]
OneAtATime = Annotated[
    bool,
    typer.Option(
        "--one-at-a-time", help="Change each key alone, for a tornado chart, not in every combination."
    ),
]
EachYear = Annotated[
    bool,
    typer.Option(
        "--each-year", help="Run a plant of given sizes through each weather year, for P50 and P90."
    ),
]
PointMethodOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sizing method. By default, full-year.")
]
PointStrategyOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Dispatch a plant of given sizes by this, in place of designing."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the points on this Dask cluster.")
]

_MOST_ROWS = 60


def command(
    output: OutputFolder,
    scenario: ScenarioArgument = "example",
    vary: Vary = None,
    one_at_a_time: OneAtATime = False,
    each_year: EachYear = False,
    method: PointMethodOption = None,
    strategy: PointStrategyOption = None,
    gap: Gap = 0.005,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    assignments: Assignments = None,
) -> None:
    """Design the plant many times over. Run it again to resume."""
    from sunfirm.cli.summary import print_lines, print_warnings
    from sunfirm.cli.table_text import table_lines
    from sunfirm.report.sweep_page import describe_sweep, exceedance_page_table, points_table
    from sunfirm.scenario.loading import parse_overrides
    from sunfirm.studies.sweeps.sweep import sweep
    from sunfirm.studies.sweeps.values import parse_variations

    started = time.monotonic()
    result = sweep(
        scenario,
        parse_variations(vary or []),
        output=output,
        overrides=parse_overrides(assignments or []),
        one_at_a_time=one_at_a_time,
        each_year=each_year,
        method=method,
        strategy=strategy,
        gap=gap,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
        progress=lambda line: print_lines([f"{time.monotonic() - started:6.1f} s  {line}"], sys.stderr),
    )
    tables = [points_table(result, brief=True)] if len(result.table) <= _MOST_ROWS else []
    tables += filter(None, [exceedance_page_table(result)])
    print_lines([result.scenario.name, describe_sweep(result), "", *table_lines(tables)])
    print_lines([f"Table: {output / 'sweep.csv'}", f"Report: {output / 'report.html'}"])
    print_warnings(result.warnings)
    if result.solved.empty:
        raise NoPlanError("no point has a plan; sweep.csv gives the reasons")
