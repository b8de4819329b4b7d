"""Tells the values that the user gave from those of the assumption set, and fills a scenario by that."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sunfirm.components.catalogue import KIND_NAMES
from sunfirm.core.errors import InputError
from sunfirm.scenario.assumption_sets import (
    AssumptionSet,
    built_in_set,
    collector_in,
    figures_of_set,
    overlay,
    read_set,
    sections_for,
    set_names,
)
from sunfirm.scenario.currency import converted, exchange_rate
from sunfirm.scenario.first_format import (
    figures_of_first_format,
    is_of_first_format,
    with_earlier_payment_rule,
)
from sunfirm.scenario.key_tree import adapter_of, dotted_values, field_at, is_group
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.life import WEAR_KEYS
from sunfirm.scenario.sections.provenance_record import PROVENANCE_KEY, Provenance


def given_keys(scenario: Scenario) -> list[str]:
    """The dotted keys that the user gave, in the order of the schema. A size or a list is one key."""
    return list(given_values(scenario))


def given_values(scenario: Scenario) -> dict[str, Any]:
    """The keys that the user gave, each with its value as YAML holds it."""
    content, record = _content_and_record(scenario)
    values = dotted_values(_own_part(content, record, ()))
    return {key: value for key, value in values.items() if "." in key or value is not None}


def set_values(scenario: Scenario, *, with_own_file: bool = True) -> dict[str, Any]:
    """The keys whose value comes from the assumption set; if asked, not from the user's own set."""
    content, record = _content_and_record(scenario)
    own = set(dotted_values(_own_part(content, record, ())))
    if record.own_set is not None and not with_own_file:
        own |= set(dotted_values(figures_of_set(record.own_set, record.collector, with_built_in=False)))
    filled = dotted_values(record.defaults)
    return {key: value for key, value in dotted_values(content).items() if key in filled and key not in own}


def provenance_of(scenario: Scenario) -> Provenance:
    return _content_and_record(scenario)[1]


def _content_and_record(scenario: Scenario) -> tuple[dict[str, Any], Provenance]:
    content = scenario.model_dump(mode="json")
    saved = content.pop(PROVENANCE_KEY, None)
    return content, _inferred_record(content) if saved is None else Provenance.model_validate(saved)


def split_record(content: Mapping[str, Any]) -> tuple[dict[str, Any], Provenance | None]:
    """A file's keys, and its record. None for a scenario as people write it."""
    keys = {key: value for key, value in content.items() if key != PROVENANCE_KEY}
    if PROVENANCE_KEY not in content:
        return keys, _inferred_record(keys) if is_of_first_format(keys) else None
    try:
        return with_earlier_payment_rule(keys), Provenance.model_validate(content[PROVENANCE_KEY])
    except ValidationError:
        raise InputError(
            f"{PROVENANCE_KEY}: is not as Sunfirm wrote it; restore this section, or delete it"
        ) from None


def _inferred_record(content: Mapping[str, Any]) -> Provenance:
    name = content.get("assumptions", "default")
    chosen = built_in_set(str(name))
    collector = collector_in(content, chosen)
    defaults = figures_of_first_format(sections_for(content, figures_of_set(chosen, collector)))
    return Provenance(assumptions=str(name), collector=collector, inferred=True, defaults=defaults)


