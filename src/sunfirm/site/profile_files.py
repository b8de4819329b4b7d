"""Output per unit of size from the files that `site.profiles` names."""

import re
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path

from sunfirm.components.base.kind import KW_PER_MW
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.series_keys import as_list, file_label
from sunfirm.scenario.sections.site import FieldHeatOutput, GeneratorOutput, ProfileFiles, Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.profile_table import checked_profile, read_profile_table
from sunfirm.site.files.series.reading import SeriesReading, read_series
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.finding import read_table
from sunfirm.site.files.tables.titles import number_in_titles
from sunfirm.site.files.timing.align import stated_year
from sunfirm.site.files.timing.axis import HOUR, Series, show
from sunfirm.site.files.timing.steps import fill_gaps
from sunfirm.site.files.weather.site_weather import local_path

# Each key's profile, and a pattern for its header where that is not the program's main output.
_PROFILE_OF_KEY = {
    "pv": ("pv_mw_per_mwp", ""),
    "pv_dc": ("pv_dc_mw_per_mwp", r"^(pv_dc_mw_per_mwp|earray\b|dc array output)"),
    "wind": ("wind_mw_per_mw", ""),
    "solar_field": ("field_kw_per_m2", r"^field_kw_per_m2"),
}
_OWN_FILE_HINT = (
    ". For the output of PVsyst, SAM or Renewables.ninja, write "
    "site.profiles: {pv: {file: FILE, rating_mw: SIZE}}, or likewise wind or solar_field"
)


@dataclass(frozen=True)
class GivenProfiles:
    """The first of `columns` has the longest period, and sets the time axis."""

    columns: dict[str, Series] = field(default_factory=dict)
    logs: dict[str, Log] = field(default_factory=dict)
    tables: dict[str, FileTable] = field(default_factory=dict)
    """By name, for a load or a price that stands in the same file."""


def site_zone(site: Site) -> tzinfo | None:
    return parse_zone(site.timezone) if site.timezone else None


def _table_file(site: Site) -> str | None:
    return site.profiles.file if isinstance(site.profiles, ProfileFiles) else site.profiles


def output_files(site: Site) -> dict[str, GeneratorOutput | FieldHeatOutput]:
    """The profiles that have a file of their own, by their key under `site.profiles`."""
    return {key: source for key in _PROFILE_OF_KEY if (source := getattr(site.profiles, key, None))}


def profile_file_names(site: Site) -> list[str]:
    return as_list(_table_file(site)) + [
        name for own in output_files(site).values() for name in as_list(own.file)
    ]


def read_filled_table(
    table: FileTable, names: tuple[str, ...], site: Site, near: int | None, log: Log, remedy: str = ""
) -> dict[str, Series]:
    columns = read_profile_table(table, names, site_zone(site), near, log, remedy)
    return {name: fill_gaps(series, site.max_gap_hours, name, log) for name, series in columns.items()}


def _per_unit(
    reading: SeriesReading, source: GeneratorOutput | FieldHeatOutput, table: FileTable, log: Log
) -> tuple[Series, str]:
    """The output over the plant's size, and the key of that size."""
    if isinstance(source, FieldHeatOutput):
        key, size = log.key("aperture_m2"), source.aperture_m2 and source.aperture_m2 / KW_PER_MW
    else:
        key, size = log.key("rating_mw"), source.rating_mw
        if size is None and reading.format == "Renewables.ninja":
            size = (number_in_titles(table.remarks, "capacity") or 0) / KW_PER_MW or None
            if size:
                log.note(f"the output is divided by the capacity in its title, {size * KW_PER_MW:g} kW")
    if size is None and reading.unit:
        raise log.error(f"its output is in {reading.unit.name}; set {key} to the size of the simulated plant")
    if size is not None and reading.unit is None:
        raise log.error(f"names no unit; set {log.key('unit')}, or leave out {key} if it is per unit of size")
    if size is None and re.search(r"(?i)wh ?/ ?([km]?wp?|m)", reading.column):
        size = reading.series.step / HOUR  # an energy per unit of size, in each step
    return replace(reading.series, values=reading.series.values / (size or 1)), key


def _read_output(
    key: str, source: GeneratorOutput | FieldHeatOutput, site: Site, near: int | None, log: Log
) -> Series:
    name, header = _PROFILE_OF_KEY[key]
    first = as_list(source.file)[0]
    table = read_table(Path(first), log, source)
    if not header and any(re.match(name, column) for column in table.header):
        header = f"^{name}"
    reading = read_series(source, "load", log, site_zone(site), near, {first: table}, header)
    if not reading.series.step:
        raise log.error(f"has {len(reading.series.values):,} values and no dates, which is not a year")
    series, size_key = _per_unit(reading, source, table, log)
    if source.year is not None:
        series = stated_year(series, source.year, source.max_gap_hours, log)

    def time_of(row: int) -> str:
        return show(series.start + row * series.step, series.offset)

    values = checked_profile(name, series.values, time_of, log, f"; check {size_key} and the unit")
    series = fill_gaps(replace(series, values=values), source.max_gap_hours, name, log)
    if (highest := series.values.max()) < 0.1:
        log.warn(f"{name} never exceeds {highest:.2g}; check {size_key} and the unit")
    return series


def read_given_profiles(site: Site, names: tuple[str, ...], near: int | None, log: Log) -> GivenProfiles:
    """`names` are the columns to take. `near` is the offset of the site's clock, if the weather gives it."""
    columns, logs, tables = {}, {}, {}
    if name := _table_file(site):
        table_log = log.about(Path(name).name)
        tables[name] = read_table(local_path(name), table_log)
        columns = read_filled_table(tables[name], names, site, near, table_log, _OWN_FILE_HINT)
        logs = dict.fromkeys(columns, table_log)
    for key, source in output_files(site).items():
        profile = _PROFILE_OF_KEY[key][0]
        own_log = log.about(file_label(source.file), f"site.profiles.{key}")
        if profile in columns:
            logs[profile].note(f"its column {profile} gives way to {own_log.section}")
        columns[profile], logs[profile] = _read_output(key, source, site, near, own_log), own_log
    order = sorted(columns, key=lambda name: (-round(columns[name].axis.years, 1), columns[name].step))
    return GivenProfiles({name: columns[name] for name in order}, logs, tables)
