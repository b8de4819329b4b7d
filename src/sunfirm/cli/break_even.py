"""`sunfirm break-even`."""

import sys
from typing import Annotated

import typer

from sunfirm.cli.options import Assignments, Gap, Jobs, ScenarioArgument, TimeLimit, read_scenario
from sunfirm.cli.summary import print_lines, print_warnings

ComponentArgument = Annotated[
    str,
    typer.Argument(
        metavar="COMPONENT",
        help="Such as battery or wind; several with commas; or csp for field, storage and power block.",
    ),
]
FactorTolerance = Annotated[
    float, typer.Option(help="Stop once the price is enclosed this closely, as a share of the given one.")
]


def command(
    scenario: ScenarioArgument,
    component: ComponentArgument,
    tolerance: FactorTolerance = 0.02,
    gap: Gap = 0.005,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
) -> None:
    """Find the capital price at which a component begins to pay."""
    from sunfirm.cli.table_text import table_lines
    from sunfirm.report.break_even_text import break_even_sentences, break_even_tables
    from sunfirm.studies.break_even import break_even

    result = break_even(
        read_scenario(scenario, assignments),
        component,
        tolerance=tolerance,
        gap=gap,
        time_limit=time_limit,
        jobs=jobs,
        progress=lambda line: print_lines([line], sys.stderr),
    )
    tables = table_lines(break_even_tables(result))
    print_lines([result.scenario.name, "", *tables, *break_even_sentences(result)])
    print_warnings(result.warnings)
