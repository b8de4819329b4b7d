"""`sunfirm inspect`."""

import json
from typing import Annotated, Any

import typer

from sunfirm.core.errors import InputError


def _check(section: Any, **keys: Any) -> Any:
    from pydantic import ValidationError

    from sunfirm.scenario.messages import describe_problems

    try:
        return section(**{key: value for key, value in keys.items() if value is not None})
    except ValidationError as error:
        problem = error.errors()[0]
        flag = "".join(f"--{key}: ".replace("_", "-") for key in problem["loc"][:1])
        raise InputError(flag + describe_problems([problem])) from None


def _pairs_option(text: str) -> Any:
    return typer.Option(metavar="NAME=TEXT", help=f"{text} May be repeated.")


def _pairs(flag: str, assignments: list[str] | None) -> dict[str, str] | None:
    for assignment in assignments or ():
        if "=" not in assignment:
            raise InputError(f"{flag} {assignment}: write NAME=TEXT")
    return dict(assignment.split("=", 1) for assignment in assignments) if assignments else None


def _heights(assignments: list[str] | None) -> dict[str, float] | None:
    try:
        return {
            name: float(text) for name, text in (_pairs("--heights-m", assignments) or {}).items()
        } or None
    except ValueError:
        raise InputError("--heights-m: write the column and its height in metres, such as North=80") from None


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A weather, wind, load or price file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    column: Annotated[str | None, typer.Option(help="Its header, a part of that, or its number.")] = None,
    select: Annotated[
        list[str] | None, typer.Option(help="Keep the rows with this label; may be repeated.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as shift_jis, gbk or cp1251.")] = None,
    first_row: Annotated[int | None, typer.Option(help="The row in which the data begin.")] = None,
    date_order: Annotated[str | None, typer.Option(help="day_first, month_first or year_first.")] = None,
    steps_across: Annotated[bool, typer.Option("--steps-across", help="Each row holds a day.")] = False,
    first_day: Annotated[
        str | None, typer.Option("--from", help="The first day to read, such as 2019-01-01.")
    ] = None,
    to: Annotated[str | None, typer.Option(help="The last day to read.")] = None,
    timezone: Annotated[str | None, typer.Option(help="The zone of timestamps that name none.")] = None,
    stamped_at: Annotated[str | None, typer.Option(help="start or end: what a timestamp marks.")] = None,
    unit: Annotated[str | None, typer.Option(help="Such as kW, MWh or ct/kWh.")] = None,
    unit_factor: Annotated[float | None, typer.Option(help="Multiplies the values, to give --unit.")] = None,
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
    heights_m: Annotated[
        list[str] | None, _pairs_option("A column of wind speeds and its height, such as North=80.")
    ] = None,
) -> None:
    """Say how a weather, wind, load or price file is understood."""
    from sunfirm.scenario.sections.site import Site, WindFile
    from sunfirm.site.inspection import inspect_file

    shared: dict[str, Any] = {"timezone": timezone, "year": year, "max_gap_hours": max_gap_hours}
    table = {"sheet": sheet, "encoding": encoding, "first_row": first_row, "date_order": date_order}
    period = {"from": first_day, "to": to, "time_columns": _pairs("--time-columns", time_columns)}
    place = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation_m}
    named = {"columns": _pairs("--columns", columns), "units": _pairs("--units", units)}
    site = _check(Site, weather=file, time_shift_minutes=time_shift_minutes, **place, **named, **shared)
    rows = {
        "column": column,
        "select": select or None,
        "steps_across": steps_across,
        "stamped_at": stamped_at,
    }
    values = {"unit": unit, "unit_factor": unit_factor, "decimal": decimal, "heights_m": _heights(heights_m)}
    source = _check(WindFile, file=file, **table, **period, **rows, **values, **shared)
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
