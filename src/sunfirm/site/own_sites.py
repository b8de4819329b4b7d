"""The output of a unit that has a site of its own, on the scenario's time axis."""

import re
from typing import Any

from sunfirm.components.base.unit import Unit
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import InputError
from sunfirm.scenario.schema import Scenario, site_key_of, site_of
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.align import split_years
from sunfirm.site.files.timing.axis import DAY, Axis, to_clock
from sunfirm.site.site_data import SiteColumns, SiteData, tell_of_zoneless

_SITE_KEY = re.compile(rf"(?<![\w./\\-])site(?=\.(?:{'|'.join(Site.model_fields)})\b)")


def read_own_site(
    scenario: Scenario, unit: Unit[Any], main: SiteData, axis: Axis, log: Log
) -> tuple[dict[str, Floats], set[str]]:
    """Its series, and its name if a file gives them. Messages about `site` are turned to its own key."""
    key, own_log = site_key_of(unit), Log(section="site")

    def of_unit(text: str) -> str:
        text = _SITE_KEY.sub(key, text)
        return text if text.startswith(unit.section) else f"{key}: {text}"

    try:
        data = SiteData.read(scenario, site_of(scenario, unit), [unit], own_log)
        _check_years(data.base, main.base, axis, own_log)
        if data.table:
            tell_of_zoneless(data.table, axis.offset, is_local=True)
        series = data.outputs(axis)
    except InputError as error:
        raise InputError(of_unit(str(error))) from None
    log.notes.extend(map(of_unit, own_log.notes))
    log.warnings.extend(map(of_unit, own_log.warnings))
    return series, data.given_outputs


def _years_of(columns: SiteColumns, offset: int) -> list[int | None]:
    """The calendar year of each year of data, and None for a typical one."""
    periods = [next(iter(period.values())).pinned(offset) for period in columns.periods]
    years = [year for series in periods for year in split_years(series)]
    kept = [year for year in years if year.end - year.start > DAY] or years  # an export's stray last steps
    return [None if year.nominal else to_clock((year.start + year.end) // 2, offset).year for year in kept]


def _check_years(own: SiteColumns, main: SiteColumns, axis: Axis, log: Log) -> None:
    """Sun and wind at two sites go together only if they are of the same days."""
    ours, theirs = _years_of(own, axis.offset), _years_of(main, axis.offset)
    words = [", ".join(str(year or "a typical year") for year in years) for years in (ours, theirs)]
    differs = f"holds {words[0]}, but the scenario's site holds {words[1]}"
    if len(ours) != len(theirs) or any(a and b and a != b for a, b in zip(ours, theirs, strict=True)):
        raise log.error(f"{differs}; both must be of the same years")
    if ours != theirs:
        log.warn(f"{differs}, so dull or calm days at the two sites do not fall together as they really do")
    elif None in ours:
        log.note(
            "typical years take their months from different years, so the two sites may seem too independent"
        )