def filled_with_record(
    content: Mapping[str, Any], earlier: Provenance | None, overridden: Collection[str], folder: Path
) -> dict[str, Any]:
    """The scenario with its set's figures, and the record of that.

    A scenario that was filled `earlier` keeps those figures until its set or its collector changes.
    """
    name = content.get("assumptions", "default")
    own = dict(content) if earlier is None else _own_part(content, earlier, overridden)
    if earlier and earlier.assumptions == name and (earlier.inferred or "assumptions" not in overridden):
        chosen = earlier.own_set or built_in_set(name)
        collector = collector_in(own, chosen) or earlier.collector
        figures = _kept_figures(own, earlier, chosen, collector)
    else:
        try:
            chosen = read_set(name, folder)
        except InputError as error:
            raise InputError(f"assumptions: {error}") from None
        if earlier and earlier.inferred:
            raise _cannot_follow("assumptions")
        collector = collector_in(own, chosen)
        figures = figures_of_set(chosen, collector)
    defaults, unused_wear = _without_wear(sections_for(own, figures), own.get("life") is not None)
    rate = exchange_rate(own.get("finance"), defaults.get("finance", {}).get("currency")) or 1.0
    record = Provenance(
        assumptions=name,
        collector=collector,
        exchange_rate=rate,
        inferred=bool(earlier and earlier.inferred),
        given=tuple(dotted_values(own)),
        defaults=defaults,
        unused_wear=unused_wear,
        own_set=None if name in set_names() else dict(chosen),
    )
    return dict(overlay(converted(defaults, rate), own)) | {PROVENANCE_KEY: record}


def _without_wear(figures: dict[str, Any], has_life: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    """The figures to use, and those that would count ageing twice."""
    figures, unused = dict(figures), {}
    for section, key in WEAR_KEYS.items() if has_life else ():
        if key in figures.get(section, {}):
            figures[section] = dict(figures[section])
            unused[section] = {key: figures[section].pop(key)}
    return figures, unused


def _kept_figures(
    own: Mapping[str, Any], earlier: Provenance, chosen: AssumptionSet, collector: str | None
) -> dict[str, Any]:
    """Today's set gives only the components that are new, and those that follow a new collector."""
    today, before = figures_of_set(chosen, collector), figures_of_set(chosen, earlier.collector)
    following = [
        name for name in earlier.defaults if own.get(name) is not None and today.get(name) != before.get(name)
    ]
    if following and earlier.inferred:
        raise _cannot_follow("solar_field.collector")
    recorded = overlay(earlier.defaults, earlier.unused_wear)
    kept = {name: keys for name, keys in recorded.items() if name not in following}
    return {name: keys for name, keys in today.items() if name in KIND_NAMES} | kept


def _cannot_follow(key: str) -> InputError:
    return InputError(
        f"{key}: this saved scenario states every value and does not record which ones you gave, "
        "so prices and performance would not follow; change the key in the scenario file itself"
    )


def _own_part(content: Mapping[str, Any], record: Provenance, overridden: Collection[str]) -> dict[str, Any]:
    """The content without the values that the recorded set, or else the schema, would put back."""
    given = set(record.given)

    def is_stated(key: str) -> bool:
        return key in given or any(
            f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}.") for other in overridden
        )

    return _without_defaults(content, converted(record.defaults, record.exchange_rate), is_stated, "")


def _without_defaults(
    content: Mapping[str, Any], defaults: Mapping[str, Any], is_stated: Callable[[str], bool], prefix: str
) -> dict[str, Any]:
    own = {}
    for name, value in content.items():
        key, from_set = f"{prefix}{name}", defaults.get(name)
        if is_group(key, value):
            inner = from_set if isinstance(from_set, dict) else {}
            group = _without_defaults(value, inner, is_stated, f"{key}.")
            # An empty group may switch something on.
            if group or not prefix or not isinstance(from_set, dict):
                own[name] = group
        elif (
            (field := field_at(key)) is None
            or is_stated(key)
            or not _is_same(key, value, defaults.get(name, field.get_default(call_default_factory=True)))
        ):
            own[name] = value
    return own


def _is_same(key: str, value: Any, usual: Any) -> bool:
    """Also where one is a short form of the other, as a number is of a size."""
    if value == usual or not any(isinstance(item, dict | list | tuple) for item in (value, usual)):
        return bool(value == usual)
    try:
        return bool(adapter_of(key).validate_python(value) == adapter_of(key).validate_python(usual))
    except ValidationError:
        return False
