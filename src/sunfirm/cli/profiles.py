"""`sunfirm profiles`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sunfirm.cli.options import Assignments, ScenarioArgument, read_scenario
from sunfirm.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_YEARLY_TOTALS = {
    "pv_mw_per_mwp": ("PV", "MWh per MWp"),
    "wind_mw_per_mw": ("Wind", "MWh per MW"),
    "field_kw_per_m2": ("Field heat", "kWh per m2"),
    "field_warming_kw_per_m2": ("Freeze protection", "kWh per m2"),
    "field_electric_kw_per_m2": ("Pumps and tracking", "kWh per m2"),
}


def _describe(table: "pd.DataFrame") -> Iterator[str]:
    of_units = {
        column: (column.removesuffix(ending), unit)
        for column in table.columns
        for ending, unit in (("_mw_per_mwp", "MWh per MWp"), ("_mw_per_mw", "MWh per MW"))
        if column.endswith(ending) and not column.endswith("_dc_mw_per_mwp")
    }
    for column, (label, unit) in (_YEARLY_TOTALS | of_units | _YEARLY_TOTALS).items():
        if column in table:
            total = table[column].sum() * table.attrs["step_hours"] / table.attrs["years"]
            yield f"{label:<19}{total:8,.1f} {unit} a year"
    if design := table.attrs["field_design_kw_per_m2"]:
        yield f"To keep the solar multiple with this file, set solar_field.design_kw_per_m2 to {design:.4g}."


def command(
    scenario: ScenarioArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The CSV file to write.")],
    assignments: Assignments = None,
) -> None:
    """Write each component's output per unit of size, as a table for site.profiles."""
    from sunfirm.cli.summary import print_lines, print_warnings
    from sunfirm.scenario.loading import find_scenario_file
    from sunfirm.site.build_profiles import input_files
    from sunfirm.site.profile_export import profiles, write_profiles

    if output.suffix.lower() in (".xlsx", ".xls", ".yaml", ".yml"):
        raise InputError(f"{output}: profiles are written as CSV; name a .csv file")
    loaded = read_scenario(scenario, assignments)
    table = profiles(loaded)
    sources = [find_scenario_file(scenario), *input_files(loaded)]
    if any(output.resolve() == source.resolve() for source in sources):
        raise InputError(f"{output}: the scenario reads this file; name another to write")
    print_warnings(table.attrs["warnings"])
    write_profiles(table, output)
    print_lines([*_describe(table), f"Wrote {len(table):,} steps to {output}."])
