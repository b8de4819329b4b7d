"""Which of a scenario's prices come from a set, and which are far from the set's."""

from typing import Any

import numpy as np

from sunfirm.scenario.assumption_sets import AssumptionSet, built_in_set, set_names
from sunfirm.scenario.currency import converted, exchange_rate, holds_money
from sunfirm.scenario.key_tree import dotted_values
from sunfirm.scenario.provenance import provenance_of, set_values
from sunfirm.scenario.schema import Scenario

_ODD_RATIO = 10.0


def set_chain(top: AssumptionSet | str) -> list[tuple[str, AssumptionSet]]:
    """A set and those that it is based on, each with its name. The user's own files have no name here."""
    sets = []
    below: AssumptionSet | str | None = top
    while below is not None and below != "none":
        name = below if isinstance(below, str) and below in set_names() else ""
        figures = built_in_set(name) if isinstance(below, str) else below
        sets.append((name, figures))
        below = figures.get("based_on")
    return sets


def sets_behind(scenario: Scenario) -> list[tuple[str, dict[str, Any]]]:
    """The chain of the scenario's set, each with its name and its `about`."""
    chain = set_chain(provenance_of(scenario).own_set or scenario.assumptions)
    return [(name, figures.get("about", {})) for name, figures in chain]


def assumed_prices(scenario: Scenario) -> list[str]:
    """The keys whose price comes from a built-in set: not from the scenario, nor from the user's own set."""
    values = set_values(scenario, with_own_file=False)
    return [key for key, value in values.items() if holds_money(key) and value]


def currency_of_set(scenario: Scenario) -> str:
    return str(provenance_of(scenario).defaults.get("finance", {}).get("currency", ""))


def currency_warnings(scenario: Scenario) -> list[str]:
    """Of prices that the set gave in its own currency, and that nothing converted."""
    own, other = scenario.finance.currency, currency_of_set(scenario)
    if exchange_rate(dict(scenario.finance), other) is not None:
        return []
    keys = [key for key, value in set_values(scenario).items() if holds_money(key) and value]
    if not keys:
        return []
    return [
        f"CURRENCIES ARE MIXED: these prices of the assumption set are in {other}, but are counted as {own}: "
        f"{', '.join(keys)}. Give them in {own}, or convert them with "
        f"finance.exchange_rates: {{{other}: RATE}}, where 1 {other} costs RATE {own}"
    ]


def odd_price_warnings(scenario: Scenario) -> list[str]:
    """Of each price that is so far from the set's that its unit may be wrong. Zero is taken as meant."""
    if exchange_rate(dict(scenario.finance), currency_of_set(scenario)) is None:
        return []  # the two are in different currencies
    record, own = provenance_of(scenario), dotted_values(scenario.model_dump(mode="json"))
    warnings = []
    for key, usual in dotted_values(converted(record.defaults, record.exchange_rate)).items():
        for where, price, of_set in _price_pairs(own.get(key), usual) if holds_money(key) else ():
            if min(price, of_set) > 0 and (ratio := max(price / of_set, of_set / price)) > _ODD_RATIO + 1e-9:
                side = "above" if price > of_set else "below"
                warnings.append(
                    f"{key}: {price:,.6g}{where} is {ratio:,.0f} times {side} "
                    f"the assumption set's {of_set:,.6g}; check its unit and its currency"
                )
                break
    return warnings


def _price_pairs(own: Any, usual: Any) -> list[tuple[str, float, float]]:
    """Where it holds, the scenario's price and the set's. One price is set beside a curve's nearest."""
    if not all(isinstance(price, int | float | list) for price in (own, usual)):
        return []
    sizes_mw, prices = np.array(usual if isinstance(usual, list) else [[1.0, usual]], float).T
    if isinstance(own, list):
        return [(f" at {mw:g} MW", price, float(np.interp(mw, sizes_mw, prices))) for mw, price in own]
    return [("", own, float(np.clip(own, prices.min(), prices.max())))]
