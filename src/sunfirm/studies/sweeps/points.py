"""From a scenario and what is to vary, to the scenario of every point."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, Self

from sunfirm.components.catalogue import KIND_NAMES, KINDS, units_of
from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.results.study_records import CHANGED, CONFIGURATION
from sunfirm.scenario.key_tree import REPLACED_WHOLE, dotted_values, path_of, takes_path, value_at
from sunfirm.scenario.loading import EXAMPLES, ScenarioSource, find_scenario_file, load_scenario
from sunfirm.scenario.overrides import with_value
from sunfirm.scenario.provenance import given_keys, provenance_of
from sunfirm.scenario.python_values import plain_value
from sunfirm.scenario.schema import Scenario
from sunfirm.studies.sweeps.configurations import configurations_named, sections_left_out
from sunfirm.studies.sweeps.values import (
    MAX_POINTS,
    as_cell,
    matching_files,
    number_in,
    parse_values,
    relative_to,
)

# Other keys take their defaults from these two.
_CHOOSERS = ("assumptions", "solar_field.collector")


@dataclass(frozen=True, kw_only=True)
class Point:
    cells: Mapping[str, Any]
    """The first columns of its row."""
    label: str
    scenario: Scenario | None = None
    fault: str = ""
    """Why there is no scenario."""
    year: Profiles | None = None
    """The one weather year to run on, in place of all that the scenario has."""


@dataclass(frozen=True, kw_only=True)
class Origin:
    """A scenario with its overrides, from which every point is loaded."""

    source: ScenarioSource
    overrides: Mapping[str, Any]
    base: Scenario
    folder: Path
    """Where relative paths start."""

    @classmethod
    def of(cls, source: ScenarioSource, overrides: Mapping[str, Any]) -> Self:
        base = load_scenario(source, overrides)
        return cls(source=source, overrides=overrides, base=base, folder=starting_folder(source))

    def value_of(self, key: str) -> Any:
        return value_at(self.base.model_dump(mode="json"), key)

    def with_changes(self, changes: Mapping[str, Any]) -> Scenario:
        changes = self._groups_to_keep(changes) | dict(changes)
        removed = sections_left_out(changes.pop(CONFIGURATION), self.base) if CONFIGURATION in changes else []
        sections = [*KIND_NAMES, *(unit.section for unit in units_of(self.base))]
        removed += [key for key, value in changes.items() if key in sections and value is None]
        # Later keys win, and a key that is set inside a removed component would bring it back.
        ordered = {key: value for key, value in self.overrides.items() if key not in changes} | changes
        ordered = {key: value for key, value in ordered.items() if key not in removed} | dict.fromkeys(
            removed
        )
        return load_scenario(self.source, ordered)

    def _groups_to_keep(self, keys: Iterable[str]) -> dict[str, Any]:
        """One key of a block's line would replace the set's whole line, so the rest is stated with it."""
        parents = (key.rpartition(".")[0] for key in keys)
        groups = {key: self.value_of(key) for key in parents if key.rpartition(".")[2] in REPLACED_WHOLE}
        for key, group in groups.items():
            if isinstance(group, list) and len(group) > 1:
                raise InputError(
                    f"{key}: has {len(group)} lines here, so vary it as a whole, or as {key}[0].k1"
                )
        return groups


def starting_folder(source: ScenarioSource) -> Path:
    """Where `load_scenario` starts relative paths."""
    if isinstance(source, Scenario | Mapping) or (folder := find_scenario_file(source).parent) == EXAMPLES:
        return Path.cwd()
    return folder


def listed_values(vary: Mapping[str, Any], folder: Path) -> dict[str, list[Any]]:
    """Each key's values, with texts and patterns spelt out."""
    listed = {}
    for key, given in vary.items():
        if isinstance(given, str):
            given = parse_values(key, given)
        if isinstance(given, Mapping) or not isinstance(given, Iterable):
            raise InputError(f"{key}: give a list of values to vary it over, not {given!r}")
        values = [match for value in given for match in matching_files(key, plain_value(value, key), folder)]
        if not values:
            raise InputError(f"{key}: has no values to vary over")
        listed[key] = values
    return listed


