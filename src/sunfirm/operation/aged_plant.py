"""A plant as it stands in one year of its life, as a scenario without `life`."""

from typing import Any

from sunfirm.components.base.life_keys import LIFE_KEYS
from sunfirm.components.catalogue import UnitSize, sizes_of
from sunfirm.core.errors import InputError
from sunfirm.core.keys import Size
from sunfirm.core.plan import PlantSizes
from sunfirm.model.life import purchases_of, standing_sizes, working_sizes
from sunfirm.model.pricing import PriceList, annual_cost_of_capital
from sunfirm.scenario.editing import with_values
from sunfirm.scenario.given_plant import given_sizes
from sunfirm.scenario.schema import Scenario, without_life


def aged_plant(scenario: Scenario, bought: PlantSizes, year: int) -> Scenario:
    """Its sizes are those of a new plant that works alike. `bought` has the later purchases.

    Prices are raised so that it pays for all purchases of the life, and fixed O&M on the nameplates.
    """
    if scenario.life is None:
        raise InputError("--life-year: needs the section life; add it by --set life={}")
    if not 1 <= year <= (years := scenario.finance.lifetime_years) or year != int(year):
        raise InputError(
            f"--life-year: must be a whole year from 1 to {scenario.finance.lifetime_years}, not {year}"
        )
    bought = bought | given_sizes(scenario)
    standing, working = standing_sizes(scenario, bought, year), working_sizes(scenario, bought, year)
    changes: dict[str, Any] = {"name": f"{scenario.name}, in year {year} of {years}"}
    for name, size in sizes_of(scenario).items():
        keys = size.unit.keys
        if hasattr(keys, "can_add"):
            if keys.can_add:
                _check_stages_fit(scenario, size, bought)
            changes |= _as_if_new(scenario, size, bought, standing[name], working[name])
            defaults = {
                key: field.default for key, field in type(keys).model_fields.items() if key in LIFE_KEYS
            }
            changes |= {f"{size.unit.section}.{key}": default for key, default in defaults.items()}
    plant = without_life(with_values(scenario, changes))
    # The land of the largest stage was bought in year 0.
    if cost_now := PriceList.of(plant).land_cost(given_sizes(plant)):
        scale = PriceList.of(scenario).land_cost(bought) / cost_now
        plant = with_values(plant, {"land.cost_per_m2": scale * plant.land.cost_per_m2})
    return plant


def unpaid_units(scenario: Scenario, bought: PlantSizes, year: int) -> list[str]:
    """The units that are bought in the life, but do not stand in this year, and so carry no price."""
    working = working_sizes(scenario, bought, year)
    labels = (
        size.unit.label
        for name, size in sizes_of(scenario).items()
        if not working[name]
        and sum(bought[each.name] for each in purchases_of(scenario, size)) > size.setting.existing
    )
    return list(dict.fromkeys(labels))


def _check_stages_fit(scenario: Scenario, size: UnitSize, bought: PlantSizes) -> None:
    known = {each.name for each in purchases_of(scenario, size)}
    for name, amount in bought.items():
        of_size, _, year = name.rpartition("_year")
        if amount and of_size == size.spec.name and name not in known:
            raise InputError(
                f"life.stage_ends: the design buys {size.key} after year {year}, where no stage ends now. "
                "Keep the stages of the design, or design the plant again"
            )


def _as_if_new(
    scenario: Scenario, size: UnitSize, bought: PlantSizes, standing: float, working: float
) -> dict[str, Any]:
    spec, keys, (first, *later) = size.spec, size.unit.keys, purchases_of(scenario, size)
    whole = sum(bought[each.name] for each in (first, *later))
    existing = working * size.setting.existing / whole if whole else 0.0
    charge = spec.direct_cost(keys, bought[first.name]) * annual_cost_of_capital(scenario)
    charge += sum(
        each.direct_cost_per_unit * bought[each.name] * annual_cost_of_capital(scenario, each.year)
        for each in later
    )
    changes: dict[str, Any] = {size.key: Size(min=working, max=working, existing=existing)}
    if charge and working > existing:
        price = charge / annual_cost_of_capital(scenario) / (working - existing) / spec.price_units
        changes[f"{size.unit.section}.{spec.capex_key}"] = price
    for key in filter(None, (spec.fixed_om_key, spec.land_key) if working else ()):
        changes[f"{size.unit.section}.{key}"] = getattr(keys, key) * standing / working
    if spec.whole_unit_key:
        changes[f"{size.unit.section}.{spec.whole_unit_key}"] = None
    return changes
