"""`sunfirm screen`."""

from typing import Annotated

import typer

from sunfirm.cli.options import Assignments, OutputFolder, ScenarioArgument, read_scenario

Check = Annotated[bool, typer.Option(help="Run one plant through the hourly model, for the formula's error.")]


def command(
    output: OutputFolder,
    scenario: ScenarioArgument = "example",
    check: Check = True,
    assignments: Assignments = None,
) -> None:
    """Estimate the LCOE over the CSP share and the solar multiple."""
    from sunfirm.cli.summary import print_lines, print_warnings
    from sunfirm.cli.table_text import table_lines
    from sunfirm.report.screen_page import CAVEAT, check_table, optima_table
    from sunfirm.studies.screening.screen import screen

    loaded = read_scenario(scenario, assignments)
    result = screen(loaded, check=check, output=output)
    tables = [table for table in (optima_table(result, brief=True), check_table(result)) if table]
    print_lines([loaded.name, "", *table_lines(tables), CAVEAT, f"Report: {output / 'report.html'}"])
    print_warnings(result.warnings)