def make_points(
    origin: Origin, vary: Mapping[str, list[Any]], one_at_a_time: bool
) -> tuple[list[Point], list[str]]:
    """The points, and warnings. A wrong point carries its fault; if all are wrong, that is raised."""
    if not vary:
        raise InputError("nothing is varied: give --vary KEY=VALUES, such as goal.coverage=0.4:0.8:0.1")
    if CONFIGURATION in vary:
        names = [name for given in vary[CONFIGURATION] for name in configurations_named(given, origin.base)]
        vary = {**vary, CONFIGURATION: list(dict.fromkeys(names))}
    count = sum(map(len, vary.values())) + 1 if one_at_a_time else math.prod(map(len, vary.values()))
    if count > MAX_POINTS:
        raise InputError(f"the sweep has {count:,} points, beyond the limit of {MAX_POINTS:,}")
    for key in vary:
        _refuse_absent_component(origin.base, key)
        _refuse_wrong_item(origin.base, key, vary)
    own = {key: origin.value_of(key) for key in vary}
    choices = {key: [_choice(key, value, own[key]) for value in values] for key, values in vary.items()}
    if one_at_a_time:
        points = list(_one_at_a_time(origin, choices, own))
        for key in vary:
            _refuse_if_all_wrong([point for point in points if point.cells[CHANGED] == key])
    else:
        points = [
            _point(origin, dict(zip(vary, chosen, strict=True))) for chosen in product(*choices.values())
        ]
        _refuse_if_all_wrong(points)
    return points, [
        text for key in _CHOOSERS if key in vary for text in _check_chooser(origin, key, vary[key])
    ]


def _choice(key: str, typed: Any, own: Any) -> tuple[Any, Any]:
    """The value, and its cell: a scaled price curve is shown as the change that was typed."""
    value = relative_to(key, typed, own)
    number = None if value is typed else number_in(value)
    return value, as_cell(typed if number is None else number)


def _point(
    origin: Origin, chosen: Mapping[str, tuple[Any, Any]], others: Mapping[str, Any] | None = None
) -> Point:
    varied = {key: cell for key, (_, cell) in chosen.items()}
    label = ", ".join(f"{key}={cell}" for key, cell in varied.items()) or "base case"
    cells = {**(others or {}), **varied}
    try:
        scenario = origin.with_changes({key: value for key, (value, _) in chosen.items()})
    except InputError as error:
        return Point(cells=cells, label=label, fault=str(error))
    return Point(cells=cells, label=label, scenario=scenario)


def _one_at_a_time(
    origin: Origin, choices: Mapping[str, list[tuple[Any, Any]]], own: Mapping[str, Any]
) -> Iterator[Point]:
    cells = {key: _own_cell(key, value) for key, value in own.items()}
    yield _point(origin, {}, {CHANGED: None, **cells})
    for key, values in choices.items():
        for choice in values:
            yield _point(origin, {key: choice}, {CHANGED: key, **cells})


def _own_cell(key: str, value: Any) -> Any:
    if isinstance(value, str):
        return Path(value).name if takes_path(key) else value
    if isinstance(value, dict):
        return number_in(value)
    return None if value is None or isinstance(value, list) else as_cell(value)


def _refuse_if_all_wrong(points: list[Point]) -> None:
    if all(point.fault for point in points):
        raise InputError(f"{points[0].label}: {points[0].fault}")


def _refuse_absent_component(scenario: Scenario, key: str) -> None:
    """Setting a key would add its component, with no limit on its size, to some points only."""
    part, _, rest = key.partition(".")
    size_keys = [f"{kind.name}.{size.key}" for kind in KINDS for size in kind.sizes]
    is_size = key.removesuffix(".max").removesuffix(".min") in size_keys
    name, _, inner = rest.partition(".")
    if part == "units" and inner and name not in scenario.units:
        raise InputError(f"{key}: the scenario has no unit {name}; add it there, or by --set")
    if part in KIND_NAMES and rest and not is_size and getattr(scenario, part) is None:
        raise InputError(f"{key}: the scenario has no {part}; add it there, or by --set")
    if part == "screening":
        raise InputError(f"{key}: has no effect on a sweep; it is read by sunfirm screen alone")


def _refuse_wrong_item(scenario: Scenario, key: str, varied: Iterable[str]) -> None:
    path = path_of(key)
    if twins := [other for other in varied if other != key and path_of(other) == path]:
        raise InputError(f"{key}: is the same key as {twins[0]}; put all its values in one list")
    with_value(scenario.model_dump(mode="json"), path, None)  # raises if a list has no such item


def _check_chooser(origin: Origin, key: str, values: list[Any]) -> list[str]:
    """Finds the figures that should follow this key, but that the scenario itself holds still."""
    scenarios = [origin.base]
    for value in values:
        with suppress(InputError):
            scenarios.append(origin.with_changes({key: value}))
    contents = [dotted_values(scenario.model_dump(mode="json")) for scenario in scenarios]
    fills = [dotted_values(provenance_of(scenario).defaults) for scenario in scenarios]

    def varies(name: str, among: list[dict[str, Any]]) -> bool:
        return any(content.get(name) != among[0].get(name) for content in among)

    given = set(given_keys(origin.base))
    held = sorted(name for name in given if varies(name, fills) and not varies(name, contents))
    if not held:
        return []
    more = f" and {len(held) - 5} more" if len(held) > 5 else ""
    return [
        f"These stay the same while {key} varies, as the scenario states them: {', '.join(held[:5])}{more}"
    ]
