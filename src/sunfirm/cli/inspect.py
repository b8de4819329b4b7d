"""`sunfirm inspect`."""

import json
from typing import Annotated, Any

import typer

from sunfirm.core.errors import InputError


def _check(section: Any, **keys: Any) -> Any:
    from pydantic import ValidationError

    try:
        return section(**{key: value for key, value in keys.items() if value is not None})
    except ValidationError as error:
        problem = error.errors()[0]
        flag = "".join(f"--{key}: ".replace("_", "-") for key in problem["loc"][:1])
        raise InputError(flag + problem["msg"].removeprefix("Value error, ")) from None


def _pairs_option(text: str) -> Any:
    return typer.Option(metavar="NAME=TEXT", help=f"{text} May be repeated.")


def _pairs(flag: str, assignments: list[str] | None) -> dict[str, str] | None:
    for assignment in assignments or ():
        if "=" not in assignment:
            raise InputError(f"{flag} {assignment}: write NAME=TEXT")
    return dict(assignment.split("=", 1) for assignment in assignments) if assignments else None


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A weather, wind, load or price file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    column: Annotated[str | None, typer.Option(help="The header of the series, or a part of it.")] = None,
    select: Annotated[
        list[str] | None, typer.Option(help="Keep the rows with this text in a cell; may be repeated.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    timezone: Annotated[str | None, typer.Option(help="The zone of timestamps that name none.")] = None,
    stamped_at: Annotated[str | None, typer.Option(help="start or end: what a timestamp marks.")] = None,
    unit: Annotated[str | None, typer.Option(help="Such as kW, MWh or ct/kWh.")] = None,
    decimal: Annotated[str | None, typer.Option(help="point or comma.")] = None,
    year: Annotated[int | None, typer.Option(help="The year to take from a longer series.")] = None,
    max_gap_hours: Annotated[float | None, typer.Option(help="The longest gap to fill.")] = None,
    latitude: Annotated[float | None, typer.Option(help="For weather that does not say.")] = None,
    longitude: Annotated[float | None, typer.Option(help="For weather that does not say.")] = None,
    elevation_m: Annotated[float | None, typer.Option(help="For weather that does not say.")] = None,
    time_shift_minutes: Annotated[
        float | None, typer.Option(help="Move the weather this much later.")
    ] = None,
    columns: Annotated[list[str] | None, _pairs_option("A weather column, such as dni=Direkt.")] = None,
    units: Annotated[list[str] | None, _pairs_option("A weather column's unit, such as ghi=J/cm2.")] = None,
    time_columns: Annotated[list[str] | None, _pairs_option("A column of the time, such as hour=H.")] = None,
) -> None:
    """Say how a weather, load or price file is understood."""
    from sunfirm.core.series_keys import SeriesFile
    from sunfirm.scenario.sections.site import Site
    from sunfirm.site.inspection import inspect_file

    shared: dict[str, Any] = {"timezone": timezone, "year": year, "max_gap_hours": max_gap_hours}
    shared["time_columns"] = _pairs("--time-columns", time_columns)
    place = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation_m}
    named = {"columns": _pairs("--columns", columns), "units": _pairs("--units", units)}
    site = _check(Site, weather=file, time_shift_minutes=time_shift_minutes, **place, **named, **shared)
    reading = {"column": column, "select": select or None, "sheet": sheet, "unit": unit, "decimal": decimal}
    source = _check(SeriesFile, file=file, stamped_at=stamped_at, **reading, **shared)
    facts = inspect_file(file, site, source)
    if as_json:
        print(json.dumps(facts, indent=2, allow_nan=False))
        return
    from sunfirm.cli.summary import print_lines

    notes, warnings = facts.pop("notes"), facts.pop("warnings")
    print_lines(
        f"{name:<15} {value:.6g}" if isinstance(value, float) else f"{name:<15} {value}"
        for name, value in facts.items()
        if value is not None
    )
    print_lines([*(f"note: {note}" for note in notes), *(f"warning: {warning}" for warning in warnings)])
