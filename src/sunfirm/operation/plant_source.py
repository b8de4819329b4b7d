"""Loads the plant to run from a scenario, a result or a result folder."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from sunfirm.core.plan import PlantSizes
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.folder import load_result
from sunfirm.results.life_tables import purchases_in
from sunfirm.results.result import Result
from sunfirm.scenario.editing import at_tariff, with_keys, with_sizes
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.scenario.schema import Scenario

PlantSource = ScenarioSource | Result


def holds_result(source: PlantSource) -> bool:
    is_path = isinstance(source, str | os.PathLike)
    return isinstance(source, Result) or (is_path and Path(cast(str, source), "summary.json").is_file())


def result_in(source: PlantSource) -> Result | None:
    """None for a plain scenario."""
    if isinstance(source, Result):
        return source
    return load_result(cast(str, source)) if holds_result(source) else None


def planned_purchases(result: Result | None) -> PlantSizes | None:
    """None, unless the result is a design for the life."""
    return purchases_in(result) if result and result.scenario.life else None


def plant_of(result: Result) -> Scenario:
    plant = with_sizes(result.scenario, plant_sizes(result))
    if plant.goal.objective == "min_tariff":
        plant = with_keys(at_tariff(plant, result.objective), "finance", target_equity_irr=None)
    return plant


def load_plant(source: PlantSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """A result or a result folder gives its scenario with the sizes that were chosen.

    A plant that was designed for the least tariff is run for its NPV at that tariff.
    """
    if result := result_in(source):
        # Checked again as a mapping, since the files of a saved scenario may be gone.
        source = plant_of(result).model_dump(mode="json")
    assert not isinstance(source, Result)
    return load_scenario(source, overrides)
