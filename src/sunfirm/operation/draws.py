"""What chance does to an operating year: an error of each source's yearly output, and whole outages."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from zlib import crc32

import numpy as np

from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import units_of
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.profiles import Profiles
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.schema import Scenario


def stream_of(seed: Sequence[int], name: str) -> np.random.Generator:
    """Each thing has its own, so that a change to one leaves the draws of the others as they were."""
    return np.random.default_rng([*seed, crc32(name.encode())])


def uncertain_units(scenario: Scenario) -> list[Unit[Any]]:
    return [unit for unit in units_of(scenario) if getattr(unit.keys, "output_uncertainty", 0.0)]


def failing_sections(scenario: Scenario) -> dict[str, Any]:
    """The keys of those that have whole outages. `market` is the connection."""
    sections = {name: getattr(scenario, name) for name in ("power_block", "battery", "market")}
    return {
        name: keys for name, keys in sections.items() if keys and keys.outage_hours and keys.availability < 1
    }


def with_output_errors(scenario: Scenario, year: Profiles, seed: Sequence[int]) -> Profiles:
    """All units that follow the sun err the same way, since they share the data. So do all wind farms."""
    known = year.series()
    scaled: dict[str, Floats] = {}
    for unit in uncertain_units(scenario):
        error = stream_of(seed, "sun" if unit.kind.follows_sun else "wind").standard_normal()
        factor = max(1 + unit.keys.output_uncertainty * error, 0.0)
        outputs = unit.profiles if unit.kind.is_source else unit.profiles[:1]
        scaled |= {name: known[name] * factor for name in outputs if name in known}
    return year.with_series(scaled)


def with_outages(scenario: Scenario, year: Profiles, seed: Sequence[int]) -> tuple[Scenario, Profiles]:
    """The power block's outages take the place of its even loss."""
    sections, in_service = failing_sections(scenario), {}
    for name, keys in sections.items():
        mean_steps = keys.outage_hours / year.step_hours
        is_out = outage_steps(stream_of(seed, name), len(year), 1 - keys.availability, mean_steps)
        in_service[f"{name}.availability"] = (~is_out).astype(float)
    if "power_block" in sections:
        scenario = with_keys(scenario, "power_block", availability=1.0)
    return scenario, replace(year, by_key={**year.by_key, **in_service})


def outage_steps(random: np.random.Generator, count: int, share: float, mean_steps: float) -> Bools:
    """A Markov chain of two states, begun in its steady state. No spell is shorter than one step."""
    mean_steps = max(mean_steps, 1.0, share / (1 - share))
    ends = {True: 1 / mean_steps, False: min(share / (1 - share) / mean_steps, 1.0)}
    steps, first, is_out = np.zeros(count, bool), 0, bool(random.random() < share)
    while first < count:
        length = int(random.geometric(ends[is_out]))
        steps[first : first + length] = is_out
        first, is_out = first + length, not is_out
    return steps
