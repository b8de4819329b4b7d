"""`sunfirm dispatch`."""

from typing import Annotated

import typer

from sunfirm.cli.options import Assignments, Gap, Jobs, OutputFolder, ScenarioArgument, TimeLimit
from sunfirm.cli.progress import live_progress

StrategyOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="optimal (the default): perfect foresight, with a proof. rolling: predictive control. "
        "pv-first, firm: rules. Several with commas between them, or all, are compared in one report.",
    ),
]
HorizonHours = Annotated[float | None, typer.Option(help="How far rolling looks ahead. By default, 24.")]
CommitHours = Annotated[float | None, typer.Option(help="How often rolling plans again. By default, 1.")]
LifeYear = Annotated[
    int | None,
    typer.Option(metavar="N", help="With life: run the plant as it stands in this year. By default, 1."),
]


def command(
    scenario: ScenarioArgument,
    output: OutputFolder,
    strategy: StrategyOption = None,
    horizon_hours: HorizonHours = None,
    commit_hours: CommitHours = None,
    life_year: LifeYear = None,
    gap: Gap = 0.005,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
) -> None:
    """Run a plant of given sizes, such as a design's, by a strategy."""
    from sunfirm.cli.summary import print_lines, print_summary
    from sunfirm.operation.dispatch import dispatch
    from sunfirm.report.blocks import table_of
    from sunfirm.report.saving import save_in_or_beside
    from sunfirm.results.safe_folder import check_output_folder
    from sunfirm.scenario.loading import parse_overrides

    overrides = parse_overrides(assignments or [])
    check_output_folder(output)
    with live_progress() as progress:
        result = dispatch(
            scenario,
            strategy=strategy,
            horizon_hours=horizon_hours,
            commit_hours=commit_hours,
            overrides=overrides,
            gap=gap,
            time_limit=time_limit,
            jobs=jobs,
            progress=progress,
            life_year=life_year,
        )
    print_summary(result, *save_in_or_beside(result, output))
    if "strategies" in result.tables:
        table = table_of("", result.tables["strategies"], result.scenario.finance.currency)
        width = max(map(len, table.header))
        columns = zip(table.header, *table.rows, strict=True)
        print_lines(
            ["", *(f"  {name:<{width}}{''.join(f'{c:>15}' for c in cells)}" for name, *cells in columns)]
        )
