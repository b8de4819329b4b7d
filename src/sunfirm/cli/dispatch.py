"""`sunfirm dispatch`."""

from typing import Annotated

import typer

from sunfirm.cli.options import Assignments, Gap, Jobs, OutputFolder, ScenarioArgument, TimeLimit
from sunfirm.cli.progress import live_progress
from sunfirm.core.errors import InputError

StrategyOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="optimal (the default): perfect foresight, with a proof. rolling: predictive control. "
        "pv-first, firm: rules. Several with commas between them, or all, are compared in one report.",
    ),
]
HorizonHours = Annotated[
    str | None,
    typer.Option(
        metavar="HOURS",
        help="How far rolling looks ahead. By default, 24. Several, such as 1,24,168, are compared.",
    ),
]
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
    from sunfirm.cli.table_text import table_lines
    from sunfirm.operation.comparison import compared
    from sunfirm.operation.dispatch import dispatch
    from sunfirm.report.further_tables import comparison_table
    from sunfirm.report.saving import save_in_or_beside
    from sunfirm.results.safe_folder import check_output_folder
    from sunfirm.scenario.loading import parse_overrides

    overrides = parse_overrides(assignments or [])
    horizons = _horizons(horizon_hours, strategy)
    check_output_folder(output)
    with live_progress() as progress:
        # The shortest goes first: if any horizon is refused, it is that one.
        results = {
            hours: dispatch(
                scenario,
                strategy=strategy,
                horizon_hours=hours,
                commit_hours=commit_hours,
                overrides=overrides,
                gap=gap,
                time_limit=time_limit,
                jobs=jobs,
                progress=progress,
                life_year=life_year,
            )
            for hours in ([*sorted(horizons)] if horizons else [None])
        }
    if len(horizons) > 1:
        result = compared({f"rolling, {hours:g} h": results[hours] for hours in horizons}, "strategy")
    else:
        (result,) = results.values()
    print_summary(result, *save_in_or_beside(result, output))
    if tables := comparison_table(result):
        print_lines(["", *table_lines(tables)])


def _horizons(text: str | None, strategy: str | None) -> list[float]:
    try:
        horizons = [] if text is None else list(dict.fromkeys(map(float, text.split(","))))
    except ValueError:
        raise InputError(f"--horizon-hours: write hours such as 24, or 1,24,168, not {text!r}") from None
    if len(horizons) > 1 and strategy != "rolling":
        raise InputError(
            "--horizon-hours: several horizons need --strategy rolling alone. To lay another strategy over "
            "them, save each run in a folder of its own, and use sunfirm report --compare"
        )
    return horizons
