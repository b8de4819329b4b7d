"""Keys of the units that stand under `units`, and the names that they may take."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import KIND_NAMES, KINDS
from sunfirm.components.generator.spec import BackupGenerator
from sunfirm.components.pv.spec import Pv
from sunfirm.components.wind.spec import Wind
from sunfirm.core.keys import Fraction, Section, as_written
from sunfirm.scenario.sections.site import Site

NAME = re.compile(r"[^\W\d_][\w-]{0,39}")
# Names that results, programmes and sets use themselves. A unit's columns begin with its name.
_TAKEN = """
    export delivered demand import sold price curtailed defocused spilled parasitic available wasted lost
    unmet unserved unserved_heat heat_demand heat_delivered heat_loss heat_rating trace_heating direct_heat
    missing_heat other_supply block_online cold_tank cold_tank_heater cold_tank_trace cold_tank_loss
    peak_shortfall peak_unserved peak_heat_shortfall peak_heat_unserved land starts purchases penalties csp
    performance ambient_correction pv_dc grant financing_limits degradation backup_heat block_from_fuel kept
"""


class _AtOwnSite(Section):
    site: Site | None = None
    """Its own weather or profiles, of the same years as the scenario's. Left out, the scenario's site."""
    line_loss: Annotated[Fraction, Field(lt=1)] = 0.0
    """The share of its output that is lost on the way to the connection."""

    @field_validator("site")
    @classmethod
    def _check_step(cls, site: Site | None) -> Site | None:
        if site and site.step_minutes:
            raise ValueError("step_minutes has no effect here; a unit takes the steps of the scenario's site")
        return site


class PvUnit(_AtOwnSite, Pv):
    """A further PV array."""

    kind: Literal["pv"]


class WindUnit(_AtOwnSite, Wind):
    """A further wind farm."""

    kind: Literal["wind"]


class GeneratorUnit(BackupGenerator):
    """A further backup generator, such as one for another fuel."""

    kind: Literal["generator"]


KEYS_OF_KIND: dict[str, type[Section]] = {"pv": PvUnit, "wind": WindUnit, "generator": GeneratorUnit}


def _check_kind(keys: Any) -> Any:
    kinds = ", ".join(KEYS_OF_KIND)
    if not isinstance(keys, dict | Section):
        raise ValueError(f"should be a group of keys such as {{kind: pv}}, not {as_written(keys)}")
    if (kind := dict(keys).get("kind")) is None:
        raise ValueError(f"needs a kind: one of {kinds}")
    if not isinstance(kind, str):
        raise ValueError(f"the kind should be one of {kinds}, not {as_written(kind)}")
    if kind not in KEYS_OF_KIND:
        lone = f"; a plant has one {kind}, in the section of that name" if kind in KIND_NAMES else ""
        raise ValueError(f"the kind {as_written(kind)} cannot stand under units, which takes {kinds}{lone}")
    return keys


def _without_removed(units: Any) -> Any:
    """As for any component, null means that it is not built."""
    if not isinstance(units, dict):
        return {} if units is None else units
    return {name: keys for name, keys in units.items() if keys is not None}


def _names_in_results(unit: Unit[Any]) -> set[str]:
    """As a table's header is read: without capitals, and with - as _."""
    names = [unit.name, *unit.columns, *unit.profiles, *(size.name for size in unit.sizes)]
    return {
        name.lower().replace("-", "_")
        for name in (*names, *(cost.item for cost in unit.running_costs))
        if name
    }


def _check_names(units: dict[str, Any]) -> dict[str, Any]:
    taken = {f"{name}{ending}" for name in _TAKEN.split() for ending in ("", "_mw")}
    taken.update(*(_names_in_results(Unit.in_own_section(kind, None)) for kind in KINDS))
    for name, keys in units.items():
        if not NAME.fullmatch(name):
            raise ValueError(
                f"{name!r:.60} is no name for a unit; "
                "use up to 40 letters, digits, _ and -, with a letter first"
            )
        own = _names_in_results(Unit.named(name, KINDS[KIND_NAMES.index(keys.kind)], keys))
        if clashes := own & taken:
            raise ValueError(f"{name} needs another name, since results already use {min(clashes, key=len)}")
        taken |= own
    return units


UnitKeys = Annotated[
    PvUnit | WindUnit | GeneratorUnit, Field(discriminator="kind"), BeforeValidator(_check_kind)
]
Units = Annotated[dict[str, UnitKeys], BeforeValidator(_without_removed), AfterValidator(_check_names)]
