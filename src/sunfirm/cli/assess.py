"""`sunfirm assess`."""

import sys
import time
from typing import Annotated

import typer

from sunfirm.cli.options import Assignments, Gap, Jobs, OutputFolder
from sunfirm.core.errors import InputError

PlantArgument = Annotated[
    str, typer.Argument(metavar="RESULT", help="A result folder, or a scenario whose sizes are given.")
]
WeatherFiles = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILES",
        help='Weather years in place of the scenario\'s, such as "years/*.csv", in quotes. Repeatable.',
    ),
]
LifeYears = Annotated[
    str | None,
    typer.Option(metavar="N,N", help="The years of the life to run, such as 1,10,25. By default, all."),
]
YearStrategyOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="rolling (the default, on a day-ahead forecast), optimal, firm or pv-first."
    ),
]
Draws = Annotated[
    int, typer.Option(help="Draws of outages and errors for each pair of years. 0 turns them off.")
]
DrawSeed = Annotated[int, typer.Option(help="The same seed gives the same draws.")]
AskedDscr = Annotated[
    float | None,
    typer.Option(
        help="The DSCR at P90 that sets the largest loan. By default finance.loan.dscr, or else 1.2."
    ),
]
YearScheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the years on this Dask cluster.")
]


def command(
    result: PlantArgument,
    output: OutputFolder,
    weather: WeatherFiles = None,
    life_years: LifeYears = None,
    strategy: YearStrategyOption = None,
    draws: Draws = 1,
    seed: DrawSeed = 0,
    dscr: AskedDscr = None,
    gap: Gap = 0.005,
    jobs: Jobs = None,
    scheduler: YearScheduler = None,
    assignments: Assignments = None,
) -> None:
    """Find the chance that a plant keeps its contract. Run it again to resume."""
    from sunfirm.cli.summary import print_lines, print_warnings
    from sunfirm.cli.table_text import table_lines
    from sunfirm.report.assessment_answer import (
        assessment_verdict,
        describe_assessment,
        lender_tables,
        levels_table,
    )
    from sunfirm.scenario.loading import parse_overrides
    from sunfirm.studies.assessment.assess import assess

    try:
        ages = None if life_years is None else [int(year) for year in life_years.split(",")]
    except ValueError:
        raise InputError(
            f"--life-years {life_years}: write whole years with commas, such as 1,10,25"
        ) from None
    started = time.monotonic()
    assessment = assess(
        result,
        output=output,
        weather=weather or None,
        life_years=ages,
        strategy=strategy,
        draws=draws,
        seed=seed,
        overrides=parse_overrides(assignments or []),
        dscr=dscr,
        gap=gap,
        jobs=jobs,
        scheduler=scheduler,
        progress=lambda line: print_lines([f"{time.monotonic() - started:6.1f} s  {line}"], sys.stderr),
    )
    verdict = assessment_verdict(assessment)
    print_lines([assessment.scenario.name, describe_assessment(assessment), "", f"{verdict.title}."])
    print_lines(
        [
            *(f"  {line}" for line in verdict.lines),
            "",
            *table_lines([levels_table(assessment), *lender_tables(assessment)]),
        ]
    )
    print_lines([f"Table: {output / 'years.csv'}", f"Report: {output / 'report.html'}"])
    print_warnings(assessment.warnings)
