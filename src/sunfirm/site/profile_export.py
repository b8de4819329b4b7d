"""The profiles as a table, and as a file that `site.profiles` reads back."""

from pathlib import Path

import pandas as pd

from sunfirm.components.catalogue import units_of
from sunfirm.core.errors import InputError
from sunfirm.core.file_io import write_whole_file
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.site.build_profiles import build_profiles
from sunfirm.site.files.series.profile_table import profile_columns


def profiles(scenario: ScenarioSource) -> pd.DataFrame:
    """Each component's output per unit of size, and the air's temperature, indexed by the step's start.

    The table's `attrs` hold `step_hours`, `years`, `field_design_kw_per_m2`, `notes` and `warnings`.
    Raises `InputError` for a wrong key or file.
    """
    scenario = load_scenario(scenario)
    if not any(unit.profiles for unit in units_of(scenario)):
        raise InputError("the scenario has no pv, wind or solar_field to compute profiles for")
    built = build_profiles(scenario)
    table = pd.DataFrame(
        {name: values for name, values in built.series().items() if name in profile_columns(scenario)},
        index=built.time.rename("time"),
    )
    described = ("step_hours", "years", "field_design_kw_per_m2", "notes", "warnings")
    table.attrs = {name: getattr(built, name) for name in described}
    return table


def _format(table: pd.DataFrame) -> str:
    """Numbers in full, so that a design on the file equals one on the weather."""
    rows = (
        ",".join([time.isoformat(), *map(repr, values)])
        for time, values in zip(table.index, table.to_numpy().tolist(), strict=True)
    )
    return "\n".join([",".join(["time", *table.columns]), *rows, ""])


def write_profiles(table: pd.DataFrame, file: Path) -> None:
    write_whole_file(file, _format(table).encode())
