"""A scenario while it is being written."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from sunfirm.core.errors import InputError
from sunfirm.scenario.assumption_sets import set_names
from sunfirm.scenario.loading import EXAMPLES, example_names, find_scenario_file
from sunfirm.scenario.provenance import filled_with_record, given_values, split_record
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.provenance_record import PROVENANCE_KEY, Provenance
from sunfirm.scenario.value_sources import value_sources
from sunfirm.scenario.yaml_file import format_yaml, read_yaml


@dataclass(frozen=True)
class Draft:
    """The keys that a user has given, as YAML holds them. They may still be incomplete or wrong.

    `load_scenario(draft.content)` checks them.
    """

    content: dict[str, Any]

    @classmethod
    def read(cls, source: str | os.PathLike[str]) -> Self:
        """From a scenario file or a result folder. No other file is opened.

        Paths stay as they are written. A saved scenario gives only the keys that the user gave, and its
        `provenance` if today's assumption set would fill in other values.
        """
        content = read_yaml(find_scenario_file(source))
        if not isinstance(content, dict):
            raise InputError(f"{source}: a scenario is a group of keys such as site, demand and goal")
        keys, record = split_record(content)
        if record is None:
            return cls(keys)
        saved = {PROVENANCE_KEY: record.model_dump(mode="json", exclude_defaults=True, exclude={"files"})}
        try:
            scenario = Scenario.model_validate(keys | {PROVENANCE_KEY: record})
        except ValidationError:
            return cls(keys | saved)
        own: dict[str, Any] = {
            name: {} for name, value in keys.items() if isinstance(value, dict) and _is_optional(name)
        }
        for key, value in given_values(scenario).items():
            *groups, name = key.split(".")
            group: Any = own
            for part in groups:
                group = group.setdefault(part, {})
            group[name] = value
        return cls(own if _set_is_unchanged(own, record) else own | saved)

    @classmethod
    def example(cls, name: str) -> Self:
        """One of `example_names()`."""
        if name not in example_names():
            raise InputError(f"{name}: the built-in examples are {', '.join(example_names())}")
        return cls.read(EXAMPLES / f"{name}.yaml")

    def filled(self) -> dict[str, Any]:
        """The content laid over the values of its assumption set; unfilled if that set cannot be read."""
        with suppress(InputError):
            content = filled_with_record(*split_record(self.content), (), Path.cwd())
            return {name: value for name, value in content.items() if name != PROVENANCE_KEY}
        return self.content

    def sources(self) -> dict[str, dict[str, Any]]:
        """By dotted key: each `value` that is filled in, with the `kind` and the `name` of its source.

        `kind` is `set` (with `cost_year` and `region`), `file` (your own set), `collector`, or `saved` for
        what a saved scenario recorded. A price has the set's `currency`, and the `rate` at which it was
        converted. That is None while `finance.exchange_rates` lacks it.
        """
        with suppress(InputError):
            return value_sources(filled_with_record(*split_record(self.content), (), Path.cwd()))
        return {}

    def to_yaml(self) -> str:
        """The text of a scenario file."""
        return format_yaml(self.content)


def _is_optional(section: str) -> bool:
    """Such a section counts even when it is empty."""
    return section in Scenario.model_fields and Scenario.model_fields[section].default is None


def _set_is_unchanged(own: dict[str, Any], record: Provenance) -> bool:
    if record.inferred or own.get("assumptions", "default") not in set_names():
        return False
    today: Provenance = filled_with_record(own, None, (), Path.cwd())[PROVENANCE_KEY]
    return today.defaults == record.defaults
