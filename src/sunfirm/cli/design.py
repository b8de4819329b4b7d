"""`sunfirm design`."""

from typing import Annotated

import typer

from sunfirm.cli.options import (
    Assignments,
    Gap,
    Jobs,
    OutputFolder,
    ScenarioArgument,
    TimeLimit,
    read_scenario,
)
from sunfirm.cli.progress import live_progress
from sunfirm.cli.tuning import quick_imports

MethodOption = Annotated[
    str,
    typer.Option(
        help="full-year: every step, with a proof. typical-periods: a few periods, then checked on the year. "
        "search: under a dispatch strategy."
    ),
]


def command(
    output: OutputFolder,
    scenario: ScenarioArgument = "example",
    method: MethodOption = "full-year",
    gap: Gap = 0.005,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
) -> None:
    """Size the plant, and find its operation in every step."""
    with quick_imports():
        import numba  # noqa: F401

        from sunfirm.cli.summary import print_summary
        from sunfirm.report.saving import save_in_or_beside
        from sunfirm.results.safe_folder import check_output_folder
        from sunfirm.sizing.design import design

    loaded = read_scenario(scenario, assignments)
    check_output_folder(output)
    with live_progress() as progress:
        result = design(loaded, method=method, gap=gap, time_limit=time_limit, jobs=jobs, progress=progress)
    print_summary(result, *save_in_or_beside(result, output))
