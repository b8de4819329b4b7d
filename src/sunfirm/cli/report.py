"""`sunfirm report`."""

from pathlib import Path
from typing import Annotated

import typer

Compare = Annotated[
    list[Path] | None,
    typer.Option(metavar="DIR", help="Lay this result over the first, in the report alone. Repeatable."),
]


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")], compare: Compare = None
) -> None:
    """Draw the report again from a result folder."""
    from sunfirm.cli.summary import print_summary
    from sunfirm.operation.comparison import compared
    from sunfirm.report.saving import redraw_report
    from sunfirm.results.folder import load_result

    result = load_result(folder)
    if compare:
        first, *names = _names([folder, *compare])
        result = compared(
            {first: result} | dict(zip(names, map(load_result, compare), strict=True)), "result"
        )
    print_summary(result, folder, redraw_report(folder, result))


def _names(folders: list[Path]) -> list[str]:
    """The report is handed on, so it does not show the folders above. Equal names are numbered."""
    names = [folder.resolve().name for folder in folders]
    return names if len(set(names)) == len(names) else [f"{name} ({n})" for n, name in enumerate(names, 1)]
