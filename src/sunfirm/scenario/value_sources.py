"""Where each value comes from that a scenario leaves out."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.scenario.assumption_sets import built_in_set, figures_of_set, sections_for
from sunfirm.scenario.currency import exchange_rate, holds_money
from sunfirm.scenario.key_tree import dotted_values
from sunfirm.scenario.price_origin import set_chain
from sunfirm.scenario.sections.provenance_record import PROVENANCE_KEY, Provenance


def value_sources(filled: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Of a scenario that is filled but not checked. `Draft.sources` describes the entries."""
    return dict(_from_collector(filled)) | dict(_from_sets(filled))


def _from_collector(filled: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    name = filled[PROVENANCE_KEY].collector
    for key, value in asdict(COLLECTORS[name]).items() if name in COLLECTORS else ():
        if value is not None and filled["solar_field"].get(key) is None:
            yield f"solar_field.{key}", {"value": value, "kind": "collector", "name": name}


def _from_sets(filled: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    record: Provenance = filled[PROVENANCE_KEY]
    chosen = record.own_set or built_in_set(str(record.assumptions))

    def values_of(figures: Mapping[str, Any]) -> dict[str, Any]:
        return dotted_values(sections_for(filled, figures_of_set(figures, record.collector)))

    source_of_key: dict[str, dict[str, Any]] = {}
    for name, figures in reversed(set_chain(record.own_set or str(record.assumptions))):
        about = {fact: figures.get("about", {}).get(fact) for fact in ("cost_year", "region")}
        source = {"kind": "set" if name else "file", "name": name} | about
        source_of_key |= dict.fromkeys(values_of({**figures, "based_on": None}), source)
    today, recorded = values_of(chosen), dotted_values(record.defaults)
    currency = recorded.get("finance.currency", "")
    price = {"currency": currency, "rate": exchange_rate(filled.get("finance"), currency)}
    for key, value in dotted_values(filled).items():
        if key in recorded and key not in record.given:
            is_of_today = key in today and today[key] == recorded[key]
            source = source_of_key[key] if is_of_today else {"kind": "saved", "name": ""}
            yield key, {"value": value} | source | (price if holds_money(key) and value else {})
